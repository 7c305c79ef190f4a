#include "operator/box_rows.h"

/*
 * One-sided differences of fifth order for the outward slope, at unit spacing. The shortest gives
 * the node beside the side a negative pivot, which ruins incomplete factors on all but small grids,
 * so it serves only where an interface leaves no room. The longer one is the plain difference
 * u0 − u1 plus the least combination of second differences that has this order.
 */
enum { DEPTH = 8, LEAST_DEPTH = 6 };
static const double shortest_slope[DEPTH] = {137.0 / 60, -5, 5, -10.0 / 3, 5.0 / 4, -1.0 / 5};
static const double mildest_slope[DEPTH] = {989.0 / 504, -146.0 / 45, 29.0 / 24,   19.0 / 36,
                                            -11.0 / 72,  -5.0 / 6,    253.0 / 360, -43.0 / 252};
static const double plain_slope[DEPTH] = {1, -1}; /* for strong drift: see operator/upwind.h */

static const int inward[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
static const char *const side_names[4] = {"the left side", "the right side", "the bottom side",
                                          "the top side"};

/* The place of node (i, j) among this rank's points of a side, or −1 if it is not on that side. */
static int place_on(const hj_box_rows *rows, int side, int i, int j)
{
    const hejiim_grid *grid = rows->problem->grid;
    const bool on[4] = {i == 0, i == grid->x.n - 1, j == 0, j == grid->y.n - 1};
    if (!on[side])
        return -1;
    return side <= HEJIIM_RIGHT ? j : i - rows->first;
}

static bool is_dirichlet(const hj_box_rows *rows, int side)
{
    return rows->problem->sides[side].kind == HEJIIM_DIRICHLET;
}

/* How many nodes in a row, from (i, j) on a side inwards, lie in the sides' region; up to DEPTH. */
static int room(const hj_box_rows *rows, int side, int i, int j)
{
    int k = 0;
    while (k < DEPTH && hj_region_of(rows->partition, i + k * inward[side][0],
                                     j + k * inward[side][1]) == rows->region)
        k++;
    return k;
}

static hejiim_status check_room(const hj_box_rows *rows, int side, int i, int j)
{
    const hj_point p = hj_node_point(rows->problem->grid, (hj_node){i, j});
    if (room(rows, side, i, j) < (is_dirichlet(rows, side) ? 1 : LEAST_DEPTH))
        return HJ_FAIL(HEJIIM_ERROR_GEOMETRY,
                       "an interface comes within %d cells of %s at (%g, %g), too near for its "
                       "condition; refine the grid or enlarge the box",
                       room(rows, side, i, j), side_names[side], p.x, p.y);
    return HEJIIM_OK;
}

static hejiim_status create_side(hj_arena *arena, hj_box_rows *rows, int side)
{
    const hejiim_grid *grid = rows->problem->grid;
    const bool upright = side <= HEJIIM_RIGHT;
    const int first_i = !upright ? rows->first : side == HEJIIM_LEFT ? 0 : grid->x.n - 1;
    const int first_j = side == HEJIIM_TOP ? grid->y.n - 1 : 0;
    int count = upright ? grid->y.n : rows->end - rows->first;
    if (first_i < rows->first || first_i >= rows->end ||
        hj_region_is_solid(rows->partition, rows->region))
        count = 0;
    hj_curve_points *points = &rows->side[side].points;
    HJ_TRY(hj_curve_points_create(arena, count, points));
    HJ_ALLOCATE(arena, rows->side[side].beta, count);
    HJ_ALLOCATE(arena, rows->side[side].data, count);
    HJ_ALLOCATE(arena, rows->side[side].share, upright ? grid->y.n : grid->x.n);
    for (int k = 0; k < count; k++) {
        const int i = first_i + (upright ? 0 : k), j = first_j + (upright ? k : 0);
        HJ_TRY(check_room(rows, side, i, j));
        points->x[k] = grid->x.x[i];
        points->y[k] = grid->y.x[j];
        points->nx[k] = -inward[side][0];
        points->ny[k] = -inward[side][1];
    }
    return HEJIIM_OK;
}

hejiim_status hj_box_rows_create(hj_arena *arena, hj_box_rows *rows)
{
    const hejiim_grid *grid = rows->problem->grid;
    rows->region = hj_region_of(rows->partition, grid->begin, 0);
    rows->first = PetscMax(grid->begin - DEPTH, 0);
    rows->end = PetscMin(grid->end + DEPTH, grid->x.n);
    for (int side = 0; side < 4; side++)
        HJ_TRY(create_side(arena, rows, side));
    return HEJIIM_OK;
}

hejiim_status hj_box_rows_update(hj_box_rows *rows, double t, bool *changed)
{
    for (int side = 0; side < 4; side++) {
        const hj_edge_condition *condition = &rows->problem->sides[side];
        const hj_curve_points points = rows->side[side].points;
        HJ_TRY(hj_call_curve(side_names[side], condition->data, condition->context, t, points, 1,
                             rows->side[side].data));
        if (!is_dirichlet(rows, side))
            HJ_TRY(hj_problem_sample(rows->problem, rows->region, HEJIIM_TERM_BETA, t, points.count,
                                     points.x, points.y, rows->side[side].beta, changed));
    }
    return HEJIIM_OK;
}

bool hj_box_rows_fix(const hj_box_rows *rows, int i, int j)
{
    for (int side = 0; side < 4; side++)
        if (is_dirichlet(rows, side) && place_on(rows, side, i, j) >= 0)
            return true;
    return false;
}

/* The sides whose conditions are averaged at a node: one, or at a corner maybe two. */
static int ruling_sides(const hj_box_rows *rows, int i, int j, int sides[4])
{
    const bool fixed = hj_box_rows_fix(rows, i, j);
    int count = 0;
    for (int side = 0; side < 4; side++)
        if (place_on(rows, side, i, j) >= 0 && is_dirichlet(rows, side) == fixed)
            sides[count++] = side;
    return count;
}

/* A side's condition as u = weights[0] g + Σ weights[k] (u at k nodes inward); how many weights. */
static int solve_condition(const hj_box_rows *rows, int side, int i, int j, double weights[DEPTH])
{
    const hejiim_grid *grid = rows->problem->grid;
    weights[0] = 1;
    if (is_dirichlet(rows, side))
        return 1;
    const int depth = room(rows, side, i, j) == DEPTH ? DEPTH : LEAST_DEPTH;
    const double *precise = depth == DEPTH ? mildest_slope : shortest_slope;
    const double share = rows->side[side].share[side <= HEJIIM_RIGHT ? j : i];
    double slope[DEPTH];
    for (int k = 0; k < DEPTH; k++)
        slope[k] = precise[k] + share * (plain_slope[k] - precise[k]);
    const double conductance = rows->side[side].beta[place_on(rows, side, i, j)] /
                               (side <= HEJIIM_RIGHT ? grid->x.metric[i] : grid->y.metric[j]);
    weights[0] = 1 / (conductance * slope[0] + rows->problem->sides[side].alpha);
    for (int k = 1; k < depth; k++)
        weights[k] = -weights[0] * conductance * slope[k];
    return depth;
}

hejiim_status hj_box_rows_add(const hj_box_rows *rows, int i, int j, double weight, hj_forms *forms)
{
    if (!hj_is_on_side(rows->problem->grid, i, j))
        return hj_forms_add(forms, hj_node_number(rows->problem->grid, i, j), weight);
    int sides[4];
    const int count = ruling_sides(rows, i, j, sides);
    for (int s = 0; s < count; s++) {
        double weights[DEPTH];
        const int *step = inward[sides[s]], depth = solve_condition(rows, sides[s], i, j, weights);
        for (int k = 1; k < depth; k++)
            HJ_TRY(hj_box_rows_add(rows, i + k * step[0], j + k * step[1],
                                   weight * weights[k] / count, forms));
    }
    return HEJIIM_OK;
}

double hj_box_rows_offset(const hj_box_rows *rows, int i, int j)
{
    if (!hj_is_on_side(rows->problem->grid, i, j))
        return 0;
    int sides[4];
    const int count = ruling_sides(rows, i, j, sides);
    double sum = 0;
    for (int s = 0; s < count; s++) {
        double weights[DEPTH];
        const int *step = inward[sides[s]], depth = solve_condition(rows, sides[s], i, j, weights);
        sum += weights[0] * rows->side[sides[s]].data[place_on(rows, sides[s], i, j)] / count;
        for (int k = 1; k < depth; k++)
            sum += weights[k] * hj_box_rows_offset(rows, i + k * step[0], j + k * step[1]) / count;
    }
    return sum;
}
