#include "solve/fallback.h"

#include "solve/residual.h"

#include <float.h>

/*
 * With factors, the iterations only make up for their round-off, and for the few rows in which
 * the preconditioner's matrix may differ. Without, each keeps two vectors, which sets the limit.
 */
enum { MOST_WITH_FACTORS = 200, MOST_WITHOUT = 2000 };

static PetscErrorCode choose_factors(KSP fallback)
{
    PC pc;
    KSP copy;
    PetscCall(KSPGetPC(fallback, &pc));
    PetscCall(PCSetType(pc, PCREDUNDANT));
    PetscCall(PCRedundantGetKSP(pc, &copy));
    PetscCall(KSPGetPC(copy, &pc));
    PetscCall(PCFactorSetZeroPivot(pc, 0));
#ifdef PETSC_HAVE_SUITESPARSE
    PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERUMFPACK)); /* PETSc's own LU does not pivot */
#endif
    return PCFactorSetShiftType(pc, MAT_SHIFT_NONZERO);
}

/*
 * A singular system whose right side is nearly compatible has answers with a small residual, so
 * the condition number is estimated instead: as the response to an error of one in every row.
 */
static PetscErrorCode is_regular(KSP fallback, Vec row_sizes, bool *regular)
{
    PC factors;
    Vec response;
    PetscReal sum, largest;
    PetscCall(KSPGetPC(fallback, &factors));
    PetscCall(VecDuplicate(row_sizes, &response));
    PetscCall(PCApply(factors, row_sizes, response));
    PetscCall(VecNorm(response, NORM_1, &sum)); /* a NaN can slip through a maximum */
    PetscCall(VecNorm(response, NORM_INFINITY, &largest));
    *regular = sum < DBL_MAX && largest * DBL_EPSILON < HJ_MOST_UNCERTAINTY;
    return VecDestroy(&response);
}

static PetscErrorCode set_up(KSP chosen, Vec row_sizes, KSP fallback, bool *regular)
{
    const PetscInt most = row_sizes ? MOST_WITH_FACTORS : MOST_WITHOUT;
    const char *prefix;
    Mat matrix, for_preconditioner;
    PC pc;
    PetscCall(KSPGetOptionsPrefix(chosen, &prefix));
    PetscCall(KSPSetOptionsPrefix(fallback, prefix));
    PetscCall(KSPAppendOptionsPrefix(fallback, "fallback_"));
    PetscCall(KSPSetType(fallback, KSPFGMRES));
    PetscCall(KSPGMRESSetRestart(fallback, most));
    PetscCall(KSPGMRESSetCGSRefinementType(fallback, KSP_GMRES_CGS_REFINE_ALWAYS));
    PetscCall(KSPGMRESSetHapTol(fallback, 0)); /* PETSc's own is an absolute size */
    PetscCall(KSPSetTolerances(fallback, PETSC_DEFAULT, 0, PETSC_MAX_REAL, most));
    PetscCall(KSPGetOperators(chosen, &matrix, &for_preconditioner));
    PetscCall(KSPSetOperators(fallback, matrix, for_preconditioner));
    if (row_sizes)
        PetscCall(choose_factors(fallback));
    PetscCall(KSPSetFromOptions(fallback));
    if (row_sizes)
        return is_regular(fallback, row_sizes, regular);
    *regular = true;
    PetscCall(KSPGetPC(chosen, &pc));
    return KSPSetPC(fallback, pc);
}

PetscErrorCode hj_fallback_create(KSP chosen, Vec row_sizes, KSP *fallback)
{
    bool regular = false;
    PetscCall(KSPCreate(PetscObjectComm((PetscObject)chosen), fallback));
    const PetscErrorCode code = set_up(chosen, row_sizes, *fallback, &regular);
    if (!regular)
        PetscCall(KSPDestroy(fallback));
    return code;
}
