/*
 * Where interfaces cut the arms of this rank's nine-point stencils.
 *
 * A stencil reads only its own region's values. For a node across an interface it reads a ghost:
 * what that node would hold if the region went on smoothly. Each cut has one ghost.
 */
#ifndef HJ_CUTS_H
#define HJ_CUTS_H

#include "grid/field.h"
#include "jump/partition.h"

/* A link from a node (i, j) of the medium to a neighbour (far_i, far_j) in another region. */
typedef struct hj_cut {
    int i, j, far_i, far_j;
    int inner, outer; /* the regions on each side of the interface, which is the inner one's */
    bool from_inside;
    hj_point point, normal;
} hj_cut;

/*
 * The two cuts whose mean ghost stands in for each node of a 3×3 block, or −1. Except at some
 * corners they are the same cut.
 */
typedef struct hj_cut_block {
    int cut[9], twin[9];
} hj_cut_block;

typedef struct hj_cuts {
    const hj_partition *partition;
    HJ_LIST(hj_cut) list;
    HJ_LIST(hj_cut_block) blocks;
    int *block_of; /* by owned node: 1 + its index in blocks, or 0 if no arm is cut */
} hj_cuts;

/* A field with a ghost value for each cut. */
typedef struct hj_ghosted {
    double *nodes, *ghosts;
} hj_ghosted;

/* Not collective. Fails where interfaces come too close together. */
hejiim_status hj_cuts_find(hj_arena *arena, const hj_partition *partition, hj_cuts *cuts);

/* Collective. Fails if a loop of an interface has slipped between the nodes. */
hejiim_status hj_cuts_check_all_seen(const hj_cuts *cuts);

void hj_cuts_free(hj_cuts *cuts);

hejiim_status hj_ghosted_create(hj_arena *arena, const hj_cuts *cuts, hj_ghosted *field);

/* The cuts of the block around the owned node at an index of a field; null if there are none. */
static inline const hj_cut_block *hj_cuts_around(const hj_cuts *cuts, ptrdiff_t at)
{
    return cuts->block_of[at] ? &cuts->blocks.at[cuts->block_of[at] - 1] : NULL;
}

/* The ghost that stands in for node k of a block, given one for each cut. */
static inline double hj_block_ghost(const hj_cut_block *block, int k, const double *ghosts)
{
    return (ghosts[block->cut[k]] + ghosts[block->twin[k]]) / 2;
}

/* The 3×3 values that the stencil of that node reads, in the order of their numbers. */
static inline void hj_ghosted_block(const hj_cuts *cuts, hj_ghosted field, ptrdiff_t at,
                                    double values[9])
{
    const int ny = cuts->partition->grid->y.n;
    const hj_cut_block *block = hj_cuts_around(cuts, at);
    for (int k = 0; k < 9; k++)
        values[k] = field.nodes[at + (k / 3 - 1) * ny + k % 3 - 1];
    for (int k = 0; block && k < 9; k++)
        if (block->cut[k] >= 0)
            values[k] = hj_block_ghost(block, k, field.ghosts);
}

#endif
