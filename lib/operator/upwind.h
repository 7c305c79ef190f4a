/*
 * Drift too strong for the grid (docs/interface-problems.md, "Strong drift").
 *
 * Fits and one-sided differences reach several cells, and under strong drift they give the scheme
 * growing modes. Where that is so, they hand a share of their work to formulas of first order whose
 * weights are all positive. Elsewhere the share is exactly 0, and nothing changes.
 */
#ifndef HJ_UPWIND_H
#define HJ_UPWIND_H

#include "jump/correction.h"
#include "operator/box_rows.h"
#include "operator/terms.h"

typedef struct hj_upwind {
    double *peclet; /* a field: the drift across a cell, over β */
    double largest; /* of that, on any rank */
    bool in_use;    /* some share may not be 0 */
} hj_upwind;

/*
 * Collective. Given terms whose weights are newly made, sets the shares of the cuts and the sides,
 * and blends the weights of the nodes beside cuts.
 */
hejiim_status hj_upwind_update(hj_upwind *upwind, hj_terms *terms, hj_corrections *corrections,
                               hj_box_rows *box);

#endif
