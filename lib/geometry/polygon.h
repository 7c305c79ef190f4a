/* The closed polygon of a user's points, on its way to becoming a curve. */
#ifndef HJ_POLYGON_H
#define HJ_POLYGON_H

#include "geometry/shape.h"

enum { HJ_POLYGON_MAX_POINTS = 100000 };

typedef struct hj_vertex {
    hj_point point;
    int label; /* its number in messages */
    bool corner;
} hj_vertex;

/* Side k runs from vertex k to the next. */
typedef HJ_LIST(hj_vertex) hj_polygon;

/* Counts round the polygon, once in either direction. */
static inline hj_vertex *hj_polygon_vertex(const hj_polygon *polygon, int k)
{
    return &polygon->at[k < 0 ? k + polygon->count : k < polygon->count ? k : k - polygon->count];
}

static inline hj_point hj_polygon_side(const hj_polygon *polygon, int k)
{
    return hj_point_minus(hj_polygon_vertex(polygon, k + 1)->point,
                          hj_polygon_vertex(polygon, k)->point);
}

/* Positive if it runs anticlockwise. */
double hj_polygon_area(const hj_polygon *polygon);

/* The diagonal of its bounds. */
double hj_polygon_size(const hj_polygon *polygon);

/* Drops each vertex that repeats the one before it, and a last one that repeats the first. */
void hj_polygon_drop_repeats(hj_polygon *polygon);

/* Two sides that meet, though they are not neighbours. */
typedef struct hj_contact {
    int first, second; /* first < second */
    hj_point point;
} hj_contact;

typedef HJ_LIST(hj_contact) hj_contacts;

/* Refills the list. It stops at a thousand or so, which is enough to call the polygon tangled. */
hejiim_status hj_polygon_find_contacts(const hj_polygon *polygon, hj_contacts *contacts);

/*
 * Cuts off the slivers that rounded coordinates leave where two sides cross at a thin tail, and
 * refuses any other crossing. The message calls a label a `noun`, such as "point" or "line".
 */
hejiim_status hj_polygon_untangle(hj_polygon *polygon, const char *noun);

/* The smooth shape through a polygon, which is tidied in place. Corners are given or found. */
hejiim_status hj_shape_from_polygon(hj_polygon *polygon, bool find_corners, const char *noun,
                                    hejiim_interface **shape);

#endif
