/* The model of communication in docs/performance.md, against what PETSc's log counts. */
#include "setups.h"

#include <hejiim/petsc.h>

enum { SETTLING = 12, STEPS = 6, HALO = 4, TRANSFORMS = 3, HALO_FIELDS = 3 };

static const struct {
    int fixed, moving;
} bodies[] = {{1, 0}, {2, 0}, {0, 1}, {1, 1}};

/* A stream whose step has stopped changing, so that nothing is factored again. */
static run settled_stream(int fixed, int moving)
{
    const double box[4] = {-2, 4, -1.5, 1.5};
    run r = run_uniform(box, 70, 36, 0.05);
    blow(&r);
    for (int body = 0; body < fixed + moving; body++)
        add_circle(&r, 1.8 * body, 0.02, 0.4);
    for (int body = 0; body < moving; body++)
        OK(hejiim_flow_set_body_harmonic(r.flow, body, HEJIIM_ALONG_Y, 0.1, 0.5, 0));
    march(&r, 0.01 * SETTLING, SETTLING);
    return r;
}

/* What this rank has logged under an event so far. */
static PetscEventPerfInfo logged(const char *name)
{
    PetscLogEvent event = -1;
    PetscEventPerfInfo info;
    ck_assert_int_eq(PetscLogEventGetId(name, &event), 0);
    ck_assert_msg(event >= 0, "no event is named %s", name);
    ck_assert_int_eq(PetscLogEventGetPerfInfo(0, event, &info), 0);
    return info;
}

/* PETSc counts a message, and its bytes, both where it is sent and where it is received. */
static double sent_by_all(double counted_here)
{
    double sum;
    MPI_Allreduce(&counted_here, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return sum / 2;
}

START_TEST(a_step_sends_what_the_model_says)
{
    const int fixed = bodies[_i].fixed, moving = bodies[_i].moving;
    int ranks;
    run r = settled_stream(fixed, moving);
    OK(hejiim_grid_get_rank(r.grid, NULL, &ranks));
    ck_assert_int_eq(PetscLogDefaultBegin(), 0);
    const PetscEventPerfInfo before = logged("HejiimStep"), products = logged("MatMult");
    const double in_walls = logged("HejiimWalls").numReductions;
    for (int step = 0; step < STEPS; step++)
        OK(hejiim_flow_step(r.flow));
    const PetscEventPerfInfo after = logged("HejiimStep");
    ck_assert_int_eq(after.count - before.count, STEPS);

    const int borders = ranks - 1;
    ck_assert_double_eq(sent_by_all(after.numMessages - before.numMessages) / STEPS,
                        TRANSFORMS * ranks * borders + HALO_FIELDS * 2 * borders);

    /* The model takes the shares of columns and of modes to be equal, and they nearly are. */
    const double transposed = (double)r.nx * (r.ny - 2) * borders / ranks;
    CLOSE(sent_by_all(after.messageLength - before.messageLength) / STEPS,
          sizeof(double) * (TRANSFORMS * transposed + HALO_FIELDS * 2 * borders * HALO * r.ny),
          1e-3);

    const int wall_products = logged("MatMult").count - products.count;
    const double for_walls = logged("HejiimWalls").numReductions - in_walls;
    ck_assert_double_eq(after.numReductions - before.numReductions - for_walls,
                        STEPS * (3 + 4 * (fixed + moving) + moving) + STEPS / 3.0);
    ck_assert_double_le(for_walls, 10 * STEPS + 6 * wall_products);
    if (!moving)
        ck_assert_int_eq(wall_products, STEPS);
    run_end(&r);
}
END_TEST

START_TEST(the_log_names_the_parts_of_a_step)
{
    const char *const names[] = {"HejiimGeometry", "HejiimBox", "HejiimWalls", "HejiimConvection"};
    run r = settled_stream(1, 0);
    ck_assert_int_eq(PetscLogDefaultBegin(), 0);
    const int before = logged(names[_i]).count;
    OK(hejiim_flow_step(r.flow));
    ck_assert_int_gt(logged(names[_i]).count, before);
    run_end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_step_sends_what_the_model_says, 0, sizeof bodies / sizeof *bodies);
    tcase_add_loop_test(tests, the_log_names_the_parts_of_a_step, 0, 4);
}
