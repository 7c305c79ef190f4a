/*
 * The error of a step that has been taken, in the vorticity and the bodies on springs
 * (docs/method.md, "The choice of step"). Backward differences get the rate of a wave wrong by a
 * third of the square of the phase that it turns through in a step, so each estimate is given as
 * that phase.
 *
 * Relative to the wave's size, its third difference is the phase cubed. But a kink or a jitter has
 * a large third difference at any step, and does little harm while the whole change is small. So
 * the first difference bounds the estimate.
 */
#include "flow/flow.h"

#include "base/machine.h"

#include <string.h>

static double phase_of(double first, double third, double size)
{
    return size > 0 ? hj_min(first / size, cbrt(third / size)) : 0;
}

double hj_most_phase(const hejiim_flow *flow)
{
    return sqrt(3 * flow->time_tolerance);
}

double hj_step_allowed(const hejiim_flow *flow, double dt, double phase)
{
    return phase > 0 ? dt * hj_most_phase(flow) / phase : INFINITY;
}

/* The third derivative times the step cubed. With too few levels, they give the first difference.
 */
static void third_weights(const hj_clock *before, double dt, double weights[HJ_LEVELS])
{
    const double t[HJ_LEVELS] = {1, 0, -before->dt / dt, -(before->dt + before->previous_dt) / dt};
    for (int k = 0; k < HJ_LEVELS; k++) {
        weights[k] = before->known < 3 ? (k == HJ_NEXT) - (k == HJ_NOW) : 6;
        for (int m = 0; m < HJ_LEVELS && before->known == 3; m++)
            weights[k] /= m == k ? 1 : t[k] - t[m];
    }
}

/* Sums over the nodes, so that the few which a wall has just crossed count for little. */
HJ_KERNEL static void sum_differences(const hejiim_flow *flow, const double weights[HJ_LEVELS],
                                      double sums[3])
{
    const hj_level *l = flow->levels;
    const double *z0 = l[HJ_NEXT].zeta, *z1 = l[HJ_NOW].zeta, *z2 = l[HJ_PAST].zeta,
                 *z3 = l[HJ_OLDEST].zeta;
    const double w0 = weights[0], w1 = weights[1], w2 = weights[2], w3 = weights[3];
    double first = 0, third = 0, size = 0;
#pragma omp simd reduction(+ : first, third, size)
    for (ptrdiff_t k = 0; k < hj_field_size(flow->grid); k++) {
        first += fabs(z0[k] - z1[k]);
        third += fabs(w0 * z0[k] + w1 * z1[k] + w2 * z2[k] + w3 * z3[k]);
        size += hj_max(fabs(z0[k]), fabs(z3[k]));
    }
    memcpy(sums, (const double[]){first, third, size}, 3 * sizeof *sums);
}

static double springs_phase(const hejiim_flow *flow, const hj_clock *next,
                            const double weights[HJ_LEVELS])
{
    const double size = hj_max(next->body_speed, HJ_NEGLIGIBLE * next->speed);
    double phase = 0;
    for (int b = 0; b < flow->bodies.count; b++)
        for (int k = 0; k < HJ_FREEDOMS; k++) {
            const hj_body *body = &flow->bodies.at[b];
            double v[HJ_LEVELS], third = 0;
            if (body->freedoms[k].drive != HJ_SPRING)
                continue;
            for (int level = 0; level < HJ_LEVELS; level++) {
                v[level] = hj_body_arm(body, k) * flow->levels[level].bodies[b].velocity[k];
                third += weights[level] * v[level];
            }
            phase = hj_max(phase, phase_of(fabs(v[HJ_NEXT] - v[HJ_NOW]), fabs(third), size));
        }
    return phase;
}

hejiim_status hj_step_phase(const hejiim_flow *flow, const hj_clock *next, double *phase)
{
    const hejiim_grid *grid = flow->grid;
    double weights[HJ_LEVELS], sums[3];
    third_weights(&flow->clock, next->dt, weights);
    sum_differences(flow, weights, sums);
    HJ_TRY(hj_grid_reduce(grid, MPI_SUM, 3, sums));
    /* A flow without vorticity has that of its round-off, which must not count. */
    const double least = hj_min(1e3 * flow->tolerance, 1e-3) * next->rate * grid->x.n * grid->y.n;
    *phase = hj_max(phase_of(sums[0], sums[1], hj_max(sums[2], least)),
                    springs_phase(flow, next, weights));
    return hj_grid_reduce(grid, MPI_MAX, 1, phase);
}
