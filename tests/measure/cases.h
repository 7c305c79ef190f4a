/* Flows that the tests of measurements share. */
#ifndef MEASURE_CASES_H
#define MEASURE_CASES_H

#include "measure/probe.h"

#include "../flow/setups.h"
#include "../geometry/worse.h"

#include <hejiim/petsc.h>

/* The k-th of a sequence that fills [0, 1) evenly; each `which` is another one. */
static inline double scattered(int k, int which)
{
    return fmod(0.5 + k * (which ? 0.5698402909980532 : 0.7548776662466927), 1);
}

/* These take over the grid and the shape. */
static inline hejiim_flow *flow_on(hejiim_grid *grid, double viscosity)
{
    hejiim_flow *flow;
    OK(hejiim_flow_create(grid, viscosity, &flow));
    hejiim_grid_destroy(&grid);
    return flow;
}

static inline void add_solid(hejiim_flow *flow, hejiim_interface *shape)
{
    OK(hejiim_flow_add_body(flow, shape, NULL));
    hejiim_interface_destroy(&shape);
}

static inline hejiim_interface *circle_at(double x, double y, double radius)
{
    hejiim_interface *circle;
    OK(hejiim_interface_create_circle(x, y, radius, &circle));
    return circle;
}

static inline hejiim_grid *uniform_grid(const double box[4], int cells_x, int cells_y)
{
    hejiim_grid *grid;
    OK(hejiim_grid_create_uniform(box, cells_x, cells_y, &grid));
    return grid;
}

/* A unit stream along x, on a coarse grid, past a shape that lies within 0.8 of the origin. */
static inline hejiim_flow *stream_past(hejiim_interface *shape, double viscosity, int cells,
                                       bool one_rank)
{
    const double box[4] = {-3, 6, -3, 3}, fine[4] = {-0.8, 0.9, -0.8, 0.8}, rates[4] = {2, 1, 2, 2};
    hejiim_grid *grid;
    OK(hejiim_grid_create_stretched(box, fine, 1.0 / cells, 1.0 / cells, rates, &grid));
    if (one_rank)
        OK(hejiim_grid_set_communicator(grid, MPI_COMM_SELF));
    hejiim_flow *flow = flow_on(grid, viscosity);
    OK(hejiim_flow_set_side(flow, HEJIIM_LEFT, HEJIIM_INLET));
    OK(hejiim_flow_set_side_velocity(flow, HEJIIM_LEFT, 1, 0));
    OK(hejiim_flow_set_side(flow, HEJIIM_RIGHT, HEJIIM_OUTLET));
    add_solid(flow, shape);
    return flow;
}

/* Taylor-Couette flow, of speed a r + b / r: body 0 spins, inside the still container 1. */
static const struct {
    double x, y, inner, outer, a, b, viscosity;
} couette = {0.013, -0.021, 0.4, 0.9, -1 / 0.81, 1, 0.5};

static inline double couette_spin(double r)
{
    return couette.a + couette.b / (r * r);
}

static inline int couette_vorticity(void *context, double t, size_t count, const double *x,
                                    const double *y, double *zeta)
{
    (void)context, (void)t, (void)x, (void)y;
    for (size_t k = 0; k < count; k++)
        zeta[k] = 2 * couette.a;
    return 0;
}

static inline double couette_psi(double r)
{
    return couette.a * (pow(couette.outer, 2) - r * r) / 2 + couette.b * log(couette.outer / r);
}

/* Not yet started. */
static inline hejiim_flow *couette_set_up(int cells_x, int cells_y)
{
    const double box[4] = {-1.05, 1.05, -1.05, 1.05};
    hejiim_flow *flow = flow_on(uniform_grid(box, cells_x, cells_y), couette.viscosity);
    hejiim_interface *outer = circle_at(couette.x, couette.y, couette.outer), *container;
    OK(hejiim_interface_create_complement(outer, &container));
    hejiim_interface_destroy(&outer);
    add_solid(flow, circle_at(couette.x, couette.y, couette.inner));
    add_solid(flow, container);
    OK(hejiim_flow_set_body_spin(flow, 0, couette_spin(couette.inner)));
    OK(hejiim_flow_set_initial_vorticity(flow, couette_vorticity, NULL));
    return flow;
}

/* Settled, on cells that are not square. */
static inline hejiim_flow *couette_flow(int cells)
{
    hejiim_flow *flow = couette_set_up(cells, cells + cells / 8);
    OK(hejiim_flow_advance(flow, 0.5));
    return flow;
}

typedef struct nodal {
    double psi, zeta, psi_rate;
} nodal;

/* Puts exact values on the nodes, so that a measurement's errors are its own and not the flow's. */
static inline void impose_nodes(hejiim_flow *flow, nodal (*given)(double x, double y))
{
    const hejiim_grid *grid = flow->grid;
    OK(hejiim_flow_step(flow));
    for (int i = 0; i < grid->x.n; i++)
        for (int j = 0; j < grid->y.n; j++) {
            const nodal here = given(grid->x.x[i], grid->y.x[j]);
            const ptrdiff_t at = hj_at(grid, i, j);
            flow->levels[HJ_NOW].psi[at] = here.psi;
            flow->levels[HJ_NOW].zeta[at] = here.zeta;
            flow->levels[HJ_PAST].psi[at] = here.psi - flow->clock.dt * here.psi_rate;
        }
}

/* That, for a flow which is Couette's on the walls. */
static inline hejiim_flow *couette_imposed(int cells, nodal (*given)(double x, double y))
{
    hejiim_flow *flow = couette_set_up(cells, cells);
    impose_nodes(flow, given);
    flow->levels[HJ_NOW].bodies[0].psi =
        couette_psi(couette.inner) + couette_spin(couette.inner) * pow(couette.inner, 2) / 2;
    OK(hj_flow_find_velocity(flow, HJ_NOW));
    return flow;
}

enum { COUETTE_POINTS = 600 };

/* A sixth of them are on each wall. */
static inline void couette_points(double *r, double *x, double *y)
{
    for (int k = 0; k < COUETTE_POINTS; k++) {
        const double across = fmin(fmax(1.5 * scattered(k, 0) - 0.25, 0), 1);
        r[k] = couette.inner + across * (couette.outer - couette.inner);
        x[k] = couette.x + r[k] * cos(2 * M_PI * scattered(k, 1));
        y[k] = couette.y + r[k] * sin(2 * M_PI * scattered(k, 1));
    }
}

/* Gives every side the same velocity. */
static inline void set_inlets(hejiim_flow *flow, hejiim_vector_fn velocity)
{
    for (hejiim_side side = HEJIIM_LEFT; side <= HEJIIM_TOP; side++) {
        OK(hejiim_flow_set_side(flow, side, HEJIIM_INLET));
        OK(hejiim_flow_set_side_profile(flow, side, velocity, NULL));
    }
}

/* A uniform stream of velocity (cos t, sin 2t). */
static inline int shaken_stream(void *context, double t, size_t count, const double *x,
                                const double *y, double *u, double *v)
{
    (void)context, (void)x, (void)y;
    for (size_t k = 0; k < count; k++) {
        u[k] = cos(t);
        v[k] = sin(2 * t);
    }
    return 0;
}

#endif
