/* What the statement of an interface problem holds. */
#ifndef HJ_PROBLEM_H
#define HJ_PROBLEM_H

#include <hejiim/problem.h>

#include "jump/partition.h"

enum { HJ_TERMS = HEJIIM_TERM_INITIAL + 1 };

/* One term in one region: the function, or the constant if that is null. */
typedef struct hj_term_rule {
    double constant;
    hejiim_scalar_fn function;
    void *context;
} hj_term_rule;

typedef struct hj_material {
    hj_term_rule rule[HJ_TERMS];
} hj_material;

struct hejiim_problem {
    hejiim_grid *grid;
    HJ_LIST(hj_border) borders; /* both by region */
    HJ_LIST(hj_material) materials;
    hj_material next; /* of a region yet to be added */
    hj_edge_condition sides[4];
};

hejiim_status hj_problem_copy(const hejiim_problem *model, hejiim_problem **copy);

/* Fails unless the number is a region's or HEJIIM_ANY_REGION. */
hejiim_status hj_problem_check_region(const hejiim_problem *problem, int region);

/* A term as messages name it. */
const char *hj_term_name(hejiim_term term);

/* Whether a term is a function in any region. */
bool hj_problem_varies(const hejiim_problem *problem, hejiim_term term);

/* Checked values of a region's term. Sets *changed if they differ from what values held. */
hejiim_status hj_problem_sample(const hejiim_problem *problem, int region, hejiim_term term,
                                double t, int count, const double *x, const double *y,
                                double *values, bool *changed);

#endif
