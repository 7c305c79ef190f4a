/* From an outline file's lines to the points of one outline, in order round it. */
#ifndef HJ_OUTLINE_LAYOUT_H
#define HJ_OUTLINE_LAYOUT_H

#include "geometry/polygon.h"
#include "io/outline_text.h"

/* The lines of numbers that make one outline, counts included. */
typedef struct hj_table {
    HJ_LIST(hj_line) rows;
    hj_line header; /* the latest line before them that names x and y; else its x_column is -1 */
} hj_table;

/* Fills an empty polygon, whose labels are line numbers. */
hejiim_status hj_table_to_polygon(const hj_table *table, hj_polygon *polygon);

#endif
