#include "solve/stokes.h"

#include "base/machine.h"
#include "solve/outlet.h"

bool hj_stokes_same(const hj_stokes_operator *a, const hj_stokes_operator *b)
{
    for (int side = 0; side < 4; side++)
        for (int k = 0; k < 4 * HJ_RULE_DEPTH; k++)
            if (a->rule[side][k / 4].at[k / 2 % 2][k % 2] !=
                b->rule[side][k / 4].at[k / 2 % 2][k % 2])
                return false;
    return a->sigma == b->sigma && a->nu == b->nu && a->drift == b->drift &&
           a->outlet == b->outlet && a->outlet_speed == b->outlet_speed;
}

hj_column_weights hj_stokes_column(const hj_stokes_operator *op, const hj_axis *x, int i)
{
    hj_column_weights w;
    hj_axis_compact(x, i, w.stiffness, w.mass);
    for (int k = 0; k < 3; k++)
        w.transport[k] = op->sigma * w.mass[k] - op->nu * w.stiffness[k];
    const int upwind = op->drift > 0 ? -1 : 1;
    const double rate = op->drift / (x->x[i] - x->x[i + upwind]);
    w.transport[1] += rate;
    w.transport[1 + upwind] -= rate;
    return w;
}

void hj_stokes_stencil(const hj_stokes_operator *op, const hejiim_grid *grid, int i, int j,
                       hj_block stencil[3][3])
{
    const hj_column_weights x = hj_stokes_column(op, &grid->x, i);
    double stiffness[3], mass[3];
    hj_axis_compact(&grid->y, j, stiffness, mass);
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            stencil[a][b] = (hj_block){
                {{x.transport[a] * mass[b] - op->nu * x.mass[a] * stiffness[b], 0},
                 {x.mass[a] * mass[b], x.stiffness[a] * mass[b] + x.mass[a] * stiffness[b]}}};
}

void hj_side_depths(const hejiim_grid *grid, hejiim_side side, double depth[HJ_RULE_DEPTH + 1])
{
    const hj_point edge = hj_node_point(grid, hj_side_node(grid, side, 0, 0));
    for (int k = 0; k <= HJ_RULE_DEPTH; k++) {
        const hj_point p = hj_node_point(grid, hj_side_node(grid, side, 0, k));
        depth[k] = fabs(p.x - edge.x) + fabs(p.y - edge.y);
    }
}

int hj_side_of(const hejiim_grid *grid, hj_node node, int *along)
{
    *along = node.i;
    if (node.j == 0 || node.j == grid->y.n - 1)
        return node.j == 0 ? HEJIIM_BOTTOM : HEJIIM_TOP;
    *along = node.j;
    if (node.i == 0 || node.i == grid->x.n - 1)
        return node.i == 0 ? HEJIIM_LEFT : HEJIIM_RIGHT;
    return -1;
}

bool hj_is_outlet(const hj_stokes_operator *op, int side)
{
    return op->outlet && (int)op->outlet->side == side;
}

int hj_ruling_side(const hj_stokes_operator *op, const hejiim_grid *grid, hj_node node, int *along)
{
    const int side = hj_side_of(grid, node, along);
    if (side < HEJIIM_BOTTOM || (node.i > 0 && node.i < grid->x.n - 1))
        return side;
    const int upright = node.i == 0 ? HEJIIM_LEFT : HEJIIM_RIGHT;
    if (!hj_is_outlet(op, side))
        return hj_is_outlet(op, upright) ? side : -1;
    *along = node.j;
    return upright;
}

int hj_rule_unknowns(const hj_stokes_operator *op, int side)
{
    if (side < 0)
        return 0;
    return hj_is_outlet(op, side) ? 2 : op->rule[side][0].at[HJ_ZETA][HJ_PSI] != 0;
}

void hj_rows_clear(hj_rows *rows)
{
    rows->nodes.count = rows->rows.count = rows->entry_node.count = rows->entry_weight.count = 0;
}

hejiim_status hj_rows_begin(hj_rows *rows, int node, int equations)
{
    const int entries = rows->entry_node.count;
    HJ_APPEND(rows->rows,
              (hj_row){.node = node, .equations = equations, .first = entries, .last = entries});
    return HEJIIM_OK;
}

hejiim_status hj_rows_add(hj_rows *rows, int node, hj_block weight)
{
    HJ_APPEND(rows->entry_node, node);
    HJ_APPEND(rows->entry_weight, weight);
    rows->rows.at[rows->rows.count - 1].last++;
    return HEJIIM_OK;
}

void hj_rows_release(hj_rows *rows)
{
    free(rows->nodes.at);
    free(rows->rows.at);
    free(rows->entry_node.at);
    free(rows->entry_weight.at);
}

int hj_rows_size(const hj_rows *rows)
{
    int size = 0;
    for (int r = 0; r < rows->rows.count; r++)
        size += rows->rows.at[r].equations;
    return size;
}

HJ_KERNEL static void apply(const hj_rows *rows, int count, const double *values, double level,
                            double *out)
{
    const hj_quad *weight = (const hj_quad *)rows->entry_weight.at;
    for (int r = 0; r < count; r++) {
        const hj_row *row = &rows->rows.at[r];
        hj_quad sum = {0, 0, 0, 0};
        for (int e = row->first; e < row->last; e++) {
            const double *pair = values + 2 * rows->entry_node.at[e];
            sum += weight[e] * (hj_quad){pair[0], pair[1], pair[0], pair[1]};
        }
        *out++ = sum[0] + sum[1] + row->level[0] * level;
        if (row->equations == 2)
            *out++ = sum[2] + sum[3] + row->level[1] * level;
    }
}

void hj_rows_apply(const hj_rows *rows, int count, const double *values, double level, double *out)
{
    apply(rows, count, values, level, out);
}
