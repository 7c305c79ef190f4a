/* Putting the bodies on the grid, and their equations into the Stokes problem. */
#include "flow/flow.h"

#include "base/machine.h"

#include <string.h>

void hj_immersion_release(hj_immersion *immersion)
{
    hj_wall_release(&immersion->wall);
    hj_closure_release(&immersion->closure);
    hj_contour_release(&immersion->contour);
    hj_rows_release(&immersion->rows);
    free(immersion->near.at);
    free(immersion->vorticity.at);
    free(immersion->history.at);
    free(immersion->work.at);
    *immersion = (hj_immersion){0};
}

void hj_paint_solids(const hejiim_grid *grid, const hj_wall *wall, double value, double *field)
{
    for (const hj_run *run = wall->solids.at; run < wall->solids.at + wall->solids.count; run++)
        for (int j = run->first; j <= run->last && hj_grid_owns(grid, run->i); j++)
            field[hj_at(grid, run->i, j)] = value;
}

/* What is a fault of the set-up at the start has a status of its own once the body moves. */
static hejiim_status misfit(const hejiim_flow *flow, hejiim_status when_moving)
{
    return flow->started ? when_moving : HEJIIM_ERROR_GEOMETRY;
}

static hejiim_status check_seen(const hejiim_flow *flow, int b, double t)
{
    const hejiim_grid *grid = flow->grid;
    const hj_wall *wall = &flow->bodies.at[b].at[HJ_NEXT]->wall;
    const hj_point at = hj_placed_point(&wall->placement, wall->shape->centroid);
    const double cells = hj_shape_extent(wall->shape) / hj_cell_size(grid);
    if (cells < 2)
        return HJ_FAIL(
            HEJIIM_ERROR_GEOMETRY,
            "body %d, at (%g, %g), is %.2g cells across and needs 2 or more; refine the grid", b,
            at.x, at.y, cells);
    if (wall->crossings.count == 0)
        return HJ_FAIL(
            misfit(flow, HEJIIM_ERROR_LEFT_GRID),
            "at t = %g the wall of body %d, about (%g, %g), is nowhere in the grid's uniform part",
            t, b, at.x, at.y);
    return HEJIIM_OK;
}

/* The nearest that a wall comes to anything else. */
typedef struct {
    double distance;
    int other; /* a body, or −1 for a side */
    hj_point at;
} gap;

static void narrow(gap *least, double distance, int other, hj_point at)
{
    if (distance < least->distance)
        *least = (gap){distance, other, at};
}

/* The least distance from a wall to the rectangle between two nodes. */
static gap gap_to_rectangle(const hejiim_grid *grid, const hj_wall *wall, hj_node low, hj_node high)
{
    const hj_point a = hj_node_point(grid, low), b = hj_node_point(grid, high);
    gap least = {.distance = INFINITY};
    for (int c = 0; c < wall->crossings.count; c++) {
        const hj_point p = wall->crossings.at[c].point;
        narrow(&least, hj_min(hj_min(p.x - a.x, b.x - p.x), hj_min(p.y - a.y, b.y - p.y)), -1, p);
    }
    return least;
}

static bool windows_overlap(const hj_wall *a, const hj_wall *b)
{
    return a->shape->unbounded || b->shape->unbounded ||
           (a->low.i < b->low.i + b->size.i && b->low.i < a->low.i + a->size.i &&
            a->low.j < b->low.j + b->size.j && b->low.j < a->low.j + a->size.j);
}

static hejiim_status find_gap(const hejiim_flow *flow, int b, gap *least)
{
    const hejiim_grid *grid = flow->grid;
    const hj_wall *wall = &flow->bodies.at[b].at[HJ_NEXT]->wall;
    const hj_wall_crossing *first = wall->crossings.at, *last = first + wall->crossings.count;
    *least = gap_to_rectangle(grid, wall, (hj_node){0, 0}, (hj_node){grid->x.n - 1, grid->y.n - 1});
    if (wall->shape->unbounded)
        least->distance = INFINITY;
    for (int other = 0; other < flow->bodies.count; other++) {
        const hj_wall *neighbour = &flow->bodies.at[other].at[HJ_NEXT]->wall;
        for (const hj_wall_crossing *c = first;
             c < last && other != b && windows_overlap(wall, neighbour); c++) {
            hj_foot foot;
            HJ_TRY(hj_wall_nearest(neighbour, c->point, &foot));
            narrow(least, foot.distance, other, c->point);
        }
    }
    return HEJIIM_OK;
}

static hejiim_status check_gap(const hejiim_flow *flow, int b, double t, const gap *least)
{
    const double cells = least->distance / hj_cell_size(flow->grid);
    if (cells > HJ_LEAST_GAP + 1e-4)
        return HEJIIM_OK;
    char other[32] = "a side of the box";
    if (least->other >= 0)
        snprintf(other, sizeof other, "body %d", least->other);
    if (cells < 0.05)
        return HJ_FAIL(misfit(flow, HEJIIM_ERROR_COLLISION),
                       "at t = %g body %d touches %s at (%g, %g); leave a gap of over %g cells%s",
                       t, b, other, least->at.x, least->at.y, HJ_LEAST_GAP,
                       least->other >= 0 ? ", or unite the two shapes" : "");
    return HJ_FAIL(
        misfit(flow, HEJIIM_ERROR_COLLISION),
        "at t = %g the gap between body %d and %s is %.3g cells at (%g, %g), and must be over "
        "%g; a spacing below %.3g would resolve it",
        t, b, other, cells, least->at.x, least->at.y, HJ_LEAST_GAP, least->distance / HJ_LEAST_GAP);
}

/* Also narrows *room to what is left of the grid's even part. */
static hejiim_status check_even(const hejiim_flow *flow, int b, double t, double *room)
{
    const hejiim_grid *grid = flow->grid;
    const hj_wall *wall = &flow->bodies.at[b].at[HJ_NEXT]->wall;
    const gap even = gap_to_rectangle(grid, wall, (hj_node){grid->x.first_even, grid->y.first_even},
                                      (hj_node){grid->x.last_even, grid->y.last_even});
    if (even.distance <= (wall->shape->unbounded ? 0.5 : HJ_LEAST_GAP) * hj_cell_size(grid))
        return HJ_FAIL(misfit(flow, HEJIIM_ERROR_LEFT_GRID),
                       "at t = %g body %d reaches out of the grid's uniform part near (%g, %g); "
                       "widen the fine rectangle",
                       t, b, even.at.x, even.at.y);
    if (!wall->shape->unbounded)
        *room = hj_min(*room, even.distance);
    return HEJIIM_OK;
}

static double band_width(const hejiim_grid *grid, const hj_body *body)
{
    return (body->moves ? HJ_MOVING_BAND : HJ_STILL_BAND) * hj_cell_size(grid);
}

static hejiim_status check_container(const hejiim_flow *flow, int b)
{
    const hj_body *body = &flow->bodies.at[b];
    const hj_axis *x = &flow->grid->x, *y = &flow->grid->y;
    const double *bounds = body->shape->bounds;
    if (body->moves || bounds[0] < x->x[1] || bounds[1] > x->x[x->n - 2] || bounds[2] < y->x[1] ||
        bounds[3] > y->x[y->n - 2])
        return HJ_FAIL(
            HEJIIM_ERROR_GEOMETRY,
            "body %d is a container: its wall must lie a cell or more inside the box, and spin, "
            "if at all, about its centre",
            b);
    return HEJIIM_OK;
}

static hejiim_status place(hejiim_flow *flow, int b)
{
    const hj_body *body = &flow->bodies.at[b];
    const double still[HJ_FREEDOMS] = {0, 0, 0};
    const double *displacement = body->moves ? flow->levels[HJ_NEXT].bodies[b].placed : still;
    if (body->shape->unbounded)
        HJ_TRY(check_container(flow, b));
    return hj_wall_find(&body->at[HJ_NEXT]->wall, flow->grid, body->shape,
                        hj_place(body->pivot, displacement), band_width(flow->grid, body));
}

/*
 * A node much nearer the wall than the next one gives its ζ a negative weight in the equation for
 * ψ. Up to a Stokes layer of 0.15 cell, such nodes were seen to push a body that rings on a spring,
 * instead of damping it. Half an arm of clearance makes the weight positive, at first order.
 */
double hj_body_clearance(const hejiim_flow *flow, const hj_body *body)
{
    const double thin = 0.2, thick = 0.4, most = 0.5, rate = hj_body_spring_rate(body);
    if (rate == 0)
        return 0;
    const double cells = sqrt(flow->viscosity / rate) / hj_cell_size(flow->grid);
    return most * hj_ramp((thick - cells) / (thick - thin));
}

static hejiim_status close_wall(const hejiim_grid *grid, hj_immersion *at)
{
    HJ_TRY(hj_closure_find(&at->closure, grid, &at->wall));
    HJ_TRY(hj_lines_find(&at->near, grid, &at->wall));
    HJ_RESERVE(at->vorticity, at->wall.crossings.count);
    HJ_RESERVE(at->history, at->wall.band.count);
    HJ_RESERVE(at->work, 4 * at->wall.band.count + 1);
    return HEJIIM_OK;
}

hejiim_status hj_bodies_immerse(hejiim_flow *flow, double t)
{
    bool any_placed = false;
    for (int b = 0; b < flow->bodies.count; b++)
        if (flow->bodies.at[b].moves || !flow->started) {
            HJ_TRY(place(flow, b));
            HJ_TRY(check_seen(flow, b, t));
            any_placed = true;
        }
    for (int b = 0; b < flow->bodies.count && any_placed; b++) {
        hj_immersion *at = flow->bodies.at[b].at[HJ_NEXT];
        const bool placed = flow->bodies.at[b].moves || !flow->started;
        gap least;
        HJ_TRY(find_gap(flow, b, &least));
        HJ_TRY(check_gap(flow, b, t, &least));
        double room = hj_min(least.distance, band_width(flow->grid, &flow->bodies.at[b]));
        HJ_TRY(check_even(flow, b, t, &room));
        if (placed)
            HJ_TRY(close_wall(flow->grid, at));
        const double edge = hj_contour_edge(flow->grid, room);
        if (placed || edge != at->contour.edge) {
            at->rows_sigma = 0;
            HJ_TRY(hj_contour_find(&at->contour, flow->grid, &at->wall, edge));
            hj_closure_find_ghosts(&at->closure, &at->wall, least.distance,
                                   hj_body_clearance(flow, &flow->bodies.at[b]));
        }
    }
    return HEJIIM_OK;
}

hejiim_status hj_bodies_build_rows(hejiim_flow *flow)
{
    const hj_stokes_operator *op = &flow->problem.op;
    for (int b = 0; b < flow->bodies.count; b++) {
        hj_immersion *at = flow->bodies.at[b].at[HJ_NEXT];
        hj_rows *rows = flow->problem.bodies[b] = &at->rows;
        if (at->rows_sigma == op->sigma)
            continue;
        flow->problem.revision++;
        at->rows_sigma = 0;
        rows->wall = &at->wall;
        rows->moves = flow->bodies.at[b].moves && flow->started;
        rows->theta = at->contour.theta.at;
        rows->floats = !at->wall.shape->unbounded;
        HJ_TRY(hj_closure_rows(&at->closure, flow->grid, &at->wall, op, rows));
        if (rows->floats)
            HJ_TRY(hj_rows_begin(rows, -1, 1));
        for (int k = 0; k < at->contour.ring.count && rows->floats; k++) {
            const hj_contour_node *node = &at->contour.ring.at[k];
            const double weight =
                node->linear[HJ_CIRCULATION] * hj_circulation_scale(op, flow->grid);
            if (weight != 0)
                HJ_TRY(hj_rows_add(rows, node->node,
                                   (hj_block){{{weight * op->nu / op->sigma, weight}, {0, 0}}}));
        }
        at->rows_sigma = op->sigma;
    }
    return HEJIIM_OK;
}

/* The rows act on fields relative to the rigid motion, so that motion goes to the right side. */
void hj_bodies_set_rhs(hejiim_flow *flow)
{
    for (int b = 0; b < flow->bodies.count; b++) {
        hj_immersion *at = flow->bodies.at[b].at[HJ_NEXT];
        hj_body_state rigid = flow->levels[HJ_NEXT].bodies[b];
        const int count = at->wall.band.count;
        const double spin = 2 * rigid.velocity[HEJIIM_ROTATION];
        const bool still = rigid.velocity[0] == 0 && rigid.velocity[1] == 0 && spin == 0;
        double *values = at->work.at, *applied = values + 2 * count;
        rigid.psi = 0;
        for (int k = 0; k < count && !still; k++) {
            values[2 * k + HJ_ZETA] = spin;
            values[2 * k + HJ_PSI] =
                hj_rigid_psi(&at->wall, &rigid, hj_node_point(flow->grid, at->wall.band.at[k].at));
        }
        if (!still)
            hj_rows_apply(&at->rows, at->closure.scale.count, values, 0, applied);
        for (int r = 0; r < at->closure.scale.count; r++) {
            hj_row *row = &at->rows.rows.at[r];
            for (int e = 0; e < 2; e++)
                row->rhs[e] = still ? 0 : applied[2 * r + e];
            row->rhs[HJ_ZETA] +=
                at->closure.scale.at[r] * (at->history.at[r] - flow->problem.op.sigma * spin);
        }
    }
}

hejiim_status hj_bodies_set_circulation(hejiim_flow *flow, const hj_time_weights *w)
{
    const hejiim_grid *grid = flow->grid;
    for (int b = 0; b < flow->bodies.count; b++) {
        hj_immersion *at = flow->bodies.at[b].at[HJ_NEXT];
        if (!at->rows.floats)
            continue;
        double known = 0;
        for (int k = 0; k < at->contour.ring.count; k++) {
            const hj_node node = at->wall.band.at[at->contour.ring.at[k].node].at;
            for (int level = HJ_NOW; level <= HJ_PAST && hj_grid_owns(grid, node.i); level++)
                known += at->contour.ring.at[k].linear[HJ_CIRCULATION] * w->derivative[level] *
                         flow->levels[level].psi[hj_at(grid, node.i, node.j)];
        }
        HJ_TRY(hj_grid_reduce(grid, MPI_SUM, 1, &known));
        for (int level = HJ_NOW; level <= HJ_OLDEST; level++)
            known += w->convection[level] * flow->levels[level].bodies[b].flux;
        at->rows.rows.at[at->rows.rows.count - 1].rhs[0] =
            -known / w->derivative[HJ_NEXT] * hj_circulation_scale(&flow->problem.op, grid);
    }
    return HEJIIM_OK;
}

hejiim_status hj_bodies_find_vorticity(hejiim_flow *flow, int level)
{
    const hejiim_grid *grid = flow->grid;
    for (int b = 0; b < flow->bodies.count; b++) {
        hj_immersion *at = flow->bodies.at[b].at[level];
        const hj_closure *closure = &at->closure;
        const hj_body_state *state = &flow->levels[level].bodies[b];
        double *chi = at->work.at;
        for (int k = 0; k < at->wall.band.count; k++) {
            const hj_node node = at->wall.band.at[k].at;
            if (at->wall.band.at[k].distance > HJ_FIT_RADIUS * hj_cell_size(grid))
                continue;
            chi[k] = hj_grid_owns(grid, node.i)
                         ? flow->levels[level].psi[hj_at(grid, node.i, node.j)] -
                               hj_rigid_psi(&at->wall, state, hj_node_point(grid, node))
                         : 0;
        }
        for (int c = 0; c < at->wall.crossings.count; c++) {
            double sum = grid->rank == 0 ? 2 * state->velocity[HEJIIM_ROTATION] : 0;
            for (int e = closure->first.at[c]; e < closure->first.at[c + 1]; e++)
                sum += closure->weight.at[e] * chi[closure->node.at[e]];
            at->vorticity.at[c] = sum;
        }
        HJ_TRY(hj_grid_reduce(grid, MPI_SUM, at->wall.crossings.count, at->vorticity.at));
    }
    return HEJIIM_OK;
}
