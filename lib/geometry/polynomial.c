#include "geometry/polynomial.h"

#include <math.h>
#include <stdbool.h>

double hj_polynomial_value(const hj_polynomial *f, double t)
{
    double value = 0;
    for (int k = f->degree; k >= 0; k--)
        value = value * t + f->c[k];
    return value;
}

/* Newton's method, kept inside a bracket on which f is monotone. */
static double root_between(const hj_polynomial *f, double low, double high, double at_low,
                           double at_high)
{
    double t = low + (high - low) * at_low / (at_low - at_high);
    for (int iteration = 0; iteration < 100; iteration++) {
        double value = f->c[f->degree], slope = 0;
        for (int k = f->degree - 1; k >= 0; k--) {
            slope = slope * t + value;
            value = value * t + f->c[k];
        }
        if (value == 0)
            break;
        *((value < 0) == (at_low < 0) ? &low : &high) = t;
        const double next = t - value / slope;
        const bool bracketed = next >= low && next <= high;
        if (bracketed && fabs(next - t) < 1e-9)
            return next;
        t = bracketed ? next : (low + high) / 2;
        if (high - low < 1e-15)
            break;
    }
    return t;
}

void hj_polynomial_roots(const hj_polynomial *f, const hj_roots *turns, double first, double last,
                         hj_roots *roots)
{
    double low = -1, at_low = first;
    roots->count = 0;
    for (int k = 0; k <= turns->count; k++) {
        const double high = k < turns->count ? turns->at[k] : 1;
        const double at_high = k < turns->count ? hj_polynomial_value(f, high) : last;
        if ((at_low < 0) != (at_high < 0))
            roots->at[roots->count++] = root_between(f, low, high, at_low, at_high);
        low = high;
        at_low = at_high;
    }
}

void hj_polynomial_turns(const hj_polynomial *f, hj_roots *turns)
{
    turns->count = 0;
    if (f->degree < 2)
        return;
    hj_polynomial slope;
    slope.degree = f->degree - 1;
    slope.c[0] = f->c[1];
    double swing = 0;
    for (int k = 1; k <= slope.degree; k++) {
        slope.c[k] = (k + 1) * f->c[k + 1];
        swing += fabs(slope.c[k]);
    }
    if (fabs(slope.c[0]) >= swing)
        return;
    hj_roots bends;
    hj_polynomial_turns(&slope, &bends);
    hj_polynomial_roots(&slope, &bends, hj_polynomial_value(&slope, -1),
                        hj_polynomial_value(&slope, 1), turns);
}
