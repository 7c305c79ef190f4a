#include "cases.h"

/* Takes over the flow. */
static hejiim_pressure *pressure_of(hejiim_flow *flow)
{
    hejiim_pressure *pressure;
    OK(hejiim_pressure_create(flow, &pressure));
    hejiim_flow_destroy(&flow);
    return pressure;
}

static double couette_pressure(double r)
{
    return (pow(couette.a * r, 2) - pow(couette.b / r, 2)) / 2 + 2 * couette.a * couette.b * log(r);
}

/* Couette's flow with ψ_t = eˣ cos y, which adds eˣ sin y to the pressure. */
static nodal hastened_couette(double x, double y)
{
    return (nodal){couette_psi(hypot(x - couette.x, y - couette.y)), 2 * couette.a,
                   exp(x) * cos(y)};
}

static double largest_error(hejiim_flow *flow, double haste)
{
    enum { N = COUETTE_POINTS };
    double r[N], x[N], y[N], p[N], error = 0;
    hejiim_pressure *pressure = pressure_of(flow);
    couette_points(r, x, y);
    OK(hejiim_pressure_set_reference(pressure, 0.7, 0,
                                     couette_pressure(hypot(0.7 - couette.x, couette.y))));
    OK(hejiim_pressure_probe(pressure, N, x, y, p));
    for (int k = 0; k < N; k++)
        error = worse(error, p[k] - couette_pressure(r[k]) - haste * exp(x[k]) * sin(y[k]));
    hejiim_pressure_destroy(&pressure);
    return error;
}

START_TEST(the_pressure_is_of_fourth_order_up_to_the_walls)
{
    enum { GRIDS = 3 };
    double spacing[GRIDS], error[GRIDS];
    for (int g = 0; g < GRIDS; g++) {
        spacing[g] = 1.0 / (48 << g);
        error[g] = largest_error(couette_imposed(48 << g, hastened_couette), 1);
    }
    ck_assert_double_gt(order_of("pressure", GRIDS, spacing, error), 3.6);
}
END_TEST

/* It rises by about 1 across the gap. */
START_TEST(couette_flow_has_its_centrifugal_pressure)
{
    ck_assert_double_lt(largest_error(couette_flow(64), 0), 4e-3);
}
END_TEST

/* Kovasznay's flow at Re 10. */
static double decay(void)
{
    return 5 - sqrt(25 + 4 * M_PI * M_PI);
}

static int kovasznay(void *context, double t, size_t count, const double *x, const double *y,
                     double *u, double *v)
{
    (void)context, (void)t;
    for (size_t k = 0; k < count; k++) {
        u[k] = 1 - exp(decay() * x[k]) * cos(2 * M_PI * y[k]);
        v[k] = decay() / (2 * M_PI) * exp(decay() * x[k]) * sin(2 * M_PI * y[k]);
    }
    return 0;
}

/* The worst point is a corner, where the sides give ζ to third order. */
START_TEST(kovasznay_flow_converges_on_a_stretched_grid)
{
    enum { GRIDS = 3, N = 300 };
    const double box[4] = {0, 1.3, -0.3, 0.6}, fine[4] = {0.1, 0.3, -0.3, 0.6};
    const double rates[4] = {1, 1, 0, 0};
    double x[N], y[N], p[N], spacing[GRIDS], error[GRIDS] = {0};
    for (int k = 0; k < N; k++) {
        x[k] = fmax(1.4 * scattered(k, 0) - 0.1, 0);
        y[k] = fmin(scattered(k, 1) - 0.3, 0.6);
    }
    for (int g = 0; g < GRIDS; g++) {
        hejiim_grid *grid;
        spacing[g] = 1.0 / (20 << g);
        OK(hejiim_grid_create_stretched(box, fine, spacing[g], spacing[g], rates, &grid));
        hejiim_flow *flow = flow_on(grid, 0.1);
        set_inlets(flow, kovasznay);
        OK(hejiim_flow_solve_steady(flow, 1e-5));
        hejiim_pressure *pressure = pressure_of(flow);
        OK(hejiim_pressure_set_reference(pressure, 0.5, 0.1, -exp(decay()) / 2));
        OK(hejiim_pressure_probe(pressure, N, x, y, p));
        for (int k = 0; k < N; k++)
            error[g] = worse(error[g], p[k] + exp(2 * decay() * x[k]) / 2);
        hejiim_pressure_destroy(&pressure);
    }
    ck_assert_double_gt(order_of("Kovasznay's pressure", GRIDS, spacing, error), 2.5);
    ck_assert_double_lt(error[GRIDS - 1], 1e-4);
}
END_TEST

static int parabola(void *context, double t, size_t count, const double *x, const double *y,
                    double *u, double *v)
{
    (void)context, (void)t, (void)x;
    for (size_t k = 0; k < count; k++) {
        u[k] = y[k] * (1 - y[k]);
        v[k] = 0;
    }
    return 0;
}

static int parabola_vorticity(void *context, double t, size_t count, const double *x,
                              const double *y, double *zeta)
{
    (void)context, (void)t, (void)x;
    for (size_t k = 0; k < count; k++)
        zeta[k] = 2 * y[k] - 1;
    return 0;
}

START_TEST(poiseuille_flow_is_exact_and_starts_from_zero_at_the_inlet)
{
    enum { NX = 21, NY = 11 };
    const double box[4] = {0, 2, 0, 1}, viscosity = 0.3;
    hejiim_flow *flow = flow_on(uniform_grid(box, NX - 1, NY - 1), viscosity);
    OK(hejiim_flow_set_side(flow, HEJIIM_LEFT, HEJIIM_INLET));
    OK(hejiim_flow_set_side_profile(flow, HEJIIM_LEFT, parabola, NULL));
    OK(hejiim_flow_set_side(flow, HEJIIM_RIGHT, HEJIIM_OUTLET));
    OK(hejiim_flow_set_side(flow, HEJIIM_BOTTOM, HEJIIM_NO_SLIP_WALL));
    OK(hejiim_flow_set_side(flow, HEJIIM_TOP, HEJIIM_NO_SLIP_WALL));
    OK(hejiim_flow_set_initial_vorticity(flow, parabola_vorticity, NULL));
    OK(hejiim_flow_advance(flow, 0.2));
    hejiim_pressure *pressure = pressure_of(flow);
    double p[NX][NY];
    OK(hejiim_pressure_get_field(pressure, NX * NY, &p[0][0]));
    for (int i = 0; i < NX; i++)
        for (int j = 0; j < NY; j++)
            ck_assert_double_eq_tol(p[i][j], -2 * viscosity * 0.1 * i, 1e-7);
    hejiim_pressure_destroy(&pressure);
}
END_TEST

START_TEST(a_shaken_stream_has_the_gradient_of_its_acceleration)
{
    const double box[4] = {-1, 1, -1, 1}, x[2] = {1, -0.3}, y[2] = {0.2, -1};
    hejiim_flow *flow = flow_on(uniform_grid(box, 16, 16), 0.1);
    hejiim_pressure *pressure;
    set_inlets(flow, shaken_stream);
    OK(hejiim_flow_set_time_step(flow, 0.005));
    OK(hejiim_pressure_create(flow, &pressure));
    for (int quarter = 1; quarter <= 3; quarter++) {
        const double t = quarter / 4.0;
        double p[2];
        OK(hejiim_flow_advance(flow, t));
        OK(hejiim_pressure_probe(pressure, 2, x, y, p));
        for (int k = 0; k < 2; k++)
            ck_assert_double_eq_tol(p[k], sin(t) * x[k] - 2 * cos(2 * t) * y[k], 1e-4);
    }
    hejiim_pressure_destroy(&pressure);
    hejiim_flow_destroy(&flow);
}
END_TEST

/* A channel of length 2 and width 1 with its inlet on a side, and its cells stretched or not. */
static hejiim_grid *channel_grid(hejiim_side inlet, bool stretched)
{
    const int along = inlet < HEJIIM_BOTTOM ? 0 : 2, across = 2 - along, reversed = inlet % 2;
    double box[4] = {0}, fine[4] = {0};
    box[along + !reversed] = reversed ? -2 : 2;
    fine[along + !reversed] = box[along + !reversed] * (stretched ? 0.25 : 1);
    box[across + 1] = 1;
    fine[across + 1] = stretched ? 0.5 : 1;
    hejiim_grid *grid;
    OK(hejiim_grid_create_stretched(box, fine, 1.0 / 16, 1.0 / 16, (double[]){1, 1, 1, 1}, &grid));
    return grid;
}

/* Where a uniform stream meets no-slip walls the pressure is singular, so the corners count. */
static double pressure_in_channel(hejiim_side inlet, bool stretched)
{
    const bool upright = inlet >= HEJIIM_BOTTOM;
    const double speed = inlet % 2 ? -1 : 1, x = upright ? 0.3 : speed / 2,
                 y = upright ? speed / 2 : 0.3;
    hejiim_flow *flow = flow_on(channel_grid(inlet, stretched), 0.2);
    for (hejiim_side side = HEJIIM_LEFT; side <= HEJIIM_TOP; side++)
        OK(hejiim_flow_set_side(flow, side, HEJIIM_NO_SLIP_WALL));
    OK(hejiim_flow_set_side(flow, inlet, HEJIIM_INLET));
    OK(hejiim_flow_set_side_velocity(flow, inlet, upright ? 0 : speed, upright ? speed : 0));
    OK(hejiim_flow_set_side(flow, inlet ^ 1, HEJIIM_OUTLET));
    OK(hejiim_flow_solve_steady(flow, 1e-7));
    hejiim_pressure *pressure = pressure_of(flow);
    double p;
    OK(hejiim_pressure_probe(pressure, 1, &x, &y, &p));
    hejiim_pressure_destroy(&pressure);
    return p;
}

START_TEST(the_default_level_is_the_same_whichever_way_a_channel_runs)
{
    const double along_x = pressure_in_channel(HEJIIM_LEFT, _i);
    for (hejiim_side inlet = HEJIIM_RIGHT; inlet <= HEJIIM_TOP; inlet++)
        CLOSE(pressure_in_channel(inlet, _i), along_x, 1e-5);
}
END_TEST

/* The load of the wall's pressure, about a pivot. */
static void integrate_wall(hejiim_flow *flow, hejiim_pressure *pressure, const double pivot[3],
                           double sum[3])
{
    enum { N = 400 };
    double x[N], y[N], p[N];
    OK(hejiim_flow_sample_wall(flow, 0, N, x, y, NULL));
    OK(hejiim_pressure_sample_wall(pressure, 0, N, p));
    sum[0] = sum[1] = sum[2] = 0;
    for (int k = 0; k < N; k++) {
        const int next = (k + 1) % N, last = (k + N - 1) % N;
        const double fx = -p[k] * (y[next] - y[last]) / 2, fy = p[k] * (x[next] - x[last]) / 2;
        sum[0] += fx;
        sum[1] += fy;
        sum[2] += (x[k] - pivot[0]) * fy - (y[k] - pivot[1]) * fx;
    }
}

/* The whole load comes from a contour away from the wall, so the two share nothing but the flow. */
START_TEST(the_wall_pressure_of_a_heaving_pitching_ellipse_is_its_part_of_the_load)
{
    hejiim_interface *ellipse;
    OK(hejiim_interface_create_ellipse(0, 0, 0.5, 0.35, 0, &ellipse));
    hejiim_flow *flow = stream_past(ellipse, 0.05, 32, false);
    hejiim_pressure *pressure;
    hejiim_forces *forces;
    OK(hejiim_flow_set_body_harmonic(flow, 0, HEJIIM_ALONG_Y, 0.2, 0.3, 0));
    OK(hejiim_flow_set_body_harmonic(flow, 0, HEJIIM_ROTATION, 0.5, 0.2, 1));
    OK(hejiim_pressure_create(flow, &pressure));
    OK(hejiim_forces_create(flow, &forces));
    for (int tenth = 4; tenth <= 8; tenth++) {
        double pivot[3], summed[3], p[3], v[3], whole[3];
        OK(hejiim_flow_advance(flow, tenth / 10.0));
        OK(hejiim_flow_get_body_state(flow, 0, pivot, NULL));
        integrate_wall(flow, pressure, pivot, summed);
        OK(hejiim_forces_get(forces, 0, &whole[0], &whole[1], &whole[2]));
        OK(hejiim_forces_get_part(forces, 0, HEJIIM_LOAD_PRESSURE, &p[0], &p[1], &p[2]));
        OK(hejiim_forces_get_part(forces, 0, HEJIIM_LOAD_VISCOUS, &v[0], &v[1], &v[2]));
        for (int k = 0; k < 3; k++) {
            ck_assert_double_eq_tol(summed[k] + v[k], whole[k], 1e-3 * whole[0]);
            ck_assert_double_eq_tol(summed[k], p[k], 1e-3 * whole[0]);
        }
    }
    hejiim_forces_destroy(&forces);
    hejiim_pressure_destroy(&pressure);
    hejiim_flow_destroy(&flow);
}
END_TEST

START_TEST(bad_arguments_are_refused)
{
    const hejiim_status bad = HEJIIM_ERROR_ARGUMENT;
    hejiim_flow *flow = stream_past(circle_at(0, 0, 0.5), 0.1, 8, false);
    hejiim_pressure *pressure = NULL;
    double x = 1, y = 0, far = 7, p[2];
    hejiim_pressure_destroy(NULL);
    hejiim_pressure_destroy(&pressure);
    FAILS(hejiim_pressure_create(NULL, &pressure), bad, "flow is null");
    FAILS(hejiim_pressure_create(flow, NULL), bad, "pressure is null");
    OK(hejiim_pressure_create(flow, &pressure));
    FAILS(hejiim_pressure_probe(pressure, 1, &x, &y, p), HEJIIM_ERROR_STATE, "step first");
    FAILS(hejiim_pressure_sample_wall(pressure, 0, 2, p), HEJIIM_ERROR_STATE, "step first");
    OK(hejiim_flow_set_options_prefix(flow, "refusing_"));
    OK(hejiim_flow_step(flow));

    FAILS(hejiim_pressure_probe(NULL, 1, &x, &y, p), bad, "pressure is null");
    FAILS(hejiim_pressure_probe(pressure, 1, &x, &y, NULL), bad, "values is null");
    FAILS(hejiim_pressure_probe(pressure, (size_t)-1, &x, &y, p), bad, "count");
    FAILS(hejiim_pressure_probe(pressure, 1, &y, &y, p), HEJIIM_ERROR_IN_BODY, "in body 0");
    FAILS(hejiim_pressure_probe(pressure, 1, &far, &y, p), HEJIIM_ERROR_OUTSIDE, "outside");
    FAILS(hejiim_pressure_get_field(NULL, 2, p), bad, "pressure is null");
    FAILS(hejiim_pressure_get_field(pressure, 2, p), bad, "count is 2");
    FAILS(hejiim_pressure_get_field(pressure, 2, NULL), bad, "values is null");
    FAILS(hejiim_pressure_get_local_field(NULL, 2, p), bad, "pressure is null");
    FAILS(hejiim_pressure_get_local_field(pressure, 2, p), bad, "count is 2");
    FAILS(hejiim_pressure_sample_wall(NULL, 0, 2, p), bad, "pressure is null");
    FAILS(hejiim_pressure_sample_wall(pressure, 1, 2, p), bad, "no body 1");
    FAILS(hejiim_pressure_sample_wall(pressure, 0, 0, p), bad, "count");
    FAILS(hejiim_pressure_sample_wall(pressure, 0, 2, NULL), bad, "values is null");

    FAILS(hejiim_pressure_set_reference(NULL, 1, 0, 0), bad, "pressure is null");
    FAILS(hejiim_pressure_set_reference(pressure, NAN, 0, 0), bad, "not finite");
    FAILS(hejiim_pressure_set_reference(pressure, 1, 0, INFINITY), bad, "value");
    FAILS(hejiim_pressure_set_reference(pressure, 1, 1e300, 0), HEJIIM_ERROR_OUTSIDE, "reference");
    OK(hejiim_pressure_set_reference(pressure, 0, 0, 0));
    FAILS(hejiim_pressure_probe(pressure, 1, &x, &y, p), HEJIIM_ERROR_IN_BODY, "reference");
    OK(hejiim_pressure_set_reference(pressure, x, y, 3));
    OK(hejiim_pressure_probe(pressure, 1, &x, &y, p));
    CLOSE(p[0], 3.0, 1e-13);
    hejiim_pressure_destroy(&pressure);

    PetscOptionsInsertString(NULL,
                             "-refusing_pressure_pc_type none -refusing_pressure_ksp_max_it 2");
    pressure = pressure_of(flow);
    FAILS(hejiim_pressure_probe(pressure, 1, &x, &y, p), HEJIIM_ERROR_SOLVER, "the pressure");
    hejiim_pressure_destroy(&pressure);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_pressure_is_of_fourth_order_up_to_the_walls);
    tcase_add_test(tests, couette_flow_has_its_centrifugal_pressure);
    tcase_add_test(tests, kovasznay_flow_converges_on_a_stretched_grid);
    tcase_add_test(tests, poiseuille_flow_is_exact_and_starts_from_zero_at_the_inlet);
    tcase_add_loop_test(tests, the_default_level_is_the_same_whichever_way_a_channel_runs, 0, 2);
    tcase_add_test(tests, a_shaken_stream_has_the_gradient_of_its_acceleration);
    tcase_add_test(tests, the_wall_pressure_of_a_heaving_pitching_ellipse_is_its_part_of_the_load);
    tcase_add_test(tests, bad_arguments_are_refused);
}
