/*
 * Welding moves vertices, and a moved wall could make or hide a clash. So a solid is welded only as
 * far as it takes to close it: not at all, if its faces share their corners exactly.
 */
#include "kernel/pair/prepared.h"

#include "kernel/base/rounding.h"
#include "kernel/geometry/arcs.h"
#include "kernel/pair/prism.h"

#include <string.h>

/* Welding is tried at each of these shares of the tolerance in turn, until the solid closes. */
static const double welding_steps[] = {0, 0.001, 0.25, 1};

/* Arcs become chords as they would for validation at this share of the tolerance. */
#define ARC_TOLERANCE 0.1

/* A height past this many widths stands for "no limit", and its rounding would blur the walls. */
#define TALL 1e4

static PreparedParcel *new_prepared(Arena *arena, const Vec3 *points, int32_t count,
                                    double tolerance)
{
    PreparedParcel *const prepared = ARENA_ARRAY(arena, PreparedParcel, 1);
    Box3 box = box3_empty();
    double sum = 0; /* NaN slips through a box, but not through a sum */

    for (int32_t i = 0; i < count; i++) {
        box = box3_with(box, points[i]);
        sum += points[i].x + points[i].y + points[i].z;
    }
    *prepared = (PreparedParcel){.arena = arena,
                                 .tolerance = lesser(tolerance, LARGEST_TOLERANCE),
                                 .box = box,
                                 .state = count == 0      ? PREPARED_EMPTY
                                          : isfinite(sum) ? PREPARED_SOUND
                                                          : PREPARED_NOT_FINITE,
                                 .points = points,
                                 .point_count = count};
    return prepared;
}

static PreparedParcel *finish_box(PreparedParcel *prepared)
{
    if (prepared->state == PREPARED_SOUND && !(box3_magnitude(prepared->box) <= COORDINATE_LIMIT))
        prepared->state = PREPARED_NOT_FINITE;
    if (prepared->state != PREPARED_SOUND) {
        prepared->box = box3_empty();
    } else if (prepared->is_column) {
        prepared->box.min.z = -INFINITY;
        prepared->box.max.z = INFINITY;
    }
    return prepared;
}

PreparedParcel *parcel_prepare(Arena *arena, const Geometry *geometry, double tolerance)
{
    PreparedParcel *const prepared =
        new_prepared(arena, geometry->points.items, geometry->points.count, tolerance);

    prepared->geometry = *geometry;
    prepared->is_column = !geometry->has_z;
    if (parcel_find_unsupported(geometry) != NONE)
        prepared->state = PREPARED_UNSUPPORTED;
    if (prepared->state == PREPARED_SOUND && prepared->is_column)
        prepared->box = geometry_box_with_arcs(geometry, prepared->box);
    return finish_box(prepared);
}

/*
 * A limit that is further off than this, which is more than the Earth's radius in feet, stands for
 * none. Taken as given, it would make the cells of a balance too coarse to show a gap.
 */
#define FURTHEST_LIMIT 1e8

static double usable_limit(double height)
{
    return fabs(height) > FURTHEST_LIMIT ? copysign(INFINITY, height) : height;
}

PreparedParcel *parcel_prepare_between(Arena *arena, const Geometry *geometry, HeightLimits limits,
                                       double tolerance)
{
    PreparedParcel *const prepared = parcel_prepare(arena, geometry, tolerance);
    const double bottom = usable_limit(limits.bottom), top = usable_limit(limits.top);

    if (prepared->state != PREPARED_SOUND || !prepared->is_column)
        return prepared;
    if (bottom < top) {
        prepared->box.min.z = bottom;
        prepared->box.max.z = top;
        return prepared;
    }
    prepared->state = isnan(bottom) || isnan(top) ? PREPARED_NOT_FINITE : PREPARED_EMPTY;
    return finish_box(prepared);
}

PreparedParcel *parcel_prepare_part(Arena *arena, const Parcel *parcel, int32_t part,
                                    double tolerance)
{
    const Mesh *const mesh = &parcel->parts[part];
    PreparedParcel *const prepared =
        new_prepared(arena, mesh->vertices, mesh->vertex_count, tolerance);

    prepared->mesh = mesh;
    prepared->is_column = parcel->kind == PARCEL_COLUMN;
    return finish_box(prepared);
}

Box3 prepared_box(const PreparedParcel *prepared)
{
    return prepared->box;
}

bool prepared_is_sheet(const PreparedParcel *prepared)
{
    const Vec3 size = box3_size(prepared->box);

    return prepared->geometry.has_z &&
           (prepared->geometry.paths.count < 4 ||
            lesser(lesser(size.x, size.y), size.z) <= 2 * prepared->tolerance);
}

Box3 prepared_core(const PreparedParcel *prepared, double depth)
{
    return prepared_is_sheet(prepared) ? prepared->box : box3_grow(prepared->box, -depth);
}

static PreparedPart enclose_column(Arena *arena, Arena *scratch, const Mesh *mesh)
{
    Vec3 *const points = ARENA_ARRAY(scratch, Vec3, mesh->corner_count);
    FootprintRing *const rings = ARENA_ARRAY(scratch, FootprintRing, mesh->ring_count);

    for (int32_t c = 0; c < mesh->corner_count; c++)
        points[c] = mesh_corner_point(mesh, c);
    for (int32_t r = 0; r < mesh->ring_count; r++)
        rings[r] = (FootprintRing){points + mesh->ring_start[r], mesh_ring_size(mesh, r)};
    return part_of_footprint(arena, rings, mesh->ring_count);
}

/* Returns null if a part is open. With `is_plain`, extra vertices count as corners of their faces.
 */
static PartUnion *enclose(PreparedParcel *prepared, Arena *scratch, const Parcel *parcel,
                          bool is_plain)
{
    Solid *const solids = ARENA_ARRAY(scratch, Solid, parcel->part_count);

    for (int32_t p = 0; p < parcel->part_count && !prepared->is_column; p++) {
        Mesh *const mesh = &parcel->parts[p];

        solids[p] = is_plain ? solid_of_faces(scratch, mesh, faces_build(scratch, mesh))
                             : solid_build(scratch, mesh, prepared->tolerance);
        prepared->has_extra_vertices |= solids[p].faces.has_extra_vertices;
        if (solids[p].state == SOLID_OPEN)
            return NULL;
    }

    PreparedPart *const parts = ARENA_ARRAY(prepared->arena, PreparedPart, parcel->part_count);

    for (int32_t p = 0; p < parcel->part_count; p++)
        parts[p] = prepared->is_column
                       ? enclose_column(prepared->arena, scratch, &parcel->parts[p])
                       : part_of_solid(prepared->arena, &parcel->parts[p], &solids[p]);
    return part_union_create(prepared->arena, parts, parcel->part_count, prepared->tolerance);
}

/* The parcel's parts, in meshes of its own, because triangulating may reverse a ring. */
static Parcel read_parts(const PreparedParcel *prepared, Arena *scratch, double welding)
{
    if (prepared->mesh) {
        Mesh *const mesh = ARENA_ARRAY(scratch, Mesh, 1);

        *mesh = *prepared->mesh;
        mesh->corners = ARENA_ARRAY(scratch, int32_t, mesh->corner_count);
        memcpy(mesh->corners, prepared->mesh->corners, mesh->corner_count * sizeof *mesh->corners);
        return (Parcel){.part_count = prepared->state == PREPARED_SOUND, .parts = mesh};
    }
    if (prepared->state == PREPARED_EMPTY)
        return (Parcel){.kind = PARCEL_EMPTY};
    if (!prepared->is_column || !geometry_has_curves(&prepared->geometry))
        return parcel_read(scratch, &prepared->geometry, welding);

    Geometry *const straight = ARENA_ARRAY(scratch, Geometry, 1);

    *straight =
        geometry_linearise(scratch, &prepared->geometry, ARC_TOLERANCE * prepared->tolerance);
    return parcel_read(scratch, straight, welding);
}

static PartUnion *weld_and_enclose(PreparedParcel *prepared, bool is_plain)
{
    const size_t steps = prepared->mesh || prepared->tolerance == 0
                             ? 1
                             : sizeof welding_steps / sizeof *welding_steps;
    PartUnion *parts = NULL;

    for (size_t step = 0; step < steps && !parts; step++) {
        ARENA_SCRATCH(scratch, prepared->arena);
        const Parcel parcel =
            read_parts(prepared, &scratch, welding_steps[step] * prepared->tolerance);

        parts = enclose(prepared, &scratch, &parcel, is_plain);
        arena_free(&scratch);
    }
    return parts;
}

static void build_part_union(PreparedParcel *prepared)
{
    if (prepared->part_union ||
        (prepared->state != PREPARED_SOUND && prepared->state != PREPARED_EMPTY))
        return;
    prepared->part_union = weld_and_enclose(prepared, false);
    if (!prepared->part_union)
        prepared->state = PREPARED_OPEN;
}

PartUnion *prepared_plain_parts(PreparedParcel *prepared)
{
    if (prepared->has_extra_vertices && !prepared->plain_parts)
        prepared->plain_parts = weld_and_enclose(prepared, true);
    return prepared->plain_parts;
}

PartUnion *prepared_extrusion(const PreparedParcel *prepared, Arena *arena, HeightLimits heights)
{
    ARENA_SCRATCH(scratch, arena);
    const Parcel parcel = read_parts(prepared, &scratch, 0);
    PreparedPart *const parts = ARENA_ARRAY(arena, PreparedPart, parcel.part_count);

    for (int32_t p = 0; p < parcel.part_count; p++) {
        const PreparedPart column = enclose_column(&scratch, &scratch, &parcel.parts[p]);
        const Faces floor = faces_build(&scratch, &parcel.parts[p]);

        parts[p] = part_of_extrusion(arena, &column, &parcel.parts[p], &floor, heights.bottom,
                                     heights.top);
    }
    arena_free(&scratch);
    return part_union_create(arena, parts, parcel.part_count, prepared->tolerance);
}

static bool is_upright_prism(PreparedParcel *prepared)
{
    if (!prepared->is_floor_known) {
        prepared->floor =
            prepared->state == PREPARED_SOUND && !prepared->mesh && !prepared->general_path_only
                ? prism_find_floor(prepared->arena, &prepared->geometry, prepared->box)
                : NONE;
        prepared->is_floor_known = true;
    }
    return prepared->floor != NONE;
}

static PartUnion *footprint_of_prism(const PreparedParcel *prepared)
{
    const Geometry *const geometry = &prepared->geometry;
    const GeometryNode *const node = &geometry->nodes.items[prepared->floor];
    FootprintRing *const rings = ARENA_ARRAY(prepared->arena, FootprintRing, node->path_count);
    PreparedPart *const column = ARENA_ARRAY(prepared->arena, PreparedPart, 1);

    for (int32_t r = 0; r < node->path_count; r++)
        rings[r] = (FootprintRing){geometry_path_points(geometry, node->first_path + r),
                                   geometry->paths.items[node->first_path + r].count};
    *column = part_of_footprint(prepared->arena, rings, node->path_count);
    return part_union_create(prepared->arena, column, 1, prepared->tolerance);
}

PartUnion *prepared_footprint(PreparedParcel *prepared)
{
    if (prepared->is_column) {
        build_part_union(prepared);
        return prepared->part_union;
    }
    if (!prepared->footprint && is_upright_prism(prepared))
        prepared->footprint = footprint_of_prism(prepared);
    return prepared->footprint;
}

Land *prepared_land(PreparedParcel *prepared)
{
    if (prepared->land || prepared->state != PREPARED_SOUND || prepared->mesh ||
        prepared->general_path_only)
        return prepared->land;
    if (prepared->is_column)
        prepared->land = land_prepare(prepared->arena, &prepared->geometry, prepared->tolerance);
    else if (is_upright_prism(prepared))
        prepared->land = land_prepare_node(prepared->arena, &prepared->geometry, prepared->floor,
                                           prepared->tolerance);
    return prepared->land;
}

/* Points that follow each other are mostly the ends of an edge, and any direction would do. */
static Vec2 longest_step(const PreparedParcel *prepared)
{
    Vec2 longest = {0, 0};

    for (int32_t i = 1; i < prepared->point_count; i++) {
        const Vec2 step = vec3_xy(vec3_sub(prepared->points[i], prepared->points[i - 1]));

        longest = vec2_dot(step, step) > vec2_dot(longest, longest) ? step : longest;
    }
    return vec2_length(longest) > LEAST_LENGTH ? vec2_unit(longest) : (Vec2){1, 0};
}

Land *prepared_rectangle(PreparedParcel *prepared)
{
    if (prepared->rectangle)
        return prepared->rectangle;

    const Vec2 origin = vec3_xy(prepared->points[0]), along = longest_step(prepared),
               across = vec2_left(along);
    Geometry *const rectangle = ARENA_ARRAY(prepared->arena, Geometry, 1);
    Box2 bounds = box2_empty();
    Vec3 ring[4];

    for (int32_t i = 0; i < prepared->point_count; i++) {
        const Vec2 offset = vec2_sub(vec3_xy(prepared->points[i]), origin);

        bounds = box2_with(bounds, (Vec2){vec2_dot(offset, along), vec2_dot(offset, across)});
    }
    bounds = box2_grow(bounds, 4 * resolution_within(prepared->box));
    for (int i = 0; i < 4; i++)
        ring[i] = vec2_at_height(
            vec2_step(vec2_step(origin, along, i == 1 || i == 2 ? bounds.max.x : bounds.min.x),
                      across, i < 2 ? bounds.min.y : bounds.max.y),
            0);
    *rectangle = geometry_create(prepared->arena, 0, false, false);
    geometry_add_face(rectangle, ring, 4);
    prepared->rectangle = land_prepare(prepared->arena, rectangle, prepared->tolerance);
    return prepared->rectangle;
}

double prepared_chord_error(PreparedParcel *prepared)
{
    if (!prepared->is_chord_error_known && prepared->is_column && !prepared->mesh &&
        prepared->state == PREPARED_SOUND)
        prepared->chord_error =
            geometry_chord_error(&prepared->geometry, ARC_TOLERANCE * prepared->tolerance);
    prepared->is_chord_error_known = true;
    return prepared->chord_error;
}

double prepared_resolution(PreparedParcel *prepared)
{
    Box3 box = prepared->box;
    const Vec3 size = box3_size(box);

    if (prepared->is_column || (size.z > TALL * (size.x + size.y) && is_upright_prism(prepared)))
        box.min.z = box.max.z = 0;
    return resolution_within(box);
}

PreparedState prepared_state(PreparedParcel *prepared)
{
    if (!prepared->part_union && !prepared->is_column && !is_upright_prism(prepared))
        build_part_union(prepared);
    return prepared->state;
}

void prepared_refuse_if_bad(const PreparedParcel *prepared, const char *name)
{
    if (prepared->state == PREPARED_OPEN)
        arena_fail(
            prepared->arena, FAILURE_ARGUMENT,
            !prepared->mesh && geometry_is_level_lot(&prepared->geometry)
                ? "If it is a 2D lot that was stored with a height, drop the height with "
                  "ST_Force2D."
                : "cadval.validate() shows where it is open, and cadval.make_valid() may close it.",
            "argument %s is not a closed solid", name);
    if (prepared->state == PREPARED_NOT_FINITE)
        arena_fail(prepared->arena, FAILURE_ARGUMENT, "cadval.validate() shows which point it is.",
                   "argument %s has a coordinate that is NaN, infinite or beyond %g", name,
                   COORDINATE_LIMIT);
    if (prepared->state == PREPARED_UNSUPPORTED)
        arena_fail(
            prepared->arena, FAILURE_ARGUMENT,
            "A parcel is a PolyhedralSurface, TIN or MultiPolygon with Z, a collection of "
            "those, or a polygon with no Z.",
            "argument %s is not a parcel: %s %s Z is not supported", name,
            geometry_type_name(
                prepared->geometry.nodes.items[parcel_find_unsupported(&prepared->geometry)].type),
            prepared->geometry.has_z ? "with" : "without");
}

PartUnion *prepared_parts(PreparedParcel *prepared, const char *name)
{
    build_part_union(prepared);
    prepared_refuse_if_bad(prepared, name);
    return prepared->part_union;
}

static int compare_points(const PreparedParcel *a, const PreparedParcel *b)
{
    if (a->point_count != b->point_count)
        return a->point_count < b->point_count ? -1 : 1;
    return a->point_count == 0
               ? 0
               : memcmp(a->points, b->points, (size_t)a->point_count * sizeof *a->points);
}

bool prepared_before(const PreparedParcel *a, const PreparedParcel *b)
{
    const int order = compare_points(a, b);

    return order != 0 ? order < 0 : a->is_column < b->is_column;
}

bool prepared_is_copy(const PreparedParcel *a, const PreparedParcel *b)
{
    const Geometry *const g = &a->geometry, *const h = &b->geometry;

    return compare_points(a, b) == 0 && g->has_z == h->has_z && a->box.min.z == b->box.min.z &&
           a->box.max.z == b->box.max.z && g->paths.count > 0 && g->paths.count == h->paths.count &&
           g->nodes.count == h->nodes.count &&
           memcmp(g->paths.items, h->paths.items, g->paths.count * sizeof *g->paths.items) == 0 &&
           memcmp(g->nodes.items, h->nodes.items, g->nodes.count * sizeof *g->nodes.items) == 0;
}
