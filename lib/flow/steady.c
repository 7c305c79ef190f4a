/*
 * Steady states by Newton-Krylov (docs/method.md, "Steady states"). One Stokes solve with a very
 * long step, and the mean stream in its operator, maps a state X to G(X). The steady state is the
 * zero of X − G(X), which that solve has already preconditioned. Each Newton step is one backward
 * Euler step in a pseudo-time, and those steps grow as the residual falls.
 */
#include "flow/flow.h"

#include "base/machine.h"

#include <petscsnes.h>
#include <string.h>

enum { MOST_NEWTON_STEPS = 60, MOST_ITERATIONS = 400 };

/* Newton's differences need solves this accurate, whatever would do for steps in time. */
static const double loosest_tolerance = 1e-10;

typedef struct {
    hejiim_flow *flow;
    hj_arena arena;
    hj_level trial, image, anchor; /* X, G(X), and the state that the pseudo-step starts from */
    double length, speed;          /* the flow's scales; diffusion's speed, if that is more */
    double unit;          /* of ψ, in the vectors: PETSc's differences assume one near 1 */
    double pseudo_rate;   /* 1 / the pseudo-step */
    hj_clock clock;       /* its rate and speed are X's */
    hejiim_status status; /* of the latest map */
    SNES snes;
    Mat jacobian;
    Vec state, residual, kept; /* ζ times length², ψ, and on rank 0 each ψ_b */
} search;

static void unpack(const search *s, const double *x, hj_level *level)
{
    const hejiim_flow *flow = s->flow;
    const ptrdiff_t n = hj_field_size(flow->grid);
    const double zeta_unit = s->unit / (s->length * s->length);
    for (ptrdiff_t k = 0; k < n; k++) {
        level->zeta[k] = x[k] * zeta_unit;
        level->psi[k] = x[n + k] * s->unit;
    }
    for (int b = 0; b < flow->bodies.count; b++) {
        level->bodies[b].psi = flow->grid->rank == 0 ? x[2 * n + b] * s->unit : 0;
        hj_grid_reduce(flow->grid, MPI_SUM, 1, &level->bodies[b].psi);
    }
}

static void pack(const search *s, const hj_level *level, double *x)
{
    const hejiim_flow *flow = s->flow;
    const ptrdiff_t n = hj_field_size(flow->grid);
    const double per_psi = 1 / s->unit, per_zeta = s->length * s->length / s->unit;
    for (ptrdiff_t k = 0; k < n; k++) {
        x[k] = level->zeta[k] * per_zeta;
        x[n + k] = level->psi[k] * per_psi;
    }
    for (int b = 0; b < flow->bodies.count && flow->grid->rank == 0; b++)
        x[2 * n + b] = level->bodies[b].psi * per_psi;
}

static void copy_level(const hejiim_flow *flow, const hj_level *from, hj_level *to)
{
    const ptrdiff_t halo = HJ_HALO * flow->grid->y.n;
    const size_t bytes = sizeof *to->psi * (hj_field_size(flow->grid) + 2 * halo);
    memcpy(to->psi - halo, from->psi - halo, bytes);
    memcpy(to->zeta - halo, from->zeta - halo, bytes);
    memcpy(to->convection - halo, from->convection - halo, bytes);
    memcpy(to->bodies, from->bodies, sizeof *to->bodies * flow->bodies.count);
}

/* The operator's drift goes on both sides of the equation. */
static void add_drift(const hejiim_flow *flow, const double *zeta, double *b)
{
    const hejiim_grid *grid = flow->grid;
    const hj_stokes_operator drift = {.drift = flow->problem.op.drift};
    const int n = grid->y.n;
    double *line = flow->column_work, *const *mass = flow->dy.mass;
    for (int i = PetscMax(grid->begin, 1); i < PetscMin(grid->end, grid->x.n - 1); i++) {
        const hj_column_weights x = hj_stokes_column(&drift, &grid->x, i);
        const double *z = zeta + hj_at(grid, i, 0);
        for (int j = 0; j < n; j++)
            line[j] = x.transport[0] * z[j - n] + x.transport[1] * z[j] + x.transport[2] * z[j + n];
        for (int j = 1; j < n - 1; j++)
            b[hj_at(grid, i, j)] +=
                mass[0][j] * line[j - 1] + mass[1][j] * line[j] + mass[2][j] * line[j + 1];
    }
}

/* Completes the trial level from its ψ and ζ. */
static hejiim_status derive(search *s)
{
    hejiim_flow *flow = s->flow;
    flow->levels[HJ_NEXT] = s->trial;
    HJ_TRY(hj_flow_find_velocity(flow, HJ_NEXT));
    HJ_TRY(hj_flow_find_loads(flow, NULL));
    return hj_flow_find_convection(flow, &s->clock);
}

static hejiim_status map(search *s)
{
    hejiim_flow *flow = s->flow;
    const hj_time_weights w = {.derivative = {flow->problem.op.sigma,
                                              s->pseudo_rate - flow->problem.op.sigma,
                                              -s->pseudo_rate},
                               .convection = {0, 1}};
    flow->levels[HJ_NOW] = flow->levels[HJ_OLDEST] = s->trial;
    flow->levels[HJ_PAST] = s->anchor;
    HJ_TRY(derive(s));
    flow->levels[HJ_NEXT] = s->image;
    HJ_TRY(hj_outflow_set_data(flow, &w));
    HJ_TRY(hj_bodies_set_circulation(flow, &w));
    HJ_TRY(hj_flow_set_history(flow, &w));
    if (flow->problem.op.drift != 0)
        add_drift(flow, s->trial.zeta, s->image.convection);
    return hj_flow_solve(flow);
}

static PetscErrorCode find_residual(SNES snes, Vec state, Vec residual, void *context)
{
    search *s = context;
    const double *x;
    double *f;
    (void)snes;
    PetscCall(VecGetArrayRead(state, &x));
    unpack(s, x, &s->trial);
    PetscCall(VecRestoreArrayRead(state, &x));
    s->status = map(s);
    if (s->status != HEJIIM_OK)
        return VecSet(residual, 0); /* ends the linear solve; the status is looked at after it */
    PetscCall(VecGetArrayWrite(residual, &f));
    pack(s, &s->image, f);
    PetscCall(VecRestoreArrayWrite(residual, &f));
    return VecAYPX(residual, -1, state);
}

static PetscErrorCode create_snes(search *s)
{
    const hejiim_flow *flow = s->flow;
    const hejiim_grid *grid = flow->grid;
    const PetscInt n =
        (PetscInt)(2 * hj_field_size(grid)) + (grid->rank == 0 ? flow->bodies.count : 0);
    double *x;
    KSP ksp;
    PC pc;
    PetscCall(VecCreateMPI(grid->comm, n, PETSC_DETERMINE, &s->state));
    PetscCall(VecDuplicate(s->state, &s->residual));
    PetscCall(VecDuplicate(s->state, &s->kept));
    PetscCall(VecGetArrayWrite(s->state, &x));
    pack(s, &s->trial, x);
    PetscCall(VecRestoreArrayWrite(s->state, &x));

    PetscCall(SNESCreate(grid->comm, &s->snes));
    PetscCall(SNESSetOptionsPrefix(s->snes, flow->prefix));
    PetscCall(SNESAppendOptionsPrefix(s->snes, "steady_"));
    PetscCall(SNESSetType(s->snes, SNESKSPONLY));
    PetscCall(SNESSetFunction(s->snes, s->residual, find_residual, s));
    PetscCall(MatCreateSNESMF(s->snes, &s->jacobian));
    /* The map is only quadratic, so a long difference costs little and rises above its round-off.
     */
    PetscCall(MatMFFDSetFunctionError(s->jacobian, 1e-4));
    PetscCall(SNESSetJacobian(s->snes, s->jacobian, s->jacobian, MatMFFDComputeJacobian, NULL));
    PetscCall(
        SNESSetMaxLinearSolveFailures(s->snes, 2)); /* an inexact step is judged by its result */
    PetscCall(SNESGetKSP(s->snes, &ksp));
    PetscCall(KSPSetType(ksp, KSPGMRES)); /* BiCGStab is erratic on a differenced Jacobian */
    PetscCall(KSPSetTolerances(ksp, 0.1, 0, PETSC_DEFAULT, MOST_ITERATIONS));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCNONE));
    return SNESSetFromOptions(s->snes);
}

static hejiim_status set_up(search *s)
{
    hejiim_flow *flow = s->flow;
    const hejiim_grid *grid = flow->grid;
    hj_level *levels[] = {&s->trial, &s->image, &s->anchor};
    for (int k = 0; k < 3; k++) {
        HJ_TRY(hj_level_create(flow, &s->arena, levels[k]));
        copy_level(flow, &flow->levels[HJ_NOW], levels[k]);
    }
    HJ_TRY(hj_sides_evaluate(flow, flow->clock.t));
    s->length =
        hj_min(grid->x.x[grid->x.n - 1] - grid->x.x[0], grid->y.x[grid->y.n - 1] - grid->y.x[0]);
    for (int b = 0; b < flow->bodies.count; b++)
        s->length = hj_min(s->length, hj_shape_extent(flow->bodies.at[b].shape));
    const double imposed = hj_max(hj_sides_speed(flow), hj_bodies_speed(flow, HJ_NOW));
    s->speed = hj_max(imposed, flow->viscosity / s->length);
    s->unit = s->length *
              (flow->clock.speed + imposed > 0 ? hj_max(imposed, flow->clock.speed) : s->speed);

    hj_stokes_operator *op = &flow->problem.op;
    op->sigma = 0.2 * s->speed / s->length;
    op->nu = flow->viscosity;
    op->outlet_speed = hj_sides_outflow(flow);
    op->drift = op->outlet_speed * ((flow->sides[HEJIIM_RIGHT].kind == HEJIIM_OUTLET) -
                                    (flow->sides[HEJIIM_LEFT].kind == HEJIIM_OUTLET));
    return hj_bodies_build_rows(flow);
}

/* How far a state is from steady. All are infinite for a wild one. */
typedef struct {
    double norm;         /* of the residual */
    double change;       /* of ζ under the map, relative to the largest */
    double unsteadiness; /* an upper bound */
} distance;

static hejiim_status measure(search *s, distance *d)
{
    const hejiim_flow *flow = s->flow;
    const hejiim_grid *grid = flow->grid;
    s->pseudo_rate = 0;
    HJ_PETSC(find_residual(s->snes, s->state, s->residual, s));
    HJ_PETSC(VecNorm(s->residual, NORM_2, &d->norm));
    double largest[2] = {0, hj_vorticity_floor(flow)};
    for (ptrdiff_t k = 0; k < hj_field_size(grid); k++) {
        largest[0] = hj_max(largest[0], fabs(s->image.zeta[k] - s->trial.zeta[k]));
        largest[1] = hj_max(largest[1], fabs(s->trial.zeta[k]));
    }
    HJ_TRY(hj_grid_reduce(grid, MPI_MAX, 2, largest));
    d->change = largest[0] > 0 ? largest[0] / largest[1] : 0;
    d->unsteadiness = d->change * (flow->problem.op.sigma + s->clock.rate +
                                   4 * flow->viscosity / (grid->x.h * grid->y.h));
    if (s->status != HEJIIM_OK || !isfinite(d->norm))
        *d = (distance){INFINITY, INFINITY, INFINITY};
    return HEJIIM_OK;
}

static hejiim_status newton_step(search *s, double pseudo_rate, distance *after)
{
    PetscInt iterations;
    s->pseudo_rate = pseudo_rate;
    HJ_PETSC(VecCopy(s->state, s->kept));
    HJ_PETSC(SNESSolve(s->snes, NULL, s->state));
    HJ_PETSC(SNESGetLinearSolveIterations(s->snes, &iterations));
    s->flow->iterations += iterations;
    return measure(s, after);
}

/* Leaves the best state so far in the anchor. */
static hejiim_status iterate(search *s, double tolerance)
{
    const double usual_rate = s->speed / s->length,
                 noise = 1e3 * hj_min(s->flow->tolerance, loosest_tolerance);
    double pseudo_rate = 0.3 * usual_rate;
    distance best, next;
    HJ_TRY(measure(s, &best));
    HJ_TRY(s->status);
    copy_level(s->flow, &s->trial, &s->anchor);
    for (int step = 0; best.unsteadiness >= tolerance; step++) {
        if (step == MOST_NEWTON_STEPS || pseudo_rate > 100 * usual_rate)
            return HJ_FAIL(HEJIIM_ERROR_SOLVER,
                           "no steady state was found: the unsteadiness stays at %.3g, over the "
                           "tolerance %g; advance in time first, or lower the Reynolds number",
                           best.unsteadiness, tolerance);
        HJ_TRY(newton_step(s, pseudo_rate, &next));
        if (best.change < noise && next.norm > best.norm / 2)
            break; /* the solves can tell no better */
        if (next.norm < 2 * best.norm) {
            pseudo_rate *= 0.7 * hj_min(next.norm / best.norm, 1);
            best = next;
            copy_level(s->flow, &s->trial, &s->anchor);
        } else {
            pseudo_rate = hj_max(4 * pseudo_rate, 0.01 * usual_rate);
            HJ_PETSC(VecCopy(s->kept, s->state));
        }
    }
    return HEJIIM_OK;
}

/* Makes the flow's past and present the state found. */
static hejiim_status adopt(search *s)
{
    hejiim_flow *flow = s->flow;
    hj_clock *clock = &flow->clock;
    for (int level = HJ_NOW; level < HJ_LEVELS; level++)
        copy_level(flow, &s->anchor, &flow->levels[level]);
    clock->rate = s->clock.rate;
    clock->speed = s->clock.speed;
    clock->usual_speed = s->clock.rate * hj_cell_size(flow->grid);
    clock->stable_dt = clock->accurate_dt = clock->slivers = 0;
    hj_step_review(flow);
    clock->dt = clock->previous_dt = clock->latest_dt =
        flow->fixed_dt > 0 ? flow->fixed_dt : hj_min(clock->stable_dt, clock->accurate_dt);
    memset(flow->slips, 0, sizeof *flow->slips * hj_wall_count(flow));
    clock->known = 3;
    return hj_flow_find_velocity(flow, HJ_NOW);
}

hejiim_status hejiim_flow_solve_steady(hejiim_flow *flow, double tolerance)
{
    HJ_NOT_NULL(flow);
    HJ_POSITIVE(tolerance);
    for (int b = 0; b < flow->bodies.count; b++)
        for (int k = 0; k < HJ_FREEDOMS; k++) {
            const hj_drive drive = flow->bodies.at[b].freedoms[k].drive;
            if (hj_body_moves(&flow->bodies.at[b]) || drive == HJ_HARMONIC || drive == HJ_SPRING)
                return HJ_FAIL(HEJIIM_ERROR_STATE, "%s: body %d moves, so no state is steady",
                               __func__, b);
        }
    const bool was_started = flow->started;
    HJ_TRY(hejiim_flow_start(flow));

    search s = {.flow = flow};
    hj_level levels[HJ_LEVELS];
    memcpy(levels, flow->levels, sizeof levels);
    const double usual_tolerance = hj_ksp_tighten(flow->solver->ksp, loosest_tolerance);
    hejiim_status status = hj_agree(flow->grid->comm, set_up(&s));
    if (status == HEJIIM_OK)
        status = hj_agree(flow->grid->comm, HJ_PETSC_STATUS(create_snes(&s)));
    if (status == HEJIIM_OK)
        status = iterate(&s, tolerance);
    memcpy(flow->levels, levels, sizeof levels);
    hj_ksp_set_tolerance(flow->solver->ksp, usual_tolerance);
    flow->problem.op.drift = 0;
    if (status == HEJIIM_OK)
        status = adopt(&s);
    SNESDestroy(&s.snes);
    MatDestroy(&s.jacobian);
    VecDestroy(&s.state);
    VecDestroy(&s.residual);
    VecDestroy(&s.kept);
    hj_arena_free(&s.arena);
    return hj_flow_end_call(flow, was_started, status);
}
