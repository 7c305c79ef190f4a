/*
 * What every example shares: its command line, its results, its failures and its files.
 *
 *     int n = 80;
 *     const option options[] = {option_integer("n", &n, 8, 4000, "cells a side"), option_end()};
 *     example_start(argc, argv, "heat_circle", "What it solves.", options);
 *     TRY(hejiim_grid_create_uniform(box, n, n, &grid));
 *     ...
 *     example_result("max_error", error);
 *     example_write_field(grid, "solution", u);
 *
 * Under MPI every rank makes every call, and rank 0 does the printing and writing.
 */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include "options.h"

#include <hejiim/hejiim.h>

#ifdef __cplusplus
extern "C" {
#endif

#define EXAMPLE_PRINTF(position) __attribute__((format(printf, position, (position) + 1)))

/*
 * Reads the command line against options (may be null), any tables given to options_add(), --out
 * and --help. Exits after --help, or with status 2 on a mistake. Starts MPI, and finalises it at
 * exit, unless the caller has started it.
 */
void example_start(int argc, char **argv, const char *name, const char *purpose,
                   const option *options);

/* True on the rank that prints. */
bool example_is_root(void);

/* Prints "name value" on stdout. Nothing else belongs there. */
void example_result(const char *name, double value);

/* Prints a line on stderr, after the example's name. */
void example_note(const char *format, ...) EXAMPLE_PRINTF(1);

/* Exits once every rank has got here. */
void example_exit(int status) __attribute__((noreturn));

/* As example_note(), and exits with status 1. */
void example_fail(const char *format, ...) EXAMPLE_PRINTF(1) __attribute__((noreturn));

/* Fails with the library's message unless the call succeeds. */
#define TRY(call) ((call) == HEJIIM_OK ? (void)0 : example_fail("%s", hejiim_error_message()))

/* Zeroed memory, to be freed; exits if there is none. */
void *example_allocate(size_t count, size_t size);

/* Seconds on a clock that never goes back. */
double example_clock(void);

/*
 * The path of a file in the --out directory, valid until the next call. The first call makes the
 * directory. The name goes into its manifest.txt, by which scripts/plot.py tells this run's files
 * from an earlier run's.
 */
const char *example_path(const char *name);

/* Opens example_path(name) as fopen() does. Ranks other than 0 get a stream that goes nowhere. */
FILE *example_open(const char *name, const char *mode);

/* Closes such a stream, and fails if anything written to it was lost. */
void example_close(FILE *file, const char *name);

/*
 * Writes a whole field (nx * ny values, needed on rank 0 only) as NumPy's NAME.npy, with the grid
 * as x.npy and y.npy. scripts/plot.py draws "solution" and "error", with the zero contour of
 * "level_set" over them if it is there. NaN leaves a node blank.
 */
void example_write_field(const hejiim_grid *grid, const char *name, const double *values);

#ifdef __cplusplus
}
#endif

#endif
