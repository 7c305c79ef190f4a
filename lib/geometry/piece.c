#include "geometry/piece.h"

#include <float.h>

/* The positive half of the eight-point Gauss-Legendre rule. */
enum { GAUSS_HALF = 4 };
static const double gauss_node[GAUSS_HALF] = {0.1834346424956498049, 0.5255324099163289858,
                                              0.7966664774136267396, 0.9602898564975362317};
static const double gauss_weight[GAUSS_HALF] = {0.3626837833783619830, 0.3137066458778872873,
                                                0.2223810344533744705, 0.1012285362903762592};

hj_piece hj_piece_line(hj_point a, hj_point b)
{
    return (hj_piece){
        .degree = 1, .c = {{(a.x + b.x) / 2, (a.y + b.y) / 2}, {(b.x - a.x) / 2, (b.y - a.y) / 2}}};
}

double hj_piece_node(int k)
{
    return sin(M_PI * (2 * k - HJ_PIECE_DEGREE) / (2 * HJ_PIECE_DEGREE));
}

/* The Chebyshev series of the points' offsets from the chord, which are small and sum cleanly. */
static void chebyshev_series(const hj_point *points, const hj_piece *chord, hj_point *series)
{
    for (int k = 1; k < HJ_PIECE_DEGREE; k++) {
        const double t = hj_piece_node(k);
        const hj_point offset =
            hj_point_step(hj_point_minus(points[k], chord->c[0]), -t, chord->c[1]);
        double before = t, chebyshev = 1;
        for (int n = 0; n <= HJ_PIECE_DEGREE; n++) {
            const double weight = (n % HJ_PIECE_DEGREE ? 2.0 : 1.0) / HJ_PIECE_DEGREE;
            series[n] = hj_point_step(series[n], weight * chebyshev, offset);
            const double next = 2 * t * chebyshev - before;
            before = chebyshev;
            chebyshev = next;
        }
    }
}

double hj_piece_fit(const hj_point points[HJ_PIECE_NODES], hj_piece *piece)
{
    *piece = hj_piece_line(points[0], points[HJ_PIECE_DEGREE]);
    hj_point series[HJ_PIECE_NODES] = {{0}};
    chebyshev_series(points, piece, series);

    /* Terms that hold only round-off would cost time and spoil the normals. */
    const double noise =
        DBL_EPSILON * (hj_point_length(piece->c[0]) + hj_point_length(piece->c[1]));
    piece->degree = HJ_PIECE_DEGREE;
    while (piece->degree > 1 && hj_point_length(series[piece->degree]) < noise)
        piece->degree--;

    double powers[HJ_PIECE_NODES][HJ_PIECE_NODES] = {{1}, {0, 1}};
    for (int n = 0; n <= piece->degree; n++)
        for (int k = 0; k <= n; k++) {
            if (n >= 2)
                powers[n][k] = (k ? 2 * powers[n - 1][k - 1] : 0) - powers[n - 2][k];
            piece->c[k] = hj_point_step(piece->c[k], powers[n][k], series[n]);
        }
    return hj_point_length(series[HJ_PIECE_DEGREE - 1]) + hj_point_length(series[HJ_PIECE_DEGREE]);
}

hj_piece hj_piece_part(const hj_piece *piece, double from, double to)
{
    const double middle = (from + to) / 2, half = (to - from) / 2;
    hj_piece part = *piece;
    part.closes = false;
    double power = 1;
    for (int n = 0; n <= part.degree; n++) {
        for (int k = part.degree - 1; k >= n; k--)
            part.c[k] = hj_point_step(part.c[k], middle, part.c[k + 1]);
        part.c[n] = hj_point_times(part.c[n], power);
        power *= half;
    }
    return part;
}

bool hj_piece_is_gentle(const hj_piece *piece)
{
    double swing = 0;
    for (int k = 2; k <= piece->degree; k++)
        swing += k * hj_point_length(piece->c[k]);
    return swing <= 0.2 * hj_point_length(piece->c[1]);
}

void hj_piece_prepare(hj_piece *piece)
{
    piece->start = hj_piece_at(piece, -1);
    piece->end = hj_piece_at(piece, 1);
    double square[2 * HJ_PIECE_NODES] = {0}; /* |piece - start|² */
    hj_point c[HJ_PIECE_NODES];
    for (int k = 0; k <= piece->degree; k++)
        c[k] = k ? piece->c[k] : hj_point_minus(piece->c[0], piece->start.point);
    for (int i = 0; i <= piece->degree; i++)
        for (int j = 0; j <= piece->degree; j++)
            square[i + j] += hj_point_dot(c[i], c[j]);
    piece->wobble = 0;
    piece->jerk = (hj_point){0, 0};
    for (int k = 3; k <= 2 * piece->degree; k++) {
        const double factor = k * (k - 1) * (k - 2);
        piece->wobble += factor * fabs(square[k]) / 2;
        if (k <= piece->degree)
            piece->jerk = hj_point_step(
                piece->jerk, factor / hj_point_dot(c[1], c[1]),
                (hj_point){fabs(hj_point_dot(c[k], c[1])), fabs(hj_point_wedge(c[k], c[1]))});
    }
}

void hj_piece_project(const hj_piece *piece, hj_point origin, hj_point direction, hj_polynomial *f)
{
    f->degree = piece->degree;
    f->c[0] = hj_point_dot(hj_point_minus(piece->c[0], origin), direction);
    for (int k = 1; k <= piece->degree; k++)
        f->c[k] = hj_point_dot(piece->c[k], direction);
}

double hj_piece_length(const hj_piece *piece, double t)
{
    const double middle = (t - 1) / 2, half = (t + 1) / 2;
    double length = 0;
    for (int k = 0; k < GAUSS_HALF; k++)
        for (int side = -1; side <= 1; side += 2) {
            const hj_jet at = hj_piece_at(piece, middle + side * half * gauss_node[k]);
            length += half * gauss_weight[k] * hj_point_length(at.velocity);
        }
    return length;
}

void hj_piece_add_moments(const hj_piece *piece, hj_point origin, double moments[4])
{
    for (int k = 0; k < GAUSS_HALF; k++)
        for (int side = -1; side <= 1; side += 2) {
            const hj_jet at = hj_piece_at(piece, side * gauss_node[k]);
            const hj_point r = hj_point_minus(at.point, origin);
            const double swept = gauss_weight[k] * hj_point_wedge(r, at.velocity);
            moments[0] += swept / 2;
            moments[1] += swept * r.x / 3;
            moments[2] += swept * r.y / 3;
            moments[3] += swept * hj_point_dot(r, r) / 4;
        }
}
