/* The paper's test case 3: the section of a cactus, one diameter from tip to tip, in a stream. */
#include "simulation.h"

int main(int argc, char **argv)
{
    simulation s = simulation_defaults();
    s.cells = 56;
    s.t_end = 80;
    s.paper_spacing = 0.018;
    int spikes = 24;
    double height = 0.105;
    const option options[] = {
        option_integer("spikes", &spikes, 1, 1000, "number of spikes"),
        option_real("height", &height, 0, 0.24, "how far a tip stands from the mean radius"),
        simulation_domain_option(&s), option_end()};
    simulation_start(&s, argc, argv, "cactus", "Flow past a cactus-shaped cylinder.", options);

    hejiim_interface *cactus;
    TRY(hejiim_interface_create_cactus(0, 0, 0.5 - height, height, spikes, &cactus));
    simulation_add_body(&s, cactus, 0, 0);
    simulation_create_stream(&s);

    simulation_run(&s);
    simulation_end(&s);
    return 0;
}
