/* Making a shape from its curve, and from another shape. */
#include "geometry/shape.h"

#include <stdlib.h>
#include <string.h>

static hejiim_status nearest(const hejiim_interface *shape, hj_point p, hj_foot *foot)
{
    hj_curve_nearest(&shape->curve, p, foot);
    return HEJIIM_OK;
}

static hejiim_status cross(const hejiim_interface *shape, hj_point a, hj_point b, hj_foot *foot)
{
    hj_curve_cross(&shape->curve, a, b, foot);
    return HEJIIM_OK;
}

static void find_range(const hj_curve *curve, hj_point direction, double range[2])
{
    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (int k = 0; k < curve->pieces.count; k++) {
        hj_polynomial f;
        hj_roots turns;
        hj_piece_project(&curve->pieces.at[k], (hj_point){0, 0}, direction, &f);
        hj_polynomial_turns(&f, &turns);
        turns.at[turns.count++] = -1;
        for (int i = 0; i < turns.count; i++) {
            range[0] = fmin(range[0], hj_polynomial_value(&f, turns.at[i]));
            range[1] = fmax(range[1], hj_polynomial_value(&f, turns.at[i]));
        }
    }
}

/* One loop that never turns right. */
static bool is_convex(const hj_curve *curve)
{
    for (int k = 0; k < curve->pieces.count; k++) {
        const hj_piece *piece = &curve->pieces.at[k];
        if (piece->closes && k + 1 < curve->pieces.count)
            return false;
        hj_point before = piece->arriving;
        for (int i = -4; i <= 4; i++) {
            const hj_point tangent = hj_piece_at(piece, i / 4.0).velocity;
            if (hj_point_turn(before, tangent) < -1e-9)
                return false;
            before = tangent;
        }
    }
    return true;
}

static hejiim_status measure(hejiim_interface *shape)
{
    const hj_curve *curve = &shape->curve;
    double *bounds = shape->bounds, moments[4] = {0};
    find_range(curve, (hj_point){1, 0}, bounds);
    find_range(curve, (hj_point){0, 1}, bounds + 2);
    const hj_point middle = {(bounds[0] + bounds[1]) / 2, (bounds[2] + bounds[3]) / 2};
    const double size = hypot(bounds[1] - bounds[0], bounds[3] - bounds[2]);
    for (int k = 0; k < curve->pieces.count; k++) {
        const hj_piece *piece = &curve->pieces.at[k];
        const hj_piece seam = hj_piece_line(hj_piece_at(piece, 1).point, piece->end.point);
        hj_piece_add_moments(piece, middle, moments);
        hj_piece_add_moments(&seam, middle, moments);
    }
    HJ_REQUIRE(size > 1 / HJ_HUGE && size < 10 * HJ_HUGE && fabs(moments[0]) > size * curve->touch,
               "the shape at (%g, %g), %g across, is too small, thin or large to be held there",
               middle.x, middle.y, size);

    const hj_point offset = {moments[1] / moments[0], moments[2] / moments[0]};
    shape->unbounded = moments[0] < 0;
    shape->area = fabs(moments[0]);
    shape->centroid = hj_point_step(middle, 1, offset);
    shape->polar_moment = fabs(moments[3]) - shape->area * hj_point_dot(offset, offset);
    shape->convex = !shape->unbounded && is_convex(curve);
    return HEJIIM_OK;
}

static hejiim_status adopt(hj_curve *curve, hejiim_interface **shape)
{
    static const hj_shape_kind kind = {.nearest = nearest, .cross = cross};
    HJ_TRY(hj_curve_finish(curve));
    hejiim_interface measured = {.kind = &kind, .references = 1, .curve = *curve}, *made;
    HJ_TRY(measure(&measured));
    HJ_NEW(made);
    *made = measured;
    *shape = made;
    return HEJIIM_OK;
}

hejiim_status hj_shape_from_curve(hejiim_status built, hj_curve *curve, hejiim_interface **shape)
{
    const hejiim_status status = built == HEJIIM_OK ? adopt(curve, shape) : built;
    if (status != HEJIIM_OK)
        hj_curve_free(curve);
    return status;
}

static hj_point turned(hj_point p, hj_point by)
{
    return (hj_point){by.x * p.x - by.y * p.y, by.y * p.x + by.x * p.y};
}

void hj_shape_place(hj_curve *curve, double angle, double scale, hj_point shift)
{
    const hj_point by = {scale * cos(angle), scale * sin(angle)};
    curve->leeway *= scale;
    for (int k = 0; k < curve->pieces.count; k++) {
        hj_piece *piece = &curve->pieces.at[k];
        for (int i = 0; i <= piece->degree; i++)
            piece->c[i] = turned(piece->c[i], by);
        piece->c[0] = hj_point_step(piece->c[0], 1, shift);
    }
}

static hejiim_status copy_pieces(const hj_curve *from, hj_curve *to)
{
    HJ_RESERVE(to->pieces, from->pieces.count);
    to->pieces.count = from->pieces.count;
    to->leeway = from->leeway;
    memcpy(to->pieces.at, from->pieces.at, from->pieces.count * sizeof(hj_piece));
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_create_complement(const hejiim_interface *original,
                                                 hejiim_interface **shape)
{
    HJ_NOT_NULL(original);
    HJ_NOT_NULL(shape);
    hj_curve curve = {0};
    HJ_TRY(copy_pieces(&original->curve, &curve));
    hj_curve_reverse(&curve);
    HJ_TRY(hj_shape_from_curve(HEJIIM_OK, &curve, shape));
    if (original->circular)
        hj_shape_set_circle(*shape, original->centroid, original->radius);
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_create_placed(const hejiim_interface *original, double x, double y,
                                             double angle, double scale, hejiim_interface **shape)
{
    HJ_NOT_NULL(original);
    HJ_NOT_NULL(shape);
    HJ_FINITE(x);
    HJ_FINITE(y);
    HJ_FINITE(angle);
    HJ_POSITIVE(scale);
    hj_curve curve = {0};
    HJ_TRY(copy_pieces(&original->curve, &curve));
    hj_shape_place(&curve, angle, scale, (hj_point){x, y});
    HJ_TRY(hj_shape_from_curve(HEJIIM_OK, &curve, shape));
    if (original->circular) {
        const hj_point centre = turned(original->centroid, (hj_point){cos(angle), sin(angle)});
        hj_shape_set_circle(*shape, hj_point_step((hj_point){x, y}, scale, centre),
                            scale * original->radius);
    }
    return HEJIIM_OK;
}

hejiim_interface *hj_shape_retain(const hejiim_interface *shape)
{
    hejiim_interface *shared = (hejiim_interface *)shape;
    shared->references++;
    return shared;
}

void hejiim_interface_destroy(hejiim_interface **shape)
{
    if (!shape || !*shape)
        return;
    hejiim_interface *self = *shape;
    *shape = NULL;
    if (--self->references > 0)
        return;
    hj_curve_free(&self->curve);
    free(self);
}
