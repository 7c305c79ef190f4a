/* Orders of accuracy with curved walls, still and moving. */
#include "setups.h"

static const double square[4] = {-1, 1, -1, 1};

/* Two spinning circles about a centre that is on no line or symmetry of the grid. */
static const struct {
    double x, y, radius[2], spin[2], viscosity;
} cell = {0.0137, -0.0219, {0.31, 0.87}, {2, -0.5}, 0.2};

/* The fluid turns at the angular velocity a + b / r². */
static double couette_b(void)
{
    return (cell.spin[0] - cell.spin[1]) / (pow(cell.radius[0], -2) - pow(cell.radius[1], -2));
}

static state taylor_couette(double t, double x, double y)
{
    (void)t;
    x -= cell.x, y -= cell.y;
    const double b = couette_b(), a = cell.spin[0] - b / pow(cell.radius[0], 2), r2 = x * x + y * y;
    return (state){-(a * r2 + b * log(r2)) / 2, 2 * a, -(a + b / r2) * y, (a + b / r2) * x};
}

static run couette_cell(int cells_x, int cells_y)
{
    run r = run_uniform(square, cells_x, cells_y, cell.viscosity);
    add_circle(&r, cell.x, cell.y, cell.radius[0]);
    add_vessel(&r, cell.x, cell.y, cell.radius[1]);
    for (int b = 0; b < 2; b++)
        OK(hejiim_flow_set_body_spin(r.flow, b, cell.spin[b]));
    return r;
}

START_TEST(taylor_couette_flow_converges_with_its_torques)
{
    enum { GRIDS = 4 };
    const int cells[GRIDS] = {40, 60, 90, 135};
    const double torque = 4 * M_PI * cell.viscosity * couette_b();
    exact solution = {taylor_couette, 0};
    double h[GRIDS], inner[GRIDS], outer[GRIDS];
    errors e[GRIDS];
    for (int k = 0; k < GRIDS; k++) {
        run r = couette_cell(cells[k], _i ? cells[k] * 7 / 5 : cells[k]);
        impose_start(&r, &solution);
        march(&r, 1.2, 30);
        h[k] = 2.0 / cells[k];
        e[k] = errors_of(&r, &solution);
        inner[k] = load_gap(load_on(&r, 0), (load){0, 0, -torque}) / torque;
        outer[k] = load_gap(load_on(&r, 1), (load){0, 0, torque}) / torque;
        run_end(&r);
    }
    const errors order =
        orders_of(_i ? "Taylor-Couette, h = 1.4 l" : "Taylor-Couette", GRIDS, h, e);
    ck_assert_double_gt(order_of("  load on the inner wall", GRIDS, h, inner), 3);
    ck_assert_double_gt(order_of("  load on the outer wall", GRIDS, h, outer), 3);
    ck_assert_double_gt(order.psi, 3.7);
    ck_assert_double_gt(order.zeta, 3.3); /* its largest error is beside the wall */
    ck_assert_double_gt(order.velocity, 3.3);
    ck_assert_double_lt(fmax(inner[GRIDS - 1], outer[GRIDS - 1]), 1e-4);
}
END_TEST

START_TEST(given_vorticity_starts_with_the_circulation_that_the_walls_ask)
{
    exact solution = {taylor_couette, 0};
    run r = couette_cell(60, 70);
    impose_start(&r, &solution);
    const errors e = errors_of(&r, &solution);
    ck_assert_double_lt(e.psi, 1e-4);
    ck_assert_double_lt(e.velocity, 5e-4);
    run_end(&r);
}
END_TEST

START_TEST(fluid_at_rest_spins_up_to_taylor_couette_flow)
{
    run r = couette_cell(60, 70);
    OK(hejiim_flow_advance_to_steady(r.flow, 1e-7, 100));
    ck_assert_double_lt(errors_of(&r, &(exact){taylor_couette, 0}).velocity, 1e-4);
    run_end(&r);
}
END_TEST

/*
 * A potential vortex plus a diffusing one, ψ = −b ln r + (c / s) exp(−r² / s) with s = s0 + 4νt,
 * carried by a stream. A circle at its centre that turns with the fluid at its wall leaves it
 * exact.
 */
static const struct {
    double x, y, u, v, radius, b, c, s0, viscosity;
} eddy = {-0.113, 0.071, 0.7, -0.4, 0.4, 0.05, 0.03, 0.2, 0.05};

static double spread_at(double t)
{
    return eddy.s0 + 4 * eddy.viscosity * t;
}

static state eddy_at_rest(double t, double x, double y)
{
    const double s = spread_at(t), r2 = x * x + y * y, core = eddy.c / s * exp(-r2 / s);
    const double spin = eddy.b / r2 + 2 * core / s;
    return (state){core - eddy.b * log(r2) / 2, 4 * core * (s - r2) / (s * s), -spin * y, spin * x};
}

static state carried_eddy(double t, double x, double y)
{
    const state s = eddy_at_rest(t, x - eddy.x - eddy.u * t, y - eddy.y - eddy.v * t);
    return (state){s.psi + eddy.u * y - eddy.v * x, s.zeta, s.u + eddy.u, s.v + eddy.v};
}

static int ride_the_eddy(void *context, double t, double displacement[3], double velocity[3])
{
    (void)context;
    const double a2 = eddy.radius * eddy.radius;
    displacement[0] = (velocity[0] = eddy.u) * t;
    displacement[1] = (velocity[1] = eddy.v) * t;
    displacement[2] = (eddy.b * t + eddy.c / (2 * eddy.viscosity) * exp(-a2 / spread_at(t))) / a2;
    velocity[2] = eddy_at_rest(t, eddy.radius, 0).v / eddy.radius;
    return 0;
}

static load load_in_eddy(double t)
{
    const double a = eddy.radius;
    const state wall = eddy_at_rest(t, a, 0);
    return (load){0, 0, 2 * M_PI * a * a * eddy.viscosity * (wall.zeta - 2 * wall.v / a)};
}

static run circle_in_eddy(exact *solution, int cells, hejiim_scheme scheme)
{
    run r = run_uniform(square, cells, cells, eddy.viscosity);
    OK(hejiim_flow_set_scheme(r.flow, scheme));
    impose_all_sides(&r, solution, HEJIIM_INLET);
    impose_start(&r, solution);
    add_circle(&r, eddy.x, eddy.y, eddy.radius);
    OK(hejiim_flow_set_body_motion(r.flow, 0, ride_the_eddy, NULL));
    return r;
}

START_TEST(moving_wall_converges_on_an_exact_solution)
{
    enum { GRIDS = 5 };
    const int cells[GRIDS] = {32, 44, 60, 80, 108};
    const int grids = _i == HEJIIM_SCHEME_IMPLICIT ? GRIDS - 1 : GRIDS; /* it costs more */
    exact solution = {carried_eddy, 0};
    double h[GRIDS], loads[GRIDS];
    errors e[GRIDS];
    for (int k = 0; k < grids; k++) {
        run r = circle_in_eddy(&solution, cells[k], _i);
        march(&r, 0.3, cells[k] * cells[k] / 64); /* so that the step's error falls as h⁴ */
        h[k] = 2.0 / cells[k];
        e[k] = errors_of(&r, &solution);
        loads[k] = load_gap(load_on(&r, 0), load_in_eddy(0.3)) / fabs(load_in_eddy(0.3).torque);
        run_end(&r);
    }
    const errors order =
        orders_of(_i ? "Moving wall, implicit" : "Moving wall, explicit", grids, h, e);
    ck_assert_double_gt(order_of("  load", grids, h, loads), 3);
    ck_assert_double_gt(order.psi, 3);
    ck_assert_double_gt(order.zeta, 2.8);
    ck_assert_double_gt(order.velocity, 3);
}
END_TEST

static state rising_stream(double t, double x, double y)
{
    const double speed = pow(sin(M_PI * t), 4);
    return (state){speed * (y - 0.3 * x), 0, speed, 0.3 * speed};
}

/* Each run is compared with one of half its step, so that the grid's error drops out. */
START_TEST(flow_past_a_body_is_of_second_order_in_time)
{
    enum { STEPS = 3 };
    exact solution = {rising_stream, 0};
    double dt[STEPS], fields[STEPS], loads[STEPS];
    run runs[STEPS + 1];
    for (int k = 0; k <= STEPS; k++) {
        runs[k] = run_uniform(square, 36, 36, 0.02);
        OK(hejiim_flow_set_scheme(runs[k].flow, _i));
        impose_all_sides(&runs[k], &solution, HEJIIM_INLET);
        add_ellipse(&runs[k], 0.01, 0.02, 0.4, 0.25, 0.8);
        march(&runs[k], 0.6, 60 << k);
    }
    for (int k = 0; k < STEPS; k++) {
        dt[k] = 0.01 / (1 << k);
        fields[k] = snapshot_gap(snapshot_of(&runs[k]), snapshot_of(&runs[k + 1]));
        loads[k] = load_gap(load_on(&runs[k], 0), load_on(&runs[k + 1], 0));
        run_end(&runs[k]);
    }
    run_end(&runs[STEPS]);
    const char *name = _i ? "Ellipse in time, implicit" : "Ellipse in time, explicit";
    ck_assert_double_eq_tol(order_of(name, STEPS, dt, fields), 2, 0.2);
    ck_assert_double_eq_tol(order_of("  load", STEPS, dt, loads), 2, 0.2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, taylor_couette_flow_converges_with_its_torques, 0, 2);
    tcase_add_test(tests, given_vorticity_starts_with_the_circulation_that_the_walls_ask);
    tcase_add_test(tests, fluid_at_rest_spins_up_to_taylor_couette_flow);
    tcase_add_loop_test(tests, moving_wall_converges_on_an_exact_solution, 0, 2);
    tcase_add_loop_test(tests, flow_past_a_body_is_of_second_order_in_time, 0, 2);
}
