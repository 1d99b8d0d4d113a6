#include "kernel/intersect/patches.h"

/* Moves the triangles of large fans out of their faces' patches, and lists their hubs. */
static void add_fans(Arena *arena, const Surface *surface, int32_t *patch_of, IndexArray *hubs)
{
    const Faces *const faces = &surface->faces;
    const int32_t face_count = surface->mesh->face_count;
    int32_t *const vertex_of = arena_indexes(arena, 3 * (size_t)faces->triangles.count);

    for (int32_t t = 0; t < faces->triangles.count; t++)
        if (patch_of[t] != NONE && faces->faces[patch_of[t]].triangle_count <= LARGE_PATCH)
            memcpy(vertex_of + 3 * t, faces->triangles.items[t].v, sizeof(int32_t[3]));

    const Groups corners =
        sort_into_groups(arena, vertex_of, 3 * faces->triangles.count, surface->mesh->vertex_count);

    for (int32_t v = 0; v < surface->mesh->vertex_count; v++) {
        int32_t *const own = corners.members + corners.start[v];
        int32_t count = 0;

        if (corners.start[v + 1] - corners.start[v] <= LARGE_PATCH)
            continue;
        for (int32_t i = 0; i < corners.start[v + 1] - corners.start[v]; i++)
            if (patch_of[own[i] / 3] < face_count)
                own[count++] = own[i];
        if (count <= LARGE_PATCH)
            continue;
        for (int32_t i = 0; i < count; i++)
            patch_of[own[i] / 3] = face_count + hubs->count;
        hubs->items[hubs->count++] = v;
    }
}

Patches patches_build(Arena *arena, const Surface *surface, bool with_fans)
{
    const Faces *const faces = &surface->faces;
    int32_t *const patch_of = ARENA_ARRAY(arena, int32_t, faces->triangles.count);
    Patches patches = {.count = surface->mesh->face_count};

    for (int32_t t = 0; t < faces->triangles.count; t++) {
        const int32_t face = faces->triangles.items[t].face;

        patch_of[t] =
            surface_has_face(surface, face) && faces->faces[face].flaw == FACE_SOUND ? face : NONE;
    }
    if (with_fans && patches.count > LARGE_PATCH) {
        ARRAY_RESERVE(arena, patches.hubs, faces->triangles.count / LARGE_PATCH + 1);

        const Arena mark = *arena;

        add_fans(arena, surface, patch_of, &patches.hubs);
        arena_rewind(arena, mark);
    }
    patches.count += patches.hubs.count;
    patches.triangles = sort_into_groups(arena, patch_of, faces->triangles.count, patches.count);
    return patches;
}
