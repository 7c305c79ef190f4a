/*
 * How well the grid resolves the boundary layers (docs/method.md, "Wall resolution"). A layer is
 * about sqrt(ν T) thick, where T is the time that it has to grow: that in which the fluid passes
 * the body, or 1/ω if the fluid oscillates against the wall. Both are judged by the fluid outside
 * the layer, since a grid that is too coarse gets the wall's shear wrong.
 */
#include "flow/flow.h"

#include "base/machine.h"

#include <string.h>

static void add_node(const hejiim_flow *flow, hj_node node, hj_point wall, hj_point wall_before,
                     hj_slip *sums)
{
    if (!hj_grid_owns(flow->grid, node.i))
        return;
    /* Just after a step, the spare velocity is still the one from before it. */
    const ptrdiff_t k = hj_at(flow->grid, node.i, node.j);
    const hj_point slip = {flow->u[HJ_NOW][k] - wall.x, flow->v[HJ_NOW][k] - wall.y};
    const hj_point change = {slip.x - (flow->u[HJ_NEXT][k] - wall_before.x),
                             slip.y - (flow->v[HJ_NEXT][k] - wall_before.y)};
    sums->speed += hj_point_dot(slip, slip);
    sums->acceleration += hj_point_dot(change, change);
}

static void sum_body(const hejiim_flow *flow, int b, hj_slip *sums)
{
    const hj_immersion *at = flow->bodies.at[b].at[HJ_NOW];
    const hj_body_state now = flow->levels[HJ_NOW].bodies[b],
                        past = flow->levels[HJ_PAST].bodies[b];
    hj_slip sum = {0, 0};
    for (int k = 0; k < at->contour.ring.count; k++) {
        const hj_node node = at->wall.band.at[at->contour.ring.at[k].node].at;
        const hj_point p = hj_node_point(flow->grid, node);
        add_node(flow, node, hj_rigid_velocity(&at->wall, &now, p),
                 hj_rigid_velocity(&at->wall, &past, p), &sum);
    }
    *sums = sum;
}

/* A side's own nodes move with it. The columns that this reads are on one rank. */
static void sum_side(const hejiim_flow *flow, hejiim_side side, hj_slip *sums)
{
    const hejiim_grid *grid = flow->grid;
    for (int along = 1; along < (side < HEJIIM_BOTTOM ? grid->y.n : grid->x.n) - 1; along++) {
        const hj_node node = hj_side_node(grid, side, along, 0);
        const ptrdiff_t k = hj_at(grid, node.i, node.j);
        if (hj_grid_owns(grid, node.i))
            add_node(flow, hj_side_node(grid, side, along, HJ_RULE_DEPTH),
                     (hj_point){flow->u[HJ_NOW][k], flow->v[HJ_NOW][k]},
                     (hj_point){flow->u[HJ_NEXT][k], flow->v[HJ_NEXT][k]}, sums);
    }
}

static double frequency_of(hj_slip slip)
{
    return slip.speed > 0 ? sqrt(slip.acceleration / slip.speed) : 0;
}

hejiim_status hj_layers_follow(hejiim_flow *flow)
{
    enum { STEPS_PER_LOOK = 3 }; /* that saves time, and passes over an impulsive start */
    const int walls = hj_wall_count(flow);
    const double dt = flow->clock.dt;
    hj_slip *sums = flow->slips + walls;
    if (flow->clock.steps % STEPS_PER_LOOK != 0)
        return HEJIIM_OK;
    memset(sums, 0, sizeof *sums * walls);
    for (hejiim_side side = 0; side < 4; side++)
        if (flow->sides[side].kind == HEJIIM_NO_SLIP_WALL)
            sum_side(flow, side, &sums[side]);
    for (int b = 0; b < flow->bodies.count; b++)
        sum_body(flow, b, &sums[4 + b]);
    HJ_TRY(hj_grid_reduce(flow->grid, MPI_SUM, 2 * walls, &sums->speed));
    for (int k = 0; k < walls; k++) {
        hj_slip *slip = &flow->slips[k];
        const double periods = frequency_of(*slip) * STEPS_PER_LOOK * dt / (2 * M_PI);
        const double kept = exp(-periods);
        slip->speed = kept * slip->speed + sums[k].speed * dt;
        slip->acceleration = kept * slip->acceleration + sums[k].acceleration / dt;
    }
    return HEJIIM_OK;
}

/* ω; or 0 if the flow is younger than half that period, and so has only started. */
static double oscillation(const hejiim_flow *flow, int wall)
{
    const double omega = frequency_of(flow->slips[wall]);
    return omega * flow->clock.t > M_PI ? omega : 0;
}

/*
 * Collective. The largest speed near a body, relative to it, over its length. Springs that have
 * cost the wall its accuracy count too, whether the body rings on them or not.
 */
static hejiim_status find_body_rate(const hejiim_flow *flow, int b, double *rate)
{
    const hejiim_grid *grid = flow->grid;
    const hj_body *body = &flow->bodies.at[b];
    const hj_wall *wall = &body->at[HJ_NOW]->wall;
    double speed = 0;
    for (const hj_band_node *n = wall->band.at; n < wall->band.at + wall->band.count; n++) {
        if (!hj_grid_owns(grid, n->at.i))
            continue;
        const ptrdiff_t k = hj_at(grid, n->at.i, n->at.j);
        const hj_point rigid =
            hj_rigid_velocity(wall, &flow->levels[HJ_NOW].bodies[b], hj_node_point(grid, n->at));
        speed = hj_max(speed, hypot(flow->u[HJ_NOW][k] - rigid.x, flow->v[HJ_NOW][k] - rigid.y));
    }
    *rate = speed / hj_shape_extent(wall->shape);
    if (hj_body_clearance(flow, body) > 0)
        *rate = hj_max(*rate, hj_body_spring_rate(body));
    return hj_grid_reduce(grid, MPI_MAX, 1, rate);
}

hejiim_status hejiim_flow_get_wall_resolution(hejiim_flow *flow, double *cells)
{
    HJ_NOT_NULL(cells);
    HJ_TRY(hejiim_flow_start(flow));
    double least = INFINITY;
    for (int wall = 0; wall < hj_wall_count(flow); wall++) {
        double rate = 0, depth[HJ_RULE_DEPTH + 1] = {0, hj_cell_size(flow->grid)};
        if (wall < 4)
            hj_side_depths(flow->grid, wall, depth);
        else
            HJ_TRY(find_body_rate(flow, wall - 4, &rate));
        rate = hj_max(rate, oscillation(flow, wall));
        if (rate > 0)
            least = hj_min(least, sqrt(flow->viscosity / rate) / depth[1]);
    }
    *cells = least;
    return HEJIIM_OK;
}
