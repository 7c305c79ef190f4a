/* A problem's terms on the grid, with ghosts, and the nine-point weights that follow from them. */
#ifndef HJ_TERMS_H
#define HJ_TERMS_H

#include "jump/cuts.h"
#include "jump/forms.h"
#include "operator/nine_point.h"
#include "operator/problem.h"

typedef struct hj_terms {
    const hejiim_problem *problem;
    const hj_cuts *cuts;
    bool unsteady; /* else λ is left at 0 */

    hj_ghosted field[HEJIIM_TERM_SOURCE + 1];
    hj_nine_point *weights; /* by owned node; zero on the sides and in solids */

    bool sampled, stale[HEJIIM_TERM_SOURCE + 1]; /* stale: the nodes are newer than what follows */
    hj_ghosted first_order[2];                   /* c and d: the drift plus ∇β */
    hj_forms extension, gradient[2];
    double *column;
} hj_terms;

/* Not collective. Given the first three members, allocates the rest. */
hejiim_status hj_terms_create(hj_arena *arena, hj_terms *terms);

/* Not collective. A term at this rank's nodes of the medium; sets *changed if any value has. */
hejiim_status hj_terms_sample(hj_terms *terms, hejiim_term term, double t, double *field,
                              bool *changed);

/*
 * Collective. Brings everything to time t; says whether a coefficient has changed, and with it
 * the weights. Fails if a coefficient has a jump.
 */
hejiim_status hj_terms_update(hj_terms *terms, double t, bool *changed);

void hj_terms_free(hj_terms *terms);

/* Whether node (i, j) has the nine-point equation: it is neither on a side nor in a solid. */
static inline bool hj_has_equation(const hj_partition *partition, int i, int j)
{
    return !hj_is_on_side(partition->grid, i, j) &&
           !hj_region_is_solid(partition, hj_region_of(partition, i, j));
}

#endif
