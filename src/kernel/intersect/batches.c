#include "kernel/intersect/batches.h"

/* Moves the triangles of large fans out of their faces' batches, and lists their hubs. */
static void add_fans(Arena *arena, const Surface *surface, int32_t *batch_of, IndexArray *hubs)
{
    const Faces *const faces = &surface->faces;
    const int32_t face_count = surface->mesh->face_count;
    int32_t *const vertex_of = arena_indexes(arena, 3 * (size_t)faces->triangles.count);

    for (int32_t t = 0; t < faces->triangles.count; t++)
        if (batch_of[t] != NONE && faces->faces[batch_of[t]].triangle_count <= LARGE_BATCH)
            memcpy(vertex_of + 3 * t, faces->triangles.items[t].v, sizeof(int32_t[3]));

    const Groups corners =
        sort_into_groups(arena, vertex_of, 3 * faces->triangles.count, surface->mesh->vertex_count);

    for (int32_t v = 0; v < surface->mesh->vertex_count; v++) {
        int32_t *const own = corners.members + corners.start[v];
        int32_t count = 0;

        if (corners.start[v + 1] - corners.start[v] <= LARGE_BATCH)
            continue;
        for (int32_t i = 0; i < corners.start[v + 1] - corners.start[v]; i++)
            if (batch_of[own[i] / 3] < face_count)
                own[count++] = own[i];
        if (count <= LARGE_BATCH)
            continue;
        for (int32_t i = 0; i < count; i++)
            batch_of[own[i] / 3] = face_count + hubs->count;
        hubs->items[hubs->count++] = v;
    }
}

Batches batches_build(Arena *arena, const Surface *surface, bool with_fans)
{
    const Faces *const faces = &surface->faces;
    int32_t *const batch_of = ARENA_ARRAY(arena, int32_t, faces->triangles.count);
    Batches batches = {.count = surface->mesh->face_count};

    for (int32_t t = 0; t < faces->triangles.count; t++) {
        const int32_t face = faces->triangles.items[t].face;

        batch_of[t] =
            surface_has_face(surface, face) && faces->faces[face].flaw == FACE_SOUND ? face : NONE;
    }
    if (with_fans && batches.count > LARGE_BATCH) {
        ARRAY_RESERVE(arena, batches.hubs, faces->triangles.count / LARGE_BATCH + 1);

        const Arena mark = *arena;

        add_fans(arena, surface, batch_of, &batches.hubs);
        arena_rewind(arena, mark);
    }
    batches.count += batches.hubs.count;
    batches.triangles = sort_into_groups(arena, batch_of, faces->triangles.count, batches.count);
    return batches;
}
