/* MPI and PETSc: starting them, calling them quietly, and agreeing across ranks. */
#ifndef HJ_RUNTIME_H
#define HJ_RUNTIME_H

#include "base/status.h"

#include <petscsys.h>

/*
 * Starts whichever of MPI and PETSc the host has not, and arranges to finalise just those.
 * *comm is the communicator about to be used; MPI_COMM_NULL is replaced by the default one.
 */
hejiim_status hj_runtime_start(MPI_Comm *comm);

/* False once MPI or PETSc is finalised: their objects can then only be abandoned. */
bool hj_runtime_alive(void);

/* HEJIIM_ERROR_RUNTIME unless the runtime is alive. For the top of collective public calls. */
hejiim_status hj_runtime_check(void);

/* Collective. If any rank failed, all return the status and message of the lowest that did. */
hejiim_status hj_agree(MPI_Comm comm, hejiim_status status);

/* Between these two, a PETSc error becomes our message instead of being printed. */
void hj_petsc_enter(void);
hejiim_status hj_petsc_leave(PetscErrorCode code);

/* Evaluates to the status of a call that returns a PetscErrorCode. */
#define HJ_PETSC_STATUS(call) (hj_petsc_enter(), hj_petsc_leave(call))
#define HJ_PETSC(call) HJ_TRY(HJ_PETSC_STATUS(call))

#define HJ_MPI(call)                                                                               \
    do {                                                                                           \
        if ((call) != MPI_SUCCESS)                                                                 \
            return HJ_FAIL(HEJIIM_ERROR_RUNTIME, "MPI failed in %s", __func__);                    \
    } while (0)

#endif
