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

/* A height past this many widths stands for "no limit", and its rounding would blur the walls. */
#define TALL 1e4

static Body *new_body(Arena *arena, const Vec3 *points, int32_t count, double tolerance)
{
    Body *const body = ARENA_ARRAY(arena, Body, 1);
    Box3 box = box3_empty();
    double sum = 0; /* NaN slips through a box, but not through a sum */

    for (int32_t i = 0; i < count; i++) {
        box = box3_with(box, points[i]);
        sum += points[i].x + points[i].y + points[i].z;
    }
    *body = (Body){.arena = arena,
                   .tolerance = lesser(tolerance, LARGEST_TOLERANCE),
                   .box = box,
                   .state = count == 0      ? BODY_EMPTY
                            : isfinite(sum) ? BODY_SOUND
                                            : BODY_WILD,
                   .points = points,
                   .point_count = count};
    return body;
}

static Body *finish_box(Body *body)
{
    if (body->state == BODY_SOUND && !(box3_magnitude(body->box) <= COORDINATE_LIMIT))
        body->state = BODY_WILD;
    if (body->state != BODY_SOUND) {
        body->box = box3_empty();
    } else if (body->is_column) {
        body->box.min.z = -INFINITY;
        body->box.max.z = INFINITY;
    }
    return body;
}

Body *body_create(Arena *arena, const Geometry *geometry, double tolerance)
{
    Body *const body = new_body(arena, geometry->points.items, geometry->points.count, tolerance);

    body->geometry = *geometry;
    body->is_column = !geometry->has_z;
    if (parcel_find_unsupported(geometry) != NONE)
        body->state = BODY_UNSUPPORTED;
    if (body->state == BODY_SOUND && body->is_column)
        body->box = geometry_box_with_arcs(geometry, body->box);
    if (finish_box(body)->state == BODY_SOUND && body->is_column)
        body->chord_error = geometry_chord_error(geometry, ARC_TOLERANCE * body->tolerance);
    return body;
}

Body *body_of_part(Arena *arena, const Parcel *parcel, int32_t part, double tolerance)
{
    const Mesh *const mesh = &parcel->parts[part];
    Body *const body = new_body(arena, mesh->vertices, mesh->vertex_count, tolerance);

    body->mesh = mesh;
    body->is_column = parcel->kind == PARCEL_COLUMN;
    return finish_box(body);
}

Box3 body_box(const Body *body)
{
    return body->box;
}

bool body_is_sheet(const Body *body)
{
    const Vec3 size = box3_size(body->box);

    return body->geometry.has_z && (body->geometry.paths.count < 4 ||
                                    lesser(lesser(size.x, size.y), size.z) <= 2 * body->tolerance);
}

Box3 body_core(const Body *body, double depth)
{
    return body_is_sheet(body) ? body->box : box3_grow(body->box, -depth);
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

/* The body's parts, in meshes of its own, because triangulating may reverse a ring. */
static Parcel read_parts(const Body *body, Arena *scratch, double welding)
{
    if (body->mesh) {
        Mesh *const mesh = ARENA_ARRAY(scratch, Mesh, 1);

        *mesh = *body->mesh;
        mesh->corners = ARENA_ARRAY(scratch, int32_t, mesh->corner_count);
        memcpy(mesh->corners, body->mesh->corners, mesh->corner_count * sizeof *mesh->corners);
        return (Parcel){.part_count = body->state == BODY_SOUND, .parts = mesh};
    }
    if (!body->is_column || body->state == BODY_EMPTY || !geometry_has_curves(&body->geometry))
        return parcel_read(scratch, &body->geometry, welding);

    Geometry *const straight = ARENA_ARRAY(scratch, Geometry, 1);

    *straight = geometry_linearise(scratch, &body->geometry, ARC_TOLERANCE * body->tolerance);
    return parcel_read(scratch, straight, welding);
}

static void build_territory(Body *body)
{
    const size_t steps =
        body->mesh || body->tolerance == 0 ? 1 : sizeof welding_steps / sizeof *welding_steps;

    if (body->state != BODY_SOUND && body->state != BODY_EMPTY)
        return;
    for (size_t step = 0; step < steps && !body->territory; step++) {
        ARENA_SCRATCH(scratch, body->arena);
        const Parcel parcel = read_parts(body, &scratch, welding_steps[step] * body->tolerance);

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
    if (!body->is_plan_known && body->state == BODY_SOUND && !body->mesh &&
        !body->general_path_only)
        body->plan = plan_of_prism(body);
    body->is_plan_known = true;
    return body->plan;
}

double body_resolution(Body *body)
{
    Box3 box = body->box;
    const Vec3 size = box3_size(box);

    if (!body->is_column && size.z > TALL * (size.x + size.y) && body_plan(body))
        box.min.z = box.max.z = 0;
    return resolution_within(box);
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
                   geometry_type_name(
                       body->geometry.nodes.items[parcel_find_unsupported(&body->geometry)].type),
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
