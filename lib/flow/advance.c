/* Choosing steps, and running to a time or to a steady state. */
#include "flow/flow.h"

#include "base/machine.h"

/* A chosen step aims at this share of the stable one, and is raised if it stays below the lower. */
static const double aim = 0.96, idle = 0.91;

/* Each change costs a new factorisation, so a step is raised only after this many calm ones. */
enum { CALM_STEPS = 200 };

/* The longest chosen step, in diffusion times of a cell, when nothing moves fast enough to say. */
static const double slowest = 4;

/* Small oscillations are too slow to limit the step, which must still resolve them. */
static const double steps_per_period = 100;

/* Times closer than this share of a step are the same. */
static const double slack = 1e-9;

/* Diffusion damps the shortest waves, which are the first to grow, and so allows a little more. */
double hj_stable_courant(const hejiim_flow *flow, double rate)
{
    const double inviscid = 0.49, most = 0.6, cell = hj_cell_size(flow->grid);
    const double left = rate - flow->viscosity / (2 * cell * cell);
    if (flow->scheme == HEJIIM_SCHEME_IMPLICIT || most * left <= inviscid * rate)
        return most;
    return inviscid * rate / left;
}

double hj_stable_step(const hejiim_flow *flow, double rate)
{
    const double longest = hj_min(slowest * flow->grid->x.h * flow->grid->y.h / flow->viscosity,
                                  hj_bodies_period(flow) / steps_per_period);
    return rate > 0 ? hj_min(aim * hj_stable_courant(flow, rate) / rate, longest) : longest;
}

/* Brings the chosen step up to date with the latest rate. */
static void review(const hejiim_flow *flow, hj_clock *clock)
{
    clock->peak_rate = hj_max(clock->peak_rate, clock->rate);
    if (clock->chosen_dt == 0 ||
        clock->rate * clock->chosen_dt > hj_stable_courant(flow, clock->rate)) {
        clock->chosen_dt = hj_stable_step(flow, clock->rate);
    } else if (++clock->calm_steps < CALM_STEPS) {
        return;
    } else if (aim * clock->chosen_dt < idle * hj_stable_step(flow, clock->peak_rate)) {
        clock->chosen_dt = hj_min(hj_stable_step(flow, clock->peak_rate), 2 * clock->chosen_dt);
    }
    clock->peak_rate = clock->rate;
    clock->calm_steps = 0;
}

/* The step to take with `remaining` to go; *last if it gets there. */
static double next_step(const hejiim_flow *flow, double remaining, bool *last)
{
    const hj_clock *clock = &flow->clock;
    double dt = flow->fixed_dt > 0 ? flow->fixed_dt : clock->chosen_dt;
    if (clock->known > 1) /* the differences in time are unstable over a sudden rise */
        dt = hj_min(dt, 2 * clock->dt);
    const double steps = hj_max(ceil(remaining / dt * (1 - slack)), 1);
    *last = steps == 1;
    if (steps < 1 / slack)
        dt = remaining / steps;
    return fabs(dt - clock->dt) < 1e-7 * dt ? clock->dt : dt;
}

/* A chosen step that proves far too long, as when a flow starts suddenly, is taken again shorter.
 */
static hejiim_status step(hejiim_flow *flow, double target)
{
    enum { MOST_TRIES = 8 };
    const hj_clock before = flow->clock;
    const double most_courant =
        flow->fixed_dt > 0 ? INFINITY : 1.5 * hj_stable_courant(flow, before.rate);
    hejiim_status status = HEJIIM_OK;
    review(flow, &flow->clock);
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        bool last;
        double rate;
        const double dt = next_step(flow, target - before.t, &last);
        status = hj_flow_try_step(flow, dt, most_courant, &rate);
        if (status == HEJIIM_OK && last)
            flow->clock.t = target;
        if (status != HEJIIM_ERROR_DIVERGED || !(rate * dt > most_courant))
            break;
        flow->clock.chosen_dt = hj_stable_step(flow, rate);
        if (flow->clock.chosen_dt < slack * before.t) /* no step is short enough to cross a jump */
            break;
    }
    if (status != HEJIIM_OK)
        flow->clock = before;
    return status;
}

static hejiim_status logged_step(hejiim_flow *flow, double target)
{
    for (hj_observer *observer = flow->observers; observer; observer = observer->next)
        HJ_TRY(observer->before_step(observer));
    HJ_LOGGED(HJ_EVENT_STEP, step(flow, target));
    for (hj_observer *observer = flow->observers; observer; observer = observer->next)
        HJ_TRY(observer->after_step(observer));
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_step(hejiim_flow *flow)
{
    HJ_TRY(hejiim_flow_start(flow));
    return logged_step(flow, INFINITY);
}

hejiim_status hejiim_flow_step_towards(hejiim_flow *flow, double t)
{
    HJ_NOT_NULL(flow);
    HJ_FINITE(t);
    const double near = slack * hj_max(flow->clock.dt, 1e-3 * fabs(t));
    HJ_REQUIRE(t >= flow->clock.t - near, "t = %g is in the past: the flow is at t = %g", t,
               flow->clock.t);
    HJ_TRY(hejiim_flow_start(flow));
    const double dt = flow->fixed_dt > 0 ? flow->fixed_dt : hj_stable_step(flow, flow->clock.rate);
    HJ_REQUIRE(t - flow->clock.t < 1e12 * dt, "t = %g is over 1e12 steps of %g away", t, dt);
    if (t - flow->clock.t > near)
        return logged_step(flow, t);
    flow->clock.t = t;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_advance(hejiim_flow *flow, double t)
{
    do
        HJ_TRY(hejiim_flow_step_towards(flow, t));
    while (flow->clock.t < t);
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_advance_to_steady(hejiim_flow *flow, double tolerance, double t_limit)
{
    enum { STEPS_PER_LOOK = 10 };
    HJ_POSITIVE(tolerance);
    double unsteadiness = INFINITY;
    do {
        for (int k = 0; k < STEPS_PER_LOOK; k++)
            HJ_TRY(hejiim_flow_step_towards(flow, t_limit));
        if (flow->clock.known > 1)
            HJ_TRY(hejiim_flow_get_unsteadiness(flow, &unsteadiness));
        if (unsteadiness < tolerance)
            return HEJIIM_OK;
    } while (flow->clock.t < t_limit);
    return HJ_FAIL(
        HEJIIM_ERROR_SOLVER,
        "the flow is not steady by t = %g: its unsteadiness is %.3g, over the tolerance %g",
        t_limit, unsteadiness, tolerance);
}
