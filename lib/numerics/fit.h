/* A polynomial in two variables fitted to scattered points by weighted least squares. */
#ifndef HJ_FIT_H
#define HJ_FIT_H

#include <stdbool.h>

enum { HJ_FIT_MAX_DEGREE = 5, HJ_FIT_MAX_TERMS = 21, HJ_FIT_MAX_POINTS = 200 };

/* The points of a fit, in units of about their spacing and from an origin among or near them. */
typedef struct hj_fit {
    int count;
    double x[HJ_FIT_MAX_POINTS], y[HJ_FIT_MAX_POINTS];
    double weight[HJ_FIT_MAX_POINTS]; /* multiplies the residual before it is squared */

    /* Set by hj_fit_factor(). */
    int degree;
    double factors[HJ_FIT_MAX_POINTS * HJ_FIT_MAX_TERMS], reflectors[HJ_FIT_MAX_TERMS];
} hj_fit;

/* The number of monomials up to a total degree. They run 1, x, y, x², xy, y², x³ and so on. */
static inline int hj_fit_terms(int degree)
{
    return (degree + 1) * (degree + 2) / 2;
}

/* Each monomial, differentiated order_x times in x and order_y times in y, at (x, y). */
void hj_monomials(int degree, double x, double y, int order_x, int order_y, double *values);

/* Factors the fit to its count points. False if they do not determine such a polynomial. */
bool hj_fit_factor(hj_fit *fit, int degree);

/*
 * Fills weights[0..count) so that their sum against values at the points is the fitted
 * polynomial's derivative of the given orders at (x, y). Returns the sum of their sizes, which is
 * the most that errors in the values can be amplified.
 */
double hj_fit_weights(hj_fit *fit, double x, double y, int order_x, int order_y, double *weights);

#endif
