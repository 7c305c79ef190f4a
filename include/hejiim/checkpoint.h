/** @file
 * Saving a flow, and going on from there in another run, on any number of ranks.
 *
 * A file holds the flow's state with the history that its next step needs, the state of its bodies
 * and of all its tracers, and any arrays that the host adds. It cannot hold callbacks, so a restart
 * sets the flow up as before and then restores into it. Every later release opens the file.
 * Rank 0 alone reads and writes it, and no rank holds a whole field.
 */
#ifndef HEJIIM_CHECKPOINT_H
#define HEJIIM_CHECKPOINT_H

#include <hejiim/flow.h>

#ifdef __cplusplus
extern "C" {
#endif

/** What saves and restores one flow, with the host's own arrays. */
typedef struct hejiim_checkpoint hejiim_checkpoint;

/** Creates a checkpoint of the flow, with no arrays. It touches no file. */
HEJIIM_API hejiim_status hejiim_checkpoint_create(hejiim_flow *flow,
                                                  hejiim_checkpoint **checkpoint);

/** Releases the handle and clears it. Accepts null. Collective. */
HEJIIM_API void hejiim_checkpoint_destroy(hejiim_checkpoint **checkpoint);

/**
 * Keeps a copy of 0 to 1e9 values, of any kind, to be saved with the flow from now on. It replaces
 * an array of the same name. A name is 1 to 48 printable ASCII characters, with no space.
 */
HEJIIM_API hejiim_status hejiim_checkpoint_set_array(hejiim_checkpoint *checkpoint,
                                                     const char *name, size_t count,
                                                     const double *values);

/**
 * An array that was set or restored. The checkpoint owns the values, until that name is set again
 * or a file is restored. If there is no such array, values receives null and count 0, which is no
 * error. Either output may be null.
 */
HEJIIM_API hejiim_status hejiim_checkpoint_get_array(const hejiim_checkpoint *checkpoint,
                                                     const char *name, size_t *count,
                                                     const double **values);

/**
 * Writes the flow as it is now, starting it if need be; the run is not changed. The file is written
 * as path with ".partial" added, flushed to the disk and then renamed, so whatever happens, path is
 * a whole checkpoint, the old or the new. HEJIIM_ERROR_FILE if it cannot be written. Collective.
 */
HEJIIM_API hejiim_status hejiim_checkpoint_save(hejiim_checkpoint *checkpoint, const char *path);

/**
 * Starts the flow from a file instead of from t = 0, and replaces the checkpoint's arrays by the
 * file's. The flow must have the grid, viscosity, scheme, sides, bodies and motions that it was
 * saved with; its time step, preconditioner and tolerance may differ. Create its tracers first: in
 * the order of their creation they take the saved sources, particles and lifetimes, and any beyond
 * those saved stay as they are.
 *
 * HEJIIM_ERROR_STATE if the flow has started. HEJIIM_ERROR_FILE if the file cannot be read.
 * HEJIIM_ERROR_FORMAT if it is truncated, corrupted, of a newer format or for another set-up; the
 * message says which, and names the first difference. A failure changes nothing. Collective.
 */
HEJIIM_API hejiim_status hejiim_checkpoint_restore(hejiim_checkpoint *checkpoint, const char *path);

#ifdef __cplusplus
}
#endif

#endif
