/* The samples of a signal, and the search for its cycles. */
#ifndef HJ_SIGNAL_H
#define HJ_SIGNAL_H

#include <hejiim/signal.h>

#include "base/memory.h"

typedef struct hj_sample {
    double t, value;
} hj_sample;

struct hejiim_signal {
    HJ_LIST(hj_sample) samples;
};

typedef struct hj_cycles {
    double start, end;
    int count;
} hj_cycles;

hejiim_status hj_signal_find_cycles(const hejiim_signal *signal, double after, hj_cycles *cycles);

/* The last sample at or before t, but neither the very last nor before the first. */
int hj_signal_interval(const hejiim_signal *signal, double t);

/* The cubic through the four samples around an interval, at t. */
double hj_signal_value(const hejiim_signal *signal, int interval, double t);

static inline double hj_signal_at(const hejiim_signal *signal, double t)
{
    return hj_signal_value(signal, hj_signal_interval(signal, t), t);
}

/*
 * Takes a period over which the signal roughly repeats, and replaces it by that of the strongest
 * wave that is no slower. Values are clipped to the limits first, so that a spike does not count.
 */
hejiim_status hj_signal_find_strongest(const hejiim_signal *signal, double from, double to,
                                       const double limits[2], double *period);

#endif
