/* The linear solver that every part of the library shares, on systems made to defeat it. */
#include "../host/host.h"

#include "solve/ksp.h"

enum { N = 300 };

/* A system on all ranks whose answer is known. */
typedef struct {
    Mat matrix;
    Vec exact, rhs, solution;
    KSP ksp;
    long iterations;
} linear_system;

#define PETSC(call) ck_assert_int_eq(call, 0)

/* Row k has the weights at columns k − 1, k and k + 1, which wrap round. */
static linear_system ring(double before, double own, double after)
{
    linear_system s = {0};
    MPI_Comm comm = MPI_COMM_NULL;
    PetscInt first, end;
    OK(hj_runtime_start(&comm));
    PETSC(MatCreateAIJ(comm, PETSC_DECIDE, PETSC_DECIDE, N, N, 3, NULL, 2, NULL, &s.matrix));
    PETSC(MatCreateVecs(s.matrix, &s.solution, &s.rhs));
    PETSC(VecDuplicate(s.solution, &s.exact));
    PETSC(MatGetOwnershipRange(s.matrix, &first, &end));
    for (PetscInt k = first; k < end; k++) {
        const PetscInt columns[3] = {(k + N - 1) % N, k, (k + 1) % N};
        PETSC(MatSetValues(s.matrix, 1, &k, 3, columns, (double[]){before, own, after},
                           INSERT_VALUES));
        PETSC(VecSetValue(s.exact, k, cos(k * k), INSERT_VALUES));
    }
    PETSC(MatAssemblyBegin(s.matrix, MAT_FINAL_ASSEMBLY));
    PETSC(MatAssemblyEnd(s.matrix, MAT_FINAL_ASSEMBLY));
    PETSC(VecAssemblyBegin(s.exact));
    PETSC(VecAssemblyEnd(s.exact));
    PETSC(MatMult(s.matrix, s.exact, s.rhs));
    OK(hj_ksp_create(comm, "ring_", "", 1e-12, &s.ksp));
    PETSC(KSPSetOperators(s.ksp, s.matrix, s.matrix));
    PETSC(KSPSetInitialGuessNonzero(s.ksp, PETSC_TRUE));
    PETSC(KSPSetFromOptions(s.ksp));
    return s;
}

static hejiim_status solve(linear_system *s)
{
    return hj_ksp_solve(s->ksp, "the ring", s->rhs, s->solution, &s->iterations);
}

static void expect_solved(linear_system *s, long fallbacks)
{
    Vec error;
    double total, size;
    OK(solve(s));
    ck_assert_int_eq(hj_ksp_fallbacks(s->ksp), fallbacks);
    ck_assert_int_gt(hj_ksp_reason(s->ksp), 0);
    PETSC(VecDuplicate(s->exact, &error));
    PETSC(VecWAXPY(error, -1, s->exact, s->solution));
    PETSC(VecNorm(error, NORM_1, &total));
    PETSC(VecNorm(s->exact, NORM_1, &size));
    PETSC(VecDestroy(&error));
    ck_assert_double_le(total, 1e-9 * size);
}

static void release(linear_system *s)
{
    PETSC(KSPDestroy(&s->ksp) || MatDestroy(&s->matrix));
    PETSC(VecDestroy(&s->exact) || VecDestroy(&s->rhs) || VecDestroy(&s->solution));
}

static PC preconditioner(const linear_system *s, PCType type)
{
    PC pc;
    PETSC(KSPGetPC(s->ksp, &pc));
    PETSC(PCSetType(pc, type));
    return pc;
}

/* Each answer is the next one's guess. The preconditioner is on the left, then on the right. */
START_TEST(no_size_of_the_guess_or_of_the_right_side_does_harm)
{
    const double factors[] = {1, 1e-8, 1e-60, 1e-220, 1e288, 1e200, 0};
    linear_system s = ring(-1, 2.5, -1.2);
    PETSC(KSPSetPCSide(s.ksp, _i ? PC_RIGHT : PC_LEFT));
    PETSC(VecShift(s.solution, NAN));
    for (size_t k = 0; k < sizeof factors / sizeof *factors; k++) {
        PETSC(VecScale(s.exact, factors[k]) || VecScale(s.rhs, factors[k]));
        expect_solved(&s, 0);
    }
    release(&s);
}
END_TEST

START_TEST(a_good_guess_is_kept)
{
    linear_system s = ring(-1, 2.5, -1.2);
    PETSC(VecCopy(s.exact, s.solution));
    expect_solved(&s, 0);
    ck_assert_int_eq(s.iterations, 0);
    release(&s);
}
END_TEST

START_TEST(the_size_of_the_matrix_does_not_matter)
{
    const double unit = _i ? 1e30 : 1e-30;
    linear_system s = ring(-unit, 2.5 * unit, -1.2 * unit);
    expect_solved(&s, 0);
    release(&s);
}
END_TEST

/*
 * The eigenvalues circle zero, so no Krylov method gains anything in under N iterations. Factors
 * are kept for the next solve, but a shell has none.
 */
START_TEST(a_solve_that_stalls_falls_back)
{
    linear_system s = ring(0, 0.1, 1);
    preconditioner(&s, PCNONE);
    if (_i) {
        Mat shell;
        PETSC(MatCreateComposite(PETSC_COMM_WORLD, 1, &s.matrix, &shell));
        PETSC(KSPSetOperators(s.ksp, shell, shell));
        PETSC(MatDestroy(&shell));
    }
    expect_solved(&s, 1);
    ck_assert_int_lt(s.iterations, 2 * N);
    s.iterations = 0;
    PETSC(VecSet(s.solution, 0));
    expect_solved(&s, 2);
    ck_assert(_i ? s.iterations >= N : s.iterations < 10);
    release(&s);
}
END_TEST

/* Hides the residual of each rank's first row. */
static PetscErrorCode blind(PC pc, Vec in, Vec out)
{
    double *values;
    (void)pc;
    PetscCall(VecCopy(in, out));
    PetscCall(VecGetArray(out, &values));
    values[0] = 0;
    return VecRestoreArray(out, &values);
}

START_TEST(a_false_claim_of_convergence_is_found_out)
{
    linear_system s = ring(-1, 2.5, -1.2);
    KSPConvergedReason claim;
    PETSC(PCShellSetApply(preconditioner(&s, PCSHELL), blind));
    expect_solved(&s, 1);
    PETSC(KSPGetConvergedReason(s.ksp, &claim));
    ck_assert_int_gt(claim, 0);
    release(&s);
}
END_TEST

START_TEST(only_the_users_limit_on_iterations_is_an_error)
{
    linear_system s = ring(-1, 2.5, -1.2);
    PETSC(KSPSetTolerances(s.ksp, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 1));
    hj_ksp_honour_limit(s.ksp, true);
    FAILS(solve(&s), HEJIIM_ERROR_SOLVER, "raise the limit");
    hj_ksp_honour_limit(s.ksp, false);
    PETSC(VecSet(s.solution, 0));
    expect_solved(&s, 1);
    release(&s);
}
END_TEST

START_TEST(a_singular_or_infinite_system_is_refused)
{
    linear_system s = ring(-1, 2, -1);
    PETSC(VecShift(s.rhs, _i ? INFINITY : 1e-3));
    FAILS(solve(&s), HEJIIM_ERROR_SOLVER, _i ? "not finite" : "singular");
    ck_assert_int_eq(hj_ksp_fallbacks(s.ksp), 0);
    release(&s);
}
END_TEST

/* Only the last rank is given the option, and only it fails in PETSc. */
START_TEST(a_failure_to_set_up_on_one_rank_is_returned_on_all)
{
    linear_system s = ring(-1, 2.5, -1.2);
    int rank, ranks;
    MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
    MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
    preconditioner(&s, PCBJACOBI);
    if (rank == ranks - 1)
        PETSC(PetscOptionsSetValue(NULL, "-ring_sub_pc_type", "misspelt"));
    PETSC(KSPSetFromOptions(s.ksp));
    hejiim_status status;
    MAY_LEAK(status = solve(&s)); /* PETSc loses what it was reading */
    PETSC(PetscOptionsClearValue(NULL, "-ring_sub_pc_type"));
    FAILS(status, HEJIIM_ERROR_RUNTIME, "misspelt");
    release(&s);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, no_size_of_the_guess_or_of_the_right_side_does_harm, 0, 2);
    tcase_add_test(tests, a_good_guess_is_kept);
    tcase_add_loop_test(tests, the_size_of_the_matrix_does_not_matter, 0, 2);
    tcase_add_loop_test(tests, a_solve_that_stalls_falls_back, 0, 2);
    tcase_add_test(tests, a_false_claim_of_convergence_is_found_out);
    tcase_add_test(tests, only_the_users_limit_on_iterations_is_an_error);
    tcase_add_loop_test(tests, a_singular_or_infinite_system_is_refused, 0, 2);
    tcase_add_test(tests, a_failure_to_set_up_on_one_rank_is_returned_on_all);
}
