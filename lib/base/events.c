#include "base/events.h"

#include "base/runtime.h"

static PetscLogEvent ids[HJ_EVENTS];
static int registered_in; /* the epoch that the ids belong to, or 0 */

static PetscErrorCode register_events(void)
{
    static const char *const names[HJ_EVENTS] = {"HejiimStep", "HejiimGeometry", "HejiimBox",
                                                 "HejiimWalls", "HejiimConvection"};
    PetscClassId class;
    PetscCall(PetscClassIdRegister("Hejiim", &class));
    for (int event = 0; event < HJ_EVENTS; event++)
        PetscCall(PetscLogEventRegister(names[event], class, &ids[event]));
    return 0;
}

void hj_event_begin(hj_event event)
{
    if (registered_in != hj_runtime_epoch() && HJ_PETSC_STATUS(register_events()) == HEJIIM_OK)
        registered_in = hj_runtime_epoch();
    if (registered_in == hj_runtime_epoch())
        (void)PetscLogEventBegin(ids[event], 0, 0, 0, 0);
}

void hj_event_end(hj_event event)
{
    if (registered_in == hj_runtime_epoch())
        (void)PetscLogEventEnd(ids[event], 0, 0, 0, 0);
}
