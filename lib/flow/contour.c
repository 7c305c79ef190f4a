#include "flow/contour.h"

#include "base/machine.h"
#include "flow/closure.h"

/* In cells: the least that θ stays 1, the most it takes to fall, and the weights' reach beyond. */
static const double plateau = 3, fall = 3.5, reach = 2.25;

double hj_contour_edge(const hejiim_grid *grid, double room)
{
    return room - reach * hj_cell_size(grid);
}

static double theta_at(const hj_contour *contour, const hj_wall *wall, int i, int j)
{
    const int index = hj_wall_node(wall, i, j);
    return index >= 0 ? contour->theta.at[index] : index == HJ_SOLID;
}

/* A node of the stencil, with its weights in L, M ∂xy, M (∂yy − ∂xx) and M, times a cell's area. */
typedef struct {
    hj_node offset;
    double laplacian, mixed, difference, mass;
} term;

enum { TERMS = 16 };

/* The centre is left out: differences from it are taken instead. */
static void list_terms(const hejiim_grid *grid, term terms[TERMS])
{
    const double h = grid->x.h, l = grid->y.h, cell = h * l;
    const double mass[2] = {10 / 12.0, 1 / 12.0}, second[2] = {-2, 1};
    for (int arm = 0; arm < HJ_ARMS; arm++) {
        const hj_node o = hj_arm[arm];
        const int a = abs(o.i), b = abs(o.j);
        terms[arm] = (term){o, cell * hj_arm_laplacian(grid, arm), o.i * o.j / 3.0,
                            cell * (mass[a] * second[b] / (l * l) - second[a] * mass[b] / (h * h)),
                            cell * hj_arm_mass(arm)};
        if (arm >= 4) {
            terms[arm + 4] = (term){.offset = {2 * o.i, o.j}, .mixed = -o.i * o.j / 48.0};
            terms[arm + 8] = (term){.offset = {o.i, 2 * o.j}, .mixed = -o.i * o.j / 48.0};
        }
    }
}

/* The stencils are exact on each g, so only θ's differences from its value at the node count. */
HJ_KERNEL static bool weigh_node(hj_contour *contour, const hejiim_grid *grid, const hj_wall *wall,
                                 const term terms[TERMS], hj_contour_node *w)
{
    const hj_node at = wall->band.at[w->node].at;
    const hj_point p = hj_node_point(grid, at), centre = wall->placement.centre;
    bool varies = false;
    for (const term *t = terms; t < terms + TERMS; t++) {
        const double step = theta_at(contour, wall, at.i + t->offset.i, at.j + t->offset.j) -
                            contour->theta.at[w->node];
        if (step == 0)
            continue;
        varies = true;
        const double x = p.x - centre.x + t->offset.i * grid->x.h;
        const double y = p.y - centre.y + t->offset.j * grid->y.h;
        const double g[HJ_TESTS] = {y * step, -x * step, -(x * x + y * y) / 2 * step, step};
        for (int test = 0; test < HJ_TESTS; test++) {
            w->linear[test] += t->laplacian * g[test];
            w->squares[test] += t->mixed * g[test];
            w->product[test] += t->difference * g[test];
        }
        /* The rotation's g has ∇²g = −2: that part is an integral over the area instead. */
        w->linear[2] += 2 * t->mass * step;
        contour->volume.at[w->node] += t->mass * step;
    }
    return varies;
}

hejiim_status hj_contour_find(hj_contour *contour, const hejiim_grid *grid, const hj_wall *wall,
                              double edge)
{
    const int count = wall->band.count;
    const double cell = hj_cell_size(grid), start = hj_max(plateau * cell, edge - fall * cell);
    contour->edge = edge;
    contour->ring.count = 0;
    HJ_RESERVE(contour->theta, count);
    HJ_RESERVE(contour->volume, count);
    for (int k = 0; k < count; k++) {
        contour->theta.at[k] = hj_ramp((edge - wall->band.at[k].distance) / (edge - start));
        contour->volume.at[k] = contour->theta.at[k] * grid->x.h * grid->y.h;
    }
    term terms[TERMS];
    list_terms(grid, terms);
    for (int k = 0; k < count; k++) {
        hj_contour_node weights = {.node = k};
        if (weigh_node(contour, grid, wall, terms, &weights))
            HJ_APPEND(contour->ring, weights);
    }
    return HEJIIM_OK;
}

void hj_contour_release(hj_contour *contour)
{
    free(contour->ring.at);
    free(contour->theta.at);
    free(contour->volume.at);
}
