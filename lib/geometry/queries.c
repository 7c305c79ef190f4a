/* What a user may ask of a shape. */
#include "geometry/shape.h"

enum { MAX_SAMPLES = 100000000 };

static void store(double pair[2], hj_point p)
{
    if (pair) {
        pair[0] = p.x;
        pair[1] = p.y;
    }
}

hejiim_status hejiim_interface_find_nearest(const hejiim_interface *shape, double x, double y,
                                            double *distance, double point[2], double normal[2])
{
    HJ_NOT_NULL(shape);
    HJ_FINITE(x);
    HJ_FINITE(y);
    hj_foot foot;
    HJ_TRY(hj_shape_nearest(shape, (hj_point){x, y}, &foot));
    HJ_OUTPUT(distance, foot.distance);
    store(point, foot.point);
    store(normal, foot.normal);
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_get_moments(const hejiim_interface *shape, double *area,
                                           double centroid[2], double *polar_moment)
{
    HJ_NOT_NULL(shape);
    HJ_OUTPUT(area, shape->area);
    store(centroid, shape->centroid);
    HJ_OUTPUT(polar_moment, shape->polar_moment);
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_get_bounds(const hejiim_interface *shape, double bounds[4])
{
    HJ_NOT_NULL(shape);
    HJ_NOT_NULL(bounds);
    for (int k = 0; k < 4; k++)
        bounds[k] = shape->bounds[k];
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_get_loop_count(const hejiim_interface *shape, int *count)
{
    HJ_NOT_NULL(shape);
    HJ_NOT_NULL(count);
    *count = 0;
    for (int k = 0; k < shape->curve.pieces.count; k++)
        *count += shape->curve.pieces.at[k].closes;
    return HEJIIM_OK;
}

static hejiim_status find_loop(const hejiim_interface *shape, int loop, const hj_piece **first)
{
    int count;
    HJ_TRY(hejiim_interface_get_loop_count(shape, &count));
    HJ_REQUIRE(loop >= 0 && loop < count, "loop is %d; the shape's loops are 0 to %d", loop,
               count - 1);
    for (*first = shape->curve.pieces.at; loop > 0; ++*first)
        loop -= (*first)->closes;
    return HEJIIM_OK;
}

static double loop_length(const hj_piece *piece)
{
    double length = hj_piece_length(piece, 1);
    while (!piece->closes)
        length += hj_piece_length(++piece, 1);
    return length;
}

hejiim_status hejiim_interface_get_loop_length(const hejiim_interface *shape, int loop,
                                               double *length)
{
    HJ_NOT_NULL(shape);
    HJ_NOT_NULL(length);
    const hj_piece *first;
    HJ_TRY(find_loop(shape, loop, &first));
    *length = loop_length(first);
    return HEJIIM_OK;
}

/* The point at an arc length from the piece's start, by Newton's method. */
static hj_jet at_length(const hj_piece *piece, double arc)
{
    double t = arc / hj_point_length(piece->c[1]) - 1, step = 1;
    for (int iteration = 0; iteration < 8 && fabs(step) > 1e-8; iteration++) {
        step = (arc - hj_piece_length(piece, t)) / hj_point_length(hj_piece_at(piece, t).velocity);
        t += step;
    }
    return hj_piece_at(piece, t);
}

hejiim_status hejiim_interface_sample_loop(const hejiim_interface *shape, int loop, size_t count,
                                           double *x, double *y, double *normal_x, double *normal_y)
{
    HJ_NOT_NULL(shape);
    HJ_REQUIRE(count >= 1 && count <= MAX_SAMPLES, "%s: count is %zu; it must be from 1 to %d",
               __func__, count, MAX_SAMPLES);
    const hj_piece *piece;
    HJ_TRY(find_loop(shape, loop, &piece));
    const double length = loop_length(piece), slack = 1e-13 * length;
    double passed = 0, current = hj_piece_length(piece, 1);
    for (size_t k = 0; k < count; k++) {
        const double arc = length * k / count;
        while (!piece->closes && arc >= passed + current - slack) {
            passed += current;
            current = hj_piece_length(++piece, 1);
        }
        const bool at_joint = arc <= passed + slack;
        const hj_jet at = at_joint ? piece->start : at_length(piece, arc - passed);
        const hj_point normal =
            at_joint ? hj_curve_joint_normal(piece) : hj_point_normal(at.velocity);
        HJ_OUTPUT(x ? &x[k] : NULL, at.point.x);
        HJ_OUTPUT(y ? &y[k] : NULL, at.point.y);
        HJ_OUTPUT(normal_x ? &normal_x[k] : NULL, normal.x);
        HJ_OUTPUT(normal_y ? &normal_y[k] : NULL, normal.y);
    }
    return HEJIIM_OK;
}
