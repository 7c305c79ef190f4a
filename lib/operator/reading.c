#include "operator/reading.h"

#include "jump/one_sided.h"

#include <string.h>

enum { MOST_POINTS = 100000000, BATCH = 4096 };

hejiim_status hj_check_whole_array(const hejiim_grid *grid, size_t count, const void *values)
{
    HJ_REQUIRE(values, "the array for the grid's nodes is null");
    HJ_REQUIRE(count == (size_t)grid->x.n * grid->y.n, "count is %zu, but the grid has %d nodes",
               count, grid->x.n * grid->y.n);
    return HEJIIM_OK;
}

hejiim_status hj_read_whole(const hj_equations *equations, const double *u, size_t count,
                            double *values)
{
    HJ_TRY(hj_grid_begin_call(equations->grid));
    HJ_TRY(hj_agree(equations->grid->comm, hj_check_whole_array(equations->grid, count, values)));
    return hj_field_gather(equations->grid, u, values);
}

hejiim_status hj_read_local(const hj_equations *equations, const double *u, size_t count,
                            double *values)
{
    const size_t owned = (size_t)hj_field_size(equations->grid);
    HJ_REQUIRE(values, "values is null");
    HJ_REQUIRE(count == owned, "count is %zu, but this rank has %zu nodes", count, owned);
    memcpy(values, u, count * sizeof *u);
    return HEJIIM_OK;
}

hejiim_status hj_read_regions(const hj_equations *equations, size_t count, int *regions)
{
    const hejiim_grid *grid = equations->grid;
    HJ_TRY(hj_grid_begin_call(equations->grid));
    HJ_TRY(hj_agree(grid->comm, hj_check_whole_array(grid, count, regions)));
    for (int i = 0; i < grid->x.n; i++)
        for (int j = 0; j < grid->y.n; j++)
            regions[hj_node_number(grid, i, j)] = hj_region_of(&equations->partition, i, j);
    HJ_MPI(MPI_Allreduce(MPI_IN_PLACE, regions, (int)count, MPI_INT, MPI_MAX, grid->comm));
    return HEJIIM_OK;
}

/* Three forms for a point, which are empty except on the rank that owns its cell. */
static hejiim_status add_point(const hj_partition *partition, int region, hj_point p,
                               hj_forms *forms)
{
    HJ_REQUIRE(hj_is_usable(p.x) && hj_is_usable(p.y), "the point (%g, %g) is not finite", p.x,
               p.y);
    if (!hj_is_in_box(partition->grid, p))
        return HJ_FAIL(HEJIIM_ERROR_OUTSIDE, "the point (%g, %g) lies outside the box", p.x, p.y);
    if (!hj_grid_owns(partition->grid, hj_axis_locate(&partition->grid->x, p.x))) {
        for (int form = 0; form < 3; form++)
            HJ_TRY(hj_forms_end(forms));
        return HEJIIM_OK;
    }
    if (region == HEJIIM_ANY_REGION)
        HJ_TRY(hj_partition_locate(partition, p, 0, &region));
    if (hj_region_is_solid(partition, region))
        return HJ_FAIL(HEJIIM_ERROR_IN_BODY,
                       "the point (%g, %g) is read from region %d, a solid; for a point on its "
                       "wall, name the region outside",
                       p.x, p.y, region);
    return hj_one_sided_point(partition, region, p, forms);
}

static hejiim_status read_batch(const hj_equations *equations, const double *u, int region,
                                int count, const double *x, const double *y, double *results)
{
    hj_forms forms = {0};
    hejiim_status status = HEJIIM_OK;
    for (int k = 0; k < count && status == HEJIIM_OK; k++)
        status = add_point(&equations->partition, region, (hj_point){x[k], y[k]}, &forms);
    status = hj_forms_assemble(&forms, equations->grid, status);
    if (status == HEJIIM_OK)
        status = hj_forms_apply(&forms, u, results);
    hj_forms_free(&forms);
    HJ_TRY(status);
    return hj_grid_reduce(equations->grid, MPI_SUM, 3 * count, results);
}

static hejiim_status prepare(hj_arena *arena, size_t count, const double *x, const double *y,
                             double **results)
{
    HJ_REQUIRE(count <= MOST_POINTS, "count is %zu; read at most %d points at once", count,
               MOST_POINTS);
    HJ_REQUIRE((x && y) || count == 0, "the points' x or y is null");
    HJ_ALLOCATE(arena, *results, 3 * count);
    return HEJIIM_OK;
}

hejiim_status hj_read_points(const hj_equations *equations, const double *u, int region,
                             size_t count, const double *x, const double *y,
                             double *const outputs[3])
{
    hj_arena arena = {0};
    double *results = NULL;
    HJ_TRY(hj_grid_begin_call(equations->grid));
    HJ_TRY(hj_problem_check_region(equations->problem, region));
    const hejiim_status prepared = prepare(&arena, count, x, y, &results);
    hejiim_status status = hj_agree(equations->grid->comm, prepared);
    if (prepared != HEJIIM_OK)
        return status;
    for (size_t first = 0; first < count && status == HEJIIM_OK; first += BATCH)
        status = read_batch(equations, u, region, (int)PetscMin(BATCH, count - first), x + first,
                            y + first, results + 3 * first);
    for (size_t k = 0; k < 3 * count && status == HEJIIM_OK; k++)
        if (outputs[k % 3])
            outputs[k % 3][k / 3] = results[k];
    hj_arena_free(&arena);
    return status;
}
