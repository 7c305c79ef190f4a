#include "operator/equations.h"

#include <math.h>

/* Steps that differ by only round-off share a matrix. */
static const double same_rate = 1e-13;

/* On coarse grids of longer cells, physical interfaces were found to give growing modes. */
static const double most_aspect = 2.5;

static hejiim_status check_aspects(const hj_equations *self)
{
    for (int k = 0; k < self->cuts.list.count; k++) {
        const hj_cut *cut = &self->cuts.list.at[k];
        const double h = self->grid->x.metric[cut->i], l = self->grid->y.metric[cut->j];
        if (self->partition.borders[cut->inner].jump->kind == HJ_JUMP_PHYSICAL &&
            fmax(h / l, l / h) > most_aspect)
            return HJ_FAIL(HEJIIM_ERROR_GEOMETRY,
                           "interface %d crosses cells of %g by %g at (%g, %g); for stable steps "
                           "they must be at most %g times as long as wide",
                           cut->inner, h, l, cut->point.x, cut->point.y, most_aspect);
    }
    return HEJIIM_OK;
}

static void survey_conditions(hj_equations *self)
{
    for (int region = 1; region < self->partition.regions; region++) {
        const hejiim_jump *jump = self->partition.borders[region].jump;
        self->any_given |= jump->kind == HJ_JUMP_GIVEN;
        self->any_held |= jump->kind == HJ_JUMP_SOLID && jump->wall.kind == HEJIIM_DIRICHLET;
    }
    for (int side = 0; side < 4 && !hj_region_is_solid(&self->partition, self->box.region); side++)
        self->any_held |= self->problem->sides[side].kind == HEJIIM_DIRICHLET;
}

static hejiim_status lay_out(hj_equations *self, bool unsteady)
{
    hj_arena *arena = &self->arena;
    self->terms = (hj_terms){.problem = self->problem, .cuts = &self->cuts, .unsteady = unsteady};
    self->box = (hj_box_rows){.problem = self->problem, .partition = &self->partition};
    if (unsteady)
        HJ_TRY(check_aspects(self));
    HJ_TRY(hj_box_rows_create(arena, &self->box));
    survey_conditions(self);
    HJ_TRY(hj_corrections_create(arena, &self->cuts, &self->corrections));
    HJ_TRY(hj_terms_create(arena, &self->terms));
    HJ_TRY(hj_ghosted_create(arena, &self->cuts, &self->load));
    HJ_TRY(hj_field_create(self->grid, arena, &self->upwind.peclet));
    HJ_ALLOCATE(arena, self->past_ghosts, self->cuts.list.count);
    HJ_ALLOCATE(arena, self->scale, hj_field_size(self->grid));
    return HEJIIM_OK;
}

hejiim_status hj_equations_create(const hejiim_problem *problem, bool unsteady,
                                  hj_equations *equations)
{
    hejiim_grid *grid = equations->grid = problem->grid;
    HJ_TRY(hj_grid_distribute(grid));
    HJ_TRY(hj_agree(grid->comm, hj_problem_copy(problem, &equations->problem)));
    equations->partition = (hj_partition){
        .grid = grid, .regions = problem->borders.count, .borders = equations->problem->borders.at};
    HJ_TRY(hj_agree(grid->comm, hj_partition_map(&equations->arena, &equations->partition)));
    HJ_TRY(hj_agree(grid->comm,
                    hj_cuts_find(&equations->arena, &equations->partition, &equations->cuts)));
    HJ_TRY(hj_cuts_check_all_seen(&equations->cuts));
    HJ_TRY(hj_agree(grid->comm, lay_out(equations, unsteady)));
    equations->stale = true;
    return HJ_PETSC_STATUS(VecCreateMPI(grid->comm, (PetscInt)hj_field_size(grid), PETSC_DETERMINE,
                                        &equations->right_side));
}

static hejiim_status sample_conditions(hj_equations *self, double t)
{
    hj_corrections *corrections = &self->corrections;
    for (int first = 0; first < self->cuts.list.count;) {
        const hj_cut *cut = &self->cuts.list.at[first];
        const hj_curve_points run = hj_corrections_run(corrections, first);
        if (!hj_region_is_solid(&self->partition, cut->inner))
            HJ_TRY(hj_problem_sample(self->problem, cut->inner, HEJIIM_TERM_BETA, t, run.count,
                                     run.x, run.y, corrections->beta_inside + first, &self->stale));
        HJ_TRY(hj_problem_sample(self->problem, cut->outer, HEJIIM_TERM_BETA, t, run.count, run.x,
                                 run.y, corrections->beta_outside + first, &self->stale));
        first += run.count;
    }
    HJ_TRY(hj_corrections_make_offsets(corrections, t));
    return hj_box_rows_update(&self->box, t, &self->stale);
}

hejiim_status hj_equations_set_conditions(hj_equations *equations, double t)
{
    HJ_TRY(hj_agree(equations->grid->comm, sample_conditions(equations, t)));
    equations->t = t;
    double stale = equations->stale;
    HJ_TRY(hj_grid_reduce(equations->grid, MPI_MAX, 1, &stale));
    equations->stale = stale > 0;
    return equations->stale ? hj_corrections_make_forms(&equations->corrections) : HEJIIM_OK;
}

static bool is_solid(const hj_equations *self, int i, int j)
{
    return hj_region_is_solid(&self->partition, hj_region_of(&self->partition, i, j));
}

/*
 * A row is multiplied by its cell's area, and divided by the largest β to be free of units. Across
 * given jumps it is the gradient that the matrix holds continuous, not the flux, so there each row
 * is divided by its own β.
 */
static hejiim_status choose_scales(hj_equations *self)
{
    const hejiim_grid *grid = self->grid;
    const double *beta = self->terms.field[HEJIIM_TERM_BETA].nodes;
    double most[2] = {0, 0}; /* of β and of 1 / β */
    for (ptrdiff_t at = 0; at < hj_field_size(grid); at++)
        if (beta[at] > 0) {
            most[0] = PetscMax(most[0], beta[at]);
            most[1] = PetscMax(most[1], 1 / beta[at]);
        }
    HJ_TRY(hj_grid_reduce(grid, MPI_MAX, 2, most));
    self->contrast = most[0] * most[1];
    for (int i = grid->begin; i < grid->end; i++)
        for (int j = 0; j < grid->y.n; j++) {
            const ptrdiff_t at = hj_at(grid, i, j);
            if (hj_has_equation(&self->partition, i, j))
                self->scale[at] =
                    grid->x.metric[i] * grid->y.metric[j] / (self->any_given ? beta[at] : most[0]);
        }
    return HEJIIM_OK;
}

/* M λ rate − L at a node, scaled: the weights of u, and apart those of ghosts by the rate forms. */
static void block_weights(const hj_equations *self, ptrdiff_t at, double weights[HJ_BLOCK],
                          double rate_weights[HJ_BLOCK])
{
    const hj_nine_point *scheme = &self->terms.weights[at];
    const hj_cut_block *block = hj_cuts_around(&self->cuts, at);
    double lambda[HJ_BLOCK];
    hj_ghosted_block(&self->cuts, self->terms.field[HEJIIM_TERM_LAMBDA], at, lambda);
    for (int k = 0; k < HJ_BLOCK; k++) {
        const double mass = self->scale[at] * self->rate * scheme->mass[k] * lambda[k];
        const bool apart = block && block->cut[k] >= 0 &&
                           !hj_corrections_are_given(&self->corrections, block->cut[k]);
        rate_weights[k] = apart ? mass : 0;
        weights[k] = (apart ? 0 : mass) - self->scale[at] * scheme->stiffness[k];
    }
}

static hejiim_status add_ghost(hj_equations *self, int cut, double weight, double rate_weight)
{
    HJ_TRY(hj_forms_add_multiple(&self->rows, &self->corrections.forms, cut, weight));
    if (self->rate == 0)
        return HEJIIM_OK;
    return hj_forms_add_multiple(&self->rows, &self->corrections.rate_forms, cut, rate_weight);
}

static hejiim_status add_arm(hj_equations *self, const hj_cut_block *block, int k, double weight,
                             double rate_weight)
{
    if (block->twin[k] == block->cut[k])
        return add_ghost(self, block->cut[k], weight, rate_weight);
    HJ_TRY(add_ghost(self, block->cut[k], weight / 2, rate_weight / 2));
    return add_ghost(self, block->twin[k], weight / 2, rate_weight / 2);
}

/* What a node's row gives for u = 1, if no Dirichlet or Robin condition enters it. */
static double decay_at(const hj_equations *self, ptrdiff_t at)
{
    double lambda[HJ_BLOCK], kappa[HJ_BLOCK], sum = 0;
    hj_ghosted_block(&self->cuts, self->terms.field[HEJIIM_TERM_LAMBDA], at, lambda);
    hj_ghosted_block(&self->cuts, self->terms.field[HEJIIM_TERM_KAPPA], at, kappa);
    for (int k = 0; k < HJ_BLOCK; k++)
        sum += self->terms.weights[at].mass[k] * (self->rate * lambda[k] - kappa[k]);
    return self->scale[at] * sum;
}

static hejiim_status add_row(hj_equations *self, int i, int j)
{
    const ptrdiff_t at = hj_at(self->grid, i, j);
    if (!hj_has_equation(&self->partition, i, j)) {
        HJ_TRY(hj_forms_add(&self->rows, hj_node_number(self->grid, i, j), 1));
        return is_solid(self, i, j) ? HEJIIM_OK
                                    : hj_box_rows_add(&self->box, i, j, -1, &self->rows);
    }

    const hj_cut_block *block = hj_cuts_around(&self->cuts, at);
    double weights[HJ_BLOCK], rate_weights[HJ_BLOCK];
    block_weights(self, at, weights, rate_weights);
    for (int k = 0; k < HJ_BLOCK; k++)
        if (block && block->cut[k] >= 0)
            HJ_TRY(add_arm(self, block, k, weights[k], rate_weights[k]));
        else
            HJ_TRY(
                hj_box_rows_add(&self->box, i + k / 3 - 1, j + k % 3 - 1, weights[k], &self->rows));
    /*
     * Round-off in a row's sum acts as a small κ, of one sign at all like nodes. It would decide
     * the level of a weakly cooled plate or of a very good conductor, so the sum is made exact.
     */
    hj_forms_settle_sum(&self->rows, decay_at(self, at));
    return HEJIIM_OK;
}

static hejiim_status add_rows(hj_equations *self)
{
    HJ_TRY(hj_forms_reserve(&self->rows, 2 * HJ_BLOCK * hj_field_size(self->grid)));
    for (int i = self->grid->begin; i < self->grid->end; i++)
        for (int j = 0; j < self->grid->y.n; j++) {
            HJ_TRY(add_row(self, i, j));
            HJ_TRY(hj_forms_end(&self->rows));
        }
    return HEJIIM_OK;
}

/* Fails if a constant in the medium solves the homogeneous system, to round-off. */
static hejiim_status check_level_is_fixed(const hj_equations *self)
{
    const hj_forms *rows = &self->rows;
    double fixed = 0;
    for (int row = 0, k = 0; row < rows->ends.count && fixed == 0; row++) {
        double sum = 0, size = 0;
        for (; k < rows->ends.at[row]; k++) {
            sum += rows->weights.at[k];
            size += fabs(rows->weights.at[k]);
        }
        const int ny = self->grid->y.n;
        fixed = !is_solid(self, self->grid->begin + row / ny, row % ny) && fabs(sum) > 1e-12 * size;
    }
    HJ_TRY(hj_grid_reduce(self->grid, MPI_MAX, 1, &fixed));
    if (fixed == 0)
        return HJ_FAIL(HEJIIM_ERROR_SOLVER,
                       "the problem is singular: any constant can be added to u, since every side "
                       "and wall has only its flux given, or a loss too small to tell from "
                       "round-off; make one of them Dirichlet, or raise alpha or -kappa");
    return HEJIIM_OK;
}

static hejiim_status assemble(hj_equations *self)
{
    HJ_TRY(choose_scales(self));
    hejiim_status status = hj_forms_assemble(&self->rows, self->grid, add_rows(self));
    if (status == HEJIIM_OK)
        status = check_level_is_fixed(self);
    hj_forms_clear(&self->rows);
    self->assemblies++;
    self->stale = status != HEJIIM_OK;
    return status;
}

/* What the mass multiplies on the right side, at the nodes from first to end or at ghosts. */
static void fill_load(const hj_equations *self, const hj_stage *stage, const double *source,
                      const double *lambda, const double *past, ptrdiff_t first, ptrdiff_t end,
                      double *load)
{
    const double sources = stage->trapezoidal ? 2 : 1;
    for (ptrdiff_t k = first; k < end; k++)
        load[k] = (past ? self->rate * lambda[k] * past[k] : 0) - sources * source[k];
}

static inline double block_sum(const hj_cuts *cuts, const double *weights, hj_ghosted field,
                               ptrdiff_t at)
{
    double values[HJ_BLOCK], sum = 0;
    hj_ghosted_block(cuts, field, at, values);
    for (int k = 0; k < HJ_BLOCK; k++)
        sum += weights[k] * values[k];
    return sum;
}

/* The part of a stencil's ghosts and nodes on the sides that does not depend on u. */
static double offset_sum(const hj_equations *self, int i, int j)
{
    const ptrdiff_t at = hj_at(self->grid, i, j);
    const hj_cut_block *block = hj_cuts_around(&self->cuts, at);
    if (!block && !hj_is_on_side(self->grid, i - 1, j - 1) &&
        !hj_is_on_side(self->grid, i + 1, j + 1))
        return 0;
    double weights[HJ_BLOCK], rate_weights[HJ_BLOCK], sum = 0;
    block_weights(self, at, weights, rate_weights);
    for (int k = 0; k < HJ_BLOCK; k++)
        if (block && block->cut[k] >= 0)
            sum += weights[k] * hj_block_ghost(block, k, self->corrections.offsets);
        else
            sum += weights[k] * hj_box_rows_offset(&self->box, i + k / 3 - 1, j + k % 3 - 1);
    return sum;
}

static double right_side_at(const hj_equations *self, const hj_stage *stage, int i, int j)
{
    const ptrdiff_t at = hj_at(self->grid, i, j);
    if (!hj_has_equation(&self->partition, i, j))
        return is_solid(self, i, j) ? 0 : hj_box_rows_offset(&self->box, i, j);
    const hj_nine_point *scheme = &self->terms.weights[at];
    double sum = block_sum(&self->cuts, scheme->mass, self->load, at);
    if (stage->trapezoidal)
        sum += block_sum(&self->cuts, scheme->stiffness, stage->past, at);
    return self->scale[at] * sum - offset_sum(self, i, j);
}

static PetscErrorCode make_right_side(hj_equations *self, const hj_stage *stage)
{
    const hejiim_grid *grid = self->grid;
    const hj_ghosted source = self->terms.field[HEJIIM_TERM_SOURCE];
    const hj_ghosted lambda = self->terms.field[HEJIIM_TERM_LAMBDA];
    fill_load(self, stage, source.nodes, lambda.nodes, stage->past.nodes, -grid->y.n,
              hj_field_size(grid) + grid->y.n, self->load.nodes);
    fill_load(self, stage, source.ghosts, lambda.ghosts, self->past_ghosts, 0,
              self->cuts.list.count, self->load.ghosts);
    double *values;
    PetscCall(VecGetArrayWrite(self->right_side, &values));
    for (int i = grid->begin; i < grid->end; i++)
        for (int j = 0; j < grid->y.n; j++)
            values[hj_at(grid, i, j)] = right_side_at(self, stage, i, j);
    return VecRestoreArrayWrite(self->right_side, &values);
}

/* Strong drift changes the ghosts, so those of the past are made again if the stage reads them. */
static hejiim_status set_terms(hj_equations *self, const hj_stage *stage)
{
    bool changed = false;
    HJ_TRY(hj_terms_update(&self->terms, stage->t_terms, &changed));
    if (!changed)
        return HEJIIM_OK;
    self->stale = true;
    HJ_TRY(hj_upwind_update(&self->upwind, &self->terms, &self->corrections, &self->box));
    if (!self->upwind.in_use || !stage->trapezoidal)
        return HEJIIM_OK;
    HJ_TRY(hj_equations_set_conditions(self, stage->t_past));
    return hj_corrections_apply(&self->corrections, stage->past);
}

hejiim_status hj_equations_build(hj_equations *equations, const hj_stage *stage)
{
    if (fabs(stage->rate - equations->rate) > same_rate * stage->rate) {
        equations->rate = stage->rate;
        equations->stale = true;
    }
    HJ_TRY(set_terms(equations, stage));
    HJ_TRY(hj_equations_set_conditions(equations, stage->t));
    if (equations->stale)
        HJ_TRY(assemble(equations));
    if (stage->past.nodes)
        HJ_TRY(hj_corrections_rate_ghosts(&equations->corrections, stage->past,
                                          equations->past_ghosts));
    return HJ_PETSC_STATUS(make_right_side(equations, stage));
}

void hj_equations_free(hj_equations *equations)
{
    if (hj_grid_alive(equations->grid))
        VecDestroy(&equations->right_side);
    hj_forms_free(&equations->rows);
    hj_terms_free(&equations->terms);
    hj_corrections_free(&equations->corrections);
    hj_cuts_free(&equations->cuts);
    hj_arena_free(&equations->arena);
    hejiim_problem_destroy(&equations->problem);
}
