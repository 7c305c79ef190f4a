#include "solve/ksp.h"

#include "solve/fallback.h"
#include "solve/residual.h"
#include "solve/watch.h"

#include <petsc/private/petscimpl.h> /* for a matrix's id and state */

#include <float.h>
#include <math.h>
#include <string.h>

/* Within these sizes of the right side, the squares in inner products stay far inside a double. */
static const double least_size = 1e-75, most_size = 1e75;

static const char record_name[] = "hejiim_record";

/* What is kept with each KSP from one solve to the next. */
typedef struct {
    PetscObjectId matrix; /* with its state, tells whether the matrix has changed */
    PetscObjectState state;
    hj_residual residual;
    KSP fallback; /* while it holds factors of the present matrix */
    long fallbacks;
    bool honour_limit;
    KSPConvergedReason reason;
} record;

/* How a solve ended. */
typedef enum { SOLVED, UNSOLVED, AT_LIMIT, NOT_FINITE } outcome;

hejiim_status hj_set_prefix(char destination[HJ_PREFIX_SIZE], const char *prefix)
{
    HJ_REQUIRE(prefix, "prefix is null");
    const size_t length = strspn(prefix, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                         "0123456789_");
    HJ_REQUIRE(prefix[length] == '\0' && length < HJ_PREFIX_SIZE &&
                   !(prefix[0] >= '0' && prefix[0] <= '9'),
               "prefix must be under %d letters, digits and underscores, not starting with a digit",
               HJ_PREFIX_SIZE);
    memcpy(destination, prefix, length + 1);
    return HEJIIM_OK;
}

PetscErrorCode hj_has_option(PetscObject object, const char *name, bool *given)
{
    const char *prefix;
    PetscBool found = PETSC_FALSE;
    *given = false;
    PetscCall(PetscObjectGetOptionsPrefix(object, &prefix));
    PetscCall(PetscOptionsHasName(NULL, prefix, name, &found));
    *given = found;
    return 0;
}

static PetscErrorCode destroy_record(void *pointer)
{
    record *self = pointer;
    PetscCall(hj_residual_free(&self->residual));
    PetscCall(KSPDestroy(&self->fallback));
    return PetscFree(self);
}

static PetscErrorCode attach_record(KSP ksp)
{
    PetscContainer container;
    record *self;
    PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
    PetscCall(PetscNew(&self));
    PetscCall(PetscContainerSetPointer(container, self));
    PetscCall(PetscContainerSetUserDestroy(container, destroy_record));
    PetscCall(PetscObjectCompose((PetscObject)ksp, record_name, (PetscObject)container));
    return PetscContainerDestroy(&container);
}

static record *record_of(KSP ksp)
{
    PetscObject container = NULL;
    void *self = NULL;
    (void)PetscObjectQuery((PetscObject)ksp, record_name, &container);
    (void)PetscContainerGetPointer((PetscContainer)container, &self);
    return self;
}

/* PETSc takes a pivot below an absolute size for zero. That size stays only if the user gave it. */
static PetscErrorCode accept_any_pivot(PC pc)
{
    bool given;
    PetscCall(hj_has_option((PetscObject)pc, "-pc_factor_zeropivot", &given));
    return given ? 0 : PCFactorSetZeroPivot(pc, 0);
}

PetscErrorCode hj_pc_choose_ilu(PC pc)
{
    int ranks;
    PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &ranks));
    PetscCall(PCSetType(pc, ranks > 1 ? PCBJACOBI : PCILU));
    return accept_any_pivot(pc);
}

static PetscErrorCode create(MPI_Comm comm, const char *prefix, const char *name, double tolerance,
                             KSP *ksp)
{
    PC pc;
    PetscCall(KSPCreate(comm, ksp));
    PetscCall(attach_record(*ksp));
    PetscCall(KSPSetOptionsPrefix(*ksp, prefix));
    PetscCall(KSPAppendOptionsPrefix(*ksp, name));
    PetscCall(KSPSetType(*ksp, KSPBCGS));
    PetscCall(KSPSetTolerances(*ksp, tolerance, 0, PETSC_MAX_REAL, PETSC_DEFAULT));
    PetscCall(KSPGetPC(*ksp, &pc));
    return hj_pc_choose_ilu(pc);
}

hejiim_status hj_ksp_create(MPI_Comm comm, const char *prefix, const char *name, double tolerance,
                            KSP *ksp)
{
    return HJ_PETSC_STATUS(create(comm, prefix, name, tolerance, ksp));
}

void hj_ksp_honour_limit(KSP ksp, bool honour)
{
    record_of(ksp)->honour_limit = honour;
}

void hj_ksp_set_tolerance(KSP ksp, double tolerance)
{
    (void)KSPSetTolerances(ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT);
}

double hj_ksp_tighten(KSP ksp, double tolerance)
{
    PetscReal before = 0;
    (void)KSPGetTolerances(ksp, &before, NULL, NULL, NULL);
    hj_ksp_set_tolerance(ksp, fmin(before, tolerance));
    return before;
}

long hj_ksp_fallbacks(KSP ksp)
{
    return ksp ? record_of(ksp)->fallbacks : 0;
}

KSPConvergedReason hj_ksp_reason(KSP ksp)
{
    return record_of(ksp)->reason;
}

static PetscErrorCode set_up_blocks(KSP ksp)
{
    PC pc;
    PetscBool blocked;
    PetscInt count = 0;
    KSP *blocks;
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCBJACOBI, &blocked));
    if (blocked)
        PetscCall(PCBJacobiGetSubKSP(pc, &count, NULL, &blocks));
    for (PetscInt k = 0; k < count; k++) {
        PetscCall(KSPGetPC(blocks[k], &pc));
        PetscCall(accept_any_pivot(pc));
    }
    return KSPSetUpOnBlocks(ksp);
}

/* Each rank reads the options of its own block in the first call, and factors it in the second. */
hejiim_status hj_ksp_set_up(KSP ksp)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    HJ_TRY(hj_agree(comm, HJ_PETSC_STATUS(KSPSetUp(ksp))));
    return hj_agree(comm, HJ_PETSC_STATUS(set_up_blocks(ksp)));
}

/* Forgets what was learnt of an earlier matrix. */
static PetscErrorCode follow_matrix(KSP ksp, record *self)
{
    Mat matrix;
    PetscObjectId id;
    PetscObjectState state;
    PetscCall(KSPGetOperators(ksp, &matrix, NULL));
    PetscCall(PetscObjectGetId((PetscObject)matrix, &id));
    PetscCall(PetscObjectStateGet((PetscObject)matrix, &state));
    if (id == self->matrix && state == self->state)
        return 0;
    if (id != self->matrix)
        PetscCall(hj_residual_free(&self->residual));
    PetscCall(KSPDestroy(&self->fallback));
    PetscCall(hj_residual_update(&self->residual, matrix));
    self->matrix = id;
    self->state = state;
    return 0;
}

/*
 * The residual that a Krylov method updates drifts from the true one. A second run from a nearly
 * right answer starts from the true one, and mostly mends that in a few iterations.
 */
static PetscErrorCode try_chosen(KSP ksp, record *self, Vec rhs, Vec solution, long *iterations,
                                 outcome *result)
{
    enum { RUNS = 2 };
    PetscReal tolerance;
    bool holds = false, limit_given;
    PetscCall(KSPGetTolerances(ksp, &tolerance, NULL, NULL, NULL));
    for (int k = 0; k < RUNS && !holds; k++) {
        hj_watched run;
        PetscCall(hj_watch_solve(ksp, rhs, solution, &run));
        *iterations += run.iterations;
        self->reason = run.reason;
        if (run.reason <= 0)
            break;
        holds = run.certain || run.reason == KSP_CONVERGED_ATOL; /* only a user sets an atol */
        if (!holds)
            PetscCall(hj_residual_check(&self->residual, rhs, solution, tolerance, &holds));
    }
    *result = holds ? SOLVED : UNSOLVED;
    if (self->reason != KSP_DIVERGED_ITS)
        return 0;
    PetscCall(hj_has_option((PetscObject)ksp, "-ksp_max_it", &limit_given));
    if (limit_given || self->honour_limit)
        *result = AT_LIMIT;
    return 0;
}

static PetscErrorCode try_fallback(KSP ksp, record *self, Vec rhs, Vec solution, long *iterations,
                                   outcome *result)
{
    PetscReal tolerance;
    PetscInt taken = 0;
    bool holds = false;
    PetscCall(KSPGetTolerances(ksp, &tolerance, NULL, NULL, NULL));
    if (!self->fallback)
        PetscCall(hj_fallback_create(ksp, self->residual.row_sizes, &self->fallback));
    if (self->fallback) {
        PetscCall(KSPSetTolerances(self->fallback, tolerance, 0, PETSC_DEFAULT, PETSC_DEFAULT));
        PetscCall(KSPSolve(self->fallback, rhs, solution));
        PetscCall(KSPGetIterationNumber(self->fallback, &taken));
        PetscCall(hj_residual_check(&self->residual, rhs, solution, tolerance, &holds));
    }
    *iterations += taken;
    *result = holds ? SOLVED : UNSOLVED;
    self->fallbacks += holds;
    self->reason = holds ? KSP_CONVERGED_RTOL : KSP_DIVERGED_BREAKDOWN;
    /* A shell changes without telling, so its next solve starts with the chosen solver again. */
    return self->residual.row_sizes ? 0 : KSPDestroy(&self->fallback);
}

static PetscErrorCode solve_in_turn(KSP ksp, record *self, Vec rhs, Vec solution, long *iterations,
                                    outcome *result)
{
    *result = UNSOLVED;
    if (!self->fallback)
        PetscCall(try_chosen(ksp, self, rhs, solution, iterations, result));
    return *result == UNSOLVED ? try_fallback(ksp, self, rhs, solution, iterations, result) : 0;
}

/* A right side of extreme size is scaled by a power of two, which changes none of its digits. */
static PetscErrorCode solve(KSP ksp, record *self, Vec rhs, Vec solution, long *iterations,
                            outcome *result)
{
    PetscReal size;
    PetscCall(follow_matrix(ksp, self));
    PetscCall(VecNorm(rhs, NORM_1, &size));
    if (!isfinite(size)) {
        self->reason = KSP_DIVERGED_NANORINF;
        *result = NOT_FINITE;
        return 0;
    }
    if (size == 0)
        PetscCall(VecSet(solution, 0));
    if (size == 0 || (size > least_size && size < most_size))
        return solve_in_turn(ksp, self, rhs, solution, iterations, result);

    const double factor = ldexp(1, PetscClipInterval(-ilogb(size), DBL_MIN_EXP, -DBL_MIN_EXP));
    Vec scaled;
    PetscCall(VecDuplicate(rhs, &scaled));
    PetscCall(VecAXPBY(scaled, factor, 0, rhs));
    PetscCall(VecScale(solution, factor));
    const PetscErrorCode code = solve_in_turn(ksp, self, scaled, solution, iterations, result);
    PetscCall(VecDestroy(&scaled));
    return code ? code : VecScale(solution, 1 / factor);
}

hejiim_status hj_ksp_solve(KSP ksp, const char *what, Vec rhs, Vec solution, long *iterations)
{
    record *self = record_of(ksp);
    outcome result = UNSOLVED;
    long taken = 0;
    self->reason = KSP_CONVERGED_ITERATING;
    HJ_TRY(hj_ksp_set_up(ksp));
    HJ_TRY(hj_agree(PetscObjectComm((PetscObject)ksp),
                    HJ_PETSC_STATUS(solve(ksp, self, rhs, solution, &taken, &result))));
    *iterations += taken;
    if (result == SOLVED)
        return HEJIIM_OK;
    if (result == NOT_FINITE)
        return HJ_FAIL(HEJIIM_ERROR_SOLVER, "the right side of the system for %s is not finite",
                       what);
    if (result == AT_LIMIT)
        return HJ_FAIL(HEJIIM_ERROR_SOLVER,
                       "the solve for %s stopped with DIVERGED_ITS after %ld iterations, the limit "
                       "that was set for it; raise the limit",
                       what, taken);
    return HJ_FAIL(HEJIIM_ERROR_SOLVER,
                   "the system for %s is singular, or so nearly singular that round-off would "
                   "decide the answer",
                   what);
}
