/* Fields at lists of points, and the points of a wall. Every rank passes the same points. */
#ifndef HJ_PROBE_H
#define HJ_PROBE_H

#include <hejiim/probe.h>

#include "measure/stencil.h"

enum { HJ_MOST_PROBES = 100000000 };

/* HEJIIM_ERROR_OUTSIDE, calling the point `what`, unless it is in the box. */
hejiim_status hj_check_in_box(const hejiim_grid *grid, const char *what, hj_point p);

/* As that, and HEJIIM_ERROR_IN_BODY unless it is in the fluid. */
hejiim_status hj_check_in_fluid(const hejiim_flow *flow, const char *what, hj_point p);

/* The body that a point is in, or is within `margin` cells of; or −1. */
hejiim_status hj_body_at(const hejiim_flow *flow, hj_point p, double margin, int *body);

/* Collective. Starts the flow, and checks a user's arrays and that their points are in the fluid.
 */
hejiim_status hj_probe_check(hejiim_flow *flow, size_t count, const double *x, const double *y,
                             const double *values);

/* Collective. A field with fresh halos, at points of the fluid. */
hejiim_status hj_probe(const hejiim_flow *flow, hj_quantity quantity, const double *field,
                       size_t count, const double *x, const double *y, double *values);

/* Collective. As that, for one of the flow's own fields. */
hejiim_status hj_probe_flow(hejiim_flow *flow, hejiim_field field, size_t count, const double *x,
                            const double *y, double *values);

/* Even points around a wall as it is now. Starts zeroed; free the arena whatever happens. */
typedef struct hj_surface {
    hj_arena arena;
    size_t count;
    double *x, *y, *shear;
} hj_surface;

/* Collective. Checks the body and the count, starts the flow, and finds the points. */
hejiim_status hj_surface_place(hejiim_flow *flow, int body, size_t count, hj_surface *surface);

/* Collective. The load of the shear stress on a body, by freedom. */
hejiim_status hj_surface_viscous_load(hejiim_flow *flow, int body, double load[HJ_FREEDOMS]);

#endif
