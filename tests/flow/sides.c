/* Exact flows in an empty box: each kind of side, in each orientation. */
#include "setups.h"

#include "grid/grid.h"

static const double square[4] = {-1, 1, -1, 1}, viscosity = 0.1;

/* Plane flow along x, between walls at y = ±1. */
static run channel(exact *solution, int cells_across, hejiim_boundary inlet, hejiim_boundary walls)
{
    const bool upright = solution->turns % 2;
    run r =
        run_uniform(square, upright ? cells_across : 12, upright ? 12 : cells_across, viscosity);
    impose_side(&r, solution, HEJIIM_LEFT, inlet);
    impose_side(&r, solution, HEJIIM_RIGHT, HEJIIM_OUTLET);
    impose_side(&r, solution, HEJIIM_BOTTOM, walls);
    impose_side(&r, solution, HEJIIM_TOP, walls);
    return r;
}

static void expect_exact(run *r, const exact *solution, double tolerance)
{
    const errors e = errors_of(r, solution);
    ck_assert_double_lt(e.psi, tolerance);
    ck_assert_double_lt(e.velocity, tolerance);
    ck_assert_double_lt(e.zeta, 10 * tolerance);
    run_end(r);
}

static state poiseuille(double t, double x, double y)
{
    (void)t, (void)x;
    return (state){y - y * y * y / 3, 2 * y, 1 - y * y, 0};
}

START_TEST(poiseuille_flow_develops_from_an_impulsive_start)
{
    exact solution = {poiseuille, _i % 4};
    run r = channel(&solution, 16, _i % 8 < 4 ? HEJIIM_INLET : HEJIIM_VORTICITY_INLET,
                    HEJIIM_NO_SLIP_WALL);
    OK(hejiim_flow_set_scheme(r.flow, _i / 8));
    OK(hejiim_flow_advance_to_steady(r.flow, 1e-9, 200));
    expect_exact(&r, &solution, 1e-8);
}
END_TEST

static state couette(double t, double x, double y)
{
    (void)t, (void)x;
    return (state){0.3 * y + 0.35 * y * y, -0.7, 0.3 + 0.7 * y, 0};
}

START_TEST(couette_flow_is_kept_between_sliding_walls)
{
    exact solution = {couette, _i};
    run r = channel(&solution, 16, HEJIIM_INLET, HEJIIM_NO_SLIP_WALL);
    impose_start(&r, &solution);
    OK(hejiim_flow_advance(r.flow, 1));
    expect_exact(&r, &solution, 1e-9);
}
END_TEST

static state gust(double t, double x, double y)
{
    (void)x;
    return (state){y * sin(3 * t), 0, sin(3 * t), 0};
}

START_TEST(outlet_follows_an_inflow_that_varies_and_reverses)
{
    exact solution = {gust, _i % 4};
    run r = channel(&solution, 10, HEJIIM_INLET, HEJIIM_SLIP_WALL);
    OK(hejiim_flow_set_scheme(r.flow, _i / 4));
    OK(hejiim_flow_advance(r.flow, 1.5));
    expect_exact(&r, &solution, 1e-9);
}
END_TEST

/* Stokes's layer over a wall at y = −1 that oscillates along itself. */
static state stokes_layer(double t, double x, double y)
{
    (void)x;
    const double k = 3, omega = 2 * viscosity * k * k;
    const double size = exp(-k * (y + 1)), phase = omega * t - k * (y + 1);
    return (state){-size * (cos(phase) + sin(phase)) / (2 * k),
                   size * k * (cos(phase) - sin(phase)), size * cos(phase), 0};
}

START_TEST(oscillating_wall_gives_stokes_layer)
{
    exact solution = {stokes_layer, _i};
    double h[3];
    errors e[3];
    for (int k = 0; k < 3; k++) {
        const int cells = 16 + 8 * k;
        run r = run_uniform(square, cells, cells, viscosity);
        impose_all_sides(&r, &solution, HEJIIM_INLET);
        impose_side(&r, &solution, HEJIIM_BOTTOM, HEJIIM_NO_SLIP_WALL);
        impose_start(&r, &solution);
        march(&r, 1, cells * cells / 4);
        h[k] = 2.0 / cells;
        e[k] = errors_of(&r, &solution);
        run_end(&r);
    }
    const errors order = orders_of("Stokes layer", 3, h, e);
    ck_assert_double_gt(order.psi, 3.5);
    ck_assert_double_gt(order.zeta, 3.2);
    ck_assert_double_gt(order.velocity, 3.3);
}
END_TEST

static state kovasznay(double t, double x, double y)
{
    (void)t;
    const double k = M_PI, rate = 0.5 / viscosity - hypot(0.5 / viscosity, k);
    const double size = exp(rate * (x + 1));
    return (state){y - size * sin(k * y) / k, (rate * rate - k * k) * size * sin(k * y) / k,
                   1 - size * cos(k * y), rate * size * sin(k * y) / k};
}

START_TEST(kovasznay_flow_converges_on_a_stretched_grid)
{
    const double box[4] = {-1.3, 1.6, -1.4, 1.3};
    const double stretch[4] = {1, 1.5, 1.2, 0.8};
    exact solution = {kovasznay, 0};
    double h[3];
    errors e[3];
    for (int k = 0; k < 3; k++) {
        hejiim_grid *grid;
        h[k] = 0.04 / (1 + 0.5 * k);
        /* The even part, margin included, is the same on all grids. */
        const double x = 0.04 + HJ_FINE_MARGIN * (0.04 - h[k]), y = 0.9 * x;
        const double fine[4] = {-x, x, -y, y};
        OK(hejiim_grid_create_stretched(box, fine, h[k], 0.9 * h[k], stretch, &grid));
        run r = run_on(grid, viscosity);
        ck_assert_double_gt(r.x[r.nx - 1] - r.x[r.nx - 2], 1.5 * h[k]);
        impose_all_sides(&r, &solution, _i ? HEJIIM_VORTICITY_INLET : HEJIIM_INLET);
        impose_start(&r, &solution);
        OK(hejiim_flow_advance(r.flow, 1));
        e[k] = errors_of(&r, &solution);
        run_end(&r);
    }
    const errors order =
        orders_of(_i ? "Kovasznay, vorticity given" : "Kovasznay, velocity given", 3, h, e);
    ck_assert_double_gt(order.psi, 3.3);
    ck_assert_double_gt(order.zeta, 3.2);
    ck_assert_double_gt(order.velocity, 3.3);
}
END_TEST

static state taylor_green(double t, double x, double y)
{
    const double a = M_PI, b = M_PI / 2, size = exp(-viscosity * (a * a + b * b) * t) / a;
    const double psi = size * sin(a * x) * cos(b * y);
    return (state){psi, (a * a + b * b) * psi, -size * b * sin(a * x) * sin(b * y),
                   -size * a * cos(a * x) * cos(b * y)};
}

START_TEST(taylor_green_vortices_start_as_given_and_decay_between_slip_walls)
{
    exact solution = {taylor_green, _i};
    double h[3];
    errors first[3], last[3];
    for (int k = 0; k < 3; k++) {
        const int cells = 16 << k;
        run r = run_uniform(square, cells, cells * 3 / 4, viscosity);
        impose_start(&r, &solution);
        first[k] = errors_of(&r, &solution);
        march(&r, 0.25, cells * cells / 16);
        last[k] = errors_of(&r, &solution);
        h[k] = 2.0 / cells;
        ck_assert_double_lt(first[k].zeta, 1e-9);
        ck_assert_double_lt(first[k].psi, pow(h[k], 4));
        run_end(&r);
    }
    const errors order = orders_of("Taylor-Green", 3, h, last);
    ck_assert_double_gt(order.psi, 3.7);
    ck_assert_double_gt(order.zeta, 3.7);
    ck_assert_double_gt(order.velocity, 3.3);
}
END_TEST

/* The same vortices in a stream, where convection no longer vanishes. */
static state drifting_vortices(double t, double x, double y)
{
    const double u = 0.6, v = -0.4;
    const state s = taylor_green(t, x - u * t, y - v * t);
    return (state){s.psi + u * y - v * x, s.zeta, s.u + u, s.v + v};
}

START_TEST(drifting_vortices_are_of_second_order_in_time)
{
    exact solution = {drifting_vortices, 0};
    double dt[3];
    errors e[3];
    for (int k = 0; k < 3; k++) {
        run r = run_uniform(square, 64, 48, viscosity);
        OK(hejiim_flow_set_scheme(r.flow, _i));
        impose_all_sides(&r, &solution, HEJIIM_VORTICITY_INLET);
        impose_start(&r, &solution);
        march(&r, 0.4, 10 << k);
        dt[k] = 0.04 / (1 << k);
        e[k] = errors_of(&r, &solution);
        run_end(&r);
    }
    const errors order =
        orders_of(_i ? "Vortices in time, implicit" : "Vortices in time, explicit", 3, dt, e);
    ck_assert_double_eq_tol(order.psi, 2, 0.2);
    ck_assert_double_eq_tol(order.zeta, 2, 0.2);
    ck_assert_double_eq_tol(order.velocity, 2, 0.2);
}
END_TEST

START_TEST(disturbance_has_the_speed_asked_at_its_radius)
{
    run r = run_uniform(square, 80, 80, viscosity);
    OK(hejiim_flow_set_disturbance(r.flow, 0.1, -0.05, 0.15, 0.7));
    double *v = field_of(&r, HEJIIM_FIELD_V);
    CLOSE(v[50 * r.ny + 38], 0.7, 1e-3); /* at (0.25, −0.05) */
    free(v);
    run_end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, poiseuille_flow_develops_from_an_impulsive_start, 0, 16);
    tcase_add_loop_test(tests, couette_flow_is_kept_between_sliding_walls, 0, 4);
    tcase_add_loop_test(tests, outlet_follows_an_inflow_that_varies_and_reverses, 0, 8);
    tcase_add_loop_test(tests, oscillating_wall_gives_stokes_layer, 0, 4);
    tcase_add_loop_test(tests, kovasznay_flow_converges_on_a_stretched_grid, 0, 2);
    tcase_add_loop_test(tests, taylor_green_vortices_start_as_given_and_decay_between_slip_walls, 0,
                        2);
    tcase_add_loop_test(tests, drifting_vortices_are_of_second_order_in_time, 0, 2);
    tcase_add_test(tests, disturbance_has_the_speed_asked_at_its_radius);
}
