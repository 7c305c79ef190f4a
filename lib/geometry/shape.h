/* What the rest of the library may ask of an interface, whatever its kind. */
#ifndef HJ_SHAPE_H
#define HJ_SHAPE_H

#include <hejiim/interface.h>

#include "base/memory.h"

typedef struct hj_point {
    double x, y;
} hj_point;

/* The point of a curve that is nearest to a given one, or where a segment meets it. */
typedef struct hj_foot {
    double distance; /* nearest: signed, negative inside; crossing: the fraction of the segment */
    hj_point point;
    hj_point normal; /* of unit length, outwards; off a corner, along the line to the corner */
} hj_foot;

typedef struct hj_shape_kind {
    /*
     * The distance is the true one, which a caller may rely on to skip points. It is continuous,
     * and as smooth as the curve allows.
     */
    hejiim_status (*nearest)(const hejiim_interface *shape, hj_point p, hj_foot *foot);

    /* The first meeting on the way from a to b, however thin the part; distance < 0 if none. */
    hejiim_status (*cross)(const hejiim_interface *shape, hj_point a, hj_point b, hj_foot *foot);

    /* Frees what the kind holds beyond its own struct. May be null. */
    void (*release)(hejiim_interface *shape);
} hj_shape_kind;

/* The first member of each kind's struct. */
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
};

hejiim_interface *hj_shape_retain(hejiim_interface *shape);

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
