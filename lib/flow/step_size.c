/*
 * The length of a chosen step (docs/method.md, "The choice of step"): the shorter of one that is
 * stable and one that is accurate. Each change costs a factorisation, so both move only in strides.
 */
#include "flow/flow.h"

#include "base/machine.h"

/* ---- Stability ---- */

/* A chosen step aims at this share of the stable one, and is raised if it stays below the lower. */
static const double aim = 0.96, idle = 0.91;

/* It is raised only after this many calm steps. */
enum { CALM_STEPS = 200 };

/* A step this many times the stable one is taken again. */
static const double far_too_long = 1.5;

/* Small oscillations are too slow to limit the step, which must still resolve them. */
static const double steps_per_period = 100;

/* How many times longer than with the default tolerance an accurate step is. */
static double leniency(const hejiim_flow *flow)
{
    return sqrt(flow->time_tolerance / HJ_TIME_TOLERANCE);
}

/* Diffusion damps the shortest waves, which are the first to grow, and so allows a little more. */
static double stable_courant(const hejiim_flow *flow, double rate)
{
    const double inviscid = 0.49, most = 0.6, cell = hj_cell_size(flow->grid);
    const double left = rate - flow->viscosity / (2 * cell * cell);
    if (flow->scheme == HEJIIM_SCHEME_IMPLICIT || most * left <= inviscid * rate)
        return most;
    return inviscid * rate / left;
}

/*
 * In creeping flow, diffusion damps every wave faster than convection can raise it: by Fourier
 * analysis, up to U² Δt / ν = 0.8 on any grid. Moving walls still cross half a cell at most, and
 * the bound on the Courant number keeps the steps of a steady flow finite.
 */
static double stable_limit(const hejiim_flow *flow, double rate, double speed, int level)
{
    const double damped = 0.6, most_courant = 100, most_travel = 0.5;
    if (!(rate > 0))
        return INFINITY;
    const double travel = hj_walls_speed(flow, level) / hj_min(flow->grid->x.h, flow->grid->y.h);
    const double creeping =
        hj_max(hj_max(speed * speed / (damped * flow->viscosity), rate / most_courant),
               travel / most_travel);
    return 1 / hj_min(rate / stable_courant(flow, rate), creeping);
}

double hj_stable_step(const hejiim_flow *flow, double rate, double speed)
{
    const double resolved = leniency(flow) * hj_bodies_period(flow) / steps_per_period;
    return hj_min(hj_min(aim * stable_limit(flow, rate, speed, HJ_NOW), resolved), HJ_HUGE);
}

static void review_stability(const hejiim_flow *flow, hj_clock *clock)
{
    clock->peak_rate = hj_max(clock->peak_rate, clock->rate);
    if (clock->stable_dt == 0 ||
        clock->stable_dt > stable_limit(flow, clock->rate, clock->speed, HJ_NOW)) {
        clock->stable_dt = hj_stable_step(flow, clock->rate, clock->speed);
    } else if (++clock->calm_steps < CALM_STEPS) {
        return;
    } else {
        const double stable = hj_stable_step(flow, clock->peak_rate, clock->speed);
        if (aim * clock->stable_dt < idle * stable)
            clock->stable_dt = hj_min(stable, 2 * clock->stable_dt);
    }
    clock->peak_rate = clock->rate;
    clock->calm_steps = 0;
}

/* ---- Accuracy ---- */

/* The step aims at this share of the longest accurate one, so that it need not soon change again.
 */
static const double margin = 0.7;

/*
 * What changes faster than this is finer than the grid, as just after an impulsive start or where a
 * wall crosses a node, and no step would resolve it. A wave 13 cells long decays by the default
 * phase in a quarter of a cell's diffusion time.
 */
static double grid_step(const hejiim_flow *flow, const hj_clock *clock)
{
    const double diffusion = flow->grid->x.h * flow->grid->y.h / (4 * flow->viscosity);
    const double lenient = leniency(flow);
    return lenient * (lenient < 1 ? hj_min(diffusion, clock->stable_dt) : diffusion);
}

static void shorten(hj_clock *clock, double dt)
{
    clock->accurate_dt = dt;
    clock->least_wanted = 0;
    clock->wanted_steps = 0;
}

/* Raises the step once enough have gone by that wanted a longer one; two do, if by far. */
static void follow(hj_clock *clock, double wanted)
{
    enum { FEW = 2, MANY = 8 };
    clock->least_wanted = clock->wanted_steps++ ? hj_min(clock->least_wanted, wanted) : wanted;
    const double room = clock->least_wanted / clock->accurate_dt;
    const bool in_use = clock->accurate_dt < 2 * clock->dt;
    if (in_use &&
        ((clock->wanted_steps >= FEW && room >= 4) || (clock->wanted_steps >= MANY && room >= 1.5)))
        shorten(clock, hj_min(room, 2) * clock->accurate_dt);
    else if (clock->wanted_steps >= MANY)
        shorten(clock, clock->accurate_dt);
}

void hj_step_review(hejiim_flow *flow)
{
    hj_clock *clock = &flow->clock;
    review_stability(flow, clock);
    if (clock->accurate_dt == 0)
        shorten(clock, hj_min(grid_step(flow, clock), HJ_HUGE));
}

hejiim_status hj_step_look_ahead(hejiim_flow *flow, double dt, double target, hj_trial *trial)
{
    hj_clock *clock = &flow->clock;
    hj_lookahead found;
    HJ_TRY(hj_look_ahead(flow, dt, grid_step(flow, clock), target, &found));
    trial->driven_dt = margin * found.longest;
    if (found.dt < dt)
        shorten(clock, found.dt);
    return HEJIIM_OK;
}

/*
 * The first steps have too little history for an estimate. There, the distance between where a
 * sprung wall was put and where it then proves to be is the error: a hundredth of a cell may be.
 */
static double first_step_limit(const hejiim_flow *flow, double dt)
{
    const double allowed = 10 * flow->time_tolerance * hj_cell_size(flow->grid);
    const double miss = hj_bodies_misplacement(flow);
    return miss > 0 ? dt * sqrt(allowed / miss) : INFINITY;
}

void hj_step_refuse(hejiim_flow *flow, hj_trial *trial, double share)
{
    trial->too_long = trial->chosen;
    if (trial->chosen)
        shorten(&flow->clock, share * trial->dt);
}

hejiim_status hj_step_judge(hejiim_flow *flow, hj_clock *next, hj_trial *trial)
{
    const double dt = trial->dt, least = grid_step(flow, &flow->clock);
    if (dt > far_too_long * stable_limit(flow, next->rate, next->speed, HJ_NEXT)) {
        flow->clock.stable_dt = hj_stable_step(flow, next->rate, next->speed);
        trial->too_long = true;
        return HEJIIM_OK;
    }
    if (trial->sliver)
        return HEJIIM_OK;
    if (flow->clock.known < 3 && !trial->last_try && dt > first_step_limit(flow, dt)) {
        hj_step_refuse(flow, trial, margin * first_step_limit(flow, dt) / dt);
        return HEJIIM_OK;
    }

    double wanted = least, phase = 0;
    if (least < next->stable_dt) {
        HJ_TRY(hj_step_phase(flow, next, &phase));
        wanted = hj_max(least, margin * hj_step_allowed(flow, dt, phase));
    }
    if (dt > 4 * wanted && !trial->last_try)
        hj_step_refuse(flow, trial, wanted / dt);
    else if (margin * dt > wanted)
        shorten(next, wanted);
    else
        follow(next, hj_min(wanted, trial->driven_dt));
    return HEJIIM_OK;
}
