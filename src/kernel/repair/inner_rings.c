/*
 * Putting back inner rings that were stored as faces of their own, as happens when a format's types
 * of ring are lost. Such a face lies on a larger one, and all its edges are shared, so the surface
 * stays closed when it becomes a hole in that one. A face that lies on such a ring in turn is an
 * island in the hole, and stays a face.
 */
#include "kernel/base/boxtree.h"
#include "kernel/base/rounding.h"
#include "kernel/intersect/triangles.h"
#include "kernel/mesh/corners.h"
#include "kernel/mesh/duplicates.h"
#include "kernel/repair/draft.h"

typedef struct RingSearch {
    Rewrite rewrite;
    Mesh mesh;
    Faces faces;
    Edges edges;
    Duplicates duplicates;
    double noise;
    double reach;   /* how far off a face a ring may lie, since the face then bends to it */
    double *areas;  /* by face */
    BoxTree tree;   /* of the triangles */
    int32_t *tried; /* by face: the last face that was tried on it */

    /* The face in hand, a point of it, and the smallest face that it is known to lie on */
    int32_t face, host;
    Vec3 probe;
} RingSearch;

typedef struct PointOnFace {
    const RingSearch *search;
    Vec3 point;
    int32_t face;
} PointOnFace;

static void triangle_corners(const RingSearch *s, int32_t triangle, Vec3 corners[3])
{
    for (int i = 0; i < 3; i++)
        corners[i] = s->mesh.vertices[s->faces.triangles.items[triangle].v[i]];
}

static bool is_on_triangle(const RingSearch *s, Vec3 point, int32_t triangle)
{
    Vec3 corners[3];

    triangle_corners(s, triangle, corners);
    return vec3_distance(point, nearest_on_triangle(point, corners)) <= s->reach;
}

static bool misses_face(void *context, int32_t triangle)
{
    const PointOnFace *const query = context;

    return query->search->faces.triangles.items[triangle].face != query->face ||
           !is_on_triangle(query->search, query->point, triangle);
}

/* Whether every corner of the face in hand is on the other, and they share no edge. */
static bool lies_on(const RingSearch *s, int32_t other)
{
    const int32_t end = mesh_first_corner(&s->mesh, s->face + 1);

    for (int32_t c = mesh_first_corner(&s->mesh, s->face); c < end; c++) {
        PointOnFace query = {s, mesh_corner_point(&s->mesh, c), other};

        for (int32_t use = s->edges.edges[s->edges.sides[c].edge].first_use; use != NONE;
             use = s->edges.sides[use].next_use)
            if (s->edges.sides[use].face == other)
                return false;
        if (boxtree_search(&s->tree, (Box3){query.point, query.point}, misses_face, &query))
            return false;
    }
    return true;
}

static bool consider_host(void *context, int32_t triangle)
{
    RingSearch *const s = context;
    const int32_t other = s->faces.triangles.items[triangle].face;

    if (s->tried[other] == s->face || s->areas[other] <= s->areas[s->face] ||
        s->duplicates.original[other] != NONE || s->faces.faces[other].flaw != FACE_SOUND ||
        (s->host != NONE && s->areas[other] >= s->areas[s->host]) ||
        !is_on_triangle(s, s->probe, triangle))
        return true;
    s->tried[other] = s->face;
    if (lies_on(s, other))
        s->host = other;
    return true;
}

/* A face that is narrower than the noise would seem to lie on any face that it touches. */
static bool may_be_ring(const RingSearch *s, int32_t face)
{
    double perimeter = 0;

    for (int32_t c = mesh_first_corner(&s->mesh, face); c < mesh_first_corner(&s->mesh, face + 1);
         c++) {
        if (side_uses(&s->edges, c) == 1)
            return false;
        perimeter += vec3_distance(mesh_corner_point(&s->mesh, c),
                                   mesh_corner_point(&s->mesh, s->edges.sides[c].next));
    }
    return s->mesh.face_start[face + 1] - s->mesh.face_start[face] == 1 &&
           s->faces.faces[face].flaw == FACE_SOUND && s->duplicates.original[face] == NONE &&
           s->areas[face] > s->noise * perimeter / 2;
}

static int32_t find_host(RingSearch *s, int32_t face)
{
    Vec3 corners[3];

    if (!may_be_ring(s, face))
        return NONE;
    triangle_corners(s, s->faces.faces[face].first_triangle, corners);
    s->face = face;
    s->host = NONE;
    s->probe = vec3_lerp(vec3_lerp(corners[0], corners[1], 0.5), corners[2], 1.0 / 3);
    boxtree_search(&s->tree, (Box3){s->probe, s->probe}, consider_host, s);
    return s->host;
}

/* Returns, by face, the face that it is to be a ring of, or NONE. The larger are decided first. */
static int32_t *find_hosts(RingSearch *s)
{
    Arena *const scratch = &s->rewrite.scratch;
    const int32_t count = s->mesh.face_count;
    Box3 *const boxes = ARENA_ARRAY(scratch, Box3, s->faces.triangles.count);
    SortItem *const order = ARENA_ARRAY(scratch, SortItem, count);
    int32_t *const host_of = arena_indexes(scratch, count);

    for (int32_t t = 0; t < s->faces.triangles.count; t++)
        boxes[t] =
            box3_grow(triangle_box(s->mesh.vertices, &s->faces.triangles.items[t]), s->reach);
    s->tree = boxtree_build(scratch, boxes, s->faces.triangles.count);
    s->tried = arena_indexes(scratch, count);
    s->areas = ARENA_ARRAY(scratch, double, count);
    for (int32_t f = 0; f < count; f++) {
        s->areas[f] = faces_area(&s->faces, &s->mesh, f);
        order[f] = (SortItem){sort_key_of(-s->areas[f]), f};
    }
    sort_by_key(scratch, order, count);
    for (int32_t i = 0; i < count; i++) {
        const int32_t host = find_host(s, order[i].index);

        arena_poll(scratch);
        if (host != NONE && host_of[host] == NONE)
            host_of[order[i].index] = host;
    }
    return host_of;
}

static void add_face_with_rings(RingSearch *s, int32_t face, const Groups *rings)
{
    Draft *const draft = s->rewrite.draft;

    for (int32_t r = s->mesh.face_start[face]; r < s->mesh.face_start[face + 1]; r++)
        rewrite_copy_ring(&s->rewrite, r, false);
    for (int32_t i = rings->start[face]; i < rings->start[face + 1]; i++) {
        const int32_t ring = rings->members[i];

        rewrite_copy_ring(&s->rewrite, s->mesh.face_start[ring],
                          vec3_dot(s->faces.faces[ring].normal, s->faces.faces[face].normal) > 0);
        journal_note(&draft->journal, ACTION_INNER_RING, draft->face_notes[ring].source);
    }
    rewrite_end_face(&s->rewrite, draft->face_notes[face]);
}

void draft_restore_inner_rings(Draft *draft)
{
    const double tolerance = draft->options->tolerance;
    RingSearch s = {.rewrite = rewrite_begin(draft),
                    .noise = grid_noise(tolerance, draft->mesh.box),
                    .reach = tolerance + ROUNDING_OF_CROSSING * box3_magnitude(draft->mesh.box)};
    Arena *const scratch = &s.rewrite.scratch;
    const int32_t count = draft->mesh.face_count;

    s.mesh = mesh_copy(scratch, &draft->mesh);
    s.faces = faces_build_from_corners(scratch, &s.mesh, tolerance);
    s.edges = edges_build(scratch, &s.mesh, NULL);
    s.duplicates = duplicates_find(scratch, &s.mesh, &s.edges);

    const int32_t *const host_of = find_hosts(&s);
    const Groups rings = sort_into_groups(scratch, host_of, count, count);

    /* The duplicates of a face that gains rings would cover those holes, so they go now. */
    for (int32_t f = 0; f < count; f++) {
        if (s.duplicates.original[f] != NONE && groups_size(&rings, s.duplicates.original[f]) > 0)
            journal_note(&draft->journal, ACTION_DUPLICATE, draft->face_notes[f].source);
        else if (host_of[f] == NONE)
            add_face_with_rings(&s, f, &rings);
    }
    rewrite_commit(&s.rewrite);
}
