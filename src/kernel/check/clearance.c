/* The survey limit on how near two vertices, or a vertex and a face that it is not on, may be. */
#include "kernel/base/boxtree.h"
#include "kernel/check/validation.h"
#include "kernel/mesh/weld.h"

typedef struct ClearanceSearch {
    Validation *v;
    const Mesh *mesh;
    double reach;
    BoxTree vertices;
    int32_t *face_at;               /* by vertex: its first face, or NONE */
    int32_t face, corner, triangle; /* in hand */
    int32_t *owner; /* by vertex: the last face in hand that has it, or a vertex close to it */
    int32_t *nearest_face; /* by vertex */
    Vec3 *nearest_point;
} ClearanceSearch;

static bool check_vertex_pair(void *context, int32_t a, int32_t b)
{
    const ClearanceSearch *const s = context;
    const int32_t first = a < b ? a : b;
    const Vec3 ends[2] = {s->mesh->vertices[first], s->mesh->vertices[a + b - first]};
    const double distance = vec3_distance(ends[0], ends[1]);

    if (distance < s->reach && s->face_at[a] != NONE && s->face_at[b] != NONE)
        report(s->v, FAULT_VERTICES_TOO_CLOSE, at_line(s->v, s->face_at[first], ends, 2), distance,
               "Two vertices are %.4g apart; the limit is %.4g.", distance,
               s->v->options->clearance);
    return !s->v->is_done;
}

static bool measure_vertex(void *context, int32_t vertex)
{
    const ClearanceSearch *const s = context;
    const int32_t *const v = s->v->surface.faces.triangles.items[s->triangle].v;
    const Vec3 *const at = s->mesh->vertices;

    if (s->owner[vertex] == s->face || s->face_at[vertex] == NONE)
        return true;

    const Vec3 nearest = nearest_on_triangle(at[vertex], (Vec3[]){at[v[0]], at[v[1]], at[v[2]]});

    if (vec3_distance(at[vertex], nearest) <
        (s->nearest_face[vertex] == NONE ? s->reach
                                         : vec3_distance(at[vertex], s->nearest_point[vertex]))) {
        s->nearest_face[vertex] = s->face;
        s->nearest_point[vertex] = nearest;
    }
    return true;
}

/* A vertex that is too close to a corner of the face is one fault, and that is an 811. */
static bool excuse_vertex(void *context, int32_t vertex)
{
    const ClearanceSearch *const s = context;

    if (vec3_distance(s->mesh->vertices[vertex], mesh_corner_point(s->mesh, s->corner)) < s->reach)
        s->owner[vertex] = s->face;
    return true;
}

static void measure_face(ClearanceSearch *s)
{
    const Face *const face = &s->v->surface.faces.faces[s->face];
    const Vec3 *const at = s->mesh->vertices;

    for (s->corner = mesh_first_corner(s->mesh, s->face);
         s->corner < mesh_first_corner(s->mesh, s->face + 1); s->corner++) {
        const Vec3 corner = mesh_corner_point(s->mesh, s->corner);

        s->owner[s->mesh->corners[s->corner]] = s->face;
        if (wants(s->v, FAULT_VERTICES_TOO_CLOSE))
            boxtree_search(&s->vertices, (Box3){corner, corner}, excuse_vertex, s);
    }
    for (int32_t i = 0; i < face->triangle_count && face->flaw == FACE_SOUND; i++) {
        s->triangle = face->first_triangle + i;

        const int32_t *const v = s->v->surface.faces.triangles.items[s->triangle].v;

        boxtree_search_triangle(&s->vertices, (Vec3[]){at[v[0]], at[v[1]], at[v[2]]},
                                measure_vertex, s);
    }
}

/* One finding for each vertex, with the face that is nearest to it. */
static void check_vertices_and_faces(ClearanceSearch *s)
{
    const int32_t count = s->mesh->vertex_count;

    s->owner = arena_indexes(s->v->work, count);
    s->nearest_face = arena_indexes(s->v->work, count);
    s->nearest_point = ARENA_ARRAY(s->v->work, Vec3, count);
    for (s->face = 0; s->face < s->mesh->face_count; s->face++)
        measure_face(s);
    for (int32_t i = 0; i < count && !s->v->is_done; i++) {
        if (s->nearest_face[i] == NONE)
            continue;

        const double distance = vec3_distance(s->mesh->vertices[i], s->nearest_point[i]);

        report(s->v, FAULT_VERTEX_NEAR_FACE,
               at_point(s->v, s->nearest_face[i], s->mesh->vertices[i]), distance,
               "A vertex of face %d is %.4g from face %d; the limit is %.4g.", s->face_at[i] + 1,
               distance, s->nearest_face[i] + 1, s->v->options->clearance);
    }
}

static bool forget_vertex(void *context, int32_t vertex)
{
    const ClearanceSearch *const s = context;

    if (vec3_equal(s->mesh->vertices[vertex], s->mesh->source->points.items[s->corner]))
        s->face_at[vertex] = NONE;
    return true;
}

/* The points that stand for an arc were never surveyed. */
static void forget_arc_points(ClearanceSearch *s)
{
    const Geometry *const source = s->mesh->source;

    for (int32_t r = 0; r < s->mesh->ring_count && source->is_inside_arc.count > 0; r++) {
        const GeometryPath path = source->paths.items[s->mesh->ring_path[r]];

        for (s->corner = path.first; s->corner < path.first + path.count; s->corner++) {
            const Vec3 point = source->points.items[s->corner];

            if (source->is_inside_arc.items[s->corner])
                boxtree_search(&s->vertices, (Box3){point, point}, forget_vertex, s);
        }
    }
}

void check_clearance(Validation *v)
{
    const Mesh *const mesh = v->surface.mesh;
    const Arena mark = *v->work;
    Box3 *const boxes = ARENA_ARRAY(v->work, Box3, mesh->vertex_count);
    ClearanceSearch s = {.v = v,
                         .mesh = mesh,
                         .reach = weld_reach(v->options->clearance, mesh->box),
                         .face_at = arena_indexes(v->work, mesh->vertex_count)};

    for (int32_t c = mesh->corner_count - 1; c >= 0; c--)
        s.face_at[mesh->corners[c]] = v->surface.edges.sides[c].face;
    for (int32_t i = 0; i < mesh->vertex_count; i++)
        boxes[i] = box3_grow((Box3){mesh->vertices[i], mesh->vertices[i]}, s.reach);
    s.vertices = boxtree_build(v->work, boxes, mesh->vertex_count);
    forget_arc_points(&s);
    if (wants(v, FAULT_VERTICES_TOO_CLOSE))
        boxtree_self_join(&s.vertices, check_vertex_pair, &s);
    if (wants(v, FAULT_VERTEX_NEAR_FACE) && mesh->face_count > 1)
        check_vertices_and_faces(&s);
    arena_rewind(v->work, mark);
}
