#include "grid/axis.h"

#include <math.h>

/* With fewer cells than this left to a side, stretching would be abrupt and save nothing. */
enum { LEAST_STRETCHED_CELLS = 8 };

/*
 * At k cells from the even part the spacing is h exp(growth(a k)). The exponent tends to a
 * straight line, which is geometric stretching, but starts flat to fourth order: schemes that
 * differentiate the map keep their order across the joint.
 */
static const double onset = 0.35;

static double growth(double s)
{
    return onset * expm1(log1p(pow(s / onset, 5)) / 5);
}

static double growth_slope(double s)
{
    return pow(s / (growth(s) + onset), 4);
}

/* The width in units of h of stretched cell k, by three-point Gauss quadrature. */
static double cell_width(double a, int k)
{
    const double middle = k + 0.5, offset = sqrt(0.15);
    return (5 * exp(growth(a * (middle - offset))) + 8 * exp(growth(a * middle)) +
            5 * exp(growth(a * (middle + offset)))) /
           18;
}

/* The cells between the even part and one side. */
typedef struct {
    int cells;
    double a;
} tail;

/* As many cells as fit in `room` spacings, with the rate raised so that they fill it. */
static tail fit_tail(double room, double a)
{
    tail fitted = {0, a};
    double length = cell_width(a, 0);
    while (length <= room * (1 + 1e-12) && fitted.cells <= HJ_MAX_CELLS)
        length += cell_width(a, ++fitted.cells);
    if (fitted.cells == 0 || fitted.cells > HJ_MAX_CELLS)
        return fitted;

    double low = a, high = 2 * a + 2.0 / fitted.cells;
    for (int halving = 0; halving < 60; halving++) {
        fitted.a = (low + high) / 2;
        length = 0;
        for (int k = 0; k < fitted.cells; k++)
            length += cell_width(fitted.a, k);
        *(length < room ? &low : &high) = fitted.a;
    }
    return fitted;
}

static void lay_tail(hj_axis *axis, int from, int direction, tail stretched)
{
    for (int k = 1; k <= stretched.cells; k++) {
        const int i = from + direction * k;
        const double s = stretched.a * k;
        axis->x[i] = axis->x[i - direction] + direction * axis->h * cell_width(stretched.a, k - 1);
        axis->metric[i] = axis->h * exp(growth(s));
        axis->bend[i] = direction * axis->metric[i] * stretched.a * growth_slope(s);
    }
}

static hejiim_status lay_out(hj_arena *arena, const char *name, const double range[2],
                             double middle, double h, double even_cells, const tail tails[2],
                             hj_axis *axis)
{
    const double cells = tails[0].cells + even_cells + tails[1].cells;
    HJ_REQUIRE(cells >= HJ_MIN_CELLS && cells <= HJ_MAX_CELLS,
               "the grid would have %.0f cells in %s; it needs %d to %d", cells, name, HJ_MIN_CELLS,
               HJ_MAX_CELLS);
    HJ_REQUIRE(h > 1e-9 * fmax(fabs(range[0]), fabs(range[1])),
               "the spacing in %s, %g, is lost in round-off so far from the origin", name, h);
    *axis = (hj_axis){.n = (int)cells + 1, .h = h, .first_even = tails[0].cells};
    axis->last_even = axis->first_even + (int)even_cells;
    HJ_ALLOCATE(arena, axis->x, axis->n);
    HJ_ALLOCATE(arena, axis->metric, axis->n);
    HJ_ALLOCATE(arena, axis->bend, axis->n);

    /* Counted from the middle, so that a symmetric axis is symmetric to the last bit. */
    for (int i = axis->first_even; i <= axis->last_even; i++) {
        axis->x[i] = middle + (i - axis->first_even - even_cells / 2) * h;
        axis->metric[i] = h;
    }
    lay_tail(axis, axis->first_even, -1, tails[0]);
    lay_tail(axis, axis->last_even, 1, tails[1]);
    axis->x[0] = range[0];
    axis->x[axis->n - 1] = range[1];
    return HEJIIM_OK;
}

static hejiim_status lay_evenly(hj_arena *arena, const char *name, const double range[2],
                                double cells, hj_axis *axis)
{
    const tail none[2] = {{0, 0}, {0, 0}};
    return lay_out(arena, name, range, (range[0] + range[1]) / 2, (range[1] - range[0]) / cells,
                   cells, none, axis);
}

hejiim_status hj_axis_uniform(hj_arena *arena, const char *name, const double range[2], int cells,
                              hj_axis *axis)
{
    return lay_evenly(arena, name, range, cells, axis);
}

hejiim_status hj_axis_stretched(hj_arena *arena, const char *name, const double range[2],
                                const double fine[2], double h, const double rate[2], hj_axis *axis)
{
    const double slack = 1e-9; /* keeps a whole number of cells from rounding up */
    const double least = LEAST_STRETCHED_CELLS * h, centre = (fine[0] + fine[1]) / 2;
    const double half = h * ceil((fine[1] - centre) / h - slack);
    double even[2] = {centre - half, centre + half};
    if (even[0] - range[0] < least) {
        even[1] = range[0] + h * ceil((even[1] - range[0]) / h - slack);
        even[0] = range[0];
    } else if (range[1] - even[1] < least) {
        even[0] = range[1] - h * ceil((range[1] - even[0]) / h - slack);
        even[1] = range[1];
    }
    if (even[0] - range[0] < least && range[1] - even[1] < least)
        return lay_evenly(arena, name, range, ceil((range[1] - range[0]) / h - slack), axis);

    tail tails[2];
    for (int end = 0; end < 2; end++) {
        const double room = fabs(range[end] - even[end]) / h;
        HJ_REQUIRE(room == 0 || rate[end] * h <= 0.5,
                   "a stretch of %g in %s with spacing %g grows cells by over half each; lower the "
                   "stretch to %g or refine",
                   rate[end], name, h, 0.5 / h);
        tails[end] = fit_tail(room, rate[end] * h);
    }
    return lay_out(arena, name, range, (even[0] + even[1]) / 2, h, round((even[1] - even[0]) / h),
                   tails, axis);
}

int hj_axis_locate(const hj_axis *axis, double x)
{
    int low = 0, high = axis->n - 1;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(x >= axis->x[middle] ? &low : &high) = middle;
    }
    return low;
}

void hj_axis_compact(const hj_axis *axis, int i, double stiffness[3], double mass[3])
{
    const bool even = i > axis->first_even && i < axis->last_even;
    const double a = even ? axis->h : axis->x[i] - axis->x[i - 1];
    const double b = even ? axis->h : axis->x[i + 1] - axis->x[i];
    stiffness[0] = 2 / (a * (a + b));
    stiffness[1] = -2 / (a * b);
    stiffness[2] = 2 / (b * (a + b));
    mass[0] = (a * a + a * b - b * b) / (6 * a * (a + b));
    mass[1] = (a * a + 3 * a * b + b * b) / (6 * a * b);
    mass[2] = (b * b + a * b - a * a) / (6 * b * (a + b));
}
