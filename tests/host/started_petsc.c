/* A host that owns MPI and PETSc, with each rank a PETSc world of its own. In this order. */
#include "host.h"

static int errors_seen;

static PetscErrorCode count_error(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *text,
                                  void *context)
{
    (void)comm, (void)line, (void)function, (void)file, (void)text, (void)context;
    errors_seen += type == PETSC_ERROR_INITIAL;
    return code;
}

static void check_hosts_handler_is_on_top(void)
{
    const int before = errors_seen;
    ck_assert_int_ne(PetscError(PETSC_COMM_SELF, 1, "f", "f.c", 1, PETSC_ERROR_INITIAL, "x"), 0);
    ck_assert_int_eq(errors_seen, before + 1);
}

START_TEST(petsc_stays_as_the_host_set_it)
{
    MPI_Init(NULL, NULL);
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    ck_assert_int_eq(PetscInitializeNoArguments(), 0);
    PetscPushErrorHandler(count_error, NULL);
    PetscOptionsSetValue(NULL, "-ksp_type", "meant_for_the_hosts_solver");
    const process_state before = set_process_state();
    char *options_before, *options_after;
    PetscOptionsGetAll(NULL, &options_before);

    small_flow small = create_small_flow(MPI_COMM_NULL, 0.1);
    int ranks;
    OK(hejiim_grid_get_rank(small.grid, NULL, &ranks));
    ck_assert_int_eq(ranks, 1);
    drag_at(&small, 0.05);
    destroy_small_flow(&small);

    check_process_state(&before);
    check_hosts_handler_is_on_top();
    PetscOptionsGetAll(NULL, &options_after);
    ck_assert_str_eq(options_after, options_before);
    ck_assert(PETSC_COMM_WORLD == MPI_COMM_SELF && !PetscFinalizeCalled);
    PetscFree(options_before);
    PetscFree(options_after);
}
END_TEST

START_TEST(a_petsc_error_of_ours_becomes_a_status)
{
    const int before = errors_seen;
    small_flow small = create_small_flow(MPI_COMM_NULL, 0.1);
    PetscOptionsSetValue(NULL, "-spoilt_wall_ksp_type", "misspelt");
    OK(hejiim_flow_set_options_prefix(small.flow, "spoilt_"));
    hejiim_status status;
    MAY_LEAK(status = hejiim_flow_step(small.flow)); /* KSPSetFromOptions loses two strings */
    FAILS(status, HEJIIM_ERROR_RUNTIME, "misspelt");
    run_small_flow(MPI_COMM_NULL, 0.1); /* under another prefix */
    destroy_small_flow(&small);
    ck_assert_int_eq(errors_seen, before);
    check_hosts_handler_is_on_top();
}
END_TEST

START_TEST(handles_do_not_outlive_their_petsc_into_the_next)
{
    small_flow small = create_flow_to_abandon();
    const double drag = drag_at(&small, 0.05);
    hejiim_elliptic *old;
    MAY_LEAK(old = create_poisson());
    MAY_LEAK(solve_poisson(old));
    PetscPopErrorHandler();
    ck_assert_int_eq(PetscFinalize(), 0);
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    ck_assert_int_eq(PetscInitializeNoArguments(), 0);
    PetscPushErrorHandler(count_error, NULL);
    const int before = errors_seen;

    hejiim_elliptic *young = create_poisson();
    solve_poisson(young);
    CLOSE(run_small_flow(MPI_COMM_NULL, 0.1), drag, 1e-12);
    TOO_LATE(hejiim_elliptic_solve(old));
    hejiim_elliptic_destroy(&old);
    check_only_destroy_works(&small);
    solve_poisson(young);
    hejiim_elliptic_destroy(&young);
    ck_assert_int_eq(errors_seen, before);
}
END_TEST

START_TEST(the_host_finalises_petsc_and_destroys_after)
{
    int finalized;
    small_flow small = create_flow_to_abandon();
    PetscPopErrorHandler();
    ck_assert_int_eq(PetscFinalize(), 0);
    check_only_destroy_works(&small);
    MPI_Finalized(&finalized);
    ck_assert(!finalized);
    MPI_Finalize();
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, petsc_stays_as_the_host_set_it);
    tcase_add_test(tests, a_petsc_error_of_ours_becomes_a_status);
    tcase_add_test(tests, handles_do_not_outlive_their_petsc_into_the_next);
    tcase_add_test(tests, the_host_finalises_petsc_and_destroys_after);
}
