/*
 * The direct solver of a Stokes problem's regular equations on the whole box, bodies ignored, with
 * the data alone on the bottom and top. Each mode in y leaves a block tridiagonal system in x. It
 * is eliminated from both ends towards one column, the twist, so that sources and values within a
 * window of columns around the twist need no work outside the window.
 *
 * A solve is hj_box_begin(), any number of looks into the window, then hj_box_finish().
 */
#ifndef HJ_BOX_H
#define HJ_BOX_H

#include "solve/modes.h"
#include "solve/stokes.h"

typedef struct hj_spectra {
    double *zeta, *psi;
} hj_spectra;

typedef struct hj_box {
    hj_modes modes;
    hj_stokes_operator op;
    int twist;       /* 0 until the first factorisation */
    int first, last; /* the window's columns */
    hj_column_weights *columns;
    /* A 2 × 2 matrix for each mode of each column, stored as four rows of modes: */
    double *pivot;  /* the inverse of the eliminated diagonal block */
    double *onward; /* the column's dependence on the next one towards the twist */
    double *beyond; /* per end: column 1's dependence on column 3 */
    double *rule;   /* per end and depth: the side's dependence on that column */
    double *ends;   /* per bottom or top, and depth: an outlet's dependence on the pair there */
    hj_spectra whole, window;
    double *end_lines; /* work, for the data on the left and right */
} hj_box;

/* Fills a zeroed struct. Release it even after a failure. */
hejiim_status hj_box_create(const hejiim_grid *grid, const hj_basis *basis, hj_box *box);
void hj_box_release(hj_box *box);

/* Sets the operator and a window that covers the given columns; refactors only if it must. */
void hj_box_prepare(hj_box *box, const hj_stokes_operator *op, int first, int last);

/* Collective. Takes in the right side; the window then holds the solution without sources. */
hejiim_status hj_box_begin(hj_box *box, const double *b, const double *const data[4]);

/* Empties the window, to take sources on inner nodes or values on the bottom and top. */
void hj_box_clear(hj_box *box);
void hj_box_add(hj_box *box, hj_node node, double zeta, double psi);

/* Replaces the window's sources by the response to them alone. */
void hj_box_respond(hj_box *box);

/* This rank's share of the pair at the chosen nodes, in the window; zero on the bottom and top. */
void hj_box_sample(const hj_box *box, int count, const int *chosen, const hj_node *nodes,
                   double *values);

/* Collective. Solves with the window's sources added, for all but the bottom and top rows. */
hejiim_status hj_box_finish(hj_box *box, double *zeta, double *psi);

#endif
