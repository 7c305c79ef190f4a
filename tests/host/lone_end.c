/*
 * PETSc fails on one rank, and the others cannot be told. They are "waiting" for it in a collective
 * call, or have "gone" on to another public call. The job must end there, with the message.
 */
#include "lone_failure.h"

#include <string.h>

int main(int argc, char **argv)
{
    const double box[4] = {0, 1, 0, 1};
    const bool waiting = argc > 1 && strcmp(argv[1], "waiting") == 0;
    hejiim_grid *grid = NULL;
    if (hejiim_grid_create_uniform(box, 32, 8, &grid) || hj_grid_distribute(grid))
        return 2;
    hj_team_patience = waiting ? 0.1 : 1e9;
    hj_grid_begin_call(grid);
    if (HJ_PETSC_STATUS(fail_on_last_rank(grid)) == HEJIIM_OK) {
        if (waiting)
            MPI_Barrier(grid->comm);
        hj_grid_begin_call(grid);
        hj_agree(grid->comm, HEJIIM_OK);
    }
    hejiim_grid_destroy(&grid);
    return 0;
}
