/*
 * A crude twin of a system's matrix, for multigrid's coarse levels. Its stencils end in steps at
 * walls and sides and cross interfaces by a harmonic mean, so it conserves flux. The true matrix
 * does so only to its order, and its Galerkin products can be singular at a high contrast.
 */
#ifndef HJ_LOW_ORDER_H
#define HJ_LOW_ORDER_H

#include "operator/equations.h"

/* Collective. Assembles the twin of the built system into forms->matrix. */
hejiim_status hj_low_order_assemble(const hj_equations *equations, hj_forms *forms);

#endif
