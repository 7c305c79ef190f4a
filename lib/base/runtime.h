/* MPI and PETSc: starting them, ending them, and calling PETSc quietly. */
#ifndef HJ_RUNTIME_H
#define HJ_RUNTIME_H

#include "base/team.h"

/*
 * Starts whichever of MPI and PETSc the host has not, and arranges to finalise just those.
 * *comm is the communicator about to be used; MPI_COMM_NULL is replaced by the default one.
 */
hejiim_status hj_runtime_start(MPI_Comm *comm);

/* A host may finalise PETSc and start it again. This numbers the present start, its epoch. */
int hj_runtime_epoch(void);

/* False once the MPI or PETSc of that epoch is finalised: its objects can only be abandoned. */
bool hj_epoch_alive(int epoch);

/* HEJIIM_ERROR_RUNTIME unless the epoch is alive. */
hejiim_status hj_epoch_check(int epoch);

/*
 * Between these two, a PETSc error becomes our message instead of being printed. Every rank then
 * gets the failure, or the job ends; see hj_agree_or_end().
 */
void hj_petsc_enter(void);
hejiim_status hj_petsc_leave(PetscErrorCode code);

/* Evaluates to the status of a call that returns a PetscErrorCode. */
#define HJ_PETSC_STATUS(call) (hj_petsc_enter(), hj_petsc_leave(call))
#define HJ_PETSC(call) HJ_TRY(HJ_PETSC_STATUS(call))

#endif
