/* The parts of a step, as PETSc's -log_view names them. */
#ifndef HJ_EVENTS_H
#define HJ_EVENTS_H

#include "base/status.h"

typedef enum hj_event {
    HJ_EVENT_STEP,
    HJ_EVENT_GEOMETRY,
    HJ_EVENT_BOX,
    HJ_EVENT_WALLS,
    HJ_EVENT_CONVECTION,
    HJ_EVENTS
} hj_event;

/* PETSc must be running. */
void hj_event_begin(hj_event event);
void hj_event_end(hj_event event);

/* As HJ_TRY, with the call's time and messages counted under an event. */
#define HJ_LOGGED(event, call)                                                                     \
    do {                                                                                           \
        hj_event_begin(event);                                                                     \
        const hejiim_status hj_logged_status = (call);                                             \
        hj_event_end(event);                                                                       \
        HJ_TRY(hj_logged_status);                                                                  \
    } while (0)

#endif
