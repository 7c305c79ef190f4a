/* The commonest shape is searched in closed form. */
#include "geometry/shape.h"

static hj_point normal_at(const hejiim_interface *shape, hj_point from_centre)
{
    return hj_point_times(hj_point_unit(from_centre), shape->unbounded ? -1 : 1);
}

static hejiim_status nearest(const hejiim_interface *shape, hj_point p, hj_foot *foot)
{
    const hj_point d = hj_point_minus(p, shape->centroid), n = hj_point_unit(d);
    const double side = shape->unbounded ? -1 : 1;
    *foot = (hj_foot){side * (hj_point_length(d) - shape->radius),
                      hj_point_step(shape->centroid, shape->radius, n), hj_point_times(n, side)};
    return HEJIIM_OK;
}

static bool touches(const hejiim_interface *shape, hj_point from_centre)
{
    return fabs(hj_point_length(from_centre) - shape->radius) <= shape->curve.touch;
}

/* The first s from 0 to 1 at which p + s d, measured from the centre, is on the circle; or -1. */
static double first_meeting(const hejiim_interface *shape, hj_point p, hj_point d)
{
    if (touches(shape, p))
        return 0;
    const double dd = hj_point_dot(d, d), pd = hj_point_dot(p, d);
    const double excess = hj_point_dot(p, p) - shape->radius * shape->radius;
    const double discriminant = pd * pd - dd * excess;
    if (discriminant > 0) {
        /* This form of the two roots suffers no cancellation. */
        const double q = -(pd + copysign(sqrt(discriminant), pd));
        const double s = excess / q >= 0 ? excess / q : q / dd;
        if (s >= 0 && s <= 1)
            return s;
    } else if (pd < 0 && -pd <= dd && touches(shape, hj_point_step(p, -pd / dd, d))) {
        return -pd / dd;
    }
    return touches(shape, hj_point_step(p, 1, d)) ? 1 : -1;
}

static hejiim_status cross(const hejiim_interface *shape, hj_point a, hj_point b, hj_foot *foot)
{
    const hj_point p = hj_point_minus(a, shape->centroid), d = hj_point_minus(b, a);
    const double s = first_meeting(shape, p, d);
    foot->distance = -1;
    if (s >= 0)
        *foot = (hj_foot){s, hj_point_step(a, s, d), normal_at(shape, hj_point_step(p, s, d))};
    return HEJIIM_OK;
}

void hj_shape_set_circle(hejiim_interface *shape, hj_point centre, double radius)
{
    static const hj_shape_kind kind = {.nearest = nearest, .cross = cross};
    shape->kind = &kind;
    shape->circular = true;
    shape->radius = radius;
    shape->centroid = centre;
    shape->area = M_PI * radius * radius;
    shape->polar_moment = shape->area * radius * radius / 2;
    shape->bounds[0] = centre.x - radius;
    shape->bounds[1] = centre.x + radius;
    shape->bounds[2] = centre.y - radius;
    shape->bounds[3] = centre.y + radius;
}
