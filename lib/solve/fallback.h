/*
 * The solver that takes over when the chosen one cannot finish: flexible GMRES, which has no
 * breakdown. A matrix with entries is preconditioned by its sparse LU factors, of which every rank
 * holds a copy. A shell keeps the chosen preconditioner, and GMRES is given room not to restart.
 */
#ifndef HJ_FALLBACK_H
#define HJ_FALLBACK_H

#include <petscksp.h>

/*
 * Collective. Makes it for the matrices of the chosen KSP, under that one's options prefix +
 * "fallback_". row_sizes is as in solve/residual.h. Gives null if the factors show the matrix to be
 * singular.
 */
PetscErrorCode hj_fallback_create(KSP chosen, Vec row_sizes, KSP *fallback);

#endif
