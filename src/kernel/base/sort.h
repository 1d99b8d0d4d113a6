/* Stable sorts that, unlike qsort, can be cancelled and take their memory from the arena. */
#ifndef CADVAL_BASE_SORT_H
#define CADVAL_BASE_SORT_H

#include "kernel/base/arena.h"

#include <string.h>

typedef struct SortItem {
    uint64_t key;
    int32_t index;
} SortItem;

/* A key that orders as the double does. */
static inline uint64_t sort_key_of(double value)
{
    uint64_t bits;

    value += 0.0; /* minus zero becomes zero */
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | UINT64_C(1) << 63;
}

/* By rising key, in linear time. */
void sort_by_key(Arena *arena, SortItem *items, int32_t count);

typedef bool (*SortBefore)(const void *context, int32_t a, int32_t b);

void sort_indexes(Arena *arena, int32_t *indexes, int32_t count, SortBefore before,
                  const void *context);

static inline void indexes_reverse(int32_t *indexes, int32_t count)
{
    for (int32_t i = 0, j = count - 1; i < j; i++, j--) {
        const int32_t index = indexes[i];

        indexes[i] = indexes[j];
        indexes[j] = index;
    }
}

/* Members listed by group: group g is members[start[g]] up to members[start[g + 1]], rising. */
typedef struct Groups {
    int32_t *start, *members;
} Groups;

static inline int32_t groups_size(const Groups *groups, int32_t group)
{
    return groups->start[group + 1] - groups->start[group];
}

/* Lists 0 to count - 1 by `group_of`, leaving out those whose group is NONE. */
Groups sort_into_groups(Arena *arena, const int32_t *group_of, int32_t count, int32_t group_count);

#endif
