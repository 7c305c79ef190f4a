/* The paper's test case 4: two fixed cylinders, one behind the other. */
#include "simulation.h"

int main(int argc, char **argv)
{
    simulation s = simulation_defaults();
    s.re = 200;
    s.cells = 32;
    s.t_end = 150;
    double pitch = 2.25, offset = 0;
    const option options[] = {
        option_real("pitch", &pitch, 0, 1000, "how far the second centre is behind the first"),
        option_real("offset", &offset, -1000, 1000, "how far it is above"),
        simulation_domain_option(&s), option_end()};
    simulation_start(&s, argc, argv, "tandem", "Flow past two cylinders in tandem.", options);
    if (offset < 0) /* so that opposite offsets are mirror images from the start */
        s.disturbance = -s.disturbance;

    simulation_add_cylinder(&s, 0, 0, 0, 0);
    simulation_add_cylinder(&s, pitch, offset, 0, 0);
    simulation_create_stream(&s);

    simulation_run(&s);
    simulation_end(&s);
    return 0;
}
