#include "solve/ksp.h"

#include <string.h>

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

static PetscErrorCode create(MPI_Comm comm, const char *prefix, const char *name, double tolerance,
                             KSP *ksp)
{
    PC pc;
    int ranks;
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    PetscCall(KSPCreate(comm, ksp));
    PetscCall(KSPSetOptionsPrefix(*ksp, prefix));
    PetscCall(KSPAppendOptionsPrefix(*ksp, name));
    PetscCall(KSPSetType(*ksp, KSPBCGS));
    PetscCall(KSPSetTolerances(*ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPGetPC(*ksp, &pc));
    return PCSetType(pc, ranks > 1 ? PCBJACOBI : PCILU);
}

hejiim_status hj_ksp_create(MPI_Comm comm, const char *prefix, const char *name, double tolerance,
                            KSP *ksp)
{
    return HJ_PETSC_STATUS(create(comm, prefix, name, tolerance, ksp));
}

static PetscErrorCode solve(KSP ksp, Vec rhs, Vec solution, KSPConvergedReason *reason,
                            PetscInt *iterations)
{
    PetscCall(KSPSolve(ksp, rhs, solution));
    PetscCall(KSPGetConvergedReason(ksp, reason));
    return KSPGetIterationNumber(ksp, iterations);
}

hejiim_status hj_ksp_solve(KSP ksp, const char *what, Vec rhs, Vec solution, long *iterations)
{
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt taken = 0;
    HJ_PETSC(solve(ksp, rhs, solution, &reason, &taken));
    *iterations += taken;
    if (reason <= 0)
        return HJ_FAIL(HEJIIM_ERROR_SOLVER,
                       "the solve for %s stopped with %s after %d iterations; try another "
                       "preconditioner or a looser tolerance",
                       what, KSPConvergedReasons[reason], (int)taken);
    return HEJIIM_OK;
}
