/*
 * The fourth-order compact scheme at one node (docs/interface-problems.md, "The scheme").
 *
 * For F = β∇²u + c u_x + d u_y + κu, the weights satisfy Σ mass·F = Σ stiffness·u over the node's
 * 3×3 block, to fourth order. Transport by a velocity (u, v) has c = −u and d = −v; the divergence
 * form ∇·(β∇u) adds ∇β to (c, d). With λ u_t = 𝓛u − f, F is λ u_t + f at each node of the block.
 */
#ifndef HJ_NINE_POINT_H
#define HJ_NINE_POINT_H

#include "grid/axis.h"

#include <math.h>

/* Node (i + di, j + dj) of a block has the index 3 (di + 1) + dj + 1: node numbers ascend. */
enum { HJ_WEST = 1, HJ_SOUTH = 3, HJ_CENTRE = 4, HJ_NORTH = 5, HJ_EAST = 7, HJ_BLOCK = 9 };

/* The coefficients over a block, with β > 0. The four corners are never read. */
typedef struct hj_block_samples {
    double beta[HJ_BLOCK], c[HJ_BLOCK], d[HJ_BLOCK], kappa[HJ_BLOCK];
} hj_block_samples;

/* The mass, 1 + P, sums to 1 and is zero at the corners. */
typedef struct hj_nine_point {
    double stiffness[HJ_BLOCK], mass[HJ_BLOCK];
} hj_nine_point;

/*
 * The weights at an inner node (i, j) of even or stretched axes. Where the cell's Péclet number is
 * over most_peclet, P is that of the weaker drift, and the order is two. Pure.
 */
void hj_nine_point_capped(const hj_axis *x, const hj_axis *y, int i, int j,
                          const hj_block_samples *samples, double most_peclet,
                          hj_nine_point *weights);

/* The same, of fourth order under any drift. */
static inline void hj_nine_point_weights(const hj_axis *x, const hj_axis *y, int i, int j,
                                         const hj_block_samples *samples, hj_nine_point *weights)
{
    hj_nine_point_capped(x, y, i, j, samples, INFINITY, weights);
}

#endif
