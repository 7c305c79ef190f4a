/* The paper's test case 2: a circular cylinder, started impulsively in a uniform stream. */
#include "simulation.h"

#include <math.h>

static bool flows_back(const simulation *s, double x)
{
    const double y = 0;
    double u;
    TRY(hejiim_flow_probe(s->flow, HEJIIM_FIELD_U, 1, &x, &y, &u));
    return u < 0;
}

/* From the cylinder's back to where the flow on the axis turns downstream, by bisection. */
static double wake_length(const simulation *s)
{
    double inside = 0.5, outside = 0.55;
    while (outside < s->box[1] && flows_back(s, outside)) {
        inside = outside;
        outside = fmin(outside + 0.05, s->box[1]);
    }
    while (outside - inside > 1e-7) {
        const double middle = (inside + outside) / 2;
        *(flows_back(s, middle) ? &inside : &outside) = middle;
    }
    return inside - 0.5;
}

/* In degrees from the front. A flow that stays attached leaves at the very back. */
static double separation_angle(const simulation *s)
{
    double x = 0.5, y = 0;
    size_t found;
    TRY(hejiim_flow_find_wall_events(s->flow, 0, HEJIIM_SEPARATION, 1, &x, &y, &found));
    return atan2(fabs(y), -x) * 180 / M_PI;
}

int main(int argc, char **argv)
{
    simulation s = simulation_defaults();
    double spin = 0;
    const option options[] = {
        option_real("spin", &spin, -20, 20, "speed of the surface, anticlockwise"),
        simulation_domain_option(&s), option_end()};
    simulation_start(&s, argc, argv, "cylinder", "Flow past a circular cylinder.", options);
    if (spin < 0) /* so that opposite spins are mirror images from the start */
        s.disturbance = -s.disturbance;

    simulation_add_cylinder(&s, 0, 0, 0, 0);
    simulation_create_stream(&s);
    if (spin != 0)
        TRY(hejiim_flow_set_body_spin(s.flow, 0, spin / (s.diameter / 2)));

    simulation_run(&s);
    if (s.steady && spin == 0) {
        example_result("wake_length", wake_length(&s));
        example_result("separation_angle", separation_angle(&s));
    }
    simulation_end(&s);
    return 0;
}
