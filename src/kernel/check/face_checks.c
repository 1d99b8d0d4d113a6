/* The checks that look at one face at a time: its rings, its flatness and its size. */
#include "kernel/base/rounding.h"
#include "kernel/check/validation.h"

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

/* A face is flat when every vertex lies near the plane that fits them best. */
static bool check_flatness(Validation *v, int32_t face)
{
    const double limit = bend_limits_of(v->options).flatness;
    const double distance = face_excess_deviation(v->work, v->surface.mesh, &v->surface.faces, face,
                                                  bend_limits_of(v->options));

    if (distance > limit)
        report(v, FAULT_NOT_FLAT, at_face(v, face), distance,
               "A vertex of face %d is %.4g from the face's plane; the limit is %.4g.", face + 1,
               distance, limit);
    return distance <= limit;
}

/* A face is folded when two of its triangles point too far apart. */
static void check_fold(Validation *v, int32_t face)
{
    const double angle = face_excess_fold(v->work, v->surface.mesh, &v->surface.faces, face,
                                          bend_limits_of(v->options));

    if (angle > v->options->fold)
        report(v, FAULT_FOLDED, at_face(v, face), angle,
               "Face %d is folded by %.4g degrees; the limit is %.4g.", face + 1, angle,
               v->options->fold);
}

void check_face_area(Validation *v, int32_t face, double area)
{
    if (area < v->options->min_area * (1 - SLACK_OF_LIMIT) && wants(v, FAULT_FACE_TOO_SMALL))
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
            check_face_area(v, f, faces_area(faces, mesh, f));
    }
}
