/* Ordinary problems that are hard on a linear solver, against their exact solutions. */
#include "manufactured.h"

#include "../host/host.h"

static hejiim_problem *plain_problem(int cells)
{
    hejiim_grid *grid = even_grid(cells, cells);
    hejiim_problem *problem;
    OK(hejiim_problem_create(grid, &problem));
    hejiim_grid_destroy(&grid);
    return problem;
}

/* Takes over the problem. Odd variants use multigrid, and even ones ILU. */
static hejiim_elliptic *solver_for(hejiim_problem *problem, int variant)
{
    hejiim_elliptic *elliptic;
    OK(hejiim_elliptic_create(problem, &elliptic));
    OK(hejiim_elliptic_set_preconditioner(elliptic, variant % 2 ? HEJIIM_PRECONDITIONER_MULTIGRID
                                                                : HEJIIM_PRECONDITIONER_ILU));
    hejiim_problem_destroy(&problem);
    return elliptic;
}

static double solved_at(hejiim_elliptic *elliptic, double x, double y)
{
    double u;
    OK(hejiim_elliptic_solve(elliptic));
    OK(hejiim_elliptic_evaluate(elliptic, HEJIIM_ANY_REGION, 1, &x, &y, &u, NULL, NULL));
    return u;
}

/* The box's lowest mode, times what the context holds. Its eigenvalue is −π²/2. */
SCALAR_FN(mode_fn, *(double *)context *cos(M_PI_2 *x[k]) * cos(M_PI_2 * y[k]))
static const double decay = M_PI * M_PI_2;

START_TEST(a_solution_does_not_depend_on_the_one_before)
{
    const double sizes[] = {1, 1e-14, 1e20, 1e-200, -3, 0};
    double size;
    hejiim_problem *problem = plain_problem(24);
    OK(hejiim_problem_set_function(problem, 0, HEJIIM_TERM_SOURCE, mode_fn, &size));
    hejiim_elliptic *elliptic = solver_for(problem, _i);
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
        size = sizes[k];
        ck_assert_double_le(fabs(solved_at(elliptic, 0, 0) + size / decay), 1e-5 * fabs(size));
    }
    ck_assert_int_eq(fallbacks_of(elliptic, NULL), 0);
    hejiim_elliptic_destroy(&elliptic);
}
END_TEST

/*
 * With λ = 1 and these steps, Crank-Nicolson multiplies the mode by 1/19. Its guess is then far
 * larger than its answer, which falls below the square root of the smallest double.
 */
START_TEST(a_decaying_mode_keeps_its_rate_at_every_size)
{
    enum { STEPS = 16 };
    double size = 1e-150, before = size, u;
    const double zero = 0;
    hejiim_problem *problem = plain_problem(24);
    hejiim_parabolic *heat;
    OK(hejiim_problem_set_function(problem, 0, HEJIIM_TERM_INITIAL, mode_fn, &size));
    OK(hejiim_parabolic_create(problem, 0, &heat));
    for (int step = 0; step < STEPS; step++) {
        OK(hejiim_parabolic_step(heat, 1.8 / decay));
        OK(hejiim_parabolic_evaluate(heat, 0, 1, &zero, &zero, &u, NULL, NULL));
        if (step < 5) /* later, the solver's own errors lead, since these steps do not damp them */
            CLOSE(u / before, 1 / 19.0, 1e-4);
        before = u;
    }
    ck_assert_double_lt(fabs(u), 1e-10 * size);
    ck_assert_int_eq(fallbacks_of(NULL, heat), 0);
    hejiim_parabolic_destroy(&heat);
    hejiim_problem_destroy(&problem);
}
END_TEST

/* Evenly heated, and cooled on the right alone: u = 2 / α + 2 − (x + 1)² / 2. */
static hejiim_elliptic *cooled_plate(int cells, double alpha, int variant)
{
    hejiim_problem *problem = plain_problem(cells);
    for (int side = 0; side < 4; side++)
        OK(hejiim_problem_set_side(problem, side, HEJIIM_ROBIN, side == HEJIIM_RIGHT ? alpha : 0,
                                   NULL, NULL));
    OK(hejiim_problem_set_constant(problem, 0, HEJIIM_TERM_SOURCE, -1));
    return solver_for(problem, variant);
}

START_TEST(multigrid_finds_a_weakly_cooled_plate_in_few_iterations)
{
    const double alpha = _i ? 1e-5 : 1e-7;
    long iterations;
    hejiim_elliptic *elliptic = cooled_plate(_i ? 200 : 60, alpha, 1);
    const double x[2] = {-1, 1}, y[2] = {0.1, 0.1};
    double u[2];
    OK(hejiim_elliptic_solve(elliptic));
    OK(hejiim_elliptic_evaluate(elliptic, 0, 2, x, y, u, NULL, NULL));
    OK(hejiim_elliptic_get_work(elliptic, &iterations, NULL, NULL));
    ck_assert_int_le(iterations, 15);
    ck_assert_int_eq(fallbacks_of(elliptic, NULL), 0);
    CLOSE(u[0], 2 / alpha + 2, 1e-5);
    CLOSE(u[0] - u[1], 2.0, 1e-4);
    hejiim_elliptic_destroy(&elliptic);
}
END_TEST

/* PETSc's plain BiCGStab, preconditioned from the right, would add the library's last guess. */
START_TEST(a_host_may_run_that_solver_after_the_library)
{
    const double x = -1, y = 0;
    double u;
    KSP ksp;
    Vec right_side, solution;
    hejiim_elliptic *elliptic = cooled_plate(24, 1, 1);
    OK(hejiim_elliptic_solve(elliptic));
    OK(hejiim_elliptic_solve(elliptic));
    OK(hejiim_elliptic_get_ksp(elliptic, &ksp));
    OK(hejiim_elliptic_get_system(elliptic, NULL, &right_side, &solution));
    ck_assert(!VecSet(solution, 0) && !KSPSolve(ksp, right_side, solution));
    OK(hejiim_elliptic_evaluate(elliptic, 0, 1, &x, &y, &u, NULL, NULL));
    CLOSE(u, 4.0, 1e-9);
    hejiim_elliptic_destroy(&elliptic);
}
END_TEST

/* A heated vessel of radius 0.85 has u = 0 on its wall. A disc of great β in it has one level. */
START_TEST(an_extreme_contrast_is_solved_rightly_or_refused)
{
    const double level = (0.85 * 0.85 - 0.4 * 0.4) / 4;
    hejiim_problem *problem = plain_problem(40);
    hejiim_interface *shapes[2] = {disc(0, 0, 0.4), vessel()};
    hejiim_jump *jumps[2];
    OK(hejiim_jump_create_physical(NULL, NULL, NULL, &jumps[0]));
    OK(hejiim_jump_create_solid(HEJIIM_DIRICHLET, 0, NULL, NULL, &jumps[1]));
    for (int k = 0; k < 2; k++) {
        OK(hejiim_problem_add_interface(problem, shapes[k], jumps[k], NULL));
        hejiim_interface_destroy(&shapes[k]);
        hejiim_jump_destroy(&jumps[k]);
    }
    OK(hejiim_problem_set_constant(problem, HEJIIM_ANY_REGION, HEJIIM_TERM_SOURCE, -1));
    OK(hejiim_problem_set_constant(problem, 1, HEJIIM_TERM_BETA, _i < 2 ? 1e8 : 1e14));
    hejiim_elliptic *elliptic = solver_for(problem, _i);
    if (_i < 2)
        CLOSE(solved_at(elliptic, 0, 0), level, 1e-4);
    else
        FAILS(hejiim_elliptic_solve(elliptic), HEJIIM_ERROR_SOLVER, "far poorer conductor");
    hejiim_elliptic_destroy(&elliptic);
}
END_TEST

/* Helmholtz's equation for u = exp(x) cos(2y), with the κ that the context holds. */
SCALAR_FN(wave_source_fn, (*(double *)context - 3) * exp(x[k]) * cos(2 * y[k]))
CURVE_FN(wave_side_fn, exp(x[k]) * cos(2 * y[k]))

START_TEST(an_indefinite_problem_falls_back_and_says_so)
{
    double kappa = 400;
    const char *reason;
    hejiim_problem *problem = plain_problem(48);
    OK(hejiim_problem_set_constant(problem, 0, HEJIIM_TERM_KAPPA, kappa));
    OK(hejiim_problem_set_function(problem, 0, HEJIIM_TERM_SOURCE, wave_source_fn, &kappa));
    for (int side = 0; side < 4; side++)
        OK(hejiim_problem_set_side(problem, side, HEJIIM_DIRICHLET, 0, wave_side_fn, NULL));
    hejiim_elliptic *elliptic = solver_for(problem, 0);
    OK(hejiim_elliptic_set_tolerance(elliptic, 1e-12, 5000));
    CLOSE(solved_at(elliptic, 0.3, 0.2), exp(0.3) * cos(0.4), 1e-6);
    ck_assert_int_eq(fallbacks_of(elliptic, NULL), 1);
    OK(hejiim_elliptic_get_stop_reason(elliptic, &reason));
    ck_assert_str_eq(reason, "CONVERGED_RTOL");

    /* The count outlives the KSP. */
    OK(hejiim_elliptic_set_options_prefix(elliptic, "other_"));
    OK(hejiim_elliptic_solve(elliptic));
    ck_assert_int_ge(fallbacks_of(elliptic, NULL), 1);
    hejiim_elliptic_destroy(&elliptic);
}
END_TEST

START_TEST(a_bad_option_on_one_rank_fails_on_all_and_can_be_mended)
{
    const char *options[][2] = {{"-elliptic_pc_type", "-elliptic_sub_pc_type"},
                                {"-elliptic_mg_levels_pc_type", "-elliptic_mg_levels_sub_pc_type"}};
    int rank, ranks;
    hejiim_elliptic *elliptic = cooled_plate(24, 1, _i);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (rank == ranks - 1)
        ck_assert(!PetscOptionsSetValue(NULL, options[_i][ranks > 1], "misspelt"));
    hejiim_status status;
    MAY_LEAK(status = hejiim_elliptic_solve(elliptic)); /* PETSc loses what it was reading */
    ck_assert(!PetscOptionsClearValue(NULL, options[_i][ranks > 1]));
    FAILS(status, HEJIIM_ERROR_RUNTIME, "misspelt");
    CLOSE(solved_at(elliptic, -1, 0), 4.0, 1e-9);
    hejiim_elliptic_destroy(&elliptic);
}
END_TEST

static int reversing(void *context, double t, size_t count, const double *x, const double *y,
                     double *u, double *v)
{
    (void)context, (void)x, (void)y;
    for (size_t k = 0; k < count; k++) {
        u[k] = cos(2 * M_PI * t);
        v[k] = 0;
    }
    return 0;
}

/* A step lands on rest, where the right side is round-off and the guess is not. */
START_TEST(a_stream_solved_with_ilu_passes_through_rest)
{
    enum { CELLS = 16, NODES = (CELLS + 1) * (CELLS + 1) };
    static double u[NODES];
    hejiim_grid *grid = even_grid(CELLS, CELLS);
    hejiim_flow *flow;
    OK(hejiim_flow_create(grid, 0.01, &flow));
    for (int side = HEJIIM_LEFT; side <= HEJIIM_RIGHT; side++) {
        OK(hejiim_flow_set_side(flow, side, HEJIIM_INLET));
        OK(hejiim_flow_set_side_profile(flow, side, reversing, NULL));
    }
    OK(hejiim_flow_set_preconditioner(flow, HEJIIM_PRECONDITIONER_ILU));
    OK(hejiim_flow_set_time_step(flow, 0.025));
    OK(hejiim_flow_advance(flow, 0.5));
    OK(hejiim_flow_get_field(flow, HEJIIM_FIELD_U, NODES, u));
    CLOSE(u[NODES / 2], -1.0, 1e-6);
    hejiim_flow_destroy(&flow);
    hejiim_grid_destroy(&grid);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_solution_does_not_depend_on_the_one_before, 0, 2);
    tcase_add_test(tests, a_decaying_mode_keeps_its_rate_at_every_size);
    tcase_add_loop_test(tests, multigrid_finds_a_weakly_cooled_plate_in_few_iterations, 0, 2);
    tcase_add_test(tests, a_host_may_run_that_solver_after_the_library);
    tcase_add_loop_test(tests, an_extreme_contrast_is_solved_rightly_or_refused, 0, 4);
    tcase_add_test(tests, an_indefinite_problem_falls_back_and_says_so);
    tcase_add_loop_test(tests, a_bad_option_on_one_rank_fails_on_all_and_can_be_mended, 0, 2);
    tcase_add_test(tests, a_stream_solved_with_ilu_passes_through_rest);
}
