/*
 * A walk along a face's borders closes a ring whenever it meets its own trail. The rings of a
 * connected face touch like the branches of a tree, so any walk finds the same ones, and it needs
 * no angles.
 */
#include "kernel/floorplan/rings.h"

#include "kernel/base/sort.h"
#include "kernel/planar/trail.h"

typedef struct Tracer {
    Arena *arena;
    const Border *borders;
    int32_t *first_unused; /* by vertex: a border of this face that leaves it */
    int32_t *next_unused;  /* by border */
    Trail trail;
    Mesh loose; /* the rings of one face, in the order that they closed */
} Tracer;

static void add_ring(Mesh *mesh, const int32_t *vertices, int32_t count)
{
    memcpy(mesh->corners + mesh->corner_count, vertices, (size_t)count * sizeof *vertices);
    mesh->corner_count += count;
    mesh->ring_start[++mesh->ring_count] = mesh->corner_count;
}

static void walk_from(Tracer *tracer, int32_t vertex)
{
    for (;;) {
        const int32_t border = tracer->first_unused[vertex];
        const TrailLoop loop = trail_cut_loop(&tracer->trail, vertex);

        arena_poll(tracer->arena);
        if (loop.count > 0)
            add_ring(&tracer->loose, loop.vertices, loop.count);
        if (border == NONE)
            return;
        trail_leave(&tracer->trail, vertex, border);
        tracer->first_unused[vertex] = tracer->next_unused[border];
        vertex = tracer->borders[border].to;
    }
}

static void copy_ring(Mesh *mesh, const Mesh *source, int32_t ring)
{
    add_ring(mesh, source->corners + source->ring_start[ring], mesh_ring_size(source, ring));
}

static int32_t largest_ring(const Mesh *mesh)
{
    int32_t largest = 0;
    double most = 0;

    for (int32_t r = 0; mesh->ring_count > 1 && r < mesh->ring_count; r++) {
        const double area = vec3_length(mesh_ring_normal(mesh, r));

        largest = area > most ? r : largest;
        most = greater(area, most);
    }
    return largest;
}

static void trace_face(Tracer *tracer, const int32_t *members, int32_t count, Mesh *mesh)
{
    tracer->loose.corner_count = tracer->loose.ring_count = 0;
    for (int32_t i = 0; i < count; i++) {
        int32_t *const first = &tracer->first_unused[tracer->borders[members[i]].from];

        tracer->next_unused[members[i]] = *first;
        *first = members[i];
    }
    for (int32_t i = 0; i < count; i++)
        walk_from(tracer, tracer->borders[members[i]].from);

    const int32_t outer = largest_ring(&tracer->loose);

    copy_ring(mesh, &tracer->loose, outer);
    for (int32_t r = 0; r < tracer->loose.ring_count; r++)
        if (r != outer)
            copy_ring(mesh, &tracer->loose, r);
    mesh->face_start[++mesh->face_count] = mesh->ring_count;
}

static Mesh mesh_with_room(Arena *arena, Vec3 *vertices, int32_t vertex_count, int32_t corner_count,
                           int32_t face_count)
{
    return (Mesh){.vertex_count = vertex_count,
                  .vertices = vertices,
                  .corners = ARENA_ARRAY(arena, int32_t, corner_count),
                  .ring_start = ARENA_ZEROED(arena, int32_t, corner_count / 3 + 1),
                  .face_start = ARENA_ZEROED(arena, int32_t, face_count + 1)};
}

Mesh rings_trace(Arena *arena, Vec3 *vertices, int32_t vertex_count, const Border *borders,
                 int32_t border_count, int32_t face_count)
{
    Mesh mesh = mesh_with_room(arena, vertices, vertex_count, border_count, face_count);
    const Arena mark = *arena;
    int32_t *const face_of = ARENA_ARRAY(arena, int32_t, border_count);
    Tracer tracer = {arena,
                     borders,
                     arena_indexes(arena, vertex_count),
                     ARENA_ARRAY(arena, int32_t, border_count),
                     trail_create(arena, vertex_count),
                     mesh_with_room(arena, vertices, vertex_count, border_count, 0)};

    for (int32_t b = 0; b < border_count; b++)
        face_of[b] = borders[b].face;

    const Groups groups = sort_into_groups(arena, face_of, border_count, face_count);

    for (int32_t f = 0; f < face_count; f++)
        trace_face(&tracer, groups.members + groups.start[f], groups.start[f + 1] - groups.start[f],
                   &mesh);
    arena_rewind(arena, mark);
    return mesh;
}

void rings_drop_vertices(const Arena *arena, Mesh *mesh, bool *is_needed)
{
    for (int32_t r = 0; r < mesh->ring_count; r++) {
        int32_t needed = 0;

        arena_poll(arena);
        for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++)
            needed += is_needed[mesh->corners[c]];
        for (int32_t c = mesh->ring_start[r]; needed < 3 && c < mesh->ring_start[r + 1]; c++)
            is_needed[mesh->corners[c]] = true;
    }
    mesh->corner_count = 0;
    for (int32_t r = 0, c = 0; r < mesh->ring_count; r++) {
        arena_poll(arena);
        for (; c < mesh->ring_start[r + 1]; c++)
            if (is_needed[mesh->corners[c]])
                mesh->corners[mesh->corner_count++] = mesh->corners[c];
        mesh->ring_start[r + 1] = mesh->corner_count;
    }
}
