/*
 * Let s be the distance out of the box, ψ′ be ψ less the straight line between its values at the
 * ends of a line, and −k² be a mode's eigenvalue. Beyond the outlet ψ′_ss − k² ψ′ = −ζ, and the
 * solution that stays bounded has
 *
 *     ψ′_s + k ψ′ = Z,        Z = ∫ exp(−k s) ζ ds from 0 to ∞.
 *
 * Z measures the vorticity that has left. There ζ is carried out at speed U and diffuses along the
 * side, so that
 *
 *     ζ_t + U ζ_s = ν (W − k² ζ),        Z_t + U k Z = U ζ + ν (W / k − k² Z),
 *
 * where W is what the vorticity at the ends of the outlet feeds into the mode. Any parallel flow,
 * steady or not, meets these exactly. Z is not stored: the first equation gives it from ψ and ζ.
 */
#include "solve/outlet.h"

#include "base/machine.h"
#include "numerics/lagrange.h"

#include <math.h>
#include <string.h>

/*
 * The last cell may be many times 1/k long, so the first equation is integrated across it exactly,
 * with ζ linear: ψ′₀ = decay ψ′₁ + on_zeta[0] ζ₀ + on_zeta[1] ζ₁ + on_departed Z.
 */
typedef struct hj_strip {
    double k, decay, on_zeta[2], on_departed;
    double mass[2], stiffness[2]; /* the amplitudes that a unit value at each end gives B and A */
} strip;

static strip strip_of(const hj_outlet *outlet, int mode, double cell)
{
    const double k = sqrt(-outlet->basis->eigenvalue[mode]), decay = exp(-k * cell);
    const double mean = -expm1(-2 * k * cell) / (2 * k * cell);
    strip s = {.k = k,
               .decay = decay,
               .on_zeta = {((1 + decay * decay) / 2 - mean) / (k * k), (mean - decay) / (k * k)},
               .on_departed = mean * cell};
    for (int end = 0; end < 2; end++) {
        const int beside = end ? outlet->n - 2 : 1;
        const double source = hj_basis_source(outlet->basis, beside, mode);
        s.mass[end] = source * outlet->basis->mass[beside][2 * end];
        s.stiffness[end] = source * outlet->basis->stiffness[beside][2 * end];
    }
    return s;
}

hejiim_status hj_outlet_create(const hejiim_grid *grid, hejiim_side side, const hj_basis *basis,
                               hj_arena *arena, hj_outlet *outlet)
{
    const int n = basis->axis->n;
    *outlet = (hj_outlet){.side = side, .basis = basis, .n = n};
    HJ_ALLOCATE(arena, outlet->strips, basis->count);
    HJ_ALLOCATE(arena, outlet->values, hj_outlet_size(outlet));
    for (int k = 0; k < 2; k++)
        HJ_ALLOCATE(arena, outlet->amplitudes[k], hj_outlet_size(outlet));

    double depth[HJ_RULE_DEPTH + 1];
    hj_side_depths(grid, side, depth);
    hj_lagrange(HJ_OUTLET_LINES, depth, 0, 1, outlet->outward);
    for (int d = 0; d < HJ_OUTLET_LINES; d++)
        outlet->outward[d] = -outlet->outward[d];
    for (int mode = 0; mode < basis->count; mode++)
        outlet->strips[mode] = strip_of(outlet, mode, depth[1]);
    return HEJIIM_OK;
}

/* ---- One mode ---- */

/* A set of lines as one mode sees it: the amplitudes of their inner nodes, and their ends. */
typedef struct {
    double inner[HJ_OUTLET_LINES][2], ends[2][HJ_OUTLET_LINES][2];
} view;

static double zeta_of(const strip *s, const view *v, int depth)
{
    return v->inner[depth][HJ_ZETA] + s->mass[0] * v->ends[0][depth][HJ_ZETA] +
           s->mass[1] * v->ends[1][depth][HJ_ZETA];
}

/* ψ′. The straight line has no second difference, which gives its amplitude. */
static double psi_of(const strip *s, const view *v, int depth)
{
    return v->inner[depth][HJ_PSI] - (s->stiffness[0] * v->ends[0][depth][HJ_PSI] +
                                      s->stiffness[1] * v->ends[1][depth][HJ_PSI]) /
                                         (s->k * s->k);
}

static double slope_of(const hj_outlet *outlet, const strip *s, const view *v)
{
    double slope = 0;
    for (int depth = 0; depth < HJ_OUTLET_LINES; depth++)
        slope += outlet->outward[depth] * zeta_of(s, v, depth);
    return slope;
}

/* Z. */
static double departed_of(const strip *s, const view *v)
{
    return (psi_of(s, v, 0) - s->decay * psi_of(s, v, 1) - s->on_zeta[0] * zeta_of(s, v, 0) -
            s->on_zeta[1] * zeta_of(s, v, 1)) /
           s->on_departed;
}

/* The pair on the outlet, from the right sides for ζ and for Z, when all other values are 0. */
static void solve_alone(const hj_stokes_operator *op, const strip *s, const double rhs[2],
                        double pair[2])
{
    const double speed = op->outlet_speed, rate = op->sigma + op->nu * s->k * s->k;
    const double zeta = rhs[0] / (rate + speed * op->outlet->outward[0]);
    const double departed = (rhs[1] + speed * zeta) / (rate + speed * s->k);
    pair[HJ_ZETA] = zeta;
    pair[HJ_PSI] = s->on_zeta[0] * zeta + s->on_departed * departed;
}

/* The pair on the outlet that the rest of a view gives: what that leaves unbalanced drives it. */
static void respond(const hj_stokes_operator *op, const strip *s, view v, double pair[2])
{
    const double speed = op->outlet_speed, k2 = s->k * s->k, rate = op->sigma + op->nu * k2;
    double fed = 0; /* ν W */
    for (int end = 0; end < 2; end++)
        fed += op->nu * (s->stiffness[end] + k2 * s->mass[end]) * v.ends[end][0][HJ_ZETA];
    v.inner[0][HJ_ZETA] = v.inner[0][HJ_PSI] = 0;
    const double zeta = zeta_of(s, &v, 0);
    const double rhs[2] = {fed - rate * zeta - speed * slope_of(op->outlet, s, &v),
                           fed / s->k + speed * zeta - (rate + speed * s->k) * departed_of(s, &v)};
    solve_alone(op, s, rhs, pair);
}

/* The response to a unit value in each of a pair of the view's numbers, which are otherwise 0. */
static hj_block response_to(const hj_stokes_operator *op, const strip *s, view *v, double pair[2])
{
    hj_block block;
    for (int field = 0; field < 2; field++) {
        double response[2];
        pair[field] = 1;
        respond(op, s, *v, response);
        pair[field] = 0;
        block.at[HJ_ZETA][field] = response[HJ_ZETA];
        block.at[HJ_PSI][field] = response[HJ_PSI];
    }
    return block;
}

hj_outlet_rule hj_outlet_rule_of(const hj_stokes_operator *op, int mode)
{
    const strip *s = &op->outlet->strips[mode];
    hj_outlet_rule rule;
    view v = {0};
    for (int depth = 0; depth < HJ_OUTLET_LINES; depth++) {
        rule.inner[depth] = response_to(op, s, &v, v.inner[depth]);
        for (int end = 0; end < 2; end++)
            rule.ends[end][depth] = response_to(op, s, &v, v.ends[end][depth]);
    }
    return rule;
}

/* ---- All modes ---- */

static void transform(const hj_outlet *outlet, const double *lines, double *amplitudes)
{
    hj_basis_analyse(outlet->basis, 2 * HJ_OUTLET_LINES, lines, outlet->values, amplitudes,
                     outlet->n);
}

static view view_of(const hj_outlet *outlet, const double *lines, const double *amplitudes,
                    int mode)
{
    view v;
    for (int depth = 0; depth < HJ_OUTLET_LINES; depth++)
        for (int field = 0; field < 2; field++) {
            const int first = hj_outlet_at(outlet, depth, field, 0);
            v.inner[depth][field] = amplitudes[first + mode];
            v.ends[0][depth][field] = lines[first];
            v.ends[1][depth][field] = lines[first + outlet->n - 1];
        }
    return v;
}

/* Leaves a mode's pair where the first set of amplitudes had its own. */
static void put_mode(const hj_outlet *outlet, int mode, const double pair[2])
{
    for (int field = 0; field < 2; field++)
        outlet->amplitudes[0][hj_outlet_at(outlet, 0, field, mode)] = pair[field];
}

static void transform_back(const hj_outlet *outlet, double *pairs)
{
    hj_basis_backward(outlet->basis, 2, outlet->amplitudes[0], outlet->n, outlet->values);
    for (int j = 1; j < outlet->n - 1; j++)
        for (int field = 0; field < 2; field++)
            pairs[2 * j + field] = outlet->values[hj_outlet_at(outlet, 0, field, j)];
}

void hj_outlet_apply(const hj_stokes_operator *op, const double *lines, double *pairs)
{
    const hj_outlet *outlet = op->outlet;
    transform(outlet, lines, outlet->amplitudes[0]);
    for (int mode = 0; mode < outlet->basis->count; mode++) {
        double pair[2];
        respond(op, &outlet->strips[mode], view_of(outlet, lines, outlet->amplitudes[0], mode),
                pair);
        put_mode(outlet, mode, pair);
    }
    transform_back(outlet, pairs);
}

void hj_outlet_find_data(const hj_stokes_operator *op, const double *history, double excess,
                         const double *predicted, double *data)
{
    const hj_outlet *outlet = op->outlet;
    const hj_machine_state machine = hj_machine_enter();
    transform(outlet, history, outlet->amplitudes[0]);
    if (excess != 0)
        transform(outlet, predicted, outlet->amplitudes[1]);
    for (int mode = 0; mode < outlet->basis->count; mode++) {
        const strip *s = &outlet->strips[mode];
        const view past = view_of(outlet, history, outlet->amplitudes[0], mode);
        double rhs[2] = {-zeta_of(s, &past, 0), -departed_of(s, &past)};
        if (excess != 0) {
            const view next = view_of(outlet, predicted, outlet->amplitudes[1], mode);
            rhs[0] -= excess * slope_of(outlet, s, &next);
            rhs[1] -= excess * (s->k * departed_of(s, &next) - zeta_of(s, &next, 0));
        }
        double pair[2];
        solve_alone(op, s, rhs, pair);
        put_mode(outlet, mode, pair);
    }
    transform_back(outlet, data);
    hj_machine_leave(machine);
}

void hj_outlet_find_first_data(const hj_stokes_operator *op, const double *lines, double *data)
{
    const hj_outlet *outlet = op->outlet;
    transform(outlet, lines, outlet->amplitudes[0]);
    for (int mode = 0; mode < outlet->basis->count; mode++) {
        const strip *s = &outlet->strips[mode];
        const view given = view_of(outlet, lines, outlet->amplitudes[0], mode);
        const double zeta = op->sigma * zeta_of(s, &given, 0);
        double pair[2];
        solve_alone(op, s, (const double[]){zeta, zeta / s->k}, pair);
        put_mode(outlet, mode, pair);
    }
    transform_back(outlet, data);
}

/* The data are what the rule gives when all else is zero, so its weights on them are its right
 * side.
 */
double hj_outlet_vorticity_row(const hj_stokes_operator *op, const double *data, int along,
                               double weights[HJ_OUTLET_LINES][3])
{
    const hj_outlet *outlet = op->outlet;
    double rhs = 0;
    for (int k = 0; k < 3; k++) {
        const int j = along + k - 1;
        const double mass = outlet->basis->mass[along][k];
        for (int depth = 0; depth < HJ_OUTLET_LINES; depth++)
            weights[depth][k] = op->outlet_speed * outlet->outward[depth] * mass;
        weights[0][k] += op->sigma * mass - op->nu * outlet->basis->stiffness[along][k];
        if (j > 0 && j < outlet->n - 1)
            rhs += weights[0][k] * data[2 * j + HJ_ZETA];
    }
    return rhs;
}
