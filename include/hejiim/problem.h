/** @file
 * The statement of an interface problem, λ u_t = ∇·(β∇u) + drift·∇u + κu − f.
 *
 * Interfaces divide the box into regions, each with terms of its own. Region 0 lies outside every
 * interface, and region k inside the k-th one added, less whatever is nested in it. Build a solver
 * from the statement with hejiim_elliptic_create() or hejiim_parabolic_create(). Nothing here
 * communicates.
 */
#ifndef HEJIIM_PROBLEM_H
#define HEJIIM_PROBLEM_H

#include <hejiim/grid.h>
#include <hejiim/interface.h>
#include <hejiim/jump.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A grid with interfaces, terms and conditions on its sides. */
typedef struct hejiim_problem hejiim_problem;

/** In place of a region's number: all regions, or whichever holds the point. */
#define HEJIIM_ANY_REGION (-1)

/** A function of place and time in the problem's statement. */
typedef enum hejiim_term {
    HEJIIM_TERM_BETA = 0,    /**< β, the conductivity; positive. Default 1. */
    HEJIIM_TERM_DRIFT_X = 1, /**< The drift along x: minus a carrying velocity. Default 0. */
    HEJIIM_TERM_DRIFT_Y = 2, /**< The drift along y. Default 0. */
    HEJIIM_TERM_KAPPA = 3,   /**< κ, negative for decay. Default 0. */
    HEJIIM_TERM_LAMBDA = 4,  /**< λ, the capacity; positive. Parabolic only. Default 1. */
    HEJIIM_TERM_SOURCE = 5,  /**< f, negative where it heats. Default 0. */
    HEJIIM_TERM_INITIAL = 6  /**< u at the starting time. Parabolic only. Default 0. */
} hejiim_term;

/** States the problem with no interface, every term at its default and u = 0 on the sides. */
HEJIIM_API hejiim_status hejiim_problem_create(hejiim_grid *grid, hejiim_problem **problem);

/** Releases the handle and clears it. Accepts null. Collective if it is the grid's last user. */
HEJIIM_API void hejiim_problem_destroy(hejiim_problem **problem);

/**
 * Adds an interface with its conditions, and gives the number of the region inside it; region may
 * be null. Interfaces may nest, but not cross, and none may lie in a solid. HEJIIM_ERROR_GEOMETRY
 * unless the whole curve lies within the box.
 */
HEJIIM_API hejiim_status hejiim_problem_add_interface(hejiim_problem *problem,
                                                      hejiim_interface *shape, hejiim_jump *jump,
                                                      int *region);

/** Makes a term constant in a region. HEJIIM_ANY_REGION means all, those yet to be added too. */
HEJIIM_API hejiim_status hejiim_problem_set_constant(hejiim_problem *problem, int region,
                                                     hejiim_term term, double value);

/**
 * As hejiim_problem_set_constant(), for a term that varies. The function must be smooth in the
 * region and up to its edge. It is called only there, at nodes and between them, afresh for every
 * solve or step, and is never asked for derivatives. A solve or step fails with
 * HEJIIM_ERROR_CALLBACK, naming the place, if β, λ, κ or the drift jumps by more than 1%, or if β
 * changes too sharply for the grid. A jump in f or in the initial value only lowers the order.
 */
HEJIIM_API hejiim_status hejiim_problem_set_function(hejiim_problem *problem, int region,
                                                     hejiim_term term, hejiim_scalar_fn function,
                                                     void *context);

/**
 * Sets the condition on a side of the box. data gives g, with the normal pointing out of the box;
 * null means zero. alpha must not be negative, and must be 0 unless the condition is HEJIIM_ROBIN.
 * At a corner a Dirichlet side prevails, and two of them are averaged.
 */
HEJIIM_API hejiim_status hejiim_problem_set_side(hejiim_problem *problem, hejiim_side side,
                                                 hejiim_condition condition, double alpha,
                                                 hejiim_curve_fn data, void *context);

#ifdef __cplusplus
}
#endif

#endif
