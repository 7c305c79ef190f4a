/* Where the bodies go: prescribed motions, and springs coupled to the fluid. */
#include "flow/flow.h"

#include "base/machine.h"

#include <petscblaslapack.h>
#include <string.h>

hejiim_status hj_body_call_motion(const hj_body *body, int number, double t, hj_body_state *state)
{
    const int code = body->motion(body->motion_context, t, state->displacement, state->velocity);
    if (code != 0)
        return HJ_FAIL(HEJIIM_ERROR_CALLBACK,
                       "the callback for body %d's motion returned %d at t = %g", number, code, t);
    for (int k = 0; k < HJ_FREEDOMS; k++)
        if (!hj_is_usable(state->displacement[k]) || !hj_is_usable(state->velocity[k]))
            return HJ_FAIL(
                HEJIIM_ERROR_CALLBACK,
                "the callback for body %d's motion gave displacement %g and velocity %g at t = %g",
                number, state->displacement[k], state->velocity[k], t);
    return HEJIIM_OK;
}

static hj_body_state *state_of(const hejiim_flow *flow, int level, int body)
{
    return &flow->levels[level].bodies[body];
}

/* Gives a freedom on a spring a new velocity, and the displacement that goes with it. */
static void set_velocity(hejiim_flow *flow, const hj_time_weights *w, int body, int k,
                         double velocity)
{
    hj_body_state *next = state_of(flow, HJ_NEXT, body);
    next->velocity[k] = velocity;
    for (int level = HJ_NOW; level <= HJ_OLDEST; level++)
        velocity -= w->derivative[level] * state_of(flow, level, body)->displacement[k];
    next->displacement[k] = velocity / w->derivative[HJ_NEXT];
}

/*
 * A sprung wall is put where its body is predicted to be, which misses a little. To make up for
 * that within a much shorter step would be a jolt, so it has as long as the step that missed.
 */
static double lag_of(const hejiim_flow *flow, int body, int k, double t)
{
    const hj_body_state *now = state_of(flow, HJ_NOW, body);
    const double left = flow->clock.lag - (t - flow->clock.t);
    return left > 0 ? left / flow->clock.lag * (now->placed[k] - now->displacement[k]) : 0;
}

hejiim_status hj_bodies_move(hejiim_flow *flow, double t, const hj_time_weights *w)
{
    for (int b = 0; b < flow->bodies.count; b++) {
        const hj_body *body = &flow->bodies.at[b];
        hj_body_state *next = state_of(flow, HJ_NEXT, b);
        *next = (hj_body_state){0};
        if (body->motion)
            HJ_TRY(hj_body_call_motion(body, b, t, next));
        for (int k = 0; k < HJ_FREEDOMS; k++) {
            const hj_freedom *f = &body->freedoms[k];
            const double omega = 2 * M_PI * f->frequency;
            if (f->drive == HJ_SPIN) {
                next->displacement[k] = f->speed * t;
                next->velocity[k] = f->speed;
            } else if (f->drive == HJ_HARMONIC) {
                next->displacement[k] = f->amplitude * sin(omega * t + f->phase);
                next->velocity[k] = f->amplitude * omega * cos(omega * t + f->phase);
            } else if (f->drive == HJ_SPRING && w) {
                set_velocity(flow, w, b, k,
                             w->linear[HJ_NOW] * state_of(flow, HJ_NOW, b)->velocity[k] +
                                 w->linear[HJ_PAST] * state_of(flow, HJ_PAST, b)->velocity[k]);
            } else if (f->drive == HJ_SPRING) {
                next->displacement[k] = f->release[0];
                next->velocity[k] = f->release[1];
            }
            next->placed[k] =
                next->displacement[k] + (f->drive == HJ_SPRING && w ? lag_of(flow, b, k, t) : 0);
        }
    }
    return HEJIIM_OK;
}

/* The greatest distance of the wall from the pivot, or a little more. */
static double reach_of(const hj_body *body)
{
    const double *bounds = body->shape->bounds;
    const double x = hj_max(fabs(bounds[0] - body->pivot.x), fabs(bounds[1] - body->pivot.x));
    const double y = hj_max(fabs(bounds[2] - body->pivot.y), fabs(bounds[3] - body->pivot.y));
    return body->shape->circular ? hj_max(x, y) : hypot(x, y);
}

double hj_body_arm(const hj_body *body, int freedom)
{
    return freedom == HEJIIM_ROTATION ? reach_of(body) : 1;
}

/* The most that a displacement or a velocity, by freedom, can come to on the wall. */
static double on_wall(const hj_body *body, double x, double y, double turn)
{
    return hypot(x, y) + fabs(turn) * reach_of(body);
}

static double largest_speed(const hejiim_flow *flow, int level, bool moving_only)
{
    double speed = 0;
    for (int b = 0; b < flow->bodies.count; b++) {
        const double *v = state_of(flow, level, b)->velocity;
        if (flow->bodies.at[b].moves || !moving_only)
            speed = hj_max(speed, on_wall(&flow->bodies.at[b], v[0], v[1], v[2]));
    }
    return speed;
}

double hj_bodies_speed(const hejiim_flow *flow, int level)
{
    return largest_speed(flow, level, false);
}

double hj_walls_speed(const hejiim_flow *flow, int level)
{
    return largest_speed(flow, level, true);
}

/* The body's own shape, filled with fluid, stands in for the added mass. A turning circle has none.
 */
double hj_body_spring_rate(const hj_body *body)
{
    const double turned = body->moves ? body->shape->polar_moment : 0;
    double rate = 0;
    for (int k = 0; k < HJ_FREEDOMS; k++) {
        const hj_freedom *f = &body->freedoms[k];
        const double added = k == HEJIIM_ROTATION ? turned : body->shape->area;
        if (f->drive == HJ_SPRING)
            rate = hj_max(rate, sqrt(f->stiffness / (f->mass + added)));
    }
    return rate;
}

double hj_bodies_period(const hejiim_flow *flow)
{
    double rate = 0;
    for (const hj_body *body = flow->bodies.at; body < flow->bodies.at + flow->bodies.count;
         body++) {
        rate = hj_max(rate, hj_body_spring_rate(body));
        for (int k = 0; k < HJ_FREEDOMS; k++)
            if (body->freedoms[k].drive == HJ_HARMONIC)
                rate = hj_max(rate, 2 * M_PI * body->freedoms[k].frequency);
    }
    return rate > 0 ? 2 * M_PI / rate : INFINITY;
}

static double distance_between(const hj_body *body, const double *from, const double *to)
{
    return body->moves ? on_wall(body, to[0] - from[0], to[1] - from[1],
                                 remainder(to[2] - from[2], 2 * M_PI))
                       : 0;
}

double hj_bodies_travel(const hejiim_flow *flow)
{
    double travel = 0;
    for (int b = 0; b < flow->bodies.count; b++)
        travel =
            hj_max(travel, distance_between(&flow->bodies.at[b], state_of(flow, HJ_NOW, b)->placed,
                                            state_of(flow, HJ_NEXT, b)->placed));
    return travel;
}

double hj_bodies_misplacement(const hejiim_flow *flow)
{
    double miss = 0;
    for (int b = 0; b < flow->bodies.count; b++) {
        const hj_body_state *next = state_of(flow, HJ_NEXT, b);
        miss =
            hj_max(miss, distance_between(&flow->bodies.at[b], next->placed, next->displacement));
    }
    return miss;
}

/*
 * The springs' equations are solved together with the flow's, by Broyden's method: the loads are
 * all but linear in the new velocities, with the added mass as their slope. Angles are measured as
 * arcs at the wall, so that all freedoms are alike in size.
 */
typedef struct {
    int n;
    double *load, *change; /* as of the pass before */
    double *surprise, *residual, *matrix;
    PetscBLASInt *pivots;
} coupling;

/* Makes the added mass account for how the loads answered the latest change of the velocities. */
static void learn_added_mass(const coupling *c, double sigma, double *added_mass)
{
    double norm = 0;
    for (int s = 0; s < c->n; s++)
        norm += c->change[s] * c->change[s];
    for (int r = 0; r < c->n; r++) {
        double miss = -c->surprise[r] / sigma;
        for (int s = 0; s < c->n; s++)
            miss -= added_mass[s * c->n + r] * c->change[s];
        for (int s = 0; s < c->n; s++)
            added_mass[s * c->n + r] += miss * c->change[s] / norm;
    }
}

static void list_residuals(const hejiim_flow *flow, const hj_time_weights *w, coupling *c)
{
    const double sigma = w->derivative[HJ_NEXT];
    memset(c->matrix, 0, sizeof *c->matrix * c->n * c->n);
    for (int b = 0, r = 0; b < flow->bodies.count; b++)
        for (int k = 0; k < HJ_FREEDOMS; k++) {
            const hj_freedom *f = &flow->bodies.at[b].freedoms[k];
            if (f->drive != HJ_SPRING)
                continue;
            const hj_body_state *next = state_of(flow, HJ_NEXT, b);
            const double arm = hj_body_arm(&flow->bodies.at[b], k);
            double net = next->load[k] + f->load - f->damping * next->velocity[k] -
                         f->stiffness * next->displacement[k];
            for (int level = HJ_NEXT; level <= HJ_OLDEST; level++)
                net -= f->mass * w->derivative[level] * state_of(flow, level, b)->velocity[k];
            c->residual[r] = net / arm;
            c->surprise[r] = next->load[k] / arm - c->load[r];
            c->load[r] = next->load[k] / arm;
            c->matrix[r * c->n + r] =
                (sigma * f->mass + f->damping + f->stiffness / sigma) / (arm * arm);
            r++;
        }
}

hejiim_status hj_springs_correct(hejiim_flow *flow, const hj_time_weights *w, int pass,
                                 bool *settled)
{
    enum { MOST_PASSES = 40 };
    PetscBLASInt n = flow->spring_count, one = 1, info = 0;
    *settled = n == 0;
    if (n == 0)
        return HEJIIM_OK;
    double *work = flow->spring_work;
    coupling c = {n,
                  work,
                  work + n,
                  work + 2 * n,
                  work + 3 * n,
                  work + 5 * n,
                  (PetscBLASInt *)(work + 4 * n)};
    list_residuals(flow, w, &c);
    if (pass > 0)
        learn_added_mass(&c, w->derivative[HJ_NEXT], flow->added_mass);
    for (int k = 0; k < n * n; k++)
        c.matrix[k] += w->derivative[HJ_NEXT] * flow->added_mass[k];
    LAPACKgesv_(&n, &one, c.matrix, &n, c.pivots, c.residual, &n, &info);
    if (flow->grid->ranks > 1) /* unlike processors round differently, and must not part ways */
        HJ_MPI(MPI_Bcast(c.residual, n, MPI_DOUBLE, 0, flow->grid->comm));
    if (info != 0 || pass == MOST_PASSES)
        return HJ_FAIL(
            HEJIIM_ERROR_SOLVER,
            "the bodies on springs did not settle with the flow after t = %g; shorten the step",
            flow->clock.t);

    /* Settled is a correction far below the step's whole change, or down at the solver's noise. */
    double correction = 0, progress = 0;
    for (int b = 0, r = 0; b < flow->bodies.count; b++)
        for (int k = 0; k < HJ_FREEDOMS; k++)
            if (flow->bodies.at[b].freedoms[k].drive == HJ_SPRING) {
                correction = hj_max(correction, fabs(c.residual[r++]));
                progress = hj_max(progress, hj_body_arm(&flow->bodies.at[b], k) *
                                                fabs(state_of(flow, HJ_NEXT, b)->velocity[k] -
                                                     state_of(flow, HJ_NOW, b)->velocity[k]));
            }
    const double noise = 100 * flow->tolerance * flow->clock.rate * hj_cell_size(flow->grid);
    *settled = correction <= 1e-4 * progress + noise;
    for (int b = 0, r = 0; b < flow->bodies.count && !*settled; b++)
        for (int k = 0; k < HJ_FREEDOMS; k++)
            if (flow->bodies.at[b].freedoms[k].drive == HJ_SPRING) {
                c.change[r] = c.residual[r];
                set_velocity(flow, w, b, k,
                             state_of(flow, HJ_NEXT, b)->velocity[k] +
                                 c.change[r++] / hj_body_arm(&flow->bodies.at[b], k));
            }
    return HEJIIM_OK;
}
