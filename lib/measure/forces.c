/* The stepper finds the loads as it goes, since bodies on springs need them; this hands them out.
 */
#include <hejiim/forces.h>

#include "measure/probe.h"

struct hejiim_forces {
    hejiim_flow *flow;
};

hejiim_status hejiim_forces_create(hejiim_flow *flow, hejiim_forces **forces)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(forces);
    hejiim_forces *made;
    HJ_NEW(made);
    made->flow = hj_flow_retain(flow);
    *forces = made;
    return HEJIIM_OK;
}

void hejiim_forces_destroy(hejiim_forces **forces)
{
    if (!forces || !*forces)
        return;
    hejiim_flow_destroy(&(*forces)->flow);
    free(*forces);
    *forces = NULL;
}

hejiim_status hejiim_forces_get(hejiim_forces *forces, int body, double *drag, double *lift,
                                double *torque)
{
    HJ_NOT_NULL(forces);
    HJ_TRY(hj_grid_begin_call(forces->flow->grid));
    const hejiim_flow *flow = forces->flow;
    HJ_TRY(hj_flow_check_body(flow, body));
    if (flow->clock.known < 2)
        return HJ_FAIL(HEJIIM_ERROR_STATE, "%s: loads need a rate of change; take a step first",
                       __func__);
    const double *load = flow->levels[HJ_NOW].bodies[body].load;
    HJ_OUTPUT(drag, load[HEJIIM_ALONG_X]);
    HJ_OUTPUT(lift, load[HEJIIM_ALONG_Y]);
    HJ_OUTPUT(torque, load[HEJIIM_ROTATION]);
    return HEJIIM_OK;
}

hejiim_status hejiim_forces_get_part(hejiim_forces *forces, int body, hejiim_load_part part,
                                     double *drag, double *lift, double *torque)
{
    HJ_NOT_NULL(forces);
    HJ_REQUIRE((unsigned)part <= HEJIIM_LOAD_VISCOUS, "%s: %d is not a hejiim_load_part", __func__,
               (int)part);
    double whole[HJ_FREEDOMS], viscous[HJ_FREEDOMS], *const outputs[] = {drag, lift, torque};
    HJ_TRY(hejiim_forces_get(forces, body, &whole[0], &whole[1], &whole[2]));
    HJ_TRY(hj_surface_viscous_load(forces->flow, body, viscous));
    for (int k = 0; k < HJ_FREEDOMS; k++)
        HJ_OUTPUT(outputs[k], part == HEJIIM_LOAD_VISCOUS ? viscous[k] : whole[k] - viscous[k]);
    return HEJIIM_OK;
}
