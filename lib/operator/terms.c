#include "operator/terms.h"

#include "jump/one_sided.h"
#include "operator/smoothness.h"

#include <math.h>
#include <string.h>

enum { FIELDS = HEJIIM_TERM_SOURCE + 1 };

/*
 * The compact correction grows with the cell's Péclet number until it swamps the equation. In
 * random problems noise decayed with it capped at 40, and grew with it capped at 100.
 */
static const double most_peclet = 20;

hejiim_status hj_terms_create(hj_arena *arena, hj_terms *terms)
{
    const hejiim_grid *grid = terms->problem->grid;
    for (int term = 0; term < FIELDS; term++)
        HJ_TRY(hj_ghosted_create(arena, terms->cuts, &terms->field[term]));
    HJ_ALLOCATE(arena, terms->weights, hj_field_size(grid));
    HJ_ALLOCATE(arena, terms->column, grid->y.n);
    for (int axis = 0; axis < 2; axis++) {
        HJ_TRY(hj_ghosted_create(arena, terms->cuts, &terms->first_order[axis]));
        if (hj_problem_varies(terms->problem, HEJIIM_TERM_BETA))
            HJ_TRY(hj_one_sided_derivatives(terms->cuts->partition, axis, &terms->gradient[axis]));
    }
    return hj_one_sided_ghosts(terms->cuts, &terms->extension);
}

hejiim_status hj_terms_sample(hj_terms *terms, hejiim_term term, double t, double *field,
                              bool *changed)
{
    const hj_partition *partition = terms->cuts->partition;
    const hejiim_grid *grid = partition->grid;
    for (int i = grid->begin; i < grid->end; i++)
        for (int first = 0, end = 0; first < grid->y.n; first = end) {
            const int region = hj_region_of(partition, i, first);
            for (; hj_region_of(partition, i, end) == region; end++)
                terms->column[end] = grid->x.x[i];
            if (!hj_region_is_solid(partition, region))
                HJ_TRY(hj_problem_sample(terms->problem, region, term, t, end - first,
                                         terms->column + first, grid->y.x + first,
                                         field + hj_at(grid, i, first), changed));
        }
    return HEJIIM_OK;
}

static hejiim_status sample_all(hj_terms *terms, double t)
{
    for (hejiim_term term = 0; term < (hejiim_term)FIELDS; term++)
        if ((term != HEJIIM_TERM_LAMBDA || terms->unsteady) &&
            (!terms->sampled || hj_problem_varies(terms->problem, term))) {
            terms->stale[term] |= !terms->sampled; /* even if it is zero at every node */
            HJ_TRY(hj_terms_sample(terms, term, t, terms->field[term].nodes, &terms->stale[term]));
        }
    terms->sampled = true;
    return HEJIIM_OK;
}

/* Collective. What a change of a term is measured against, as hj_check_smooth() takes it. */
static hejiim_status find_size(const hj_terms *terms, hejiim_term term, double *size)
{
    const hejiim_grid *grid = terms->problem->grid;
    *size = 0;
    if (term == HEJIIM_TERM_BETA || term == HEJIIM_TERM_LAMBDA)
        return HEJIIM_OK;
    const bool drift = term != HEJIIM_TERM_KAPPA;
    const double *first = terms->field[drift ? HEJIIM_TERM_DRIFT_X : term].nodes;
    const double *second = terms->field[drift ? HEJIIM_TERM_DRIFT_Y : term].nodes;
    for (ptrdiff_t at = 0; at < hj_field_size(grid); at++)
        *size = PetscMax(*size, PetscMax(fabs(first[at]), fabs(second[at])));
    return hj_grid_reduce(grid, MPI_MAX, 1, size);
}

/* Collective. Fills a coefficient's halo, and fails if its function has a jump. */
static hejiim_status check_coefficient(const hj_terms *terms, hejiim_term term, double t)
{
    const hejiim_grid *grid = terms->problem->grid;
    double *values = terms->field[term].nodes, size;
    HJ_TRY(hj_field_exchange(grid, values));
    HJ_TRY(find_size(terms, term, &size));
    return hj_check_smooth(terms->problem, terms->cuts, term, t, values, size);
}

/* Applies forms that never change, assembling them and freeing their terms at first use. */
static hejiim_status apply(const hejiim_grid *grid, hj_forms *forms, const double *field,
                           double *values)
{
    if (!forms->matrix) {
        HJ_TRY(hj_forms_assemble(forms, grid, HEJIIM_OK));
        hj_forms_clear(forms);
    }
    return hj_forms_apply(forms, field, values);
}

static hejiim_status extend(hj_terms *terms, hj_ghosted field)
{
    HJ_TRY(apply(terms->problem->grid, &terms->extension, field.nodes, field.ghosts));
    return hj_field_exchange(terms->problem->grid, field.nodes);
}

static hejiim_status make_first_order(hj_terms *terms, int axis)
{
    const hejiim_grid *grid = terms->problem->grid;
    const double *drift = terms->field[HEJIIM_TERM_DRIFT_X + axis].nodes;
    double *sum = terms->first_order[axis].nodes;
    memset(sum, 0, hj_field_size(grid) * sizeof *sum);
    if (hj_problem_varies(terms->problem, HEJIIM_TERM_BETA))
        HJ_TRY(apply(grid, &terms->gradient[axis], terms->field[HEJIIM_TERM_BETA].nodes, sum));
    for (ptrdiff_t at = 0; at < hj_field_size(grid); at++)
        sum[at] += drift[at];
    return extend(terms, terms->first_order[axis]);
}

static void make_weights(hj_terms *terms, int i, int j)
{
    const hejiim_grid *grid = terms->problem->grid;
    const ptrdiff_t at = hj_at(grid, i, j);
    hj_block_samples samples;
    hj_ghosted_block(terms->cuts, terms->field[HEJIIM_TERM_BETA], at, samples.beta);
    hj_ghosted_block(terms->cuts, terms->first_order[0], at, samples.c);
    hj_ghosted_block(terms->cuts, terms->first_order[1], at, samples.d);
    hj_ghosted_block(terms->cuts, terms->field[HEJIIM_TERM_KAPPA], at, samples.kappa);
    hj_nine_point_capped(&grid->x, &grid->y, i, j, &samples, most_peclet, &terms->weights[at]);
}

static hejiim_status make_operator(hj_terms *terms)
{
    const hejiim_grid *grid = terms->problem->grid;
    HJ_TRY(extend(terms, terms->field[HEJIIM_TERM_BETA]));
    HJ_TRY(extend(terms, terms->field[HEJIIM_TERM_KAPPA]));
    HJ_TRY(extend(terms, terms->field[HEJIIM_TERM_LAMBDA]));
    HJ_TRY(make_first_order(terms, 0));
    HJ_TRY(make_first_order(terms, 1));
    for (int i = grid->begin; i < grid->end; i++)
        for (int j = 0; j < grid->y.n; j++)
            if (hj_has_equation(terms->cuts->partition, i, j))
                make_weights(terms, i, j);
    return HEJIIM_OK;
}

hejiim_status hj_terms_update(hj_terms *terms, double t, bool *changed)
{
    const hejiim_grid *grid = terms->problem->grid;
    double stale[FIELDS];
    HJ_TRY(hj_agree(grid->comm, sample_all(terms, t)));
    for (int term = 0; term < FIELDS; term++)
        stale[term] = terms->stale[term];
    HJ_TRY(hj_grid_reduce(grid, MPI_MAX, FIELDS, stale));
    *changed = false;
    for (hejiim_term term = 0; term < HEJIIM_TERM_SOURCE; term++)
        if (stale[term] > 0) {
            HJ_TRY(check_coefficient(terms, term, t));
            *changed = true;
        }
    if (*changed)
        HJ_TRY(make_operator(terms));
    if (stale[HEJIIM_TERM_SOURCE] > 0)
        HJ_TRY(extend(terms, terms->field[HEJIIM_TERM_SOURCE]));
    memset(terms->stale, 0, sizeof terms->stale);
    return HEJIIM_OK;
}

void hj_terms_free(hj_terms *terms)
{
    hj_forms_free(&terms->extension);
    hj_forms_free(&terms->gradient[0]);
    hj_forms_free(&terms->gradient[1]);
}
