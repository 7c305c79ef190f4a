/* Zeros of c[0] + c[1] t + ... on -1 <= t <= 1. */
#ifndef HJ_POLYNOMIAL_H
#define HJ_POLYNOMIAL_H

enum { HJ_POLYNOMIAL_MAX_DEGREE = 17 };

typedef struct hj_polynomial {
    int degree;
    double c[HJ_POLYNOMIAL_MAX_DEGREE + 1];
} hj_polynomial;

/* Places in rising order. */
typedef struct hj_roots {
    int count;
    double at[HJ_POLYNOMIAL_MAX_DEGREE + 1];
} hj_roots;

double hj_polynomial_value(const hj_polynomial *f, double t);

/* Where f has its extrema. */
void hj_polynomial_turns(const hj_polynomial *f, hj_roots *turns);

/*
 * Where f changes sign, given its turns. The caller gives f(-1) and f(1), so that two pieces that
 * share an end agree on its sign, and no root slips between them.
 */
void hj_polynomial_roots(const hj_polynomial *f, const hj_roots *turns, double first, double last,
                         hj_roots *roots);

#endif
