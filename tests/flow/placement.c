/* Loads and flow must not depend on how a fixed body happens to meet the grid. */
#include "setups.h"

static const double box[4] = {-2, 3, -2, 2}, viscosity = 0.05;

static run stream(int cells_per_unit)
{
    run r = run_uniform(box, 5 * cells_per_unit, 4 * cells_per_unit, viscosity);
    blow(&r);
    return r;
}

/* The load on body 0 a little after an impulsive start. Ends the run. */
static load early_load(run *r)
{
    march(r, 0.5, 50);
    const load l = load_on(r, 0);
    run_end(r);
    return l;
}

static hejiim_interface *placed(hejiim_interface *shape, double x, double y, double angle)
{
    hejiim_interface *moved;
    OK(hejiim_interface_create_placed(shape, x, y, angle, 1, &moved));
    hejiim_interface_destroy(&shape);
    return moved;
}

/* The box goes with the body, so that only the grid slides: its even part is pinned to `fine`. */
static load slid_load(bool square, double shift_x, double shift_y)
{
    const double fine[4] = {-0.6 + shift_x, 0.6 + shift_x, -0.6 + shift_y, 0.6 + shift_y};
    run r = run_stretched((double[]){-3, 4, -3, 3}, fine, 20, viscosity);
    hejiim_interface *shape;
    OK(square ? hejiim_interface_create_rectangle(0, 0, 1, 1, &shape)
              : hejiim_interface_create_circle(0, 0, 0.5, &shape));
    add_shape(&r, shape);
    blow(&r);
    bool through_nodes = false;
    for (int i = 0; i < r.nx; i++)
        through_nodes |= fabs(r.x[i] - 0.5 - shift_x) < 1e-14;
    ck_assert(through_nodes);
    return early_load(&r);
}

START_TEST(body_slid_across_a_cell_keeps_its_load)
{
    const double shifts[] = {1e-12, -1e-12, 4e-8, 6e-8, -1e-6, 1e-4, 0.007, 0.016, 0.025, 0.041};
    const load aligned = slid_load(_i, 0, 0);
    double spread = 0;
    for (size_t k = 0; k < sizeof shifts / sizeof *shifts; k++) {
        const load l = slid_load(_i, shifts[k], k % 2 ? shifts[k] : 0.6 * shifts[k]);
        spread = fmax(spread, load_gap(l, aligned) / aligned.drag);
    }
    figure("%s slid across one of 20 cells: loads vary by %.1e of the drag",
           _i ? "Square" : "Circle", spread);
    ck_assert_double_lt(spread, _i ? 0.015 : 3e-4);
}
END_TEST

static state along_x(double t, double x, double y)
{
    (void)t, (void)x;
    return (state){y, 0, 1, 0};
}

/* An ellipse and a spinning circle, mirrored in y if sign is −1 and then turned by right angles. */
static load load_of_pair(int sign, int turns)
{
    const double angle = turns * M_PI / 2, c = round(cos(angle)), s = round(sin(angle));
    exact solution = {along_x, turns};
    run r = run_uniform((double[]){-2, 2, -2, 2}, 56, 56, viscosity);
    impose_side(&r, &solution, HEJIIM_LEFT, HEJIIM_INLET);
    impose_side(&r, &solution, HEJIIM_RIGHT, HEJIIM_OUTLET);
    hejiim_interface *shape;
    OK(hejiim_interface_create_ellipse(-0.51, sign * 0.43, 0.5, 0.3, sign * 0.4, &shape));
    add_shape(&r, placed(shape, 0, 0, angle));
    OK(hejiim_interface_create_circle(0.47, sign * -0.62, 0.3, &shape));
    add_shape(&r, placed(shape, 0, 0, angle));
    OK(hejiim_flow_set_body_spin(r.flow, 1, sign * 2));
    const load l = early_load(&r);
    return (load){c * l.drag + s * l.lift, sign * (c * l.lift - s * l.drag), sign * l.torque};
}

START_TEST(mirrored_and_turned_setups_give_mirrored_and_turned_loads)
{
    const load original = load_of_pair(1, 0);
    ck_assert_double_gt(fabs(original.lift), 0.01);
    ck_assert_double_lt(load_gap(load_of_pair(-1, 0), original), 1e-6);
    ck_assert_double_lt(load_gap(load_of_pair(1, 2), original), 1e-6);
    ck_assert_double_lt(load_gap(load_of_pair(1, 1), original), 1e-6);
}
END_TEST

START_TEST(cylinder_spun_anticlockwise_is_pushed_down_and_braked)
{
    run r = stream(12);
    add_circle(&r, 0, 0, 0.5);
    OK(hejiim_flow_set_body_spin(r.flow, 0, 2));
    OK(hejiim_flow_advance(r.flow, 3));
    const load l = load_on(&r, 0);
    ck_assert_double_gt(l.drag, 0);
    ck_assert_double_lt(l.lift, -0.5);
    CLOSE(l.torque, -4 * M_PI * viscosity * 2 * 0.5 * 0.5, 0.35); /* that in still fluid */
    run_end(&r);
}
END_TEST

START_TEST(torque_about_another_pivot_adds_the_moment_of_the_force)
{
    run centred = stream(12), shifted = stream(12);
    add_ellipse(&centred, 0, 0, 0.6, 0.3, -0.5);
    add_ellipse(&shifted, 0, 0, 0.6, 0.3, -0.5);
    OK(hejiim_flow_set_body_pivot(shifted.flow, 0, -0.4, 0.7));
    load expected = early_load(&centred);
    expected.torque += 0.4 * expected.lift + 0.7 * expected.drag;
    ck_assert_double_lt(load_gap(early_load(&shifted), expected), 1e-9);
}
END_TEST

/* By symmetry, a pair of bodies is one body beside a slip wall. */
START_TEST(fluid_passes_between_two_bodies_as_between_one_and_its_mirror)
{
    run pair = stream(14), half = run_uniform((double[]){-2, 3, 0, 2}, 70, 28, viscosity);
    double psi[2], psi_half;
    blow(&half);
    add_circle(&half, 0, 0.85, 0.35);
    add_circle(&pair, 0, 0.85, 0.35);
    add_circle(&pair, 0, -0.85, 0.35);
    march(&pair, 1, 80);
    march(&half, 1, 80);
    OK(hejiim_flow_get_body_psi(pair.flow, 0, &psi[0]));
    OK(hejiim_flow_get_body_psi(pair.flow, 1, &psi[1]));
    OK(hejiim_flow_get_body_psi(half.flow, 0, &psi_half));
    ck_assert_double_gt(psi[0] - psi[1], 1);
    CLOSE(psi[0] - psi[1], 2 * psi_half, 1e-3);
    ck_assert_double_lt(load_gap(load_on(&pair, 0), load_on(&half, 0)), 0.01); /* contours differ */
    run_end(&pair);
    run_end(&half);
}
END_TEST

static int not_a_distance(void *context, double t, size_t count, const double *x, const double *y,
                          double *value)
{
    (void)context, (void)t;
    for (size_t k = 0; k < count; k++)
        value[k] = (pow(x[k] - 0.03, 2) + pow(y[k] - 0.21, 2) - 0.25) * exp(2 * x[k]);
    return 0;
}

START_TEST(level_set_function_and_circle_give_the_same_loads)
{
    run function = stream(12), circle = stream(12);
    hejiim_interface *shape;
    OK(hejiim_interface_create_function(not_a_distance, NULL, (double[]){-1, 1, -1, 1}, &shape));
    add_shape(&function, shape);
    add_circle(&circle, 0.03, 0.21, 0.5);
    ck_assert_double_lt(load_gap(early_load(&function), early_load(&circle)), 1e-7);
}
END_TEST

static int count_solid_nodes(const run *r)
{
    double *body = field_of(r, HEJIIM_FIELD_BODY);
    int count = 0;
    for (int k = 0; k < r->nx * r->ny; k++)
        count += body[k] >= 0;
    free(body);
    return count;
}

/* A plate across the stream, or a thin section at a steep angle, a hundredth of its length thick.
 */
static load load_on_thin_body(bool section, double x, bool covers_nodes)
{
    run r = stream(16);
    hejiim_interface *shape;
    OK(section ? hejiim_interface_create_naca("0001", &shape)
               : hejiim_interface_create_rectangle(0.5, 0, 1, 0.01, &shape));
    add_shape(&r, placed(shape, x, 0.51, -M_PI / 2));
    ck_assert((count_solid_nodes(&r) > 0) == covers_nodes);
    return early_load(&r);
}

START_TEST(thin_body_between_nodes_blocks_the_flow)
{
    const load on_nodes = load_on_thin_body(_i, 0, true);
    const load between = load_on_thin_body(_i, 0.027, false);
    ck_assert_double_gt(between.drag, 1);
    CLOSE(between.drag, on_nodes.drag, 0.05);
}
END_TEST

START_TEST(body_under_a_cell_is_refused)
{
    run r = stream(10);
    add_circle(&r, _i ? 0.05 : 0, _i ? 0.05 : 0, 0.03);
    FAILS(hejiim_flow_step(r.flow), HEJIIM_ERROR_GEOMETRY, "refine the grid");
    run_end(&r);
}
END_TEST

static const double gaps[] = {6.2, 5.8, 3, 1, 0.3, 0, -2};
enum { GAPS = sizeof gaps / sizeof *gaps };

START_TEST(gap_of_six_cells_or_less_is_refused)
{
    const bool to_side = _i >= GAPS;
    const double cells = gaps[_i % GAPS];
    run r = stream(10);
    add_circle(&r, 0.02, to_side ? 1.5 - 0.1 * cells : 0.1 * cells, 0.5);
    if (!to_side)
        add_circle(&r, 0.02, -0.8, 0.3);
    const hejiim_status status = hejiim_flow_start(r.flow);
    if (cells > 6) {
        OK(status);
    } else {
        FAILS(status, HEJIIM_ERROR_GEOMETRY, to_side ? "a side of the box" : "body 1");
        FAILS(status, HEJIIM_ERROR_GEOMETRY, cells > 0 ? "gap between" : "touches");
    }
    run_end(&r);
}
END_TEST

/* On a diagonal, where stencils reach farthest. */
static load load_across_gap(int cells_per_unit)
{
    const double centre = (0.45 + 0.605 / 2) / sqrt(2);
    run r = stream(cells_per_unit);
    add_circle(&r, 0.01 + centre, centre, 0.45);
    add_circle(&r, 0.01 - centre, -centre, 0.45);
    return early_load(&r);
}

START_TEST(narrowest_gap_allowed_gives_the_loads_of_a_finer_grid)
{
    const load fine = load_across_gap(20);
    ck_assert_double_lt(load_gap(load_across_gap(10), fine), 5e-3 * fine.drag);
}
END_TEST

START_TEST(body_in_another_or_off_the_uniform_part_is_refused)
{
    const double places[][2] = {{0, 0.2}, {3, 0.4}, {50, 0.4}, {0, 40}}; /* x and radius */
    run r = run_stretched((double[]){-5, 9, -5, 5}, (double[]){-1, 1, -1, 1}, 12, viscosity);
    add_circle(&r, 0, 0, 1);
    add_circle(&r, places[_i][0], 0, places[_i][1]);
    FAILS(hejiim_flow_start(r.flow), HEJIIM_ERROR_GEOMETRY, "body 1");
    run_end(&r);
}
END_TEST

static double between(unsigned short seed[3], double low, double high)
{
    return low + (high - low) * erand48(seed);
}

/* About one unit across, and symmetric about the x axis. */
static hejiim_interface *random_shape(unsigned short seed[3], int kind)
{
    const double a = between(seed, 0.35, 0.55), b = between(seed, 0.02, 0.3);
    hejiim_interface *shape;
    if (kind == 0)
        OK(hejiim_interface_create_ellipse(0, 0, a, b, 0, &shape));
    else if (kind == 1)
        OK(hejiim_interface_create_rectangle(0, 0, 2 * a, 2 * b, &shape));
    else if (kind == 2)
        OK(hejiim_interface_create_cactus(0, 0, a, b / 2, 2 * (int)between(seed, 1, 9) + 1,
                                          &shape));
    else
        OK(hejiim_interface_create_naca(b < 0.15 ? "0006" : "0024", &shape));
    return placed(shape, kind == 3 ? -0.5 : 0, 0, kind == 2 ? M_PI / 2 : 0);
}

START_TEST(random_bodies_have_drag_and_mirrored_loads)
{
    load l[3];
    for (int k = 0; k < 3; k++) {
        unsigned short seed[3] = {2718, 31 * _i, 977 * _i};
        const double sign = k == 1 ? -1 : 1, shift = k == 2 ? 0.03 : 0;
        const double x = between(seed, -0.2, 0.2), y = between(seed, -0.2, 0.2);
        const double angle = between(seed, -M_PI, M_PI);
        run r = run_uniform((double[]){-2, 2, -2, 2}, 56, 56, viscosity);
        blow(&r);
        add_shape(&r, placed(random_shape(seed, _i % 4), x + shift, sign * y, sign * angle));
        march(&r, 0.2, 25);
        l[k] = load_on(&r, 0);
        run_end(&r);
    }
    ck_assert_double_gt(l[0].drag, 0);
    ck_assert_double_lt(load_gap(l[0], (load){l[1].drag, -l[1].lift, -l[1].torque}), 1e-6);
    ck_assert_double_lt(load_gap(l[0], l[2]), 0.1 * l[0].drag); /* corners are of low order */
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, body_slid_across_a_cell_keeps_its_load, 0, 2);
    tcase_add_test(tests, mirrored_and_turned_setups_give_mirrored_and_turned_loads);
    tcase_add_test(tests, cylinder_spun_anticlockwise_is_pushed_down_and_braked);
    tcase_add_test(tests, torque_about_another_pivot_adds_the_moment_of_the_force);
    tcase_add_test(tests, fluid_passes_between_two_bodies_as_between_one_and_its_mirror);
    tcase_add_test(tests, level_set_function_and_circle_give_the_same_loads);
    tcase_add_loop_test(tests, thin_body_between_nodes_blocks_the_flow, 0, 2);
    tcase_add_loop_test(tests, body_under_a_cell_is_refused, 0, 2);
    tcase_add_loop_test(tests, gap_of_six_cells_or_less_is_refused, 0, 2 * GAPS);
    tcase_add_test(tests, narrowest_gap_allowed_gives_the_loads_of_a_finer_grid);
    tcase_add_loop_test(tests, body_in_another_or_off_the_uniform_part_is_refused, 0, 4);
    tcase_add_loop_test(tests, random_bodies_have_drag_and_mirrored_loads, 0, 24);
}
