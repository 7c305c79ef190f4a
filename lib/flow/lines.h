/* Differences along the grid lines through a node near a wall, which stop at the wall. */
#ifndef HJ_LINES_H
#define HJ_LINES_H

#include "geometry/wall.h"

enum { HJ_LINE_REACH = 4, HJ_LINE_POINTS = 6 };

/* Weights, in units of the spacing, on a few nodes of a line and on the walls that end it. */
typedef struct hj_line_stencil {
    int count;
    int offset[HJ_LINE_POINTS + 2];
    double weight[HJ_LINE_POINTS + 2];
    double wall[2];
} hj_line_stencil;

/* Of each pair, the end or the direction towards lower numbers comes first. */
typedef struct hj_line {
    int nodes[2];             /* of fluid, up to HJ_LINE_REACH */
    int crossing[2];          /* that ends them, or −1 */
    double end[2];            /* where that is, in spacings from the node */
    bool known[2];            /* whether each slope has been found yet */
    hj_line_stencil slope[2]; /* of ζ, for flow from each end */
} hj_line;

/* A node whose regular differences would reach a wall. */
typedef struct hj_near_node {
    int node;
    hj_line line[2];             /* along x and y */
    hj_line_stencil velocity[2]; /* the slopes of χ, if the node is irregular */
} hj_near_node;

typedef HJ_LIST(hj_near_node) hj_near_nodes;

/* Lists those in this rank's columns. */
hejiim_status hj_lines_find(hj_near_nodes *near, const hejiim_grid *grid, const hj_wall *wall);

/* The line along axis 0 or 1 through a band node. */
void hj_line_through(const hj_wall *wall, int node, int axis, hj_line *line);

/* The derivative of the given order at x, from the `count` points nearest to `centre`. */
hj_line_stencil hj_line_derivative(const hj_line *line, int count, double centre, double x,
                                   int order);

/* The second derivative, which keeps a node however near the wall it is. */
hj_line_stencil hj_line_curvature(const hj_line *line);

/* The slope of ζ that convection uses, for a speed along the line and a cell Péclet number. */
hj_line_stencil hj_line_convection(hj_line *line, double speed, double peclet);

#endif
