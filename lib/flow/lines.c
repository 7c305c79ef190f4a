#include "flow/lines.h"

#include "base/machine.h"
#include "numerics/lagrange.h"

/* The regular convection stencil reaches this many nodes each way. */
enum { REGULAR_REACH = 3 };

/* A node nearer than this to a wall's point would make the polynomial ill-conditioned. */
static const double crowded = 0.5;

/* Leaves the slopes alone: they are large, and a moving wall lists its lines at every step. */
void hj_line_through(const hj_wall *wall, int node, int axis, hj_line *line)
{
    const hj_node at = wall->band.at[node].at;
    for (int end = 0; end < 2; end++) {
        const int arm = 2 * axis + 1 - end;
        int n = 0, crossing = wall->band.at[node].crossing[arm];
        while (crossing < 0 && ++n < HJ_LINE_REACH) {
            const int index =
                hj_wall_node(wall, at.i + n * hj_arm[arm].i, at.j + n * hj_arm[arm].j);
            crossing = index >= 0 ? wall->band.at[index].crossing[arm] : -1;
        }
        line->nodes[end] = n;
        line->crossing[end] = crossing;
        line->end[end] =
            crossing < 0 ? 0 : (2 * end - 1) * (n + wall->crossings.at[crossing].fraction);
        line->known[end] = false;
    }
}

/* The line's usable points in order, with or without the walls'. Returns how many. */
static int list_points(const hj_line *line, bool walls, double spacing,
                       double points[2 * HJ_LINE_REACH + 1])
{
    int count = 0;
    if (walls && line->crossing[0] >= 0)
        points[count++] = line->end[0];
    for (int k = -line->nodes[0]; k <= line->nodes[1]; k++)
        if ((line->crossing[0] < 0 || k - line->end[0] >= spacing - 1e-9) &&
            (line->crossing[1] < 0 || line->end[1] - k >= spacing - 1e-9))
            points[count++] = k;
    if (walls && line->crossing[1] >= 0)
        points[count++] = line->end[1];
    return count;
}

/* Narrows points[*first..*last) to the `count` nearest to a centre; a tie drops both, for symmetry.
 */
static void keep_nearest(const double *points, int count, double centre, int *first, int *last)
{
    while (*last - *first > count) {
        const double excess = (centre - points[*first]) - (points[*last - 1] - centre);
        *first += excess > -1e-9;
        *last -= excess < 1e-9;
    }
}

static hj_line_stencil derivative(const hj_line *line, double spacing, int count, double centre,
                                  double x, int order)
{
    double points[2 * HJ_LINE_REACH + 1], weights[HJ_LINE_POINTS];
    const int all = list_points(line, true, spacing, points);
    int first = 0, last = all;
    keep_nearest(points, count, centre, &first, &last);
    hj_lagrange(last - first, points + first, x, order, weights);

    hj_line_stencil stencil = {0};
    for (int k = first; k < last; k++) {
        if (k == 0 && line->crossing[0] >= 0)
            stencil.wall[0] = weights[k - first];
        else if (k == all - 1 && line->crossing[1] >= 0)
            stencil.wall[1] = weights[k - first];
        else {
            stencil.offset[stencil.count] = (int)points[k];
            stencil.weight[stencil.count++] = weights[k - first];
        }
    }
    return stencil;
}

hj_line_stencil hj_line_derivative(const hj_line *line, int count, double centre, double x,
                                   int order)
{
    return derivative(line, crowded, count, centre, x, order);
}

hj_line_stencil hj_line_curvature(const hj_line *line)
{
    return derivative(line, 0, HJ_LINE_POINTS, 0, 0, 2);
}

/* The factor with a double zero on each wall that is near, and its slope. */
static double double_zeros(const hj_line *line, double s, double *slope)
{
    double value = 1;
    *slope = 0;
    for (int end = 0; end < 2; end++)
        if (line->crossing[end] >= 0 && line->nodes[end] < 2) {
            const double d = s - line->end[end];
            *slope = *slope * d * d + 2 * d * value;
            value *= d * d;
        }
    return value;
}

/* χ is that factor times a polynomial, so the velocity tends to the wall's as the node does. */
static hj_line_stencil no_slip_slope(const hj_line *line)
{
    double points[2 * HJ_LINE_REACH + 1] = {0}, values[HJ_LINE_POINTS], slopes[HJ_LINE_POINTS];
    double slope, unused;
    const double factor = double_zeros(line, 0, &slope);
    int first = 0, last = list_points(line, false, crowded, points);
    const bool open = (line->crossing[0] < 0 || line->nodes[0] >= 2) &&
                      (line->crossing[1] < 0 || line->nodes[1] >= 2);
    keep_nearest(points, open ? 5 : 4, 0, &first, &last);

    hj_line_stencil stencil = {.count = last - first};
    hj_lagrange(stencil.count, points + first, 0, 0, values);
    hj_lagrange(stencil.count, points + first, 0, 1, slopes);
    for (int k = 0; k < stencil.count; k++) {
        stencil.offset[k] = (int)points[first + k];
        stencil.weight[k] = (slope * values[k] + factor * slopes[k]) /
                            double_zeros(line, points[first + k], &unused);
    }
    return stencil;
}

/*
 * Where the layer on the wall is thinner than a cell, the polynomial through it oscillates and
 * feeds on itself. So the two nodes nearest the wall shift to first-order upwind as their cell
 * Péclet number passes through this span, which a resolved flow stays below.
 */
static const double resolved_peclet = 12, unresolved_peclet = 32;

/* Mixes in a share of the first-order slope, which takes a wall as a whole spacing away. */
static void mix_in_upwind(const hj_line *line, int from, double share, hj_line_stencil *stencil)
{
    const int upwind = 2 * from - 1;
    for (int k = 0; k < stencil->count; k++)
        stencil->weight[k] *= 1 - share;
    for (int end = 0; end < 2; end++)
        stencil->wall[end] *= 1 - share;
    stencil->offset[stencil->count] = 0;
    stencil->weight[stencil->count++] = -upwind * share;
    if (line->nodes[from] == 0) {
        stencil->wall[from] += upwind * share;
        return;
    }
    stencil->offset[stencil->count] = upwind;
    stencil->weight[stencil->count++] = upwind * share;
}

hj_line_stencil hj_line_convection(hj_line *line, double speed, double peclet)
{
    const int from = speed < 0, nearest = PetscMin(line->nodes[0], line->nodes[1]);
    if (!line->known[from]) {
        /* The regular stencil if it fits, else the five nearest points, a tie going upwind. */
        const double upwind = 2 * from - 1;
        line->slope[from] = nearest >= REGULAR_REACH
                                ? hj_line_derivative(line, 6, upwind / 2, 0, 1)
                                : hj_line_derivative(line, 5, upwind / 100, 0, 1);
        line->known[from] = true;
    }
    hj_line_stencil stencil = line->slope[from];
    if (nearest < 2 && peclet > resolved_peclet)
        mix_in_upwind(line, from,
                      hj_ramp((peclet - resolved_peclet) / (unresolved_peclet - resolved_peclet)),
                      &stencil);
    return stencil;
}

hejiim_status hj_lines_find(hj_near_nodes *near, const hejiim_grid *grid, const hj_wall *wall)
{
    const double reach = (REGULAR_REACH + 0.01) * hj_cell_size(grid);
    near->count = 0;
    HJ_RESERVE(*near, 1);
    for (int k = 0; k < wall->band.count; k++) {
        const hj_band_node *node = &wall->band.at[k];
        if (node->distance > reach || !hj_grid_owns(grid, node->at.i))
            continue;
        HJ_RESERVE(*near, near->count + 1);
        hj_near_node *next = &near->at[near->count];
        bool cut = node->irregular;
        next->node = k;
        for (int axis = 0; axis < 2; axis++) {
            hj_line *line = &next->line[axis];
            hj_line_through(wall, k, axis, line);
            cut |= line->nodes[0] < REGULAR_REACH || line->nodes[1] < REGULAR_REACH;
            if (node->irregular)
                next->velocity[axis] = no_slip_slope(line);
        }
        near->count += cut;
    }
    return HEJIIM_OK;
}
