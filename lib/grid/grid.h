/* The grid, and how it is cut into slabs of whole columns, one per rank. */
#ifndef HJ_GRID_H
#define HJ_GRID_H

#include <hejiim/grid.h>

#include "base/runtime.h"
#include "grid/axis.h"

#include <petscsf.h>

/* Columns that a rank also keeps on each side of its own. */
enum { HJ_HALO = 4 };

/* Even cells around a stretched grid's fine part, for the stencils around a body. */
enum { HJ_FINE_MARGIN = 12 };

/* Node (i, j) has the number i * y.n + j on any count of ranks; it is also its row in PETSc. */
struct hejiim_grid {
    int references;
    hj_arena arena;
    hj_axis x, y;

    /* Set by hj_grid_distribute(). */
    bool distributed;
    int epoch; /* of the PETSc that its objects, and those of all built on it, belong to */
    MPI_Comm comm;
    hj_team *team;
    int rank, ranks;
    int begin, end; /* this rank's columns */
    int *starts;    /* each rank's first column, and x.n after the last */
    PetscSF halo;   /* from owned nodes to their copies in the neighbours' fields */
};

hejiim_grid *hj_grid_retain(hejiim_grid *grid);

/* Collective. Starts the runtime and shares out the columns, the first time it is called. */
hejiim_status hj_grid_distribute(hejiim_grid *grid);

/* False once the grid's MPI or PETSc is finalised: objects made on it can only be abandoned. */
static inline bool hj_grid_alive(const hejiim_grid *grid)
{
    return hj_epoch_alive(grid->epoch);
}

/* For the top of a collective public call. HEJIIM_ERROR_RUNTIME unless the grid is alive. */
hejiim_status hj_grid_begin_call(const hejiim_grid *grid);

static inline bool hj_grid_owns(const hejiim_grid *grid, int column)
{
    return column >= grid->begin && column < grid->end;
}

/* Collective. Combines values over the ranks in place, with MPI_SUM, MPI_MAX or the like. */
hejiim_status hj_grid_reduce(const hejiim_grid *grid, MPI_Op operation, int count, double *values);

/* Fails unless the rectangle, which the message calls `name`, is finite and not empty. */
hejiim_status hj_check_rectangle(const char *name, const double rectangle[4]);

#endif
