/*
 * Closed loops of polynomial pieces, with the inside on their left. Every interface is held in
 * this form, to round-off, so that one search serves them all.
 */
#ifndef HJ_CURVE_H
#define HJ_CURVE_H

#include "base/memory.h"
#include "geometry/piece.h"

/* The point of a curve that is nearest to a given one, or where a segment meets it. */
typedef struct hj_foot {
    double distance; /* nearest: signed, negative inside; crossing: the fraction of the segment */
    hj_point point;
    hj_point normal; /* of unit length, outwards; off a corner, along the line to the corner */
} hj_foot;

/*
 * A run of pieces lies within `radius` of the segment from `start` to `start + chord`. Unlike a
 * box's, a capsule's slack falls as the square of its length, so searches seldom backtrack.
 */
typedef struct hj_capsule {
    hj_point start, chord;
    double radius, inverse_square; /* 1 / |chord|², or 0 */
    double reach;                  /* some piece is this near to each point of the axis */
    int piece;                     /* of a leaf; otherwise -1 */
    int children, count;           /* the first of them, and how many */
} hj_capsule;

enum {
    HJ_CAPSULE_FAN = 8, /* children at most; a wide tree has few levels to wait for */
    HJ_CURVE_DEPTH = 64 /* more levels than any tree has */
};

/* Starts zeroed. */
typedef struct hj_curve {
    HJ_LIST(hj_piece) pieces; /* loop after loop */
    hj_capsule *tree;         /* the root is first */
    double touch;             /* round-off in positions: what comes this near, touches */
    double leeway; /* how far from here release 0.1.0, and so its checkpoints, may have put it */
} hj_curve;

typedef hj_point (*hj_path_fn)(const void *context, double s);

/* Appends a piece, halved until it is gentle. */
hejiim_status hj_curve_add(hj_curve *curve, const hj_piece *piece);

/* Appends a smooth path from one s to another, to round-off in a shape of the given size. */
hejiim_status hj_curve_add_path(hj_curve *curve, hj_path_fn path, const void *context, double from,
                                double to, double size);

/* Ends a loop at the latest piece. */
void hj_curve_close(hj_curve *curve);

/* Swaps the inside and the outside; before hj_curve_finish. */
void hj_curve_reverse(hj_curve *curve);

/* Joins the pieces and builds the tree, after which the curve can be searched. */
hejiim_status hj_curve_finish(hj_curve *curve);

void hj_curve_free(hj_curve *curve);

void hj_curve_nearest(const hj_curve *curve, hj_point p, hj_foot *foot);
void hj_curve_cross(const hj_curve *curve, hj_point a, hj_point b, hj_foot *foot);

/* The normal at a piece's start, which at a corner is midway between its two sides'. */
hj_point hj_curve_joint_normal(const hj_piece *piece);

/* The square of the distance from a point to a capsule's axis. */
static inline double hj_capsule_square(const hj_capsule *capsule, hj_point p)
{
    const hj_point r = hj_point_minus(p, capsule->start);
    double t = hj_point_dot(r, capsule->chord) * capsule->inverse_square;
    t = (fabs(t) - fabs(t - 1) + 1) / 2; /* clamped to [0, 1], with no branch to mispredict */
    const hj_point gap = hj_point_step(r, -t, capsule->chord);
    return hj_point_dot(gap, gap);
}

#endif
