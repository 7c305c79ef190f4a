#include "io/archive.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

/* As in PNG, the first and last bytes show up a transfer that took the file for text. */
static const unsigned char magic[8] = {0x89, 'H', 'E', 'J', 'I', 'I', 'M', '\n'};

/* Where the header's parts start. They are the same in every version. */
enum { AT_VERSION = 8, AT_LENGTH = 12, AT_CHECKSUM = 20, AT_OWN_CHECKSUM = 24, HEADER_SIZE = 28 };

enum { WORD = 8, LABEL_SIZE = HJ_KEY_SIZE + WORD, MOST_ENTRIES = 1 << 20 };

enum { CHUNK = 2048, CHUNK_TAG = 1 };

static void encode(uint64_t number, int size, unsigned char *bytes)
{
    for (int k = 0; k < size; k++)
        bytes[k] = (unsigned char)(number >> 8 * k);
}

static uint64_t decode(const unsigned char *bytes, int size)
{
    uint64_t number = 0;
    for (int k = 0; k < size; k++)
        number |= (uint64_t)bytes[k] << 8 * k;
    return number;
}

/* The size of the chunk that follows the first `done` of `count` values. */
static int chunk_after(size_t done, size_t count)
{
    return count - done < CHUNK ? (int)(count - done) : CHUNK;
}

static size_t nodes_of(const hejiim_grid *grid, int rank)
{
    return (size_t)(grid->starts[rank + 1] - grid->starts[rank]) * grid->y.n;
}

hj_key hj_key_of(const char *format, ...)
{
    hj_key key = {{0}};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(key.text, sizeof key.text, format, arguments);
    va_end(arguments);
    return key;
}

/* ---- Writing ---- */

void hj_archive_begin(hj_archive_writer *writer, const hejiim_grid *grid, const char *path)
{
    const unsigned char room[HEADER_SIZE] = {0};
    *writer = (hj_archive_writer){.grid = grid, .length = HEADER_SIZE};
    hj_output_open(&writer->out, path, grid->rank == 0);
    hj_output_write(&writer->out, room, sizeof room);
}

static void write_bytes(hj_archive_writer *writer, const unsigned char *bytes, size_t size)
{
    hj_output_write(&writer->out, bytes, size);
    writer->checksum = crc32(writer->checksum, bytes, size);
    writer->length += size;
}

void hj_archive_put_label(hj_archive_writer *writer, hj_key key, size_t count)
{
    unsigned char label[LABEL_SIZE];
    memcpy(label, key.text, HJ_KEY_SIZE);
    encode(count, WORD, label + HJ_KEY_SIZE);
    write_bytes(writer, label, sizeof label);
}

void hj_archive_put_values(hj_archive_writer *writer, size_t count, const double *values)
{
    unsigned char bytes[CHUNK * WORD];
    for (size_t done = 0; done < count; done += CHUNK) {
        const int size = chunk_after(done, count);
        for (int k = 0; k < size; k++) {
            uint64_t bits;
            memcpy(&bits, &values[done + k], WORD);
            encode(bits, WORD, bytes + k * WORD);
        }
        write_bytes(writer, bytes, size * WORD);
    }
}

void hj_archive_put(hj_archive_writer *writer, hj_key key, size_t count, const double *values)
{
    hj_archive_put_label(writer, key, count);
    hj_archive_put_values(writer, count, values);
}

/* Sends are synchronous, so that a field cannot pile up in the receiver's queue. */
static void send_values(const hejiim_grid *grid, int to, size_t count, const double *values)
{
    for (size_t done = 0; done < count; done += CHUNK)
        MPI_Ssend(values + done, chunk_after(done, count), MPI_DOUBLE, to, CHUNK_TAG, grid->comm);
}

static void receive_values(const hejiim_grid *grid, int from, size_t count, double *values)
{
    for (size_t done = 0; done < count; done += CHUNK)
        MPI_Recv(values + done, chunk_after(done, count), MPI_DOUBLE, from, CHUNK_TAG, grid->comm,
                 MPI_STATUS_IGNORE);
}

void hj_archive_put_field(hj_archive_writer *writer, hj_key key, const double *field)
{
    const hejiim_grid *grid = writer->grid;
    if (grid->rank > 0) {
        send_values(grid, 0, nodes_of(grid, grid->rank), field);
        return;
    }
    hj_archive_put_label(writer, key, (size_t)grid->x.n * grid->y.n);
    hj_archive_put_values(writer, nodes_of(grid, 0), field);
    for (int rank = 1; rank < grid->ranks; rank++)
        for (size_t done = 0; done < nodes_of(grid, rank); done += CHUNK) {
            double chunk[CHUNK];
            const int size = chunk_after(done, nodes_of(grid, rank));
            receive_values(grid, rank, size, chunk);
            hj_archive_put_values(writer, size, chunk);
        }
}

hejiim_status hj_archive_commit(hj_archive_writer *writer)
{
    unsigned char header[HEADER_SIZE];
    memcpy(header, magic, sizeof magic);
    encode(HJ_ARCHIVE_VERSION, 4, header + AT_VERSION);
    encode(writer->length, WORD, header + AT_LENGTH);
    encode(writer->checksum, 4, header + AT_CHECKSUM);
    encode(crc32(0, header, AT_OWN_CHECKSUM), 4, header + AT_OWN_CHECKSUM);
    hj_output_rewind(&writer->out);
    hj_output_write(&writer->out, header, sizeof header);
    return hj_agree(writer->grid->comm, hj_output_commit(&writer->out));
}

/* ---- Reading ---- */

static hejiim_status cannot_read(const hj_archive *archive, const char *why)
{
    return HJ_FAIL(HEJIIM_ERROR_FILE, "cannot read '%.300s': %s", archive->path, why);
}

static hejiim_status damaged(const hj_archive *archive, const char *how)
{
    return HJ_REFUSE(archive, "is corrupted: %s", how);
}

static hejiim_status read_bytes(const hj_archive *archive, uint64_t offset, size_t size,
                                unsigned char *bytes)
{
    if (fseeko(archive->file, (off_t)offset, SEEK_SET) != 0 ||
        fread(bytes, 1, size, archive->file) != size)
        return cannot_read(archive, feof(archive->file) ? "it has shrunk" : strerror(errno));
    return HEJIIM_OK;
}

static hejiim_status open_file(hj_archive *archive, uint64_t *size)
{
    struct stat file;
    HJ_TRY(hj_open_to_read(archive->path, &archive->file));
    if (fstat(fileno(archive->file), &file) != 0)
        return cannot_read(archive, strerror(errno));
    *size = file.st_size;
    return HEJIIM_OK;
}

static hejiim_status check_header(hj_archive *archive, uint64_t size, uint32_t *checksum)
{
    unsigned char header[HEADER_SIZE];
    HJ_TRY(read_bytes(archive, 0, PetscMin(size, sizeof header), header));
    if (memcmp(header, magic, PetscMin(size, sizeof magic)) != 0)
        return HJ_REFUSE(archive, "is not a %s checkpoint", "libhejiim");
    if (size < HEADER_SIZE)
        return HJ_REFUSE(archive, "is truncated: it has only %" PRIu64 " bytes", size);
    const uint64_t version = decode(header + AT_VERSION, 4);
    const uint64_t length = decode(header + AT_LENGTH, WORD);
    if (decode(header + AT_OWN_CHECKSUM, 4) != crc32(0, header, AT_OWN_CHECKSUM) || version == 0)
        return damaged(archive, "its header fails its checksum");
    if (version > HJ_ARCHIVE_VERSION)
        return HJ_REFUSE(archive,
                         "is of format version %" PRIu64
                         ", newer than the %d that libhejiim %s reads; use a later release",
                         version, HJ_ARCHIVE_VERSION, hejiim_version());
    if (size < length)
        return HJ_REFUSE(archive, "is truncated: it has %" PRIu64 " of its %" PRIu64 " bytes", size,
                         length);
    archive->version = (int)version;
    *checksum = decode(header + AT_CHECKSUM, 4);
    return size > length ? damaged(archive, "there are bytes after its end") : HEJIIM_OK;
}

static hejiim_status check_contents(const hj_archive *archive, uint64_t size, uint32_t checksum)
{
    unsigned char bytes[CHUNK * WORD];
    uint32_t found = 0;
    for (uint64_t at = HEADER_SIZE; at < size; at += sizeof bytes) {
        const size_t part = PetscMin(size - at, sizeof bytes);
        HJ_TRY(read_bytes(archive, at, part, bytes));
        found = crc32(found, bytes, part);
    }
    return found == checksum ? HEJIIM_OK : damaged(archive, "its contents fail their checksum");
}

static bool is_key(const unsigned char *text)
{
    int length = 0;
    while (length < HJ_KEY_SIZE && text[length] > ' ' && text[length] <= '~')
        length++;
    return length > 0 && length < HJ_KEY_SIZE && text[length] == '\0';
}

static int by_key(const void *a, const void *b)
{
    return strcmp(((const hj_key *)a)->text, ((const hj_key *)b)->text);
}

static hejiim_status list_entries(hj_archive *archive, uint64_t size)
{
    HJ_RESERVE(archive->entries, 1);
    for (uint64_t at = HEADER_SIZE; at < size;) {
        unsigned char label[LABEL_SIZE];
        if (size - at < LABEL_SIZE || archive->entries.count == MOST_ENTRIES)
            return damaged(archive, "its arrays do not end where it does");
        HJ_TRY(read_bytes(archive, at, sizeof label, label));
        hj_entry entry = {.count = decode(label + HJ_KEY_SIZE, WORD), .offset = at + LABEL_SIZE};
        if (!is_key(label) || entry.count > (size - entry.offset) / WORD)
            return damaged(archive, "an array has a bad name or length");
        memcpy(entry.key.text, label, HJ_KEY_SIZE);
        HJ_APPEND(archive->entries, entry);
        at = entry.offset + entry.count * WORD;
    }
    hj_entry *entries = archive->entries.at;
    qsort(entries, archive->entries.count, sizeof *entries, by_key);
    for (int k = 1; k < archive->entries.count; k++)
        if (by_key(&entries[k - 1], &entries[k]) == 0)
            return HJ_REFUSE(archive, "is corrupted: it has %s twice", entries[k].key.text);
    return HEJIIM_OK;
}

static hejiim_status survey(hj_archive *archive)
{
    uint64_t size = 0;
    uint32_t checksum = 0;
    HJ_TRY(open_file(archive, &size));
    HJ_TRY(check_header(archive, size, &checksum));
    HJ_TRY(check_contents(archive, size, checksum));
    return list_entries(archive, size);
}

static hejiim_status make_room(hj_archive *archive, int count)
{
    HJ_RESERVE(archive->entries, count);
    archive->entries.count = count;
    return HEJIIM_OK;
}

hejiim_status hj_archive_open(hj_archive *archive, const hejiim_grid *grid, const char *path)
{
    *archive = (hj_archive){.grid = grid, .path = path};
    HJ_TRY(hj_agree(grid->comm, grid->rank == 0 ? survey(archive) : HEJIIM_OK));
    int count = archive->entries.count;
    HJ_MPI(MPI_Bcast(&count, 1, MPI_INT, 0, grid->comm));
    HJ_MPI(MPI_Bcast(&archive->version, 1, MPI_INT, 0, grid->comm));
    HJ_TRY(hj_agree(grid->comm, make_room(archive, count)));
    HJ_MPI(MPI_Bcast(archive->entries.at, count * sizeof(hj_entry), MPI_BYTE, 0, grid->comm));
    return HEJIIM_OK;
}

void hj_archive_close(hj_archive *archive)
{
    if (archive->file)
        fclose(archive->file);
    free(archive->entries.at);
}

const hj_entry *hj_archive_find(const hj_archive *archive, hj_key key)
{
    return bsearch(&key, archive->entries.at, archive->entries.count, sizeof(hj_entry), by_key);
}

static hejiim_status locate(const hj_archive *archive, hj_key key, size_t count, uint64_t *offset)
{
    const hj_entry *entry = hj_archive_find(archive, key);
    if (!entry)
        return HJ_REFUSE(archive, "is corrupted: it lacks %s", key.text);
    if (entry->count != count)
        return HJ_REFUSE(archive, "is corrupted: %s has %" PRIu64 " values instead of %zu",
                         key.text, entry->count, count);
    *offset = entry->offset;
    return HEJIIM_OK;
}

/* Reads on from *offset, unless there has been a failure: that must not break off an exchange. */
static void read_values(const hj_archive *archive, uint64_t *offset, size_t count, double *values,
                        hejiim_status *status)
{
    unsigned char *bytes = (unsigned char *)values;
    if (*status == HEJIIM_OK)
        *status = read_bytes(archive, *offset, count * WORD, bytes);
    for (size_t k = 0; k < count && *status == HEJIIM_OK; k++) {
        const uint64_t bits = decode(bytes + k * WORD, WORD);
        memcpy(&values[k], &bits, WORD);
    }
    *offset += count * WORD;
}

hejiim_status hj_archive_get(const hj_archive *archive, hj_key key, size_t count, double *values)
{
    const hejiim_grid *grid = archive->grid;
    hejiim_status status = HEJIIM_OK;
    uint64_t offset = 0;
    HJ_TRY(locate(archive, key, count, &offset));
    if (grid->rank == 0)
        read_values(archive, &offset, count, values, &status);
    for (size_t done = 0; done < count; done += CHUNK)
        HJ_MPI(MPI_Bcast(values + done, chunk_after(done, count), MPI_DOUBLE, 0, grid->comm));
    return hj_agree(grid->comm, status);
}

hejiim_status hj_archive_get_rows(const hj_archive *archive, hj_key key, size_t columns,
                                  size_t *rows, double **values)
{
    const hj_entry *entry = hj_archive_find(archive, key);
    *rows = entry ? entry->count / columns : 0;
    *values = hj_allocate(*rows * columns, sizeof **values);
    HJ_TRY(hj_agree(archive->grid->comm, *values ? HEJIIM_OK : HEJIIM_ERROR_MEMORY));
    return *values ? hj_archive_get(archive, key, *rows * columns, *values) : HEJIIM_ERROR_MEMORY;
}

hejiim_status hj_archive_get_field(const hj_archive *archive, hj_key key, double *field)
{
    const hejiim_grid *grid = archive->grid;
    hejiim_status status = HEJIIM_OK;
    uint64_t offset = 0;
    HJ_TRY(locate(archive, key, (size_t)grid->x.n * grid->y.n, &offset));
    if (grid->rank > 0) {
        receive_values(grid, 0, nodes_of(grid, grid->rank), field);
        return hj_agree(grid->comm, status);
    }
    read_values(archive, &offset, nodes_of(grid, 0), field, &status);
    for (int rank = 1; rank < grid->ranks; rank++)
        for (size_t done = 0; done < nodes_of(grid, rank); done += CHUNK) {
            double chunk[CHUNK] = {0};
            const int size = chunk_after(done, nodes_of(grid, rank));
            read_values(archive, &offset, size, chunk, &status);
            send_values(grid, rank, size, chunk);
        }
    return hj_agree(grid->comm, status);
}
