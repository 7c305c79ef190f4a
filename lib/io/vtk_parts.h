/* The files of one frame, in VTK's XML formats. Each function is collective. */
#ifndef HJ_VTK_PARTS_H
#define HJ_VTK_PARTS_H

#include "flow/flow.h"
#include "io/output.h"

/* An array on the nodes. Its fields hold the owned nodes; a vector has a second one. */
typedef struct hj_vtk_array {
    const char *name;
    double *fields[2];
} hj_vtk_array;

/* A rectilinear grid. `row` has room for 3 nx values, and `layout` for two ints a rank. */
typedef struct hj_vtk_fields {
    int count;
    hj_vtk_array *arrays;
    double *row;
    int *layout;
} hj_vtk_fields;

void hj_vtk_write_fields(hj_output *out, const hejiim_flow *flow, const hj_vtk_fields *fields);

/* Polygonal data: a closed line for each wall, and a vertex for each particle. */
void hj_vtk_write_bodies(hj_output *out, const hejiim_flow *flow);
void hj_vtk_write_tracers(hj_output *out, const hejiim_flow *flow);

#endif
