/*
 * Finds jumps inside the callback of a coefficient (docs/interface-problems.md, "Smooth
 * coefficients"). The scheme differences its coefficients, so with one it would converge slowly or
 * to a wrong answer.
 */
#ifndef HJ_SMOOTHNESS_H
#define HJ_SMOOTHNESS_H

#include "jump/cuts.h"
#include "operator/problem.h"

/*
 * Collective. HEJIIM_ERROR_CALLBACK, naming the term and the place, unless it is smooth at time
 * t between the nodes. `values` holds it at the nodes and in the halo. Changes of a term
 * that may be zero are measured against `size`; give 0 to measure them against its local value.
 */
hejiim_status hj_check_smooth(const hejiim_problem *problem, const hj_cuts *cuts, hejiim_term term,
                              double t, const double *values, double size);

#endif
