#include "kernel/mesh/solid.h"

#include "kernel/mesh/surface.h"

#include <string.h>

/* Whether each edge is run as often one way as the other, once the marked faces are turned. */
static bool is_balanced(const Arena *arena, const Surface *surface, const bool *is_turned)
{
    const Edges *const edges = &surface->edges;

    for (int32_t e = 0; e < edges->count; e++) {
        int32_t sum = 0;

        arena_poll(arena);
        for (int32_t use = edges->edges[e].first_use; use != NONE; use = edges->sides[use].next_use)
            sum += side_is_forward(surface->mesh, edges, use) != is_turned[edges->sides[use].face]
                       ? 1
                       : -1;
        if (sum != 0)
            return false;
    }
    return true;
}

/*
 * Decides which faces to turn. Rays mislead where sheets cross or lie on each other, and then the
 * faces are believed as they were given, if they agree. Returns false if they do not.
 */
static bool choose_turns(Arena *arena, const Surface *surface, bool *is_turned)
{
    const int32_t count = surface->mesh->face_count;

    memcpy(is_turned, surface_facing(arena, surface).is_inward, count);
    if (surface->edges.nonmanifold_count == 0 || is_balanced(arena, surface, is_turned))
        return true;
    memset(is_turned, false, count);
    if (!is_balanced(arena, surface, is_turned))
        return false;
    memset(is_turned, surface_volume(surface, is_turned) < 0, count);
    return true;
}

Solid solid_build(Arena *arena, Mesh *mesh, double tolerance)
{
    return solid_of_faces(arena, mesh, faces_build_from_corners(arena, mesh, tolerance));
}

Solid solid_of_faces(Arena *arena, const Mesh *mesh, Faces faces)
{
    Solid solid = {SOLID_OPEN, faces, ARENA_ZEROED(arena, bool, mesh->face_count), 0};
    const Arena mark = *arena;
    Surface surface = {.mesh = mesh, .faces = solid.faces};
    bool any_turned = false, any_kept = false;

    surface_leave_out(arena, &surface, NULL);
    if (edges_are_closed(&surface.edges) && surface.sheets.twists.count == 0 &&
        choose_turns(arena, &surface, solid.is_turned)) {
        solid.volume = fabs(surface_volume(&surface, solid.is_turned));
        for (int32_t t = 0; t < solid.faces.triangles.count; t++) {
            Triangle *const triangle = &solid.faces.triangles.items[t];

            any_turned |= solid.is_turned[triangle->face];
            any_kept |= !solid.is_turned[triangle->face];
            if (solid.is_turned[triangle->face])
                *triangle = triangle_reversed(*triangle);
        }
        for (int32_t f = 0; f < mesh->face_count && any_turned; f++)
            if (solid.is_turned[f])
                solid.faces.faces[f].normal = vec3_scale(solid.faces.faces[f].normal, -1);
        solid.state = any_turned && any_kept ? SOLID_REORIENTED : SOLID_SOUND;
    }
    arena_rewind(arena, mark);
    return solid;
}
