/*
 * The container of a checkpoint: named arrays of doubles, under a checksum (docs/files.md). Rank 0
 * alone touches the file, a few thousand values at a time. Every call is collective.
 */
#ifndef HJ_ARCHIVE_H
#define HJ_ARCHIVE_H

#include "grid/field.h"
#include "io/output.h"

#include <stdint.h>

enum { HJ_ARCHIVE_VERSION = 2, HJ_KEY_SIZE = 64 };

/* An array's name, padded with zeros as in the file. */
typedef struct hj_key {
    char text[HJ_KEY_SIZE];
} hj_key;

hj_key hj_key_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* ---- Writing ---- */

typedef struct hj_archive_writer {
    const hejiim_grid *grid;
    hj_output out;
    uint64_t length;
    uint32_t checksum;
} hj_archive_writer;

void hj_archive_begin(hj_archive_writer *writer, const hejiim_grid *grid, const char *path);

/* Adds rank 0's values. */
void hj_archive_put(hj_archive_writer *writer, hj_key key, size_t count, const double *values);

/* As that, in pieces: the array's name and count, and then exactly so many values. */
void hj_archive_put_label(hj_archive_writer *writer, hj_key key, size_t count);
void hj_archive_put_values(hj_archive_writer *writer, size_t count, const double *values);

/* Adds the owned nodes of every rank, as one array. */
void hj_archive_put_field(hj_archive_writer *writer, hj_key key, const double *field);

/* Reports the first error since the beginning, or puts the file in place. */
hejiim_status hj_archive_commit(hj_archive_writer *writer);

/* ---- Reading ---- */

typedef struct hj_entry {
    hj_key key;
    uint64_t count, offset;
} hj_entry;

typedef struct hj_archive {
    const hejiim_grid *grid;
    const char *path;
    FILE *file;
    int version;
    HJ_LIST(hj_entry) entries; /* sorted by key, and the same on every rank */
} hj_archive;

/* Checks the whole file and lists its arrays. Close the archive even if this fails. */
hejiim_status hj_archive_open(hj_archive *archive, const hejiim_grid *grid, const char *path);
void hj_archive_close(hj_archive *archive);

/* Null if there is no such array. Not collective. */
const hj_entry *hj_archive_find(const hj_archive *archive, hj_key key);

/* Gives every rank the values of an array, which must be there and have this count. */
hejiim_status hj_archive_get(const hj_archive *archive, hj_key key, size_t count, double *values);

/* As that, for a table of any number of rows. Free *values, even if this fails. */
hejiim_status hj_archive_get_rows(const hj_archive *archive, hj_key key, size_t columns,
                                  size_t *rows, double **values);

/* Gives each rank its nodes of a field. */
hejiim_status hj_archive_get_field(const hj_archive *archive, hj_key key, double *field);

/* Fails with HEJIIM_ERROR_FORMAT and a message that goes on from the file's name. */
#define HJ_REFUSE(archive, format, ...)                                                            \
    HJ_FAIL(HEJIIM_ERROR_FORMAT, "'%.200s' " format, (archive)->path, __VA_ARGS__)

#endif
