/* u·∇ζ, by fifth-order upwind differences in the node numbers. */
#include "flow/flow.h"

#include "base/machine.h"

#include <string.h>

enum { REACH = 3 };

/* Continues a line past its end as a parabola, so that one stencil serves up to the sides. */
static void continue_line(double *end, ptrdiff_t outward)
{
    for (double *p = end + outward; p != end + (REACH + 1) * outward; p += outward)
        *p = 3 * (p[-outward] - p[-2 * outward]) + p[-3 * outward];
}

/* 60 times speed times slope: the sixth-order central difference, with its upwind damping. */
static inline double upwind(double speed, const double *z, ptrdiff_t s)
{
    return speed * (45 * (z[s] - z[-s]) - 9 * (z[2 * s] - z[-2 * s]) + (z[3 * s] - z[-3 * s])) +
           fabs(speed) * (20 * z[0] - 15 * (z[s] + z[-s]) + 6 * (z[2 * s] + z[-2 * s]) -
                          (z[3 * s] + z[-3 * s]));
}

/* Raises the largest rate and speed to the column's; the rate to infinity, if that is not finite.
 */
HJ_KERNEL static void convect_column(const hejiim_flow *flow, int i, const double *restrict zeta,
                                     const double *restrict u, const double *restrict v,
                                     double *restrict out, double largest[2])
{
    const int n = flow->grid->y.n;
    const double per_x = flow->dx.per_cell[i], *per_y = flow->dy.per_cell;
    double *restrict line = flow->column_work + HJ_LANES, rate = largest[0], speed = largest[1],
                     total = 0;
    memcpy(line, zeta, sizeof *line * n);
    continue_line(line, -1);
    continue_line(line + n - 1, 1);
#pragma omp simd reduction(max : rate, speed) reduction(+ : total)
    for (int j = 0; j < n; j++) {
        const double a = u[j] * per_x, b = v[j] * per_y[j];
        out[j] = (upwind(a, zeta + j, n) + upwind(b, line + j, 1)) * (1.0 / 60);
        rate = hj_max(rate, fabs(a) + fabs(b));
        speed = hj_max(speed, fabs(u[j]) + fabs(v[j]));
        total += out[j];
    }
    largest[0] = isfinite(total) ? rate : INFINITY;
    largest[1] = speed;
}

static double convect_line(const hj_immersion *at, hj_line *line, const double *zeta,
                           ptrdiff_t stride, double speed, double peclet)
{
    const hj_line_stencil stencil = hj_line_convection(line, speed, peclet);
    double slope = 0;
    for (int k = 0; k < stencil.count; k++)
        slope += stencil.weight[k] * zeta[stencil.offset[k] * stride];
    for (int end = 0; end < 2; end++)
        if (line->crossing[end] >= 0)
            slope += stencil.wall[end] * at->vorticity.at[line->crossing[end]];
    return speed * slope;
}

double hj_flow_peclet(const hejiim_flow *flow, int body, hj_node node)
{
    const hejiim_grid *grid = flow->grid;
    const ptrdiff_t k = hj_at(grid, node.i, node.j);
    const hj_point rigid =
        hj_rigid_velocity(&flow->bodies.at[body].at[HJ_NEXT]->wall,
                          &flow->levels[HJ_NEXT].bodies[body], hj_node_point(grid, node));
    return (fabs(flow->u[HJ_NEXT][k] - rigid.x) * grid->x.h +
            fabs(flow->v[HJ_NEXT][k] - rigid.y) * grid->y.h) /
           flow->viscosity;
}

static void convect_near_wall(const hejiim_flow *flow, int body)
{
    hj_immersion *at = flow->bodies.at[body].at[HJ_NEXT];
    const hejiim_grid *grid = flow->grid;
    const hj_level *next = &flow->levels[HJ_NEXT];
    hj_paint_solids(grid, &at->wall, 0, next->convection);
    for (hj_near_node *near = at->near.at; near < at->near.at + at->near.count; near++) {
        const hj_node node = at->wall.band.at[near->node].at;
        const ptrdiff_t k = hj_at(grid, node.i, node.j);
        const double u = flow->u[HJ_NEXT][k], v = flow->v[HJ_NEXT][k];
        const double peclet = hj_flow_peclet(flow, body, node);
        next->convection[k] =
            convect_line(at, &near->line[0], next->zeta + k, grid->y.n, u / grid->x.h, peclet) +
            convect_line(at, &near->line[1], next->zeta + k, 1, v / grid->y.h, peclet);
    }
}

hejiim_status hj_flow_find_convection(hejiim_flow *flow, hj_clock *clock)
{
    const hejiim_grid *grid = flow->grid;
    const hj_level *next = &flow->levels[HJ_NEXT];
    const int n = grid->y.n;
    for (int j = 0; j < n; j++) {
        if (grid->begin == 0)
            continue_line(next->zeta + j, -n);
        if (grid->end == grid->x.n)
            continue_line(next->zeta + hj_at(grid, grid->end - 1, j), n);
    }
    double largest[2] = {0, 0};
    for (int i = grid->begin; i < grid->end; i++) {
        const ptrdiff_t at = hj_at(grid, i, 0);
        convect_column(flow, i, next->zeta + at, flow->u[HJ_NEXT] + at, flow->v[HJ_NEXT] + at,
                       next->convection + at, largest);
    }
    HJ_TRY(hj_bodies_find_vorticity(flow, HJ_NEXT));
    for (int b = 0; b < flow->bodies.count; b++)
        convect_near_wall(flow, b);
    HJ_TRY(hj_field_exchange(grid, next->convection));
    HJ_TRY(hj_grid_reduce(grid, MPI_MAX, 2, largest));
    clock->rate = largest[0];
    clock->speed = largest[1];
    return HEJIIM_OK;
}
