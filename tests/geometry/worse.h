/* Gathering the largest of many errors. fmax() will not do, since it passes over a NaN. */
#ifndef WORSE_H
#define WORSE_H

#include <math.h>

/* The larger size, and infinite for a NaN. */
static inline double worse(double error, double other)
{
    return isnan(other) ? INFINITY : fmax(error, fabs(other));
}

#endif
