/* The closed curve through a user's points: cubic splines in chord length, from corner to corner.
 */
#include "geometry/polygon.h"

#include <stdlib.h>

enum {
    SWEEPS = 110,          /* each gains at least half a bit */
    MAX_REPAIRS = 8,       /* after which the polygon itself is used */
    CHECKED_POINTS = 40000 /* about as many are tested for crossings */
};

/* A vertex, and the side that leaves it. */
typedef struct {
    hj_point direction;
    double length, turn; /* the turn is unsigned */
    bool corner, straight;
    bool straightened;          /* because the spline crossed itself here */
    hj_point slope, next_slope; /* of the curve in chord length, unless at a corner */
} knot;

typedef struct {
    hj_polygon *polygon;
    bool finds_corners; /* otherwise they are the caller's */
    knot *knots;
    hj_polygon fine;
    hj_contacts contacts;
} spline;

static knot *knot_at(const spline *s, int k)
{
    return &s->knots[hj_polygon_vertex(s->polygon, k) - s->polygon->at];
}

static void measure_sides(const spline *s)
{
    for (int k = 0; k < s->polygon->count; k++) {
        const hj_point side = hj_polygon_side(s->polygon, k);
        s->knots[k] = (knot){.direction = hj_point_unit(side),
                             .length = hj_point_length(side),
                             .turn = fabs(hj_point_turn(hj_polygon_side(s->polygon, k - 1), side)),
                             .corner = s->polygon->at[k].corner};
    }
}

/* The angle between the sides that lie `depth` before and after a tip: how fast it widens there. */
static double opening(const spline *s, int k, int depth)
{
    const double sense = hj_point_wedge(knot_at(s, k - 1)->direction, knot_at(s, k)->direction);
    const hj_point back = hj_point_times(knot_at(s, k - 1 - depth)->direction, -1);
    return (sense > 0 ? 1 : -1) * hj_point_turn(knot_at(s, k + depth)->direction, back);
}

/*
 * A round nose is a parabola, however thin, and widens ever more slowly. At the stations of the
 * usual tables, its second sides open 0.24 to 0.55 times as wide as its first, and the third fall
 * off by less. A sharp tip's sides keep their angle, or lose it at an even rate or all at once.
 */
static bool is_round_tip(const spline *s, int k)
{
    if (knot_at(s, k)->turn <= M_PI / 2)
        return false;
    const double first = opening(s, k, 0), second = opening(s, k, 1), third = opening(s, k, 2);
    return second > 0.15 * first && second < 0.6 * first && third < 0.95 * second &&
           third * first > 0.8 * second * second;
}

/*
 * A coarsely tabled nose may turn by a right angle at one point, but its neighbours turn too. The
 * limits, in radians, avoid the turns of regular polygons, where round-off would decide.
 */
static bool looks_sharp(const spline *s, int k)
{
    if (is_round_tip(s, k - 1) || is_round_tip(s, k) || is_round_tip(s, k + 1))
        return false;
    const double turn = knot_at(s, k)->turn;
    const double less = fmin(knot_at(s, k - 1)->turn, knot_at(s, k + 1)->turn);
    const double more = fmax(knot_at(s, k - 1)->turn, knot_at(s, k + 1)->turn);
    return turn > 1.9 || (turn > 0.7 && less > 0.8 * turn) || (turn > 0.35 && turn > 8 * less) ||
           (turn > 0.08 && turn > 10 * more);
}

static void mark_corners(const spline *s)
{
    for (int k = 0; k < s->polygon->count; k++)
        s->knots[k].corner |=
            s->polygon->count <= 8 || looks_sharp(s, k) ||
            (s->knots[k].turn > 0.35 && (looks_sharp(s, k - 1) || looks_sharp(s, k + 1)));
}

/* Whether a long side ends at a corner, or runs as a tangent into much shorter ones. */
static bool ends_straight(const spline *s, int side, int direction)
{
    const int end = direction > 0 ? side + 1 : side;
    return knot_at(s, end)->corner ||
           (s->knots[side].length > 4.1 * knot_at(s, side + direction)->length &&
            knot_at(s, end)->turn <= 1.1 * knot_at(s, end + direction)->turn + 1e-9);
}

/* The slope with which side k leaves its vertex (end 0) or reaches the next (end 1). */
static hj_point end_slope(const spline *s, int k, int end)
{
    const knot *side = knot_at(s, k), *here = knot_at(s, k + end), *there = knot_at(s, k + 1 - end);
    if (side->straight)
        return side->direction;
    if (!here->corner)
        return here->slope;
    return hj_point_minus(hj_point_times(side->direction, 2), there->slope); /* a parabola */
}

/* The slope that makes the curvature continuous at vertex k, given those of its neighbours. */
static hj_point balanced_slope(const spline *s, int k)
{
    const knot *before = knot_at(s, k - 1), *after = knot_at(s, k);
    if (before->straight || after->straight)
        return before->straight ? before->direction : after->direction;
    const hj_point in = hj_point_step(end_slope(s, k - 1, 0), -3, before->direction);
    const hj_point out = hj_point_step(end_slope(s, k, 1), -3, after->direction);
    return hj_point_times(hj_point_step(hj_point_times(in, after->length), before->length, out),
                          -0.5 / (before->length + after->length));
}

/* Jacobi's sweeps treat loops with and without corners alike, and favour neither direction. */
static void solve_slopes(const spline *s)
{
    const int count = s->polygon->count;
    for (int k = 0; k < count; k++) {
        knot *here = &s->knots[k];
        here->straight = here->straightened || (ends_straight(s, k, -1) && ends_straight(s, k, 1));
    }
    for (int k = 0; k < count; k++)
        s->knots[k].corner |= s->knots[k].straight && knot_at(s, k - 1)->straight;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int k = 0; k < count; k++)
            s->knots[k].next_slope = balanced_slope(s, k);
        for (int k = 0; k < count; k++)
            s->knots[k].slope = s->knots[k].next_slope;
    }
}

static hj_piece side_piece(const spline *s, int k)
{
    hj_piece piece = hj_piece_line(hj_polygon_vertex(s->polygon, k)->point,
                                   hj_polygon_vertex(s->polygon, k + 1)->point);
    const knot *side = knot_at(s, k);
    if (side->straight)
        return piece;
    const hj_point first = hj_point_minus(end_slope(s, k, 0), side->direction);
    const hj_point last = hj_point_minus(end_slope(s, k, 1), side->direction);
    piece.degree = 3;
    piece.c[2] = hj_point_times(hj_point_minus(last, first), side->length / 8);
    piece.c[3] = hj_point_times(hj_point_step(last, 1, first), side->length / 8);
    piece.c[0] = hj_point_minus(piece.c[0], piece.c[2]);
    piece.c[1] = hj_point_minus(piece.c[1], piece.c[3]);
    return piece;
}

/*
 * Takes effect at the next solve; false if that changes nothing. Where the corners are the
 * caller's, the curve runs into the side as a tangent and gains none.
 */
static bool straighten(const spline *s, int k)
{
    knot *side = knot_at(s, k), *next = knot_at(s, k + 1);
    const bool was_straight = s->finds_corners ? side->corner && next->corner : side->straight;
    if (s->finds_corners)
        side->corner = next->corner = true;
    side->straightened = true;
    return !was_straight;
}

/* How far the tangent turns along the curve, from the side before a vertex to the next. */
static double turn_through(const spline *s, int k)
{
    enum { STEPS = 32 };
    hj_point tangent = knot_at(s, k - 1)->direction;
    double turn = 0;
    for (int side = k - 1; side <= k; side++) {
        const hj_piece piece = side_piece(s, side);
        for (int i = 0; i <= STEPS; i++) {
            const hj_point next = hj_piece_at(&piece, 2.0 * i / STEPS - 1).velocity;
            turn += hj_point_turn(tangent, next);
            tangent = next;
        }
    }
    return turn + hj_point_turn(tangent, knot_at(s, k)->direction);
}

/* Whether a round tip makes a loop, or a sharp one's tangents have met or swung past each other. */
static bool tip_is_crossed(const spline *s, int k)
{
    if (s->knots[k].turn <= M_PI / 2)
        return false;
    const double chords = hj_point_wedge(knot_at(s, k - 1)->direction, s->knots[k].direction);
    if (!s->knots[k].corner)
        return fabs(turn_through(s, k) - copysign(s->knots[k].turn, chords)) > M_PI;
    return hj_point_wedge(end_slope(s, k - 1, 1), end_slope(s, k, 0)) * chords <
           0.01 * chords * chords;
}

/* Where a thin part makes the spline cross itself, the polygon's own sides are used. */
static hejiim_status repair(spline *s, bool *changed)
{
    const int count = s->polygon->count,
              parts = (int)fmin(16, 1.0 + (double)CHECKED_POINTS / count);
    s->fine.count = 0;
    for (int k = 0; k < count; k++) {
        const hj_piece piece = side_piece(s, k);
        for (int i = 0; i < parts; i++)
            HJ_APPEND(s->fine, (hj_vertex){hj_piece_at(&piece, 2.0 * i / parts - 1).point, k,
                                           i == 0 && tip_is_crossed(s, k)});
    }
    HJ_TRY(hj_polygon_find_contacts(&s->fine, &s->contacts));
    *changed = false;
    for (const hj_vertex *v = s->fine.at; v < s->fine.at + s->fine.count; v++)
        if (v->corner) {
            *changed |= straighten(s, v->label - 1);
            *changed |= straighten(s, v->label);
        }
    for (int k = 0; k < s->contacts.count; k++) {
        *changed |= straighten(s, s->fine.at[s->contacts.at[k].first].label);
        *changed |= straighten(s, s->fine.at[s->contacts.at[k].second].label);
    }
    return HEJIIM_OK;
}

/*
 * Release 0.1.0 put corners at every tip of over a right angle and at both ends of every
 * straightened side. Doing without one moves the curve by less than half of the sides that meet
 * there.
 */
static double find_leeway(const spline *s)
{
    double leeway = 0;
    for (int k = 0; k < s->polygon->count; k++) {
        const knot *before = knot_at(s, k - 1), *here = &s->knots[k];
        if (!here->corner && (here->turn > M_PI / 2 || before->straightened || here->straightened))
            leeway = fmax(leeway, fmax(before->length, here->length) / 2);
    }
    return leeway;
}

static hejiim_status fit(spline *s, hj_curve *curve)
{
    measure_sides(s);
    if (s->finds_corners)
        mark_corners(s);
    bool changed = true;
    for (int repairs = 0; changed; repairs++) {
        for (int k = 0; repairs == MAX_REPAIRS && k < s->polygon->count; k++)
            s->knots[k].corner = true;
        solve_slopes(s);
        HJ_TRY(repair(s, &changed));
    }
    for (int k = 0; k < s->polygon->count; k++) {
        const hj_piece piece = side_piece(s, k);
        HJ_TRY(hj_curve_add(curve, &piece));
    }
    hj_curve_close(curve);
    curve->leeway = find_leeway(s);
    if (hj_polygon_area(s->polygon) < 0)
        hj_curve_reverse(curve);
    return HEJIIM_OK;
}

hejiim_status hj_shape_from_polygon(hj_polygon *polygon, bool find_corners, const char *noun,
                                    hejiim_interface **shape)
{
    hj_polygon_drop_repeats(polygon);
    HJ_TRY(hj_polygon_untangle(polygon, noun));
    const double size = hj_polygon_size(polygon);
    HJ_REQUIRE(fabs(hj_polygon_area(polygon)) > 1e-10 * size * size,
               "the points from %s %d on enclose no area", noun, polygon->at[0].label);
    spline s = {.polygon = polygon,
                .finds_corners = find_corners,
                .knots = hj_allocate(polygon->count, sizeof(knot))};
    hj_curve curve = {0};
    const hejiim_status built = s.knots ? fit(&s, &curve) : HEJIIM_ERROR_MEMORY;
    free(s.knots);
    free(s.fine.at);
    free(s.contacts.at);
    return hj_shape_from_curve(built, &curve, shape);
}

hejiim_status hejiim_interface_create_curve(size_t count, const double *x, const double *y,
                                            const int *is_corner, hejiim_interface **shape)
{
    HJ_NOT_NULL(x);
    HJ_NOT_NULL(y);
    HJ_NOT_NULL(shape);
    HJ_REQUIRE(count >= 3 && count <= HJ_POLYGON_MAX_POINTS,
               "%s: count is %zu; it must be from 3 to %d", __func__, count, HJ_POLYGON_MAX_POINTS);
    for (size_t k = 0; k < count; k++)
        HJ_REQUIRE(hj_is_usable(x[k]) && hj_is_usable(y[k]),
                   "%s: point %zu is (%g, %g); it must be finite", __func__, k, x[k], y[k]);
    hj_polygon polygon = {0};
    HJ_RESERVE(polygon, count);
    for (size_t k = 0; k < count; k++)
        polygon.at[polygon.count++] = (hj_vertex){{x[k], y[k]}, (int)k, is_corner && is_corner[k]};
    const hejiim_status status = hj_shape_from_polygon(&polygon, !is_corner, "point", shape);
    free(polygon.at);
    return status;
}
