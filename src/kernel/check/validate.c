/* The checks of a value as a whole, and of its parts against each other. */
#include "kernel/base/boxtree.h"
#include "kernel/base/predicates.h"
#include "kernel/check/land_checks.h"
#include "kernel/check/validation.h"
#include "kernel/mesh/parcel.h"
#include "kernel/mesh/readings.h"
#include "kernel/mesh/weld.h"
#include "kernel/pair/pair.h"

/*
 * Locates a finding at a point of the value. Each coordinate that cannot be drawn is taken from a
 * neighbour in its ring.
 */
static Place near_point(const Validation *v, const Geometry *geometry, int32_t point)
{
    const Vec3 *const points = geometry->points.items;
    const Vec3 own = points[point];
    int32_t first = 0;

    for (int32_t p = 0; p < geometry->paths.count && geometry->paths.items[p].first <= point; p++)
        first = geometry->paths.items[p].first;
    if (!point_is_not_finite(own))
        return at_point(v, NONE, own);
    for (int32_t i = point > first ? point - 1 : point; i < geometry->points.count; i++)
        if (!point_is_not_finite(points[i]))
            return at_point(v, NONE,
                            (Vec3){fabs(own.x) <= COORDINATE_LIMIT ? own.x : points[i].x,
                                   fabs(own.y) <= COORDINATE_LIMIT ? own.y : points[i].y,
                                   fabs(own.z) <= COORDINATE_LIMIT ? own.z : points[i].z});
    return (Place){NONE, NULL};
}

static void report_non_finite_point(Validation *v, const Geometry *geometry)
{
    const int32_t index = geometry_find_non_finite_point(geometry);
    const Vec3 point = geometry->points.items[index];
    Place place = near_point(v, geometry, index);

    for (int32_t n = 0; n < geometry->nodes.count && geometry_type(geometry) != GEOMETRY_COLLECTION;
         n++) {
        const GeometryNode *const node = &geometry->nodes.items[n];

        place.face += geometry_type_is_face(node->type) && geometry->has_z &&
                      (node->first_path < geometry->paths.count &&
                       geometry->paths.items[node->first_path].first <= index);
    }
    report(v, FAULT_NOT_FINITE, place, NO_MEASURE,
           "Point %d of the value is (%g %g %g); a coordinate must be a number of at most %g.",
           index + 1, point.x, point.y, point.z, COORDINATE_LIMIT);
}

/* Whether the value is of a kind that the other checks can judge. */
static bool check_kind(Validation *v, const Geometry *geometry, const Parcel *parcel)
{
    const GeometryType type =
        parcel->kind == PARCEL_UNSUPPORTED ? parcel->unsupported : geometry_type(geometry);
    const bool is_lone_face = geometry_type_is_face(type) && v->options->profile != PROFILE_SURFACE;
    const char *problem = NULL;

    if (parcel->kind == PARCEL_EMPTY)
        report(v, FAULT_EMPTY, (Place){NONE, NULL}, NO_MEASURE, "The geometry is empty.");
    else if (parcel->kind == PARCEL_NOT_FINITE)
        report_non_finite_point(v, geometry);
    else if (parcel->kind == PARCEL_UNSUPPORTED)
        problem = geometry->has_z ? " Z does not bound a parcel"
                                  : " has no Z, and does not bound a parcel";
    else if (parcel->kind == PARCEL_COLUMN && !v->options->unbounded)
        problem = " has no Z; the option unbounded=true accepts a 2D parcel";
    else if (parcel->kind == PARCEL_SOLID && is_lone_face)
        problem = " Z is one face, which bounds no space";
    if (problem)
        report(v, FAULT_UNSUPPORTED_TYPE, near_point(v, geometry, 0), NO_MEASURE, "A %s%s.",
               geometry_type_name(type), problem);
    return v->findings.count == 0 && parcel->part_count > 0;
}

static void check_part(Validation *v, Mesh *mesh)
{
    if (!v->is_column && is_upright_and_sound(v, mesh))
        return;
    v->surface = surface_build(v->work, mesh);

    /* The clearance is a limit on every vertex, so none may be left out where it is checked. */
    if (!v->is_column && v->options->clearance == 0 && wants(v, FAULT_RING_SELF_INTERSECTS))
        surface_uncross_rings(v->work, &v->surface, v->options->tolerance);
    check_faces(v);
    if (v->options->clearance > 0 && !v->is_done)
        check_clearance(v);
    if (!v->is_column && !v->is_done)
        check_shells(v);
}

typedef struct CheckedParts {
    Validation *v;
    PreparedParcel **parcels;
    bool *is_copy;
} CheckedParts;

static bool check_part_pair(void *context, int32_t a, int32_t b)
{
    const CheckedParts *const parts = context;
    Validation *const v = parts->v;
    const int32_t first = a < b ? a : b, second = a + b - first;
    PreparedParcel *const earlier = parts->parcels[first], *const later = parts->parcels[second];
    Vec3 witness;

    if (parts->is_copy[a] || parts->is_copy[b] || prepared_state(earlier) != PREPARED_SOUND ||
        prepared_state(later) != PREPARED_SOUND || !pair_clashes(earlier, later, &witness))
        return true;

    const double volume = v->is_column ? NO_MEASURE : pair_overlap_volume(earlier, later);

    v->part = second;
    parts->is_copy[second] = pair_relate(earlier, later) == PAIR_EQUALS;
    if (parts->is_copy[second])
        report(v, FAULT_DUPLICATE_PARTS, at_point(v, NONE, witness), volume,
               "Part %d is the same as part %d.", second + 1, first + 1);
    else
        report(v, FAULT_PARTS_CLASH, at_point(v, NONE, witness), volume,
               "Parts %d and %d overlap, deeper than the tolerance, %g.", first + 1, second + 1,
               v->options->tolerance);
    return !v->is_done;
}

static void check_parts_apart(Validation *v, const Parcel *parcel)
{
    const int32_t count = parcel->part_count;
    Box3 *const boxes = ARENA_ARRAY(v->work, Box3, count);
    CheckedParts parts = {v, ARENA_ARRAY(v->work, PreparedParcel *, count),
                          ARENA_ZEROED(v->work, bool, count)};

    for (int32_t p = 0; p < count; p++) {
        arena_poll(v->work);
        parts.parcels[p] = parcel_prepare_part(v->work, parcel, p, v->options->tolerance);
        boxes[p] = parcel->parts[p].box;
    }

    const BoxTree tree = boxtree_build(v->work, boxes, count);

    boxtree_self_join(&tree, check_part_pair, &parts);
}

static void run_checks(Validation *v, const Geometry *geometry, bool is_geographic)
{
    /* In degrees the tolerance would weld a whole building into one point. */
    if (is_geographic && geometry->points.count > 0 && wants(v, FAULT_GEOGRAPHIC)) {
        report(v, FAULT_GEOGRAPHIC, near_point(v, geometry, 0), NO_MEASURE,
               "SRID %d is longitude and latitude, in which a distance has no meaning.",
               geometry->srid);
        return;
    }

    const Land *const land = land_to_check(v, geometry);

    if (land && is_land_and_sound(v, land))
        return;

    const Parcel parcel = parcel_read(v->work, geometry, v->options->tolerance);

    if (!check_kind(v, geometry, &parcel))
        return;
    for (v->part = 0; v->part < parcel.part_count && !v->is_done; v->part++) {
        const Arena mark = *v->work;

        if (!land || !check_land_part(v, land, &parcel.parts[v->part]))
            check_part(v, &parcel.parts[v->part]);
        arena_rewind(v->work, mark);
    }
    if (parcel.part_count > 1 && (wants(v, FAULT_PARTS_CLASH) || wants(v, FAULT_DUPLICATE_PARTS)))
        check_parts_apart(v, &parcel);
}

static Findings find_faults(Arena *arena, const Geometry *geometry, bool is_geographic,
                            const Options *options, int32_t limit)
{
    _Alignas(ARENA_ALIGNMENT) char buffer[32768];
    Arena work = arena_create(arena->host, buffer, sizeof buffer);
    Validation v = {.arena = arena,
                    .work = &work,
                    .options = options,
                    .limit = limit,
                    .is_level_lot = geometry_is_level_lot(geometry),
                    .part = NONE,
                    .is_column = !geometry->has_z};

    run_checks(&v, geometry, is_geographic);
    arena_free(&work);
    if (v.findings.count > 0 && parcel_is_exempt_prism(geometry, options->tolerance)) {
        Options fine = *options;

        fine.tolerance = DEFAULT_TOLERANCE;
        if (find_faults(arena, geometry, is_geographic, &fine, 1).count == 0)
            return (Findings){0};
    }
    return v.findings;
}

Findings validate_parcel(Arena *arena, const Geometry *geometry, bool is_geographic,
                         const Options *options)
{
    const Findings found = find_faults(arena, geometry, is_geographic, options, MAX_FINDINGS + 1);
    const int32_t count = found.count < MAX_FINDINGS ? found.count : MAX_FINDINGS;
    SortItem *const order = ARENA_ARRAY(arena, SortItem, count);
    Findings findings = {0};

    for (int32_t i = 0; i < count; i++) {
        const Finding *const finding = &found.items[i];

        order[i] = (SortItem){
            (uint64_t)finding->part << 36 | (uint64_t)finding->code << 24 | finding->face, i};
        if (finding->location)
            finding->location->srid = geometry->srid;
    }
    sort_by_key(arena, order, count);
    for (int32_t i = 0; i < count; i++)
        ARRAY_PUSH(arena, findings, found.items[order[i].index]);
    if (found.count > count)
        ARRAY_PUSH(
            arena, findings,
            (Finding){.code = FAULT_NOT_CHECKED,
                      .measure = count,
                      .message = arena_format(
                          arena,
                          "The cap of %d findings for one value is reached, and there are more. %s",
                          count, fault_lookup(FAULT_NOT_CHECKED)->remedy)});
    return findings;
}

bool parcel_is_valid(Arena *arena, const Geometry *geometry, bool is_geographic,
                     const Options *options)
{
    return find_faults(arena, geometry, is_geographic, options, 1).count == 0;
}
