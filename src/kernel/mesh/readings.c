#include "kernel/mesh/readings.h"

#include "kernel/mesh/corners.h"
#include "kernel/mesh/panels.h"

/*
 * Returns whether every sound face is sound in the other reading too. It unmarks the vertices of
 * those that are not.
 */
static bool stays_sound(const Surface *surface, const Faces *other, bool *may_go)
{
    const Mesh *const mesh = surface->mesh;
    bool is_same = true;

    for (int32_t i = 0, last = NONE; i < other->defects.count; i++) {
        const int32_t face = other->defects.items[i].face;

        if (face == last || surface->faces.faces[face].flaw != FACE_SOUND)
            continue;
        last = face;
        is_same = false;
        for (int32_t c = mesh_first_corner(mesh, face); c < mesh_first_corner(mesh, face + 1); c++)
            may_go[mesh->corners[c]] = false;
    }
    return is_same;
}

/* Straightening can spoil a narrow face. It is then tried again with that face's vertices kept. */
static bool read_straight(Arena *arena, const Surface *surface, double tolerance, Mesh *mesh,
                          Faces *faces)
{
    const double noise = grid_noise(tolerance, surface->mesh->box);
    bool *const may_go = mesh_mark_plain_vertices(arena, surface->mesh, &surface->edges);

    for (int attempt = 0; attempt < 2; attempt++) {
        if (!mesh_straighten_edges(arena, surface->mesh, noise, may_go, mesh))
            return false;
        *faces = faces_build_from_corners(arena, mesh, tolerance);
        if (stays_sound(surface, faces, may_go))
            return true;
    }
    return false;
}

static bool read_corners(Arena *arena, const Surface *surface, double tolerance, Mesh *mesh,
                         Faces *faces)
{
    *mesh = mesh_copy(arena, surface->mesh);
    *faces = faces_build_from_corners(arena, mesh, tolerance);
    return faces->has_extra_vertices &&
           stays_sound(surface, faces, ARENA_ARRAY(arena, bool, mesh->vertex_count));
}

static bool read_panels(Arena *arena, const Surface *surface, Mesh *mesh, Faces *faces)
{
    *mesh = *surface->mesh;
    return faces_cut_into_panels(arena, mesh, &surface->faces, faces);
}

bool surface_read_again(Arena *arena, const Surface *surface, SurfaceReading reading,
                        double tolerance, Surface *other)
{
    Mesh *const mesh = ARENA_ARRAY(arena, Mesh, 1);
    bool *const is_left_out = ARENA_ARRAY(arena, bool, surface->mesh->face_count);

    *other = (Surface){.mesh = mesh};
    if (!(reading == READING_STRAIGHT
              ? read_straight(arena, surface, tolerance, mesh, &other->faces)
          : reading == READING_CORNERS
              ? read_corners(arena, surface, tolerance, mesh, &other->faces)
              : read_panels(arena, surface, mesh, &other->faces)))
        return false;
    for (int32_t f = 0; f < mesh->face_count; f++)
        is_left_out[f] = !surface_has_face(surface, f);
    surface_leave_out(arena, other, is_left_out);
    return true;
}

Faces faces_mix(Arena *arena, const Surface *surface, const Faces *others, const bool *is_marked)
{
    const Faces *const own = &surface->faces;
    Faces mixed = {.faces = ARENA_ARRAY(arena, Face, surface->mesh->face_count),
                   .defects = own->defects};

    for (int32_t f = 0; f < surface->mesh->face_count; f++) {
        const Faces *const source = is_marked[f] && own->faces[f].flaw == FACE_SOUND ? others : own;
        const Face face = source->faces[f];

        arena_poll(arena);
        mixed.faces[f] = face;
        mixed.faces[f].first_triangle = mixed.triangles.count;
        for (int32_t t = 0; t < face.triangle_count; t++)
            ARRAY_PUSH(arena, mixed.triangles, source->triangles.items[face.first_triangle + t]);
    }
    return mixed;
}

/*
 * Marks the vertices of flawed faces that are plain, or that one ring passes twice. That happens
 * where extra vertices on both edges of a sharp corner are rounded to one point.
 */
static const bool *mark_crossing_vertices(Arena *arena, const Surface *surface)
{
    const Mesh *const mesh = surface->mesh;
    const bool *const is_plain = mesh_mark_plain_vertices(arena, mesh, &surface->edges);
    bool *const marks = ARENA_ZEROED(arena, bool, mesh->vertex_count);
    int32_t *const last_ring = arena_indexes(arena, mesh->vertex_count);

    for (int32_t r = 0; r < mesh->ring_count; r++) {
        for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++) {
            const int32_t v = mesh->corners[c];

            if (surface->faces.faces[surface->edges.sides[c].face].flaw != FACE_SOUND)
                marks[v] |= is_plain[v] || last_ring[v] == r;
            last_ring[v] = r;
        }
    }
    return marks;
}

void surface_uncross_rings(Arena *arena, Surface *surface, double tolerance)
{
    const Mesh *const mesh = surface->mesh;
    const Faces *const faces = &surface->faces;

    if (faces->defects.count == 0)
        return;
    for (int32_t i = 0; i < faces->defects.count; i++)
        if (faces->defects.items[i].flaw != FACE_RING_CROSSES_ITSELF)
            return;

    Mesh *const straight = ARENA_ARRAY(arena, Mesh, 1);

    if (!mesh_straighten_edges(arena, mesh, grid_noise(tolerance, mesh->box),
                               mark_crossing_vertices(arena, surface), straight))
        return;

    const Surface other = surface_build(arena, straight);

    /* If a neighbour lacks a vertex that has gone, there was a crack, and it must not be hidden. */
    if (other.faces.defects.count == 0 && other.edges.odd_count == surface->edges.odd_count)
        *surface = other;
}
