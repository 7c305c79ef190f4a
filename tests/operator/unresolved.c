/* What the grid cannot resolve: strong drift is survived and reported, and jumps are refused. */
#include "manufactured.h"

enum { CELLS = 36, NODES = (CELLS + 1) * (CELLS + 1) };
static const double spacing = 2.0 / CELLS, radius = 0.4;
static double u[NODES], steady[NODES];

/* A unit stream along x, round the circle of disc(0, 0, radius), as the complex velocity u − iv. */
static double round_circle(double x, double y, int axis)
{
    const double a = x - 0.013, b = y + 0.021, dipole = pow(radius / (a * a + b * b), 2);
    return axis ? -2 * dipole * a * b : 1 - dipole * (a * a - b * b);
}

SCALAR_FN(round_x_fn, -*(double *)context *round_circle(x[k], y[k], 0))
SCALAR_FN(round_y_fn, -*(double *)context *round_circle(x[k], y[k], 1))
SCALAR_FN(profile_fn, sin(M_PI_2 *y[k]))
CURVE_FN(inlet_fn, sin(M_PI_2 *y[k]))

/* Heat in [−1, 1] enters on the left. Even variants flow round the disc, and odd ones into it. */
static hejiim_problem *carried_heat(int variant, double *speed)
{
    hejiim_grid *grid = even_grid(CELLS, CELLS);
    hejiim_interface *circle = disc(0, 0, radius);
    hejiim_problem *problem;
    hejiim_jump *jump;
    OK(variant < 4 ? hejiim_jump_create_physical(NULL, NULL, NULL, &jump)
                   : hejiim_jump_create_solid(variant - 4, 0, NULL, NULL, &jump));
    OK(hejiim_problem_create(grid, &problem));
    OK(hejiim_problem_add_interface(problem, circle, jump, NULL));
    OK(hejiim_problem_set_constant(problem, 1, HEJIIM_TERM_BETA, variant == 1 ? 0.1 : 1e4));
    if (variant % 2) {
        OK(hejiim_problem_set_constant(problem, HEJIIM_ANY_REGION, HEJIIM_TERM_DRIFT_X,
                                       -0.8 * *speed));
        OK(hejiim_problem_set_constant(problem, HEJIIM_ANY_REGION, HEJIIM_TERM_DRIFT_Y,
                                       -0.6 * *speed));
    } else {
        OK(hejiim_problem_set_function(problem, 0, HEJIIM_TERM_DRIFT_X, round_x_fn, speed));
        OK(hejiim_problem_set_function(problem, 0, HEJIIM_TERM_DRIFT_Y, round_y_fn, speed));
    }
    OK(hejiim_problem_set_function(problem, HEJIIM_ANY_REGION, HEJIIM_TERM_INITIAL, profile_fn,
                                   NULL));
    for (int side = 0; side < 4; side++)
        OK(side % 2 ? hejiim_problem_set_side(problem, side, HEJIIM_NEUMANN, 0, NULL, NULL)
                    : hejiim_problem_set_side(problem, side, HEJIIM_DIRICHLET, 0, inlet_fn, NULL));
    hejiim_jump_destroy(&jump);
    hejiim_interface_destroy(&circle);
    hejiim_grid_destroy(&grid);
    return problem;
}

/*
 * The exact solution stays in [−1, 1]. Away from the interface the scheme is of high order and so
 * may overshoot, but only a little. The steps grow, so that slow parts settle too.
 */
START_TEST(strong_drift_stays_bounded_settles_and_is_reported)
{
    const double peclet[] = {20, 9, 1000, 300, 50, 14};
    const double full_speed = peclet[_i] / spacing;
    double speed = full_speed, reported[2], largest = 0, apart = 0;
    hejiim_problem *problem = carried_heat(_i, &speed);
    hejiim_parabolic *heat;
    hejiim_elliptic *elliptic;
    OK(hejiim_parabolic_create(problem, 0, &heat));
    OK(hejiim_parabolic_set_stepping(heat, HEJIIM_TR_BDF2));
    for (int step = 0; step < 70; step++) {
        speed = step > 0 ? full_speed : 0; /* a flow round the disc starts after the first step */
        OK(hejiim_parabolic_step(heat, (step < 50 ? 2 : 50) * spacing / full_speed));
        OK(hejiim_parabolic_get_solution(heat, NODES, u));
        for (int k = 0; k < NODES; k++)
            largest = worse(largest, fabs(u[k]));
    }
    OK(hejiim_elliptic_create(problem, &elliptic));
    OK(hejiim_elliptic_solve(elliptic));
    OK(hejiim_elliptic_get_solution(elliptic, NODES, steady));
    for (int k = 0; k < NODES; k++)
        apart = worse(apart, fabs(u[k] - steady[k]));
    ck_assert_double_lt(largest, 1.1);
    ck_assert_double_lt(apart, 1e-3);

    /* The stream is twice as fast on the circle's flanks, and variant 1 has a tenth of β inside. */
    OK(hejiim_elliptic_get_cell_peclet(elliptic, &reported[0]));
    OK(hejiim_parabolic_get_cell_peclet(heat, &reported[1]));
    CLOSE(reported[0], peclet[_i] * (_i == 1 ? 10 : _i % 2 ? 1 : 2), _i % 2 ? 1e-12 : 0.05);
    ck_assert_double_eq(reported[0], reported[1]);
    hejiim_elliptic_destroy(&elliptic);
    hejiim_parabolic_destroy(&heat);
    hejiim_problem_destroy(&problem);
}
END_TEST

/* β shrinks with the cells, so the formulas of first order do the work on every grid. */
START_TEST(under_strong_drift_a_smooth_solution_is_still_approached)
{
    enum { GRIDS = 4 };
    double h[GRIDS], error[GRIDS];
    for (int level = 0; level < GRIDS; level++) {
        manufactured m;
        h[level] = 2.0 / (24 << level);
        begin(&m, even_grid(24 << level, 24 << level));
        if (_i < 2)
            add_physical(&m, disc(0, 0, radius), 0);
        else
            add_solid(&m, disc(0, 0, radius), 0, _i - 2);
        set_side(&m, HEJIIM_LEFT, HEJIIM_NEUMANN);
        for (int k = 0; k < 2; k++) {
            m.media[k].others = 1;
            m.media[k].size = _i == 1 && k == 1 ? 1 : h[level] / 10;
        }
        hejiim_elliptic *elliptic = make_elliptic(&m);
        OK(hejiim_elliptic_solve(elliptic));
        error[level] = largest_error(&m, elliptic, NULL);
        hejiim_elliptic_destroy(&elliptic);
        end(&m);
    }
    ck_assert_double_gt(observed_order(GRIDS, h, error), 0.8);
}
END_TEST

/* A layer across x, of `value` in a medium of 1, whose faces are `blur` thick. */
typedef struct {
    double from, to, value, blur;
} layer;

static double layer_at(const layer *l, double x)
{
    const double inside = l->blur > 0
                              ? (tanh((x - l->from) / l->blur) - tanh((x - l->to) / l->blur)) / 2
                              : x > l->from && x < l->to;
    return 1 + (l->value - 1) * inside;
}

SCALAR_FN(layer_fn, layer_at(context, x[k]))
CURVE_FN(one_fn, 1)

/* A wall with u = 1 on its left and 0 on its right. */
static hejiim_problem *wall_with(hejiim_term term, layer *l)
{
    hejiim_grid *grid = even_grid(CELLS, CELLS);
    hejiim_problem *problem;
    OK(hejiim_problem_create(grid, &problem));
    OK(hejiim_problem_set_function(problem, 0, term, layer_fn, l));
    OK(hejiim_problem_set_side(problem, HEJIIM_LEFT, HEJIIM_DIRICHLET, 0, one_fn, NULL));
    for (int side = HEJIIM_BOTTOM; side <= HEJIIM_TOP; side++)
        OK(hejiim_problem_set_side(problem, side, HEJIIM_NEUMANN, 0, NULL, NULL));
    hejiim_grid_destroy(&grid);
    return problem;
}

/* The jump lies on a node, between two, or in the last cell; and once a layer hides in a cell. */
START_TEST(a_jump_in_a_coefficient_is_refused_with_its_name_and_place)
{
    const char *names[] = {"beta jumps", "the drift along x jumps", "the drift along y jumps",
                           "kappa jumps", "lambda jumps"};
    const layer layers[] = {{0, 2, 10, 0},   {0.3, 2, 1e-3, 0}, {-0.5001, 2, 1.05, 0},
                            {0.99, 2, 2, 0}, {-2, -0.98, 3, 0}, {0.12, 0.125, 1e-3, 0}};
    layer l;
    hejiim_problem *problem = wall_with(_i, &l);
    hejiim_parabolic *heat;
    l = (layer){0, 0, 1, 0};
    OK(hejiim_parabolic_create(problem, 0, &heat));
    for (size_t k = 0; k < sizeof layers / sizeof *layers; k++) {
        l = layers[k];
        FAILS(hejiim_parabolic_step(heat, 0.1), HEJIIM_ERROR_CALLBACK, names[_i]);
        const double x = strtod(strchr(hejiim_error_message(), '(') + 1, NULL);
        ck_assert_double_lt(fmin(fabs(x - l.from), fabs(x - l.to)), 1e-3 * spacing);
    }
    l.value = 1;
    OK(hejiim_parabolic_step(heat, 0.1));
    hejiim_parabolic_destroy(&heat);
    hejiim_problem_destroy(&problem);
}
END_TEST

/* The flux is that of resistances in series. The last layer's faces are too sharp for the grid. */
START_TEST(a_steep_beta_is_solved_if_the_grid_resolves_it)
{
    enum { SLICES = 10000 };
    const double values[] = {10, 0.01, 1000, 10}, blurs[] = {1.5, 3, 2, 0.4}, x = -0.9, y = 0;
    layer l = {-0.31, 0.4, values[_i], blurs[_i] * spacing};
    double resistance = 0, slope;
    hejiim_problem *problem = wall_with(HEJIIM_TERM_BETA, &l);
    hejiim_elliptic *elliptic;
    OK(hejiim_elliptic_create(problem, &elliptic));
    if (_i == 3) {
        FAILS(hejiim_elliptic_solve(elliptic), HEJIIM_ERROR_CALLBACK, "beta changes too sharply");
    } else {
        for (int k = 0; k < SLICES; k++)
            resistance += 2.0 / SLICES / layer_at(&l, -1 + (2.0 * k + 1) / SLICES);
        OK(hejiim_elliptic_solve(elliptic));
        OK(hejiim_elliptic_evaluate(elliptic, 0, 1, &x, &y, NULL, &slope, NULL));
        CLOSE(-slope * layer_at(&l, x), 1 / resistance, 0.02);
    }
    hejiim_elliptic_destroy(&elliptic);
    hejiim_problem_destroy(&problem);
}
END_TEST

SCALAR_FN(kink_fn, 1 + 0.2 * fabs(x[k] - 0.13) / spacing)

/* The nodes miss it by more than they may miss a front, but it does little harm. */
START_TEST(a_kink_in_beta_is_solved)
{
    const double x = 0.6, y = 0, rise = 0.2 / spacing;
    const double resistance = (log(1 + rise * 1.13) + log(1 + rise * 0.87)) / rise;
    double slope;
    hejiim_problem *problem = wall_with(HEJIIM_TERM_BETA, NULL);
    hejiim_elliptic *elliptic;
    OK(hejiim_problem_set_function(problem, 0, HEJIIM_TERM_BETA, kink_fn, NULL));
    OK(hejiim_elliptic_create(problem, &elliptic));
    OK(hejiim_elliptic_solve(elliptic));
    OK(hejiim_elliptic_evaluate(elliptic, 0, 1, &x, &y, NULL, &slope, NULL));
    CLOSE(-slope * (1 + rise * (x - 0.13)), 1 / resistance, 0.02);
    hejiim_elliptic_destroy(&elliptic);
    hejiim_problem_destroy(&problem);
}
END_TEST

/* A smooth β as a host with nodal data might give it: the value at the nearest node. */
SCALAR_FN(table_fn, term_at(context, HEJIIM_TERM_BETA, t, spacing *round(x[k] / spacing),
                            spacing *round(y[k] / spacing)))

START_TEST(a_table_of_smooth_values_at_the_nodes_is_not_taken_for_jumps)
{
    manufactured m;
    hejiim_elliptic *elliptic;
    begin(&m, even_grid(CELLS, CELLS));
    if (_i)
        add_physical(&m, disc(0, 0, radius), 0);
    set_terms(&m, steady_source_fn);
    for (int region = 0; region < m.regions; region++)
        OK(hejiim_problem_set_function(m.problem, region, HEJIIM_TERM_BETA, table_fn,
                                       &m.media[region]));
    OK(hejiim_elliptic_create(m.problem, &elliptic));
    OK(hejiim_elliptic_solve(elliptic));
    /* On an interface the table is up to half a cell off. */
    ck_assert_double_lt(largest_error(&m, elliptic, NULL), _i ? spacing / 2 : 1e-4);
    hejiim_elliptic_destroy(&elliptic);
    end(&m);
}
END_TEST

static double from_centre(double x, double y)
{
    return hypot(x - 0.013, y + 0.021);
}

SCALAR_FN(both_sides_fn, from_centre(x[k], y[k]) < radius ? 10 : 1)

/* Each is NaN beyond its region's edge, so a probe that strays there is an error. */
SCALAR_FN(outer_fn, from_centre(x[k], y[k]) > radius - 1e-12 ? 2 + sin(9 * x[k]) : NAN)
SCALAR_FN(inner_fn, from_centre(x[k], y[k]) < radius + 1e-12 ? 30 + sin(9 * y[k]) : NAN)

/* One function for both sides gives one of them the wrong β on the interface. */
START_TEST(beta_may_jump_at_an_interface_only_from_one_function_to_another)
{
    manufactured m;
    hejiim_elliptic *elliptic;
    begin(&m, even_grid(CELLS, CELLS));
    add_physical(&m, disc(0, 0, radius), 0);
    OK(hejiim_problem_set_function(m.problem, 0, HEJIIM_TERM_BETA, _i ? outer_fn : both_sides_fn,
                                   NULL));
    OK(hejiim_problem_set_function(m.problem, 1, HEJIIM_TERM_BETA, _i ? inner_fn : both_sides_fn,
                                   NULL));
    OK(hejiim_elliptic_create(m.problem, &elliptic));
    if (_i)
        OK(hejiim_elliptic_solve(elliptic));
    else
        FAILS(hejiim_elliptic_solve(elliptic), HEJIIM_ERROR_CALLBACK, "up to its edge");
    hejiim_elliptic_destroy(&elliptic);
    end(&m);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, strong_drift_stays_bounded_settles_and_is_reported, 0, 6);
    tcase_add_loop_test(tests, under_strong_drift_a_smooth_solution_is_still_approached, 0, 5);
    tcase_add_loop_test(tests, a_jump_in_a_coefficient_is_refused_with_its_name_and_place, 0, 5);
    tcase_add_loop_test(tests, a_table_of_smooth_values_at_the_nodes_is_not_taken_for_jumps, 0, 2);
    tcase_add_test(tests, a_kink_in_beta_is_solved);
    tcase_add_loop_test(tests, a_steep_beta_is_solved_if_the_grid_resolves_it, 0, 4);
    tcase_add_loop_test(tests, beta_may_jump_at_an_interface_only_from_one_function_to_another, 0,
                        2);
}
