/* A failure inside PETSc that only the last rank meets. */
#ifndef LONE_FAILURE_H
#define LONE_FAILURE_H

#include "grid/grid.h"

static inline PetscErrorCode fail_on_last_rank(const hejiim_grid *grid)
{
    PetscCheck(grid->rank < grid->ranks - 1, PETSC_COMM_SELF, PETSC_ERR_MEM, "a lone failure");
    return 0;
}

#endif
