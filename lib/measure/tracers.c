/*
 * Heun's method, on the velocities before and after each of the flow's steps. A step that carries
 * the fluid over a cell is split into stages, with the velocity linear in time.
 */
#include "measure/tracers.h"

#include "base/machine.h"
#include "measure/probe.h"

/* In cells: how far from a wall a particle is stopped, well clear of round-off. */
static const double skin = 1e-4;

/* A release that is due within this share of its interval is due now. */
static const double slack = 1e-6;

/* One part of the flow's latest step. */
typedef struct {
    double start, dt;
    bool first;
    double early[2]; /* the share of the velocity from before the step, at the start and the end */
} stage;

static bool is_due(const hj_source *source, double t)
{
    return source->due <= t + (isinf(source->interval) ? 0 : slack * source->interval);
}

/* Stores the new particles after the others, where they count only once the step succeeds. */
static hejiim_status prepare_releases(hejiim_tracers *self, double t, bool as_step_begins)
{
    const size_t most = (size_t)self->particles.count + self->sources.count;
    HJ_RESERVE(self->particles, most);
    HJ_RESERVE(self->first_velocity, most);
    HJ_RESERVE(self->second_velocity, most);
    self->carried = self->particles.count;
    for (int k = 0; k < self->sources.count; k++) {
        const hj_source *source = &self->sources.at[k];
        int body;
        if (!is_due(source, t) || (source->interval == 0 && !as_step_begins))
            continue;
        HJ_TRY(hj_body_at(self->flow, source->at, skin, &body));
        if (body < 0)
            self->particles.at[self->carried++] = (hj_particle){source->at, t, k};
    }
    return HEJIIM_OK;
}

/* Releases keep to whole intervals from the first, so that late ones do not add up to a drift. */
static void schedule(hj_source *source, double released)
{
    const double interval = source->interval;
    if (isinf(source->due) || isinf(interval) || interval == 0)
        source->due = released + interval;
    else
        source->due += interval * (floor((released - source->due) / interval + slack) + 1);
}

/* Where a point that moves with a body has gone in the latest step. */
static hj_point carried_with(const hejiim_flow *flow, int body, hj_point p)
{
    if (!flow->bodies.at[body].moves)
        return p;
    const int before = flow->clock.slivers > 0 ? HJ_NEXT : HJ_PAST; /* a sliver replaces a level */
    const hj_placement then = hj_placement_at(flow, body, before);
    const hj_placement back = {then.centre, then.pivot, then.cosine, -then.sine};
    return hj_placed_point(&hj_wall_now(flow, body)->placement, hj_placed_point(&back, p));
}

/* Cuts short a path that meets a wall, as seen from its body. Walls move in the first stage. */
static hejiim_status keep_out(const hejiim_flow *flow, const stage *s, hj_point from, hj_point *to)
{
    int body = hj_body_beside(flow, *to);
    if (body < 0)
        body = hj_body_beside(flow, from);
    if (body < 0)
        return HEJIIM_OK;
    const hj_wall *wall = hj_wall_now(flow, body);
    const hj_point start = s->first ? carried_with(flow, body, from) : from;
    const double least = skin * hj_cell_size(flow->grid);
    hj_foot foot;
    HJ_TRY(hj_wall_cross(wall, start, *to, &foot));
    if (foot.distance >= 0)
        *to = hj_point_step(foot.point, least, foot.normal);
    HJ_TRY(hj_wall_nearest(wall, *to, &foot));
    if (foot.distance < least / 2)
        *to = start;
    return HEJIIM_OK;
}

/* Brings a point back into the box, and says whether it had gone out by an opening. */
static bool confine(const hejiim_flow *flow, hj_point *p)
{
    bool left = false;
    for (hejiim_side side = HEJIIM_LEFT; side <= HEJIIM_TOP; side++) {
        const hj_axis *axis = side < HEJIIM_BOTTOM ? &flow->grid->x : &flow->grid->y;
        double *x = side < HEJIIM_BOTTOM ? &p->x : &p->y;
        const double edge = axis->x[side % 2 ? axis->n - 1 : 0];
        const double beyond = side % 2 ? *x - edge : edge - *x;
        const hejiim_boundary kind = flow->sides[side].kind;
        if (beyond <= 0)
            continue;
        *x = edge;
        left |= kind != HEJIIM_SLIP_WALL && kind != HEJIIM_NO_SLIP_WALL &&
                beyond > HJ_ON_EDGE * axis->h;
    }
    return left;
}

/* Just after a step, the flow's spare velocity is still the one from before it. */
static hj_point velocity_at(const hejiim_flow *flow, const hj_stencil *stencil, double early)
{
    hj_point velocity = {0, 0};
    for (int level = early > 0 ? HJ_NEXT : HJ_NOW; level <= HJ_NOW; level++)
        velocity = hj_point_step(
            velocity, level == HJ_NEXT ? early : 1 - early,
            (hj_point){hj_stencil_apply(flow, stencil, HJ_QUANTITY_U, flow->u[level]),
                       hj_stencil_apply(flow, stencil, HJ_QUANTITY_V, flow->v[level])});
    return velocity;
}

/* At the particles as the stage starts, or where Euler's method puts them at its end. */
static hejiim_status find_my_velocities(const hejiim_tracers *self, const stage *s, bool at_end,
                                        hj_point *velocity)
{
    const hejiim_flow *flow = self->flow;
    for (int k = 0; k < self->carried; k++) {
        hj_point p = self->particles.at[k].at;
        if (at_end) {
            p = hj_point_step(p, s->dt, self->first_velocity.at[k]);
            confine(flow, &p);
            HJ_TRY(keep_out(flow, s, self->particles.at[k].at, &p));
        }
        hj_stencil stencil;
        HJ_TRY(hj_stencil_find(flow, HJ_QUANTITY_U, p, &stencil));
        velocity[k] = velocity_at(flow, &stencil, s->early[at_end]);
    }
    return HEJIIM_OK;
}

static hejiim_status find_velocities(const hejiim_tracers *self, const stage *s, bool at_end)
{
    const hejiim_flow *flow = self->flow;
    hj_point *velocity = at_end ? self->second_velocity.at : self->first_velocity.at;
    if (self->carried == 0)
        return HEJIIM_OK;
    for (int level = s->early[at_end] > 0 ? HJ_NEXT : HJ_NOW; level <= HJ_NOW; level++) {
        HJ_TRY(hj_field_exchange(flow->grid, flow->u[level]));
        HJ_TRY(hj_field_exchange(flow->grid, flow->v[level]));
    }
    HJ_TRY(hj_agree(flow->grid->comm, find_my_velocities(self, s, at_end, velocity)));
    return hj_grid_reduce(flow->grid, MPI_SUM, 2 * self->carried, (double *)velocity);
}

static hejiim_status begin_stage(hejiim_tracers *self, const stage *s)
{
    HJ_TRY(hj_agree(self->flow->grid->comm, prepare_releases(self, s->start, s->first)));
    return find_velocities(self, s, false);
}

static hejiim_status end_stage(hejiim_tracers *self, const stage *s)
{
    const hejiim_flow *flow = self->flow;
    HJ_TRY(find_velocities(self, s, true));
    for (int k = self->particles.count; k < self->carried; k++)
        schedule(&self->sources.at[self->particles.at[k].source], self->particles.at[k].released);

    self->particles.count = 0;
    for (int k = 0; k < self->carried; k++) {
        hj_particle particle = self->particles.at[k];
        const hj_point sum =
            hj_point_step(self->first_velocity.at[k], 1, self->second_velocity.at[k]);
        particle.at = hj_point_step(particle.at, s->dt / 2, sum);
        if (confine(flow, &particle.at) || flow->clock.t - particle.released > self->lifetime)
            continue;
        HJ_TRY(keep_out(flow, s, self->particles.at[k].at, &particle.at));
        self->particles.at[self->particles.count++] = particle;
    }
    return HEJIIM_OK;
}

static hejiim_status before_step(hj_observer *observer)
{
    hejiim_tracers *self = (hejiim_tracers *)observer;
    return begin_stage(self, &(stage){.start = self->flow->clock.t, .first = true});
}

static hejiim_status after_step(hj_observer *observer)
{
    enum { MOST_STAGES = 10000 };
    hejiim_tracers *self = (hejiim_tracers *)observer;
    const hj_clock *clock = &self->flow->clock;
    const int stages = (int)hj_clamp(ceil(clock->rate * clock->latest_dt), 1, MOST_STAGES);
    const double dt = clock->latest_dt / stages;
    for (int left = stages; left > 0 && self->sources.count > 0; left--) {
        const stage s = {clock->t - left * dt,
                         dt,
                         left == stages,
                         {(double)left / stages, (left - 1.0) / stages}};
        if (!s.first)
            HJ_TRY(begin_stage(self, &s));
        HJ_TRY(end_stage(self, &s));
    }
    return HEJIIM_OK;
}

hejiim_tracers *hj_tracers_next(const hejiim_flow *flow, const hejiim_tracers *previous)
{
    hj_observer *observer = previous ? previous->observer.next : flow->observers;
    while (observer && observer->after_step != after_step)
        observer = observer->next;
    return (hejiim_tracers *)observer;
}

/* The pointer in the flow's list that leads to an observer; for null, the list's end. */
static hj_observer **link_to(hejiim_flow *flow, const hj_observer *observer)
{
    hj_observer **link = &flow->observers;
    while (*link && *link != observer)
        link = &(*link)->next;
    return link;
}

hejiim_status hejiim_tracers_create(hejiim_flow *flow, hejiim_tracers **tracers)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(tracers);
    hejiim_tracers *made;
    HJ_NEW(made);
    made->observer = (hj_observer){.before_step = before_step, .after_step = after_step};
    made->flow = hj_flow_retain(flow);
    made->lifetime = INFINITY;
    *link_to(flow, NULL) = &made->observer;
    *tracers = made;
    return HEJIIM_OK;
}

void hejiim_tracers_destroy(hejiim_tracers **tracers)
{
    if (!tracers || !*tracers)
        return;
    hejiim_tracers *self = *tracers;
    *link_to(self->flow, &self->observer) = self->observer.next;
    hejiim_flow_destroy(&self->flow);
    free(self->sources.at);
    free(self->particles.at);
    free(self->first_velocity.at);
    free(self->second_velocity.at);
    free(self);
    *tracers = NULL;
}

/* Does not start the flow, which may yet be given more bodies or a checkpoint's state. */
static hejiim_status check_source(const hejiim_flow *flow, hj_point p)
{
    HJ_TRY(hj_check_in_box(flow->grid, "the source", p));
    for (int b = 0; b < flow->bodies.count; b++) {
        hj_foot foot;
        HJ_TRY(flow->started ? hj_wall_nearest(hj_wall_now(flow, b), p, &foot)
                             : hj_shape_nearest(flow->bodies.at[b].shape, p, &foot));
        if (foot.distance < skin * hj_cell_size(flow->grid))
            return HJ_FAIL(HEJIIM_ERROR_IN_BODY, "the source (%g, %g) is in or on body %d", p.x,
                           p.y, b);
    }
    return HEJIIM_OK;
}

hejiim_status hejiim_tracers_add_source(hejiim_tracers *tracers, double x, double y,
                                        double interval, int *source)
{
    HJ_NOT_NULL(tracers);
    if (interval != 0 && interval != INFINITY)
        HJ_POSITIVE(interval);
    HJ_TRY(check_source(tracers->flow, (hj_point){x, y}));
    HJ_APPEND(tracers->sources, (hj_source){{x, y}, interval, -INFINITY});
    HJ_OUTPUT(source, tracers->sources.count - 1);
    return HEJIIM_OK;
}

hejiim_status hejiim_tracers_set_lifetime(hejiim_tracers *tracers, double lifetime)
{
    HJ_NOT_NULL(tracers);
    if (lifetime != INFINITY)
        HJ_POSITIVE(lifetime);
    tracers->lifetime = lifetime;
    return HEJIIM_OK;
}

hejiim_status hejiim_tracers_get_source_count(const hejiim_tracers *tracers, int *count)
{
    HJ_NOT_NULL(tracers);
    HJ_NOT_NULL(count);
    *count = tracers->sources.count;
    return HEJIIM_OK;
}

hejiim_status hejiim_tracers_get_count(const hejiim_tracers *tracers, int source, size_t *count)
{
    HJ_NOT_NULL(tracers);
    HJ_NOT_NULL(count);
    HJ_REQUIRE(source >= 0 && source < tracers->sources.count,
               "there is no source %d: the tracers have %d, numbered from 0", source,
               tracers->sources.count);
    *count = 0;
    for (int k = 0; k < tracers->particles.count; k++)
        *count += tracers->particles.at[k].source == source;
    return HEJIIM_OK;
}

hejiim_status hejiim_tracers_get_streakline(const hejiim_tracers *tracers, int source, size_t count,
                                            double *x, double *y, double *released)
{
    size_t present;
    HJ_NOT_NULL(tracers);
    HJ_TRY(hejiim_tracers_get_count(tracers, source, &present));
    HJ_REQUIRE(count == present, "count is %zu, but source %d has %zu particles now", count, source,
               present);
    for (int k = 0, out = 0; k < tracers->particles.count; k++) {
        const hj_particle *particle = &tracers->particles.at[k];
        if (particle->source != source)
            continue;
        HJ_OUTPUT(x ? &x[out] : NULL, particle->at.x);
        HJ_OUTPUT(y ? &y[out] : NULL, particle->at.y);
        HJ_OUTPUT(released ? &released[out] : NULL, particle->released);
        out++;
    }
    return HEJIIM_OK;
}
