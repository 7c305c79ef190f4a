/*
 * The driver of the flow examples. An example states its problem and leaves the rest here:
 *
 *     simulation s = simulation_defaults();       and change what differs
 *     simulation_start(&s, argc, argv, ...);      reads the options
 *     simulation_add_body(&s, shape, 0, 0);       for each body
 *     simulation_create_stream(&s);               or simulation_create_flow(), and set its sides
 *     simulation_run(&s);                         steps, writes the files, prints the results
 *     simulation_end(&s);
 */
#ifndef EXAMPLE_SIMULATION_H
#define EXAMPLE_SIMULATION_H

#include "example.h"

enum { MOST_BODIES = 2 };

/* What the history holds of each body. CD and CL are coefficients; X and Y are displacements. */
typedef enum column { CD, CL, TORQUE, X, Y, COLUMNS } column;

typedef struct sample {
    double t, of[MOST_BODIES][COLUMNS], watched;
} sample;

typedef struct simulation {
    /* Options. An example sets their defaults; 0 shows none in the help, and is filled in later. */
    double re, t_end, dt, disturbance, wake;
    int cells, scheme, preconditioner;
    bool steady, paper, animate;

    /* The rest of the problem. */
    double box[4];
    double diameter, speed; /* the scales of Re, the coefficients and the Strouhal number */
    double paper_spacing;   /* in diameters */
    double view[4];         /* what the pictures show, in so far as it is in the box */
    double vorticity_scale; /* where their colours saturate at Re 100, in speed / diameter */
    column rhythm;          /* whose cycles the statistics cover */
    int cycles;             /* how many of them, at the end of the run */

    int body_count;
    hejiim_interface *shapes[MOST_BODIES];
    double reach[4]; /* the rectangle that the bodies stay in */

    hejiim_grid *grid;
    hejiim_flow *flow;
    hejiim_forces *forces;
    hejiim_pressure *pressure;
    hejiim_tracers *tracers; /* their streaklines are written, if the example adds sources */

    /* If set, called after each step. The history keeps its value, and so does a checkpoint. */
    double (*watch)(const struct simulation *s, void *context);
    void *watch_context;

    sample *history; /* one for each step */
    size_t sample_count, sample_capacity;
    double seconds_stepping;
} simulation;

/* Re 100 and unit scales, in the paper's domain. */
simulation simulation_defaults(void);

/* As example_start(), with the options that the flow examples share. */
void simulation_start(simulation *s, int argc, char **argv, const char *name, const char *purpose,
                      const option *options);

/* --domain, for the tables of examples whose box may change. */
option simulation_domain_option(simulation *s);

/* Takes over the shape, of a body that will move by at most travel_x and travel_y each way. */
void simulation_add_body(simulation *s, hejiim_interface *shape, double travel_x, double travel_y);

/* As simulation_add_body(), for a circle of the simulation's diameter. */
void simulation_add_cylinder(simulation *s, double x, double y, double travel_x, double travel_y);

/*
 * Creates the grid, stretched beyond `fine` at rates per diameter, and the flow with its bodies,
 * between slip walls. The grid is uniform if fine is null, and under --paper.
 */
void simulation_create_flow(simulation *s, const double fine[4], const double rates[4]);

/* Makes the left side an inlet and the right an outlet, and disturbs the first body's wake. */
void simulation_open_ends(simulation *s);

/* Both of those, for bodies in a uniform stream along x. */
void simulation_create_stream(simulation *s);

void simulation_run(simulation *s);

/* A statistic over the body's last cycles. With none, a mean or an extreme is the final value. */
double simulation_measure(const simulation *s, int body, column what, hejiim_statistic statistic);

/* A whole field, to be freed. */
double *simulation_get_field(const simulation *s, hejiim_field field);

void simulation_end(simulation *s);

#endif
