/* Vortex-induced vibration: a cylinder on a spring, free to move across the stream. */
#include "simulation.h"

#include <math.h>

int main(int argc, char **argv)
{
    simulation s = simulation_defaults();
    s.re = 150;
    s.cells = 32;
    s.t_end = 80;
    s.rhythm = Y; /* the lift may cross its mean several times a cycle */
    s.box[0] = s.box[2] = -10, s.box[3] = 10;
    double reduced_velocity = 5, mass = 2, damping_ratio = 0, travel = 0.75;
    const option options[] = {
        option_real("ur", &reduced_velocity, 0.1, 1000, "U / (D f), with f the frequency in vacuo"),
        option_real("mass", &mass, 0.01, 1e6, "per unit span, in density times D squared"),
        option_real("damping", &damping_ratio, 0, 100, "as a fraction of the critical"),
        option_real("travel", &travel, 0, 100, "room on the fine grid each way"),
        simulation_domain_option(&s),
        option_end()};
    simulation_start(&s, argc, argv, "spring", "Flow past a cylinder on a spring.", options);

    const double omega = 2 * M_PI / reduced_velocity;
    simulation_add_cylinder(&s, 0, 0, 0, travel);
    simulation_create_stream(&s);
    TRY(hejiim_flow_set_body_spring(s.flow, 0, HEJIIM_ALONG_Y, mass,
                                    2 * damping_ratio * mass * omega, mass * omega * omega));

    simulation_run(&s);
    example_result("y_max", fmax(simulation_measure(&s, 0, Y, HEJIIM_STATISTIC_MAX),
                                 -simulation_measure(&s, 0, Y, HEJIIM_STATISTIC_MIN)));
    simulation_end(&s);
    return 0;
}
