/* One time step: second-order backward differences, with convection extrapolated. */
#include "flow/flow.h"

#include "base/machine.h"

#include <string.h>

/* The share of the quadratic term in convection's extrapolation that allows the longest step. */
static const double bend = 0.45;

/* A speed this many times any that the flow has reason to have is a blow-up. */
static const double runaway = 10;

/* The steps over which the clock remembers a speed. */
enum { MEMORY = 500 };

/*
 * A step under this share of the one before, and of the usual one, is a sliver, as when two output
 * times nearly agree. Slivers may lengthen that step until they come to the second share.
 */
static const double sliver_share = 0.02, most_slivers = 0.05;

hj_time_weights hj_time_weights_for(const hj_clock *clock, double dt)
{
    hj_time_weights w = {.derivative = {1 / dt, -1 / dt}, .linear = {0, 1}, .convection = {0, 1}};
    if (clock->known < 2)
        return w;
    const double a = clock->dt, b = clock->previous_dt, ratio = dt / a;
    w.derivative[HJ_NEXT] = (1 + 2 * ratio) / ((1 + ratio) * dt);
    w.derivative[HJ_PAST] = ratio * ratio / ((1 + ratio) * dt);
    w.derivative[HJ_NOW] = -w.derivative[HJ_NEXT] - w.derivative[HJ_PAST];
    w.convection[HJ_NOW] = w.linear[HJ_NOW] = 1 + ratio;
    w.convection[HJ_PAST] = w.linear[HJ_PAST] = -ratio;
    if (clock->known < 3)
        return w;
    const double quadratic = bend * dt * (dt + a);
    w.convection[HJ_NOW] += quadratic / (a * (a + b));
    w.convection[HJ_PAST] -= quadratic / (a * b);
    w.convection[HJ_OLDEST] = quadratic / (b * (a + b));
    return w;
}

/* For the clock's own step, made longer, with the levels as they stand after it. */
static hj_time_weights weights_of_latest_step(const hj_clock *clock, double longer)
{
    const hj_clock before = {.known = clock->known - 1, .dt = clock->previous_dt, .previous_dt = 1};
    hj_time_weights w = {0};
    if (before.known > 0)
        memcpy(w.derivative + HJ_NOW, hj_time_weights_for(&before, clock->dt + longer).derivative,
               3 * sizeof *w.derivative);
    return w;
}

/* A rate over a sliver alone would be mostly noise, so it is taken as if HJ_NOW were not there. */
static hj_time_weights weights_across_sliver(const hj_clock *clock, double dt)
{
    hj_time_weights w = weights_of_latest_step(clock, dt);
    w.derivative[HJ_NEXT] = w.derivative[HJ_NOW];
    w.derivative[HJ_NOW] = 0;
    return w;
}

void hj_flow_rate_weights(const hejiim_flow *flow, double weights[HJ_LEVELS])
{
    memcpy(weights, weights_of_latest_step(&flow->clock, 0).derivative,
           sizeof *weights * HJ_LEVELS);
}

/* The known part of ζ_t + u·∇ζ, negated, over the owned nodes and their halo. */
HJ_KERNEL static void combine_history(const hejiim_flow *flow, const hj_time_weights *w,
                                      double *restrict out)
{
    const hj_level *l = flow->levels;
    const double *z1 = l[HJ_NOW].zeta, *z2 = l[HJ_PAST].zeta;
    const double *n1 = l[HJ_NOW].convection, *n2 = l[HJ_PAST].convection,
                 *n3 = l[HJ_OLDEST].convection;
    const double a1 = w->derivative[HJ_NOW], a2 = w->derivative[HJ_PAST];
    const double b1 = w->convection[HJ_NOW], b2 = w->convection[HJ_PAST],
                 b3 = w->convection[HJ_OLDEST];
    const ptrdiff_t halo = 2 * flow->grid->y.n, end = hj_field_size(flow->grid) + halo;
#pragma omp simd
    for (ptrdiff_t k = -halo; k < end; k++)
        out[k] = -(a1 * z1[k] + a2 * z2[k] + b1 * n1[k] + b2 * n2[k] + b3 * n3[k]);
}

HJ_KERNEL static void apply_mass(const hejiim_flow *flow, int i, const double *restrict in,
                                 double *restrict out)
{
    const int n = flow->grid->y.n;
    const double a = flow->dx.mass[0][i], b = flow->dx.mass[1][i], c = flow->dx.mass[2][i];
    const double *m0 = flow->dy.mass[0], *m1 = flow->dy.mass[1], *m2 = flow->dy.mass[2];
    double *restrict line = flow->column_work;
#pragma omp simd
    for (int j = 0; j < n; j++)
        line[j] = a * in[j - n] + b * in[j] + c * in[j + n];
#pragma omp simd
    for (int j = 1; j < n - 1; j++)
        out[j] = m0[j] * line[j - 1] + m1[j] * line[j] + m2[j] * line[j + 1];
}

static double mass_beside_wall(const hejiim_grid *grid, const hj_immersion *at,
                               const hj_band_node *node, const double *source)
{
    const double *centre = source + hj_at(grid, node->at.i, node->at.j);
    double sum = hj_arm_mass(HJ_ARMS) * *centre;
    for (int arm = 0; arm < HJ_ARMS; arm++)
        sum += hj_arm_mass(arm) * (node->crossing[arm] < 0
                                       ? centre[hj_arm[arm].i * grid->y.n + hj_arm[arm].j]
                                       : hj_closure_extrapolate(&at->closure, grid, &at->wall,
                                                                node->crossing[arm], source));
    return sum;
}

hejiim_status hj_flow_set_source(hejiim_flow *flow, const double *source)
{
    const hejiim_grid *grid = flow->grid;
    double *b = flow->levels[HJ_NEXT].convection; /* free until the step's end */
    for (int i = grid->begin; i < grid->end; i++)
        apply_mass(flow, i, source + hj_at(grid, i, 0), b + hj_at(grid, i, 0));
    flow->problem.b = b;
    for (int k = 0; k < flow->bodies.count; k++) {
        hj_immersion *at = flow->bodies.at[k].at[HJ_NEXT];
        for (int r = 0; r < at->closure.scale.count; r++) {
            const hj_band_node *node = &at->wall.band.at[at->rows.rows.at[r].node];
            at->history.at[r] =
                hj_grid_owns(grid, node->at.i) ? mass_beside_wall(grid, at, node, source) : 0;
        }
        HJ_TRY(hj_grid_reduce(grid, MPI_SUM, at->closure.scale.count, at->history.at));
    }
    return HEJIIM_OK;
}

hejiim_status hj_flow_set_history(hejiim_flow *flow, const hj_time_weights *weights)
{
    combine_history(flow, weights, flow->levels[HJ_NEXT].zeta);
    return hj_flow_set_source(flow, flow->levels[HJ_NEXT].zeta);
}

hejiim_status hj_flow_solve(hejiim_flow *flow)
{
    const hj_level *next = &flow->levels[HJ_NEXT];
    const long fallbacks = hj_ksp_fallbacks(flow->solver->ksp);
    hj_bodies_set_rhs(flow);
    HJ_TRY(flow->solver->solve(flow->solver, &flow->problem, next->zeta, next->psi,
                               &flow->iterations));
    flow->fallbacks += hj_ksp_fallbacks(flow->solver->ksp) - fallbacks;
    for (int b = 0; b < flow->bodies.count; b++)
        next->bodies[b].psi = flow->problem.bodies[b]->level;
    return hj_flow_find_velocity(flow, HJ_NEXT);
}

static void swap(double *pair[2])
{
    double *first = pair[0];
    pair[0] = pair[1];
    pair[1] = first;
}

void hj_flow_rotate(hejiim_flow *flow, int dropped)
{
    const hj_level spare = flow->levels[dropped];
    memmove(flow->levels + 1, flow->levels, sizeof spare * dropped);
    flow->levels[HJ_NEXT] = spare;
    swap(flow->u);
    swap(flow->v);
    for (hj_body *body = flow->bodies.at; body < flow->bodies.at + flow->bodies.count; body++) {
        hj_immersion *now = body->at[HJ_NEXT];
        body->at[HJ_NEXT] = body->at[HJ_NOW];
        body->at[HJ_NOW] = now;
    }
    flow->undo.count = 0;
}

/* Collective. Where the speed at HJ_NEXT is greatest, or first not finite. */
static hj_point find_worst(const hejiim_flow *flow)
{
    const hejiim_grid *grid = flow->grid;
    struct {
        double speed;
        int node;
    } worst = {-1, 0};
    for (int k = 0; k < hj_field_size(grid); k++) {
        const double speed = fabs(flow->u[HJ_NEXT][k]) + fabs(flow->v[HJ_NEXT][k]);
        if (!(speed <= worst.speed) && !isinf(worst.speed)) {
            worst.speed = isnan(speed) ? INFINITY : speed;
            worst.node = grid->begin * grid->y.n + k;
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, grid->comm);
    return hj_node_point(grid, (hj_node){worst.node / grid->y.n, worst.node % grid->y.n});
}

static hejiim_status report_blow_up(const hejiim_flow *flow, const hj_clock *clock)
{
    const hj_point at = find_worst(flow);
    const double speed = flow->clock.usual_speed;
    const double stable_dt = hj_stable_step(flow, speed / hj_cell_size(flow->grid), speed);
    if (flow->fixed_dt > stable_dt)
        return HJ_FAIL(
            HEJIIM_ERROR_DIVERGED,
            "the flow diverged at t = %g near (%g, %g); shorten the time step from %g to about "
            "%.2g, or leave it to the library",
            clock->t, at.x, at.y, flow->fixed_dt, stable_dt);
    return HJ_FAIL(HEJIIM_ERROR_DIVERGED,
                   "the flow diverged at t = %g near (%g, %g); refine the grid there, or lower the "
                   "Reynolds number",
                   clock->t, at.x, at.y);
}

/* Keeps the clock's record of recent speeds, and says whether the new one is reasonable. */
static bool is_bounded(const hejiim_flow *flow, hj_clock *clock)
{
    const double speed = clock->rate * hj_cell_size(flow->grid);
    const double sides = hj_sides_speed(flow), bodies = hj_bodies_speed(flow, HJ_NEXT);
    clock->side_speed = hj_max(clock->side_speed * (1 - 1.0 / MEMORY), sides);
    clock->body_speed = hj_max(clock->body_speed * (1 - 1.0 / MEMORY), bodies);
    clock->drive = hj_max(clock->drive, hj_max(sides, bodies));
    if (clock->gain == 0 && clock->drive > 0)
        clock->gain = hj_max(1, hj_max(speed - clock->usual_speed, 0) / clock->drive);
    const double expected = hj_max(clock->usual_speed, clock->gain * clock->drive);
    clock->usual_speed = expected + (speed - expected) / MEMORY;
    return speed < HJ_HUGE && (speed <= runaway * expected || expected == 0);
}

static double in_cells(const hejiim_flow *flow, double distance)
{
    return distance / hj_min(flow->grid->x.h, flow->grid->y.h);
}

static hejiim_status check_travel(const hejiim_flow *flow, double cells)
{
    if (cells <= 1)
        return HEJIIM_OK;
    return HJ_FAIL(
        HEJIIM_ERROR_DIVERGED,
        "after t = %g a wall would move %.3g cells in one step, and can move one at most; "
        "shorten the time step, and keep motions continuous",
        flow->clock.t, cells);
}

/* All of a step that can fail on one rank alone. *travel is that of the walls, in cells. */
static hejiim_status prepare(hejiim_flow *flow, const hj_time_weights *w, double t, double *travel)
{
    HJ_TRY(hj_sides_evaluate(flow, t));
    HJ_TRY(hj_bodies_move(flow, t, w));
    *travel = in_cells(flow, hj_bodies_travel(flow));
    HJ_TRY(check_travel(flow, *travel));
    HJ_TRY(hj_bodies_immerse(flow, t));
    HJ_TRY(hj_bodies_build_rows(flow));
    return hj_uncover_reserve(flow);
}

static hejiim_status place(hejiim_flow *flow, const hj_time_weights *w, double t, double *travel)
{
    HJ_LOGGED(HJ_EVENT_GEOMETRY, hj_agree(flow->grid->comm, prepare(flow, w, t, travel)));
    return HEJIIM_OK;
}

static hejiim_status solve_with_springs(hejiim_flow *flow, const hj_time_weights *w,
                                        hj_trial *trial)
{
    bool settled = false;
    for (int pass = 0; !settled; pass++) {
        HJ_TRY(hj_flow_solve(flow));
        HJ_TRY(hj_flow_find_loads(flow, w));
        const hejiim_status status = hj_springs_correct(flow, w, pass, &settled);
        if (status != HEJIIM_OK) {
            hj_step_refuse(flow, trial, 0.1);
            return status;
        }
    }
    return HEJIIM_OK;
}

static hejiim_status set_sources(hejiim_flow *flow, const hj_time_weights *w, hj_clock *clock)
{
    /* The operator takes a new outflow when it changes anyway, or before the excess is unstable. */
    const double outflow = hj_sides_outflow(flow);
    if (clock->latest_dt != flow->clock.latest_dt || outflow > 1.25 * clock->outlet_speed)
        clock->outlet_speed = outflow;
    flow->problem.op.outlet_speed = clock->outlet_speed;
    HJ_TRY(hj_outflow_set_data(flow, w));
    HJ_TRY(hj_flow_uncover(flow));
    HJ_TRY(hj_bodies_set_circulation(flow, w));
    return flow->scheme == HEJIIM_SCHEME_IMPLICIT
               ? hj_implicit_set_source(flow, w, clock->latest_dt)
               : hj_flow_set_history(flow, w);
}

static hejiim_status find_next(hejiim_flow *flow, hj_clock *clock, hj_trial *trial)
{
    const hj_time_weights w = hj_time_weights_for(&flow->clock, trial->dt);
    const hj_time_weights rates =
        trial->sliver ? weights_across_sliver(&flow->clock, trial->dt) : w;
    double travel = 0;
    flow->problem.op.sigma = w.derivative[HJ_NEXT];
    flow->problem.op.nu = flow->viscosity;
    const hejiim_status status = place(flow, &w, clock->t, &travel);
    if (status == HEJIIM_ERROR_DIVERGED)
        HJ_TRY(hj_grid_reduce(flow->grid, MPI_MAX, 1, &travel));
    if (status == HEJIIM_ERROR_DIVERGED)
        hj_step_refuse(flow, trial, 0.5 / travel);
    HJ_TRY(status);
    HJ_TRY(set_sources(flow, &w, clock));
    HJ_TRY(solve_with_springs(flow, &rates, trial));
    HJ_LOGGED(HJ_EVENT_CONVECTION, hj_flow_find_convection(flow, clock));
    const bool bounded = is_bounded(flow, clock);
    if (trial->chosen && bounded)
        HJ_TRY(hj_step_judge(flow, clock, trial));
    if (trial->too_long && !trial->last_try)
        return HEJIIM_ERROR_DIVERGED; /* no user sees this */
    if (!bounded || trial->too_long)
        return report_blow_up(flow, clock);
    return check_travel(flow, in_cells(flow, hj_bodies_misplacement(flow)));
}

static hj_clock clock_after(hj_clock clock, double dt, bool sliver)
{
    clock.t += dt;
    clock.latest_dt = dt;
    clock.lag = hj_max(dt, clock.lag - dt);
    clock.steps++;
    clock.slivers = sliver ? clock.slivers + dt : 0;
    if (sliver) {
        clock.dt += dt;
        return clock;
    }
    clock.previous_dt = clock.dt;
    clock.dt = dt;
    clock.known = PetscMin(clock.known + 1, 3);
    return clock;
}

hejiim_status hj_flow_try_step(hejiim_flow *flow, hj_trial *trial)
{
    const hj_clock *now = &flow->clock;
    trial->too_long = false;
    const double usual = hj_min(now->dt, trial->usual_dt);
    trial->sliver =
        trial->dt < sliver_share * usual && now->slivers + trial->dt < most_slivers * usual;
    hj_clock clock = clock_after(*now, trial->dt, trial->sliver);
    const hejiim_status status = find_next(flow, &clock, trial);
    if (status != HEJIIM_OK) {
        hj_flow_undo(flow);
        return status;
    }
    flow->clock = clock;
    hj_flow_rotate(flow, trial->sliver ? HJ_NOW : HJ_OLDEST);
    return trial->sliver ? HEJIIM_OK : hj_layers_follow(flow);
}
