#include "support.h"
#include "worse.h"

#include "geometry/shape.h"

static const double box[4] = {-1, 1, -1, 1};

typedef double (*formula)(double x, double y);

static int level_set(void *context, double t, size_t count, const double *x, const double *y,
                     double *value)
{
    (void)t;
    for (size_t k = 0; k < count; k++)
        value[k] = (*(formula *)context)(x[k], y[k]);
    return 0;
}

static hejiim_interface *traced(formula f)
{
    hejiim_interface *shape;
    OK(hejiim_interface_create_function(level_set, &f, box, &shape));
    return shape;
}

static double star(double x, double y)
{
    return expm1(3 * (hypot(x - 0.03, y) - 0.5 - 0.15 * sin(5 * atan2(y, x - 0.03))));
}

START_TEST(star_is_followed_to_round_off)
{
    hejiim_interface *shapes[2] = {traced(star)};
    OK(hejiim_interface_create_cactus(0.03, 0, 0.5, 0.15, 5, &shapes[1]));
    for (int i = 0; i < 2; i++) {
        CLOSE(shapes[i]->area, M_PI * (0.25 + 0.15 * 0.15 / 2), 1e-13);
        double worst_point = 0, worst_normal = 0;
        for (int k = 0; k < 5000; k++) {
            const double a = 2 * M_PI * k / 5000, r = 0.5 + 0.15 * sin(5 * a);
            const hj_point out = {cos(a), sin(a)}, on = hj_point_step((hj_point){0.03, 0}, r, out);
            const hj_point normal =
                hj_point_unit(hj_point_step(out, 0.75 * cos(5 * a) / r, (hj_point){out.y, -out.x}));
            const hj_point off = hj_point_step(on, k % 2 ? 0.01 : -0.01, normal);
            hj_foot feet[2];
            hj_shape_nearest(shapes[i], off, &feet[0]);
            hj_shape_cross(shapes[i], off, hj_point_step(on, k % 2 ? -0.02 : 0.02, out), &feet[1]);
            worst_point = worse(worst_point, fabs(feet[0].distance - (k % 2 ? 0.01 : -0.01)));
            worst_point = worse(worst_point, fabs(star(feet[1].point.x, feet[1].point.y)) / 3);
            worst_point = worse(worst_point, hj_point_distance(feet[0].point, on));
            worst_normal = worse(worst_normal, hj_point_distance(feet[0].normal, normal));
        }
        ck_assert_double_lt(worst_point, 1e-13);
        ck_assert_double_lt(worst_normal, 1e-11);
        hejiim_interface_destroy(&shapes[i]);
    }
}
END_TEST

static double ring_and_dot(double x, double y)
{
    const double r = hypot(x, y);
    return (r - 1) * (r - 0.5) * (hypot(x - 0.1, y) - 0.01);
}

static double vessel(double x, double y)
{
    return 1 - x * x / 0.64 - y * y / 0.25;
}

static double square(double x, double y)
{
    return fmax(fabs(x), fabs(y)) - 0.5;
}

static double sliver(double x, double y)
{
    const double u = 0.8 * x + 0.6 * y, v = 0.8 * y - 0.6 * x;
    return fabs(u) / 0.9 + fabs(v) / 0.09 - 1;
}

static double single_precision(double x, double y)
{
    return hypotf((float)x, (float)y) - 0.5;
}

START_TEST(loops_corners_and_rough_functions_have_their_areas)
{
    const struct {
        formula f;
        double area, tolerance, distance;
    } cases[] = {{ring_and_dot, M_PI * 0.7501, 1e-13, 0.09},
                 {vessel, M_PI * 0.4, 1e-13, 0.5},
                 {square, 1, 1e-12, -0.5},
                 {sliver, 0.162, 1e-11, -0.09 / sqrt(1.01)},
                 {single_precision, M_PI / 4, 1e-6, -0.5}};
    hejiim_interface *shape = traced(cases[_i].f);
    CLOSE(shape->area, cases[_i].area, cases[_i].tolerance);
    ck_assert(shape->unbounded == (cases[_i].f == vessel));
    hj_foot foot;
    hj_shape_nearest(shape, (hj_point){0, 0}, &foot);
    CLOSE(foot.distance, cases[_i].distance, 10 * cases[_i].tolerance);
    int wrong_signs = 0;
    for (int k = 0; k < 20000; k++) {
        const hj_point p = {1.2 * sin(1.1 * k), 1.2 * sin(M_SQRT2 * k)};
        hj_shape_nearest(shape, p, &foot);
        wrong_signs += !(foot.distance * cases[_i].f(p.x, p.y) >= -1e-12);
    }
    ck_assert_int_eq(wrong_signs, 0);
    hejiim_interface_destroy(&shape);
}
END_TEST

static double half_plane(double x, double y)
{
    return x + y;
}

static double nowhere(double x, double y)
{
    return 1 + x * x + y * y;
}

static double undefined(double x, double y)
{
    return sqrt(x) + y;
}

static double noise(double x, double y)
{
    return hypot(x, y) < 0.9 ? sin(1e9 * x * y) : 1;
}

START_TEST(unusable_functions_are_refused_by_cause)
{
    hejiim_interface *shape = NULL;
    FAILS(hejiim_interface_create_function(level_set, &(formula){half_plane}, box, &shape),
          HEJIIM_ERROR_GEOMETRY, "leaves its bounds");
    FAILS(hejiim_interface_create_function(level_set, &(formula){nowhere}, box, &shape),
          HEJIIM_ERROR_GEOMETRY, "does not change sign");
    FAILS(hejiim_interface_create_function(level_set, &(formula){undefined}, box, &shape),
          HEJIIM_ERROR_CALLBACK, "level set");
    FAILS(hejiim_interface_create_function(level_set, &(formula){noise}, box, &shape),
          HEJIIM_ERROR_GEOMETRY, "intricate");
    FAILS(hejiim_interface_create_function(level_set, NULL, (double[]){0, 1, 1, NAN}, &shape),
          HEJIIM_ERROR_ARGUMENT, "bounds");
    ck_assert_ptr_null(shape);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, star_is_followed_to_round_off);
    tcase_add_loop_test(tests, loops_corners_and_rough_functions_have_their_areas, 0, 5);
    tcase_add_test(tests, unusable_functions_are_refused_by_cause);
}
