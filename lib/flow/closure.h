/*
 * The no-slip wall, for one placement of one body (docs/method.md, "The wall"). Everything here
 * acts on fields relative to the body's rigid motion: χ = ψ − ψ_rigid − ψ_b, and ζ − 2Ω.
 */
#ifndef HJ_CLOSURE_H
#define HJ_CLOSURE_H

#include "solve/stokes.h"

enum { HJ_GHOST_NODES = 5, HJ_EXTRAPOLATION_NODES = 3 };

/* In cells: how far from a crossing the fit for the wall's vorticity reads ψ. */
#define HJ_FIT_RADIUS 4.6

/* How to continue a field along a cut arm to its far end. */
typedef struct hj_ghost {
    int count;  /* of the arm's node and the fluid nodes behind it */
    int behind; /* the crossing that ends that list, or −1 */
    double node[HJ_GHOST_NODES], wall, wall_behind; /* weights, for ζ */
    double fluid[HJ_EXTRAPOLATION_NODES];           /* for a field without wall values */
    double psi[HJ_GHOST_NODES]; /* the nodes' for ψ, which takes the wall where it truly is */
} hj_ghost;

typedef struct hj_closure {
    HJ_LIST(hj_ghost) ghosts; /* by crossing */
    /* The wall's vorticity at crossing c is Σ weight χ over entries first[c] to first[c + 1] − 1.
     */
    HJ_LIST(int) first, node;
    HJ_LIST(double) weight;
    HJ_LIST(double) scale; /* by row: the factor that its equation for ζ was scaled by */
    HJ_LIST(int) entry_of; /* scratch */
} hj_closure;

hejiim_status hj_closure_find(hj_closure *closure, const hejiim_grid *grid, const hj_wall *wall);

/*
 * After that, and whenever the gap to the nearest other wall or side changes. ζ's ghost values take
 * the wall to be at least `clearance` of an arm away from any node.
 */
void hj_closure_find_ghosts(hj_closure *closure, const hj_wall *wall, double gap, double clearance);
void hj_closure_release(hj_closure *closure);

/* Starts the rows afresh, with one for each irregular node. Their nodes are the wall's band. */
hejiim_status hj_closure_rows(hj_closure *closure, const hejiim_grid *grid, const hj_wall *wall,
                              const hj_stokes_operator *op, hj_rows *rows);

/* A field at the far end of a crossing's arm, from fluid nodes alone. The arm's node is owned. */
double hj_closure_extrapolate(const hj_closure *closure, const hejiim_grid *grid,
                              const hj_wall *wall, int crossing, const double *field);

/* The mass matrix's weight on an arm, where the grid is even; HJ_ARMS stands for the node itself.
 */
static inline double hj_arm_mass(int arm)
{
    return (arm == HJ_ARMS ? 100 : arm < 4 ? 10 : 1) / 144.0;
}

/* Likewise for the compact Laplacian. */
static inline double hj_arm_laplacian(const hejiim_grid *grid, int arm)
{
    const double a = 1 / (12 * grid->x.h * grid->x.h), b = 1 / (12 * grid->y.h * grid->y.h);
    if (arm >= 4)
        return arm == HJ_ARMS ? -20 * (a + b) : a + b;
    return arm < 2 ? 10 * a - 2 * b : 10 * b - 2 * a;
}

/* Appends the weights of the wall's vorticity at a crossing. */
hejiim_status hj_fit_wall_vorticity(hj_closure *closure, const hejiim_grid *grid,
                                    const hj_wall *wall, int crossing);

#endif
