#include "operator/smoothness.h"

#include "base/machine.h"
#include "numerics/lagrange.h"

#include <math.h>

/*
 * The callback is probed at one point of each link between two nodes of a region. Where it is not
 * what the nodes foretell, the link is halved again and again in search of a jump.
 */

enum { BATCH = 128, LINE = 4 }; /* probes in one call, and nodes that foretell a value */

/*
 * A jump is a change of over 1% within 2⁻¹⁰ of a link. A smaller one costs no more than an error
 * of 1% in the coefficient of one row of cells, and tables and single precision leave many such.
 */
enum { HALVINGS = 10 };
static const double least_jump = 0.01;

/* On a link with a jump the nodes miss by up to its size; a fifth of the least is looked into. */
static const double least_miss = 0.002;

/*
 * The scheme differences β, so a smooth β too must be resolved. Across layers with faces like tanh
 * and contrasts up to 100, the flux was within 2.2% up to this miss, and up to 12% off at twice it.
 */
static const double most_miss_of_beta = 0.05;

/*
 * The nodes also miss a kink, and the tip of a cone, which do little harm. So a miss counts only
 * where β changes by over this share within the link, and on more links than lie around one point.
 */
static const double least_change_of_beta = 0.25;
enum { LINKS_AROUND_A_POINT = 12 };

typedef struct {
    hj_point point;
    double value;
} sample;

typedef struct {
    sample ends[2];
    double foretold;
    bool by_cubic, near_interface;
    bool gentle; /* the nodes around it show no step */
} link;

typedef struct {
    const hejiim_problem *problem;
    const hj_cuts *cuts;
    hejiim_term term;
    double t, size;
    const double *values;

    double worst_miss; /* of a cubic through the nodes */
    hj_point worst_at;
    double misses; /* the links on which it is too large */

    int region, count; /* of the links that wait to be probed */
    link links[BATCH];
    double x[BATCH], y[BATCH];
} search;

static double relative_change(const search *self, double a, double b)
{
    return a == b ? 0 : fabs(a - b) / (self->size > 0 ? self->size : hj_min(fabs(a), fabs(b)));
}

static hejiim_status call(const search *self, int count, const double *x, const double *y,
                          double *values)
{
    bool changed = false;
    return hj_problem_sample(self->problem, self->region, self->term, self->t, count, x, y, values,
                             &changed);
}

/* A link may graze another region, where the callback must not be called. */
static hejiim_status is_within(const search *self, hj_point p, bool *within)
{
    int region;
    HJ_TRY(hj_partition_locate(self->cuts->partition, p, 0, &region));
    *within = region == self->region;
    return HEJIIM_OK;
}

static hejiim_status refuse_jump(const search *self, double from, double to, hj_point at)
{
    return HJ_FAIL(HEJIIM_ERROR_CALLBACK,
                   "%s jumps from %g to %g at (%g, %g) in region %d, t = %g; it must be smooth in "
                   "a region and up to its edge. Give each side of the jump a region with a "
                   "function of its own, or spread the change over many cells",
                   hj_term_name(self->term), from, to, at.x, at.y, self->region, self->t);
}

static hejiim_status find_jump(const search *self, sample a, sample b, int halvings,
                               bool near_interface)
{
    if (relative_change(self, a.value, b.value) <= least_jump)
        return HEJIIM_OK;
    sample middle = {{(a.point.x + b.point.x) / 2, (a.point.y + b.point.y) / 2}, 0};
    if (halvings == 0)
        return refuse_jump(self, a.value, b.value, middle.point);
    bool within = true;
    if (near_interface)
        HJ_TRY(is_within(self, middle.point, &within));
    if (!within)
        return HEJIIM_OK;
    HJ_TRY(call(self, 1, &middle.point.x, &middle.point.y, &middle.value));
    HJ_TRY(find_jump(self, a, middle, halvings - 1, near_interface));
    return find_jump(self, middle, b, halvings - 1, near_interface);
}

/*
 * A callback may look up the nearest node in a table of smooth values. Its steps do no harm, since
 * the scheme reads only the nodes, and they tell all that lies between them.
 */
static bool is_told_by_nodes(const link *probed, double value)
{
    const double a = probed->ends[0].value, b = probed->ends[1].value;
    return probed->gentle && value >= hj_min(a, b) && value <= hj_max(a, b);
}

static hejiim_status judge(search *self, const link *probed, sample probe)
{
    const double miss = relative_change(self, probe.value, probed->foretold);
    if (miss <= least_miss || is_told_by_nodes(probed, probe.value))
        return HEJIIM_OK;
    HJ_TRY(find_jump(self, probed->ends[0], probe, HALVINGS, probed->near_interface));
    HJ_TRY(find_jump(self, probe, probed->ends[1], HALVINGS, probed->near_interface));
    const double a = probed->ends[0].value, b = probed->ends[1].value;
    const double change =
        relative_change(self, hj_min(hj_min(a, b), probe.value), hj_max(hj_max(a, b), probe.value));
    if (!probed->by_cubic || miss <= most_miss_of_beta || change <= least_change_of_beta)
        return HEJIIM_OK;
    self->misses++;
    if (miss > self->worst_miss) {
        self->worst_miss = miss;
        self->worst_at = probe.point;
    }
    return HEJIIM_OK;
}

static hejiim_status probe_waiting(search *self)
{
    double values[BATCH] = {0};
    HJ_TRY(call(self, self->count, self->x, self->y, values));
    for (int k = 0; k < self->count; k++)
        HJ_TRY(judge(self, &self->links[k], (sample){{self->x[k], self->y[k]}, values[k]}));
    self->count = 0;
    return HEJIIM_OK;
}

/*
 * Where a link is probed, from 0 to 1. Steps by irrational numbers spread the probes of a row of
 * links evenly, so that together they also find a layer far thinner than a cell.
 */
static double probe_place(int i, int j)
{
    const double turns = 0.5 + 0.6180339887498949 * i + 0.4142135623730951 * j;
    return turns - floor(turns);
}

static bool is_near_interface(const search *self, int i, int j)
{
    const hj_partition *partition = self->cuts->partition;
    for (int k = 0; k < 9; k++) {
        const int region = hj_region_of(partition, i + k / 3 - 1, j + k % 3 - 1);
        if (region >= 0 && region != self->region)
            return true;
    }
    return false;
}

/* A step makes the third difference of the four nodes around it at least as large as itself. */
static bool is_gentle(const double *first, ptrdiff_t stride, double change)
{
    const double third = first[3 * stride] - first[0] - 3 * (first[2 * stride] - first[stride]);
    return fabs(third) < fabs(change) / 2;
}

/* Queues the link from node (i, j) to the next along an axis, if both are in the region. */
static hejiim_status add_link(search *self, int i, int j, int axis)
{
    const hj_partition *partition = self->cuts->partition;
    const hejiim_grid *grid = partition->grid;
    const int di = 1 - axis, dj = axis;
    const int ahead = hj_room(partition, i, j, di, dj, LINE - 1);
    if (ahead == 0)
        return HEJIIM_OK;
    const int back = hj_room(partition, i, j, -di, -dj, PetscMax(1, LINE - 1 - ahead));
    const int count = PetscMin(LINE, back + 1 + ahead);
    const ptrdiff_t stride = axis ? 1 : grid->y.n;
    const double *value = self->values + hj_at(grid, i, j);
    const double *line = axis ? grid->y.x + j : grid->x.x + i;
    const double place = line[0] + probe_place(i, j) * (line[1] - line[0]);
    const hj_point probe = {axis ? grid->x.x[i] : place, axis ? place : grid->y.x[j]};
    link made = {.ends = {{hj_node_point(grid, (hj_node){i, j}), value[0]},
                          {hj_node_point(grid, (hj_node){i + di, j + dj}), value[stride]}},
                 .by_cubic = count == LINE,
                 .near_interface = partition->regions > 1 && is_near_interface(self, i, j)};
    bool within = true;
    if (made.near_interface)
        HJ_TRY(is_within(self, probe, &within));
    if (!within)
        return HEJIIM_OK;

    double weights[LINE];
    hj_lagrange(count, line - back, place, 0, weights);
    for (int k = 0; k < count; k++)
        made.foretold += weights[k] * value[(k - back) * stride];
    made.gentle =
        !made.by_cubic || is_gentle(value - back * stride, stride, value[stride] - value[0]);
    self->links[self->count] = made;
    self->x[self->count] = probe.x;
    self->y[self->count++] = probe.y;
    return self->count == BATCH ? probe_waiting(self) : HEJIIM_OK;
}

/* The largest change from a node to its neighbours in the region. */
static double change_around(const search *self, int i, int j)
{
    const hj_partition *partition = self->cuts->partition;
    const double own = self->values[hj_at(partition->grid, i, j)];
    double largest = 0;
    for (int k = 0; k < 9; k++) {
        const int a = i + k / 3 - 1, b = j + k % 3 - 1;
        if (hj_region_of(partition, a, b) == self->region)
            largest = hj_max(largest, fabs(self->values[hj_at(partition->grid, a, b)] - own));
    }
    return largest;
}

/* A condition on the flux reads β on the interface, where a function shared by both sides errs. */
static hejiim_status check_edge(const search *self, const hj_cut *cut)
{
    const hj_partition *partition = self->cuts->partition;
    const hejiim_jump *jump = partition->borders[cut->inner].jump;
    if (hj_region_of(partition, cut->i, cut->j) != self->region || jump->kind == HJ_JUMP_GIVEN ||
        (jump->kind == HJ_JUMP_SOLID && jump->wall.kind == HEJIIM_DIRICHLET))
        return HEJIIM_OK;
    const sample node = {hj_node_point(partition->grid, (hj_node){cut->i, cut->j}),
                         self->values[hj_at(partition->grid, cut->i, cut->j)]};
    sample edge = {cut->point, 0};
    HJ_TRY(call(self, 1, &edge.point.x, &edge.point.y, &edge.value));
    if (fabs(edge.value - node.value) <= 2 * change_around(self, cut->i, cut->j))
        return HEJIIM_OK;
    return find_jump(self, node, edge, HALVINGS, false);
}

static hejiim_status check_region(search *self)
{
    const hj_partition *partition = self->cuts->partition;
    for (int i = partition->grid->begin; i < partition->grid->end; i++)
        for (int j = 0; j < partition->grid->y.n; j++)
            for (int axis = 0; axis < 2 && hj_region_of(partition, i, j) == self->region; axis++)
                HJ_TRY(add_link(self, i, j, axis));
    HJ_TRY(probe_waiting(self));
    for (int k = 0; k < self->cuts->list.count && self->term == HEJIIM_TERM_BETA; k++)
        HJ_TRY(check_edge(self, &self->cuts->list.at[k]));
    return HEJIIM_OK;
}

static hejiim_status check_regions(search *self)
{
    const hj_partition *partition = self->cuts->partition;
    for (self->region = 0; self->region < partition->regions; self->region++)
        if (self->problem->materials.at[self->region].rule[self->term].function &&
            !hj_region_is_solid(partition, self->region))
            HJ_TRY(check_region(self));
    return HEJIIM_OK;
}

static hejiim_status check_resolved(const search *self)
{
    if (self->term != HEJIIM_TERM_BETA || self->misses <= LINKS_AROUND_A_POINT ||
        self->worst_miss == 0)
        return HEJIIM_OK;
    return HJ_FAIL(
        HEJIIM_ERROR_CALLBACK,
        "beta changes too sharply for the grid at (%g, %g), t = %g, where the nodes "
        "miss its value by %.0f%%; refine the grid, or spread the change over more cells",
        self->worst_at.x, self->worst_at.y, self->t, 100 * self->worst_miss);
}

/* A jump on any rank is reported first, since no finer grid would resolve it. */
hejiim_status hj_check_smooth(const hejiim_problem *problem, const hj_cuts *cuts, hejiim_term term,
                              double t, const double *values, double size)
{
    search self = {
        .problem = problem, .cuts = cuts, .term = term, .t = t, .size = size, .values = values};
    HJ_TRY(hj_agree(problem->grid->comm, check_regions(&self)));
    HJ_TRY(hj_grid_reduce(problem->grid, MPI_SUM, 1, &self.misses));
    return hj_agree(problem->grid->comm, check_resolved(&self));
}
