/* Cylinders that the fluid moves, against Stokes's theory of small motions in unbounded fluid. */
#include "setups.h"

#include <complex.h>

static const double radius = 0.5, viscosity = 0.02, area = M_PI * 0.25;

typedef struct spring {
    const char *name;
    hejiim_freedom freedom;
    double mass, damping, stiffness, load, release;
} spring;

static const spring springs[] = {
    {"Heavy cylinder on a damped spring", HEJIIM_ALONG_Y, 4, 1, 50, 0, 0.03},
    {"Cylinder as light as the fluid", HEJIIM_ALONG_X, M_PI * 0.25, 0, 20, 0, -0.03},
    {"Cylinder a thousand times lighter", HEJIIM_ALONG_Y, M_PI * 0.25e-3, 0, 10, 0.3, 0},
    {"Free cylinder under a load", HEJIIM_ALONG_X, 1, 0, 0, 0.05, 0},
    {"Cylinder on a torsion spring", HEJIIM_ROTATION, 0.1, 0.01, 1, 0, 0.2},
    {"Light cylinder turning freely under a torque", HEJIIM_ROTATION, 1e-3, 0, 0, 0.02, 0},
};
enum { SPRINGS = sizeof springs / sizeof *springs };

/* K₁(z) / K₀(z), from K_n(z) = ∫ exp(−z cosh t) cosh nt dt. */
static double complex bessel_ratio(double complex z)
{
    const double step = 0.2 / sqrt(1 + cabs(z));
    double complex k0 = 0.5, k1 = 0.5;
    for (int k = 1; creal(z) * (cosh(k * step) - 1) < 30; k++) {
        const double complex term = cexp(-z * (cosh(k * step) - 1));
        k0 += term;
        k1 += term * cosh(k * step);
    }
    return k1 / k0;
}

/* The fluid's resistance to a velocity of exp(st). */
static double complex resistance(hejiim_freedom freedom, double complex s)
{
    const double complex z = radius * csqrt(s / viscosity), ratio = bessel_ratio(z);
    return freedom == HEJIIM_ROTATION ? 2 * area * viscosity * (2 + z / ratio)
                                      : area * s * (1 + 4 * ratio / z);
}

/* The displacement, by summing its Laplace transform along Re s = 1. */
static double theory(const spring *p, double t)
{
    const double step = 0.3;
    double sum = 0;
    for (int k = 0; k < 1000; k++) {
        const double complex s = 1 + I * step * (k + 0.5);
        const double complex stiffness =
            (p->mass * s + p->damping + resistance(p->freedom, s)) * s + p->stiffness;
        sum += creal(cexp(s * t) / (s * stiffness));
    }
    return p->release + (p->load - p->stiffness * p->release) * sum * step / M_PI;
}

static run cylinder_on(const spring *p, int cells)
{
    const double box[4] = {-15, 15, -15, 15}, fine[4] = {-0.6, 0.6, -0.6, 0.6};
    run r = run_stretched(box, fine, cells, viscosity);
    add_circle(&r, 0.003, -0.007, radius);
    OK(hejiim_flow_set_body_spring(r.flow, 0, p->freedom, p->mass, p->damping, p->stiffness));
    OK(hejiim_flow_set_body_load(r.flow, 0, p->freedom, p->load));
    OK(hejiim_flow_set_body_release(r.flow, 0, p->freedom, p->release, 0));
    return r;
}

/* The largest error up to t = 2, about one period, as a share of the largest displacement. */
static double error_of(const spring *p, run *r)
{
    double error = 0, size = fabs(p->release), displacement[3];
    for (int k = 1; k <= 8; k++) {
        const double expected = theory(p, 0.25 * k);
        OK(hejiim_flow_advance(r->flow, 0.25 * k));
        OK(hejiim_flow_get_body_state(r->flow, 0, displacement, NULL));
        ck_assert(isfinite(displacement[p->freedom]) && isfinite(expected));
        error = fmax(error, fabs(displacement[p->freedom] - expected));
        size = fmax(size, fabs(expected));
    }
    run_end(r);
    return error / size;
}

START_TEST(displacement_follows_theory)
{
    const spring *p = &springs[_i % SPRINGS];
    run r = cylinder_on(p, 16);
    OK(hejiim_flow_set_scheme(r.flow, _i / SPRINGS));
    OK(hejiim_flow_set_time_step(r.flow, 0.0125));
    const double error = error_of(p, &r);
    figure("%s, %s: error %.1e", p->name, _i < SPRINGS ? "explicit" : "implicit", error);
    ck_assert_double_lt(error, 0.01);
}
END_TEST

/* Slow motion would allow steps longer than the spring's period. */
START_TEST(chosen_step_resolves_the_motion)
{
    run r = cylinder_on(&springs[_i], 16);
    const double error = error_of(&springs[_i], &r);
    figure("%s, chosen step: error %.1e", springs[_i].name, error);
    ck_assert_double_lt(error, 0.03);
}
END_TEST

static state slanted_stream(double t, double x, double y)
{
    const double speed = t * t;
    return (state){speed * (y + 0.5 * x), 0, speed, -0.5 * speed};
}

START_TEST(free_body_as_dense_as_the_fluid_goes_with_an_accelerating_stream)
{
    const double a = 0.5, b = 0.25, mass = M_PI * a * b;
    exact solution = {slanted_stream, 0};
    double displacement[3], velocity[3];
    run r = run_uniform((double[]){-1.5, 1.5, -1.5, 1.5}, 42, 42, viscosity);
    impose_all_sides(&r, &solution, HEJIIM_INLET);
    add_ellipse(&r, -0.1, 0.1, a, b, 0.5);
    for (hejiim_freedom k = 0; k < 3; k++)
        OK(hejiim_flow_set_body_spring(
            r.flow, 0, k, k == HEJIIM_ROTATION ? mass * (a * a + b * b) / 4 : mass, 0, 0));
    march(&r, 1, 60);
    OK(hejiim_flow_get_body_state(r.flow, 0, displacement, velocity));
    CLOSE(velocity[HEJIIM_ALONG_X], 1.0, 1e-3);
    CLOSE(velocity[HEJIIM_ALONG_Y], -0.5, 1e-3);
    CLOSE(displacement[HEJIIM_ALONG_X], 1.0 / 3, 2e-3);
    ck_assert_double_eq_tol(displacement[HEJIIM_ROTATION], 0, 1e-3);
    run_end(&r);
}
END_TEST

static state shear(double t, double x, double y)
{
    (void)t, (void)x;
    return (state){y * y / 2, -1, y, 0};
}

/* Jeffery (1922): in slow shear a free ellipse turns at θ' = −(a² sin²θ + b² cos²θ) / (a² + b²). */
START_TEST(free_ellipse_in_shear_follows_jefferys_orbit)
{
    const double a = 0.5, b = 0.3, box[4] = {-6, 6, -6, 6}, fine[4] = {-0.5, 0.5, -0.5, 0.5};
    exact solution = {shear, 0};
    double angle[3], spin[3];
    run r = run_stretched(box, fine, 16, 50);
    impose_all_sides(&r, &solution, HEJIIM_INLET);
    impose_start(&r, &solution);
    add_ellipse(&r, 0, 0, a, b, 0);
    OK(hejiim_flow_set_body_spring(r.flow, 0, HEJIIM_ROTATION, 0.01, 0, 0));
    for (int k = 1; k <= 4; k++) {
        march(&r, 0.75 * k, 25);
        OK(hejiim_flow_get_body_state(r.flow, 0, angle, spin));
        const double along = a * sin(angle[2]), across = b * cos(angle[2]);
        CLOSE(spin[2], -(along * along + across * across) / (a * a + b * b), 0.01);
    }
    run_end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, displacement_follows_theory, 0, 2 * SPRINGS);
    tcase_add_loop_test(tests, chosen_step_resolves_the_motion, 0, SPRINGS);
    tcase_add_test(tests, free_body_as_dense_as_the_fluid_goes_with_an_accelerating_stream);
    tcase_add_test(tests, free_ellipse_in_shear_follows_jefferys_orbit);
}
