/* The paper's test case 4: two fixed cylinders, one behind the other. */
#include "simulation.h"

/* From just ahead of the first cylinder, and only for as long as it takes to fill the picture. */
static void release_dye(const simulation *s)
{
    const double heights[] = {-0.25, -0.08, -0.02, 0.02, 0.08, 0.25}, interval = 0.04, time = 22;
    double t;
    int sources;
    TRY(hejiim_flow_get_time(s->flow, &t, NULL, NULL));
    TRY(hejiim_tracers_get_source_count(s->tracers, &sources));
    if (s->steady || t < s->t_end - time || sources > 0)
        return;
    for (size_t k = 0; k < sizeof heights / sizeof *heights; k++)
        TRY(hejiim_tracers_add_source(s->tracers, -0.7, heights[k], interval, NULL));
}

/* A probe halfway between the cylinders. Vortices that pass it make v swing by about U. */
static double watch_gap(const simulation *s, void *context)
{
    const double *at = context;
    double v;
    TRY(hejiim_flow_probe(s->flow, HEJIIM_FIELD_V, 1, &at[0], &at[1], &v));
    release_dye(s);
    return v;
}

/* Its record, and its amplitude over the run's last quarter: 0 if v has no cycle there. */
static void report_gap(const simulation *s)
{
    hejiim_signal *v;
    TRY(hejiim_signal_create(&v));
    FILE *file = example_open("gap.csv", "w");
    fputs("t,v\n", file);
    for (const sample *at = s->history; at < s->history + s->sample_count; at++) {
        TRY(hejiim_signal_append(v, at->t, at->watched));
        fprintf(file, "%.12g,%.12g\n", at->t, at->watched);
    }
    example_close(file, "gap.csv");

    double amplitude = 0;
    const hejiim_status status =
        hejiim_signal_measure(v, 0.75 * s->t_end, HEJIIM_STATISTIC_AMPLITUDE, &amplitude);
    if (status != HEJIIM_ERROR_NO_CYCLE)
        TRY(status);
    example_result("gap_amplitude", amplitude);
    hejiim_signal_destroy(&v);
}

int main(int argc, char **argv)
{
    simulation s = simulation_defaults();
    s.re = 200;
    s.cells = 32;
    s.t_end = 200;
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

    double gap[2] = {pitch / 2, offset / 2};
    s.watch = watch_gap;
    s.watch_context = gap;

    simulation_run(&s);
    report_gap(&s);
    simulation_end(&s);
    return 0;
}
