#include "cases.h"

/* Couette's flow plus ψ = strength q², where q = (r − inner)(r − outer), which keeps no slip. */
static void swirl(double strength, double x, double y, double fields[4])
{
    const double r = hypot(x - couette.x, y - couette.y);
    const double q = (r - couette.inner) * (r - couette.outer);
    const double slope = 2 * r - couette.inner - couette.outer;
    const double spin = couette_spin(r) - 2 * strength * q * slope / r;
    fields[HEJIIM_FIELD_PSI] = couette_psi(r) + strength * q * q;
    fields[HEJIIM_FIELD_ZETA] = 2 * couette.a - 2 * strength * (slope * (slope + q / r) + 2 * q);
    fields[HEJIIM_FIELD_U] = -spin * (y - couette.y);
    fields[HEJIIM_FIELD_V] = spin * (x - couette.x);
}

static const double swirl_strength = 30;

static nodal swirl_node(double x, double y)
{
    double fields[4];
    swirl(swirl_strength, x, y, fields);
    return (nodal){fields[HEJIIM_FIELD_PSI], fields[HEJIIM_FIELD_ZETA], 0};
}

static double largest_error(hejiim_flow *flow, hejiim_field field, double strength)
{
    enum { N = COUETTE_POINTS };
    double r[N], x[N], y[N], values[N], expected[4], error = 0;
    couette_points(r, x, y);
    OK(hejiim_flow_probe(flow, field, N, x, y, values));
    for (int k = 0; k < N; k++) {
        swirl(strength, x[k], y[k], expected);
        error = worse(error, values[k] - expected[field]);
    }
    return error;
}

/* A probe of ζ also draws on the stepper's values on the wall, so those must be exact too. */
static double largest_zeta_error(const hejiim_flow *flow)
{
    enum { N = COUETTE_POINTS };
    double r[N], x[N], y[N], zeta[N], error = 0;
    for (int b = 0; b < flow->bodies.count; b++) {
        hj_immersion *at = flow->bodies.at[b].at[HJ_NOW];
        for (int c = 0; c < at->wall.crossings.count; c++) {
            const hj_point point = at->wall.crossings.at[c].point;
            at->vorticity.at[c] = swirl_node(point.x, point.y).zeta;
        }
    }
    couette_points(r, x, y);
    OK(hj_probe(flow, HJ_QUANTITY_ZETA, flow->levels[HJ_NOW].zeta, N, x, y, zeta));
    for (int k = 0; k < N; k++)
        error = worse(error, zeta[k] - swirl_node(x[k], y[k]).zeta);
    return error;
}

START_TEST(probes_are_of_fourth_order_up_to_the_walls)
{
    enum { GRIDS = 3 };
    const char *names[] = {"probed psi", "probed zeta", "probed u", "probed v"};
    double spacing[GRIDS], error[4][GRIDS];
    for (int g = 0; g < GRIDS; g++) {
        hejiim_flow *flow = couette_imposed(48 << g, swirl_node);
        spacing[g] = 1.0 / (48 << g);
        for (hejiim_field field = HEJIIM_FIELD_PSI; field <= HEJIIM_FIELD_V; field++)
            error[field][g] = field == HEJIIM_FIELD_ZETA
                                  ? largest_zeta_error(flow)
                                  : largest_error(flow, field, swirl_strength);
        hejiim_flow_destroy(&flow);
    }
    for (int field = 0; field < 4; field++)
        ck_assert_double_gt(order_of(names[field], GRIDS, spacing, error[field]), 3.5);
}
END_TEST

START_TEST(couette_flow_is_found_between_the_nodes)
{
    hejiim_flow *flow = couette_flow(64);
    ck_assert_double_lt(largest_error(flow, HEJIIM_FIELD_PSI, 0), 2e-5);
    ck_assert_double_lt(largest_error(flow, HEJIIM_FIELD_ZETA, 0), 1e-2);
    ck_assert_double_lt(largest_error(flow, HEJIIM_FIELD_U, 0), 2e-4);
    ck_assert_double_lt(largest_error(flow, HEJIIM_FIELD_V, 0), 2e-4);
    hejiim_flow_destroy(&flow);
}
END_TEST

START_TEST(couette_torque_is_all_viscous)
{
    hejiim_flow *flow = couette_flow(64);
    hejiim_forces *forces;
    OK(hejiim_forces_create(flow, &forces));
    for (int body = 0; body < 2; body++) {
        const double torque = (body ? 4 : -4) * M_PI * couette.viscosity * couette.b;
        const double radius = body ? couette.outer : couette.inner;
        double drag, viscous, shear[7];
        size_t found;
        OK(hejiim_forces_get_part(forces, body, HEJIIM_LOAD_VISCOUS, &drag, NULL, &viscous));
        CLOSE(viscous, torque, 5e-4);
        ck_assert_double_eq_tol(drag, 0, 1e-3);
        OK(hejiim_flow_sample_wall(flow, body, 7, NULL, NULL, shear));
        for (int k = 0; k < 7; k++)
            CLOSE(shear[k], -2 * couette.viscosity * couette.b / (radius * radius), 2e-3);
        OK(hejiim_flow_find_wall_events(flow, body, HEJIIM_SEPARATION, 0, NULL, NULL, &found));
        ck_assert_uint_eq(found, 0);
    }
    hejiim_forces_destroy(&forces);
    hejiim_flow_destroy(&flow);
}
END_TEST

/* A plate a twentieth of a cell thick, between two rows of nodes. ψ is made to differ across it. */
static const double middle = 0.02, half = 0.00125, curvature[2] = {-300, 2};

static nodal beside_plate(double x, double y)
{
    (void)x;
    const double c = curvature[y > middle];
    return (nodal){c * pow(fabs(y - middle) - half, 2), -2 * c, 0};
}

START_TEST(nothing_is_felt_through_a_thin_plate)
{
    const double box[4] = {-1, 1, -1, 1};
    hejiim_flow *flow = flow_on(uniform_grid(box, 40, 40), 1);
    hejiim_interface *plate;
    OK(hejiim_interface_create_rectangle(0, middle, 1.21, 2 * half, &plate));
    add_solid(flow, plate);
    impose_nodes(flow, beside_plate);
    OK(hj_flow_find_velocity(flow, HJ_NOW));

    for (int k = 0; k < 60; k++) {
        const int above = k % 2;
        const double height = k < 20 ? 0 : 0.15 * scattered(k, 1), sign = above ? 1 : -1;
        const double x = 0.4 * scattered(k, 0) - 0.2, y = middle + sign * (half + height);
        const double expected[] = {height * height, -2, 2 * sign * height, 0};
        for (hejiim_field field = HEJIIM_FIELD_PSI; field <= HEJIIM_FIELD_V; field++) {
            double value;
            OK(hejiim_flow_probe(flow, field, 1, &x, &y, &value));
            ck_assert_double_eq_tol(value, curvature[above] * expected[field], 1e-7);
        }
    }
    double x = 0.01, value;
    FAILS(hejiim_flow_probe(flow, HEJIIM_FIELD_U, 1, &x, &middle, &value), HEJIIM_ERROR_IN_BODY,
          "in body 0");
    hejiim_flow_destroy(&flow);
}
END_TEST

START_TEST(the_wall_of_a_spiky_turning_body_has_no_slip)
{
    enum { N = 400 };
    hejiim_interface *cactus;
    OK(hejiim_interface_create_cactus(0, 0, 0.395, 0.105, 24, &cactus));
    hejiim_flow *flow = stream_past(cactus, 0.1, 20, false);
    OK(hejiim_flow_set_body_spin(flow, 0, 0.5));
    OK(hejiim_flow_advance(flow, 0.2));
    double x[N], y[N], shear[N], u[N], v[N];
    OK(hejiim_flow_sample_wall(flow, 0, N, x, y, shear));
    OK(hejiim_flow_probe(flow, HEJIIM_FIELD_U, N, x, y, u));
    OK(hejiim_flow_probe(flow, HEJIIM_FIELD_V, N, x, y, v));
    ck_assert_double_eq_tol(atan2(y[0], x[0]), 0.5 * 0.2, 1e-12);
    for (int k = 0; k < N; k++) {
        ck_assert_double_eq_tol(u[k], -0.5 * y[k], 1e-10);
        ck_assert_double_eq_tol(v[k], 0.5 * x[k], 1e-10);
        ck_assert_double_lt(fabs(shear[k]), 20);
    }
    hejiim_flow_destroy(&flow);
}
END_TEST

START_TEST(a_cylinder_has_two_separations_and_two_attachments)
{
    hejiim_flow *flow = stream_past(circle_at(0, 0, 0.5), 1 / 40.0, 16, false);
    OK(hejiim_flow_advance(flow, 3));
    double x[3], y[3], zeta[2];
    size_t found;
    OK(hejiim_flow_find_wall_events(flow, 0, HEJIIM_SEPARATION, 3, x, y, &found));
    ck_assert_uint_eq(found, 2);
    ck_assert(x[0] > 0.2 && x[0] < 0.4 && y[0] > 0);
    ck_assert_double_eq_tol(y[1], -y[0], 1e-4);
    OK(hejiim_flow_probe(flow, HEJIIM_FIELD_ZETA, 2, x, y, zeta));
    ck_assert_double_eq_tol(zeta[0], 0, 5e-3);

    OK(hejiim_flow_find_wall_events(flow, 0, HEJIIM_ATTACHMENT, 3, x, y, &found));
    ck_assert_uint_eq(found, 2);
    ck_assert_double_eq_tol(x[0] * x[1], -0.25, 1e-6);
    x[1] = 7;
    OK(hejiim_flow_find_wall_events(flow, 0, HEJIIM_ATTACHMENT, 1, x, NULL, &found));
    ck_assert(found == 2 && x[1] == 7);
    hejiim_flow_destroy(&flow);
}
END_TEST

START_TEST(bad_arguments_are_refused)
{
    hejiim_flow *flow = stream_past(circle_at(0, 0, 0.5), 0.1, 8, false);
    const hejiim_status bad = HEJIIM_ERROR_ARGUMENT;
    const hejiim_field u = HEJIIM_FIELD_U;
    double x[2] = {-3, 0.499}, y[2] = {3, 0}, values[2] = {7, 7};
    size_t found;
    FAILS(hejiim_flow_probe(flow, u, 2, x, y, values), HEJIIM_ERROR_IN_BODY, "(0.499, 0)");
    ck_assert_double_eq(values[0], 7);
    OK(hejiim_flow_probe(flow, HEJIIM_FIELD_BODY, 2, x, y, values));
    ck_assert(values[0] == -1 && values[1] == 0);
    for (hejiim_field field = HEJIIM_FIELD_V; field <= HEJIIM_FIELD_BODY; field++) {
        x[1] = 6.001;
        FAILS(hejiim_flow_probe(flow, field, 2, x, y, values), HEJIIM_ERROR_OUTSIDE, "outside");
        x[1] = NAN;
        FAILS(hejiim_flow_probe(flow, field, 2, x, y, values), bad, "not finite");
        FAILS(hejiim_flow_probe(flow, field, (size_t)-1, x, y, values), bad, "count");
        FAILS(hejiim_flow_probe(flow, field, 1, NULL, y, values), bad, "x is null");
        FAILS(hejiim_flow_probe(flow, field, 1, x, NULL, values), bad, "y is null");
        FAILS(hejiim_flow_probe(flow, field, 1, x, y, NULL), bad, "values is null");
        OK(hejiim_flow_probe(flow, field, 0, NULL, NULL, NULL));
    }
    FAILS(hejiim_flow_probe(NULL, u, 1, x, y, values), bad, "flow is null");
    FAILS(hejiim_flow_probe(flow, -1, 1, x, y, values), bad, "hejiim_field");

    FAILS(hejiim_flow_sample_wall(NULL, 0, 2, x, y, values), bad, "flow is null");
    FAILS(hejiim_flow_sample_wall(flow, 1, 2, x, y, values), bad, "no body 1");
    FAILS(hejiim_flow_sample_wall(flow, 0, 0, x, y, values), bad, "count");
    FAILS(hejiim_flow_sample_wall(flow, 0, (size_t)-1, x, y, values), bad, "count");

    FAILS(hejiim_flow_find_wall_events(NULL, 0, 0, 2, x, y, &found), bad, "flow is null");
    FAILS(hejiim_flow_find_wall_events(flow, -1, 0, 2, x, y, &found), bad, "no body -1");
    FAILS(hejiim_flow_find_wall_events(flow, 0, 2, 2, x, y, &found), bad, "hejiim_wall_event");
    FAILS(hejiim_flow_find_wall_events(flow, 0, 0, 2, x, y, NULL), bad, "found is null");

    hejiim_forces *forces;
    OK(hejiim_forces_create(flow, &forces));
    FAILS(hejiim_forces_get_part(NULL, 0, 0, x, y, NULL), bad, "forces is null");
    FAILS(hejiim_forces_get_part(forces, 1, 0, x, y, NULL), bad, "no body 1");
    FAILS(hejiim_forces_get_part(forces, 0, 2, x, y, NULL), bad, "hejiim_load_part");
    FAILS(hejiim_forces_get_part(forces, 0, 0, x, y, NULL), HEJIIM_ERROR_STATE, "step first");
    hejiim_forces_destroy(&forces);
    hejiim_flow_destroy(&flow);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, probes_are_of_fourth_order_up_to_the_walls);
    tcase_add_test(tests, couette_flow_is_found_between_the_nodes);
    tcase_add_test(tests, couette_torque_is_all_viscous);
    tcase_add_test(tests, nothing_is_felt_through_a_thin_plate);
    tcase_add_test(tests, the_wall_of_a_spiky_turning_body_has_no_slip);
    tcase_add_test(tests, a_cylinder_has_two_separations_and_two_attachments);
    tcase_add_test(tests, bad_arguments_are_refused);
}
