/*
 * Any file must give a flow that can be stepped, or a message. Bytes alone would never get past the
 * checksums, so those are mended. An input that starts as a checkpoint does is taken as one; any
 * other is taken as edits to a good file. scripts/fuzz.sh runs this, and it writes in the working
 * directory.
 */
#include "fuzz.h"

#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { MAGIC = 8, HEADER = 28, LABEL = 72, ROOM = 1 << 17, MOST_ARRAYS = 256 };

typedef struct {
    uint8_t array, kind, place[2], bytes[8];
} edit;

static char path[64];

static struct {
    uint8_t bytes[ROOM];
    size_t size, starts[MOST_ARRAYS + 1];
    int arrays;
} good;

static void succeed(hejiim_status status)
{
    require(status == HEJIIM_OK, "the flow can be set up and saved");
}

/* Restores a body on springs with tracers, or else saves one. Then takes a step, which may fail. */
static hejiim_status run(int restores)
{
    hejiim_status status = HEJIIM_OK;
    hejiim_grid *grid;
    hejiim_interface *circle;
    hejiim_flow *flow;
    hejiim_tracers *tracers;
    hejiim_checkpoint *checkpoint;
    succeed(hejiim_grid_create_uniform((double[]){-11, 11, -11, 11}, 22, 22, &grid));
    succeed(hejiim_interface_create_circle(0.1, 0.2, 3, &circle));
    succeed(hejiim_flow_create(grid, 1, &flow));
    succeed(hejiim_flow_set_side(flow, HEJIIM_LEFT, HEJIIM_INLET));
    succeed(hejiim_flow_set_side_velocity(flow, HEJIIM_LEFT, 1, 0));
    succeed(hejiim_flow_set_side(flow, HEJIIM_RIGHT, HEJIIM_OUTLET));
    succeed(hejiim_flow_add_body(flow, circle, NULL));
    succeed(hejiim_flow_set_body_spring(flow, 0, HEJIIM_ALONG_Y, 50, 0, 1));
    succeed(hejiim_tracers_create(flow, &tracers));
    succeed(hejiim_tracers_add_source(tracers, -5, 1, 0, NULL));
    succeed(hejiim_checkpoint_create(flow, &checkpoint));
    if (!restores) {
        succeed(hejiim_flow_advance(flow, 1));
        succeed(hejiim_checkpoint_set_array(checkpoint, "mine", 1, &(double){1}));
        succeed(hejiim_checkpoint_save(checkpoint, path));
    } else {
        status = hejiim_checkpoint_restore(checkpoint, path);
        if (status == HEJIIM_OK)
            hejiim_flow_step(flow);
    }
    if (status != HEJIIM_OK) {
        require(!strchr(hejiim_error_message(), '\n'), "a refusal is one line");
        require(hejiim_flow_set_tolerance(flow, 0.1) == HEJIIM_OK, "a refusal starts nothing");
    }
    hejiim_checkpoint_destroy(&checkpoint);
    hejiim_tracers_destroy(&tracers);
    hejiim_flow_destroy(&flow);
    hejiim_interface_destroy(&circle);
    hejiim_grid_destroy(&grid);
    return status;
}

static void make_good_file(void)
{
    snprintf(path, sizeof path, "fuzz-%ld.hjc", (long)getpid());
    run(0);
    FILE *file = fopen(path, "rb");
    require(file != NULL, "the file is there");
    good.size = fread(good.bytes, 1, ROOM, file);
    fclose(file);
    size_t at = good.starts[0] = HEADER;
    for (; at < good.size && good.arrays < MOST_ARRAYS; good.starts[++good.arrays] = at)
        at += LABEL + 8 * (good.bytes[at + LABEL - 8] + 256 * good.bytes[at + LABEL - 7]);
    require(at == good.size && at < ROOM, "the file is laid out as this harness expects");
}

static hejiim_status try_file(const uint8_t *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    require(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0, "it is written");
    const hejiim_status status = run(1);
    remove(path);
    return status;
}

/* Cuts the file, lowers its version, or changes one byte of an array or its label, or one value. */
static void apply(const edit *e, uint8_t *bytes, size_t *size)
{
    const size_t start = good.starts[e->array % good.arrays];
    const size_t length = good.starts[e->array % good.arrays + 1] - start;
    const size_t place = e->place[0] + 256 * e->place[1];
    if (e->kind == 0) {
        *size = start + place % length;
    } else if (e->kind == 1) {
        bytes[MAGIC] = 1 + e->bytes[0] % good.bytes[MAGIC];
    } else if (e->kind < 32 || length == LABEL) {
        bytes[start + place % length] = e->bytes[0];
    } else {
        uint8_t *value = bytes + start + LABEL + 8 * place % (length - LABEL);
        if (e->kind < 128)
            memcpy(value, e->bytes, 8);
        else
            value[6 + e->kind % 2] += (e->kind & 2) ? e->bytes[0] : e->bytes[0] % 4;
    }
}

static void seal(uint8_t *at, int length, uint64_t number)
{
    while (length--)
        at[length] = (uint8_t)(number >> 8 * length);
}

static hejiim_status try_sealed(uint8_t *bytes, size_t size)
{
    seal(bytes + 12, 8, size);
    seal(bytes + 20, 4, crc32(0, bytes + HEADER, size - HEADER));
    seal(bytes + 24, 4, crc32(0, bytes, 24));
    return try_file(bytes, size);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static uint8_t edited[ROOM];
    if (!good.size) {
        make_good_file();
        require(try_sealed(good.bytes, good.size) == HEJIIM_OK, "mended checksums are accepted");
    }
    if (size >= MAGIC && size <= ROOM && memcmp(bytes, good.bytes, MAGIC) == 0) {
        try_file(bytes, size);
        if (size >= HEADER)
            try_sealed(memcpy(edited, bytes, size), size);
        return 0;
    }
    size_t length = good.size;
    memcpy(edited, good.bytes, length);
    for (size_t k = 0; k < size / sizeof(edit); k++)
        apply((const edit *)bytes + k, edited, &length);
    try_sealed(edited, length);
    return 0;
}
