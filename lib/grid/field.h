/*
 * A field is this rank's columns of nodal values, with HJ_HALO more columns on each side (zeros
 * beyond the box). It is held as a pointer to the first owned node, so it can back a PETSc Vec.
 */
#ifndef HJ_FIELD_H
#define HJ_FIELD_H

#include "grid/grid.h"

#include <petscvec.h>

/* The index in a field of node (i, j), for i within HJ_HALO of this rank's columns. */
static inline ptrdiff_t hj_at(const hejiim_grid *grid, int i, int j)
{
    return (ptrdiff_t)(i - grid->begin) * grid->y.n + j;
}

/* The number of nodes this rank owns. */
static inline ptrdiff_t hj_field_size(const hejiim_grid *grid)
{
    return hj_at(grid, grid->end, 0);
}

/* A field of zeros that lives as long as the arena. Not collective. */
hejiim_status hj_field_create(const hejiim_grid *grid, hj_arena *arena, double **field);

/* Collective. Refreshes the halo from the neighbouring ranks. */
hejiim_status hj_field_exchange(const hejiim_grid *grid, double *field);

/* Collective. Copies the whole field, x.n * y.n values, to every rank. */
hejiim_status hj_field_gather(const hejiim_grid *grid, const double *field, double *whole);

/* Collective. A Vec that shares the owned values; the caller destroys it. */
hejiim_status hj_field_as_vec(const hejiim_grid *grid, double *field, Vec *vec);

#endif
