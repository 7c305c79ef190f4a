/*
 * ∇·(β∇u) = f on [−1, 1]², given only the jumps of u and of β ∂u/∂n: three problems on a circle,
 * after LeVeque and Li, and one on a five-petal star. Sources and jumps come from exact solutions.
 */
#include "comparison.h"

#include <math.h>

enum { OUTSIDE = 0, INSIDE = 1 };
enum { RING_SOURCE, VARIABLE_BETA, BROKEN_U, STAR };

static int chosen = STAR;
static double contrast = 10;

/* One side's solution and conductivity at a point. */
typedef struct {
    double u, u_x, u_y, laplacian;
    double beta, beta_x, beta_y;
} state;

/* u as a function of r, with u′/r and ∇²u. */
static state radial(double u, double slope_over_r, double laplacian, double x, double y)
{
    return (state){u, slope_over_r * x, slope_over_r * y, laplacian, 1, 0, 0};
}

static state harmonic(double size, double x, double y)
{
    const double u = size * exp(x) * cos(y);
    return (state){u, u, -size * exp(x) * sin(y), 0, 1, 0, 0};
}

static state waves(double size, double x, double y)
{
    const double u = size * sin(2 * x) * cos(3 * y);
    return (state){
        u, 2 * size * cos(2 * x) * cos(3 * y), -3 * size * sin(2 * x) * sin(3 * y), -13 * u, 1, 0,
        0};
}

/* Gives a state β = level + rise r². */
static state with_beta(state s, double level, double rise, double x, double y)
{
    s.beta = level + rise * (x * x + y * y);
    s.beta_x = 2 * rise * x;
    s.beta_y = 2 * rise * y;
    return s;
}

static state state_at(int region, double x, double y)
{
    const double r2 = x * x + y * y, b = 10, c = 0.1;
    const bool in = region == INSIDE;
    switch (chosen) {
    case RING_SOURCE:
        return in ? radial(1, 0, 0, x, y) : radial(1 + log(4 * r2) / 2, 1 / r2, 0, x, y);
    case VARIABLE_BETA:
        if (in)
            return with_beta(radial(r2, 2, 4, x, y), 1, 1, x, y);
        const double u =
            (1 - 1 / (8 * b) - 1 / b) / 4 + (r2 * r2 / 2 + r2 + c * log(4 * r2) / 2) / b;
        return with_beta(radial(u, (2 * r2 + 2 + c / r2) / b, (8 * r2 + 4) / b, x, y), b, 0, x, y);
    case BROKEN_U:
        return harmonic(in ? 1 : 0, x, y);
    default: /* u varies less in the better conductor, so that the fluxes are alike in size */
        return in ? with_beta(harmonic(fmin(1, contrast), x, y), 1, 1, x, y)
                  : with_beta(waves(fmin(1, 1 / contrast), x, y), contrast, contrast, x, y);
    }
}

static double exact(int region, double x, double y)
{
    return state_at(region, x, y).u;
}

static int beta(void *region, double t, size_t count, const double *x, const double *y,
                double *value)
{
    (void)t;
    for (size_t k = 0; k < count; k++)
        value[k] = state_at(*(int *)region, x[k], y[k]).beta;
    return 0;
}

static int source(void *region, double t, size_t count, const double *x, const double *y,
                  double *value)
{
    (void)t;
    for (size_t k = 0; k < count; k++) {
        const state s = state_at(*(int *)region, x[k], y[k]);
        value[k] = s.beta * s.laplacian + s.beta_x * s.u_x + s.beta_y * s.u_y;
    }
    return 0;
}

/* The outer u, less the inner one unless the context is null: for the interface and the sides. */
static int value_jump(void *inner, double t, size_t count, const double *x, const double *y,
                      const double *nx, const double *ny, double *value)
{
    (void)t, (void)nx, (void)ny;
    for (size_t k = 0; k < count; k++)
        value[k] = exact(OUTSIDE, x[k], y[k]) - (inner ? exact(*(int *)inner, x[k], y[k]) : 0);
    return 0;
}

static int flux_jump(void *inner, double t, size_t count, const double *x, const double *y,
                     const double *nx, const double *ny, double *value)
{
    (void)t;
    for (size_t k = 0; k < count; k++) {
        const state out = state_at(OUTSIDE, x[k], y[k]), in = state_at(*(int *)inner, x[k], y[k]);
        value[k] = out.beta * (out.u_x * nx[k] + out.u_y * ny[k]) -
                   in.beta * (in.u_x * nx[k] + in.u_y * ny[k]);
    }
    return 0;
}

static hejiim_elliptic *make_solver(hejiim_grid *grid, hejiim_interface *shape)
{
    static int regions[] = {OUTSIDE, INSIDE};
    hejiim_jump *jump;
    hejiim_problem *problem;
    hejiim_elliptic *elliptic;
    TRY(hejiim_jump_create_physical(value_jump, flux_jump, &regions[INSIDE], &jump));
    TRY(hejiim_problem_create(grid, &problem));
    TRY(hejiim_problem_add_interface(problem, shape, jump, NULL));
    for (int k = OUTSIDE; k <= INSIDE; k++) {
        TRY(hejiim_problem_set_function(problem, k, HEJIIM_TERM_BETA, beta, &regions[k]));
        TRY(hejiim_problem_set_function(problem, k, HEJIIM_TERM_SOURCE, source, &regions[k]));
    }
    for (hejiim_side side = HEJIIM_LEFT; side <= HEJIIM_TOP; side++)
        TRY(hejiim_problem_set_side(problem, side, HEJIIM_DIRICHLET, 0, value_jump, NULL));
    TRY(hejiim_elliptic_create(problem, &elliptic));
    hejiim_problem_destroy(&problem);
    hejiim_jump_destroy(&jump);
    return elliptic;
}

int main(int argc, char **argv)
{
    const double box[4] = {-1, 1, -1, 1};
    int cells = 80, ilu = 0;
    const option options[] = {
        option_choice("case", "1|2|3|star", &chosen, "the problem"),
        option_integer("n", &cells, 8, 4000, "cells a side"),
        option_real("contrast", &contrast, 1e-8, 1e8, "outer beta over inner, for the star"),
        option_choice("preconditioner", "multigrid|ilu", &ilu, "of the linear solve"),
        option_end()};
    example_start(argc, argv, "interface", "Steady problems solved from physical jumps.", options);
    if (option_given("contrast") && chosen != STAR)
        example_note("--contrast has no effect, except on --case star");

    hejiim_grid *grid;
    hejiim_interface *shape;
    TRY(hejiim_grid_create_uniform(box, cells, cells, &grid));
    TRY(chosen == STAR ? hejiim_interface_create_cactus(0, 0, 0.5, 0.1, 5, &shape)
                       : hejiim_interface_create_circle(0, 0, 0.5, &shape));
    hejiim_elliptic *elliptic = make_solver(grid, shape);
    TRY(hejiim_elliptic_set_preconditioner(elliptic, ilu ? HEJIIM_PRECONDITIONER_ILU
                                                         : HEJIIM_PRECONDITIONER_MULTIGRID));
    TRY(hejiim_elliptic_solve(elliptic));

    long iterations, fallbacks;
    comparison result = comparison_begin(grid);
    TRY(hejiim_elliptic_get_solution(elliptic, result.nodes, result.u));
    TRY(hejiim_elliptic_get_regions(elliptic, result.nodes, result.regions));
    TRY(hejiim_elliptic_get_work(elliptic, &iterations, NULL, NULL));
    TRY(hejiim_elliptic_get_fallbacks(elliptic, &fallbacks));
    if (fallbacks > 0)
        example_note("warning: the iteration did not converge, so a direct solver took over");
    example_result("max_error", comparison_end(&result, exact, shape));
    example_result("iterations", (double)iterations);

    hejiim_elliptic_destroy(&elliptic);
    hejiim_interface_destroy(&shape);
    hejiim_grid_destroy(&grid);
    return 0;
}
