/* Weights of the polynomial through given abscissae. */
#ifndef HJ_LAGRANGE_H
#define HJ_LAGRANGE_H

enum { HJ_LAGRANGE_MAX_ORDER = 5 };

/*
 * Fills weights[0..count) so that their sum against values at the distinct points is the
 * derivative of the given order (0 for the value) of the interpolating polynomial at x.
 */
void hj_lagrange(int count, const double *points, double x, int order, double *weights);

#endif
