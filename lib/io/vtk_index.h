/* A time series' index, the .pvd file, and where its frames lie. Nothing here is collective. */
#ifndef HJ_VTK_INDEX_H
#define HJ_VTK_INDEX_H

#include "base/memory.h"

#include <limits.h>

typedef enum hj_part { HJ_PART_FIELDS, HJ_PART_BODIES, HJ_PART_TRACERS, HJ_PARTS } hj_part;

typedef struct hj_frame {
    double t;
    bool has[HJ_PARTS];
} hj_frame;

typedef struct hj_index {
    char path[PATH_MAX];
    HJ_LIST(hj_frame) frames; /* a frame's place here is the number in its files' names */
} hj_index;

/* Starts an empty index, unless the path, an argument of `caller`, cannot be one's. */
hejiim_status hj_index_start(hj_index *index, const char *path, const char *caller);

void hj_index_part_path(const hj_index *index, int frame, hj_part part, char path[PATH_MAX]);

/* Replaces the frames by the file's, or by none if there is no file. A failure changes nothing. */
hejiim_status hj_index_read(hj_index *index);

hejiim_status hj_index_write(const hj_index *index);

/*
 * Makes the disk hold just these frames: writes the index, then removes the files of any later
 * ones, and makes their directory if there is none.
 */
hejiim_status hj_index_clear_rest(const hj_index *index);

#endif
