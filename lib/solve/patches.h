/*
 * The preconditioner for a moving body's part of the wall system, cheap enough to make at every
 * step. The wall is cut into overlapping patches, and each is solved exactly as if it were alone on
 * an endless uniform grid (restricted additive Schwarz). It is factored in single precision, but
 * applied in double: BiCGStab needs a map that is linear to round-off.
 */
#ifndef HJ_PATCHES_H
#define HJ_PATCHES_H

#include "solve/stokes.h"

#include <petscblaslapack.h>

/* Of σ M − ν L, and of L. They lie together so that one load fetches both. */
typedef union hj_response {
    float of[2];
    double both;
} hj_response;

/* The responses of the endless grid to a source of unit strength (value times area), by distance in
 * nodes along x and y. */
typedef struct hj_green {
    double sigma, nu;    /* that the table is for; σ may be more than the operator's */
    double cell;         /* its area */
    double on_source[2]; /* the weights of ζ's and ψ's sources in the row that sets ψ_b */
    HJ_LIST(hj_response) table;
} hj_green;

hejiim_status hj_green_update(hj_green *green, const hejiim_grid *grid,
                              const hj_stokes_operator *op);
void hj_green_release(hj_green *green);

typedef struct hj_patch {
    int first;      /* in the list of members */
    int own, size;  /* the rows it answers for, and those with the overlap */
    size_t factors; /* where its LU factors start */
} hj_patch;

typedef struct hj_patches {
    const hj_green *green;
    int row_count;
    HJ_LIST(hj_patch) list;
    HJ_LIST(int) members, order, slot;
    HJ_LIST(float) matrix;
    HJ_LIST(hj_response) responses;
    HJ_LIST(double) factors, work;
    HJ_LIST(int) source_i, source_j; /* the members of the patch being built */
    HJ_LIST(PetscBLASInt) pivots;
    HJ_LIST(double) level_sources; /* the sources that make up for a unit ψ_b */
    double level_circulation;      /* and their circulation */
} hj_patches;

/* For the rows of a body that floats. */
hejiim_status hj_patches_build(hj_patches *patches, const hj_green *green, const hj_rows *rows);
void hj_patches_apply(hj_patches *patches, const double *residual, double *unknowns);
void hj_patches_release(hj_patches *patches);

#endif
