/* The linear solvers, the choice of steps, and what a failed step leaves behind. */
#include "setups.h"

#include <petscsys.h>

static const double box[4] = {-2, 3, -1.6, 1.5};

static run small_wake(double viscosity)
{
    run r = run_uniform(box, 50, 31, viscosity);
    blow(&r);
    add_circle(&r, -0.52, 0.03, 0.5);
    return r;
}

static long steps_of(const run *r)
{
    long steps;
    OK(hejiim_flow_get_time(r->flow, NULL, NULL, &steps));
    return steps;
}

static long iterations_of(const run *r)
{
    long iterations;
    OK(hejiim_flow_get_iterations(r->flow, &iterations));
    return iterations;
}

static void expect_same(run *a, run *b, double tolerance)
{
    ck_assert_double_le(snapshot_gap(snapshot_of(a), snapshot_of(b)), tolerance);
    run_end(a);
    run_end(b);
}

enum { FIXED, NO_SLIP_SIDES, MOVING, SPRUNG, VARIANTS };

static run wake_variant(int variant)
{
    run r = small_wake(0.05);
    if (variant == NO_SLIP_SIDES) {
        OK(hejiim_flow_set_side(r.flow, HEJIIM_BOTTOM, HEJIIM_NO_SLIP_WALL));
        OK(hejiim_flow_set_side(r.flow, HEJIIM_TOP, HEJIIM_NO_SLIP_WALL));
        OK(hejiim_flow_set_side_velocity(r.flow, HEJIIM_TOP, 0.5, 0));
    }
    if (variant == MOVING)
        OK(hejiim_flow_set_body_harmonic(r.flow, 0, HEJIIM_ALONG_Y, 0.2, 0.5, 0));
    if (variant == SPRUNG)
        OK(hejiim_flow_set_body_spring(r.flow, 0, HEJIIM_ALONG_X, 2, 0.1, 10));
    return r;
}

START_TEST(ilu_and_the_separable_solver_give_the_same_flow)
{
    run r[2] = {wake_variant(_i), wake_variant(_i)};
    OK(hejiim_flow_set_preconditioner(r[1].flow, HEJIIM_PRECONDITIONER_ILU));
    for (int k = 0; k < 2; k++) {
        OK(hejiim_flow_set_tolerance(r[k].flow, 1e-12));
        march(&r[k], 0.1, 8);
    }
    ck_assert_int_gt(iterations_of(&r[1]), iterations_of(&r[0]));
    expect_same(&r[0], &r[1], 1e-6);
}
END_TEST

START_TEST(options_reach_only_the_flow_with_their_prefix)
{
    run mine = small_wake(0.05), other = small_wake(0.05);
    OK(hejiim_flow_set_options_prefix(mine.flow, "mine_"));
    OK(hejiim_flow_set_preconditioner(mine.flow, HEJIIM_PRECONDITIONER_ILU));
    OK(hejiim_flow_set_preconditioner(other.flow, HEJIIM_PRECONDITIONER_ILU));
    ck_assert(!PetscOptionsSetValue(NULL, "-mine_coupled_ksp_max_it", "1"));
    FAILS(hejiim_flow_step(mine.flow), HEJIIM_ERROR_SOLVER, "DIVERGED_ITS");
    OK(hejiim_flow_step(other.flow));

    /* A start that failed can be tried again. */
    ck_assert(!PetscOptionsClearValue(NULL, "-mine_coupled_ksp_max_it"));
    OK(hejiim_flow_step(mine.flow));
    expect_same(&mine, &other, 0);
}
END_TEST

/* The first solve has an exact inverse, but those of a moving wall have to iterate. */
START_TEST(solve_that_fails_is_an_error_and_changes_nothing)
{
    run r = wake_variant(MOVING);
    ck_assert(!PetscOptionsSetValue(NULL, "-flow_wall_ksp_max_it", "1"));
    OK(hejiim_flow_start(r.flow));
    const snapshot before = snapshot_of(&r);
    const hejiim_status status = hejiim_flow_step(r.flow);
    ck_assert(!PetscOptionsClearValue(NULL, "-flow_wall_ksp_max_it"));
    FAILS(status, HEJIIM_ERROR_SOLVER, "DIVERGED_ITS");
    ck_assert_double_eq(snapshot_gap(before, snapshot_of(&r)), 0);
    run_end(&r);
}
END_TEST

/* Richardson's iteration cannot solve these systems unaided, so that every solve falls back. */
START_TEST(a_solver_that_cannot_finish_falls_back_and_says_so)
{
    long fallbacks[2];
    run r[2] = {wake_variant(_i ? MOVING : FIXED), wake_variant(_i ? MOVING : FIXED)};
    OK(hejiim_flow_set_options_prefix(r[1].flow, "weak_"));
    if (!_i)
        OK(hejiim_flow_set_preconditioner(r[1].flow, HEJIIM_PRECONDITIONER_ILU));
    ck_assert(!PetscOptionsInsertString(NULL, "-weak_coupled_ksp_type richardson "
                                              "-weak_wall_ksp_type preonly"));
    for (int k = 0; k < 2; k++) {
        march(&r[k], 0.03, 3);
        OK(hejiim_flow_get_fallbacks(r[k].flow, &fallbacks[k]));
    }
    ck_assert(!PetscOptionsClear(NULL));
    ck_assert_int_eq(fallbacks[0], 0);
    ck_assert_int_gt(fallbacks[1], 0);
    expect_same(&r[0], &r[1], 1e-5);
}
END_TEST

static state reversing_stream(double t, double x, double y)
{
    (void)x;
    return (state){y * cos(2 * M_PI * t), 0, cos(2 * M_PI * t), 0};
}

/* On the step that lands on rest, the last solution is 1e14 times too large as a guess. */
START_TEST(ilu_follows_a_stream_through_rest)
{
    exact solution = {reversing_stream, 0};
    run r = run_uniform(box, 20, 16, 0.01);
    impose_side(&r, &solution, HEJIIM_LEFT, HEJIIM_INLET);
    impose_side(&r, &solution, HEJIIM_RIGHT, _i ? HEJIIM_OUTLET : HEJIIM_INLET);
    OK(hejiim_flow_set_preconditioner(r.flow, HEJIIM_PRECONDITIONER_ILU));
    march(&r, 0.5, 20);
    ck_assert_double_lt(errors_of(&r, &solution).velocity, 1e-6);
    run_end(&r);
}
END_TEST

START_TEST(a_wall_system_too_large_to_invert_is_refused)
{
    run r = run_uniform((double[]){0, 1500, 0, 1}, 12000, 8, 1);
    set_all_sides(&r, HEJIIM_NO_SLIP_WALL);
    FAILS(hejiim_flow_start(r.flow), HEJIIM_ERROR_ARGUMENT, "23998 unknowns");
    OK(hejiim_flow_set_preconditioner(r.flow, HEJIIM_PRECONDITIONER_ILU)); /* as it advises */
    OK(hejiim_flow_start(r.flow));
    run_end(&r);
}
END_TEST

static int throttled_inflow(void *speed, double t, size_t count, const double *x, const double *y,
                            double *u, double *v)
{
    (void)t, (void)x, (void)y;
    for (size_t k = 0; k < count; k++)
        u[k] = *(double *)speed, v[k] = 0;
    return 0;
}

/* A NaN stops a step at its outset; a violent inflow on a fixed step only at its very end. */
START_TEST(run_goes_on_after_failed_steps_as_if_they_had_not_been)
{
    double speed = 1;
    run calm = wake_variant(_i), troubled = wake_variant(_i);
    OK(hejiim_flow_set_side_profile(troubled.flow, HEJIIM_LEFT, throttled_inflow, &speed));
    OK(hejiim_flow_set_time_step(calm.flow, 0.015));
    OK(hejiim_flow_set_time_step(troubled.flow, 0.015));
    for (int step = 0; step < 10; step++) {
        OK(hejiim_flow_step(calm.flow));
        OK(hejiim_flow_step(troubled.flow));
        const snapshot before = snapshot_of(&troubled);
        speed = NAN;
        FAILS(hejiim_flow_step(troubled.flow), HEJIIM_ERROR_CALLBACK, "side");
        speed = _i == SPRUNG ? 1e4 : 9e29; /* it throws the body, or overflows */
        ck_assert_int_eq(hejiim_flow_step(troubled.flow), HEJIIM_ERROR_DIVERGED);
        speed = 1;
        ck_assert_double_eq(snapshot_gap(before, snapshot_of(&troubled)), 0);
    }
    expect_same(&calm, &troubled, 1e-6);
}
END_TEST

START_TEST(reading_never_changes_the_run)
{
    run left_alone = wake_variant(_i), watched = wake_variant(_i);
    for (int step = 0; step < 6; step++) {
        double value;
        free(snapshot_of(&watched).values);
        OK(hejiim_flow_step(left_alone.flow));
        OK(hejiim_flow_step(watched.flow));
        OK(hejiim_flow_get_unsteadiness(watched.flow, &value));
        OK(hejiim_flow_get_wall_resolution(watched.flow, &value));
    }
    expect_same(&left_alone, &watched, 0);
}
END_TEST

START_TEST(advance_lands_on_each_time_exactly)
{
    const double times[] = {0, 1e-7, 0.1, 0.1, 1.0 / 3, 1.0 / 3 + 1e-6, 0.4, 0.4 + 1e-13, M_PI / 4};
    run stopping = small_wake(0.05), direct = small_wake(0.05);
    OK(hejiim_flow_set_time_step(stopping.flow, _i ? 0.01 : 0));
    OK(hejiim_flow_set_time_step(direct.flow, _i ? 0.01 : 0));
    for (size_t k = 0; k < sizeof times / sizeof *times; k++) {
        OK(hejiim_flow_advance(stopping.flow, times[k]));
        ck_assert(time_of(&stopping) == times[k]);
        OK(hejiim_flow_advance(direct.flow, times[k] > 0.5 ? times[k] : 0));
    }
    ck_assert_double_lt(load_gap(load_on(&stopping, 0), load_on(&direct, 0)), 1e-3);
    run_end(&stopping);
    run_end(&direct);
}
END_TEST

/* Loads hold a rate of change, which a sliver of a step could turn into noise. */
START_TEST(load_is_sound_after_a_sliver_of_a_step)
{
    run r = wake_variant(_i);
    OK(hejiim_flow_advance(r.flow, 0.3));
    const load before = load_on(&r, 0);
    for (int k = 0; k < 3; k++) {
        OK(hejiim_flow_advance(r.flow, time_of(&r) + pow(1e-3, k + 1)));
        ck_assert_double_lt(load_gap(load_on(&r, 0), before), 0.02 * before.drag);
    }
    run_end(&r);
}
END_TEST

START_TEST(fixed_step_that_divides_the_time_is_kept)
{
    run r = small_wake(0.05);
    OK(hejiim_flow_set_time_step(r.flow, 0.01));
    for (int k = 1; k <= 7; k++)
        OK(hejiim_flow_advance(r.flow, 0.1 * k));
    ck_assert_int_eq(steps_of(&r), 70);
    run_end(&r);
}
END_TEST

START_TEST(run_to_steady_stops_there_or_says_that_it_did_not)
{
    double unsteadiness;
    run r = small_wake(0.1);
    FAILS(hejiim_flow_advance_to_steady(r.flow, 1e-6, 0.5), HEJIIM_ERROR_SOLVER, "not steady");
    ck_assert(time_of(&r) == 0.5);
    OK(hejiim_flow_advance_to_steady(r.flow, 1e-6, 1000));
    OK(hejiim_flow_get_unsteadiness(r.flow, &unsteadiness));
    ck_assert_double_lt(unsteadiness, 1e-6);
    ck_assert_double_lt(time_of(&r), 50);
    const load steady = load_on(&r, 0);
    OK(hejiim_flow_advance(r.flow, time_of(&r) + 3));
    ck_assert_double_lt(load_gap(load_on(&r, 0), steady), 1e-5 * steady.drag);
    run_end(&r);
}
END_TEST

START_TEST(steady_solver_finds_the_state_that_marching_reaches)
{
    run r[2];
    for (int k = 0; k < 2; k++) {
        r[k] = wake_variant(_i == 1 ? NO_SLIP_SIDES : FIXED);
        OK(hejiim_flow_set_body_spin(r[k].flow, 0, _i ? 1.5 : 0));
    }
    OK(hejiim_flow_set_scheme(r[0].flow,
                              _i == 2 ? HEJIIM_SCHEME_IMPLICIT : HEJIIM_SCHEME_EXPLICIT));
    if (_i == 3)
        OK(hejiim_flow_set_preconditioner(r[0].flow, HEJIIM_PRECONDITIONER_ILU));
    if (_i == 4)
        OK(hejiim_flow_set_tolerance(r[0].flow, 1e-3));
    OK(hejiim_flow_solve_steady(r[0].flow, 1e-8));
    OK(hejiim_flow_advance_to_steady(r[1].flow, 1e-8, 1000));
    const load marched = load_on(&r[1], 0);
    ck_assert_double_lt(load_gap(load_on(&r[0], 0), marched), 1e-6);

    /* Marching on from it changes nothing, beyond the difference between the schemes. */
    OK(hejiim_flow_advance(r[0].flow, time_of(&r[0]) + 0.2));
    ck_assert_double_lt(load_gap(load_on(&r[0], 0), marched), _i == 2 ? 0.02 : 1e-6);
    run_end(&r[0]);
    run_end(&r[1]);
}
END_TEST

START_TEST(steady_solver_that_fails_changes_nothing)
{
    run tried = wake_variant(_i ? MOVING : FIXED), left_alone = wake_variant(_i ? MOVING : FIXED);
    march(&tried, 0.05, 4);
    march(&left_alone, 0.05, 4);
    ck_assert(!PetscOptionsSetValue(NULL, "-flow_steady_ksp_max_it", "0"));
    const hejiim_status status = hejiim_flow_solve_steady(tried.flow, 1e-10);
    ck_assert(!PetscOptionsClearValue(NULL, "-flow_steady_ksp_max_it"));
    FAILS(status, _i ? HEJIIM_ERROR_STATE : HEJIIM_ERROR_SOLVER, "steady");
    ck_assert_double_eq(snapshot_gap(snapshot_of(&tried), snapshot_of(&left_alone)), 0);
    march(&tried, 0.1, 4);
    march(&left_alone, 0.1, 4);
    expect_same(&tried, &left_alone, 1e-7);
}
END_TEST

START_TEST(fluid_at_rest_stays_there_and_is_steady)
{
    run r = run_uniform(box, 50, 31, 0.01);
    add_circle(&r, 0, 0, 0.5);
    OK(hejiim_flow_advance_to_steady(r.flow, 1e-9, 1000));
    ck_assert_double_eq(load_gap(load_on(&r, 0), (load){0, 0, 0}), 0);
    run_end(&r);
}
END_TEST

static int late_gust(void *context, double t, size_t count, const double *x, const double *y,
                     double *u, double *v)
{
    double speed = (1 + tanh(10 * (t - 1.5))) / 2;
    (void)context;
    return throttled_inflow(&speed, t, count, x, y, u, v);
}

START_TEST(chosen_step_follows_a_stream_that_rises_from_rest)
{
    run chosen = small_wake(0.02), fixed = small_wake(0.02);
    OK(hejiim_flow_set_side_profile(chosen.flow, HEJIIM_LEFT, late_gust, NULL));
    OK(hejiim_flow_set_side_profile(fixed.flow, HEJIIM_LEFT, late_gust, NULL));
    OK(hejiim_flow_advance(chosen.flow, 3));
    march(&fixed, 3, 400);
    CLOSE(load_on(&chosen, 0).drag, load_on(&fixed, 0).drag, 0.01);
    run_end(&chosen);
    run_end(&fixed);
}
END_TEST

START_TEST(far_too_long_a_step_diverges_with_advice_and_a_good_state)
{
    run r = small_wake(0.01);
    OK(hejiim_flow_set_time_step(r.flow, 0.1 * pow(5, _i)));
    hejiim_status status = HEJIIM_OK;
    while (status == HEJIIM_OK && steps_of(&r) < 500) {
        const snapshot before = snapshot_of(&r);
        status = hejiim_flow_step(r.flow);
        const double gap = snapshot_gap(before, snapshot_of(&r));
        ck_assert(status == HEJIIM_OK ? isfinite(gap) : gap == 0);
    }
    FAILS(status, HEJIIM_ERROR_DIVERGED, "at t = ");
    FAILS(status, HEJIIM_ERROR_DIVERGED, "near (");
    FAILS(status, HEJIIM_ERROR_DIVERGED, "shorten the time step");
    run_end(&r);
}
END_TEST

/* Speeds times 1e4 and lengths times 1e-3, or the reverse, at one Reynolds number. */
START_TEST(results_do_not_depend_on_the_units)
{
    const double length = _i ? 1e3 : 1e-3, speed = _i ? 1e-4 : 1e4, force = speed * speed * length;
    run plain = wake_variant(SPRUNG);
    run scaled =
        run_uniform((double[]){box[0] * length, box[1] * length, box[2] * length, box[3] * length},
                    50, 31, 0.05 * speed * length);
    blow(&scaled);
    OK(hejiim_flow_set_side_velocity(scaled.flow, HEJIIM_LEFT, speed, 0));
    add_circle(&scaled, -0.52 * length, 0.03 * length, 0.5 * length);
    OK(hejiim_flow_set_body_spring(scaled.flow, 0, HEJIIM_ALONG_X, 2 * length * length,
                                   0.1 * speed * length, 10 * speed * speed));
    OK(hejiim_flow_advance(plain.flow, 0.3));
    OK(hejiim_flow_advance(scaled.flow, 0.3 * length / speed));
    const load l = load_on(&scaled, 0);
    ck_assert_double_lt(load_gap(load_on(&plain, 0),
                                 (load){l.drag / force, l.lift / force, l.torque / force / length}),
                        1e-6);
    run_end(&plain);
    run_end(&scaled);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, ilu_and_the_separable_solver_give_the_same_flow, 0, VARIANTS);
    tcase_add_test(tests, options_reach_only_the_flow_with_their_prefix);
    tcase_add_loop_test(tests, a_solver_that_cannot_finish_falls_back_and_says_so, 0, 2);
    tcase_add_loop_test(tests, ilu_follows_a_stream_through_rest, 0, 2);
    tcase_add_test(tests, a_wall_system_too_large_to_invert_is_refused);
    tcase_add_test(tests, solve_that_fails_is_an_error_and_changes_nothing);
    tcase_add_loop_test(tests, run_goes_on_after_failed_steps_as_if_they_had_not_been, 0, VARIANTS);
    tcase_add_loop_test(tests, reading_never_changes_the_run, 0, VARIANTS);
    tcase_add_loop_test(tests, advance_lands_on_each_time_exactly, 0, 2);
    tcase_add_loop_test(tests, load_is_sound_after_a_sliver_of_a_step, 0, VARIANTS);
    tcase_add_test(tests, fixed_step_that_divides_the_time_is_kept);
    tcase_add_test(tests, run_to_steady_stops_there_or_says_that_it_did_not);
    tcase_add_loop_test(tests, steady_solver_finds_the_state_that_marching_reaches, 0, 5);
    tcase_add_loop_test(tests, steady_solver_that_fails_changes_nothing, 0, 2);
    tcase_add_test(tests, fluid_at_rest_stays_there_and_is_steady);
    tcase_add_test(tests, chosen_step_follows_a_stream_that_rises_from_rest);
    tcase_add_loop_test(tests, far_too_long_a_step_diverges_with_advice_and_a_good_state, 0, 3);
    tcase_add_loop_test(tests, results_do_not_depend_on_the_units, 0, 2);
}
