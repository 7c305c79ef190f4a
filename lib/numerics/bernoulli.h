/* The factor by which drift changes the flux through a stretch of line. */
#ifndef HJ_BERNOULLI_H
#define HJ_BERNOULLI_H

#include <math.h>

/*
 * z / (exp(z) − 1). If β u'' + c u' = 0 on a stretch of length d, and z = c d / β, this is the
 * slope at its end over its mean slope.
 */
static inline double hj_bernoulli(double z)
{
    return z == 0 ? 1 : z / expm1(fmin(z, 700)); /* exp overflows soon after */
}

#endif
