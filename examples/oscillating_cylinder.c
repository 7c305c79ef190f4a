/* A cylinder shaken to and fro in still fluid, after Dütsch and others: x = −A sin ωt, Aω = 1. */
#include "simulation.h"

#include <math.h>
#include <string.h>

/*
 * Morison's Cd(t) = −cd x'|x'| − (π/2) ci x''. Over a whole period the two terms are orthogonal to
 * x'' and to x' respectively, so each coefficient is one Fourier coefficient of the drag.
 */
static void report_morison(const simulation *s, double period)
{
    const double omega = 2 * M_PI / period, start = s->t_end - period;
    double with_velocity = 0, with_acceleration = 0;
    for (const sample *b = s->history + 1; b < s->history + s->sample_count; b++) {
        const sample *a = b - 1;
        const double weight = fmax(0, b->t - fmax(a->t, start)) / period;
        const double at_a = a->of[0][CD], at_b = b->of[0][CD];
        with_velocity += weight * (at_a * cos(omega * a->t) + at_b * cos(omega * b->t));
        with_acceleration += weight * (at_a * sin(omega * a->t) + at_b * sin(omega * b->t));
    }
    example_result("morison_cd", with_velocity * 3 * M_PI / 8);
    example_result("morison_ci", -with_acceleration * 2 / (M_PI * omega));
}

/*
 * The drag at a sample, less its smooth part. The kernel, a Gaussian corrected to fourth order,
 * keeps the flow's harmonics and drops what comes from the wall crossing nodes.
 */
static double roughness(const simulation *s, const sample *at, double width)
{
    const sample *near = at;
    while (near > s->history + 1 && near->t > at->t - 6 * width)
        near--;
    double sum = 0, weights = 0;
    for (; near + 1 < s->history + s->sample_count && near->t < at->t + 6 * width; near++) {
        const double u = (near->t - at->t) / width;
        const double weight = (3 - u * u) * exp(-u * u / 2) * (near[1].t - near[-1].t);
        sum += weight * near->of[0][CD];
        weights += weight;
    }
    return at->of[0][CD] - sum / weights;
}

/* Over the last period that the kernel has room for, as a fraction of the peak. */
static void report_noise(const simulation *s, double period)
{
    const double width = period / 80, end = s->t_end - 6 * width;
    double squares = 0, count = 0, peak = 0;
    for (const sample *at = s->history + 1; at + 1 < s->history + s->sample_count; at++)
        if (at->t > end - period && at->t <= end) {
            squares += pow(roughness(s, at, width), 2);
            count++;
            peak = fmax(peak, fabs(at->of[0][CD]));
        }
    example_result("force_noise", sqrt(squares / count) / peak);
}

int main(int argc, char **argv)
{
    const double box[4] = {-20, 20, -20, 20}, view[4] = {-3.5, 3.5, -2, 2};
    simulation s = simulation_defaults();
    memcpy(s.box, box, sizeof box);
    memcpy(s.view, view, sizeof view);
    s.cells = 32;
    s.t_end = 25;
    s.rhythm = CD;
    s.cycles = 2;
    s.vorticity_scale = 5;
    double period = 5;
    const option options[] = {
        option_real("kc", &period, 0.1, 100, "Keulegan-Carpenter number: the period in D / U"),
        simulation_domain_option(&s), option_end()};
    simulation_start(&s, argc, argv, "oscillating_cylinder",
                     "A cylinder oscillating in still fluid. U is its greatest speed.", options);

    const double amplitude = period / (2 * M_PI), end = amplitude + 0.75;
    const double fine[4] = {-end, end, -0.75, 0.75}, rates[4] = {2, 2, 2, 2};
    simulation_add_cylinder(&s, 0, 0, amplitude, 0);
    simulation_create_flow(&s, fine, rates);
    TRY(hejiim_flow_set_body_harmonic(s.flow, 0, HEJIIM_ALONG_X, amplitude, 1 / period, M_PI));

    simulation_run(&s);
    if (s.t_end >= 1.5 * period) {
        report_morison(&s, period);
        report_noise(&s, period);
    } else {
        example_note("Morison's coefficients need --t-end %g or more", 1.5 * period);
    }
    simulation_end(&s);
    return 0;
}
