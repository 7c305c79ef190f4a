/*
 * The rise of the total head H = p + |u|²/2 along each link of the grid, from the momentum equation
 * (docs/measurements.md, "Pressure"). With S = ψ_t + νζ, it says ∇H = (vζ − S_y, S_x − uζ).
 */
#ifndef HJ_HEAD_H
#define HJ_HEAD_H

#include "flow/flow.h"

typedef struct hj_head {
    /* Fields, by axis, for the link from each node to the next; 0 where the box ends. */
    double *rise[2];
    double *weight[2]; /* how far the rise is to be trusted; it depends on the geometry alone */

    /* Workings. */
    double *potential, *gradient[2];
    unsigned char *open;  /* over the halo too: a bit for each axial arm that meets no wall */
    double (*rule[2])[4]; /* by axis and link: the quadrature, where no wall is near */
} hj_head;

hejiim_status hj_head_allocate(hj_head *head, const hejiim_grid *grid, hj_arena *arena);

/* Collective. Fills the rises and weights, halos too, for the flow as it is now. */
hejiim_status hj_head_find_rises(hj_head *head, const hejiim_flow *flow);

/* After that, whether a node has a link through the fluid. */
static inline bool hj_head_in_fluid(const hj_head *head, ptrdiff_t at)
{
    return head->open[at] != 0;
}

static inline double hj_kinetic_energy(const hejiim_flow *flow, ptrdiff_t at)
{
    const double u = flow->u[HJ_NOW][at], v = flow->v[HJ_NOW][at];
    return (u * u + v * v) / 2;
}

#endif
