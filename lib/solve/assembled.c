/* The plain Stokes solver: one sparse matrix for ζ, ψ and each ψ_b, with BiCGStab and ILU. */
#include "solve/stokes.h"

#include "grid/field.h"
#include "solve/outlet.h"

#include <math.h>
#include <string.h>

/* ILU(0) breaks down on the wall closure, which ties ζ to ψ several nodes away. */
enum { FILL_LEVELS = 2, MOST_ITERATIONS = 5000 };

/* An outlet's rule is dense. The preconditioner keeps its weights on nodes this near along it. */
enum { OUTLET_REACH = 2 };

/* What a node's equations are, if not a body's row. */
enum { REGULAR, SOLID, REPLACED };

typedef struct {
    hj_stokes_solver solver;
    const hejiim_grid *grid;
    Mat matrix;
    Vec rhs, solution; /* pairs by node; the last rank adds each body's ψ_b */
    hj_stokes_operator op;
    long revision;
    hj_arena arena;
    char *role;
    double *scale; /* of each regular node's two equations */
    HJ_LIST(double) levels, lines, pairs;
} assembled;

static PetscInt unknown(const hejiim_grid *grid, hj_node node, int field)
{
    return 2 * (node.i * grid->y.n + node.j) + field;
}

static PetscInt level_unknown(const hejiim_grid *grid, int body)
{
    return 2 * grid->x.n * grid->y.n + body;
}

static bool holds_levels(const hejiim_grid *grid)
{
    return grid->rank == grid->ranks - 1;
}

/* ζ is held times a cell's area, so that all unknowns are alike in size. */
static double unit_of(const hejiim_grid *grid, int field)
{
    return field == HJ_ZETA ? 1 / (grid->x.h * grid->y.h) : 1;
}

static PetscErrorCode add_weights(const hejiim_grid *grid, Mat matrix, PetscInt row, double scale,
                                  hj_node node, const double weight[2])
{
    for (int field = 0; field < 2; field++)
        if (weight[field] != 0)
            PetscCall(MatSetValue(matrix, row, unknown(grid, node, field),
                                  scale * weight[field] * unit_of(grid, field), ADD_VALUES));
    return 0;
}

static PetscErrorCode add_node(assembled *self, Mat matrix, hj_node node)
{
    const hejiim_grid *grid = self->grid;
    const ptrdiff_t at = hj_at(grid, node.i, node.j);
    int along;
    const bool on_side = hj_side_of(grid, node, &along) >= 0;
    const int side = hj_ruling_side(&self->op, grid, node, &along);
    for (int e = 0; e < 2 && self->role[at] != REPLACED; e++) {
        const PetscInt row = unknown(grid, node, e);
        if (on_side || self->role[at] == SOLID) {
            PetscCall(MatSetValue(matrix, row, row, 1, ADD_VALUES));
            for (int k = 0; k < HJ_RULE_DEPTH && side >= 0; k++)
                PetscCall(add_weights(grid, matrix, row, -1 / unit_of(grid, e),
                                      hj_side_node(grid, side, along, k + 1),
                                      self->op.rule[side][k].at[e]));
            continue;
        }
        hj_block stencil[3][3];
        hj_stokes_stencil(&self->op, grid, node.i, node.j, stencil);
        self->scale[2 * at + e] = 1 / (stencil[1][1].at[e][e] * unit_of(grid, e));
        for (int k = 0; k < 9; k++)
            PetscCall(add_weights(grid, matrix, row, self->scale[2 * at + e],
                                  (hj_node){node.i + k / 3 - 1, node.j + k % 3 - 1},
                                  stencil[k / 3][k % 3].at[e]));
    }
    return 0;
}

/* The outlet's rule on one value of its lines, which is found as its response to that alone. */
static PetscErrorCode add_outlet_column(assembled *self, Mat matrix, int reach, int along,
                                        int depth, int field)
{
    const hejiim_grid *grid = self->grid;
    const hj_outlet *outlet = self->op.outlet;
    const PetscInt column = unknown(grid, hj_side_node(grid, outlet->side, along, depth), field);
    double *value = &self->lines.at[hj_outlet_at(outlet, depth, field, along)];
    *value = unit_of(grid, field);
    hj_outlet_apply(&self->op, self->lines.at, self->pairs.at);
    *value = 0;
    for (int k = PetscMax(along - reach, 1); k <= PetscMin(along + reach, outlet->n - 2); k++) {
        const hj_node node = hj_side_node(grid, outlet->side, k, 0);
        for (int e = field; e < 2 && hj_grid_owns(grid, node.i); e++) /* ζ's rule has no ψ */
            PetscCall(MatSetValue(matrix, unknown(grid, node, e), column,
                                  -self->pairs.at[2 * k + e] / unit_of(grid, e), ADD_VALUES));
    }
    return 0;
}

static PetscErrorCode add_outlet(assembled *self, Mat matrix, bool for_ilu)
{
    const int n = self->op.outlet->n;
    for (int along = 0; along < n; along++)
        for (int depth = along > 0 && along < n - 1; depth < HJ_OUTLET_LINES; depth++)
            for (int field = 0; field < (depth < 2 ? 2 : 1); field++) /* nor has ψ's the third ψ */
                PetscCall(add_outlet_column(self, matrix, for_ilu ? OUTLET_REACH : n, along, depth,
                                            field));
    return 0;
}

/* Where a body's row goes, or −1 if it is another rank's. */
static PetscInt place_of(const hejiim_grid *grid, const hj_rows *rows, int body, const hj_row *row)
{
    if (row->node < 0)
        return holds_levels(grid) ? level_unknown(grid, body) : -1;
    const hj_node node = rows->nodes.at[row->node];
    return hj_grid_owns(grid, node.i) ? unknown(grid, node, 0) : -1;
}

/* A circulation has no diagonal to pivot on, so the preconditioner holds ψ_b fixed instead. */
static PetscErrorCode add_body(const hejiim_grid *grid, Mat matrix, bool for_ilu,
                               const hj_rows *rows, int body)
{
    const PetscInt level = level_unknown(grid, body);
    if (holds_levels(grid))
        PetscCall(MatSetValue(matrix, level, level, for_ilu || !rows->floats, ADD_VALUES));
    for (const hj_row *row = rows->rows.at; row < rows->rows.at + rows->rows.count; row++) {
        const PetscInt place = place_of(grid, rows, body, row);
        for (int e = 0; e < row->equations && place >= 0 && !(for_ilu && row->node < 0); e++) {
            PetscCall(MatSetValue(matrix, place + e, level, row->level[e], ADD_VALUES));
            for (int k = row->first; k < row->last; k++)
                PetscCall(add_weights(grid, matrix, place + e, 1,
                                      rows->nodes.at[rows->entry_node.at[k]],
                                      rows->entry_weight.at[k].at[e]));
        }
    }
    return 0;
}

static PetscErrorCode fill(assembled *self, const hj_stokes_problem *problem, bool for_ilu,
                           Mat matrix)
{
    const hejiim_grid *grid = self->grid;
    for (int i = grid->begin; i < grid->end; i++)
        for (int j = 0; j < grid->y.n; j++)
            PetscCall(add_node(self, matrix, (hj_node){i, j}));
    for (int b = 0; b < problem->body_count; b++)
        PetscCall(add_body(grid, matrix, for_ilu, problem->bodies[b], b));
    if (self->op.outlet)
        PetscCall(add_outlet(self, matrix, for_ilu));
    PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode create_matrix(assembled *self, const hj_stokes_problem *problem, bool for_ilu,
                                    Mat *matrix)
{
    const hejiim_grid *grid = self->grid;
    const PetscInt n =
        (PetscInt)(2 * hj_field_size(grid)) + (holds_levels(grid) ? problem->body_count : 0);
    Mat pattern;
    Mat *made[2] = {&pattern, matrix};
    for (int k = 0; k < 2; k++) {
        PetscCall(MatCreate(grid->comm, made[k]));
        PetscCall(MatSetSizes(*made[k], n, n, PETSC_DETERMINE, PETSC_DETERMINE));
        PetscCall(MatSetType(*made[k], k ? MATAIJ : MATPREALLOCATOR));
    }
    PetscCall(MatSetUp(pattern));
    PetscCall(fill(self, problem, for_ilu, pattern));
    PetscCall(MatPreallocatorPreallocate(pattern, PETSC_FALSE, *matrix));
    PetscCall(MatDestroy(&pattern));
    return fill(self, problem, for_ilu, *matrix);
}

static void assign_roles(assembled *self, const hj_stokes_problem *problem)
{
    const hejiim_grid *grid = self->grid;
    memset(self->role, REGULAR, hj_field_size(grid));
    for (int b = 0; b < problem->body_count; b++) {
        const hj_rows *rows = problem->bodies[b];
        for (int k = 0; k < rows->wall->solids.count; k++) {
            const hj_run run = rows->wall->solids.at[k];
            if (hj_grid_owns(grid, run.i))
                memset(self->role + hj_at(grid, run.i, run.first), SOLID, run.last - run.first + 1);
        }
        for (int r = 0; r < rows->rows.count - rows->floats; r++) {
            const hj_node node = rows->nodes.at[rows->rows.at[r].node];
            if (hj_grid_owns(grid, node.i))
                self->role[hj_at(grid, node.i, node.j)] = REPLACED;
        }
    }
}

static PetscErrorCode assemble(assembled *self, const hj_stokes_problem *problem)
{
    Mat for_ilu;
    PC pc;
    self->op = problem->op;
    assign_roles(self, problem);
    PetscCall(KSPReset(self->solver.ksp));
    PetscCall(MatDestroy(&self->matrix));
    PetscCall(create_matrix(self, problem, false, &self->matrix));
    PetscCall(create_matrix(self, problem, true, &for_ilu));
    PetscCall(KSPSetOperators(self->solver.ksp, self->matrix, for_ilu));
    PetscCall(MatDestroy(&for_ilu));
    if (!self->rhs)
        PetscCall(MatCreateVecs(self->matrix, &self->solution, &self->rhs));
    PetscCall(KSPSetInitialGuessNonzero(self->solver.ksp, PETSC_TRUE));
    PetscCall(KSPGetPC(self->solver.ksp, &pc));
    PetscCall(PCFactorSetLevels(pc, FILL_LEVELS));
    PetscCall(KSPSetFromOptions(self->solver.ksp));

    PetscBool blocked;
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCBJACOBI, &blocked));
    if (blocked) {
        KSP *block;
        PetscCall(KSPSetUp(self->solver.ksp));
        PetscCall(PCBJacobiGetSubKSP(pc, NULL, NULL, &block));
        PetscCall(KSPGetPC(block[0], &pc));
        PetscCall(PCFactorSetLevels(pc, FILL_LEVELS));
        PetscCall(PCSetFromOptions(pc));
    }
    return 0;
}

/* After a failure, the next solve assembles again. */
static hejiim_status reassemble(assembled *self, const hj_stokes_problem *problem)
{
    self->revision = -1;
    HJ_TRY(hj_agree(self->grid->comm, HJ_PETSC_STATUS(assemble(self, problem))));
    self->revision = problem->revision;
    return HEJIIM_OK;
}

static PetscErrorCode fill_rhs(assembled *self, const hj_stokes_problem *problem)
{
    const hejiim_grid *grid = self->grid;
    const PetscInt start = unknown(grid, (hj_node){grid->begin, 0}, 0);
    double *rhs;
    PetscCall(VecSet(self->rhs, 0));
    PetscCall(VecGetArray(self->rhs, &rhs));
    for (int i = grid->begin; i < grid->end; i++)
        for (int j = 0; j < grid->y.n; j++) {
            const ptrdiff_t at = hj_at(grid, i, j);
            int along;
            const int side = hj_side_of(grid, (hj_node){i, j}, &along);
            for (int e = 0; e < 2 && side >= 0; e++)
                rhs[2 * at + e] = problem->data[side][2 * along + e] / unit_of(grid, e);
            if (side < 0 && self->role[at] == REGULAR)
                rhs[2 * at] = self->scale[2 * at] * problem->b[at];
        }
    for (int b = 0; b < problem->body_count; b++) {
        const hj_rows *rows = problem->bodies[b];
        for (const hj_row *row = rows->rows.at; row < rows->rows.at + rows->rows.count; row++) {
            const PetscInt place = place_of(grid, rows, b, row);
            for (int e = 0; e < row->equations && place >= 0; e++)
                rhs[place - start + e] = row->rhs[e];
        }
    }
    return VecRestoreArray(self->rhs, &rhs);
}

static hejiim_status make_room(assembled *self, const hj_stokes_problem *problem)
{
    const hj_outlet *outlet = problem->op.outlet;
    HJ_RESERVE(self->levels, problem->body_count);
    HJ_RESERVE(self->lines, outlet ? hj_outlet_size(outlet) : 0);
    HJ_RESERVE(self->pairs, outlet ? 2 * outlet->n : 0);
    return HEJIIM_OK;
}

static hejiim_status solve(hj_stokes_solver *solver, const hj_stokes_problem *problem, double *zeta,
                           double *psi, long *iterations)
{
    assembled *self = (assembled *)solver;
    const hejiim_grid *grid = self->grid;
    const ptrdiff_t size = hj_field_size(grid);
    HJ_TRY(hj_agree(grid->comm, make_room(self, problem)));
    if (problem->revision != self->revision || !hj_stokes_same(&problem->op, &self->op))
        HJ_TRY(reassemble(self, problem));
    HJ_PETSC(fill_rhs(self, problem));
    const hejiim_status status = hj_ksp_solve(self->solver.ksp, "streamfunction and vorticity",
                                              self->rhs, self->solution, iterations);
    if (status != HEJIIM_OK) {
        VecSet(self->solution, 0); /* it would be the next guess */
        return status;
    }

    const double *solution;
    HJ_PETSC(VecGetArrayRead(self->solution, &solution));
    for (ptrdiff_t k = 0; k < size; k++) {
        zeta[k] = solution[2 * k + HJ_ZETA] * unit_of(grid, HJ_ZETA);
        psi[k] = solution[2 * k + HJ_PSI];
    }
    for (int b = 0; b < problem->body_count; b++)
        self->levels.at[b] = holds_levels(grid) ? solution[2 * size + b] : 0;
    HJ_PETSC(VecRestoreArrayRead(self->solution, &solution));
    HJ_TRY(hj_grid_reduce(grid, MPI_SUM, problem->body_count, self->levels.at));
    for (int b = 0; b < problem->body_count; b++)
        problem->bodies[b]->level = problem->bodies[b]->floats ? self->levels.at[b] : 0;
    return HEJIIM_OK;
}

static void destroy(hj_stokes_solver *solver)
{
    assembled *self = (assembled *)solver;
    if (hj_grid_alive(self->grid)) {
        KSPDestroy(&self->solver.ksp);
        MatDestroy(&self->matrix);
        VecDestroy(&self->rhs);
        VecDestroy(&self->solution);
    }
    hj_arena_free(&self->arena);
    free(self->levels.at);
    free(self->lines.at);
    free(self->pairs.at);
    free(self);
}

hejiim_status hj_assembled_create(const hejiim_grid *grid, const char *prefix, double tolerance,
                                  hj_stokes_solver **solver)
{
    assembled *self;
    HJ_NEW(self);
    self->solver = (hj_stokes_solver){.solve = solve, .destroy = destroy};
    self->grid = grid;
    *solver = &self->solver;
    HJ_TRY(hj_ksp_create(grid->comm, prefix, "coupled_", tolerance, &self->solver.ksp));
    HJ_PETSC(KSPSetTolerances(self->solver.ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT,
                              MOST_ITERATIONS));
    HJ_ALLOCATE(&self->arena, self->role, hj_field_size(grid));
    HJ_ALLOCATE(&self->arena, self->scale, 2 * hj_field_size(grid));
    return HEJIIM_OK;
}
