#include "history.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const column_names[COLUMNS] = {"cd", "cl", "torque", "x", "y"};

/* A coefficient that swings by less is taken for steady. */
static const double least_amplitude = 1e-6;

static sample *append_sample(simulation *s)
{
    if (s->sample_count == s->sample_capacity) {
        s->sample_capacity = 2 * s->sample_capacity + 1024;
        sample *larger = example_allocate(s->sample_capacity, sizeof *larger);
        if (s->history)
            memcpy(larger, s->history, s->sample_count * sizeof *larger);
        free(s->history);
        s->history = larger;
    }
    return &s->history[s->sample_count++];
}

void history_record(simulation *s)
{
    const double unit_force = s->speed * s->speed * s->diameter / 2;
    sample *now = append_sample(s);
    TRY(hejiim_flow_get_time(s->flow, &now->t, NULL, NULL));
    for (int body = 0; body < s->body_count; body++) {
        double drag, lift, displacement[3], *row = now->of[body];
        TRY(hejiim_forces_get(s->forces, body, &drag, &lift, &row[TORQUE]));
        TRY(hejiim_flow_get_body_state(s->flow, body, displacement, NULL));
        row[CD] = drag / unit_force;
        row[CL] = lift / unit_force;
        row[X] = displacement[HEJIIM_ALONG_X];
        row[Y] = displacement[HEJIIM_ALONG_Y];
    }
}

/* The name with "_2" after it for the second body, and so on. Valid until the next call. */
static const char *name_for(int body, const char *name)
{
    static char numbered[64];
    snprintf(numbered, sizeof numbered, "%s_%d", name, body + 1);
    return body ? numbered : name;
}

void history_write_header(const simulation *s, FILE *file)
{
    fputc('t', file);
    for (int body = 0; body < s->body_count; body++)
        for (int k = 0; k < COLUMNS; k++)
            fprintf(file, ",%s", name_for(body, column_names[k]));
    fputc('\n', file);
}

void history_write_sample(const simulation *s, const sample *at, FILE *file)
{
    fprintf(file, "%.12g", at->t);
    for (int body = 0; body < s->body_count; body++)
        for (int k = 0; k < COLUMNS; k++)
            fprintf(file, ",%.12g", at->of[body][k]);
    fputc('\n', file);
}

static hejiim_signal *create_signal(const simulation *s, int body, column what)
{
    hejiim_signal *signal;
    TRY(hejiim_signal_create(&signal));
    for (const sample *at = s->history; at < s->history + s->sample_count; at++)
        TRY(hejiim_signal_append(signal, at->t, at->of[body][what]));
    return signal;
}

/* A statistic over the cycles that follow `after`; NaN if there are none. */
static double measure(const simulation *s, int body, column what, double after,
                      hejiim_statistic statistic)
{
    hejiim_signal *signal = create_signal(s, body, what);
    hejiim_signal *rhythm = create_signal(s, body, s->rhythm);
    double value = NAN;
    const hejiim_status status =
        hejiim_signal_measure_over(signal, rhythm, after, statistic, &value);
    hejiim_signal_destroy(&signal);
    hejiim_signal_destroy(&rhythm);
    if (status != HEJIIM_ERROR_NO_CYCLE)
        TRY(status);
    return value;
}

/* A time that leaves the last few cycles after it, and not the start's transient; or NaN. */
static double start_of_last_cycles(const simulation *s, int body)
{
    const double end = s->history[s->sample_count - 1].t, parts_skipped[] = {0.5, 0.75, 0.25};
    for (int k = 0; k < 3; k++) {
        const double after = parts_skipped[k] * end;
        if (!(measure(s, body, s->rhythm, after, HEJIIM_STATISTIC_AMPLITUDE) > least_amplitude))
            continue;
        const double frequency = measure(s, body, s->rhythm, after, HEJIIM_STATISTIC_FREQUENCY);
        const double later = fmax(after, end - (s->cycles + 0.5) / frequency);
        return isnan(measure(s, body, s->rhythm, later, HEJIIM_STATISTIC_MEAN)) ? after : later;
    }
    return NAN;
}

/* As measure(), but `after` may be NaN: a signal with no cycle stands at its final value. */
static double summarise(const simulation *s, int body, column what, double after,
                        hejiim_statistic statistic)
{
    if (!isnan(after))
        return measure(s, body, what, after, statistic);
    const bool is_level = statistic == HEJIIM_STATISTIC_MEAN || statistic == HEJIIM_STATISTIC_MIN ||
                          statistic == HEJIIM_STATISTIC_MAX;
    return is_level ? s->history[s->sample_count - 1].of[body][what] : 0;
}

double simulation_measure(const simulation *s, int body, column what, hejiim_statistic statistic)
{
    return summarise(s, body, what, start_of_last_cycles(s, body), statistic);
}

static void note_if_unsettled(const simulation *s, int body, double after)
{
    const char *name = name_for(body, column_names[s->rhythm]);
    if (isnan(after)) {
        example_note("%s has no whole cycle, so the means are final values and the rest is 0; "
                     "raise --t-end, or try --steady",
                     name);
        return;
    }
    const double highest = measure(s, body, s->rhythm, after, HEJIIM_STATISTIC_MAX);
    const double lowest = measure(s, body, s->rhythm, after, HEJIIM_STATISTIC_MIN);
    const double usual = measure(s, body, s->rhythm, after, HEJIIM_STATISTIC_AMPLITUDE);
    const double excess = (highest - lowest) / (2 * usual) - 1;
    if (excess > 0.005)
        example_note("the last cycles of %s differ by %.1f%% in amplitude; a later --t-end may "
                     "let them settle",
                     name, 100 * excess);
}

void history_report(const simulation *s)
{
    const struct {
        const char *name;
        column what;
        hejiim_statistic statistic;
        double scale;
    } results[] = {{"strouhal", s->rhythm, HEJIIM_STATISTIC_FREQUENCY, s->diameter / s->speed},
                   {"cd_mean", CD, HEJIIM_STATISTIC_MEAN, 1},
                   {"cd_amplitude", CD, HEJIIM_STATISTIC_AMPLITUDE, 1},
                   {"cl_mean", CL, HEJIIM_STATISTIC_MEAN, 1},
                   {"cl_amplitude", CL, HEJIIM_STATISTIC_AMPLITUDE, 1},
                   {"torque_mean", TORQUE, HEJIIM_STATISTIC_MEAN, 1}};
    for (int body = 0; body < s->body_count; body++) {
        const double after = start_of_last_cycles(s, body);
        if (!s->steady)
            note_if_unsettled(s, body, after);
        for (size_t k = 0; k < sizeof results / sizeof *results; k++) {
            const double value = summarise(s, body, results[k].what, after, results[k].statistic);
            example_result(name_for(body, results[k].name), results[k].scale * value);
        }
    }
}
