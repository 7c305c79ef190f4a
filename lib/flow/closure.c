#include "flow/closure.h"

#include "base/machine.h"
#include "grid/field.h"
#include "numerics/lagrange.h"

#include <string.h>

static hj_node along(hj_node node, int arm, int steps)
{
    return (hj_node){node.i + steps * hj_arm[arm].i, node.j + steps * hj_arm[arm].j};
}

static hj_ghost find_ghost(const hj_wall *wall, const hj_wall_crossing *crossing, double gap,
                           double clearance)
{
    const hj_node origin = wall->band.at[crossing->node].at;
    hj_ghost ghost = {.behind = -1};
    double points[HJ_GHOST_NODES + 1], weights[HJ_GHOST_NODES + 1];
    int count = 0;
    points[count++] = crossing->fraction;
    while (count <= HJ_GHOST_NODES && ghost.behind < 0) {
        const hj_node node = along(origin, crossing->arm, -ghost.count);
        const int index = hj_wall_node(wall, node.i, node.j);
        if (index < 0 || wall->band.at[index].distance > 0.97 * gap)
            break; /* in a narrow gap, a diagonal's last node could lie in the other body */
        points[count++] = -ghost.count++;
        if (count <= HJ_GHOST_NODES)
            ghost.behind = wall->band.at[index].crossing[crossing->arm ^ 1];
    }
    if (ghost.behind >= 0)
        points[count++] = 1 - ghost.count - wall->crossings.at[ghost.behind].fraction;

    hj_lagrange(count, points, 1, 0, weights);
    memcpy(ghost.psi, weights + 1, sizeof *weights * ghost.count);
    if (clearance > 0) {
        points[0] = hj_max(points[0], clearance);
        if (ghost.behind >= 0)
            points[count - 1] = hj_min(points[count - 1], 1 - ghost.count - clearance);
        hj_lagrange(count, points, 1, 0, weights);
    }
    ghost.wall = weights[0];
    memcpy(ghost.node, weights + 1, sizeof *weights * ghost.count);
    ghost.wall_behind = ghost.behind >= 0 ? weights[count - 1] : 0;
    hj_lagrange(PetscMin(ghost.count, HJ_EXTRAPOLATION_NODES), points + 1, 1, 0, ghost.fluid);
    return ghost;
}

hejiim_status hj_closure_find(hj_closure *closure, const hejiim_grid *grid, const hj_wall *wall)
{
    const int count = wall->crossings.count;
    HJ_RESERVE(closure->ghosts, count);
    HJ_RESERVE(closure->first, count + 1);
    closure->node.count = closure->weight.count = 0;
    for (int c = 0; c < count; c++) {
        HJ_TRY(hj_fit_wall_vorticity(closure, grid, wall, c));
        closure->first.at[c + 1] = closure->node.count;
    }
    return HEJIIM_OK;
}

void hj_closure_find_ghosts(hj_closure *closure, const hj_wall *wall, double gap, double clearance)
{
    for (int c = 0; c < wall->crossings.count; c++)
        closure->ghosts.at[c] = find_ghost(wall, &wall->crossings.at[c], gap, clearance);
}

void hj_closure_release(hj_closure *closure)
{
    free(closure->ghosts.at);
    free(closure->first.at);
    free(closure->node.at);
    free(closure->weight.at);
    free(closure->scale.at);
    free(closure->entry_of.at);
}

double hj_closure_extrapolate(const hj_closure *closure, const hejiim_grid *grid,
                              const hj_wall *wall, int crossing, const double *field)
{
    const hj_wall_crossing *c = &wall->crossings.at[crossing];
    const hj_ghost *ghost = &closure->ghosts.at[crossing];
    double value = 0;
    for (int k = 0; k < ghost->count && k < HJ_EXTRAPOLATION_NODES; k++) {
        const hj_node node = along(wall->band.at[c->node].at, c->arm, -k);
        value += ghost->fluid[k] * field[hj_at(grid, node.i, node.j)];
    }
    return value;
}

/* The row being built: it gathers weights by node, so that each node has one entry. */
typedef struct {
    const hj_closure *closure;
    const hj_wall *wall;
    const hj_stokes_operator *op;
    hj_rows *rows;
    int *entry_of; /* by band node; below the row's first entry if it has none yet */
    int first;
} builder;

static inline hj_block *entry(builder *b, int node)
{
    hj_rows *rows = b->rows;
    if (b->entry_of[node] < b->first) {
        b->entry_of[node] = rows->entry_node.count++;
        rows->entry_node.at[b->entry_of[node]] = node;
        rows->entry_weight.at[rows->entry_weight.count++] = (hj_block){{{0, 0}, {0, 0}}};
    }
    return &rows->entry_weight.at[b->entry_of[node]];
}

/* The node's weights are in the value of ζ at the arm's end, in that of ζ_t, and in that of ψ. */
static void add_node(builder *b, hj_node node, double mass, double laplacian, double weight,
                     double rate, double in_psi)
{
    hj_block *block = entry(b, hj_wall_node(b->wall, node.i, node.j));
    block->at[HJ_ZETA][HJ_ZETA] += b->op->sigma * mass * rate - b->op->nu * laplacian * weight;
    block->at[HJ_PSI][HJ_ZETA] += mass * weight;
    block->at[HJ_PSI][HJ_PSI] += laplacian * in_psi;
}

static void add_wall_vorticity(builder *b, int crossing, double mass, double laplacian)
{
    const int first = b->closure->first.at[crossing], last = b->closure->first.at[crossing + 1];
    const int *restrict node = b->closure->node.at;
    const double *restrict weight = b->closure->weight.at, diffusion = -b->op->nu * laplacian;
    for (int e = first; e < last; e++) {
        hj_block *block = entry(b, node[e]);
        block->at[HJ_ZETA][HJ_PSI] += diffusion * weight[e];
        block->at[HJ_PSI][HJ_PSI] += mass * weight[e];
    }
}

static void add_arm(builder *b, const hejiim_grid *grid, const hj_band_node *node, int arm)
{
    const double mass = hj_arm_mass(arm), laplacian = hj_arm_laplacian(grid, arm);
    const int crossing = node->crossing[arm];
    if (crossing < 0) {
        add_node(b, along(node->at, arm, 1), mass, laplacian, 1, 1, 1);
        return;
    }
    const hj_ghost *ghost = &b->closure->ghosts.at[crossing];
    for (int k = 0; k < ghost->count; k++)
        add_node(b, along(node->at, arm, -k), mass, laplacian, ghost->node[k],
                 k < HJ_EXTRAPOLATION_NODES ? ghost->fluid[k] : 0, ghost->psi[k]);
    add_wall_vorticity(b, crossing, mass * ghost->wall, laplacian * ghost->wall);
    if (ghost->behind >= 0)
        add_wall_vorticity(b, ghost->behind, mass * ghost->wall_behind,
                           laplacian * ghost->wall_behind);
}

/* Weights grow without bound as a node nears the wall; scaling takes that out. Returns ζ's factor.
 */
static double finish_row(const hejiim_grid *grid, hj_rows *rows, hj_row *row)
{
    hj_block *weights = rows->entry_weight.at;
    double size[2] = {0, 0};
    row->last = rows->entry_node.count;
    for (int e = row->first; e < row->last; e++)
        for (int k = 0; k < 2; k++)
            size[k] += fabs(weights[e].at[k][k]);
    const double scale[2] = {grid->x.h * grid->y.h / size[HJ_ZETA], 1 / size[HJ_PSI]};
    for (int e = row->first; e < row->last; e++)
        for (int k = 0; k < 2; k++) {
            weights[e].at[k][HJ_ZETA] *= scale[k];
            weights[e].at[k][HJ_PSI] *= scale[k];
            row->level[k] -= weights[e].at[k][HJ_PSI];
        }
    return scale[HJ_ZETA];
}

hejiim_status hj_closure_rows(hj_closure *closure, const hejiim_grid *grid, const hj_wall *wall,
                              const hj_stokes_operator *op, hj_rows *rows)
{
    const int count = wall->band.count;
    hj_rows_clear(rows);
    HJ_RESERVE(rows->nodes, count);
    HJ_RESERVE(closure->entry_of, count);
    rows->nodes.count = count;
    closure->scale.count = 0;
    for (int k = 0; k < count; k++) {
        rows->nodes.at[k] = wall->band.at[k].at;
        closure->entry_of.at[k] = -1;
    }

    builder b = {closure, wall, op, rows, closure->entry_of.at, 0};
    for (int k = 0; k < count; k++) {
        const hj_band_node *node = &wall->band.at[k];
        if (!node->irregular)
            continue;
        b.first = rows->entry_node.count;
        HJ_RESERVE(rows->entry_node, b.first + count);
        HJ_RESERVE(rows->entry_weight, b.first + count);
        HJ_TRY(hj_rows_begin(rows, k, 2));
        add_node(&b, node->at, hj_arm_mass(HJ_ARMS), hj_arm_laplacian(grid, HJ_ARMS), 1, 1, 1);
        for (int arm = 0; arm < HJ_ARMS; arm++)
            add_arm(&b, grid, node, arm);
        HJ_APPEND(closure->scale, finish_row(grid, rows, &rows->rows.at[rows->rows.count - 1]));
    }
    return HEJIIM_OK;
}
