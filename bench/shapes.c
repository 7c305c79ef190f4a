/* The cost of the two searches that a moving body makes at every step, for each kind of shape. */
#include "geometry/shape.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { KINDS = 6, CELLS = 56, SIDE = 3 * CELLS, BAND = 9, REPEATS = 50, TABLED = 100 };

static const char *const names[KINDS] = {"circle",    "ellipse", "cactus",
                                         "rectangle", "naca",    "curve"};

static hejiim_status make_shapes(hejiim_interface *shapes[KINDS])
{
    double x[TABLED], y[TABLED];
    HJ_TRY(hejiim_interface_create_circle(0, 0, 0.5, &shapes[0]));
    HJ_TRY(hejiim_interface_create_ellipse(0, 0, 0.5, 0.25, 0.3, &shapes[1]));
    HJ_TRY(hejiim_interface_create_cactus(0, 0, 0.5, 0.05, 24, &shapes[2]));
    HJ_TRY(hejiim_interface_create_rectangle(0, 0, 1, 1, &shapes[3]));
    HJ_TRY(hejiim_interface_create_naca("0012", &shapes[4]));
    HJ_TRY(hejiim_interface_sample_loop(shapes[4], 0, TABLED, x, y, NULL, NULL));
    return hejiim_interface_create_curve(TABLED, x, y, NULL, &shapes[5]);
}

/* The nodes of a grid that lie within some cells of the curve. */
static int nodes_near(const hejiim_interface *shape, double cells, hj_point *nodes)
{
    int count = 0;
    for (int j = 0; j < SIDE; j++)
        for (int i = 0; i < SIDE; i++) {
            hj_foot foot;
            nodes[count] = (hj_point){(i + 0.17) / CELLS - 1.5, (j + 0.11) / CELLS - 1.5};
            hj_shape_nearest(shape, nodes[count], &foot);
            count += fabs(foot.distance) < cells / CELLS;
        }
    return count;
}

static double nanoseconds_per_search(const hejiim_interface *shape, bool crossing)
{
    static hj_point nodes[SIDE * SIDE];
    const hj_point links[4] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    const int count = nodes_near(shape, crossing ? 1 : BAND, nodes);
    const clock_t start = clock();
    for (int repeat = 0; repeat < REPEATS; repeat++)
        for (int k = 0; k < count; k++) {
            hj_foot foot;
            if (crossing)
                hj_shape_cross(shape, nodes[k],
                               hj_point_step(nodes[k], 1.0 / CELLS, links[(k + repeat) % 4]),
                               &foot);
            else
                hj_shape_nearest(shape, nodes[k], &foot);
        }
    return 1e9 * (double)(clock() - start) / CLOCKS_PER_SEC / REPEATS / count;
}

int main(void)
{
    hejiim_interface *shapes[KINDS];
    if (make_shapes(shapes) != HEJIIM_OK) {
        fprintf(stderr, "%s\n", hejiim_error_message());
        return EXIT_FAILURE;
    }
    printf("%-10s %10s %10s\n", "shape", "nearest_ns", "cross_ns");
    for (int k = 0; k < KINDS; k++) {
        printf("%-10s %10.0f %10.0f\n", names[k], nanoseconds_per_search(shapes[k], false),
               nanoseconds_per_search(shapes[k], true));
        hejiim_interface_destroy(&shapes[k]);
    }
    return EXIT_SUCCESS;
}
