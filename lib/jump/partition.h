/* Which region each node belongs to. */
#ifndef HJ_PARTITION_H
#define HJ_PARTITION_H

#include "geometry/node.h"
#include "geometry/shape.h"
#include "grid/grid.h"
#include "jump/provider.h"

/* Columns on each side of a rank's own whose regions it knows: as far as any fit can look. */
enum { HJ_PARTITION_MARGIN = 12 };

/* The interface around a region. */
typedef struct hj_border {
    hejiim_interface *shape;
    hejiim_jump *jump;
} hj_border;

typedef struct hj_partition {
    const hejiim_grid *grid;
    int regions;
    const hj_border *borders; /* by region; region 0 has none */
    int first, end;           /* the columns in the map */
    int *map;
} hj_partition;

/* Given the first three members, makes the map. Fails where a part is thinner than a cell. */
hejiim_status hj_partition_map(hj_arena *arena, hj_partition *partition);

/* The innermost region that holds a point, were the border of `ignored` not there (0 for none). */
hejiim_status hj_partition_locate(const hj_partition *partition, hj_point p, int ignored,
                                  int *region);

/* The region of node (i, j), or −1 if there is no such node in the map. */
static inline int hj_region_of(const hj_partition *partition, int i, int j)
{
    const int ny = partition->grid->y.n;
    if (i < partition->first || i >= partition->end || j < 0 || j >= ny)
        return -1;
    return partition->map[(ptrdiff_t)(i - partition->first) * ny + j];
}

/* How many nodes in a row after (i, j), by steps of (di, dj), share its region; up to `most`. */
static inline int hj_room(const hj_partition *partition, int i, int j, int di, int dj, int most)
{
    const int region = hj_region_of(partition, i, j);
    int count = 0;
    while (count < most &&
           hj_region_of(partition, i + (count + 1) * di, j + (count + 1) * dj) == region)
        count++;
    return count;
}

static inline bool hj_region_is_solid(const hj_partition *partition, int region)
{
    return region > 0 && partition->borders[region].jump->kind == HJ_JUMP_SOLID;
}

static inline bool hj_is_on_side(const hejiim_grid *grid, int i, int j)
{
    return i == 0 || i == grid->x.n - 1 || j == 0 || j == grid->y.n - 1;
}

static inline bool hj_is_in_box(const hejiim_grid *grid, hj_point p)
{
    return p.x >= grid->x.x[0] && p.x <= grid->x.x[grid->x.n - 1] && p.y >= grid->y.x[0] &&
           p.y <= grid->y.x[grid->y.n - 1];
}

#endif
