/* A node of the grid, and where it is. */
#ifndef HJ_NODE_H
#define HJ_NODE_H

#include "geometry/point.h"
#include "grid/grid.h"

typedef struct hj_node {
    int i, j;
} hj_node;

static inline hj_point hj_node_point(const hejiim_grid *grid, hj_node node)
{
    return (hj_point){grid->x.x[node.i], grid->y.x[node.j]};
}

#endif
