/*
 * A face's key is the sum of a hash of each of its edges, so it depends neither on where a ring
 * starts nor on which way it runs. Sorting brings faces with one key together, and each is then
 * compared edge by edge with the first of them.
 */
#include "kernel/mesh/duplicates.h"

#include "kernel/base/hash.h"

static int32_t corner_count(const Mesh *mesh, int32_t face)
{
    return mesh_first_corner(mesh, face + 1) - mesh_first_corner(mesh, face);
}

/* `side_at` gives, for each edge of the original, the original's side there. */
static bool has_edges_of(const Mesh *mesh, const Edges *edges, const int32_t *side_at,
                         int32_t original, int32_t face)
{
    for (int32_t c = mesh_first_corner(mesh, face); c < mesh_first_corner(mesh, face + 1); c++) {
        const int32_t side = side_at[edges->sides[c].edge];

        if (side == NONE || edges->sides[side].face != original)
            return false;
    }
    return corner_count(mesh, face) == corner_count(mesh, original);
}

Duplicates duplicates_find(Arena *arena, const Mesh *mesh, const Edges *edges)
{
    Duplicates found = {.original = arena_indexes(arena, mesh->face_count),
                        .is_opposite = ARENA_ZEROED(arena, bool, mesh->face_count)};
    const Arena mark = *arena;
    SortItem *const order = ARENA_ARRAY(arena, SortItem, mesh->face_count);
    int32_t *const side_at = arena_indexes(arena, edges->count);
    int32_t count = 0;

    for (int32_t f = 0; f < mesh->face_count; f++) {
        order[count] = (SortItem){0, f};
        for (int32_t c = mesh_first_corner(mesh, f); c < mesh_first_corner(mesh, f + 1); c++)
            order[count].key += hash_mix((uint64_t)edges->sides[c].edge + 1);
        count += corner_count(mesh, f) > 0;
    }
    sort_by_key(arena, order, count);
    for (int32_t i = 1, first = 0; i < count; i++) {
        const int32_t original = order[first].index, face = order[i].index;
        const int32_t start = mesh_first_corner(mesh, face);

        arena_poll(arena);
        if (order[i].key != order[first].key) {
            first = i;
            continue;
        }
        for (int32_t c = mesh_first_corner(mesh, original);
             i == first + 1 && c < mesh_first_corner(mesh, original + 1); c++)
            side_at[edges->sides[c].edge] = c;
        if (!has_edges_of(mesh, edges, side_at, original, face))
            continue;
        found.count++;
        found.original[face] = original;
        found.is_opposite[face] =
            mesh->corners[side_at[edges->sides[start].edge]] != mesh->corners[start];
    }
    arena_rewind(arena, mark);
    return found;
}
