#include "../geometry/worse.h"
#include "support.h"

#include "grid/field.h"

static const double box[4] = {-5, 25, -5, 5}, fine[4] = {-1, 1, -1, 1};

START_TEST(stretched_grid_is_even_where_asked_and_smooth_beyond)
{
    hejiim_grid *grid;
    OK(hejiim_grid_create_stretched(box, fine, 0.05, 0.04, NULL, &grid));
    const hj_axis *x = &grid->x, *y = &grid->y;
    ck_assert(x->x[0] == -5 && x->x[x->n - 1] == 25);
    for (int i = 1; i < x->n - 1; i++) {
        const double before = x->x[i] - x->x[i - 1], after = x->x[i + 1] - x->x[i];
        ck_assert_double_eq_tol(after / before, 1, 0.2);
        CLOSE(x->metric[i], (before + after) / 2, 0.01);
        ck_assert_double_eq_tol(x->bend[i], after - before, 0.01 * after);
        if (fabs(x->x[i]) <= 1)
            CLOSE(after, 0.05, 1e-12);
    }
    for (int j = 0; j < y->n; j++)
        ck_assert(y->x[j] == -y->x[y->n - 1 - j]);
    hejiim_grid_destroy(&grid);
    ck_assert_ptr_null(grid);
}
END_TEST

START_TEST(compact_pair_is_of_fourth_order_on_a_stretched_axis)
{
    double spacing[3], error[3] = {0};
    for (int level = 0; level < 3; level++) {
        hejiim_grid *grid;
        spacing[level] = 0.02 / (1 << level);
        OK(hejiim_grid_create_stretched(box, fine, 0.1, spacing[level], NULL, &grid));
        for (int j = 1; j < grid->y.n - 1; j++) {
            double stiffness[3], mass[3], residual = 0;
            hj_axis_compact(&grid->y, j, stiffness, mass);
            for (int k = 0; k < 3; k++)
                residual += (stiffness[k] + mass[k]) * sin(grid->y.x[j - 1 + k]);
            error[level] = worse(error[level], fabs(residual));
        }
        hejiim_grid_destroy(&grid);
    }
    ck_assert_double_gt(observed_order(3, spacing, error), 3.7);
}
END_TEST

START_TEST(halos_and_gathers_carry_the_owners_values)
{
    hejiim_grid *grid;
    hj_arena arena = {0};
    double *field, whole[21 * 9];
    OK(hejiim_grid_create_uniform(box, 20, 8, &grid));
    OK(hj_grid_distribute(grid));
    OK(hj_field_create(grid, &arena, &field));
    for (int k = 0; k < hj_field_size(grid); k++)
        field[k] = grid->begin * 9 + k;
    OK(hj_field_exchange(grid, field));
    for (int i = grid->begin - HJ_HALO; i < grid->end + HJ_HALO; i++)
        ck_assert(field[hj_at(grid, i, 5)] == (i < 0 || i > 20 ? 0 : i * 9 + 5));
    OK(hj_field_gather(grid, field, whole));
    for (int k = 0; k < 21 * 9; k++)
        ck_assert(whole[k] == k);
    hj_arena_free(&arena);
    hejiim_grid_destroy(&grid);
}
END_TEST

START_TEST(impossible_grids_are_refused_by_cause)
{
    hejiim_grid *grid = NULL;
    FAILS(hejiim_grid_create_uniform(box, 2, 10, &grid), HEJIIM_ERROR_ARGUMENT, "2 cells in x");
    FAILS(hejiim_grid_create_uniform(box, 90000, 90000, &grid), HEJIIM_ERROR_ARGUMENT, "limit");
    FAILS(hejiim_grid_create_stretched(fine, box, 0.1, 0.1, NULL, &grid), HEJIIM_ERROR_ARGUMENT,
          "within the box");
    FAILS(hejiim_grid_create_stretched(box, fine, 1e-20, 0.1, NULL, &grid), HEJIIM_ERROR_ARGUMENT,
          "cells in x");
    ck_assert_ptr_null(grid);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, stretched_grid_is_even_where_asked_and_smooth_beyond);
    tcase_add_test(tests, compact_pair_is_of_fourth_order_on_a_stretched_axis);
    tcase_add_test(tests, halos_and_gathers_carry_the_owners_values);
    tcase_add_test(tests, impossible_grids_are_refused_by_cause);
}
