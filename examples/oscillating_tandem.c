/* The paper's test case 5: a cylinder shaken across the stream, ahead of a fixed one. */
#include "simulation.h"

#include <math.h>

typedef struct {
    double amplitude, growth, frequency;
} shaking;

/* y = amplitude (1 − exp(−growth t)) sin(2π frequency t) */
static int shake(void *context, double t, double displacement[3], double velocity[3])
{
    const shaking *by = context;
    const double omega = 2 * M_PI * by->frequency, to_come = by->amplitude * exp(-by->growth * t);
    const double envelope = by->amplitude - to_come;
    displacement[HEJIIM_ALONG_Y] = envelope * sin(omega * t);
    velocity[HEJIIM_ALONG_Y] =
        envelope * omega * cos(omega * t) + by->growth * to_come * sin(omega * t);
    return 0;
}

int main(int argc, char **argv)
{
    simulation s = simulation_defaults();
    s.cells = 28;
    s.t_end = 300;
    s.cycles = 10;
    s.disturbance = 0;
    shaking by = {.amplitude = 0.626, .growth = 0.025, .frequency = 0.182};
    double pitch = 2.95;
    const option options[] = {
        option_real("pitch", &pitch, 1, 1000, "how far the second centre is behind the first"),
        option_real("amplitude", &by.amplitude, 0, 100, "that the shaking grows to"),
        option_real("frequency", &by.frequency, 0, 100, "of the shaking"),
        simulation_domain_option(&s), option_end()};
    simulation_start(&s, argc, argv, "oscillating_tandem",
                     "Flow past an oscillating cylinder and a fixed one behind it.", options);

    simulation_add_cylinder(&s, 0, 0, 0, by.amplitude);
    simulation_add_cylinder(&s, pitch, 0, 0, 0);
    simulation_create_stream(&s);
    TRY(hejiim_flow_set_body_motion(s.flow, 0, shake, &by));

    simulation_run(&s);
    simulation_end(&s);
    return 0;
}
