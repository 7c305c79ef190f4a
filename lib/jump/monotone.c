#include "jump/monotone.h"

#include "base/machine.h"
#include "numerics/bernoulli.h"

/* To bound the weights, a node counts as at least this share of its link from the interface. */
static const double least_part = 0.01;

/* Where the normal from a cut's point leaves its cell on one side: a mean of two nodes. */
typedef struct {
    hj_node node[2];
    double weight[2], depth;
} foothold;

/* On one axis, the cell's lines ahead of the normal and behind it, and the run to the first. */
static double run_to_line(const hj_axis *axis, int own, int other, double from, double direction,
                          int lines[2])
{
    if (own == other)
        other = own + (direction > 0 ? 1 : -1);
    const bool to_other = (other > own) == (direction > 0);
    lines[0] = to_other ? other : own;
    lines[1] = to_other ? own : other;
    return direction == 0 ? INFINITY : (axis->x[lines[0]] - from) / direction;
}

/* A node of another region gives its weight to the cut's own node on this side. */
static foothold find_foothold(const hj_partition *partition, hj_node own, hj_node other,
                              hj_point from, hj_point direction)
{
    const hj_axis *x = &partition->grid->x, *y = &partition->grid->y;
    int i[2], j[2];
    const double run_x = run_to_line(x, own.i, other.i, from.x, direction.x, i);
    const double run_y = run_to_line(y, own.j, other.j, from.y, direction.y, j);
    const hj_point end = hj_point_step(from, hj_min(run_x, run_y), direction);
    const double share = run_x < run_y ? (end.y - y->x[j[0]]) / (y->x[j[1]] - y->x[j[0]])
                                       : (end.x - x->x[i[0]]) / (x->x[i[1]] - x->x[i[0]]);
    foothold found = {
        .node = {{i[0], j[0]}, run_x < run_y ? (hj_node){i[0], j[1]} : (hj_node){i[1], j[0]}},
        .weight = {1 - share, share},
        .depth = hj_min(run_x, run_y)};
    for (int k = 0; k < 2; k++)
        if (hj_region_of(partition, found.node[k].i, found.node[k].j) !=
            hj_region_of(partition, own.i, own.j))
            found.node[k] = own;
    return found;
}

/*
 * The flux at the interface for a unit difference from a foothold. A flow towards the interface,
 * which has a negative rate, presses the difference into a thin layer there, and so raises it.
 */
static double conductance(double beta, double rate, double depth)
{
    return beta * hj_bernoulli(hj_min(rate * depth, 0)) / depth;
}

static void add_foothold(hj_monotone_ghost *ghost, foothold hold, double factor)
{
    for (int k = 0; k < 2; k++) {
        ghost->node[ghost->count] = hold.node[k];
        ghost->weight[ghost->count++] = factor * hold.weight[k];
    }
}

/*
 * The conditions give the value on the near side of the interface from a foothold on each side.
 * The ghost continues the line from the near node through that value.
 */
hj_monotone_ghost hj_monotone_ghost_at(const hj_partition *partition, const hj_cut *cut,
                                       hj_cut_drift drift, double near_beta, double far_beta)
{
    const hejiim_jump *jump = partition->borders[cut->inner].jump;
    const hj_node own = {cut->i, cut->j}, other = {cut->far_i, cut->far_j};
    const hj_point start = hj_node_point(partition->grid, own);
    const double link = hj_point_distance(start, hj_node_point(partition->grid, other));
    const double least = least_part * link, sign = cut->from_inside ? 1 : -1;
    const double stretch = link / hj_max(hj_point_distance(start, cut->point), least);
    hj_monotone_ghost ghost = {.count = 1, .node = {own}, .weight = {1 - stretch}};
    if (jump->kind == HJ_JUMP_SOLID && jump->wall.kind == HEJIIM_DIRICHLET) {
        ghost.value = stretch;
        return ghost;
    }

    const foothold behind =
        find_foothold(partition, own, other, cut->point, hj_point_times(cut->normal, -sign));
    const double near = conductance(near_beta, drift.near, hj_max(behind.depth, least));
    if (jump->kind == HJ_JUMP_SOLID) {
        ghost.value = stretch / (near + jump->wall.alpha);
        add_foothold(&ghost, behind, near * ghost.value);
        return ghost;
    }

    const foothold beyond =
        find_foothold(partition, other, own, cut->point, hj_point_times(cut->normal, sign));
    const double far = conductance(far_beta, -drift.far, hj_max(beyond.depth, least));
    const double factor = stretch / (near + far);
    add_foothold(&ghost, behind, near * factor);
    add_foothold(&ghost, beyond, far * factor);
    ghost.value = -sign * far * factor;
    ghost.flux = -factor;
    return ghost;
}
