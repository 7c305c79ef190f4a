/* Null, NaN, negative, huge and out-of-order arguments to all of grid.h, flow.h and forces.h. */
#include "host.h"

#include <limits.h>
#include <stdint.h>

#define REFUSED(call) ck_assert_msg((call) == HEJIIM_ERROR_ARGUMENT, "%s was not refused", #call)
#define IS_NULL(call) FAILS(call, HEJIIM_ERROR_ARGUMENT, "null")
#define MISTIMED(call) ck_assert_msg((call) == HEJIIM_ERROR_STATE, "%s was in order", #call)

static const double unusable[] = {NAN, INFINITY, -INFINITY, 1e300, -1e300};
static const int no_such[] = {-1, 999999, INT_MAX, INT_MIN};
static const double box[4] = {-2, 2, -2, 2}, fine[4] = {-1, 1, -1, 1};

enum { NODES = 33 * 25 };

/* Each test's refusals have to leave this flow as good as new. */
static small_flow small;
static hejiim_flow *flow;
static double values[NODES + 1];

static void create(void)
{
    small = create_small_flow(MPI_COMM_NULL, 0.1);
    flow = small.flow;
}

static void check_nothing_was_lost(void)
{
    static double drag;
    drag = drag ? drag : run_small_flow(MPI_COMM_NULL, 0.1);
    CLOSE(drag_at(&small, 0.05), drag, 1e-12);
    destroy_small_flow(&small);
}

/* Callbacks that are only ever offered, and would spoil the flow if they were kept. */
static int scalar(void *context, double t, size_t count, const double *x, const double *y,
                  double *value)
{
    (void)context, (void)t, (void)count, (void)x, (void)y, (void)value;
    return 1;
}

static int vector(void *context, double t, size_t count, const double *x, const double *y,
                  double *u, double *v)
{
    (void)v;
    return scalar(context, t, count, x, y, u);
}

static int motion(void *context, double t, double displacement[3], double velocity[3])
{
    (void)context, (void)t, (void)displacement, (void)velocity;
    return 1;
}

/* Setters that name a side, a body or a freedom, with their other arguments sound. */
#define SET_SIDE(expect, f, side)                                                                  \
    expect(hejiim_flow_set_side(f, side, HEJIIM_NO_SLIP_WALL));                                    \
    expect(hejiim_flow_set_side_velocity(f, side, 2, 2));                                          \
    expect(hejiim_flow_set_side_profile(f, side, vector, NULL));                                   \
    expect(hejiim_flow_set_side_vorticity(f, side, scalar, NULL))

#define SET_FREEDOM(expect, f, body, freedom)                                                      \
    expect(hejiim_flow_set_body_harmonic(f, body, freedom, 0.1, 1, 0));                            \
    expect(hejiim_flow_set_body_spring(f, body, freedom, 1, 1, 1));                                \
    expect(hejiim_flow_set_body_load(f, body, freedom, 1));                                        \
    expect(hejiim_flow_set_body_release(f, body, freedom, 0.1, 1))

#define SET_BODY(expect, f, body)                                                                  \
    expect(hejiim_flow_set_body_spin(f, body, 1));                                                 \
    expect(hejiim_flow_set_body_pivot(f, body, 1, 1));                                             \
    expect(hejiim_flow_set_body_motion(f, body, motion, NULL));                                    \
    SET_FREEDOM(expect, f, body, HEJIIM_ALONG_Y)

#define SET_ALL(expect, f)                                                                         \
    SET_SIDE(expect, f, HEJIIM_LEFT);                                                              \
    SET_BODY(expect, f, 0);                                                                        \
    expect(hejiim_flow_set_initial_vorticity(f, scalar, NULL));                                    \
    expect(hejiim_flow_set_disturbance(f, 1, 0, 0.3, 1));                                          \
    expect(hejiim_flow_add_body(f, small.circle, NULL));                                           \
    expect(hejiim_flow_set_scheme(f, HEJIIM_SCHEME_IMPLICIT));                                     \
    expect(hejiim_flow_set_preconditioner(f, HEJIIM_PRECONDITIONER_ILU));                          \
    expect(hejiim_flow_set_tolerance(f, 0.1));                                                     \
    expect(hejiim_flow_set_options_prefix(f, "other_"))

START_TEST(null_handles)
{
    long count;
    int number;
    hejiim_flow *no_flow = NULL;
    hejiim_forces *no_forces = NULL;
    IS_NULL(hejiim_grid_get_size(NULL, &number, &number));
    IS_NULL(hejiim_grid_get_coordinates(NULL, NULL, NULL));
    IS_NULL(hejiim_grid_get_spacing(NULL, values, values));
    IS_NULL(hejiim_grid_get_rank(NULL, &number, &number));
    IS_NULL(hejiim_grid_get_columns(NULL, &number, &number));
    IS_NULL(hejiim_grid_set_communicator(NULL, MPI_COMM_WORLD));
    IS_NULL(hejiim_flow_create(NULL, 1, &no_flow));
    SET_ALL(IS_NULL, NULL);
    IS_NULL(hejiim_flow_set_time_step(NULL, 0.1));
    IS_NULL(hejiim_flow_set_time_tolerance(NULL, 1e-3));
    IS_NULL(hejiim_flow_start(NULL));
    IS_NULL(hejiim_flow_step(NULL));
    IS_NULL(hejiim_flow_step_towards(NULL, 1));
    IS_NULL(hejiim_flow_advance(NULL, 1));
    IS_NULL(hejiim_flow_advance_to_steady(NULL, 1e-3, 1));
    IS_NULL(hejiim_flow_solve_steady(NULL, 1e-3));
    IS_NULL(hejiim_flow_get_time(NULL, values, values, &count));
    IS_NULL(hejiim_flow_get_iterations(NULL, &count));
    IS_NULL(hejiim_flow_get_fallbacks(NULL, &count));
    IS_NULL(hejiim_flow_get_unsteadiness(NULL, values));
    IS_NULL(hejiim_flow_get_wall_resolution(NULL, values));
    IS_NULL(hejiim_flow_get_field(NULL, HEJIIM_FIELD_U, NODES, values));
    IS_NULL(hejiim_flow_get_local_field(NULL, HEJIIM_FIELD_U, NODES, values));
    IS_NULL(hejiim_flow_get_body_count(NULL, &number));
    IS_NULL(hejiim_flow_get_body_state(NULL, 0, values, values));
    IS_NULL(hejiim_flow_get_body_psi(NULL, 0, values));
    IS_NULL(hejiim_forces_create(NULL, &no_forces));
    IS_NULL(hejiim_forces_get(NULL, 0, values, values, values));
    hejiim_grid_destroy(NULL);
    hejiim_flow_destroy(NULL);
    hejiim_flow_destroy(&no_flow);
    hejiim_forces_destroy(NULL);
    hejiim_forces_destroy(&no_forces);
}
END_TEST

START_TEST(other_null_pointers)
{
    hejiim_grid *grid = NULL;
    IS_NULL(hejiim_grid_create_uniform(NULL, 8, 8, &grid));
    IS_NULL(hejiim_grid_create_uniform(box, 8, 8, NULL));
    IS_NULL(hejiim_grid_create_stretched(NULL, fine, 0.1, 0.1, NULL, &grid));
    IS_NULL(hejiim_grid_create_stretched(box, NULL, 0.1, 0.1, NULL, &grid));
    IS_NULL(hejiim_grid_create_stretched(box, fine, 0.1, 0.1, NULL, NULL));
    REFUSED(hejiim_grid_set_communicator(small.grid, MPI_COMM_NULL));
    IS_NULL(hejiim_flow_create(small.grid, 1, NULL));
    IS_NULL(hejiim_flow_set_side_profile(flow, HEJIIM_LEFT, NULL, NULL));
    IS_NULL(hejiim_flow_set_side_vorticity(flow, HEJIIM_LEFT, NULL, NULL));
    IS_NULL(hejiim_flow_set_initial_vorticity(flow, NULL, NULL));
    IS_NULL(hejiim_flow_add_body(flow, NULL, NULL));
    IS_NULL(hejiim_flow_set_body_motion(flow, 0, NULL, NULL));
    IS_NULL(hejiim_flow_set_options_prefix(flow, NULL));
    IS_NULL(hejiim_forces_create(flow, NULL));
    OK(hejiim_flow_step(flow));
    IS_NULL(hejiim_flow_get_iterations(flow, NULL));
    IS_NULL(hejiim_flow_get_fallbacks(flow, NULL));
    IS_NULL(hejiim_flow_get_unsteadiness(flow, NULL));
    IS_NULL(hejiim_flow_get_wall_resolution(flow, NULL));
    IS_NULL(hejiim_flow_get_field(flow, HEJIIM_FIELD_U, NODES, NULL));
    IS_NULL(hejiim_flow_get_local_field(flow, HEJIIM_FIELD_U, NODES, NULL));
    IS_NULL(hejiim_flow_get_body_count(flow, NULL));
    IS_NULL(hejiim_flow_get_body_psi(flow, 0, NULL));
    OK(hejiim_flow_get_time(flow, NULL, NULL, NULL));
    OK(hejiim_flow_get_body_state(flow, 0, NULL, NULL));
    OK(hejiim_forces_get(small.forces, 0, NULL, NULL, NULL));
}
END_TEST

static void refuse_in_grids(double bad)
{
    hejiim_grid *grid = NULL;
    for (int k = 0; k < 4; k++) {
        double rectangle[4] = {-1, 1, -1, 1}, rates[4] = {1, 1, 1, 1};
        rectangle[k] = rates[k] = bad;
        REFUSED(hejiim_grid_create_uniform(rectangle, 8, 8, &grid));
        REFUSED(hejiim_grid_create_stretched(rectangle, fine, 0.1, 0.1, NULL, &grid));
        REFUSED(hejiim_grid_create_stretched(box, rectangle, 0.1, 0.1, NULL, &grid));
        REFUSED(hejiim_grid_create_stretched(box, fine, 0.1, 0.1, rates, &grid));
    }
    ck_assert_ptr_null(grid);
}

static void refuse_as_positive(double bad)
{
    hejiim_grid *grid = NULL;
    hejiim_flow *another = NULL;
    REFUSED(hejiim_grid_create_stretched(box, fine, bad, 0.1, NULL, &grid));
    REFUSED(hejiim_grid_create_stretched(box, fine, 0.1, bad, NULL, &grid));
    REFUSED(hejiim_flow_create(small.grid, bad, &another));
    REFUSED(hejiim_flow_set_disturbance(flow, 1, 0, bad, 1));
    REFUSED(hejiim_flow_set_body_spring(flow, 0, HEJIIM_ALONG_Y, bad, 1, 1));
    REFUSED(hejiim_flow_set_tolerance(flow, bad));
    REFUSED(hejiim_flow_set_time_tolerance(flow, bad));
    REFUSED(hejiim_flow_advance_to_steady(flow, bad, 1));
    REFUSED(hejiim_flow_solve_steady(flow, bad));
    ck_assert(!grid && !another);
}

static void refuse_as_not_negative(double bad)
{
    refuse_as_positive(bad);
    REFUSED(hejiim_flow_set_body_spring(flow, 0, HEJIIM_ALONG_Y, 1, bad, 1));
    REFUSED(hejiim_flow_set_body_spring(flow, 0, HEJIIM_ALONG_Y, 1, 1, bad));
    REFUSED(hejiim_flow_set_time_step(flow, bad));
    REFUSED(hejiim_flow_step_towards(flow, bad));
    REFUSED(hejiim_flow_advance(flow, bad));
    REFUSED(hejiim_flow_advance_to_steady(flow, 1e-3, bad));
}

static void refuse_on_a_spring(double bad)
{
    small_flow sprung = create_small_flow(MPI_COMM_NULL, 0.1);
    OK(hejiim_flow_set_body_spring(sprung.flow, 0, HEJIIM_ALONG_Y, 1, 0, 0));
    REFUSED(hejiim_flow_set_body_load(sprung.flow, 0, HEJIIM_ALONG_Y, bad));
    REFUSED(hejiim_flow_set_body_release(sprung.flow, 0, HEJIIM_ALONG_Y, bad, 1));
    REFUSED(hejiim_flow_set_body_release(sprung.flow, 0, HEJIIM_ALONG_Y, 0.1, bad));
    destroy_small_flow(&sprung);
}

START_TEST(numbers_that_are_not_finite_or_are_huge)
{
    const double bad = unusable[_i];
    refuse_in_grids(bad);
    REFUSED(hejiim_flow_set_side_velocity(flow, HEJIIM_LEFT, bad, 2));
    REFUSED(hejiim_flow_set_side_velocity(flow, HEJIIM_LEFT, 2, bad));
    REFUSED(hejiim_flow_set_disturbance(flow, bad, 0, 0.3, 1));
    REFUSED(hejiim_flow_set_disturbance(flow, 1, bad, 0.3, 1));
    REFUSED(hejiim_flow_set_disturbance(flow, 1, 0, 0.3, bad));
    REFUSED(hejiim_flow_set_body_spin(flow, 0, bad));
    REFUSED(hejiim_flow_set_body_pivot(flow, 0, bad, 1));
    REFUSED(hejiim_flow_set_body_pivot(flow, 0, 1, bad));
    REFUSED(hejiim_flow_set_body_harmonic(flow, 0, HEJIIM_ALONG_Y, bad, 1, 0));
    REFUSED(hejiim_flow_set_body_harmonic(flow, 0, HEJIIM_ALONG_Y, 0.1, bad, 0));
    REFUSED(hejiim_flow_set_body_harmonic(flow, 0, HEJIIM_ALONG_Y, 0.1, 1, bad));
    refuse_on_a_spring(bad);
    refuse_as_not_negative(bad);
}
END_TEST

START_TEST(numbers_out_of_range)
{
    const double reversed[4] = {1, -1, -1, 1}, shrinking[4] = {1, -1, 1, 1};
    hejiim_grid *grid = NULL;
    REFUSED(hejiim_grid_create_uniform(reversed, 8, 8, &grid));
    REFUSED(hejiim_grid_create_uniform(box, 100000, 100000, &grid));
    REFUSED(hejiim_grid_create_stretched(fine, box, 0.1, 0.1, NULL, &grid));
    REFUSED(hejiim_grid_create_stretched(box, fine, 0.1, 0.1, shrinking, &grid));
    REFUSED(hejiim_grid_create_stretched(box, fine, 1e-20, 0.1, NULL, &grid));
    REFUSED(hejiim_grid_create_stretched(box, fine, 1e20, 0.1, NULL, &grid));
    REFUSED(hejiim_flow_set_tolerance(flow, 1));
    REFUSED(hejiim_flow_set_options_prefix(flow, "-two words"));
    refuse_as_positive(0);
    refuse_as_not_negative(-1);
    const size_t counts[] = {0, NODES - 1, NODES + 1, SIZE_MAX};
    for (int k = 0; k < 4; k++) {
        REFUSED(hejiim_flow_get_field(flow, HEJIIM_FIELD_U, counts[k], values));
        REFUSED(hejiim_flow_get_local_field(flow, HEJIIM_FIELD_U, counts[k], values));
    }
}
END_TEST

START_TEST(indices_that_name_nothing)
{
    const int bad = no_such[_i];
    hejiim_grid *grid = NULL;
    REFUSED(hejiim_grid_create_uniform(box, bad, 8, &grid));
    REFUSED(hejiim_grid_create_uniform(box, 8, bad, &grid));
    SET_SIDE(REFUSED, flow, bad);
    SET_BODY(REFUSED, flow, bad);
    SET_BODY(REFUSED, flow, 1);
    SET_FREEDOM(REFUSED, flow, 0, bad);
    REFUSED(hejiim_flow_set_side(flow, HEJIIM_TOP, bad));
    REFUSED(hejiim_flow_set_scheme(flow, bad));
    REFUSED(hejiim_flow_set_preconditioner(flow, bad));
    REFUSED(hejiim_flow_set_preconditioner(flow, HEJIIM_PRECONDITIONER_MULTIGRID));
    OK(hejiim_flow_step(flow));
    REFUSED(hejiim_flow_get_field(flow, bad, NODES, values));
    REFUSED(hejiim_flow_get_local_field(flow, bad, NODES, values));
    REFUSED(hejiim_flow_get_body_state(flow, bad, values, values));
    REFUSED(hejiim_flow_get_body_psi(flow, bad, values));
    REFUSED(hejiim_forces_get(small.forces, bad, values, values, values));
}
END_TEST

START_TEST(calls_out_of_order)
{
    MISTIMED(hejiim_grid_set_communicator(small.grid, MPI_COMM_WORLD));
    MISTIMED(hejiim_flow_get_unsteadiness(flow, values));
    MISTIMED(hejiim_forces_get(small.forces, 0, values, values, values));
    MISTIMED(hejiim_flow_set_body_load(flow, 0, HEJIIM_ALONG_Y, 1)); /* before its spring */
    MISTIMED(hejiim_flow_set_body_release(flow, 0, HEJIIM_ALONG_Y, 0, 1));
    OK(hejiim_flow_start(flow));
    OK(hejiim_flow_start(flow));
    SET_ALL(MISTIMED, flow);
    OK(hejiim_flow_advance(flow, 0.02));
    REFUSED(hejiim_flow_advance(flow, 0.01));
    REFUSED(hejiim_flow_step_towards(flow, 0.01));
    REFUSED(hejiim_flow_advance_to_steady(flow, 1e-3, 0.01));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, create, check_nothing_was_lost);
    tcase_add_test(tests, null_handles);
    tcase_add_test(tests, other_null_pointers);
    tcase_add_loop_test(tests, numbers_that_are_not_finite_or_are_huge, 0, 5);
    tcase_add_test(tests, numbers_out_of_range);
    tcase_add_loop_test(tests, indices_that_name_nothing, 0, 4);
    tcase_add_test(tests, calls_out_of_order);
}
