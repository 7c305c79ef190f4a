/** @file
 * The mean, amplitude and frequency of a sampled signal, such as a force, over its whole cycles.
 *
 * A signal belongs to no grid and needs no MPI.
 */
#ifndef HEJIIM_SIGNAL_H
#define HEJIIM_SIGNAL_H

#include <hejiim/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Values at rising, perhaps uneven, times. */
typedef struct hejiim_signal hejiim_signal;

/**
 * What can be measured over a span of whole cycles. Peaks are those of the signal as given, with
 * its noise; the other figures average noise out. Later releases may add values.
 */
typedef enum hejiim_statistic {
    HEJIIM_STATISTIC_MEAN = 0,      /**< The average over time. */
    HEJIIM_STATISTIC_AMPLITUDE = 1, /**< Half of peak to peak, averaged over the cycles. */
    HEJIIM_STATISTIC_FREQUENCY = 2, /**< Cycles per unit of time. */
    HEJIIM_STATISTIC_MIN = 3,       /**< The least value, found between the samples too. */
    HEJIIM_STATISTIC_MAX = 4,       /**< The greatest value, likewise. */
    HEJIIM_STATISTIC_RMS = 5,       /**< The root mean square about the mean. */
    HEJIIM_STATISTIC_CYCLES = 6,    /**< The number of whole cycles. */
    HEJIIM_STATISTIC_START = 7,     /**< The time at which the first of them begins. */
    HEJIIM_STATISTIC_END = 8        /**< The time at which the last of them ends. */
} hejiim_statistic;

/** An empty signal. */
HEJIIM_API hejiim_status hejiim_signal_create(hejiim_signal **signal);

/** Adds a sample. Both numbers must be finite, and t later than the previous sample's. */
HEJIIM_API hejiim_status hejiim_signal_append(hejiim_signal *signal, double t, double value);

/**
 * A statistic over the whole cycles that follow the time `after`, which may be -INFINITY. A cycle
 * is the signal's fundamental period, under harmonics up to ten times as strong, and needs about
 * eight samples. A slower wave is the fundamental only if it keeps step with the strongest, to a
 * quarter of a turn over the record. Of a signal that beats, the cycle is the period of the
 * strongest wave. The cycles end at the last sample, and leave out a spike at the start.
 * HEJIIM_ERROR_NO_CYCLE if the signal is not seen to repeat: if it is steady, only drifts, is only
 * noise, or lasts less than about two periods.
 */
HEJIIM_API hejiim_status hejiim_signal_measure(const hejiim_signal *signal, double after,
                                               hejiim_statistic statistic, double *value);

/**
 * As hejiim_signal_measure(), but over the whole cycles of another signal, as drag is measured over
 * the lift's. The frequency, the count and the span are then the other's. The two need not share
 * sample times; HEJIIM_ERROR_ARGUMENT if `signal` does not cover the span.
 */
HEJIIM_API hejiim_status hejiim_signal_measure_over(const hejiim_signal *signal,
                                                    const hejiim_signal *cycles, double after,
                                                    hejiim_statistic statistic, double *value);

/** Releases the handle and clears it. Accepts null. */
HEJIIM_API void hejiim_signal_destroy(hejiim_signal **signal);

#ifdef __cplusplus
}
#endif

#endif
