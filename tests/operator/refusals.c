/* Bad arguments, callbacks, shapes and problems: each gets a status and a message, on every rank.
 */
#include "manufactured.h"

#include <hejiim/petsc.h>

#define BAD(call, words) FAILS(call, HEJIIM_ERROR_ARGUMENT, words)

enum { CELLS = 24, NODES = (CELLS + 1) * (CELLS + 1) };
static const double unusable[] = {NAN, INFINITY, -INFINITY, 1e300}, zero = 0;
static double u[NODES];
static int regions[NODES];

START_TEST(providers_refuse_bad_arguments)
{
    hejiim_jump *jump = NULL;
    BAD(hejiim_jump_create_given(0, 0, given_jumps_fn, NULL, &jump), "order");
    BAD(hejiim_jump_create_given(6, 0, given_jumps_fn, NULL, &jump), "order");
    BAD(hejiim_jump_create_given(3, 2, given_jumps_fn, NULL, &jump), "axes");
    BAD(hejiim_jump_create_given(3, 0, NULL, NULL, &jump), "jumps is null");
    BAD(hejiim_jump_create_given(3, 0, given_jumps_fn, NULL, NULL), "jump is null");
    BAD(hejiim_jump_create_physical(NULL, NULL, NULL, NULL), "jump is null");
    BAD(hejiim_jump_create_solid(HEJIIM_ROBIN, 1, NULL, NULL, NULL), "jump is null");
    BAD(hejiim_jump_create_solid(-1, 0, NULL, NULL, &jump), "condition");
    BAD(hejiim_jump_create_solid(HEJIIM_ROBIN, -1, NULL, NULL, &jump), "alpha");
    BAD(hejiim_jump_create_solid(HEJIIM_NEUMANN, 1, NULL, NULL, &jump), "only a Robin");
    for (int k = 0; k < 4; k++)
        BAD(hejiim_jump_create_solid(HEJIIM_ROBIN, unusable[k], NULL, NULL, &jump), "alpha");
    ck_assert_ptr_null(jump);
    hejiim_jump_destroy(&jump);
    hejiim_jump_destroy(NULL);
}
END_TEST

START_TEST(problems_refuse_bad_arguments)
{
    manufactured m;
    begin(&m, even_grid(CELLS, CELLS));
    hejiim_problem *p = m.problem;
    hejiim_interface *shape = disc(0, 0, 0.5), *astray = disc(0.7, 0, 0.5);
    hejiim_jump *jump;
    OK(hejiim_jump_create_physical(NULL, NULL, NULL, &jump));
    BAD(hejiim_problem_create(NULL, &p), "grid is null");
    BAD(hejiim_problem_create(m.grid, NULL), "problem is null");
    BAD(hejiim_problem_add_interface(NULL, shape, jump, NULL), "problem is null");
    BAD(hejiim_problem_add_interface(p, NULL, jump, NULL), "shape is null");
    BAD(hejiim_problem_add_interface(p, shape, NULL, NULL), "jump is null");
    FAILS(hejiim_problem_add_interface(p, astray, jump, NULL), HEJIIM_ERROR_GEOMETRY,
          "leaves the box: it reaches x = 1.213");
    BAD(hejiim_problem_set_constant(NULL, 0, HEJIIM_TERM_BETA, 1), "problem is null");
    BAD(hejiim_problem_set_constant(p, 1, HEJIIM_TERM_BETA, 1), "region is 1");
    BAD(hejiim_problem_set_constant(p, -2, HEJIIM_TERM_BETA, 1), "region is -2");
    BAD(hejiim_problem_set_constant(p, 0, 7, 1), "term is 7");
    BAD(hejiim_problem_set_constant(p, 0, HEJIIM_TERM_BETA, 0), "beta is 0");
    BAD(hejiim_problem_set_constant(p, 0, HEJIIM_TERM_LAMBDA, -1), "lambda is -1");
    BAD(hejiim_problem_set_function(NULL, 0, 0, beta_fn, NULL), "problem is null");
    BAD(hejiim_problem_set_function(p, 0, 0, NULL, NULL), "function is null");
    BAD(hejiim_problem_set_function(p, 0, -1, beta_fn, NULL), "term is -1");
    BAD(hejiim_problem_set_side(NULL, 0, 0, 0, NULL, NULL), "problem is null");
    BAD(hejiim_problem_set_side(p, 4, 0, 0, NULL, NULL), "side is 4");
    BAD(hejiim_problem_set_side(p, 0, 3, 0, NULL, NULL), "condition is 3");
    for (int k = 0; k < 4; k++) {
        BAD(hejiim_problem_set_constant(p, 0, HEJIIM_TERM_KAPPA, unusable[k]), "value");
        BAD(hejiim_problem_set_side(p, 0, HEJIIM_ROBIN, unusable[k], NULL, NULL), "alpha");
    }
    hejiim_problem_destroy(NULL);
    hejiim_jump_destroy(&jump);
    hejiim_interface_destroy(&shape);
    hejiim_interface_destroy(&astray);
    end(&m);
}
END_TEST

/* The calls that the two solvers share, on a handle s that has a solution with a solid in it. */
#define CHECK_SHARED_CALLS(kind, s)                                                                \
    do {                                                                                           \
        long count;                                                                                \
        const char *reason;                                                                        \
        const double far = 1.5, edge = 0.95;                                                       \
        KSP ksp;                                                                                   \
        BAD(kind##_set_preconditioner(NULL, 0), "is null");                                        \
        BAD(kind##_set_preconditioner(s, HEJIIM_PRECONDITIONER_SEPARABLE), "preconditioner");      \
        BAD(kind##_set_tolerance(NULL, 0.1, 1), "is null");                                        \
        BAD(kind##_set_tolerance(s, NAN, 1), "tolerance");                                         \
        BAD(kind##_set_tolerance(s, 0, 1), "tolerance");                                           \
        BAD(kind##_set_tolerance(s, 1, 1), "tolerance");                                           \
        BAD(kind##_set_tolerance(s, 0.1, -1), "most_iterations");                                  \
        BAD(kind##_set_options_prefix(NULL, "a_"), "is null");                                     \
        BAD(kind##_set_options_prefix(s, NULL), "prefix");                                         \
        BAD(kind##_set_options_prefix(s, "-a"), "prefix");                                         \
        BAD(kind##_get_work(NULL, NULL, NULL, NULL), "is null");                                   \
        BAD(kind##_get_fallbacks(NULL, &count), "is null");                                        \
        BAD(kind##_get_fallbacks(s, NULL), "count is null");                                       \
        BAD(kind##_get_cell_peclet(NULL, u), "is null");                                           \
        BAD(kind##_get_cell_peclet(s, NULL), "peclet is null");                                    \
        BAD(kind##_get_stop_reason(NULL, &reason), "is null");                                     \
        BAD(kind##_get_stop_reason(s, NULL), "reason is null");                                    \
        BAD(kind##_get_ksp(NULL, &ksp), "is null");                                                \
        BAD(kind##_get_ksp(s, NULL), "ksp is null");                                               \
        BAD(kind##_get_solution(NULL, NODES, u), "is null");                                       \
        BAD(kind##_get_solution(s, NODES, NULL), "is null");                                       \
        BAD(kind##_get_solution(s, NODES - 1, u), "count");                                        \
        BAD(kind##_get_local_solution(NULL, NODES, u), "is null");                                 \
        BAD(kind##_get_local_solution(s, NODES, NULL), "is null");                                 \
        BAD(kind##_get_local_solution(s, 1, u), "count");                                          \
        BAD(kind##_get_regions(NULL, NODES, regions), "is null");                                  \
        BAD(kind##_get_regions(s, NODES, NULL), "is null");                                        \
        BAD(kind##_get_regions(s, SIZE_MAX, regions), "count");                                    \
        BAD(kind##_evaluate(NULL, 0, 1, &edge, &edge, u, NULL, NULL), "is null");                  \
        BAD(kind##_evaluate(s, 2, 1, &edge, &edge, u, NULL, NULL), "region is 2");                 \
        BAD(kind##_evaluate(s, 0, SIZE_MAX, &edge, &edge, u, NULL, NULL), "count");                \
        BAD(kind##_evaluate(s, 0, 1, NULL, &edge, u, NULL, NULL), "is null");                      \
        BAD(kind##_evaluate(s, 0, 1, &edge, unusable, u, NULL, NULL), "not finite");               \
        BAD(kind##_evaluate(s, 0, 1, &zero, &zero, u, NULL, NULL), "from region 0");               \
        FAILS(kind##_evaluate(s, 0, 1, &far, &edge, u, NULL, NULL), HEJIIM_ERROR_OUTSIDE, "1.5");  \
        FAILS(kind##_evaluate(s, HEJIIM_ANY_REGION, 1, &zero, &zero, u, NULL, NULL),               \
              HEJIIM_ERROR_IN_BODY, "solid");                                                      \
        OK(kind##_evaluate(s, 0, 0, NULL, NULL, NULL, NULL, NULL));                                \
        kind##_destroy(NULL);                                                                      \
    } while (0)

static void around_a_solid(manufactured *m)
{
    begin(m, even_grid(CELLS, CELLS));
    add_solid(m, disc(0, 0, 0.4), 0, HEJIIM_NEUMANN);
}

START_TEST(the_elliptic_solver_refuses_bad_arguments)
{
    manufactured m;
    around_a_solid(&m);
    hejiim_elliptic *s = make_elliptic(&m);
    BAD(hejiim_elliptic_create(NULL, &s), "problem is null");
    BAD(hejiim_elliptic_create(m.problem, NULL), "elliptic is null");
    BAD(hejiim_elliptic_solve(NULL), "is null");
    BAD(hejiim_elliptic_get_system(NULL, NULL, NULL, NULL), "is null");
    FAILS(hejiim_elliptic_get_solution(s, NODES, u), HEJIIM_ERROR_STATE, "no solution yet");
    FAILS(hejiim_elliptic_get_local_solution(s, NODES, u), HEJIIM_ERROR_STATE, "no solution yet");
    FAILS(hejiim_elliptic_evaluate(s, 0, 1, &zero, &zero, u, u, u), HEJIIM_ERROR_STATE, "yet");
    OK(hejiim_elliptic_solve(s));
    CHECK_SHARED_CALLS(hejiim_elliptic, s);
    ck_assert_double_lt(largest_error(&m, s, NULL), 1e-3);
    end(&m);
    hejiim_elliptic_destroy(&s);
}
END_TEST

START_TEST(the_parabolic_solver_refuses_bad_arguments)
{
    manufactured m;
    around_a_solid(&m);
    hejiim_parabolic *s = make_parabolic(&m);
    OK(hejiim_parabolic_step(s, 0.1));
    BAD(hejiim_parabolic_create(NULL, 0, &s), "problem is null");
    BAD(hejiim_parabolic_create(m.problem, 0, NULL), "parabolic is null");
    BAD(hejiim_parabolic_set_stepping(NULL, 0), "is null");
    BAD(hejiim_parabolic_set_stepping(s, 2), "stepping is 2");
    BAD(hejiim_parabolic_set_solver(NULL, NULL, NULL), "is null");
    BAD(hejiim_parabolic_set_solution(NULL, 0, NODES, u), "is null");
    BAD(hejiim_parabolic_set_solution(s, 0, NODES, NULL), "is null");
    BAD(hejiim_parabolic_set_solution(s, 0, 0, u), "count");
    BAD(hejiim_parabolic_get_time(NULL, NULL, NULL), "is null");
    BAD(hejiim_parabolic_step(NULL, 1), "is null");
    BAD(hejiim_parabolic_step(s, -1), "dt");
    BAD(hejiim_parabolic_step(s, 1e-20), "cannot be taken");
    BAD(hejiim_parabolic_advance(NULL, 1, 1), "is null");
    BAD(hejiim_parabolic_advance(s, 0, 1), "before the present");
    BAD(hejiim_parabolic_advance(s, 1, 0), "dt");
    BAD(hejiim_parabolic_advance(s, 1e20, 1), "steps");
    for (int k = 0; k < 4; k++) {
        BAD(hejiim_parabolic_create(m.problem, unusable[k], &s), "t is");
        BAD(hejiim_parabolic_step(s, unusable[k]), "dt is");
        BAD(hejiim_parabolic_advance(s, unusable[k], 1), "t is");
        BAD(hejiim_parabolic_advance(s, 1, unusable[k]), "dt is");
        BAD(hejiim_parabolic_set_solution(s, unusable[k], NODES, u), "t is");
        u[NODES - 1] = unusable[k];
        BAD(hejiim_parabolic_set_solution(s, 0, NODES, u), "at (1, 1)");
    }
    CHECK_SHARED_CALLS(hejiim_parabolic, s);
    OK(hejiim_parabolic_step(s, 0.1));
    ck_assert_double_lt(largest_error(&m, NULL, s), 1e-3);
    end(&m);
    hejiim_parabolic_destroy(&s);
}
END_TEST

/* 1, except in the top right corner after t = 0.15, where it is what the context holds. */
SCALAR_FN(spoilt_fn, x[k] > 0.99 && y[k] > 0.99 && t > 0.15 ? *(double *)context : 1)
CURVE_FN(spoilt_curve_fn, x[k] > 0.3 ? NAN : 0)

START_TEST(a_bad_coefficient_is_named_with_its_place_and_loses_nothing)
{
    const hejiim_term terms[] = {HEJIIM_TERM_BETA, HEJIIM_TERM_LAMBDA, HEJIIM_TERM_SOURCE};
    const char *words[] = {"beta is -2 at (1, 1)", "lambda is 0 at (1, 1)", "nan at (1, 1)"};
    const double values[] = {-2, 0, NAN};
    static double after[2][NODES];
    for (int spoilt = 0; spoilt < 2; spoilt++) {
        manufactured m;
        hejiim_parabolic *s;
        double value = spoilt ? values[_i] : 1;
        around_a_solid(&m);
        OK(hejiim_problem_set_function(m.problem, 0, terms[_i], spoilt_fn, &value));
        OK(hejiim_parabolic_create(m.problem, 0, &s));
        OK(hejiim_parabolic_set_stepping(s, HEJIIM_TR_BDF2));
        if (spoilt)
            FAILS(hejiim_parabolic_advance(s, 0.3, 0.1), HEJIIM_ERROR_CALLBACK, words[_i]);
        value = 1;
        OK(hejiim_parabolic_advance(s, 0.3, 0.1));
        OK(hejiim_parabolic_get_solution(s, NODES, after[spoilt]));
        hejiim_parabolic_destroy(&s);
        end(&m);
    }
    for (int k = 0; k < NODES; k++)
        ck_assert_double_eq_tol(after[0][k], after[1][k], 1e-9);
}
END_TEST

static void refuse_to_solve(manufactured *m, hejiim_status status, const char *words)
{
    hejiim_elliptic *s = make_elliptic(m);
    FAILS(hejiim_elliptic_solve(s), status, words);
    FAILS(hejiim_elliptic_get_solution(s, NODES, u), HEJIIM_ERROR_STATE, "no solution yet");
    hejiim_elliptic_destroy(&s);
    end(m);
}

START_TEST(nan_on_a_curve_is_named)
{
    const char *words[] = {"the jump of the flux gave nan at (", "a solid's wall gave nan at (",
                           "the right side gave nan at (1, -1)"};
    manufactured m;
    hejiim_jump *jump;
    begin(&m, even_grid(CELLS, CELLS));
    OK(_i == 1 ? hejiim_jump_create_solid(HEJIIM_DIRICHLET, 0, spoilt_curve_fn, NULL, &jump)
               : hejiim_jump_create_physical(NULL, _i ? NULL : spoilt_curve_fn, NULL, &jump));
    add(&m, disc(0, 0, 0.5), jump);
    OK(hejiim_problem_set_side(m.problem, HEJIIM_RIGHT, 0, 0, _i == 2 ? spoilt_curve_fn : 0, NULL));
    refuse_to_solve(&m, HEJIIM_ERROR_CALLBACK, words[_i]);
}
END_TEST

START_TEST(a_singular_problem_is_named)
{
    manufactured m;
    around_a_solid(&m);
    for (int side = 0; side < 4; side++)
        set_side(&m, side, HEJIIM_NEUMANN);
    refuse_to_solve(&m, HEJIIM_ERROR_SOLVER, "singular");
    begin(&m, even_grid(CELLS, CELLS));
    add_solid(&m, vessel(), 0, HEJIIM_NEUMANN);
    refuse_to_solve(&m, HEJIIM_ERROR_SOLVER, "singular");
}
END_TEST

static int give_up(void *context, Mat matrix, Vec right_side, Vec solution)
{
    (void)matrix, (void)right_side;
    return context ? VecShift(solution, INFINITY) : 7;
}

START_TEST(a_solve_that_fails_says_why_and_keeps_the_state)
{
    manufactured m;
    const char *reason;
    around_a_solid(&m);
    hejiim_parabolic *s = make_parabolic(&m);
    OK(hejiim_parabolic_set_tolerance(s, 1e-12, 1));
    FAILS(hejiim_parabolic_step(s, 1), HEJIIM_ERROR_SOLVER, "DIVERGED_ITS");
    OK(hejiim_parabolic_get_stop_reason(s, &reason));
    ck_assert_str_eq(reason, "DIVERGED_ITS");
    OK(hejiim_parabolic_set_solver(s, give_up, NULL));
    FAILS(hejiim_parabolic_step(s, 1), HEJIIM_ERROR_CALLBACK, "returned 7");
    OK(hejiim_parabolic_set_solver(s, give_up, &m));
    FAILS(hejiim_parabolic_step(s, 1), HEJIIM_ERROR_SOLVER, "NaN");
    ck_assert_double_lt(largest_error(&m, NULL, s), 1e-14);
    hejiim_parabolic_destroy(&s);
    end(&m);
}
END_TEST

/* Lays a shape or two that the grid cannot hold, and returns words from the message. */
static const char *lay_unresolved(manufactured *m, int variant)
{
    hejiim_interface *needle;
    begin(m, even_grid(CELLS, variant == 7 ? 4 * CELLS : CELLS));
    switch (variant) {
    case 0:
        add_physical(m, disc(0.03, 0.06, 0.02), 0);
        return "smaller than a cell";
    case 1:
        OK(hejiim_interface_create_ellipse(0, 0.04, 0.5, 0.01, 0, &needle));
        add_solid(m, needle, 0, HEJIIM_DIRICHLET);
        return "thinner than a cell at (";
    case 2:
        add_physical(m, disc(0, 0, 0.11), 0);
        return "region 1 is too narrow";
    case 3:
        add_physical(m, disc(-0.2, 0, 0.4), 0);
        add_physical(m, disc(0.2, 0, 0.4), 0);
        return "two interfaces cross";
    case 4:
        add_solid(m, disc(0, 0, 0.6), 0, HEJIIM_DIRICHLET);
        add_physical(m, disc(0, 0, 0.3), 1);
        return "lies in solid 1";
    case 5:
        add_physical(m, disc(0, 0, 0.9), 0);
        return "region 0 is too narrow";
    case 6:
        add_physical(m, disc(0, 0, 0.65), 0);
        set_side(m, HEJIIM_RIGHT, HEJIIM_NEUMANN);
        return "of the right side at (1, ";
    default:
        add_physical(m, disc(0, 0, 0.5), 0);
        return "times as long as wide";
    }
}

START_TEST(an_unresolved_interface_is_named)
{
    manufactured m;
    hejiim_parabolic *s = NULL;
    const char *words = lay_unresolved(&m, _i);
    FAILS(hejiim_parabolic_create(m.problem, 0, &s), HEJIIM_ERROR_GEOMETRY, words);
    ck_assert_ptr_null(s);
    end(&m);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, providers_refuse_bad_arguments);
    tcase_add_test(tests, problems_refuse_bad_arguments);
    tcase_add_test(tests, the_elliptic_solver_refuses_bad_arguments);
    tcase_add_test(tests, the_parabolic_solver_refuses_bad_arguments);
    tcase_add_loop_test(tests, a_bad_coefficient_is_named_with_its_place_and_loses_nothing, 0, 3);
    tcase_add_loop_test(tests, nan_on_a_curve_is_named, 0, 3);
    tcase_add_test(tests, a_singular_problem_is_named);
    tcase_add_test(tests, a_solve_that_fails_says_why_and_keeps_the_state);
    tcase_add_loop_test(tests, an_unresolved_interface_is_named, 0, 8);
}
