#include "kernel/base/sort.h"

#define FEW_ITEMS 48

static void insertion_sort(SortItem *items, int32_t count)
{
    for (int32_t i = 1; i < count; i++) {
        const SortItem item = items[i];
        int32_t at = i;

        for (; at > 0 && items[at - 1].key > item.key; at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}

/* Distributes on the highest eight bits in which the keys differ, so it is at most eight deep. */
static void radix_sort(const Arena *arena, SortItem *items, SortItem *spare, int32_t count)
{
    if (count <= FEW_ITEMS) {
        insertion_sort(items, count);
        return;
    }

    uint64_t differing = 0;
    int32_t end[256] = {0};

    arena_poll(arena);
    for (int32_t i = 1; i < count; i++)
        differing |= items[i].key ^ items[0].key;
    if (differing == 0)
        return;

    const int shift = differing < 256 ? 0 : 56 - __builtin_clzll(differing);

    for (int32_t i = 0; i < count; i++)
        end[items[i].key >> shift & 255]++;
    for (int32_t digit = 0, total = 0; digit < 256; digit++) {
        total += end[digit];
        end[digit] = total - end[digit];
    }
    for (int32_t i = 0; i < count; i++)
        spare[end[items[i].key >> shift & 255]++] = items[i];
    memcpy(items, spare, (size_t)count * sizeof *items);
    for (int32_t digit = 0, start = 0; digit < 256; start = end[digit++])
        if (end[digit] - start > 1)
            radix_sort(arena, items + start, spare, end[digit] - start);
}

void sort_by_key(Arena *arena, SortItem *items, int32_t count)
{
    const Arena mark = *arena;

    radix_sort(arena, items, count > FEW_ITEMS ? ARENA_ARRAY(arena, SortItem, count) : items,
               count);
    arena_rewind(arena, mark);
}

static void merge_sort(const Arena *arena, int32_t *indexes, int32_t *spare, int32_t count,
                       SortBefore before, const void *context)
{
    const int32_t half = count / 2;

    if (count < 2)
        return;
    arena_poll(arena);
    merge_sort(arena, indexes, spare, half, before, context);
    merge_sort(arena, indexes + half, spare, count - half, before, context);
    memcpy(spare, indexes, (size_t)half * sizeof *indexes);
    for (int32_t left = 0, right = half, out = 0; left < half; out++) {
        const bool take_right = right < count && before(context, indexes[right], spare[left]);

        indexes[out] = take_right ? indexes[right++] : spare[left++];
    }
}

void sort_indexes(Arena *arena, int32_t *indexes, int32_t count, SortBefore before,
                  const void *context)
{
    const Arena mark = *arena;

    merge_sort(arena, indexes, ARENA_ARRAY(arena, int32_t, count / 2), count, before, context);
    arena_rewind(arena, mark);
}

Groups sort_into_groups(Arena *arena, const int32_t *group_of, int32_t count, int32_t group_count)
{
    const Groups groups = {ARENA_ZEROED(arena, int32_t, group_count + 2),
                           ARENA_ARRAY(arena, int32_t, count)};

    for (int32_t i = 0; i < count; i++)
        if (group_of[i] != NONE)
            groups.start[group_of[i] + 2]++;
    for (int32_t g = 0; g < group_count; g++)
        groups.start[g + 2] += groups.start[g + 1];
    arena_poll(arena);
    for (int32_t i = 0; i < count; i++)
        if (group_of[i] != NONE)
            groups.members[groups.start[group_of[i] + 1]++] = i;
    return groups;
}
