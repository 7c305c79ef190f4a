/** @file
 * The pressure of a flow, per unit density.
 *
 * The stepper has no use for it, so it is solved for when it is first read after a step; further
 * readings of that state cost no solve. No call changes the run. Only its differences are physical:
 * by default its mean along the inlets is 0, or with no inlet its mean over the fluid.
 *
 * It depends on the flow's rate of change, so reading it before the first step or steady solve
 * gives HEJIIM_ERROR_STATE. The solve takes the flow's tolerance, and its options prefix followed
 * by "pressure_".
 */
#ifndef HEJIIM_PRESSURE_H
#define HEJIIM_PRESSURE_H

#include <hejiim/probe.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The pressure of a flow, at whatever time the flow has reached. */
typedef struct hejiim_pressure hejiim_pressure;

/** Creates a pressure that follows the flow as it steps. It costs nothing until it is read. */
HEJIIM_API hejiim_status hejiim_pressure_create(hejiim_flow *flow, hejiim_pressure **pressure);

/** Releases the handle and clears it. Accepts null. Collective. */
HEJIIM_API void hejiim_pressure_destroy(hejiim_pressure **pressure);

/**
 * Replaces the default reference: from now on the pressure at (x, y) is `value`.
 * HEJIIM_ERROR_OUTSIDE; and readings give HEJIIM_ERROR_IN_BODY while a body covers the point.
 */
HEJIIM_API hejiim_status hejiim_pressure_set_reference(hejiim_pressure *pressure, double x,
                                                       double y, double value);

/**
 * As hejiim_flow_get_field(). Nodes in a body hold a smooth continuation, which suits contour plots
 * and means nothing. Collective.
 */
HEJIIM_API hejiim_status hejiim_pressure_get_field(hejiim_pressure *pressure, size_t count,
                                                   double *values);

/** As hejiim_flow_get_local_field(). Collective. */
HEJIIM_API hejiim_status hejiim_pressure_get_local_field(hejiim_pressure *pressure, size_t count,
                                                         double *values);

/** As hejiim_flow_probe(), with its errors. Collective. */
HEJIIM_API hejiim_status hejiim_pressure_probe(hejiim_pressure *pressure, size_t count,
                                               const double *x, const double *y, double *values);

/** The pressure at the count points of hejiim_flow_sample_wall(). Collective. */
HEJIIM_API hejiim_status hejiim_pressure_sample_wall(hejiim_pressure *pressure, int body,
                                                     size_t count, double *values);

#ifdef __cplusplus
}
#endif

#endif
