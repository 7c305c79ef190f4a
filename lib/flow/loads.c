/* The loads on the bodies, from the weights of their contours. */
#include "flow/flow.h"

#include "base/machine.h"

/* Sums over a contour: the convective and the remaining part of each test. */
typedef struct {
    double convective[HJ_TESTS], linear[HJ_TESTS];
} sums;

static inline double psi_rate(const hejiim_flow *flow, const hj_time_weights *w, ptrdiff_t at)
{
    const int third = w->derivative[HJ_OLDEST] != 0 ? HJ_OLDEST : HJ_NOW; /* never both */
    return w->derivative[HJ_NEXT] * flow->levels[HJ_NEXT].psi[at] +
           w->derivative[third] * flow->levels[third].psi[at] +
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

static hj_point pivot_to_centroid(const hj_body *body, const hj_body_state *state)
{
    const hj_placement placement = hj_place(body->pivot, state->placed);
    return hj_point_minus(hj_placed_point(&placement, body->shape->centroid), placement.centre);
}

/* The integrals ran through the body as if it were fluid: this gives back that fluid's inertia. */
static void add_inertia(const hejiim_flow *flow, int b, const hj_time_weights *w,
                        double load[HJ_FREEDOMS])
{
    const hj_body *body = &flow->bodies.at[b];
    for (int level = HJ_NEXT; level <= HJ_OLDEST; level++) {
        const hj_body_state *state = &flow->levels[level].bodies[b];
        const hj_point arm = pivot_to_centroid(body, state);
        const double *v = state->velocity, weight = w->derivative[level];
        load[HEJIIM_ALONG_X] += weight * body->shape->area * (v[0] - v[2] * arm.y);
        load[HEJIIM_ALONG_Y] += weight * body->shape->area * (v[1] + v[2] * arm.x);
        load[HEJIIM_ROTATION] += weight * body->shape->polar_moment * v[2];
    }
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
        total[HEJIIM_ROTATION] +=
            hj_point_wedge(pivot_to_centroid(&flow->bodies.at[b], state),
                           (hj_point){total[HEJIIM_ALONG_X], total[HEJIIM_ALONG_Y]});
        for (int k = 0; k < HJ_FREEDOMS; k++)
            state->load[k] = total[k];
        state->flux = total[HJ_CIRCULATION];
    }
    return HEJIIM_OK;
}
