/*
 * A problem laid on its grid, as the linear system of one implicit stage:
 *
 *     M λ rate (u − past) = L u − M f,   or with the trapezoidal rule   = L (u + past) − 2 M f,
 *
 * where L and M are the nine-point stiffness and mass. A steady problem has rate 0.
 */
#ifndef HJ_EQUATIONS_H
#define HJ_EQUATIONS_H

#include "operator/upwind.h"

typedef struct hj_stage {
    double t;       /* when u holds, with the conditions on interfaces and sides */
    double t_terms; /* when the coefficients and the source are taken */
    double rate;
    bool trapezoidal;
    hj_ghosted past; /* null if rate is 0 */
    double t_past;   /* when that holds, if the stage is trapezoidal */
} hj_stage;

typedef struct hj_equations {
    hj_arena arena;
    hejiim_problem *problem; /* a copy */
    hejiim_grid *grid;
    hj_partition partition;
    hj_cuts cuts;
    hj_corrections corrections;
    hj_terms terms;
    hj_box_rows box;
    hj_upwind upwind;

    /* The system. Nodes on the sides and in solids have rows too, with a diagonal of 1. */
    hj_forms rows;
    Vec right_side;
    long assemblies;

    bool any_held;       /* some side or wall of the medium is Dirichlet */
    bool any_given;      /* some interface has given jumps */
    double t;            /* of the latest conditions */
    bool stale;          /* the matrix is older than the coefficients */
    double rate;         /* in the matrix */
    double contrast;     /* the largest β over the smallest */
    double *scale;       /* of each row */
    double *past_ghosts; /* as the mass reads them */
    hj_ghosted load;     /* what the mass multiplies on the right side */
} hj_equations;

/* Collective. Starts from a zeroed struct, which must not move, and must be freed even on failure.
 */
hejiim_status hj_equations_create(const hejiim_problem *problem, bool unsteady,
                                  hj_equations *equations);

/* Collective. Brings the conditions on interfaces and sides to time t. */
hejiim_status hj_equations_set_conditions(hj_equations *equations, double t);

/* Collective. Makes the stage's right side, and its matrix unless that is unchanged. */
hejiim_status hj_equations_build(hj_equations *equations, const hj_stage *stage);

void hj_equations_free(hj_equations *equations);

#endif
