/* The part of a checkpoint that a flow goes on from. */
#include "io/checkpoint.h"

#include <float.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

typedef enum { REAL, INT, LONG } number_type;

typedef struct {
    const char *name;
    size_t offset;
    number_type type;
    int since; /* the version of the format from which every file has it; before that it may be 0 */
    double least, most;
} clock_member;

#define MEMBER(m)                                                                                  \
    offsetof(hj_clock, m), _Generic((hj_clock){0}.m, double : REAL, int : INT, long : LONG)

static const clock_member clock_members[] = {
    {"t", MEMBER(t), 1, 0, HJ_HUGE},
    {"dt", MEMBER(dt), 1, 0, HJ_HUGE},
    {"previous_dt", MEMBER(previous_dt), 1, 0, HJ_HUGE},
    {"steps", MEMBER(steps), 1, 0, (double)(LONG_MAX / 2)},
    {"levels", MEMBER(known), 1, 1, 3},
    {"rate", MEMBER(rate), 1, 0, DBL_MAX},
    {"outlet_speed", MEMBER(outlet_speed), 1, 0, DBL_MAX},
    {"usual_speed", MEMBER(usual_speed), 1, 0, DBL_MAX},
    {"chosen_dt", MEMBER(stable_dt), 2, 0, DBL_MAX},
    {"peak_rate", MEMBER(peak_rate), 2, 0, DBL_MAX},
    {"calm_steps", MEMBER(calm_steps), 2, 0, 1e9},
    {"drive", MEMBER(drive), 2, 0, DBL_MAX},
    {"gain", MEMBER(gain), 2, 0, DBL_MAX},
    {"latest_dt", MEMBER(latest_dt), 2, 0, HJ_HUGE},
    {"slivers", MEMBER(slivers), 2, 0, HJ_HUGE},
    {"lag", MEMBER(lag), 2, 0, HJ_HUGE},
    {"speed", MEMBER(speed), 2, 0, DBL_MAX},
    {"accurate_dt", MEMBER(accurate_dt), 2, 0, DBL_MAX},
    {"least_wanted", MEMBER(least_wanted), 2, 0, INFINITY},
    {"wanted_steps", MEMBER(wanted_steps), 2, 0, 1e9},
    {"side_speed", MEMBER(side_speed), 2, 0, DBL_MAX},
    {"body_speed", MEMBER(body_speed), 2, 0, DBL_MAX},
};

_Static_assert(sizeof(hj_clock) <= COUNT(clock_members) * sizeof(double),
               "each member of hj_clock needs a row in clock_members");

static const struct {
    const char *name;
    size_t offset, count;
} body_members[] = {
    {"displacement", offsetof(hj_body_state, displacement), HJ_FREEDOMS},
    {"velocity", offsetof(hj_body_state, velocity), HJ_FREEDOMS},
    {"placed", offsetof(hj_body_state, placed), HJ_FREEDOMS},
    {"load", offsetof(hj_body_state, load), HJ_FREEDOMS},
    {"psi", offsetof(hj_body_state, psi), 1},
    {"flux", offsetof(hj_body_state, flux), 1},
};

_Static_assert(sizeof(hj_body_state) == (4 * HJ_FREEDOMS + 2) * sizeof(double),
               "each member of hj_body_state needs a row in body_members");

static const char *const level_names[HJ_LEVELS] = {
    [HJ_NOW] = "now", [HJ_PAST] = "past", [HJ_OLDEST] = "oldest"};

/* One walk over the state serves both ways: it stores if there is a writer, or else restores. */
typedef struct {
    hj_archive_writer *writer;
    const hj_archive *archive;
} visitor;

static hejiim_status check_range(const hj_archive *archive, hj_key key, size_t count,
                                 const double *values, double least, double most)
{
    for (size_t k = 0; k < count; k++)
        if (!(values[k] >= least && values[k] <= most))
            return HJ_REFUSE(archive, "is corrupted: %s holds %g", key.text, values[k]);
    return HEJIIM_OK;
}

static hejiim_status visit_array(const visitor *v, hj_key key, size_t count, double *values,
                                 double least, double most)
{
    if (v->writer) {
        hj_archive_put(v->writer, key, count, values);
        return HEJIIM_OK;
    }
    HJ_TRY(hj_archive_get(v->archive, key, count, values));
    return check_range(v->archive, key, count, values, least, most);
}

static hejiim_status visit_field(const visitor *v, hj_key key, double *field)
{
    if (v->writer) {
        hj_archive_put_field(v->writer, key, field);
        return HEJIIM_OK;
    }
    const hejiim_grid *grid = v->archive->grid;
    HJ_TRY(hj_archive_get_field(v->archive, key, field));
    return hj_agree(grid->comm,
                    check_range(v->archive, key, hj_field_size(grid), field, -DBL_MAX, DBL_MAX));
}

static hejiim_status visit_clock_member(const visitor *v, const clock_member *m, hj_clock *clock)
{
    const hj_key key = hj_key_of("clock/%s", m->name);
    void *at = (char *)clock + m->offset;
    double value = m->type == REAL ? *(double *)at : m->type == INT ? *(int *)at : *(long *)at;
    if (v->archive && v->archive->version < m->since && !hj_archive_find(v->archive, key))
        return HEJIIM_OK;
    HJ_TRY(visit_array(v, key, 1, &value, m->least, m->most));
    if (m->type == REAL)
        *(double *)at = value;
    else if (m->type == INT)
        *(int *)at = (int)value;
    else
        *(long *)at = (long)value;
    return HEJIIM_OK;
}

static hejiim_status visit_level(const visitor *v, const char *name, const hj_level *level,
                                 int body_count)
{
    HJ_TRY(visit_field(v, hj_key_of("%s/psi", name), level->psi));
    HJ_TRY(visit_field(v, hj_key_of("%s/zeta", name), level->zeta));
    HJ_TRY(visit_field(v, hj_key_of("%s/convection", name), level->convection));
    for (int b = 0; b < body_count; b++)
        for (size_t k = 0; k < COUNT(body_members); k++) {
            void *at = (char *)&level->bodies[b] + body_members[k].offset;
            HJ_TRY(visit_array(v, hj_key_of("%s/body/%d/%s", name, b, body_members[k].name),
                               body_members[k].count, at, -DBL_MAX, DBL_MAX));
        }
    return HEJIIM_OK;
}

static hejiim_status visit_count(const visitor *v, const char *name, long *count)
{
    double value = (double)*count;
    HJ_TRY(visit_array(v, hj_key_of("%s", name), 1, &value, 0, (double)(LONG_MAX / 2)));
    *count = (long)value;
    return HEJIIM_OK;
}

/* The counts are those of the iterations and of the fallbacks. */
static hejiim_status visit_state(const visitor *v, const hejiim_flow *flow, hj_clock *clock,
                                 long counts[2])
{
    for (size_t k = 0; k < COUNT(clock_members); k++)
        HJ_TRY(visit_clock_member(v, &clock_members[k], clock));
    HJ_TRY(visit_count(v, "iterations", &counts[0]));
    if (v->writer || v->archive->version >= 2) {
        HJ_TRY(visit_count(v, "fallbacks", &counts[1]));
        HJ_TRY(visit_array(v, hj_key_of("slips"), 2 * hj_wall_count(flow), (double *)flow->slips, 0,
                           DBL_MAX));
    }
    HJ_TRY(visit_array(v, hj_key_of("added_mass"), flow->spring_count * flow->spring_count,
                       flow->added_mass, -DBL_MAX, DBL_MAX));
    for (int level = HJ_NOW; level <= HJ_OLDEST; level++)
        HJ_TRY(visit_level(v, level_names[level], &flow->levels[level], flow->bodies.count));
    return HEJIIM_OK;
}

void hj_state_save(const hejiim_flow *flow, hj_archive_writer *writer)
{
    hj_clock clock = flow->clock;
    visit_state(&(visitor){.writer = writer}, flow, &clock,
                (long[]){flow->iterations, flow->fallbacks});
}

/* What the stepper takes for granted. A sound checksum proves only that the file is as written. */
static hejiim_status check_state(const hejiim_flow *flow, const hj_archive *archive)
{
    const hj_clock *clock = &flow->clock;
    if ((clock->known > 1 && clock->dt == 0) || (clock->known > 2 && clock->previous_dt == 0))
        return HJ_REFUSE(archive, "is corrupted: it has %d levels, with no time between them",
                         clock->known);
    for (int b = 0; b < flow->bodies.count; b++)
        HJ_TRY(check_range(archive, hj_key_of("now/body/%d/placed", b), HJ_FREEDOMS,
                           flow->levels[HJ_NOW].bodies[b].placed, -HJ_HUGE, HJ_HUGE));
    return HEJIIM_OK;
}

static hejiim_status resume(hejiim_flow *flow, const hj_archive *archive)
{
    const hejiim_status status = hj_flow_resume(flow);
    if (status != HEJIIM_ERROR_GEOMETRY && status != HEJIIM_ERROR_COLLISION &&
        status != HEJIIM_ERROR_LEFT_GRID)
        return status;
    char cause[HJ_MESSAGE_SIZE];
    snprintf(cause, sizeof cause, "%s", hejiim_error_message());
    return HJ_REFUSE(archive, "puts a body where it cannot be: %.250s", cause);
}

/*
 * Version 1 had no slivers and no estimates of the error, which start from the step that was in
 * use. Its outlet needs nothing: the rule takes over from any ψ and ζ without a jump.
 */
static hejiim_status migrate_from_version_1(hejiim_flow *flow)
{
    hj_clock *clock = &flow->clock;
    clock->latest_dt = clock->lag = clock->dt;
    clock->accurate_dt = clock->stable_dt;
    clock->body_speed = hj_bodies_speed(flow, HJ_NOW);
    clock->side_speed = hj_sides_speed(flow);
    for (ptrdiff_t k = 0; k < hj_field_size(flow->grid); k++)
        clock->speed = fmax(clock->speed, fabs(flow->u[HJ_NOW][k]) + fabs(flow->v[HJ_NOW][k]));
    return hj_grid_reduce(flow->grid, MPI_MAX, 1, &clock->speed);
}

static hejiim_status restore(hejiim_flow *flow, const hj_archive *archive)
{
    long counts[2] = {0, 0};
    HJ_TRY(hj_flow_allocate(flow));
    HJ_TRY(visit_state(&(visitor){.archive = archive}, flow, &flow->clock, counts));
    HJ_TRY(check_state(flow, archive));
    HJ_TRY(resume(flow, archive));
    if (archive->version == 1)
        HJ_TRY(migrate_from_version_1(flow));
    flow->iterations = counts[0];
    flow->fallbacks = counts[1];
    return HEJIIM_OK;
}

hejiim_status hj_state_restore(hejiim_flow *flow, const hj_archive *archive)
{
    const hejiim_status status = restore(flow, archive);
    if (status != HEJIIM_OK)
        hj_flow_deallocate(flow);
    return status;
}
