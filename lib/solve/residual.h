/*
 * Whether an answer satisfies its system. A Krylov method's word is not enough: it sees a residual
 * through the preconditioner, which may be nearly singular, and updates it without looking back.
 */
#ifndef HJ_RESIDUAL_H
#define HJ_RESIDUAL_H

#include <petscmat.h>
#include <stdbool.h>

/* A system is as good as singular if rounding its entries could change its answer by this share. */
#define HJ_MOST_UNCERTAINTY 1e-3

/* Starts zeroed. */
typedef struct hj_residual {
    Mat matrix;    /* not owned */
    Vec row_sizes; /* the size of each row's largest entry; null for a shell, which has none */
    Vec work;
} hj_residual;

/* Collective. Takes a matrix, or new entries of the same one. */
PetscErrorCode hj_residual_update(hj_residual *residual, Mat matrix);

/* Collective. Whether the true residual is as small as a solve to this tolerance should leave. */
PetscErrorCode hj_residual_check(hj_residual *residual, Vec rhs, Vec solution, double tolerance,
                                 bool *holds);

/* Collective. Makes it ready for another matrix. */
PetscErrorCode hj_residual_free(hj_residual *residual);

#endif
