/* Observed orders of the elliptic and parabolic operators, in the largest error. */
#include "manufactured.h"

enum { GRIDS = 4 };
static const int cells[GRIDS] = {32, 48, 72, 108};

typedef void (*scene)(manufactured *m, int n, int variant);

/* The solution is linear in time, so a parabolic run has no error but that of the grid. */
static double error_of(manufactured *m, bool unsteady)
{
    hejiim_elliptic *elliptic = unsteady ? NULL : make_elliptic(m);
    hejiim_parabolic *parabolic = unsteady ? make_parabolic(m) : NULL;
    if (unsteady)
        OK(hejiim_parabolic_advance(parabolic, 0.1, 0.05));
    else
        OK(hejiim_elliptic_solve(elliptic));
    const double error = largest_error(m, elliptic, parabolic);
    ck_assert_int_eq(fallbacks_of(elliptic, parabolic), 0);
    hejiim_elliptic_destroy(&elliptic);
    hejiim_parabolic_destroy(&parabolic);
    end(m);
    return error;
}

/* A stretched grid's widest cells shrink more slowly than its finest, and they set the error. */
static double widest_cell(const hejiim_grid *grid)
{
    const double *x;
    int nx;
    OK(hejiim_grid_get_size(grid, &nx, NULL));
    OK(hejiim_grid_get_coordinates(grid, &x, NULL));
    return fmax(x[1] - x[0], x[nx - 1] - x[nx - 2]);
}

/* Even loop indices are elliptic and odd ones parabolic. */
static double order_of(scene lay, int index, const char *name)
{
    double spacing[GRIDS], error[GRIDS];
    for (int level = 0; level < GRIDS; level++) {
        manufactured m;
        lay(&m, cells[level], index / 2);
        spacing[level] = widest_cell(m.grid);
        error[level] = error_of(&m, index % 2);
    }
    const double order = observed_order(GRIDS, spacing, error);
    printf("%s %d %s: order %.2f, last error %.1e\n", name, index / 2,
           index % 2 ? "parabolic" : "elliptic", order, error[GRIDS - 1]);
    return order;
}

#define ORDER(lay) order_of(lay, _i, #lay)

/* Circle or star, by contrasts of 1e-3, 1 and 1e3. The fluxes on the two sides are alike in size.
 */
static void physical(manufactured *m, int n, int variant)
{
    const double contrast = pow(1e3, variant % 3 - 1);
    begin(m, even_grid(n, n));
    add_physical(m, variant / 3 ? star() : disc(0, 0, 0.5), 0);
    m->media[0].size = contrast;
    m->media[0].height = fmin(1, 1 / contrast);
    m->media[1].height = fmin(1, contrast);
}

START_TEST(physical_jumps_give_fourth_order)
{
    ck_assert_double_gt(ORDER(physical), 3.7);
}
END_TEST

/* Circle or star, by the three conditions; then the inside of a vessel. */
static void solid(manufactured *m, int n, int variant)
{
    begin(m, even_grid(n, n));
    if (variant == 6)
        add_solid(m, vessel(), 0, HEJIIM_ROBIN);
    else
        add_solid(m, variant / 3 ? star() : disc(0, 0, 0.5), 0, variant % 3);
}

START_TEST(solids_give_fourth_order)
{
    ck_assert_double_gt(ORDER(solid), 3.7);
}
END_TEST

/* Orders 1, 2, 4 and 5, in each kind of axes by turns. */
static void given(manufactured *m, int n, int variant)
{
    begin(m, even_grid(n, n));
    add_given(m, star(), 0, variant + 1 + (variant > 1), variant % 2);
    m->media[1].size = 20;
}

START_TEST(given_jumps_give_their_own_order_up_to_four)
{
    const double expected[] = {1, 2, 4, 4};
    ck_assert_double_gt(ORDER(given), expected[_i / 2] - 0.3);
}
END_TEST

/* Every coefficient varies and jumps, h ≠ l, and the sides are of all three kinds. */
static void everything(manufactured *m, int n, int stretched)
{
    const double wide[4] = {-2, 2.5, -1.5, 2}, fine[4] = {-0.55, 0.55, -0.55, 0.55};
    const double rates[4] = {1.5, 1, 1, 1};
    hejiim_grid *grid = NULL;
    if (stretched)
        OK(hejiim_grid_create_stretched(wide, fine, 2.0 / n, 1.5 / n, rates, &grid));
    begin(m, stretched ? grid : even_grid(n, 3 * n / 2));
    add_physical(m, disc(0, 0, 0.5), 0);
    m->media[0].others = 1;
    m->media[1].others = 2;
    m->media[1].size = 3;
    set_side(m, HEJIIM_LEFT, HEJIIM_NEUMANN);
    set_side(m, HEJIIM_BOTTOM, HEJIIM_ROBIN);
    set_side(m, HEJIIM_TOP, HEJIIM_NEUMANN);
}

START_TEST(variable_coefficients_and_flux_sides_give_fourth_order)
{
    ck_assert_double_gt(ORDER(everything), 3.7);
}
END_TEST

/* A solid within a coating, added inner first, beside a disc with given jumps. */
static void several(manufactured *m, int n, int variant)
{
    (void)variant;
    begin(m, even_grid(n, n));
    add_solid(m, disc(-0.25, -0.2, 0.2), 2, HEJIIM_NEUMANN);
    add_physical(m, disc(-0.25, -0.2, 0.5), 0);
    add_given(m, disc(0.6, 0.6, 0.2), 0, 4, HEJIIM_AXES_NORMAL);
    m->media[2].size = 5;
}

START_TEST(nested_and_separate_interfaces_give_fourth_order)
{
    ck_assert_double_gt(ORDER(several), 3.7);
}
END_TEST

START_TEST(steps_are_of_second_order_with_coefficients_that_change)
{
    double dt[GRIDS], error[GRIDS];
    for (int level = 0; level < GRIDS; level++) {
        manufactured m;
        everything(&m, 36, false);
        for (int k = 0; k < 2; k++) {
            m.media[k].frequency = 6 - k;
            m.media[k].pace = 2 + k;
        }
        hejiim_parabolic *parabolic = make_parabolic(&m);
        dt[level] = 0.1 / (1 << level);
        OK(hejiim_parabolic_set_stepping(parabolic, _i));
        OK(hejiim_parabolic_advance(parabolic, 0.5, dt[level]));
        error[level] = largest_error(&m, NULL, parabolic);
        hejiim_parabolic_destroy(&parabolic);
        end(&m);
    }
    printf("stepping %d: order %.2f\n", _i, observed_order(GRIDS, dt, error));
    ck_assert_double_eq_tol(observed_order(GRIDS, dt, error), 2, 0.2);
}
END_TEST

/* The largest errors of the value and of the gradient, on both sides of the star and at large. */
static void point_errors(const manufactured *m, hejiim_elliptic *elliptic, double *of_value,
                         double *of_gradient)
{
    enum { POINTS = 100 };
    hejiim_interface *shape = star();
    double x[POINTS], y[POINTS], u[3][POINTS];
    OK(hejiim_interface_sample_loop(shape, 0, POINTS, x, y, NULL, NULL));
    for (int region = 1; region >= HEJIIM_ANY_REGION; region--) {
        for (int k = 0; k < POINTS && region == HEJIIM_ANY_REGION; k++) {
            x[k] = -1 + 2.0 * k / (POINTS - 1);
            y[k] = x[k] * cos(k);
        }
        OK(hejiim_elliptic_evaluate(elliptic, region, POINTS, x, y, u[0], u[1], u[2]));
        for (int k = 0; k < POINTS; k++) {
            double distance;
            OK(hejiim_interface_find_nearest(shape, x[k], y[k], &distance, NULL, NULL));
            const medium *in = &m->media[region == HEJIIM_ANY_REGION ? distance < 0 : region];
            *of_value = worse(*of_value, fabs(u[0][k] - exact(in, 0, x[k], y[k], 0, 0)));
            *of_gradient = worse(*of_gradient, hypot(u[1][k] - exact(in, 0, x[k], y[k], 1, 0),
                                                     u[2][k] - exact(in, 0, x[k], y[k], 0, 1)));
        }
    }
    hejiim_interface_destroy(&shape);
}

START_TEST(values_and_gradients_at_points_are_of_fourth_order)
{
    double spacing[GRIDS], of_value[GRIDS] = {0}, of_gradient[GRIDS] = {0};
    for (int level = 0; level < GRIDS; level++) {
        manufactured m;
        physical(&m, cells[level], 4);
        hejiim_elliptic *elliptic = make_elliptic(&m);
        OK(hejiim_elliptic_solve(elliptic));
        spacing[level] = 1.0 / cells[level];
        point_errors(&m, elliptic, &of_value[level], &of_gradient[level]);
        hejiim_elliptic_destroy(&elliptic);
        end(&m);
    }
    ck_assert_double_gt(observed_order(GRIDS, spacing, of_value), 3.7);
    ck_assert_double_gt(observed_order(GRIDS, spacing, of_gradient), 3.7);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, physical_jumps_give_fourth_order, 0, 12);
    tcase_add_loop_test(tests, solids_give_fourth_order, 0, 14);
    tcase_add_loop_test(tests, given_jumps_give_their_own_order_up_to_four, 0, 8);
    tcase_add_loop_test(tests, variable_coefficients_and_flux_sides_give_fourth_order, 0, 4);
    tcase_add_loop_test(tests, nested_and_separate_interfaces_give_fourth_order, 0, 2);
    tcase_add_loop_test(tests, steps_are_of_second_order_with_coefficients_that_change, 0, 2);
    tcase_add_test(tests, values_and_gradients_at_points_are_of_fourth_order);
}
