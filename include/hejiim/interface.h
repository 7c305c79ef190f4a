/** @file
 * Closed curves, as level sets that are negative inside: material interfaces and bodies' walls.
 *
 * An interface never changes once made, belongs to no grid, and needs no MPI. Angles are in
 * radians, anticlockwise.
 */
#ifndef HEJIIM_INTERFACE_H
#define HEJIIM_INTERFACE_H

#include <hejiim/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A closed curve, or several, with an inside and an outside. */
typedef struct hejiim_interface hejiim_interface;

/** A circle about (x, y). */
HEJIIM_API hejiim_status hejiim_interface_create_circle(double x, double y, double radius,
                                                        hejiim_interface **shape);

/** Releases the handle and clears it. Accepts null. */
HEJIIM_API void hejiim_interface_destroy(hejiim_interface **shape);

#ifdef __cplusplus
}
#endif

#endif
