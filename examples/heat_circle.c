/*
 * The paper's test case 1: u_t = ν∇²u on the unit square, with u = exp(−8π²νt) cos 2πx cos 2πy
 * outside a circle and 0 inside it. The jumps of u and its derivatives up to order k are given.
 */
#include "comparison.h"

#include <math.h>

static const double nu = 1.0 / 200, dt = 1e-3, t_end = 2.5, wave = 2 * M_PI;

enum { OUTSIDE = 0, GRIDS = 5, COARSEST = 20 };

/* The derivative of the outer solution of order m in x and n in y. */
static double outer(double t, double x, double y, int m, int n)
{
    return exp(-2 * nu * wave * wave * t) * pow(wave, m + n) * cos(wave * x + m * M_PI_2) *
           cos(wave * y + n * M_PI_2);
}

static double exact(int region, double x, double y)
{
    return region == OUTSIDE ? outer(t_end, x, y, 0, 0) : 0;
}

static int initial(void *context, double t, size_t count, const double *x, const double *y,
                   double *value)
{
    (void)context;
    for (size_t p = 0; p < count; p++)
        value[p] = outer(t, x[p], y[p], 0, 0);
    return 0;
}

/* All derivatives up to the order in the context: the jumps, or for order 0 the sides' values. */
static int derivatives(void *context, double t, size_t count, const double *x, const double *y,
                       const double *nx, const double *ny, double *value)
{
    (void)nx, (void)ny;
    for (size_t p = 0; p < count; p++)
        for (int order = 0; order <= *(const int *)context; order++)
            for (int n = 0; n <= order; n++)
                *value++ = outer(t, x[p], y[p], order - n, n);
    return 0;
}

static double largest_error(int cells, int k, bool draw)
{
    const double square[4] = {0, 1, 0, 1};
    int values_only = 0;
    hejiim_grid *grid;
    hejiim_interface *circle;
    hejiim_jump *jump;
    hejiim_problem *problem;
    hejiim_parabolic *heat;
    TRY(hejiim_grid_create_uniform(square, cells, cells, &grid));
    TRY(hejiim_interface_create_circle(0.5, 0.5, 0.25, &circle));
    TRY(hejiim_jump_create_given(k, HEJIIM_AXES_CARTESIAN, derivatives, &k, &jump));

    TRY(hejiim_problem_create(grid, &problem));
    TRY(hejiim_problem_add_interface(problem, circle, jump, NULL));
    TRY(hejiim_problem_set_constant(problem, HEJIIM_ANY_REGION, HEJIIM_TERM_BETA, nu));
    TRY(hejiim_problem_set_function(problem, OUTSIDE, HEJIIM_TERM_INITIAL, initial, NULL));
    for (hejiim_side side = HEJIIM_LEFT; side <= HEJIIM_TOP; side++)
        TRY(hejiim_problem_set_side(problem, side, HEJIIM_DIRICHLET, 0, derivatives, &values_only));

    TRY(hejiim_parabolic_create(problem, 0, &heat));
    /* Over 2500 steps the default, 1e-12, would show in the finest grid's error. */
    TRY(hejiim_parabolic_set_tolerance(heat, 1e-14, 1000));
    TRY(hejiim_parabolic_advance(heat, t_end, dt));

    comparison result = comparison_begin(grid);
    TRY(hejiim_parabolic_get_solution(heat, result.nodes, result.u));
    TRY(hejiim_parabolic_get_regions(heat, result.nodes, result.regions));
    const double error = comparison_end(&result, exact, draw ? circle : NULL);

    hejiim_parabolic_destroy(&heat);
    hejiim_problem_destroy(&problem);
    hejiim_jump_destroy(&jump);
    hejiim_interface_destroy(&circle);
    hejiim_grid_destroy(&grid);
    return error;
}

/* A row of errors gains a column: the latest one, with the order from the one before it. */
static int add_cell(char *text, const double *errors, int level)
{
    if (level == 0)
        return sprintf(text, " | %.2e     ", errors[0]);
    return sprintf(text, " | %.2e %4.2f", errors[level], log2(errors[level - 1] / errors[level]));
}

static void print_table(void)
{
    static const double paper[2][GRIDS] = {{2.57e-4, 7.11e-5, 9.82e-6, 1.61e-6, 2.25e-7},
                                           {3.96e-5, 5.61e-6, 4.59e-7, 3.21e-8, 2.38e-9}};
    double ours[3][GRIDS];
    example_note("largest errors at t = %g, and orders; the last row takes a few minutes", t_end);
    example_note(
        "  N | paper, k = 2  | ours, k = 2   | paper, k = 3  | ours, k = 3   | ours, k = 4");
    for (int level = 0; level < GRIDS; level++) {
        const int cells = COARSEST << level;
        char row[160], *end = row + sprintf(row, "%3d", cells);
        for (int k = 2; k <= 4; k++) {
            ours[k - 2][level] = largest_error(cells, k, cells == 80 && k == 3);
            if (k < 4)
                end += add_cell(end, paper[k - 2], level);
            end += add_cell(end, ours[k - 2], level);
        }
        example_note("%s", row);
    }
    for (int k = 2; k <= 4; k++)
        for (int level = 0; level < GRIDS; level++) {
            char name[40];
            snprintf(name, sizeof name, "max_error_k%d_n%d", k, COARSEST << level);
            example_result(name, ours[k - 2][level]);
        }
}

int main(int argc, char **argv)
{
    int cells = 80, k = 4;
    const option options[] = {option_integer("n", &cells, 8, 4000, "cells a side"),
                              option_integer("k", &k, 1, 5, "the highest order of the jumps"),
                              option_end()};
    example_start(argc, argv, "heat_circle",
                  "The paper's test case 1. With neither --n nor --k, its Table 1 beside ours.",
                  options);
    if (option_given("n") || option_given("k"))
        example_result("max_error", largest_error(cells, k, true));
    else
        print_table();
    return 0;
}
