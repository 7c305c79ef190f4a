/* Gives the outlet's rule (solve/outlet.h) its modes, and at each step its data. */
#include "flow/flow.h"

#include <string.h>

hejiim_status hj_flow_find_basis(hejiim_flow *flow, int axis)
{
    const hj_axis *along = axis ? &flow->grid->y : &flow->grid->x;
    if (flow->bases[axis].axis)
        return HEJIIM_OK;
    const int outlet = hj_sides_outlet(flow);
    HJ_REQUIRE(along->n - 2 <= HJ_MOST_MODES || outlet < 0 || (outlet < HEJIIM_BOTTOM) != axis,
               "an outlet takes at most %d nodes, not %d; stretch or coarsen the grid along it",
               HJ_MOST_MODES + 2, along->n);
    HJ_REQUIRE(along->n - 2 <= HJ_MOST_MODES,
               "the separable solver takes at most %d nodes in y, not %d; lay the long side of the "
               "box along x",
               HJ_MOST_MODES + 2, along->n);
    return hj_basis_create(flow->grid, along, &flow->arena, &flow->bases[axis]);
}

static hejiim_status allocate(hejiim_flow *flow, hejiim_side side, const hj_basis *basis)
{
    HJ_TRY(hj_outlet_create(flow->grid, side, basis, &flow->arena, &flow->outlet));
    HJ_ALLOCATE(&flow->arena, flow->outlet_lines, 2 * hj_outlet_size(&flow->outlet));
    flow->problem.op.outlet = &flow->outlet;
    return HEJIIM_OK;
}

hejiim_status hj_outflow_create(hejiim_flow *flow)
{
    const int side = hj_sides_outlet(flow), axis = side < HEJIIM_BOTTOM;
    if (side < 0)
        return HEJIIM_OK;
    HJ_TRY(hj_flow_find_basis(flow, axis));
    return hj_agree(flow->grid->comm, allocate(flow, side, &flow->bases[axis]));
}

/* This rank's share of the outlet's lines, summed over the levels with the given weights. */
static void combine(const hejiim_flow *flow, const double weights[HJ_LEVELS], int first_level,
                    double *lines)
{
    const hj_outlet *outlet = &flow->outlet;
    const hj_level *levels = flow->levels;
    memset(lines, 0, sizeof *lines * hj_outlet_size(outlet));
    for (int depth = 0; depth < HJ_OUTLET_LINES; depth++) {
        double *zeta = lines + hj_outlet_at(outlet, depth, HJ_ZETA, 0);
        double *psi = lines + hj_outlet_at(outlet, depth, HJ_PSI, 0);
        hj_node node = hj_side_node(flow->grid, outlet->side, 0, depth);
        int *along = outlet->side < HEJIIM_BOTTOM ? &node.j : &node.i;
        for (; *along < outlet->n; ++*along)
            for (int l = first_level; l <= HJ_PAST && hj_grid_owns(flow->grid, node.i); l++) {
                zeta[*along] += weights[l] * levels[l].zeta[hj_at(flow->grid, node.i, node.j)];
                psi[*along] += weights[l] * levels[l].psi[hj_at(flow->grid, node.i, node.j)];
            }
    }
}

/*
 * A new speed in the operator would cost a factorisation, so the operator may keep an older one.
 * The difference from the true speed then acts on lines that are extrapolated in time.
 */
hejiim_status hj_outflow_set_data(hejiim_flow *flow, const hj_time_weights *weights)
{
    const hj_stokes_operator *op = &flow->problem.op;
    if (!op->outlet)
        return HEJIIM_OK;
    const int size = hj_outlet_size(op->outlet);
    const double excess = hj_sides_outflow(flow) - op->outlet_speed;
    double *history = flow->outlet_lines, *predicted = history + size;
    combine(flow, weights->derivative, HJ_NOW, history);
    if (excess != 0)
        combine(flow, weights->linear, HJ_NOW, predicted);
    HJ_TRY(hj_grid_reduce(flow->grid, MPI_SUM, excess != 0 ? 2 * size : size, history));
    hj_outlet_find_data(op, history, excess, predicted, flow->sides[op->outlet->side].data);
    return HEJIIM_OK;
}

hejiim_status hj_outflow_set_first_data(hejiim_flow *flow)
{
    const hj_stokes_operator *op = &flow->problem.op;
    if (!op->outlet)
        return HEJIIM_OK;
    combine(flow, (const double[HJ_LEVELS]){[HJ_NEXT] = 1}, HJ_NEXT, flow->outlet_lines);
    HJ_TRY(hj_grid_reduce(flow->grid, MPI_SUM, hj_outlet_size(op->outlet), flow->outlet_lines));
    hj_outlet_find_first_data(op, flow->outlet_lines, flow->sides[op->outlet->side].data);
    return HEJIIM_OK;
}
