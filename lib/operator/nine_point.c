#include "operator/nine_point.h"

/*
 * In node numbers (ξ, η) the operator is a u_ξξ + e u_ηη + c u_ξ + d u_η + κu, on a grid of unit
 * spacing. P = (∂ξξ + p ∂ξ + ∂ηη + q ∂η) / 12 applied to it gives just the third and fourth
 * derivatives by which central differences err, and otherwise terms that fit in the block.
 */

static const double twelfth = 1.0 / 12;

/* A coefficient at the centre, with its first differences and the sum of its second ones. */
typedef struct {
    double value, xi, eta, laplacian;
} jet;

static inline jet jet_of(const double g[HJ_BLOCK])
{
    return (jet){g[HJ_CENTRE], (g[HJ_EAST] - g[HJ_WEST]) / 2, (g[HJ_NORTH] - g[HJ_SOUTH]) / 2,
                 g[HJ_EAST] + g[HJ_WEST] + g[HJ_NORTH] + g[HJ_SOUTH] - 4 * g[HJ_CENTRE]};
}

/* (1 + P) g. */
static inline double smoothed(jet g, double p, double q)
{
    return g.value + twelfth * (g.laplacian + p * g.xi + q * g.eta);
}

/* What P (g v) holds of v's first derivative along one axis. */
static inline double carried(double value, double slope, double p)
{
    return twelfth * (2 * slope + p * value);
}

/* The three weights of w0 + w1 δ + w2 δ². */
static inline void spread(double w0, double w1, double w2, double *weights, ptrdiff_t stride)
{
    weights[0] = w2 - w1 / 2;
    weights[stride] = w0 - 2 * w2;
    weights[2 * stride] = w2 + w1 / 2;
}

/* The coefficients of the second and first derivatives in the node number of one axis. */
static inline void map_axis(const hj_axis *axis, int centre, const int offset[HJ_BLOCK],
                            const double *beta, const double *drift, jet *second, jet *first)
{
    static const int cross[] = {HJ_WEST, HJ_SOUTH, HJ_CENTRE, HJ_NORTH, HJ_EAST};
    double inverse[3], a[HJ_BLOCK], c[HJ_BLOCK];
    for (int k = 0; k < 3; k++)
        inverse[k] = 1 / axis->metric[centre + k - 1];
    for (int arm = 0; arm < 5; arm++) {
        const int k = cross[arm];
        const double scale = inverse[offset[k] + 1];
        a[k] = beta[k] * scale * scale;
        c[k] = (drift[k] - a[k] * axis->bend[centre + offset[k]]) * scale;
    }
    *second = jet_of(a);
    *first = jet_of(c);
}

void hj_nine_point_capped(const hj_axis *x, const hj_axis *y, int i, int j,
                          const hj_block_samples *samples, double most_peclet,
                          hj_nine_point *weights)
{
    static const int di[HJ_BLOCK] = {-1, -1, -1, 0, 0, 0, 1, 1, 1};
    static const int dj[HJ_BLOCK] = {-1, 0, 1, -1, 0, 1, -1, 0, 1};
    jet a, e, c, d;
    map_axis(x, i, di, samples->beta, samples->c, &a, &c);
    map_axis(y, j, dj, samples->beta, samples->d, &e, &d);
    const jet kappa = jet_of(samples->kappa);
    double p = (c.value - 2 * a.xi) / a.value, q = (d.value - 2 * e.eta) / e.value;
    if (p * p + q * q > most_peclet * most_peclet) {
        const double cut = most_peclet / hypot(p, q);
        p *= cut;
        q *= cut;
    }

    /* along_eta[r] holds the weights in η of the terms with r differences in ξ. */
    double along_eta[3][3];
    spread(smoothed(kappa, p, q), smoothed(d, p, q) + carried(kappa.value, kappa.eta, q),
           smoothed(e, p, q) + carried(d.value, d.eta, q) + twelfth * kappa.value, along_eta[0], 1);
    spread(smoothed(c, p, q) + carried(kappa.value, kappa.xi, p),
           carried(d.value, d.xi, p) + carried(c.value, c.eta, q),
           carried(e.value, e.xi, p) + twelfth * c.value, along_eta[1], 1);
    spread(smoothed(a, p, q) + carried(c.value, c.xi, p) + twelfth * kappa.value,
           carried(a.value, a.eta, q) + twelfth * d.value, twelfth * (a.value + e.value),
           along_eta[2], 1);
    for (int s = 0; s < 3; s++)
        spread(along_eta[0][s], along_eta[1][s], along_eta[2][s], weights->stiffness + s, 3);

    double *mass = weights->mass;
    mass[0] = mass[2] = mass[6] = mass[8] = 0;
    mass[HJ_WEST] = twelfth * (1 - p / 2);
    mass[HJ_EAST] = twelfth * (1 + p / 2);
    mass[HJ_SOUTH] = twelfth * (1 - q / 2);
    mass[HJ_NORTH] = twelfth * (1 + q / 2);
    mass[HJ_CENTRE] = 8 * twelfth;
}
