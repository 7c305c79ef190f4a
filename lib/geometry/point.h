/* Points and vectors of the plane. */
#ifndef HJ_POINT_H
#define HJ_POINT_H

#include <math.h>

typedef struct hj_point {
    double x, y;
} hj_point;

static inline hj_point hj_point_minus(hj_point a, hj_point b)
{
    return (hj_point){a.x - b.x, a.y - b.y};
}

static inline hj_point hj_point_times(hj_point a, double factor)
{
    return (hj_point){factor * a.x, factor * a.y};
}

/* a + t d */
static inline hj_point hj_point_step(hj_point a, double t, hj_point d)
{
    return (hj_point){a.x + t * d.x, a.y + t * d.y};
}

static inline double hj_point_dot(hj_point a, hj_point b)
{
    return a.x * b.x + a.y * b.y;
}

/* Positive if b points to the left of a. */
static inline double hj_point_wedge(hj_point a, hj_point b)
{
    return a.x * b.y - a.y * b.x;
}

static inline double hj_point_length(hj_point a)
{
    return sqrt(hj_point_dot(a, a));
}

static inline double hj_point_distance(hj_point a, hj_point b)
{
    return hj_point_length(hj_point_minus(a, b));
}

/* The direction of a; that of x if a is zero. */
static inline hj_point hj_point_unit(hj_point a)
{
    const double length = hj_point_length(a);
    return length > 0 ? (hj_point){a.x / length, a.y / length} : (hj_point){1, 0};
}

/* The unit vector to the right of a tangent: outwards, since the inside is on a curve's left. */
static inline hj_point hj_point_normal(hj_point tangent)
{
    return hj_point_unit((hj_point){tangent.y, -tangent.x});
}

/* The angle from a to b, from -π to π. */
static inline double hj_point_turn(hj_point a, hj_point b)
{
    return atan2(hj_point_wedge(a, b), hj_point_dot(a, b));
}

#endif
