/* PETSc fails on one rank, and every rank gets the status. lone_end.c has the other outcome. */
#include "lone_failure.h"

#include "support.h"

#include <petscvec.h>

static hejiim_grid *grid;

static void create_grid(void)
{
    const double box[4] = {0, 1, 0, 1};
    OK(hejiim_grid_create_uniform(box, 32, 32, &grid));
    OK(hj_grid_distribute(grid));
}

/* The ranks must still be in step: none has an agreement more or fewer behind it. */
static void destroy_grid(void)
{
    OK(hj_agree(grid->comm, HEJIIM_OK));
    FAILS(hj_agree(grid->comm, grid->rank ? HEJIIM_OK : HJ_FAIL(HEJIIM_ERROR_FILE, "afterwards")),
          HEJIIM_ERROR_FILE, "afterwards");
    hejiim_grid_destroy(&grid);
}

static hejiim_status fail_and_agree(void)
{
    return hj_agree(grid->comm, HJ_PETSC_STATUS(fail_on_last_rank(grid)));
}

static hejiim_status fail_before_an_agreement(void)
{
    HJ_PETSC(fail_on_last_rank(grid));
    return hj_agree(grid->comm, HEJIIM_OK);
}

static hejiim_status fail_within_two_agreements(void)
{
    return hj_agree(grid->comm, fail_and_agree());
}

static PetscErrorCode callback_of_petsc(void)
{
    return fail_before_an_agreement() == HEJIIM_OK ? 0 : PETSC_ERR_MEM;
}

static hejiim_status fail_within_a_callback(void)
{
    return HJ_PETSC_STATUS(callback_of_petsc());
}

static hejiim_status (*const failures[])(void) = {
    fail_and_agree, fail_before_an_agreement, fail_within_two_agreements, fail_within_a_callback};

START_TEST(a_lone_failure_reaches_the_ranks_that_come_to_agree)
{
    for (int again = 0; again < 2; again++) {
        OK(hj_grid_begin_call(grid));
        FAILS(failures[_i](), HEJIIM_ERROR_MEMORY, "fail_on_last_rank: a lone failure");
    }
}
END_TEST

START_TEST(the_communicator_of_a_petsc_object_serves_as_the_grids)
{
    Vec vec;
    ck_assert_int_eq(VecCreate(grid->comm, &vec), 0);
    FAILS(hj_agree(PetscObjectComm((PetscObject)vec), HJ_PETSC_STATUS(fail_on_last_rank(grid))),
          HEJIIM_ERROR_MEMORY, "a lone failure");
    VecDestroy(&vec);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, create_grid, destroy_grid);
    tcase_add_loop_test(tests, a_lone_failure_reaches_the_ranks_that_come_to_agree, 0,
                        sizeof failures / sizeof *failures);
    tcase_add_test(tests, the_communicator_of_a_petsc_object_serves_as_the_grids);
}
