#include "manufactured.h"

#include "grid/grid.h"
#include "operator/nine_point.h"

/* Σ mass·F − Σ stiffness·u for u = sin(2x + y), with every coefficient variable. */
static double truncation_error(const hejiim_grid *grid, int i, int j)
{
    hj_block_samples at;
    hj_nine_point weights;
    double u[HJ_BLOCK], image[HJ_BLOCK], error = 0;
    for (int k = 0; k < HJ_BLOCK; k++) {
        const double x = grid->x.x[i + k / 3 - 1], y = grid->y.x[j + k % 3 - 1];
        at.beta[k] = 2 + sin(x * y);
        at.c[k] = 3 * cos(x - y);
        at.d[k] = x * x - y;
        at.kappa[k] = exp(x / 2) * cos(y);
        u[k] = sin(2 * x + y);
        image[k] = (at.kappa[k] - 5 * at.beta[k]) * u[k] + (2 * at.c[k] + at.d[k]) * cos(2 * x + y);
    }
    hj_nine_point_weights(&grid->x, &grid->y, i, j, &at, &weights);
    for (int k = 0; k < HJ_BLOCK; k++)
        error += weights.mass[k] * image[k] - weights.stiffness[k] * u[k];
    return fabs(error);
}

START_TEST(weights_are_of_fourth_order_on_even_and_stretched_axes)
{
    const double box[4] = {-2, 3, -2, 2};
    const double rates[4] = {1, 1, 1, 1};
    double spacing[3], error[3] = {0};
    for (int level = 0; level < 3; level++) {
        hejiim_grid *grid;
        const double h = spacing[level] = 0.03 / (1 << level);
        /* The margin is counted in cells, and the even part must be the same on each grid. */
        const double half = 0.63 - HJ_FINE_MARGIN * h, fine[4] = {-half, half, -half, half};
        OK(hejiim_grid_create_stretched(box, _i ? fine : box, h, 0.7 * h, rates, &grid));
        for (int i = 1; i < grid->x.n - 1; i++)
            for (int j = 1; j < grid->y.n - 1; j++)
                error[level] = worse(error[level], truncation_error(grid, i, j));
        hejiim_grid_destroy(&grid);
    }
    ck_assert_double_gt(observed_order(3, spacing, error), 3.7);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, weights_are_of_fourth_order_on_even_and_stretched_axes, 0, 2);
}
