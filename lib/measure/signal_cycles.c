/*
 * Finding whole cycles. Crossings of a level are fooled by noise and by harmonics, so the period
 * is first found roughly, as the least lag at which the signal resembles itself (de Cheveigné and
 * Kawahara's YIN), and then exactly, from the drift in phase between the first and last cycles.
 */
#include "measure/signal.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MIN_SAMPLES = 12,
    MIN_LAG = 4,
    MIN_POINTS = 256,  /* of the even copy on which lags are tried */
    MAX_POINTS = 4096, /* likewise */
    HARMONICS = 32,    /* among which the strongest is sought */
    MAX_HARMONIC = 4,  /* a higher one would slip by whole turns in a hop */
    PHASE_POINTS = 256 /* per period, at the least */
};

/* Mismatches, on a scale where 0 is exact repetition and 1 is no resemblance. */
static const double repeats = 0.35, as_good = 0.004;

typedef struct {
    int count;
    double step, value[MAX_POINTS], mismatch[MAX_POINTS];
} even_copy;

static int compare(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double value_at(const hejiim_signal *signal, double t)
{
    return hj_signal_value(signal, hj_signal_interval(signal, t), t);
}

/* Clips spikes, and returns the first point after those at the start; -1 if nothing varies. */
static int clip(even_copy *copy)
{
    double *sorted = copy->mismatch;
    const int n = copy->count;
    memcpy(sorted, copy->value, n * sizeof *sorted);
    qsort(sorted, n, sizeof *sorted, compare);
    const double low = sorted[n / 20], high = sorted[n - 1 - n / 20], spread = high - low;
    if (spread <= 1e-11 * fmax(fabs(low), fabs(high)))
        return -1;
    int settled = 0, last_outlier = -1;
    for (int k = 0; k < n; k++) {
        if (copy->value[k] < low - spread / 2 || copy->value[k] > high + spread / 2)
            last_outlier = k;
        copy->value[k] = fmin(fmax(copy->value[k], low - spread / 8), high + spread / 8);
    }
    if (last_outlier >= 0 && last_outlier < n / 4)
        settled = 2 * last_outlier + 2; /* twice as long, for the spike's tail */
    return settled;
}

/* The variance of the change over each lag, divided by its mean over the shorter lags. */
static void find_mismatches(even_copy *copy, int lags)
{
    double total = 0;
    copy->mismatch[0] = 1;
    for (int lag = 1; lag <= lags; lag++) {
        const int n = copy->count - lag;
        double sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
        for (int k = 0; k < n; k++) {
            const double change = copy->value[k + lag] - copy->value[k];
            sum += change;
            squares += change * change;
        }
        /* A little of the mean change is kept, so that a pure drift never resembles itself. */
        const double variance = (squares - 0.95 * sum * sum / n) / n;
        total += variance;
        copy->mismatch[lag] = total > 0 ? variance * lag / total : 1;
    }
}

/* The bottom of the parabola through a dip, as (lag, mismatch); its mismatch is 1 if no dip. */
static hj_sample dip_at(const even_copy *copy, int lag, int lags)
{
    const double *m = &copy->mismatch[lag];
    if (m[0] >= m[-1] || m[0] > m[1])
        return (hj_sample){lag, 1};
    for (int k = lag - lag / 8; k <= lag + lag / 8 && k <= lags; k++)
        if (copy->mismatch[k] < m[0])
            return (hj_sample){lag, 1};
    const double shift = (m[-1] - m[1]) / (2 * (m[-1] - 2 * m[0] + m[1]));
    return (hj_sample){lag + shift, fmax(0, m[0] - (m[-1] - m[1]) * shift / 4)};
}

/* In steps of the copy; 0 if there is none. */
static double least_repeating_lag(even_copy *copy)
{
    const int lags = copy->count * 3 / 5;
    find_mismatches(copy, lags);
    double best = 1;
    for (int lag = MIN_LAG; lag < lags; lag++)
        best = fmin(best, dip_at(copy, lag, lags).value);
    for (int lag = MIN_LAG; lag < lags && best < repeats; lag++) {
        const hj_sample dip = dip_at(copy, lag, lags);
        if (dip.value <= 2 * best + as_good)
            return dip.t;
    }
    return 0;
}

/* Fills the copy from a span; false if the signal is steady there. May move `from` past a spike. */
static bool resample(const hejiim_signal *signal, double *from, double to, even_copy *copy)
{
    const int samples = hj_signal_interval(signal, to) - hj_signal_interval(signal, *from) + 2;
    copy->count = (int)fmin(fmax(2.0 * samples, MIN_POINTS), MAX_POINTS);
    copy->step = (to - *from) / (copy->count - 1);
    for (int k = 0; k < copy->count; k++)
        copy->value[k] = value_at(signal, *from + k * copy->step);
    const int settled = clip(copy);
    if (settled > 0) {
        *from += settled * copy->step;
        copy->count -= settled;
        memmove(copy->value, copy->value + settled, copy->count * sizeof *copy->value);
    }
    return settled >= 0;
}

/* Looks at ever shorter ends of a long record, until the copy resolves the period. 0 if none. */
static double rough_period(const hejiim_signal *signal, double *from, double to, even_copy *copy)
{
    if (!resample(signal, from, to, copy))
        return 0;
    const int samples = signal->samples.count - hj_signal_interval(signal, *from);
    const double lag = least_repeating_lag(copy), period = lag * copy->step;
    if (samples <= MAX_POINTS / 2)
        return period * samples >= MIN_LAG * (to - *from) ? period : 0;
    /* A coarse copy can alias, so a shorter end has the last word if it repeats too. */
    double later =
        fmax(to - (to - *from) / 4, signal->samples.at[signal->samples.count - samples / 2].t);
    const double finer = rough_period(signal, &later, to, copy);
    return finer > 0 && (lag < 64 || period > 8 * finer) ? finer : period;
}

/*
 * One harmonic's coefficient over some periods about a time. The Hann window over two periods
 * rejects the mean and the other harmonics, as the plain one does over one, and most of a drift.
 */
static double complex coefficient(const hejiim_signal *signal, double middle, double period,
                                  int periods, int harmonic)
{
    const double from = middle - periods * period / 2, length = periods * period;
    const int samples =
        hj_signal_interval(signal, from + length) - hj_signal_interval(signal, from);
    const int n = (int)fmax(2.0 * samples, periods * PHASE_POINTS);
    double complex sum = 0;
    for (int k = 0; k < n; k++) {
        const double s = (k + 0.5) / n, weight = periods > 1 ? 1 - cos(2 * M_PI * s) : 1;
        sum += weight * value_at(signal, from + s * length) *
               cexp(-2 * M_PI * I * harmonic * periods * s);
    }
    return sum / n;
}

/*
 * The harmonic whose phase is surest. Beats repeat with no power at their own frequency; the
 * period is then changed to that of the wave that carries them.
 */
static int choose_harmonic(const hejiim_signal *signal, double to, double *period)
{
    const int samples = signal->samples.count - hj_signal_interval(signal, to - *period);
    double size[HARMONICS + 1];
    int strongest = 1, chosen = 1;
    for (int k = 1; k == 1 || (k <= HARMONICS && k <= samples / MIN_LAG); k++) {
        size[k] = cabs(coefficient(signal, to - *period / 2, *period, 1, k));
        if (size[k] > size[strongest])
            strongest = k;
        if (k <= MAX_HARMONIC)
            chosen = strongest;
    }
    if (size[1] >= size[strongest] / 10)
        return chosen;
    *period /= strongest;
    return 1;
}

/* Follows the phase back from the end in hops of at most a period, and counts its turns. */
static double refined_period(const hejiim_signal *signal, double from, double to, double period,
                             int harmonic)
{
    const int periods = to - from > 3 * period ? 2 : 1;
    const double last = to - periods * period / 2, span = to - from - periods * period;
    const int hops = (int)ceil(span / period);
    double complex later = coefficient(signal, last, period, periods, harmonic);
    double slip = 0;
    for (int k = 1; k <= hops; k++) {
        const double complex earlier =
            coefficient(signal, last - k * span / hops, period, periods, harmonic);
        slip += carg(later * conj(earlier) * cexp(-2 * M_PI * I * harmonic * span / hops / period));
        later = earlier;
    }
    return 1 / (1 / period + slip / (2 * M_PI * harmonic * span));
}

hejiim_status hj_signal_find_cycles(const hejiim_signal *signal, double after, hj_cycles *cycles)
{
    const int count = signal->samples.count;
    if (count < MIN_SAMPLES || signal->samples.at[count - MIN_SAMPLES].t < after)
        return HJ_FAIL(HEJIIM_ERROR_NO_CYCLE, "the signal has too few samples after t = %g", after);
    double from = fmax(after, signal->samples.at[0].t);
    const double to = signal->samples.at[count - 1].t;

    even_copy *copy;
    HJ_NEW(copy);
    double period = rough_period(signal, &from, to, copy);
    free(copy);

    const int harmonic = period > 0 ? choose_harmonic(signal, to, &period) : 0;
    for (int pass = 0; pass < 12 && period > 0 && period < (to - from) / 1.1; pass++) {
        const double before = period;
        period = refined_period(signal, from, to, period, harmonic);
        if (fabs(period - before) < 1e-9 * period)
            break;
    }
    if (!(period > 0 && period < to - from))
        return HJ_FAIL(HEJIIM_ERROR_NO_CYCLE,
                       "the signal does not repeat between t = %g and %g; it is steady, or needs "
                       "a longer record",
                       from, to);
    /* The cycles are counted back from the end, where the signal is most settled. */
    cycles->count = (int)((to - from) / period + 1e-6);
    cycles->start = fmax(from, to - cycles->count * period);
    cycles->end = to;
    return HEJIIM_OK;
}
