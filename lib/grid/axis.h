/* One direction of a grid: a smooth map from node numbers to a coordinate. */
#ifndef HJ_AXIS_H
#define HJ_AXIS_H

#include "base/memory.h"

enum { HJ_MIN_CELLS = 8, HJ_MAX_CELLS = 100000 };

typedef struct hj_axis {
    int n;          /* nodes */
    double *x;      /* their coordinates */
    double *metric; /* dx/di at each node */
    double *bend;   /* d²x/di² at each node */
    double h;       /* the spacing of the even part, */
    int first_even; /* which runs between these two nodes */
    int last_even;
} hj_axis;

/* Ranges and rates are {low end, high end}; `name` is the coordinate's, for messages. */
hejiim_status hj_axis_uniform(hj_arena *arena, const char *name, const double range[2], int cells,
                              hj_axis *axis);
hejiim_status hj_axis_stretched(hj_arena *arena, const char *name, const double range[2],
                                const double fine[2], double h, const double rate[2],
                                hj_axis *axis);

/* The cell i, from 0 to n - 2, with x[i] <= x < x[i + 1]; the nearest one outside the axis. */
int hj_axis_locate(const hj_axis *axis, double x);

/* The compact pair at an inner node: mass·u'' = stiffness·u, to fourth order. */
void hj_axis_compact(const hj_axis *axis, int i, double stiffness[3], double mass[3]);

#endif
