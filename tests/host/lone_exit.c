/* One rank of a host that never heard of MPI gives up while the others go on. None may hang. */
#include <hejiim/hejiim.h>

#include <stdio.h>

int main(void)
{
    const double box[4] = {0, 1, 0, 1};
    /* One rank cannot destroy these alone, and as statics they are no leak. */
    static hejiim_grid *grid;
    static hejiim_flow *flow;
    int rank = 0;
    hejiim_grid_create_uniform(box, 32, 8, &grid);
    hejiim_grid_get_rank(grid, &rank, NULL);
    if (rank == 1) {
        puts("giving up");
        return 3;
    }
    hejiim_flow_create(grid, 1, &flow);
    hejiim_flow_step(flow);
    return 0;
}
