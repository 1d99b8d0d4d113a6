/*
 * Closing T-junctions. Where an open edge passes the end of another open edge, that vertex is put
 * into it, and the two sides of the crack then have the same edges. The edge bends to the vertex,
 * which is allowed only while its whole drift, welding included, stays within the tolerance.
 */
#include "kernel/base/boxtree.h"
#include "kernel/repair/draft.h"

/* A vertex of a true crack goes into an edge or two. Far more is a pile of edges along one line. */
#define MOST_GROWTH 4

typedef struct Closer {
    Rewrite rewrite;
    Edges edges;
    IndexArray ends; /* the vertices of open edges, as the tree numbers them */
    BoxTree tree;
    int32_t *last_ring; /* by vertex: the latest ring that has it */
    int32_t ring, corner;
    ARRAY_OF(SortItem) passed; /* the vertices beside the edge at hand, by distance along it */
    double drift;
} Closer;

static void index_open_ends(Closer *closer)
{
    const Draft *const draft = closer->rewrite.draft;
    const Mesh *const mesh = &draft->mesh;
    Arena *const scratch = &closer->rewrite.scratch;
    bool *const is_end = ARENA_ZEROED(scratch, bool, mesh->vertex_count);
    ARRAY_OF(Box3) boxes = {0};

    for (int32_t c = 0; c < mesh->corner_count; c++)
        if (side_uses(&closer->edges, c) % 2 == 1)
            is_end[mesh->corners[c]] = is_end[mesh->corners[closer->edges.sides[c].next]] = true;
    for (int32_t v = 0; v < mesh->vertex_count; v++) {
        if (!is_end[v])
            continue;
        ARRAY_PUSH(scratch, closer->ends, v);
        ARRAY_PUSH(scratch, boxes,
                   box3_grow((Box3){mesh->vertices[v], mesh->vertices[v]}, draft->reach));
    }
    closer->tree = boxtree_build(scratch, boxes.items, boxes.count);
}

/* A vertex of the edge's own ring would pinch the ring, and closes nothing. */
static bool consider_end(void *context, int32_t end)
{
    Closer *const closer = context;
    const Draft *const draft = closer->rewrite.draft;
    const int32_t vertex = closer->ends.items[end];
    const Vec3 a = mesh_corner_point(&draft->mesh, closer->corner);
    const Vec3 b = mesh_corner_point(&draft->mesh, closer->edges.sides[closer->corner].next);
    const Vec3 point = draft->mesh.vertices[vertex];
    const double drift = drift_through(a, b, draft->corner_notes[closer->corner].drift, point);

    if (drift > draft->reach || closer->last_ring[vertex] == closer->ring)
        return true;
    closer->last_ring[vertex] = closer->ring;
    closer->drift = greater(closer->drift, drift);
    ARRAY_PUSH(&closer->rewrite.scratch, closer->passed,
               (SortItem){sort_key_of(vec3_dot(vec3_sub(point, a), vec3_sub(b, a))), vertex});
    return true;
}

static void add_edge(Closer *closer, int32_t corner)
{
    Draft *const draft = closer->rewrite.draft;
    const int32_t next = closer->edges.sides[corner].next;
    const Vec3 a = mesh_corner_point(&draft->mesh, corner),
               b = mesh_corner_point(&draft->mesh, next);
    const double from = draft->corner_notes[corner].measure, to = draft->corner_notes[next].measure;

    closer->corner = corner;
    closer->passed.count = 0;
    closer->drift = draft->corner_notes[corner].drift;
    if (side_uses(&closer->edges, corner) % 2 == 1)
        boxtree_search_segment(&closer->tree, a, b, consider_end, closer);
    if (closer->passed.count > 1)
        sort_by_key(&closer->rewrite.scratch, closer->passed.items, closer->passed.count);
    rewrite_add_corner(&closer->rewrite, draft->mesh.corners[corner],
                       (CornerNote){draft_accept_drift(draft, closer->drift), from});
    for (int32_t i = 0; i < closer->passed.count; i++) {
        const int32_t vertex = closer->passed.items[i].index;
        const double share = vec3_distance(a, draft->mesh.vertices[vertex]) / vec3_distance(a, b);

        journal_note(&draft->journal, ACTION_CRACK,
                     draft->face_notes[closer->edges.sides[corner].face].source);
        rewrite_add_corner(&closer->rewrite, vertex,
                           (CornerNote){closer->drift, from + share * (to - from)});
    }
}

/* Returns false once the surface has grown too much. */
static bool add_face(Closer *closer, int32_t face)
{
    const Draft *const draft = closer->rewrite.draft;
    const Mesh *const mesh = &draft->mesh;

    for (int32_t r = mesh->face_start[face]; r < mesh->face_start[face + 1]; r++) {
        closer->ring = r;
        for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++)
            closer->last_ring[mesh->corners[c]] = r;
        for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++)
            add_edge(closer, c);
        rewrite_end_ring(&closer->rewrite);
    }
    rewrite_end_face(&closer->rewrite, draft->face_notes[face]);
    return closer->rewrite.corners.count <= MOST_GROWTH * mesh->corner_count;
}

void draft_close_cracks(Draft *draft)
{
    const Journal before = draft->journal;
    Closer closer = {.rewrite = rewrite_begin(draft)};
    bool goes_on;

    closer.edges = edges_build(&closer.rewrite.scratch, &draft->mesh, NULL);
    closer.last_ring = arena_indexes(&closer.rewrite.scratch, draft->mesh.vertex_count);
    index_open_ends(&closer);
    goes_on = closer.edges.odd_count > 0;
    for (int32_t f = 0; goes_on && f < draft->mesh.face_count; f++)
        goes_on = add_face(&closer, f);
    if (goes_on) {
        rewrite_commit(&closer.rewrite);
    } else {
        rewrite_abandon(&closer.rewrite);
        draft->journal = before;
    }
}
