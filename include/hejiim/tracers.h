/** @file
 * Particles that a flow carries: streaklines and pathlines.
 *
 * Tracers move whenever their flow takes a step, with no call of their own, and never change it.
 * Their paths are of second order in time, and a step that crosses over a cell is split into stages
 * for them. A particle never enters a body or crosses a wall of the box, and is dropped when it
 * leaves by an inlet or the outlet. Every rank holds every particle.
 */
#ifndef HEJIIM_TRACERS_H
#define HEJIIM_TRACERS_H

#include <hejiim/flow.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Release points, and the particles that have come from them. */
typedef struct hejiim_tracers hejiim_tracers;

/** Creates tracers with no release point, before or after the flow's start. */
HEJIIM_API hejiim_status hejiim_tracers_create(hejiim_flow *flow, hejiim_tracers **tracers);

/** Releases the handle and clears it. Accepts null. Collective. */
HEJIIM_API void hejiim_tracers_destroy(hejiim_tracers **tracers);

/**
 * Adds a fixed release point. It releases a particle as the next step begins, and then one for each
 * `interval` of time, as a step or one of its stages begins: 0 means every step, and INFINITY only
 * once, for a pathline. It releases none while a moving body covers it. Sources are numbered from 0
 * in the order they are added; source, which may be null, receives the number.
 * HEJIIM_ERROR_OUTSIDE, or HEJIIM_ERROR_IN_BODY for a point in or on a body as it is now (as drawn,
 * before the start).
 */
HEJIIM_API hejiim_status hejiim_tracers_add_source(hejiim_tracers *tracers, double x, double y,
                                                   double interval, int *source);

/**
 * Drops particles older than this positive time, from the next step on, which bounds their cost
 * where they circle for ever. The default is INFINITY.
 */
HEJIIM_API hejiim_status hejiim_tracers_set_lifetime(hejiim_tracers *tracers, double lifetime);

/** The number of sources. */
HEJIIM_API hejiim_status hejiim_tracers_get_source_count(const hejiim_tracers *tracers, int *count);

/** The number of a source's particles that are in the flow now. */
HEJIIM_API hejiim_status hejiim_tracers_get_count(const hejiim_tracers *tracers, int source,
                                                  size_t *count);

/**
 * Copies a source's streakline, oldest particle first: where each is and when it was released.
 * count must be that of hejiim_tracers_get_count(). Any array may be null.
 */
HEJIIM_API hejiim_status hejiim_tracers_get_streakline(const hejiim_tracers *tracers, int source,
                                                       size_t count, double *x, double *y,
                                                       double *released);

#ifdef __cplusplus
}
#endif

#endif
