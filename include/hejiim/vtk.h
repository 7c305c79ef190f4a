/** @file
 * A flow's fields, bodies and tracers as a VTK time series, for ParaView.
 *
 * The series is an index, NAME.pvd, beside a directory NAME_frames. Each frame is complete before
 * the index lists it, so the series can be opened at any time, and after a crash. Rank 0 alone
 * writes; the files are the same on any number of ranks, and no rank holds a whole field.
 */
#ifndef HEJIIM_VTK_H
#define HEJIIM_VTK_H

#include <hejiim/pressure.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A time series being written. */
typedef struct hejiim_vtk hejiim_vtk;

/**
 * Creates an empty series of the flow. path ends in ".pvd" and lies in a directory that exists. The
 * name within that directory is written into the index, so it must be UTF-8 with no control
 * character. No file is touched yet; the first frame replaces any series that is there.
 */
HEJIIM_API hejiim_status hejiim_vtk_create(hejiim_flow *flow, const char *path, hejiim_vtk **vtk);

/** Releases the handle and clears it; the files are already whole. Accepts null. Collective. */
HEJIIM_API void hejiim_vtk_destroy(hejiim_vtk **vtk);

/**
 * Adds the flow's pressure to the frames from now on, at the cost of its solve; it is NaN in a
 * frame before the first step. Null, the default, leaves it out. Collective.
 */
HEJIIM_API hejiim_status hejiim_vtk_set_pressure(hejiim_vtk *vtk, hejiim_pressure *pressure);

/**
 * Takes up the series at the path, if there is one, after a restart: its frames up to the flow's
 * time are kept, and later ones go when the next frame is written. HEJIIM_ERROR_STATE before the
 * flow has started or been restored; HEJIIM_ERROR_FILE if the index cannot be read;
 * HEJIIM_ERROR_FORMAT if it is not one that this library wrote. Collective.
 */
HEJIIM_API hejiim_status hejiim_vtk_resume(hejiim_vtk *vtk);

/**
 * Adds the flow as it is now, starting it if need be; the run is not changed. A second frame at one
 * time replaces the first. It holds the fields psi, zeta, velocity and body (see hejiim_field), the
 * bodies' walls where they are, and the flow's tracers. HEJIIM_ERROR_FILE if it cannot be written;
 * the earlier frames stay whole. Collective.
 */
HEJIIM_API hejiim_status hejiim_vtk_write(hejiim_vtk *vtk);

#ifdef __cplusplus
}
#endif

#endif
