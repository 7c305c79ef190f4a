/* A random small flow is the same in other units, in a mirror, and turned by a right angle. */
#include "setups.h"

#include <stdint.h>

/* Knuth's linear congruence, so that a seed means the same everywhere. */
static double draw(uint64_t *seed, double low, double high)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(*seed >> 11) / 0x1p53;
}

static int pick(uint64_t *seed, int count)
{
    return (int)draw(seed, 0, count);
}

/* How a problem is shown to the library: mirrored in y, then turned, and then scaled. */
typedef struct view {
    bool mirrored;
    int turns;
    double length, speed;
} view;

typedef struct vector {
    double x, y;
} vector;

static vector show(const view *v, vector p, double scale)
{
    p.y = v->mirrored ? -p.y : p.y;
    for (int k = 0; k < v->turns; k++)
        p = (vector){-p.y, p.x};
    return (vector){scale * p.x, scale * p.y};
}

static hejiim_side show_side(const view *v, vector outward)
{
    const vector n = show(v, outward, 1);
    return n.x != 0 ? HEJIIM_LEFT + (n.x > 0) : HEJIIM_BOTTOM + (n.y > 0);
}

enum { STEADY, STILL, SPINNING, SPRUNG, IMPLICIT, WITH_ILU, KINDS };

typedef struct problem {
    int kind, cells[2];
    vector low, high, centre, inflow;
    double viscosity, angle, aspect, slide, pulse, mass;
    hejiim_boundary beside[2];
    view shown; /* for the callback */
} problem;

static problem draw_problem(int number)
{
    static const hejiim_boundary kinds[] = {HEJIIM_SLIP_WALL, HEJIIM_NO_SLIP_WALL, HEJIIM_INLET};
    uint64_t s = 1000 + number;
    problem p = {.kind = number % KINDS};
    (void)pick(&s, 2); /* the first draws of near seeds are alike */
    p.low.x = draw(&s, -1.7, -1.5), p.low.y = draw(&s, -1.7, -1.5);
    p.high.x = draw(&s, 1.8, 2.4), p.high.y = draw(&s, 1.5, 1.8);
    p.cells[0] = 36 + pick(&s, 6), p.cells[1] = 32 + pick(&s, 6);
    p.centre.x = draw(&s, -0.1, 0.1), p.centre.y = draw(&s, -0.1, 0.1);
    p.inflow = (vector){1, draw(&s, -0.3, 0.3)};
    p.viscosity = 0.05 * pow(10, draw(&s, 0, 2));
    p.angle = draw(&s, 0, M_PI);
    p.aspect = p.kind == SPINNING ? 1 : draw(&s, 0.6, 0.9);
    p.slide = draw(&s, -1, 1);
    p.pulse = p.kind == STEADY ? 0 : draw(&s, 0, 5);
    p.mass = draw(&s, 0.2, 2);
    for (int k = 0; k < 2; k++)
        p.beside[k] = kinds[pick(&s, 3)];
    return p;
}

static int pulsing_inflow(void *context, double t, size_t count, const double *x, const double *y,
                          double *u, double *v)
{
    const problem *p = context;
    const view *shown = &p->shown;
    const double factor = 1 + 0.3 * sin(p->pulse * t * shown->speed / shown->length);
    const vector velocity = show(shown, p->inflow, factor * shown->speed);
    (void)x, (void)y;
    for (size_t k = 0; k < count; k++)
        u[k] = velocity.x, v[k] = velocity.y;
    return 0;
}

static void set_sides(const run *r, problem *p)
{
    const view *v = &p->shown;
    const hejiim_side inlet = show_side(v, (vector){-1, 0});
    const vector sliding = show(v, (vector){p->slide, 0}, v->speed);
    OK(hejiim_flow_set_side(r->flow, inlet, HEJIIM_INLET));
    OK(hejiim_flow_set_side_profile(r->flow, inlet, pulsing_inflow, p));
    OK(hejiim_flow_set_side(r->flow, show_side(v, (vector){1, 0}), HEJIIM_OUTLET));
    for (int k = 0; k < 2; k++) {
        const hejiim_side side = show_side(v, (vector){0, 2 * k - 1});
        OK(hejiim_flow_set_side(r->flow, side, p->beside[k]));
        if (p->beside[k] != HEJIIM_SLIP_WALL)
            OK(hejiim_flow_set_side_velocity(r->flow, side, sliding.x, sliding.y));
    }
}

static void add_body(const run *r, const problem *p)
{
    const view *v = &p->shown;
    const vector centre = show(v, p->centre, v->length);
    const vector axis = show(v, (vector){cos(p->angle), sin(p->angle)}, 1);
    const double a = 0.5 * v->length;
    if (p->kind != SPINNING) {
        add_ellipse(r, centre.x, centre.y, a, p->aspect * a, atan2(axis.y, axis.x));
    } else {
        add_circle(r, centre.x, centre.y, a);
        OK(hejiim_flow_set_body_spin(r->flow, 0, (v->mirrored ? -1 : 1) * v->speed / a));
    }
    for (hejiim_freedom k = HEJIIM_ALONG_X; k <= HEJIIM_ALONG_Y && p->kind == SPRUNG; k++)
        OK(hejiim_flow_set_body_spring(r->flow, 0, k, p->mass * v->length * v->length,
                                       v->speed * v->length, 300 * v->speed * v->speed));
}

/* Returns the load, as the plain view would have it turned. */
static load solve(problem *p, view v)
{
    const vector a = show(&v, p->low, v.length), b = show(&v, p->high, v.length);
    const double box[4] = {fmin(a.x, b.x), fmax(a.x, b.x), fmin(a.y, b.y), fmax(a.y, b.y)};
    const double time = v.length / v.speed, force = v.speed * v.speed * v.length;
    run r = run_uniform(box, p->cells[v.turns % 2], p->cells[1 - v.turns % 2],
                        p->viscosity * v.speed * v.length);
    p->shown = v;
    set_sides(&r, p);
    add_body(&r, p);
    OK(hejiim_flow_set_tolerance(r.flow, 1e-12));
    if (p->kind == IMPLICIT)
        OK(hejiim_flow_set_scheme(r.flow, HEJIIM_SCHEME_IMPLICIT));
    if (p->kind == WITH_ILU)
        OK(hejiim_flow_set_preconditioner(r.flow, HEJIIM_PRECONDITIONER_ILU));
    if (p->kind == STEADY)
        OK(hejiim_flow_solve_steady(r.flow, 1e-8 / time));
    for (int step = 0; step < (p->kind == STEADY ? 0 : p->kind == WITH_ILU ? 3 : 25); step++)
        OK(hejiim_flow_step(r.flow));
    const load l = load_on(&r, 0);
    run_end(&r);
    return (load){l.drag / force, l.lift / force, l.torque / (force * v.length)};
}

START_TEST(the_load_is_the_same_in_any_view)
{
    problem p = draw_problem(_i);
    uint64_t s = 77 + 1000 * _i;
    const load plain = solve(&p, (view){false, 0, 1, 1});
    for (int k = 0; k < 2; k++) {
        view v = {.turns = 2 * pick(&s, 2) + k};
        v.mirrored = pick(&s, 2);
        v.length = pow(10, draw(&s, -9, 9));
        v.speed = pow(10, draw(&s, -9, 9));
        const vector force = show(&v, (vector){plain.drag, plain.lift}, 1);
        const load expected = {force.x, force.y, v.mirrored ? -plain.torque : plain.torque};
        const double gap = load_gap(solve(&p, v), expected) / hypot(force.x, force.y);
        figure("Problem %d, %d turns, mirrored %d, length %.0e, speed %.0e: %.1e", _i, v.turns,
               v.mirrored, v.length, v.speed, gap);
        ck_assert_double_lt(gap, 1e-6);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_load_is_the_same_in_any_view, 0, 3 * KINDS);
}
