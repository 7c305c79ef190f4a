/* A polynomial fitted to one region's nodes around a point: that side's smooth continuation. */
#ifndef HJ_PATCH_H
#define HJ_PATCH_H

#include "jump/partition.h"
#include "numerics/fit.h"

typedef struct hj_patch {
    hj_point centre;
    double h, l; /* the spacings there */
    int count;   /* of nodes; an anchored fit has the centre as one more point, its last */
    int node[HJ_FIT_MAX_POINTS];
    hj_fit fit;
} hj_patch;

/* What a patch is to fit, and what it will be asked. */
typedef struct hj_patch_plan {
    int i, j; /* the patch takes the nodes that are joined to this one within its region */
    hj_point centre, target; /* its slope is read at the first, and its value at the second */
    int degree;              /* the highest to try */
    bool anchored;           /* the centre is on an interface, and the fit takes a value there */
    hj_point outward;        /* if so, the normal that points out of the region */
} hj_patch_plan;

/*
 * Widens the patch, and then lowers its degree, until what it will be asked is well conditioned.
 * HEJIIM_ERROR_GEOMETRY if the nodes cannot carry a cubic.
 */
hejiim_status hj_patch_fit(const hj_partition *partition, hj_patch_plan plan, hj_patch *patch);

/* A plan to continue the region of node (i, j) to a point, from its nodes alone. */
static inline hj_patch_plan hj_patch_around(const hejiim_grid *grid, int i, int j, hj_point target,
                                            int degree)
{
    return (hj_patch_plan){.i = i,
                           .j = j,
                           .centre = hj_node_point(grid, (hj_node){i, j}),
                           .target = target,
                           .degree = degree};
}

/* The weights, one for each point of the fit, of the value at p. */
void hj_patch_value(hj_patch *patch, hj_point p, double *weights);

/* The same for the derivative at the centre along a unit vector. */
void hj_patch_slope(hj_patch *patch, hj_point direction, double *weights);

#endif
