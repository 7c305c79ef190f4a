/* Bodies in prescribed motion. Each test's number picks the scheme. */
#include "setups.h"

static const double square[4] = {-1.5, 1.5, -1.5, 1.5};

/* The context is the three velocities. */
static int glide(void *context, double t, double displacement[3], double velocity[3])
{
    for (int k = 0; k < 3; k++)
        displacement[k] = (velocity[k] = ((double *)context)[k]) * t;
    return 0;
}

static state slanted_stream(double t, double x, double y)
{
    (void)t;
    return (state){0.8 * y + 0.5 * x, 0, 0.8, -0.5};
}

START_TEST(body_carried_with_a_stream_feels_no_force)
{
    double velocity[3] = {0.8, -0.5, 0};
    exact solution = {slanted_stream, 0};
    hejiim_interface *shape;
    run r = run_uniform(square, 42, 48, 0.01);
    OK(hejiim_flow_set_scheme(r.flow, _i));
    impose_all_sides(&r, &solution, HEJIIM_INLET);
    OK(hejiim_interface_create_cactus(-0.2, 0.1, 0.4, 0.1, 5, &shape));
    add_shape(&r, shape);
    OK(hejiim_flow_set_body_motion(r.flow, 0, glide, velocity));
    while (time_of(&r) < 0.5) {
        OK(hejiim_flow_step_towards(r.flow, 0.5));
        ck_assert_double_lt(load_gap(load_on(&r, 0), (load){0, 0, 0}), 1e-6);
    }
    ck_assert_double_lt(errors_of(&r, &solution).velocity, 1e-7);
    run_end(&r);
}
END_TEST

static state rigid_rotation(double t, double x, double y)
{
    (void)t;
    return (state){-(x * x + y * y) / 2, 2, -y, x};
}

START_TEST(body_turning_with_the_fluid_feels_the_centripetal_force)
{
    const double t = 0.6, pull = M_PI * 0.5 * 0.25 * 0.3; /* area times the orbit's radius */
    exact solution = {rigid_rotation, 0};
    run r = run_uniform(square, 48, 48, 0.02);
    OK(hejiim_flow_set_scheme(r.flow, _i));
    impose_all_sides(&r, &solution, HEJIIM_INLET);
    impose_start(&r, &solution);
    add_ellipse(&r, 0.3, 0, 0.5, 0.25, 1);
    OK(hejiim_flow_set_body_pivot(r.flow, 0, 0, 0));
    OK(hejiim_flow_set_body_spin(r.flow, 0, 1));
    OK(hejiim_flow_advance(r.flow, t));
    ck_assert_double_lt(errors_of(&r, &solution).velocity, 1e-5);
    ck_assert_double_lt(load_gap(load_on(&r, 0), (load){-pull * cos(t), -pull * sin(t), 0}),
                        1e-3 * pull);
    run_end(&r);
}
END_TEST

/* Seen from a turning frame, a plane flow obeys the same equations; only the pressure differs. */
START_TEST(ellipse_turning_in_a_vessel_feels_the_torque_of_a_vessel_turning_about_it)
{
    run r[2];
    for (int k = 0; k < 2; k++) {
        r[k] = run_uniform(square, 56, 56, 0.25);
        OK(hejiim_flow_set_scheme(r[k].flow, _i));
        add_ellipse(&r[k], 0.01, -0.02, 0.7, 0.4, 0.2);
        add_vessel(&r[k], 0.01, -0.02, 1.3);
        OK(hejiim_flow_set_body_spin(r[k].flow, k, k ? -1 : 1));
        march(&r[k], 2, 150);
    }
    ck_assert_double_lt(load_on(&r[0], 0).torque, 0);
    CLOSE(load_on(&r[0], 0).torque, load_on(&r[1], 0).torque, 5e-3);
    CLOSE(load_on(&r[0], 1).torque, -load_on(&r[0], 0).torque, 5e-3);
    run_end(&r[0]);
    run_end(&r[1]);
}
END_TEST

static const double amplitude = 0.15, omega = M_PI;

/* What a body at x = −amplitude cos ωt sees of still fluid. */
static state shaken_stream(double t, double x, double y)
{
    (void)x;
    const double u = -amplitude * omega * sin(omega * t);
    return (state){u * y, 0, u, 0};
}

START_TEST(shaken_body_and_shaken_stream_differ_by_area_times_acceleration)
{
    const double box[4] = {-12, 12, -12, 12}, fine[4] = {-0.7, 0.7, -0.5, 0.5};
    exact solution = {shaken_stream, 0};
    run shaken = run_stretched(box, fine, 20, 0.02), fixed = run_stretched(box, fine, 20, 0.02);
    for (int k = 0; k < 2; k++) {
        const run *r = k ? &shaken : &fixed;
        OK(hejiim_flow_set_scheme(r->flow, _i));
        set_all_sides(r, HEJIIM_INLET);
        add_ellipse(r, 0, 0, 0.5, 0.35, 0.7);
    }
    OK(hejiim_flow_set_body_harmonic(shaken.flow, 0, HEJIIM_ALONG_X, amplitude, omega / (2 * M_PI),
                                     -M_PI / 2));
    impose_all_sides(&fixed, &solution, HEJIIM_INLET);
    const double inertia = M_PI * 0.5 * 0.35 * amplitude * omega * omega;
    double worst = 0;
    for (int k = 1; k <= 12; k++) {
        march(&shaken, 0.1 * k, 8);
        march(&fixed, 0.1 * k, 8);
        load expected = load_on(&fixed, 0);
        expected.drag += inertia * cos(omega * 0.1 * k);
        worst = fmax(worst, load_gap(load_on(&shaken, 0), expected) / inertia);
    }
    figure("Shaken body against shaken stream: %.1e of area times acceleration", worst);
    ck_assert_double_lt(worst, 3e-3);
    run_end(&shaken);
    run_end(&fixed);
}
END_TEST

/* A plate thinner than its travel in one step passes over nodes without ever covering them. */
START_TEST(thin_plate_towed_through_fluid_has_the_mean_drag_of_one_in_a_stream)
{
    const double box[4] = {-12, 12, -12, 12}, fine[4] = {-0.4, 0.4, -0.5, 0.5};
    double velocity[3] = {-0.8, 0.5, 0};
    exact solution = {slanted_stream, 0};
    run towed = run_stretched(box, fine, 20, 0.05), fixed = run_stretched(box, fine, 20, 0.05);
    for (int k = 0; k < 2; k++) {
        const run *r = k ? &towed : &fixed;
        hejiim_interface *plate;
        OK(hejiim_flow_set_scheme(r->flow, _i));
        set_all_sides(r, HEJIIM_INLET);
        OK(hejiim_interface_create_rectangle(0.21, -0.13, 0.004, 0.8, &plate));
        add_shape(r, plate);
    }
    OK(hejiim_flow_set_body_motion(towed.flow, 0, glide, velocity));
    impose_all_sides(&fixed, &solution, HEJIIM_INLET);
    double mean[2] = {0, 0};
    for (int k = 1; k <= 60; k++) {
        march(&towed, 0.008 * k, 1);
        march(&fixed, 0.008 * k, 1);
        if (k > 20) {
            mean[0] += load_on(&towed, 0).drag;
            mean[1] += load_on(&fixed, 0).drag;
        }
    }
    CLOSE(mean[0], mean[1], 0.05);
    run_end(&towed);
    run_end(&fixed);
}
END_TEST

/* Steps until the run stops, which must leave everything as it was, and for good. */
static void expect_stop(run *r, hejiim_status expected, const char *words)
{
    hejiim_status status = HEJIIM_OK;
    while (status == HEJIIM_OK && time_of(r) < 3) {
        const snapshot before = snapshot_of(r);
        status = hejiim_flow_step(r->flow);
        const double gap = snapshot_gap(before, snapshot_of(r));
        ck_assert(status == HEJIIM_OK ? isfinite(gap) : gap == 0);
    }
    FAILS(status, expected, words);
    FAILS(hejiim_flow_advance(r->flow, 4), expected, words);
}

START_TEST(body_stops_six_cells_short_of_another_or_of_a_side)
{
    double velocity[3] = {_i % 2 ? -1 : 1, 0, 0}, displacement[3];
    run r = run_uniform((double[]){-1.3, 2.3, -1.1, 1.1}, 36, 22, 0.05);
    OK(hejiim_flow_set_scheme(r.flow, _i / 2));
    add_circle(&r, 0, 0, 0.4);
    add_circle(&r, 1.5, 0, 0.15);
    OK(hejiim_flow_set_body_motion(r.flow, 0, glide, velocity));
    expect_stop(&r, HEJIIM_ERROR_COLLISION, _i % 2 ? "a side of the box" : "body 1");
    OK(hejiim_flow_get_body_state(r.flow, 0, displacement, NULL));
    ck_assert_double_eq_tol(displacement[0], _i % 2 ? -0.28 : 0.33, 0.03);
    run_end(&r);
}
END_TEST

START_TEST(body_stops_at_the_edge_of_the_uniform_part_and_no_sooner)
{
    const double box[4] = {-6, 6, -6, 6}, fine[4] = {-0.6, 0.6, -0.6, 0.6};
    double velocity[3] = {0, 0, 0}, displacement[3];
    velocity[_i / 2] = _i % 2 ? 1 : -1;
    run r = run_stretched(box, fine, 10, 0.05);
    add_circle(&r, 0, 0, 0.4);
    OK(hejiim_flow_set_body_motion(r.flow, 0, glide, velocity));
    expect_stop(&r, HEJIIM_ERROR_LEFT_GRID, "widen the fine rectangle");
    OK(hejiim_flow_get_body_state(r.flow, 0, displacement, NULL));
    ck_assert_double_gt(fabs(displacement[_i / 2]), 0.2);
    run_end(&r);
}
END_TEST

static int jump(void *context, double t, double displacement[3], double velocity[3])
{
    (void)velocity;
    displacement[HEJIIM_ALONG_X] = t > 0.2 ? *(double *)context : 0;
    return 0;
}

START_TEST(motion_that_jumps_or_is_not_finite_stops_the_run)
{
    double distance = _i ? NAN : 0.35;
    run r = run_uniform(square, 30, 30, 0.05);
    blow(&r);
    add_circle(&r, 0, 0, 0.4);
    OK(hejiim_flow_set_body_motion(r.flow, 0, jump, &distance));
    expect_stop(&r, _i ? HEJIIM_ERROR_CALLBACK : HEJIIM_ERROR_DIVERGED, "motion");
    run_end(&r);
}
END_TEST

START_TEST(chosen_step_copes_with_a_body_that_starts_from_rest)
{
    run r[2];
    for (int k = 0; k < 2; k++) {
        r[k] = run_uniform(square, 36, 36, 0.01);
        add_circle(&r[k], 0, 0, 0.4);
        OK(hejiim_flow_set_body_harmonic(r[k].flow, 0, HEJIIM_ALONG_X, _i ? 0.01 : 0.2, 0.5,
                                         M_PI / 2));
    }
    OK(hejiim_flow_advance(r[0].flow, 2));
    march(&r[1], 2, 100);
    CLOSE(load_on(&r[0], 0).drag, load_on(&r[1], 0).drag, 0.03);
    run_end(&r[0]);
    run_end(&r[1]);
}
END_TEST

void add_tests(TCase *tests)
{
    enum { SCHEMES = 2 };
    tcase_add_loop_test(tests, body_carried_with_a_stream_feels_no_force, 0, SCHEMES);
    tcase_add_loop_test(tests, body_turning_with_the_fluid_feels_the_centripetal_force, 0, SCHEMES);
    tcase_add_loop_test(tests,
                        ellipse_turning_in_a_vessel_feels_the_torque_of_a_vessel_turning_about_it,
                        0, SCHEMES);
    tcase_add_loop_test(tests, shaken_body_and_shaken_stream_differ_by_area_times_acceleration, 0,
                        SCHEMES);
    tcase_add_loop_test(tests, thin_plate_towed_through_fluid_has_the_mean_drag_of_one_in_a_stream,
                        0, SCHEMES);
    tcase_add_loop_test(tests, body_stops_six_cells_short_of_another_or_of_a_side, 0, 2 * SCHEMES);
    tcase_add_loop_test(tests, body_stops_at_the_edge_of_the_uniform_part_and_no_sooner, 0, 4);
    tcase_add_loop_test(tests, motion_that_jumps_or_is_not_finite_stops_the_run, 0, 2);
    tcase_add_loop_test(tests, chosen_step_copes_with_a_body_that_starts_from_rest, 0, 2);
}
