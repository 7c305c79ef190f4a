/*
 * Tracing a user's level set, once: marching squares finds the loops, and pieces are then fitted
 * to zeros of the function itself, so the lattice leaves no mark on the curve.
 */
#include "geometry/shape.h"

#include <float.h>
#include <stdlib.h>

enum {
    CELLS = 512,
    SIDE = CELLS + 1,
    MARGIN = 3,        /* cells beyond the user's rectangle, which the curve may touch */
    MAX_RUN = 24,      /* lattice crossings under one piece */
    MAX_DEPTH = 200,   /* the halvings that close in on a sharp corner */
    SMALL_LOOP = 64,   /* lattice crossings of what may be a fragment of a thin tip */
    MAX_PIECES = 30000 /* more than this means that the function is rough at the tolerance */
};

typedef struct {
    hejiim_scalar_fn function;
    void *context;
    double x[SIDE], y[SIDE], value[SIDE][SIDE];
    bool visited[SIDE][SIDE][2]; /* the links to the east and north of each node */
    double cell, round_off, tolerance;
    HJ_LIST(hj_point) points; /* where the loops cross the lattice */
    HJ_LIST(int) ends;        /* of each loop's points */
    hj_curve *curve;
} tracer;

static hejiim_status evaluate(const tracer *t, hj_point p, double *value)
{
    return hj_call_scalar("the level set", t->function, t->context, 0, 1, &p.x, &p.y, value);
}

/* The zero between two points on opposite sides, by the Illinois method with bisection. */
static hejiim_status find_zero(const tracer *t, hj_point a, hj_point b, double at_a, double at_b,
                               hj_point *zero)
{
    const hj_point d = hj_point_minus(b, a);
    const double resolution = t->round_off / 8 / hj_point_length(d);
    double s[2] = {0, 1}, value[2] = {at_a, at_b}, guess = 0;
    for (int iteration = 0, latest = -1; iteration < 200 && s[1] - s[0] > resolution; iteration++) {
        guess =
            s[0] + (s[1] - s[0]) * (iteration % 4 == 3 ? 0.5 : value[0] / (value[0] - value[1]));
        double found;
        HJ_TRY(evaluate(t, hj_point_step(a, guess, d), &found));
        if (found == 0)
            break;
        const int side = (found < 0) != (at_a < 0);
        if (side == latest)
            value[side ? 0 : 1] /= 2;
        s[side] = guess;
        value[side] = found;
        latest = side;
    }
    *zero = hj_point_step(a, guess, d);
    return HEJIIM_OK;
}

static hejiim_status sample(tracer *t, const double bounds[4])
{
    const double h = (bounds[1] - bounds[0]) / (CELLS - 2 * MARGIN);
    const double l = (bounds[3] - bounds[2]) / (CELLS - 2 * MARGIN);
    for (int k = 0; k < SIDE; k++) {
        t->x[k] = (bounds[0] + bounds[1]) / 2 + (k - CELLS / 2.0) * h;
        t->y[k] = (bounds[2] + bounds[3]) / 2 + (k - CELLS / 2.0) * l;
    }
    t->cell = fmin(h, l);
    t->round_off = DBL_EPSILON * hypot(fmax(-t->x[0], t->x[CELLS]), fmax(-t->y[0], t->y[CELLS]));
    HJ_REQUIRE(t->cell > 1e3 * t->round_off,
               "the level set's bounds are too narrow for their distance from the origin");
    for (int j = 0; j < SIDE; j++) {
        double y[SIDE];
        for (int i = 0; i < SIDE; i++)
            y[i] = t->y[j];
        HJ_TRY(hj_call_scalar("the level set", t->function, t->context, 0, SIDE, t->x, y,
                              t->value[j]));
        for (int i = 0; i < SIDE; i += j % CELLS ? CELLS : 1)
            if ((t->value[j][i] < 0) != (t->value[0][0] < 0))
                return HJ_FAIL(HEJIIM_ERROR_GEOMETRY,
                               "the level set's curve leaves its bounds near (%g, %g); it must "
                               "close within them",
                               t->x[i], t->y[j]);
    }
    return HEJIIM_OK;
}

typedef struct {
    int i, j;
} node;

static bool is_inside(const tracer *t, node n)
{
    return t->value[n.j][n.i] < 0;
}

static hj_point place_of(const tracer *t, node n)
{
    return (hj_point){t->x[n.i], t->y[n.j]};
}

static bool *visit_mark(tracer *t, node a, node b)
{
    return &t->visited[a.j < b.j ? a.j : b.j][a.i < b.i ? a.i : b.i][a.i == b.i];
}

/* Moves a link, with its inner node on the left, across the cell ahead. */
static hejiim_status march(const tracer *t, node *in, node *out)
{
    const node ahead = {in->j - out->j, out->i - in->i};
    const node left = {in->i + ahead.i, in->j + ahead.j};
    const node right = {out->i + ahead.i, out->j + ahead.j};
    bool turn_right = is_inside(t, right);
    if (turn_right && !is_inside(t, left)) { /* a saddle, which the cell's centre decides */
        double centre;
        HJ_TRY(evaluate(
            t, (hj_point){(t->x[in->i] + t->x[right.i]) / 2, (t->y[in->j] + t->y[right.j]) / 2},
            &centre));
        turn_right = centre < 0;
    }
    if (turn_right) {
        *in = right;
    } else if (is_inside(t, left)) {
        *in = left;
        *out = right;
    } else {
        *out = left;
    }
    return HEJIIM_OK;
}

static hejiim_status follow_loop(tracer *t, node in, node out)
{
    while (!*visit_mark(t, in, out)) {
        *visit_mark(t, in, out) = true;
        hj_point zero;
        HJ_TRY(find_zero(t, place_of(t, in), place_of(t, out), t->value[in.j][in.i],
                         t->value[out.j][out.i], &zero));
        HJ_APPEND(t->points, zero);
        HJ_TRY(march(t, &in, &out));
    }
    HJ_APPEND(t->ends, t->points.count);
    return HEJIIM_OK;
}

static hejiim_status find_loops(tracer *t)
{
    for (int j = 0; j < SIDE; j++)
        for (int i = 0; i < CELLS; i++) {
            const node west = {i, j}, east = {i + 1, j};
            if (is_inside(t, west) && !is_inside(t, east) && !*visit_mark(t, west, east))
                HJ_TRY(follow_loop(t, west, east));
            if (t->points.count > 4 * MAX_PIECES)
                return HJ_FAIL(HEJIIM_ERROR_GEOMETRY, "the level set's curve is too intricate");
        }
    return HEJIIM_OK;
}

/* The zero beside a point of the chord from a to b; `found` is false if none is near. */
static hejiim_status project(const tracer *t, hj_point a, hj_point b, double s, hj_point *zero,
                             bool *found)
{
    const hj_point chord = hj_point_minus(b, a), start = hj_point_step(a, s, chord);
    const double length = hj_point_length(chord), reach = fmin(64 * length, MARGIN * t->cell);
    hj_point near = start;
    double at_near, at_far;
    HJ_TRY(evaluate(t, near, &at_near));
    const hj_point way = hj_point_times(hj_point_normal(chord), at_near < 0 ? 1 : -1);
    *found = true;
    for (int k = -8; ldexp(length, k - 1) < reach; k++) {
        hj_point far = hj_point_step(start, ldexp(length, k), way);
        far.x = fmin(fmax(far.x, t->x[0]), t->x[CELLS]);
        far.y = fmin(fmax(far.y, t->y[0]), t->y[CELLS]);
        HJ_TRY(evaluate(t, far, &at_far));
        if ((at_far < 0) != (at_near < 0))
            return find_zero(t, near, far, at_near, at_far, zero);
        near = far;
        at_near = at_far;
    }
    *found = false;
    return HEJIIM_OK;
}

static hejiim_status fit_arc(tracer *t, hj_point a, hj_point b, int depth)
{
    const double length = hj_point_distance(a, b);
    if (length <= 4 * t->round_off || t->curve->pieces.count > MAX_PIECES)
        return HEJIIM_OK;
    hj_point points[HJ_PIECE_NODES] = {a, [HJ_PIECE_DEGREE] = b}, middle;
    const bool divisible = length > 16 * t->tolerance && depth < MAX_DEPTH;
    bool found = divisible;
    for (int k = 1; found && k < HJ_PIECE_DEGREE; k++)
        HJ_TRY(project(t, a, b, (1 + hj_piece_node(k)) / 2, &points[k], &found));
    hj_piece piece;
    if (found && hj_piece_fit(points, &piece) <= t->tolerance && hj_piece_is_gentle(&piece))
        return hj_curve_add(t->curve, &piece);

    if (divisible)
        HJ_TRY(project(t, a, b, 0.5, &middle, &found));
    if (!found) {
        piece = hj_piece_line(a, b);
        return hj_curve_add(t->curve, &piece);
    }
    HJ_TRY(fit_arc(t, a, middle, depth + 1));
    return fit_arc(t, middle, b, depth + 1);
}

/* Whether the points between two of a loop stay close to the chord. */
static bool is_flat(const tracer *t, const hj_point *loop, int count, int first, int last)
{
    const hj_point chord = hj_point_minus(loop[last % count], loop[first]);
    const hj_point across = hj_point_normal(chord);
    for (int k = first + 1; k < last; k++) {
        const hj_point r = hj_point_minus(loop[k], loop[first]);
        if (fabs(hj_point_dot(r, across)) > t->cell / 4 ||
            hj_point_length(r) > hj_point_length(chord) + t->cell / 4)
            return false;
    }
    return true;
}

/* Pieces are made as long as is safe, because round-off spoils the normals of short ones. */
static hejiim_status fit_loop(tracer *t, const hj_point *loop, int count)
{
    for (int first = 0, last; first < count; first = last) {
        for (last = first + 1; last < count && last - first < MAX_RUN && last - first < count / 4;
             last++)
            if (!is_flat(t, loop, count, first, last + 1))
                break;
        if (last < count && count - last < last - first &&
            is_flat(t, loop, count, (first + count) / 2, count))
            last = (first + count + 1) / 2;
        HJ_TRY(fit_arc(t, loop[first], loop[last % count], 0));
    }
    hj_curve_close(t->curve);
    return HEJIIM_OK;
}

/* A tip thinner than a cell shows on the lattice as islands, which its own loop then reaches. */
static bool is_traced(const tracer *t, hj_point p)
{
    hj_foot foot = {.distance = INFINITY};
    if (t->curve->tree)
        hj_curve_nearest(t->curve, p, &foot);
    return fabs(foot.distance) < 1e3 * t->tolerance;
}

static hejiim_status fit_loops(tracer *t)
{
    hj_curve_free(t->curve);
    for (int small = 0; small <= 1; small++) {
        if (t->curve->pieces.count > 0)
            HJ_TRY(hj_curve_finish(t->curve));
        for (int k = 0, first = 0; k < t->ends.count; first = t->ends.at[k++]) {
            const int count = t->ends.at[k] - first;
            if ((count < SMALL_LOOP) == small && !is_traced(t, t->points.at[first]))
                HJ_TRY(fit_loop(t, &t->points.at[first], count));
        }
    }
    return HEJIIM_OK;
}

static hejiim_status trace(tracer *t, const double bounds[4])
{
    HJ_TRY(sample(t, bounds));
    HJ_TRY(find_loops(t));
    /* A function that is tabulated or in single precision is followed as closely as it allows. */
    t->tolerance = 64 * t->round_off;
    do {
        HJ_TRY(fit_loops(t));
        if (t->curve->pieces.count == 0)
            return HJ_FAIL(HEJIIM_ERROR_GEOMETRY,
                           "the level set does not change sign within its bounds; if its curve "
                           "is under 1/500 of them across, give tighter ones");
        if (t->curve->pieces.count <= MAX_PIECES)
            return HEJIIM_OK;
        t->tolerance *= 300;
    } while (t->tolerance < t->cell);
    return HJ_FAIL(HEJIIM_ERROR_GEOMETRY, "the level set's curve is too rough to follow");
}

hejiim_status hejiim_interface_create_function(hejiim_scalar_fn level_set, void *context,
                                               const double bounds[4], hejiim_interface **shape)
{
    HJ_NOT_NULL(level_set);
    HJ_NOT_NULL(bounds);
    HJ_NOT_NULL(shape);
    for (int k = 0; k < 4; k += 2)
        HJ_REQUIRE(hj_is_usable(bounds[k]) && hj_is_usable(bounds[k + 1]) &&
                       bounds[k + 1] - bounds[k] > 1 / HJ_HUGE,
                   "%s: bounds run from %g to %g in %c; they must be finite and rising", __func__,
                   bounds[k], bounds[k + 1], k ? 'y' : 'x');
    tracer *t;
    HJ_NEW(t);
    hj_curve curve = {0};
    t->function = level_set;
    t->context = context;
    t->curve = &curve;
    const hejiim_status built = trace(t, bounds);
    free(t->points.at);
    free(t->ends.at);
    free(t);
    return hj_shape_from_curve(built, &curve, shape);
}
