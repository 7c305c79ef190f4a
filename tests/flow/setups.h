/* What the flow tests share: ready-made flows, exact solutions to hold them to, and their figures.
 */
#ifndef SETUPS_H
#define SETUPS_H

#include "support.h"

#include <stdbool.h>
#include <stdlib.h>

/* A flow with its grid and force integrator. */
typedef struct run {
    hejiim_grid *grid;
    hejiim_flow *flow;
    hejiim_forces *forces;
    int nx, ny;
    const double *x, *y;
} run;

/* Each starts at rest between slip walls. run_on() takes over the grid. */
run run_on(hejiim_grid *grid, double viscosity);
run run_uniform(const double box[4], int cells_x, int cells_y, double viscosity);
run run_stretched(const double box[4], const double fine[4], int cells_per_unit, double viscosity);
void run_end(run *r);

/* A unit stream from left to right. */
void blow(const run *r);
void set_all_sides(const run *r, hejiim_boundary kind);

/* add_shape() takes over the shape. */
void add_shape(const run *r, hejiim_interface *shape);
void add_circle(const run *r, double x, double y, double radius);
void add_ellipse(const run *r, double x, double y, double a, double b, double angle);
void add_vessel(const run *r, double x, double y, double radius);

/* Goes on to time t in this many equal steps. */
void march(const run *r, double t, int steps);

double time_of(const run *r);

/* The caller frees it. */
double *field_of(const run *r, hejiim_field field);

typedef struct load {
    double drag, lift, torque;
} load;

load load_on(const run *r, int body);

/* The largest difference between two loads' parts. */
double load_gap(load a, load b);

/* All that can be read of a flow at one time, as a list of numbers. */
typedef struct snapshot {
    size_t count;
    double *values;
} snapshot;

snapshot snapshot_of(const run *r);

/* The largest difference, relative where values exceed 1; infinite for a NaN. Frees both. */
double snapshot_gap(snapshot a, snapshot b);

typedef struct state {
    double psi, zeta, u, v;
} state;

/* An exact solution, turned anticlockwise about the origin by some right angles. */
typedef struct exact {
    state (*at)(double t, double x, double y);
    int turns;
} exact;

/* Where a side of the unturned solution has gone. */
hejiim_side turned_side(const exact *solution, hejiim_side side);

/* These keep a pointer to the solution. */
void impose_side(const run *r, exact *solution, hejiim_side side, hejiim_boundary kind);
void impose_all_sides(const run *r, exact *solution, hejiim_boundary kind);
void impose_start(const run *r, exact *solution);

/* The largest errors over the fluid's nodes. ψ is compared up to a constant. */
typedef struct errors {
    double psi, zeta, velocity;
} errors;

errors errors_of(const run *r, const exact *solution);

/* Prints a line if the environment has HEJIIM_TEST_FIGURES. */
void figure(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* As observed_order(), and prints the errors and their order as a figure. */
double order_of(const char *what, int count, const double *spacing, const double *error);

/* The same for each of the three errors, of at most eight runs. */
errors orders_of(const char *what, int count, const double *spacing, const errors *error);

#endif
