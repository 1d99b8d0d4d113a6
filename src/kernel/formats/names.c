#include "kernel/formats/names.h"

#include "kernel/base/hash.h"

/* The slot that holds the name, or the empty one where it belongs. */
static int32_t *find_slot(const Names *names, Span name)
{
    uint64_t hash = name.size;

    for (size_t i = 0; i < name.size; i++)
        hash = (hash ^ (uint8_t)name.start[i]) * UINT64_C(0x100000001B3);
    for (hash = hash_mix(hash);; hash++) {
        int32_t *const slot = &names->slots[hash & names->mask];

        arena_poll(names->arena);
        if (*slot == NONE || span_equal(names->list.items[*slot], name))
            return slot;
    }
}

int32_t names_add(Names *names, Span name)
{
    if (hash_table_mask(names->list.count + 1) > names->mask) {
        names->mask = hash_table_mask(2 * names->list.count + 1);
        names->slots = arena_indexes(names->arena, (size_t)names->mask + 1);
        for (int32_t i = 0; i < names->list.count; i++)
            *find_slot(names, names->list.items[i]) = i;
    }

    int32_t *const slot = find_slot(names, name);

    if (*slot == NONE) {
        *slot = names->list.count;
        ARRAY_PUSH(names->arena, names->list, name);
    }
    return *slot;
}

int32_t names_find(const Names *names, Span name)
{
    return names->slots ? *find_slot(names, name) : NONE;
}
