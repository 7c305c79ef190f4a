#include "operator/krylov.h"
#include "operator/reading.h"

#include <math.h>
#include <stdlib.h>

static const double most_steps = 1e9;

struct hejiim_parabolic {
    hj_equations equations;
    hj_krylov krylov;
    hejiim_stepping stepping;
    double t, last_dt; /* last_dt is 0 until `before` holds the state a step ago */
    long steps;
    hj_ghosted u, before, next, blend;
};

/* Makes `next` the present state. */
static void accept(hejiim_parabolic *self, double t, double dt)
{
    const hj_ghosted spare = self->before;
    self->before = self->u;
    self->u = self->next;
    self->next = spare;
    self->t = t;
    self->last_dt = dt;
}

/* Starts from the nodes in `next`, whose filling ended with the given status. */
static hejiim_status start(hejiim_parabolic *self, double t, hejiim_status filled)
{
    HJ_TRY(hj_agree(self->equations.grid->comm, filled));
    HJ_TRY(hj_equations_set_conditions(&self->equations, t));
    HJ_TRY(hj_corrections_apply(&self->equations.corrections, self->next));
    accept(self, t, 0);
    return HEJIIM_OK;
}

static hejiim_status sample_initial(hejiim_parabolic *self, double t)
{
    hj_ghosted *const fields[] = {&self->u, &self->before, &self->next, &self->blend};
    bool changed = false;
    for (int k = 0; k < 4; k++)
        HJ_TRY(hj_ghosted_create(&self->equations.arena, &self->equations.cuts, fields[k]));
    return hj_terms_sample(&self->equations.terms, HEJIIM_TERM_INITIAL, t, self->next.nodes,
                           &changed);
}

hejiim_status hejiim_parabolic_create(const hejiim_problem *problem, double t,
                                      hejiim_parabolic **parabolic)
{
    HJ_NOT_NULL(problem);
    HJ_FINITE(t);
    HJ_NOT_NULL(parabolic);
    hejiim_parabolic *made;
    HJ_NEW(made);
    made->krylov = hj_krylov_default(&made->equations, "parabolic_");
    hejiim_status status = hj_equations_create(problem, true, &made->equations);
    if (status == HEJIIM_OK)
        status = start(made, t, sample_initial(made, t));
    if (status == HEJIIM_OK)
        *parabolic = made;
    else
        hejiim_parabolic_destroy(&made);
    return status;
}

void hejiim_parabolic_destroy(hejiim_parabolic **parabolic)
{
    if (!parabolic || !*parabolic)
        return;
    hj_krylov_free(&(*parabolic)->krylov);
    hj_equations_free(&(*parabolic)->equations);
    free(*parabolic);
    *parabolic = NULL;
}

hejiim_status hejiim_parabolic_set_stepping(hejiim_parabolic *parabolic, hejiim_stepping stepping)
{
    HJ_NOT_NULL(parabolic);
    HJ_REQUIRE(stepping == HEJIIM_CRANK_NICOLSON || stepping == HEJIIM_TR_BDF2,
               "stepping is %d, which is no hejiim_stepping", (int)stepping);
    parabolic->stepping = stepping;
    return HEJIIM_OK;
}

hejiim_status hejiim_parabolic_set_preconditioner(hejiim_parabolic *parabolic,
                                                  hejiim_preconditioner preconditioner)
{
    HJ_NOT_NULL(parabolic);
    return hj_krylov_set_preconditioner(&parabolic->krylov, preconditioner);
}

hejiim_status hejiim_parabolic_set_tolerance(hejiim_parabolic *parabolic, double tolerance,
                                             int most_iterations)
{
    HJ_NOT_NULL(parabolic);
    return hj_krylov_set_tolerance(&parabolic->krylov, tolerance, most_iterations);
}

hejiim_status hejiim_parabolic_set_options_prefix(hejiim_parabolic *parabolic, const char *prefix)
{
    HJ_NOT_NULL(parabolic);
    return hj_krylov_set_prefix(&parabolic->krylov, prefix);
}

hejiim_status hejiim_parabolic_get_ksp(hejiim_parabolic *parabolic, KSP *ksp)
{
    HJ_NOT_NULL(parabolic);
    HJ_NOT_NULL(ksp);
    HJ_TRY(hj_grid_begin_call(parabolic->equations.grid));
    return hj_krylov_get_ksp(&parabolic->krylov, ksp);
}

hejiim_status hejiim_parabolic_set_solver(hejiim_parabolic *parabolic, hejiim_solve_fn solve,
                                          void *context)
{
    HJ_NOT_NULL(parabolic);
    parabolic->krylov.host_solve = solve;
    parabolic->krylov.host_context = context;
    return HEJIIM_OK;
}

static hejiim_status copy_in(hejiim_parabolic *self, size_t count, const double *values)
{
    const hj_partition *partition = &self->equations.partition;
    const hejiim_grid *grid = partition->grid;
    HJ_TRY(hj_check_whole_array(grid, count, values));
    for (int i = grid->begin; i < grid->end; i++)
        for (int j = 0; j < grid->y.n; j++) {
            const bool solid = hj_region_is_solid(partition, hj_region_of(partition, i, j));
            const double value = solid ? 0 : values[hj_node_number(grid, i, j)];
            HJ_REQUIRE(hj_is_usable(value), "values holds %g at (%g, %g); it must be finite", value,
                       grid->x.x[i], grid->y.x[j]);
            self->next.nodes[hj_at(grid, i, j)] = value;
        }
    return HEJIIM_OK;
}

hejiim_status hejiim_parabolic_set_solution(hejiim_parabolic *parabolic, double t, size_t count,
                                            const double *values)
{
    HJ_NOT_NULL(parabolic);
    HJ_FINITE(t);
    HJ_TRY(hj_grid_begin_call(parabolic->equations.grid));
    return start(parabolic, t, copy_in(parabolic, count, values));
}

/* result = from + factor (to − from), ghosts and the halo's first columns included. */
static void extrapolate(const hejiim_parabolic *self, hj_ghosted from, hj_ghosted to, double factor,
                        hj_ghosted result)
{
    const hejiim_grid *grid = self->equations.grid;
    for (ptrdiff_t k = -grid->y.n; k < hj_field_size(grid) + grid->y.n; k++)
        result.nodes[k] = from.nodes[k] + factor * (to.nodes[k] - from.nodes[k]);
    for (int k = 0; k < self->equations.cuts.list.count; k++)
        result.ghosts[k] = from.ghosts[k] + factor * (to.ghosts[k] - from.ghosts[k]);
}

/* Solves for `next`, from the guess that it holds. */
static hejiim_status solve_stage(hejiim_parabolic *self, const hj_stage *stage)
{
    HJ_TRY(hj_equations_build(&self->equations, stage));
    HJ_TRY(hj_krylov_solve(&self->krylov, self->next.nodes));
    return hj_corrections_apply(&self->equations.corrections, self->next);
}

static hejiim_status crank_nicolson(hejiim_parabolic *self, double dt)
{
    const hj_stage stage = {self->t + dt, self->t + dt / 2, 2 / dt, true, self->u, self->t};
    const double ahead = self->last_dt > 0 ? fmin(dt / self->last_dt, 2) : 0;
    extrapolate(self, self->u, self->before, -ahead, self->next);
    return solve_stage(self, &stage);
}

/* Crank-Nicolson over the share γ of the step, then BDF2; this γ gives both the same matrix. */
static hejiim_status tr_bdf2(hejiim_parabolic *self, double dt)
{
    const double gamma = 2 - M_SQRT2;
    const hj_stage stage = {self->t + dt, self->t + dt, 2 / (gamma * dt), false, self->blend, 0};
    HJ_TRY(crank_nicolson(self, gamma * dt));
    extrapolate(self, self->u, self->next, 1 / (gamma * (2 - gamma)), self->blend);
    extrapolate(self, self->u, self->next, 1 / gamma, self->next);
    return solve_stage(self, &stage);
}

/* One step of length dt, after which the clock is set to `end`. */
static hejiim_status step(hejiim_parabolic *self, double dt, double end)
{
    HJ_REQUIRE(end > self->t && hj_is_usable(end), "a step of %g cannot be taken from t = %g", dt,
               self->t);
    HJ_TRY(hj_grid_begin_call(self->equations.grid));
    HJ_TRY(self->stepping == HEJIIM_TR_BDF2 ? tr_bdf2(self, dt) : crank_nicolson(self, dt));
    accept(self, end, dt);
    self->steps++;
    return HEJIIM_OK;
}

hejiim_status hejiim_parabolic_step(hejiim_parabolic *parabolic, double dt)
{
    HJ_NOT_NULL(parabolic);
    HJ_POSITIVE(dt);
    return step(parabolic, dt, parabolic->t + dt);
}

hejiim_status hejiim_parabolic_advance(hejiim_parabolic *parabolic, double t, double dt)
{
    HJ_NOT_NULL(parabolic);
    HJ_FINITE(t);
    HJ_POSITIVE(dt);
    const double span = t - parabolic->t, round_off = 1e-14 * fmax(fabs(t), dt);
    const double steps = ceil((span - round_off) / dt * (1 - 1e-12));
    HJ_REQUIRE(span >= -round_off, "t is %g, which is before the present time, %g", t,
               parabolic->t);
    HJ_REQUIRE(steps <= most_steps, "reaching t = %g by dt = %g would take %g steps, over %g", t,
               dt, steps, most_steps);
    for (long left = (long)steps - 1; left >= 0; left--)
        HJ_TRY(step(parabolic, span / steps, t - (double)left * (span / steps)));
    parabolic->t = t;
    return HEJIIM_OK;
}

hejiim_status hejiim_parabolic_get_time(const hejiim_parabolic *parabolic, double *t, long *steps)
{
    HJ_NOT_NULL(parabolic);
    HJ_OUTPUT(t, parabolic->t);
    HJ_OUTPUT(steps, parabolic->steps);
    return HEJIIM_OK;
}

hejiim_status hejiim_parabolic_get_work(const hejiim_parabolic *parabolic, long *latest,
                                        long *total, long *assemblies)
{
    HJ_NOT_NULL(parabolic);
    return hj_krylov_get_work(&parabolic->krylov, latest, total, assemblies);
}

hejiim_status hejiim_parabolic_get_fallbacks(const hejiim_parabolic *parabolic, long *count)
{
    HJ_NOT_NULL(parabolic);
    HJ_NOT_NULL(count);
    *count = parabolic->krylov.fallbacks;
    return HEJIIM_OK;
}

hejiim_status hejiim_parabolic_get_cell_peclet(const hejiim_parabolic *parabolic, double *peclet)
{
    HJ_NOT_NULL(parabolic);
    HJ_NOT_NULL(peclet);
    *peclet = parabolic->equations.upwind.largest;
    return HEJIIM_OK;
}

hejiim_status hejiim_parabolic_get_stop_reason(const hejiim_parabolic *parabolic,
                                               const char **reason)
{
    HJ_NOT_NULL(parabolic);
    HJ_NOT_NULL(reason);
    *reason = parabolic->krylov.reason;
    return HEJIIM_OK;
}

hejiim_status hejiim_parabolic_get_solution(hejiim_parabolic *parabolic, size_t count,
                                            double *values)
{
    HJ_NOT_NULL(parabolic);
    return hj_read_whole(&parabolic->equations, parabolic->u.nodes, count, values);
}

hejiim_status hejiim_parabolic_get_local_solution(const hejiim_parabolic *parabolic, size_t count,
                                                  double *values)
{
    HJ_NOT_NULL(parabolic);
    return hj_read_local(&parabolic->equations, parabolic->u.nodes, count, values);
}

hejiim_status hejiim_parabolic_get_regions(hejiim_parabolic *parabolic, size_t count, int *regions)
{
    HJ_NOT_NULL(parabolic);
    return hj_read_regions(&parabolic->equations, count, regions);
}

hejiim_status hejiim_parabolic_evaluate(hejiim_parabolic *parabolic, int region, size_t count,
                                        const double *x, const double *y, double *u, double *u_x,
                                        double *u_y)
{
    HJ_NOT_NULL(parabolic);
    return hj_read_points(&parabolic->equations, parabolic->u.nodes, region, count, x, y,
                          (double *[]){u, u_x, u_y});
}
