/*
 * Two triangulations of one face are furthest apart at a vertex, or where an edge of one crosses an
 * edge of the other as seen along the face's normal. The vertices are bounded by the drift of the
 * edges, so only the crossings are measured.
 */
#include "kernel/repair/original.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/rounding.h"
#include "kernel/mesh/parcel.h"
#include "kernel/mesh/weld.h"
#include "kernel/planar/segment.h"

/* A closed surface is taken as measures and pairs take it, and any other as the draft welded it. */
static Mesh read_mesh(Arena *arena, const Geometry *geometry, const Draft *draft)
{
    const double tolerance = draft->options->tolerance;
    const Parcel closed = parcel_read_gently(arena, geometry, tolerance);

    if (parcel_is_closed(arena, &closed) && parcel_shift(&closed) <= tolerance)
        return closed.parts[0];

    Geometry *const welded = ARENA_ARRAY(arena, Geometry, 1);

    *welded = *geometry;
    welded->points.items = ARENA_ARRAY(arena, Vec3, geometry->points.count);
    for (int32_t i = 0; i < geometry->points.count; i++)
        welded->points.items[i] = draft->mesh.vertices[draft->vertex_of[i]];
    return parcel_read(arena, welded, 0).parts[0];
}

/* Each vertex of the mesh is a point of the input, and goes where the draft sent that point. */
static int32_t *match_vertices(Arena *arena, const Mesh *mesh, const Geometry *geometry,
                               const Draft *draft)
{
    int32_t *const matches = ARENA_ARRAY(arena, int32_t, mesh->vertex_count);
    const Arena mark = *arena;
    const int32_t count = mesh->vertex_count + geometry->points.count;
    Vec3 *const points = ARENA_ARRAY(arena, Vec3, count);

    for (int32_t i = 0; i < count; i++)
        points[i] = i < mesh->vertex_count ? mesh->vertices[i]
                                           : geometry->points.items[i - mesh->vertex_count];

    const int32_t *const place_of = weld_points(arena, points, count, 0).vertex_of;

    for (int32_t i = mesh->vertex_count; i < count; i++)
        if (place_of[i] < mesh->vertex_count)
            matches[place_of[i]] = draft->vertex_of[i - mesh->vertex_count];
    arena_rewind(arena, mark);
    return matches;
}

OriginalSurface original_read(Arena *arena, const Geometry *geometry, const Draft *draft)
{
    OriginalSurface original = {.mesh = read_mesh(arena, geometry, draft)};

    original.faces = faces_build_from_corners(arena, &original.mesh, draft->options->tolerance);
    original.draft_vertex = match_vertices(arena, &original.mesh, geometry, draft);
    original.is_cut = ARENA_ZEROED(arena, bool, original.mesh.face_count);
    return original;
}

typedef struct FaceComparison {
    const Vec3 *vertices;
    const Triangle *triangles; /* of the original face. Item 3 t + i is a side of triangle t. */
    Vec3 origin, u, v;
    BoxTree tree;
    Vec3 from, to; /* the draft's edge in hand */
    double gap;
} FaceComparison;

static Vec2 in_plane(const FaceComparison *c, Vec3 point)
{
    const Vec3 offset = vec3_sub(point, c->origin);

    return (Vec2){vec3_dot(offset, c->u), vec3_dot(offset, c->v)};
}

static Vec3 side_end(const FaceComparison *c, int32_t item, int end)
{
    return c->vertices[c->triangles[item / 3].v[(item + end) % 3]];
}

static bool measure_crossing(void *context, int32_t item)
{
    FaceComparison *const c = context;
    const Vec3 start = side_end(c, item, 0), end = side_end(c, item, 1);
    const Vec2 a = in_plane(c, start), b = in_plane(c, end);
    const Vec2 p = in_plane(c, c->from), q = in_plane(c, c->to);
    const double near = fabs(vec2_cross(vec2_sub(b, a), vec2_sub(p, a)));
    const double far = fabs(vec2_cross(vec2_sub(b, a), vec2_sub(q, a)));

    if (near + far > 0 && segments_cross(a, b, p, q))
        c->gap = greater(
            c->gap, segment_distance(vec3_lerp(c->from, c->to, near / (near + far)), start, end));
    return true;
}

static FaceComparison compare_with(Arena *arena, const OriginalSurface *original, const Face *face)
{
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, 3 * (size_t)face->triangle_count);
    FaceComparison c = {.vertices = original->mesh.vertices,
                        .triangles = original->faces.triangles.items + face->first_triangle,
                        .u = vec3_perpendicular(face->normal)};

    c.v = vec3_cross(face->normal, c.u);
    c.origin = side_end(&c, 0, 0);
    for (int32_t i = 0; i < 3 * face->triangle_count; i++)
        boxes[i] = box2_flat(
            box2_of_segment(in_plane(&c, side_end(&c, i, 0)), in_plane(&c, side_end(&c, i, 1))));
    c.tree = boxtree_build(arena, boxes, 3 * face->triangle_count);
    return c;
}

static void measure_triangle(FaceComparison *c, const Vec3 *vertices, const Triangle *triangle)
{
    for (int i = 0; i < 3; i++) {
        c->from = vertices[triangle->v[i]];
        c->to = vertices[triangle->v[(i + 1) % 3]];
        boxtree_search_segment(&c->tree, vec2_at_height(in_plane(c, c->from), 0),
                               vec2_at_height(in_plane(c, c->to), 0), measure_crossing, c);
    }
}

/* A face with a flaw has no surface to keep to, and one that is flat cannot leave it. */
static bool could_move(const OriginalSurface *original, int32_t face)
{
    const Face *const whole = &original->faces.faces[face];

    return whole->flaw == FACE_SOUND && whole->thickness > 0 && !original->is_cut[face] &&
           !mesh_face_is_plainly_flat(&original->mesh, face);
}

bool original_find_moved_faces(const OriginalSurface *original, Draft *draft)
{
    ARENA_SCRATCH(scratch, &draft->storage);
    Mesh mesh = mesh_copy(&scratch, &draft->mesh);
    const Faces faces = faces_build_from_corners(&scratch, &mesh, draft->options->tolerance);
    int32_t *const source_of = ARENA_ARRAY(&scratch, int32_t, faces.triangles.count);
    bool is_any_moved = false;

    for (int32_t t = 0; t < faces.triangles.count; t++) {
        const int32_t face = faces.triangles.items[t].face;
        const FaceNote note = draft->face_notes[face];

        source_of[t] = note.is_cap ? NONE : note.source;
    }

    const Groups triangles =
        sort_into_groups(&scratch, source_of, faces.triangles.count, original->mesh.face_count);
    const Arena mark = scratch;

    for (int32_t f = 0; f < original->mesh.face_count; f++) {
        if (!could_move(original, f))
            continue;

        FaceComparison c = compare_with(&scratch, original, &original->faces.faces[f]);

        for (int32_t i = triangles.start[f]; i < triangles.start[f + 1]; i++)
            measure_triangle(&c, mesh.vertices, &faces.triangles.items[triangles.members[i]]);
        if (c.gap > draft->options->tolerance + ROUNDING_OF_CROSSING * box3_magnitude(mesh.box))
            is_any_moved = original->is_cut[f] = true;
        else
            draft_accept_drift(draft, lesser(c.gap, draft->reach));
        arena_rewind(&scratch, mark);
    }
    arena_free(&scratch);
    return is_any_moved;
}

void draft_cut_faces(Draft *draft, const OriginalSurface *original)
{
    Rewrite rewrite = rewrite_begin(draft);
    int32_t *const corner_at = arena_indexes(&rewrite.scratch, draft->mesh.vertex_count);

    for (int32_t f = 0; f < draft->mesh.face_count; f++) {
        const int32_t source = draft->face_notes[f].source;
        const Face *const face = &original->faces.faces[source];

        if (!original->is_cut[source]) {
            rewrite_copy_face(&rewrite, f, false);
            continue;
        }

        Triangle *const triangles = ARENA_ARRAY(&rewrite.scratch, Triangle, face->triangle_count);
        int32_t count = 0;

        for (int32_t t = 0; t < face->triangle_count; t++) {
            int32_t *const v = triangles[count].v;

            for (int i = 0; i < 3; i++)
                v[i] =
                    original->draft_vertex[original->faces.triangles.items[face->first_triangle + t]
                                               .v[i]];
            count += v[0] != v[1] && v[1] != v[2] && v[2] != v[0];
        }
        rewrite_add_triangles(&rewrite, f, triangles, count, corner_at);
    }
    rewrite_commit(&rewrite);
}
