/*
 * Closing T-junctions. Where an open edge passes the end of another open edge, that vertex is put
 * into it, and the two sides of the crack then have the same edges. The edge bends to the vertex,
 * which is allowed only while its whole drift, welding included, stays within the tolerance.
 *
 * Near a corner a vertex is close to several open edges, and putting it into the wrong one would
 * open a new crack. So it goes into just one: the edge that its own open edges run along furthest.
 * A vertex that belongs in two edges is still open afterwards, and the next round puts it there.
 */
#include "kernel/base/boxtree.h"
#include "kernel/repair/draft.h"

/* A vertex of a true crack is near an edge or two. Far more is a pile of edges along one line. */
#define MOST_OFFERS_PER_CORNER 4

/* At a vertex with very many open edges, only this many are asked which edge they run along. */
#define MOST_EDGES_ASKED 16

/* An edge that a vertex could go into. */
typedef struct CrackOffer {
    int32_t edge;
    double overlap; /* how far the vertex's own open edges run along it */
    double drift;
} CrackOffer;

typedef struct Closer {
    Rewrite rewrite;
    const Mesh *mesh;
    Edges edges;
    Groups open_ends;    /* by vertex */
    IndexArray vertices; /* those of open edges, as the tree numbers them */
    BoxTree tree;
    int32_t *last_ring; /* by vertex: the latest ring that has it */
    int32_t ring, side; /* in hand */
    int64_t offers_left;
    CrackOffer *best; /* by vertex */
    Groups gains;     /* by edge: the vertices that go into it */
} Closer;

static void index_open_vertices(Closer *closer)
{
    const Mesh *const mesh = closer->mesh;
    Arena *const scratch = &closer->rewrite.scratch;
    ARRAY_OF(Box3) boxes = {0};

    closer->open_ends = edges_open_ends(scratch, mesh, &closer->edges);
    closer->best = ARENA_ARRAY(scratch, CrackOffer, mesh->vertex_count);
    for (int32_t v = 0; v < mesh->vertex_count; v++) {
        closer->best[v] = (CrackOffer){NONE, -1, 0};
        if (groups_size(&closer->open_ends, v) == 0)
            continue;
        ARRAY_PUSH(scratch, closer->vertices, v);
        ARRAY_PUSH(
            scratch, boxes,
            box3_grow((Box3){mesh->vertices[v], mesh->vertices[v]}, closer->rewrite.draft->reach));
    }
    closer->tree = boxtree_build(scratch, boxes.items, boxes.count);
}

/* Two edges run together as far as the end of one lies beside the other. */
static double overlap_with(const Closer *closer, int32_t vertex, Vec3 a, Vec3 b)
{
    const double reach = 2 * closer->rewrite.draft->reach;
    const int32_t *const ends = closer->open_ends.members + closer->open_ends.start[vertex];
    const Vec3 point = closer->mesh->vertices[vertex];
    double overlap = 0;

    for (int32_t i = 0; i < groups_size(&closer->open_ends, vertex) && i < MOST_EDGES_ASKED; i++) {
        const Vec3 far =
            closer->mesh->vertices[edge_end_vertex(closer->mesh, &closer->edges, ends[i] ^ 1)];
        const Vec3 end = vec3_dot(vec3_sub(far, point), vec3_sub(b, a)) > 0 ? b : a;

        if (segment_distance(far, a, b) <= reach)
            overlap += vec3_distance(point, far);
        else if (segment_distance(end, point, far) <= reach)
            overlap += vec3_distance(point, end);
    }
    return overlap;
}

/* A vertex of the edge's own ring would pinch the ring, and closes nothing. */
static bool offer_side(void *context, int32_t item)
{
    Closer *const closer = context;
    const Draft *const draft = closer->rewrite.draft;
    const int32_t vertex = closer->vertices.items[item];
    const HalfEdge side = closer->edges.sides[closer->side];
    const Vec3 a = mesh_corner_point(closer->mesh, closer->side);
    const Vec3 b = mesh_corner_point(closer->mesh, side.next);
    const double drift = drift_through(a, b, draft->corner_notes[closer->side].drift,
                                       closer->mesh->vertices[vertex]);
    CrackOffer *const best = &closer->best[vertex];

    if (drift > draft->reach || closer->last_ring[vertex] == closer->ring)
        return true;

    const double overlap = overlap_with(closer, vertex, a, b);

    if (overlap > best->overlap || (overlap == best->overlap && drift < best->drift))
        *best = (CrackOffer){side.edge, overlap, drift};
    return --closer->offers_left > 0;
}

static void enter_ring(Closer *closer, int32_t ring)
{
    closer->ring = ring;
    for (int32_t c = closer->mesh->ring_start[ring]; c < closer->mesh->ring_start[ring + 1]; c++)
        closer->last_ring[closer->mesh->corners[c]] = ring;
}

/* Returns false if there are too many offers. */
static bool choose_edges(Closer *closer)
{
    const Mesh *const mesh = closer->mesh;
    Arena *const scratch = &closer->rewrite.scratch;
    int32_t *const edge_of = ARENA_ARRAY(scratch, int32_t, mesh->vertex_count);

    closer->last_ring = arena_indexes(scratch, mesh->vertex_count);
    closer->offers_left = MOST_OFFERS_PER_CORNER * (int64_t)mesh->corner_count;
    for (int32_t r = 0; r < mesh->ring_count; r++) {
        enter_ring(closer, r);
        for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++) {
            closer->side = c;
            if (side_uses(&closer->edges, c) % 2 == 1 &&
                !boxtree_search_segment(&closer->tree, mesh_corner_point(mesh, c),
                                        mesh_corner_point(mesh, closer->edges.sides[c].next),
                                        offer_side, closer))
                return false;
        }
    }
    for (int32_t v = 0; v < mesh->vertex_count; v++)
        edge_of[v] = closer->best[v].edge;
    closer->gains = sort_into_groups(scratch, edge_of, mesh->vertex_count, closer->edges.count);
    closer->last_ring = arena_indexes(scratch, mesh->vertex_count);
    return true;
}

static void add_side(Closer *closer, int32_t corner)
{
    Draft *const draft = closer->rewrite.draft;
    const HalfEdge side = closer->edges.sides[corner];
    const Vec3 a = mesh_corner_point(closer->mesh, corner);
    const Vec3 b = mesh_corner_point(closer->mesh, side.next);
    const CornerNote from = draft->corner_notes[corner], to = draft->corner_notes[side.next];
    const Arena mark = closer->rewrite.scratch;
    ARRAY_OF(SortItem) passed = {0};
    double drift = from.drift;

    for (int32_t i = closer->gains.start[side.edge]; i < closer->gains.start[side.edge + 1]; i++) {
        const int32_t vertex = closer->gains.members[i];
        const Vec3 point = closer->mesh->vertices[vertex];
        const double bent = drift_through(a, b, from.drift, point);

        if (bent > draft->reach || closer->last_ring[vertex] == closer->ring)
            continue;
        drift = greater(drift, bent);
        ARRAY_PUSH(&closer->rewrite.scratch, passed,
                   (SortItem){sort_key_of(vec3_dot(vec3_sub(point, a), vec3_sub(b, a))), vertex});
    }
    if (passed.count > 1)
        sort_by_key(&closer->rewrite.scratch, passed.items, passed.count);
    rewrite_add_corner(&closer->rewrite, closer->mesh->corners[corner],
                       (CornerNote){draft_accept_drift(draft, drift), from.measure});
    for (int32_t i = 0; i < passed.count; i++) {
        const int32_t vertex = passed.items[i].index;
        const double share = vec3_distance(a, closer->mesh->vertices[vertex]) / vec3_distance(a, b);

        journal_note(&draft->journal, ACTION_CRACK, draft->face_notes[side.face].source);
        rewrite_add_corner(&closer->rewrite, vertex,
                           (CornerNote){drift, from.measure + share * (to.measure - from.measure)});
    }
    arena_rewind(&closer->rewrite.scratch, mark);
}

void draft_close_cracks(Draft *draft)
{
    const Mesh *const mesh = &draft->mesh;
    Closer closer = {.rewrite = rewrite_begin(draft), .mesh = mesh};

    closer.edges = edges_build(&closer.rewrite.scratch, mesh, NULL);
    index_open_vertices(&closer);
    if (closer.edges.odd_count == 0 || !choose_edges(&closer)) {
        rewrite_abandon(&closer.rewrite);
        return;
    }
    for (int32_t f = 0; f < mesh->face_count; f++) {
        for (int32_t r = mesh->face_start[f]; r < mesh->face_start[f + 1]; r++) {
            enter_ring(&closer, r);
            for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++)
                add_side(&closer, c);
            rewrite_end_ring(&closer.rewrite);
        }
        rewrite_end_face(&closer.rewrite, draft->face_notes[f]);
    }
    rewrite_commit(&closer.rewrite);
}
