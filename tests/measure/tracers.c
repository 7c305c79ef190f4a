#include "cases.h"

enum { MOST = 1000 };

typedef struct {
    size_t count;
    double x[MOST], y[MOST], released[MOST];
} streakline;

static void read_line(const hejiim_tracers *tracers, int source, streakline *line)
{
    OK(hejiim_tracers_get_count(tracers, source, &line->count));
    ck_assert_uint_le(line->count, MOST);
    OK(hejiim_tracers_get_streakline(tracers, source, line->count, line->x, line->y,
                                     line->released));
}

static hejiim_tracers *tracers_from(hejiim_flow *flow, double x, double y, double interval)
{
    hejiim_tracers *tracers;
    OK(hejiim_tracers_create(flow, &tracers));
    OK(hejiim_tracers_add_source(tracers, x, y, interval, NULL));
    return tracers;
}

/* Stagnation flow that swells with time: dx/dt = x cos t, dy/dt = −y cos t. */
static int swelling_strain(void *context, double t, size_t count, const double *x, const double *y,
                           double *u, double *v)
{
    (void)context;
    for (size_t k = 0; k < count; k++) {
        u[k] = x[k] * cos(t);
        v[k] = -y[k] * cos(t);
    }
    return 0;
}

START_TEST(a_streakline_is_of_second_order_in_time)
{
    enum { RUNS = 3 };
    const double box[4] = {-1, 1, -1, 1};
    double step[RUNS], error[RUNS] = {0};
    for (int pass = 0; pass < RUNS; pass++) {
        hejiim_flow *flow = flow_on(uniform_grid(box, 12, 12), 0.1);
        hejiim_tracers *tracers = tracers_from(flow, 0.3, 0.9, 0.2);
        streakline line;
        set_inlets(flow, swelling_strain);
        step[pass] = 0.02 / (1 << pass);
        OK(hejiim_flow_set_time_step(flow, step[pass]));
        OK(hejiim_flow_advance(flow, 1));
        read_line(tracers, 0, &line);
        ck_assert_uint_eq(line.count, 5);
        for (int k = 0; k < 5; k++) {
            const double stretch = exp(sin(1) - sin(0.2 * k));
            ck_assert_double_eq_tol(line.released[k], 0.2 * k, 1e-12);
            error[pass] =
                worse(error[pass], hypot(line.x[k] - 0.3 * stretch, line.y[k] - 0.9 / stretch));
        }
        hejiim_flow_destroy(&flow);
        hejiim_tracers_destroy(&tracers);
    }
    ck_assert_double_eq_tol(order_of("streakline", RUNS, step, error), 2, 0.1);
    ck_assert_double_lt(error[RUNS - 1], 1e-5);
}
END_TEST

START_TEST(particles_circle_in_couette_flow_even_beside_the_walls)
{
    const double radii[3] = {0.401, 0.6, 0.895}, time = 1;
    hejiim_flow *flow = couette_flow(48);
    hejiim_tracers *tracers;
    OK(hejiim_flow_set_time_step(flow, 0.004)); /* the order in time is tested above */
    OK(hejiim_tracers_create(flow, &tracers));
    for (int k = 0; k < 3; k++)
        OK(hejiim_tracers_add_source(tracers, couette.x + radii[k], couette.y, INFINITY, NULL));
    OK(hejiim_flow_advance(flow, 0.5 + time));
    for (int k = 0; k < 3; k++) {
        const double angle = couette_spin(radii[k]) * time;
        streakline line;
        read_line(tracers, k, &line);
        ck_assert_uint_eq(line.count, 1);
        ck_assert_double_eq_tol(line.x[0], couette.x + radii[k] * cos(angle), 1e-3);
        ck_assert_double_eq_tol(line.y[0], couette.y + radii[k] * sin(angle), 1e-3);
    }
    hejiim_tracers_destroy(&tracers);
    hejiim_flow_destroy(&flow);
}
END_TEST

START_TEST(particles_are_dropped_outside_the_box_and_past_their_lifetime)
{
    const double box[4] = {0, 2, 0, 1};
    hejiim_flow *flow = flow_on(uniform_grid(box, 16, 8), 0.1);
    OK(hejiim_flow_set_side(flow, HEJIIM_LEFT, HEJIIM_INLET));
    OK(hejiim_flow_set_side_velocity(flow, HEJIIM_LEFT, 1, 0));
    OK(hejiim_flow_set_side(flow, HEJIIM_RIGHT, HEJIIM_OUTLET));
    OK(hejiim_flow_set_time_step(flow, 0.03));
    hejiim_tracers *gone = tracers_from(flow, 1, 0.5, 0), *along_wall = tracers_from(flow, 0, 1, 0);
    hejiim_tracers *brief = tracers_from(flow, 0, 0.5, 0.1);
    hejiim_tracers_destroy(&gone);
    OK(hejiim_tracers_set_lifetime(brief, 1.05));
    OK(hejiim_flow_advance(flow, 3));

    streakline line;
    read_line(along_wall, 0, &line);
    ck_assert_uint_eq(line.count, 66);
    for (int k = 0; k < 66; k++)
        ck_assert_double_eq_tol(line.x[k], 0.03 * (66 - k), 1e-8);
    read_line(brief, 0, &line);
    ck_assert_uint_eq(line.count, 10);
    for (int k = 0; k < 10; k++) /* each at the first step after its time, with no drift */
        ck_assert_double_eq_tol(line.released[k], 2.01 + 0.1 * k, 0.0101);
    hejiim_tracers_destroy(&along_wall);
    hejiim_tracers_destroy(&brief);
    hejiim_flow_destroy(&flow);
}
END_TEST

/* Turns a line's particles into the frame of body 0. */
static void see_from_body(hejiim_flow *flow, streakline *line)
{
    double moved[3];
    OK(hejiim_flow_get_body_state(flow, 0, moved, NULL));
    for (size_t k = 0; k < line->count; k++) {
        const double x = line->x[k] - moved[0], y = line->y[k] - moved[1];
        line->x[k] = x * cos(moved[2]) + y * sin(moved[2]);
        line->y[k] = y * cos(moved[2]) - x * sin(moved[2]);
    }
}

/* The particles that have passed the body's x = 0 within a distance of its centre. */
static int count_passed(const streakline *before, const streakline *after, double distance)
{
    int passed = 0;
    for (size_t k = 0; k < before->count; k++)
        passed += before->x[k] * after->x[k] < 0 &&
                  fmax(fabs(before->y[k]), fabs(after->y[k])) < distance;
    return passed;
}

/* Coarse grids, on which interpolation alone lets particles through. The bodies sweep the sources.
 */
START_TEST(no_particle_enters_a_moving_body)
{
    enum { SOURCES = 4 };
    const double x[SOURCES] = {-0.6, -0.2, 0.1, 0.56}, y[SOURCES] = {0, 0.53, -0.55, 0.01};
    hejiim_interface *shape;
    if (_i == 0)
        OK(hejiim_interface_create_cactus(0, 0, 0.395, 0.105, 12, &shape));
    else
        OK(hejiim_interface_create_rectangle(0, 0, 0.01, 1, &shape));
    hejiim_flow *flow = stream_past(shape, 0.1, 12, false);
    OK(hejiim_flow_set_body_harmonic(flow, 0, HEJIIM_ALONG_Y, 0.2, 0.5, 0));
    OK(hejiim_flow_set_body_harmonic(flow, 0, HEJIIM_ROTATION, 0.8, 0.3, 0));
    hejiim_tracers *tracers;
    OK(hejiim_tracers_create(flow, &tracers));
    for (int s = 0; s < SOURCES; s++)
        OK(hejiim_tracers_add_source(tracers, x[s], y[s], 0.05, NULL));
    streakline line, before = {0};
    for (int look = 1; look <= 50; look++) {
        OK(hejiim_flow_advance(flow, 0.05 * look));
        for (int s = 0; s < SOURCES; s++) {
            double u[MOST];
            read_line(tracers, s, &line);
            OK(hejiim_flow_probe(flow, HEJIIM_FIELD_U, line.count, line.x, line.y, u));
        }
        /* A particle is seldom caught within the plate, so it must not get through unseen. */
        read_line(tracers, 0, &line);
        ck_assert_uint_eq(line.count, look);
        see_from_body(flow, &line);
        ck_assert_int_eq(count_passed(&before, &line, _i ? 0.45 : 0.25), 0);
        before = line;
    }
    read_line(tracers, 1, &line);
    ck_assert_uint_gt(line.count, 20);
    if (_i == 0) /* the cactus covers this source for a while */
        ck_assert_uint_le(line.count, 45);
    hejiim_tracers_destroy(&tracers);
    hejiim_flow_destroy(&flow);
}
END_TEST

static int failing_motion(void *context, double t, double displacement[3], double velocity[3])
{
    (void)context, (void)displacement, (void)velocity;
    return t > 0.301;
}

START_TEST(a_failed_step_neither_moves_nor_releases)
{
    hejiim_flow *flow = stream_past(circle_at(0, 0, 0.5), 0.1, 8, false);
    hejiim_tracers *tracers = tracers_from(flow, -1, 0.1, 0);
    streakline before, after;
    OK(hejiim_flow_set_body_motion(flow, 0, failing_motion, NULL));
    OK(hejiim_flow_advance(flow, 0.3));
    read_line(tracers, 0, &before);
    FAILS(hejiim_flow_step(flow), HEJIIM_ERROR_CALLBACK, "motion");
    read_line(tracers, 0, &after);
    ck_assert(before.count > 3 && after.count == before.count);
    ck_assert_mem_eq(after.x, before.x, before.count * sizeof(double));
    hejiim_tracers_destroy(&tracers);
    hejiim_flow_destroy(&flow);
}
END_TEST

START_TEST(bad_arguments_are_refused)
{
    const hejiim_status bad = HEJIIM_ERROR_ARGUMENT;
    hejiim_flow *flow = stream_past(circle_at(0, 0, 0.5), 0.1, 8, false);
    hejiim_tracers *tracers = NULL;
    size_t count;
    int number;
    hejiim_tracers_destroy(NULL);
    hejiim_tracers_destroy(&tracers);
    FAILS(hejiim_tracers_create(NULL, &tracers), bad, "flow is null");
    FAILS(hejiim_tracers_create(flow, NULL), bad, "tracers is null");
    OK(hejiim_tracers_create(flow, &tracers));
    for (int pass = 0; pass < 2; pass++) {
        FAILS(hejiim_tracers_add_source(tracers, 0.5, 0, 1, NULL), HEJIIM_ERROR_IN_BODY, "body 0");
        FAILS(hejiim_tracers_add_source(tracers, 1, -4, 1, NULL), HEJIIM_ERROR_OUTSIDE, "outside");
        OK(hejiim_tracers_add_source(tracers, 1, 0, 1, &number));
        ck_assert_int_eq(number, pass);
        OK(hejiim_flow_step(flow));
    }
    FAILS(hejiim_tracers_add_source(NULL, 1, 0, 1, NULL), bad, "tracers is null");
    FAILS(hejiim_tracers_add_source(tracers, NAN, 0, 1, NULL), bad, "not finite");
    FAILS(hejiim_tracers_add_source(tracers, 1, 0, -1, NULL), bad, "interval");
    FAILS(hejiim_tracers_add_source(tracers, 1, 0, NAN, NULL), bad, "interval");
    FAILS(hejiim_tracers_set_lifetime(NULL, 1), bad, "tracers is null");
    FAILS(hejiim_tracers_set_lifetime(tracers, 0), bad, "lifetime");
    FAILS(hejiim_tracers_set_lifetime(tracers, NAN), bad, "lifetime");
    FAILS(hejiim_tracers_get_source_count(NULL, &number), bad, "tracers is null");
    FAILS(hejiim_tracers_get_source_count(tracers, NULL), bad, "count is null");
    FAILS(hejiim_tracers_get_count(NULL, 0, &count), bad, "tracers is null");
    FAILS(hejiim_tracers_get_count(tracers, 0, NULL), bad, "count is null");
    FAILS(hejiim_tracers_get_count(tracers, 2, &count), bad, "no source 2");
    FAILS(hejiim_tracers_get_streakline(NULL, 0, 1, NULL, NULL, NULL), bad, "tracers is null");
    FAILS(hejiim_tracers_get_streakline(tracers, -1, 1, NULL, NULL, NULL), bad, "no source -1");
    FAILS(hejiim_tracers_get_streakline(tracers, 0, 9, NULL, NULL, NULL), bad, "has 1 particles");
    OK(hejiim_tracers_get_streakline(tracers, 0, 1, NULL, NULL, NULL));
    OK(hejiim_tracers_get_source_count(tracers, &number));
    ck_assert_int_eq(number, 2);
    hejiim_tracers_destroy(&tracers);
    hejiim_flow_destroy(&flow);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_streakline_is_of_second_order_in_time);
    tcase_add_test(tests, particles_circle_in_couette_flow_even_beside_the_walls);
    tcase_add_test(tests, particles_are_dropped_outside_the_box_and_past_their_lifetime);
    tcase_add_loop_test(tests, no_particle_enters_a_moving_body, 0, 2);
    tcase_add_test(tests, a_failed_step_neither_moves_nor_releases);
    tcase_add_test(tests, bad_arguments_are_refused);
}
