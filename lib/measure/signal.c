#include "measure/signal.h"

#include <math.h>
#include <stdlib.h>

hejiim_status hejiim_signal_create(hejiim_signal **signal)
{
    HJ_NOT_NULL(signal);
    hejiim_signal *made;
    HJ_NEW(made);
    *signal = made;
    return HEJIIM_OK;
}

void hejiim_signal_destroy(hejiim_signal **signal)
{
    if (!signal || !*signal)
        return;
    free((*signal)->samples.at);
    free(*signal);
    *signal = NULL;
}

hejiim_status hejiim_signal_append(hejiim_signal *signal, double t, double value)
{
    HJ_NOT_NULL(signal);
    HJ_FINITE(t);
    HJ_FINITE(value);
    const int count = signal->samples.count;
    HJ_REQUIRE(count == 0 || t > signal->samples.at[count - 1].t,
               "%s: t is %g; it must be later than the previous sample's, %g", __func__, t,
               signal->samples.at[count - 1].t);
    HJ_APPEND(signal->samples, (hj_sample){t, value});
    return HEJIIM_OK;
}

int hj_signal_interval(const hejiim_signal *signal, double t)
{
    int low = 0, high = signal->samples.count - 1;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(signal->samples.at[middle].t <= t ? &low : &high) = middle;
    }
    return low;
}

/* The next sample in a direction, passing over any so close that they would magnify noise. */
static int neighbour(const hejiim_signal *signal, int from, int direction, double gap)
{
    const hj_sample *s = signal->samples.at;
    for (int k = from + direction; k >= 0 && k < signal->samples.count && abs(k - from) <= 8;
         k += direction)
        if (fabs(s[k].t - s[from].t) > gap / 8)
            return k;
    return -1;
}

double hj_signal_value(const hejiim_signal *signal, int interval, double t)
{
    const hj_sample *s = signal->samples.at;
    const double gap = s[interval + 1].t - s[interval].t;
    const int picked[4] = {interval, interval + 1, neighbour(signal, interval, -1, gap),
                           neighbour(signal, interval + 1, 1, gap)};
    double times[4], differences[4];
    int count = 0;
    for (int k = 0; k < 4; k++)
        if (picked[k] >= 0) {
            times[count] = s[picked[k]].t;
            differences[count] = s[picked[k]].value;
            for (int i = 0; i < count; i++)
                differences[count] =
                    (differences[count] - differences[i]) / (times[count] - times[i]);
            count++;
        }
    double value = 0;
    while (count-- > 0)
        value = value * (t - times[count]) + differences[count];
    return value;
}

/* The time average of (value - offset) to the power 1 or 2, by Gauss's rule on each interval. */
static double average(const hejiim_signal *signal, const hj_cycles *span, double offset, int power)
{
    const hj_sample *s = signal->samples.at;
    const int last = hj_signal_interval(signal, span->end);
    double sum = 0;
    for (int k = hj_signal_interval(signal, span->start); k <= last; k++) {
        const double from = fmax(s[k].t, span->start), to = fmin(s[k + 1].t, span->end);
        for (int side = -1; side <= 1; side += 2) {
            const double t = (from + to) / 2 + side * (to - from) / sqrt(12);
            const double excess = hj_signal_value(signal, k, t) - offset;
            sum += (to - from) / 2 * (power == 2 ? excess * excess : excess);
        }
    }
    return sum / (span->end - span->start);
}

/* The greatest of sign × value on part of one interval, by ternary search. */
static double peak_within(const hejiim_signal *signal, int interval, double from, double to,
                          double sign)
{
    for (int iteration = 0; iteration < 40; iteration++) {
        const double early = from + (to - from) / 3, late = to - (to - from) / 3;
        if (sign * hj_signal_value(signal, interval, early) <
            sign * hj_signal_value(signal, interval, late))
            from = early;
        else
            to = late;
    }
    return sign * hj_signal_value(signal, interval, from);
}

/* The greatest of sign × value from one time to another. */
static double peak(const hejiim_signal *signal, double from, double to, double sign)
{
    const hj_sample *s = signal->samples.at;
    const int first = hj_signal_interval(signal, from), last = hj_signal_interval(signal, to);
    int top = first;
    for (int k = first + 1; k <= last; k++)
        if (top == first || sign * s[k].value > sign * s[top].value)
            top = k;
    const int candidates[4] = {first, top > first ? top - 1 : first, top, last};
    double best = -INFINITY;
    for (int i = 0; i < 4; i++) {
        const int k = candidates[i];
        best = fmax(best, peak_within(signal, k, fmax(s[k].t, from), fmin(s[k + 1].t, to), sign));
    }
    return best;
}

static double amplitude(const hejiim_signal *signal, const hj_cycles *span)
{
    const double period = (span->end - span->start) / span->count;
    double sum = 0;
    for (int k = 0; k < span->count; k++) {
        const double from = span->start + k * period;
        sum += peak(signal, from, from + period, 1) + peak(signal, from, from + period, -1);
    }
    return sum / (2 * span->count);
}

static double statistic_of(const hejiim_signal *signal, const hj_cycles *span,
                           hejiim_statistic statistic)
{
    switch (statistic) {
    case HEJIIM_STATISTIC_MEAN:
        return average(signal, span, 0, 1);
    case HEJIIM_STATISTIC_AMPLITUDE:
        return amplitude(signal, span);
    case HEJIIM_STATISTIC_FREQUENCY:
        return span->count / (span->end - span->start);
    case HEJIIM_STATISTIC_MIN:
        return -peak(signal, span->start, span->end, -1);
    case HEJIIM_STATISTIC_MAX:
        return peak(signal, span->start, span->end, 1);
    case HEJIIM_STATISTIC_RMS:
        return sqrt(average(signal, span, average(signal, span, 0, 1), 2));
    case HEJIIM_STATISTIC_CYCLES:
        return span->count;
    case HEJIIM_STATISTIC_START:
        return span->start;
    case HEJIIM_STATISTIC_END:
        break;
    }
    return span->end;
}

hejiim_status hejiim_signal_measure_over(const hejiim_signal *signal, const hejiim_signal *cycles,
                                         double after, hejiim_statistic statistic, double *value)
{
    HJ_NOT_NULL(signal);
    HJ_NOT_NULL(cycles);
    HJ_NOT_NULL(value);
    HJ_REQUIRE(!isnan(after), "%s: after is not a number", __func__);
    HJ_REQUIRE((unsigned)statistic <= HEJIIM_STATISTIC_END, "%s: statistic %d is unknown", __func__,
               (int)statistic);
    hj_cycles span;
    HJ_TRY(hj_signal_find_cycles(cycles, after, &span));
    const int count = signal->samples.count;
    HJ_REQUIRE(count > 1 && signal->samples.at[0].t <= span.start &&
                   signal->samples.at[count - 1].t >= span.end,
               "%s: the signal does not cover the cycles from t = %g to %g", __func__, span.start,
               span.end);
    *value = statistic_of(signal, &span, statistic);
    return HEJIIM_OK;
}

hejiim_status hejiim_signal_measure(const hejiim_signal *signal, double after,
                                    hejiim_statistic statistic, double *value)
{
    return hejiim_signal_measure_over(signal, signal, after, statistic, value);
}
