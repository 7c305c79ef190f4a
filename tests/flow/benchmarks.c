/* Coarse runs of published benchmarks. */
#include "setups.h"

static void expect_near(const char *what, double value, double reference, double tolerance)
{
    figure("%s: %.6g against %.6g, error %+.1e", what, value, reference, value / reference - 1);
    CLOSE(value, reference, tolerance);
}

/* Scaled so that the diameter and the mean speed are 1. */
static state channel_inflow(double t, double x, double y)
{
    (void)t, (void)x;
    return (state){.u = 6 * (y + 2) * (2.1 - y) / (4.1 * 4.1)};
}

static void settle(const run *r, bool in_time)
{
    figure("%s:", in_time ? "By marching" : "By the steady solver");
    OK(in_time ? hejiim_flow_advance_to_steady(r->flow, 1e-5, 500)
               : hejiim_flow_solve_steady(r->flow, 1e-7));
}

START_TEST(channel_2d1_of_schaefer_and_turek)
{
    const double box[4] = {-2, 20, -2, 2.1}, fine[4] = {-0.65, 1.1, -0.65, 0.65};
    exact inflow = {channel_inflow, 0};
    hejiim_grid *grid;
    OK(hejiim_grid_create_stretched(box, fine, 0.05, 0.05, (double[]){1, 1.2, 1, 1}, &grid));
    run r = run_on(grid, 0.05);
    set_all_sides(&r, HEJIIM_NO_SLIP_WALL);
    impose_side(&r, &inflow, HEJIIM_LEFT, HEJIIM_INLET);
    impose_side(&r, &inflow, HEJIIM_RIGHT, HEJIIM_OUTLET);
    add_circle(&r, 0, 0, 0.5);
    settle(&r, _i);
    expect_near("Channel 2D-1, 20 cells, Cd", 2 * load_on(&r, 0).drag, 5.57953523384, 5e-4);
    expect_near("Channel 2D-1, 20 cells, Cl", 2 * load_on(&r, 0).lift, 0.010618948146, 1e-2);
    run_end(&r);
}
END_TEST

START_TEST(cavity_of_botella_and_peyret)
{
    run r = run_uniform((double[]){0, 1, 0, 1}, 64, 64, 1e-3);
    set_all_sides(&r, HEJIIM_NO_SLIP_WALL);
    OK(hejiim_flow_set_side_velocity(r.flow, HEJIIM_TOP, 1, 0));
    settle(&r, _i);
    double *psi = field_of(&r, HEJIIM_FIELD_PSI);
    int least = 0;
    for (int k = 0; k < r.nx * r.ny; k++)
        least = psi[k] < psi[least] ? k : least;
    expect_near("Cavity, Re 1000, 64 cells, least psi", psi[least], -0.1189366, 0.01);
    ck_assert_double_lt(hypot(r.x[least / r.ny] - 0.5308, r.y[least % r.ny] - 0.5652), 1.0 / 64);
    free(psi);
    run_end(&r);
}
END_TEST

static run cylinder(double reynolds, int cells)
{
    const double box[4] = {-5, 25, -5, 5}, fine[4] = {-0.65, 1.1, -0.65, 0.65};
    run r = run_stretched(box, fine, cells, 1 / reynolds);
    blow(&r);
    add_circle(&r, 0, 0, 0.5);
    return r;
}

/*
 * The references are body-fitted finite-element solutions in the same box. The number picks the
 * scheme: the implicit one needs twice the cells to come within 1%.
 */
START_TEST(cylinder_sheds_at_re_100)
{
    const double t_end = 55, after = 40;
    hejiim_signal *cd, *cl;
    double strouhal, mean, amplitude;
    run r = cylinder(100, 16);
    OK(hejiim_flow_set_scheme(r.flow, _i));
    OK(hejiim_flow_set_tolerance(r.flow, 1e-7));
    figure("%s scheme:", _i ? "Implicit" : "Explicit");
    OK(hejiim_flow_set_disturbance(r.flow, 1.5, 0, 0.5, 0.5));
    OK(hejiim_signal_create(&cd));
    OK(hejiim_signal_create(&cl));
    while (time_of(&r) < t_end) {
        OK(hejiim_flow_step_towards(r.flow, t_end));
        const load l = load_on(&r, 0);
        OK(hejiim_signal_append(cd, time_of(&r), 2 * l.drag));
        OK(hejiim_signal_append(cl, time_of(&r), 2 * l.lift));
    }
    OK(hejiim_signal_measure(cl, after, HEJIIM_STATISTIC_FREQUENCY, &strouhal));
    OK(hejiim_signal_measure(cl, after, HEJIIM_STATISTIC_AMPLITUDE, &amplitude));
    OK(hejiim_signal_measure_over(cd, cl, after, HEJIIM_STATISTIC_MEAN, &mean));
    expect_near("Cylinder, Re 100, 16 cells, St", strouhal, 0.17907, _i ? 0.01 : 5e-3);
    expect_near("Cylinder, Re 100, 16 cells, mean Cd", mean, 1.4888, _i ? 0.02 : 5e-3);
    expect_near("Cylinder, Re 100, 16 cells, Cl amplitude", amplitude, 0.3588, _i ? 0.1 : 0.015);
    hejiim_signal_destroy(&cd);
    hejiim_signal_destroy(&cl);
    run_end(&r);
}
END_TEST

START_TEST(cylinder_at_re_1000_stays_bounded_on_a_grid_that_is_too_coarse)
{
    double cells;
    run r = cylinder(1000, 16);
    OK(hejiim_flow_set_disturbance(r.flow, 1.5, 0, 0.5, 0.5));
    OK(hejiim_flow_advance(r.flow, 20));
    ck_assert_double_lt(load_gap(load_on(&r, 0), (load){0.75, 0, 0}), 1.5);
    OK(hejiim_flow_get_wall_resolution(r.flow, &cells));
    ck_assert_double_lt(cells, HEJIIM_RESOLVED_CELLS);
    run_end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, channel_2d1_of_schaefer_and_turek, 0, 2);
    tcase_add_loop_test(tests, cavity_of_botella_and_peyret, 0, 2);
    tcase_add_loop_test(tests, cylinder_sheds_at_re_100, 0, 2);
    tcase_add_test(tests, cylinder_at_re_1000_stays_bounded_on_a_grid_that_is_too_coarse);
}
