#include "flow/contour.h"

#include "base/machine.h"
#include "flow/closure.h"

/* In cells: the least that θ stays 1, the most it takes to fall, and the weights' reach beyond. */
static const double plateau = 3, fall = 3.5, reach = 2.25;

double hj_contour_edge(const hejiim_grid *grid, double room)
{
    return room - reach * hj_cell_size(grid);
}

/* The stencils reach this many nodes. */
enum { MARGIN = 2 };

/* Lays θ out over the wall's window and a margin, y fastest. */
static hejiim_status fill_window(hj_contour *contour, const hj_wall *wall)
{
    HJ_RESERVE(contour->window, (size_t)(wall->size.i + 2 * MARGIN) * (wall->size.j + 2 * MARGIN));
    double *theta = contour->window.at;
    for (int i = -MARGIN; i < wall->size.i + MARGIN; i++)
        for (int j = -MARGIN; j < wall->size.j + MARGIN; j++) {
            const int index = hj_wall_node(wall, wall->low.i + i, wall->low.j + j);
            *theta++ = index >= 0 ? contour->theta.at[index] : index == HJ_SOLID;
        }
    return HEJIIM_OK;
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
                                 const term terms[TERMS], hj_point centroid, hj_contour_node *w)
{
    const hj_node at = wall->band.at[w->node].at;
    const hj_point p = hj_point_minus(hj_node_point(grid, at), centroid);
    const int stride = wall->size.j + 2 * MARGIN;
    const double *theta =
        contour->window.at + (at.i - wall->low.i + MARGIN) * stride + at.j - wall->low.j + MARGIN;
    hj_quad linear = {0}, squares = {0}, product = {0};
    double mass = 0, variation = 0;
    for (const term *t = terms; t < terms + TERMS; t++) {
        const double step = theta[t->offset.i * stride + t->offset.j] - *theta;
        const double x = p.x + t->offset.i * grid->x.h, y = p.y + t->offset.j * grid->y.h;
        const hj_quad g = step * (hj_quad){y, -x, -(x * x + y * y) / 2, 1};
        linear += t->laplacian * g;
        squares += t->mixed * g;
        product += t->difference * g;
        mass += t->mass * step;
        variation += fabs(step);
    }
    /* The rotation's g has ∇²g = −2: that part is an integral over the area instead. */
    linear[2] += 2 * mass;
    contour->volume.at[w->node] += mass;
    *(hj_quad *)w->linear = linear;
    *(hj_quad *)w->squares = squares;
    *(hj_quad *)w->product = product;
    return variation > 0;
}

hejiim_status hj_contour_find(hj_contour *contour, const hejiim_grid *grid, const hj_wall *wall,
                              double edge)
{
    const int count = wall->band.count;
    const double cell = hj_cell_size(grid), start = hj_max(plateau * cell, edge - fall * cell);
    contour->edge = edge;
    contour->ring.count = 0;
    HJ_RESERVE(contour->ring, count);
    HJ_RESERVE(contour->theta, count);
    HJ_RESERVE(contour->volume, count);
    for (int k = 0; k < count; k++) {
        contour->theta.at[k] = hj_ramp((edge - wall->band.at[k].distance) / (edge - start));
        contour->volume.at[k] = contour->theta.at[k] * grid->x.h * grid->y.h;
    }
    HJ_TRY(fill_window(contour, wall));
    term terms[TERMS];
    list_terms(grid, terms);
    const hj_point centroid = hj_placed_point(&wall->placement, wall->shape->centroid);
    for (int k = 0; k < count; k++) {
        hj_contour_node weights = {.node = k};
        if (weigh_node(contour, grid, wall, terms, centroid, &weights))
            HJ_APPEND(contour->ring, weights);
    }
    return HEJIIM_OK;
}

void hj_contour_release(hj_contour *contour)
{
    free(contour->ring.at);
    free(contour->window.at);
    free(contour->theta.at);
    free(contour->volume.at);
}
