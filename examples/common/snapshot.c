#include "snapshot.h"

#include <math.h>
#include <stdlib.h>

enum { WALL_POINTS = 720, FRAMES = 140 };

/* In diameters / speed: about five cycles of a wake. */
static const double filmed_time = 28;

static void write_field(const simulation *s, hejiim_field field, const char *name)
{
    double *values = simulation_get_field(s, field);
    example_write_field(s->grid, name, values);
    free(values);
}

static void write_walls(const simulation *s)
{
    FILE *file = example_open("bodies.csv", "w");
    fputs("body,x,y,psi\n", file);
    for (int body = 0; body < s->body_count; body++) {
        double x[WALL_POINTS], y[WALL_POINTS], psi;
        TRY(hejiim_interface_sample_loop(s->shapes[body], 0, WALL_POINTS, x, y, NULL, NULL));
        TRY(hejiim_flow_get_body_psi(s->flow, body, &psi));
        for (int k = 0; k < WALL_POINTS; k++)
            fprintf(file, "%d,%.8g,%.8g,%.8g\n", body, x[k], y[k], psi);
    }
    example_close(file, "bodies.csv");
}

static void write_surfaces(const simulation *s)
{
    const double dynamic = s->speed * s->speed / 2;
    FILE *file = example_open("surface.csv", "w");
    fputs("body,x,y,cp,cf\n", file);
    for (int body = 0; body < s->body_count; body++) {
        double x[WALL_POINTS], y[WALL_POINTS], p[WALL_POINTS], shear[WALL_POINTS];
        TRY(hejiim_flow_sample_wall(s->flow, body, WALL_POINTS, x, y, shear));
        TRY(hejiim_pressure_sample_wall(s->pressure, body, WALL_POINTS, p));
        for (int k = 0; k < WALL_POINTS; k++)
            fprintf(file, "%d,%.8g,%.8g,%.8g,%.8g\n", body, x[k], y[k], p[k] / dynamic,
                    shear[k] / dynamic);
    }
    example_close(file, "surface.csv");
}

static void write_pressure(const simulation *s)
{
    int nx, ny;
    TRY(hejiim_grid_get_size(s->grid, &nx, &ny));
    double *values = example_allocate((size_t)nx * ny, sizeof *values);
    TRY(hejiim_pressure_get_field(s->pressure, (size_t)nx * ny, values));
    example_write_field(s->grid, "pressure", values);
    free(values);
}

static void write_streaklines(const simulation *s)
{
    int sources;
    TRY(hejiim_tracers_get_source_count(s->tracers, &sources));
    if (sources == 0)
        return;
    FILE *file = example_open("tracers.csv", "w");
    fputs("source,x,y\n", file);
    for (int source = 0; source < sources; source++) {
        size_t count;
        TRY(hejiim_tracers_get_count(s->tracers, source, &count));
        double *x = example_allocate(2 * count + 1, sizeof *x), *y = x + count;
        TRY(hejiim_tracers_get_streakline(s->tracers, source, count, x, y, NULL));
        for (size_t k = 0; k < count; k++)
            fprintf(file, "%d,%.8g,%.8g\n", source, x[k], y[k]);
        free(x);
    }
    example_close(file, "tracers.csv");
}

static void write_scene(const simulation *s)
{
    const double scale = s->vorticity_scale * sqrt(s->re / 100) * s->speed / s->diameter;
    double t;
    TRY(hejiim_flow_get_time(s->flow, &t, NULL, NULL));
    FILE *file = example_open("scene.csv", "w");
    fprintf(file, "t,steady,re,diameter,speed,vorticity_scale,x0,x1,y0,y1\n%.12g,%d,%g,%g,%g,%g", t,
            s->steady, s->re, s->diameter, s->speed, scale);
    for (int side = 0; side < 4; side++)
        fprintf(file, ",%g", (side % 2 ? fmin : fmax)(s->view[side], s->box[side]));
    fputc('\n', file);
    example_close(file, "scene.csv");
}

void snapshot_write(const simulation *s)
{
    write_field(s, HEJIIM_FIELD_PSI, "psi");
    write_field(s, HEJIIM_FIELD_ZETA, "zeta");
    write_field(s, HEJIIM_FIELD_U, "u");
    write_field(s, HEJIIM_FIELD_V, "v");
    write_walls(s);
    write_scene(s);
    if (s->sample_count == 0) /* there is no pressure before the first step, and no particle */
        return;
    write_pressure(s);
    if (s->body_count > 0)
        write_surfaces(s);
    write_streaklines(s);
}

film film_begin(const simulation *s, double t)
{
    if (!s->animate)
        return (film){0};
    const double length = fmin(s->t_end - t, filmed_time * s->diameter / s->speed);
    const film frames = {.times = example_open("frames.csv", "w"),
                         .next = s->t_end - length,
                         .interval = length / FRAMES};
    fputs("t\n", frames.times);
    return frames;
}

void film_offer(film *frames, const simulation *s, double t)
{
    if (!frames->times || t < frames->next)
        return;
    char name[32];
    snprintf(name, sizeof name, "frames/zeta_%04d", frames->frame_count++);
    write_field(s, HEJIIM_FIELD_ZETA, name);
    fprintf(frames->times, "%.12g\n", t);
    frames->next += frames->interval;
}

void film_end(film *frames)
{
    if (frames->times)
        example_close(frames->times, "frames.csv");
    frames->times = NULL;
}
