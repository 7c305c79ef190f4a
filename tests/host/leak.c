/* Loses one object, ours or PETSc's, to show that the suppressions for MPI hide neither. */
#include <hejiim/petsc.h>

#include <string.h>

int main(int argc, char **argv)
{
    const double box[4] = {0, 1, 0, 1};
    const char *lost = argc > 1 ? argv[1] : "";
    /* Several, since a stale register may keep the last in sight. */
    for (int k = 0; k < 4; k++) {
        hejiim_grid *grid;
        Vec vector;
        hejiim_grid_create_uniform(box, 8, 8, &grid);
        if (strcmp(lost, "grid") == 0)
            continue;
        hejiim_grid_get_rank(grid, NULL, NULL);
        hejiim_grid_destroy(&grid);
        VecCreateSeq(PETSC_COMM_SELF, 8, &vector);
        if (strcmp(lost, "vector") != 0)
            VecDestroy(&vector);
    }
    return 0;
}
