/* From the options to a flow that is ready to run. */
#include "simulation.h"

#include "keeping.h"

#include <math.h>
#include <stdlib.h>

static const double paper_spacing = 0.0295, paper_step = 0.01;

simulation simulation_defaults(void)
{
    return (simulation){.re = 100,
                        .t_end = 100,
                        .cells = 24,
                        .disturbance = 0.5,
                        .box = {-5, 25, -5, 5},
                        .diameter = 1,
                        .speed = 1,
                        .paper_spacing = paper_spacing,
                        .view = {-2, 15, -3, 3},
                        .vorticity_scale = 2,
                        .rhythm = CL,
                        .cycles = 4,
                        .reach = {INFINITY, -INFINITY, INFINITY, -INFINITY}};
}

void simulation_start(simulation *s, int argc, char **argv, const char *name, const char *purpose,
                      const option *options)
{
    const option shared[] = {
        option_real("re", &s->re, 1e-3, 1e6, "Reynolds number"),
        option_integer("cells", &s->cells, 4, 4096, "cells per diameter"),
        option_real("t-end", &s->t_end, 1e-6, 1e6, "time to stop at"),
        option_flag("steady", &s->steady, "find the steady flow instead of following it in time"),
        option_real("dt", &s->dt, 1e-9, 1e3, "time step [chosen by the library]"),
        option_choice("scheme", "explicit|implicit", &s->scheme, "how convection is stepped"),
        option_choice("preconditioner", "ilu|separable", &s->preconditioner, "of the flow's solve"),
        option_flag("paper", &s->paper, "the paper's scheme, uniform grid, step and inlet"),
        option_real("disturbance", &s->disturbance, -2, 2, "speed of the eddy that starts a wake"),
        option_real("wake", &s->wake, 0, 1000, "more diameters of wake to keep on the fine grid"),
        option_flag("animate", &s->animate, "keep frames of the run's end, for an animation"),
        option_end()};
    s->preconditioner = HEJIIM_PRECONDITIONER_SEPARABLE;
    options_add(options);
    options_add(shared);
    keeper_add_options();
    example_start(argc, argv, name, purpose, NULL);

    if (option_given("t-end") && !option_given("steady"))
        s->steady = false;
    if (s->paper && !option_given("scheme"))
        s->scheme = HEJIIM_SCHEME_IMPLICIT;
    if (s->steady && s->animate)
        example_fail("a steady flow has nothing to animate; give --t-end instead");
}

option simulation_domain_option(simulation *s)
{
    return option_reals("domain", "x0,x1,y0,y1", s->box, "the box");
}

void simulation_add_body(simulation *s, hejiim_interface *shape, double travel_x, double travel_y)
{
    const double travel[2] = {travel_x, travel_y};
    double bounds[4];
    if (s->body_count == MOST_BODIES)
        example_fail("the driver holds %d bodies; raise MOST_BODIES", MOST_BODIES);
    s->shapes[s->body_count++] = shape;
    TRY(hejiim_interface_get_bounds(shape, bounds));
    for (int k = 0; k < 4; k += 2) {
        s->reach[k] = fmin(s->reach[k], bounds[k] - travel[k / 2]);
        s->reach[k + 1] = fmax(s->reach[k + 1], bounds[k + 1] + travel[k / 2]);
    }
}

void simulation_add_cylinder(simulation *s, double x, double y, double travel_x, double travel_y)
{
    hejiim_interface *circle;
    TRY(hejiim_interface_create_circle(x, y, s->diameter / 2, &circle));
    simulation_add_body(s, circle, travel_x, travel_y);
}

static void check_box(const simulation *s)
{
    const double *box = s->box, *reach = s->reach;
    if (s->body_count > 0 &&
        !(box[0] < reach[0] && reach[1] < box[1] && box[2] < reach[2] && reach[3] < box[3]))
        example_fail("the domain %g,%g,%g,%g does not hold the bodies, which need %g,%g,%g,%g",
                     box[0], box[1], box[2], box[3], reach[0], reach[1], reach[2], reach[3]);
}

static int cells_between(const double ends[2], double h)
{
    return (int)fmin(round((ends[1] - ends[0]) / h), 1e9);
}

static void create_grid(simulation *s, const double fine[4], const double rates[4], double h)
{
    if (!fine || s->paper) {
        TRY(hejiim_grid_create_uniform(s->box, cells_between(s->box, h),
                                       cells_between(s->box + 2, h), &s->grid));
        return;
    }
    double inside[4], stretch[4];
    for (int side = 0; side < 4; side++) {
        inside[side] = (side % 2 ? fmin : fmax)(fine[side], s->box[side]);
        stretch[side] = fmin(rates[side] / s->diameter, 0.25 / h);
    }
    inside[HEJIIM_RIGHT] = fmin(inside[HEJIIM_RIGHT] + s->wake * s->diameter, s->box[HEJIIM_RIGHT]);
    TRY(hejiim_grid_create_stretched(s->box, inside, h, h, stretch, &s->grid));
}

void simulation_create_flow(simulation *s, const double fine[4], const double rates[4])
{
    const double spacing = s->paper && !option_given("cells") ? s->paper_spacing : 1.0 / s->cells;
    /* On a finer grid than the paper's first, its step is too long for the wall. */
    if (s->paper && !option_given("dt"))
        s->dt = paper_step * fmin(1, spacing / paper_spacing) * s->diameter / s->speed;

    check_box(s);
    create_grid(s, fine, rates, spacing * s->diameter);
    TRY(hejiim_flow_create(s->grid, s->speed * s->diameter / s->re, &s->flow));
    TRY(hejiim_flow_set_scheme(s->flow, s->scheme));
    TRY(hejiim_flow_set_preconditioner(s->flow, s->preconditioner));
    TRY(hejiim_flow_set_time_step(s->flow, s->dt));
    for (int body = 0; body < s->body_count; body++)
        TRY(hejiim_flow_add_body(s->flow, s->shapes[body], NULL));
    TRY(hejiim_forces_create(s->flow, &s->forces));
    TRY(hejiim_pressure_create(s->flow, &s->pressure));
    TRY(hejiim_tracers_create(s->flow, &s->tracers));
}

void simulation_open_ends(simulation *s)
{
    double first[4];
    TRY(hejiim_flow_set_side(s->flow, HEJIIM_LEFT,
                             s->paper ? HEJIIM_VORTICITY_INLET : HEJIIM_INLET));
    TRY(hejiim_flow_set_side(s->flow, HEJIIM_RIGHT, HEJIIM_OUTLET));
    TRY(hejiim_interface_get_bounds(s->shapes[0], first));
    if (!s->steady && s->disturbance != 0)
        TRY(hejiim_flow_set_disturbance(s->flow, first[1] + 0.6 * s->diameter,
                                        (first[2] + first[3]) / 2, 0.3 * s->diameter,
                                        s->disturbance * s->speed));
}

void simulation_create_stream(simulation *s)
{
    /* The forces are no better for a gentler stretch; the one downstream keeps the wake in sight.
     */
    const double rates[4] = {4, 1.6, 3.5, 3.5};
    simulation_create_flow(s, s->reach, rates);
    simulation_open_ends(s);
    TRY(hejiim_flow_set_side_velocity(s->flow, HEJIIM_LEFT, s->speed, 0));
}

double *simulation_get_field(const simulation *s, hejiim_field field)
{
    int nx, ny;
    TRY(hejiim_grid_get_size(s->grid, &nx, &ny));
    double *values = example_allocate((size_t)nx * ny, sizeof *values);
    TRY(hejiim_flow_get_field(s->flow, field, (size_t)nx * ny, values));
    return values;
}

void simulation_end(simulation *s)
{
    hejiim_tracers_destroy(&s->tracers);
    hejiim_pressure_destroy(&s->pressure);
    hejiim_forces_destroy(&s->forces);
    hejiim_flow_destroy(&s->flow);
    hejiim_grid_destroy(&s->grid);
    for (int body = 0; body < s->body_count; body++)
        hejiim_interface_destroy(&s->shapes[body]);
    free(s->history);
}
