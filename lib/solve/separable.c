/*
 * The fast Stokes solver. The true equations differ from the box's only beside walls and on the
 * bottom and top, so their solution is the box's with the right sources there. Those sources, with
 * the values on the bottom and top and each ψ_b, are the unknowns of the wall system. It is small:
 * the KSP's vectors lie on rank 0, and the ranks share only the work of applying it. Copies of the
 * KSP on each rank would round differently on unlike processors, and stop at different times.
 */
#include "solve/stokes.h"

#include "base/events.h"
#include "base/machine.h"
#include "solve/box.h"
#include "solve/patches.h"
#include "solve/side_rows.h"

#include <math.h>
#include <petscblaslapack.h>
#include <string.h>

/* An inverse made for a σ this near still preconditions, until the new σ proves to last. */
static const double near_sigma = 0.35;
enum { PATIENCE = 4 };

/* The dense inverse for this many takes 3.2 GB, and many minutes each time that it is made. */
enum { MOST_STILL_UNKNOWNS = 20000 };

/* One set of rows, and where its unknowns are in the wall system. */
typedef struct {
    hj_rows *rows;
    int offset, size;
    int applied;        /* its rows, less a circulation that is summed from the sources */
    HJ_LIST(int) read;  /* the nodes that those rows read */
    hj_patches patches; /* its preconditioner, if it moves */
} part;

typedef struct {
    hj_stokes_solver solver;
    const hejiim_grid *grid;
    hj_box box;
    const hj_stokes_problem *problem; /* being solved */
    hj_side_rows sides;
    HJ_LIST(part) parts; /* those that stay still come first */
    int size, still_size;
    long revision;
    HJ_LIST(double) values, rhs, unknowns;
    HJ_LIST(double) in, out; /* every rank's copy of what the KSP gives and asks for */

    /* The exact inverse of the system of the parts that stay still. */
    HJ_LIST(double) inverse, work;
    HJ_LIST(PetscBLASInt) pivots;
    hj_stokes_operator inverted;
    int solves_alike; /* with the operator of the latest solve */

    hj_green green;
    /* The KSP is padded, so that it outlasts changes in the size as a body moves. */
    Vec ksp_rhs, ksp_unknowns;
    int capacity;
} separable;

static hejiim_status add_part(separable *self, const hj_stokes_operator *op, hj_rows *rows)
{
    part *next = &self->parts.at[self->parts.count++];
    next->rows = rows;
    next->offset = self->size;
    next->size = hj_rows_size(rows);
    next->applied = rows->rows.count - (rows->floats && rows->theta && op->drift == 0);
    self->size += next->size;

    HJ_RESERVE(self->values, 2 * rows->nodes.count);
    HJ_RESERVE(next->read, rows->nodes.count);
    int *read = next->read.at;
    memset(read, 0, sizeof *read * rows->nodes.count);
    for (int e = 0; next->applied > 0 && e < rows->rows.at[next->applied - 1].last; e++)
        read[rows->entry_node.at[e]] = 1;
    next->read.count = 0;
    for (int k = 0; k < rows->nodes.count; k++)
        if (read[k] || rows == &self->sides.rows)
            read[next->read.count++] = k;
    return HEJIIM_OK;
}

/* Numbers the unknowns and opens the box's window over all that the rows touch. */
static hejiim_status lay_out(separable *self, const hj_stokes_problem *problem)
{
    HJ_TRY(hj_side_rows_list(&self->sides, self->grid, &problem->op));
    HJ_RESERVE(self->parts, problem->body_count + 1);
    self->parts.count = self->size = 0;
    HJ_TRY(add_part(self, &problem->op, &self->sides.rows));
    for (int moves = 0; moves < 2; moves++) {
        self->still_size = self->size;
        for (int b = 0; b < problem->body_count; b++)
            if (problem->bodies[b]->moves == moves)
                HJ_TRY(add_part(self, &problem->op, problem->bodies[b]));
    }
    HJ_REQUIRE(self->still_size <= MOST_STILL_UNKNOWNS,
               "the still bodies and the bottom and top have %d unknowns on their walls, and the "
               "separable solver takes at most %d; coarsen the grid there, or use "
               "HEJIIM_PRECONDITIONER_ILU",
               self->still_size, MOST_STILL_UNKNOWNS);

    int first = self->grid->x.n, last = 0;
    for (const part *p = self->parts.at; p < self->parts.at + self->parts.count; p++)
        for (int k = 0; k < p->read.count; k++) {
            first = PetscMin(first, p->rows->nodes.at[p->read.at[k]].i);
            last = PetscMax(last, p->rows->nodes.at[p->read.at[k]].i);
        }
    if (self->size == 0)
        first = last = self->grid->x.n / 2;
    hj_box_prepare(&self->box, &problem->op, first, last);
    return HEJIIM_OK;
}

static void spread(separable *self, int parts, const double *unknowns)
{
    hj_box_clear(&self->box);
    for (int p = 0; p < parts; p++) {
        const hj_rows *rows = self->parts.at[p].rows;
        for (int r = 0; r < rows->rows.count - rows->floats; r++) {
            const hj_row *row = &rows->rows.at[r];
            hj_box_add(&self->box, rows->nodes.at[row->node], unknowns[0],
                       row->equations == 2 ? unknowns[1] : 0);
            unknowns += row->equations;
        }
        unknowns += rows->floats;
    }
}

/*
 * Summing the box's equations against θ turns a circulation into a sum of the sources within θ: the
 * wall's, or with no unknowns given, this rank's share of b. So the ring's nodes need not be read.
 * A drift would leave a term in ζ behind, and the ring is then read after all.
 */
static double circulation(const separable *self, const part *p, const double *unknowns)
{
    const hejiim_grid *grid = self->grid;
    const hj_rows *rows = p->rows;
    const double *b = self->problem->b;
    double sum[2] = {0, 0};
    for (int k = 0; unknowns && grid->rank == 0 && k < p->size - 1; k++)
        sum[k % 2] += unknowns[p->offset + k];
    for (int k = 0; !unknowns && k < rows->nodes.count; k++)
        if (rows->theta[k] != 0 && hj_grid_owns(grid, rows->nodes.at[k].i))
            sum[HJ_ZETA] +=
                rows->theta[k] * b[hj_at(grid, rows->nodes.at[k].i, rows->nodes.at[k].j)];
    for (int k = 0; !unknowns && k < rows->wall->solids.count; k++) {
        const hj_run run = rows->wall->solids.at[k];
        for (int j = run.first; j <= run.last && hj_grid_owns(grid, run.i); j++)
            sum[HJ_ZETA] += b[hj_at(grid, run.i, j)];
    }
    return hj_circulation_scale(&self->box.op, grid) * grid->x.h * grid->y.h *
           (sum[HJ_PSI] - sum[HJ_ZETA] / self->box.op.sigma);
}

/* Collective. Applies the rows to the window, and to what the unknowns, if any, hold directly. */
static hejiim_status evaluate(separable *self, int parts, const double *unknowns, double *out)
{
    const bool direct = unknowns && self->grid->rank == 0; /* the ranks' shares are summed */
    int size = 0;
    for (const part *p = self->parts.at; p < self->parts.at + parts; size += p++->size) {
        const hj_rows *rows = p->rows;
        const int last = p->offset + p->size - 1;
        double *values = self->values.at;
        hj_box_sample(&self->box, p->read.count, p->read.at, rows->nodes.at, values);
        if (rows == &self->sides.rows) {
            if (self->grid->rank == 0)
                hj_side_rows_fill(&self->sides, self->grid, self->problem, unknowns, values);
            hj_side_rows_apply(&self->sides, self->grid, &self->box.op, values, out);
            continue;
        }
        hj_rows_apply(rows, p->applied, values, direct && rows->floats ? unknowns[last] : 0,
                      out + p->offset);
        if (p->applied < rows->rows.count)
            out[last] = circulation(self, p, unknowns);
    }
    return hj_grid_reduce(self->grid, MPI_SUM, size, out);
}

static hejiim_status apply(separable *self, int parts, const double *unknowns, double *out)
{
    spread(self, parts, unknowns);
    hj_box_respond(&self->box);
    return evaluate(self, parts, unknowns, out);
}

static hejiim_status invert_still_parts(separable *self)
{
    PetscBLASInt n = self->still_size, room = 64 * n, info = 0;
    int parts = 0;
    while (parts < self->parts.count && !self->parts.at[parts].rows->moves)
        parts++;
    double *unit = self->unknowns.at;
    memset(unit, 0, sizeof *unit * n);
    for (int k = 0; k < n; k++) {
        unit[k] = 1;
        HJ_TRY(apply(self, parts, unit, self->inverse.at + (size_t)k * n));
        unit[k] = 0;
    }
    LAPACKgetrf_(&n, &n, self->inverse.at, &n, self->pivots.at, &info);
    if (info == 0)
        LAPACKgetri_(&n, self->inverse.at, &n, self->pivots.at, self->work.at, &room, &info);
    if (info != 0)
        return HJ_FAIL(HEJIIM_ERROR_SOLVER, "the wall system is singular; refine the grid");
    self->inverted = self->box.op;
    return HEJIIM_OK;
}

/* Collective. Gives all ranks the first values of rank 0. */
static hejiim_status share(const separable *self, int count, double *values)
{
    if (self->grid->ranks > 1 && count > 0)
        HJ_MPI(MPI_Bcast(values, count, MPI_DOUBLE, 0, self->grid->comm));
    return HEJIIM_OK;
}

/*
 * Collective, with the result on rank 0. Reading the inverse is bound by memory, so each rank takes
 * a share of its columns.
 */
static hejiim_status precondition(separable *self, const double *residual, double *out)
{
    const hejiim_grid *grid = self->grid;
    const PetscBLASInt n = self->still_size, unit = 1, first = n * grid->rank / grid->ranks;
    const PetscBLASInt columns = n * (grid->rank + 1) / grid->ranks - first;
    const double one = 1;
    for (part *p = self->parts.at; p < self->parts.at + self->parts.count; p++)
        if (p->rows->moves && grid->rank == 0)
            hj_patches_apply(&p->patches, residual + p->offset, out + p->offset);
    if (n == 0)
        return HEJIIM_OK;
    memset(out, 0, sizeof *out * n);
    BLASgemv_("N", &n, &columns, &one, self->inverse.at + (size_t)first * n, &n, residual + first,
              &unit, &one, out, &unit);
    return hj_grid_reduce(grid, MPI_SUM, n, out);
}

static hejiim_status run_on_all_ranks(separable *self, bool inverse)
{
    memset(self->out.at, 0, sizeof *self->out.at * self->capacity);
    HJ_TRY(share(self, inverse ? self->still_size : self->size, self->in.at));
    return inverse ? precondition(self, self->in.at, self->out.at)
                   : apply(self, self->parts.count, self->in.at, self->out.at);
}

static int owned_size(const separable *self)
{
    return self->grid->rank == 0 ? self->capacity : 0;
}

static PetscErrorCode run_shell(separable *self, bool inverse, Vec in, Vec out)
{
    const double *x;
    double *y;
    PetscCall(VecGetArrayRead(in, &x));
    PetscCall(PetscArraycpy(self->in.at, x, owned_size(self)));
    PetscCall(VecRestoreArrayRead(in, &x));
    const hejiim_status status = run_on_all_ranks(self, inverse);
    PetscCall(VecGetArrayWrite(out, &y));
    PetscCall(PetscArraycpy(y, self->out.at, owned_size(self)));
    PetscCall(VecRestoreArrayWrite(out, &y));
    return status == HEJIIM_OK ? 0 : PETSC_ERR_MPI;
}

static PetscErrorCode shell_multiply(Mat matrix, Vec in, Vec out)
{
    separable *self;
    PetscCall(MatShellGetContext(matrix, &self));
    return run_shell(self, false, in, out);
}

static PetscErrorCode shell_precondition(PC pc, Vec in, Vec out)
{
    separable *self;
    PetscCall(PCShellGetContext(pc, &self));
    return run_shell(self, true, in, out);
}

static PetscErrorCode resize_ksp(separable *self)
{
    MPI_Comm comm = self->grid->comm;
    const int n = owned_size(self), all = self->capacity;
    Mat matrix;
    PC pc;
    PetscCall(KSPReset(self->solver.ksp));
    PetscCall(VecDestroy(&self->ksp_rhs));
    PetscCall(VecDestroy(&self->ksp_unknowns));
    PetscCall(VecCreateMPIWithArray(comm, 1, n, all, self->rhs.at, &self->ksp_rhs));
    PetscCall(VecCreateMPIWithArray(comm, 1, n, all, self->unknowns.at, &self->ksp_unknowns));
    PetscCall(MatCreateShell(comm, n, n, all, all, self, &matrix));
    PetscCall(MatShellSetOperation(matrix, MATOP_MULT, (void (*)(void))shell_multiply));
    PetscCall(KSPSetOperators(self->solver.ksp, matrix, matrix));
    PetscCall(MatDestroy(&matrix));
    PetscCall(KSPGetPC(self->solver.ksp, &pc));
    PetscCall(PCSetType(pc, PCSHELL));
    PetscCall(PCShellSetContext(pc, self));
    PetscCall(PCShellSetApply(pc, shell_precondition));
    PetscCall(PCShellSetName(pc, "inverse of the wall system"));
    /* With an exact inverse the guess is the answer, and the KSP has only to check it. */
    PetscCall(KSPSetInitialGuessNonzero(self->solver.ksp, PETSC_TRUE));
    PetscCall(KSPSetPCSide(self->solver.ksp, PC_RIGHT));
    return KSPSetFromOptions(self->solver.ksp);
}

static int padded_size(const separable *self)
{
    return self->size + (self->size - self->still_size) / 4;
}

/* All that can fail on one rank alone. */
static hejiim_status set_up(separable *self, const hj_stokes_problem *problem)
{
    HJ_TRY(lay_out(self, problem));
    if (self->size > self->capacity) {
        const int capacity = padded_size(self);
        HJ_RESERVE(self->rhs, capacity);
        HJ_RESERVE(self->unknowns, capacity);
        HJ_RESERVE(self->in, capacity);
        HJ_RESERVE(self->out, capacity);
    }
    HJ_RESERVE(self->inverse, (size_t)self->still_size * self->still_size);
    HJ_RESERVE(self->work, 64 * self->still_size);
    HJ_RESERVE(self->pivots, self->still_size);
    for (part *p = self->parts.at; p < self->parts.at + self->parts.count; p++)
        if (p->rows->moves && self->grid->rank == 0) {
            HJ_TRY(hj_green_update(&self->green, self->grid, &problem->op));
            HJ_TRY(hj_patches_build(&p->patches, &self->green, p->rows));
        }
    self->revision = problem->revision;
    return HEJIIM_OK;
}

static hejiim_status prepare(separable *self, const hj_stokes_problem *problem)
{
    const hj_stokes_operator *op = &problem->op, *inverted = &self->inverted;
    const bool alike = hj_stokes_same(op, &self->box.op);
    self->solves_alike = alike ? PetscMin(self->solves_alike + 1, PATIENCE) : 0;
    if (!alike || problem->revision != self->revision)
        HJ_TRY(hj_agree(self->grid->comm, set_up(self, problem)));
    if (self->size > self->capacity) {
        self->capacity = padded_size(self);
        const hejiim_status status = hj_agree(self->grid->comm, HJ_PETSC_STATUS(resize_ksp(self)));
        if (status != HEJIIM_OK) {
            self->capacity = 0;
            return status;
        }
    }
    const bool near = fabs(op->sigma - inverted->sigma) < near_sigma * op->sigma &&
                      op->nu == inverted->nu && op->drift == inverted->drift;
    if (self->still_size > 0 && !hj_stokes_same(op, inverted) &&
        (!near || self->solves_alike == PATIENCE))
        HJ_TRY(hj_agree(self->grid->comm, invert_still_parts(self)));
    return HEJIIM_OK;
}

static hejiim_status solve_wall_system(separable *self, long *iterations)
{
    double *rhs = self->rhs.at;
    memset(rhs, 0, sizeof *rhs * self->capacity);
    memset(self->unknowns.at, 0, sizeof *rhs * self->capacity);
    hj_side_rows_set_rhs(&self->sides, self->grid, self->problem);
    HJ_TRY(evaluate(self, self->parts.count, NULL, rhs));
    for (const part *p = self->parts.at; p < self->parts.at + self->parts.count; p++)
        for (int r = 0; r < p->rows->rows.count; r++)
            for (int e = 0; e < p->rows->rows.at[r].equations; e++, rhs++)
                *rhs = p->rows->rows.at[r].rhs[e] - *rhs;
    HJ_TRY(precondition(self, self->rhs.at, self->unknowns.at));
    hj_vec_changed(self->ksp_rhs);
    hj_vec_changed(self->ksp_unknowns);
    /*
     * A fresh inverse gives round-off, and a restarted run has one. So that the two runs agree, a
     * solve with a stale inverse goes as far.
     */
    const bool stale = self->still_size > 0 && !hj_stokes_same(&self->box.op, &self->inverted);
    KSP ksp = self->solver.ksp;
    const double tolerance = hj_ksp_tighten(ksp, 1);
    if (stale)
        hj_ksp_tighten(ksp, hj_max(1e-4 * tolerance, 1e-14));
    const hejiim_status status =
        hj_ksp_solve(ksp, "the walls", self->ksp_rhs, self->ksp_unknowns, iterations);
    hj_ksp_set_tolerance(ksp, tolerance);
    HJ_TRY(status);
    return share(self, self->size, self->unknowns.at);
}

static hejiim_status solve_quietly(separable *self, const hj_stokes_problem *problem, double *zeta,
                                   double *psi, long *iterations)
{
    self->problem = problem;
    HJ_LOGGED(HJ_EVENT_WALLS, prepare(self, problem));
    HJ_LOGGED(HJ_EVENT_BOX, hj_box_begin(&self->box, problem->b, problem->data));
    if (self->size > 0)
        HJ_LOGGED(HJ_EVENT_WALLS, solve_wall_system(self, iterations));
    spread(self, self->parts.count, self->unknowns.at);
    HJ_LOGGED(HJ_EVENT_BOX, hj_box_finish(&self->box, zeta, psi));
    hj_side_rows_store(&self->sides, self->grid, problem, self->unknowns.at,
                       (double *const[]){zeta, psi});
    for (const part *p = self->parts.at; p < self->parts.at + self->parts.count; p++)
        p->rows->level = p->rows->floats ? self->unknowns.at[p->offset + p->size - 1] : 0;
    return HEJIIM_OK;
}

static hejiim_status solve(hj_stokes_solver *solver, const hj_stokes_problem *problem, double *zeta,
                           double *psi, long *iterations)
{
    const hj_machine_state machine = hj_machine_enter();
    const hejiim_status status = solve_quietly((separable *)solver, problem, zeta, psi, iterations);
    hj_machine_leave(machine);
    return status;
}

static void destroy(hj_stokes_solver *solver)
{
    separable *self = (separable *)solver;
    if (hj_grid_alive(self->grid)) {
        KSPDestroy(&self->solver.ksp);
        VecDestroy(&self->ksp_rhs);
        VecDestroy(&self->ksp_unknowns);
    }
    for (int p = 0; p < self->parts.capacity; p++) {
        hj_patches_release(&self->parts.at[p].patches);
        free(self->parts.at[p].read.at);
    }
    hj_green_release(&self->green);
    hj_box_release(&self->box);
    hj_side_rows_release(&self->sides);
    free(self->parts.at);
    free(self->values.at);
    free(self->rhs.at);
    free(self->unknowns.at);
    free(self->in.at);
    free(self->out.at);
    free(self->inverse.at);
    free(self->work.at);
    free(self->pivots.at);
    free(self);
}

hejiim_status hj_separable_create(const hejiim_grid *grid, const hj_basis *basis,
                                  const char *prefix, double tolerance, hj_stokes_solver **solver)
{
    enum { MOST_ITERATIONS = 500 };
    separable *self;
    HJ_NEW(self);
    self->solver = (hj_stokes_solver){.solve = solve, .destroy = destroy};
    self->grid = grid;
    *solver = &self->solver;
    HJ_TRY(hj_ksp_create(grid->comm, prefix, "wall_", tolerance, &self->solver.ksp));
    HJ_PETSC(KSPSetTolerances(self->solver.ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT,
                              MOST_ITERATIONS));
    return hj_box_create(grid, basis, &self->box);
}
