/*
 * Interface problems with a known solution: a plane wave of its own in each region. The source,
 * the jumps and the data on walls and sides are derived from it.
 */
#ifndef MANUFACTURED_H
#define MANUFACTURED_H

#include "support.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_REGIONS = 4 };

/*
 * u = height (1 + t) sin(a x + b y + phase + frequency t);
 * β = size (1 + ripple sin(x + 2y + pace t)).
 */
typedef struct {
    double height, a, b, phase, frequency;
    double size, ripple, pace;
    double others; /* the size of the drift, κ and λ − 1, which vary like β */
} medium;

/* What a callback on a curve needs to know. */
typedef struct {
    const medium *inside, *outside;
    hejiim_condition condition;
    int order;
    hejiim_axes axes;
} contact;

typedef struct {
    medium media[MOST_REGIONS];
    contact contacts[MOST_REGIONS], sides[4];
    int regions;
    hejiim_grid *grid;
    hejiim_problem *problem;
} manufactured;

static const double unit_box[4] = {-1, 1, -1, 1}, robin_alpha = 1.5;

/* The derivative of u of order m along (p, q) and of order n along (−q, p). */
static inline double turned_derivative(const medium *in, double t, double x, double y, double p,
                                       double q, int m, int n)
{
    const double angle = in->a * x + in->b * y + in->phase + in->frequency * t;
    return in->height * (1 + t) * pow(in->a * p + in->b * q, m) * pow(in->b * p - in->a * q, n) *
           sin(angle + (m + n) * M_PI_2);
}

static inline double exact(const medium *in, double t, double x, double y, int m, int n)
{
    return turned_derivative(in, t, x, y, 1, 0, m, n);
}

static inline double term_at(const medium *in, hejiim_term term, double t, double x, double y)
{
    const double later = in->pace * t;
    switch (term) {
    case HEJIIM_TERM_BETA:
        return in->size * (1 + in->ripple * sin(x + 2 * y + later));
    case HEJIIM_TERM_DRIFT_X:
        return 3 * in->others * cos(x - y + later);
    case HEJIIM_TERM_DRIFT_Y:
        return 2 * in->others * (x * x - y + later);
    case HEJIIM_TERM_KAPPA:
        return -in->others * (2 + cos(2 * x * y + later));
    case HEJIIM_TERM_LAMBDA:
        return 1 + in->others * (1 + sin(2 * x - y + later));
    default:
        return exact(in, t, x, y, 0, 0);
    }
}

static inline double steady_source_at(const medium *in, double t, double x, double y)
{
    const double slope = in->size * in->ripple * cos(x + 2 * y + in->pace * t);
    const double angle = in->a * x + in->b * y + in->phase + in->frequency * t;
    double along = slope * (in->a + 2 * in->b);
    double level = -term_at(in, HEJIIM_TERM_BETA, t, x, y) * (in->a * in->a + in->b * in->b);
    if (in->others != 0) {
        along += in->a * term_at(in, HEJIIM_TERM_DRIFT_X, t, x, y) +
                 in->b * term_at(in, HEJIIM_TERM_DRIFT_Y, t, x, y);
        level += term_at(in, HEJIIM_TERM_KAPPA, t, x, y);
    }
    return in->height * (1 + t) * (along * cos(angle) + level * sin(angle));
}

static inline double unsteady_source_at(const medium *in, double t, double x, double y)
{
    const double angle = in->a * x + in->b * y + in->phase + in->frequency * t;
    const double u_t = in->height * (sin(angle) + (1 + t) * in->frequency * cos(angle));
    return steady_source_at(in, t, x, y) - term_at(in, HEJIIM_TERM_LAMBDA, t, x, y) * u_t;
}

/* Defines a hejiim_scalar_fn by an expression in context, t, x[k] and y[k]. */
#define SCALAR_FN(name, expression)                                                                \
    static inline int name(void *context, double t, size_t count, const double *x,                 \
                           const double *y, double *value)                                         \
    {                                                                                              \
        (void)context, (void)t, (void)x, (void)y;                                                  \
        for (size_t k = 0; k < count; k++)                                                         \
            value[k] = (expression);                                                               \
        return 0;                                                                                  \
    }

/* The same for a hejiim_curve_fn, which has nx[k] and ny[k] too. */
#define CURVE_FN(name, expression)                                                                 \
    static inline int name(void *context, double t, size_t count, const double *x,                 \
                           const double *y, const double *nx, const double *ny, double *value)     \
    {                                                                                              \
        (void)context, (void)t, (void)x, (void)y, (void)nx, (void)ny;                              \
        for (size_t k = 0; k < count; k++)                                                         \
            value[k] = (expression);                                                               \
        return 0;                                                                                  \
    }

SCALAR_FN(beta_fn, term_at(context, HEJIIM_TERM_BETA, t, x[k], y[k]))
SCALAR_FN(drift_x_fn, term_at(context, HEJIIM_TERM_DRIFT_X, t, x[k], y[k]))
SCALAR_FN(drift_y_fn, term_at(context, HEJIIM_TERM_DRIFT_Y, t, x[k], y[k]))
SCALAR_FN(kappa_fn, term_at(context, HEJIIM_TERM_KAPPA, t, x[k], y[k]))
SCALAR_FN(lambda_fn, term_at(context, HEJIIM_TERM_LAMBDA, t, x[k], y[k]))
SCALAR_FN(exact_fn, exact(context, t, x[k], y[k], 0, 0))
SCALAR_FN(steady_source_fn, steady_source_at(context, t, x[k], y[k]))
SCALAR_FN(unsteady_source_fn, unsteady_source_at(context, t, x[k], y[k]))

/* What a condition's left side comes to. */
static inline double trace(const medium *in, hejiim_condition condition, double t, double x,
                           double y, double nx, double ny)
{
    const double u = exact(in, t, x, y, 0, 0);
    const double flux =
        term_at(in, HEJIIM_TERM_BETA, t, x, y) * turned_derivative(in, t, x, y, nx, ny, 1, 0);
    if (condition == HEJIIM_DIRICHLET)
        return u;
    return flux + (condition == HEJIIM_ROBIN ? robin_alpha * u : 0);
}

static inline double jump_of(const contact *on, hejiim_condition what, double t, double x, double y,
                             double nx, double ny)
{
    return trace(on->outside, what, t, x, y, nx, ny) - trace(on->inside, what, t, x, y, nx, ny);
}

CURVE_FN(value_jump_fn, jump_of(context, HEJIIM_DIRICHLET, t, x[k], y[k], nx[k], ny[k]))
CURVE_FN(flux_jump_fn, jump_of(context, HEJIIM_NEUMANN, t, x[k], y[k], nx[k], ny[k]))
CURVE_FN(edge_fn, trace(((contact *)context)->outside, ((contact *)context)->condition, t, x[k],
                        y[k], nx[k], ny[k]))

static inline int given_jumps_fn(void *context, double t, size_t count, const double *x,
                                 const double *y, const double *nx, const double *ny, double *value)
{
    const contact *on = context;
    for (size_t k = 0; k < count; k++) {
        const double p = on->axes == HEJIIM_AXES_NORMAL ? nx[k] : 1;
        const double q = on->axes == HEJIIM_AXES_NORMAL ? ny[k] : 0;
        for (int total = 0; total <= on->order; total++)
            for (int n = 0; n <= total; n++)
                *value++ = turned_derivative(on->outside, t, x[k], y[k], p, q, total - n, n) -
                           turned_derivative(on->inside, t, x[k], y[k], p, q, total - n, n);
    }
    return 0;
}

static inline hejiim_grid *even_grid(int cells_x, int cells_y)
{
    hejiim_grid *grid;
    OK(hejiim_grid_create_uniform(unit_box, cells_x, cells_y, &grid));
    return grid;
}

/* The next three are a little off the centre, so that no symmetry helps. */
static inline hejiim_interface *disc(double x, double y, double radius)
{
    hejiim_interface *shape;
    OK(hejiim_interface_create_circle(x + 0.013, y - 0.021, radius, &shape));
    return shape;
}

static inline hejiim_interface *star(void)
{
    hejiim_interface *shape;
    OK(hejiim_interface_create_cactus(0.013, -0.021, 0.5, 0.1, 5, &shape));
    return shape;
}

static inline hejiim_interface *vessel(void)
{
    hejiim_interface *curve = disc(0, 0, 0.85), *shape;
    OK(hejiim_interface_create_complement(curve, &shape));
    hejiim_interface_destroy(&curve);
    return shape;
}

static inline void set_side(manufactured *m, hejiim_side side, hejiim_condition condition)
{
    m->sides[side] = (contact){.outside = &m->media[0], .condition = condition};
    OK(hejiim_problem_set_side(m->problem, side, condition,
                               condition == HEJIIM_ROBIN ? robin_alpha : 0, edge_fn,
                               &m->sides[side]));
}

/* Takes over the grid. β varies in space, the sides are Dirichlet, and u is linear in time. */
static inline void begin(manufactured *m, hejiim_grid *grid)
{
    *m = (manufactured){.regions = 1, .grid = grid};
    for (int k = 0; k < MOST_REGIONS; k++)
        m->media[k] = (medium){.height = 1,
                               .a = 3 - 1.7 * k,
                               .b = 2 + 0.9 * k,
                               .phase = 0.4 + k,
                               .size = 1,
                               .ripple = k % 2 ? -0.4 : 0.3};
    OK(hejiim_problem_create(grid, &m->problem));
    for (int side = 0; side < 4; side++)
        set_side(m, side, HEJIIM_DIRICHLET);
}

static inline void end(manufactured *m)
{
    hejiim_grid_destroy(&m->grid);
    hejiim_problem_destroy(&m->problem);
}

static inline contact *next_contact(manufactured *m, int outer)
{
    m->contacts[m->regions] =
        (contact){.inside = &m->media[m->regions], .outside = &m->media[outer]};
    return &m->contacts[m->regions];
}

/* This and the three after it take over the shape. */
static inline void add(manufactured *m, hejiim_interface *shape, hejiim_jump *jump)
{
    int region;
    OK(hejiim_problem_add_interface(m->problem, shape, jump, &region));
    ck_assert_int_eq(region, m->regions++);
    hejiim_interface_destroy(&shape);
    hejiim_jump_destroy(&jump);
}

static inline void add_physical(manufactured *m, hejiim_interface *shape, int outer)
{
    hejiim_jump *jump;
    OK(hejiim_jump_create_physical(value_jump_fn, flux_jump_fn, next_contact(m, outer), &jump));
    add(m, shape, jump);
}

static inline void add_given(manufactured *m, hejiim_interface *shape, int outer, int order,
                             hejiim_axes axes)
{
    hejiim_jump *jump;
    contact *on = next_contact(m, outer);
    on->order = order;
    on->axes = axes;
    OK(hejiim_jump_create_given(order, axes, given_jumps_fn, on, &jump));
    add(m, shape, jump);
}

static inline void add_solid(manufactured *m, hejiim_interface *shape, int outer,
                             hejiim_condition condition)
{
    hejiim_jump *jump;
    contact *on = next_contact(m, outer);
    on->condition = condition;
    m->media[m->regions].height = 0;
    OK(hejiim_jump_create_solid(condition, condition == HEJIIM_ROBIN ? robin_alpha : 0, edge_fn, on,
                                &jump));
    add(m, shape, jump);
}

static inline void set_terms(manufactured *m, hejiim_scalar_fn source)
{
    const hejiim_scalar_fn functions[] = {beta_fn,   drift_x_fn, drift_y_fn, kappa_fn,
                                          lambda_fn, source,     exact_fn};
    for (int region = 0; region < m->regions; region++)
        for (int term = 0; term <= HEJIIM_TERM_INITIAL; term++)
            if (m->media[region].others != 0 || term == HEJIIM_TERM_BETA ||
                term >= HEJIIM_TERM_SOURCE)
                OK(hejiim_problem_set_function(m->problem, region, term, functions[term],
                                               &m->media[region]));
}

static inline hejiim_elliptic *make_elliptic(manufactured *m)
{
    hejiim_elliptic *elliptic;
    set_terms(m, steady_source_fn);
    OK(hejiim_elliptic_create(m->problem, &elliptic));
    return elliptic;
}

static inline hejiim_parabolic *make_parabolic(manufactured *m)
{
    hejiim_parabolic *parabolic;
    set_terms(m, unsteady_source_fn);
    OK(hejiim_parabolic_create(m->problem, 0, &parabolic));
    return parabolic;
}

static inline size_t node_count(const hejiim_grid *grid)
{
    int nx, ny;
    OK(hejiim_grid_get_size(grid, &nx, &ny));
    return (size_t)nx * ny;
}

/* The larger of two errors. Unlike fmax(), it does not lose a NaN. */
static inline double worse(double error, double other)
{
    return isnan(other) ? INFINITY : fmax(error, other);
}

/* Of whichever solver is not null. A fallback would hide that the chosen solver has failed. */
static inline long fallbacks_of(const hejiim_elliptic *elliptic, const hejiim_parabolic *parabolic)
{
    long count;
    OK(elliptic ? hejiim_elliptic_get_fallbacks(elliptic, &count)
                : hejiim_parabolic_get_fallbacks(parabolic, &count));
    return count;
}

/* The largest error over the nodes, of whichever solver is not null. */
static inline double largest_error(const manufactured *m, hejiim_elliptic *elliptic,
                                   hejiim_parabolic *parabolic)
{
    const size_t count = node_count(m->grid);
    double *u = calloc(count, sizeof *u), t = 0, error = 0;
    int *region = calloc(count, sizeof *region), ny;
    const double *x, *y;
    OK(hejiim_grid_get_size(m->grid, NULL, &ny));
    OK(hejiim_grid_get_coordinates(m->grid, &x, &y));
    if (elliptic) {
        OK(hejiim_elliptic_get_solution(elliptic, count, u));
        OK(hejiim_elliptic_get_regions(elliptic, count, region));
    } else {
        OK(hejiim_parabolic_get_time(parabolic, &t, NULL));
        OK(hejiim_parabolic_get_solution(parabolic, count, u));
        OK(hejiim_parabolic_get_regions(parabolic, count, region));
    }
    for (size_t k = 0; k < count; k++) {
        const double right = exact(&m->media[region[k]], t, x[k / ny], y[k % ny], 0, 0);
        error = worse(error, fabs(u[k] - right));
    }
    free(u);
    free(region);
    return error;
}

#endif
