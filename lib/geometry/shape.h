/* What the rest of the library may ask of an interface, whatever its kind. */
#ifndef HJ_SHAPE_H
#define HJ_SHAPE_H

#include <hejiim/interface.h>

#include "geometry/curve.h"

typedef struct hj_shape_kind {
    /*
     * The distance is the true one, which a caller may rely on to skip points. It is continuous,
     * and as smooth as the curve allows.
     */
    hejiim_status (*nearest)(const hejiim_interface *shape, hj_point p, hj_foot *foot);

    /*
     * The first meeting on the way from a to b, however thin the part; distance < 0 if none. To
     * touch within round-off is to meet: at either end, at a tangent, at a corner or along an edge.
     */
    hejiim_status (*cross)(const hejiim_interface *shape, hj_point a, hj_point b, hj_foot *foot);
} hj_shape_kind;

struct hejiim_interface {
    const hj_shape_kind *kind;
    int references;
    double bounds[4]; /* of the curve itself */
    bool unbounded;   /* a complement: the inside is everything beyond the curve */
    bool circular;    /* turning it about the centroid changes nothing */
    bool convex;      /* the inside is */
    /* Of the region that the curve encloses: */
    double area;
    hj_point centroid;
    double polar_moment; /* about the centroid */
    double radius;       /* if circular */
    hj_curve curve;
};

/*
 * Ends the making of a shape. If `built` is HEJIIM_OK, the shape takes over the curve's closed
 * loops; on any failure they are freed.
 */
hejiim_status hj_shape_from_curve(hejiim_status built, hj_curve *curve, hejiim_interface **shape);

/* Turns the loops about the origin, scales them, then moves them. */
void hj_shape_place(hj_curve *curve, double angle, double scale, hj_point shift);

/* Gives a shape that is known to be this circle its exact figures and closed-form searches. */
void hj_shape_set_circle(hejiim_interface *shape, hj_point centre, double radius);

/* Another handle to the shape. The count of handles is no part of what const protects. */
hejiim_interface *hj_shape_retain(const hejiim_interface *shape);

/* The longer edge of the bounds. */
static inline double hj_shape_extent(const hejiim_interface *shape)
{
    const double width = shape->bounds[1] - shape->bounds[0],
                 height = shape->bounds[3] - shape->bounds[2];
    return width > height ? width : height;
}

static inline hejiim_status hj_shape_nearest(const hejiim_interface *shape, hj_point p,
                                             hj_foot *foot)
{
    return shape->kind->nearest(shape, p, foot);
}

static inline hejiim_status hj_shape_cross(const hejiim_interface *shape, hj_point a, hj_point b,
                                           hj_foot *foot)
{
    return shape->kind->cross(shape, a, b, foot);
}

#endif
