/* Writing a file so that its path holds the old content or the new, and never a part of either. */
#ifndef HJ_OUTPUT_H
#define HJ_OUTPUT_H

#include "base/status.h"

#include <limits.h>
#include <stdio.h>

/*
 * The first error is kept until the commit, and later writes do nothing. Thus the rank that writes
 * stays in step with those that send it data.
 */
typedef struct hj_output {
    const char *path;
    FILE *file; /* the partial one; null on a rank that does not write */
    const char *fault;
    int error; /* an errno, unless there is a fault to tell */
    char target[PATH_MAX], partial[PATH_MAX];
} hj_output;

/* Fails unless the path, an argument of `caller`, can name a file and leave room for a suffix. */
hejiim_status hj_check_path(const char *path, const char *caller);

/* Opens a regular file; anything else might block, or never end. */
hejiim_status hj_open_to_read(const char *path, FILE **file);

/*
 * Writes through links, and keeps the rights of a file that is replaced. The path must last until
 * the commit. Unless `writes`, this and all later calls do nothing.
 */
void hj_output_open(hj_output *out, const char *path, bool writes);

void hj_output_write(hj_output *out, const void *bytes, size_t size);
void hj_output_print(hj_output *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Goes back to the start, to write over a header. */
void hj_output_rewind(hj_output *out);

/* Puts the file in place, or removes it and says why. Always ends the output. */
hejiim_status hj_output_commit(hj_output *out);

#endif
