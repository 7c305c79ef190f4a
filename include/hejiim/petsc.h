/** @file
 * For hosts that use MPI or PETSc themselves. No other header names their types.
 *
 * Compile with the flags of MPI and PETSc as well as hejiim's.
 */
#ifndef HEJIIM_PETSC_H
#define HEJIIM_PETSC_H

#include <hejiim/hejiim.h>
#include <petscksp.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "libhejiim needs a PETSc with real scalars in double precision"
#endif

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Puts the grid on a communicator, which is duplicated; ranks outside it need never call the
 * library. The default is PETSC_COMM_WORLD if the host has started PETSc, else MPI_COMM_WORLD.
 * HEJIIM_ERROR_STATE once the grid is spread over ranks. Collective on comm.
 */
HEJIIM_API hejiim_status hejiim_grid_set_communicator(hejiim_grid *grid, MPI_Comm comm);

/**
 * Calls the callbacks and gives the assembled system. Row and column i * ny + j belong to node
 * (i, j); the matrix is AIJ and not symmetric. What the host leaves in solution is what the
 * handle's getters read from then on. The handle owns all three, and the host may change only the
 * solution. Any output may be null. Errors as hejiim_elliptic_solve(). Collective.
 */
HEJIIM_API hejiim_status hejiim_elliptic_get_system(hejiim_elliptic *elliptic, Mat *matrix,
                                                    Vec *right_side, Vec *solution);

/**
 * The KSP that hejiim_elliptic_solve() uses, with its options applied and the assembled matrix set,
 * for the host to adjust or to run. The handle owns it, and replaces it after a change of
 * preconditioner or prefix. Errors as hejiim_elliptic_solve(). Collective.
 */
HEJIIM_API hejiim_status hejiim_elliptic_get_ksp(hejiim_elliptic *elliptic, KSP *ksp);

/** As hejiim_elliptic_get_ksp(); its matrix is the latest step's, and unset before the first. */
HEJIIM_API hejiim_status hejiim_parabolic_get_ksp(hejiim_parabolic *parabolic, KSP *ksp);

/**
 * A host's linear solver, called on every rank. It replaces the first guess in solution, changes
 * nothing else, and returns 0; any other return stops the step with HEJIIM_ERROR_CALLBACK. The Mat
 * is the same object every time, so a KSP that is given it keeps its factors until it changes.
 */
typedef int (*hejiim_solve_fn)(void *context, Mat matrix, Vec right_side, Vec solution);

/** Hands every linear system of the steps from now on to the host. Null takes them back. */
HEJIIM_API hejiim_status hejiim_parabolic_set_solver(hejiim_parabolic *parabolic,
                                                     hejiim_solve_fn solve, void *context);

#ifdef __cplusplus
}
#endif

#endif
