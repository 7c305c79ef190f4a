/* Each kind of shape against its exact figures. */
#include "support.h"
#include "worse.h"

#include "geometry/shape.h"

#include <stdlib.h>

#define NEAR(value, exact, tolerance) ck_assert_double_eq_tol(value, exact, tolerance)

static hejiim_interface *circle(double x, double y, double radius)
{
    hejiim_interface *shape;
    OK(hejiim_interface_create_circle(x, y, radius, &shape));
    return shape;
}

static hejiim_interface *rectangle(double x, double y, double width, double height)
{
    hejiim_interface *shape;
    OK(hejiim_interface_create_rectangle(x, y, width, height, &shape));
    return shape;
}

static hejiim_interface *naca(const char *digits)
{
    hejiim_interface *shape;
    OK(hejiim_interface_create_naca(digits, &shape));
    return shape;
}

/* Takes over both parts. */
static hejiim_interface *united(hejiim_interface *a, hejiim_interface *b)
{
    hejiim_interface *shape;
    OK(hejiim_interface_create_union(a, b, &shape));
    hejiim_interface_destroy(&a);
    hejiim_interface_destroy(&b);
    return shape;
}

static double distance(const hejiim_interface *shape, double x, double y)
{
    double d;
    OK(hejiim_interface_find_nearest(shape, x, y, &d, NULL, NULL));
    return d;
}

static hj_foot meeting(const hejiim_interface *shape, double x0, double y0, double x1, double y1)
{
    hj_foot foot;
    OK(hj_shape_cross(shape, (hj_point){x0, y0}, (hj_point){x1, y1}, &foot));
    return foot;
}

START_TEST(placed_ellipse_has_its_moments_bounds_and_perimeter)
{
    hejiim_interface *original, *shape;
    OK(hejiim_interface_create_ellipse(1, 0, 1, 0.5, 0.25, &original));
    OK(hejiim_interface_create_placed(original, 3, -1, 0.5, 2, &shape));
    hejiim_interface_destroy(&original);
    double area, centroid[2], moment, bounds[4], length;
    OK(hejiim_interface_get_moments(shape, &area, centroid, &moment));
    OK(hejiim_interface_get_bounds(shape, bounds));
    OK(hejiim_interface_get_loop_length(shape, 0, &length));
    CLOSE(area, 2 * M_PI, 1e-14);
    CLOSE(centroid[0], 3 + 2 * cos(0.5), 1e-14);
    NEAR(centroid[1], -1 + 2 * sin(0.5), 1e-14);
    CLOSE(moment, 2 * M_PI * 5 / 4, 1e-14);
    CLOSE(bounds[1] - centroid[0], hypot(2 * cos(0.75), sin(0.75)), 1e-14);
    CLOSE(centroid[1] - bounds[2], hypot(2 * sin(0.75), cos(0.75)), 1e-14);
    CLOSE(length, 8 * 1.2110560275684595, 1e-14); /* 4 a E(m = 3/4) */
    ck_assert(shape->convex && !shape->circular);
    hejiim_interface_destroy(&shape);
}
END_TEST

START_TEST(complement_of_a_circle_is_sampled_clockwise_with_inward_normals)
{
    hejiim_interface *original = circle(1, 2, 3), *shape;
    OK(hejiim_interface_create_complement(original, &shape));
    ck_assert(shape->unbounded && shape->circular && !shape->convex);
    NEAR(distance(shape, 1, 3), 2, 1e-15);
    NEAR(meeting(shape, 1, 2, 7, 2).normal.x, -1, 1e-15);
    double x[37], y[37], nx[37], ny[37];
    OK(hejiim_interface_sample_loop(shape, 0, 37, x, y, nx, ny));
    for (int k = 0; k < 37; k++) {
        const double angle = -2 * M_PI * k / 37;
        NEAR(hypot(x[k] - 1 - 3 * cos(angle), y[k] - 2 - 3 * sin(angle)), 0, 1e-13);
        NEAR(hypot(nx[k] + cos(angle), ny[k] + sin(angle)), 0, 1e-12);
    }
    hejiim_interface *everything;
    FAILS(hejiim_interface_create_union(shape, original, &everything), HEJIIM_ERROR_GEOMETRY,
          "whole plane");
    hejiim_interface_destroy(&original);
    hejiim_interface_destroy(&shape);
}
END_TEST

START_TEST(naca_section_has_its_area_and_a_tail_that_blocks_links)
{
    hejiim_interface *shape = naca("0012");
    CLOSE(shape->area, 1.2 * (0.2969 / 1.5 - 0.126 / 2 - 0.3516 / 3 + 0.2843 / 4 - 0.1036 / 5),
          1e-13);
    NEAR(distance(shape, 1.3, 0.4), 0.5, 1e-14);
    NEAR(distance(shape, -0.1, 0), 0.1, 1e-14);
    NEAR(meeting(shape, 1 - 1e-9, -1, 1 - 1e-9, 1).distance, 0.5, 1e-9);
    ck_assert(meeting(shape, 1 + 1e-9, -1, 1 + 1e-9, 1).distance < 0);
    const hj_foot tail = meeting(shape, 2, 0, 0, 0);
    NEAR(tail.distance, 0.5, 1e-14);
    NEAR(tail.normal.x, 1, 1e-14);
    hejiim_interface_destroy(&shape);

    /* At the crest of the camber line the half thickness, 0.0580, stands upright. */
    shape = naca("2412");
    NEAR(distance(shape, 0.4, 0.0780), 0, 1e-4);
    NEAR(distance(shape, 0.4, -0.0380), 0, 1e-4);
    hejiim_interface_destroy(&shape);
}
END_TEST

START_TEST(segments_that_only_touch_still_meet)
{
    hejiim_interface *shapes[3] = {rectangle(0, 0, 2, 2), circle(0, 0, 1)};
    OK(hejiim_interface_create_ellipse(0, 0, 0.7, 1, 0, &shapes[2]));
    for (int k = 0; k < 3; k++) {
        ck_assert(meeting(shapes[k], 0, 1, 0.3, 2).distance == 0);
        ck_assert(meeting(shapes[k], 0, 1, 0.3, 1).distance == 0);
        ck_assert(meeting(shapes[k], 0, 1, 0, 1).distance == 0);
        NEAR(meeting(shapes[k], 0.3, 2, 0, 1).distance, 1, 1e-14);
        NEAR(meeting(shapes[k], -2, 1, 2, 1).distance, k ? 0.5 : 0.25, 1e-7);
        ck_assert(meeting(shapes[k], -2, 1 + 1e-12, 2, 1 + 1e-12).distance < 0);
        ck_assert(meeting(shapes[k], 0.1, 0.1, 0.1, 0.1).distance < 0);
    }
    const hj_foot corner = meeting(shapes[0], 0, 2, 2, 0);
    NEAR(corner.distance, 0.5, 1e-15);
    NEAR(corner.normal.x, M_SQRT1_2, 1e-15);
    for (int k = 0; k < 3; k++)
        hejiim_interface_destroy(&shapes[k]);
}
END_TEST

START_TEST(unions_count_overlaps_and_shared_edges_once)
{
    const struct {
        hejiim_interface *shape;
        double area, distance; /* from the origin */
        int loops;
    } cases[] = {
        {united(circle(-0.5, 0, 1), circle(0.5, 0, 1)), 4 * M_PI / 3 + sqrt(0.75), -sqrt(0.75), 1},
        {united(circle(-2, 0, 1), circle(3, 0, 1)), 2 * M_PI, 1, 2},
        {united(circle(0, 0, 1), circle(0, 0, 1)), M_PI, -1, 1},
        {united(circle(0.5, 0, 0.5), circle(0, 0, 1)), M_PI, -1, 1},
        {united(circle(0, 0, 1), circle(2, 0, 1)), 2 * M_PI, -1, 1},
        {united(rectangle(-1, 0, 2, 2), rectangle(1, 0, 2, 2)), 8, -1, 1},
        {united(rectangle(0, 0, 2, 2), rectangle(1, 0, 2, 2)), 6, -1, 1},
        {united(rectangle(0, 0, 4, 2), rectangle(0, 0, 2, 4)), 12, -M_SQRT2, 1},
        {united(circle(0, 0, 1), rectangle(1, 0, 2, 2)), 4 + M_PI / 2, -1, 1},
        {united(united(rectangle(0, 2, 6, 2), rectangle(0, -2, 6, 2)),
                united(rectangle(2, 0, 2, 2), rectangle(-2, 0, 2, 6))),
         32, 1, 2}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        hejiim_interface *shape = cases[k].shape;
        int loops;
        OK(hejiim_interface_get_loop_count(shape, &loops));
        ck_assert_msg(loops == cases[k].loops, "case %zu has %d loops", k, loops);
        CLOSE(shape->area, cases[k].area, 1e-11);
        CLOSE(distance(shape, 0, 0), cases[k].distance, 1e-11);
        hejiim_interface_destroy(&shape);
    }
    hejiim_interface *ell = united(rectangle(1, 0.5, 2, 1), rectangle(0.5, 1, 1, 2));
    CLOSE(ell->centroid.x, 5.0 / 6, 1e-11);
    CLOSE(ell->polar_moment, 11.0 / 6, 1e-11);
    hejiim_interface_destroy(&ell);
}
END_TEST

START_TEST(curve_through_points_converges_at_fourth_order)
{
    double spacing[3], error[3], x[160], y[160];
    for (int level = 0; level < 3; level++) {
        const int n = 40 << level;
        for (int k = 0; k < n; k++) {
            x[k] = cos(2 * M_PI * k / n);
            y[k] = -0.6 * sin(2 * M_PI * k / n);
        }
        hejiim_interface *shape;
        OK(hejiim_interface_create_curve(n, x, y, NULL, &shape));
        spacing[level] = 1.0 / n;
        error[level] = 0;
        for (int k = 0; k < 500; k++)
            error[level] = worse(error[level], fabs(distance(shape, cos(k), 0.6 * sin(k))));
        ck_assert(distance(shape, 0, 0) < 0);
        hejiim_interface_destroy(&shape);
    }
    ck_assert_double_gt(observed_order(3, spacing, error), 3.8);
}
END_TEST

START_TEST(corners_and_straight_sides_are_found)
{
    double x[64], y[64];
    hejiim_interface *shape;
    OK(hejiim_interface_create_curve(5, (double[]){0, 4, 3, 1, 0}, (double[]){0, 0, 0.3, 0.3, 0},
                                     NULL, &shape));
    CLOSE(shape->area, 0.9, 1e-14);
    hejiim_interface_destroy(&shape);

    for (int k = 0; k < 64; k++) { /* a stadium, whose first half is a half disc */
        const int half = k / 32;
        x[k] = (half ? -1 : 1) * (1 + sin(M_PI * (k % 32) / 31));
        y[k] = (half ? 1 : -1) * cos(M_PI * (k % 32) / 31);
    }
    OK(hejiim_interface_create_curve(32, x, y, NULL, &shape));
    CLOSE(shape->area, M_PI / 2, 1e-5);
    NEAR(distance(shape, 0.7, 1.4), 0.5, 1e-14);
    hejiim_interface_destroy(&shape);
    OK(hejiim_interface_create_curve(64, x, y, NULL, &shape));
    CLOSE(shape->area, 4 + M_PI, 1e-6);
    NEAR(distance(shape, 0.3, 2), 1, 1e-14);
    hejiim_interface_destroy(&shape);

    OK(hejiim_interface_create_curve(64, x, y, (int[64]){[3] = 1, [4] = 1}, &shape));
    NEAR(distance(shape, (x[3] + x[4]) / 2, (y[3] + y[4]) / 2), 0, 1e-14);
    hejiim_interface_destroy(&shape);
}
END_TEST

enum { STATIONS = 18, TABLED = 2 * STATIONS - 1 };

static double round_nosed(double x)
{
    return sqrt(x) * (1 - x);
}

static double sharp_nosed(double x)
{
    return x * (1 - x);
}

static double cusp_tailed(double x)
{
    return sqrt(x) * pow(1 - x, 2.2);
}

/* A section at the stations of the early NACA tables, from its tail round to its tail. */
static hejiim_interface *tabled(double (*half)(double), double size, double camber,
                                const int *is_corner)
{
    const double percent[STATIONS] = {0,  1.25, 2.5, 5,  7.5, 10, 15, 20, 25,
                                      30, 40,   50,  60, 70,  80, 90, 95, 100};
    double x[TABLED], y[TABLED];
    for (int k = 0; k < TABLED; k++) {
        x[k] = percent[abs(k - (STATIONS - 1))] / 100;
        y[k] = 4 * camber * x[k] * (1 - x[k]) + (k < STATIONS ? size : -size) * half(x[k]);
    }
    hejiim_interface *shape;
    OK(hejiim_interface_create_curve(TABLED, x, y, is_corner, &shape));
    return shape;
}

/* The joints at which the tangent jumps. Takes over the shape. */
static int count_corners(hejiim_interface *shape)
{
    int corners = 0;
    for (int k = 0; k < shape->curve.pieces.count; k++) {
        const hj_piece *piece = &shape->curve.pieces.at[k];
        corners += fabs(hj_point_turn(piece->arriving, piece->start.velocity)) > 1e-9;
    }
    hejiim_interface_destroy(&shape);
    return corners;
}

START_TEST(a_round_nose_has_no_corner_however_thin)
{
    const int tail[TABLED] = {1}, both[TABLED] = {1, [STATIONS - 1] = 1}, none[TABLED] = {0};
    const double size = 0.01 * (1 << _i);
    for (int percent = 0; percent <= 6; percent += 3) {
        const double camber = percent / 100.0;
        ck_assert_int_eq(count_corners(tabled(round_nosed, size, camber, NULL)), 1);
        ck_assert_int_eq(count_corners(tabled(round_nosed, size, camber, tail)), 1);
        ck_assert_int_eq(count_corners(tabled(round_nosed, size, camber, both)), 2);
        ck_assert_int_eq(count_corners(tabled(sharp_nosed, size, camber, NULL)), 2);
    }
    ck_assert_int_eq(count_corners(tabled(sharp_nosed, size, 0, none)), 0);

    /* Midway to the first station, a straight side would give 0.71 of the true half thickness. */
    hejiim_interface *shape = tabled(round_nosed, size, 0, NULL);
    CLOSE(meeting(shape, 0.00625, 0, 0.00625, 1).distance, size * round_nosed(0.00625), 0.05);
    hejiim_interface_destroy(&shape);
}
END_TEST

/* Release 0.1.0 drew a thin nose as if corners had been named at it and at both its neighbours. */
START_TEST(the_leeway_reaches_the_curve_of_the_first_release)
{
    const int pointed[TABLED] = {1, [STATIONS - 2] = 1, 1, 1};
    hejiim_interface *before = tabled(round_nosed, 0.08, 0.03, pointed), *large;
    hejiim_interface *now = tabled(round_nosed, 0.08, 0.03, NULL);
    OK(hejiim_interface_create_placed(now, 0, 0, 0, 10, &large));
    large = united(large, circle(20, 0, 1));
    double x[1000], y[1000], farthest = 0;
    OK(hejiim_interface_sample_loop(before, 0, 1000, x, y, NULL, NULL));
    for (int k = 0; k < 1000; k++)
        farthest = worse(farthest, distance(large, 10 * x[k], 10 * y[k]));
    ck_assert(large->curve.leeway > farthest && large->curve.leeway < 10 * farthest);
    ck_assert_double_eq(before->curve.leeway, 0);
    hejiim_interface_destroy(&before);
    hejiim_interface_destroy(&now);
    hejiim_interface_destroy(&large);
}
END_TEST

/* The sides of this cusp would cross, so they are made straight. */
START_TEST(straightened_sides_add_no_corner_to_those_named)
{
    const int tail[TABLED] = {1};
    hejiim_interface *shape = tabled(cusp_tailed, 0.2, 0, tail);
    NEAR(distance(shape, 0.975, 0.1 * cusp_tailed(0.95)), 0, 1e-14);
    ck_assert_int_eq(count_corners(shape), 1);
}
END_TEST

/* A cusped section, whose sides pass each other at the tail by the overlap. */
static hejiim_status cusped(double overlap, hejiim_interface **shape)
{
    double x[61], y[61];
    for (int k = 0; k <= 60; k++) {
        x[k] = (1 + cos(M_PI * k / 30)) / 2;
        y[k] = 0.1 * sin(M_PI * k / 30) * (1 - x[k]) - overlap / 2 * x[k] * (k < 30 ? 1 : -1);
    }
    return hejiim_interface_create_curve(61, x, y, NULL, shape);
}

START_TEST(a_tail_may_cross_by_rounding_but_no_more)
{
    hejiim_interface *shape;
    for (int k = -1; k <= 1; k++) {
        OK(cusped(k * 1e-5, &shape));
        CLOSE(shape->area, 0.025 * M_PI, 2e-4);
        for (int i = -15; i <= 15; i++)
            ck_assert(distance(shape, 1 + 0.1 * cos(0.1 * i), 0.1 * sin(0.1 * i)) > 0.09);
        hejiim_interface_destroy(&shape);
    }
    FAILS(cusped(1e-3, &shape), HEJIIM_ERROR_ARGUMENT, "crosses itself");
    FAILS(hejiim_interface_create_curve(4, (double[]){0, 1, 1, 0}, (double[]){0, 1, 0, 2}, NULL,
                                        &shape),
          HEJIIM_ERROR_ARGUMENT, "after point 0 and after point 2");
}
END_TEST

START_TEST(bad_arguments_are_refused_by_name)
{
    hejiim_interface *shape = NULL, *disc = circle(0, 0, 1);
    const hejiim_status refused = HEJIIM_ERROR_ARGUMENT;
    const double line[3] = {0, 1, 2};
    FAILS(hejiim_interface_create_circle(1e20, 0, 1, &shape), refused, "too small");
    FAILS(hejiim_interface_create_ellipse(0, 0, 1, -1, 0, &shape), refused, "b is -1");
    FAILS(hejiim_interface_create_ellipse(0, 0, 1, 1e-9, 0, &shape), refused, "ratio");
    FAILS(hejiim_interface_create_cactus(0, 0, 1, 1, 5, &shape), refused, "height");
    FAILS(hejiim_interface_create_cactus(0, 0, 1, 0.1, 1 << 30, &shape), refused, "spikes");
    FAILS(hejiim_interface_create_rectangle(NAN, 0, 1, 1, &shape), refused, "x is");
    FAILS(hejiim_interface_create_naca("23012", &shape), refused, "four digits");
    FAILS(hejiim_interface_create_naca("2400", &shape), refused, "thickness");
    FAILS(hejiim_interface_create_naca("2012", &shape), refused, "second digit");
    FAILS(hejiim_interface_create_naca("9140", &shape), refused, "folds");
    FAILS(hejiim_interface_create_curve(3, line, line, NULL, &shape), refused, "no area");
    FAILS(hejiim_interface_create_curve((size_t)-1, line, line, NULL, &shape), refused, "count");
    FAILS(hejiim_interface_create_curve(3, line, (double[]){0, NAN, 0}, NULL, &shape), refused,
          "point 1");
    FAILS(hejiim_interface_create_placed(disc, 0, 0, 0, 0, &shape), refused, "scale");
    FAILS(hejiim_interface_create_union(disc, NULL, &shape), refused, "null");
    FAILS(hejiim_interface_find_nearest(disc, 0, INFINITY, NULL, NULL, NULL), refused, "y is");
    FAILS(hejiim_interface_sample_loop(disc, 1, 1, NULL, NULL, NULL, NULL), refused, "loop is 1");
    ck_assert_ptr_null(shape);
    hejiim_interface_destroy(&disc);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, placed_ellipse_has_its_moments_bounds_and_perimeter);
    tcase_add_test(tests, complement_of_a_circle_is_sampled_clockwise_with_inward_normals);
    tcase_add_test(tests, naca_section_has_its_area_and_a_tail_that_blocks_links);
    tcase_add_test(tests, segments_that_only_touch_still_meet);
    tcase_add_test(tests, unions_count_overlaps_and_shared_edges_once);
    tcase_add_test(tests, curve_through_points_converges_at_fourth_order);
    tcase_add_test(tests, corners_and_straight_sides_are_found);
    tcase_add_loop_test(tests, a_round_nose_has_no_corner_however_thin, 0, 5);
    tcase_add_test(tests, the_leeway_reaches_the_curve_of_the_first_release);
    tcase_add_test(tests, straightened_sides_add_no_corner_to_those_named);
    tcase_add_test(tests, a_tail_may_cross_by_rounding_but_no_more);
    tcase_add_test(tests, bad_arguments_are_refused_by_name);
}
