/* Schäfer and Turek's benchmarks: a cylinder just off the middle of a channel. */
#include "simulation.h"

#include <string.h>

static const double length = 2.2, height = 0.41;

enum { STEADY_CASE, SHEDDING_CASE };

static int parabola(void *mean_speed, double t, size_t count, const double *x, const double *y,
                    double *u, double *v)
{
    (void)t, (void)x;
    for (size_t k = 0; k < count; k++) {
        u[k] = 6 * *(double *)mean_speed * y[k] * (height - y[k]) / (height * height);
        v[k] = 0;
    }
    return 0;
}

static int parabola_vorticity(void *mean_speed, double t, size_t count, const double *x,
                              const double *y, double *zeta)
{
    (void)t, (void)x;
    for (size_t k = 0; k < count; k++)
        zeta[k] = 6 * *(double *)mean_speed * (2 * y[k] - height) / (height * height);
    return 0;
}

/* From the cylinder's front to its back. */
static double pressure_drop(const simulation *s)
{
    const double x[2] = {0.15, 0.25}, y[2] = {0.2, 0.2};
    double p[2];
    TRY(hejiim_pressure_probe(s->pressure, 2, x, y, p));
    return p[0] - p[1];
}

int main(int argc, char **argv)
{
    simulation s = simulation_defaults();
    s.re = 0; /* depends on the case */
    s.cells = 32;
    s.t_end = 8;
    int which = STEADY_CASE;
    const option options[] = {
        option_choice("case", "2d1|2d2", &which, "steady at Re 20, or shedding at Re 100"),
        option_end()};
    simulation_start(&s, argc, argv, "channel", "Flow past a cylinder in a channel.", options);

    const double box[4] = {0, length, 0, height};
    memcpy(s.box, box, sizeof box);
    memcpy(s.view, box, sizeof box);
    s.diameter = 0.1;
    s.speed = which == STEADY_CASE ? 0.2 : 1; /* the inflow's mean */
    s.vorticity_scale = 5;
    if (!option_given("re"))
        s.re = s.speed * s.diameter / 1e-3;
    if (which == STEADY_CASE && !option_given("t-end") && !s.animate)
        s.steady = true;

    /* The channel's walls have layers of their own, so the grid stretches only along it. */
    const double fine[4] = {0.13, 0.35, 0, height}, rates[4] = {1.2, 0.6, 0, 0};
    simulation_add_cylinder(&s, 0.2, 0.2, 0, 0);
    simulation_create_flow(&s, fine, rates);
    simulation_open_ends(&s);
    TRY(hejiim_flow_set_side(s.flow, HEJIIM_BOTTOM, HEJIIM_NO_SLIP_WALL));
    TRY(hejiim_flow_set_side(s.flow, HEJIIM_TOP, HEJIIM_NO_SLIP_WALL));
    TRY(hejiim_flow_set_side_profile(s.flow, HEJIIM_LEFT, parabola, &s.speed));
    TRY(hejiim_flow_set_initial_vorticity(s.flow, parabola_vorticity, &s.speed));
    if (s.paper)
        TRY(hejiim_flow_set_side_vorticity(s.flow, HEJIIM_LEFT, parabola_vorticity, &s.speed));

    simulation_run(&s);
    example_result("cd_max", simulation_measure(&s, 0, CD, HEJIIM_STATISTIC_MAX));
    example_result("cl_max", simulation_measure(&s, 0, CL, HEJIIM_STATISTIC_MAX));
    example_result("pressure_drop", pressure_drop(&s));
    simulation_end(&s);
    return 0;
}
