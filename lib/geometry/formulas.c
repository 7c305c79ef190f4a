/* The shapes that have a formula. Each is built about the origin, where round-off is least. */
#include "geometry/shape.h"

#include <string.h>

enum { MAX_SPIKES = 1000 };

/* Adds a closed path over 0 <= θ <= 2π in equal arcs, which keeps its symmetries. */
static hejiim_status add_round(hj_curve *curve, hj_path_fn path, const void *context, int arcs,
                               double size)
{
    for (int k = 0; k < arcs; k++)
        HJ_TRY(hj_curve_add_path(curve, path, context, 2 * M_PI * k / arcs,
                                 2 * M_PI * (k + 1) / arcs, size));
    hj_curve_close(curve);
    return HEJIIM_OK;
}

static hj_point ellipse_at(const void *context, double angle)
{
    const hj_point *axes = context;
    return (hj_point){axes->x * cos(angle), axes->y * sin(angle)};
}

static hejiim_status make_ellipse(hj_point centre, hj_point axes, double angle,
                                  hejiim_interface **shape)
{
    hj_curve curve = {0};
    const hejiim_status built = add_round(&curve, ellipse_at, &axes, 4, fmax(axes.x, axes.y));
    hj_shape_place(&curve, angle, 1, centre);
    HJ_TRY(hj_shape_from_curve(built, &curve, shape));
    if (axes.x == axes.y)
        hj_shape_set_circle(*shape, centre, axes.x);
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_create_circle(double x, double y, double radius,
                                             hejiim_interface **shape)
{
    HJ_NOT_NULL(shape);
    HJ_FINITE(x);
    HJ_FINITE(y);
    HJ_POSITIVE(radius);
    return make_ellipse((hj_point){x, y}, (hj_point){radius, radius}, 0, shape);
}

hejiim_status hejiim_interface_create_ellipse(double x, double y, double a, double b, double angle,
                                              hejiim_interface **shape)
{
    HJ_NOT_NULL(shape);
    HJ_FINITE(x);
    HJ_FINITE(y);
    HJ_POSITIVE(a);
    HJ_POSITIVE(b);
    HJ_FINITE(angle);
    HJ_REQUIRE(a <= 1e6 * b && b <= 1e6 * a,
               "%s: the semi-axes are %g and %g; their ratio must be at most 1e6", __func__, a, b);
    return make_ellipse((hj_point){x, y}, (hj_point){a, b}, angle, shape);
}

typedef struct {
    double radius, height;
    int spikes;
} cactus;

static hj_point cactus_at(const void *context, double angle)
{
    const cactus *c = context;
    const double r = c->radius + c->height * sin(c->spikes * angle);
    return (hj_point){r * cos(angle), r * sin(angle)};
}

hejiim_status hejiim_interface_create_cactus(double x, double y, double radius, double height,
                                             int spikes, hejiim_interface **shape)
{
    HJ_NOT_NULL(shape);
    HJ_FINITE(x);
    HJ_FINITE(y);
    HJ_POSITIVE(radius);
    HJ_REQUIRE(fabs(height) < radius, "%s: height is %g; it must be less than the radius, %g",
               __func__, height, radius);
    HJ_REQUIRE(spikes >= 0 && spikes <= MAX_SPIKES, "%s: spikes is %d; it must be from 0 to %d",
               __func__, spikes, MAX_SPIKES);
    if (spikes == 0 || height == 0)
        return hejiim_interface_create_circle(x, y, radius, shape);
    hj_curve curve = {0};
    const hejiim_status built =
        add_round(&curve, cactus_at, &(cactus){radius, height, spikes}, 4 * spikes, radius);
    hj_shape_place(&curve, 0, 1, (hj_point){x, y});
    return hj_shape_from_curve(built, &curve, shape);
}

static hejiim_status add_rectangle(hj_curve *curve, double x, double y)
{
    const hj_point corners[4] = {{x, -y}, {x, y}, {-x, y}, {-x, -y}};
    for (int k = 0; k < 4; k++)
        HJ_APPEND(curve->pieces, hj_piece_line(corners[k], corners[(k + 1) % 4]));
    hj_curve_close(curve);
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_create_rectangle(double x, double y, double width, double height,
                                                hejiim_interface **shape)
{
    HJ_NOT_NULL(shape);
    HJ_FINITE(x);
    HJ_FINITE(y);
    HJ_POSITIVE(width);
    HJ_POSITIVE(height);
    hj_curve curve = {0};
    const hejiim_status built = add_rectangle(&curve, width / 2, height / 2);
    hj_shape_place(&curve, 0, 1, (hj_point){x, y});
    return hj_shape_from_curve(built, &curve, shape);
}

typedef struct {
    double camber, crest, thickness;
} naca;

/* With x = s² the nose is smooth in s, which runs from -1 over the top to 1. */
static hj_point naca_at(const void *context, double s)
{
    const naca *n = context;
    const double x = s * s;
    const double half = -5 * n->thickness * s *
                        (0.2969 + fabs(s) * (-0.1260 + x * (-0.3516 + x * (0.2843 - x * 0.1036))));
    const double run = x < n->crest ? n->crest : 1 - n->crest, u = (x - n->crest) / run;
    const hj_point down = hj_point_normal((hj_point){1, -2 * n->camber * u / run});
    return hj_point_step((hj_point){x, n->camber * (1 - u * u)}, -half, down);
}

static hejiim_status add_naca(hj_curve *curve, const naca *section)
{
    const double crest = sqrt(section->crest), breaks[5] = {-1, -crest, 0, crest, 1};
    for (int k = 0; k < 4; k++)
        HJ_TRY(hj_curve_add_path(curve, naca_at, section, breaks[k], breaks[k + 1], 1));
    hj_curve_close(curve);
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_create_naca(const char *digits, hejiim_interface **shape)
{
    HJ_NOT_NULL(digits);
    HJ_NOT_NULL(shape);
    HJ_REQUIRE(strspn(digits, "0123456789") == 4 && !digits[4],
               "%s: digits must be four digits, such as \"2412\"", __func__);
    naca section = {(digits[0] - '0') / 100.0, (digits[1] - '0') / 10.0,
                    (digits[2] - '0') / 10.0 + (digits[3] - '0') / 100.0};
    HJ_REQUIRE(section.thickness > 0, "%s: NACA %s has no thickness", __func__, digits);
    HJ_REQUIRE(section.camber == 0 || section.crest > 0,
               "%s: NACA %s has camber, so its second digit cannot be 0", __func__, digits);
    if (section.camber == 0)
        section.crest = 0.25;
    /* The lower side folds over where it lies beyond the camber line's centre of curvature. */
    const double run = fmin(section.crest, 1 - section.crest), s = sqrt(section.crest);
    const double half = (naca_at(&section, -s).y - naca_at(&section, s).y) / 2;
    HJ_REQUIRE(2 * section.camber * half < run * run,
               "%s: NACA %s is too thick for its camber; its lower side folds over", __func__,
               digits);
    hj_curve curve = {0};
    return hj_shape_from_curve(add_naca(&curve, &section), &curve, shape);
}
