/* Stokes layers on oscillating walls: right where the grid resolves them, and reported if not. */
#include "setups.h"

static const double omega = 2 * M_PI, h = 0.1;

static double viscosity_for(double layer_in_cells)
{
    return omega * pow(layer_in_cells * h, 2);
}

static double resolution_of(const run *r)
{
    double cells;
    OK(hejiim_flow_get_wall_resolution(r->flow, &cells));
    return cells;
}

/* The circle is as dense as the fluid, and is put at another place between the nodes each time. */
static run circle_at(int place, double viscosity)
{
    run r = run_uniform((double[]){-1.7, 1.7, -1.7, 1.7}, 34, 34, viscosity);
    add_circle(&r, 0.13 * place * h, 0.17 * place * h, 0.5 + 0.11 * place * h);
    return r;
}

/* Its turning points, where all the energy is the spring's, must come ever nearer. */
START_TEST(a_ringing_body_loses_energy_however_thin_its_layer)
{
    const double layer = (double[]){0.02, 0.1, 0.35}[_i % 3], area = M_PI / 4;
    const hejiim_freedom freedom = _i / 3 % 2 ? HEJIIM_ROTATION : HEJIIM_ALONG_X;
    const double mass = freedom == HEJIIM_ROTATION ? area / 8 : area;
    const double inertia = freedom == HEJIIM_ROTATION ? mass : 2.2 * area;
    run r = circle_at(_i / 3, viscosity_for(layer));
    OK(hejiim_flow_set_body_spring(r.flow, 0, freedom, mass, 0, inertia * omega * omega));
    OK(hejiim_flow_set_body_release(r.flow, 0, freedom, 1e-4, 0));
    double swing[2] = {0, 0}, q[3], v[3];
    while (time_of(&r) < 2.3) {
        OK(hejiim_flow_step(r.flow));
        OK(hejiim_flow_get_body_state(r.flow, 0, q, v));
        if (time_of(&r) > 0.7 && fabs(v[freedom]) < 0.05 * omega * fabs(q[freedom]))
            swing[time_of(&r) > 1.25] = hypot(q[freedom], v[freedom] / omega);
    }
    ck_assert_double_lt(swing[0], 1e-4);
    ck_assert_double_gt(swing[1], 0);
    ck_assert_double_lt(swing[1], (1 - 0.02 * layer) * swing[0]);
    CLOSE(resolution_of(&r), layer, 0.2);
    run_end(&r);
}
END_TEST

static int sway(void *context, double t, size_t count, const double *x, const double *y, double *u,
                double *v)
{
    (void)context, (void)x, (void)y;
    for (size_t k = 0; k < count; k++)
        u[k] = 1e-3 * sin(omega * t), v[k] = 0;
    return 0;
}

enum { SHAKEN_BODY, SWAYING_STREAM, SLIDING_SIDE, CAUSES };

START_TEST(the_wall_resolution_is_that_of_the_stokes_layer)
{
    const double layer = _i / CAUSES ? 2.5 : 0.3;
    run r = _i % CAUSES == SLIDING_SIDE
                ? run_uniform((double[]){0, 2, 0, 2}, 20, 20, viscosity_for(layer))
                : circle_at(1, viscosity_for(layer));
    if (_i % CAUSES == SHAKEN_BODY) {
        OK(hejiim_flow_set_body_harmonic(r.flow, 0, HEJIIM_ALONG_Y, 1e-4, 1, M_PI / 2));
    } else if (_i % CAUSES == SWAYING_STREAM) {
        blow(&r);
        OK(hejiim_flow_set_side_profile(r.flow, HEJIIM_LEFT, sway, NULL));
    } else {
        OK(hejiim_flow_set_side(r.flow, HEJIIM_TOP, HEJIIM_NO_SLIP_WALL));
        OK(hejiim_flow_set_side_profile(r.flow, HEJIIM_TOP, sway, NULL));
    }
    while (time_of(&r) < 2) { /* a start from rest is no reason to report a thin layer */
        OK(hejiim_flow_step_towards(r.flow, 2));
        ck_assert_double_gt(resolution_of(&r), 0.75 * layer);
    }
    CLOSE(resolution_of(&r), layer, 0.1);
    run_end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_ringing_body_loses_energy_however_thin_its_layer, 0, 12);
    tcase_add_loop_test(tests, the_wall_resolution_is_that_of_the_stokes_layer, 0, 2 * CAUSES);
}
