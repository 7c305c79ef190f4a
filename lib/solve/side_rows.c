#include "solve/side_rows.h"

#include "grid/field.h"
#include "solve/outlet.h"

/* Makes the residual of either equation an error in ψ. */
static double scale_of(const hejiim_grid *grid, int equation)
{
    return equation == HJ_ZETA ? grid->x.h * grid->y.h : 1;
}

static int *place_of(const hj_side_rows *sides, const hejiim_grid *grid, hj_node node)
{
    return &sides->place.at[(node.j > 0) * grid->x.n + node.i];
}

static int unknowns_at(const hj_stokes_operator *op, const hejiim_grid *grid, hj_node node)
{
    int along;
    return hj_rule_unknowns(op, hj_ruling_side(op, grid, node, &along));
}

static hejiim_status add_row(hj_rows *rows, const hejiim_grid *grid, const hj_stokes_operator *op,
                             hj_node node)
{
    int along;
    const int side = hj_ruling_side(op, grid, node, &along);
    HJ_TRY(hj_rows_begin(rows, rows->nodes.count, hj_rule_unknowns(op, side)));
    for (int depth = 0; depth <= (hj_is_outlet(op, side) ? 0 : HJ_RULE_DEPTH); depth++) {
        hj_block weight;
        for (int k = 0; k < 4; k++) {
            const int r = k / 2, s = k % 2;
            weight.at[r][s] =
                scale_of(grid, r) * (depth ? -op->rule[side][depth - 1].at[r][s] : r == s);
        }
        HJ_TRY(hj_rows_add(rows, rows->nodes.count, weight));
        HJ_APPEND(rows->nodes, hj_side_node(grid, side, along, depth));
    }
    return HEJIIM_OK;
}

static hejiim_status add_outlet_lines(hj_side_rows *sides, const hejiim_grid *grid,
                                      const hj_outlet *outlet)
{
    sides->outlet_nodes = sides->rows.nodes.count;
    for (int i = 0; i < outlet->n; i++)
        for (int depth = 0; depth < HJ_OUTLET_LINES; depth++)
            HJ_APPEND(sides->rows.nodes, hj_side_node(grid, outlet->side, i, depth));
    HJ_RESERVE(sides->lines, hj_outlet_size(outlet));
    HJ_RESERVE(sides->pairs, 2 * outlet->n);
    return HEJIIM_OK;
}

hejiim_status hj_side_rows_list(hj_side_rows *sides, const hejiim_grid *grid,
                                const hj_stokes_operator *op)
{
    int size = 0;
    hj_rows_clear(&sides->rows);
    HJ_RESERVE(sides->place, 2 * grid->x.n);
    sides->outlet_nodes = -1;
    for (hejiim_side side = HEJIIM_BOTTOM; side <= HEJIIM_TOP; side++) {
        for (int i = 0; i < grid->x.n; i++) {
            const hj_node node = hj_side_node(grid, side, i, 0);
            const int unknowns = unknowns_at(op, grid, node);
            *place_of(sides, grid, node) = unknowns > 0 ? size : -1;
            size += unknowns;
            if (unknowns > 0)
                HJ_TRY(add_row(&sides->rows, grid, op, node));
        }
        if (hj_is_outlet(op, side))
            HJ_TRY(add_outlet_lines(sides, grid, op->outlet));
    }
    return HEJIIM_OK;
}

void hj_side_rows_release(hj_side_rows *sides)
{
    hj_rows_release(&sides->rows);
    free(sides->place.at);
    free(sides->lines.at);
    free(sides->pairs.at);
}

static const double *data_at(const hj_stokes_problem *problem, hj_node node)
{
    return problem->data[node.j > 0 ? HEJIIM_TOP : HEJIIM_BOTTOM] + 2 * node.i;
}

void hj_side_rows_set_rhs(hj_side_rows *sides, const hejiim_grid *grid,
                          const hj_stokes_problem *problem)
{
    for (int r = 0; r < sides->rows.rows.count; r++) {
        hj_row *row = &sides->rows.rows.at[r];
        for (int e = 0; e < 2; e++)
            row->rhs[e] = scale_of(grid, e) * data_at(problem, sides->rows.nodes.at[row->node])[e];
    }
}

static double unknown_at(const hj_side_rows *sides, const hejiim_grid *grid,
                         const hj_stokes_operator *op, const double *unknowns, hj_node node,
                         int field)
{
    const int place = *place_of(sides, grid, node);
    return place >= 0 && (field == 0 || unknowns_at(op, grid, node) == 2) ? unknowns[place + field]
                                                                          : 0;
}

void hj_side_rows_fill(const hj_side_rows *sides, const hejiim_grid *grid,
                       const hj_stokes_problem *problem, const double *unknowns, double *values)
{
    for (int k = 0; k < sides->rows.nodes.count; k++) {
        const hj_node node = sides->rows.nodes.at[k];
        for (int field = 0; field < 2 && (node.j == 0 || node.j == grid->y.n - 1); field++)
            values[2 * k + field] =
                unknowns ? unknown_at(sides, grid, &problem->op, unknowns, node, field)
                         : data_at(problem, node)[field];
    }
}

void hj_side_rows_apply(const hj_side_rows *sides, const hejiim_grid *grid,
                        const hj_stokes_operator *op, const double *values, double *out)
{
    hj_rows_apply(&sides->rows, sides->rows.rows.count, values, 0, out);
    if (sides->outlet_nodes < 0)
        return;
    const hj_outlet *outlet = op->outlet;
    values += 2 * sides->outlet_nodes;
    for (int i = 0; i < outlet->n; i++)
        for (int k = 0; k < 2 * HJ_OUTLET_LINES; k++)
            sides->lines.at[hj_outlet_at(outlet, k / 2, k % 2, i)] = *values++;
    hj_outlet_apply(op, sides->lines.at, sides->pairs.at);
    for (int i = 1; i < outlet->n - 1; i++)
        for (int e = 0; e < 2; e++)
            out[*place_of(sides, grid, hj_side_node(grid, outlet->side, i, 0)) + e] -=
                scale_of(grid, e) * sides->pairs.at[2 * i + e];
}

void hj_side_rows_store(const hj_side_rows *sides, const hejiim_grid *grid,
                        const hj_stokes_problem *problem, const double *unknowns,
                        double *const fields[2])
{
    for (hejiim_side side = HEJIIM_BOTTOM; side <= HEJIIM_TOP; side++)
        for (int i = grid->begin; i < grid->end; i++) {
            const hj_node node = hj_side_node(grid, side, i, 0);
            for (int field = 0; field < 2; field++)
                fields[field][hj_at(grid, i, node.j)] =
                    data_at(problem, node)[field] +
                    unknown_at(sides, grid, &problem->op, unknowns, node, field);
        }
}
