/*
 * How fast the callbacks vary during a step that is about to be taken (docs/method.md, "The choice
 * of step"). As in step_error.c, that is given as the phase of a wave.
 */
#include "flow/flow.h"

#include "base/machine.h"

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
    for (int k = 0; k < CLOSER_LOOKS && found.by_first > hj_most_phase(flow); k++)
        HJ_TRY(survey_span(flow, found.steepest, &found));
    *jump = found.by_first > hj_most_phase(flow);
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
        found->size[kind] = hj_max(found->size[kind], HJ_NEGLIGIBLE * ahead.size[kind]);
    return HEJIIM_OK;
}

/* No earlier step has set the scale of the first, so a pulse at its start may lie between samples.
 */
static hejiim_status find_early_pulse(const hejiim_flow *flow, survey whole, span *s)
{
    enum { CLOSER_LOOKS = 4 };
    span part = *s;
    HJ_TRY(survey_span(flow, part, &whole));
    for (int k = 0; k < CLOSER_LOOKS; k++) {
        const survey before = whole;
        part.length /= MANY_INTERVALS / 2.0;
        HJ_TRY(survey_span(flow, part, &whole));
        if (whole.size[SIDES] > 2 * before.size[SIDES] ||
            whole.size[BODIES] > 2 * before.size[BODIES])
            *s = part;
    }
    return HEJIIM_OK;
}

static hejiim_status halve_until_resolved(hejiim_flow *flow, double dt, double grid_dt,
                                          double target, hj_lookahead *result)
{
    enum { MOST_HALVINGS = 100 };
    hj_clock *clock = &flow->clock;
    const double least = HJ_NEGLIGIBLE * clock->speed, most = hj_most_phase(flow);
    const bool wary = dt > 2 * grid_dt || dt * clock->rate < 0.05;
    span s = {clock->t, dt, wary ? MANY_INTERVALS : FEW_INTERVALS};
    survey found = {.size = {hj_max(clock->side_speed, least), hj_max(clock->body_speed, least)}};
    if (clock->steps == 0 && wary)
        HJ_TRY(find_early_pulse(flow, found, &s));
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
