/** @file
 * The Cartesian grid.
 *
 * A rectangle is an array {x0, x1, y0, y1}, in the order of hejiim_side. A field is an array with y
 * running fastest: node (i, j) is at index i * ny + j. Under MPI each rank owns a run of whole
 * columns i.
 */
#ifndef HEJIIM_GRID_H
#define HEJIIM_GRID_H

#include <hejiim/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A grid of nodes that covers a box, sides included. */
typedef struct hejiim_grid hejiim_grid;

/** A side of the box. */
typedef enum hejiim_side {
    HEJIIM_LEFT = 0,   /**< x = x0. */
    HEJIIM_RIGHT = 1,  /**< x = x1. */
    HEJIIM_BOTTOM = 2, /**< y = y0. */
    HEJIIM_TOP = 3     /**< y = y1. */
} hejiim_side;

/** Divides the box evenly, into 8 to 100000 cells each way and at most 1e9 nodes. */
HEJIIM_API hejiim_status hejiim_grid_create_uniform(const double box[4], int cells_x, int cells_y,
                                                    hejiim_grid **grid);

/**
 * Makes a grid with spacings h in x and l in y over the rectangle fine, stretched smoothly from
 * there to the sides of the box. Bodies may be anywhere in fine: the even spacing goes on for
 * twelve cells around it. Where that leaves little room to stretch, it goes on to the side, and an
 * axis that is even from side to side takes the largest spacing that fits and is not above the one
 * asked.
 *
 * stretch holds a rate for each side, in 1/length: at a distance d from the even part the spacing
 * is about 1 + rate * d times the finest. Null means 4 / (the shorter edge of fine) on every side.
 * The limits on size are those of hejiim_grid_create_uniform().
 */
HEJIIM_API hejiim_status hejiim_grid_create_stretched(const double box[4], const double fine[4],
                                                      double h, double l, const double stretch[4],
                                                      hejiim_grid **grid);

/** Releases the handle and clears it. Accepts null. Collective once a solver has used the grid. */
HEJIIM_API void hejiim_grid_destroy(hejiim_grid **grid);

/** The number of nodes along x and along y. Either output may be null. */
HEJIIM_API hejiim_status hejiim_grid_get_size(const hejiim_grid *grid, int *nx, int *ny);

/**
 * The nodes' nx abscissae and ny ordinates, ascending. The grid owns both arrays for as long as it
 * lives. Either output may be null.
 */
HEJIIM_API hejiim_status hejiim_grid_get_coordinates(const hejiim_grid *grid, const double **x,
                                                     const double **y);

/** The spacings in x and y of the grid's uniform part. Either output may be null. */
HEJIIM_API hejiim_status hejiim_grid_get_spacing(const hejiim_grid *grid, double *h, double *l);

/**
 * This process's rank and the number of ranks: 0 and 1 in a serial run. Either output may be null.
 * Collective: like the creation of a solver, it starts MPI and PETSc if the host has not, and
 * spreads the grid over its communicator, which fails unless each rank gets four columns.
 */
HEJIIM_API hejiim_status hejiim_grid_get_rank(hejiim_grid *grid, int *rank, int *ranks);

/** The count columns from first that this rank owns. Collective, as hejiim_grid_get_rank(). */
HEJIIM_API hejiim_status hejiim_grid_get_columns(hejiim_grid *grid, int *first, int *count);

#ifdef __cplusplus
}
#endif

#endif
