/* The part of a checkpoint that tells whose it is: stored to be compared, and never restored. */
#include "io/checkpoint.h"

enum { WALL_POINTS = 32 };

/* Relative. Another compiler or libm may round a set-up differently, but by far less. */
static const double same_number = 1e-9, same_wall = 1e-6;

/* One walk over the set-up serves both ways: it stores if there is a writer, or else compares. */
typedef struct {
    hj_archive_writer *writer;
    const hj_archive *archive;
    double leeway; /* how far the release that wrote the file may have drawn a wall from ours */
} visitor;

#define MISMATCH(archive, format, ...)                                                             \
    HJ_REFUSE(archive, "is for another set-up: " format, __VA_ARGS__)

/* Gives what the file has for this value: the value itself, when storing. */
static hejiim_status exchange(const visitor *v, hj_key key, double value, double *stored)
{
    *stored = value;
    if (!v->writer)
        return hj_archive_get(v->archive, key, 1, stored);
    hj_archive_put(v->writer, key, 1, &value);
    return HEJIIM_OK;
}

/* A difference is judged against the value's size, or against `scale` if that is more. */
static hejiim_status visit_scaled(const visitor *v, hj_key key, double value, double scale)
{
    double stored;
    HJ_TRY(exchange(v, key, value, &stored));
    if (v->writer || fabs(stored - value) <= same_number * fmax(fabs(value), scale))
        return HEJIIM_OK;
    return MISMATCH(v->archive, "%s is %.10g in the file and %.10g here", key.text, stored, value);
}

static hejiim_status visit_number(const visitor *v, hj_key key, double value)
{
    return visit_scaled(v, key, value, 0);
}

/* The words name the codes from 0, and end with a null. */
static hejiim_status visit_choice(const visitor *v, hj_key key, int code, const char *const *words)
{
    double stored;
    HJ_TRY(exchange(v, key, code, &stored));
    if (v->writer || stored == code)
        return HEJIIM_OK;
    const char *there = "unknown", *here = "unknown";
    for (int k = 0; words[k]; k++) {
        there = k == stored ? words[k] : there;
        here = k == code ? words[k] : here;
    }
    return MISMATCH(v->archive, "%s is %s in the file and %s here", key.text, there, here);
}

static hejiim_status compare_axis(const visitor *v, hj_key key, const hj_axis *axis, size_t count,
                                  const double *stored)
{
    const hj_archive *archive = v->archive;
    if (count != (size_t)axis->n)
        return MISMATCH(archive, "%s has %zu nodes in the file and %d here", key.text, count,
                        axis->n);
    /* A grid that is laid about a body's bounds moves with its wall. */
    const double tolerance = same_number * (axis->x[axis->n - 1] - axis->x[0]) + v->leeway;
    for (int i = 0; i < axis->n; i++)
        if (!(fabs(stored[i] - axis->x[i]) <= tolerance))
            return MISMATCH(archive, "%s has node %d at %.10g in the file and at %.10g here",
                            key.text, i, stored[i], axis->x[i]);
    return HEJIIM_OK;
}

static hejiim_status visit_axis(const visitor *v, hj_key key, const hj_axis *axis)
{
    if (v->writer) {
        hj_archive_put(v->writer, key, axis->n, axis->x);
        return HEJIIM_OK;
    }
    size_t count;
    double *stored;
    hejiim_status status = hj_archive_get_rows(v->archive, key, 1, &count, &stored);
    if (status == HEJIIM_OK)
        status = compare_axis(v, key, axis, count, stored);
    free(stored);
    return status;
}

static hejiim_status visit_side(const visitor *v, const char *name, const hj_side *side)
{
    static const char *const kinds[] = {"a slip wall",       "a no-slip wall", "an inlet",
                                        "a vorticity inlet", "an outlet",      NULL};
    static const char *const sources[] = {"constant", "a callback", NULL};
    HJ_TRY(visit_choice(v, hj_key_of("side/%s/kind", name), side->kind, kinds));
    HJ_TRY(visit_choice(v, hj_key_of("side/%s/vorticity", name), !!side->vorticity, sources));
    HJ_TRY(visit_choice(v, hj_key_of("side/%s/velocity", name), !!side->profile, sources));
    if (side->profile)
        return HEJIIM_OK;
    const double speed = hypot(side->velocity[0], side->velocity[1]);
    HJ_TRY(visit_scaled(v, hj_key_of("side/%s/u", name), side->velocity[0], speed));
    return visit_scaled(v, hj_key_of("side/%s/v", name), side->velocity[1], speed);
}

/* Stored points must lie on the wall: a test that does not depend on how a release samples it. */
static hejiim_status visit_wall(const visitor *v, int body, const hejiim_interface *shape)
{
    const hj_key key = hj_key_of("body/%d/wall", body);
    double x[2 * WALL_POINTS], *y = x + WALL_POINTS;
    if (v->writer) {
        HJ_TRY(hejiim_interface_sample_loop(shape, 0, WALL_POINTS, x, y, NULL, NULL));
        hj_archive_put(v->writer, key, 2 * WALL_POINTS, x);
        return HEJIIM_OK;
    }
    HJ_TRY(hj_archive_get(v->archive, key, 2 * WALL_POINTS, x));
    for (int k = 0; k < WALL_POINTS; k++) {
        double distance = INFINITY;
        if (hj_is_usable(x[k]) && hj_is_usable(y[k]))
            HJ_TRY(hejiim_interface_find_nearest(shape, x[k], y[k], &distance, NULL, NULL));
        if (!(fabs(distance) <= same_wall * sqrt(shape->area) + v->leeway))
            return MISMATCH(v->archive,
                            "%s has another shape or place in the file, where it passes through "
                            "(%g, %g)",
                            key.text, x[k], y[k]);
    }
    return HEJIIM_OK;
}

static hejiim_status visit_freedom(const visitor *v, hj_key stem, const hj_freedom *f, bool called)
{
    enum { STILL, SPIN, HARMONIC, SPRING, CALLED };
    static const char *const words[] = {"none",     "a spin",     "harmonic",
                                        "a spring", "a callback", NULL};
    static const int codes[] = {[HJ_STILL_OR_CALLED] = STILL,
                                [HJ_SPIN] = SPIN,
                                [HJ_HARMONIC] = HARMONIC,
                                [HJ_SPRING] = SPRING};
    const int code = called && codes[f->drive] == STILL ? CALLED : codes[f->drive];
    const struct {
        int code;
        const char *name;
        double value;
    } parameters[] = {{SPIN, "spin", f->speed},
                      {HARMONIC, "amplitude", f->amplitude},
                      {HARMONIC, "frequency", f->frequency},
                      {HARMONIC, "phase", f->phase},
                      {SPRING, "mass", f->mass},
                      {SPRING, "damping", f->damping},
                      {SPRING, "stiffness", f->stiffness},
                      {SPRING, "load", f->load}};
    HJ_TRY(visit_choice(v, hj_key_of("%s/motion", stem.text), code, words));
    for (size_t k = 0; k < sizeof parameters / sizeof *parameters; k++)
        if (parameters[k].code == code)
            HJ_TRY(visit_number(v, hj_key_of("%s/%s", stem.text, parameters[k].name),
                                parameters[k].value));
    return HEJIIM_OK;
}

static hejiim_status visit_body(const visitor *v, int b, const hj_body *body)
{
    static const char *const solids[] = {"inside", "outside", NULL};
    static const char *const freedoms[HJ_FREEDOMS] = {"along_x", "along_y", "rotation"};
    const hejiim_interface *shape = body->shape;
    HJ_TRY(visit_wall(v, b, shape));
    HJ_TRY(visit_choice(v, hj_key_of("body/%d/solid", b), shape->unbounded, solids));
    const double size = sqrt(shape->area) + v->leeway / same_number;
    HJ_TRY(visit_scaled(v, hj_key_of("body/%d/area", b), shape->area, size * sqrt(shape->area)));
    HJ_TRY(visit_scaled(v, hj_key_of("body/%d/pivot_x", b), body->pivot.x, size));
    HJ_TRY(visit_scaled(v, hj_key_of("body/%d/pivot_y", b), body->pivot.y, size));
    for (int k = 0; k < HJ_FREEDOMS; k++)
        HJ_TRY(visit_freedom(v, hj_key_of("body/%d/%s", b, freedoms[k]), &body->freedoms[k],
                             body->motion));
    return HEJIIM_OK;
}

static hejiim_status visit_setup(const visitor *v, const hejiim_flow *flow)
{
    static const char *const schemes[] = {"explicit", "implicit", NULL};
    static const char *const sides[] = {"left", "right", "bottom", "top"};
    HJ_TRY(visit_axis(v, hj_key_of("grid/x"), &flow->grid->x));
    HJ_TRY(visit_axis(v, hj_key_of("grid/y"), &flow->grid->y));
    HJ_TRY(visit_number(v, hj_key_of("viscosity"), flow->viscosity));
    HJ_TRY(visit_choice(v, hj_key_of("scheme"), flow->scheme, schemes));
    for (int side = 0; side < 4; side++)
        HJ_TRY(visit_side(v, sides[side], &flow->sides[side]));
    HJ_TRY(visit_number(v, hj_key_of("body_count"), flow->bodies.count));
    for (int b = 0; b < flow->bodies.count; b++)
        HJ_TRY(visit_body(v, b, &flow->bodies.at[b]));
    return HEJIIM_OK;
}

void hj_setup_save(const hejiim_flow *flow, hj_archive_writer *writer)
{
    visit_setup(&(visitor){.writer = writer}, flow);
}

hejiim_status hj_setup_compare(const hejiim_flow *flow, const hj_archive *archive)
{
    visitor v = {.archive = archive};
    for (int b = 0; b < flow->bodies.count && archive->version == 1; b++)
        v.leeway = fmax(v.leeway, flow->bodies.at[b].shape->curve.leeway);
    return visit_setup(&v, flow);
}
