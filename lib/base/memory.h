/* Allocation that fails with a status. */
#ifndef HJ_MEMORY_H
#define HJ_MEMORY_H

#include "base/status.h"

/* Owns blocks that are freed together. Starts zeroed. */
typedef struct hj_arena {
    struct hj_block *blocks;
} hj_arena;

/* Zeroed and aligned to a cache line; null, with the message set, on failure. */
void *hj_arena_allocate(hj_arena *arena, size_t count, size_t size);
void hj_arena_free(hj_arena *arena);

#define HJ_ALLOCATE(arena, pointer, count)                                                         \
    do {                                                                                           \
        (pointer) = hj_arena_allocate(arena, count, sizeof(__typeof__(*(pointer))));               \
        if (!(pointer))                                                                            \
            return HEJIIM_ERROR_MEMORY;                                                            \
    } while (0)

/* One zeroed object, to be released with free(). */
#define HJ_NEW(pointer)                                                                            \
    do {                                                                                           \
        (pointer) = hj_allocate(1, sizeof *(pointer));                                             \
        if (!(pointer))                                                                            \
            return HEJIIM_ERROR_MEMORY;                                                            \
    } while (0)

void *hj_allocate(size_t count, size_t size);

/* An array that grows and never shrinks. Starts zeroed; release with free(list.at). */
#define HJ_LIST(type)                                                                              \
    struct {                                                                                       \
        __typeof__(type) *at;                                                                      \
        int count, capacity;                                                                       \
    }

/* Returns the grown array, or null with the old one intact. */
void *hj_grow(void *array, int *capacity, size_t needed, size_t size);

/* Makes room for `needed` items in all; new ones are zeroed. */
#define HJ_RESERVE(list, needed)                                                                   \
    do {                                                                                           \
        if (!(list).at || (size_t)(needed) > (size_t)(list).capacity) {                            \
            void *hj_grown =                                                                       \
                hj_grow((list).at, &(list).capacity, needed, sizeof(__typeof__(*(list).at)));      \
            if (!hj_grown)                                                                         \
                return HEJIIM_ERROR_MEMORY;                                                        \
            (list).at = hj_grown;                                                                  \
        }                                                                                          \
    } while (0)

#define HJ_APPEND(list, ...)                                                                       \
    do {                                                                                           \
        HJ_RESERVE(list, (list).count + 1);                                                        \
        (list).at[(list).count++] = __VA_ARGS__;                                                   \
    } while (0)

#endif
