/* Forms for a field that is smooth within each region, which read one region's nodes alone. */
#ifndef HJ_ONE_SIDED_H
#define HJ_ONE_SIDED_H

#include "jump/cuts.h"
#include "jump/forms.h"

/* Adds a form for each cut: its ghost, by extrapolation. */
hejiim_status hj_one_sided_ghosts(const hj_cuts *cuts, hj_forms *forms);

/* Adds a form for each owned node: the derivative along x (axis 0) or y (1), to fourth order. */
hejiim_status hj_one_sided_derivatives(const hj_partition *partition, int axis, hj_forms *forms);

/*
 * Adds three forms: the region's value and its derivatives along x and y at a point of this rank's
 * cells, which must lie in the region or within a cell of it.
 */
hejiim_status hj_one_sided_point(const hj_partition *partition, int region, hj_point p,
                                 hj_forms *forms);

#endif
