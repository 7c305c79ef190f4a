/*
 * Estimates of a step's error (docs/method.md, "The choice of step"). Backward differences get the
 * rate of a wave wrong by a third of the square of the phase that it turns through in a step, so
 * each estimate is given as that phase.
 *
 * Relative to the wave's size, its third difference is the phase cubed. But a kink or a jitter has
 * a large third difference at any step, and does little harm while the whole change is small. So
 * the first difference bounds the estimate.
 */
#include "flow/flow.h"

#include "base/machine.h"

#include <string.h>

static double phase_of(double first, double third, double size)
{
    return size > 0 ? hj_min(first / size, cbrt(third / size)) : 0;
}

/* The phase that the tolerance allows in a step. */
static double most_phase(const hejiim_flow *flow)
{
    return sqrt(3 * flow->time_tolerance);
}

double hj_step_allowed(const hejiim_flow *flow, double dt, double phase)
{
    return phase > 0 ? dt * most_phase(flow) / phase : INFINITY;
}

/* A motion this much slower than the fluid need not be followed to the tolerance of its own size.
 */
static const double negligible = 0.01;

/* ---- After the step: the vorticity, and the bodies on springs ---- */

/* The third derivative times the step cubed. With too few levels, they give the first difference.
 */
static void third_weights(const hj_clock *before, double dt, double weights[HJ_LEVELS])
{
    const double t[HJ_LEVELS] = {1, 0, -before->dt / dt, -(before->dt + before->previous_dt) / dt};
    for (int k = 0; k < HJ_LEVELS; k++) {
        weights[k] = before->known < 3 ? (k == HJ_NEXT) - (k == HJ_NOW) : 6;
        for (int m = 0; m < HJ_LEVELS && before->known == 3; m++)
            weights[k] /= m == k ? 1 : t[k] - t[m];
    }
}

/* Sums over the nodes, so that the few which a wall has just crossed count for little. */
HJ_KERNEL static void sum_differences(const hejiim_flow *flow, const double weights[HJ_LEVELS],
                                      double sums[3])
{
    const hj_level *l = flow->levels;
    const double *z0 = l[HJ_NEXT].zeta, *z1 = l[HJ_NOW].zeta, *z2 = l[HJ_PAST].zeta,
                 *z3 = l[HJ_OLDEST].zeta;
    const double w0 = weights[0], w1 = weights[1], w2 = weights[2], w3 = weights[3];
    double first = 0, third = 0, size = 0;
#pragma omp simd reduction(+ : first, third, size)
    for (ptrdiff_t k = 0; k < hj_field_size(flow->grid); k++) {
        first += fabs(z0[k] - z1[k]);
        third += fabs(w0 * z0[k] + w1 * z1[k] + w2 * z2[k] + w3 * z3[k]);
        size += hj_max(fabs(z0[k]), fabs(z3[k]));
    }
    memcpy(sums, (const double[]){first, third, size}, 3 * sizeof *sums);
}

static double springs_phase(const hejiim_flow *flow, const hj_clock *next,
                            const double weights[HJ_LEVELS])
{
    const double size = hj_max(next->body_speed, negligible * next->speed);
    double phase = 0;
    for (int b = 0; b < flow->bodies.count; b++)
        for (int k = 0; k < HJ_FREEDOMS; k++) {
            const hj_body *body = &flow->bodies.at[b];
            double v[HJ_LEVELS], third = 0;
            if (body->freedoms[k].drive != HJ_SPRING)
                continue;
            for (int level = 0; level < HJ_LEVELS; level++) {
                v[level] = hj_body_arm(body, k) * flow->levels[level].bodies[b].velocity[k];
                third += weights[level] * v[level];
            }
            phase = hj_max(phase, phase_of(fabs(v[HJ_NEXT] - v[HJ_NOW]), fabs(third), size));
        }
    return phase;
}

hejiim_status hj_step_phase(const hejiim_flow *flow, const hj_clock *next, double *phase)
{
    const hejiim_grid *grid = flow->grid;
    double weights[HJ_LEVELS], sums[3];
    third_weights(&flow->clock, next->dt, weights);
    sum_differences(flow, weights, sums);
    HJ_TRY(hj_grid_reduce(grid, MPI_SUM, 3, sums));
    /* A flow without vorticity has that of its round-off, which must not count. */
    const double least = 1e3 * flow->tolerance * next->rate * grid->x.n * grid->y.n;
    *phase = hj_max(phase_of(sums[0], sums[1], hj_max(sums[2], least)),
                    springs_phase(flow, next, weights));
    return hj_grid_reduce(grid, MPI_MAX, 1, phase);
}

/* ---- Before the step: what the callbacks impose during it ---- */

/* The velocities that callbacks give at one time: those of the sides, and then those of bodies. */
enum { SIDES, BODIES, KINDS };

/* A third difference takes four samples. */
enum { KEPT = 4 };

/* Intervals in a step that is much like the last, and in one that a short pulse could hide in. */
enum { FEW_INTERVALS = KEPT - 1, MANY_INTERVALS = 24 };

static int nodes_along(const hejiim_flow *flow, hejiim_side side)
{
    return side < HEJIIM_BOTTOM ? flow->grid->y.n : flow->grid->x.n;
}

hejiim_status hj_lookahead_allocate(hejiim_flow *flow)
{
    int *ends = flow->sample_ends;
    ends[SIDES] = 0;
    for (hejiim_side side = 0; side < 4; side++)
        ends[SIDES] += nodes_along(flow, side) *
                       (2 * !!flow->sides[side].profile + !!flow->sides[side].vorticity);
    ends[BODIES] = ends[SIDES];
    for (int b = 0; b < flow->bodies.count; b++)
        ends[BODIES] += flow->bodies.at[b].motion ? HJ_FREEDOMS : 0;
    HJ_ALLOCATE(&flow->arena, flow->samples, KEPT * ends[BODIES]);
    return HEJIIM_OK;
}

static hejiim_status sample(const hejiim_flow *flow, double t, double *values)
{
    for (hejiim_side side = 0; side < 4; side++) {
        const hj_side *s = &flow->sides[side];
        const int n = nodes_along(flow, side);
        if (s->profile) {
            HJ_TRY(hj_call_vector("a side's velocity", s->profile, s->profile_context, t, n, s->x,
                                  s->y, values, values + n));
            values += 2 * n;
        }
        if (s->vorticity) {
            HJ_TRY(hj_call_scalar("a side's vorticity", s->vorticity, s->vorticity_context, t, n,
                                  s->x, s->y, values));
            hj_side_integrate_vorticity(s, n, values);
            values += n;
        }
    }
    for (int b = 0; b < flow->bodies.count; b++) {
        const hj_body *body = &flow->bodies.at[b];
        hj_body_state state = {0};
        if (!body->motion)
            continue;
        HJ_TRY(hj_body_call_motion(body, b, t, &state));
        for (int k = 0; k < HJ_FREEDOMS; k++)
            *values++ = body->freedoms[k].drive == HJ_STILL_OR_CALLED
                            ? hj_body_arm(body, k) * state.velocity[k]
                            : 0;
    }
    return HEJIIM_OK;
}

typedef struct {
    double start, length;
    int intervals;
} span;

typedef struct {
    double size[KINDS]; /* the speeds that changes are judged against; a survey may raise them */
    double by_third, by_first; /* the phase, by the third difference and by the whole change */
    span roughest, steepest;   /* where those two are largest */
} survey;

/* These samples have no jitter, so less change than in the fields is held to be harmless. */
static const double wariness = 4;

static hejiim_status survey_span(const hejiim_flow *flow, span s, survey *found)
{
    const int *ends = flow->sample_ends, count = ends[BODIES];
    const double spacing = s.length / s.intervals;
    double travel[KINDS] = {0}, thirds[KINDS] = {0}, steepest = 0, roughest = 0;
    for (int n = 0; n <= s.intervals; n++) {
        double *g[KEPT];
        for (int back = 0; back < KEPT; back++)
            g[back] = flow->samples + (n + KEPT - back) % KEPT * count;
        HJ_TRY(sample(flow, s.start + s.length * n / s.intervals, g[0]));
        for (int kind = 0, k = 0; kind < KINDS; kind++) {
            double change = 0, third = 0;
            for (; k < ends[kind]; k++) {
                found->size[kind] = hj_max(found->size[kind], fabs(g[0][k]));
                if (n > 0)
                    change = hj_max(change, fabs(g[0][k] - g[1][k]));
                if (n >= FEW_INTERVALS)
                    third = hj_max(third, fabs(g[0][k] - g[3][k] - 3 * (g[1][k] - g[2][k])));
            }
            travel[kind] += change;
            thirds[kind] = hj_max(thirds[kind], third);
            if (third > roughest * found->size[kind]) {
                roughest = third / found->size[kind];
                found->roughest = (span){s.start + spacing * (n - FEW_INTERVALS),
                                         spacing * FEW_INTERVALS, MANY_INTERVALS};
            }
            if (change > steepest * found->size[kind]) {
                steepest = change / found->size[kind];
                found->steepest = (span){s.start + spacing * (n - 1), spacing, MANY_INTERVALS};
            }
        }
    }
    found->by_third = found->by_first = 0;
    for (int kind = 0; kind < KINDS; kind++)
        if (found->size[kind] > 0) {
            found->by_third =
                hj_max(found->by_third, s.intervals * cbrt(thirds[kind] / found->size[kind]));
            found->by_first = hj_max(found->by_first, wariness * travel[kind] / found->size[kind]);
        }
    return HEJIIM_OK;
}

/* From eight times as many samples, a smooth curve's phase is the same, and a kink's four times. */
static hejiim_status is_rough(const hejiim_flow *flow, span s, survey found, bool *rough)
{
    const double expected = found.by_third * found.roughest.length / s.length;
    HJ_TRY(survey_span(flow, found.roughest, &found));
    *rough = found.by_third > 2 * expected;
    return HEJIIM_OK;
}

/* A jump stays as large however closely it is looked at. */
static hejiim_status is_jump(const hejiim_flow *flow, survey found, bool *jump)
{
    enum { CLOSER_LOOKS = 6 };
    for (int k = 0; k < CLOSER_LOOKS && found.by_first > most_phase(flow); k++)
        HJ_TRY(survey_span(flow, found.steepest, &found));
    *jump = found.by_first > most_phase(flow);
    return HEJIIM_OK;
}

/* The faint start of a pulse changes fast for its own size, but not for the size that it reaches.
 */
static hejiim_status foresee_sizes(const hejiim_flow *flow, span s, double target, survey *found)
{
    survey ahead = *found;
    s = (span){s.start, hj_min(1000 * s.length, target - s.start), MANY_INTERVALS};
    if (isinf(target) || survey_span(flow, s, &ahead) != HEJIIM_OK)
        return HEJIIM_OK; /* a callback's failure belongs to the step that gets there */
    for (int kind = 0; kind < KINDS; kind++)
        found->size[kind] = hj_max(found->size[kind], negligible * ahead.size[kind]);
    return HEJIIM_OK;
}

static hejiim_status halve_until_resolved(hejiim_flow *flow, double dt, double grid_dt,
                                          double target, hj_lookahead *result)
{
    enum { MOST_HALVINGS = 100 };
    hj_clock *clock = &flow->clock;
    const double least = negligible * clock->speed, most = most_phase(flow);
    const bool wary = dt > 2 * grid_dt || dt * clock->rate < 0.05;
    span s = {clock->t, dt, wary ? MANY_INTERVALS : FEW_INTERVALS};
    survey found = {.size = {hj_max(clock->side_speed, least), hj_max(clock->body_speed, least)}};
    for (int k = 0; k < MOST_HALVINGS; k++) {
        bool rough = false, jump = false;
        HJ_TRY(survey_span(flow, s, &found));
        if (hj_max(found.by_third, found.by_first / wariness) > most && k == 0) {
            HJ_TRY(foresee_sizes(flow, s, target, &found));
            HJ_TRY(survey_span(flow, s, &found));
        }
        const double phase = hj_max(found.by_third, found.by_first / (2 * wariness));
        *result = (hj_lookahead){s.length, hj_step_allowed(flow, s.length, phase)};
        if (phase <= most)
            break;
        if (found.by_first <= most)
            HJ_TRY(is_rough(flow, s, found, &rough));
        if (rough) {
            result->longest = hj_step_allowed(flow, s.length, found.by_first);
            break;
        }
        HJ_TRY(is_jump(flow, found, &jump));
        const double speed = hj_max(found.size[SIDES], found.size[BODIES]);
        const double crossing =
            hj_min(grid_dt, hj_stable_step(flow, speed / hj_cell_size(flow->grid), speed));
        result->longest = INFINITY;
        if (jump && s.length <= crossing)
            break;
        s.length = jump ? hj_max(s.length / 2, crossing) : s.length / 2;
    }
    clock->side_speed = found.size[SIDES];
    clock->body_speed = found.size[BODIES];
    return HEJIIM_OK;
}

hejiim_status hj_look_ahead(hejiim_flow *flow, double dt, double grid_dt, double target,
                            hj_lookahead *result)
{
    *result = (hj_lookahead){dt, INFINITY};
    if (flow->sample_ends[BODIES] == 0)
        return HEJIIM_OK;
    HJ_TRY(hj_agree(flow->grid->comm, halve_until_resolved(flow, dt, grid_dt, target, result)));
    double agreed[2] = {result->dt, result->longest};
    HJ_TRY(hj_grid_reduce(flow->grid, MPI_MIN, 2, agreed));
    *result = (hj_lookahead){agreed[0], agreed[1]};
    return HEJIIM_OK;
}
