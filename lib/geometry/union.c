/* A union's curve is the part of each shape's that lies outside the other, linked into loops. */
#include "geometry/shape.h"

#include <stdlib.h>

/* Kept pieces that follow one another. */
typedef struct {
    int first, count;
    hj_point start, end;
    bool used;
} run;

typedef struct {
    const hejiim_interface *other;
    bool keeps_shared; /* where both curves run together, one of them is kept */
    double near;       /* curves closer than this run together */
    double snap;       /* ends closer than this are one point */
    double size;       /* of the smaller shape */
    HJ_LIST(hj_piece) kept;
    HJ_LIST(run) runs;
    double kept_from; /* the t at which the current piece came out of the other shape */
} merger;

typedef struct {
    double t, clearance;
    bool outside;
} probe;

static probe probe_at(const merger *m, const hj_piece *piece, double t)
{
    const hj_jet at = hj_piece_at(piece, t);
    hj_foot foot;
    hj_curve_nearest(&m->other->curve, at.point, &foot);
    const bool shared = m->keeps_shared && foot.distance >= -m->near &&
                        hj_point_wedge(foot.normal, at.velocity) > 0;
    return (probe){t, fabs(foot.distance), foot.distance > m->near || shared};
}

static hejiim_status keep(merger *m, const hj_piece *piece, double from, double to)
{
    const hj_piece part = hj_piece_part(piece, from, to);
    const hj_point start = hj_piece_at(piece, from).point, end = hj_piece_at(piece, to).point;
    if (to - from < 2 && hj_point_distance(start, end) < m->snap / 4)
        return HEJIIM_OK;
    const run *latest = m->runs.count ? &m->runs.at[m->runs.count - 1] : NULL;
    if (!latest || from > -1 || hj_point_distance(latest->end, start) > m->near ||
        m->kept.at[m->kept.count - 1].closes)
        HJ_APPEND(m->runs, (run){.first = m->kept.count, .start = start});
    HJ_APPEND(m->kept, part);
    m->kept.at[m->kept.count - 1].closes = piece->closes;
    m->runs.at[m->runs.count - 1].count++;
    m->runs.at[m->runs.count - 1].end = end;
    return HEJIIM_OK;
}

/* Finds, in order, where a piece enters and leaves the other shape between two probes. */
static hejiim_status sift(merger *m, const hj_piece *piece, probe a, probe b)
{
    const double length = 1.25 * hj_point_length(piece->c[1]) * (b.t - a.t);
    const double clearance = a.clearance + b.clearance;
    const double finest = (clearance <= 2 * m->near ? 1e-3 : 1e-5) * m->size;
    if (a.outside == b.outside && (clearance > length || length < finest))
        return HEJIIM_OK;
    if (b.t - a.t > 1e-15) {
        const probe middle = probe_at(m, piece, (a.t + b.t) / 2);
        HJ_TRY(sift(m, piece, a, middle));
        return sift(m, piece, middle, b);
    }
    if (a.outside && !b.outside)
        return keep(m, piece, m->kept_from, a.t);
    if (b.outside && !a.outside)
        m->kept_from = b.t;
    return HEJIIM_OK;
}

static hejiim_status keep_outside(merger *m, const hejiim_interface *shape,
                                  const hejiim_interface *other)
{
    m->other = other;
    for (int k = 0; k < shape->curve.pieces.count; k++) {
        const hj_piece *piece = &shape->curve.pieces.at[k];
        const probe last = probe_at(m, piece, 1);
        m->kept_from = -1;
        HJ_TRY(sift(m, piece, probe_at(m, piece, -1), last));
        if (last.outside)
            HJ_TRY(keep(m, piece, m->kept_from, 1));
    }
    return HEJIIM_OK;
}

/* The unused run that starts nearest to a point, or `home` if none starts nearer than it. */
static run *successor(const merger *m, hj_point end, run *home)
{
    run *best = home;
    for (run *r = m->runs.at; r < m->runs.at + m->runs.count; r++)
        if (!r->used && hj_point_distance(r->start, end) < hj_point_distance(best->start, end))
            best = r;
    return best;
}

static hejiim_status link_loop(const merger *m, run *home, hj_curve *curve)
{
    const int first = curve->pieces.count;
    double length = 0;
    for (run *r = home, *next; !r->used; r = next) {
        r->used = true;
        for (int k = r->first; k < r->first + r->count; k++) {
            m->kept.at[k].closes = false;
            HJ_APPEND(curve->pieces, m->kept.at[k]);
            length += hj_piece_length(&m->kept.at[k], 1);
        }
        next = successor(m, r->end, home);
        if (hj_point_distance(r->end, next->start) > m->snap)
            HJ_APPEND(curve->pieces, hj_piece_line(r->end, next->start));
    }
    if (length < 1e-4 * m->size) /* a speck, where only one of the two saw the other's tip */
        curve->pieces.count = first;
    hj_curve_close(curve);
    return HEJIIM_OK;
}

static double size_of(const hejiim_interface *shape)
{
    return hypot(shape->bounds[1] - shape->bounds[0], shape->bounds[3] - shape->bounds[2]);
}

static hejiim_status merge(merger *m, const hejiim_interface *a, const hejiim_interface *b,
                           hj_curve *curve)
{
    m->size = fmin(size_of(a), size_of(b));
    m->near = 64 * fmax(a->curve.touch, b->curve.touch);
    m->snap = fmax(1e-9 * m->size, 16 * m->near);
    m->keeps_shared = true;
    HJ_TRY(keep_outside(m, a, b));
    m->keeps_shared = false;
    HJ_TRY(keep_outside(m, b, a));
    for (int k = 0; k < m->runs.count; k++)
        if (!m->runs.at[k].used)
            HJ_TRY(link_loop(m, &m->runs.at[k], curve));
    if (curve->pieces.count == 0)
        return HJ_FAIL(HEJIIM_ERROR_GEOMETRY, "the union covers the whole plane");
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_create_union(const hejiim_interface *a, const hejiim_interface *b,
                                            hejiim_interface **shape)
{
    HJ_NOT_NULL(a);
    HJ_NOT_NULL(b);
    HJ_NOT_NULL(shape);
    merger m = {0};
    hj_curve curve = {.leeway = fmax(a->curve.leeway, b->curve.leeway)};
    const hejiim_status built = merge(&m, a, b, &curve);
    free(m.kept.at);
    free(m.runs.at);
    return hj_shape_from_curve(built, &curve, shape);
}
