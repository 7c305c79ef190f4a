/*
 * The paper's scheme for ζ (docs/method.md, "The implicit scheme"): nine-point Crank-Nicolson from
 * the parabolic builder's weights, solved by BiCGStab with ILU. It takes the wall's vorticity from
 * a prediction of ψ. The step's Stokes solve then only corrects ζ for the error in that prediction.
 */
#include "flow/flow.h"

#include "base/machine.h"
#include "operator/nine_point.h"

#include <string.h>

/* Backward Euler steps that damp an impulsive start, which Crank-Nicolson would leave ringing. */
enum { DAMPING_STEPS = 2 };

/* A row near a wall reaches along both grid lines; no row has more entries. */
enum { MOST_ENTRIES = 4 * HJ_LINE_REACH + 1 };

struct hj_implicit {
    const hejiim_grid *grid;
    KSP ksp;
    Mat matrix;
    Vec rhs_vec, zeta_vec;
    double *rhs, *zeta;
    double *role; /* 0 where the nine-point scheme holds */
    bool moving;
};

typedef struct hj_implicit hj_implicit;

hejiim_status hj_implicit_create(hejiim_flow *flow)
{
    const hejiim_grid *grid = flow->grid;
    hj_implicit *self;
    HJ_NEW(self);
    flow->implicit = self;
    self->grid = grid;
    for (int b = 0; b < flow->bodies.count; b++)
        self->moving |= flow->bodies.at[b].moves;
    HJ_TRY(hj_ksp_create(grid->comm, flow->prefix, "zeta_", flow->tolerance, &self->ksp));
    HJ_PETSC(KSPSetInitialGuessNonzero(self->ksp, PETSC_TRUE));
    HJ_TRY(hj_agree(grid->comm, HJ_PETSC_STATUS(KSPSetFromOptions(self->ksp))));
    HJ_TRY(hj_field_create(grid, &flow->arena, &self->rhs));
    HJ_TRY(hj_field_create(grid, &flow->arena, &self->zeta));
    HJ_TRY(hj_field_create(grid, &flow->arena, &self->role));
    HJ_TRY(hj_field_as_vec(grid, self->rhs, &self->rhs_vec));
    return hj_field_as_vec(grid, self->zeta, &self->zeta_vec);
}

void hj_implicit_destroy(hj_implicit *self)
{
    if (self && hj_grid_alive(self->grid)) {
        KSPDestroy(&self->ksp);
        MatDestroy(&self->matrix);
        VecDestroy(&self->rhs_vec);
        VecDestroy(&self->zeta_vec);
    }
    free(self);
}

typedef struct {
    int count;
    PetscInt column[MOST_ENTRIES];
    double weight[MOST_ENTRIES];
} row;

/* The first entry is the diagonal. */
static void add(row *r, PetscInt column, double weight)
{
    int k = 0;
    while (k < r->count && r->column[k] != column)
        k++;
    r->count += k == r->count;
    r->column[k] = column;
    r->weight[k] += weight;
}

static PetscErrorCode store(const hejiim_flow *flow, row *r, double rhs)
{
    const double scale = 1 / r->weight[0];
    for (int k = 0; k < r->count; k++)
        r->weight[k] *= scale;
    flow->implicit->rhs[r->column[0] - flow->grid->begin * flow->grid->y.n] = scale * rhs;
    return MatSetValues(flow->implicit->matrix, 1, r->column, r->count, r->column, r->weight,
                        INSERT_VALUES);
}

/*
 * A wake that reaches cells far too long to carry it makes the nine-point scheme unstable. In the
 * stretched part, and never in the even one, viscosity is added to bound the cell's Péclet number.
 */
static double viscosity_at(const hejiim_flow *flow, int i, int j)
{
    const double most_peclet = 20;
    const hj_axis *x = &flow->grid->x, *y = &flow->grid->y;
    const ptrdiff_t at = hj_at(flow->grid, i, j);
    const double excess = fabs(flow->u[HJ_NEXT][at]) * (x->metric[i] - x->h) +
                          fabs(flow->v[HJ_NEXT][at]) * (y->metric[j] - y->h);
    return hj_max(flow->viscosity, excess / most_peclet);
}

static PetscErrorCode store_nine_point(const hejiim_flow *flow, int i, int j, double dt)
{
    const hejiim_grid *grid = flow->grid;
    const double ahead = flow->clock.steps < DAMPING_STEPS ? 1 : 0.5;
    const ptrdiff_t centre = hj_at(grid, i, j);
    const double viscosity = viscosity_at(flow, i, j);
    hj_block_samples samples;
    hj_nine_point weights;
    PetscInt columns[HJ_BLOCK];
    double values[HJ_BLOCK], rhs = 0;
    for (int k = 0; k < HJ_BLOCK; k++) {
        const int offset = (k / 3 - 1) * grid->y.n + k % 3 - 1;
        const ptrdiff_t at = centre + offset;
        columns[k] = i * grid->y.n + j + offset;
        samples.beta[k] = viscosity;
        samples.kappa[k] = 0;
        samples.c[k] = -(ahead * flow->u[HJ_NEXT][at] + (1 - ahead) * flow->u[HJ_NOW][at]);
        samples.d[k] = -(ahead * flow->v[HJ_NEXT][at] + (1 - ahead) * flow->v[HJ_NOW][at]);
    }
    hj_nine_point_weights(&grid->x, &grid->y, i, j, &samples, &weights);
    const double scale = 1 / (weights.mass[HJ_CENTRE] - ahead * dt * weights.stiffness[HJ_CENTRE]);
    for (int k = 0; k < HJ_BLOCK; k++) {
        values[k] = scale * (weights.mass[k] - ahead * dt * weights.stiffness[k]);
        rhs += (weights.mass[k] + (1 - ahead) * dt * weights.stiffness[k]) *
               flow->levels[HJ_NOW].zeta[centre + columns[k] - columns[HJ_CENTRE]];
    }
    flow->implicit->rhs[centre] = scale * rhs;
    return MatSetValues(flow->implicit->matrix, 1, &columns[HJ_CENTRE], HJ_BLOCK, columns, values,
                        INSERT_VALUES);
}

static PetscErrorCode store_outlet(const hejiim_flow *flow, row *r, hejiim_side side, int along)
{
    double weights[HJ_OUTLET_LINES][3];
    const double rhs =
        hj_outlet_vorticity_row(&flow->problem.op, flow->problem.data[side], along, weights);
    for (int k = 0; k < 3 * HJ_OUTLET_LINES; k++) {
        const hj_node node = hj_side_node(flow->grid, side, along + k % 3 - 1, k / 3);
        add(r, node.i * flow->grid->y.n + node.j, weights[k / 3][k % 3]);
    }
    return store(flow, r, rhs);
}

/*
 * The side's rule for ζ. A no-slip side takes the predicted ζ instead: its rule would set the
 * predicted ψ against the side's true one, and divide the difference by h².
 */
static PetscErrorCode store_side(const hejiim_flow *flow, hj_node node)
{
    const hejiim_grid *grid = flow->grid;
    const hj_stokes_operator *op = &flow->problem.op;
    int along;
    const int ruling = hj_ruling_side(op, grid, node, &along);
    row r = {0};
    add(&r, node.i * grid->y.n + node.j, 0);
    if (hj_is_outlet(op, ruling))
        return store_outlet(flow, &r, ruling, along);
    const int side = hj_side_of(grid, node, &along);
    r.weight[0] = 1;
    return store(flow, &r,
                 hj_rule_unknowns(op, ruling) > 0
                     ? flow->levels[HJ_NEXT].zeta[hj_at(grid, node.i, node.j)]
                     : flow->problem.data[side][2 * along + HJ_ZETA]);
}

/*
 * The nine-point mass leans on its upwind node, and so would magnify the error in a no-slip side's
 * predicted vorticity. The next line in has the Stokes problem's own equation, and central slopes.
 */
static PetscErrorCode store_beside_side(const hejiim_flow *flow, const hj_time_weights *w, int i,
                                        int j)
{
    const hejiim_grid *grid = flow->grid;
    const ptrdiff_t centre = hj_at(grid, i, j);
    hj_block stencil[3][3];
    row r = {0};
    double rhs = 0;
    hj_stokes_stencil(&flow->problem.op, grid, i, j, stencil);
    add(&r, i * grid->y.n + j, 0);
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) {
            const int offset = (a - 1) * grid->y.n + b - 1;
            add(&r, r.column[0] + offset,
                stencil[a][b].at[HJ_ZETA][HJ_ZETA] +
                    (b == 1) * flow->u[HJ_NEXT][centre] * flow->dx.three[a][i] +
                    (a == 1) * flow->v[HJ_NEXT][centre] * flow->dy.three[b][j]);
            for (int level = HJ_NOW; level <= HJ_PAST; level++)
                rhs -= stencil[a][b].at[HJ_PSI][HJ_ZETA] * w->derivative[level] *
                       flow->levels[level].zeta[centre + offset];
        }
    return store(flow, &r, rhs);
}

static bool is_beside_no_slip(const hejiim_flow *flow, int i, int j)
{
    const bool beside[4] = {i == 1, i == flow->grid->x.n - 2, j == 1, j == flow->grid->y.n - 2};
    for (int side = 0; side < 4; side++)
        if (beside[side] && flow->problem.op.rule[side][0].at[HJ_ZETA][HJ_PSI] != 0)
            return true;
    return false;
}

/* Returns the walls' part, which is known. */
static double add_stencil(row *r, const hj_immersion *at, const hj_line *line,
                          hj_line_stencil stencil, int stride, double factor)
{
    double known = 0;
    for (int k = 0; k < stencil.count; k++)
        add(r, r->column[0] + stencil.offset[k] * stride, factor * stencil.weight[k]);
    for (int end = 0; end < 2; end++)
        if (line->crossing[end] >= 0)
            known += factor * stencil.wall[end] * at->vorticity.at[line->crossing[end]];
    return known;
}

/*
 * With ghost values the nine-point scheme is unstable beside a wall. There, differences along the
 * grid lines take its place, with the backward differences in time that damp their stiffness.
 */
static PetscErrorCode store_near_wall(const hejiim_flow *flow, const hj_time_weights *w, int b,
                                      hj_near_node *near)
{
    const hejiim_grid *grid = flow->grid;
    const hj_immersion *at = flow->bodies.at[b].at[HJ_NEXT];
    const hj_node node = at->wall.band.at[near->node].at;
    const ptrdiff_t k = hj_at(grid, node.i, node.j);
    const double speed[2] = {flow->u[HJ_NEXT][k], flow->v[HJ_NEXT][k]},
                 spacing[2] = {grid->x.h, grid->y.h};
    const double peclet = hj_flow_peclet(flow, b, node);
    double rhs = -w->derivative[HJ_NOW] * flow->levels[HJ_NOW].zeta[k] -
                 w->derivative[HJ_PAST] * flow->levels[HJ_PAST].zeta[k];
    row r = {0};
    add(&r, node.i * grid->y.n + node.j, w->derivative[HJ_NEXT]);
    for (int axis = 0; axis < 2; axis++) {
        hj_line *line = &near->line[axis];
        const int stride = axis ? 1 : grid->y.n;
        for (int offset = -line->nodes[0]; offset <= line->nodes[1]; offset++)
            add(&r, r.column[0] + offset * stride, 0); /* the pattern must not follow the wind */
        rhs -= add_stencil(&r, at, line, hj_line_convection(line, speed[axis], peclet), stride,
                           speed[axis] / spacing[axis]);
        rhs -= add_stencil(&r, at, line, hj_line_curvature(line), stride,
                           -flow->viscosity / (spacing[axis] * spacing[axis]));
    }
    flow->implicit->role[k] = 1;
    return store(flow, &r, rhs);
}

static PetscErrorCode create_matrix(const hejiim_flow *flow)
{
    hj_implicit *self = flow->implicit;
    const PetscInt n = (PetscInt)hj_field_size(flow->grid);
    PetscCall(KSPReset(self->ksp));
    PetscCall(MatDestroy(&self->matrix));
    return MatCreateAIJ(flow->grid->comm, n, n, PETSC_DETERMINE, PETSC_DETERMINE,
                        PetscMin(MOST_ENTRIES, n), NULL, flow->grid->ranks > 1 ? HJ_BLOCK : 0, NULL,
                        &self->matrix);
}

static PetscErrorCode assemble(const hejiim_flow *flow, const hj_time_weights *w, double dt)
{
    enum { SOLID = 2 };
    const hejiim_grid *grid = flow->grid;
    hj_implicit *self = flow->implicit;
    if (!self->matrix || self->moving)
        PetscCall(create_matrix(flow));
    memset(self->role, 0, sizeof *self->role * hj_field_size(grid));
    for (int b = 0; b < flow->bodies.count; b++) {
        hj_immersion *at = flow->bodies.at[b].at[HJ_NEXT];
        hj_paint_solids(grid, &at->wall, SOLID, self->role);
        for (int k = 0; k < at->near.count; k++)
            PetscCall(store_near_wall(flow, w, b, &at->near.at[k]));
    }
    for (int i = grid->begin; i < grid->end; i++)
        for (int j = 0; j < grid->y.n; j++) {
            const ptrdiff_t at = hj_at(grid, i, j);
            int along;
            const int side = hj_side_of(grid, (hj_node){i, j}, &along);
            if (self->role[at] == SOLID)
                PetscCall(store(flow, &(row){1, {i * grid->y.n + j}, {1}},
                                flow->levels[HJ_NEXT].zeta[at]));
            else if (side >= 0)
                PetscCall(store_side(flow, (hj_node){i, j}));
            else if (self->role[at] == 0 && is_beside_no_slip(flow, i, j))
                PetscCall(store_beside_side(flow, w, i, j));
            else if (self->role[at] == 0)
                PetscCall(store_nine_point(flow, i, j, dt));
        }
    PetscCall(MatAssemblyBegin(self->matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(self->matrix, MAT_FINAL_ASSEMBLY));
    return KSPSetOperators(self->ksp, self->matrix, self->matrix);
}

static void predict(const hejiim_flow *flow, const hj_time_weights *w)
{
    const hj_level *l = flow->levels;
    const double a = w->linear[HJ_NOW], b = w->linear[HJ_PAST];
    for (ptrdiff_t k = 0; k < hj_field_size(flow->grid); k++) {
        l[HJ_NEXT].psi[k] = a * l[HJ_NOW].psi[k] + b * l[HJ_PAST].psi[k];
        l[HJ_NEXT].zeta[k] = a * l[HJ_NOW].zeta[k] + b * l[HJ_PAST].zeta[k];
    }
    for (int k = 0; k < flow->bodies.count; k++)
        l[HJ_NEXT].bodies[k].psi = a * l[HJ_NOW].bodies[k].psi + b * l[HJ_PAST].bodies[k].psi;
}

/* The right side for which the Stokes problem would give back this ζ, if ψ were as predicted. */
static hejiim_status set_correction(hejiim_flow *flow)
{
    const hejiim_grid *grid = flow->grid;
    const hj_stokes_operator *op = &flow->problem.op;
    const double *zeta = flow->implicit->zeta;
    double *b = flow->levels[HJ_NEXT].convection, *plain = flow->column_work,
           *curved = plain + grid->y.n;
    for (int i = PetscMax(grid->begin, 1); i < PetscMin(grid->end, grid->x.n - 1); i++) {
        const hj_column_weights x = hj_stokes_column(op, &grid->x, i);
        const double *z = zeta + hj_at(grid, i, 0);
        const int n = grid->y.n;
        for (int j = 0; j < n; j++) {
            plain[j] =
                x.transport[0] * z[j - n] + x.transport[1] * z[j] + x.transport[2] * z[j + n];
            curved[j] = -op->nu * (x.mass[0] * z[j - n] + x.mass[1] * z[j] + x.mass[2] * z[j + n]);
        }
        for (int j = 1; j < n - 1; j++) {
            double sum = 0;
            for (int k = 0; k < 3; k++)
                sum += flow->dy.mass[k][j] * plain[j + k - 1] +
                       flow->dy.second[k][j] * curved[j + k - 1];
            b[hj_at(grid, i, j)] = sum;
        }
    }
    flow->problem.b = b;

    for (int k = 0; k < flow->bodies.count; k++) {
        hj_immersion *at = flow->bodies.at[k].at[HJ_NEXT];
        const hj_body_state *state = &flow->levels[HJ_NEXT].bodies[k];
        const double spin = 2 * state->velocity[HEJIIM_ROTATION];
        double *values = at->work.at, *applied = values + 2 * at->wall.band.count;
        for (int n = 0; n < at->wall.band.count; n++) {
            const hj_node p = at->wall.band.at[n].at;
            const bool owned = hj_grid_owns(grid, p.i);
            values[2 * n + HJ_ZETA] = owned ? zeta[hj_at(grid, p.i, p.j)] - spin : 0;
            values[2 * n + HJ_PSI] =
                owned ? flow->levels[HJ_NEXT].psi[hj_at(grid, p.i, p.j)] -
                            hj_rigid_psi(&at->wall, state, hj_node_point(grid, p))
                      : 0;
        }
        hj_rows_apply(&at->rows, at->closure.scale.count, values, 0, applied);
        HJ_TRY(hj_grid_reduce(grid, MPI_SUM, 2 * at->closure.scale.count, applied));
        for (int r = 0; r < at->closure.scale.count; r++)
            at->history.at[r] = applied[2 * r] / at->closure.scale.at[r] + op->sigma * spin;
    }
    return HEJIIM_OK;
}

/* From the state at HJ_NEXT, whose velocity is known. */
static hejiim_status solve_for_zeta(hejiim_flow *flow, const hj_time_weights *w, double dt)
{
    const hejiim_grid *grid = flow->grid;
    hj_implicit *self = flow->implicit;
    for (int level = HJ_NEXT; level <= HJ_NOW; level++) {
        HJ_TRY(hj_field_exchange(grid, flow->u[level]));
        HJ_TRY(hj_field_exchange(grid, flow->v[level]));
    }
    HJ_TRY(hj_bodies_find_vorticity(flow, HJ_NEXT));
    HJ_PETSC(assemble(flow, w, dt));
    memcpy(self->zeta, flow->levels[HJ_NEXT].zeta, sizeof *self->zeta * hj_field_size(grid));
    hj_vec_changed(self->zeta_vec);
    hj_vec_changed(self->rhs_vec);
    const long fallbacks = hj_ksp_fallbacks(self->ksp);
    HJ_TRY(
        hj_ksp_solve(self->ksp, "the vorticity", self->rhs_vec, self->zeta_vec, &flow->iterations));
    flow->fallbacks += hj_ksp_fallbacks(self->ksp) - fallbacks;
    HJ_TRY(hj_field_exchange(grid, self->zeta));
    return set_correction(flow);
}

hejiim_status hj_implicit_set_source(hejiim_flow *flow, const hj_time_weights *w, double dt)
{
    predict(flow, w);
    HJ_TRY(hj_flow_find_velocity(flow, HJ_NEXT));
    HJ_TRY(solve_for_zeta(flow, w, dt));
    if (!flow->implicit->moving && flow->clock.known > 1)
        return HEJIIM_OK;

    /* ψ is too rough in time to predict where a wall has passed, or at the start: go round again.
     */
    HJ_TRY(hj_flow_solve(flow));
    return solve_for_zeta(flow, w, dt);
}
