/* The tracers in a checkpoint: for each set a lifetime, a table of sources and one of particles. */
#include "io/checkpoint.h"

enum { COLUMNS = 4 };

typedef hejiim_status (*row_fn)(hejiim_tracers *set, const double row[COLUMNS], bool *sound);

static int count_sets(const hejiim_flow *flow)
{
    int count = 0;
    for (hejiim_tracers *set = NULL; (set = hj_tracers_next(flow, set));)
        count++;
    return count;
}

static void save_set(const hejiim_tracers *set, int number, hj_archive_writer *writer)
{
    hj_archive_put(writer, hj_key_of("tracers/%d/lifetime", number), 1, &set->lifetime);
    hj_archive_put_label(writer, hj_key_of("tracers/%d/sources", number),
                         (size_t)COLUMNS * set->sources.count);
    for (int k = 0; k < set->sources.count; k++) {
        const hj_source *s = &set->sources.at[k];
        hj_archive_put_values(writer, COLUMNS, (double[]){s->at.x, s->at.y, s->interval, s->due});
    }
    hj_archive_put_label(writer, hj_key_of("tracers/%d/particles", number),
                         (size_t)COLUMNS * set->particles.count);
    for (int k = 0; k < set->particles.count; k++) {
        const hj_particle *p = &set->particles.at[k];
        hj_archive_put_values(writer, COLUMNS,
                              (double[]){p->at.x, p->at.y, p->released, p->source});
    }
}

void hj_tracers_save(const hejiim_flow *flow, hj_archive_writer *writer)
{
    int number = 0;
    for (hejiim_tracers *set = NULL; (set = hj_tracers_next(flow, set));)
        save_set(set, number++, writer);
}

/* To within a round-off that the grid itself is allowed to differ by. */
static bool is_on_axis(const hj_axis *axis, double x)
{
    const double low = axis->x[0], high = axis->x[axis->n - 1], slack = 1e-9 * (high - low);
    return x >= low - slack && x <= high + slack;
}

static bool is_in_box(const hejiim_tracers *set, const double xy[2])
{
    return is_on_axis(&set->flow->grid->x, xy[0]) && is_on_axis(&set->flow->grid->y, xy[1]);
}

static hejiim_status take_source(hejiim_tracers *set, const double row[COLUMNS], bool *sound)
{
    *sound = is_in_box(set, row) && row[2] >= 0 && !isnan(row[3]);
    HJ_APPEND(set->sources, (hj_source){.at = {row[0], row[1]}, .interval = row[2], .due = row[3]});
    return HEJIIM_OK;
}

static hejiim_status take_particle(hejiim_tracers *set, const double row[COLUMNS], bool *sound)
{
    *sound = is_in_box(set, row) && isfinite(row[2]) && row[3] >= 0 && row[3] < set->sources.count;
    if (*sound)
        HJ_APPEND(set->particles,
                  (hj_particle){.at = {row[0], row[1]}, .released = row[2], .source = (int)row[3]});
    return HEJIIM_OK;
}

static hejiim_status read_table(const hj_archive *archive, hj_key key, row_fn take,
                                hejiim_tracers *set)
{
    size_t rows;
    double *table;
    hejiim_status status = hj_archive_get_rows(archive, key, COLUMNS, &rows, &table);
    for (size_t k = 0; k < rows && status == HEJIIM_OK; k++) {
        bool sound;
        status = take(set, table + k * COLUMNS, &sound);
        if (!sound)
            status = HJ_REFUSE(archive, "is corrupted: row %zu of %s is impossible", k, key.text);
    }
    free(table);
    return hj_agree(archive->grid->comm, status);
}

static hejiim_status read_set(const hj_archive *archive, int number, hejiim_tracers *set)
{
    const hj_key key = hj_key_of("tracers/%d/lifetime", number);
    HJ_TRY(hj_archive_get(archive, key, 1, &set->lifetime));
    if (!(set->lifetime > 0))
        return HJ_REFUSE(archive, "is corrupted: %s holds %g", key.text, set->lifetime);
    HJ_TRY(read_table(archive, hj_key_of("tracers/%d/sources", number), take_source, set));
    return read_table(archive, hj_key_of("tracers/%d/particles", number), take_particle, set);
}

hejiim_status hj_stored_tracers_read(const hejiim_flow *flow, const hj_archive *archive,
                                     hj_stored_tracers *stored)
{
    int count = 0;
    while (hj_archive_find(archive, hj_key_of("tracers/%d/lifetime", count)))
        count++;
    if (count > count_sets(flow))
        return HJ_REFUSE(archive,
                         "is for another set-up: the sets of tracers are %d in the file and %d "
                         "here; create them before restoring",
                         count, count_sets(flow));
    stored->sets = hj_allocate(count, sizeof *stored->sets);
    HJ_TRY(hj_agree(flow->grid->comm, stored->sets ? HEJIIM_OK : HEJIIM_ERROR_MEMORY));
    for (hejiim_tracers *set = NULL; stored->sets && stored->count < count;) {
        const int number = stored->count++;
        set = hj_tracers_next(flow, set);
        stored->sets[number].flow = set->flow;
        HJ_TRY(read_set(archive, number, &stored->sets[number]));
    }
    return HEJIIM_OK;
}

static void assign_state(hejiim_tracers *to, const hejiim_tracers *from)
{
    to->lifetime = from->lifetime;
    to->sources = from->sources;
    to->particles = from->particles;
}

void hj_stored_tracers_swap(hj_stored_tracers *stored, const hejiim_flow *flow)
{
    hejiim_tracers *set = NULL;
    for (int k = 0; k < stored->count; k++) {
        set = hj_tracers_next(flow, set);
        const hejiim_tracers old = *set;
        assign_state(set, &stored->sets[k]);
        assign_state(&stored->sets[k], &old);
    }
}

void hj_stored_tracers_release(hj_stored_tracers *stored)
{
    for (int k = 0; k < stored->count; k++) {
        free(stored->sets[k].sources.at);
        free(stored->sets[k].particles.at);
    }
    free(stored->sets);
}
