/*
 * Integrals around a body, as weights on the nodes of its band (docs/method.md, "Loads"). The
 * momentum equation is tested against the curl of θ g, where θ falls from 1 near the wall to 0, and
 * g is the streamfunction of a rigid motion about the centroid. Only nodes where θ varies are left.
 * A constant g gives the condition that the pressure be single-valued, which sets ψ_b.
 */
#ifndef HJ_CONTOUR_H
#define HJ_CONTOUR_H

#include "geometry/wall.h"

/* The first three are the freedoms. */
enum { HJ_CIRCULATION = 3, HJ_TESTS = 4 };

/*
 * In cells: the band that the weights may take, and the least gap they fit in. Loads are the more
 * accurate the further out of the boundary layer they are taken, but a moving body pays for its
 * band at every step.
 */
#define HJ_STILL_BAND 16.0
#define HJ_MOVING_BAND 7.75
#define HJ_LEAST_GAP 6.0

typedef struct hj_contour_node {
    int node;
    double linear[HJ_TESTS];  /* on ψ_t + νζ */
    double squares[HJ_TESTS]; /* on u² − v² */
    double product[HJ_TESTS]; /* on uv */
} hj_contour_node;

typedef struct hj_contour {
    double edge; /* the distance at which θ reaches 0 */
    HJ_LIST(hj_contour_node) ring;
    HJ_LIST(double) window; /* scratch */
    HJ_LIST(double)
    theta, volume; /* by band node: θ, and its weight in an integral of θ times a field */
} hj_contour;

/* The edge for weights that must stay within `room` of the wall. */
double hj_contour_edge(const hejiim_grid *grid, double room);

hejiim_status hj_contour_find(hj_contour *contour, const hejiim_grid *grid, const hj_wall *wall,
                              double edge);
void hj_contour_release(hj_contour *contour);

#endif
