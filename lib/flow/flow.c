/* Creating a flow, and its settings. */
#include "flow/flow.h"

#include <string.h>

/* Loops walk the list by pointer, which must not be null even when it is empty. */
static hejiim_status open_body_list(hejiim_flow *flow)
{
    HJ_RESERVE(flow->bodies, 1);
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_create(hejiim_grid *grid, double viscosity, hejiim_flow **flow)
{
    HJ_NOT_NULL(grid);
    HJ_NOT_NULL(flow);
    HJ_POSITIVE(viscosity);
    HJ_TRY(hj_grid_distribute(grid));
    hejiim_flow *made;
    HJ_NEW(made);
    *made = (hejiim_flow){.references = 1,
                          .grid = hj_grid_retain(grid),
                          .viscosity = viscosity,
                          .preconditioner = HEJIIM_PRECONDITIONER_SEPARABLE,
                          .time_tolerance = HJ_TIME_TOLERANCE,
                          .tolerance = 1e-10,
                          .prefix = "flow_"};
    const hejiim_status status = open_body_list(made);
    if (status == HEJIIM_OK)
        *flow = made;
    else
        hejiim_flow_destroy(&made);
    return status;
}

hejiim_flow *hj_flow_retain(hejiim_flow *flow)
{
    flow->references++;
    return flow;
}

void hejiim_flow_destroy(hejiim_flow **flow)
{
    if (!flow || !*flow)
        return;
    hejiim_flow *self = *flow;
    *flow = NULL;
    if (--self->references > 0)
        return;
    hj_flow_deallocate(self);
    for (int b = 0; b < self->bodies.count; b++)
        hejiim_interface_destroy(&self->bodies.at[b].shape);
    free(self->bodies.at);
    hejiim_grid_destroy(&self->grid);
    free(self);
}

hejiim_status hj_flow_check_unstarted(const hejiim_flow *flow, const char *caller)
{
    HJ_REQUIRE(flow, "%s: flow is null", caller);
    if (flow->started)
        return HJ_FAIL(HEJIIM_ERROR_STATE,
                       "%s: the flow has started; call this before the first step or reading",
                       caller);
    return HEJIIM_OK;
}

hejiim_status hj_flow_check_body(const hejiim_flow *flow, int body)
{
    HJ_REQUIRE(body >= 0 && body < flow->bodies.count,
               "there is no body %d: the flow has %d, numbered from 0", body, flow->bodies.count);
    return HEJIIM_OK;
}

static hejiim_status check_side(const hejiim_flow *flow, hejiim_side side, const char *caller)
{
    HJ_TRY(hj_flow_check_unstarted(flow, caller));
    HJ_REQUIRE((unsigned)side <= HEJIIM_TOP, "%s: %d is not a hejiim_side", caller, (int)side);
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_side(hejiim_flow *flow, hejiim_side side, hejiim_boundary kind)
{
    HJ_TRY(check_side(flow, side, __func__));
    HJ_REQUIRE((unsigned)kind <= HEJIIM_OUTLET, "%s: %d is not a hejiim_boundary", __func__,
               (int)kind);
    flow->sides[side].kind = kind;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_side_velocity(hejiim_flow *flow, hejiim_side side, double u, double v)
{
    HJ_TRY(check_side(flow, side, __func__));
    HJ_FINITE(u);
    HJ_FINITE(v);
    flow->sides[side].velocity[0] = u;
    flow->sides[side].velocity[1] = v;
    flow->sides[side].profile = NULL;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_side_profile(hejiim_flow *flow, hejiim_side side,
                                           hejiim_vector_fn velocity, void *context)
{
    HJ_TRY(check_side(flow, side, __func__));
    HJ_NOT_NULL(velocity);
    flow->sides[side].profile = velocity;
    flow->sides[side].profile_context = context;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_side_vorticity(hejiim_flow *flow, hejiim_side side,
                                             hejiim_scalar_fn vorticity, void *context)
{
    HJ_TRY(check_side(flow, side, __func__));
    HJ_NOT_NULL(vorticity);
    flow->sides[side].vorticity = vorticity;
    flow->sides[side].vorticity_context = context;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_initial_vorticity(hejiim_flow *flow, hejiim_scalar_fn vorticity,
                                                void *context)
{
    HJ_TRY(hj_flow_check_unstarted(flow, __func__));
    HJ_NOT_NULL(vorticity);
    flow->initial_vorticity = vorticity;
    flow->initial_context = context;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_disturbance(hejiim_flow *flow, double x, double y, double radius,
                                          double speed)
{
    HJ_TRY(hj_flow_check_unstarted(flow, __func__));
    HJ_FINITE(x);
    HJ_FINITE(y);
    HJ_POSITIVE(radius);
    HJ_FINITE(speed);
    flow->disturbance.x = x;
    flow->disturbance.y = y;
    flow->disturbance.radius = radius;
    flow->disturbance.speed = speed;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_scheme(hejiim_flow *flow, hejiim_scheme scheme)
{
    HJ_TRY(hj_flow_check_unstarted(flow, __func__));
    HJ_REQUIRE((unsigned)scheme <= HEJIIM_SCHEME_IMPLICIT, "%s: %d is not a hejiim_scheme",
               __func__, (int)scheme);
    flow->scheme = scheme;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_time_step(hejiim_flow *flow, double dt)
{
    HJ_NOT_NULL(flow);
    if (dt != 0)
        HJ_POSITIVE(dt);
    flow->fixed_dt = dt;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_time_tolerance(hejiim_flow *flow, double tolerance)
{
    HJ_NOT_NULL(flow);
    HJ_REQUIRE(tolerance >= 1e-8 && tolerance <= 0.1,
               "%s: tolerance is %g; it must be from 1e-8 to 0.1", __func__, tolerance);
    if (tolerance != flow->time_tolerance)
        flow->clock.stable_dt = flow->clock.accurate_dt = 0; /* both are chosen afresh */
    flow->time_tolerance = tolerance;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_preconditioner(hejiim_flow *flow,
                                             hejiim_preconditioner preconditioner)
{
    HJ_TRY(hj_flow_check_unstarted(flow, __func__));
    HJ_REQUIRE(preconditioner == HEJIIM_PRECONDITIONER_SEPARABLE ||
                   preconditioner == HEJIIM_PRECONDITIONER_ILU,
               "%s: a flow's preconditioner is the separable solver or ILU, not %d", __func__,
               (int)preconditioner);
    flow->preconditioner = preconditioner;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_tolerance(hejiim_flow *flow, double tolerance)
{
    HJ_TRY(hj_flow_check_unstarted(flow, __func__));
    HJ_REQUIRE(tolerance > 0 && tolerance < 1, "%s: tolerance is %g; it must be between 0 and 1",
               __func__, tolerance);
    flow->tolerance = tolerance;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_options_prefix(hejiim_flow *flow, const char *prefix)
{
    HJ_TRY(hj_flow_check_unstarted(flow, __func__));
    return hj_set_prefix(flow->prefix, prefix);
}
