/*
 * An open side is closed by a path of other open edges that runs along it from end to end, and
 * stops only at vertices of the face's other rings.
 */
#include "kernel/mesh/ring_touches.h"

#include "kernel/base/hash.h"
#include "kernel/mesh/corners.h"

typedef struct TouchSearch {
    Arena *arena;
    const Mesh *mesh;
    double noise;
    Edges edges;
    Groups ends;        /* by vertex: twice an open edge, plus 1 where its first side ends there */
    int32_t *last_ring; /* by vertex: the last ring that has it, up to the face in hand */
    IndexArray corners;
} TouchSearch;

/* Each edge of a closed surface cancels itself in this sum, which is cheaper than the edges. */
static bool may_be_open(const Mesh *mesh)
{
    uint64_t sum = 0;

    for (int32_t r = 0; r < mesh->ring_count; r++) {
        const int32_t first = mesh->ring_start[r], end = mesh->ring_start[r + 1];

        for (int32_t c = first, before = end - 1; c < end; before = c++) {
            const uint64_t a = mesh->corners[before], b = mesh->corners[c];

            sum ^= hash_mix(a < b ? a << 32 | b : b << 32 | a);
        }
    }
    return sum != 0;
}

/* Returns the vertex to go on to from `here`, along the side, or NONE. */
static int32_t step_along(const TouchSearch *s, int32_t ring, int32_t side, int32_t here)
{
    const Vec3 *const at = s->mesh->vertices;
    const int32_t from = s->mesh->corners[side], to = side_target(s->mesh, &s->edges, side);
    const int32_t outer = s->mesh->face_start[s->edges.sides[side].face];

    for (int32_t i = s->ends.start[here]; i < s->ends.start[here + 1]; i++) {
        const int32_t next = edge_end_vertex(s->mesh, &s->edges, s->ends.members[i] ^ 1);

        arena_poll(s->arena);
        if (next == to ? here != from
                       : s->last_ring[next] >= outer && s->last_ring[next] != ring &&
                             vec3_distance(at[next], at[to]) < vec3_distance(at[here], at[to]) &&
                             segment_distance(at[next], at[from], at[to]) <= s->noise)
            return next;
    }
    return NONE;
}

static void add_side(TouchSearch *s, int32_t ring, int32_t side)
{
    const int32_t to = side_target(s->mesh, &s->edges, side), count = s->corners.count;
    int32_t here = s->mesh->corners[side];

    do {
        ARRAY_PUSH(s->arena, s->corners, here);
        here = s->edges.edges[s->edges.sides[side].edge].use_count % 2
                   ? step_along(s, ring, side, here)
                   : NONE;
    } while (here != NONE && here != to);
    if (here == NONE)
        s->corners.count = count + 1;
}

static void note_ring(const TouchSearch *s, int32_t ring)
{
    for (int32_t c = s->mesh->ring_start[ring]; c < s->mesh->ring_start[ring + 1]; c++)
        s->last_ring[s->mesh->corners[c]] = ring;
}

void mesh_node_ring_touches(Arena *arena, Mesh *mesh, double tolerance)
{
    if (mesh->ring_count <= mesh->face_count || !may_be_open(mesh))
        return;

    ARENA_SCRATCH(scratch, arena);
    TouchSearch s = {.arena = &scratch,
                     .mesh = mesh,
                     .noise = grid_noise(tolerance, mesh->box),
                     .edges = edges_build(&scratch, mesh, NULL),
                     .last_ring = arena_indexes(&scratch, mesh->vertex_count)};
    int32_t *const ring_start = ARENA_ZEROED(arena, int32_t, mesh->ring_count + 1);

    s.ends = edges_open_ends(&scratch, mesh, &s.edges);
    ARRAY_RESERVE(&scratch, s.corners, mesh->corner_count);
    for (int32_t f = 0; f < mesh->face_count; f++) {
        for (int32_t r = mesh->face_start[f]; r < mesh->face_start[f + 1]; r++)
            note_ring(&s, r);
        for (int32_t r = mesh->face_start[f]; r < mesh->face_start[f + 1]; r++) {
            note_ring(&s, r);
            for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++)
                add_side(&s, r, c);
            ring_start[r + 1] = s.corners.count;
        }
    }
    mesh->corner_count = s.corners.count;
    mesh->corners = s.corners.items;
    mesh->ring_start = ring_start;
    *mesh = mesh_copy(arena, mesh);
    arena_free(&scratch);
    mesh_assert_invariants(mesh);
}
