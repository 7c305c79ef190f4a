/* Linear forms in the nodal values: built term by term, then applied as the rows of a Mat. */
#ifndef HJ_FORMS_H
#define HJ_FORMS_H

#include "grid/field.h"

#include <petscmat.h>

/* This rank's forms, whose terms may name any rank's nodes and may repeat. Starts zeroed. */
typedef struct hj_forms {
    HJ_LIST(PetscInt) nodes;
    HJ_LIST(double) weights;
    HJ_LIST(int) ends; /* of each form's terms */
    Mat matrix;
    Vec input, output;
    int epoch; /* of the PETSc that made those three */
} hj_forms;

static inline int hj_node_number(const hejiim_grid *grid, int i, int j)
{
    return i * grid->y.n + j;
}

/* Adds a term to the form being built. */
static inline hejiim_status hj_forms_add(hj_forms *forms, int node, double weight)
{
    HJ_APPEND(forms->nodes, node);
    HJ_APPEND(forms->weights, weight);
    return HEJIIM_OK;
}

/* Gives an empty set room for a guess at its terms, to save growing. */
hejiim_status hj_forms_reserve(hj_forms *forms, ptrdiff_t terms);

/* Adds a multiple of a finished form of another set. */
hejiim_status hj_forms_add_multiple(hj_forms *forms, const hj_forms *others, int form,
                                    double factor);

/*
 * If the weights of the form being built have this sum but for round-off, moves them by round-off
 * so that they have it to their last digit, in whatever order they are added.
 */
void hj_forms_settle_sum(hj_forms *forms, double sum);

/* Finishes the form being built. */
static inline hejiim_status hj_forms_end(hj_forms *forms)
{
    HJ_APPEND(forms->ends, forms->nodes.count);
    return HEJIIM_OK;
}

/* Forgets the terms and frees their memory. The matrix stays. */
void hj_forms_clear(hj_forms *forms);

/*
 * Collective. Fills the matrix from the terms, whose building ended with the given status on this
 * rank. Each time after the first they must name the same nodes.
 */
hejiim_status hj_forms_assemble(hj_forms *forms, const hejiim_grid *grid, hejiim_status built);

/* The same for forms in other unknowns than the grid's, of which this rank has `owned`. */
hejiim_status hj_forms_assemble_over(hj_forms *forms, MPI_Comm comm, int owned,
                                     hejiim_status built);

/* Collective. The value of each assembled form for a field. */
hejiim_status hj_forms_apply(const hj_forms *forms, const double *field, double *values);

void hj_forms_free(hj_forms *forms);

#endif
