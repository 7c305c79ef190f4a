/** @file
 * Outlines from text files: Selig, Lednicer, a count followed by points, or CSV.
 *
 * The layout, encoding, separator and decimal mark are found from the content, whatever the
 * locale. The points may go either way round, and need not repeat the first. A file may have up to
 * 16 MiB, and an outline up to 100000 rows. Nothing here communicates: each rank reads for itself.
 */
#ifndef HEJIIM_OUTLINE_H
#define HEJIIM_OUTLINE_H

#include <hejiim/interface.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The points of one closed outline. */
typedef struct hejiim_outline hejiim_outline;

/**
 * Reads outline number `which` of a file, counting from 1; with 0, the file must hold just one.
 * HEJIIM_ERROR_FILE if it cannot be read; HEJIIM_ERROR_FORMAT, with the line's number in the
 * message, if it is damaged or ambiguous or the outline crosses itself; HEJIIM_ERROR_ARGUMENT if
 * it holds fewer outlines.
 */
HEJIIM_API hejiim_status hejiim_outline_read(const char *path, int which, hejiim_outline **outline);

/** As hejiim_outline_read(), from a file's bytes in memory. They need not end in a zero. */
HEJIIM_API hejiim_status hejiim_outline_parse(const void *bytes, size_t size, int which,
                                              hejiim_outline **outline);

/**
 * The points as read, in order round the outline and without repeats. The outline owns the two
 * arrays. Any output may be null.
 */
HEJIIM_API hejiim_status hejiim_outline_get_points(const hejiim_outline *outline, size_t *count,
                                                   const double **x, const double **y);

/** The area of the polygon of those points, which is positive. The smooth curve's differs a little.
 */
HEJIIM_API hejiim_status hejiim_outline_get_area(const hejiim_outline *outline, double *area);

/** The curve through the points, with corners found as by hejiim_interface_create_curve(). */
HEJIIM_API hejiim_status hejiim_interface_create_outline(const hejiim_outline *outline,
                                                         hejiim_interface **shape);

/** Releases the handle and clears it. Accepts null. */
HEJIIM_API void hejiim_outline_destroy(hejiim_outline **outline);

#ifdef __cplusplus
}
#endif

#endif
