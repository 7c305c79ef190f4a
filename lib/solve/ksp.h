/* Every linear solve goes through a KSP made and run here. */
#ifndef HJ_KSP_H
#define HJ_KSP_H

#include "base/runtime.h"

#include <petscksp.h>

enum { HJ_PREFIX_SIZE = 64 };

/* Copies a user's options prefix after checking that PETSc will take it. */
hejiim_status hj_set_prefix(char destination[HJ_PREFIX_SIZE], const char *prefix);

/*
 * BiCGStab with ILU (one block per rank), under the options prefix `prefix` + `name`. The caller
 * adjusts it and then calls KSPSetFromOptions(), so that the user's options come last.
 */
hejiim_status hj_ksp_create(MPI_Comm comm, const char *prefix, const char *name, double tolerance,
                            KSP *ksp);

/* Solves and adds to *iterations. HEJIIM_ERROR_SOLVER, naming `what` and why, unless it converged.
 */
hejiim_status hj_ksp_solve(KSP ksp, const char *what, Vec rhs, Vec solution, long *iterations);

/* Tells a Vec that the array it shares was written to, so that it forgets its norms. */
static inline void hj_vec_changed(Vec vec)
{
    double *array;
    if (VecGetArray(vec, &array) == 0)
        VecRestoreArray(vec, &array);
}

#endif
