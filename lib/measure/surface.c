/* The shear stress around a body: its values, its zeros and its load. */
#include "measure/probe.h"

#include "base/machine.h"

#include <string.h>

/* Points to a spacing, where the library chooses them. */
enum { FINE_SAMPLING = 4 };

/* Relative vorticity under this share of the flow's fastest rate is round-off, and has no sign. */
static const double noise = 1e-7;

static hejiim_status find_points(const hejiim_flow *flow, int body, size_t count, hj_surface *s)
{
    const hj_wall *wall = hj_wall_now(flow, body);
    HJ_ALLOCATE(&s->arena, s->x, count);
    HJ_ALLOCATE(&s->arena, s->y, count);
    HJ_ALLOCATE(&s->arena, s->shear, count);
    HJ_TRY(hejiim_interface_sample_loop(wall->shape, 0, count, s->x, s->y, NULL, NULL));
    for (s->count = 0; s->count < count; s->count++) {
        const hj_point p =
            hj_placed_point(&wall->placement, (hj_point){s->x[s->count], s->y[s->count]});
        s->x[s->count] = p.x;
        s->y[s->count] = p.y;
    }
    return HEJIIM_OK;
}

hejiim_status hj_surface_place(hejiim_flow *flow, int body, size_t count, hj_surface *surface)
{
    HJ_TRY(hj_flow_check_body(flow, body));
    HJ_REQUIRE(count >= 1 && count <= HJ_MOST_PROBES, "count is %zu; it must be from 1 to %d",
               count, HJ_MOST_PROBES);
    HJ_TRY(hejiim_flow_start(flow));
    return hj_agree(flow->grid->comm, find_points(flow, body, count, surface));
}

/* With no slip on a rigid wall, the viscous stress is all shear, and this is it. */
static hejiim_status find_shear(hejiim_flow *flow, int body, size_t count, hj_surface *s)
{
    HJ_TRY(hj_surface_place(flow, body, count, s));
    HJ_TRY(hj_probe_flow(flow, HEJIIM_FIELD_ZETA, count, s->x, s->y, s->shear));
    const double spin = flow->levels[HJ_NOW].bodies[body].velocity[HEJIIM_ROTATION];
    for (size_t k = 0; k < count; k++)
        s->shear[k] = flow->viscosity * (s->shear[k] - 2 * spin);
    return HEJIIM_OK;
}

static hejiim_status find_fine_shear(hejiim_flow *flow, int body, hj_surface *s)
{
    double length;
    HJ_TRY(hj_flow_check_body(flow, body));
    HJ_TRY(hejiim_interface_get_loop_length(flow->bodies.at[body].shape, 0, &length));
    const double spacings = ceil(length / hj_min(flow->grid->x.h, flow->grid->y.h));
    return find_shear(flow, body, (size_t)hj_min(FINE_SAMPLING * spacings, HJ_MOST_PROBES), s);
}

hejiim_status hejiim_flow_sample_wall(hejiim_flow *flow, int body, size_t count, double *x,
                                      double *y, double *shear)
{
    HJ_NOT_NULL(flow);
    hj_surface s = {0};
    const hejiim_status status = find_shear(flow, body, count, &s);
    double *const outputs[] = {x, y, shear}, *const results[] = {s.x, s.y, s.shear};
    for (int k = 0; k < 3 && status == HEJIIM_OK; k++)
        if (outputs[k])
            memcpy(outputs[k], results[k], count * sizeof(double));
    hj_arena_free(&s.arena);
    return status;
}

static hj_point point_of(const hj_surface *s, size_t k)
{
    return (hj_point){s->x[k % s->count], s->y[k % s->count]};
}

static hejiim_status list_events(const hejiim_flow *flow, int body, const hj_surface *s,
                                 hejiim_wall_event event, size_t capacity, double *x, double *y,
                                 size_t *found)
{
    const double least = noise * flow->viscosity * flow->clock.rate;
    const double sign = event == HEJIIM_SEPARATION ? 1 : -1;
    *found = 0;
    for (size_t k = 0; k < s->count; k++) {
        if (sign * s->shear[k] <= least)
            continue;
        size_t next = k + 1;
        while (fabs(s->shear[next % s->count]) <= least)
            next++;
        const double before = s->shear[k], after = s->shear[next % s->count];
        if (sign * after > 0 || (*found)++ >= capacity)
            continue;
        const double where = k + (next - k) * before / (before - after), whole = floor(where);
        const hj_point a = point_of(s, (size_t)whole), b = point_of(s, (size_t)whole + 1);
        hj_foot foot;
        HJ_TRY(hj_wall_nearest(hj_wall_now(flow, body),
                               hj_point_step(a, where - whole, hj_point_minus(b, a)), &foot));
        HJ_OUTPUT(x ? &x[*found - 1] : NULL, foot.point.x);
        HJ_OUTPUT(y ? &y[*found - 1] : NULL, foot.point.y);
    }
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_find_wall_events(hejiim_flow *flow, int body, hejiim_wall_event event,
                                           size_t capacity, double *x, double *y, size_t *found)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(found);
    HJ_REQUIRE((unsigned)event <= HEJIIM_ATTACHMENT, "%s: %d is not a hejiim_wall_event", __func__,
               (int)event);
    hj_surface s = {0};
    hejiim_status status = find_fine_shear(flow, body, &s);
    if (status == HEJIIM_OK)
        status = list_events(flow, body, &s, event, capacity, x, y, found);
    hj_arena_free(&s.arena);
    return status;
}

/* A point's tangent times its share of the wall, to fourth order; corners need no special care. */
static hj_point element(const hj_surface *s, size_t k)
{
    k += s->count;
    const hj_point near = hj_point_minus(point_of(s, k + 1), point_of(s, k - 1));
    const hj_point far = hj_point_minus(point_of(s, k + 2), point_of(s, k - 2));
    return hj_point_step(hj_point_times(near, 8 / 12.0), -1 / 12.0, far);
}

hejiim_status hj_surface_viscous_load(hejiim_flow *flow, int body, double load[HJ_FREEDOMS])
{
    hj_surface s = {0};
    const hejiim_status status = find_fine_shear(flow, body, &s);
    memset(load, 0, HJ_FREEDOMS * sizeof *load);
    for (size_t k = 0; k < s.count && status == HEJIIM_OK; k++) {
        const hj_point force = hj_point_times(element(&s, k), s.shear[k]);
        const hj_point pivot = hj_wall_now(flow, body)->placement.centre;
        load[HEJIIM_ALONG_X] += force.x;
        load[HEJIIM_ALONG_Y] += force.y;
        load[HEJIIM_ROTATION] += hj_point_wedge(hj_point_minus(point_of(&s, k), pivot), force);
    }
    hj_arena_free(&s.arena);
    return status;
}
