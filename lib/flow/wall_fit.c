/*
 * The wall's vorticity from ψ. No slip gives χ a double zero on the wall, so χ = φ² Q with φ the
 * distance, and the relative vorticity there is −2Q. Q is a polynomial fitted to the nodes nearby.
 * Each node's weight, and the choice of degree, vary continuously as the wall moves.
 */
#include "flow/closure.h"

#include "base/machine.h"

enum { DEGREE = 3, TERMS = 10, MOST_NODES = 96 };

/* Over this span of the weights' absolute sum, in cells⁻², a degree gives way to the next lower. */
static const double trusted_sum = 45;
static const double rejected_sum = 65;

/* The terms, as powers of x and y, by rising degree; and how many there are up to each degree. */
static const int power_x[TERMS] = {0, 1, 0, 2, 1, 0, 3, 2, 1, 0};
static const int power_y[TERMS] = {0, 0, 1, 0, 1, 2, 0, 1, 2, 3};
static const int terms_to[DEGREE + 1] = {1, 3, 6, 10};

typedef struct {
    int count;
    int node[MOST_NODES];
    double x[MOST_NODES], y[MOST_NODES]; /* from the crossing, in nodes */
    double square[MOST_NODES];           /* φ² */
    double weight[MOST_NODES];           /* of the squared residual, times φ² */
} samples;

/* 1 for a node off the same face of the body, falling to 0 for one off the opposite face. */
static double facing(hj_point a, hj_point b)
{
    const double rise = hj_point_dot(a, b) + 0.7;
    return rise >= 1 ? 1 : hj_ramp(rise);
}

/* Whether a node is in sight of the crossing's own node. */
static hejiim_status in_sight(const hejiim_grid *grid, const hj_wall *wall, const hj_band_node *eye,
                              const hj_band_node *node, bool *seen)
{
    const hj_point a = hj_node_point(grid, eye->at), b = hj_node_point(grid, node->at);
    const double clear = eye->distance + node->distance;
    *seen = true;
    if (hj_point_distance(a, b) < clear)
        return HEJIIM_OK;

    /* A sight line that only dips under a gently curved wall does not count as blocked. */
    const double lift = 0.5 * hj_cell_size(grid);
    const double ea = hj_max(lift - eye->distance, 0), eb = hj_max(lift - node->distance, 0);
    hj_foot foot;
    HJ_TRY(hj_wall_cross(wall, (hj_point){a.x + ea * eye->normal.x, a.y + ea * eye->normal.y},
                         (hj_point){b.x + eb * node->normal.x, b.y + eb * node->normal.y}, &foot));
    *seen = foot.distance < 0;
    return HEJIIM_OK;
}

/* Adds the fluid nodes from (i, first) to (i, last) that face the crossing. */
static void gather_run(const hj_wall *wall, hj_point normal, hj_point centre, int i, int first,
                       int last, samples *s)
{
    const int *column = wall->window.at + (i - wall->low.i) * wall->size.j - wall->low.j;
    int k = s->count;
    for (int j = first; j <= last; j++) {
        if (column[j] < 0)
            continue;
        const hj_band_node *node = &wall->band.at[column[j]];
        s->node[k] = column[j];
        s->x[k] = i - centre.x;
        s->y[k] = j - centre.y;
        s->square[k] = node->distance * node->distance;
        s->weight[k] = facing(node->normal, normal);
        if (s->weight[k] > 0)
            k++;
    }
    s->count = k;
}

static hejiim_status gather(const hejiim_grid *grid, const hj_wall *wall,
                            const hj_wall_crossing *crossing, samples *s)
{
    const hj_band_node *eye = &wall->band.at[crossing->node];
    const hj_point c = {eye->at.i + crossing->fraction * hj_arm[crossing->arm].i,
                        eye->at.j + crossing->fraction * hj_arm[crossing->arm].j};
    const hj_node low = wall->low, high = {low.i + wall->size.i - 1, low.j + wall->size.j - 1};
    const double R = HJ_FIT_RADIUS;
    s->count = 0;
    for (int i = PetscMax((int)(c.x - R + 1), low.i); i < c.x + R && i <= high.i; i++) {
        const double half = sqrt(hj_max(R * R - (i - c.x) * (i - c.x), 0));
        gather_run(wall, crossing->normal, c, i, PetscMax((int)(c.y - half + 1), low.j),
                   PetscMin((int)(c.y + half), high.j), s);
    }
    for (int k = 0; k < s->count && !wall->shape->convex && !wall->shape->circular; k++) {
        bool seen; /* on a convex body, facing has said all */
        HJ_TRY(in_sight(grid, wall, eye, &wall->band.at[s->node[k]], &seen));
        s->weight[k] *= seen;
    }
    for (int k = s->count; k < hj_padded(s->count); k++)
        s->x[k] = s->y[k] = s->square[k] = s->weight[k] = 0;
    return HEJIIM_OK;
}

/* Completes the weights, and sums moment[a][b] = Σ weight φ² xᵃ yᵇ up to twice the degree. */
HJ_KERNEL static void sum_moments(samples *s, double moment[2 * DEGREE + 1][2 * DEGREE + 1])
{
    hj_lanes sum[(DEGREE + 1) * (2 * DEGREE + 1)] = {{0}};
    const double R = HJ_FIT_RADIUS;
    for (int k = 0; k < s->count; k += HJ_LANES) {
        const hj_lanes x = HJ_LANES_AT(s->x + k), y = HJ_LANES_AT(s->y + k), r2 = x * x + y * y;
        const hj_lanes taper = (1 - r2 * (1 / (R * R))) * (1 - r2 * (1 / (R * R))) / (1 + r2),
                       square = HJ_LANES_AT(s->square + k);
        HJ_LANES_AT(s->weight + k) *= taper * taper * square;
        hj_lanes in_x = HJ_LANES_AT(s->weight + k) * square, *to = sum;
#pragma GCC unroll 7
        for (int a = 0; a <= 2 * DEGREE; a++, in_x *= x) {
            hj_lanes term = in_x;
#pragma GCC unroll 7
            for (int b = 0; a + b <= 2 * DEGREE; b++, term *= y)
                *to++ += term;
        }
    }
    const hj_lanes *from = sum;
    for (int a = 0; a <= 2 * DEGREE; a++)
        for (int b = 0; a + b <= 2 * DEGREE; b++, from++)
            moment[a][b] = hj_lanes_sum(from);
}

/* The normal equations as L D Lᵀ. A lower degree's factors are the leading part of a higher's. */
typedef struct {
    int rank;
    double lower[TERMS][TERMS];
    double forward[TERMS]; /* D⁻¹ L⁻¹ e₀ */
} factors;

HJ_KERNEL static void factor(double moment[2 * DEGREE + 1][2 * DEGREE + 1], factors *f)
{
    double a[TERMS][TERMS], unit[TERMS] = {1};
#pragma GCC unroll 10
    for (int r = 0; r < TERMS; r++)
#pragma GCC unroll 10
        for (int c = 0; c <= r; c++)
            a[r][c] = moment[power_x[r] + power_x[c]][power_y[r] + power_y[c]];
#pragma GCC unroll 10
    for (int c = 0; c < TERMS; c++) {
        f->rank = c;
        if (!(a[c][c] > 1e-11 * moment[2 * power_x[c]][2 * power_y[c]]))
            return;
        const double inverse = 1 / a[c][c];
        f->forward[c] = unit[c] * inverse;
#pragma GCC unroll 10
        for (int r = c + 1; r < TERMS; r++) {
            const double multiplier = f->lower[r][c] = a[r][c] * inverse;
            unit[r] -= multiplier * unit[c];
#pragma GCC unroll 10
            for (int k = c + 1; k <= r; k++)
                a[r][k] -= multiplier * a[k][c];
        }
    }
    f->rank = TERMS;
}

/* The weights of Q at the crossing for one degree, and their absolute sum. */
HJ_KERNEL static double weigh(const samples *s, const factors *f, int degree, double *weights)
{
    double z[TERMS] = {0}, sum = 0;
    for (int r = terms_to[degree] - 1; r >= 0; r--) {
        z[r] = f->forward[r];
        for (int k = terms_to[degree] - 1; k > r; k--)
            z[r] -= f->lower[k][r] * z[k];
    }
    const int count = hj_padded(s->count);
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < count; k++) {
        const double x = s->x[k], y = s->y[k];
        weights[k] =
            s->weight[k] * (z[0] + y * (z[2] + y * (z[5] + y * z[9])) +
                            x * (z[1] + y * (z[4] + y * z[8]) + x * (z[3] + y * z[7] + x * z[6])));
        sum += 2 * fabs(weights[k]);
    }
    return sum;
}

hejiim_status hj_fit_wall_vorticity(hj_closure *closure, const hejiim_grid *grid,
                                    const hj_wall *wall, int crossing)
{
    samples s;
    factors f;
    double moment[2 * DEGREE + 1][2 * DEGREE + 1], weights[MOST_NODES];
    HJ_TRY(gather(grid, wall, &wall->crossings.at[crossing], &s));
    sum_moments(&s, moment);
    factor(moment, &f);

    const int first = closure->node.count;
    HJ_RESERVE(closure->node, first + s.count);
    HJ_RESERVE(closure->weight, first + s.count);
    closure->node.count = closure->weight.count = first + s.count;
    double *total = closure->weight.at + first;
    for (int k = 0; k < s.count; k++) {
        closure->node.at[first + k] = s.node[k];
        total[k] = 0;
    }

    /* In a crevice narrower than a cell no degree is trusted, and the fluid turns with the body. */
    const hj_point normal = wall->crossings.at[crossing].normal;
    const hj_point cell = {grid->x.h * normal.x, grid->y.h * normal.y}; /* across the wall */
    double left = 1;
    for (int degree = DEGREE; degree >= 0 && left > 0; degree--) {
        if (terms_to[degree] > f.rank)
            continue;
        const double sum = hj_point_dot(cell, cell) * weigh(&s, &f, degree, weights);
        const double share = left * hj_ramp((rejected_sum - sum) / (rejected_sum - trusted_sum));
        for (int k = 0; k < s.count; k++)
            total[k] -= 2 * share * weights[k];
        left -= share;
    }
    return HEJIIM_OK;
}
