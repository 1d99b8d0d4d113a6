/* The checks that look at one face at a time: its rings, its flatness and its size. */
#include "kernel/check/validation.h"
#include "kernel/mesh/plane.h"

/* A sliver is this many times as long as it is wide, or is narrower than half the tolerance. */
#define SLIVER_RATIO 100

static const char *ring_name(const Validation *v, int32_t face, int32_t ring)
{
    return arena_format(v->work, "Ring %d of face %d", ring - v->surface.mesh->face_start[face] + 1,
                        face + 1);
}

static void check_ring(Validation *v, int32_t face, int32_t ring)
{
    const Mesh *const mesh = v->surface.mesh;
    const uint8_t flaws = mesh->ring_flaws[ring];

    if (flaws & RING_TOO_SHORT && wants(v, FAULT_TOO_FEW_POINTS))
        report(v, FAULT_TOO_FEW_POINTS, at_ring(v, face, ring), NO_MEASURE,
               "%s has fewer than 3 corners that are the tolerance, %g, apart.",
               ring_name(v, face, ring), v->options->tolerance);
    if (flaws & RING_REPEATS && wants(v, FAULT_REPEATED_POINT))
        report(v, FAULT_REPEATED_POINT, at_point(v, face, mesh->vertices[mesh->ring_repeat[ring]]),
               NO_MEASURE, "%s has consecutive points that are one vertex at the tolerance, %g.",
               ring_name(v, face, ring), v->options->tolerance);
    if ((flaws & (RING_UNCLOSED | RING_TOO_SHORT)) == RING_UNCLOSED &&
        wants(v, FAULT_RING_NOT_CLOSED)) {
        const Vec3 *const points = geometry_path_points(mesh->source, mesh->ring_path[ring]);
        const Vec3 gap[2] = {points[mesh->source->paths.items[mesh->ring_path[ring]].count - 1],
                             points[0]};

        report(v, FAULT_RING_NOT_CLOSED, at_line(v, face, gap, 2), vec3_distance(gap[0], gap[1]),
               "%s ends %.4g from where it starts; the tolerance is %g.", ring_name(v, face, ring),
               vec3_distance(gap[0], gap[1]), v->options->tolerance);
    }
}

static void report_defect(Validation *v, const FaceDefect *defect)
{
    static const struct {
        const char *rule;
        FaultCode code;
        bool shows_ring;
    } wording[] = {
        [FACE_SOUND] = {"runs the same way as the outer ring", FAULT_INNER_RING_ORIENTATION, true},
        [FACE_COLLAPSED] = {"is collapsed to a line", FAULT_RING_SELF_INTERSECTS, true},
        [FACE_RING_CROSSES_ITSELF] = {"crosses or touches itself", FAULT_RING_SELF_INTERSECTS,
                                      false},
        [FACE_RINGS_CROSS] = {"crosses or runs along", FAULT_RINGS_INTERSECT, false},
        [FACE_RINGS_DUPLICATE] = {"is the same as", FAULT_DUPLICATE_RINGS, true},
        [FACE_DISCONNECTED] = {"cuts the face in pieces where it touches", FAULT_FACE_DISCONNECTED,
                               false},
        [FACE_HOLE_OUTSIDE] = {"lies outside the outer ring", FAULT_INNER_RING_OUTSIDE, true},
        [FACE_HOLES_NESTED] = {"lies inside another inner ring", FAULT_INNER_RINGS_NESTED, true}};
    const FaultCode code = wording[defect->flaw].code;
    const int32_t face = defect->face;
    const char *other = defect->flaw == FACE_RINGS_CROSS ? " another ring" : "";

    /* PostGIS lets the rings of a 2D polygon run either way. */
    if (!wants(v, code) || (v->is_column && code == FAULT_INNER_RING_ORIENTATION))
        return;
    if (defect->other_ring != NONE && defect->other_ring != defect->ring)
        other = arena_format(v->work, " ring %d",
                             defect->other_ring - v->surface.mesh->face_start[face] + 1);
    report(v, code,
           wording[defect->flaw].shows_ring ? at_ring(v, face, defect->ring)
                                            : at_point(v, face, defect->at),
           NO_MEASURE, "%s %s%s.", ring_name(v, face, defect->ring), wording[defect->flaw].rule,
           other);
}

/* The face's deviation from its plane, or zero where that is surely within the limit. */
static double deviation_to_judge(const Validation *v, int32_t face)
{
    const Mesh *const mesh = v->surface.mesh;
    const int32_t count = mesh_first_corner(mesh, face + 1) - mesh_first_corner(mesh, face);

    /* The best plane has no greater sum of squares than the one midway through the face. */
    if (!wants(v, FAULT_NOT_FLAT) ||
        v->surface.faces.faces[face].thickness * sqrt(count) <= 2 * v->options->flatness)
        return 0;
    return plane_deviation(mesh, face);
}

/* A face is flat when every vertex lies near the plane that fits them best. */
static bool check_flatness(Validation *v, int32_t face)
{
    const double distance = deviation_to_judge(v, face), limit = v->options->flatness;

    if (distance > limit)
        report(v, FAULT_NOT_FLAT, at_face(v, face), distance,
               "A vertex of face %d is %.4g from the face's plane; the limit is %.4g.", face + 1,
               distance, limit);
    return distance <= limit;
}

/*
 * The triangle's normal. For a sliver, the tolerance is first taken off its rise above the face's
 * plane, since a millimetre of noise would stand it on its edge.
 */
static Vec3 surveyed_normal(const Validation *v, int32_t triangle)
{
    const Triangle *const t = &v->surface.faces.triangles.items[triangle];
    const Vec3 *const at = v->surface.mesh->vertices;
    const Vec3 a = at[t->v[0]], b = at[t->v[1]], c = at[t->v[2]], normal = triangle_normal(a, b, c);
    const double length =
        greater(vec3_distance(a, b), greater(vec3_distance(b, c), vec3_distance(c, a)));
    const double tolerance = v->options->tolerance;

    if (vec3_length(normal) / length > greater(length / SLIVER_RATIO, tolerance / 2))
        return vec3_unit(normal);

    const Vec3 up = v->surface.faces.faces[t->face].normal;
    const double b_rise = vec3_dot(up, vec3_sub(b, a)), c_rise = vec3_dot(up, vec3_sub(c, a));
    const double rise = greater(0, greater(b_rise, c_rise)) - lesser(0, lesser(b_rise, c_rise));

    if (rise <= tolerance)
        return up;
    return vec3_unit(vec3_lerp(vec3_scale(up, vec3_dot(normal, up)), normal, 1 - tolerance / rise));
}

static int32_t most_turned_from(const Validation *v, const Face *face, Vec3 normal)
{
    int32_t worst = face->first_triangle;
    double least = INFINITY;

    for (int32_t t = face->first_triangle; t < face->first_triangle + face->triangle_count; t++) {
        const double agreement = vec3_dot(surveyed_normal(v, t), normal);

        if (agreement < least) {
            least = agreement;
            worst = t;
        }
    }
    return worst;
}

static double degrees_between(Vec3 a, Vec3 b)
{
    return atan2(vec3_length(vec3_cross(a, b)), vec3_dot(a, b)) * 180 / PI;
}

/* How far apart two of the face's triangles point, or zero if that is not asked or not defined. */
static double fold_angle(const Validation *v, int32_t face)
{
    const Face *const whole = &v->surface.faces.faces[face];

    if (!wants(v, FAULT_FOLDED) || whole->flaw != FACE_SOUND ||
        whole->thickness <= v->options->tolerance + 0x1p-48 * box3_magnitude(v->surface.mesh->box))
        return 0;

    const Vec3 first = surveyed_normal(v, most_turned_from(v, whole, whole->normal));

    return degrees_between(first, surveyed_normal(v, most_turned_from(v, whole, first)));
}

bool face_is_bent(const Mesh *mesh, const Faces *faces, int32_t face, const Options *options)
{
    const Validation v = {.options = options, .surface = {.mesh = mesh, .faces = *faces}};

    return deviation_to_judge(&v, face) > options->flatness || fold_angle(&v, face) > options->fold;
}

/* A face is folded when two of its triangles point too far apart. */
static void check_fold(Validation *v, int32_t face)
{
    const double angle = fold_angle(v, face);

    if (angle > v->options->fold)
        report(v, FAULT_FOLDED, at_face(v, face), angle,
               "Face %d is folded by %.4g degrees; the limit is %.4g.", face + 1, angle,
               v->options->fold);
}

static void check_area(Validation *v, int32_t face)
{
    const double area = faces_area(&v->surface.faces, v->surface.mesh, face);

    if (area < v->options->min_area * (1 - 1e-9) && wants(v, FAULT_FACE_TOO_SMALL))
        report(v, FAULT_FACE_TOO_SMALL, at_face(v, face), area,
               "Face %d has an area of %.4g; the limit is %.4g.", face + 1, area,
               v->options->min_area);
}

void check_faces(Validation *v)
{
    const Mesh *const mesh = v->surface.mesh;
    const Faces *const faces = &v->surface.faces;

    for (int32_t i = 0; i < faces->defects.count; i++)
        report_defect(v, &faces->defects.items[i]);
    for (int32_t f = 0; f < mesh->face_count && !v->is_done; f++) {
        arena_poll(v->work);
        if (mesh->face_start[f] == mesh->face_start[f + 1])
            report(v, FAULT_TOO_FEW_POINTS, (Place){f, NULL}, NO_MEASURE, "Face %d is empty.",
                   f + 1);
        for (int32_t r = mesh->face_start[f]; r < mesh->face_start[f + 1]; r++)
            if (mesh->ring_flaws[r])
                check_ring(v, f, r);
        if (faces->faces[f].flaw == FACE_EMPTY)
            continue;
        if (faces->faces[f].thickness > 0 && check_flatness(v, f))
            check_fold(v, f);
        if (v->options->min_area > 0 && faces->faces[f].flaw == FACE_SOUND)
            check_area(v, f);
    }
}
