/*
 * Transforms of whole fields to and from the modes of the y axis. Fields are shared out by columns,
 * but a spectrum by modes: each rank holds its own modes for every column, at
 * spectrum[i * stride + mode].
 */
#ifndef HJ_MODES_H
#define HJ_MODES_H

#include "grid/field.h"
#include "solve/basis.h"

typedef struct hj_modes {
    const hejiim_grid *grid;
    const hj_basis *basis;
    int first, count; /* this rank's modes */
    int stride;       /* count, padded with modes that stay zero */
    double *eigenvalue;
    double *value;  /* V: value[j * stride + mode]; zero on the bottom and top rows */
    double *source; /* (By V)⁻¹, laid out alike: the spectrum of a unit source on row j */

    hj_arena arena;
    double *slab; /* under MPI: all modes of this rank's columns */
    MPI_Datatype *slab_types, *spectrum_types;
    MPI_Request *requests;
} hj_modes;

/* Fills a zeroed struct, which the basis must outlive. Release it even after a failure. */
hejiim_status hj_modes_create(const hejiim_grid *grid, const hj_basis *basis, hj_modes *modes);
void hj_modes_release(hj_modes *modes);

/* Collective. Forward applies (By V)⁻¹ and backward V; neither touches the bottom and top rows. */
hejiim_status hj_modes_forward(hj_modes *modes, const double *field, double *spectrum);
hejiim_status hj_modes_backward(hj_modes *modes, double *spectrum, double *field);

#endif
