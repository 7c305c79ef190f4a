/*
 * The rule on an outlet (docs/method.md, "The outlet"). It solves the endless strip beyond the
 * outlet exactly, one mode of the side at a time, so it ties each node of the outlet to all others.
 *
 * A line is the nodes of the outlet, or those at one depth in from it. Its two ends lie on the
 * neighbouring sides, whose own rules hold there. "Lines" are the values on the first
 * HJ_OUTLET_LINES of them, at hj_outlet_at().
 */
#ifndef HJ_OUTLET_H
#define HJ_OUTLET_H

#include "solve/basis.h"
#include "solve/stokes.h"

enum { HJ_OUTLET_LINES = 3 };

typedef struct hj_outlet {
    hejiim_side side;
    const hj_basis *basis;           /* of the axis along it */
    int n;                           /* nodes on a line */
    double outward[HJ_OUTLET_LINES]; /* the weights of the derivative out of the box */
    struct hj_strip *strips;         /* by mode */
    double *values, *amplitudes[2];  /* work */
} hj_outlet;

hejiim_status hj_outlet_create(const hejiim_grid *grid, hejiim_side side, const hj_basis *basis,
                               hj_arena *arena, hj_outlet *outlet);

static inline int hj_outlet_at(const hj_outlet *outlet, int depth, int field, int along)
{
    return (2 * depth + field) * outlet->n + along;
}

/* The number of values in a set of lines. */
static inline int hj_outlet_size(const hj_outlet *outlet)
{
    return hj_outlet_at(outlet, HJ_OUTLET_LINES, 0, 0);
}

/*
 * The rule for one mode. Its pair of amplitudes on the outlet is that of the data, plus
 * inner[depth] times its pair on each deeper line, plus ends[end][depth] times the pair of values
 * at each end of each line.
 */
typedef struct hj_outlet_rule {
    hj_block inner[HJ_OUTLET_LINES], ends[2][HJ_OUTLET_LINES];
} hj_outlet_rule;

hj_outlet_rule hj_outlet_rule_of(const hj_stokes_operator *op, int mode);

/* The rule in all modes at once: what these lines add to the pair at each inner node of the outlet.
 */
void hj_outlet_apply(const hj_stokes_operator *op, const double *lines, double *pairs);

/*
 * The data for a step, as a pair at each inner node. `history` is the known part of the lines' rate
 * of change. The fluid leaves faster than the operator has it by `excess`, and that part acts on
 * `predicted`, the lines at the step's end.
 */
void hj_outlet_find_data(const hj_stokes_operator *op, const double *history, double excess,
                         const double *predicted, double *data);

/* The data for the start, where ζ is taken to go on beyond the outlet as it is on these lines. */
void hj_outlet_find_first_data(const hj_stokes_operator *op, const double *lines, double *data);

/*
 * The rule for ζ alone is local. Gives its weights at an inner node of the outlet, by depth and by
 * offset along the side plus 1, and returns its right side for that data.
 */
double hj_outlet_vorticity_row(const hj_stokes_operator *op, const double *data, int along,
                               double weights[HJ_OUTLET_LINES][3]);

#endif
