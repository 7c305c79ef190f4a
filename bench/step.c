/* What a time step costs. docs/performance.md says how each figure is measured. */
#include "simulation.h"
#include "stopwatch.h"

#include <petscsys.h>

#include <math.h>
#include <petscblaslapack.h>
#include <stdlib.h>
#include <string.h>

typedef enum part { FIXED, MOVING, STEADY, UNIFORM, REFINED } part;

/* The shaking of the paper's test case 5, at its full amplitude and its spacing of 0.0295. */
static const double amplitude = 0.626, frequency = 0.182, pitch = 2.95;
enum { TANDEM_CELLS = 34 };

static simulation settings;
static int batches = 5;
static double (*seconds)(void) = cpu_seconds;

static void report(const char *subject, const char *quantity, double value)
{
    char name[64];
    snprintf(name, sizeof name, "%s_%s", subject, quantity);
    example_result(name, value);
}

static double node_count(const simulation *s)
{
    int nx, ny;
    TRY(hejiim_grid_get_size(s->grid, &nx, &ny));
    return (double)nx * ny;
}

/* One or two cylinders, the first with room to move across the stream. */
static simulation cylinders(int cells, int bodies, double travel)
{
    simulation s = settings;
    s.cells = cells;
    for (int body = 0; body < bodies; body++)
        simulation_add_cylinder(&s, body * pitch, 0, 0, body == 0 ? travel : 0);
    return s;
}

static simulation stream(int cells, int bodies, double travel)
{
    simulation s = cylinders(cells, bodies, travel);
    simulation_create_stream(&s);
    return s;
}

static simulation uniform_stream(int cells, int bodies, double travel)
{
    simulation s = cylinders(cells, bodies, travel);
    simulation_create_flow(&s, NULL, NULL);
    simulation_open_ends(&s);
    TRY(hejiim_flow_set_side_velocity(s.flow, HEJIIM_LEFT, s.speed, 0));
    return s;
}

/* The coarsest of its kind that has this many nodes. Flows cost nothing until they start. */
static simulation with_nodes(simulation (*make)(int, int, double), double travel, double nodes)
{
    for (int cells = settings.cells;; cells++) {
        simulation s = make(cells, 1, travel);
        if (node_count(&s) >= nodes)
            return s;
        simulation_end(&s);
    }
}

static void shake(const simulation *s)
{
    TRY(hejiim_flow_set_body_harmonic(s->flow, 0, HEJIIM_ALONG_Y, amplitude, frequency, 0));
}

static double seconds_per_step(const simulation *s, int steps)
{
    const double started = seconds();
    for (int k = 0; k < steps; k++)
        TRY(hejiim_flow_step(s->flow));
    return (seconds() - started) / steps;
}

/* Over a quarter of the shaking's period, in which the wall takes each of its speeds once. */
static double seconds_per_step_of_stroke(const simulation *s)
{
    double start, t;
    int steps = 0;
    TRY(hejiim_flow_get_time(s->flow, &start, NULL, NULL));
    const double started = seconds();
    do {
        TRY(hejiim_flow_step(s->flow));
        TRY(hejiim_flow_get_time(s->flow, &t, NULL, NULL));
        steps++;
    } while (t < start + 0.25 / frequency);
    return (seconds() - started) / steps;
}

/* A dense matrix times every column of a field, with no use made of symmetry. */
static double seconds_per_transform(const simulation *s, int repeats)
{
    int nx, ny;
    TRY(hejiim_grid_get_size(s->grid, &nx, &ny));
    const PetscBLASInt n = ny - 2, columns = nx;
    const size_t square = (size_t)n * n, field = (size_t)n * nx;
    double *matrix = example_allocate(square + 2 * field, sizeof *matrix);
    double *in = matrix + square, *out = in + field;
    const double one = 1, zero = 0;
    for (size_t k = 0; k < square + 2 * field; k++)
        matrix[k] = 1 + (double)(k % 7);
    const double started = seconds();
    for (int k = 0; k < repeats; k++)
        BLASgemm_("N", "N", &n, &columns, &n, &one, matrix, &n, in, &n, &zero, out, &n);
    const double each = (seconds() - started) / repeats;
    free(matrix);
    return each;
}

/* The most that the process has had resident. Linux's getrusage() would count its parent too. */
static double peak_bytes(void)
{
    static const char key[] = "VmHWM:";
    double kilobytes = NAN;
    char line[256];
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status))
        if (strncmp(line, key, strlen(key)) == 0)
            kilobytes = strtod(line + strlen(key), NULL);
    if (status)
        fclose(status);
    return 1024 * kilobytes;
}

/* Starts PETSc and BLAS and touches their code, on a grid too small to count. */
static void start_up(void)
{
    const double box[4] = {-2, 2, -2, 2};
    simulation s = cylinders(8, 1, 0);
    memcpy(s.box, box, sizeof box);
    simulation_create_flow(&s, NULL, NULL);
    simulation_open_ends(&s);
    seconds_per_step(&s, 3);
    simulation_end(&s);
}

/* Enough for the start and for the time differences of first and second order to be factored. */
enum { FIRST_STEPS = 10 };

static double seconds_to_set_up(int cells)
{
    const double started = seconds();
    simulation s = stream(cells, 1, 0);
    seconds_per_step(&s, FIRST_STEPS);
    const double taken = seconds() - started;
    simulation_end(&s);
    return taken;
}

static void measure_fixed(void)
{
    enum { SETTLING = 300, BATCH = 200, TIMES = 10 };
    start_up();
    const double at_start = peak_bytes();
    simulation s[2] = {stream(settings.cells, 1, 0)};
    seconds_per_step(&s[0], SETTLING);
    const double with_one = peak_bytes();
    s[1] = with_nodes(stream, 0, TIMES * node_count(&s[0]));
    seconds_per_step(&s[1], SETTLING / 3);
    const double bytes[2] = {with_one - at_start, peak_bytes() - with_one};

    double step[2] = {INFINITY, INFINITY}, transform[2] = {INFINITY, INFINITY};
    for (int batch = 0; batch < 2 * batches; batch++)
        for (int k = 0; k < 2; k++) {
            const int count = k ? BATCH / TIMES : BATCH;
            step[k] = fmin(step[k], seconds_per_step(&s[k], count));
            transform[k] = fmin(transform[k], seconds_per_transform(&s[k], count));
        }
    for (int k = 0; k < 2; k++) {
        const char *name = k ? "tenfold" : "default";
        const double set_up = fmin(seconds_to_set_up(s[k].cells), seconds_to_set_up(s[k].cells));
        report(name, "cells", s[k].cells);
        report(name, "nodes", node_count(&s[k]));
        report(name, "ns_per_node", 1e9 * step[k] / node_count(&s[k]));
        report(name, "transform_ns_per_node", 1e9 * transform[k] / node_count(&s[k]));
        report(name, "step_over_transform", step[k] / transform[k]);
        report(name, "bytes_per_node", bytes[k] / node_count(&s[k]));
        report(name, "setup_steps", set_up / step[k] - FIRST_STEPS);
    }
    report("tenfold", "growth", step[1] / node_count(&s[1]) / (step[0] / node_count(&s[0])));
    simulation_end(&s[0]);
    simulation_end(&s[1]);
}

static void measure_moving(const char *name, int cells, int bodies)
{
    simulation s[2] = {stream(cells, bodies, amplitude), stream(cells, bodies, amplitude)};
    double step[2] = {INFINITY, INFINITY};
    shake(&s[1]);
    for (int batch = -1; batch < batches; batch++)
        for (int k = 0; k < 2; k++) {
            const double taken = seconds_per_step_of_stroke(&s[k]);
            if (batch >= 0)
                step[k] = fmin(step[k], taken);
        }
    report(name, "nodes", node_count(&s[0]));
    report(name, "fixed_ms", 1e3 * step[0]);
    report(name, "moving_ms", 1e3 * step[1]);
    report(name, "moving_over_fixed", step[1] / step[0]);
    simulation_end(&s[0]);
    simulation_end(&s[1]);
}

/* Both ways start from rest, undisturbed, and stop at the same unsteadiness. */
static void measure_steady(void)
{
    const double tolerance = 1e-8, patience = 1000;
    double taken[2], drag[2];
    start_up();
    settings.re = 40;
    settings.steady = true;
    for (int marching = 0; marching < 2; marching++) {
        const double started = seconds();
        simulation s = stream(settings.cells, 1, 0);
        TRY(marching ? hejiim_flow_advance_to_steady(s.flow, tolerance, patience)
                     : hejiim_flow_solve_steady(s.flow, tolerance));
        taken[marching] = seconds() - started;
        TRY(hejiim_forces_get(s.forces, 0, &drag[marching], NULL, NULL));
        simulation_end(&s);
    }
    report("steady", "solve_seconds", taken[0]);
    report("steady", "march_seconds", taken[1]);
    report("steady", "speedup", taken[1] / taken[0]);
    report("steady", "drag_difference", fabs(drag[0] / drag[1] - 1));
}

/* On the wall clock, since ranks wait for each other. */
static void measure_million(const char *name, simulation (*make)(int, int, double))
{
    enum { BATCH = 5 };
    seconds = example_clock;
    for (int moves = 0; moves < 2; moves++) {
        simulation s = with_nodes(make, amplitude, 1e6);
        double step = INFINITY;
        if (moves)
            shake(&s);
        seconds_per_step(&s, FIRST_STEPS);
        for (int batch = 0; batch < batches; batch++)
            step = fmin(step, seconds_per_step(&s, BATCH));
        report(name, moves ? "moving_ms" : "fixed_ms", 1e3 * step);
        if (!moves) {
            report(name, "cells", s.cells);
            report(name, "nodes", node_count(&s));
            report(name, "peak_megabytes", peak_bytes() / 1e6);
        }
        simulation_end(&s);
    }
}

int main(int argc, char **argv)
{
    int chosen = FIXED;
    const option options[] = {
        option_choice("part", "fixed|moving|steady|uniform|refined", &chosen,
                      "what to time; the last two are grids of a million nodes, for mpirun"),
        option_integer("batches", &batches, 1, 1000, "timings to take the best of"), option_end()};
    settings = simulation_defaults();
    simulation_start(&settings, argc, argv, "step", "Times the flow's step.", options);
    /* The plain transform is outside the library, which alone knows to keep BLAS to a thread. */
    if (chosen == FIXED && !getenv("OPENBLAS_NUM_THREADS"))
        example_fail("set OPENBLAS_NUM_THREADS=1, or run ./quickstart bench step");
    switch ((part)chosen) {
    case FIXED:
        measure_fixed();
        break;
    case MOVING:
        measure_moving("tandem", TANDEM_CELLS, 2);
        measure_moving("single", settings.cells, 1);
        break;
    case STEADY:
        measure_steady();
        break;
    case UNIFORM:
        measure_million("uniform", uniform_stream);
        break;
    case REFINED:
        measure_million("refined", stream);
        break;
    }
    return 0;
}
