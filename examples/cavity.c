/* The lid-driven cavity: a unit square whose top slides to the right at unit speed. */
#include "simulation.h"

#include <stdlib.h>
#include <string.h>

/* The bottom of the quadratic through the lowest node of a uniform grid and its neighbours. */
static double least_value(const double *field, int nx, int ny)
{
    const double *p = &field[ny + 1];
    for (int i = 1; i < nx - 1; i++)
        for (int j = 1; j < ny - 1; j++)
            if (field[(size_t)i * ny + j] < *p)
                p = &field[(size_t)i * ny + j];
    const double x = (p[ny] - p[-ny]) / 2, xx = p[ny] - 2 * *p + p[-ny];
    const double y = (p[1] - p[-1]) / 2, yy = p[1] - 2 * *p + p[-1];
    const double xy = (p[ny + 1] - p[ny - 1] - p[1 - ny] + p[-1 - ny]) / 4;
    const double determinant = xx * yy - xy * xy;
    return determinant > 0 ? *p - (yy * x * x - 2 * xy * x * y + xx * y * y) / (2 * determinant)
                           : *p;
}

int main(int argc, char **argv)
{
    const double square[4] = {0, 1, 0, 1};
    simulation s = simulation_defaults();
    memcpy(s.box, square, sizeof square);
    memcpy(s.view, square, sizeof square);
    s.re = 1000;
    s.cells = 128;
    s.steady = true;
    simulation_start(&s, argc, argv, "cavity",
                     "The lid-driven cavity, whose side is the diameter. Steady unless --t-end is "
                     "given.",
                     NULL);

    simulation_create_flow(&s, NULL, NULL);
    for (hejiim_side side = HEJIIM_LEFT; side <= HEJIIM_TOP; side++)
        TRY(hejiim_flow_set_side(s.flow, side, HEJIIM_NO_SLIP_WALL));
    TRY(hejiim_flow_set_side_velocity(s.flow, HEJIIM_TOP, s.speed, 0));

    simulation_run(&s);

    int nx, ny;
    TRY(hejiim_grid_get_size(s.grid, &nx, &ny));
    double *psi = simulation_get_field(&s, HEJIIM_FIELD_PSI);
    example_result("psi_min", least_value(psi, nx, ny));
    free(psi);
    simulation_end(&s);
    return 0;
}
