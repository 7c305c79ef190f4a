#include "base/events.h"

#include "base/runtime.h"

static PetscLogEvent ids[HJ_EVENTS];
static bool registered = false;

/* A host may finalise PETSc and start it again. */
static PetscErrorCode forget(void)
{
    registered = false;
    return 0;
}

static PetscErrorCode register_events(void)
{
    static const char *const names[HJ_EVENTS] = {"HejiimStep", "HejiimGeometry", "HejiimBox",
                                                 "HejiimWalls", "HejiimConvection"};
    PetscClassId class;
    PetscCall(PetscClassIdRegister("Hejiim", &class));
    for (int event = 0; event < HJ_EVENTS; event++)
        PetscCall(PetscLogEventRegister(names[event], class, &ids[event]));
    return PetscRegisterFinalize(forget);
}

void hj_event_begin(hj_event event)
{
    if (!registered)
        registered = HJ_PETSC_STATUS(register_events()) == HEJIIM_OK;
    if (registered)
        (void)PetscLogEventBegin(ids[event], 0, 0, 0, 0);
}

void hj_event_end(hj_event event)
{
    if (registered)
        (void)PetscLogEventEnd(ids[event], 0, 0, 0, 0);
}
