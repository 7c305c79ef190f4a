/* Stepping, and running to a time or to a steady state. */
#include "flow/flow.h"

#include "base/machine.h"

/* Times closer than this share of a step are the same. */
static const double slack = 1e-9;

/* In a fluid at rest, with no time to aim at, nothing else would stop the steps from growing. */
static double box_diffusion_time(const hejiim_flow *flow)
{
    const hj_axis *x = &flow->grid->x, *y = &flow->grid->y;
    return (x->x[x->n - 1] - x->x[0]) * (y->x[y->n - 1] - y->x[0]) / flow->viscosity;
}

static double usual_step(const hejiim_flow *flow)
{
    return flow->fixed_dt > 0 ? flow->fixed_dt
                              : hj_min(flow->clock.stable_dt, flow->clock.accurate_dt);
}

/* The step to take with `remaining` to go; *last if it gets there. */
static double next_step(const hejiim_flow *flow, double remaining, bool *last)
{
    const hj_clock *clock = &flow->clock;
    double dt = usual_step(flow);
    if (flow->fixed_dt == 0 && clock->rate == 0 && isinf(remaining))
        dt = hj_min(dt, box_diffusion_time(flow));
    if (clock->known > 1) /* the differences in time are unstable over a sudden rise */
        dt = hj_min(dt, 2 * clock->dt);
    const double steps = hj_max(ceil(remaining / dt * (1 - slack)), 1);
    *last = steps == 1;
    if (steps < 1 / slack)
        dt = remaining / steps;
    return fabs(dt - clock->dt) < 1e-7 * dt ? clock->dt : dt;
}

/* A chosen step that proves too long, as when a flow starts suddenly, is taken again shorter. */
static hejiim_status try_steps(hejiim_flow *flow, double target)
{
    enum { MOST_TRIES = 12 };
    const double remaining = target - flow->clock.t, shortest = slack * flow->clock.t;
    hj_trial trial = {.chosen = flow->fixed_dt == 0, .driven_dt = INFINITY};
    bool last;
    if (trial.chosen) {
        hj_step_review(flow);
        HJ_TRY(hj_step_look_ahead(flow, next_step(flow, remaining, &last), target, &trial));
    }
    for (int tries = 1;; tries++) {
        trial.dt = next_step(flow, remaining, &last);
        trial.usual_dt = hj_min(usual_step(flow), trial.driven_dt);
        trial.last_try = tries == MOST_TRIES || trial.dt < shortest; /* as at a jump */
        const hejiim_status status = hj_flow_try_step(flow, &trial);
        if (status == HEJIIM_OK && last)
            flow->clock.t = target;
        if (!trial.too_long || trial.last_try)
            return status;
    }
}

static hejiim_status step(hejiim_flow *flow, double target)
{
    const hj_clock before = flow->clock;
    const hejiim_status status = try_steps(flow, target);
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
    HJ_NOT_NULL(flow);
    const bool was_started = flow->started;
    HJ_TRY(hejiim_flow_start(flow));
    return hj_flow_end_call(flow, was_started, logged_step(flow, INFINITY));
}

static hejiim_status step_towards(hejiim_flow *flow, double t, double near)
{
    const hj_clock *clock = &flow->clock;
    const double dt =
        flow->fixed_dt > 0 ? flow->fixed_dt : hj_stable_step(flow, clock->rate, clock->speed);
    HJ_REQUIRE(t - clock->t < 1e12 * dt, "t = %g is over 1e12 steps of %g away", t, dt);
    if (t - clock->t > near)
        return logged_step(flow, t);
    flow->clock.t = t;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_step_towards(hejiim_flow *flow, double t)
{
    HJ_NOT_NULL(flow);
    HJ_FINITE(t);
    const double near = slack * hj_max(flow->clock.dt, 1e-3 * fabs(t));
    HJ_REQUIRE(t >= flow->clock.t - near, "t = %g is in the past: the flow is at t = %g", t,
               flow->clock.t);
    const bool was_started = flow->started;
    HJ_TRY(hejiim_flow_start(flow));
    return hj_flow_end_call(flow, was_started, step_towards(flow, t, near));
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
