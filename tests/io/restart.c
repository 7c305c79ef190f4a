/* A run that is saved and restored goes on as one that never stopped. */
#include "scene.h"

enum { HALF = 12, MOST_NODES = 8000, MOST_PARTICLES = 100 };

/* All that a user can read of a scene. */
typedef struct {
    double t, dt, steps, fields[5][MOST_NODES], loads[3], body[7], particles[2][3][MOST_PARTICLES];
} reading;

static void take_reading(const scene *s, reading *r)
{
    long steps;
    int bodies;
    *r = (reading){0};
    OK(hejiim_flow_get_time(s->flow, &r->t, &r->dt, &steps));
    r->steps = (double)steps;
    for (hejiim_field field = 0; field <= HEJIIM_FIELD_BODY; field++)
        OK(hejiim_flow_get_field(s->flow, field, s->nodes, r->fields[field]));
    OK(hejiim_flow_get_body_count(s->flow, &bodies));
    if (bodies > 0 && steps > 0) {
        hejiim_forces *forces;
        OK(hejiim_forces_create(s->flow, &forces));
        OK(hejiim_forces_get(forces, 0, &r->loads[0], &r->loads[1], &r->loads[2]));
        hejiim_forces_destroy(&forces);
        OK(hejiim_flow_get_body_state(s->flow, 0, r->body, r->body + 3));
        OK(hejiim_flow_get_body_psi(s->flow, 0, r->body + 6));
    }
    for (int source = 0; s->tracers && source < 2; source++) {
        size_t count;
        double(*p)[MOST_PARTICLES] = r->particles[source];
        OK(hejiim_tracers_get_count(s->tracers, source, &count));
        ck_assert(count <= MOST_PARTICLES && (count > 0 || steps == 0 || source == 1));
        OK(hejiim_tracers_get_streakline(s->tracers, source, count, p[0], p[1], p[2]));
    }
}

/* The largest difference, as a share of the largest value. */
static double difference(size_t count, const double *a, const double *b)
{
    double worst = 0, largest = 1e-300;
    for (size_t k = 0; k < count; k++) {
        worst = isfinite(a[k] - b[k]) ? fmax(worst, fabs(a[k] - b[k])) : INFINITY;
        largest = fmax(largest, fabs(b[k]));
    }
    return worst / largest;
}

static void assert_reads(const scene *s, const reading *expected, double tolerance)
{
    static reading found;
    take_reading(s, &found);
    ck_assert_double_eq(found.steps, expected->steps);
    double worst =
        fmax(difference(1, &found.t, &expected->t), difference(1, &found.dt, &expected->dt));
    for (int k = 0; k < 5; k++)
        worst = fmax(worst, difference(s->nodes, found.fields[k], expected->fields[k]));
    worst = fmax(worst, difference(3, found.loads, expected->loads));
    worst = fmax(worst, difference(7, found.body, expected->body));
    for (int k = 0; k < 6; k++)
        worst = fmax(worst, difference(MOST_PARTICLES, found.particles[k / 3][k % 3],
                                       expected->particles[k / 3][k % 3]));
    ck_assert_msg(worst <= tolerance, "off by %g at step %g", worst, found.steps);
}

/* Compares the restored state, the first step from it, and the last. */
static void check_restart(recipe r, int steps_before, double tolerance)
{
    static reading expected;
    const int steps[3] = {0, 1, HALF - 1};
    scene whole = scene_create(r), restarted = scene_create(r);
    scene_step(&whole, steps_before);
    OK(hejiim_checkpoint_save(whole.checkpoint, "half"));
    OK(hejiim_checkpoint_restore(restarted.checkpoint, "half"));
    for (int k = 0; k < 3; k++) {
        scene_step(&whole, steps[k]);
        scene_step(&restarted, steps[k]);
        take_reading(&whole, &expected);
        assert_reads(&restarted, &expected, tolerance);
    }
    scene_destroy(&whole);
    scene_destroy(&restarted);
}

/*
 * A restarted solver has new preconditioners and first guesses, so its answers differ by what its
 * tolerance allows. With none to speak of, only round-off is left, which forces amplify by 1/dt.
 */
static const double tight = 1e-14, round_off = 1e-10;

START_TEST(each_motion_scheme_and_kind_of_step)
{
    recipe r = {.motion = _i / 4, .scheme = _i % 2, .dt = _i / 2 % 2 * 0.01, .tracers = true};
    check_restart(r, HALF, 1e-8);
    r.tolerance = tight;
    check_restart(r, HALF, round_off);
}
END_TEST

/* These have fewer levels in time, and the implicit scheme damps them. */
START_TEST(the_first_steps)
{
    const recipe r = {.motion = SPRUNG, .scheme = _i % 2, .tolerance = tight, .tracers = true};
    check_restart(r, _i / 2, round_off);
}
END_TEST

START_TEST(the_assembled_solver)
{
    check_restart((recipe){.ilu = true, .tolerance = tight}, HALF, round_off);
}
END_TEST

/* The chosen step is reviewed at long intervals, which must not start again at a restart. */
START_TEST(a_review_of_the_step)
{
    check_restart((recipe){.tolerance = tight}, 195, round_off);
}
END_TEST

/* Even on three ranks, each part of a field is more than one message holds. */
START_TEST(a_field_of_many_messages)
{
    check_restart((recipe){.motion = NO_BODY, .tolerance = tight, .more_cells = 200}, 3, round_off);
}
END_TEST

START_TEST(saving_does_not_change_the_run)
{
    static reading expected;
    const recipe r = {.motion = SPRUNG, .tracers = true};
    scene plain = scene_create(r), saved = scene_create(r);
    for (int k = 0; k < 4; k++) {
        OK(hejiim_checkpoint_save(saved.checkpoint, "each"));
        scene_step(&saved, 1);
    }
    scene_step(&plain, 4);
    take_reading(&plain, &expected);
    assert_reads(&saved, &expected, 0);
    scene_destroy(&plain);
    scene_destroy(&saved);
}
END_TEST

/* One rank starts the run, and each leg of it then has one more. The last returns to one. */
START_TEST(a_relay_over_more_and_more_ranks)
{
    static reading expected[2];
    recipe r = {
        .motion = _i % 3 * 2, .scheme = _i / 3, .tolerance = tight, .tracers = true, .ranks = 1};
    scene whole = scene_create(r);
    if (whole.flow)
        OK(hejiim_checkpoint_save(whole.checkpoint, "baton"));
    for (int leg = 0; leg <= world_size(); leg++) {
        for (int k = 0; k < 2 && whole.flow; k++) {
            scene_step(&whole, k ? 4 : 1);
            take_reading(&whole, &expected[k]);
        }
        MPI_Bcast(expected, sizeof expected, MPI_BYTE, 0, MPI_COMM_WORLD);
        r.ranks = leg % world_size() + 1;
        scene part = scene_create(r);
        if (part.flow) {
            OK(hejiim_checkpoint_restore(part.checkpoint, "baton"));
            for (int k = 0; k < 2; k++) {
                scene_step(&part, k ? 4 : 1);
                assert_reads(&part, &expected[k], round_off);
            }
            OK(hejiim_checkpoint_save(part.checkpoint, "baton"));
        }
        scene_destroy(&part);
    }
    scene_destroy(&whole);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, enter_scratch, leave_scratch);
    tcase_add_test(tests, a_field_of_many_messages);
    if (world_size() > 1) {
        tcase_add_loop_test(tests, a_relay_over_more_and_more_ranks, 0, 6);
        tcase_add_loop_test(tests, each_motion_scheme_and_kind_of_step, 4 * SPRUNG, 4 * SPRUNG + 2);
        return;
    }
    tcase_add_loop_test(tests, each_motion_scheme_and_kind_of_step, 0, 4 * (NO_BODY + 1));
    tcase_add_loop_test(tests, the_first_steps, 0, 6);
    tcase_add_test(tests, the_assembled_solver);
    tcase_add_test(tests, a_review_of_the_step);
    tcase_add_test(tests, saving_does_not_change_the_run);
}
