/* Reading a flow. */
#include "flow/flow.h"

#include "base/machine.h"

#include <string.h>

hejiim_status hejiim_flow_get_time(const hejiim_flow *flow, double *t, double *dt, long *steps)
{
    HJ_NOT_NULL(flow);
    HJ_OUTPUT(t, flow->clock.t);
    HJ_OUTPUT(dt, flow->clock.latest_dt);
    HJ_OUTPUT(steps, flow->clock.steps);
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_get_iterations(const hejiim_flow *flow, long *iterations)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(iterations);
    *iterations = flow->iterations;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_get_fallbacks(const hejiim_flow *flow, long *count)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(count);
    *count = flow->fallbacks;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_get_unsteadiness(hejiim_flow *flow, double *unsteadiness)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(unsteadiness);
    HJ_TRY(hj_grid_begin_call(flow->grid));
    if (flow->clock.known < 2)
        return HJ_FAIL(HEJIIM_ERROR_STATE, "%s: take a step first", __func__);
    const double *now = flow->levels[HJ_NOW].zeta, *past = flow->levels[HJ_PAST].zeta;
    double largest[2] = {0, 0};
    for (ptrdiff_t k = 0; k < hj_field_size(flow->grid); k++) {
        largest[0] = hj_max(largest[0], fabs(now[k] - past[k]));
        largest[1] = hj_max(largest[1], fabs(now[k]));
    }
    HJ_TRY(hj_grid_reduce(flow->grid, MPI_MAX, 2, largest));
    *unsteadiness =
        largest[0] > 0
            ? largest[0] / (flow->clock.dt * hj_max(largest[1], hj_vorticity_floor(flow)))
            : 0;
    return HEJIIM_OK;
}

static hejiim_status check_field(hejiim_field field, size_t count, size_t needed,
                                 const double *values)
{
    HJ_REQUIRE(values, "values is null");
    HJ_REQUIRE((unsigned)field <= HEJIIM_FIELD_BODY, "%d is not a hejiim_field", (int)field);
    HJ_REQUIRE(count == needed, "count is %zu, but the field has %zu values here", count, needed);
    return HEJIIM_OK;
}

/* The owned values: one of the flow's own fields, or one made in a spare level. */
static const double *owned_values(const hejiim_flow *flow, hejiim_field field)
{
    if (field != HEJIIM_FIELD_BODY) {
        const double *fields[] = {flow->levels[HJ_NOW].psi, flow->levels[HJ_NOW].zeta,
                                  flow->u[HJ_NOW], flow->v[HJ_NOW]};
        return fields[field];
    }
    double *spare = flow->u[HJ_NEXT];
    for (ptrdiff_t k = 0; k < hj_field_size(flow->grid); k++)
        spare[k] = -1;
    for (int b = 0; b < flow->bodies.count; b++)
        hj_paint_solids(flow->grid, &flow->bodies.at[b].at[HJ_NOW]->wall, b, spare);
    return spare;
}

hejiim_status hejiim_flow_get_field(hejiim_flow *flow, hejiim_field field, size_t count,
                                    double *values)
{
    HJ_NOT_NULL(flow);
    HJ_TRY(hj_grid_begin_call(flow->grid));
    const hejiim_grid *grid = flow->grid;
    HJ_TRY(hj_agree(grid->comm, check_field(field, count, (size_t)grid->x.n * grid->y.n, values)));
    HJ_TRY(hejiim_flow_start(flow));
    return hj_field_gather(grid, owned_values(flow, field), values);
}

hejiim_status hejiim_flow_get_local_field(hejiim_flow *flow, hejiim_field field, size_t count,
                                          double *values)
{
    HJ_NOT_NULL(flow);
    HJ_TRY(hj_grid_begin_call(flow->grid));
    HJ_TRY(
        hj_agree(flow->grid->comm, check_field(field, count, hj_field_size(flow->grid), values)));
    HJ_TRY(hejiim_flow_start(flow));
    memcpy(values, owned_values(flow, field), sizeof *values * count);
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_get_body_count(const hejiim_flow *flow, int *count)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(count);
    *count = flow->bodies.count;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_get_body_state(hejiim_flow *flow, int body, double displacement[3],
                                         double velocity[3])
{
    HJ_NOT_NULL(flow);
    HJ_TRY(hj_flow_check_body(flow, body));
    HJ_TRY(hejiim_flow_start(flow));
    const hj_body_state *state = &flow->levels[HJ_NOW].bodies[body];
    if (displacement)
        memcpy(displacement, state->displacement, sizeof state->displacement);
    if (velocity)
        memcpy(velocity, state->velocity, sizeof state->velocity);
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_get_body_psi(hejiim_flow *flow, int body, double *psi)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(psi);
    HJ_TRY(hj_flow_check_body(flow, body));
    HJ_TRY(hejiim_flow_start(flow));
    *psi = flow->levels[HJ_NOW].bodies[body].psi;
    return HEJIIM_OK;
}
