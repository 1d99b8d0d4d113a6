/*
 * Welding moves vertices, and a moved wall could make or hide a clash. So a solid is welded only as
 * far as it takes to close it: not at all, if its faces share their corners exactly.
 */
#include "kernel/pair/body.h"

#include "kernel/geometry/arcs.h"
#include "kernel/pair/prism.h"

#include <string.h>

/* As shares of the tolerance */
static const double welding_steps[] = {0, 0.001, 0.25, 1};
#define ARC_TOLERANCE 0.1

static Body *new_body(Arena *arena, double tolerance)
{
    Body *const body = ARENA_ARRAY(arena, Body, 1);

    *body = (Body){.arena = arena, .tolerance = lesser(tolerance, LARGEST_TOLERANCE)};
    return body;
}

static void take_parcel(Body *body, Parcel parcel)
{
    static const BodyState states[] = {[PARCEL_SOLID] = BODY_SOUND,
                                       [PARCEL_COLUMN] = BODY_SOUND,
                                       [PARCEL_EMPTY] = BODY_EMPTY,
                                       [PARCEL_UNSUPPORTED] = BODY_UNSUPPORTED,
                                       [PARCEL_WILD] = BODY_WILD};

    body->parcel = parcel;
    body->state = states[parcel.kind];
    body->is_column = parcel.kind == PARCEL_COLUMN;
    if (body->state != BODY_SOUND) {
        body->box = box3_empty();
    } else if (body->is_column) {
        body->box.min.z = -INFINITY;
        body->box.max.z = INFINITY;
    }
}

/* False if a coordinate is wild. */
static bool take_points(Body *body, const Vec3 *points, int32_t count)
{
    Box3 box = box3_empty();
    double nothing = 0; /* NaN slips through a box, but not through a sum */

    for (int32_t i = 0; i < count; i++) {
        box = box3_with(box, points[i]);
        nothing += 0 * (points[i].x + points[i].y + points[i].z);
    }
    body->points = points;
    body->point_count = count;
    body->box = box;
    return nothing == 0 && box3_magnitude(box) <= COORDINATE_LIMIT;
}

/* Whether it is certain, with no welding, that this is a parcel of kind PARCEL_SOLID. */
static bool is_plainly_solid(const Geometry *geometry)
{
    for (int32_t n = 0; n < geometry->nodes.count; n++) {
        const GeometryType type = geometry->nodes.items[n].type;

        if (geometry_type_is_face(type)
                ? n == 0
                : type != GEOMETRY_POLYHEDRALSURFACE && type != GEOMETRY_TIN &&
                      type != GEOMETRY_MULTIPOLYGON && type != GEOMETRY_COLLECTION)
            return false;
    }
    return geometry->has_z && geometry->points.count > 0;
}

Body *body_create(Arena *arena, const Geometry *geometry, double tolerance)
{
    Body *const body = new_body(arena, tolerance);
    const bool is_tame = take_points(body, geometry->points.items, geometry->points.count);

    body->geometry = *geometry;
    if (is_tame && is_plainly_solid(geometry))
        return body;
    if (is_tame && !geometry->has_z && geometry_has_curves(geometry)) {
        body->geometry = geometry_linearise(arena, geometry, ARC_TOLERANCE * body->tolerance);
        take_points(body, body->geometry.points.items, body->geometry.points.count);
    }
    take_parcel(body, parcel_read(arena, &body->geometry, 0));
    return body;
}

Body *body_of_part(Arena *arena, const Parcel *parcel, int32_t part, double tolerance)
{
    Body *const body = new_body(arena, tolerance);
    Mesh *const mesh = ARENA_ARRAY(arena, Mesh, 1);
    const Mesh *const original = &parcel->parts[part];

    /* Triangulating may reverse a ring. */
    *mesh = *original;
    mesh->corners = ARENA_ARRAY(arena, int32_t, mesh->corner_count);
    memcpy(mesh->corners, original->corners, (size_t)mesh->corner_count * sizeof *mesh->corners);
    take_points(body, mesh->vertices, mesh->vertex_count);
    take_parcel(body, (Parcel){.kind = mesh->vertex_count > 0 ? parcel->kind : PARCEL_EMPTY,
                               .part_count = mesh->vertex_count > 0,
                               .parts = mesh});
    return body;
}

Box3 body_box(const Body *body)
{
    return body->box;
}

static Enclosure enclose_column(Arena *arena, Arena *scratch, const Mesh *mesh)
{
    Vec3 *const points = ARENA_ARRAY(scratch, Vec3, mesh->corner_count);
    PlanRing *const rings = ARENA_ARRAY(scratch, PlanRing, mesh->ring_count);

    for (int32_t c = 0; c < mesh->corner_count; c++)
        points[c] = mesh_corner_point(mesh, c);
    for (int32_t r = 0; r < mesh->ring_count; r++)
        rings[r] = (PlanRing){points + mesh->ring_start[r], mesh_ring_size(mesh, r)};
    return enclosure_of_plan(arena, rings, mesh->ring_count);
}

/* Null if a part is open. */
static Territory *enclose(const Body *body, Arena *scratch, const Parcel *parcel)
{
    Solid *const solids = ARENA_ARRAY(scratch, Solid, parcel->part_count);

    for (int32_t p = 0; p < parcel->part_count && !body->is_column; p++) {
        solids[p] = solid_build(scratch, &parcel->parts[p]);
        if (solids[p].state == SOLID_OPEN)
            return NULL;
    }

    Enclosure *const parts = ARENA_ARRAY(body->arena, Enclosure, parcel->part_count);

    for (int32_t p = 0; p < parcel->part_count; p++)
        parts[p] = body->is_column ? enclose_column(body->arena, scratch, &parcel->parts[p])
                                   : enclosure_of_solid(body->arena, &parcel->parts[p], &solids[p]);
    return territory_create(body->arena, parts, parcel->part_count, body->tolerance);
}

static void build_territory(Body *body)
{
    const bool can_weld = body->geometry.nodes.count > 0 && body->tolerance > 0;
    const size_t steps = can_weld ? sizeof welding_steps / sizeof *welding_steps : 1;

    if (body->state != BODY_SOUND && body->state != BODY_EMPTY)
        return;
    for (size_t step = 0; step < steps && !body->territory; step++) {
        ARENA_SCRATCH(scratch, body->arena);
        const Parcel parcel =
            step == 0 && (body->parcel.part_count > 0 || body->state == BODY_EMPTY)
                ? body->parcel
                : parcel_read(&scratch, &body->geometry, welding_steps[step] * body->tolerance);

        body->territory = enclose(body, &scratch, &parcel);
        arena_free(&scratch);
    }
    if (!body->territory)
        body->state = BODY_OPEN;
}

static Territory *plan_of_prism(const Body *body)
{
    const Geometry *const geometry = &body->geometry;
    const int32_t floor = prism_find_floor(body->arena, geometry, body->box);

    if (floor == NONE)
        return NULL;

    const GeometryNode *const node = &geometry->nodes.items[floor];
    PlanRing *const rings = ARENA_ARRAY(body->arena, PlanRing, node->path_count);
    Enclosure *const column = ARENA_ARRAY(body->arena, Enclosure, 1);

    for (int32_t r = 0; r < node->path_count; r++)
        rings[r] = (PlanRing){geometry_path_points(geometry, node->first_path + r),
                              geometry->paths.items[node->first_path + r].count};
    *column = enclosure_of_plan(body->arena, rings, node->path_count);
    return territory_create(body->arena, column, 1, body->tolerance);
}

Territory *body_plan(Body *body)
{
    if (body->is_column) {
        build_territory(body);
        return body->territory;
    }
    if (!body->is_plan_known && body->state == BODY_SOUND && !body->general_path_only)
        body->plan = plan_of_prism(body);
    body->is_plan_known = true;
    return body->plan;
}

BodyState body_state(Body *body)
{
    if (!body->territory && !body_plan(body))
        build_territory(body);
    return body->state;
}

void body_refuse_if_bad(const Body *body, const char *name)
{
    if (body->state == BODY_OPEN)
        arena_fail(
            body->arena, FAILURE_ARGUMENT,
            "cadval.validate() shows where it is open, and cadval.make_valid() may close it.",
            "argument %s is not a closed solid", name);
    if (body->state == BODY_WILD)
        arena_fail(body->arena, FAILURE_ARGUMENT, "cadval.validate() shows which point it is.",
                   "argument %s has a coordinate that is NaN, infinite or beyond %g", name,
                   COORDINATE_LIMIT);
    if (body->state == BODY_UNSUPPORTED)
        arena_fail(body->arena, FAILURE_ARGUMENT,
                   "A parcel is a PolyhedralSurface, TIN or MultiPolygon with Z, a collection of "
                   "those, or a polygon with no Z.",
                   "argument %s is not a parcel: %s %s Z is not supported", name,
                   geometry_type_name(body->parcel.unsupported),
                   body->geometry.has_z ? "with" : "without");
}

Territory *body_territory(Body *body, const char *name)
{
    build_territory(body);
    body_refuse_if_bad(body, name);
    return body->territory;
}

static int compare_points(const Body *a, const Body *b)
{
    if (a->point_count != b->point_count)
        return a->point_count < b->point_count ? -1 : 1;
    return a->point_count == 0
               ? 0
               : memcmp(a->points, b->points, (size_t)a->point_count * sizeof *a->points);
}

bool body_before(const Body *a, const Body *b)
{
    const int order = compare_points(a, b);

    return order != 0 ? order < 0 : a->is_column < b->is_column;
}

bool body_is_copy(const Body *a, const Body *b)
{
    const Geometry *const g = &a->geometry, *const h = &b->geometry;

    return compare_points(a, b) == 0 && g->has_z == h->has_z && g->paths.count > 0 &&
           g->paths.count == h->paths.count && g->nodes.count == h->nodes.count &&
           memcmp(g->paths.items, h->paths.items, g->paths.count * sizeof *g->paths.items) == 0 &&
           memcmp(g->nodes.items, h->nodes.items, g->nodes.count * sizeof *g->nodes.items) == 0;
}
