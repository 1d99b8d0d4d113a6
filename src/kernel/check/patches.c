/*
 * The boxes of the triangles round one vertex all meet, so a large fan would be tested pair by
 * pair. Seen along its mean normal, though, its triangles are sectors, and if those follow each
 * other round the hub without overlap, then no two triangles meet but at their shared edges.
 */
#include "kernel/check/patches.h"

#include "kernel/base/predicates.h"

typedef struct Sector {
    int32_t triangle;
    int32_t first, last; /* its other two vertices, anticlockwise */
} Sector;

typedef struct Fan {
    const Vec3 *vertices;
    Vec3 hub, eye;
    Sector *sectors; /* the first is where the turn starts */
    int32_t count;
} Fan;

static int turn(const Fan *fan, int32_t from, int32_t to)
{
    return from == to ? 0 : orient3d(fan->hub, fan->vertices[from], fan->vertices[to], fan->eye);
}

static bool is_in_second_half(const Fan *fan, int32_t vertex)
{
    const int side = turn(fan, fan->sectors[0].first, vertex);

    return side != 0 ? side < 0 : turn(fan, vertex, fan->sectors[0].last) < 0;
}

static bool comes_before(const Fan *fan, int32_t a, int32_t b)
{
    const bool a_is_late = is_in_second_half(fan, a), b_is_late = is_in_second_half(fan, b);

    return a_is_late != b_is_late ? b_is_late : turn(fan, a, b) > 0;
}

static bool sector_before(const void *context, int32_t a, int32_t b)
{
    const Fan *const fan = context;

    return comes_before(fan, fan->sectors[a].first, fan->sectors[b].first);
}

static bool sectors_are_apart(Arena *arena, const Fan *fan)
{
    int32_t *const order = ARENA_ARRAY(arena, int32_t, fan->count);

    for (int32_t i = 0; i < fan->count; i++)
        order[i] = i;
    sort_indexes(arena, order, fan->count, sector_before, fan);
    for (int32_t i = 0; i < fan->count; i++) {
        const Sector sector = fan->sectors[order[i]];

        arena_poll(arena);
        if (i + 1 == fan->count)
            return sector.last == fan->sectors[0].first ||
                   comes_before(fan, sector.first, sector.last);

        const int32_t next = fan->sectors[order[i + 1]].first;

        if (!comes_before(fan, sector.first, sector.last) ||
            (sector.last != next && !comes_before(fan, sector.last, next)))
            break;
    }
    return false;
}

/* Of the triangles that have these corners at the hub, those that face the way that most do. */
static Fan gather_fan(Arena *arena, const Surface *surface, const int32_t *corners, int32_t count)
{
    const Triangle *const triangles = surface->faces.triangles.items;
    const Vec3 hub = surface->mesh->vertices[triangles[corners[0] / 3].v[corners[0] % 3]];
    Fan fan = {surface->mesh->vertices, hub, hub, ARENA_ARRAY(arena, Sector, count), 0};
    Vec3 normal = {0, 0, 0};

    for (int32_t i = 0; i < count; i++)
        normal = vec3_add(
            normal,
            vec3_scale(vec3_unit(surface_triangle_normal(surface, corners[i] / 3)),
                       surface->sheets.is_reversed[triangles[corners[i] / 3].face] ? -1 : 1));
    fan.eye =
        vec3_add(hub, vec3_scale(vec3_unit(normal), vec3_length(box3_size(surface->mesh->box))));
    for (int32_t i = 0; i < count; i++) {
        const Triangle *const triangle = &triangles[corners[i] / 3];
        const int step = surface->sheets.is_reversed[triangle->face] ? 2 : 1;
        const Sector sector = {corners[i] / 3, triangle->v[(corners[i] + step) % 3],
                               triangle->v[(corners[i] + 2 * step) % 3]};

        if (turn(&fan, sector.first, sector.last) > 0)
            fan.sectors[fan.count++] = sector;
    }
    return fan;
}

/* Moves the triangles of large fans out of their faces' patches. Returns the number of patches. */
static int32_t add_fans(Arena *arena, const Surface *surface, int32_t *patch_of)
{
    const Faces *const faces = &surface->faces;
    const int32_t face_count = surface->mesh->face_count;
    int32_t *const vertex_of = arena_indexes(arena, 3 * (size_t)faces->triangles.count);
    int32_t patch_count = face_count;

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

        const Fan fan = gather_fan(arena, surface, own, count);

        if (fan.count <= LARGE_PATCH || !sectors_are_apart(arena, &fan))
            continue;
        for (int32_t i = 0; i < fan.count; i++)
            patch_of[fan.sectors[i].triangle] = patch_count;
        patch_count++;
    }
    return patch_count;
}

Patches patches_build(Arena *arena, const Surface *surface, bool with_fans)
{
    const Faces *const faces = &surface->faces;
    int32_t *const patch_of = ARENA_ARRAY(arena, int32_t, faces->triangles.count);
    int32_t count = surface->mesh->face_count;

    for (int32_t t = 0; t < faces->triangles.count; t++) {
        const int32_t face = faces->triangles.items[t].face;

        patch_of[t] =
            surface_has_face(surface, face) && faces->faces[face].flaw == FACE_SOUND ? face : NONE;
    }
    if (with_fans && count > LARGE_PATCH) {
        const Arena mark = *arena;

        count = add_fans(arena, surface, patch_of);
        arena_rewind(arena, mark);
    }
    return (Patches){count, sort_into_groups(arena, patch_of, faces->triangles.count, count)};
}
