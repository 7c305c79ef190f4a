#include "keeping.h"

#include <mpi.h>

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char checkpoint_name[] = "checkpoint.hjc";

enum { SAMPLE_WIDTH = sizeof(sample) / sizeof(double) };

static struct {
    double checkpoint_every, vtk_every;
    const char *restart;
} asked;

/* The first signal that this rank has caught, and the one that all have agreed to stop for. */
static volatile sig_atomic_t caught;
static int stopped_by;

void keeper_add_options(void)
{
    const option options[] = {
        option_real("checkpoint-every", &asked.checkpoint_every, 1e-9, 1e9,
                    "time between checkpoints; Ctrl-C always leaves one"),
        option_text("restart", "FILE", &asked.restart,
                    "go on from a checkpoint, with the options that made it"),
        option_real("vtk-every", &asked.vtk_every, 1e-9, 1e9, "time between frames for ParaView"),
        option_end()};
    options_add(options);
}

/* A launcher may repeat a signal, so only one that comes much later means "at once". */
static void catch_signal(int number)
{
    static double first;
    if (!caught) {
        first = example_clock();
        caught = number;
    } else if (example_clock() > first + 3) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

void keeper_catch_signals(void)
{
    struct sigaction action = {.sa_handler = catch_signal, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static void save(keeper *k, const simulation *s)
{
    if (!k->checkpoint_path) {
        const char *path = example_path(checkpoint_name);
        const size_t size = strlen(path) + 1;
        k->checkpoint_path = memcpy(example_allocate(size, 1), path, size);
    }
    const double run[2] = {SAMPLE_WIDTH, s->seconds_stepping};
    TRY(hejiim_checkpoint_set_array(k->checkpoint, "run", 2, run));
    TRY(hejiim_checkpoint_set_array(k->checkpoint, "history", s->sample_count * SAMPLE_WIDTH,
                                    (const double *)s->history));
    TRY(hejiim_checkpoint_save(k->checkpoint, k->checkpoint_path));
}

static void restore_history(const keeper *k, simulation *s)
{
    size_t run_count, count;
    const double *run, *history;
    TRY(hejiim_checkpoint_get_array(k->checkpoint, "run", &run_count, &run));
    TRY(hejiim_checkpoint_get_array(k->checkpoint, "history", &count, &history));
    if (run_count < 2 || run[0] != SAMPLE_WIDTH || count < SAMPLE_WIDTH) {
        example_note("the checkpoint has no history of forces to go on with");
        return;
    }
    s->seconds_stepping = run[1];
    s->sample_capacity = s->sample_count = count / SAMPLE_WIDTH;
    s->history = example_allocate(s->sample_count, sizeof(sample));
    memcpy(s->history, history, s->sample_count * sizeof(sample));
}

/* --restart may also name the directory that holds the checkpoint. */
static void restore(keeper *k, simulation *s)
{
    struct stat found;
    const size_t size = strlen(asked.restart) + 1 + sizeof checkpoint_name;
    char *path = example_allocate(size, 1);
    const bool is_directory = stat(asked.restart, &found) == 0 && S_ISDIR(found.st_mode);
    snprintf(path, size, is_directory ? "%s/%s" : "%s%.0s", asked.restart, checkpoint_name);
    const hejiim_status status = hejiim_checkpoint_restore(k->checkpoint, path);
    free(path);
    TRY(status);
    TRY(hejiim_flow_get_time(s->flow, &k->t, NULL, NULL));
    if (s->steady)
        return;
    restore_history(k, s);
    if (k->t > s->t_end || (k->t == s->t_end && s->sample_count == 0))
        example_fail("the checkpoint is at t = %g; give a later --t-end than %g", k->t, s->t_end);
}

static void begin_series(keeper *k, const simulation *s)
{
    TRY(hejiim_vtk_create(s->flow, example_path("flow.pvd"), &k->vtk));
    TRY(hejiim_vtk_set_pressure(k->vtk, s->pressure));
    if (asked.restart)
        TRY(hejiim_vtk_resume(k->vtk));
    else if (!s->steady)
        TRY(hejiim_vtk_write(k->vtk));
}

keeper keeper_begin(simulation *s)
{
    keeper k = {0};
    TRY(hejiim_checkpoint_create(s->flow, &k.checkpoint));
    if (asked.restart)
        restore(&k, s);
    TRY(hejiim_flow_start(s->flow));
    if (!s->steady)
        keeper_catch_signals();
    if (asked.vtk_every > 0)
        begin_series(&k, s);
    return k;
}

/* Whether a step reached a multiple of the interval. It needs no memory, so a restart agrees. */
static bool is_due(double interval, double from, double to)
{
    const double slack = 1e-9;
    return interval > 0 && floor(to / interval + slack) > floor(from / interval + slack);
}

bool keeper_offer(keeper *k, const simulation *s, double t)
{
    const int mine = caught;
    MPI_Allreduce(&mine, &stopped_by, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    /* The checkpoint comes first when time is short: mpirun soon follows a signal with a kill. */
    if (stopped_by) {
        save(k, s);
        fflush(NULL);
    }
    if (is_due(asked.vtk_every, k->t, t))
        TRY(hejiim_vtk_write(k->vtk));
    if (!stopped_by && t < s->t_end && is_due(asked.checkpoint_every, k->t, t))
        save(k, s);
    k->t = t;
    return !stopped_by;
}

void keeper_end(keeper *k, const simulation *s, bool failed)
{
    if (stopped_by)
        example_note("stopped at t = %g; to go on, add --restart %s", k->t, k->checkpoint_path);
    else if (!failed && asked.checkpoint_every > 0)
        save(k, s);
    if (k->vtk && !stopped_by && hejiim_vtk_write(k->vtk) != HEJIIM_OK && !failed)
        example_fail("%s", hejiim_error_message());
    hejiim_vtk_destroy(&k->vtk);
    hejiim_checkpoint_destroy(&k->checkpoint);
    free(k->checkpoint_path);
}

void keeper_exit_if_stopped(void)
{
    if (stopped_by)
        example_exit(128 + stopped_by);
}
