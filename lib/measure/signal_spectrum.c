/* The strongest wave of a signal, as the highest peak of its spectrum under a Hann window. */
#include "measure/signal.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

enum { MIN_POINTS = 256, MAX_POINTS = 1 << 26 };

/* Cooley and Tukey's fast Fourier transform, in place, of a power of two of values. */
static void transform(int size, double complex *z)
{
    for (int i = 1, j = 0; i < size; i++) {
        int bit = size / 2;
        for (; j & bit; bit /= 2)
            j ^= bit;
        j ^= bit; /* j is now i with its bits reversed */
        if (i < j) {
            const double complex early = z[i];
            z[i] = z[j];
            z[j] = early;
        }
    }
    for (int half = 1; half < size; half *= 2) {
        const double complex step = cexp(-I * M_PI / half);
        for (int block = 0; block < size; block += 2 * half) {
            double complex factor = 1;
            for (int k = block; k < block + half; k++, factor *= step) {
                const double complex odd = factor * z[k + half];
                z[k + half] = z[k] - odd;
                z[k] += odd;
            }
        }
    }
}

/* Takes out the mean and the trend, which would hide a slow wave, and tapers what is left. */
static void detrend_and_taper(int points, double complex *z)
{
    double weights = 0, spread = 0, mean = 0, trend = 0;
    for (int k = 0; k < points; k++) {
        const double s = (k + 0.5) / points - 0.5, weight = 1 + cos(2 * M_PI * s);
        weights += weight;
        spread += weight * s * s;
        mean += weight * creal(z[k]);
        trend += weight * s * creal(z[k] - z[0]);
    }
    for (int k = 0; k < points; k++) {
        const double s = (k + 0.5) / points - 0.5;
        z[k] = (1 + cos(2 * M_PI * s)) * (z[k] - mean / weights - s * trend / spread);
    }
}

/* The place of the highest peak from bin `first` to `last`, by a parabola; 0 if there is none. */
static double highest_peak(const double complex *z, int first, int last)
{
    double place = 0, highest = 0;
    for (int k = first; k <= last; k++) {
        const double before = cabs(z[k - 1]), here = cabs(z[k]), after = cabs(z[k + 1]);
        if (here <= before || here < after)
            continue;
        const double shift = (before - after) / (2 * (before - 2 * here + after));
        const double height = here - (before - after) * shift / 4;
        if (height > highest) {
            highest = height;
            place = k + shift;
        }
    }
    return place;
}

hejiim_status hj_signal_find_strongest(const hejiim_signal *signal, double from, double to,
                                       const double limits[2], double *period)
{
    const int samples = hj_signal_interval(signal, to) - hj_signal_interval(signal, from) + 2;
    const int points = (int)fmin(fmax(samples, MIN_POINTS), MAX_POINTS);
    int size = 1;
    while (size < 2 * points) /* the zeros that follow bring each peak's height within 0.5% */
        size *= 2;
    double complex *z = hj_allocate(size, sizeof *z);
    if (!z)
        return HEJIIM_ERROR_MEMORY;
    const double step = (to - from) / points;
    for (int k = 0; k < points; k++)
        z[k] = fmin(fmax(hj_signal_at(signal, from + (k + 0.5) * step), limits[0]), limits[1]);
    detrend_and_taper(points, z);
    transform(size, z);
    /* A short record's peak is broad, and may lie well below the frequency at which it repeats. */
    const double slowest = 0.7 * size * step / *period;
    const double place = highest_peak(z, (int)fmin(fmax(slowest, 1), size), size / 3);
    if (place > 0)
        *period = size * step / place;
    free(z);
    return HEJIIM_OK;
}
