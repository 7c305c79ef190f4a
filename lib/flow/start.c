/* Making a flow's workings, and its state at t = 0. */
#include "flow/flow.h"

#include "base/machine.h"

#include <string.h>

bool hj_body_moves(const hj_body *body)
{
    const hj_freedom *f = body->freedoms;
    const double off_centre =
        hypot(body->pivot.x - body->shape->centroid.x, body->pivot.y - body->shape->centroid.y);
    const bool turns_in_place =
        body->shape->circular && off_centre < 1e-12 * sqrt(body->shape->area);
    return body->motion || f[0].drive != HJ_STILL_OR_CALLED || f[1].drive != HJ_STILL_OR_CALLED ||
           (f[HEJIIM_ROTATION].drive != HJ_STILL_OR_CALLED && !turns_in_place);
}

static hejiim_status allocate_bodies(hejiim_flow *flow)
{
    int n = 0;
    for (hj_body *body = flow->bodies.at; body < flow->bodies.at + flow->bodies.count; body++) {
        body->moves = hj_body_moves(body);
        body->at[HJ_NEXT] = &body->storage[0];
        body->at[HJ_NOW] = &body->storage[body->moves];
        for (int k = 0; k < HJ_FREEDOMS; k++)
            n += body->freedoms[k].drive == HJ_SPRING;
    }
    flow->spring_count = n;
    HJ_ALLOCATE(&flow->arena, flow->added_mass, n * n);
    HJ_ALLOCATE(&flow->arena, flow->spring_work, n * (n + 5));
    flow->problem = (hj_stokes_problem){.body_count = flow->bodies.count};
    HJ_ALLOCATE(&flow->arena, flow->problem.bodies, flow->bodies.count);
    return HEJIIM_OK;
}

hejiim_status hj_level_create(const hejiim_flow *flow, hj_arena *arena, hj_level *level)
{
    HJ_ALLOCATE(arena, level->bodies, flow->bodies.count);
    HJ_TRY(hj_field_create(flow->grid, arena, &level->psi));
    HJ_TRY(hj_field_create(flow->grid, arena, &level->zeta));
    return hj_field_create(flow->grid, arena, &level->convection);
}

static hejiim_status allocate_arrays(hejiim_flow *flow)
{
    const hejiim_grid *grid = flow->grid;
    hj_arena *arena = &flow->arena;
    HJ_TRY(allocate_bodies(flow));
    HJ_TRY(hj_sides_allocate(flow));
    HJ_TRY(hj_lookahead_allocate(flow));
    HJ_ALLOCATE(arena, flow->slips, 2 * hj_wall_count(flow));
    for (int level = 0; level < HJ_LEVELS; level++)
        HJ_TRY(hj_level_create(flow, arena, &flow->levels[level]));
    for (int level = HJ_NEXT; level <= HJ_NOW; level++) {
        HJ_TRY(hj_field_create(grid, arena, &flow->u[level]));
        HJ_TRY(hj_field_create(grid, arena, &flow->v[level]));
    }
    HJ_ALLOCATE(arena, flow->column_work, 3 * hj_padded(grid->y.n));
    HJ_TRY(hj_differences_create(arena, &grid->x, &flow->dx));
    return hj_differences_create(arena, &grid->y, &flow->dy);
}

static hejiim_status create_solver(hejiim_flow *flow)
{
    const hejiim_grid *grid = flow->grid;
    if (flow->preconditioner == HEJIIM_PRECONDITIONER_ILU)
        return hj_agree(grid->comm,
                        hj_assembled_create(grid, flow->prefix, flow->tolerance, &flow->solver));
    HJ_TRY(hj_flow_find_basis(flow, 1));
    return hj_agree(grid->comm, hj_separable_create(grid, &flow->bases[1], flow->prefix,
                                                    flow->tolerance, &flow->solver));
}

hejiim_status hj_flow_allocate(hejiim_flow *flow)
{
    HJ_TRY(hj_agree(flow->grid->comm, allocate_arrays(flow)));
    HJ_TRY(create_solver(flow));
    HJ_TRY(hj_outflow_create(flow));
    if (flow->scheme == HEJIIM_SCHEME_IMPLICIT)
        HJ_TRY(hj_agree(flow->grid->comm, hj_implicit_create(flow)));
    return HEJIIM_OK;
}

void hj_flow_deallocate(hejiim_flow *flow)
{
    if (flow->solver)
        flow->solver->destroy(flow->solver);
    hj_implicit_destroy(flow->implicit);
    for (int b = 0; b < flow->bodies.count; b++)
        for (int k = 0; k < 2; k++)
            hj_immersion_release(&flow->bodies.at[b].storage[k]);
    free(flow->undo.at);
    memset(&flow->undo, 0, sizeof flow->undo);
    hj_arena_free(&flow->arena);
    memset(flow->bases, 0, sizeof flow->bases);
    flow->solver = NULL;
    flow->implicit = NULL;
    flow->clock = (hj_clock){0};
    flow->started = false;
}

/* The vorticity of ψ = speed radius exp(½ − r²/2 radius²). */
static double disturbance_at(const hejiim_flow *flow, double x, double y)
{
    const double radius = flow->disturbance.radius;
    const double s = pow(hypot(x - flow->disturbance.x, y - flow->disturbance.y) / radius, 2);
    return s < 100 ? flow->disturbance.speed / radius * (2 - s) * exp((1 - s) / 2) : 0;
}

static hejiim_status fill_initial_vorticity(hejiim_flow *flow, double *zeta)
{
    const hejiim_grid *grid = flow->grid;
    double *x = flow->column_work, *y = x + grid->y.n, *given = y + grid->y.n;
    for (int b = 0; b < flow->bodies.count; b++)
        hj_paint_solids(grid, &flow->bodies.at[b].at[HJ_NEXT]->wall, NAN, zeta);
    for (int i = grid->begin; i < grid->end; i++) {
        double *column = zeta + hj_at(grid, i, 0);
        int count = 0;
        for (int j = 0; j < grid->y.n; j++)
            if (!isnan(column[j])) {
                x[count] = grid->x.x[i];
                y[count] = grid->y.x[j];
                given[count++] = 0;
            }
        if (flow->initial_vorticity)
            HJ_TRY(hj_call_scalar("the initial vorticity", flow->initial_vorticity,
                                  flow->initial_context, 0, count, x, y, given));
        for (int j = 0, k = 0; j < grid->y.n; j++) {
            const bool solid = isnan(column[j]);
            column[j] = solid ? 0 : given[k++];
            if (!solid && flow->disturbance.speed != 0)
                column[j] += disturbance_at(flow, grid->x.x[i], grid->y.x[j]);
        }
    }
    return HEJIIM_OK;
}

/* Replaces the row that sets ψ_b by ∮ ∂χ/∂n = 0, summed over the grid lines that meet the wall. */
static hejiim_status ask_no_net_slip(const hejiim_grid *grid, hj_immersion *at,
                                     const hj_body_state *state)
{
    hj_rows *rows = &at->rows;
    const hj_wall *wall = &at->wall;
    rows->entry_node.count = rows->entry_weight.count = rows->rows.at[--rows->rows.count].first;
    rows->theta = NULL;
    HJ_TRY(hj_rows_begin(rows, -1, 1));
    hj_row *row = &rows->rows.at[rows->rows.count - 1];
    for (const hj_wall_crossing *c = wall->crossings.at;
         c < wall->crossings.at + wall->crossings.count; c++) {
        if (c->arm >= 4)
            continue;
        const int axis = c->arm / 2, end = 1 - c->arm % 2;
        hj_line line;
        hj_line_through(wall, c->node, axis, &line);
        const hj_line_stencil slope = hj_line_derivative(&line, 5, line.end[end], line.end[end], 1);
        const double factor =
            (end ? -1 : 1) * (axis ? grid->x.h / grid->y.h : grid->y.h / grid->x.h);
        for (int k = 0; k < slope.count; k++) {
            hj_node p = wall->band.at[c->node].at;
            *(axis ? &p.j : &p.i) += slope.offset[k];
            const double weight = factor * slope.weight[k];
            HJ_TRY(
                hj_rows_add(rows, hj_wall_node(wall, p.i, p.j), (hj_block){{{0, weight}, {0, 0}}}));
            row->level[0] -= weight;
            row->rhs[0] += weight * hj_rigid_psi(wall, state, hj_node_point(grid, p));
        }
    }
    return HEJIIM_OK;
}

/* With no viscosity and no time, the Stokes problem keeps ζ and finds ψ. */
static hejiim_status set_initial_problem(hejiim_flow *flow)
{
    flow->problem.op.sigma = 1;
    HJ_TRY(hj_sides_evaluate(flow, 0));
    HJ_TRY(hj_bodies_move(flow, 0, NULL));
    HJ_TRY(hj_bodies_immerse(flow, 0));
    HJ_TRY(hj_bodies_build_rows(flow));
    for (int b = 0; b < flow->bodies.count; b++) {
        hj_immersion *at = flow->bodies.at[b].at[HJ_NEXT];
        if (flow->initial_vorticity && at->rows.floats)
            HJ_TRY(ask_no_net_slip(flow->grid, at, &flow->levels[HJ_NEXT].bodies[b]));
        at->rows_sigma = 0;
    }
    return fill_initial_vorticity(flow, flow->levels[HJ_NEXT].zeta);
}

/* After an impulsive start, the only circulation around a body is that of the disturbance. */
static hejiim_status set_impulsive_circulation(const hejiim_grid *grid, hj_immersion *at,
                                               const double *zeta)
{
    double *rhs = at->rows.rows.at[at->rows.rows.count - 1].rhs;
    for (int k = 0; k < at->wall.band.count; k++) {
        const hj_node node = at->wall.band.at[k].at;
        if (hj_grid_owns(grid, node.i))
            *rhs -= at->contour.volume.at[k] * zeta[hj_at(grid, node.i, node.j)];
    }
    return hj_grid_reduce(grid, MPI_SUM, 1, rhs);
}

static hejiim_status find_initial_state(hejiim_flow *flow)
{
    hj_clock clock = {.known = 1};
    HJ_TRY(hj_flow_allocate(flow));
    HJ_TRY(hj_agree(flow->grid->comm, set_initial_problem(flow)));
    double *zeta = flow->levels[HJ_NEXT].zeta;
    HJ_TRY(hj_field_exchange(flow->grid, zeta));
    for (int b = 0; b < flow->bodies.count && !flow->initial_vorticity; b++)
        if (flow->problem.bodies[b]->floats)
            HJ_TRY(set_impulsive_circulation(flow->grid, flow->bodies.at[b].at[HJ_NEXT], zeta));
    HJ_TRY(hj_outflow_set_first_data(flow));
    HJ_TRY(hj_flow_set_source(flow, zeta));
    HJ_TRY(hj_flow_solve(flow));
    HJ_TRY(hj_flow_find_loads(flow, NULL));
    HJ_TRY(hj_flow_find_convection(flow, &clock));
    clock.usual_speed = clock.rate * hj_cell_size(flow->grid);
    HJ_REQUIRE(clock.usual_speed < HJ_HUGE,
               "the initial speeds overflow; choose units that make them smaller");
    flow->clock = clock;
    hj_flow_rotate(flow, HJ_OLDEST);
    flow->started = true;
    return HEJIIM_OK;
}

hejiim_status hj_flow_end_call(hejiim_flow *flow, bool was_started, hejiim_status status)
{
    if (status != HEJIIM_OK && !was_started && flow->clock.steps == 0)
        hj_flow_deallocate(flow);
    return status;
}

hejiim_status hejiim_flow_start(hejiim_flow *flow)
{
    HJ_NOT_NULL(flow);
    HJ_TRY(hj_grid_begin_call(flow->grid));
    if (flow->started)
        return HEJIIM_OK;
    return hj_flow_end_call(flow, false, find_initial_state(flow));
}

static hejiim_status place_as_now(hejiim_flow *flow)
{
    memcpy(flow->levels[HJ_NEXT].bodies, flow->levels[HJ_NOW].bodies,
           sizeof(hj_body_state) * flow->bodies.count);
    HJ_TRY(hj_sides_evaluate(flow, flow->clock.t));
    HJ_TRY(hj_bodies_immerse(flow, flow->clock.t));
    for (hj_body *body = flow->bodies.at; body < flow->bodies.at + flow->bodies.count; body++) {
        body->at[HJ_NOW] = &body->storage[0];
        body->at[HJ_NEXT] = &body->storage[body->moves];
    }
    return HEJIIM_OK;
}

hejiim_status hj_flow_resume(hejiim_flow *flow)
{
    HJ_TRY(hj_agree(flow->grid->comm, place_as_now(flow)));
    for (hj_level *level = flow->levels + HJ_NOW; level < flow->levels + HJ_LEVELS; level++) {
        HJ_TRY(hj_field_exchange(flow->grid, level->psi));
        HJ_TRY(hj_field_exchange(flow->grid, level->zeta));
        HJ_TRY(hj_field_exchange(flow->grid, level->convection));
    }
    HJ_TRY(hj_flow_find_velocity(flow, HJ_NOW));
    HJ_TRY(hj_bodies_find_vorticity(flow, HJ_NOW));
    flow->started = true;
    return HEJIIM_OK;
}
