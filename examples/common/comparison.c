#include "comparison.h"

#include <math.h>
#include <stdlib.h>

comparison comparison_begin(const hejiim_grid *grid)
{
    int nx, ny;
    TRY(hejiim_grid_get_size(grid, &nx, &ny));
    const size_t nodes = (size_t)nx * ny;
    return (comparison){grid, nodes, example_allocate(nodes, sizeof(double)),
                        example_allocate(nodes, sizeof(int))};
}

double comparison_end(comparison *result, double (*exact)(int region, double x, double y),
                      const hejiim_interface *shape)
{
    const double *x, *y;
    double *field = example_allocate(result->nodes, sizeof *field), largest = 0;
    int ny;
    TRY(hejiim_grid_get_size(result->grid, NULL, &ny));
    TRY(hejiim_grid_get_coordinates(result->grid, &x, &y));
    for (size_t k = 0; k < result->nodes; k++) {
        field[k] = result->u[k] - exact(result->regions[k], x[k / ny], y[k % ny]);
        largest = fmax(largest, fabs(field[k]));
    }
    if (shape) {
        example_write_field(result->grid, "solution", result->u);
        example_write_field(result->grid, "error", field);
        for (size_t k = 0; k < result->nodes; k++)
            TRY(hejiim_interface_find_nearest(shape, x[k / ny], y[k % ny], &field[k], NULL, NULL));
        example_write_field(result->grid, "level_set", field);
    }
    free(field);
    free(result->u);
    free(result->regions);
    return largest;
}
