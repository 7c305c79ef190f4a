/** @file
 * Jump-condition providers: what holds on an interface.
 *
 * A jump [v] is the value just outside the interface less the value just inside, and n is the unit
 * normal that points from inside to outside. A provider never changes once made, may serve several
 * interfaces, and needs no MPI. See hejiim_problem_add_interface().
 */
#ifndef HEJIIM_JUMP_H
#define HEJIIM_JUMP_H

#include <hejiim/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The conditions on an interface. */
typedef struct hejiim_jump hejiim_jump;

/**
 * Data on a curve: as hejiim_scalar_fn, with the unit normal (nx[k], ny[k]) at each point. The
 * function that takes the callback says which way the normal points.
 */
typedef int (*hejiim_curve_fn)(void *context, double t, size_t count, const double *x,
                               const double *y, const double *nx, const double *ny, double *value);

/** The two directions in which given jumps of derivatives are taken. */
typedef enum hejiim_axes {
    HEJIIM_AXES_CARTESIAN = 0, /**< x, then y. */
    HEJIIM_AXES_NORMAL = 1 /**< n, then the tangent (−ny, nx), as straight axes at the point. */
} hejiim_axes;

/** A condition where the medium ends, with data g and the normal n pointing out of the medium. */
typedef enum hejiim_condition {
    HEJIIM_DIRICHLET = 0, /**< u = g. */
    HEJIIM_NEUMANN = 1,   /**< β ∂u/∂n = g. */
    HEJIIM_ROBIN = 2      /**< β ∂u/∂n + α u = g. */
} hejiim_condition;

/**
 * The paper's provider: the jumps of u and of all its derivatives up to an order from 1 to 5 are
 * known. From order 4 the solution is of fourth order, and below that of about the order given.
 *
 * With m = (order + 1)(order + 2) / 2, jumps fills value[k * m] to value[k * m + m − 1] for point
 * k, in the order [u], [u_a], [u_b], [u_aa], [u_ab], [u_bb], [u_aaa] and so on, where a and b are
 * the two axes. Its normal points from inside to outside. It must not be null.
 */
HEJIIM_API hejiim_status hejiim_jump_create_given(int order, hejiim_axes axes,
                                                  hejiim_curve_fn jumps, void *context,
                                                  hejiim_jump **jump);

/**
 * Two materials in contact: value gives [u] and flux gives [β ∂u/∂n], and the library finds the
 * rest. Null means zero. A source of strength s along the interface, f = s δ, is the flux jump s.
 * The callbacks' normal points from inside to outside.
 */
HEJIIM_API hejiim_status hejiim_jump_create_physical(hejiim_curve_fn value, hejiim_curve_fn flux,
                                                     void *context, hejiim_jump **jump);

/**
 * The inside is a solid, where nothing is solved, and the condition holds on its wall. To solve
 * within a curve instead, make its complement the solid. data gives g, with the normal pointing
 * into the solid; null means zero. alpha must not be negative, and must be 0 unless the condition
 * is HEJIIM_ROBIN.
 */
HEJIIM_API hejiim_status hejiim_jump_create_solid(hejiim_condition condition, double alpha,
                                                  hejiim_curve_fn data, void *context,
                                                  hejiim_jump **jump);

/** Releases the handle and clears it. Accepts null. */
HEJIIM_API void hejiim_jump_destroy(hejiim_jump **jump);

#ifdef __cplusplus
}
#endif

#endif
