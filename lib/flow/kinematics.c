/* The velocity, from ψ and ζ. */
#include "flow/flow.h"

#include "base/machine.h"
#include "numerics/lagrange.h"

hejiim_status hj_differences_create(hj_arena *arena, const hj_axis *axis, hj_differences *d)
{
    for (int k = 0; k < 3; k++) {
        HJ_ALLOCATE(arena, d->three[k], axis->n);
        HJ_ALLOCATE(arena, d->second[k], axis->n);
        HJ_ALLOCATE(arena, d->mass[k], axis->n);
    }
    HJ_ALLOCATE(arena, d->correction, axis->n);
    HJ_ALLOCATE(arena, d->per_cell, axis->n);
    HJ_ALLOCATE(arena, d->five, axis->n);
    for (int i = 0; i < axis->n; i++) {
        const double *x = axis->x + i;
        d->per_cell[i] = 1 / axis->metric[i];
        hj_lagrange(5, axis->x + hj_five_start(axis, i), *x, 1, d->five[i]);
        if (i == 0 || i == axis->n - 1)
            continue;
        double first[3], second[3], mass[3];
        hj_lagrange(3, x - 1, *x, 1, first);
        hj_axis_compact(axis, i, second, mass);
        for (int k = 0; k < 3; k++) {
            d->three[k][i] = first[k];
            d->second[k][i] = second[k];
            d->mass[k][i] = mass[k];
        }
        d->correction[i] = (x[1] - x[0]) * (x[0] - x[-1]) / 6;
    }
    return HEJIIM_OK;
}

/* The paper's compact formulas: the central difference, less its error, found from ∇²ψ = −ζ. */
HJ_KERNEL static void compact_velocity(const hejiim_flow *flow, int i, const double *restrict psi,
                                       const double *restrict zeta, double *restrict u,
                                       double *restrict v)
{
    const int n = flow->grid->y.n;
    const hj_differences *dx = &flow->dx, *dy = &flow->dy;
    const double d0 = dx->three[0][i], d1 = dx->three[1][i], d2 = dx->three[2][i];
    const double s0 = dx->second[0][i], s1 = dx->second[1][i], s2 = dx->second[2][i];
    const double correction = dx->correction[i];
    double *restrict slope = flow->column_work, *restrict bend = slope + hj_padded(n);
#pragma omp simd
    for (int j = 0; j < n; j++) {
        slope[j] = d0 * psi[j - n] + d1 * psi[j] + d2 * psi[j + n];
        bend[j] = zeta[j] + s0 * psi[j - n] + s1 * psi[j] + s2 * psi[j + n]; /* −ψ_yy */
    }
    const double *e0 = dy->three[0], *e1 = dy->three[1], *e2 = dy->three[2], *c = dy->correction;
    const double *t0 = dy->second[0], *t1 = dy->second[1], *t2 = dy->second[2];
#pragma omp simd
    for (int j = 1; j < n - 1; j++) {
        u[j] = e0[j] * (psi[j - 1] + c[j] * bend[j - 1]) + e1[j] * (psi[j] + c[j] * bend[j]) +
               e2[j] * (psi[j + 1] + c[j] * bend[j + 1]);
        v[j] = -slope[j] -
               correction * (d0 * zeta[j - n] + d1 * zeta[j] + d2 * zeta[j + n] +
                             t0[j] * slope[j - 1] + t1[j] * slope[j] + t2[j] * slope[j + 1]);
    }
}

static double five_point(const double weights[5], const double *start, ptrdiff_t stride)
{
    double sum = 0;
    for (int k = 0; k < 5; k++)
        sum += weights[k] * start[k * stride];
    return sum;
}

static void set_velocity(const hejiim_flow *flow, int level, hj_node node, hj_point velocity)
{
    flow->u[level][hj_at(flow->grid, node.i, node.j)] = velocity.x;
    flow->v[level][hj_at(flow->grid, node.i, node.j)] = velocity.y;
}

/* At an owned node of a side: what the side gives, and the rest from ψ. */
static inline hj_point velocity_on(const hejiim_flow *flow, int level, hejiim_side side, hj_node p)
{
    const hejiim_grid *grid = flow->grid;
    const hj_side *s = &flow->sides[side];
    const bool upright = side == HEJIIM_LEFT || side == HEJIIM_RIGHT;
    const bool normal_given = s->kind != HEJIIM_OUTLET;
    const bool tangential_given = s->kind == HEJIIM_INLET || s->kind == HEJIIM_NO_SLIP_WALL;
    const double *psi = flow->levels[level].psi;
    const int k = upright ? p.j : p.i;
    return (hj_point){(upright ? normal_given : tangential_given)
                          ? s->u[k]
                          : five_point(flow->dy.five[p.j],
                                       psi + hj_at(grid, p.i, hj_five_start(&grid->y, p.j)), 1),
                      (upright ? tangential_given : normal_given)
                          ? s->v[k]
                          : -five_point(flow->dx.five[p.i],
                                        psi + hj_at(grid, hj_five_start(&grid->x, p.i), p.j),
                                        grid->y.n)};
}

static void side_velocity(const hejiim_flow *flow, int level, hejiim_side side)
{
    const hejiim_grid *grid = flow->grid;
    for (int k = 1; k < (side < HEJIIM_BOTTOM ? grid->y.n : grid->x.n) - 1; k++) {
        const hj_node p = hj_side_node(grid, side, k, 0);
        if (hj_grid_owns(grid, p.i))
            set_velocity(flow, level, p, velocity_on(flow, level, side, p));
    }
}

static void corner_velocity(const hejiim_flow *flow, int level, hejiim_side upright,
                            hejiim_side other)
{
    const hejiim_grid *grid = flow->grid;
    const hj_node p = hj_side_node(grid, upright, other == HEJIIM_TOP ? grid->y.n - 1 : 0, 0);
    if (!hj_grid_owns(grid, p.i))
        return;
    const hj_point a = velocity_on(flow, level, upright, p), b = velocity_on(flow, level, other, p);
    const double share = hj_corner_share(flow, upright, other);
    set_velocity(flow, level, p,
                 (hj_point){share * a.x + (1 - share) * b.x, share * a.y + (1 - share) * b.y});
}

static void fill_solid_psi(const hejiim_flow *flow, int level, int b)
{
    const hejiim_grid *grid = flow->grid;
    const hj_wall *wall = &flow->bodies.at[b].at[level]->wall;
    const hj_level *fields = &flow->levels[level];
    const hj_body_state state = fields->bodies[b];
    hj_paint_solids(grid, wall, 2 * state.velocity[HEJIIM_ROTATION], fields->zeta);
    for (const hj_run *run = wall->solids.at; run < wall->solids.at + wall->solids.count; run++)
        for (int j = run->first; j <= run->last && hj_grid_owns(grid, run->i); j++)
            fields->psi[hj_at(grid, run->i, j)] =
                hj_rigid_psi(wall, &state, hj_node_point(grid, (hj_node){run->i, j}));
}

static void body_velocity(const hejiim_flow *flow, int level, int b)
{
    const hejiim_grid *grid = flow->grid;
    const hj_immersion *at = flow->bodies.at[b].at[level];
    const hj_wall *wall = &at->wall;
    const hj_body_state state = flow->levels[level].bodies[b];
    for (const hj_run *run = wall->solids.at; run < wall->solids.at + wall->solids.count; run++)
        for (hj_node p = {run->i, run->first}; p.j <= run->last && hj_grid_owns(grid, p.i); p.j++)
            set_velocity(flow, level, p, hj_rigid_velocity(wall, &state, hj_node_point(grid, p)));

    for (const hj_near_node *near = at->near.at; near < at->near.at + at->near.count; near++) {
        const hj_band_node *node = &wall->band.at[near->node];
        if (!node->irregular)
            continue;
        double slope[2] = {0, 0};
        for (int axis = 0; axis < 2; axis++)
            for (int k = 0; k < near->velocity[axis].count; k++) {
                hj_node p = node->at;
                *(axis ? &p.j : &p.i) += near->velocity[axis].offset[k];
                slope[axis] += near->velocity[axis].weight[k] *
                               (flow->levels[level].psi[hj_at(grid, p.i, p.j)] -
                                hj_rigid_psi(wall, &state, hj_node_point(grid, p)));
            }
        const hj_point rigid = hj_rigid_velocity(wall, &state, hj_node_point(grid, node->at));
        set_velocity(flow, level, node->at,
                     (hj_point){rigid.x + slope[1] / grid->y.h, rigid.y - slope[0] / grid->x.h});
    }
}

hejiim_status hj_flow_find_velocity(hejiim_flow *flow, int level)
{
    const hejiim_grid *grid = flow->grid;
    const hj_level *fields = &flow->levels[level];
    for (int b = 0; b < flow->bodies.count; b++)
        fill_solid_psi(flow, level, b);
    HJ_TRY(hj_field_exchange(grid, fields->psi));
    HJ_TRY(hj_field_exchange(grid, fields->zeta));
    for (int i = PetscMax(grid->begin, 1); i < PetscMin(grid->end, grid->x.n - 1); i++) {
        const ptrdiff_t at = hj_at(grid, i, 0);
        compact_velocity(flow, i, fields->psi + at, fields->zeta + at, flow->u[level] + at,
                         flow->v[level] + at);
    }
    for (hejiim_side side = 0; side < 4; side++)
        side_velocity(flow, level, side);
    for (int corner = 0; corner < 4; corner++)
        corner_velocity(flow, level, HEJIIM_LEFT + corner % 2, HEJIIM_BOTTOM + corner / 2);
    for (int b = 0; b < flow->bodies.count; b++)
        body_velocity(flow, level, b);
    return HEJIIM_OK;
}
