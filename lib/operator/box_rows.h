/*
 * The conditions on the sides of the box. Each gives a side's node in terms of the nodes behind it,
 * u = form + offset, which the stencils beside the side take in its place: incomplete factors of
 * the one-sided differences themselves are unstable. Nothing here is collective.
 */
#ifndef HJ_BOX_ROWS_H
#define HJ_BOX_ROWS_H

#include "jump/forms.h"
#include "operator/problem.h"

typedef struct hj_box_rows {
    const hejiim_problem *problem;
    const hj_partition *partition;
    int region;     /* of every side, since interfaces stay within the box */
    int first, end; /* the columns whose nodes on the sides this rank may need */
    struct {
        hj_curve_points points; /* none if the sides lie in a solid */
        double *beta, *data;
        double *share; /* of the plain difference in the slope, at every node of the whole side */
    } side[4];
} hj_box_rows;

/* Given the first two members, sets the rest. Fails if an interface is too near a flux side. */
hejiim_status hj_box_rows_create(hj_arena *arena, hj_box_rows *rows);

/* Brings β and the data to time t; sets *changed if the forms have. */
hejiim_status hj_box_rows_update(hj_box_rows *rows, double t, bool *changed);

/* Whether a Dirichlet side holds node (i, j). */
bool hj_box_rows_fix(const hj_box_rows *rows, int i, int j);

/* Adds weight times the form of node (i, j). A node that is not on a side is its own form. */
hejiim_status hj_box_rows_add(const hj_box_rows *rows, int i, int j, double weight,
                              hj_forms *forms);

/* The offset of node (i, j); 0 if it is not on a side. */
double hj_box_rows_offset(const hj_box_rows *rows, int i, int j);

#endif
