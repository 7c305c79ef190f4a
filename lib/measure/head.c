#include "measure/head.h"

#include "base/machine.h"
#include "measure/stencil.h"
#include "numerics/lagrange.h"

enum { SLOPE_NODES = 5, RULE_NODES = 4, ALL_OPEN = 15 };

/*
 * Trust in a link whose end has one-sided differences, in one too hemmed in for a full rule, and in
 * one through a solid. The last only continues p into bodies, and into pockets with no other link.
 */
static const double edge_trust = 1e-2, cramped_trust = 1e-4, solid_trust = 1e-10;

/* A stretch of a grid line, by the numbers of its nodes along the axis. */
typedef struct {
    int first, count;
} window;

static const hj_axis *axis_of(const hejiim_grid *grid, int axis)
{
    return axis ? &grid->y : &grid->x;
}

static ptrdiff_t stride_of(const hejiim_grid *grid, int axis)
{
    return axis ? 1 : grid->y.n;
}

/* Integrates the window's polynomial from node k to the next, by Gauss's two-point rule. */
static void find_rule(const hj_axis *axis, window w, int k, double rule[RULE_NODES])
{
    const double half = (axis->x[k + 1] - axis->x[k]) / 2, middle = axis->x[k] + half;
    double other[RULE_NODES];
    hj_lagrange(w.count, axis->x + w.first, middle - half / sqrt(3), 0, rule);
    hj_lagrange(w.count, axis->x + w.first, middle + half / sqrt(3), 0, other);
    for (int m = 0; m < w.count; m++)
        rule[m] = half * (rule[m] + other[m]);
}

hejiim_status hj_head_allocate(hj_head *head, const hejiim_grid *grid, hj_arena *arena)
{
    const ptrdiff_t halo = HJ_HALO * grid->y.n;
    HJ_ALLOCATE(arena, head->open, hj_field_size(grid) + 2 * halo);
    head->open += halo;
    for (int a = 0; a < 2; a++) {
        const hj_axis *axis = axis_of(grid, a);
        HJ_TRY(hj_field_create(grid, arena, &head->rise[a]));
        HJ_TRY(hj_field_create(grid, arena, &head->weight[a]));
        HJ_TRY(hj_field_create(grid, arena, &head->gradient[a]));
        HJ_ALLOCATE(arena, head->rule[a], axis->n);
        for (int k = 1; k < axis->n - 2; k++)
            find_rule(axis, (window){k - 1, RULE_NODES}, k, head->rule[a][k]);
    }
    return hj_field_create(grid, arena, &head->potential);
}

static bool is_held(const hejiim_grid *grid, int column)
{
    return column >= grid->begin - HJ_HALO && column < grid->end + HJ_HALO;
}

static void close_wall(const hejiim_grid *grid, const hj_wall *wall, unsigned char *open)
{
    for (const hj_run *run = wall->solids.at; run < wall->solids.at + wall->solids.count; run++)
        for (int j = run->first; j <= run->last && is_held(grid, run->i); j++)
            open[hj_at(grid, run->i, j)] = 0;
    for (int k = 0; k < wall->crossings.count; k++) {
        const hj_wall_crossing *c = &wall->crossings.at[k];
        const hj_node node = wall->band.at[c->node].at;
        if (c->arm < 4 && is_held(grid, node.i))
            open[hj_at(grid, node.i, node.j)] &= ~(1 << c->arm);
    }
}

static void find_open_arms(const hejiim_flow *flow, unsigned char *open)
{
    const hejiim_grid *grid = flow->grid;
    for (int i = grid->begin - HJ_HALO; i < grid->end + HJ_HALO; i++)
        for (int j = 0; j < grid->y.n; j++)
            open[hj_at(grid, i, j)] =
                (i < grid->x.n - 1) | (i > 0) << 1 | (j < grid->y.n - 1) << 2 | (j > 0) << 3;
    for (int b = 0; b < flow->bodies.count; b++)
        close_wall(grid, hj_wall_now(flow, b), open);
}

/* How many links, up to `most`, lead through the fluid from a node along an arm. */
static int reach(const unsigned char *node, ptrdiff_t step, int arm, int most)
{
    int links = 0;
    for (; links < most && (*node >> arm & 1) && (node[step] >> (arm ^ 1) & 1); node += step)
        links++;
    return links;
}

/* Up to `count` linked nodes around node k of its line, `back` of them before it if there is room.
 */
static window find_window(const unsigned char *node, ptrdiff_t stride, int axis, int k, int count,
                          int back)
{
    const int ahead = reach(node, stride, 2 * axis, count - 1);
    back = reach(node, -stride, 2 * axis + 1, PetscMax(back, count - 1 - ahead));
    return (window){k - back, PetscMin(count, back + 1 + ahead)};
}

static double sum_window(window w, int k, const double *weights, const double *node,
                         ptrdiff_t stride)
{
    double sum = 0;
    for (int m = 0; m < w.count; m++)
        sum += weights[m] * node[(w.first + m - k) * stride];
    return sum;
}

/* Nodes that a wall has just uncovered held its rigid ψ, which lacks the fluid's curvature. */
static hejiim_status add_uncovered_past(const hejiim_flow *flow, int body, int level, double weight,
                                        double *potential)
{
    const hejiim_grid *grid = flow->grid;
    const hj_wall *wall = hj_wall_now(flow, body);
    const hj_wall then = {.shape = wall->shape, .placement = hj_placement_at(flow, body, level)};
    const double spin = 2 * flow->levels[HJ_NOW].bodies[body].velocity[HEJIIM_ROTATION];
    const double farthest = (level - HJ_NOW) * hj_cell_size(grid);
    for (const hj_band_node *n = wall->band.at; n < wall->band.at + wall->band.count; n++) {
        if (n->distance > farthest || !is_held(grid, n->at.i))
            continue;
        hj_foot foot;
        HJ_TRY(hj_wall_nearest(&then, hj_node_point(grid, n->at), &foot));
        const ptrdiff_t at = hj_at(grid, n->at.i, n->at.j);
        const double depth = hj_min(foot.distance, 0);
        potential[at] -= weight * (flow->levels[HJ_NOW].zeta[at] - spin) * depth * depth / 2;
    }
    return HEJIIM_OK;
}

static hejiim_status find_potential(const hejiim_flow *flow, double *potential)
{
    const hj_level *l = flow->levels;
    const ptrdiff_t halo = HJ_HALO * flow->grid->y.n;
    double w[HJ_LEVELS];
    hj_flow_rate_weights(flow, w);
    for (ptrdiff_t k = -halo; k < hj_field_size(flow->grid) + halo; k++)
        potential[k] = w[HJ_PAST] * (l[HJ_PAST].psi[k] - l[HJ_NOW].psi[k]) +
                       w[HJ_OLDEST] * (l[HJ_OLDEST].psi[k] - l[HJ_NOW].psi[k]) +
                       flow->viscosity * l[HJ_NOW].zeta[k];
    for (int b = 0; b < flow->bodies.count; b++)
        for (int level = HJ_PAST; level <= HJ_OLDEST; level++)
            if (flow->bodies.at[b].moves && w[level] != 0)
                HJ_TRY(add_uncovered_past(flow, b, level, w[level], potential));
    return HEJIIM_OK;
}

static hejiim_status find_slope(const hj_head *head, const hejiim_flow *flow, hj_node node, int a,
                                double *slope)
{
    const hj_axis *axis = axis_of(flow->grid, a);
    const ptrdiff_t at = hj_at(flow->grid, node.i, node.j), stride = stride_of(flow->grid, a);
    const int k = a ? node.j : node.i;
    const window w = find_window(head->open + at, stride, a, k, SLOPE_NODES, SLOPE_NODES / 2);
    if (w.count < SLOPE_NODES) { /* the line is a short chord of a concave wall */
        hj_stencil stencil;
        HJ_TRY(hj_stencil_find_slope(flow, node, a, &stencil));
        *slope = hj_stencil_apply(flow, &stencil, HJ_QUANTITY_FREE, head->potential);
        return HEJIIM_OK;
    }
    double one_sided[SLOPE_NODES];
    const bool usual = w.first == hj_five_start(axis, k);
    if (!usual)
        hj_lagrange(w.count, axis->x + w.first, axis->x[k], 1, one_sided);
    *slope = sum_window(w, k, usual ? (a ? flow->dy : flow->dx).five[k] : one_sided,
                        head->potential + at, stride);
    return HEJIIM_OK;
}

static hejiim_status find_gradient(hj_head *head, const hejiim_flow *flow)
{
    const hejiim_grid *grid = flow->grid;
    HJ_TRY(find_potential(flow, head->potential));
    for (hj_node node = {grid->begin, 0}; node.i < grid->end; node.i++)
        for (node.j = 0; node.j < grid->y.n; node.j++) {
            const ptrdiff_t at = hj_at(grid, node.i, node.j);
            const double zeta = flow->levels[HJ_NOW].zeta[at];
            double slope[2] = {0, 0};
            for (int a = 0; a < 2 && hj_head_in_fluid(head, at); a++)
                HJ_TRY(find_slope(head, flow, node, a, &slope[a]));
            head->gradient[0][at] = flow->v[HJ_NOW][at] * zeta - slope[1];
            head->gradient[1][at] = slope[0] - flow->u[HJ_NOW][at] * zeta;
        }
    return HEJIIM_OK;
}

/* The link's weight in a Laplacian, lessened as its cell is larger than the finest. */
static double conductance(const hejiim_grid *grid, hj_node node, int a)
{
    const hj_axis *along = axis_of(grid, a), *across = axis_of(grid, !a);
    const int k = a ? node.j : node.i;
    const double length = along->x[k + 1] - along->x[k],
                 width = across->metric[a ? node.i : node.j];
    const double coarseness = hj_max(length / along->h, width / across->h);
    return width / (length * coarseness * coarseness);
}

static void integrate_link(hj_head *head, const hejiim_flow *flow, hj_node node, int a)
{
    const hejiim_grid *grid = flow->grid;
    const ptrdiff_t at = hj_at(grid, node.i, node.j), stride = stride_of(grid, a);
    const unsigned char *open = head->open + at;
    const int k = a ? node.j : node.i;
    if (k == axis_of(grid, a)->n - 1)
        return;
    double trust = solid_trust;
    if (reach(open, stride, 2 * a, 1) == 0) {
        head->rise[a][at] = hj_kinetic_energy(flow, at + stride) - hj_kinetic_energy(flow, at);
    } else {
        const window w = find_window(open, stride, a, k, RULE_NODES, 1);
        const bool usual = w.first == k - 1 && w.count == RULE_NODES;
        double rule[RULE_NODES];
        if (!usual)
            find_rule(axis_of(grid, a), w, k, rule);
        head->rise[a][at] =
            sum_window(w, k, usual ? head->rule[a][k] : rule, head->gradient[a] + at, stride);
        trust = w.count < RULE_NODES                 ? cramped_trust
                : (*open & open[stride]) != ALL_OPEN ? edge_trust
                                                     : 1;
    }
    head->weight[a][at] = trust * conductance(grid, node, a);
}

hejiim_status hj_head_find_rises(hj_head *head, const hejiim_flow *flow)
{
    const hejiim_grid *grid = flow->grid;
    find_open_arms(flow, head->open);
    HJ_TRY(hj_agree(grid->comm, find_gradient(head, flow)));
    HJ_TRY(hj_field_exchange(grid, head->gradient[0]));
    HJ_TRY(hj_field_exchange(grid, flow->u[HJ_NOW]));
    HJ_TRY(hj_field_exchange(grid, flow->v[HJ_NOW]));
    for (hj_node node = {grid->begin, 0}; node.i < grid->end; node.i++)
        for (node.j = 0; node.j < grid->y.n; node.j++)
            for (int a = 0; a < 2; a++)
                integrate_link(head, flow, node, a);
    HJ_TRY(hj_field_exchange(grid, head->rise[0]));
    return hj_field_exchange(grid, head->weight[0]);
}
