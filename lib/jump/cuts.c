#include "jump/cuts.h"

#include <math.h>
#include <stdlib.h>

/* Whether only the border of region `inner` lies between a point of it and one of `outer`. */
static hejiim_status is_nested(const hj_partition *partition, int inner, hj_point inside, int outer,
                               hj_point outside, bool *nested)
{
    hj_foot foot;
    int beyond;
    *nested = false;
    if (inner == 0)
        return HEJIIM_OK;
    HJ_TRY(hj_shape_nearest(partition->borders[inner].shape, outside, &foot));
    HJ_TRY(hj_partition_locate(partition, inside, inner, &beyond));
    *nested = foot.distance >= 0 && beyond == outer;
    return HEJIIM_OK;
}

/* With an end on the curve, round-off can hide the crossing; that end's foot then serves. */
static hejiim_status meet(const hejiim_interface *shape, hj_point a, hj_point b, hj_foot *foot)
{
    hj_foot other;
    HJ_TRY(hj_shape_cross(shape, a, b, foot));
    if (foot->distance >= 0)
        return HEJIIM_OK;
    HJ_TRY(hj_shape_nearest(shape, a, foot));
    HJ_TRY(hj_shape_nearest(shape, b, &other));
    if (fabs(other.distance) < fabs(foot->distance))
        *foot = other;
    return HEJIIM_OK;
}

/* Given a cut's nodes, finds the rest. */
static hejiim_status describe(const hj_partition *partition, hj_cut *cut)
{
    const hj_point a = hj_node_point(partition->grid, (hj_node){cut->i, cut->j});
    const hj_point b = hj_node_point(partition->grid, (hj_node){cut->far_i, cut->far_j});
    const int near = hj_region_of(partition, cut->i, cut->j);
    const int far = hj_region_of(partition, cut->far_i, cut->far_j);
    bool from_outside;
    HJ_TRY(is_nested(partition, near, a, far, b, &cut->from_inside));
    HJ_TRY(is_nested(partition, far, b, near, a, &from_outside));
    if (cut->from_inside == from_outside)
        return HJ_FAIL(HEJIIM_ERROR_GEOMETRY,
                       "two interfaces cross or come within a cell of each other near (%g, %g); "
                       "part them or refine the grid",
                       a.x, a.y);
    cut->inner = from_outside ? far : near;
    cut->outer = from_outside ? near : far;
    if (hj_region_is_solid(partition, cut->outer))
        return HJ_FAIL(HEJIIM_ERROR_GEOMETRY, "interface %d lies in solid %d, near (%g, %g)",
                       cut->inner, cut->outer, a.x, a.y);
    hj_foot foot;
    HJ_TRY(meet(partition->borders[cut->inner].shape, a, b, &foot));
    cut->point = foot.point;
    cut->normal = foot.normal;
    return HEJIIM_OK;
}

/* The index of the cut of a link, which is added if it is new. */
static hejiim_status cut_link(hj_cuts *cuts, int i, int j, int far_i, int far_j, int *index)
{
    /* Cuts are found column by column, so a known one is among the latest. */
    for (*index = cuts->list.count - 1; *index >= 0; --*index) {
        const hj_cut *known = &cuts->list.at[*index];
        if (known->far_i < far_i - 4)
            break;
        if (known->i == i && known->j == j && known->far_i == far_i && known->far_j == far_j)
            return HEJIIM_OK;
    }
    hj_cut cut = {.i = i, .j = j, .far_i = far_i, .far_j = far_j};
    HJ_TRY(describe(cuts->partition, &cut));
    *index = cuts->list.count;
    HJ_APPEND(cuts->list, cut);
    return HEJIIM_OK;
}

/*
 * A corner of the block is reached along its row or column where it can be, as in the paper. Where
 * it can be along both, both are taken, so that neither axis is favoured.
 */
static hejiim_status cut_arm(hj_cuts *cuts, int i, int j, int far_i, int far_j, int *index,
                             int *twin)
{
    const int region = hj_region_of(cuts->partition, i, j);
    const bool by_row = hj_region_of(cuts->partition, i, far_j) == region;
    const bool by_column = hj_region_of(cuts->partition, far_i, j) == region;
    HJ_TRY(cut_link(cuts, by_column ? far_i : i, by_row && !by_column ? far_j : j, far_i, far_j,
                    index));
    *twin = *index;
    return by_row && by_column ? cut_link(cuts, i, far_j, far_i, far_j, twin) : HEJIIM_OK;
}

static hejiim_status cut_block(hj_cuts *cuts, int i, int j)
{
    const int region = hj_region_of(cuts->partition, i, j);
    hj_cut_block block;
    bool any = false;
    for (int k = 0; k < 9; k++) {
        const int far_i = i + k / 3 - 1, far_j = j + k % 3 - 1;
        block.cut[k] = block.twin[k] = -1;
        if (hj_region_of(cuts->partition, far_i, far_j) == region)
            continue;
        HJ_TRY(cut_arm(cuts, i, j, far_i, far_j, &block.cut[k], &block.twin[k]));
        any = true;
    }
    if (any) {
        HJ_APPEND(cuts->blocks, block);
        cuts->block_of[hj_at(cuts->partition->grid, i, j)] = cuts->blocks.count;
    }
    return HEJIIM_OK;
}

hejiim_status hj_cuts_find(hj_arena *arena, const hj_partition *partition, hj_cuts *cuts)
{
    const hejiim_grid *grid = partition->grid;
    cuts->partition = partition;
    HJ_ALLOCATE(arena, cuts->block_of, hj_field_size(grid));
    for (int i = PetscMax(grid->begin, 1); i < PetscMin(grid->end, grid->x.n - 1); i++)
        for (int j = 1; j < grid->y.n - 1; j++)
            if (!hj_region_is_solid(partition, hj_region_of(partition, i, j)))
                HJ_TRY(cut_block(cuts, i, j));
    return HEJIIM_OK;
}

/* Whether one of this rank's cuts of an interface lies within a few cells of a point. */
static bool is_cut_near(const hj_cuts *cuts, int region, hj_point p)
{
    const hejiim_grid *grid = cuts->partition->grid;
    const int i = hj_axis_locate(&grid->x, p.x), j = hj_axis_locate(&grid->y, p.y);
    for (int k = 0; k < cuts->list.count; k++) {
        const hj_cut *cut = &cuts->list.at[k];
        if (cut->inner == region && abs(cut->far_i - i) <= 3 && abs(cut->far_j - j) <= 3)
            return true;
    }
    return false;
}

static hejiim_status check_loop_seen(const hj_cuts *cuts, int region, int loop)
{
    hj_point p;
    HJ_TRY(hejiim_interface_sample_loop(cuts->partition->borders[region].shape, loop, 1, &p.x, &p.y,
                                        NULL, NULL));
    double seen = is_cut_near(cuts, region, p);
    HJ_TRY(hj_grid_reduce(cuts->partition->grid, MPI_MAX, 1, &seen));
    if (seen == 0)
        return HJ_FAIL(HEJIIM_ERROR_GEOMETRY,
                       "interface %d parts no nodes of the medium near (%g, %g): it is smaller "
                       "than a cell, lies in a solid or repeats another",
                       region, p.x, p.y);
    return HEJIIM_OK;
}

hejiim_status hj_cuts_check_all_seen(const hj_cuts *cuts)
{
    for (int region = 1; region < cuts->partition->regions; region++) {
        int loops;
        HJ_TRY(hejiim_interface_get_loop_count(cuts->partition->borders[region].shape, &loops));
        for (int loop = 0; loop < loops; loop++)
            HJ_TRY(check_loop_seen(cuts, region, loop));
    }
    return HEJIIM_OK;
}

void hj_cuts_free(hj_cuts *cuts)
{
    free(cuts->list.at);
    free(cuts->blocks.at);
}

hejiim_status hj_ghosted_create(hj_arena *arena, const hj_cuts *cuts, hj_ghosted *field)
{
    HJ_ALLOCATE(arena, field->ghosts, cuts->list.count);
    return hj_field_create(cuts->partition->grid, arena, &field->nodes);
}
