/* The nearest point of a curve, and a segment's first meeting with it. */
#include "geometry/curve.h"

typedef struct {
    hj_point from;
    double distance;
    const hj_piece *piece; /* null until a point is found */
    hj_point point, tangent;
    bool at_joint; /* the piece's start */
} approach;

static void consider(approach *best, const hj_piece *piece, const hj_jet *at, bool at_joint)
{
    const double distance = hj_point_distance(at->point, best->from);
    if (distance < best->distance)
        *best = (approach){best->from, distance, piece, at->point, at->velocity, at_joint};
}

/* The recession and convexity: the first two derivatives in t of half the squared distance to p. */
static double recession(const hj_jet *at, hj_point p)
{
    return hj_point_dot(hj_point_minus(at->point, p), at->velocity);
}

static double convexity(const hj_jet *at, hj_point p)
{
    return hj_point_dot(at->velocity, at->velocity) +
           hj_point_dot(hj_point_minus(at->point, p), at->acceleration);
}

/* At a centre of curvature no bound tells the minima apart, so find every zero of the recession. */
static void approach_thoroughly(approach *best, const hj_piece *piece, double first, double last)
{
    hj_polynomial f = {.degree = 2 * piece->degree - 1};
    for (int i = 0; i <= piece->degree; i++) {
        const hj_point c = i ? piece->c[i] : hj_point_minus(piece->c[0], best->from);
        for (int j = 1; j <= piece->degree; j++)
            f.c[i + j - 1] += j * hj_point_dot(c, piece->c[j]);
    }
    hj_roots turns, roots;
    hj_polynomial_turns(&f, &turns);
    hj_polynomial_roots(&f, &turns, first, last, &roots);
    for (int k = 0; k < roots.count; k++) {
        const hj_jet at = hj_piece_at(piece, roots.at[k]);
        consider(best, piece, &at, false);
    }
}

/* Part of a piece, with the recession at its ends. */
typedef struct {
    double from, to, first, last;
} span;

/* Halley's method, which mostly takes two steps, on a span that holds one minimum. */
static bool descend(approach *best, const hj_piece *piece, span s)
{
    double t = s.from + (s.to - s.from) * s.first / (s.first - s.last);
    for (int iteration = 0; iteration < 6 && fabs(t) < 1.05; iteration++) {
        hj_jet at = hj_piece_at(piece, t);
        const hj_point jerk = hj_point_times(hj_point_step(piece->c[3], 4 * t, piece->c[4]), 6);
        const double value = recession(&at, best->from), slope = convexity(&at, best->from);
        const double bend = 3 * hj_point_dot(at.velocity, at.acceleration) +
                            hj_point_dot(hj_point_minus(at.point, best->from), jerk);
        const double step = value * slope / (value * bend / 2 - slope * slope);
        if (fabs(step) < 3e-6) {
            const hj_point change = hj_point_step(at.acceleration, step / 2, jerk);
            at.point = hj_point_step(at.point, step, hj_point_step(at.velocity, step / 2, change));
            at.velocity = hj_point_step(at.velocity, step, change);
            consider(best, piece, &at, false);
            return true;
        }
        t += step;
    }
    return false;
}

/*
 * Halves a span until `wobble`, a bound on the recession's second derivative, shows that it has no
 * zero or only one. False if that takes too long.
 */
static bool approach_span(approach *best, const hj_piece *piece, span s, double wobble)
{
    const double width = s.to - s.from, slack = wobble * width * width / 2;
    if (fabs(s.last - s.first) >= slack)
        return s.first >= 0 || s.last < 0 || descend(best, piece, s);
    if (s.first * s.last > 0 && fabs(s.first) > slack / 4 && fabs(s.last) > slack / 4)
        return true;
    if (width < 0.05)
        return false;
    const double middle = (s.from + s.to) / 2;
    const hj_jet at = hj_piece_at(piece, middle);
    const double there = recession(&at, best->from);
    return approach_span(best, piece, (span){s.from, middle, s.first, there}, wobble) &&
           approach_span(best, piece, (span){middle, s.to, there, s.last}, wobble);
}

/*
 * Only local minima compete. Distances alone could not tell the true foot from a joint within
 * 1e-8 of it.
 */
static void approach_piece(approach *best, const hj_piece *piece)
{
    const hj_point from_p = hj_point_minus(piece->start.point, best->from);
    if (hj_point_dot(from_p, piece->start.velocity) >= 0 &&
        hj_point_dot(from_p, piece->arriving) <= 0)
        consider(best, piece, &piece->start, true);
    const double wobble = piece->wobble + fabs(hj_point_dot(from_p, piece->c[1])) * piece->jerk.x +
                          fabs(hj_point_wedge(from_p, piece->c[1])) * piece->jerk.y;
    const span whole = {-1, 1, recession(&piece->start, best->from),
                        recession(&piece->end, best->from)};
    if (!approach_span(best, piece, whole, wobble))
        approach_thoroughly(best, piece, whole.first, whole.last);
}

typedef struct {
    int capsule;
    double at_least; /* the distance to it */
} prospect;

/*
 * Goes down the tree a level at a time. Depth first would search a whole wrong branch before it had
 * a bound with which to leave it.
 */
static void approach_below(approach *best, const hj_curve *curve, int root, double at_most)
{
    enum { ROOM = 256 };
    prospect queue[ROOM];
    queue[0] = (prospect){root, 0};
    for (unsigned head = 0, tail = 1; head != tail; head++) {
        const prospect next = queue[head % ROOM];
        if (next.at_least > at_most)
            continue;
        const hj_capsule *capsule = &curve->tree[next.capsule];
        if (capsule->piece >= 0) {
            approach_piece(best, &curve->pieces.at[capsule->piece]);
            at_most = best->distance < at_most ? best->distance : at_most;
            continue;
        }
        if (tail - head > ROOM - HJ_CAPSULE_FAN) {
            approach_below(best, curve, next.capsule, at_most);
            continue;
        }
        const hj_capsule *children = &curve->tree[capsule->children];
        double at_least[HJ_CAPSULE_FAN];
        for (int k = 0; k < capsule->count; k++) {
            const double axis = sqrt(hj_capsule_square(&children[k], best->from));
            at_least[k] = axis - children[k].radius;
            at_most = axis + children[k].reach < at_most ? axis + children[k].reach : at_most;
        }
        for (int k = 0; k < capsule->count; k++) {
            queue[tail % ROOM] = (prospect){capsule->children + k, at_least[k]};
            tail += at_least[k] <= at_most ? 1 : 0;
        }
    }
}

/* For a point so far off, or so central, that round-off hides the minimum. */
static void approach_anyhow(approach *best, const hj_curve *curve)
{
    best->piece = curve->pieces.at;
    for (const hj_piece *piece = best->piece; piece < curve->pieces.at + curve->pieces.count;
         piece++) {
        consider(best, piece, &piece->start, true);
        approach_piece(best, piece);
    }
}

static bool starts_at_corner(const hj_piece *piece)
{
    const hj_point in = piece->arriving, out = piece->start.velocity;
    return fabs(hj_point_wedge(in, out)) > 1e-9 * hj_point_dot(in, out);
}

void hj_curve_nearest(const hj_curve *curve, hj_point p, hj_foot *foot)
{
    approach best = {.from = p, .distance = INFINITY};
    approach_below(&best, curve, 0, INFINITY);
    if (!best.piece)
        approach_anyhow(&best, curve);
    const hj_point offset = hj_point_minus(p, best.point);
    hj_point normal =
        best.at_joint ? hj_curve_joint_normal(best.piece) : hj_point_normal(best.tangent);
    const double distance = hj_point_dot(offset, normal) < 0 ? -best.distance : best.distance;
    if (best.at_joint && best.distance > curve->touch && starts_at_corner(best.piece))
        normal = hj_point_times(offset, 1 / distance);
    *foot = (hj_foot){distance, best.point, normal};
}

typedef struct {
    hj_point a, b, along, across;
    double length, touch;
    double reached; /* the distance from a to the first meeting so far */
    hj_point normal;
    bool met, at_joint;
} ray;

/* Of meetings in one place a joint's counts, since its normal favours neither side. */
static void meet(ray *r, double distance, const hj_piece *piece, hj_point tangent, bool at_joint)
{
    const double margin = r->met && r->at_joint && !at_joint ? -4 * r->touch
                          : r->met && at_joint               ? 4 * r->touch
                          : r->met                           ? 0
                                                             : r->touch;
    if (distance < -r->touch || distance > r->reached + margin)
        return;
    r->reached = distance <= r->touch ? 0 : distance >= r->length - r->touch ? r->length : distance;
    r->normal = at_joint ? hj_curve_joint_normal(piece) : hj_point_normal(tangent);
    r->met = true;
    r->at_joint = at_joint;
}

static void meet_at(ray *r, const hj_piece *piece, double t)
{
    const hj_jet at = hj_piece_at(piece, t);
    meet(r, hj_point_dot(hj_point_minus(at.point, r->a), r->along), piece, at.velocity, false);
}

/* An end that lies on the curve meets it, though at a shallow angle the root may be far off. */
static void meet_end(ray *r, const hj_capsule *leaf, const hj_piece *piece, hj_point end,
                     double distance)
{
    if (hj_capsule_square(leaf, end) > leaf->radius * leaf->radius)
        return;
    approach best = {.from = end, .distance = r->touch};
    approach_piece(&best, piece);
    if (best.piece)
        meet(r, distance, piece, best.tangent, best.at_joint);
}

static void meet_piece(ray *r, const hj_capsule *leaf, const hj_piece *piece)
{
    const hj_point start = hj_point_minus(piece->start.point, r->a);
    const double first = hj_point_dot(start, r->across);
    const double last = hj_point_dot(hj_point_minus(piece->end.point, r->a), r->across);
    if (fabs(first) <= r->touch)
        meet(r, hj_point_dot(start, r->along), piece, piece->start.velocity, true);

    hj_polynomial offset;
    hj_roots turns, roots;
    hj_piece_project(piece, r->a, r->across, &offset);
    hj_polynomial_turns(&offset, &turns);
    hj_polynomial_roots(&offset, &turns, first, last, &roots);
    for (int k = 0; k < roots.count; k++)
        meet_at(r, piece, roots.at[k]);
    for (int k = 0; k < turns.count; k++)
        if (fabs(hj_polynomial_value(&offset, turns.at[k])) <= r->touch)
            meet_at(r, piece, turns.at[k]);

    meet_end(r, leaf, piece, r->a, 0);
    if (!r->met)
        meet_end(r, leaf, piece, r->b, r->length);
}

/* Compares the two along the ray, across it, and across the capsule. */
static bool may_meet(const ray *r, const hj_capsule *capsule)
{
    const hj_point half = hj_point_times(capsule->chord, 0.5);
    const double reach = r->reached / 2 + 2 * r->touch;
    const hj_point gap = hj_point_step(hj_point_minus(hj_point_step(capsule->start, 1, half), r->a),
                                       -r->reached / 2, r->along);
    const double tilt = fabs(hj_point_dot(half, r->across));
    const double aside = fabs(hj_point_wedge(half, gap)) - reach * tilt;
    const double clear = aside + fabs(aside); /* twice its positive part */
    const bool beside = fabs(hj_point_dot(gap, r->across)) <= tilt + capsule->radius;
    const bool level = fabs(hj_point_dot(gap, r->along)) <=
                       fabs(hj_point_dot(half, r->along)) + reach + capsule->radius;
    const bool astride =
        clear * clear * capsule->inverse_square <= capsule->radius * capsule->radius;
    return beside & level & astride;
}

void hj_curve_cross(const hj_curve *curve, hj_point a, hj_point b, hj_foot *foot)
{
    const hj_point d = hj_point_minus(b, a), along = hj_point_unit(d);
    const double length = hj_point_length(d);
    ray r = {a, b, along, {along.y, -along.x}, length, curve->touch, .reached = length};
    int stack[HJ_CURVE_DEPTH * HJ_CAPSULE_FAN], waiting = 1;
    stack[0] = 0;
    while (waiting > 0) {
        const hj_capsule *capsule = &curve->tree[stack[--waiting]];
        if (capsule->piece >= 0) {
            meet_piece(&r, capsule, &curve->pieces.at[capsule->piece]);
            continue;
        }
        for (int child = capsule->children; child < capsule->children + capsule->count; child++) {
            stack[waiting] = child;
            waiting += may_meet(&r, &curve->tree[child]);
        }
    }
    const double s = length > 0 ? r.reached / length : 0;
    *foot = (hj_foot){r.met ? s : -1, hj_point_step(a, s, d), r.normal};
}
