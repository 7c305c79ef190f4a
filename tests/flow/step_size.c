/* The chosen step: accurate where stability does not limit it, and no shorter than it need be. */
#include "setups.h"

static long steps_of(const run *r)
{
    long steps;
    OK(hejiim_flow_get_time(r->flow, NULL, NULL, &steps));
    return steps;
}

typedef struct inflow {
    double (*speed)(double t);
} inflow;

static int uniform_inflow(void *context, double t, size_t count, const double *x, const double *y,
                          double *u, double *v)
{
    (void)x, (void)y;
    for (size_t k = 0; k < count; k++)
        u[k] = ((inflow *)context)->speed(t), v[k] = 0;
    return 0;
}

static run cylinder_in(inflow *stream, double viscosity)
{
    run r = run_uniform((double[]){-2, 2.5, -1.6, 1.5}, 45, 31, viscosity);
    blow(&r);
    OK(hejiim_flow_set_side_profile(r.flow, HEJIIM_LEFT, uniform_inflow, stream));
    add_circle(&r, -0.02, 0.03, 0.5);
    return r;
}

/* All are slow, so that stability would allow one step across the whole of them. */
static double pulse(double t)
{
    return 0.01 * pow(sin(M_PI * t), 2);
}

static double late_pulse(double t)
{
    return 0.01 * exp(-pow((t - 0.7) / 0.05, 2));
}

static double triangle(double t)
{
    return 0.01 * (0.5 - fabs(t - 0.5));
}

static double ripple(double t)
{
    return 0.01 * (1 + 0.03 * sin(40 * t));
}

/* The largest drag once an impulsive start is over, up to t = 1. */
static double largest_drag(run *r)
{
    double largest = 0;
    while (time_of(r) < 1) {
        OK(hejiim_flow_step_towards(r->flow, 1));
        largest = fmax(largest, time_of(r) > 0.2 ? load_on(r, 0).drag : 0);
    }
    return largest;
}

START_TEST(a_slow_inflow_that_varies_fast_is_followed)
{
    inflow stream = {(double (*[])(double)){pulse, late_pulse, triangle, ripple}[_i]};
    run chosen = cylinder_in(&stream, 0.002), fixed = cylinder_in(&stream, 0.002);
    OK(hejiim_flow_set_time_step(fixed.flow, 1e-3));
    const double drag = largest_drag(&chosen), reference = largest_drag(&fixed);
    CLOSE(drag, reference, 0.01);
    figure("Inflow %d: %ld steps, error %.1e", _i, steps_of(&chosen), drag / reference - 1);
    ck_assert_int_lt(steps_of(&chosen), 700);
    run_end(&chosen);
    run_end(&fixed);
}
END_TEST

static double pulse_after_a_long_calm(double t)
{
    return t > 50 ? pulse(t - 50) : 0;
}

/* Its steps are then tiny beside the last one of the calm, but are no slivers. */
START_TEST(a_pulse_after_a_long_calm_is_as_one_at_the_start)
{
    inflow early = {pulse}, late = {pulse_after_a_long_calm};
    run r[2] = {cylinder_in(&early, 0.002), cylinder_in(&late, 0.002)};
    OK(hejiim_flow_advance(r[1].flow, 50));
    OK(hejiim_flow_set_time_step(r[1].flow, _i == 1 ? 0.005 : 0));
    OK(hejiim_flow_advance(r[0].flow, 0.3));
    for (int k = _i == 2 ? 1 : 60; k <= 60; k++)
        OK(hejiim_flow_advance(r[1].flow, 50 + 0.005 * k));
    CLOSE(load_on(&r[1], 0).drag, load_on(&r[0], 0).drag, 0.005);
    run_end(&r[0]);
    run_end(&r[1]);
}
END_TEST

static double single_pulse(double t)
{
    return t < 1 ? pulse(t) : 0;
}

/* Diffusion alone would allow a first step of 250, whose samples all miss the pulse. */
START_TEST(a_pulse_at_the_start_of_a_long_run_is_seen)
{
    inflow stream = {single_pulse};
    run near = cylinder_in(&stream, 1e-5), far = cylinder_in(&stream, 1e-5);
    while (time_of(&far) < 0.3)
        OK(hejiim_flow_step_towards(far.flow, 1000));
    ck_assert_double_lt(time_of(&far), 0.32);
    OK(hejiim_flow_advance(near.flow, time_of(&far)));
    CLOSE(load_on(&far, 0).drag, load_on(&near, 0).drag, 0.005);
    run_end(&near);
    run_end(&far);
}
END_TEST

static int swirl(void *context, double t, size_t count, const double *x, const double *y,
                 double *zeta)
{
    (void)context, (void)x;
    for (size_t k = 0; k < count; k++)
        zeta[k] = pulse(t) * sin(M_PI * y[k]);
    return 0;
}

START_TEST(a_vorticity_that_a_side_gives_from_rest_is_followed)
{
    double zeta[2];
    for (int fixed = 0; fixed < 2; fixed++) {
        run r = run_uniform((double[]){0, 1, 0, 1}, 12, 12, 0.003);
        OK(hejiim_flow_set_side(r.flow, HEJIIM_LEFT, HEJIIM_VORTICITY_INLET));
        OK(hejiim_flow_set_side_vorticity(r.flow, HEJIIM_LEFT, swirl, NULL));
        OK(hejiim_flow_set_time_step(r.flow, fixed ? 0.002 : 0));
        OK(hejiim_flow_advance(r.flow, 1));
        OK(hejiim_flow_probe(r.flow, HEJIIM_FIELD_ZETA, 1, &r.x[1], &r.y[6], &zeta[fixed]));
        run_end(&r);
    }
    CLOSE(zeta[0], zeta[1], 0.005);
}
END_TEST

/* In a steady flow a particle keeps its ψ, here over steps that cross many cells. */
START_TEST(tracers_keep_to_their_streamline_over_long_steps)
{
    enum { MOST = 64 };
    hejiim_tracers *dye;
    size_t count;
    double x[MOST], y[MOST], psi[MOST];
    run r = run_uniform((double[]){0, 1, 0, 1}, 24, 24, 10);
    set_all_sides(&r, HEJIIM_NO_SLIP_WALL);
    OK(hejiim_flow_set_side_velocity(r.flow, HEJIIM_TOP, 1, 0));
    OK(hejiim_flow_advance(r.flow, 5));
    OK(hejiim_tracers_create(r.flow, &dye));
    OK(hejiim_tracers_add_source(dye, 0.5, 0.5, 0.1, NULL));
    const long before = steps_of(&r);
    OK(hejiim_flow_advance(r.flow, 10));
    ck_assert_int_lt(steps_of(&r) - before, 20);
    OK(hejiim_tracers_get_count(dye, 0, &count));
    ck_assert_uint_eq(count, 50);
    OK(hejiim_tracers_get_streakline(dye, 0, count, x, y, NULL));
    OK(hejiim_flow_probe(r.flow, HEJIIM_FIELD_PSI, count, x, y, psi));
    for (size_t k = 0; k < count; k++)
        CLOSE(psi[k], psi[count - 1], 0.01);
    hejiim_tracers_destroy(&dye);
    run_end(&r);
}
END_TEST

static double square_wave(double t)
{
    return fmod(t, 0.7) < 0.35 ? 1 : 0.5;
}

static double noise(double t)
{
    return 1 + 0.2 * fmod(1e9 * fabs(sin(1e6 * t)), 1);
}

static double steady(double t)
{
    (void)t;
    return 1;
}

/* No step resolves these, so the library must not look for one. */
START_TEST(jumps_in_an_inflow_do_not_shorten_the_step)
{
    inflow rough = {_i ? noise : square_wave}, smooth = {steady};
    run r[2] = {cylinder_in(&rough, 0.02), cylinder_in(&smooth, 0.02)};
    for (int k = 0; k < 2; k++)
        OK(hejiim_flow_advance(r[k].flow, 2));
    ck_assert_int_lt(steps_of(&r[0]), 2 * steps_of(&r[1]));
    run_end(&r[0]);
    run_end(&r[1]);
}
END_TEST

static int quiver(void *context, double t, double displacement[3], double velocity[3])
{
    (void)context;
    displacement[HEJIIM_ALONG_Y] = 1e-4 * sin(200 * t);
    velocity[HEJIIM_ALONG_Y] = 1e-4 * 200 * cos(200 * t);
    return 0;
}

START_TEST(a_small_motion_by_callback_is_followed_as_a_harmonic_one_is)
{
    inflow stream = {steady};
    run called = cylinder_in(&stream, 0.05), harmonic = cylinder_in(&stream, 0.05);
    OK(hejiim_flow_set_body_motion(called.flow, 0, quiver, NULL));
    OK(hejiim_flow_set_body_harmonic(harmonic.flow, 0, HEJIIM_ALONG_Y, 1e-4, 100 / M_PI, 0));
    OK(hejiim_flow_advance(called.flow, 0.04));
    OK(hejiim_flow_advance(harmonic.flow, 0.04));
    CLOSE(load_on(&called, 0).lift, load_on(&harmonic, 0).lift, 0.005);
    run_end(&called);
    run_end(&harmonic);
}
END_TEST

/* At a Reynolds number of 1e-3. It falls to a twentieth by t = 0.6. */
static state dying_vortex(double t, double x, double y)
{
    const double k = M_PI / 2, size = 1e-3 * exp(-2 * k * k * t), psi = cos(k * x) * cos(k * y);
    return (state){size * psi, 2 * k * k * size * psi, -size * k * cos(k * x) * sin(k * y),
                   size * k * sin(k * x) * cos(k * y)};
}

START_TEST(the_error_follows_the_tolerance)
{
    enum { RUNS = 3 };
    const double tolerance[RUNS] = {1e-2, 1e-3, 1e-4}, square[4] = {-1, 1, -1, 1};
    exact solution = {dying_vortex, 0};
    double error[RUNS];
    for (int k = 0; k < RUNS; k++) {
        run r = run_uniform(square, 40, 40, 1);
        OK(hejiim_flow_set_scheme(r.flow, _i));
        OK(hejiim_flow_set_time_tolerance(r.flow, tolerance[k]));
        impose_start(&r, &solution);
        OK(hejiim_flow_advance(r.flow, 0.6));
        error[k] = errors_of(&r, &solution).psi / dying_vortex(0.6, 0, 0).psi;
        ck_assert_double_lt(error[k], 3 * tolerance[k]); /* the rate's error, over three e-folds */
        ck_assert_double_lt((double)steps_of(&r), 6 / sqrt(tolerance[k]));
        run_end(&r);
    }
    ck_assert_double_eq_tol(order_of("Error against tolerance", RUNS, tolerance, error), 1, 0.25);
}
END_TEST

static state shear(double t, double x, double y)
{
    (void)t, (void)x;
    return (state){y * y / 2, -1, y, 0};
}

/* By Jeffery (1922), tan(angle) = −(b/a) tan(a b t / (a² + b²)) in creeping flow of unit shear. */
START_TEST(a_free_ellipse_turns_in_creeping_shear_in_few_steps)
{
    const double a = 0.5, b = 0.3, end = 1.5, phase = a * b * end / (a * a + b * b);
    const double box[4] = {-12, 12, -8, 8}, fine[4] = {-0.5, 0.5, -0.5, 0.5};
    exact solution = {shear, 0};
    double q[3];
    long fallbacks;
    run r = run_stretched(box, fine, 14, _i ? 1e9 : 1e3);
    impose_all_sides(&r, &solution, HEJIIM_INLET);
    impose_start(&r, &solution);
    add_ellipse(&r, 0, 0, a, b, 0);
    OK(hejiim_flow_set_body_spring(r.flow, 0, HEJIIM_ROTATION, 0.04, 0, 0));
    OK(hejiim_flow_set_time_step(r.flow, _i ? 0.03 : 0));
    OK(hejiim_flow_advance(r.flow, end));
    OK(hejiim_flow_get_body_state(r.flow, 0, q, NULL));
    OK(hejiim_flow_get_fallbacks(r.flow, &fallbacks));
    CLOSE(q[HEJIIM_ROTATION], -atan2(b * sin(phase), a * cos(phase)), 0.02);
    ck_assert_int_lt(steps_of(&r), 200);
    ck_assert_int_eq(fallbacks, 0);
    run_end(&r);
}
END_TEST

/* At rest, and with so little viscosity, nothing but the body's own motion limits the step. */
START_TEST(a_light_body_rises_from_rest_as_with_short_steps)
{
    const double a = 0.5, b = 0.3, area = M_PI * a * b, density = _i ? 0.01 : 0.1, end = 0.3;
    double q[2][3];
    for (int fixed = 0; fixed < 2; fixed++) {
        run r = run_uniform((double[]){-1.4, 1.4, -1.2, 1.5}, 42, 40, _i ? 1e-3 : 0.02);
        add_ellipse(&r, 0, 0, a, b, 0.5);
        for (hejiim_freedom k = 0; k < 3; k++)
            OK(hejiim_flow_set_body_spring(
                r.flow, 0, k, density * area * (k < 2 ? 1 : (a * a + b * b) / 4), 0, 0));
        OK(hejiim_flow_set_body_load(r.flow, 0, HEJIIM_ALONG_Y, 10 * (1 - density) * area));
        OK(hejiim_flow_set_time_step(r.flow, fixed ? end / 200 : 0));
        OK(hejiim_flow_advance(r.flow, end));
        OK(hejiim_flow_get_body_state(r.flow, 0, q[fixed], NULL));
        run_end(&r);
    }
    CLOSE(q[0][HEJIIM_ALONG_X], q[1][HEJIIM_ALONG_X], 0.01);
    CLOSE(q[0][HEJIIM_ALONG_Y], q[1][HEJIIM_ALONG_Y], 0.01);
}
END_TEST

static run sprung_ellipse(hejiim_scheme scheme)
{
    run r = run_uniform((double[]){-2, 2.5, -1.6, 1.5}, 54, 37, 0.04);
    blow(&r);
    add_ellipse(&r, 0, 0, 0.5, 0.4, 0.4);
    OK(hejiim_flow_set_scheme(r.flow, scheme));
    OK(hejiim_flow_set_body_spring(r.flow, 0, HEJIIM_ALONG_Y, 0.5, 0, 8));
    OK(hejiim_flow_set_body_release(r.flow, 0, HEJIIM_ALONG_Y, 0.2, 0));
    OK(hejiim_flow_advance(r.flow, 0.4));
    return r;
}

static double pressure_ahead(const run *r)
{
    hejiim_pressure *pressure;
    double p;
    OK(hejiim_pressure_create(r->flow, &pressure));
    OK(hejiim_pressure_probe(pressure, 1, (double[]){-0.5}, (double[]){0.7}, &p));
    hejiim_pressure_destroy(&pressure);
    return p;
}

START_TEST(loads_and_pressure_are_continuous_over_very_short_steps)
{
    run r = sprung_ellipse(_i);
    const load before = load_on(&r, 0);
    const double p = pressure_ahead(&r);
    for (int k = 0; k < 4; k++) {
        double dt;
        const double gap = (double[]){3e-8, 1e-10, 1e-6, 1e-5}[k];
        OK(hejiim_flow_advance(r.flow, time_of(&r) + gap));
        OK(hejiim_flow_get_time(r.flow, NULL, &dt, NULL));
        CLOSE(dt, gap, 1e-4);
        ck_assert_double_lt(load_gap(load_on(&r, 0), before), 1e-3 * before.drag);
        CLOSE(pressure_ahead(&r), p, 5e-3);
    }
    run_end(&r);
}
END_TEST

START_TEST(a_sudden_change_to_short_steps_gives_a_sprung_body_no_jolt)
{
    run r = sprung_ellipse(HEJIIM_SCHEME_EXPLICIT);
    OK(hejiim_flow_set_time_step(r.flow, _i ? 1e-4 : 2e-3));
    load before = load_on(&r, 0);
    for (int step = 0; step < (_i ? 60 : 5); step++) {
        OK(hejiim_flow_step(r.flow));
        ck_assert_double_lt(load_gap(load_on(&r, 0), before), 0.01 * before.drag);
        before = load_on(&r, 0);
    }
    run_end(&r);
}
END_TEST

START_TEST(steps_without_an_aim_stay_finite_in_a_fluid_at_rest)
{
    run r = run_uniform((double[]){0, 1, 0, 1}, 8, 8, 1);
    for (int step = 0; step < 1000; step++)
        OK(hejiim_flow_step(r.flow));
    ck_assert_double_lt(time_of(&r), 1e6);
    run_end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_slow_inflow_that_varies_fast_is_followed, 0, 4);
    tcase_add_loop_test(tests, a_pulse_after_a_long_calm_is_as_one_at_the_start, 0, 3);
    tcase_add_test(tests, a_pulse_at_the_start_of_a_long_run_is_seen);
    tcase_add_test(tests, a_vorticity_that_a_side_gives_from_rest_is_followed);
    tcase_add_test(tests, tracers_keep_to_their_streamline_over_long_steps);
    tcase_add_loop_test(tests, jumps_in_an_inflow_do_not_shorten_the_step, 0, 2);
    tcase_add_test(tests, a_small_motion_by_callback_is_followed_as_a_harmonic_one_is);
    tcase_add_loop_test(tests, the_error_follows_the_tolerance, 0, 2);
    tcase_add_loop_test(tests, a_free_ellipse_turns_in_creeping_shear_in_few_steps, 0, 2);
    tcase_add_loop_test(tests, a_light_body_rises_from_rest_as_with_short_steps, 0, 2);
    tcase_add_loop_test(tests, loads_and_pressure_are_continuous_over_very_short_steps, 0, 2);
    tcase_add_loop_test(tests, a_sudden_change_to_short_steps_gives_a_sprung_body_no_jolt, 0, 2);
    tcase_add_test(tests, steps_without_an_aim_stay_finite_in_a_fluid_at_rest);
}
