/* Recording a finding, and drawing its location. */
#include "kernel/check/validation.h"

/* A location shows where a fault is, and need not copy the whole of a huge shell. */
#define MAX_LOCATION_FACES 1000

/* A land lot that was stored with Z = 0 lacks no faces: it has a dimension too many. */
static const char *remedy_for(const Validation *v, FaultCode code)
{
    const bool asks_for_solid = code == FAULT_TOO_FEW_FACES || code == FAULT_NOT_CLOSED ||
                                code == FAULT_SEPARATE_PIECES || code == FAULT_UNSUPPORTED_TYPE;

    if (asks_for_solid && v->is_level_lot)
        return "All its points have one Z. If it is a 2D parcel, drop the Z with ST_Force2D and "
               "use the option unbounded=true, or make a solid of it with cadval.extrude.";
    if (v->is_at_arc)
        return "Move the arc's middle point, or the vertex that it crosses, so that each keeps to "
               "its own side.";
    return fault_lookup(code)->remedy;
}

void report(Validation *v, FaultCode code, Place place, double measure, const char *format, ...)
{
    va_list arguments;

    if (!wants(v, code))
        return;
    va_start(arguments, format);
    const char *const facts = arena_vformat(v->arena, format, arguments);
    va_end(arguments);

    const Finding finding = {code,
                             v->part + 1,
                             place.face + 1,
                             measure,
                             arena_format(v->arena, "%s %s", facts, remedy_for(v, code)),
                             place.location};

    ARRAY_PUSH(v->arena, v->findings, finding);
    v->is_done = v->findings.count >= v->limit;
}

void findings_replace(Validation *v, int32_t kept, const Findings *others)
{
    v->findings.count = kept;
    for (int32_t i = 0; i < others->count; i++)
        ARRAY_PUSH(v->arena, v->findings, others->items[i]);
    v->is_done = v->findings.count >= v->limit;
}

Geometry *location_begin(const Validation *v, GeometryType type)
{
    Geometry *const location = ARENA_ARRAY(v->arena, Geometry, 1);

    *location = geometry_create(v->arena, 0, !v->is_column, false);
    geometry_begin(location, type);
    return location;
}

Place at_line(const Validation *v, int32_t face, const Vec3 *points, int32_t count)
{
    Geometry *const location = location_begin(v, count > 1 ? GEOMETRY_LINESTRING : GEOMETRY_POINT);

    geometry_begin_path(location);
    for (int32_t i = 0; i < count; i++)
        geometry_add_vertex(location, points[i]);
    geometry_end(location);
    return (Place){face, location};
}

Place at_point(const Validation *v, int32_t face, Vec3 point)
{
    return at_line(v, face, &point, 1);
}

Place at_side(const Validation *v, const Surface *surface, int32_t side)
{
    const Vec3 ends[2] = {mesh_corner_point(surface->mesh, side),
                          mesh_corner_point(surface->mesh, surface->edges.sides[side].next)};

    return at_line(v, surface->edges.sides[side].face, ends, 2);
}

/* Shows the ring as it was in the input, since the mesh has nothing of a ring that is too short. */
Place at_ring(const Validation *v, int32_t face, int32_t ring)
{
    const Mesh *const mesh = v->surface.mesh;
    const int32_t count = mesh->source->paths.items[mesh->ring_path[ring]].count;

    if (count == 0)
        return (Place){face, NULL};

    const Vec3 *const points = geometry_path_points(mesh->source, mesh->ring_path[ring]);
    bool is_point = true;

    for (int32_t i = 1; i < count; i++)
        is_point &= vec3_equal(points[i], points[0]);
    return at_line(v, face, points, is_point ? 1 : count);
}

Place at_face(const Validation *v, int32_t face)
{
    return at_faces(v, &face, 1);
}

Place at_faces(const Validation *v, const int32_t *faces, int32_t count)
{
    Geometry *const location = ARENA_ARRAY(v->arena, Geometry, 1);

    *location = geometry_create(v->arena, 0, !v->is_column, false);
    if (count > 1)
        geometry_begin(location, GEOMETRY_MULTIPOLYGON);
    for (int32_t i = 0; i < count && i < MAX_LOCATION_FACES; i++)
        mesh_add_face_to(v->surface.mesh, faces[i], location);
    if (count > 1)
        geometry_end(location);
    return (Place){faces[0], location};
}

Place at_pieces(const Validation *v, const Refined *refined, const Groups *groups, int32_t group)
{
    int32_t *const faces = ARENA_ARRAY(v->work, int32_t, groups_size(groups, group));
    int32_t count = 0;

    for (int32_t i = groups->start[group]; i < groups->start[group + 1]; i++) {
        faces[count] = refined_face(refined, groups->members[i]);
        count += count == 0 || faces[count] != faces[count - 1];
    }
    return at_faces(v, faces, count);
}

void report_flipped_face(Validation *v, int32_t face)
{
    if (wants(v, FAULT_FACE_ORIENTATION) && !(v->is_two_sided && v->is_two_sided[face]))
        report(v, FAULT_FACE_ORIENTATION, at_face(v, face), NO_MEASURE,
               "Face %d runs the other way round from its neighbours.", face + 1);
}
