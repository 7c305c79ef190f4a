/** @file
 * The fourth-order compact operator of a steady problem, ∇·(β∇u) + drift·∇u + κu = f, and its
 * solve. Callbacks are given t = 0. hejiim/petsc.h hands the system to a solver of your own.
 */
#ifndef HEJIIM_ELLIPTIC_H
#define HEJIIM_ELLIPTIC_H

#include <hejiim/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A steady problem's operator, linear solver and solution. */
typedef struct hejiim_elliptic hejiim_elliptic;

/**
 * Lays the problem on its grid. The statement is copied, so later changes to it have no effect
 * here. HEJIIM_ERROR_GEOMETRY, naming the place, if the grid cannot resolve an interface.
 * Collective.
 */
HEJIIM_API hejiim_status hejiim_elliptic_create(const hejiim_problem *problem,
                                                hejiim_elliptic **elliptic);

/** Releases the handle and clears it. Accepts null. Collective. */
HEJIIM_API void hejiim_elliptic_destroy(hejiim_elliptic **elliptic);

/**
 * Chooses what preconditions BiCGStab: HEJIIM_PRECONDITIONER_ILU, the default, or
 * HEJIIM_PRECONDITIONER_MULTIGRID, which is the faster beyond about 100 cells a side.
 */
HEJIIM_API hejiim_status hejiim_elliptic_set_preconditioner(hejiim_elliptic *elliptic,
                                                            hejiim_preconditioner preconditioner);

/**
 * Sets when a solve stops: at a preconditioned residual of tolerance, in (0, 1), relative to the
 * right side; or with a failure after most_iterations, at least 1. Defaults 1e-12 and 10000. A
 * solve that stalls before its limit, or reaches the default one, does not fail but falls back (see
 * hejiim_elliptic_get_fallbacks()). For multigrid with no Dirichlet condition, the residual is
 * not preconditioned.
 */
HEJIIM_API hejiim_status hejiim_elliptic_set_tolerance(hejiim_elliptic *elliptic, double tolerance,
                                                       int most_iterations);

/** Sets the prefix of this solver's PETSc options; the default is "elliptic_". */
HEJIIM_API hejiim_status hejiim_elliptic_set_options_prefix(hejiim_elliptic *elliptic,
                                                            const char *prefix);

/**
 * Calls the callbacks and solves, starting from the previous solution unless zero is a better
 * guess. The matrix and its factors are kept unless a coefficient has changed.
 * HEJIIM_ERROR_CALLBACK if β is not positive or a coefficient is not smooth; HEJIIM_ERROR_SOLVER if
 * the problem is singular, or so nearly that round-off would decide the answer, or a limit on
 * iterations that you set is reached. Collective.
 */
HEJIIM_API hejiim_status hejiim_elliptic_solve(hejiim_elliptic *elliptic);

/**
 * The Krylov iterations of the latest solve and of all so far, and how many times the matrix has
 * been assembled, each of which costs a new preconditioner. Any output may be null.
 */
HEJIIM_API hejiim_status hejiim_elliptic_get_work(const hejiim_elliptic *elliptic, long *latest,
                                                  long *total, long *assemblies);

/**
 * How many solves so far were finished by a sparse LU factorisation, because the chosen solver
 * broke down, stalled or gave an answer that did not satisfy the system. Their answers are as good
 * as any, but the factors take more memory, on every rank. Not collective.
 */
HEJIIM_API hejiim_status hejiim_elliptic_get_fallbacks(const hejiim_elliptic *elliptic,
                                                       long *count);

/**
 * Why the latest solve stopped, in PETSc's words, such as "CONVERGED_RTOL" or "DIVERGED_ITS";
 * empty before any. The text is never freed.
 */
HEJIIM_API hejiim_status hejiim_elliptic_get_stop_reason(const hejiim_elliptic *elliptic,
                                                         const char **reason);

/**
 * The largest cell Péclet number of the latest solve, |drift| h / β at a node of spacing h; 0
 * before any. Up to 2 the grid resolves the layers that drift makes. Beyond that the solution stays
 * bounded, but such layers and the fluxes through them are not to be trusted: refine the grid. From
 * 6 the order falls to one beside interfaces, and from 20 to two elsewhere. The same on every rank.
 * Not collective.
 */
HEJIIM_API hejiim_status hejiim_elliptic_get_cell_peclet(const hejiim_elliptic *elliptic,
                                                         double *peclet);

/**
 * Copies the solution to every rank; count must be nx * ny. Nodes in a solid hold 0.
 * HEJIIM_ERROR_STATE before a solve. Collective.
 */
HEJIIM_API hejiim_status hejiim_elliptic_get_solution(hejiim_elliptic *elliptic, size_t count,
                                                      double *values);

/**
 * As hejiim_elliptic_get_solution(), for this rank's columns (see hejiim_grid_get_columns()); count
 * must be ny times their number. Not collective.
 */
HEJIIM_API hejiim_status hejiim_elliptic_get_local_solution(const hejiim_elliptic *elliptic,
                                                            size_t count, double *values);

/**
 * Gives every rank the region of each node; count must be nx * ny. A node on an interface belongs
 * to the side that round-off puts it on. Collective.
 */
HEJIIM_API hejiim_status hejiim_elliptic_get_regions(hejiim_elliptic *elliptic, size_t count,
                                                     int *regions);

/**
 * The solution and its gradient at count points, the same on every rank. Any of u, u_x and u_y may
 * be null. With HEJIIM_ANY_REGION each point is read from the region that holds it. A region's
 * number reads that side of an interface, at points in the region or up to a cell beyond it.
 * HEJIIM_ERROR_OUTSIDE beyond the box, HEJIIM_ERROR_IN_BODY in a solid, HEJIIM_ERROR_STATE before a
 * solve. Collective.
 */
HEJIIM_API hejiim_status hejiim_elliptic_evaluate(hejiim_elliptic *elliptic, int region,
                                                  size_t count, const double *x, const double *y,
                                                  double *u, double *u_x, double *u_y);

#ifdef __cplusplus
}
#endif

#endif
