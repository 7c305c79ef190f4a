/** @file
 * Closed curves, as level sets that are negative inside: material interfaces and bodies' walls.
 *
 * An interface never changes once made, belongs to no grid, and needs no MPI. Angles are in
 * radians, anticlockwise. Rectangles given as arrays are {x0, x1, y0, y1}. A null, non-finite or
 * out-of-range argument gives HEJIIM_ERROR_ARGUMENT.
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

/** An ellipse about (x, y), with semi-axis a at the given angle to the x axis and b across it. */
HEJIIM_API hejiim_status hejiim_interface_create_ellipse(double x, double y, double a, double b,
                                                         double angle, hejiim_interface **shape);

/**
 * The cactus, or star, r = radius + height sin(spikes θ) about (x, y). The height may have either
 * sign and is less than the radius in size; there are at most 1000 spikes.
 */
HEJIIM_API hejiim_status hejiim_interface_create_cactus(double x, double y, double radius,
                                                        double height, int spikes,
                                                        hejiim_interface **shape);

/** A rectangle about (x, y), with its width along x. */
HEJIIM_API hejiim_status hejiim_interface_create_rectangle(double x, double y, double width,
                                                           double height, hejiim_interface **shape);

/**
 * A NACA four-digit section, such as "2412", with its nose at (0, 0) and a closed, sharp tail at
 * (1, 0): the last coefficient of the thickness is -0.1036.
 */
HEJIIM_API hejiim_status hejiim_interface_create_naca(const char *digits, hejiim_interface **shape);

/**
 * The curve on which a function is zero; the inside is where it is negative. The function need not
 * be a distance. The curve may have corners and several loops, and the inside may be the part that
 * reaches to infinity. A smooth curve is followed to round-off.
 *
 * All loops must lie within `bounds`; parts and gaps under 1/500 of them may be missed. The
 * function is called with t = 0, up to 1% beyond the bounds, and only during this call.
 * HEJIIM_ERROR_GEOMETRY if there is no curve or it leaves the bounds; HEJIIM_ERROR_CALLBACK if the
 * function fails.
 */
HEJIIM_API hejiim_status hejiim_interface_create_function(hejiim_scalar_fn level_set, void *context,
                                                          const double bounds[4],
                                                          hejiim_interface **shape);

/**
 * The smooth closed curve through 3 to 100000 points, which go once round it in either direction;
 * the first may be repeated at the end. It has a corner at each point whose `is_corner` is not
 * zero, and is straight between two such points in a row. If `is_corner` is null, corners are found
 * where the points turn sharply, or far more than their neighbours, but not at a round nose; eight
 * points or fewer make a polygon. Where a thin part would make the curve cross itself, its sides
 * are straight, and two straight sides meet at a corner.
 *
 * A thin tail whose sides cross through rounding, by up to 1e-4 of the shape's size, is cut off at
 * the crossing. Any other crossing is HEJIIM_ERROR_ARGUMENT.
 */
HEJIIM_API hejiim_status hejiim_interface_create_curve(size_t count, const double *x,
                                                       const double *y, const int *is_corner,
                                                       hejiim_interface **shape);

/**
 * All that is inside either shape. They may overlap, touch, share edges or lie apart; only the
 * exposed parts of their curves remain. HEJIIM_ERROR_GEOMETRY if none does.
 */
HEJIIM_API hejiim_status hejiim_interface_create_union(const hejiim_interface *a,
                                                       const hejiim_interface *b,
                                                       hejiim_interface **shape);

/** The same curve with inside and outside swapped, such as the wall around a circular vessel. */
HEJIIM_API hejiim_status hejiim_interface_create_complement(const hejiim_interface *original,
                                                            hejiim_interface **shape);

/**
 * A copy that is scaled by a positive factor and turned, both about the origin, and then moved by
 * (x, y). A section meets a stream along +x at a positive incidence when the angle is negative.
 */
HEJIIM_API hejiim_status hejiim_interface_create_placed(const hejiim_interface *original, double x,
                                                        double y, double angle, double scale,
                                                        hejiim_interface **shape);

/**
 * The distance from (x, y) to the curve, negative inside; the nearest point of the curve; and the
 * outward unit normal there, which off a corner lies along the line to (x, y). Any output may be
 * null.
 */
HEJIIM_API hejiim_status hejiim_interface_find_nearest(const hejiim_interface *shape, double x,
                                                       double y, double *distance, double point[2],
                                                       double normal[2]);

/**
 * The area, the centroid, and the integral of the squared distance from the centroid, of the
 * inside; or of the outside, if the inside reaches to infinity. Any output may be null.
 */
HEJIIM_API hejiim_status hejiim_interface_get_moments(const hejiim_interface *shape, double *area,
                                                      double centroid[2], double *polar_moment);

/** The smallest rectangle that holds the curve. */
HEJIIM_API hejiim_status hejiim_interface_get_bounds(const hejiim_interface *shape,
                                                     double bounds[4]);

/** The number of closed loops in the curve; they are numbered from 0. */
HEJIIM_API hejiim_status hejiim_interface_get_loop_count(const hejiim_interface *shape, int *count);

/** The arc length of one loop. */
HEJIIM_API hejiim_status hejiim_interface_get_loop_length(const hejiim_interface *shape, int loop,
                                                          double *length);

/**
 * Fills arrays with `count` points of a loop and their outward unit normals. The points are evenly
 * spaced in arc length and have the inside on their left; the first is not repeated. It is at θ = 0
 * of a circle, ellipse or cactus, and at the tail of a NACA section. The normal at a corner is
 * midway between its sides'. Any array may be null.
 */
HEJIIM_API hejiim_status hejiim_interface_sample_loop(const hejiim_interface *shape, int loop,
                                                      size_t count, double *x, double *y,
                                                      double *normal_x, double *normal_y);

/** Releases the handle and clears it. Accepts null. */
HEJIIM_API void hejiim_interface_destroy(hejiim_interface **shape);

#ifdef __cplusplus
}
#endif

#endif
