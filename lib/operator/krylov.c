#include "operator/krylov.h"

#include "operator/multigrid.h"
#include "solve/residual.h"

#include <float.h>
#include <stdio.h>

enum { USUAL_LIMIT = 10000 }; /* of iterations */

hj_krylov hj_krylov_default(hj_equations *equations, const char *prefix)
{
    hj_krylov krylov = {.equations = equations,
                        .preconditioner = HEJIIM_PRECONDITIONER_ILU,
                        .tolerance = 1e-12,
                        .most_iterations = USUAL_LIMIT,
                        .reason = ""};
    snprintf(krylov.prefix, sizeof krylov.prefix, "%s", prefix);
    return krylov;
}

hejiim_status hj_krylov_set_preconditioner(hj_krylov *krylov, hejiim_preconditioner preconditioner)
{
    HJ_REQUIRE(preconditioner == HEJIIM_PRECONDITIONER_ILU ||
                   preconditioner == HEJIIM_PRECONDITIONER_MULTIGRID,
               "preconditioner is %d; an interface problem takes HEJIIM_PRECONDITIONER_ILU or "
               "HEJIIM_PRECONDITIONER_MULTIGRID",
               (int)preconditioner);
    krylov->outdated |= preconditioner != krylov->preconditioner;
    krylov->preconditioner = preconditioner;
    return HEJIIM_OK;
}

hejiim_status hj_krylov_set_tolerance(hj_krylov *krylov, double tolerance, int most_iterations)
{
    HJ_REQUIRE(tolerance > 0 && tolerance < 1, "tolerance is %g; it must lie between 0 and 1",
               tolerance);
    HJ_REQUIRE(most_iterations > 0, "most_iterations is %d; it must be positive", most_iterations);
    HJ_TRY(hj_grid_begin_call(krylov->equations->grid));
    if (krylov->ksp)
        HJ_PETSC(KSPSetTolerances(krylov->ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT,
                                  most_iterations));
    krylov->tolerance = tolerance;
    krylov->most_iterations = most_iterations;
    return HEJIIM_OK;
}

hejiim_status hj_krylov_set_prefix(hj_krylov *krylov, const char *prefix)
{
    HJ_TRY(hj_set_prefix(krylov->prefix, prefix));
    krylov->outdated = true;
    return HEJIIM_OK;
}

hejiim_status hj_krylov_get_work(const hj_krylov *krylov, long *latest, long *total,
                                 long *assemblies)
{
    HJ_OUTPUT(latest, krylov->latest);
    HJ_OUTPUT(total, krylov->total);
    HJ_OUTPUT(assemblies, krylov->equations->assemblies);
    return HEJIIM_OK;
}

/*
 * With no Dirichlet condition the level of u may be held only weakly. Multigrid then turns any
 * residual into a huge constant, behind which BiCGStab would see nothing else. Its flexible form
 * preconditions from the right, and so sees the plain residual. A user's side or norm stands.
 */
static PetscErrorCode precondition_from_right(KSP ksp)
{
    bool side_given, norm_given;
    PetscCall(hj_has_option((PetscObject)ksp, "-ksp_pc_side", &side_given));
    PetscCall(hj_has_option((PetscObject)ksp, "-ksp_norm_type", &norm_given));
    return side_given || norm_given ? 0 : KSPSetType(ksp, KSPFBCGS);
}

static PetscErrorCode configure(hj_krylov *krylov)
{
    PetscCall(KSPSetTolerances(krylov->ksp, krylov->tolerance, PETSC_DEFAULT, PETSC_DEFAULT,
                               krylov->most_iterations));
    if (krylov->preconditioner == HEJIIM_PRECONDITIONER_MULTIGRID && !krylov->equations->any_held)
        PetscCall(precondition_from_right(krylov->ksp));
    return KSPSetFromOptions(krylov->ksp);
}

static hejiim_status create_ksp(hj_krylov *krylov)
{
    krylov->outdated = true;
    HJ_PETSC(KSPDestroy(&krylov->ksp));
    HJ_TRY(hj_ksp_create(krylov->equations->grid->comm, krylov->prefix, "", krylov->tolerance,
                         &krylov->ksp));
    if (krylov->preconditioner == HEJIIM_PRECONDITIONER_MULTIGRID)
        HJ_TRY(hj_multigrid_attach(krylov->equations, krylov->ksp));
    HJ_TRY(hj_agree(krylov->equations->grid->comm, HJ_PETSC_STATUS(configure(krylov))));
    krylov->outdated = false;
    krylov->coarsened = 0;
    krylov->levels_are_new = false;
    return HEJIIM_OK;
}

hejiim_status hj_krylov_get_ksp(hj_krylov *krylov, KSP *ksp)
{
    Mat matrix = krylov->equations->rows.matrix;
    if (!krylov->ksp || krylov->outdated)
        HJ_TRY(create_ksp(krylov));
    if (matrix)
        HJ_PETSC(KSPSetOperators(krylov->ksp, matrix, matrix));
    if (krylov->preconditioner == HEJIIM_PRECONDITIONER_MULTIGRID &&
        krylov->coarsened != krylov->equations->assemblies) {
        HJ_TRY(hj_multigrid_update(krylov->equations, krylov->ksp));
        krylov->coarsened = krylov->equations->assemblies;
        krylov->levels_are_new = true;
    }
    *ksp = krylov->ksp;
    return HEJIIM_OK;
}

/* Adds to the message for a singular system what makes an interface problem so. */
static hejiim_status explain_singular(void)
{
    char finding[HJ_MESSAGE_SIZE];
    snprintf(finding, sizeof finding, "%s", hejiim_error_message());
    return HJ_FAIL(HEJIIM_ERROR_SOLVER,
                   "%s. Look for a part of the medium that is surrounded by given fluxes or by a "
                   "far poorer conductor, or for a positive kappa at resonance",
                   finding);
}

static PetscErrorCode create_trial(Mat matrix, Vec *right_side, Vec *solution)
{
    PetscCall(MatCreateVecs(matrix, solution, right_side));
    return MatGetRowMaxAbs(matrix, *right_side, NULL);
}

/*
 * A good conductor within a far poorer one takes its level from terms that round-off can swamp, and
 * no residual shows it. The condition number is at most about the contrast times the nodes. If that
 * is too large, a trial solve with an error of one in every row tells whether it is reached.
 */
static hejiim_status check_contrast(hj_krylov *krylov)
{
    const hj_equations *equations = krylov->equations;
    const double nodes = (double)equations->grid->x.n * equations->grid->y.n;
    if (krylov->vouched == equations->assemblies ||
        equations->contrast * nodes * DBL_EPSILON < HJ_MOST_UNCERTAINTY)
        return HEJIIM_OK;
    Vec right_side = NULL, solution = NULL;
    hejiim_status status =
        HJ_PETSC_STATUS(create_trial(equations->rows.matrix, &right_side, &solution));
    hj_ksp_honour_limit(krylov->ksp, false);
    if (status == HEJIIM_OK)
        status = hj_ksp_solve(krylov->ksp, "u", right_side, solution, &krylov->total);
    VecDestroy(&right_side);
    VecDestroy(&solution);
    if (status == HEJIIM_OK)
        krylov->vouched = equations->assemblies;
    return status;
}

static hejiim_status solve_system(hj_krylov *krylov)
{
    KSP ksp = krylov->ksp;
    PetscInt limit = 0;
    if (krylov->levels_are_new)
        HJ_TRY(hj_multigrid_set_up(ksp));
    krylov->levels_are_new = false;
    HJ_PETSC(KSPSetInitialGuessNonzero(ksp, PETSC_TRUE));
    HJ_PETSC(KSPGetTolerances(ksp, NULL, NULL, NULL, &limit));
    HJ_TRY(check_contrast(krylov));
    hj_ksp_honour_limit(ksp, limit != USUAL_LIMIT);
    const long fallbacks = hj_ksp_fallbacks(ksp);
    const hejiim_status status =
        hj_ksp_solve(ksp, "u", krylov->equations->right_side, krylov->unknown, &krylov->latest);
    krylov->total += krylov->latest;
    krylov->fallbacks += hj_ksp_fallbacks(ksp) - fallbacks;
    return status;
}

static hejiim_status solve_by_ksp(hj_krylov *krylov)
{
    KSP ksp;
    HJ_TRY(hj_krylov_get_ksp(krylov, &ksp));
    const hejiim_status status = solve_system(krylov);
    const KSPConvergedReason reason = hj_ksp_reason(ksp);
    krylov->reason = KSPConvergedReasons[reason];
    krylov->outdated = status == HEJIIM_ERROR_RUNTIME; /* it may be half set up */
    return status == HEJIIM_ERROR_SOLVER && reason != KSP_DIVERGED_ITS ? explain_singular()
                                                                       : status;
}

static hejiim_status solve_by_host(hj_krylov *krylov)
{
    const hj_equations *equations = krylov->equations;
    const int code = krylov->host_solve(krylov->host_context, equations->rows.matrix,
                                        equations->right_side, krylov->unknown);
    krylov->reason = "";
    return hj_agree(equations->grid->comm,
                    code ? HJ_FAIL(HEJIIM_ERROR_CALLBACK, "the host's solver returned %d", code)
                         : HEJIIM_OK);
}

/* Sets the unknown to the guess, or to zero if that is the answer, for a host's solver too. */
static PetscErrorCode start_from(hj_krylov *krylov, const double *field)
{
    Vec right_side = krylov->equations->right_side;
    double *values, size;
    if (!krylov->unknown)
        PetscCall(VecDuplicate(right_side, &krylov->unknown));
    PetscCall(VecNorm(right_side, NORM_INFINITY, &size));
    if (size == 0)
        return VecSet(krylov->unknown, 0);
    PetscCall(VecGetArrayWrite(krylov->unknown, &values));
    PetscCall(PetscArraycpy(values, field, hj_field_size(krylov->equations->grid)));
    return VecRestoreArrayWrite(krylov->unknown, &values);
}

/* The norm is the 2-norm because a NaN can slip through a maximum. */
static PetscErrorCode keep_if_usable(hj_krylov *krylov, double *field, bool *usable)
{
    const double *values;
    double size;
    PetscCall(VecNorm(krylov->unknown, NORM_2, &size));
    *usable = size < HJ_HUGE * HJ_HUGE;
    PetscCall(VecGetArrayRead(krylov->unknown, &values));
    if (*usable)
        PetscCall(PetscArraycpy(field, values, hj_field_size(krylov->equations->grid)));
    return VecRestoreArrayRead(krylov->unknown, &values);
}

hejiim_status hj_krylov_solve(hj_krylov *krylov, double *field)
{
    bool usable = false;
    krylov->latest = 0;
    HJ_PETSC(start_from(krylov, field));
    HJ_TRY(krylov->host_solve ? solve_by_host(krylov) : solve_by_ksp(krylov));
    HJ_PETSC(keep_if_usable(krylov, field, &usable));
    if (!usable)
        return HJ_FAIL(HEJIIM_ERROR_SOLVER, "the solve for u gave NaN or values beyond 1e60");
    return HEJIIM_OK;
}

void hj_krylov_free(hj_krylov *krylov)
{
    if (!hj_grid_alive(krylov->equations->grid))
        return;
    KSPDestroy(&krylov->ksp);
    VecDestroy(&krylov->unknown);
}
