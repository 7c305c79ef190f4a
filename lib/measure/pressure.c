/* The head that best fits its rises along the links, less the kinetic energy. */
#include "measure/pressure.h"

#include "measure/head.h"
#include "measure/probe.h"
#include "solve/ksp.h"

#include <string.h>

/* Up to this many nodes on one rank, a factorisation is the fastest way, and its memory modest. */
enum { MOST_FACTORED = 300000 };

struct hejiim_pressure {
    int references;
    hejiim_flow *flow;
    bool has_reference;
    hj_point reference;
    double reference_value;

    /* Made at the first reading. */
    hj_arena arena;
    hj_head head;
    double *values, *rhs;
    Vec values_vec, rhs_vec;
    Mat matrix;
    KSP ksp;
    bool ready, assembled;

    /* The state that the values are of. A steady solve changes ψ and perhaps not the clock. */
    bool solved;
    long steps;
    double *psi;
};

hejiim_status hejiim_pressure_create(hejiim_flow *flow, hejiim_pressure **pressure)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(pressure);
    hejiim_pressure *made;
    HJ_NEW(made);
    made->references = 1;
    made->flow = hj_flow_retain(flow);
    *pressure = made;
    return HEJIIM_OK;
}

hejiim_pressure *hj_pressure_retain(hejiim_pressure *pressure)
{
    pressure->references++;
    return pressure;
}

const hejiim_flow *hj_pressure_flow(const hejiim_pressure *pressure)
{
    return pressure->flow;
}

static void release_workings(hejiim_pressure *self)
{
    if (hj_grid_alive(self->flow->grid)) {
        KSPDestroy(&self->ksp);
        MatDestroy(&self->matrix);
        VecDestroy(&self->values_vec);
        VecDestroy(&self->rhs_vec);
    }
    hj_arena_free(&self->arena);
}

void hejiim_pressure_destroy(hejiim_pressure **pressure)
{
    if (!pressure || !*pressure)
        return;
    if (--(*pressure)->references == 0) {
        release_workings(*pressure);
        hejiim_flow_destroy(&(*pressure)->flow);
        free(*pressure);
    }
    *pressure = NULL;
}

hejiim_status hejiim_pressure_set_reference(hejiim_pressure *pressure, double x, double y,
                                            double value)
{
    HJ_NOT_NULL(pressure);
    HJ_FINITE(value);
    HJ_TRY(hj_check_in_box(pressure->flow->grid, "the pressure's reference", (hj_point){x, y}));
    pressure->has_reference = true;
    pressure->reference = (hj_point){x, y};
    pressure->reference_value = value;
    pressure->solved = false;
    return HEJIIM_OK;
}

static hejiim_status allocate(hejiim_pressure *self)
{
    const hejiim_grid *grid = self->flow->grid;
    HJ_TRY(hj_head_allocate(&self->head, grid, &self->arena));
    HJ_TRY(hj_field_create(grid, &self->arena, &self->values));
    HJ_TRY(hj_field_create(grid, &self->arena, &self->rhs));
    return hj_field_create(grid, &self->arena, &self->psi);
}

static PetscErrorCode set_up_solver(hejiim_pressure *self)
{
    const hejiim_grid *grid = self->flow->grid;
    const PetscInt rows = (PetscInt)hj_field_size(grid);
    PetscReal weak_link = 0.05; /* so that stretched cells are coarsened one way only */
    PC pc;
    PetscCall(MatCreateAIJ(grid->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, 5, NULL, 2,
                           NULL, &self->matrix));
    PetscCall(MatSetOption(self->matrix, MAT_SPD, PETSC_TRUE));
    PetscCall(KSPSetType(self->ksp, KSPCG));
    PetscCall(KSPGetPC(self->ksp, &pc));
    PetscCall(PCSetType(pc, grid->ranks == 1 && rows <= MOST_FACTORED ? PCCHOLESKY : PCGAMG));
    PetscCall(PCFactorSetMatOrderingType(pc, MATORDERINGND));
    PetscCall(PCGAMGSetThreshold(pc, &weak_link, 1));
    return KSPSetFromOptions(self->ksp);
}

static hejiim_status create_workings(hejiim_pressure *self)
{
    const hejiim_flow *flow = self->flow;
    HJ_TRY(hj_agree(flow->grid->comm, allocate(self)));
    HJ_TRY(hj_field_as_vec(flow->grid, self->values, &self->values_vec));
    HJ_TRY(hj_field_as_vec(flow->grid, self->rhs, &self->rhs_vec));
    HJ_TRY(hj_ksp_create(flow->grid->comm, flow->prefix, "pressure_", flow->tolerance, &self->ksp));
    return hj_agree(flow->grid->comm, HJ_PETSC_STATUS(set_up_solver(self)));
}

/* The node where H is held at 0: one with strong links, or the matrix would be all but singular. */
static hj_node choose_anchor(const hejiim_flow *flow)
{
    const hj_axis *x = &flow->grid->x, *y = &flow->grid->y;
    if (flow->bodies.count == 0)
        return (hj_node){(x->first_even + x->last_even) / 2, (y->first_even + y->last_even) / 2};
    const hj_wall *wall = hj_wall_now(flow, 0);
    const double ideal = HJ_LEAST_GAP / 2 * hj_cell_size(flow->grid);
    const hj_band_node *best = wall->band.at;
    for (const hj_band_node *n = best; n < wall->band.at + wall->band.count; n++)
        if (fabs(n->distance - ideal) < fabs(best->distance - ideal))
            best = n;
    return best->at;
}

/* The normal equations' matrix. PETSc ignores the negative columns of links that do not exist. */
static PetscErrorCode assemble(hejiim_pressure *self)
{
    const hejiim_grid *grid = self->flow->grid;
    const int n = grid->y.n;
    const hj_node anchor = choose_anchor(self->flow);
    for (ptrdiff_t k = 0; k < hj_field_size(grid); k++) {
        const double *wx = self->head.weight[0] + k, *wy = self->head.weight[1] + k;
        const PetscInt row = grid->begin * n + (PetscInt)k;
        PetscInt columns[5] = {row - n, row - 1, row + 1, row + n, row};
        PetscScalar entries[5] = {-wx[-n], -wy[-1], -wy[0], -wx[0], row == anchor.i * n + anchor.j};
        for (int m = 0; m < 4; m++) {
            entries[4] -= entries[m];
            columns[m] = entries[m] == 0 ? -1 : columns[m];
        }
        PetscCall(MatSetValues(self->matrix, 1, &row, 5, columns, entries, INSERT_VALUES));
    }
    PetscCall(MatAssemblyBegin(self->matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(self->matrix, MAT_FINAL_ASSEMBLY));
    return KSPSetOperators(self->ksp, self->matrix, self->matrix);
}

static void set_rhs(hejiim_pressure *self)
{
    const int n = self->flow->grid->y.n;
    const double *wx = self->head.weight[0], *wy = self->head.weight[1];
    const double *dx = self->head.rise[0], *dy = self->head.rise[1];
    for (ptrdiff_t k = 0; k < hj_field_size(self->flow->grid); k++)
        self->rhs[k] =
            wx[k - n] * dx[k - n] - wx[k] * dx[k] + wy[k - 1] * dy[k - 1] - wy[k] * dy[k];
    hj_vec_changed(self->rhs_vec);
}

static bool has_moving_wall(const hejiim_flow *flow)
{
    for (int b = 0; b < flow->bodies.count; b++)
        if (flow->bodies.at[b].moves)
            return true;
    return false;
}

/* A node's share of an axis, by the trapezoid rule. */
static double share(const hj_axis *axis, int k)
{
    return (axis->x[PetscMin(k + 1, axis->n - 1)] - axis->x[PetscMax(k - 1, 0)]) / 2;
}

static double share_of_inlets(const hejiim_flow *flow, int i, int j)
{
    const hejiim_grid *grid = flow->grid;
    const bool on_side[4] = {i == 0, i == grid->x.n - 1, j == 0, j == grid->y.n - 1};
    double length = 0;
    for (hejiim_side side = HEJIIM_LEFT; side <= HEJIIM_TOP; side++) {
        const hejiim_boundary kind = flow->sides[side].kind;
        if (on_side[side] && (kind == HEJIIM_INLET || kind == HEJIIM_VORTICITY_INLET))
            length += side < HEJIIM_BOTTOM ? share(&grid->y, j) : share(&grid->x, i);
    }
    return length;
}

static hejiim_status find_default_level(const hejiim_pressure *self, double *level)
{
    const hejiim_grid *grid = self->flow->grid;
    enum { LENGTH, ALONG_INLETS, AREA, OVER_FLUID, SUMS };
    double sums[SUMS] = {0};
    for (int i = grid->begin; i < grid->end; i++)
        for (int j = 0; j < grid->y.n; j++) {
            const ptrdiff_t at = hj_at(grid, i, j);
            if (!hj_head_in_fluid(&self->head, at))
                continue;
            const double length = share_of_inlets(self->flow, i, j);
            const double area = share(&grid->x, i) * share(&grid->y, j);
            sums[LENGTH] += length;
            sums[ALONG_INLETS] += length * self->values[at];
            sums[AREA] += area;
            sums[OVER_FLUID] += area * self->values[at];
        }
    HJ_TRY(hj_grid_reduce(grid, MPI_SUM, SUMS, sums));
    *level = sums[LENGTH] > 0 ? sums[ALONG_INLETS] / sums[LENGTH] : sums[OVER_FLUID] / sums[AREA];
    return HEJIIM_OK;
}

static hejiim_status apply_reference(hejiim_pressure *self)
{
    const hejiim_grid *grid = self->flow->grid;
    double level;
    if (self->has_reference) {
        HJ_TRY(hj_field_exchange(grid, self->values));
        HJ_TRY(hj_probe(self->flow, HJ_QUANTITY_FREE, self->values, 1, &self->reference.x,
                        &self->reference.y, &level));
    } else {
        HJ_TRY(find_default_level(self, &level));
    }
    for (ptrdiff_t k = 0; k < hj_field_size(grid); k++)
        self->values[k] += self->reference_value - level;
    return hj_field_exchange(grid, self->values);
}

static hejiim_status solve(hejiim_pressure *self)
{
    const hejiim_flow *flow = self->flow;
    long iterations = 0; /* the flow's count is part of its run */
    HJ_TRY(hj_head_find_rises(&self->head, flow));
    if (!self->assembled || has_moving_wall(flow))
        HJ_TRY(hj_agree(flow->grid->comm, HJ_PETSC_STATUS(assemble(self))));
    self->assembled = true;
    set_rhs(self);
    hj_vec_changed(self->values_vec);
    HJ_TRY(hj_agree(flow->grid->comm, hj_ksp_solve(self->ksp, "the pressure", self->rhs_vec,
                                                   self->values_vec, &iterations)));
    for (ptrdiff_t k = 0; k < hj_field_size(flow->grid); k++)
        self->values[k] -= hj_kinetic_energy(flow, k);
    return apply_reference(self);
}

static hejiim_status prepare(hejiim_pressure *self)
{
    if (self->flow->clock.known < 2)
        return HJ_FAIL(HEJIIM_ERROR_STATE,
                       "the pressure needs a rate of change; take a step first");
    if (self->has_reference)
        HJ_TRY(hj_check_in_fluid(self->flow, "the pressure's reference", self->reference));
    const hejiim_status status = self->ready ? HEJIIM_OK : create_workings(self);
    self->ready = status == HEJIIM_OK;
    if (!self->ready)
        release_workings(self);
    return status;
}

/* Collective. Brings the values up to the flow's present state. */
static hejiim_status update(hejiim_pressure *self)
{
    const hejiim_flow *flow = self->flow;
    const size_t bytes = hj_field_size(flow->grid) * sizeof *self->psi;
    HJ_TRY(prepare(self));
    double stale = !self->solved || self->steps != flow->clock.steps ||
                   memcmp(self->psi, flow->levels[HJ_NOW].psi, bytes) != 0;
    HJ_TRY(hj_grid_reduce(flow->grid, MPI_MAX, 1, &stale));
    if (stale == 0)
        return HEJIIM_OK;
    self->solved = false;
    HJ_TRY(solve(self));
    self->solved = true;
    self->steps = flow->clock.steps;
    memcpy(self->psi, flow->levels[HJ_NOW].psi, bytes);
    return HEJIIM_OK;
}

static hejiim_status check_output(size_t count, size_t needed, const double *values)
{
    HJ_REQUIRE(values, "values is null");
    HJ_REQUIRE(count == needed, "count is %zu, but the field has %zu values here", count, needed);
    return HEJIIM_OK;
}

/* Collective. As update(), once the caller's array is found to fit on every rank. */
static hejiim_status update_for(hejiim_pressure *self, size_t count, size_t needed,
                                const double *values)
{
    HJ_TRY(hj_grid_begin_call(self->flow->grid));
    HJ_TRY(hj_agree(self->flow->grid->comm, check_output(count, needed, values)));
    return update(self);
}

hejiim_status hejiim_pressure_get_field(hejiim_pressure *pressure, size_t count, double *values)
{
    HJ_NOT_NULL(pressure);
    const hejiim_grid *grid = pressure->flow->grid;
    HJ_TRY(update_for(pressure, count, (size_t)grid->x.n * grid->y.n, values));
    return hj_field_gather(grid, pressure->values, values);
}

hejiim_status hejiim_pressure_get_local_field(hejiim_pressure *pressure, size_t count,
                                              double *values)
{
    HJ_NOT_NULL(pressure);
    HJ_TRY(update_for(pressure, count, hj_field_size(pressure->flow->grid), values));
    memcpy(values, pressure->values, count * sizeof *values);
    return HEJIIM_OK;
}

hejiim_status hejiim_pressure_probe(hejiim_pressure *pressure, size_t count, const double *x,
                                    const double *y, double *values)
{
    HJ_NOT_NULL(pressure);
    HJ_TRY(hj_grid_begin_call(pressure->flow->grid));
    if (pressure->flow->started) /* otherwise update() refuses, and the flow stays unstarted */
        HJ_TRY(hj_probe_check(pressure->flow, count, x, y, values));
    HJ_TRY(update(pressure));
    return hj_probe(pressure->flow, HJ_QUANTITY_FREE, pressure->values, count, x, y, values);
}

hejiim_status hejiim_pressure_sample_wall(hejiim_pressure *pressure, int body, size_t count,
                                          double *values)
{
    HJ_NOT_NULL(pressure);
    HJ_TRY(hj_flow_check_body(pressure->flow, body));
    HJ_TRY(update_for(pressure, count, count, values));
    hj_surface wall = {0};
    hejiim_status status = hj_surface_place(pressure->flow, body, count, &wall);
    if (status == HEJIIM_OK)
        status = hj_probe(pressure->flow, HJ_QUANTITY_FREE, pressure->values, count, wall.x, wall.y,
                          values);
    hj_arena_free(&wall.arena);
    return status;
}
