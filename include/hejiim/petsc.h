/** @file
 * For hosts that use MPI or PETSc themselves. No other header names their types.
 *
 * Compile with the flags of MPI and PETSc as well as hejiim's.
 */
#ifndef HEJIIM_PETSC_H
#define HEJIIM_PETSC_H

#include <hejiim/hejiim.h>
#include <petscksp.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Puts the grid on a communicator, which is duplicated; ranks outside it need never call the
 * library. The default is PETSC_COMM_WORLD if the host has started PETSc, else MPI_COMM_WORLD.
 * HEJIIM_ERROR_STATE once the grid is spread over ranks. Collective on comm.
 */
HEJIIM_API hejiim_status hejiim_grid_set_communicator(hejiim_grid *grid, MPI_Comm comm);

#ifdef __cplusplus
}
#endif

#endif
