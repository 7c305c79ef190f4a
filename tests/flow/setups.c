#include "setups.h"

#include <stdarg.h>
#include <stdio.h>

run run_on(hejiim_grid *grid, double viscosity)
{
    run r = {.grid = grid};
    OK(hejiim_grid_get_size(grid, &r.nx, &r.ny));
    OK(hejiim_grid_get_coordinates(grid, &r.x, &r.y));
    OK(hejiim_flow_create(grid, viscosity, &r.flow));
    OK(hejiim_forces_create(r.flow, &r.forces));
    return r;
}

run run_uniform(const double box[4], int cells_x, int cells_y, double viscosity)
{
    hejiim_grid *grid;
    OK(hejiim_grid_create_uniform(box, cells_x, cells_y, &grid));
    return run_on(grid, viscosity);
}

run run_stretched(const double box[4], const double fine[4], int cells_per_unit, double viscosity)
{
    const double h = 1.0 / cells_per_unit, stretch[4] = {2.4, 1.6, 2.4, 2.4};
    hejiim_grid *grid;
    OK(hejiim_grid_create_stretched(box, fine, h, h, stretch, &grid));
    return run_on(grid, viscosity);
}

void run_end(run *r)
{
    hejiim_forces_destroy(&r->forces);
    hejiim_flow_destroy(&r->flow);
    hejiim_grid_destroy(&r->grid);
}

void blow(const run *r)
{
    OK(hejiim_flow_set_side(r->flow, HEJIIM_LEFT, HEJIIM_INLET));
    OK(hejiim_flow_set_side_velocity(r->flow, HEJIIM_LEFT, 1, 0));
    OK(hejiim_flow_set_side(r->flow, HEJIIM_RIGHT, HEJIIM_OUTLET));
}

void set_all_sides(const run *r, hejiim_boundary kind)
{
    for (hejiim_side side = 0; side < 4; side++)
        OK(hejiim_flow_set_side(r->flow, side, kind));
}

void add_shape(const run *r, hejiim_interface *shape)
{
    OK(hejiim_flow_add_body(r->flow, shape, NULL));
    hejiim_interface_destroy(&shape);
}

void add_circle(const run *r, double x, double y, double radius)
{
    hejiim_interface *circle;
    OK(hejiim_interface_create_circle(x, y, radius, &circle));
    add_shape(r, circle);
}

void add_ellipse(const run *r, double x, double y, double a, double b, double angle)
{
    hejiim_interface *ellipse;
    OK(hejiim_interface_create_ellipse(x, y, a, b, angle, &ellipse));
    add_shape(r, ellipse);
}

void add_vessel(const run *r, double x, double y, double radius)
{
    hejiim_interface *circle, *vessel;
    OK(hejiim_interface_create_circle(x, y, radius, &circle));
    OK(hejiim_interface_create_complement(circle, &vessel));
    hejiim_interface_destroy(&circle);
    add_shape(r, vessel);
}

double time_of(const run *r)
{
    double t;
    OK(hejiim_flow_get_time(r->flow, &t, NULL, NULL));
    return t;
}

void march(const run *r, double t, int steps)
{
    OK(hejiim_flow_set_time_step(r->flow, (t - time_of(r)) / steps));
    OK(hejiim_flow_advance(r->flow, t));
}

double *field_of(const run *r, hejiim_field field)
{
    const size_t count = (size_t)r->nx * r->ny;
    double *values = malloc(count * sizeof *values);
    OK(hejiim_flow_get_field(r->flow, field, count, values));
    return values;
}

load load_on(const run *r, int body)
{
    load l;
    OK(hejiim_forces_get(r->forces, body, &l.drag, &l.lift, &l.torque));
    return l;
}

/* Unlike fmax(), this does not overlook a NaN. */
static double worse(double so_far, double error)
{
    return isnan(error) ? INFINITY : fmax(so_far, fabs(error));
}

double load_gap(load a, load b)
{
    return worse(worse(worse(0, a.drag - b.drag), a.lift - b.lift), a.torque - b.torque);
}

snapshot snapshot_of(const run *r)
{
    enum { PER_BODY = 10 };
    const size_t nodes = (size_t)r->nx * r->ny;
    int bodies;
    long steps;
    OK(hejiim_flow_get_body_count(r->flow, &bodies));
    snapshot s = {.count = 1 + (HEJIIM_FIELD_BODY + 1) * nodes + PER_BODY * bodies};
    double *next = s.values = calloc(s.count, sizeof *s.values);
    OK(hejiim_flow_get_time(r->flow, next++, NULL, &steps));
    for (hejiim_field field = 0; field <= HEJIIM_FIELD_BODY; field++, next += nodes)
        OK(hejiim_flow_get_field(r->flow, field, nodes, next));
    for (int b = 0; b < bodies; b++, next += PER_BODY) {
        OK(hejiim_flow_get_body_state(r->flow, b, next, next + 3));
        OK(hejiim_flow_get_body_psi(r->flow, b, next + 6));
        if (steps > 0)
            OK(hejiim_forces_get(r->forces, b, next + 7, next + 8, next + 9));
    }
    return s;
}

double snapshot_gap(snapshot a, snapshot b)
{
    double gap = a.count == b.count ? 0 : INFINITY;
    for (size_t k = 0; k < a.count && k < b.count; k++)
        gap = worse(gap, (a.values[k] - b.values[k]) / fmax(fabs(a.values[k]), 1));
    free(a.values);
    free(b.values);
    return gap;
}

static state evaluate(const exact *solution, double t, double x, double y)
{
    if (solution->turns == 0)
        return solution->at(t, x, y);
    const state s = evaluate(&(exact){solution->at, solution->turns - 1}, t, y, -x);
    return (state){s.psi, s.zeta, -s.v, s.u};
}

hejiim_side turned_side(const exact *solution, hejiim_side side)
{
    const hejiim_side next[4] = {HEJIIM_BOTTOM, HEJIIM_TOP, HEJIIM_RIGHT, HEJIIM_LEFT};
    for (int k = 0; k < solution->turns; k++)
        side = next[side];
    return side;
}

static int exact_velocity(void *solution, double t, size_t count, const double *x, const double *y,
                          double *u, double *v)
{
    for (size_t k = 0; k < count; k++) {
        const state s = evaluate(solution, t, x[k], y[k]);
        u[k] = s.u;
        v[k] = s.v;
    }
    return 0;
}

static int exact_vorticity(void *solution, double t, size_t count, const double *x, const double *y,
                           double *zeta)
{
    for (size_t k = 0; k < count; k++)
        zeta[k] = evaluate(solution, t, x[k], y[k]).zeta;
    return 0;
}

void impose_side(const run *r, exact *solution, hejiim_side side, hejiim_boundary kind)
{
    side = turned_side(solution, side);
    OK(hejiim_flow_set_side(r->flow, side, kind));
    if (kind != HEJIIM_SLIP_WALL && kind != HEJIIM_OUTLET)
        OK(hejiim_flow_set_side_profile(r->flow, side, exact_velocity, solution));
    if (kind == HEJIIM_VORTICITY_INLET)
        OK(hejiim_flow_set_side_vorticity(r->flow, side, exact_vorticity, solution));
}

void impose_all_sides(const run *r, exact *solution, hejiim_boundary kind)
{
    for (hejiim_side side = 0; side < 4; side++)
        impose_side(r, solution, side, kind);
}

void impose_start(const run *r, exact *solution)
{
    OK(hejiim_flow_set_initial_vorticity(r->flow, exact_vorticity, solution));
}

errors errors_of(const run *r, const exact *solution)
{
    const double t = time_of(r);
    double *f[HEJIIM_FIELD_BODY + 1], offset = NAN;
    for (hejiim_field field = 0; field <= HEJIIM_FIELD_BODY; field++)
        f[field] = field_of(r, field);
    errors e = {0, 0, 0};
    for (int k = 0; k < r->nx * r->ny; k++) {
        if (f[HEJIIM_FIELD_BODY][k] >= 0)
            continue;
        const state s = evaluate(solution, t, r->x[k / r->ny], r->y[k % r->ny]);
        if (isnan(offset))
            offset = f[HEJIIM_FIELD_PSI][k] - s.psi;
        e.psi = worse(e.psi, f[HEJIIM_FIELD_PSI][k] - s.psi - offset);
        e.zeta = worse(e.zeta, f[HEJIIM_FIELD_ZETA][k] - s.zeta);
        e.velocity =
            worse(e.velocity, hypot(f[HEJIIM_FIELD_U][k] - s.u, f[HEJIIM_FIELD_V][k] - s.v));
    }
    for (hejiim_field field = 0; field <= HEJIIM_FIELD_BODY; field++)
        free(f[field]);
    return e;
}

void figure(const char *format, ...)
{
    if (!getenv("HEJIIM_TEST_FIGURES"))
        return;
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
}

double order_of(const char *what, int count, const double *spacing, const double *error)
{
    const double order = observed_order(count, spacing, error);
    char list[256] = "";
    for (int k = 0; k < count; k++)
        snprintf(list + strlen(list), sizeof list - strlen(list), " %.2e", error[k]);
    figure("%s: errors%s, order %.2f", what, list, order);
    return order;
}

errors orders_of(const char *what, int count, const double *spacing, const errors *error)
{
    const char *names[3] = {"psi", "zeta", "velocity"};
    double parts[3][8], order[3];
    for (int k = 0; k < count; k++) {
        parts[0][k] = error[k].psi;
        parts[1][k] = error[k].zeta;
        parts[2][k] = error[k].velocity;
    }
    for (int part = 0; part < 3; part++) {
        char name[128];
        snprintf(name, sizeof name, "%s, %s", what, names[part]);
        order[part] = order_of(name, count, spacing, parts[part]);
    }
    return (errors){order[0], order[1], order[2]};
}
