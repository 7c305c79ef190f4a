/*
 * Finding whole cycles (docs/measurements.md, "Signals"). Crossings of a level are fooled by noise
 * and by harmonics, so it takes three steps. The least lag at which the signal resembles itself (de
 * Cheveigné and Kawahara's YIN) shows that it repeats at all. Its strongest wave is then sought,
 * and the cycle is a multiple of that wave's period if a slower wave keeps step with it. The exact
 * period comes from the drift in phase between the first and last cycles.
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
    MAX_HARMONIC = 32, /* that the strongest wave may be of the fundamental */
    WINDOW = 2,        /* the periods over which a phase is measured, */
    BEAT_WINDOW = 6,   /* and more where it must shut out another wave nearby */
    HANN_POINTS = 32,  /* a period, at the least, in the sum over such a window */
    PLAIN_POINTS = 256 /* likewise in a window of one period, which has no taper to help */
};

/*
 * Mismatches, on a scale where 0 is exact repetition and 1 is no resemblance. A lag is as good as
 * the best if it is worse by less than the faintest, slowest fundamental would make it.
 */
static const double repeats = 0.35, as_good = 1e-4;

/* A span of fewer periods than this leaves no room to follow a phase. */
static const double least_periods = 1.1;

/* The weakest fundamental, as a share of the strongest wave: signal.h's tenth, less round-off. */
static const double faintest = 0.099;

typedef struct {
    int count;
    double limits[2]; /* to which the values are clipped */
    double step, value[MAX_POINTS], mismatch[MAX_POINTS];
} even_copy;

static int compare(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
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
    copy->limits[0] = low - spread / 8;
    copy->limits[1] = high + spread / 8;
    int settled = 0, last_outlier = -1;
    for (int k = 0; k < n; k++) {
        if (copy->value[k] < low - spread / 2 || copy->value[k] > high + spread / 2)
            last_outlier = k;
        copy->value[k] = fmin(fmax(copy->value[k], copy->limits[0]), copy->limits[1]);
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
        copy->value[k] = hj_signal_at(signal, *from + k * copy->step);
    const int settled = clip(copy);
    if (settled > 0) {
        *from += settled * copy->step;
        copy->count -= settled;
        memmove(copy->value, copy->value + settled, copy->count * sizeof *copy->value);
    }
    return settled >= 0;
}

/*
 * The lag at which the signal repeats; 0 if there is none. The copy of a long record may be too
 * coarse to show it, so ever shorter ends are tried too. Gives the limits to which the whole was
 * clipped.
 */
static double repeating_lag(const hejiim_signal *signal, double *from, double to, even_copy *copy,
                            double limits[2])
{
    if (!resample(signal, from, to, copy))
        return 0;
    memcpy(limits, copy->limits, sizeof copy->limits);
    const int samples = signal->samples.count - hj_signal_interval(signal, *from);
    const double lag = least_repeating_lag(copy) * copy->step;
    if (samples <= MAX_POINTS / 2)
        return lag * samples >= MIN_LAG * (to - *from) ? lag : 0;
    double later =
        fmax(to - (to - *from) / 4, signal->samples.at[signal->samples.count - samples / 2].t);
    return fmax(lag, repeating_lag(signal, &later, to, copy, (double[2]){0}));
}

/* Windows of whole periods, at even hops from the end of a span back to its start. */
typedef struct {
    const hejiim_signal *signal;
    double to, period, hop;
    int periods, hops;
} windows;

static windows lay_windows(const hejiim_signal *signal, double from, double to, double period,
                           int most_periods, int hops_per_period)
{
    const int periods = (int)fmax(1, fmin(most_periods, ceil((to - from) / period / 1.5) - 1));
    const double span = to - from - periods * period;
    const int hops = (int)ceil(hops_per_period * span / period);
    return (windows){signal, to, period, span / hops, periods, hops};
}

/*
 * One harmonic's coefficient in a window. Its phase is the same in every window if the period is
 * right. The Hann window over two periods or more rejects the mean and the other harmonics, as the
 * plain one does over one, and most of a drift.
 */
static double complex coefficient(const windows *w, int window, int harmonic)
{
    const double length = w->periods * w->period, from = w->to - window * w->hop - length;
    const int last = hj_signal_interval(w->signal, from + length);
    int interval = hj_signal_interval(w->signal, from);
    const int n = (int)fmax(2.0 * (last - interval),
                            w->periods > 1 ? w->periods * HANN_POINTS : PLAIN_POINTS);
    const double complex half_step = cexp(I * M_PI / n);
    const double complex wave_half_step = cexp(-I * M_PI * harmonic * w->periods / n);
    double complex sum = 0, place = half_step, wave = wave_half_step;
    for (int k = 0; k < n; k++) {
        const double t = from + (k + 0.5) / n * length,
                     weight = w->periods > 1 ? 1 - creal(place) : 1;
        while (interval < last && w->signal->samples.at[interval + 1].t <= t)
            interval++;
        sum += weight * hj_signal_value(w->signal, interval, t) * wave;
        place *= half_step * half_step;
        wave *= wave_half_step * wave_half_step;
    }
    return sum / n * cexp(2 * M_PI * I * harmonic * window * w->hop / w->period);
}

/* Follows a harmonic's phase back from the end, and corrects the period by its slip. */
static double refined_period(const hejiim_signal *signal, double from, double to, double period,
                             int harmonic, int most_periods)
{
    for (int pass = 0; pass < 12 && period > 0 && period < (to - from) / least_periods; pass++) {
        /* A high harmonic could slip by whole turns in a hop of one period. */
        const windows w = lay_windows(signal, from, to, period, most_periods, (harmonic + 3) / 4);
        double complex later = coefficient(&w, 0, harmonic);
        double slip = 0;
        for (int k = 1; k <= w.hops; k++) {
            const double complex earlier = coefficient(&w, k, harmonic);
            slip += carg(later * conj(earlier));
            later = earlier;
        }
        period = 1 / (1 / period + slip / (2 * M_PI * harmonic * w.hops * w.hop));
        if (fabs(period - w.period) < 1e-9 * period)
            break;
    }
    return period;
}

/*
 * Whether the fundamental keeps step with a harmonic. Over the whole span its phase must hold to
 * about a quarter of a turn, which leaves 0.9 of its sum. That is no test of a few periods, so its
 * frequency must also be right to 1%, which is about what noise leaves of it in so few.
 */
static bool keeps_step(const windows *w, int harmonic)
{
    double complex leader = coefficient(w, 0, harmonic), follower = coefficient(w, 0, 1);
    double complex sum = follower, slip = 0;
    double sizes = cabs(follower), lead = 0;
    for (int k = 1; k <= w->hops; k++) {
        const double complex later_leader = leader, later_follower = follower;
        leader = coefficient(w, k, harmonic);
        lead += carg(leader * conj(later_leader)) / harmonic;
        follower = coefficient(w, k, 1) * cexp(-I * lead);
        slip += follower * conj(later_follower);
        sum += follower;
        sizes += cabs(follower);
    }
    return cabs(sum) > 0.9 * sizes && fabs(carg(slip)) < 0.01 * 2 * M_PI * w->hop / w->period;
}

/* The strength of the fundamental as a share of a harmonic's, where the signal is most settled. */
static double share_at_end(const windows *w, int harmonic)
{
    return cabs(coefficient(w, 0, 1)) / cabs(coefficient(w, 0, harmonic));
}

/* The period of which the strongest wave is a given harmonic; 0 if no wave has that period. */
static double fundamental_period(const hejiim_signal *signal, double from, double to,
                                 double strongest, int harmonic)
{
    const int hops = 2; /* in each period; with only one, a drift would seem to keep step */
    const double longest = (to - from) / least_periods;
    if (harmonic * strongest >= longest)
        return 0;
    windows w = lay_windows(signal, from, to, harmonic * strongest, WINDOW, hops);
    if (!(share_at_end(&w, harmonic) >= faintest / 2))
        return 0;
    /* In a short record the slower wave biases the period of the strongest, so that comes first. */
    const bool is_short = to - from < 8 * w.period;
    if (is_short) {
        const double period = refined_period(signal, from, to, w.period, harmonic, WINDOW);
        if (!(fabs(period / strongest - harmonic) < 0.5 && period < longest))
            return 0;
        w = lay_windows(signal, from, to, period, WINDOW, hops);
    }
    if (!(share_at_end(&w, harmonic) >= faintest && keeps_step(&w, harmonic)))
        return 0;
    return is_short ? w.period : refined_period(signal, from, to, w.period, harmonic, WINDOW);
}

/* Gives 0 if the signal does not repeat. May move `from` past a spike. */
static hejiim_status find_period(const hejiim_signal *signal, double *from, double to,
                                 double *period)
{
    even_copy *copy;
    HJ_NEW(copy);
    double limits[2];
    const double lag = repeating_lag(signal, from, to, copy, limits);
    free(copy);
    *period = 0;
    if (lag == 0)
        return HEJIIM_OK;
    double strongest = lag;
    HJ_TRY(hj_signal_find_strongest(signal, *from, to, limits, &strongest));
    for (int k = (int)fmin(round(lag / strongest), MAX_HARMONIC); k > 1 && *period == 0; k--)
        *period = fundamental_period(signal, *from, to, strongest, k);
    if (*period == 0)
        *period = refined_period(signal, *from, to, strongest, 1,
                                 lag > 1.5 * strongest ? BEAT_WINDOW : WINDOW);
    return HEJIIM_OK;
}

hejiim_status hj_signal_find_cycles(const hejiim_signal *signal, double after, hj_cycles *cycles)
{
    const int count = signal->samples.count;
    if (count < MIN_SAMPLES || signal->samples.at[count - MIN_SAMPLES].t < after)
        return HJ_FAIL(HEJIIM_ERROR_NO_CYCLE, "the signal has too few samples after t = %g", after);
    double from = fmax(after, signal->samples.at[0].t);
    const double to = signal->samples.at[count - 1].t;

    double period;
    HJ_TRY(find_period(signal, &from, to, &period));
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
