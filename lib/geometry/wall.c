#include "geometry/wall.h"

#include <stdlib.h>

/* A node within this many cells of the wall counts as on it, and so as solid. */
static const double on_wall = 1e-6;

/* A link between fluid nodes that meets the wall at a smaller angle only touches it. */
static const double grazing = 1e-3;

hj_placement hj_place(hj_point pivot, const double displacement[3])
{
    return (hj_placement){pivot,
                          {pivot.x + displacement[0], pivot.y + displacement[1]},
                          cos(displacement[2]),
                          sin(displacement[2])};
}

static hj_point turn(const hj_placement *placement, hj_point v)
{
    return (hj_point){placement->cosine * v.x - placement->sine * v.y,
                      placement->sine * v.x + placement->cosine * v.y};
}

hj_point hj_placed_point(const hj_placement *placement, hj_point drawn)
{
    const hj_point arm =
        turn(placement, (hj_point){drawn.x - placement->pivot.x, drawn.y - placement->pivot.y});
    return (hj_point){placement->centre.x + arm.x, placement->centre.y + arm.y};
}

static hj_point drawn_point(const hj_placement *placement, hj_point p)
{
    const hj_placement back = {placement->centre, placement->pivot, placement->cosine,
                               -placement->sine};
    return hj_placed_point(&back, p);
}

static void place_foot(const hj_placement *placement, hj_foot *foot)
{
    foot->point = hj_placed_point(placement, foot->point);
    foot->normal = turn(placement, foot->normal);
}

hejiim_status hj_wall_nearest(const hj_wall *wall, hj_point p, hj_foot *foot)
{
    HJ_TRY(hj_shape_nearest(wall->shape, drawn_point(&wall->placement, p), foot));
    place_foot(&wall->placement, foot);
    return HEJIIM_OK;
}

hejiim_status hj_wall_cross(const hj_wall *wall, hj_point a, hj_point b, hj_foot *foot)
{
    HJ_TRY(hj_shape_cross(wall->shape, drawn_point(&wall->placement, a),
                          drawn_point(&wall->placement, b), foot));
    if (foot->distance >= 0)
        place_foot(&wall->placement, foot);
    return HEJIIM_OK;
}

static hejiim_status open_window(hj_wall *wall, const hejiim_grid *grid, double width)
{
    const double *bounds = wall->shape->bounds, margin = wall->shape->unbounded ? 0 : width;
    hj_point low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (int corner = 0; corner < 4; corner++) {
        const hj_point p = hj_placed_point(&wall->placement,
                                           (hj_point){bounds[corner % 2], bounds[2 + corner / 2]});
        low = (hj_point){fmin(low.x, p.x), fmin(low.y, p.y)};
        high = (hj_point){fmax(high.x, p.x), fmax(high.y, p.y)};
    }
    wall->low = (hj_node){hj_axis_locate(&grid->x, low.x - margin),
                          hj_axis_locate(&grid->y, low.y - margin)};
    wall->size = (hj_node){hj_axis_locate(&grid->x, high.x + margin) + 2 - wall->low.i,
                           hj_axis_locate(&grid->y, high.y + margin) + 2 - wall->low.j};
    HJ_RESERVE(wall->window, (size_t)wall->size.i * wall->size.j);
    return HEJIIM_OK;
}

/* One distance vouches for all the nodes nearer than it, so most of a column needs no asking. */
static hejiim_status sort_column(hj_wall *wall, const hejiim_grid *grid, int i, double width)
{
    int *column = wall->window.at + (i - wall->low.i) * wall->size.j;
    const double skin = on_wall * hj_cell_size(grid), *y = grid->y.x + wall->low.j;
    for (int k = 0; k < wall->size.j;) {
        const hj_node node = {i, wall->low.j + k};
        hj_foot foot;
        HJ_TRY(hj_wall_nearest(wall, hj_node_point(grid, node), &foot));
        if (foot.distance > skin && foot.distance < width) {
            column[k++] = wall->band.count;
            HJ_APPEND(wall->band,
                      (hj_band_node){.at = node, .distance = foot.distance, .normal = foot.normal});
            continue;
        }
        const bool solid = foot.distance <= skin;
        const double until = y[k] + (solid ? -foot.distance : foot.distance - width);
        do
            column[k++] = solid ? HJ_SOLID : HJ_FAR_FLUID;
        while (k < wall->size.j && y[k] < until);
    }
    return HEJIIM_OK;
}

static hejiim_status list_solids(hj_wall *wall, const hejiim_grid *grid)
{
    const bool everywhere = wall->shape->unbounded;
    const hj_node low = everywhere ? (hj_node){0, 0} : wall->low;
    const hj_node size = everywhere ? (hj_node){grid->x.n, grid->y.n} : wall->size;
    for (int i = low.i; i < low.i + size.i; i++)
        for (int j = low.j; j < low.j + size.j; j++) {
            const int first = j;
            while (j < low.j + size.j && hj_wall_node(wall, i, j) == HJ_SOLID)
                j++;
            if (j > first)
                HJ_APPEND(wall->solids, (hj_run){i, first, j - 1});
        }
    return HEJIIM_OK;
}

static hejiim_status cut_arm(hj_wall *wall, const hejiim_grid *grid, int index, int arm)
{
    hj_band_node *node = &wall->band.at[index];
    const hj_point a = hj_node_point(grid, node->at);
    const hj_point along = {hj_arm[arm].i * grid->x.h, hj_arm[arm].j * grid->y.h};
    const hj_point b = {a.x + along.x, a.y + along.y};
    const double length = sqrt(along.x * along.x + along.y * along.y);
    const int far = hj_wall_node(wall, node->at.i + hj_arm[arm].i, node->at.j + hj_arm[arm].j);
    if (far == HJ_FAR_FLUID || (far >= 0 && node->distance + wall->band.at[far].distance > length))
        return HEJIIM_OK;

    hj_foot foot;
    HJ_TRY(hj_wall_cross(wall, a, b, &foot));
    if (far >= 0 && (foot.distance < 0 ||
                     fabs(foot.normal.x * along.x + foot.normal.y * along.y) < grazing * length))
        return HEJIIM_OK;
    if (foot.distance < 0) { /* the far node is on the wall */
        HJ_TRY(hj_wall_nearest(wall, b, &foot));
        foot.distance = 1;
    }
    node->irregular = true;
    node->crossing[arm] = wall->crossings.count;
    HJ_APPEND(wall->crossings,
              (hj_wall_crossing){index, arm, foot.distance, foot.point, foot.normal});
    return HEJIIM_OK;
}

hejiim_status hj_wall_find(hj_wall *wall, const hejiim_grid *grid, const hejiim_interface *shape,
                           hj_placement placement, double width)
{
    wall->shape = shape;
    wall->placement = placement;
    wall->band.count = wall->crossings.count = wall->solids.count = 0;
    HJ_RESERVE(wall->band, 1);
    HJ_RESERVE(wall->crossings, 1);
    HJ_RESERVE(wall->solids, 1);
    HJ_TRY(open_window(wall, grid, width));
    for (int i = wall->low.i; i < wall->low.i + wall->size.i; i++)
        HJ_TRY(sort_column(wall, grid, i, width));

    const double reach = hypot(grid->x.h, grid->y.h) + 2 * on_wall * hj_cell_size(grid);
    for (int index = 0; index < wall->band.count; index++)
        for (int arm = 0; arm < HJ_ARMS; arm++) {
            wall->band.at[index].crossing[arm] = -1;
            if (wall->band.at[index].distance <= reach)
                HJ_TRY(cut_arm(wall, grid, index, arm));
        }
    return list_solids(wall, grid);
}

void hj_wall_release(hj_wall *wall)
{
    free(wall->window.at);
    free(wall->band.at);
    free(wall->crossings.at);
    free(wall->solids.at);
}
