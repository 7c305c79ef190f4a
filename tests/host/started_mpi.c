/* A host that owns MPI and knows nothing of PETSc. For three ranks or more, in this order. */
#include "host.h"

static int rank, ranks;
static process_state before;

START_TEST(ranks_outside_a_split_communicator_stay_idle)
{
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    before = set_process_state();

    MPI_Comm workers;
    MPI_Comm_split(MPI_COMM_WORLD, rank > 0 ? 0 : MPI_UNDEFINED, rank, &workers);
    if (workers != MPI_COMM_NULL) {
        small_flow small = create_small_flow(workers, 0.1);
        int count;
        MPI_Comm_free(&workers); /* the grid has its own copy */
        OK(hejiim_grid_get_rank(small.grid, NULL, &count));
        ck_assert_int_eq(count, ranks - 1);
        CLOSE(drag_at(&small, 0.05), run_small_flow(MPI_COMM_SELF, 0.1), 1e-7);
        destroy_small_flow(&small);
    }
    MPI_Barrier(MPI_COMM_WORLD);
    ck_assert_int_eq(PetscInitializeCalled, rank > 0);
}
END_TEST

START_TEST(an_idle_rank_can_join_later)
{
    const double together = run_small_flow(MPI_COMM_NULL, 0.1);
    CLOSE(together, run_small_flow(MPI_COMM_SELF, 0.1), 1e-7);
}
END_TEST

/* The context is the rank that fails, or −1. */
static int no_vorticity(void *context, double t, size_t count, const double *x, const double *y,
                        double *zeta)
{
    (void)t, (void)x, (void)y;
    for (size_t k = 0; k < count; k++)
        zeta[k] = rank == *(int *)context ? NAN : 0;
    return 0;
}

static int stream(void *context, double t, size_t count, const double *x, const double *y,
                  double *u, double *v)
{
    (void)t, (void)x, (void)y;
    for (size_t k = 0; k < count; k++)
        u[k] = 1, v[k] = 0;
    return rank == *(int *)context ? 7 : 0;
}

START_TEST(an_error_on_one_rank_reaches_all)
{
    small_flow small = create_small_flow(MPI_COMM_NULL, 0.1);
    int failing = ranks - 1;
    OK(hejiim_flow_set_initial_vorticity(small.flow, no_vorticity, &failing));
    OK(hejiim_flow_set_side_profile(small.flow, HEJIIM_LEFT, stream, &failing));
    FAILS(hejiim_flow_start(small.flow), HEJIIM_ERROR_CALLBACK, "callback");

    failing = -1;
    drag_at(&small, 0.02);
    failing = 0;
    FAILS(hejiim_flow_step(small.flow), HEJIIM_ERROR_CALLBACK, "returned 7");

    failing = -1;
    const double drag = drag_at(&small, 0.05);
    CLOSE(drag, run_small_flow(MPI_COMM_NULL, 0.1), 1e-7);
    destroy_small_flow(&small);
}
END_TEST

static const char *const options[] = {"-elliptic_sub_pc_type", "-elliptic_ksp_type",
                                      "-elliptic_pc_type"};

START_TEST(a_bad_option_on_one_rank_reaches_all)
{
    hejiim_elliptic *elliptic = create_poisson();
    OK(hejiim_elliptic_set_preconditioner(elliptic, HEJIIM_PRECONDITIONER_ILU));
    if (rank == 1)
        PetscOptionsSetValue(NULL, options[_i], "nosuch");
    hejiim_status status;
    MAY_LEAK(status = hejiim_elliptic_solve(elliptic)); /* PETSc loses some strings */
    PetscOptionsClearValue(NULL, options[_i]);
    FAILS(status, HEJIIM_ERROR_RUNTIME, "nosuch");
    hejiim_elliptic_destroy(&elliptic);

    elliptic = create_poisson();
    solve_poisson(elliptic);
    hejiim_elliptic_destroy(&elliptic);
}
END_TEST

START_TEST(the_host_finalises_mpi_and_destroys_after)
{
    int finalized;
    MPI_Errhandler handler;
    small_flow small = create_flow_to_abandon();
    MPI_Comm_get_errhandler(MPI_COMM_WORLD, &handler);
    ck_assert(handler == MPI_ERRORS_ARE_FATAL);
    MPI_Finalized(&finalized);
    ck_assert(!finalized);
    check_process_state(&before);

    MPI_Finalize();
    ck_assert(PetscFinalizeCalled);
    check_process_state(&before);
    check_only_destroy_works(&small);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, ranks_outside_a_split_communicator_stay_idle);
    tcase_add_test(tests, an_idle_rank_can_join_later);
    tcase_add_test(tests, an_error_on_one_rank_reaches_all);
    tcase_add_loop_test(tests, a_bad_option_on_one_rank_reaches_all, 0,
                        sizeof options / sizeof *options);
    tcase_add_test(tests, the_host_finalises_mpi_and_destroys_after);
}
