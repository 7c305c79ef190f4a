#include "solve/watch.h"

#include <float.h>
#include <math.h>

/*
 * A run has stalled if its residual has not fallen tenfold in 100 + 2√n iterations, for n unknowns.
 * On a plane grid a sparse LU costs of the order of √n iterations, so waiting longer cannot pay.
 */
static const double progress = 0.1, least_patience = 100, patience_per_root = 2;

/* An updated residual drifts by some roundings of the largest one so far; this is generous. */
static const double most_drift = 100 * DBL_EPSILON;

/* Stands in for the KSP's own test of convergence, which it calls. */
typedef struct {
    __typeof__(&KSPConvergedDefault) test;
    __typeof__(&KSPConvergedDefaultDestroy) destroy;
    void *context;
    bool guessed, bad_guess;
    double patience, peak;
    double mark; /* the residual at the latest tenfold fall */
    PetscInt marked_at;
} watch;

static PetscErrorCode set_divergence(KSP ksp, PetscReal factor)
{
    return KSPSetTolerances(ksp, PETSC_DEFAULT, PETSC_DEFAULT, factor, PETSC_DEFAULT);
}

/*
 * Zero leaves the right side as its residual, so a guess that leaves over twice that is the worse
 * one. PETSc makes this comparison, in the KSP's own norm, as its test of divergence.
 */
static PetscErrorCode test_guess(KSP ksp, PetscReal norm, KSPConvergedReason *reason, watch *self)
{
    PetscReal divergence;
    PetscCall(KSPGetTolerances(ksp, NULL, NULL, &divergence, NULL));
    PetscCall(set_divergence(ksp, 2));
    PetscCall(self->test(ksp, 0, norm, reason, self->context));
    self->bad_guess = *reason == KSP_DIVERGED_DTOL;
    return set_divergence(ksp, divergence);
}

static PetscErrorCode test(KSP ksp, PetscInt iteration, PetscReal norm, KSPConvergedReason *reason,
                           void *context)
{
    watch *self = context;
    self->peak = iteration == 0 ? norm : fmax(self->peak, norm);
    if (iteration == 0 || norm <= progress * self->mark) {
        self->mark = norm;
        self->marked_at = iteration;
    }
    if (iteration == 0 && self->guessed)
        return test_guess(ksp, norm, reason, self);
    PetscCall(self->test(ksp, iteration, norm, reason, self->context));
    if (*reason == KSP_CONVERGED_ITERATING && iteration - self->marked_at > self->patience)
        *reason = KSP_DIVERGED_BREAKDOWN;
    return 0;
}

/*
 * To declare that a guess is zero saves a preconditioning, and a direct solve refuses any other.
 * But BiCGStab, preconditioned from the right, would then add the guess of an earlier run. It does
 * so too if PETSc remembers that the vector is zero, which handling its array makes it forget.
 */
static PetscErrorCode run_once(KSP ksp, Vec rhs, Vec solution, watch *self)
{
    PetscBool takes_guess, direct;
    PetscReal size = 0;
    PetscScalar *values;
    PCSide side;
    PetscCall(KSPGetInitialGuessNonzero(ksp, &takes_guess));
    PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPREONLY, &direct));
    PetscCall(KSPGetPCSide(ksp, &side));
    if (takes_guess && !direct)
        PetscCall(VecNorm(solution, NORM_1, &size));
    self->guessed = size > 0 && size < sqrt(DBL_MAX);
    self->bad_guess = false;
    if (!self->guessed)
        PetscCall(VecSet(solution, 0));
    if (!self->guessed && (side != PC_RIGHT || direct))
        PetscCall(KSPSetInitialGuessNonzero(ksp, PETSC_FALSE));
    PetscCall(VecGetArray(solution, &values));
    PetscCall(VecRestoreArray(solution, &values));
    const PetscErrorCode code = KSPSolve(ksp, rhs, solution);
    PetscCall(KSPSetInitialGuessNonzero(ksp, takes_guess && !direct));
    return code;
}

static PetscErrorCode run_from_best_guess(KSP ksp, Vec rhs, Vec solution, watch *self)
{
    PetscCall(run_once(ksp, rhs, solution, self));
    if (!self->bad_guess)
        return 0;
    PetscCall(VecSet(solution, 0));
    return run_once(ksp, rhs, solution, self);
}

static PetscErrorCode report(KSP ksp, Vec rhs, const watch *self, hj_watched *run)
{
    PetscInt iterations;
    PetscReal tolerance, size;
    KSPNormType norm;
    PetscCall(KSPGetConvergedReason(ksp, &run->reason));
    PetscCall(KSPGetIterationNumber(ksp, &iterations));
    PetscCall(KSPGetNormType(ksp, &norm));
    PetscCall(KSPGetTolerances(ksp, &tolerance, NULL, NULL, NULL));
    PetscCall(VecNorm(rhs, NORM_2, &size));
    run->iterations = iterations;
    run->certain = run->reason == KSP_CONVERGED_RTOL && norm == KSP_NORM_UNPRECONDITIONED &&
                   most_drift * self->peak <= tolerance * size;
    return 0;
}

PetscErrorCode hj_watch_solve(KSP ksp, Vec rhs, Vec solution, hj_watched *run)
{
    PetscInt unknowns;
    PetscCall(VecGetSize(rhs, &unknowns));
    watch self = {.patience = least_patience + patience_per_root * sqrt(unknowns)};
    PetscCall(KSPGetAndClearConvergenceTest(ksp, &self.test, &self.context, &self.destroy));
    PetscCall(KSPSetConvergenceTest(ksp, test, &self, NULL));
    const PetscErrorCode code = run_from_best_guess(ksp, rhs, solution, &self);
    PetscCall(KSPSetConvergenceTest(ksp, self.test, self.context, self.destroy));
    return code ? code : report(ksp, rhs, &self, run);
}
