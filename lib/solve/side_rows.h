/*
 * The rules on the bottom and top, as equations of the separable solver's wall system. The box
 * takes the data there, so the unknown at a node is what its rule adds to the data.
 */
#ifndef HJ_SIDE_ROWS_H
#define HJ_SIDE_ROWS_H

#include "solve/stokes.h"

typedef struct hj_side_rows {
    hj_rows rows;       /* an outlet's hold their own node alone */
    HJ_LIST(int) place; /* of each node's first unknown, on the bottom and then the top; or −1 */
    int outlet_nodes;   /* where an outlet's lines start among the rows' nodes; or −1 */
    HJ_LIST(double) lines, pairs;
} hj_side_rows;

/* Makes the rows for an operator. The struct starts zeroed. */
hejiim_status hj_side_rows_list(hj_side_rows *sides, const hejiim_grid *grid,
                                const hj_stokes_operator *op);
void hj_side_rows_release(hj_side_rows *sides);

void hj_side_rows_set_rhs(hj_side_rows *sides, const hejiim_grid *grid,
                          const hj_stokes_problem *problem);

/* Sets the pairs at those of the rows' nodes that lie on the bottom or top: to the unknowns there,
 * or without any to the data. */
void hj_side_rows_fill(const hj_side_rows *sides, const hejiim_grid *grid,
                       const hj_stokes_problem *problem, const double *unknowns, double *values);

/* Applies the rules to a pair of values for each of the rows' nodes. */
void hj_side_rows_apply(const hj_side_rows *sides, const hejiim_grid *grid,
                        const hj_stokes_operator *op, const double *values, double *out);

/* Writes the data plus the unknowns to this rank's part of the fields' bottom and top. */
void hj_side_rows_store(const hj_side_rows *sides, const hejiim_grid *grid,
                        const hj_stokes_problem *problem, const double *unknowns,
                        double *const fields[2]);

#endif
