/*
 * A ghost from the nodes next to its cut alone, for where drift is too strong for the fits. It is
 * of low order, but the value on the interface is a mean of the nodes', so no mode can grow.
 */
#ifndef HJ_MONOTONE_H
#define HJ_MONOTONE_H

#include "jump/cuts.h"

/* The drift at a cut. Starts zeroed. */
typedef struct hj_cut_drift {
    double share;     /* of the monotone ghost in the whole, from 0 to 1 */
    double near, far; /* on each side, the drift over β along the normal from near to far */
} hj_cut_drift;

/* ghost = Σ weight · u(node) + value · (first datum) + flux · (second datum). */
typedef struct hj_monotone_ghost {
    int count;
    hj_node node[5];
    double weight[5], value, flux;
} hj_monotone_ghost;

/* For a cut of a physical interface or a solid, given β on each side of it. */
hj_monotone_ghost hj_monotone_ghost_at(const hj_partition *partition, const hj_cut *cut,
                                       hj_cut_drift drift, double near_beta, double far_beta);

#endif
