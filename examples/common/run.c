/* Stepping a flow to its end, and all that is done along the way. */
#include "history.h"
#include "keeping.h"
#include "progress.h"
#include "snapshot.h"

#include <math.h>

/* In speed / diameter. */
static const double steady_tolerance = 1e-8;

/* In diameters / speed. Before it, any grid is too coarse for an impulsive start's layers. */
static const double first_wall_check = 2, between_wall_checks = 0.5;

/* What stays open while the flow runs. */
typedef struct {
    FILE *forces;
    keeper kept;
    film frames;
    progress bar;
    double next_wall_check;
} outputs;

static void warn_once_if_coarse(const simulation *s, outputs *out)
{
    double resolution, h;
    if (isinf(out->next_wall_check))
        return;
    out->next_wall_check += between_wall_checks * s->diameter / s->speed;
    TRY(hejiim_flow_get_wall_resolution(s->flow, &resolution));
    if (resolution >= HEJIIM_RESOLVED_CELLS)
        return;
    TRY(hejiim_grid_get_spacing(s->grid, &h, NULL));
    /* With a margin, since a grid that is too coarse also makes the layer look thicker. */
    const double enough = 1.15 * (s->diameter / h) * HEJIIM_RESOLVED_CELLS / resolution;
    progress_clear(&out->bar);
    example_note("warning: the layer on the wall is only %.2f cells thick, and forces need %g; "
                 "--cells %.0f would do",
                 resolution, HEJIIM_RESOLVED_CELLS, 4 * ceil(enough / 4));
    out->next_wall_check = INFINITY;
}

/* Records the state that a step or the steady solve has reached, and returns its time. */
static double observe(simulation *s, outputs *out, double started)
{
    history_record(s);
    s->seconds_stepping += example_clock() - started;

    const double t = s->history[s->sample_count - 1].t;
    if (out->forces)
        history_write_sample(s, &s->history[s->sample_count - 1], out->forces);
    if (s->watch)
        s->history[s->sample_count - 1].watched = s->watch(s, s->watch_context);
    film_offer(&out->frames, s, t);
    if (s->steady || t >= out->next_wall_check)
        warn_once_if_coarse(s, out);
    return t;
}

static hejiim_status follow_in_time(simulation *s, outputs *out)
{
    for (double t = out->kept.t; t < s->t_end;) {
        const double started = example_clock();
        const hejiim_status status = hejiim_flow_step_towards(s->flow, s->t_end);
        if (status != HEJIIM_OK)
            return status;
        t = observe(s, out, started);
        progress_show(&out->bar, t);
        if (!keeper_offer(&out->kept, s, t))
            break;
    }
    return HEJIIM_OK;
}

static hejiim_status find_steady_state(simulation *s, outputs *out)
{
    example_note("solving for the steady flow");
    const double started = example_clock();
    const hejiim_status status =
        hejiim_flow_solve_steady(s->flow, steady_tolerance * s->speed / s->diameter);
    keeper_catch_signals();
    if (status == HEJIIM_OK)
        observe(s, out, started);
    return status;
}

static outputs open_outputs(simulation *s)
{
    const keeper kept = keeper_begin(s);
    /* Even with no forces to write, find out now whether --out can be written. */
    example_path("scene.csv");
    const outputs out = {.forces = s->body_count ? example_open("forces.csv", "w") : NULL,
                         .kept = kept,
                         .frames = film_begin(s, kept.t),
                         .bar = progress_begin(kept.t, s->t_end),
                         .next_wall_check =
                             fmax(kept.t, first_wall_check * s->diameter / s->speed)};
    if (out.forces)
        history_write_header(s, out.forces);
    for (size_t k = 0; out.forces && k < s->sample_count; k++) /* from before a restart */
        history_write_sample(s, &s->history[k], out.forces);
    return out;
}

static void close_outputs(const simulation *s, outputs *out, bool failed)
{
    progress_clear(&out->bar);
    if (out->forces)
        example_close(out->forces, "forces.csv");
    film_end(&out->frames);
    keeper_end(&out->kept, s, failed);
    snapshot_write(s);
}

static void report(const simulation *s)
{
    int nx, ny;
    long steps;
    TRY(hejiim_grid_get_size(s->grid, &nx, &ny));
    TRY(hejiim_flow_get_time(s->flow, NULL, NULL, &steps));
    history_report(s);
    example_result("nodes", (double)nx * ny);
    example_result("steps", (double)steps);
    example_result("seconds_stepping", s->seconds_stepping);
}

void simulation_run(simulation *s)
{
    outputs out = open_outputs(s);
    const hejiim_status status = s->steady ? find_steady_state(s, &out) : follow_in_time(s, &out);

    /* A run that has failed still leaves its last good state to look at. */
    char cause[512];
    snprintf(cause, sizeof cause, "%s", hejiim_error_message());
    close_outputs(s, &out, status != HEJIIM_OK);
    if (status == HEJIIM_ERROR_DIVERGED)
        warn_once_if_coarse(s, &out);
    if (status != HEJIIM_OK)
        example_fail("%s", cause);
    keeper_exit_if_stopped();
    report(s);
}
