/* Random shapes in random places, against brute force. Each case is seeded by its number. */
#include "support.h"
#include "worse.h"

#include "geometry/shape.h"

#include <stdint.h>
#include <stdio.h>

#ifndef CASES
#define CASES 70
#endif

enum { KINDS = 7, PARTS = 24 };

static uint64_t state;

static double uniform(double low, double high)
{
    state = state * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * ldexp((double)(state >> 11), -53);
}

static hj_point random_point(double reach)
{
    const double x = uniform(-reach, reach);
    return (hj_point){x, uniform(-reach, reach)};
}

static hejiim_status random_curve(hejiim_interface **shape)
{
    double x[40], y[40];
    const int n = (int)uniform(4, 40);
    const double roughness = uniform(0, 0.6);
    for (int k = 0; k < n; k++) {
        const double angle = 2 * M_PI * (k + uniform(0, 0.9)) / n, r = 0.8 - uniform(0, roughness);
        x[k] = r * cos(angle);
        y[k] = r * sin(angle);
    }
    return hejiim_interface_create_curve(n, x, y, NULL, shape);
}

static hejiim_interface *random_shape(int kind)
{
    const double a = uniform(0.3, 0.8), b = uniform(0.01, 0.29), c = uniform(0, 1);
    hejiim_interface *plain = NULL, *other = NULL, *shape = NULL;
    char digits[16];
    snprintf(digits, sizeof digits, "%d4%02d", (int)(7 * c), (int)(100 * b));
    if (kind == 6)
        other = random_shape((int)uniform(0, 6));
    OK(kind == 0   ? hejiim_interface_create_circle(b, c / 4, a, &plain)
       : kind == 1 ? hejiim_interface_create_ellipse(0, 0, a, b, c, &plain)
       : kind == 2 ? hejiim_interface_create_cactus(0, 0, a, b, 1 + (int)(24 * c), &plain)
       : kind == 3 ? hejiim_interface_create_rectangle(0, 0, 2 * a, b, &plain)
       : kind == 4 ? hejiim_interface_create_naca(digits, &plain)
       : kind == 5 ? random_curve(&plain)
                   : hejiim_interface_create_complement(other, &plain));
    const hj_point shift = random_point(0.3);
    OK(hejiim_interface_create_placed(plain, shift.x, shift.y, uniform(-4, 4), 0.7 + c / 2,
                                      &shape));
    hejiim_interface_destroy(&plain);
    hejiim_interface_destroy(&other);
    return shape;
}

static hj_foot nearest(const hejiim_interface *shape, hj_point p)
{
    hj_foot foot;
    hj_shape_nearest(shape, p, &foot);
    return foot;
}

static hj_foot cross(const hejiim_interface *shape, hj_point a, hj_point b)
{
    hj_foot foot;
    hj_shape_cross(shape, a, b, &foot);
    return foot;
}

/* The distance to the nearest of many points of the curve, signed by a ray's crossings. */
static double brute_distance(const hejiim_interface *shape, hj_point p)
{
    double least = INFINITY;
    bool inside = shape->unbounded;
    for (int k = 0; k < shape->curve.pieces.count; k++) {
        const hj_piece *piece = &shape->curve.pieces.at[k];
        hj_point a = piece->start.point;
        for (int i = 1; i <= PARTS; i++) {
            const hj_point b =
                i < PARTS ? hj_piece_at(piece, 2.0 * i / PARTS - 1).point : piece->end.point;
            least = fmin(least, hj_point_distance(b, p));
            if ((a.y > p.y) != (b.y > p.y))
                inside ^= a.x + (b.x - a.x) * (p.y - a.y) / (b.y - a.y) > p.x;
            a = b;
        }
    }
    return inside ? -least : least;
}

static void check_nearest(const hejiim_interface *shape, hj_point p)
{
    const hj_foot foot = nearest(shape, p);
    const double brute = brute_distance(shape, p);
    ck_assert_msg(
        fabs(foot.distance) <= fabs(brute) + 1e-11 &&
            (fabs(foot.distance) < 1e-4 || foot.distance * brute > 0) &&
            fabs(nearest(shape, foot.point).distance) < 1e-11 &&
            hj_point_distance(hj_point_step(foot.point, foot.distance, foot.normal), p) < 1e-9,
        "at (%.17g, %.17g): %.17g, but %.17g by brute force", p.x, p.y, foot.distance, brute);
}

/* Steps of the distance to the curve cannot pass it, so they bound the first meeting. */
static void check_cross(const hejiim_interface *shape, hj_point a, hj_point b)
{
    const hj_foot foot = cross(shape, a, b);
    const hj_point d = hj_point_minus(b, a);
    double s = 0, clear = 1;
    for (int k = 0; k < 300 && s <= 1 && clear > 1e-13; k++) {
        clear = fabs(nearest(shape, hj_point_step(a, s, d)).distance);
        s += clear / hj_point_length(d);
    }
    const bool met = foot.distance >= 0;
    const bool sound =
        !met || (foot.distance <= 1 && fabs(nearest(shape, foot.point).distance) < 1e-11);
    const bool first = s > 1 + 1e-9              ? !met
                       : clear <= 1e-13 && s < 1 ? met && fabs(foot.distance - s) < 1e-6
                                                 : true;
    const bool parted = nearest(shape, a).distance * nearest(shape, b).distance <= 0;
    ck_assert_msg(sound && first && (met || !parted),
                  "(%.17g, %.17g) to (%.17g, %.17g): %g, not %g", a.x, a.y, b.x, b.y, foot.distance,
                  s);
}

static void check_searches(const hejiim_interface *shape)
{
    for (int k = 0; k < 40; k++) {
        const hj_point far = random_point(1.2);
        const hj_foot foot = nearest(shape, far);
        const hj_point close = hj_point_step(foot.point, 1, random_point(0.02));
        check_nearest(shape, far);
        check_nearest(shape, close);
        check_cross(shape, far, random_point(1.2));
        check_cross(shape, close, hj_point_step(close, 1, random_point(0.05)));
        ck_assert(cross(shape, close, foot.point).distance >= 0);
        ck_assert_double_eq_tol(cross(shape, foot.point, far).distance, 0, 1e-9);
    }
}

START_TEST(searches_agree_with_brute_force)
{
    state = _i;
    hejiim_interface *shape = random_shape(_i % KINDS);
    check_searches(shape);
    hejiim_interface_destroy(&shape);
}
END_TEST

static hejiim_interface *complement(const hejiim_interface *shape)
{
    hejiim_interface *made;
    OK(hejiim_interface_create_complement(shape, &made));
    return made;
}

/* a ∪ b is b and the part of a outside b; that part is the complement of (not a) ∪ b. */
START_TEST(unions_hold_what_either_part_holds)
{
    state = 1000000 + _i;
    hejiim_interface *a = random_shape(_i % 6), *b = random_shape(_i / 6 % 6), *both, *rest;
    hejiim_interface *not_a = complement(a);
    OK(hejiim_interface_create_union(a, b, &both));
    const hejiim_status status = hejiim_interface_create_union(not_a, b, &rest);
    ck_assert(status == HEJIIM_OK || strstr(hejiim_error_message(), "whole plane"));
    CLOSE(both->area, b->area + (status == HEJIIM_OK ? rest->area : 0), 1e-10);
    for (int k = 0; k < 200; k++) {
        const hj_point p = random_point(1.2);
        const double parts = fmin(nearest(a, p).distance, nearest(b, p).distance);
        const double whole = nearest(both, p).distance;
        ck_assert_msg(parts > 0 ? fabs(whole - parts) < 1e-11 : whole < parts + 1e-11,
                      "%.17g against %.17g", whole, parts);
    }
    check_searches(both);
    if (status == HEJIIM_OK)
        hejiim_interface_destroy(&rest);
    hejiim_interface_destroy(&a);
    hejiim_interface_destroy(&not_a);
    hejiim_interface_destroy(&b);
    hejiim_interface_destroy(&both);
}
END_TEST

/* Tiles and discs on a turned lattice share edges, corners and tangents, all blurred by round-off.
 */
START_TEST(unions_survive_parts_that_only_touch)
{
    state = 2000000 + _i;
    const double angle = _i % 2 ? uniform(-4, 4) : 0;
    hejiim_interface *whole = NULL, *parts[8];
    double area = 0, covered[3][3] = {{0}};
    for (int k = 0; k < 8; k++) {
        const int i = (int)uniform(0, 3), j = (int)uniform(0, 3), round = uniform(0, 1) < 0.3;
        hejiim_interface *plain, *before = whole;
        OK(round ? hejiim_interface_create_circle(i - 1, j - 1, 0.5, &plain)
                 : hejiim_interface_create_rectangle(i - 1, j - 1, 1, 1, &plain));
        OK(hejiim_interface_create_placed(plain, 0.1, 0, angle, 0.7, &parts[k]));
        OK(hejiim_interface_create_union(before ? before : parts[k], parts[k], &whole));
        area += fmax(parts[k]->area - covered[i][j], 0);
        covered[i][j] = fmax(covered[i][j], parts[k]->area);
        hejiim_interface_destroy(&plain);
        hejiim_interface_destroy(&before);
    }
    CLOSE(whole->area, area, 1e-10);
    for (int n = 0; n < 1000; n++) {
        const hj_point p = random_point(1.6);
        double least = INFINITY;
        for (int k = 0; k < 8; k++)
            least = fmin(least, nearest(parts[k], p).distance);
        const double distance = nearest(whole, p).distance;
        ck_assert_msg(least > 0 ? fabs(distance - least) < 1e-9 : distance < least + 1e-9,
                      "%.17g against %.17g", distance, least);
    }
    for (int k = 0; k < 8; k++)
        hejiim_interface_destroy(&parts[k]);
    hejiim_interface_destroy(&whole);
}
END_TEST

static double mirror_error(hj_point p, hj_point q)
{
    return hypot(p.x - q.x, p.y + q.y);
}

START_TEST(symmetric_shapes_give_mirrored_answers)
{
    hejiim_interface *shapes[4];
    double x[50], y[50];
    OK(hejiim_interface_create_naca("0012", &shapes[0]));
    OK(hejiim_interface_create_ellipse(0.5, 0, 0.6, 0.2, 0, &shapes[1]));
    OK(hejiim_interface_create_rectangle(0.5, 0, 1, 0.3, &shapes[2]));
    OK(hejiim_interface_sample_loop(shapes[0], 0, 50, x, y, NULL, NULL));
    OK(hejiim_interface_create_curve(50, x, y, NULL, &shapes[3]));
    state = 7;
    for (int i = 0; i < 4; i++) {
        double points = 0, normals = 0;
        for (int k = 0; k < 5000; k++) {
            const hj_point p = {uniform(-0.3, 1.3), uniform(0, 0.4)}, q = {p.x, -p.y};
            const hj_point end = {0.5, 0};
            const hj_foot feet[4] = {nearest(shapes[i], p), nearest(shapes[i], q),
                                     cross(shapes[i], p, end), cross(shapes[i], q, end)};
            for (int j = 0; j < (feet[2].distance < 0 ? 2 : 4); j += 2) {
                points = worse(points, mirror_error(feet[j].point, feet[j + 1].point));
                normals = worse(normals, mirror_error(feet[j].normal, feet[j + 1].normal));
            }
        }
        ck_assert_double_lt(points, 1e-12);
        ck_assert_double_lt(normals, 1e-11);
        hejiim_interface_destroy(&shapes[i]);
    }
}
END_TEST

/* A size, which is the context, and the level set of a square of that size, in its units squared.
 */
static int scaled_square(void *context, double t, size_t count, const double *x, const double *y,
                         double *value)
{
    const double size = *(double *)context;
    (void)t;
    for (size_t k = 0; k < count; k++)
        value[k] = size * (fmax(fabs(x[k]), fabs(y[k])) - 0.4 * size);
    return 0;
}

/* A union of one shape of each kind, each made in the given unit of length. */
static hejiim_interface *medley(double unit)
{
    enum { MADE = 6, POINTS = 30 };
    hejiim_interface *parts[MADE], *section, *whole;
    double x[POINTS], y[POINTS], box[4] = {-unit, unit, -unit, unit};
    OK(hejiim_interface_create_naca("2404", &section));
    OK(hejiim_interface_create_placed(section, 0, 0, 1, unit, &parts[0]));
    hejiim_interface_destroy(&section);
    for (int k = 0; k < POINTS; k++) {
        const double angle = 2 * M_PI * k / POINTS;
        x[k] = unit * (0.5 * cos(angle) - 0.6);
        y[k] = unit * 0.02 * sin(angle) * (1 - cos(angle));
    }
    OK(hejiim_interface_create_curve(POINTS, x, y, NULL, &parts[1]));
    OK(hejiim_interface_create_circle(0.5 * unit, 0, 0.2 * unit, &parts[2]));
    OK(hejiim_interface_create_ellipse(0, -0.5 * unit, 0.4 * unit, 0.1 * unit, 1, &parts[3]));
    OK(hejiim_interface_create_cactus(-0.5 * unit, 0.5 * unit, 0.3 * unit, 0.1 * unit, 5,
                                      &parts[4]));
    OK(hejiim_interface_create_function(scaled_square, &unit, box, &parts[5]));
    for (int k = 1; k < MADE; k++) {
        OK(hejiim_interface_create_union(parts[0], parts[k], &whole));
        hejiim_interface_destroy(&parts[0]);
        hejiim_interface_destroy(&parts[k]);
        parts[0] = whole;
    }
    return parts[0];
}

START_TEST(shapes_do_not_depend_on_the_unit_of_length)
{
    const double unit = _i ? 3e13 : 7e-15;
    hejiim_interface *plain = medley(1), *scaled = medley(unit);
    CLOSE(scaled->area / (unit * unit), plain->area, 1e-11);
    state = 11;
    double error = 0;
    for (int k = 0; k < 2000; k++) {
        const hj_point a = random_point(1.2), b = random_point(1.2);
        const hj_point scaled_a = hj_point_times(a, unit), scaled_b = hj_point_times(b, unit);
        error =
            worse(error, nearest(scaled, scaled_a).distance / unit - nearest(plain, a).distance);
        error =
            worse(error, cross(scaled, scaled_a, scaled_b).distance - cross(plain, a, b).distance);
    }
    ck_assert_double_lt(error, 1e-10);
    hejiim_interface_destroy(&plain);
    hejiim_interface_destroy(&scaled);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, searches_agree_with_brute_force, 0, CASES);
    tcase_add_loop_test(tests, unions_hold_what_either_part_holds, 0, CASES);
    tcase_add_loop_test(tests, unions_survive_parts_that_only_touch, 0, CASES / 2);
    tcase_add_test(tests, symmetric_shapes_give_mirrored_answers);
    tcase_add_loop_test(tests, shapes_do_not_depend_on_the_unit_of_length, 0, 2);
}
