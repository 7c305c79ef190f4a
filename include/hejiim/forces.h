/** @file
 * The loads that a flow puts on its bodies.
 */
#ifndef HEJIIM_FORCES_H
#define HEJIIM_FORCES_H

#include <hejiim/flow.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The force integrator of a flow. It chooses its own contours. */
typedef struct hejiim_forces hejiim_forces;

/** The two parts of a load, which sum to the whole. */
typedef enum hejiim_load_part {
    HEJIIM_LOAD_PRESSURE = 0, /**< What is normal to the wall: the whole, less the viscous part. */
    HEJIIM_LOAD_VISCOUS = 1   /**< The integral of hejiim_flow_sample_wall()'s shear stress. */
} hejiim_load_part;

/** Creates an integrator that follows the flow as it steps. */
HEJIIM_API hejiim_status hejiim_forces_create(hejiim_flow *flow, hejiim_forces **forces);

/** Releases the handle and clears it. Accepts null. Collective. */
HEJIIM_API void hejiim_forces_destroy(hejiim_forces **forces);

/**
 * The fluid's load on a body now, per unit span and density: the force along x (drag), along y
 * (lift), and the anticlockwise torque about the body's pivot. A coefficient is 2 force / (U² D).
 * Any output may be null. HEJIIM_ERROR_STATE before the first step. Collective.
 */
HEJIIM_API hejiim_status hejiim_forces_get(hejiim_forces *forces, int body, double *drag,
                                           double *lift, double *torque);

/**
 * As hejiim_forces_get(), for one part of the load. The parts are found on the wall itself, and so
 * need a finer grid than their sum does. Collective.
 */
HEJIIM_API hejiim_status hejiim_forces_get_part(hejiim_forces *forces, int body,
                                                hejiim_load_part part, double *drag, double *lift,
                                                double *torque);

#ifdef __cplusplus
}
#endif

#endif
