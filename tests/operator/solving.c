/* Stability, the linear solvers and the host's part in them; on any number of ranks. */
#include "manufactured.h"

#include <hejiim/petsc.h>

/* Interfaces of every kind, across the ranks' borders. */
static void composite(manufactured *m, hejiim_grid *grid)
{
    begin(m, grid);
    add_physical(m, disc(-0.1, -0.1, 0.55), 0);
    add_solid(m, disc(-0.1, -0.1, 0.25), 1, HEJIIM_ROBIN);
    add_given(m, disc(0.7, 0.7, 0.15), 0, 4, HEJIIM_AXES_CARTESIAN);
    m->media[0].others = m->media[1].pace = 1;
    m->media[1].size = 10;
    set_side(m, HEJIIM_LEFT, HEJIIM_NEUMANN);
    set_side(m, HEJIIM_BOTTOM, HEJIIM_ROBIN);
}

enum { CELLS = 41, NODES = (CELLS + 1) * (CELLS + 1) };

/* The nodes after two steps, then a value and a gradient beside a ranks' border. */
static void run_on(MPI_Comm comm, hejiim_preconditioner preconditioner, double result[NODES + 3])
{
    const double x = -0.34, y = 0.38;
    manufactured m;
    hejiim_grid *grid = even_grid(CELLS, CELLS);
    OK(hejiim_grid_set_communicator(grid, comm));
    composite(&m, grid);
    hejiim_parabolic *heat = make_parabolic(&m);
    OK(hejiim_parabolic_set_preconditioner(heat, preconditioner));
    OK(hejiim_parabolic_advance(heat, 0.02, 0.01));
    ck_assert_double_lt(largest_error(&m, NULL, heat), 5e-4);
    ck_assert_int_eq(fallbacks_of(NULL, heat), 0);
    OK(hejiim_parabolic_get_solution(heat, NODES, result));
    OK(hejiim_parabolic_evaluate(heat, 0, 1, &x, &y, result + NODES, result + NODES + 1,
                                 result + NODES + 2));

    int first, columns;
    static double local[NODES];
    OK(hejiim_grid_get_columns(grid, &first, &columns));
    OK(hejiim_parabolic_get_local_solution(heat, columns * (CELLS + 1), local));
    ck_assert_mem_eq(local, result + first * (CELLS + 1), sizeof(double) * columns * (CELLS + 1));
    hejiim_parabolic_destroy(&heat);
    end(&m);
}

START_TEST(all_ranks_together_get_what_each_gets_alone)
{
    static double alone[NODES + 3], together[NODES + 3];
    hejiim_grid *first = even_grid(CELLS, CELLS);
    OK(hejiim_grid_get_rank(first, NULL, NULL)); /* starts MPI and PETSc */
    hejiim_grid_destroy(&first);
    run_on(MPI_COMM_SELF, HEJIIM_PRECONDITIONER_ILU, alone);
    run_on(MPI_COMM_WORLD, _i ? HEJIIM_PRECONDITIONER_MULTIGRID : HEJIIM_PRECONDITIONER_ILU,
           together);
    for (int k = 0; k < NODES + 3; k++)
        ck_assert_double_eq_tol(together[k], alone[k], 1e-8);
}
END_TEST

START_TEST(multigrid_iterations_barely_grow)
{
    long iterations[2];
    for (int level = 0; level < 2; level++) {
        manufactured m;
        begin(&m, even_grid(level ? 201 : 50, level ? 170 : 43));
        if (_i < 2)
            add_physical(&m, star(), 0);
        else
            add_solid(&m, star(), 0, _i - 2);
        m.media[_i == 1].size = 1000;
        set_side(&m, HEJIIM_TOP, HEJIIM_NEUMANN);
        hejiim_elliptic *elliptic = make_elliptic(&m);
        OK(hejiim_elliptic_set_preconditioner(elliptic, HEJIIM_PRECONDITIONER_MULTIGRID));
        OK(hejiim_elliptic_set_tolerance(elliptic, 1e-12, 40));
        OK(hejiim_elliptic_solve(elliptic));
        OK(hejiim_elliptic_get_work(elliptic, &iterations[level], NULL, NULL));
        ck_assert_int_eq(fallbacks_of(elliptic, NULL), 0);
        ck_assert_double_lt(largest_error(&m, elliptic, NULL), level ? 1e-4 : 1e-2);
        hejiim_elliptic_destroy(&elliptic);
        end(&m);
    }
    ck_assert_int_lt(iterations[1], 2 * iterations[0]); /* ILU's grow fourfold */
}
END_TEST

/* A long, straight stretch of a good conductor's edge can make incomplete factors unstable. */
START_TEST(multigrid_converges_beside_a_long_straight_interface)
{
    manufactured m;
    begin(&m, even_grid(560, 560));
    add_physical(&m, star(), 0);
    m.media[0].size = 1e-3;
    hejiim_elliptic *elliptic = make_elliptic(&m);
    OK(hejiim_elliptic_set_preconditioner(elliptic, HEJIIM_PRECONDITIONER_MULTIGRID));
    OK(hejiim_elliptic_set_tolerance(elliptic, 1e-12, 20));
    OK(hejiim_elliptic_solve(elliptic));
    ck_assert_int_eq(fallbacks_of(elliptic, NULL), 0);
    ck_assert_double_lt(largest_error(&m, elliptic, NULL), 1e-7);
    hejiim_elliptic_destroy(&elliptic);
    end(&m);
}
END_TEST

/* Noise under homogeneous conditions, on a star of the variant's kind and random size and place. */
static hejiim_parabolic *make_noisy(int variant, unsigned short seed[3], double *u)
{
    hejiim_grid *grid = even_grid(CELLS, CELLS);
    hejiim_interface *shape;
    hejiim_jump *jump;
    hejiim_problem *problem;
    hejiim_parabolic *heat;
    const double x = 0.1 * erand48(seed), y = 0.1 * erand48(seed), height = 0.1 * erand48(seed);
    OK(hejiim_interface_create_cactus(x, y, 0.5, height, 3 + variant % 3, &shape));
    OK(variant < 3 ? hejiim_jump_create_physical(NULL, NULL, NULL, &jump)
                   : hejiim_jump_create_solid(variant - 3, variant == 5 ? robin_alpha : 0, NULL,
                                              NULL, &jump));
    OK(hejiim_problem_create(grid, &problem));
    OK(hejiim_problem_add_interface(problem, shape, jump, NULL));
    OK(hejiim_problem_set_constant(problem, variant % 2, HEJIIM_TERM_BETA, variant < 2 ? 1e-3 : 1));
    OK(hejiim_problem_set_side(problem, HEJIIM_LEFT, HEJIIM_NEUMANN, 0, NULL, NULL));
    OK(hejiim_parabolic_create(problem, 0, &heat));
    for (int k = 0; k < NODES; k++)
        u[k] = 2 * erand48(seed) - 1;
    OK(hejiim_parabolic_set_solution(heat, 0, NODES, u));
    hejiim_problem_destroy(&problem);
    hejiim_jump_destroy(&jump);
    hejiim_interface_destroy(&shape);
    hejiim_grid_destroy(&grid);
    return heat;
}

static double rms(hejiim_parabolic *heat, double *u)
{
    double sum = 0;
    OK(hejiim_parabolic_get_solution(heat, NODES, u));
    for (int k = 0; k < NODES; k++)
        sum += u[k] * u[k];
    return sqrt(sum / NODES);
}

START_TEST(noise_decays_under_steps_of_every_length)
{
    static double u[NODES];
    unsigned short seed[3] = {1, 2, _i};
    hejiim_parabolic *heat = make_noisy(_i, seed, u);
    for (int length = 0; length < 5; length++) {
        const double before = rms(heat, u);
        for (int step = 0; step < 6; step++)
            OK(hejiim_parabolic_step(heat, 1e-5 * pow(5, length)));
        ck_assert_double_lt(rms(heat, u), before);
    }
    hejiim_parabolic_destroy(&heat);
}
END_TEST

START_TEST(tr_bdf2_damps_what_crank_nicolson_leaves)
{
    static double u[NODES];
    double left[2];
    for (int stepping = 0; stepping < 2; stepping++) {
        unsigned short seed[3] = {4, 5, 6};
        hejiim_parabolic *heat = make_noisy(2, seed, u);
        OK(hejiim_parabolic_set_stepping(heat, stepping));
        OK(hejiim_parabolic_advance(heat, 2, 0.5));
        left[stepping] = rms(heat, u);
        hejiim_parabolic_destroy(&heat);
    }
    ck_assert_double_gt(left[HEJIIM_CRANK_NICOLSON], 0.1);
    ck_assert_double_lt(left[HEJIIM_TR_BDF2], 0.01);
}
END_TEST

static long assemblies(const hejiim_parabolic *heat)
{
    long count;
    OK(hejiim_parabolic_get_work(heat, NULL, NULL, &count));
    return count;
}

START_TEST(the_matrix_is_kept_until_it_changes)
{
    manufactured m;
    double t;
    long steps;
    composite(&m, even_grid(CELLS, CELLS));
    m.media[1].pace = 0;
    hejiim_parabolic *heat = make_parabolic(&m);
    OK(hejiim_parabolic_set_stepping(heat, _i));
    OK(hejiim_parabolic_advance(heat, 0.3, 0.1));
    OK(hejiim_parabolic_advance(heat, 0.4, 0.1));
    OK(hejiim_parabolic_advance(heat, 0.4, 0.1));
    ck_assert_int_eq(assemblies(heat), 1);
    OK(hejiim_parabolic_get_time(heat, &t, &steps));
    ck_assert(t == 0.4 && steps == 4);
    OK(hejiim_parabolic_step(heat, 0.05));
    ck_assert_int_eq(assemblies(heat), 2);
    m.media[3].size = 2; /* under MPI, on one rank only */
    OK(hejiim_parabolic_step(heat, 0.05));
    ck_assert_int_eq(assemblies(heat), 3);
    ck_assert_double_lt(largest_error(&m, NULL, heat), 1e-3);
    hejiim_parabolic_destroy(&heat);
    end(&m);
}
END_TEST

static int solve_by_lu(void *calls, Mat matrix, Vec right_side, Vec solution)
{
    KSP ksp;
    PC pc;
    ++*(int *)calls;
    PetscCall(KSPCreate(PetscObjectComm((PetscObject)matrix), &ksp));
    PetscCall(KSPSetOperators(ksp, matrix, matrix));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCREDUNDANT));
    PetscCall(KSPSolve(ksp, right_side, solution));
    return KSPDestroy(&ksp);
}

START_TEST(a_host_solves_the_elliptic_system)
{
    manufactured m;
    Mat matrix;
    Vec right_side, solution;
    KSP ksp;
    KSPType type;
    const char *reason;
    int calls = 0;
    composite(&m, even_grid(CELLS, CELLS));
    hejiim_elliptic *ours = make_elliptic(&m), *theirs = make_elliptic(&m);
    OK(hejiim_elliptic_solve(ours));
    ck_assert_int_eq(fallbacks_of(ours, NULL), 0);
    OK(hejiim_elliptic_get_stop_reason(ours, &reason));
    ck_assert_str_eq(reason, "CONVERGED_RTOL");
    OK(hejiim_elliptic_get_ksp(ours, &ksp));
    ck_assert_int_eq(KSPGetType(ksp, &type), 0);
    ck_assert_str_eq(type, KSPBCGS);

    OK(hejiim_elliptic_get_system(theirs, &matrix, &right_side, &solution));
    ck_assert_int_eq(solve_by_lu(&calls, matrix, right_side, solution), 0);
    ck_assert_double_lt(largest_error(&m, theirs, NULL), 1e-3);
    CLOSE(largest_error(&m, theirs, NULL), largest_error(&m, ours, NULL), 1e-3);

    ck_assert_int_eq(PetscOptionsSetValue(NULL, "-mine_ksp_type", "preonly"), 0);
    ck_assert_int_eq(PetscOptionsSetValue(NULL, "-mine_pc_type", "redundant"), 0);
    OK(hejiim_elliptic_set_options_prefix(ours, "mine_"));
    OK(hejiim_elliptic_get_ksp(ours, &ksp));
    ck_assert_int_eq(KSPGetType(ksp, &type), 0);
    ck_assert_str_eq(type, KSPPREONLY);
    OK(hejiim_elliptic_solve(ours));
    CLOSE(largest_error(&m, ours, NULL), largest_error(&m, theirs, NULL), 1e-3);
    hejiim_elliptic_destroy(&ours);
    hejiim_elliptic_destroy(&theirs);
    end(&m);
}
END_TEST

START_TEST(a_host_solves_the_parabolic_systems)
{
    manufactured m;
    int calls = 0;
    composite(&m, even_grid(CELLS, CELLS));
    hejiim_parabolic *heat = make_parabolic(&m);
    OK(hejiim_parabolic_set_solver(heat, solve_by_lu, &calls));
    OK(hejiim_parabolic_advance(heat, 0.02, 0.01));
    OK(hejiim_parabolic_set_solver(heat, NULL, NULL));
    OK(hejiim_parabolic_step(heat, 0.01));
    ck_assert_int_eq(calls, 2);
    ck_assert_double_lt(largest_error(&m, NULL, heat), 5e-4);
    hejiim_parabolic_destroy(&heat);
    end(&m);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, all_ranks_together_get_what_each_gets_alone, 0, 2);
    tcase_add_loop_test(tests, multigrid_iterations_barely_grow, 0, 4);
    tcase_add_test(tests, multigrid_converges_beside_a_long_straight_interface);
    tcase_add_loop_test(tests, noise_decays_under_steps_of_every_length, 0, 6);
    tcase_add_test(tests, tr_bdf2_damps_what_crank_nicolson_leaves);
    tcase_add_loop_test(tests, the_matrix_is_kept_until_it_changes, 0, 2);
    tcase_add_test(tests, a_host_solves_the_elliptic_system);
    tcase_add_test(tests, a_host_solves_the_parabolic_systems);
}
