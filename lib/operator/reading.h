/* Reading a solution: the work behind the getters of elliptic.h and parabolic.h, checks included.
 */
#ifndef HJ_READING_H
#define HJ_READING_H

#include "operator/equations.h"

/* Fails unless an array, which may not be null, has room for just the whole grid. */
hejiim_status hj_check_whole_array(const hejiim_grid *grid, size_t count, const void *values);

hejiim_status hj_read_whole(const hj_equations *equations, const double *u, size_t count,
                            double *values);
hejiim_status hj_read_local(const hj_equations *equations, const double *u, size_t count,
                            double *values);
hejiim_status hj_read_regions(const hj_equations *equations, size_t count, int *regions);

/* outputs holds the arrays for the value and its two derivatives; any may be null. */
hejiim_status hj_read_points(const hj_equations *equations, const double *u, int region,
                             size_t count, const double *x, const double *y,
                             double *const outputs[3]);

#endif
