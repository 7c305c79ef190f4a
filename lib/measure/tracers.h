/* The state of tracers, which is the same on every rank. */
#ifndef HJ_TRACERS_H
#define HJ_TRACERS_H

#include <hejiim/tracers.h>

#include "flow/flow.h"

typedef struct hj_source {
    hj_point at;
    double interval;
    double due; /* the time of its next release: −∞ at first, +∞ if there is none */
} hj_source;

typedef struct hj_particle {
    hj_point at;
    double released;
    int source;
} hj_particle;

struct hejiim_tracers {
    hj_observer observer; /* first, so that it leads back here */
    hejiim_flow *flow;

    /* The whole state: to restore tracers, replace these three. */
    double lifetime;
    HJ_LIST(hj_source) sources;
    HJ_LIST(hj_particle) particles; /* in the order of their release */

    /* Scratch for one step, which carries the particles and, stored after them, the new ones. */
    int carried;
    HJ_LIST(hj_point) first_velocity, second_velocity;
};

/* A flow's tracers in the order of their creation: the first for null, and null after the last. */
hejiim_tracers *hj_tracers_next(const hejiim_flow *flow, const hejiim_tracers *previous);

#endif
