#include "support.h"

#include "numerics/fit.h"

static hj_fit fit;

static void lay_points(int columns, int rows)
{
    fit.count = columns * rows;
    for (int k = 0; k < fit.count; k++) {
        const int column = k / rows, row = k % rows;
        fit.x[k] = column + 0.3;
        fit.y[k] = row - 2.6;
        fit.weight[k] = 1 / (1 + hypot(fit.x[k], fit.y[k]));
    }
}

START_TEST(a_quintic_and_its_derivatives_are_reproduced)
{
    const int order_x = _i / 3, order_y = _i % 3;
    double weights[HJ_FIT_MAX_POINTS], sum = 0;
    lay_points(7, 6);
    ck_assert(hj_fit_factor(&fit, 5));
    hj_fit_weights(&fit, -0.5, 0.25, order_x, order_y, weights);
    for (int k = 0; k < fit.count; k++)
        sum += weights[k] * pow(2 + fit.x[k] - 2 * fit.y[k], 5);
    CLOSE(sum, 120 / tgamma(6 - order_x - order_y) * pow(-2, order_y), 1e-8);
}
END_TEST

START_TEST(points_that_do_not_determine_the_polynomial_are_refused)
{
    lay_points(3, 20);
    ck_assert(hj_fit_factor(&fit, 2));
    ck_assert(!hj_fit_factor(&fit, 3));
    lay_points(2, 2);
    ck_assert(!hj_fit_factor(&fit, 2));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_quintic_and_its_derivatives_are_reproduced, 0, 9);
    tcase_add_test(tests, points_that_do_not_determine_the_polynomial_are_refused);
}
