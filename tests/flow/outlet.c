/* The outlet, on each side: what must pass it unchanged, and what must not feel that it is near. */
#include "setups.h"

static const double square[4] = {-1, 1, -1, 1}, viscosity = 0.1;

/* A loop test's number gives the outlet's side, and then the method. */
enum { SIDES = 4, EXPLICIT = 0, IMPLICIT = 1, WITH_ILU = 2, METHODS = 3 };

static void choose_method(const run *r, int number)
{
    if (number / SIDES == IMPLICIT)
        OK(hejiim_flow_set_scheme(r->flow, HEJIIM_SCHEME_IMPLICIT));
    if (number / SIDES == WITH_ILU)
        OK(hejiim_flow_set_preconditioner(r->flow, HEJIIM_PRECONDITIONER_ILU));
    OK(hejiim_flow_set_tolerance(r->flow, 1e-12));
}

/* Before it is turned, the flow leaves on the right. */
static void open_channel(const run *r, exact *solution, hejiim_boundary beside)
{
    impose_side(r, solution, HEJIIM_LEFT, HEJIIM_INLET);
    impose_side(r, solution, HEJIIM_RIGHT, HEJIIM_OUTLET);
    impose_side(r, solution, HEJIIM_BOTTOM, beside);
    impose_side(r, solution, HEJIIM_TOP, beside);
}

/* It is stretched, by another rate towards each side. */
static run uneven_box(void)
{
    const double fine[4] = {-0.02, 0.02, -0.02, 0.02}, rates[4] = {8, 7, 6, 9};
    hejiim_grid *grid;
    OK(hejiim_grid_create_stretched(square, fine, 0.028, 0.027, rates, &grid));
    return run_on(grid, viscosity);
}

static void expect_exact_from_the_start(run *r, const exact *solution)
{
    OK(hejiim_flow_set_time_step(r->flow, 0.005));
    for (int k = 0; k < 3; k++) {
        OK(hejiim_flow_advance(r->flow, 0.01 * k * k));
        const errors e = errors_of(r, solution);
        ck_assert_double_lt(e.velocity, 1e-7);
        ck_assert_double_lt(e.zeta, 1e-5);
    }
    run_end(r);
}

static state shaken_stream(double t, double x, double y)
{
    const double u = 1 + 0.3 * sin(9 * t), v = 0.4 * cos(30 * t);
    return (state){u * y - v * x, 0, u, v};
}

START_TEST(an_oblique_stream_that_is_shaken_leaves_unbent)
{
    exact solution = {shaken_stream, _i % SIDES};
    run r = uneven_box();
    choose_method(&r, _i);
    open_channel(&r, &solution, HEJIIM_INLET);
    expect_exact_from_the_start(&r, &solution);
}
END_TEST

static state sheared_parabola(double t, double x, double y)
{
    (void)t, (void)x;
    return (state){y - y * y * y / 3 + 0.1 * y * y, 2 * y - 0.2, 1 - y * y + 0.2 * y, 0};
}

START_TEST(a_developed_channel_flow_leaves_undisturbed)
{
    exact solution = {sheared_parabola, _i % SIDES};
    /* The implicit scheme is exact for a parabola only on even cells. */
    run r = _i / SIDES == IMPLICIT ? run_uniform(square, 20, 16, viscosity) : uneven_box();
    choose_method(&r, _i);
    open_channel(&r, &solution, HEJIIM_NO_SLIP_WALL);
    impose_start(&r, &solution);
    expect_exact_from_the_start(&r, &solution);
}
END_TEST

/* A profile that carries no fluid on the whole, and dies away by diffusion on top of Poiseuille's.
 */
static state decaying_profile(double t, double x, double y)
{
    const double size = 0.5 * exp(-viscosity * M_PI * M_PI * t);
    const state s = sheared_parabola(t, x, y);
    return (state){s.psi - size * cos(M_PI * y) / M_PI, s.zeta - size * M_PI * cos(M_PI * y),
                   s.u + size * sin(M_PI * y), 0};
}

START_TEST(an_unsteady_parallel_flow_is_as_right_as_with_its_velocity_given)
{
    exact solution = {decaying_profile, _i % SIDES};
    double error[2];
    for (int given = 0; given < 2; given++) {
        run r = run_uniform(square, 20, 20, viscosity);
        choose_method(&r, _i);
        open_channel(&r, &solution, HEJIIM_NO_SLIP_WALL);
        if (given)
            impose_side(&r, &solution, HEJIIM_RIGHT, HEJIIM_INLET);
        impose_start(&r, &solution);
        march(&r, 0.5, 40);
        error[given] = errors_of(&r, &solution).velocity;
        run_end(&r);
    }
    figure("Decaying profile: %.2e, and %.2e with the velocity given", error[0], error[1]);
    ck_assert_double_lt(error[0], 2 * error[1]);
    ck_assert_double_lt(error[0], 1e-3);
}
END_TEST

static state unit_stream(double t, double x, double y)
{
    (void)t, (void)x;
    return (state){y, 0, 1, 0};
}

static void turn(int turns, double point[2])
{
    for (int k = 0; k < turns; k++)
        memcpy(point, (double[]){-point[1], point[0]}, 2 * sizeof *point);
}

/* A unit stream between slip walls at y = ±half_width, from x = −2 to the outlet; then turned. */
static run stream_to(double outlet, double half_width, int cells_per_unit, double nu, exact *stream)
{
    double a[2] = {-2, -half_width}, b[2] = {outlet, half_width};
    turn(stream->turns, a);
    turn(stream->turns, b);
    const double box[4] = {fmin(a[0], b[0]), fmax(a[0], b[0]), fmin(a[1], b[1]), fmax(a[1], b[1])};
    run r = run_uniform(box, (int)lround((box[1] - box[0]) * cells_per_unit),
                        (int)lround((box[3] - box[2]) * cells_per_unit), nu);
    open_channel(&r, stream, HEJIIM_SLIP_WALL);
    return r;
}

static void disturb(const run *r, int turns, double x, double y, double radius, double speed)
{
    double centre[2] = {x, y};
    turn(turns, centre);
    OK(hejiim_flow_set_disturbance(r->flow, centre[0], centre[1], radius, speed));
}

START_TEST(an_eddy_goes_out_as_if_the_box_went_on)
{
    exact stream = {unit_stream, _i % SIDES};
    run r[2] = {stream_to(1, 1, 12, 0.002, &stream), stream_to(4, 1, 12, 0.002, &stream)};
    const double speed = 0.1;
    double at[2] = {0.75, 0.2}, worst = 0;
    turn(stream.turns, at);
    for (int k = 0; k < 2; k++) {
        choose_method(&r[k], _i);
        disturb(&r[k], stream.turns, -0.3, 0.1, 0.3, speed);
    }
    for (int look = 1; look <= 10; look++) {
        double u[2], v[2];
        for (int k = 0; k < 2; k++) {
            march(&r[k], 0.25 * look, 8);
            OK(hejiim_flow_probe(r[k].flow, HEJIIM_FIELD_U, 1, at, at + 1, &u[k]));
            OK(hejiim_flow_probe(r[k].flow, HEJIIM_FIELD_V, 1, at, at + 1, &v[k]));
        }
        worst = fmax(worst, hypot(u[0] - u[1], v[0] - v[1]));
    }
    figure("An eddy at the outlet: %.2e of its speed", worst / speed);
    ck_assert_double_lt(worst, 0.015 * speed);
    run_end(&r[0]);
    run_end(&r[1]);
}
END_TEST

/* The eddy is three times as fast as the stream, so it draws fluid back in as it leaves. */
START_TEST(backflow_stays_bounded_and_is_washed_out)
{
    exact stream = {unit_stream, _i % SIDES};
    run r = stream_to(1, 1.5, 12, 0.01, &stream);
    double at[2] = {0.95, 0.35}, outward[2] = {1, 0}, least = INFINITY;
    turn(stream.turns, at);
    turn(stream.turns, outward);
    choose_method(&r, _i);
    disturb(&r, stream.turns, 0, 0, 0.35, 3);
    for (int look = 1; look <= 20; look++) {
        double u, v;
        OK(hejiim_flow_advance(r.flow, 0.1 * look));
        OK(hejiim_flow_probe(r.flow, HEJIIM_FIELD_U, 1, at, at + 1, &u));
        OK(hejiim_flow_probe(r.flow, HEJIIM_FIELD_V, 1, at, at + 1, &v));
        least = fmin(least, u * outward[0] + v * outward[1]);
        ck_assert_double_lt(errors_of(&r, &stream).velocity, 1.3 * 3);
    }
    ck_assert_double_lt(least, -0.5);
    OK(hejiim_flow_advance(r.flow, 7));
    ck_assert_double_lt(errors_of(&r, &stream).velocity, 0.01);
    run_end(&r);
}
END_TEST

static double steady_drag(double outlet, int turns)
{
    exact stream = {unit_stream, turns};
    run r = stream_to(outlet, 2, 10, 1.0 / 30, &stream);
    add_circle(&r, 0, 0, 0.5);
    OK(hejiim_flow_solve_steady(r.flow, 1e-8));
    const load l = load_on(&r, 0);
    run_end(&r);
    return hypot(l.drag, l.lift);
}

START_TEST(a_steady_drag_hardly_feels_the_outlet)
{
    CLOSE(steady_drag(4, _i), steady_drag(10, 0), 1e-3);
}
END_TEST

START_TEST(an_outlet_of_too_many_nodes_is_refused)
{
    run r = run_uniform(square, _i ? 9000 : 16, _i ? 16 : 9000, viscosity);
    OK(hejiim_flow_set_side(r.flow, _i ? HEJIIM_TOP : HEJIIM_RIGHT, HEJIIM_OUTLET));
    FAILS(hejiim_flow_start(r.flow), HEJIIM_ERROR_ARGUMENT, "an outlet takes at most 8194");
    run_end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_oblique_stream_that_is_shaken_leaves_unbent, 0, SIDES * METHODS);
    tcase_add_loop_test(tests, a_developed_channel_flow_leaves_undisturbed, 0, SIDES * METHODS);
    tcase_add_loop_test(tests, an_unsteady_parallel_flow_is_as_right_as_with_its_velocity_given, 0,
                        SIDES * METHODS);
    tcase_add_loop_test(tests, an_eddy_goes_out_as_if_the_box_went_on, 0, SIDES * WITH_ILU);
    tcase_add_loop_test(tests, backflow_stays_bounded_and_is_washed_out, 0, SIDES * WITH_ILU);
    tcase_add_loop_test(tests, a_steady_drag_hardly_feels_the_outlet, 0, SIDES);
    tcase_add_loop_test(tests, an_outlet_of_too_many_nodes_is_refused, 0, 2);
}
