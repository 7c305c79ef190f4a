/* A body placed on a grid: the nodes it covers, those around it, and the links its wall cuts. */
#ifndef HJ_WALL_H
#define HJ_WALL_H

#include "geometry/node.h"
#include "geometry/shape.h"
#include "grid/grid.h"

#include <math.h>

/* A node's eight arms: +x, −x, +y, −y, then the diagonals. Arm a ^ 1 is opposite to arm a. */
enum { HJ_ARMS = 8 };
static const hj_node hj_arm[HJ_ARMS] = {{1, 0}, {-1, 0},  {0, 1},  {0, -1},
                                        {1, 1}, {-1, -1}, {1, -1}, {-1, 1}};

/* A shape turned about its pivot and then moved. */
typedef struct hj_placement {
    hj_point pivot;  /* as the shape was drawn */
    hj_point centre; /* where the pivot is now */
    double cosine, sine;
} hj_placement;

hj_placement hj_place(hj_point pivot, const double displacement[3]);
hj_point hj_placed_point(const hj_placement *placement, hj_point drawn);

/* A fluid node near the wall. */
typedef struct hj_band_node {
    hj_node at;
    double distance;
    hj_point normal;       /* at the nearest point of the wall */
    int crossing[HJ_ARMS]; /* −1 where the arm is clear */
    bool irregular;        /* some arm is cut */
} hj_band_node;

/* Where an arm first meets the wall. */
typedef struct hj_wall_crossing {
    int node, arm;
    double fraction; /* of the arm, in (0, 1] */
    hj_point point, normal;
} hj_wall_crossing;

/* Solid nodes (i, first) to (i, last). */
typedef struct hj_run {
    int i, first, last;
} hj_run;

/* What hj_wall_node() gives for a node that is not in the band. */
enum { HJ_FAR_FLUID = -1, HJ_SOLID = -2 };

/* The same on every rank. Starts zeroed, and can be found again and again. */
typedef struct hj_wall {
    const hejiim_interface *shape;
    hj_placement placement;
    hj_node low, size; /* the window of nodes around the curve */
    HJ_LIST(int) window;
    HJ_LIST(hj_band_node) band;
    HJ_LIST(hj_wall_crossing) crossings; /* in the order of their nodes */
    HJ_LIST(hj_run) solids;
} hj_wall;

/* The band takes in the fluid nodes up to `width` from the wall, which must be where the grid is
 * even. */
hejiim_status hj_wall_find(hj_wall *wall, const hejiim_grid *grid, const hejiim_interface *shape,
                           hj_placement placement, double width);
void hj_wall_release(hj_wall *wall);

/* As hj_shape_nearest() and hj_shape_cross(), for the body where it is. */
hejiim_status hj_wall_nearest(const hj_wall *wall, hj_point p, hj_foot *foot);
hejiim_status hj_wall_cross(const hj_wall *wall, hj_point a, hj_point b, hj_foot *foot);

/* A node's index in the band, HJ_FAR_FLUID or HJ_SOLID. */
static inline int hj_wall_node(const hj_wall *wall, int i, int j)
{
    i -= wall->low.i;
    j -= wall->low.j;
    if (i < 0 || i >= wall->size.i || j < 0 || j >= wall->size.j)
        return wall->shape->unbounded ? HJ_SOLID : HJ_FAR_FLUID;
    return wall->window.at[i * wall->size.j + j];
}

/* The unit in which distances from a wall are counted. */
static inline double hj_cell_size(const hejiim_grid *grid)
{
    return grid->x.h > grid->y.h ? grid->x.h : grid->y.h;
}

#endif
