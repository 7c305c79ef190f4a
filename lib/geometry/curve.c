#include "geometry/curve.h"

#include <float.h>
#include <stdlib.h>

enum { MAX_HALVINGS = 24 };

static hejiim_status add_halved(hj_curve *curve, const hj_piece *piece, int halvings)
{
    if (halvings == MAX_HALVINGS || hj_piece_is_gentle(piece)) {
        HJ_APPEND(curve->pieces, *piece);
        return HEJIIM_OK;
    }
    const hj_piece first = hj_piece_part(piece, -1, 0), second = hj_piece_part(piece, 0, 1);
    HJ_TRY(add_halved(curve, &first, halvings + 1));
    return add_halved(curve, &second, halvings + 1);
}

hejiim_status hj_curve_add(hj_curve *curve, const hj_piece *piece)
{
    return add_halved(curve, piece, 0);
}

hejiim_status hj_curve_add_path(hj_curve *curve, hj_path_fn path, const void *context, double from,
                                double to, double size)
{
    const double middle = (from + to) / 2, half = (to - from) / 2;
    hj_point points[HJ_PIECE_NODES];
    for (int k = 0; k < HJ_PIECE_NODES; k++)
        points[k] = path(context, middle + half * hj_piece_node(k));
    hj_piece piece;
    const double error = hj_piece_fit(points, &piece);
    /* A fast path magnifies the round-off in s itself, which no halving removes. */
    const double noise = 8 * DBL_EPSILON * hj_point_length(piece.c[1]) * fabs(middle / half);
    if (error <= 1e-13 * size + noise || fabs(half) < 1e-9)
        return hj_curve_add(curve, &piece);
    HJ_TRY(hj_curve_add_path(curve, path, context, from, middle, size));
    return hj_curve_add_path(curve, path, context, middle, to, size);
}

void hj_curve_close(hj_curve *curve)
{
    if (curve->pieces.count > 0)
        curve->pieces.at[curve->pieces.count - 1].closes = true;
}

void hj_curve_reverse(hj_curve *curve)
{
    hj_piece *pieces = curve->pieces.at;
    for (int first = 0, last = 0; last < curve->pieces.count; last++) {
        if (!pieces[last].closes)
            continue;
        for (int i = first, j = last; i <= j; i++, j--) {
            const hj_piece early = hj_piece_part(&pieces[i], 1, -1);
            pieces[i] = hj_piece_part(&pieces[j], 1, -1);
            pieces[j] = early;
        }
        pieces[last].closes = true;
        first = last + 1;
    }
}

hj_point hj_curve_joint_normal(const hj_piece *piece)
{
    const hj_point in = hj_point_unit(piece->arriving), out = hj_point_unit(piece->start.velocity);
    if (hj_point_dot(in, out) > 0)
        return hj_point_normal(hj_point_step(in, 1, out));
    /* At a sharp tip the sum of the tangents is lost in round-off; their difference is not. */
    return hj_point_times(hj_point_unit(hj_point_minus(in, out)),
                          hj_point_wedge(in, out) > -1e-12 ? 1 : -1);
}

static void join_pieces(hj_curve *curve)
{
    hj_piece *pieces = curve->pieces.at;
    double reach = 0;
    for (int k = 0; k < curve->pieces.count; k++) {
        hj_piece_prepare(&pieces[k]);
        reach = fmax(reach, hj_point_length(pieces[k].start.point));
    }
    for (int first = 0, k = 0; k < curve->pieces.count; k++) {
        hj_piece *next = &pieces[pieces[k].closes ? first : k + 1];
        pieces[k].end.point = next->start.point;
        next->arriving = pieces[k].end.velocity;
        if (pieces[k].closes)
            first = k + 1;
    }
    curve->touch = 16 * DBL_EPSILON * reach;
}

/* A bound on how far a piece strays from its chord. */
static double bulge(const hj_piece *piece)
{
    const hj_point across = hj_point_normal(hj_point_minus(piece->end.point, piece->start.point));
    double sum = hj_point_distance(hj_piece_at(piece, 1).point, piece->end.point);
    for (int k = 2; k <= piece->degree; k++)
        sum += fabs(hj_point_dot(piece->c[k], across));
    return sum;
}

/* The end of a run of about `share` pieces: that of a loop if one is near, to span no gap. */
static int split_near(const hj_piece *pieces, int first, int share)
{
    for (int k = 0; k < share / 2; k++) {
        if (pieces[first + share - 1 + k].closes)
            return first + share + k;
        if (pieces[first + share - 1 - k].closes)
            return first + share - k;
    }
    return first + share;
}

static void build_tree(hj_curve *curve, int node, int first, int end, int *used)
{
    const hj_piece *pieces = curve->pieces.at;
    hj_capsule *capsule = &curve->tree[node];
    capsule->start = pieces[first].start.point;
    capsule->chord = hj_point_minus(pieces[end - 1].end.point, capsule->start);
    const double square = hj_point_dot(capsule->chord, capsule->chord);
    capsule->inverse_square = square > 0 ? 1 / square : 0;
    for (int k = first; k < end; k++) {
        const double ends = fmax(hj_capsule_square(capsule, pieces[k].start.point),
                                 hj_capsule_square(capsule, pieces[k].end.point));
        capsule->radius = fmax(capsule->radius, sqrt(ends) + bulge(&pieces[k]) + 2 * curve->touch);
    }
    capsule->reach = capsule->radius;
    for (int k = first; k < end - 1; k++)
        if (pieces[k].closes)
            capsule->reach = INFINITY;
    capsule->piece = end - first == 1 ? first : -1;
    if (capsule->piece >= 0)
        return;
    /* As few children as keep the tree at its least depth. */
    int share = 1;
    while (share * HJ_CAPSULE_FAN < end - first)
        share *= HJ_CAPSULE_FAN;
    capsule->count = (end - first + share - 1) / share;
    capsule->children = *used;
    *used += capsule->count;
    for (int k = 0, from = first; k < capsule->count; k++) {
        const int left = capsule->count - k;
        const int to = left > 1 ? split_near(pieces, from, (end - from) / left) : end;
        build_tree(curve, capsule->children + k, from, to, used);
        from = to;
    }
}

hejiim_status hj_curve_finish(hj_curve *curve)
{
    free(curve->tree);
    curve->tree = hj_allocate(2 * (size_t)curve->pieces.count, sizeof *curve->tree);
    if (!curve->tree)
        return HEJIIM_ERROR_MEMORY;
    join_pieces(curve);
    int used = 1;
    build_tree(curve, 0, 0, curve->pieces.count, &used);
    return HEJIIM_OK;
}

void hj_curve_free(hj_curve *curve)
{
    free(curve->pieces.at);
    free(curve->tree);
    *curve = (hj_curve){0};
}
