/*
 * A node that a wall uncovers has no past in the fluid. It takes one from the arms that ended on it
 * before the move, by the same extrapolations that served them as ghost values.
 */
#include "flow/flow.h"

#include "base/machine.h"

#include <string.h>

/* What is summed over a node's arms: their weights, ζ at two levels, and convection at three. */
enum { WEIGHT, ZETA_NOW, ZETA_PAST, CONVECTION, VALUES = CONVECTION + 3 };

/* A part thinner than one step's travel can also pass right over a node. */
static bool is_uncovered(const hj_wall *before, const hj_band_node *node)
{
    const int index = hj_wall_node(before, node->at.i, node->at.j);
    if (index < 0)
        return index == HJ_SOLID;
    const hj_band_node *old = &before->band.at[index];
    if (hj_point_dot(old->normal, node->normal) > -0.5)
        return false;
    for (int arm = 0; arm < HJ_ARMS; arm++) /* in a groove, the nearest wall may simply change */
        if (old->crossing[arm] >= 0 && node->crossing[arm ^ 1] >= 0 && node->crossing[arm] < 0)
            return true;
    return false;
}

static void add_arm(const hejiim_flow *flow, const hj_immersion *old, int crossing, double weight,
                    double sums[VALUES])
{
    const hejiim_grid *grid = flow->grid;
    const hj_wall_crossing *c = &old->wall.crossings.at[crossing];
    const hj_ghost *ghost = &old->closure.ghosts.at[crossing];
    const hj_node from = old->wall.band.at[c->node].at, arm = hj_arm[c->arm];
    double now = ghost->wall * old->vorticity.at[crossing];
    if (ghost->behind >= 0)
        now += ghost->wall_behind * old->vorticity.at[ghost->behind];
    for (int k = 0; k < ghost->count; k++)
        now += ghost->node[k] *
               flow->levels[HJ_NOW].zeta[hj_at(grid, from.i - k * arm.i, from.j - k * arm.j)];

    /* Older wall values are gone, so the change since then comes from the fluid alone. */
    const double change = hj_closure_extrapolate(&old->closure, grid, &old->wall, crossing,
                                                 flow->levels[HJ_NOW].zeta) -
                          hj_closure_extrapolate(&old->closure, grid, &old->wall, crossing,
                                                 flow->levels[HJ_PAST].zeta);
    sums[WEIGHT] += weight;
    sums[ZETA_NOW] += weight * now;
    sums[ZETA_PAST] += weight * (now - change);
    for (int k = 0; k < 3; k++)
        sums[CONVECTION + k] +=
            weight * hj_closure_extrapolate(&old->closure, grid, &old->wall, crossing,
                                            flow->levels[HJ_NOW + k].convection);
}

/* An arm counts for more the less it extrapolates, and the more squarely it meets the wall. */
static void sum_arms(const hejiim_flow *flow, const hj_immersion *old, const hj_band_node *node,
                     double sums[VALUES])
{
    memset(sums, 0, sizeof *sums * VALUES);
    for (int arm = 0; arm < HJ_ARMS; arm++) {
        const hj_node from = {node->at.i - hj_arm[arm].i, node->at.j - hj_arm[arm].j};
        const int index = hj_wall_node(&old->wall, from.i, from.j);
        if (index < 0 || !hj_grid_owns(flow->grid, from.i) ||
            old->wall.band.at[index].crossing[arm] < 0)
            continue;
        const int crossing = old->wall.band.at[index].crossing[arm];
        const hj_wall_crossing *c = &old->wall.crossings.at[crossing];
        const double facing = hj_max(hj_point_dot(c->normal, node->normal), 0);
        const double weight = pow(c->fraction * facing, 8) * (arm < 4 ? 1 : 0.1);
        if (weight > 0)
            add_arm(flow, old, crossing, weight, sums);
    }
}

static void replace(hejiim_flow *flow, double *where, double value)
{
    flow->undo.at[flow->undo.count++] = (hj_saved_value){where, *where};
    *where = value;
}

static hejiim_status uncover_body(hejiim_flow *flow, const hj_body *body)
{
    const hejiim_grid *grid = flow->grid;
    const hj_immersion *old = body->at[HJ_NOW];
    const hj_wall *wall = &body->at[HJ_NEXT]->wall;
    double *sums = body->at[HJ_NEXT]->work.at;
    int count = 0;
    for (const hj_band_node *n = wall->band.at; n < wall->band.at + wall->band.count; n++)
        if (n->irregular && is_uncovered(&old->wall, n))
            sum_arms(flow, old, n, sums + VALUES * count++);
    HJ_TRY(hj_grid_reduce(grid, MPI_SUM, VALUES * count, sums));

    for (const hj_band_node *n = wall->band.at; n < wall->band.at + wall->band.count; n++) {
        if (!n->irregular || !is_uncovered(&old->wall, n))
            continue;
        if (sums[WEIGHT] > 0 && n->at.i >= grid->begin - HJ_HALO && n->at.i < grid->end + HJ_HALO) {
            const ptrdiff_t at = hj_at(grid, n->at.i, n->at.j);
            for (int k = 0; k < 2; k++)
                replace(flow, flow->levels[HJ_NOW + k].zeta + at,
                        sums[ZETA_NOW + k] / sums[WEIGHT]);
            for (int k = 0; k < 3; k++)
                replace(flow, flow->levels[HJ_NOW + k].convection + at,
                        sums[CONVECTION + k] / sums[WEIGHT]);
        }
        sums += VALUES;
    }
    return HEJIIM_OK;
}

hejiim_status hj_uncover_reserve(hejiim_flow *flow)
{
    int room = flow->spring_count * flow->spring_count;
    for (hj_body *body = flow->bodies.at; body < flow->bodies.at + flow->bodies.count; body++)
        if (body->moves) {
            HJ_RESERVE(body->at[HJ_NEXT]->work, VALUES * body->at[HJ_NEXT]->wall.band.count);
            room += VALUES * body->at[HJ_NEXT]->wall.crossings.count;
        }
    HJ_RESERVE(flow->undo, room);
    return HEJIIM_OK;
}

hejiim_status hj_flow_uncover(hejiim_flow *flow)
{
    for (int k = 0; k < flow->spring_count * flow->spring_count; k++)
        replace(flow, flow->added_mass + k, flow->added_mass[k]);
    for (int b = 0; b < flow->bodies.count; b++)
        if (flow->bodies.at[b].moves)
            HJ_TRY(uncover_body(flow, &flow->bodies.at[b]));
    return HEJIIM_OK;
}

void hj_flow_undo(hejiim_flow *flow)
{
    while (flow->undo.count > 0) {
        const hj_saved_value saved = flow->undo.at[--flow->undo.count];
        *saved.where = saved.value;
    }
}
