/* An interface problem's solution beside the exact one. */
#ifndef EXAMPLE_COMPARISON_H
#define EXAMPLE_COMPARISON_H

#include "example.h"

/* The caller fills u and regions, from the solver's getters. */
typedef struct comparison {
    const hejiim_grid *grid;
    size_t nodes;
    double *u;
    int *regions;
} comparison;

comparison comparison_begin(const hejiim_grid *grid);

/*
 * Returns the largest error and frees the arrays. Given the interface, which may be null, it also
 * writes the solution, the error and the level set for plotting.
 */
double comparison_end(comparison *result, double (*exact)(int region, double x, double y),
                      const hejiim_interface *shape);

#endif
