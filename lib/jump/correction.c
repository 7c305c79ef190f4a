#include "jump/correction.h"

#include "jump/patch.h"

/* The lowest degree that leaves the ghosts of u_t out of the leading error. */
enum { RATE_DEGREE = 3 };

/*
 * Take slopes along a cut's normal, turned to point from its near side to its far one, and let v
 * and v' be the values on the interface from each side. The fits give
 *
 *     ghost = continued(u) + e v,   slope = near_slope(u) + s v,   slope' = far_slope(u) + s' v',
 *
 * and the interface's conditions then fix v.
 */
struct hj_anchor_weights {
    double e, s, far_s;
};

/* v = near · near_slope(u) + far · far_slope(u) + value · (first datum) + flux · (second datum). */
typedef struct {
    double near, far, value, flux;
} interface_value;

static const hejiim_jump *provider_of(const hj_corrections *corrections, int k)
{
    const hj_cuts *cuts = corrections->cuts;
    return cuts->partition->borders[cuts->list.at[k].inner].jump;
}

static hejiim_status add_nodes(hj_forms *forms, const hj_patch *patch, const double *weights)
{
    for (int k = 0; k < patch->count; k++)
        HJ_TRY(hj_forms_add(forms, patch->node[k], weights[k]));
    return HEJIIM_OK;
}

static hejiim_status fit_sides(hj_corrections *corrections, int k, hj_patch *patch)
{
    const hj_partition *partition = corrections->cuts->partition;
    const hj_cut *cut = &corrections->cuts->list.at[k];
    struct hj_anchor_weights *anchor = &corrections->anchors[k];
    const double sign = cut->from_inside ? 1 : -1;
    const hj_point across = {sign * cut->normal.x, sign * cut->normal.y};
    const hj_point far = hj_node_point(partition->grid, (hj_node){cut->far_i, cut->far_j});
    const hj_patch_plan near_side = {cut->i, cut->j, cut->point, far, HJ_FIT_MAX_DEGREE,
                                     true,   across};
    const hj_patch_plan far_side = {cut->far_i,
                                    cut->far_j,
                                    cut->point,
                                    cut->point,
                                    HJ_FIT_MAX_DEGREE,
                                    true,
                                    {-across.x, -across.y}};
    double weights[HJ_FIT_MAX_POINTS];

    HJ_TRY(hj_patch_fit(partition, near_side, patch));
    hj_patch_value(patch, far, weights);
    HJ_TRY(add_nodes(&corrections->continued, patch, weights));
    anchor->e = weights[patch->count];
    hj_patch_slope(patch, across, weights);
    HJ_TRY(add_nodes(&corrections->near_slope, patch, weights));
    anchor->s = weights[patch->count];
    if (provider_of(corrections, k)->kind == HJ_JUMP_SOLID)
        return HEJIIM_OK;
    HJ_TRY(hj_patch_fit(partition, far_side, patch));
    hj_patch_slope(patch, across, weights);
    anchor->far_s = weights[patch->count];
    return add_nodes(&corrections->far_slope, patch, weights);
}

static hejiim_status fit_rate(hj_corrections *corrections, const hj_cut *cut, hj_patch *patch)
{
    const hj_partition *partition = corrections->cuts->partition;
    double weights[HJ_FIT_MAX_POINTS];
    const hj_point far = hj_node_point(partition->grid, (hj_node){cut->far_i, cut->far_j});
    HJ_TRY(hj_patch_fit(partition,
                        hj_patch_around(partition->grid, cut->i, cut->j, far, RATE_DEGREE), patch));
    hj_patch_value(patch, far, weights);
    return add_nodes(&corrections->rate_forms, patch, weights);
}

static hejiim_status prepare_cut(hj_corrections *corrections, int k, hj_patch *patch)
{
    const hj_cut *cut = &corrections->cuts->list.at[k];
    const hj_jump_kind kind = provider_of(corrections, k)->kind;
    const double sign = kind == HJ_JUMP_SOLID ? -1 : 1;
    corrections->points.x[k] = cut->point.x;
    corrections->points.y[k] = cut->point.y;
    corrections->points.nx[k] = sign * cut->normal.x;
    corrections->points.ny[k] = sign * cut->normal.y;
    if (kind == HJ_JUMP_GIVEN) {
        const int far = hj_node_number(corrections->cuts->partition->grid, cut->far_i, cut->far_j);
        HJ_TRY(hj_forms_add(&corrections->continued, far, 1));
    } else {
        HJ_TRY(fit_sides(corrections, k, patch));
        HJ_TRY(fit_rate(corrections, cut, patch));
    }
    HJ_TRY(hj_forms_end(&corrections->rate_forms));
    HJ_TRY(hj_forms_end(&corrections->continued));
    HJ_TRY(hj_forms_end(&corrections->near_slope));
    return hj_forms_end(&corrections->far_slope);
}

hejiim_status hj_corrections_create(hj_arena *arena, const hj_cuts *cuts,
                                    hj_corrections *corrections)
{
    const int count = cuts->list.count;
    hj_patch patch;
    corrections->cuts = cuts;
    HJ_TRY(hj_curve_points_create(arena, count, &corrections->points));
    HJ_ALLOCATE(arena, corrections->beta_inside, count);
    HJ_ALLOCATE(arena, corrections->beta_outside, count);
    HJ_ALLOCATE(arena, corrections->drifts, count);
    HJ_ALLOCATE(arena, corrections->offsets, count);
    HJ_ALLOCATE(arena, corrections->anchors, count);
    HJ_ALLOCATE(arena, corrections->data, (size_t)count * HJ_FIT_MAX_TERMS);
    for (int k = 0; k < count; k++)
        HJ_TRY(prepare_cut(corrections, k, &patch));
    return HEJIIM_OK;
}

hj_curve_points hj_corrections_run(const hj_corrections *corrections, int first)
{
    const hj_cut *cuts = corrections->cuts->list.at;
    const hj_curve_points all = corrections->points;
    int end = first + 1;
    while (end < all.count && cuts[end].inner == cuts[first].inner &&
           cuts[end].outer == cuts[first].outer)
        end++;
    return (hj_curve_points){end - first, all.x + first, all.y + first, all.nx + first,
                             all.ny + first};
}

/* β at a cut, on its near side or its far one. */
static double beta_on(const hj_corrections *corrections, int k, bool near)
{
    const bool inside = corrections->cuts->list.at[k].from_inside == near;
    return (inside ? corrections->beta_inside : corrections->beta_outside)[k];
}

static interface_value solve_conditions(const hj_corrections *corrections, int k)
{
    const hejiim_jump *jump = provider_of(corrections, k);
    const struct hj_anchor_weights *anchor = &corrections->anchors[k];
    const bool inside = corrections->cuts->list.at[k].from_inside;
    const double near = beta_on(corrections, k, true), far = beta_on(corrections, k, false);
    if (jump->kind == HJ_JUMP_PHYSICAL) {
        /* v' − v = ±[u] and β' slope' − β slope = [β ∂u/∂n]. */
        const double d = near * anchor->s - far * anchor->far_s;
        return (interface_value){-near / d, far / d, (inside ? 1 : -1) * far * anchor->far_s / d,
                                 -1 / d};
    }
    if (jump->kind == HJ_JUMP_SOLID && jump->wall.kind != HEJIIM_DIRICHLET) {
        const double d = near * anchor->s + jump->wall.alpha;
        return (interface_value){.near = -near / d, .value = 1 / d};
    }
    return (interface_value){.value = 1};
}

/* Given jumps need no monotone ghost: theirs is already the far node's value, shifted. */
static double monotone_share(const hj_corrections *corrections, int k)
{
    return hj_corrections_are_given(corrections, k) ? 0 : corrections->drifts[k].share;
}

static hj_monotone_ghost monotone_ghost(const hj_corrections *corrections, int k)
{
    return hj_monotone_ghost_at(corrections->cuts->partition, &corrections->cuts->list.at[k],
                                corrections->drifts[k], beta_on(corrections, k, true),
                                beta_on(corrections, k, false));
}

/* It names only nodes that the fits name too, so the drift never changes the matrix's pattern. */
static hejiim_status add_monotone(hj_corrections *corrections, int k, double share)
{
    const hejiim_grid *grid = corrections->cuts->partition->grid;
    const hj_monotone_ghost ghost = monotone_ghost(corrections, k);
    for (int n = 0; n < ghost.count; n++)
        HJ_TRY(hj_forms_add(&corrections->forms,
                            hj_node_number(grid, ghost.node[n].i, ghost.node[n].j),
                            share * ghost.weight[n]));
    return HEJIIM_OK;
}

static hejiim_status build_forms(hj_corrections *corrections)
{
    hj_forms *forms = &corrections->forms;
    hj_forms_clear(forms);
    for (int k = 0; k < corrections->points.count; k++) {
        const interface_value v = solve_conditions(corrections, k);
        const double share = monotone_share(corrections, k);
        const double e = (1 - share) * corrections->anchors[k].e;
        if (share > 0)
            HJ_TRY(add_monotone(corrections, k, share));
        HJ_TRY(hj_forms_add_multiple(forms, &corrections->continued, k, 1 - share));
        HJ_TRY(hj_forms_add_multiple(forms, &corrections->near_slope, k, e * v.near));
        HJ_TRY(hj_forms_add_multiple(forms, &corrections->far_slope, k, e * v.far));
        HJ_TRY(hj_forms_end(forms));
    }
    return HEJIIM_OK;
}

hejiim_status hj_corrections_make_forms(hj_corrections *corrections)
{
    return hj_forms_assemble(&corrections->forms, corrections->cuts->partition->grid,
                             build_forms(corrections));
}

/* The Taylor series of the jump about a cut's point, at its far node. */
static double jump_at_far_node(const hejiim_grid *grid, const hejiim_jump *jump, const hj_cut *cut,
                               const double *derivatives)
{
    static const double factorial[] = {1, 1, 2, 6, 24, 120};
    const hj_point axis = jump->axes == HEJIIM_AXES_NORMAL ? cut->normal : (hj_point){1, 0};
    const double dx = grid->x.x[cut->far_i] - cut->point.x;
    const double dy = grid->y.x[cut->far_j] - cut->point.y;
    double monomials[HJ_FIT_MAX_TERMS], sum = 0;
    hj_monomials(jump->order, dx * axis.x + dy * axis.y, dy * axis.x - dx * axis.y, 0, 0,
                 monomials);
    for (int total = 0, m = 0; total <= jump->order; total++)
        for (int second = 0; second <= total; second++, m++)
            sum += derivatives[m] * monomials[m] / (factorial[total - second] * factorial[second]);
    return sum;
}

static hejiim_status offset_given(hj_corrections *corrections, int first, hj_curve_points run,
                                  double t)
{
    const hejiim_jump *jump = provider_of(corrections, first);
    const int width = hj_fit_terms(jump->order);
    HJ_TRY(hj_call_curve("the given jumps", jump->value, jump->context, t, run, width,
                         corrections->data));
    for (int k = 0; k < run.count; k++) {
        const hj_cut *cut = &corrections->cuts->list.at[first + k];
        const double step = jump_at_far_node(corrections->cuts->partition->grid, jump, cut,
                                             corrections->data + k * width);
        corrections->offsets[first + k] = cut->from_inside ? -step : step;
    }
    return HEJIIM_OK;
}

static hejiim_status offset_fitted(hj_corrections *corrections, int first, hj_curve_points run,
                                   double t)
{
    const hejiim_jump *jump = provider_of(corrections, first);
    double *value = corrections->data, *flux = value + run.count;
    if (jump->kind == HJ_JUMP_SOLID)
        HJ_TRY(
            hj_call_curve("a solid's wall", jump->wall.data, jump->wall.context, t, run, 1, value));
    else
        HJ_TRY(hj_call_curve("the jump of u", jump->value, jump->context, t, run, 1, value));
    HJ_TRY(hj_call_curve("the jump of the flux", jump->flux, jump->context, t, run, 1, flux));
    for (int k = 0; k < run.count; k++) {
        const interface_value v = solve_conditions(corrections, first + k);
        const double share = monotone_share(corrections, first + k);
        double *offset = &corrections->offsets[first + k];
        *offset = corrections->anchors[first + k].e * (v.value * value[k] + v.flux * flux[k]);
        if (share > 0) {
            const hj_monotone_ghost ghost = monotone_ghost(corrections, first + k);
            *offset =
                (1 - share) * *offset + share * (ghost.value * value[k] + ghost.flux * flux[k]);
        }
    }
    return HEJIIM_OK;
}

hejiim_status hj_corrections_make_offsets(hj_corrections *corrections, double t)
{
    for (int first = 0; first < corrections->points.count;) {
        const hj_curve_points run = hj_corrections_run(corrections, first);
        const bool given = hj_corrections_are_given(corrections, first);
        HJ_TRY((given ? offset_given : offset_fitted)(corrections, first, run, t));
        first += run.count;
    }
    return HEJIIM_OK;
}

hejiim_status hj_corrections_apply(const hj_corrections *corrections, hj_ghosted u)
{
    HJ_TRY(hj_forms_apply(&corrections->forms, u.nodes, u.ghosts));
    for (int k = 0; k < corrections->points.count; k++)
        u.ghosts[k] += corrections->offsets[k];
    return hj_field_exchange(corrections->cuts->partition->grid, u.nodes);
}

bool hj_corrections_are_given(const hj_corrections *corrections, int cut)
{
    return provider_of(corrections, cut)->kind == HJ_JUMP_GIVEN;
}

hejiim_status hj_corrections_rate_ghosts(hj_corrections *corrections, hj_ghosted u, double *ghosts)
{
    if (!corrections->rate_forms.matrix)
        HJ_TRY(hj_forms_assemble(&corrections->rate_forms, corrections->cuts->partition->grid,
                                 HEJIIM_OK));
    HJ_TRY(hj_forms_apply(&corrections->rate_forms, u.nodes, ghosts));
    for (int k = 0; k < corrections->points.count; k++)
        if (hj_corrections_are_given(corrections, k))
            ghosts[k] = u.ghosts[k];
    return HEJIIM_OK;
}

void hj_corrections_free(hj_corrections *corrections)
{
    hj_forms_free(&corrections->forms);
    hj_forms_free(&corrections->rate_forms);
    hj_forms_free(&corrections->continued);
    hj_forms_free(&corrections->near_slope);
    hj_forms_free(&corrections->far_slope);
}
