/* Flow past an outline from a file, or a NACA section, whose length along x is the diameter. */
#include "simulation.h"

#include <math.h>
#include <string.h>

/* Also gives the area, in the source's own units. */
static hejiim_interface *read_shape(const char *source, int which, double *area)
{
    hejiim_interface *shape;
    if (strncmp(source, "naca:", 5) == 0) {
        TRY(hejiim_interface_create_naca(source + 5, &shape));
        TRY(hejiim_interface_get_moments(shape, area, NULL, NULL));
        return shape;
    }
    hejiim_outline *outline;
    TRY(hejiim_outline_read(source, which, &outline));
    TRY(hejiim_outline_get_area(outline, area));
    TRY(hejiim_interface_create_outline(outline, &shape));
    hejiim_outline_destroy(&outline);
    return shape;
}

/* A copy of unit length, turned about the middle of its bounds, which goes to the origin. */
static hejiim_interface *place(const hejiim_interface *drawn, double angle)
{
    double bounds[4];
    TRY(hejiim_interface_get_bounds(drawn, bounds));
    const double scale = 1 / (bounds[1] - bounds[0]);
    const double x = scale * (bounds[0] + bounds[1]) / 2, y = scale * (bounds[2] + bounds[3]) / 2;
    hejiim_interface *placed;
    TRY(hejiim_interface_create_placed(drawn, y * sin(angle) - x * cos(angle),
                                       -x * sin(angle) - y * cos(angle), angle, scale, &placed));
    return placed;
}

int main(int argc, char **argv)
{
    simulation s = simulation_defaults();
    s.cells = 64;
    s.t_end = 60;
    s.view[0] = -1.5, s.view[1] = 7.5, s.view[2] = -1.75, s.view[3] = 1.75;
    const char *source = "";
    double degrees = 0, heave = 0, frequency = 0.5, area;
    int which = 0;
    bool only_check = false;
    const option options[] = {
        option_operand("FILE", &source, "Selig, Lednicer, counted or CSV points; or as naca:0012"),
        option_real("angle", &degrees, -360, 360, "of attack, in degrees: positive lifts the nose"),
        option_integer("which", &which, 1, 1000000, "outline to take, of a file that has several"),
        option_flag("check", &only_check, "only read the file and print its area"),
        option_real("heave", &heave, 0, 100, "amplitude of a motion across the stream"),
        option_real("frequency", &frequency, 1e-3, 100, "of that motion"),
        simulation_domain_option(&s),
        option_end()};
    simulation_start(&s, argc, argv, "outline", "Flow past any outline, scaled to unit length.",
                     options);

    hejiim_interface *drawn = read_shape(source, which, &area);
    simulation_add_body(&s, place(drawn, -degrees * M_PI / 180), 0, heave);
    hejiim_interface_destroy(&drawn);
    if (!only_check) {
        simulation_create_stream(&s);
        if (heave > 0)
            TRY(hejiim_flow_set_body_harmonic(s.flow, 0, HEJIIM_ALONG_Y, heave, frequency, 0));
        simulation_run(&s);
    }
    example_result("area", area);
    simulation_end(&s);
    return 0;
}
