/*
 * Multigrid against ILU on a heated star in a matrix of a hundredth its conductivity, steady and
 * unsteady. Usage: multigrid [CELLS], with 1000 cells a side by default. Times are CPU seconds and
 * cover callbacks, assembly, the preconditioner's set-up and the solves; laying the problem on the
 * grid is the same for both, and is given apart.
 */
#include <hejiim/hejiim.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { STEPS = 3 };
static const double step = 0.1; /* heat crosses the box in about 1 */

typedef struct {
    double lay_out, solve, centre;
    long iterations;
} cost;

static void check(hejiim_status status)
{
    if (status == HEJIIM_OK)
        return;
    fprintf(stderr, "multigrid: %s\n", hejiim_error_message());
    exit(EXIT_FAILURE);
}

/* A solve that a direct solver finished says nothing of its preconditioner. */
static void check_no_fallback(long fallbacks)
{
    if (fallbacks == 0)
        return;
    fprintf(stderr, "multigrid: %ld solves fell back to a direct solver\n", fallbacks);
    exit(EXIT_FAILURE);
}

/* Seconds since the previous call. */
static double lap(void)
{
    static clock_t before;
    const clock_t start = before;
    before = clock();
    return (double)(before - start) / CLOCKS_PER_SEC;
}

static hejiim_problem *make_problem(int cells)
{
    const double box[4] = {-1, 1, -1, 1};
    hejiim_grid *grid;
    hejiim_interface *star;
    hejiim_jump *contact;
    hejiim_problem *problem;
    check(hejiim_grid_create_uniform(box, cells, cells, &grid));
    check(hejiim_grid_get_rank(grid, NULL, NULL)); /* starts PETSc, outside the timings */
    check(hejiim_interface_create_cactus(0, 0, 0.5, 0.1, 5, &star));
    check(hejiim_jump_create_physical(NULL, NULL, NULL, &contact));
    check(hejiim_problem_create(grid, &problem));
    check(hejiim_problem_add_interface(problem, star, contact, NULL));
    check(hejiim_problem_set_constant(problem, 1, HEJIIM_TERM_BETA, 100));
    check(hejiim_problem_set_constant(problem, 1, HEJIIM_TERM_SOURCE, -1));
    hejiim_jump_destroy(&contact);
    hejiim_interface_destroy(&star);
    hejiim_grid_destroy(&grid);
    return problem;
}

static const double origin = 0;

static cost steady(const hejiim_problem *problem, hejiim_preconditioner preconditioner)
{
    cost spent;
    long fallbacks;
    hejiim_elliptic *solver;
    lap();
    check(hejiim_elliptic_create(problem, &solver));
    spent.lay_out = lap();
    check(hejiim_elliptic_set_preconditioner(solver, preconditioner));
    check(hejiim_elliptic_solve(solver));
    spent.solve = lap();
    check(hejiim_elliptic_get_work(solver, NULL, &spent.iterations, NULL));
    check(hejiim_elliptic_get_fallbacks(solver, &fallbacks));
    check_no_fallback(fallbacks);
    check(hejiim_elliptic_evaluate(solver, 1, 1, &origin, &origin, &spent.centre, NULL, NULL));
    hejiim_elliptic_destroy(&solver);
    return spent;
}

static cost unsteady(const hejiim_problem *problem, hejiim_preconditioner preconditioner)
{
    cost spent;
    long fallbacks;
    hejiim_parabolic *solver;
    lap();
    check(hejiim_parabolic_create(problem, 0, &solver));
    spent.lay_out = lap();
    check(hejiim_parabolic_set_preconditioner(solver, preconditioner));
    check(hejiim_parabolic_advance(solver, STEPS * step, step));
    spent.solve = lap();
    check(hejiim_parabolic_get_work(solver, NULL, &spent.iterations, NULL));
    check(hejiim_parabolic_get_fallbacks(solver, &fallbacks));
    check_no_fallback(fallbacks);
    check(hejiim_parabolic_evaluate(solver, 1, 1, &origin, &origin, &spent.centre, NULL, NULL));
    hejiim_parabolic_destroy(&solver);
    return spent;
}

static void compare(const char *name, cost (*run)(const hejiim_problem *, hejiim_preconditioner),
                    int cells)
{
    cost fast;
    hejiim_problem *problem = NULL;
    for (int coarser = 8; coarser >= 1; coarser /= 2) {
        hejiim_problem_destroy(&problem);
        problem = make_problem(cells / coarser);
        fast = run(problem, HEJIIM_PRECONDITIONER_MULTIGRID);
        printf("%s_multigrid_iterations_%d %ld\n", name, cells / coarser, fast.iterations);
    }
    const cost slow = run(problem, HEJIIM_PRECONDITIONER_ILU);
    printf("%s_ilu_iterations_%d %ld\n", name, cells, slow.iterations);
    printf("%s_lay_out_seconds %.3g\n", name, fast.lay_out);
    printf("%s_multigrid_seconds %.3g\n", name, fast.solve);
    printf("%s_ilu_seconds %.3g\n", name, slow.solve);
    printf("%s_difference %.1e\n", name, fabs(fast.centre / slow.centre - 1));
    printf("%s_speedup %.3g\n", name, slow.solve / fast.solve);
    hejiim_problem_destroy(&problem);
}

int main(int argc, char **argv)
{
    const long cells = argc > 1 ? strtol(argv[1], NULL, 10) : 1000;
    if (argc > 2 || cells < 200 || cells > 4000) {
        fprintf(stderr, "usage: multigrid [CELLS], from 200 to 4000\n");
        return EXIT_FAILURE;
    }
    compare("elliptic", steady, (int)cells);
    compare("parabolic", unsteady, (int)cells);
    return EXIT_SUCCESS;
}
