/** @file
 * A flow between its nodes: at any point, and along a body's wall.
 *
 * Interpolation is of fourth order up to and on a wall, and never draws on nodes beyond a body,
 * however thin. Every rank passes the same arguments and receives every value. No call changes the
 * run.
 */
#ifndef HEJIIM_PROBE_H
#define HEJIIM_PROBE_H

#include <hejiim/flow.h>

#ifdef __cplusplus
extern "C" {
#endif

/** What the fluid does at a point of a wall where the shear stress changes sign. */
typedef enum hejiim_wall_event {
    HEJIIM_SEPARATION = 0, /**< It comes along the wall from both sides, and leaves. */
    HEJIIM_ATTACHMENT = 1  /**< It arrives and divides, as at a body's nose. */
} hejiim_wall_event;

/**
 * A field at each of count points (x[k], y[k]), at most 1e8. HEJIIM_ERROR_OUTSIDE or
 * HEJIIM_ERROR_IN_BODY, with no value written, if a point is not in the fluid; one within a
 * millionth of a cell of a wall or a side is on it. HEJIIM_FIELD_BODY can be asked anywhere in the
 * box, and so tells which points the others can be. Collective.
 */
HEJIIM_API hejiim_status hejiim_flow_probe(hejiim_flow *flow, hejiim_field field, size_t count,
                                           const double *x, const double *y, double *values);

/**
 * The points of hejiim_interface_sample_loop() for a count of 1 to 1e8, where the body is now, and
 * the shear stress on the wall at each: viscosity times (ζ − 2Ω). It is positive where it pulls the
 * wall towards the next point, which is anticlockwise except on a container. The skin friction
 * coefficient is 2 shear / U². Any array may be null. Collective.
 */
HEJIIM_API hejiim_status hejiim_flow_sample_wall(hejiim_flow *flow, int body, size_t count,
                                                 double *x, double *y, double *shear);

/**
 * Finds the points of a body's wall where the flow relative to it separates, or those where it
 * attaches. *found receives their number, and x and y the first `capacity` of them in the order of
 * hejiim_flow_sample_wall(). Either array may be null. Collective.
 */
HEJIIM_API hejiim_status hejiim_flow_find_wall_events(hejiim_flow *flow, int body,
                                                      hejiim_wall_event event, size_t capacity,
                                                      double *x, double *y, size_t *found);

#ifdef __cplusplus
}
#endif

#endif
