#include "numerics/fit.h"

#include <petscsys.h>

#include <petscblaslapack.h> /* needs the one above */

/* A monomial is lost if the earlier ones account for all but this share of it. */
static const double least_independence = 1e-7;

static void differentiated_powers(int degree, double x, int order, double *powers)
{
    double power = 1;
    for (int m = 0; m <= degree; m++) {
        powers[m] = m < order ? 0 : power;
        for (int k = 0; k < order; k++)
            powers[m] *= m - k;
        if (m >= order)
            power *= x;
    }
}

void hj_monomials(int degree, double x, double y, int order_x, int order_y, double *values)
{
    double of_x[HJ_FIT_MAX_DEGREE + 1], of_y[HJ_FIT_MAX_DEGREE + 1];
    differentiated_powers(degree, x, order_x, of_x);
    differentiated_powers(degree, y, order_y, of_y);
    for (int total = 0; total <= degree; total++)
        for (int m = 0; m <= total; m++)
            *values++ = of_x[total - m] * of_y[m];
}

bool hj_fit_factor(hj_fit *fit, int degree)
{
    PetscBLASInt rows = fit->count, terms = hj_fit_terms(degree), info = 0;
    double row[HJ_FIT_MAX_TERMS] = {0}, squares[HJ_FIT_MAX_TERMS] = {0}, work[HJ_FIT_MAX_TERMS];
    if (rows < terms)
        return false;
    fit->degree = degree;
    for (int k = 0; k < rows; k++) {
        hj_monomials(degree, fit->x[k], fit->y[k], 0, 0, row);
        for (int m = 0; m < terms; m++) {
            const double entry = fit->factors[m * rows + k] = fit->weight[k] * row[m];
            squares[m] += entry * entry;
        }
    }
    LAPACKgeqrf_(&rows, &terms, fit->factors, &rows, fit->reflectors, work, &terms, &info);
    for (int m = 0; m < terms; m++)
        if (!(fabs(fit->factors[m * rows + m]) > least_independence * sqrt(squares[m])))
            return false;
    return info == 0;
}

double hj_fit_weights(hj_fit *fit, double x, double y, int order_x, int order_y, double *weights)
{
    /* With the weighted monomials factored as QR, the weights are W Q R⁻ᵀ (monomials at x, y). */
    PetscBLASInt rows = fit->count, terms = hj_fit_terms(fit->degree), one = 1, info = 0;
    double work = 0, size = 0;
    hj_monomials(fit->degree, x, y, order_x, order_y, weights);
    for (int k = terms; k < rows; k++)
        weights[k] = 0;
    LAPACKtrtrs_("U", "T", "N", &terms, &one, fit->factors, &rows, weights, &rows, &info);
    LAPACKormqr_("L", "N", &rows, &one, &terms, fit->factors, &rows, fit->reflectors, weights,
                 &rows, &work, &one, &info);
    for (int k = 0; k < rows; k++) {
        weights[k] *= fit->weight[k];
        size += fabs(weights[k]);
    }
    return size;
}
