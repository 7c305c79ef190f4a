/*
 * The modes of one axis: the eigenvectors V of its compact second difference, A V = B V Λ on the
 * inner nodes, and the transforms between lines of nodal values and lines of amplitudes.
 */
#ifndef HJ_BASIS_H
#define HJ_BASIS_H

#include "grid/grid.h"

/* The dense eigenproblem costs the cube of this. */
enum { HJ_MOST_MODES = 8192 };

/* On an axis that is symmetric, even and odd modes transform apart, at half the cost. */
typedef struct hj_parity {
    int size, first; /* its modes, among all */
    double sign;     /* of the mirror image; 0 when the axis is not symmetric */
    double *forward, *backward;
} hj_parity;

typedef struct hj_basis {
    const hj_axis *axis;
    int count; /* of modes, and of inner nodes */
    double *eigenvalue;
    double (*stiffness)[3], (*mass)[3]; /* A and B, by node */
    hj_parity parities[2];
    double *folded;
} hj_basis;

/*
 * Collective. Fills a zeroed struct, for an axis of the grid with at most HJ_MOST_MODES inner
 * nodes. The order and the signs of the modes depend on the processor's LAPACK kernels, so one rank
 * finds them for all.
 */
hejiim_status hj_basis_create(const hejiim_grid *grid, const hj_axis *axis, hj_arena *arena,
                              hj_basis *basis);

/* The entries for inner node j of V, and of (B V)⁻¹: the amplitude of a unit source there. */
double hj_basis_value(const hj_basis *basis, int j, int mode);
double hj_basis_source(const hj_basis *basis, int j, int mode);

/*
 * Forward applies (B V)⁻¹ and backward V. The lines of nodal values follow one another, and their
 * two end nodes are neither read nor written. The lines of amplitudes are `stride` apart.
 */
void hj_basis_forward(const hj_basis *basis, int lines, const double *values, double *amplitudes,
                      int stride);
void hj_basis_backward(const hj_basis *basis, int lines, const double *amplitudes, int stride,
                       double *values);

/* Applies V⁻¹, which gives the amplitudes of the inner nodes' values. `work` is as large as those.
 */
void hj_basis_analyse(const hj_basis *basis, int lines, const double *values, double *work,
                      double *amplitudes, int stride);

#endif
