#include "numerics/lagrange.h"

static inline void weigh(int count, const double *points, double x, int order, double *weights)
{
    for (int k = 0; k < count; k++) {
        /* Derivatives at x of the product of (x - other point), by Leibniz's rule. */
        double derivative[HJ_LAGRANGE_MAX_ORDER + 1] = {1}, denominator = 1;
        for (int other = 0; other < count; other++) {
            if (other == k)
                continue;
            const double factor = x - points[other];
            for (int m = order; m > 0; m--)
                derivative[m] = derivative[m] * factor + m * derivative[m - 1];
            derivative[0] *= factor;
            denominator *= points[k] - points[other];
        }
        weights[k] = derivative[order] / denominator;
    }
}

/* A moving wall asks for thousands at each step, so the usual orders get loops of their own. */
void hj_lagrange(int count, const double *points, double x, int order, double *weights)
{
    if (order == 0)
        weigh(count, points, x, 0, weights);
    else if (order == 1)
        weigh(count, points, x, 1, weights);
    else
        weigh(count, points, x, order, weights);
}
