/*
 * Every linear solve goes through a KSP made and run here (docs/interface-problems.md, "The linear
 * solver").
 */
#ifndef HJ_KSP_H
#define HJ_KSP_H

#include "base/runtime.h"

#include <petscksp.h>

enum { HJ_PREFIX_SIZE = 64 };

/* Copies a user's options prefix after checking that PETSc will take it. */
hejiim_status hj_set_prefix(char destination[HJ_PREFIX_SIZE], const char *prefix);

/* Whether the user has given an option, such as "-ksp_max_it", under the object's prefix. */
PetscErrorCode hj_has_option(PetscObject object, const char *name, bool *given);

/* Makes it ILU, one block per rank. */
PetscErrorCode hj_pc_choose_ilu(PC pc);

/*
 * BiCGStab with ILU (one block per rank), under the options prefix `prefix` + `name`, with no
 * absolute tolerance. The caller adjusts it and then calls KSPSetFromOptions(), so that the user's
 * options come last. KSPDestroy() releases everything.
 */
hejiim_status hj_ksp_create(MPI_Comm comm, const char *prefix, const char *name, double tolerance,
                            KSP *ksp);

/*
 * Says that the user chose the KSP's limit on iterations, so that to reach it is an error and no
 * reason to fall back. A limit from the option ksp_max_it is always taken so.
 */
void hj_ksp_honour_limit(KSP ksp, bool honour);

/* Collective. Sets up any KSP that has its matrices. A failure on one rank is returned on all. */
hejiim_status hj_ksp_set_up(KSP ksp);

/*
 * Collective. Solves and adds to *iterations. If the KSP takes a nonzero guess, it is the one in
 * `solution`, unless zero is a better one. The answer is checked against the system itself. If it
 * is wrong, or the KSP breaks down or stalls, the solver of solve/fallback.h takes over.
 * HEJIIM_ERROR_SOLVER, naming `what` and why, if the system is singular or not finite, or the
 * user's limit on iterations is reached.
 */
hejiim_status hj_ksp_solve(KSP ksp, const char *what, Vec rhs, Vec solution, long *iterations);

/* The first sets a KSP's relative tolerance only if that is tighter, and returns the one it had. */
double hj_ksp_tighten(KSP ksp, double tolerance);
void hj_ksp_set_tolerance(KSP ksp, double tolerance);

/* How many of this KSP's solves the fallback has finished; 0 for a null KSP. */
long hj_ksp_fallbacks(KSP ksp);

/* Why the latest hj_ksp_solve() stopped, whichever solver ended it. */
KSPConvergedReason hj_ksp_reason(KSP ksp);

/* Tells a Vec that the array it shares was written to, so that it forgets its norms. */
static inline void hj_vec_changed(Vec vec)
{
    double *array;
    if (VecGetArray(vec, &array) == 0)
        VecRestoreArray(vec, &array);
}

#endif
