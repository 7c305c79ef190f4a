/* The four sides of the box: ψ along them, and the rule and data for each kind. */
#include "flow/flow.h"

#include "base/machine.h"
#include "numerics/lagrange.h"

#include <string.h>

static const char *const names[4] = {"left", "right", "bottom", "top"};

static bool is_upright(hejiim_side side)
{
    return side == HEJIIM_LEFT || side == HEJIIM_RIGHT;
}

static const hj_axis *axis_along(const hejiim_grid *grid, hejiim_side side)
{
    return is_upright(side) ? &grid->y : &grid->x;
}

int hj_sides_outlet(const hejiim_flow *flow)
{
    for (int side = 0; side < 4; side++)
        if (flow->sides[side].kind == HEJIIM_OUTLET)
            return side;
    return -1;
}

static hejiim_status check_kinds(const hejiim_flow *flow)
{
    for (int side = 0; side < 4; side++) {
        const hj_side *s = &flow->sides[side];
        const bool given = s->profile || s->velocity[0] != 0 || s->velocity[1] != 0;
        HJ_REQUIRE(s->kind != HEJIIM_OUTLET || side == hj_sides_outlet(flow),
                   "the %s and %s sides are both outlets; one at most can be",
                   names[hj_sides_outlet(flow)], names[side]);
        HJ_REQUIRE(
            !given || (s->kind != HEJIIM_SLIP_WALL && s->kind != HEJIIM_OUTLET),
            "the %s side has a velocity, but is a slip wall or an outlet; make it an inlet or a "
            "no-slip wall with hejiim_flow_set_side",
            names[side]);
        HJ_REQUIRE(!s->vorticity || s->kind == HEJIIM_VORTICITY_INLET,
                   "the %s side has a vorticity, but is not a vorticity inlet", names[side]);
        for (int b = 0; b < flow->bodies.count; b++)
            HJ_REQUIRE(!flow->bodies.at[b].shape->unbounded || s->kind == HEJIIM_SLIP_WALL,
                       "body %d is a container and covers the %s side, which must be left as it is",
                       b, names[side]);
    }
    return HEJIIM_OK;
}

/*
 * Briley's formula. With s the distance in, ψ is fitted by a quartic that has the side's value and
 * slope; then ψ_ss = Σ weight[k] (ψ_k − ψ_0 − s_k ψ_s) over the three nodes in.
 */
static void briley(const hejiim_grid *grid, hejiim_side side, double depth[HJ_RULE_DEPTH + 1],
                   double weight[HJ_RULE_DEPTH])
{
    hj_side_depths(grid, side, depth);
    hj_lagrange(HJ_RULE_DEPTH, depth + 1, 0, 0, weight);
    for (int k = 0; k < HJ_RULE_DEPTH; k++)
        weight[k] *= 2 / (depth[k + 1] * depth[k + 1]);
}

static bool has_no_slip(const hj_side *s)
{
    return s->kind == HEJIIM_NO_SLIP_WALL || s->kind == HEJIIM_INLET;
}

static void set_no_slip_rule(hejiim_flow *flow, hejiim_side side)
{
    double depth[HJ_RULE_DEPTH + 1], weight[HJ_RULE_DEPTH];
    briley(flow->grid, side, depth, weight);
    for (int k = 0; k < HJ_RULE_DEPTH; k++)
        flow->problem.op.rule[side][k].at[HJ_ZETA][HJ_PSI] = -weight[k];
}

hejiim_status hj_sides_allocate(hejiim_flow *flow)
{
    HJ_TRY(check_kinds(flow));
    for (hejiim_side side = 0; side < 4; side++) {
        hj_side *s = &flow->sides[side];
        const int n = axis_along(flow->grid, side)->n;
        double **arrays[] = {&s->x, &s->y, &s->u, &s->v, &s->psi, &s->data};
        for (int k = 0; k < 6; k++)
            HJ_ALLOCATE(&flow->arena, *arrays[k], 2 * n);
        for (int k = 0; k < n; k++) {
            const hj_point p = hj_node_point(flow->grid, hj_side_node(flow->grid, side, k, 0));
            s->x[k] = p.x;
            s->y[k] = p.y;
        }
        for (int k = 0; k < n - 1; k++) {
            s->x[n + k] = (s->x[k] + s->x[k + 1]) / 2;
            s->y[n + k] = (s->y[k] + s->y[k + 1]) / 2;
        }
        flow->problem.data[side] = s->data;
        if (has_no_slip(s))
            set_no_slip_rule(flow, side);
    }
    return HEJIIM_OK;
}

/* Finds the velocity, and ψ from the side's first node by Simpson's rule. Adds up |dψ| in *traffic.
 */
static hejiim_status integrate(hj_side *s, hejiim_side side, const hj_axis *axis, double t,
                               double *traffic)
{
    const int n = axis->n;
    if (s->profile)
        HJ_TRY(hj_call_vector("a side's velocity", s->profile, s->profile_context, t, 2 * n - 1,
                              s->x, s->y, s->u, s->v));
    for (int k = 0; k < 2 * n - 1 && !s->profile; k++) {
        s->u[k] = s->velocity[0];
        s->v[k] = s->velocity[1];
    }
    double *normal = is_upright(side) ? s->u : s->v;
    if (s->kind == HEJIIM_NO_SLIP_WALL)
        memset(normal, 0, sizeof *normal * 2 * n);
    const double sign = is_upright(side) ? 1 : -1;
    s->psi[0] = 0;
    for (int k = 0; k < n - 1; k++) {
        const double flux = sign * (axis->x[k + 1] - axis->x[k]) *
                            (normal[k] + 4 * normal[n + k] + normal[k + 1]) / 6;
        s->psi[k + 1] = s->psi[k] + flux;
        *traffic += fabs(flux);
    }
    return HEJIIM_OK;
}

/* ψ rises by this sign of each side's own rise on the way anticlockwise around the box. */
static const double anticlockwise[4] = {-1, 1, 1, -1};

static double *last_psi(const hejiim_flow *flow, hejiim_side side)
{
    return &flow->sides[side].psi[axis_along(flow->grid, side)->n - 1];
}

/* Makes ψ meet itself: the outlet takes what is left over, or else the inlets share the crumb. */
static hejiim_status balance(hejiim_flow *flow, double t, double traffic)
{
    double outflow = 0;
    for (hejiim_side side = 0; side < 4; side++)
        outflow += anticlockwise[side] * *last_psi(flow, side);
    const int outlet = hj_sides_outlet(flow);
    if (outlet >= 0) {
        *last_psi(flow, outlet) = -anticlockwise[outlet] * outflow;
        return HEJIIM_OK;
    }
    HJ_REQUIRE(fabs(outflow) <= 1e-3 * traffic,
               "at t = %g the sides let in a net flux of %g with nowhere to go; make one an outlet",
               t, -outflow);
    for (hejiim_side side = 0; side < 4 && outflow != 0; side++) {
        double *psi = flow->sides[side].psi, before = 0;
        for (int k = 1; k < axis_along(flow->grid, side)->n; k++) {
            const double flux = psi[k] - before;
            before = psi[k];
            psi[k] = psi[k - 1] + flux - anticlockwise[side] * outflow * fabs(flux) / traffic;
        }
    }
    return HEJIIM_OK;
}

static void set_no_slip_data(hejiim_flow *flow, hejiim_side side)
{
    hj_side *s = &flow->sides[side];
    const hj_axis *axis = axis_along(flow->grid, side);
    const bool upright = is_upright(side);
    const hj_differences *d = upright ? &flow->dy : &flow->dx;
    const double *normal = upright ? s->u : s->v, *tangential = upright ? s->v : s->u;
    double depth[HJ_RULE_DEPTH + 1], weight[HJ_RULE_DEPTH], on_value = 0, on_slope = 0;
    briley(flow->grid, side, depth, weight);
    for (int k = 0; k < HJ_RULE_DEPTH; k++) {
        on_value += weight[k];
        on_slope += weight[k] * depth[k + 1] * anticlockwise[side];
    }
    for (int k = 0; k < axis->n; k++) {
        double shear = 0;
        for (int m = 0; m < 5; m++)
            shear += d->five[k][m] * normal[hj_five_start(axis, k) + m];
        s->data[2 * k + HJ_ZETA] =
            on_value * s->psi[k] + on_slope * tangential[k] + (upright ? -shear : shear);
    }
}

void hj_side_integrate_vorticity(const hj_side *side, int n, double *zeta)
{
    double sum = 0, before = zeta[0];
    zeta[0] = 0;
    for (int k = 1; k < n; k++) {
        const double ds = side->x[k] - side->x[k - 1] + side->y[k] - side->y[k - 1];
        sum += (before + zeta[k]) / 2 * ds;
        before = zeta[k];
        zeta[k] = sum;
    }
    for (int k = 0; k < n; k++)
        zeta[k] -= sum / 2;
}

static hejiim_status set_data(hejiim_flow *flow, hejiim_side side, double t)
{
    hj_side *s = &flow->sides[side];
    const int n = axis_along(flow->grid, side)->n;
    double *zeta = s->psi + n; /* spare room */
    if (s->vorticity)
        HJ_TRY(hj_call_scalar("a side's vorticity", s->vorticity, s->vorticity_context, t, n, s->x,
                              s->y, zeta));
    for (int k = 0; k < n; k++) {
        s->data[2 * k + HJ_ZETA] = zeta[k];
        s->data[2 * k + HJ_PSI] = s->psi[k];
    }
    s->swirl = 0;
    if (s->vorticity)
        hj_side_integrate_vorticity(s, n, zeta);
    for (int k = 0; k < n && s->vorticity; k++)
        s->swirl = hj_max(s->swirl, fabs(zeta[k]));
    if (has_no_slip(s))
        set_no_slip_data(flow, side);
    return HEJIIM_OK;
}

/* Where along a side it meets another. */
static int end_at(const hejiim_flow *flow, hejiim_side side, hejiim_side other)
{
    const bool last = other == HEJIIM_RIGHT || other == HEJIIM_TOP;
    return last ? axis_along(flow->grid, side)->n - 1 : 0;
}

/* The kinds decide, and between like ones the speeds, so that a turned box has the same flow. */
double hj_corner_share(const hejiim_flow *flow, hejiim_side upright, hejiim_side level)
{
    static const int precedence[] = {[HEJIIM_NO_SLIP_WALL] = 4,
                                     [HEJIIM_SLIP_WALL] = 3,
                                     [HEJIIM_INLET] = 2,
                                     [HEJIIM_VORTICITY_INLET] = 1,
                                     [HEJIIM_OUTLET] = 0};
    const hj_side *a = &flow->sides[upright], *b = &flow->sides[level];
    if (a->kind != b->kind)
        return precedence[a->kind] > precedence[b->kind];
    const int j = end_at(flow, upright, level), i = end_at(flow, level, upright);
    const double own = hypot(a->u[j], a->v[j]), other = hypot(b->u[i], b->v[i]);
    return own + other > 0 ? own / (own + other) : 0.5;
}

/* ζ by a side's rule at its corner with another, along which ψ is known. */
static double corner_vorticity(const hejiim_flow *flow, hejiim_side side, hejiim_side other)
{
    const int corner = end_at(flow, other, side), inward = corner > 0 ? -1 : 1;
    double zeta = flow->sides[side].data[2 * end_at(flow, side, other) + HJ_ZETA];
    for (int k = 0; k < HJ_RULE_DEPTH && flow->sides[other].kind != HEJIIM_OUTLET; k++)
        zeta += flow->problem.op.rule[side][k].at[HJ_ZETA][HJ_PSI] *
                flow->sides[other].psi[corner + inward * (k + 1)];
    return zeta;
}

/* Along an outlet ψ is not known yet: a corner there keeps the other side's data, for its rule. */
static void set_corner_data(hejiim_flow *flow, hejiim_side upright, hejiim_side level)
{
    const double share = hj_corner_share(flow, upright, level);
    const double zeta = share * corner_vorticity(flow, upright, level) +
                        (1 - share) * corner_vorticity(flow, level, upright);
    flow->sides[upright].data[2 * end_at(flow, upright, level) + HJ_ZETA] = zeta;
    flow->sides[level].data[2 * end_at(flow, level, upright) + HJ_ZETA] = zeta;
}

hejiim_status hj_sides_evaluate(hejiim_flow *flow, double t)
{
    double traffic = 0;
    for (hejiim_side side = 0; side < 4; side++)
        HJ_TRY(integrate(&flow->sides[side], side, axis_along(flow->grid, side), t, &traffic));
    HJ_TRY(balance(flow, t, traffic));
    const double start[4] = {0, *last_psi(flow, HEJIIM_BOTTOM), 0, *last_psi(flow, HEJIIM_LEFT)};
    for (hejiim_side side = 0; side < 4; side++) {
        for (int k = 0; k < axis_along(flow->grid, side)->n; k++)
            flow->sides[side].psi[k] += start[side];
        HJ_TRY(set_data(flow, side, t));
    }
    for (int corner = 0; corner < 4; corner++)
        set_corner_data(flow, HEJIIM_LEFT + corner % 2, HEJIIM_BOTTOM + corner / 2);
    return HEJIIM_OK;
}

double hj_sides_speed(const hejiim_flow *flow)
{
    double speed = 0;
    for (hejiim_side side = 0; side < 4; side++) {
        const hj_side *s = &flow->sides[side];
        speed = hj_max(speed, s->swirl);
        for (int k = 0; k < axis_along(flow->grid, side)->n; k++)
            speed = hj_max(speed, fabs(s->u[k]) + fabs(s->v[k]));
    }
    return speed;
}

double hj_sides_outflow(const hejiim_flow *flow)
{
    const int outlet = hj_sides_outlet(flow);
    if (outlet < 0)
        return 0;
    const hj_axis *axis = axis_along(flow->grid, outlet);
    return fabs(*last_psi(flow, outlet) - flow->sides[outlet].psi[0]) /
           (axis->x[axis->n - 1] - axis->x[0]);
}
