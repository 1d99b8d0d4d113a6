/*
 * Each face is projected into its plane and triangulated there. Its outer ring is first put in a
 * standard order, from its least vertex towards the lesser neighbour, so every step after that does
 * the same arithmetic wherever the ring starts and whichever way it runs.
 */
#include "kernel/mesh/faces.h"

#include "kernel/base/invariant.h"
#include "kernel/base/predicates.h"
#include "kernel/mesh/corners.h"
#include "kernel/mesh/plane.h"
#include "kernel/mesh/polygon.h"
#include "kernel/mesh/triangulation.h"

/* A face this thin for its width is projected along an axis, which involves no rounding. */
#define AS_GOOD_AS_FLAT 1e-6

typedef struct FaceJob {
    Arena *arena, *scratch;
    Mesh *mesh;
    Faces *faces;
    int32_t face, ring_count;
    int32_t count, outer_count; /* of corners */
    int32_t *vertices;          /* by corner, with the outer ring in the standard order */
    Vec2 *points;
    bool is_backward; /* the standard order runs against the ring */

    /* These are for faces_build_from_corners alone. */
    double noise;
    int32_t *corner_of; /* by vertex */
    const PolygonGuide *guide;
} FaceJob;

static Vec3 corner_point(const FaceJob *job, int32_t corner)
{
    return job->mesh->vertices[job->vertices[corner]];
}

/* The triangle is given by corners, not vertices. */
static void add_triangle(const FaceJob *job, Triangle triangle, bool is_backward)
{
    for (int i = 0; i < 3; i++)
        triangle.v[i] = job->vertices[triangle.v[i]];
    triangle.face = job->face;
    ARRAY_PUSH(job->arena, job->faces->triangles,
               is_backward ? triangle_reversed(triangle) : triangle);
}

static void order_corners(FaceJob *job)
{
    const int32_t *const ring = job->mesh->corners + mesh_first_corner(job->mesh, job->face);
    const Vec3 *const at = job->mesh->vertices;
    const int32_t count = job->outer_count;
    int32_t least = 0;

    for (int32_t i = 1; i < count; i++)
        if (vec3_before(at[ring[i]], at[ring[least]]))
            least = i;
    job->is_backward = vec3_before(at[ring[(least > 0 ? least : count) - 1]],
                                   at[ring[least + 1 < count ? least + 1 : 0]]);
    for (int32_t i = 0, step = job->is_backward ? count - 1 : 1; i < count; i++) {
        job->vertices[i] = ring[least];
        least += least + step < count ? step : step - count;
    }
    for (int32_t i = count; i < job->count; i++)
        job->vertices[i] = ring[i];
}

static double thickness_along(const FaceJob *job, Vec3 normal)
{
    double low = 0, high = 0;

    for (int32_t i = 1; i < job->count; i++) {
        const double height =
            vec3_dot(normal, vec3_sub(corner_point(job, i), corner_point(job, 0)));

        low = lesser(low, height);
        high = greater(high, height);
    }
    return high - low;
}

/* Both projections show the face from the side that the normal points to. */
static void project_along_axis(const FaceJob *job, Vec3 normal)
{
    const int axis = vec3_main_axis(normal);
    const double mirror = vec3_axis(normal, axis) < 0 ? -1 : 1;

    for (int32_t i = 0; i < job->count; i++) {
        job->points[i] = vec3_drop_axis(corner_point(job, i), axis);
        job->points[i].y *= mirror;
    }
}

static void project_along_normal(const FaceJob *job, Vec3 normal)
{
    const Vec3 u = vec3_perpendicular(normal), v = vec3_cross(normal, u);

    for (int32_t i = 0; i < job->count; i++) {
        const Vec3 offset = vec3_sub(corner_point(job, i), corner_point(job, 0));

        job->points[i] = (Vec2){vec3_dot(offset, u), vec3_dot(offset, v)};
    }
}

static bool split_quad(const FaceJob *job)
{
    const Vec2 a = job->points[0], b = job->points[1], c = job->points[2], d = job->points[3];
    const bool by_ac = orient2d(a, b, c) > 0 && orient2d(a, c, d) > 0;
    const bool by_bd = (!by_ac || incircle_if_certain(a, b, c, d) > 0) && orient2d(b, c, d) > 0 &&
                       orient2d(b, d, a) > 0;

    if (!by_ac && !by_bd)
        return false;
    add_triangle(job, (Triangle){.v = {by_bd, 1 + by_bd, 2 + by_bd}, .diagonals = 2},
                 job->is_backward);
    add_triangle(job, (Triangle){.v = {2 + by_bd, by_bd ? 0 : 3, by_bd}, .diagonals = 2},
                 job->is_backward);
    return true;
}

static bool split_small_ring(const FaceJob *job)
{
    Triangulation t;

    if (!triangulation_of_ring(&t, job->scratch, job->points, job->count))
        return false;
    for (int32_t edge = 0; edge < t.edge_count; edge++)
        if (triangulation_leads(&t, edge))
            add_triangle(job, triangulation_triangle(&t, edge), job->is_backward);
    return true;
}

static bool ring_is_on_a_line(const Mesh *mesh, int32_t ring)
{
    const int32_t first = mesh->ring_start[ring];

    for (int32_t c = first + 2; c < mesh->ring_start[ring + 1]; c++)
        if (!collinear3d(mesh_corner_point(mesh, first), mesh_corner_point(mesh, first + 1),
                         mesh_corner_point(mesh, c)))
            return false;
    return true;
}

static void add_defect(const FaceJob *job, FaceFlaw flaw, int32_t ring, int32_t other_ring, Vec3 at)
{
    const int32_t outer = job->mesh->face_start[job->face];
    Face *const face = &job->faces->faces[job->face];

    if (flaw == FACE_RING_CROSSES_ITSELF && ring_is_on_a_line(job->mesh, outer + ring))
        flaw = FACE_COLLAPSED;
    if (face->flaw == FACE_SOUND)
        face->flaw = flaw;
    ARRAY_PUSH(job->arena, job->faces->defects,
               (FaceDefect){job->face, flaw, outer + ring,
                            other_ring == NONE ? NONE : outer + other_ring, at});
}

static PolygonParts split_polygon(const FaceJob *job)
{
    const int32_t *const ring_start = job->mesh->ring_start + job->mesh->face_start[job->face];
    int32_t *const starts = ARENA_ARRAY(job->scratch, int32_t, job->ring_count + 1);

    for (int32_t r = 0; r <= job->ring_count; r++)
        starts[r] = ring_start[r] - ring_start[0];
    return polygon_triangulate(job->scratch,
                               &(Polygon){job->points, starts, job->ring_count, job->guide});
}

/* Returns whether the outer ring, as it was given, runs clockwise in the projection. */
static bool take_parts(const FaceJob *job, const PolygonParts *parts)
{
    const int32_t outer = job->mesh->face_start[job->face];
    const int turn = job->is_backward ? -parts->turn[0] : parts->turn[0];

    for (int32_t i = 0; i < parts->triangles.count; i++)
        add_triangle(job, parts->triangles.items[i], turn < 0);
    for (int32_t i = 0; i < parts->defects.count; i++) {
        const PolygonDefect defect = parts->defects.items[i];

        add_defect(
            job, defect.flaw, defect.ring, defect.other_ring,
            vec3_lerp(corner_point(job, defect.from), corner_point(job, defect.to), defect.along));
    }
    for (int32_t r = 1; r < job->ring_count && turn != 0; r++) {
        if (parts->turn[r] != turn)
            continue;
        mesh_reverse_ring(job->mesh, outer + r);
        add_defect(job, FACE_SOUND, r, NONE,
                   mesh_corner_point(job->mesh, job->mesh->ring_start[outer + r]));
    }
    return turn != 0 ? turn < 0 : job->is_backward;
}

/*
 * A face that is far from flat is seen along its least-squares normal. A needle has no such normal
 * to speak of, so if its rings seem to cross that way, the ring's own normal gets a try.
 */
static bool split_bent_face(const FaceJob *job, Face *face)
{
    const Plane plane = plane_fit(job->mesh->vertices, job->vertices, job->count);
    const Vec3 own = face->normal;

    face->normal = vec3_scale(plane.normal, vec3_dot(plane.normal, own) < 0 ? -1 : 1);
    face->thickness = thickness_along(job, face->normal);
    if (face->thickness == 0)
        project_along_axis(job, face->normal);
    else
        project_along_normal(job, face->normal);

    PolygonParts parts = split_polygon(job);

    if (parts.defects.count > 0 && plane.is_ambiguous && vec3_length(own) > 0) {
        face->normal = own;
        face->thickness = thickness_along(job, own);
        project_along_normal(job, own);
        parts = split_polygon(job);
    }
    return take_parts(job, &parts);
}

/* Returns whether the normal that it gave the face is on the wrong side. */
static bool split_face(const FaceJob *job, Face *face)
{
    Vec3 sum = {0, 0, 0}, last = {0, 0, 0};
    double reach = 0;

    for (int32_t i = 1; i < job->outer_count; i++) {
        const Vec3 offset = vec3_sub(corner_point(job, i), corner_point(job, 0));

        sum = vec3_add(sum, vec3_cross(last, offset));
        reach = greater(reach, fabs(offset.x) + fabs(offset.y) + fabs(offset.z));
        last = offset;
    }

    const double twice_area = vec3_length(sum);

    if (twice_area == 0)
        return split_bent_face(job, face);
    face->normal = vec3_unit(sum);
    face->thickness = thickness_along(job, face->normal);
    if (face->thickness * reach <= AS_GOOD_AS_FLAT * twice_area)
        project_along_axis(job, face->normal);
    else if (face->thickness * reach <= NEARLY_FLAT * twice_area)
        project_along_normal(job, face->normal);
    else
        return split_bent_face(job, face);
    if (job->count == job->outer_count && !job->guide &&
        (job->count == 4 ? split_quad(job) : job->count <= SMALL_RING && split_small_ring(job)))
        return job->is_backward;

    const PolygonParts parts = split_polygon(job);

    return take_parts(job, &parts);
}

/*
 * Gives a face that has a flaw triangles that add up to its rings. They skip 1, 2, 4 and then more
 * corners, which keeps them near the ring, so that few of them overlap.
 */
static void add_signed_triangles(const FaceJob *job)
{
    const Mesh *const mesh = job->mesh;

    for (int32_t r = mesh->face_start[job->face]; r < mesh->face_start[job->face + 1]; r++) {
        const int32_t *const v = mesh->corners + mesh->ring_start[r],
                             size = mesh_ring_size(mesh, r);

        for (int32_t step = 1; step < size; step *= 2) {
            for (int32_t i = 0; i + step < size; i += 2 * step) {
                const int32_t a = v[i], b = v[i + step],
                              c = v[i + 2 * step < size ? i + 2 * step : 0];

                if (a != b && b != c && c != a)
                    ARRAY_PUSH(job->arena, job->faces->triangles,
                               (Triangle){{a, b, c}, job->face, 0});
            }
        }
    }
}

/* Returns the diagonals of the face's true corners, or null if it has no need of them. */
static const PolygonGuide *guide_by_corners(const FaceJob *job)
{
    Mesh corners;

    if (mesh_face_is_plainly_flat(job->mesh, job->face) ||
        !face_keep_corners(job->scratch, job->mesh, job->face, job->noise, &corners))
        return NULL;

    const Faces plain = faces_build(job->scratch, &corners);
    PolygonGuide *const guide = ARENA_ZEROED(job->scratch, PolygonGuide, 1);

    job->faces->has_extra_vertices = true;
    guide->sliver_height = job->noise;
    for (int32_t c = 0; c < job->count; c++)
        job->corner_of[job->vertices[c]] = c;
    for (int32_t t = 0; t < plain.triangles.count; t++) {
        const Triangle *const triangle = &plain.triangles.items[t];

        for (int i = 0; i < 3; i++) {
            const int32_t from = job->corner_of[triangle->v[(i + 1) % 3]];
            const int32_t to = job->corner_of[triangle->v[(i + 2) % 3]];

            if (!(triangle->diagonals >> i & 1) || from > to)
                continue;
            ARRAY_PUSH(job->scratch, guide->diagonals, from);
            ARRAY_PUSH(job->scratch, guide->diagonals, to);
        }
    }
    return guide;
}

static void build_face(FaceJob *job, Face *face)
{
    const Mesh *const mesh = job->mesh;
    const int32_t outer = mesh->face_start[job->face], first = mesh->ring_start[outer];

    job->ring_count = mesh->face_start[job->face + 1] - outer;
    job->count = mesh_first_corner(mesh, job->face + 1) - first;
    job->outer_count = job->ring_count > 0 ? mesh_ring_size(mesh, outer) : 0;
    if (job->outer_count == 0) {
        face->flaw = FACE_EMPTY;
    } else if (job->count == 3) {
        job->vertices = mesh->corners + first;
        face->normal = vec3_unit(mesh_ring_normal(mesh, outer));
        if (ring_is_on_a_line(mesh, outer))
            add_defect(job, FACE_COLLAPSED, 0, NONE, corner_point(job, 0));
        else
            add_triangle(job, (Triangle){.v = {0, 1, 2}}, false);
    } else {
        job->vertices = ARENA_ARRAY(job->scratch, int32_t, job->count);
        job->points = ARENA_ARRAY(job->scratch, Vec2, job->count + 3);
        order_corners(job);
        job->guide = job->corner_of ? guide_by_corners(job) : NULL;
        if (split_face(job, face))
            face->normal = vec3_scale(face->normal, -1);
    }
    if (face->flaw != FACE_SOUND)
        add_signed_triangles(job);
}

/* A triangulation has each side of the rings once, and each diagonal twice. */
static void assert_face_invariants(const FaceJob *job, const Face *face)
{
    int32_t diagonal_count = 0;

    for (int32_t t = 0; t < face->triangle_count; t++) {
        const Triangle *const triangle = &job->faces->triangles.items[face->first_triangle + t];

        INVARIANT(triangle->face == job->face);
        for (int i = 0; i < 3; i++) {
            INVARIANT(triangle->v[i] != triangle->v[(i + 1) % 3]);
            diagonal_count += triangle->diagonals >> i & 1;
        }
    }

    INVARIANT(diagonal_count % 2 == 0);
    if (face->flaw != FACE_SOUND)
        return;

    /* A side counts twice if another ring touches it between its ends. */
    INVARIANT(3 * face->triangle_count - diagonal_count >= job->count);
    INVARIANT(3 * face->triangle_count - diagonal_count == job->count || job->ring_count > 1);
}

static Faces build_faces(FaceJob job, const bool *is_left_out)
{
    Arena *const arena = job.arena;
    const Mesh *const mesh = job.mesh;
    ARENA_SCRATCH(scratch, arena);
    const Arena empty = scratch;
    Faces faces = {.faces = ARENA_ARRAY(arena, Face, mesh->face_count)};
    const int32_t usual_count = mesh->corner_count + 2 * mesh->ring_count - 4 * mesh->face_count;

    job.scratch = &scratch;
    job.faces = &faces;
    ARRAY_RESERVE(arena, faces.triangles, usual_count > 0 ? usual_count : 1);
    for (job.face = 0; job.face < mesh->face_count; job.face++) {
        Face *const face = &faces.faces[job.face];

        arena_poll(arena);
        *face = (Face){.first_triangle = faces.triangles.count};
        if (is_left_out && is_left_out[job.face])
            continue;
        build_face(&job, face);
        face->triangle_count = faces.triangles.count - face->first_triangle;
        if (CHECKS_INVARIANTS)
            assert_face_invariants(&job, face);
        arena_rewind(&scratch, empty);
    }
    return faces;
}

Faces faces_build(Arena *arena, Mesh *mesh)
{
    return faces_build_without(arena, mesh, NULL);
}

Faces faces_build_without(Arena *arena, Mesh *mesh, const bool *is_left_out)
{
    return build_faces((FaceJob){.arena = arena, .mesh = mesh}, is_left_out);
}

Faces faces_build_from_corners(Arena *arena, Mesh *mesh, double tolerance)
{
    return build_faces((FaceJob){.arena = arena,
                                 .mesh = mesh,
                                 .noise = grid_noise(tolerance, mesh->box),
                                 .corner_of = ARENA_ARRAY(arena, int32_t, mesh->vertex_count)},
                       NULL);
}

double faces_area(const Faces *faces, const Mesh *mesh, int32_t face)
{
    const Face *const whole = &faces->faces[face];
    const int32_t outer = mesh->face_start[face];
    const Vec3 *const at = mesh->vertices;
    double sum = 0;

    if (whole->flaw != FACE_SOUND) {
        for (int32_t r = outer; r < mesh->face_start[face + 1]; r++)
            sum += (r == outer ? 1 : -1) * vec3_length(mesh_ring_normal(mesh, r));
        return greater(0, sum / 2);
    }
    for (int32_t t = whole->first_triangle; t < whole->first_triangle + whole->triangle_count;
         t++) {
        const int32_t *const v = faces->triangles.items[t].v;

        sum += vec3_length(triangle_normal(at[v[0]], at[v[1]], at[v[2]]));
    }
    return sum / 2;
}
