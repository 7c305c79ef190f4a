/*
 * The solution's ghosts, from the providers' conditions: ghost = form(u) + offset at each cut
 * (docs/interface-problems.md, "Interfaces").
 */
#ifndef HJ_CORRECTION_H
#define HJ_CORRECTION_H

#include "jump/cuts.h"
#include "jump/forms.h"
#include "jump/monotone.h"

typedef struct hj_corrections {
    const hj_cuts *cuts;
    hj_curve_points points; /* of the cuts */
    double *beta_inside;    /* there, set by the caller; not read for a solid */
    double *beta_outside;
    hj_cut_drift *drifts; /* also set by the caller */

    hj_forms forms;
    double *offsets;

    /*
     * The ghosts that the mass reads, for u_t. Where jumps are given they are those above.
     * Elsewhere those would make the mass indefinite and short steps unstable, so these extrapolate
     * mildly.
     */
    hj_forms rate_forms;

    /* What the fits on each side of a cut make of the nodes, and of that side's interface value. */
    hj_forms continued, near_slope, far_slope;
    struct hj_anchor_weights *anchors;
    double *data;
} hj_corrections;

/* Not collective. Makes the fits, which depend on the geometry alone. */
hejiim_status hj_corrections_create(hj_arena *arena, const hj_cuts *cuts,
                                    hj_corrections *corrections);

/* The cuts from `first` that lie between the same two regions, for one call of a callback. */
hj_curve_points hj_corrections_run(const hj_corrections *corrections, int first);

/* Collective. Makes the forms; needed again whenever β or the drift at a cut changes. */
hejiim_status hj_corrections_make_forms(hj_corrections *corrections);

/* Not collective. Makes the offsets from the providers' data at time t. */
hejiim_status hj_corrections_make_offsets(hj_corrections *corrections, double t);

/* Collective. Sets a solution's ghosts and halo from its nodes. */
hejiim_status hj_corrections_apply(const hj_corrections *corrections, hj_ghosted u);

bool hj_corrections_are_given(const hj_corrections *corrections, int cut);

/* Collective. The ghosts of a solution as the mass reads them. */
hejiim_status hj_corrections_rate_ghosts(hj_corrections *corrections, hj_ghosted u, double *ghosts);

void hj_corrections_free(hj_corrections *corrections);

#endif
