/*
 * The linear problem of one time step. At a regular node, with the compact Laplacian L and its mass
 * matrix M,
 *
 *     (σ M − ν L + drift Dx By) ζ = b,        L ψ + M ζ = 0.
 *
 * Rules hold on the box's sides, and each body replaces the equations of the nodes beside its wall.
 * Wherever two numbers go together, ζ's (or its equation's) comes first and ψ's second.
 */
#ifndef HJ_STOKES_H
#define HJ_STOKES_H

#include "geometry/wall.h"
#include "solve/basis.h"
#include "solve/ksp.h"

enum { HJ_ZETA, HJ_PSI };

/* The nodes in from a side that its rule may use. */
enum { HJ_RULE_DEPTH = 3 };

typedef struct hj_block {
    double at[2][2]; /* [equation][field] */
} hj_block;

typedef struct hj_stokes_operator {
    double sigma, nu;
    double drift; /* a speed along x, upwinded; it only serves to reach a steady state sooner */
    /* The pair on a side is the side's data plus rule[side][k] times the pair k + 1 nodes in. */
    hj_block rule[4][HJ_RULE_DEPTH];
    /* An outlet, if there is one, has the rule of solve/outlet.h instead. */
    const struct hj_outlet *outlet;
    double outlet_speed;
} hj_stokes_operator;

/* Σ weight · (ζ, ψ) + level · ψ_b = rhs, scaled so that a residual is an error in ψ. */
typedef struct hj_row {
    int node;        /* whose equations these are */
    int equations;   /* 2, or 1 for ζ's alone */
    int first, last; /* its entries are first to last − 1 */
    double level[2], rhs[2];
} hj_row;

/* The equations of one body, or of the box's bottom and top. */
typedef struct hj_rows {
    HJ_LIST(hj_node) nodes;
    HJ_LIST(hj_row) rows;
    HJ_LIST(int) entry_node;
    HJ_LIST(hj_block) entry_weight;

    const hj_wall *wall; /* null for the sides */
    bool moves;          /* the rows change with every step */
    bool floats;         /* ψ_b is unknown, and the last row, of no node, is its one equation */
    double level;        /* ψ_b, as solved for; 0 unless it floats */
    /*
     * If set, that row is Σ θ L (ψ + ν ζ / σ) times a cell's area and hj_circulation_scale(), where
     * θ is this at each of the nodes and 1 in the solid. A solver may use that instead of the row's
     * entries.
     */
    const double *theta;
} hj_rows;

typedef struct hj_stokes_problem {
    hj_stokes_operator op;
    const double *b; /* a field */
    /* A pair for each node along each side, the same on all ranks. A corner's is in both. */
    const double *data[4];
    int body_count;
    hj_rows **bodies;
    long revision; /* changes whenever a weight of a row does */
} hj_stokes_problem;

/* A way to solve such problems. */
typedef struct hj_stokes_solver {
    /* Collective. Fills the owned nodes of both fields, except in solids, and each body's level. */
    hejiim_status (*solve)(struct hj_stokes_solver *solver, const hj_stokes_problem *problem,
                           double *zeta, double *psi, long *iterations);
    void (*destroy)(struct hj_stokes_solver *solver);
    KSP ksp;
} hj_stokes_solver;

/* Collective. Destroy *solver, if it is set, even after a failure. The basis is the y axis's. */
hejiim_status hj_separable_create(const hejiim_grid *grid, const hj_basis *basis,
                                  const char *prefix, double tolerance, hj_stokes_solver **solver);
hejiim_status hj_assembled_create(const hejiim_grid *grid, const char *prefix, double tolerance,
                                  hj_stokes_solver **solver);

bool hj_stokes_same(const hj_stokes_operator *a, const hj_stokes_operator *b);

/* Keeps the row that sets ψ_b like the others in size, however far ζ diffuses in a step. */
static inline double hj_circulation_scale(const hj_stokes_operator *op, const hejiim_grid *grid)
{
    return op->sigma / (op->sigma + op->nu / (grid->x.h * grid->y.h));
}

/* The weights at inner column i of the x factors: stiffness, mass, and σ mass − ν stiffness +
 * drift. */
typedef struct hj_column_weights {
    double stiffness[3], mass[3], transport[3];
} hj_column_weights;

hj_column_weights hj_stokes_column(const hj_stokes_operator *op, const hj_axis *x, int i);

/* The weights of inner node (i, j)'s regular equations on node (i + di, j + dj), at [di+1][dj+1].
 */
void hj_stokes_stencil(const hj_stokes_operator *op, const hejiim_grid *grid, int i, int j,
                       hj_block stencil[3][3]);

/* The node `along` a side and `depth` in from it. */
static inline hj_node hj_side_node(const hejiim_grid *grid, hejiim_side side, int along, int depth)
{
    if (side == HEJIIM_LEFT || side == HEJIIM_RIGHT)
        return (hj_node){side == HEJIIM_LEFT ? depth : grid->x.n - 1 - depth, along};
    return (hj_node){along, side == HEJIIM_BOTTOM ? depth : grid->y.n - 1 - depth};
}

/* The distances from a side of its own nodes and of the next ones in. */
void hj_side_depths(const hejiim_grid *grid, hejiim_side side, double depth[HJ_RULE_DEPTH + 1]);

/* The side that a node lies on, or −1. For a corner, that is the bottom or the top. */
int hj_side_of(const hejiim_grid *grid, hj_node node, int *along);

bool hj_is_outlet(const hj_stokes_operator *op, int side);

/*
 * The side whose rule holds at a node, or −1 if none does. A corner has its data alone, unless it
 * ends an outlet: it then has the rule of the other side there.
 */
int hj_ruling_side(const hj_stokes_operator *op, const hejiim_grid *grid, hj_node node, int *along);

/* How many of the two values at a node under that side's rule depend on other nodes. */
int hj_rule_unknowns(const hj_stokes_operator *op, int side);

/* Building rows: clear, then for each row begin it and add its entries. */
void hj_rows_clear(hj_rows *rows);
hejiim_status hj_rows_begin(hj_rows *rows, int node, int equations);
hejiim_status hj_rows_add(hj_rows *rows, int node, hj_block weight);
void hj_rows_release(hj_rows *rows);

/* The number of equations, which is also that of the unknowns they bring. */
int hj_rows_size(const hj_rows *rows);

/* Applies the first rows to a pair of values for each node and to ψ_b: a number per equation. */
void hj_rows_apply(const hj_rows *rows, int count, const double *values, double level, double *out);

#endif
