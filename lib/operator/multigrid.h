/* Geometric multigrid for an interface problem (docs/interface-problems.md, "Multigrid"). */
#ifndef HJ_MULTIGRID_H
#define HJ_MULTIGRID_H

#include "operator/equations.h"

#include <petscksp.h>

/* Collective. Makes it the KSP's preconditioner; it then follows the KSP's matrix by itself. */
hejiim_status hj_multigrid_attach(const hj_equations *equations, KSP ksp);

#endif
