/* The paper's test case 2: a circular cylinder, started impulsively in a uniform stream. */
#include "simulation.h"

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
    simulation_end(&s);
    return 0;
}
