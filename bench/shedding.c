/* The cylinder example with no files, and the CPU time that its last stretch takes. */
#include "history.h"
#include "stopwatch.h"

static long follow(simulation *s, double until, double *t)
{
    long steps = 0;
    for (; *t < until; steps++) {
        TRY(hejiim_flow_step_towards(s->flow, s->t_end));
        history_record(s);
        *t = s->history[s->sample_count - 1].t;
    }
    return steps;
}

int main(int argc, char **argv)
{
    simulation s = simulation_defaults();
    double share = 0.25, t = 0;
    const option options[] = {
        option_real("timed", &share, 0.01, 1, "the share of the run, at its end, that is timed"),
        option_end()};
    simulation_start(&s, argc, argv, "shedding", "Times the flow past a cylinder.", options);
    simulation_add_cylinder(&s, 0, 0, 0, 0);
    simulation_create_stream(&s);

    follow(&s, (1 - share) * s.t_end, &t);
    const double from = t, started = cpu_seconds();
    const long steps = follow(&s, s.t_end, &t);
    const double taken = cpu_seconds() - started;
    if (steps == 0)
        example_fail("no step is left to time; raise --t-end or --timed");

    int nx, ny;
    TRY(hejiim_grid_get_size(s.grid, &nx, &ny));
    history_report(&s);
    example_result("nodes", (double)nx * ny);
    example_result("dt", (t - from) / (double)steps);
    example_result("seconds", taken / (t - from));
    simulation_end(&s);
    return 0;
}
