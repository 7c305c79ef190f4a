#include "operator/upwind.h"

#include "base/machine.h"
#include "numerics/bernoulli.h"

#include <math.h>

/*
 * The share rises from 0 to 1 between these cell Péclet numbers. Without it, noise decayed in all
 * of 70 random problems at 10, and grew in a sixth of them at 14.
 */
static const double first_peclet = 6, last_peclet = 12;

static double share_at(double peclet)
{
    return hj_ramp((peclet - first_peclet) / (last_peclet - first_peclet));
}

/* The drift along an axis across the cell of node (i, j), over β; 0 in a solid. */
static double peclet_along(const hj_terms *terms, int axis, int i, int j)
{
    const hejiim_grid *grid = terms->problem->grid;
    const ptrdiff_t at = hj_at(grid, i, j);
    const double beta = terms->field[HEJIIM_TERM_BETA].nodes[at];
    const double drift = terms->field[HEJIIM_TERM_DRIFT_X + axis].nodes[at];
    return beta > 0 ? fabs(drift) * (axis ? grid->y.metric[j] : grid->x.metric[i]) / beta : 0;
}

static hejiim_status measure(hj_upwind *self, const hj_terms *terms)
{
    const hejiim_grid *grid = terms->problem->grid;
    self->largest = 0;
    for (int i = grid->begin; i < grid->end; i++)
        for (int j = 0; j < grid->y.n; j++) {
            const double peclet = hj_point_length(
                (hj_point){peclet_along(terms, 0, i, j), peclet_along(terms, 1, i, j)});
            self->peclet[hj_at(grid, i, j)] = peclet;
            self->largest = hj_max(self->largest, peclet);
        }
    return hj_grid_reduce(grid, MPI_MAX, 1, &self->largest);
}

/* Both sides of an interface count, since each side's ghosts are fitted to both. */
static double share_around(const hj_upwind *self, const hejiim_grid *grid, int i, int j)
{
    double largest = 0;
    for (int a = i - 1; a <= i + 1; a++)
        for (int b = PetscMax(j - 1, 0); b <= PetscMin(j + 1, grid->y.n - 1); b++)
            largest = hj_max(largest, self->peclet[hj_at(grid, a, b)]);
    return share_at(largest);
}

/* The drift at a node along a direction, over β. */
static double drift_rate(const hj_terms *terms, int i, int j, hj_point direction)
{
    const ptrdiff_t at = hj_at(terms->problem->grid, i, j);
    const double beta = terms->field[HEJIIM_TERM_BETA].nodes[at];
    const hj_point drift = {terms->field[HEJIIM_TERM_DRIFT_X].nodes[at],
                            terms->field[HEJIIM_TERM_DRIFT_Y].nodes[at]};
    return beta > 0 ? hj_point_dot(drift, direction) / beta : 0;
}

static void share_cuts(const hj_upwind *self, const hj_terms *terms, hj_corrections *corrections)
{
    for (int k = 0; k < terms->cuts->list.count; k++) {
        const hj_cut *cut = &terms->cuts->list.at[k];
        const hj_point across = hj_point_times(cut->normal, cut->from_inside ? 1 : -1);
        corrections->drifts[k] =
            (hj_cut_drift){share_around(self, terms->problem->grid, cut->i, cut->j),
                           drift_rate(terms, cut->i, cut->j, across),
                           drift_rate(terms, cut->far_i, cut->far_j, across)};
    }
}

/* Only drift through a side counts: one along it leaves the difference across it sound. */
static hejiim_status share_sides(const hj_terms *terms, hj_box_rows *box)
{
    const hejiim_grid *grid = terms->problem->grid;
    for (hejiim_side side = HEJIIM_LEFT; side <= HEJIIM_TOP; side++) {
        const int axis = side >= HEJIIM_BOTTOM, count = axis ? grid->x.n : grid->y.n;
        const int line = side % 2 ? (axis ? grid->y.n : grid->x.n) - 1 : 0;
        double *share = box->side[side].share;
        for (int k = 0; k < count; k++) {
            const int i = axis ? k : line, j = axis ? line : k;
            share[k] = hj_grid_owns(grid, i) ? share_at(peclet_along(terms, axis, i, j)) : 0;
        }
        HJ_TRY(hj_grid_reduce(grid, MPI_MAX, count, share));
    }
    return HEJIIM_OK;
}

/* Adds Scharfetter and Gummel's difference along an axis; it is exact for constant β and drift. */
static void add_fitted_difference(const double *x, double beta, double drift, double share,
                                  double *centre, ptrdiff_t stride)
{
    for (int way = -1; way <= 1; way += 2) {
        const double step = x[way] - x[0];
        const double weight =
            share * 2 * beta * hj_bernoulli(-drift * step / beta) / (fabs(step) * (x[1] - x[-1]));
        centre[way * stride] += weight;
        centre[0] -= weight;
    }
}

static void blend_weights(hj_terms *terms, int i, int j, double share)
{
    const hejiim_grid *grid = terms->problem->grid;
    const ptrdiff_t at = hj_at(grid, i, j);
    const double beta = terms->field[HEJIIM_TERM_BETA].nodes[at];
    hj_nine_point *weights = &terms->weights[at];
    double *centre = &weights->stiffness[HJ_CENTRE];
    for (int k = 0; k < HJ_BLOCK; k++) {
        weights->stiffness[k] *= 1 - share;
        weights->mass[k] *= 1 - share;
    }
    weights->mass[HJ_CENTRE] += share;
    *centre += share * terms->field[HEJIIM_TERM_KAPPA].nodes[at];
    add_fitted_difference(grid->x.x + i, beta, terms->first_order[0].nodes[at], share, centre,
                          HJ_EAST - HJ_CENTRE);
    add_fitted_difference(grid->y.x + j, beta, terms->first_order[1].nodes[at], share, centre,
                          HJ_NORTH - HJ_CENTRE);
}

hejiim_status hj_upwind_update(hj_upwind *upwind, hj_terms *terms, hj_corrections *corrections,
                               hj_box_rows *box)
{
    const hejiim_grid *grid = terms->problem->grid;
    const bool was_in_use = upwind->in_use;
    HJ_TRY(measure(upwind, terms));
    upwind->in_use = share_at(upwind->largest) > 0;
    if (!upwind->in_use && !was_in_use)
        return HEJIIM_OK;
    HJ_TRY(hj_field_exchange(grid, upwind->peclet));
    share_cuts(upwind, terms, corrections);
    for (int i = grid->begin; i < grid->end; i++)
        for (int j = 0; j < grid->y.n; j++)
            if (hj_cuts_around(terms->cuts, hj_at(grid, i, j)))
                blend_weights(terms, i, j, share_around(upwind, grid, i, j));
    return share_sides(terms, box);
}
