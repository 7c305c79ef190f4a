/*
 * For series.py: writes a series of three frames into the working directory, and beside it what the
 * API says of each, as raw doubles. The last frame comes after a restart.
 */
#include "scene.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_NODES = 2000 };

static const char path[] = "R&D \"<ψ>\" 100%s.pvd";

static void write_frame(const scene *s, hejiim_vtk *vtk, hejiim_pressure *pressure, int number)
{
    static double told[6 + 6 * MOST_NODES];
    double *fields = told + 6;
    char name[32];
    OK(hejiim_vtk_write(vtk));
    OK(hejiim_flow_get_time(s->flow, told, NULL, NULL));
    OK(hejiim_flow_get_body_state(s->flow, 0, told + 1, NULL));
    for (hejiim_field field = 0; field <= HEJIIM_FIELD_BODY; field++)
        OK(hejiim_flow_get_field(s->flow, field, s->nodes, fields + field * s->nodes));
    if (number > 0) {
        OK(hejiim_tracers_get_streakline(s->tracers, 1, 1, told + 4, told + 5, NULL));
        OK(hejiim_pressure_get_field(pressure, s->nodes, fields + 5 * s->nodes));
    }
    snprintf(name, sizeof name, "told_%d", number);
    write_file(name, (6 + 6 * s->nodes) * sizeof *told, (unsigned char *)told);
}

START_TEST(write_the_series)
{
    if (getenv("LOCPATH")) {
        ck_assert_ptr_nonnull(setlocale(LC_NUMERIC, ""));
        ck_assert_str_eq(localeconv()->decimal_point, ",");
    }
    for (int leg = 0; leg < 2; leg++) {
        scene s = scene_create((recipe){.motion = CALLED, .dt = 0.0125, .tracers = true});
        hejiim_vtk *vtk;
        hejiim_pressure *pressure;
        OK(hejiim_vtk_create(s.flow, path, &vtk));
        OK(hejiim_pressure_create(s.flow, &pressure));
        OK(hejiim_pressure_set_reference(pressure, -1, 1, 7));
        OK(hejiim_vtk_set_pressure(vtk, pressure));
        if (leg == 0) {
            write_frame(&s, vtk, pressure, 0);
        } else {
            OK(hejiim_checkpoint_restore(s.checkpoint, "saved"));
            OK(hejiim_vtk_resume(vtk));
        }
        scene_step(&s, 10);
        write_frame(&s, vtk, pressure, leg + 1);
        OK(hejiim_checkpoint_save(s.checkpoint, "saved"));
        hejiim_pressure_destroy(&pressure);
        if (leg == 0) { /* a frame that the restart must drop */
            scene_step(&s, 1);
            OK(hejiim_vtk_write(vtk));
        }
        hejiim_vtk_destroy(&vtk);
        scene_destroy(&s);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    world_rank();
    tcase_add_test(tests, write_the_series);
}
