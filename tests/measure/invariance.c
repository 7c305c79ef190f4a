/* Measuring changes nothing of a run, and the number of ranks changes nothing that is measured. */
#include "cases.h"

enum { STEPS = 24, WALL = 64, POINTS = 100, KINDS = 5 };

typedef struct {
    double probes[KINDS][POINTS], shear[WALL], pressure[WALL], viscous[3], attachment, x[STEPS];
} readings;

typedef struct {
    hejiim_flow *flow;
    hejiim_forces *forces;
    hejiim_pressure *pressure;
    hejiim_tracers *tracers;
} rig;

/* Fixed, on a spring, and each of those under the implicit scheme. */
static rig begin(int variant, bool one_rank, bool traced)
{
    hejiim_interface *cactus;
    OK(hejiim_interface_create_cactus(0.01, 0.02, 0.4, 0.06, 5, &cactus));
    rig r = {.flow = stream_past(cactus, 0.05, 14, one_rank)};
    if (variant % 2) {
        OK(hejiim_flow_set_body_spring(r.flow, 0, HEJIIM_ALONG_Y, 2, 0, 5));
        OK(hejiim_flow_set_body_release(r.flow, 0, HEJIIM_ALONG_Y, 0, 0.5));
    }
    OK(hejiim_flow_set_scheme(r.flow, variant / 2));
    OK(hejiim_flow_set_time_step(r.flow, 0.008));
    OK(hejiim_forces_create(r.flow, &r.forces));
    OK(hejiim_pressure_create(r.flow, &r.pressure));
    if (traced) {
        OK(hejiim_tracers_create(r.flow, &r.tracers));
        OK(hejiim_tracers_add_source(r.tracers, -0.3, -0.45, 0, NULL));
    }
    return r;
}

static void end(rig *r)
{
    hejiim_flow_destroy(&r->flow);
    hejiim_forces_destroy(&r->forces);
    hejiim_pressure_destroy(&r->pressure);
    hejiim_tracers_destroy(&r->tracers);
}

static void read_all(const rig *r, readings *out)
{
    double x[POINTS], y[POINTS];
    size_t count;
    for (int k = 0; k < POINTS; k++) {
        x[k] = 9 * scattered(k, 0) - 3;
        y[k] = 0.6 + 2.4 * pow(scattered(k, 1), 3);
    }
    OK(hejiim_flow_sample_wall(r->flow, 0, WALL, x, y, out->shear));
    for (hejiim_field field = HEJIIM_FIELD_PSI; field <= HEJIIM_FIELD_V; field++)
        OK(hejiim_flow_probe(r->flow, field, POINTS, x, y, out->probes[field]));
    OK(hejiim_pressure_probe(r->pressure, POINTS, x, y, out->probes[KINDS - 1]));
    OK(hejiim_pressure_sample_wall(r->pressure, 0, WALL, out->pressure));
    OK(hejiim_forces_get_part(r->forces, 0, HEJIIM_LOAD_VISCOUS, &out->viscous[0], &out->viscous[1],
                              &out->viscous[2]));
    OK(hejiim_flow_find_wall_events(r->flow, 0, HEJIIM_ATTACHMENT, 1, &out->attachment, NULL,
                                    &count));
    ck_assert_uint_gt(count, 0);
    OK(hejiim_tracers_get_count(r->tracers, 0, &count));
    ck_assert(count > 0 && count <= STEPS);
    OK(hejiim_tracers_get_streakline(r->tracers, 0, count, out->x, NULL, NULL));
}

START_TEST(measuring_changes_no_bit_of_the_run)
{
    rig watched = begin(_i, false, true), alone = begin(_i, false, false);
    for (int step = 0; step < STEPS / 3; step++) {
        readings unused;
        OK(hejiim_flow_step(watched.flow));
        read_all(&watched, &unused);
        OK(hejiim_flow_step(alone.flow));
    }
    const hj_level *a = &watched.flow->levels[HJ_NOW], *b = &alone.flow->levels[HJ_NOW];
    const size_t bytes = hj_field_size(alone.flow->grid) * sizeof(double);
    ck_assert(memcmp(a->psi, b->psi, bytes) == 0 && memcmp(a->zeta, b->zeta, bytes) == 0);
    ck_assert_mem_eq(a->bodies->load, b->bodies->load, sizeof a->bodies->load);
    ck_assert_int_eq(watched.flow->iterations, alone.flow->iterations);
    end(&watched);
    end(&alone);
}
END_TEST

START_TEST(all_ranks_together_measure_what_each_does_alone)
{
    readings of[2] = {0};
    for (int one_rank = 0; one_rank < 2; one_rank++) {
        rig r = begin(_i, one_rank, true);
        for (int step = 0; step < STEPS; step++)
            OK(hejiim_flow_step(r.flow));
        read_all(&r, &of[one_rank]);
        end(&r);
    }
    const double *together = (const double *)&of[0], *alone = (const double *)&of[1];
    for (size_t k = 0; k < sizeof *of / sizeof(double); k++)
        ck_assert_double_eq_tol(together[k], alone[k], 1e-6);
}
END_TEST

/* A spinning cylinder in a stream, measured in the units of its diameter and the stream's speed. */
static void read_in_units(double length, double speed, double found[KINDS + 2])
{
    const double box[4] = {-2 * length, 3 * length, -2 * length, 2 * length};
    const double time = length / speed, x = 0.4 * length, y = 0.35 * length;
    hejiim_flow *flow = flow_on(uniform_grid(box, 50, 40), 0.05 * length * speed);
    hejiim_pressure *pressure;
    hejiim_tracers *tracers;
    size_t count;
    OK(hejiim_flow_set_side(flow, HEJIIM_LEFT, HEJIIM_INLET));
    OK(hejiim_flow_set_side_velocity(flow, HEJIIM_LEFT, speed, 0));
    OK(hejiim_flow_set_side(flow, HEJIIM_RIGHT, HEJIIM_OUTLET));
    add_solid(flow, circle_at(0.01 * length, 0.02 * length, 0.5 * length));
    OK(hejiim_flow_set_body_spin(flow, 0, 0.3 / time));
    OK(hejiim_flow_set_time_step(flow, 0.01 * time));
    OK(hejiim_pressure_create(flow, &pressure));
    OK(hejiim_tracers_create(flow, &tracers));
    OK(hejiim_tracers_add_source(tracers, x, y, INFINITY, NULL));
    for (int step = 0; step < 10; step++)
        OK(hejiim_flow_step(flow));
    for (hejiim_field field = HEJIIM_FIELD_PSI; field <= HEJIIM_FIELD_V; field++)
        OK(hejiim_flow_probe(flow, field, 1, &x, &y, &found[field]));
    OK(hejiim_pressure_probe(pressure, 1, &x, &y, &found[KINDS - 1]));
    OK(hejiim_flow_find_wall_events(flow, 0, HEJIIM_ATTACHMENT, 1, NULL, &found[KINDS], &count));
    ck_assert_uint_eq(count, 1);
    OK(hejiim_tracers_get_streakline(tracers, 0, 1, &found[KINDS + 1], NULL, NULL));
    const double units[KINDS + 2] = {speed * length, 1 / time, speed, speed,
                                     speed * speed,  length,   length};
    for (int k = 0; k < KINDS + 2; k++)
        found[k] /= units[k];
    hejiim_tracers_destroy(&tracers);
    hejiim_pressure_destroy(&pressure);
    hejiim_flow_destroy(&flow);
}

START_TEST(measurements_do_not_depend_on_the_units)
{
    double plain[KINDS + 2], scaled[KINDS + 2];
    read_in_units(1, 1, plain);
    read_in_units(_i ? 3e7 : 7e-9, _i ? 2e-8 : 5e6, scaled);
    for (int k = 0; k < KINDS + 2; k++)
        CLOSE(scaled[k], plain[k], 1e-6);
}
END_TEST

START_TEST(the_local_pressure_is_a_slab_of_the_whole)
{
    rig r = begin(0, false, false);
    const hejiim_grid *grid = r.flow->grid;
    const size_t all = (size_t)grid->x.n * grid->y.n, mine = hj_field_size(grid);
    double *whole = calloc(all + mine, sizeof *whole);
    OK(hejiim_flow_advance(r.flow, 0.03));
    OK(hejiim_pressure_get_field(r.pressure, all, whole));
    OK(hejiim_pressure_get_local_field(r.pressure, mine, whole + all));
    ck_assert(memcmp(whole + grid->begin * grid->y.n, whole + all, mine * sizeof *whole) == 0);
    double largest = 0; /* the nodes in the body are among them */
    for (size_t k = 0; k < all; k++)
        largest = worse(largest, whole[k]);
    ck_assert(largest > 1 && largest < 10);
    free(whole);
    end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, measuring_changes_no_bit_of_the_run, 0, 4);
    tcase_add_loop_test(tests, all_ranks_together_measure_what_each_does_alone, 0, 2);
    tcase_add_loop_test(tests, measurements_do_not_depend_on_the_units, 0, 2);
    tcase_add_test(tests, the_local_pressure_is_a_slab_of_the_whole);
}
