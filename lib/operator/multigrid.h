/* Geometric multigrid for an interface problem (docs/interface-problems.md, "Multigrid"). */
#ifndef HJ_MULTIGRID_H
#define HJ_MULTIGRID_H

#include "operator/equations.h"

#include <petscksp.h>

/* Collective. Makes it the KSP's preconditioner. */
hejiim_status hj_multigrid_attach(const hj_equations *equations, KSP ksp);

/* Collective. Gives the levels their matrices, after an assembly; unless the PC is now another. */
hejiim_status hj_multigrid_update(const hj_equations *equations, KSP ksp);

/* Collective. Factors the levels one by one, so that a failure on one rank is returned on all. */
hejiim_status hj_multigrid_set_up(KSP ksp);

#endif
