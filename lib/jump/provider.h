/* What a jump-condition provider holds, and how its callbacks are called. */
#ifndef HJ_PROVIDER_H
#define HJ_PROVIDER_H

#include <hejiim/jump.h>

#include "base/memory.h"

typedef enum hj_jump_kind { HJ_JUMP_GIVEN, HJ_JUMP_PHYSICAL, HJ_JUMP_SOLID } hj_jump_kind;

/* A condition where the medium ends: on a solid's wall or on a side of the box. */
typedef struct hj_edge_condition {
    hejiim_condition kind;
    double alpha;
    hejiim_curve_fn data;
    void *context;
} hj_edge_condition;

struct hejiim_jump {
    int references;
    hj_jump_kind kind;
    int order;                   /* given */
    hejiim_axes axes;            /* given */
    hejiim_curve_fn value, flux; /* physical; a given provider's function is `value` */
    void *context;
    hj_edge_condition wall; /* solid */
};

/* Points of a curve with their normals, laid out as callbacks take them. */
typedef struct hj_curve_points {
    int count;
    double *x, *y, *nx, *ny;
} hj_curve_points;

hejiim_jump *hj_jump_retain(hejiim_jump *jump);

hejiim_status hj_edge_condition_check(const hj_edge_condition *condition);

hejiim_status hj_curve_points_create(hj_arena *arena, int count, hj_curve_points *points);

/* Calls a user's function for `width` values a point and checks them all. Null gives zeros. */
hejiim_status hj_call_curve(const char *what, hejiim_curve_fn function, void *context, double t,
                            hj_curve_points points, int width, double *values);

#endif
