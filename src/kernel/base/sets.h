/* Disjoint sets of indexes. A set is named by its lowest member, so names follow input order. */
#ifndef CADVAL_BASE_SETS_H
#define CADVAL_BASE_SETS_H

#include "kernel/base/arena.h"

static inline int32_t *sets_create(Arena *arena, int32_t count)
{
    int32_t *const parent = ARENA_ARRAY(arena, int32_t, count);

    for (int32_t i = 0; i < count; i++)
        parent[i] = i;
    return parent;
}

static inline int32_t sets_find(int32_t *parent, int32_t member)
{
    while (parent[member] != member) {
        parent[member] = parent[parent[member]];
        member = parent[member];
    }
    return member;
}

/* False when the two were in one set already. */
static inline bool sets_join(int32_t *parent, int32_t a, int32_t b)
{
    a = sets_find(parent, a);
    b = sets_find(parent, b);
    parent[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

/* Overwrites `parent` with each member's set, numbered from 0, and returns how many there are. */
static inline int32_t sets_number(int32_t *parent, int32_t count)
{
    int32_t sets = 0;

    for (int32_t i = 0; i < count; i++)
        parent[i] = parent[i] == i ? sets++ : parent[parent[i]];
    return sets;
}

#endif
