/* A flow spread over all ranks against a copy on one. Bodies lie across the ranks' borders. */
#include "setups.h"

#include <hejiim/petsc.h>

static void wake(const run *r)
{
    blow(r);
    add_ellipse(r, -0.1, 0.03, 0.6, 0.35, 0.4);
}

static void pair_between_no_slip_sides(const run *r)
{
    blow(r);
    OK(hejiim_flow_set_side(r->flow, HEJIIM_BOTTOM, HEJIIM_NO_SLIP_WALL));
    OK(hejiim_flow_set_side(r->flow, HEJIIM_TOP, HEJIIM_NO_SLIP_WALL));
    OK(hejiim_flow_set_side_velocity(r->flow, HEJIIM_TOP, 0.5, 0));
    add_circle(r, -0.62, 0.2, 0.3);
    add_circle(r, 0.61, -0.2, 0.3);
    OK(hejiim_flow_set_body_spin(r->flow, 1, 2));
}

static void upward_stream(const run *r)
{
    OK(hejiim_flow_set_side(r->flow, HEJIIM_BOTTOM, HEJIIM_VORTICITY_INLET));
    OK(hejiim_flow_set_side_velocity(r->flow, HEJIIM_BOTTOM, 0, 1));
    OK(hejiim_flow_set_side(r->flow, HEJIIM_TOP, HEJIIM_OUTLET));
    OK(hejiim_flow_set_side(r->flow, HEJIIM_RIGHT, HEJIIM_NO_SLIP_WALL));
    OK(hejiim_flow_set_disturbance(r->flow, 0.7, 0.4, 0.3, 0.5));
    add_circle(r, -0.2, 0, 0.4);
}

static state swirl(double t, double x, double y)
{
    return (state){.zeta = cos(t + 2 * x - y)};
}

static void stirred_vessel(const run *r)
{
    static exact start = {swirl, 0};
    impose_start(r, &start);
    add_vessel(r, 0, 0, 1.2);
    add_ellipse(r, 0.05, 0, 0.4, 0.25, 0.3);
    OK(hejiim_flow_set_body_spin(r->flow, 1, 3));
}

static void moving(const run *r)
{
    wake(r);
    OK(hejiim_flow_set_body_harmonic(r->flow, 0, HEJIIM_ALONG_X, 0.2, 1, 0));
    OK(hejiim_flow_set_body_harmonic(r->flow, 0, HEJIIM_ROTATION, 0.2, 1, 0));
}

static void sprung(const run *r)
{
    wake(r);
    for (hejiim_freedom k = 0; k < 3; k++)
        OK(hejiim_flow_set_body_spring(r->flow, 0, k, 0.5, 0.1, 3));
}

static void with_ilu(const run *r)
{
    pair_between_no_slip_sides(r);
    OK(hejiim_flow_set_preconditioner(r->flow, HEJIIM_PRECONDITIONER_ILU));
}

static void implicit(const run *r)
{
    moving(r);
    OK(hejiim_flow_set_scheme(r->flow, HEJIIM_SCHEME_IMPLICIT));
}

static void settled(const run *r)
{
    wake(r);
    OK(hejiim_flow_solve_steady(r->flow, 1e-8));
}

static const struct {
    void (*describe)(const run *r);
    int steps;
} cases[] = {{wake, 8},          {pair_between_no_slip_sides, 6},
             {upward_stream, 6}, {stirred_vessel, 5},
             {moving, 6},        {sprung, 4},
             {with_ilu, 2},      {implicit, 4},
             {settled, 1}};

static run on_ranks(bool alone)
{
    const double box[4] = {-3, 3, -1.3, 1.3}, fine[4] = {-0.9, 0.9, -1, 1};
    hejiim_grid *grid;
    OK(hejiim_grid_create_stretched(box, fine, 0.1, 0.09, NULL, &grid));
    if (alone)
        OK(hejiim_grid_set_communicator(grid, MPI_COMM_SELF));
    return run_on(grid, 0.05);
}

static snapshot outcome(int which, bool alone)
{
    run r = on_ranks(alone);
    OK(hejiim_flow_set_tolerance(r.flow, 1e-12));
    cases[which].describe(&r);
    for (int step = 0; step < cases[which].steps; step++)
        OK(hejiim_flow_step(r.flow));
    const snapshot s = snapshot_of(&r);
    run_end(&r);
    return s;
}

START_TEST(all_ranks_give_the_results_of_one)
{
    int rank, ranks;
    const snapshot together = outcome(_i, false);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (rank != _i % ranks) { /* the ranks take turns to check */
        free(together.values);
        return;
    }
    const double gap = snapshot_gap(outcome(_i, true), together);
    figure("Case %d on %d ranks against one: %.1e", _i, ranks, gap);
    ck_assert_double_lt(gap, 1e-6);
}
END_TEST

START_TEST(local_field_is_this_ranks_part_of_the_whole)
{
    int first, columns;
    run r = on_ranks(false);
    wake(&r);
    OK(hejiim_grid_get_columns(r.grid, &first, &columns));
    const size_t count = (size_t)columns * r.ny;
    double *part = malloc(count * sizeof *part);
    int differences = 0;
    for (hejiim_field field = 0; field <= HEJIIM_FIELD_BODY; field++) {
        double *whole = field_of(&r, field);
        OK(hejiim_flow_get_local_field(r.flow, field, count, part));
        for (size_t k = 0; k < count; k++)
            differences += part[k] != whole[first * r.ny + k];
        free(whole);
    }
    free(part);
    run_end(&r);
    ck_assert_int_eq(differences, 0);
}
END_TEST

START_TEST(divergence_reaches_all_ranks)
{
    run r = on_ranks(false);
    wake(&r);
    OK(hejiim_flow_set_time_step(r.flow, 2));
    FAILS(hejiim_flow_advance(r.flow, 1000), HEJIIM_ERROR_DIVERGED, "shorten the time step");
    run_end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, all_ranks_give_the_results_of_one, 0, sizeof cases / sizeof *cases);
    tcase_add_test(tests, local_field_is_this_ranks_part_of_the_whole);
    tcase_add_test(tests, divergence_reaches_all_ranks);
}
