#include "geometry/shape.h"

#include <math.h>

typedef struct {
    hejiim_interface shape;
    double radius;
} circle;

static hejiim_status nearest(const hejiim_interface *shape, hj_point p, hj_foot *foot)
{
    const double radius = ((const circle *)shape)->radius;
    const hj_point c = shape->centroid, d = {p.x - c.x, p.y - c.y};
    const double r = sqrt(d.x * d.x + d.y * d.y);
    const hj_point n = r > 0 ? (hj_point){d.x / r, d.y / r} : (hj_point){1, 0};
    *foot = (hj_foot){r - radius, {c.x + radius * n.x, c.y + radius * n.y}, n};
    return HEJIIM_OK;
}

static hejiim_status cross(const hejiim_interface *shape, hj_point a, hj_point b, hj_foot *foot)
{
    const double radius = ((const circle *)shape)->radius;
    const hj_point p = {a.x - shape->centroid.x, a.y - shape->centroid.y};
    const hj_point d = {b.x - a.x, b.y - a.y};
    const double dd = d.x * d.x + d.y * d.y, pd = p.x * d.x + p.y * d.y;
    const double excess = p.x * p.x + p.y * p.y - radius * radius;
    const double discriminant = pd * pd - dd * excess;
    foot->distance = -1;
    if (discriminant <= 0)
        return HEJIIM_OK;

    /* This form of the two roots suffers no cancellation. */
    const double q = -(pd + copysign(sqrt(discriminant), pd));
    const double low = fmin(q / dd, excess / q), high = fmax(q / dd, excess / q);
    const double s = low >= 0 ? low : high;
    if (s >= 0 && s <= 1)
        *foot = (hj_foot){s,
                          {a.x + s * d.x, a.y + s * d.y},
                          {(p.x + s * d.x) / radius, (p.y + s * d.y) / radius}};
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_create_circle(double x, double y, double radius,
                                             hejiim_interface **shape)
{
    static const hj_shape_kind kind = {.nearest = nearest, .cross = cross};
    HJ_NOT_NULL(shape);
    HJ_FINITE(x);
    HJ_FINITE(y);
    HJ_POSITIVE(radius);
    circle *made;
    HJ_NEW(made);
    const double area = M_PI * radius * radius;
    made->radius = radius;
    made->shape = (hejiim_interface){.kind = &kind,
                                     .references = 1,
                                     .bounds = {x - radius, x + radius, y - radius, y + radius},
                                     .circular = true,
                                     .convex = true,
                                     .area = area,
                                     .centroid = {x, y},
                                     .polar_moment = area * radius * radius / 2};
    *shape = &made->shape;
    return HEJIIM_OK;
}
