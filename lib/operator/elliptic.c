#include "operator/krylov.h"
#include "operator/reading.h"

#include <stdlib.h>

struct hejiim_elliptic {
    hj_equations equations;
    hj_krylov krylov;
    double *u;
    Vec shared; /* u, as the host is given it */
    bool solved;
};

static hejiim_status set_up(hejiim_elliptic *self, const hejiim_problem *problem)
{
    self->krylov = hj_krylov_default(&self->equations, "elliptic_");
    HJ_TRY(hj_equations_create(problem, false, &self->equations));
    HJ_TRY(hj_agree(problem->grid->comm,
                    hj_field_create(problem->grid, &self->equations.arena, &self->u)));
    return hj_field_as_vec(problem->grid, self->u, &self->shared);
}

hejiim_status hejiim_elliptic_create(const hejiim_problem *problem, hejiim_elliptic **elliptic)
{
    HJ_NOT_NULL(problem);
    HJ_NOT_NULL(elliptic);
    hejiim_elliptic *made;
    HJ_NEW(made);
    const hejiim_status status = set_up(made, problem);
    if (status == HEJIIM_OK)
        *elliptic = made;
    else
        hejiim_elliptic_destroy(&made);
    return status;
}

void hejiim_elliptic_destroy(hejiim_elliptic **elliptic)
{
    if (!elliptic || !*elliptic)
        return;
    if (hj_grid_alive((*elliptic)->equations.grid))
        VecDestroy(&(*elliptic)->shared);
    hj_krylov_free(&(*elliptic)->krylov);
    hj_equations_free(&(*elliptic)->equations);
    free(*elliptic);
    *elliptic = NULL;
}

hejiim_status hejiim_elliptic_set_preconditioner(hejiim_elliptic *elliptic,
                                                 hejiim_preconditioner preconditioner)
{
    HJ_NOT_NULL(elliptic);
    return hj_krylov_set_preconditioner(&elliptic->krylov, preconditioner);
}

hejiim_status hejiim_elliptic_set_tolerance(hejiim_elliptic *elliptic, double tolerance,
                                            int most_iterations)
{
    HJ_NOT_NULL(elliptic);
    return hj_krylov_set_tolerance(&elliptic->krylov, tolerance, most_iterations);
}

hejiim_status hejiim_elliptic_set_options_prefix(hejiim_elliptic *elliptic, const char *prefix)
{
    HJ_NOT_NULL(elliptic);
    return hj_krylov_set_prefix(&elliptic->krylov, prefix);
}

static hejiim_status build(hejiim_elliptic *self)
{
    const hj_stage steady = {.rate = 0};
    HJ_TRY(hj_grid_begin_call(self->equations.grid));
    return hj_equations_build(&self->equations, &steady);
}

hejiim_status hejiim_elliptic_solve(hejiim_elliptic *elliptic)
{
    HJ_NOT_NULL(elliptic);
    HJ_TRY(build(elliptic));
    HJ_TRY(hj_krylov_solve(&elliptic->krylov, elliptic->u));
    elliptic->solved = true;
    return HJ_PETSC_STATUS(VecCopy(elliptic->krylov.unknown, elliptic->shared)); /* for its norms */
}

hejiim_status hejiim_elliptic_get_system(hejiim_elliptic *elliptic, Mat *matrix, Vec *right_side,
                                         Vec *solution)
{
    HJ_NOT_NULL(elliptic);
    HJ_TRY(build(elliptic));
    HJ_OUTPUT(matrix, elliptic->equations.rows.matrix);
    HJ_OUTPUT(right_side, elliptic->equations.right_side);
    HJ_OUTPUT(solution, elliptic->shared);
    elliptic->solved |= solution != NULL;
    return HEJIIM_OK;
}

hejiim_status hejiim_elliptic_get_ksp(hejiim_elliptic *elliptic, KSP *ksp)
{
    HJ_NOT_NULL(elliptic);
    HJ_NOT_NULL(ksp);
    HJ_TRY(build(elliptic));
    return hj_krylov_get_ksp(&elliptic->krylov, ksp);
}

hejiim_status hejiim_elliptic_get_work(const hejiim_elliptic *elliptic, long *latest, long *total,
                                       long *assemblies)
{
    HJ_NOT_NULL(elliptic);
    return hj_krylov_get_work(&elliptic->krylov, latest, total, assemblies);
}

hejiim_status hejiim_elliptic_get_fallbacks(const hejiim_elliptic *elliptic, long *count)
{
    HJ_NOT_NULL(elliptic);
    HJ_NOT_NULL(count);
    *count = elliptic->krylov.fallbacks;
    return HEJIIM_OK;
}

hejiim_status hejiim_elliptic_get_cell_peclet(const hejiim_elliptic *elliptic, double *peclet)
{
    HJ_NOT_NULL(elliptic);
    HJ_NOT_NULL(peclet);
    *peclet = elliptic->equations.upwind.largest;
    return HEJIIM_OK;
}

hejiim_status hejiim_elliptic_get_stop_reason(const hejiim_elliptic *elliptic, const char **reason)
{
    HJ_NOT_NULL(elliptic);
    HJ_NOT_NULL(reason);
    *reason = elliptic->krylov.reason;
    return HEJIIM_OK;
}

static hejiim_status check_solved(const hejiim_elliptic *self)
{
    if (!self->solved)
        return HJ_FAIL(HEJIIM_ERROR_STATE, "there is no solution yet; call hejiim_elliptic_solve");
    return HEJIIM_OK;
}

hejiim_status hejiim_elliptic_get_solution(hejiim_elliptic *elliptic, size_t count, double *values)
{
    HJ_NOT_NULL(elliptic);
    HJ_TRY(check_solved(elliptic));
    return hj_read_whole(&elliptic->equations, elliptic->u, count, values);
}

hejiim_status hejiim_elliptic_get_local_solution(const hejiim_elliptic *elliptic, size_t count,
                                                 double *values)
{
    HJ_NOT_NULL(elliptic);
    HJ_TRY(check_solved(elliptic));
    return hj_read_local(&elliptic->equations, elliptic->u, count, values);
}

hejiim_status hejiim_elliptic_get_regions(hejiim_elliptic *elliptic, size_t count, int *regions)
{
    HJ_NOT_NULL(elliptic);
    return hj_read_regions(&elliptic->equations, count, regions);
}

hejiim_status hejiim_elliptic_evaluate(hejiim_elliptic *elliptic, int region, size_t count,
                                       const double *x, const double *y, double *u, double *u_x,
                                       double *u_y)
{
    HJ_NOT_NULL(elliptic);
    HJ_TRY(check_solved(elliptic));
    return hj_read_points(&elliptic->equations, elliptic->u, region, count, x, y,
                          (double *[]){u, u_x, u_y});
}
