/** @file
 * The fourth-order compact operator of λ u_t = ∇·(β∇u) + drift·∇u + κu − f, and its second-order
 * time steps. Terms and data may vary in time; interfaces stand still. hejiim/petsc.h hands the
 * linear systems to a solver of your own.
 */
#ifndef HEJIIM_PARABOLIC_H
#define HEJIIM_PARABOLIC_H

#include <hejiim/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

/** An unsteady problem's operator, linear solver and present state. */
typedef struct hejiim_parabolic hejiim_parabolic;

/** How a step is taken. Both are implicit, of second order, and may change their step freely. */
typedef enum hejiim_stepping {
    HEJIIM_CRANK_NICOLSON = 0, /**< The paper's, and the default: one solve a step, no damping. */
    HEJIIM_TR_BDF2 = 1         /**< Two solves a step. Damps rough or incompatible initial data. */
} hejiim_stepping;

/**
 * Lays the problem on its grid, and starts it at time t from HEJIIM_TERM_INITIAL. Otherwise as
 * hejiim_elliptic_create(). Collective.
 */
HEJIIM_API hejiim_status hejiim_parabolic_create(const hejiim_problem *problem, double t,
                                                 hejiim_parabolic **parabolic);

/** Releases the handle and clears it. Accepts null. Collective. */
HEJIIM_API void hejiim_parabolic_destroy(hejiim_parabolic **parabolic);

/** Chooses how the steps from now on are taken. */
HEJIIM_API hejiim_status hejiim_parabolic_set_stepping(hejiim_parabolic *parabolic,
                                                       hejiim_stepping stepping);

/**
 * As hejiim_elliptic_set_preconditioner(). Multigrid pays when a step is long against the time that
 * diffusion takes to cross a few cells.
 */
HEJIIM_API hejiim_status hejiim_parabolic_set_preconditioner(hejiim_parabolic *parabolic,
                                                             hejiim_preconditioner preconditioner);

/** As hejiim_elliptic_set_tolerance(). */
HEJIIM_API hejiim_status hejiim_parabolic_set_tolerance(hejiim_parabolic *parabolic,
                                                        double tolerance, int most_iterations);

/** Sets the prefix of this solver's PETSc options; the default is "parabolic_". */
HEJIIM_API hejiim_status hejiim_parabolic_set_options_prefix(hejiim_parabolic *parabolic,
                                                             const char *prefix);

/**
 * Starts again at time t from a whole field; count must be nx * ny. Each rank reads its own
 * columns, and ignores nodes in a solid. Collective.
 */
HEJIIM_API hejiim_status hejiim_parabolic_set_solution(hejiim_parabolic *parabolic, double t,
                                                       size_t count, const double *values);

/**
 * Takes one step of length dt. The matrix and its factors are kept unless dt, the stepping or a
 * coefficient has changed. HEJIIM_ERROR_CALLBACK if λ is not positive; other errors as
 * hejiim_elliptic_solve(). After a failure the state is that before the step. Collective.
 */
HEJIIM_API hejiim_status hejiim_parabolic_step(hejiim_parabolic *parabolic, double dt);

/**
 * Takes the fewest equal steps, none longer than dt and at most 1e9 of them, that end exactly at t,
 * which must not lie in the past. After a failure the last whole step stays. Collective.
 */
HEJIIM_API hejiim_status hejiim_parabolic_advance(hejiim_parabolic *parabolic, double t, double dt);

/** The present time and the number of steps taken. Either output may be null. */
HEJIIM_API hejiim_status hejiim_parabolic_get_time(const hejiim_parabolic *parabolic, double *t,
                                                   long *steps);

/** As hejiim_elliptic_get_work(). */
HEJIIM_API hejiim_status hejiim_parabolic_get_work(const hejiim_parabolic *parabolic, long *latest,
                                                   long *total, long *assemblies);

/** As hejiim_elliptic_get_fallbacks(). */
HEJIIM_API hejiim_status hejiim_parabolic_get_fallbacks(const hejiim_parabolic *parabolic,
                                                        long *count);

/** As hejiim_elliptic_get_stop_reason(). */
HEJIIM_API hejiim_status hejiim_parabolic_get_stop_reason(const hejiim_parabolic *parabolic,
                                                          const char **reason);

/** As hejiim_elliptic_get_cell_peclet(), for the latest step. */
HEJIIM_API hejiim_status hejiim_parabolic_get_cell_peclet(const hejiim_parabolic *parabolic,
                                                          double *peclet);

/** As hejiim_elliptic_get_solution(), at the present time. Collective. */
HEJIIM_API hejiim_status hejiim_parabolic_get_solution(hejiim_parabolic *parabolic, size_t count,
                                                       double *values);

/** As hejiim_elliptic_get_local_solution(), at the present time. Not collective. */
HEJIIM_API hejiim_status hejiim_parabolic_get_local_solution(const hejiim_parabolic *parabolic,
                                                             size_t count, double *values);

/** As hejiim_elliptic_get_regions(). Collective. */
HEJIIM_API hejiim_status hejiim_parabolic_get_regions(hejiim_parabolic *parabolic, size_t count,
                                                      int *regions);

/** As hejiim_elliptic_evaluate(), at the present time. Collective. */
HEJIIM_API hejiim_status hejiim_parabolic_evaluate(hejiim_parabolic *parabolic, int region,
                                                   size_t count, const double *x, const double *y,
                                                   double *u, double *u_x, double *u_y);

#ifdef __cplusplus
}
#endif

#endif
