/* A short, nearly straight polynomial arc over -1 <= t <= 1, with the inside on its left. */
#ifndef HJ_PIECE_H
#define HJ_PIECE_H

#include "geometry/point.h"
#include "geometry/polynomial.h"

#include <stdbool.h>

enum { HJ_PIECE_DEGREE = 9, HJ_PIECE_NODES = HJ_PIECE_DEGREE + 1 };

/* A point of a piece, and the first two derivatives in t there. */
typedef struct hj_jet {
    hj_point point, velocity, acceleration;
} hj_jet;

typedef struct hj_piece {
    int degree;
    bool closes;                /* it is the last of its loop */
    hj_point c[HJ_PIECE_NODES]; /* of 1, t, t², ... */
    /* Set when the curve is finished: */
    hj_jet start, end; /* end.point is the next piece's start.point, bit for bit */
    hj_point arriving; /* the previous piece's end.velocity */
    /*
     * With r = start.point - p, the third derivative in t of half the squared distance from p is
     * at most wobble + jerk.x |r · c[1]| + jerk.y |r × c[1]|.
     */
    double wobble;
    hj_point jerk;
} hj_piece;

static inline hj_jet hj_piece_at(const hj_piece *piece, double t)
{
    hj_point point = piece->c[piece->degree], velocity = {0, 0}, half = {0, 0};
    for (int k = piece->degree - 1; k >= 0; k--) {
        half = hj_point_step(velocity, t, half);
        velocity = hj_point_step(point, t, velocity);
        point = hj_point_step(piece->c[k], t, point);
    }
    return (hj_jet){point, velocity, hj_point_times(half, 2)};
}

hj_piece hj_piece_line(hj_point a, hj_point b);

/* The Chebyshev-Lobatto values of t, from -1 to 1, at which hj_piece_fit takes its points. */
double hj_piece_node(int k);

/* Interpolates, and returns a generous estimate of the error. */
double hj_piece_fit(const hj_point points[HJ_PIECE_NODES], hj_piece *piece);

/* The part between two values of t; reversed if from > to. */
hj_piece hj_piece_part(const hj_piece *piece, double from, double to);

/* Whether its direction and speed change so little that searches on it converge at once. */
bool hj_piece_is_gentle(const hj_piece *piece);

/* Sets start, end, wobble and jerk. */
void hj_piece_prepare(hj_piece *piece);

/* (piece - origin) · direction */
void hj_piece_project(const hj_piece *piece, hj_point origin, hj_point direction, hj_polynomial *f);

/* The arc length from its start to t. */
double hj_piece_length(const hj_piece *piece, double t);

/* Adds its share, by Green's theorem, of the integrals of 1, x, y and x² + y² about an origin. */
void hj_piece_add_moments(const hj_piece *piece, hj_point origin, double moments[4]);

#endif
