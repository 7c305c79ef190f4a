/*
 * A field at a point, as weights on nodes (docs/measurements.md, "Probes"): bicubic where no wall
 * is in the way, and otherwise a polynomial fitted to the nodes in sight.
 */
#ifndef HJ_STENCIL_H
#define HJ_STENCIL_H

#include "flow/flow.h"
#include "numerics/fit.h"

/* What is known of a field on a wall. */
typedef enum hj_quantity {
    HJ_QUANTITY_PSI = HEJIIM_FIELD_PSI,   /* its value and slope are the body's */
    HJ_QUANTITY_ZETA = HEJIIM_FIELD_ZETA, /* its values at the crossings */
    HJ_QUANTITY_U = HEJIIM_FIELD_U,       /* its value is the body's; */
    HJ_QUANTITY_V = HEJIIM_FIELD_V,       /* these two have the same stencils */
    HJ_QUANTITY_FREE                      /* nothing */
} hj_quantity;

/* In cells: how far into a body, or out of the box, a point still counts as on its edge. */
#define HJ_ON_EDGE 1e-6

typedef struct hj_stencil {
    hj_point point;
    bool mine; /* just one rank applies it; the rest is set only there */
    int body;  /* whose wall is in the way, or −1 */
    int count;
    hj_node node[HJ_FIT_MAX_POINTS];
    int crossing[HJ_FIT_MAX_POINTS]; /* beside a wall: the one meant instead of the node, or −1 */
    double weight[HJ_FIT_MAX_POINTS];
} hj_stencil;

static inline const hj_wall *hj_wall_now(const hejiim_flow *flow, int body)
{
    return &flow->bodies.at[body].at[HJ_NOW]->wall;
}

/* Where a body's wall was at an earlier level. */
static inline hj_placement hj_placement_at(const hejiim_flow *flow, int body, int level)
{
    const hj_body *b = &flow->bodies.at[body];
    return b->moves ? hj_place(b->pivot, flow->levels[level].bodies[body].placed)
                    : hj_wall_now(flow, body)->placement;
}

/* The body whose wall is among the sixteen nodes around a point, or covers them; or −1. */
int hj_body_beside(const hejiim_flow *flow, hj_point p);

/* For a point of the fluid. Not collective. */
hejiim_status hj_stencil_find(const hejiim_flow *flow, hj_quantity quantity, hj_point p,
                              hj_stencil *stencil);

/* The slope of a free quantity along axis 0 or 1, at an owned node beside a wall. */
hejiim_status hj_stencil_find_slope(const hejiim_flow *flow, hj_node node, int axis,
                                    hj_stencil *stencil);

/* For a field with fresh halos. 0 unless the stencil is mine, so the ranks' results add up. */
double hj_stencil_apply(const hejiim_flow *flow, const hj_stencil *stencil, hj_quantity quantity,
                        const double *field);

#endif
