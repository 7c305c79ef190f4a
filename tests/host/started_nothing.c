/* A host that knows nothing of MPI or PETSc. */
#include "host.h"

#include <pthread.h>
#include <stdlib.h>

START_TEST(grids_and_shapes_need_no_mpi)
{
    const double box[4] = {0, 1, 0, 1};
    hejiim_grid *grid;
    hejiim_interface *circle;
    int initialized;
    OK(hejiim_grid_create_uniform(box, 8, 8, &grid));
    OK(hejiim_interface_create_circle(0, 0, 1, &circle));
    hejiim_grid_destroy(&grid);
    hejiim_interface_destroy(&circle);
    MPI_Initialized(&initialized);
    ck_assert(!initialized);
}
END_TEST

/*
 * These two run on either side of the library's own exit handler. Check has ended by then, and has
 * put back the signal handlers that it found, so they install one of their own.
 */
static void handle_termination(void)
{
    const struct sigaction action = {.sa_handler = hosts_handler};
    sigaction(SIGTERM, &action, NULL);
}

static void require_finalized(void)
{
    int finalized;
    struct sigaction action;
    MPI_Finalized(&finalized);
    sigaction(SIGTERM, NULL, &action);
    if (!finalized || !PetscFinalizeCalled || action.sa_handler != hosts_handler)
        _Exit(EXIT_FAILURE);
}

START_TEST(the_runtime_starts_unseen_and_ends_at_exit)
{
    const process_state before = set_process_state();
    atexit(require_finalized);
    setenv("PATH", "/nonexistent", 1); /* a serial run needs no ssh, and no other program */
    unsetenv("OMPI_MCA_ess_singleton_isolated");
    run_small_flow(MPI_COMM_NULL, 0.1);
    atexit(handle_termination);
    check_process_state(&before);
    ck_assert_ptr_null(getenv("OMPI_MCA_ess_singleton_isolated"));
}
END_TEST

static void *find_drag(void *drag)
{
    *(double *)drag = run_small_flow(MPI_COMM_NULL, 0.1);
    return NULL;
}

START_TEST(another_thread_may_take_its_turn)
{
    int level;
    MPI_Query_thread(&level);
    ck_assert_int_ge(level, MPI_THREAD_SERIALIZED);
    pthread_t thread;
    double drag = 0;
    ck_assert_int_eq(pthread_create(&thread, NULL, find_drag, &drag), 0);
    ck_assert_int_eq(pthread_join(thread, NULL), 0);
    CLOSE(drag, run_small_flow(MPI_COMM_NULL, 0.1), 1e-12);
}
END_TEST

START_TEST(two_simulations_at_once_do_not_meet)
{
    small_flow thick = create_small_flow(MPI_COMM_NULL, 0.2);
    small_flow thin = create_small_flow(MPI_COMM_NULL, 0.05);
    for (int step = 1; step < 5; step++)
        ck_assert_double_gt(drag_at(&thick, 0.01 * step), drag_at(&thin, 0.01 * step));
    CLOSE(drag_at(&thick, 0.05), run_small_flow(MPI_COMM_NULL, 0.2), 1e-9);
    destroy_small_flow(&thick);
    CLOSE(drag_at(&thin, 0.05), run_small_flow(MPI_COMM_NULL, 0.05), 1e-9);
    destroy_small_flow(&thin);
}
END_TEST

/* Open MPI hands out the lowest free number, so it rises with each communicator not freed. */
static int next_communicator(void)
{
    MPI_Comm probe;
    MPI_Comm_dup(MPI_COMM_SELF, &probe);
    const int number = MPI_Comm_c2f(probe);
    MPI_Comm_free(&probe);
    return number;
}

START_TEST(two_hundred_cycles_leave_nothing_behind)
{
    const int communicator = next_communicator();
    double first = 0;
    for (int cycle = 0; cycle < 200; cycle++) {
        small_flow small = create_small_flow(MPI_COMM_NULL, 0.1);
        const double drag = drag_at(&small, 0.01);
        first = cycle ? first : drag;
        CLOSE(drag, first, 1e-12);
        destroy_small_flow(&small);
    }
    ck_assert_int_eq(next_communicator(), communicator);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, grids_and_shapes_need_no_mpi);
    tcase_add_test(tests, the_runtime_starts_unseen_and_ends_at_exit);
    tcase_add_test(tests, another_thread_may_take_its_turn);
    tcase_add_test(tests, two_simulations_at_once_do_not_meet);
    tcase_add_test(tests, two_hundred_cycles_leave_nothing_behind);
}
