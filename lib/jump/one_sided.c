#include "jump/one_sided.h"

#include "jump/patch.h"
#include "numerics/lagrange.h"

#include <math.h>

enum { LINE = 5, SQUARE = 6 }; /* nodes of a difference, and a side of an interpolation's block */

static hejiim_status add_form(hj_forms *forms, const hj_patch *patch, const double *weights)
{
    for (int k = 0; k < patch->count; k++)
        HJ_TRY(hj_forms_add(forms, patch->node[k], weights[k]));
    return hj_forms_end(forms);
}

static hejiim_status add_slope(hj_forms *forms, hj_patch *patch, int axis)
{
    double weights[HJ_FIT_MAX_POINTS];
    hj_patch_slope(patch, (hj_point){1 - axis, axis}, weights);
    return add_form(forms, patch, weights);
}

static hejiim_status add_value(hj_forms *forms, hj_patch *patch, hj_point p)
{
    double weights[HJ_FIT_MAX_POINTS];
    hj_patch_value(patch, p, weights);
    return add_form(forms, patch, weights);
}

hejiim_status hj_one_sided_ghosts(const hj_cuts *cuts, hj_forms *forms)
{
    const hejiim_grid *grid = cuts->partition->grid;
    hj_patch patch;
    for (int k = 0; k < cuts->list.count; k++) {
        const hj_cut *cut = &cuts->list.at[k];
        const hj_point far = hj_node_point(grid, (hj_node){cut->far_i, cut->far_j});
        HJ_TRY(hj_patch_fit(cuts->partition,
                            hj_patch_around(grid, cut->i, cut->j, far, HJ_FIT_MAX_DEGREE), &patch));
        HJ_TRY(add_value(forms, &patch, far));
    }
    return HEJIIM_OK;
}

static hejiim_status add_derivative(const hj_partition *partition, int i, int j, int axis,
                                    hj_forms *forms)
{
    const hejiim_grid *grid = partition->grid;
    const int di = 1 - axis, dj = axis;
    const int behind = hj_room(partition, i, j, -di, -dj, LINE - 1);
    const int ahead = hj_room(partition, i, j, di, dj, LINE - 1);
    if (behind + ahead < LINE - 1) {
        hj_patch patch;
        const hj_point p = hj_node_point(grid, (hj_node){i, j});
        HJ_TRY(hj_patch_fit(partition, hj_patch_around(grid, i, j, p, HJ_FIT_MAX_DEGREE), &patch));
        return add_slope(forms, &patch, axis);
    }
    const int back = PetscMin(behind, PetscMax(LINE / 2, LINE - 1 - ahead));
    const double *here = axis ? grid->y.x + j : grid->x.x + i;
    double weights[LINE];
    hj_lagrange(LINE, here - back, *here, 1, weights);
    for (int k = 0; k < LINE; k++)
        HJ_TRY(hj_forms_add(forms, hj_node_number(grid, i + (k - back) * di, j + (k - back) * dj),
                            weights[k]));
    return hj_forms_end(forms);
}

hejiim_status hj_one_sided_derivatives(const hj_partition *partition, int axis, hj_forms *forms)
{
    for (int i = partition->grid->begin; i < partition->grid->end; i++)
        for (int j = 0; j < partition->grid->y.n; j++)
            if (hj_region_is_solid(partition, hj_region_of(partition, i, j)))
                HJ_TRY(hj_forms_end(forms));
            else
                HJ_TRY(add_derivative(partition, i, j, axis, forms));
    return HEJIIM_OK;
}

static int square_start(const hj_axis *axis, double x)
{
    return PetscClipInterval(hj_axis_locate(axis, x) - SQUARE / 2 + 1, 0, axis->n - SQUARE);
}

static bool square_lies_in(const hj_partition *partition, int region, int i, int j)
{
    for (int k = 0; k < SQUARE * SQUARE; k++)
        if (hj_region_of(partition, i + k / SQUARE, j + k % SQUARE) != region)
            return false;
    return true;
}

static hejiim_status interpolate(const hejiim_grid *grid, int i, int j, hj_point p, hj_forms *forms)
{
    for (int form = 0; form < 3; form++) {
        double along_x[SQUARE], along_y[SQUARE];
        hj_lagrange(SQUARE, grid->x.x + i, p.x, form == 1, along_x);
        hj_lagrange(SQUARE, grid->y.x + j, p.y, form == 2, along_y);
        for (int k = 0; k < SQUARE * SQUARE; k++)
            HJ_TRY(hj_forms_add(forms, hj_node_number(grid, i + k / SQUARE, j + k % SQUARE),
                                along_x[k / SQUARE] * along_y[k % SQUARE]));
        HJ_TRY(hj_forms_end(forms));
    }
    return HEJIIM_OK;
}

/* Fits around the region's nearest node in the square from (i, j). */
static hejiim_status fit_near(const hj_partition *partition, int region, int i, int j, hj_point p,
                              hj_patch *patch)
{
    const hj_axis *x = &partition->grid->x, *y = &partition->grid->y;
    double least = 2.5; /* cells: one beyond the interface, which is within 1.5 of a node */
    int seed_i = -1, seed_j = -1;
    for (int a = i; a < i + SQUARE; a++)
        for (int b = j; b < j + SQUARE; b++) {
            const double r = hypot((x->x[a] - p.x) / x->metric[a], (y->x[b] - p.y) / y->metric[b]);
            if (r < least && hj_region_of(partition, a, b) == region)
                least = r, seed_i = a, seed_j = b;
        }
    HJ_REQUIRE(seed_i >= 0, "the point (%g, %g) is more than a cell from region %d", p.x, p.y,
               region);
    const hj_patch_plan plan = {
        .i = seed_i, .j = seed_j, .centre = p, .target = p, .degree = HJ_FIT_MAX_DEGREE};
    return hj_patch_fit(partition, plan, patch);
}

hejiim_status hj_one_sided_point(const hj_partition *partition, int region, hj_point p,
                                 hj_forms *forms)
{
    const hejiim_grid *grid = partition->grid;
    const int i = square_start(&grid->x, p.x), j = square_start(&grid->y, p.y);
    if (square_lies_in(partition, region, i, j))
        return interpolate(grid, i, j, p, forms);
    hj_patch patch;
    HJ_TRY(fit_near(partition, region, i, j, p, &patch));
    HJ_TRY(add_value(forms, &patch, p));
    HJ_TRY(add_slope(forms, &patch, 0));
    return add_slope(forms, &patch, 1);
}
