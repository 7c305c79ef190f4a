/* The loads on the bodies, from the weights of their contours. */
#include "flow/flow.h"

#include "base/machine.h"

/* Sums over a contour: the convective and the remaining part of each test. */
typedef struct {
    double convective[HJ_TESTS], linear[HJ_TESTS];
} sums;

static inline double psi_rate(const hejiim_flow *flow, const hj_time_weights *w, ptrdiff_t at)
{
    return w->derivative[HJ_NEXT] * flow->levels[HJ_NEXT].psi[at] +
           w->derivative[HJ_NOW] * flow->levels[HJ_NOW].psi[at] +
           w->derivative[HJ_PAST] * flow->levels[HJ_PAST].psi[at];
}

HJ_KERNEL static sums sum_ring(const hejiim_flow *flow, const hj_immersion *at,
                               const hj_time_weights *w)
{
    const hj_level *next = &flow->levels[HJ_NEXT];
    sums s = {{0}, {0}};
    double circulation = 0;
    for (const hj_contour_node *n = at->contour.ring.at;
         n < at->contour.ring.at + at->contour.ring.count; n++) {
        const hj_node node = at->wall.band.at[n->node].at;
        if (!hj_grid_owns(flow->grid, node.i))
            continue;
        const ptrdiff_t k = hj_at(flow->grid, node.i, node.j);
        const double u = flow->u[HJ_NEXT][k], v = flow->v[HJ_NEXT][k];
        const double linear = psi_rate(flow, w, k) + flow->viscosity * next->zeta[k];
        for (int test = 0; test < HJ_TESTS; test++) {
            s.convective[test] += n->squares[test] * (u * u - v * v) + n->product[test] * u * v;
            s.linear[test] += n->linear[test] * linear;
        }
        circulation -= n->linear[HJ_CIRCULATION] * next->psi[k];
    }
    s.linear[HEJIIM_ROTATION] -= 2 * flow->viscosity * circulation;
    return s;
}

/* ∫ θ ψ_t, through the body too. */
static double sum_area(const hejiim_flow *flow, const hj_immersion *at, const hj_time_weights *w)
{
    const hejiim_grid *grid = flow->grid;
    const hj_wall *wall = &at->wall;
    double fluid = 0, solid = 0;
    for (int k = 0; k < wall->band.count; k++)
        if (at->contour.volume.at[k] != 0 && hj_grid_owns(grid, wall->band.at[k].at.i))
            fluid += at->contour.volume.at[k] *
                     psi_rate(flow, w, hj_at(grid, wall->band.at[k].at.i, wall->band.at[k].at.j));
    for (int k = 0; k < wall->solids.count && !wall->shape->unbounded; k++) {
        const hj_run run = wall->solids.at[k];
        for (int j = run.first; j <= run.last && hj_grid_owns(grid, run.i); j++)
            solid += psi_rate(flow, w, hj_at(grid, run.i, j));
    }
    return fluid + solid * grid->x.h * grid->y.h;
}

/* The integrals ran through the body as if it were fluid: this gives back that fluid's inertia. */
static void add_inertia(const hejiim_flow *flow, int b, const hj_time_weights *w,
                        double load[HJ_FREEDOMS])
{
    const hj_body *body = &flow->bodies.at[b];
    hj_point acceleration = {0, 0}, arm = {0, 0};
    for (int level = HJ_PAST; level >= HJ_NEXT; level--) {
        const hj_body_state *state = &flow->levels[level].bodies[b];
        const hj_placement placement = hj_place(body->pivot, state->placed);
        const hj_point centroid = hj_placed_point(&placement, body->shape->centroid);
        arm = (hj_point){centroid.x - placement.centre.x, centroid.y - placement.centre.y};
        acceleration.x += w->derivative[level] * (state->velocity[0] - state->velocity[2] * arm.y);
        acceleration.y += w->derivative[level] * (state->velocity[1] + state->velocity[2] * arm.x);
        load[HEJIIM_ROTATION] +=
            body->shape->polar_moment * w->derivative[level] * state->velocity[2];
    }
    load[HEJIIM_ALONG_X] += body->shape->area * acceleration.x;
    load[HEJIIM_ALONG_Y] += body->shape->area * acceleration.y;
    load[HEJIIM_ROTATION] += body->shape->area * (arm.x * acceleration.y - arm.y * acceleration.x);
}

hejiim_status hj_flow_find_loads(hejiim_flow *flow, const hj_time_weights *weights)
{
    static const hj_time_weights frozen;
    const hj_time_weights *w = weights ? weights : &frozen;
    for (int b = 0; b < flow->bodies.count; b++) {
        const hj_immersion *at = flow->bodies.at[b].at[HJ_NEXT];
        hj_body_state *state = &flow->levels[HJ_NEXT].bodies[b];
        const sums s = sum_ring(flow, at, w);
        double total[HJ_TESTS];
        for (int k = 0; k < HJ_FREEDOMS; k++)
            total[k] = s.convective[k] + s.linear[k];
        total[HEJIIM_ROTATION] -= 2 * sum_area(flow, at, w);
        total[HJ_CIRCULATION] = s.convective[HJ_CIRCULATION];
        HJ_TRY(hj_grid_reduce(flow->grid, MPI_SUM, HJ_TESTS, total));
        if (!at->wall.shape->unbounded)
            add_inertia(flow, b, w, total);
        for (int k = 0; k < HJ_FREEDOMS; k++)
            state->load[k] = total[k];
        state->flux = total[HJ_CIRCULATION];
    }
    return HEJIIM_OK;
}
