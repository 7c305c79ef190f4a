#include "jump/partition.h"

#include <math.h>

/* A link that enters and leaves by normals this far apart cuts a part sharper than 60°. */
static const double sharpest_cosine = -0.5;

/* Of the curves around a point, the nearest is the innermost. */
static hejiim_status locate(const hj_partition *partition, hj_point p, int ignored, int *region,
                            double *clearance)
{
    double depth = INFINITY;
    *region = 0;
    *clearance = INFINITY;
    for (int k = 1; k < partition->regions; k++) {
        hj_foot foot;
        if (k == ignored)
            continue;
        HJ_TRY(hj_shape_nearest(partition->borders[k].shape, p, &foot));
        *clearance = fmin(*clearance, fabs(foot.distance));
        if (foot.distance < 0 && -foot.distance < depth) {
            depth = -foot.distance;
            *region = k;
        }
    }
    return HEJIIM_OK;
}

hejiim_status hj_partition_locate(const hj_partition *partition, hj_point p, int ignored,
                                  int *region)
{
    double clearance;
    return locate(partition, p, ignored, region, &clearance);
}

/* A link may graze a curve, which does no harm, but must not pass through a part of it. */
static hejiim_status check_link(const hj_partition *partition, hj_point a, hj_point b)
{
    for (int k = 1; k < partition->regions; k++) {
        hj_foot in, out;
        HJ_TRY(hj_shape_cross(partition->borders[k].shape, a, b, &in));
        if (in.distance < 0)
            continue;
        HJ_TRY(hj_shape_cross(partition->borders[k].shape, b, a, &out));
        if (out.distance >= 0 &&
            in.normal.x * out.normal.x + in.normal.y * out.normal.y < sharpest_cosine)
            return HJ_FAIL(HEJIIM_ERROR_GEOMETRY,
                           "interface %d has a part thinner than a cell at (%g, %g); refine the "
                           "grid or round the part off",
                           k, in.point.x, in.point.y);
    }
    return HEJIIM_OK;
}

static hejiim_status map_column(hj_partition *partition, int i)
{
    const hj_axis *x = &partition->grid->x, *y = &partition->grid->y;
    int *column = partition->map + (ptrdiff_t)(i - partition->first) * y->n, region = 0;
    const double east = x->x[i + 1 < x->n ? i + 1 : i];
    double clear_until = -INFINITY;
    for (int j = 0; j < y->n; j++) {
        const hj_point p = {x->x[i], y->x[j]};
        const double north = y->x[j + 1 < y->n ? j + 1 : j], reach = north + (east - p.x);
        if (reach >= clear_until) {
            double clearance;
            HJ_TRY(locate(partition, p, 0, &region, &clearance));
            clear_until = p.y + clearance;
            if (east > p.x && clearance < east - p.x)
                HJ_TRY(check_link(partition, p, (hj_point){east, p.y}));
            if (north > p.y && clearance < north - p.y)
                HJ_TRY(check_link(partition, p, (hj_point){p.x, north}));
        }
        column[j] = region;
    }
    return HEJIIM_OK;
}

hejiim_status hj_partition_map(hj_arena *arena, hj_partition *partition)
{
    const hejiim_grid *grid = partition->grid;
    partition->first = PetscMax(grid->begin - HJ_PARTITION_MARGIN, 0);
    partition->end = PetscMin(grid->end + HJ_PARTITION_MARGIN, grid->x.n);
    HJ_ALLOCATE(arena, partition->map, (size_t)(partition->end - partition->first) * grid->y.n);
    for (int i = partition->first; i < partition->end; i++)
        HJ_TRY(map_column(partition, i));
    return HEJIIM_OK;
}
