#define _DEFAULT_SOURCE /* for madvise; NOLINT(bugprone-reserved-identifier) */

#include "base/memory.h"

#include <limits.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64 };

struct hj_block {
    struct hj_block *next;
};

static void *out_of_memory(size_t count, size_t size)
{
    hj_set_message("out of memory for %.3g bytes; use a smaller problem or more ranks",
                   (double)count * (double)size);
    return NULL;
}

/* Fields of many megabytes are faulted in, and swept, much faster on huge pages. */
static void ask_for_huge_pages(char *memory, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)2 << 20, lead = (page - (uintptr_t)memory % page) % page;
    if (bytes >= lead + page)
        madvise(memory + lead, (bytes - lead) / page * page, MADV_HUGEPAGE);
#else
    (void)memory, (void)bytes;
#endif
}

void *hj_allocate(size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        return out_of_memory(count, size);
    ask_for_huge_pages(memory, count * size);
    return memory;
}

void *hj_arena_allocate(hj_arena *arena, size_t count, size_t size)
{
    if (count > PTRDIFF_MAX / 2 / size)
        return out_of_memory(count, size);
    struct hj_block *block = hj_allocate(sizeof *block + CACHE_LINE + count * size, 1);
    if (!block)
        return NULL;
    block->next = arena->blocks;
    arena->blocks = block;
    char *start = (char *)(block + 1);
    return start + (CACHE_LINE - (uintptr_t)start % CACHE_LINE) % CACHE_LINE;
}

void hj_arena_free(hj_arena *arena)
{
    while (arena->blocks) {
        struct hj_block *block = arena->blocks;
        arena->blocks = block->next;
        free(block);
    }
}

void *hj_grow(void *array, int *capacity, size_t needed, size_t size)
{
    if (needed > INT_MAX / 2)
        return out_of_memory(needed, size);
    const size_t old = (size_t)*capacity, room = needed + needed / 2 + 8;
    char *grown = realloc(array, room * size);
    if (!grown)
        return out_of_memory(room, size);
    memset(grown + old * size, 0, (room - old) * size);
    *capacity = (int)room;
    return grown;
}
