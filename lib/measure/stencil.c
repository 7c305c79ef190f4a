#include "measure/stencil.h"

#include "base/machine.h"

enum { BLOCK = 4 };

/* In spacings. A fit's nodes lie within the halo of a centre that stands off the wall. */
static const double radius = HJ_HALO, stand_off = 1.25;

/* In cells. From this height, the wall's own gentle curve hides no node. */
static const double eye_height = 0.5;

/* A fit that would amplify errors by more gives way to one of lower degree. */
static const double most_amplification = 25;

/* By quantity: the order of its zero on the wall, relative to the body, and its fit's degree. */
static const int zeros[] = {2, 0, 1, 1, 0}, degrees[] = {3, 3, 3, 3, 4};

static int block_start(const hj_axis *axis, double x)
{
    const int cell = hj_axis_locate(axis, x);
    return PetscMax(0, PetscMin(cell - 1, axis->n - BLOCK));
}

static bool has_cut_inside(const hj_band_node *node, hj_node low)
{
    for (int arm = 0; arm < HJ_ARMS && node->irregular; arm++) {
        const int i = node->at.i + hj_arm[arm].i - low.i, j = node->at.j + hj_arm[arm].j - low.j;
        if (node->crossing[arm] >= 0 && i >= 0 && i < BLOCK && j >= 0 && j < BLOCK)
            return true;
    }
    return false;
}

static bool is_in_block(const hj_wall *wall, hj_node low)
{
    if (low.i + BLOCK <= wall->low.i || low.i >= wall->low.i + wall->size.i ||
        low.j + BLOCK <= wall->low.j || low.j >= wall->low.j + wall->size.j)
        return wall->shape->unbounded;
    for (int i = low.i; i < low.i + BLOCK; i++)
        for (int j = low.j; j < low.j + BLOCK; j++) {
            const int index = hj_wall_node(wall, i, j);
            if (index == HJ_SOLID || (index >= 0 && has_cut_inside(&wall->band.at[index], low)))
                return true;
        }
    return false;
}

/* Bodies are farther apart than a block is wide, so there is one at most. */
static int body_in_block(const hejiim_flow *flow, hj_node low)
{
    for (int b = 0; b < flow->bodies.count; b++)
        if (is_in_block(hj_wall_now(flow, b), low))
            return b;
    return -1;
}

static hj_node block_around(const hejiim_grid *grid, hj_point p)
{
    return (hj_node){block_start(&grid->x, p.x), block_start(&grid->y, p.y)};
}

int hj_body_beside(const hejiim_flow *flow, hj_point p)
{
    return body_in_block(flow, block_around(flow->grid, p));
}

/* hj_lagrange() written out, since every tracer needs it four times a step. */
static void cubic_weights(const double *x, double at, double w[BLOCK])
{
    const double a = at - x[0], b = at - x[1], c = at - x[2], d = at - x[3];
    w[0] = b * c * d / ((x[0] - x[1]) * (x[0] - x[2]) * (x[0] - x[3]));
    w[1] = a * c * d / ((x[1] - x[0]) * (x[1] - x[2]) * (x[1] - x[3]));
    w[2] = a * b * d / ((x[2] - x[0]) * (x[2] - x[1]) * (x[2] - x[3]));
    w[3] = a * b * c / ((x[3] - x[0]) * (x[3] - x[1]) * (x[3] - x[2]));
}

static void weigh_block(const hejiim_grid *grid, hj_node low, hj_stencil *s)
{
    double along_x[BLOCK], along_y[BLOCK];
    cubic_weights(grid->x.x + low.i, s->point.x, along_x);
    cubic_weights(grid->y.x + low.j, s->point.y, along_y);
    s->count = BLOCK * BLOCK;
    for (int i = 0; i < BLOCK; i++)
        for (int j = 0; j < BLOCK; j++) {
            s->node[i * BLOCK + j] = (hj_node){low.i + i, low.j + j};
            s->weight[i * BLOCK + j] = along_x[i] * along_y[j];
        }
}

/* A fit beside a wall, while its points are gathered. */
typedef struct {
    const hejiim_grid *grid;
    const hj_wall *wall;
    hj_quantity quantity;
    hj_foot foot; /* of the stencil's point */
    hj_point centre, eye;
    double eye_distance;
    double scale[HJ_FIT_MAX_POINTS]; /* of each point: its distance to the power of the zero */
    hj_fit fit;
} patch;

static hejiim_status raise_eye(patch *p)
{
    enum { MOST_TRIES = 12 };
    double height = hj_max(eye_height * hj_cell_size(p->grid), p->foot.distance);
    for (int tries = 0; tries < MOST_TRIES; tries++, height /= 2) {
        hj_foot below; /* in a groove, the eye must stay nearest to the wall it came from */
        p->eye = hj_point_step(p->foot.point, hj_max(height, p->foot.distance), p->foot.normal);
        HJ_TRY(hj_wall_nearest(p->wall, p->eye, &below));
        p->eye_distance = below.distance;
        if (below.distance > 0.6 * height)
            break;
    }
    return HEJIIM_OK;
}

static hejiim_status in_sight(const patch *p, const hj_band_node *node, bool *seen)
{
    const hj_point target = hj_node_point(p->grid, node->at);
    hj_foot obstacle = {.distance = -1};
    if (hj_point_distance(p->eye, target) >= p->eye_distance + node->distance)
        HJ_TRY(hj_wall_cross(p->wall, p->eye, target, &obstacle));
    *seen = obstacle.distance < 0;
    return HEJIIM_OK;
}

static hj_point in_spacings(const hejiim_grid *grid, hj_point to, hj_point from)
{
    return (hj_point){(to.x - from.x) / grid->x.h, (to.y - from.y) / grid->y.h};
}

static double taper(const patch *p, hj_point at)
{
    const hj_point r = in_spacings(p->grid, at, p->centre);
    return 1 - hj_point_dot(r, r) / (radius * radius);
}

static double zero_factor(const patch *p, double distance)
{
    const double cells = hj_max(distance, 0) / hj_cell_size(p->grid);
    return zeros[p->quantity] == 0 ? 1 : zeros[p->quantity] == 1 ? cells : cells * cells;
}

static void add_point(patch *p, hj_stencil *s, const hj_band_node *node, int crossing)
{
    const hj_point at =
        crossing < 0 ? hj_node_point(p->grid, node->at) : p->wall->crossings.at[crossing].point;
    const hj_point r = in_spacings(p->grid, at, s->point);
    if (s->count == HJ_FIT_MAX_POINTS || taper(p, at) <= 0)
        return;
    const int k = s->count++;
    s->node[k] = node->at;
    s->crossing[k] = crossing;
    p->scale[k] = zero_factor(p, node->distance);
    p->fit.x[k] = r.x;
    p->fit.y[k] = r.y;
    p->fit.weight[k] = p->scale[k] * taper(p, at) / (1 + hj_point_dot(r, r));
}

static hejiim_status offer_node(patch *p, hj_stencil *s, const hj_band_node *node)
{
    bool seen = taper(p, hj_node_point(p->grid, node->at)) > 0 &&
                node->distance < HJ_LEAST_GAP * hj_cell_size(p->grid); /* short of other bodies */
    if (seen)
        HJ_TRY(in_sight(p, node, &seen));
    if (!seen)
        return HEJIIM_OK;
    add_point(p, s, node, -1);
    for (int arm = 0; arm < 4 && p->quantity == HJ_QUANTITY_ZETA; arm++)
        if (node->crossing[arm] >= 0)
            add_point(p, s, node, node->crossing[arm]);
    return HEJIIM_OK;
}

static hj_node cell_of(const hejiim_grid *grid, hj_point p)
{
    return (hj_node){hj_axis_locate(&grid->x, p.x), hj_axis_locate(&grid->y, p.y)};
}

static hejiim_status gather(patch *p, hj_stencil *s)
{
    const hj_node cell = cell_of(p->grid, p->centre);
    HJ_TRY(raise_eye(p));
    s->count = 0;
    for (int i = cell.i - HJ_HALO + 1; i <= cell.i + HJ_HALO; i++)
        for (int j = cell.j - HJ_HALO + 1; j <= cell.j + HJ_HALO; j++) {
            const int index = hj_wall_node(p->wall, i, j);
            if (index >= 0)
                HJ_TRY(offer_node(p, s, &p->wall->band.at[index]));
        }
    p->fit.count = s->count;
    return HEJIIM_OK;
}

/* Leaves no weights if there is no fit: in a crevice, the fluid moves with the body. */
static void weigh_patch(patch *p, hj_node order, double factor, hj_stencil *s)
{
    const double here = zero_factor(p, p->foot.distance);
    for (int degree = degrees[p->quantity]; degree >= order.i + order.j; degree--) {
        if (!hj_fit_factor(&p->fit, degree))
            continue;
        double amplification = 0;
        hj_fit_weights(&p->fit, 0, 0, order.i, order.j, s->weight);
        for (int k = 0; k < s->count; k++) {
            amplification += fabs(s->weight[k]) * here / p->scale[k];
            s->weight[k] *= factor * here / p->scale[k];
        }
        if (amplification < most_amplification)
            return;
    }
    s->count = 0;
}

static hejiim_status open_patch(const hejiim_flow *flow, hj_quantity quantity, const hj_stencil *s,
                                patch *p)
{
    p->grid = flow->grid;
    p->wall = hj_wall_now(flow, s->body);
    p->quantity = quantity;
    p->centre = s->point;
    return hj_wall_nearest(p->wall, s->point, &p->foot);
}

static hejiim_status weigh_beside_wall(const hejiim_flow *flow, hj_quantity quantity, hj_stencil *s)
{
    const hejiim_grid *grid = flow->grid;
    patch p;
    HJ_TRY(open_patch(flow, quantity, s, &p));
    const hj_point slope = {p.foot.normal.x * grid->x.h, p.foot.normal.y * grid->y.h};
    const hj_point away = hj_point_times(
        hj_point_unit(slope), hj_max(stand_off - p.foot.distance / hj_point_length(slope), 0));
    p.centre = (hj_point){s->point.x + away.x * grid->x.h, s->point.y + away.y * grid->y.h};
    s->mine = hj_grid_owns(grid, cell_of(grid, p.centre).i);
    if (!s->mine)
        return HEJIIM_OK;
    HJ_TRY(gather(&p, s));
    weigh_patch(&p, (hj_node){0, 0}, 1, s);
    if (s->count == 0 && quantity == HJ_QUANTITY_FREE) { /* its continuation is all there is */
        s->count = 1;
        s->node[0] = cell_of(grid, s->point);
        s->crossing[0] = -1;
        s->weight[0] = 1;
    }
    return HEJIIM_OK;
}

hejiim_status hj_stencil_find(const hejiim_flow *flow, hj_quantity quantity, hj_point p,
                              hj_stencil *stencil)
{
    const hj_node low = block_around(flow->grid, p);
    stencil->point = p;
    stencil->body = body_in_block(flow, low);
    if (stencil->body >= 0)
        return weigh_beside_wall(flow, quantity, stencil);
    stencil->mine = hj_grid_owns(flow->grid, low.i);
    if (stencil->mine)
        weigh_block(flow->grid, low, stencil);
    return HEJIIM_OK;
}

hejiim_status hj_stencil_find_slope(const hejiim_flow *flow, hj_node node, int axis,
                                    hj_stencil *stencil)
{
    stencil->point = hj_node_point(flow->grid, node);
    stencil->body = -1;
    stencil->mine = true;
    stencil->count = 0;
    double nearest = INFINITY;
    for (int b = 0; b < flow->bodies.count; b++) {
        const hj_wall *wall = hj_wall_now(flow, b);
        const int index = hj_wall_node(wall, node.i, node.j);
        if (index >= 0 && wall->band.at[index].distance < nearest) {
            nearest = wall->band.at[index].distance;
            stencil->body = b;
        }
    }
    if (stencil->body < 0)
        return HEJIIM_OK;
    patch p;
    HJ_TRY(open_patch(flow, HJ_QUANTITY_FREE, stencil, &p));
    HJ_TRY(gather(&p, stencil));
    weigh_patch(&p, (hj_node){!axis, axis}, 1 / (axis ? p.grid->y.h : p.grid->x.h), stencil);
    return HEJIIM_OK;
}

/* What the quantity would be if the fluid moved with the body. */
static double rigid_value(const hejiim_flow *flow, int body, hj_quantity quantity, hj_point p)
{
    const hj_wall *wall = hj_wall_now(flow, body);
    const hj_body_state *state = &flow->levels[HJ_NOW].bodies[body];
    const hj_point velocity = hj_rigid_velocity(wall, state, p);
    const double values[] = {hj_rigid_psi(wall, state, p), 2 * state->velocity[HEJIIM_ROTATION],
                             velocity.x, velocity.y, 0};
    return values[quantity];
}

double hj_stencil_apply(const hejiim_flow *flow, const hj_stencil *stencil, hj_quantity quantity,
                        const double *field)
{
    const hejiim_grid *grid = flow->grid;
    if (!stencil->mine)
        return 0;
    const int body = stencil->body;
    double sum = body < 0 ? 0 : rigid_value(flow, body, quantity, stencil->point);
    for (int k = 0; k < stencil->count; k++) {
        const hj_node node = stencil->node[k];
        double value = field[hj_at(grid, node.i, node.j)];
        if (body >= 0 && stencil->crossing[k] >= 0)
            value = flow->bodies.at[body].at[HJ_NOW]->vorticity.at[stencil->crossing[k]];
        if (body >= 0)
            value -= rigid_value(flow, body, quantity, hj_node_point(grid, node));
        sum += stencil->weight[k] * value;
    }
    return sum;
}
