#include "jump/patch.h"

#include "jump/forms.h"

#include <math.h>
#include <stdlib.h>

enum { REACH = 8, WINDOW = 2 * REACH + 1, LEAST_DEGREE = 3, WIDENINGS = 3 };

/* The radius is the degree plus this, in cells. Narrower fits are more accurate, but less stable.
 */
static const double extra_radius = 0.9;

static const double least_nodes_per_term = 1.3;

/* Enough that the fit all but passes through its anchor. */
static const double anchor_weight = 10;

/*
 * Limits on the sums of the sizes of the weights, in units of a cell, and on a region's thickness.
 * Beyond them the operator was found to get growing modes; smooth, resolved shapes stay within.
 */
static const double most_for_ghost = 60, most_for_value = 150, most_for_slope = 60;
static const double most_over_anchor = 8;
enum { LEAST_DEPTH = 3 };

static const double most_on_line = 1.5; /* see leaves_pivot() */

static void add_point(hj_fit *fit, double x, double y, double weight)
{
    fit->x[fit->count] = x;
    fit->y[fit->count] = y;
    fit->weight[fit->count++] = weight;
}

/* Spreads from node (i, j), so as not to take in another part of the region across a gap. */
static void gather(const hj_partition *partition, const hj_patch_plan *plan, double radius,
                   hj_patch *patch)
{
    const int i = plan->i, j = plan->j;
    const hejiim_grid *grid = partition->grid;
    const int region = hj_region_of(partition, i, j);
    bool seen[WINDOW][WINDOW] = {{false}};
    int queue[WINDOW * WINDOW][2] = {{0, 0}}, queued = 1;
    seen[REACH][REACH] = true;
    patch->fit.count = 0;
    for (int next = 0; next < queued && patch->fit.count < HJ_FIT_MAX_POINTS - 1; next++) {
        const int di = queue[next][0], dj = queue[next][1];
        if (hj_region_of(partition, i + di, j + dj) != region)
            continue;
        const double x = (grid->x.x[i + di] - patch->centre.x) / patch->h;
        const double y = (grid->y.x[j + dj] - patch->centre.y) / patch->l;
        const double r2 = x * x + y * y, taper = 1 - r2 / (radius * radius);
        if (taper <= 0)
            continue;
        patch->node[patch->fit.count] = hj_node_number(grid, i + di, j + dj);
        add_point(&patch->fit, x, y, taper * taper);
        for (int k = 0; k < 9; k++) {
            const int a = di + k / 3 - 1, b = dj + k % 3 - 1;
            if (abs(a) > REACH || abs(b) > REACH || seen[REACH + a][REACH + b])
                continue;
            seen[REACH + a][REACH + b] = true;
            queue[queued][0] = a;
            queue[queued++][1] = b;
        }
    }
    patch->count = patch->fit.count;
}

static double amplification(hj_patch *patch, hj_point p, int order_x, int order_y)
{
    double weights[HJ_FIT_MAX_POINTS];
    return hj_fit_weights(&patch->fit, (p.x - patch->centre.x) / patch->h,
                          (p.y - patch->centre.y) / patch->l, order_x, order_y, weights);
}

/* A flux condition is solved for the anchor's value, which must therefore rule the slope. */
static bool anchor_rules_slope(hj_patch *patch, hj_point outward)
{
    double weights[HJ_FIT_MAX_POINTS], others = 0;
    hj_patch_slope(patch, outward, weights);
    for (int k = 0; k < patch->count; k++)
        others += fabs(weights[k]);
    return others < most_over_anchor * weights[patch->count];
}

static bool is_sound(hj_patch *patch, const hj_patch_plan *plan, int degree)
{
    const double most = plan->anchored ? most_for_ghost : most_for_value;
    return patch->count >= least_nodes_per_term * hj_fit_terms(degree) &&
           hj_fit_factor(&patch->fit, degree) && amplification(patch, plan->target, 0, 0) < most &&
           amplification(patch, plan->centre, 1, 0) < most_for_slope &&
           amplification(patch, plan->centre, 0, 1) < most_for_slope &&
           (!plan->anchored || anchor_rules_slope(patch, plan->outward));
}

/* Whether the region goes on for LEAST_DEPTH cells behind an anchor, within the box. */
static hejiim_status is_deep(const hj_partition *partition, const hj_patch_plan *plan,
                             const hj_patch *patch, bool *deep)
{
    const hj_point n = {plan->outward.x * patch->h, plan->outward.y * patch->l};
    const double step = 1 / hypot(n.x, n.y);
    const int own = hj_region_of(partition, plan->i, plan->j);
    *deep = true;
    for (int k = 1; k <= LEAST_DEPTH && *deep; k++) {
        const hj_point p = {plan->centre.x - k * step * n.x * patch->h,
                            plan->centre.y - k * step * n.y * patch->l};
        int region;
        HJ_TRY(hj_partition_locate(partition, p, 0, &region));
        *deep = region == own && hj_is_in_box(partition->grid, p);
    }
    return HEJIIM_OK;
}

/*
 * Under a flux condition, the ghost's weights on the grid line of nodes nearest to it must sum to
 * well under 2, or that line gets a negative pivot; along a long, straight stretch of interface
 * incomplete factors are then unstable.
 */
static bool leaves_pivot(const hejiim_grid *grid, const hj_patch_plan *plan, hj_patch *patch)
{
    const hj_point own = hj_node_point(grid, (hj_node){plan->i, plan->j});
    const bool along_x = plan->target.y == own.y, along_y = plan->target.x == own.x;
    double value[HJ_FIT_MAX_POINTS], slope[HJ_FIT_MAX_POINTS], sum = 0;
    if (!plan->anchored || along_x == along_y)
        return true;
    hj_patch_value(patch, plan->target, value);
    hj_patch_slope(patch, plan->outward, slope);
    for (int k = 0; k < patch->count; k++)
        if (along_x ? patch->node[k] / grid->y.n == plan->i : patch->node[k] % grid->y.n == plan->j)
            sum += value[k] - value[patch->count] * slope[k] / slope[patch->count];
    return sum < most_on_line;
}

static bool try_fit(const hj_partition *partition, const hj_patch_plan *plan, int degree,
                    int widening, hj_patch *patch)
{
    gather(partition, plan, degree + extra_radius + widening, patch);
    if (plan->anchored)
        add_point(&patch->fit, 0, 0, anchor_weight);
    return is_sound(patch, plan, degree);
}

/* The narrowest sound fit that leaves a pivot, or failing that the widest sound one. */
static bool try_degree(const hj_partition *partition, const hj_patch_plan *plan, int degree,
                       hj_patch *patch)
{
    int widest = -1;
    for (int widening = 0; widening < WIDENINGS; widening++) {
        if (!try_fit(partition, plan, degree, widening, patch))
            continue;
        if (widening == WIDENINGS - 1 || leaves_pivot(partition->grid, plan, patch))
            return true;
        widest = widening;
    }
    return widest >= 0 && try_fit(partition, plan, degree, widest, patch);
}

hejiim_status hj_patch_fit(const hj_partition *partition, hj_patch_plan plan, hj_patch *patch)
{
    patch->centre = plan.centre;
    patch->h = partition->grid->x.metric[plan.i];
    patch->l = partition->grid->y.metric[plan.j];
    bool deep = true;
    if (plan.anchored)
        HJ_TRY(is_deep(partition, &plan, patch, &deep));
    for (int degree = plan.degree; deep && degree >= LEAST_DEGREE; degree--)
        if (try_degree(partition, &plan, degree, patch))
            return HEJIIM_OK;
    return HJ_FAIL(
        HEJIIM_ERROR_GEOMETRY,
        "region %d is too narrow or too sharply curved for the grid near (%g, %g): it "
        "must be over three cells across, and the cells not far from square; refine the grid",
        hj_region_of(partition, plan.i, plan.j), plan.centre.x, plan.centre.y);
}

void hj_patch_value(hj_patch *patch, hj_point p, double *weights)
{
    hj_fit_weights(&patch->fit, (p.x - patch->centre.x) / patch->h,
                   (p.y - patch->centre.y) / patch->l, 0, 0, weights);
}

void hj_patch_slope(hj_patch *patch, hj_point direction, double *weights)
{
    double along_y[HJ_FIT_MAX_POINTS];
    hj_fit_weights(&patch->fit, 0, 0, 1, 0, weights);
    hj_fit_weights(&patch->fit, 0, 0, 0, 1, along_y);
    for (int k = 0; k < patch->fit.count; k++)
        weights[k] = weights[k] * direction.x / patch->h + along_y[k] * direction.y / patch->l;
}
