#include "kernel/floorplan/footprints.h"

#include "kernel/base/predicates.h"
#include "kernel/base/sort.h"
#include "kernel/check/validate.h"
#include "kernel/floorplan/snap.h"
#include "kernel/geometry/arcs.h"
#include "kernel/planar/ring.h"

#define MENDING_HINT "Correct the plan, or mend the footprint with ST_MakeValid."

/* ST_MakeValid takes no curves. */
#define CURVE_HINT                                                                                 \
    "Correct the arc or the corner there. cadval.validate() with the option unbounded=true says "  \
    "how deep an arc crosses."

/* The sides and prisms of all footprints, over points that are not snapped yet. */
typedef struct FootprintRings {
    ARRAY_OF(Vec3) points;
    ARRAY_OF(FootprintSide) sides;
    ARRAY_OF(Prism) prisms;
} FootprintRings;

_Noreturn void plan_refuse(Arena *arena, const FloorPlan *plan, int32_t footprint, const char *hint,
                           const char *format, ...)
{
    const char *const unit = plan->footprints[footprint].unit;
    va_list arguments;

    va_start(arguments, format);
    const char *const cause = arena_vformat(arena, format, arguments);
    va_end(arguments);

    if (!unit)
        arena_fail(arena, FAILURE_ARGUMENT, hint, "footprint %s", cause);
    arena_fail(arena, FAILURE_ARGUMENT, hint, "footprint %d, of unit \"%.500s\", %s", footprint + 1,
               unit, cause);
}

_Noreturn void plan_refuse_sliver(Arena *arena, const FloorPlan *plan, int32_t footprint)
{
    plan_refuse(arena, plan, footprint,
                "Leave it out, or build with a smaller tolerance. The tolerance is in the units of "
                "the coordinates, so those should not be degrees.",
                "is thinner than the tolerance of %g", plan->tolerance);
}

void plan_check_size(const Arena *arena, int64_t pieces)
{
    if (pieces > PLAN_MOST_PIECES)
        arena_fail(arena, FAILURE_LIMIT, "Pass one building, or a few storeys, at a time.",
                   "the footprints cut each other into more than %d pieces", PLAN_MOST_PIECES);
}

static void check_heights(Arena *arena, const FloorPlan *plan, int32_t f)
{
    const Footprint *const footprint = &plan->footprints[f];

    if (!(fabs(footprint->bottom) <= COORDINATE_LIMIT && fabs(footprint->top) <= COORDINATE_LIMIT))
        plan_refuse(arena, plan, f, "Give the space a bottom and a top, however far apart.",
                    "has a bottom or a top that is NaN or infinite");
    if (footprint->top <= footprint->bottom)
        plan_refuse(arena, plan, f, "Both are heights above one datum. Are they swapped?",
                    "has a top of %.15g that is not above its bottom of %.15g", footprint->top,
                    footprint->bottom);
}

static void check_type(Arena *arena, const FloorPlan *plan, int32_t f, const Geometry *geometry)
{
    for (int32_t n = 0; n < geometry->nodes.count;) {
        const GeometryNode *const node = &geometry->nodes.items[n];

        if (geometry_type_is_face(node->type) || node->type == GEOMETRY_CURVEPOLYGON)
            n = node->end;
        else if (node->type == GEOMETRY_MULTIPOLYGON || node->type == GEOMETRY_MULTISURFACE ||
                 node->type == GEOMETRY_COLLECTION)
            n++;
        else
            plan_refuse(
                arena, plan, f, "Pass a Polygon, a MultiPolygon or one of their curved forms.",
                "%s a %s, not a polygon", n == 0 ? "is" : "holds", geometry_type_name(node->type));
    }
}

static void check_rings(Arena *arena, const FloorPlan *plan, int32_t f, const Geometry *geometry)
{
    for (int32_t r = 0; r < geometry->paths.count; r++) {
        const int32_t count = geometry->paths.items[r].count;

        if (count < 4)
            plan_refuse(arena, plan, f, MENDING_HINT, "is invalid: ring %d has too few points",
                        r + 1);

        const Vec3 *const points = geometry_path_points(geometry, r);

        if (points[0].x != points[count - 1].x || points[0].y != points[count - 1].y)
            plan_refuse(arena, plan, f, MENDING_HINT, "is invalid: ring %d is not closed", r + 1);
    }
}

/* The cause in the words of ST_IsValidReason, which a user who mends the footprint will meet. */
static const char *cause_of(FaultCode code)
{
    switch (code) {
    case FAULT_TOO_FEW_POINTS:
        return "too few points";
    case FAULT_DUPLICATE_RINGS:
        return "duplicate rings";
    case FAULT_FACE_DISCONNECTED:
        return "interior is disconnected";
    case FAULT_INNER_RING_OUTSIDE:
        return "hole lies outside shell";
    case FAULT_INNER_RINGS_NESTED:
        return "holes are nested";
    case FAULT_PARTS_CLASH:
    case FAULT_DUPLICATE_PARTS:
        return "polygons overlap";
    default:
        return "self-intersection";
    }
}

/*
 * A footprint must be a valid 2D parcel. It may repeat points, and may have details finer than the
 * tolerance if it is valid as drawn, since snapping removes those.
 */
static void check_polygons(Arena *arena, const FloorPlan *plan, int32_t f)
{
    static const char rules[] = "unbounded=true ignore=102";
    const Arena mark = *arena;
    const Options options = options_parse(arena, plan->tolerance, rules, sizeof rules - 1);
    Options as_drawn = options;
    Geometry geometry = plan->footprints[f].geometry;
    const Vec3 *const points = geometry.points.items;

    as_drawn.tolerance = 0;
    geometry.has_z = false;
    geometry.points.items = ARENA_ARRAY(arena, Vec3, geometry.points.count);
    for (int32_t i = 0; i < geometry.points.count; i++)
        geometry.points.items[i] = (Vec3){points[i].x, points[i].y, 0};
    if (parcel_is_valid(arena, &geometry, false, &options) ||
        parcel_is_valid(arena, &geometry, false, &as_drawn)) {
        arena_rewind(arena, mark);
        return;
    }

    const Finding finding = validate_parcel(arena, &geometry, false, &options).items[0];
    const Vec3 at = finding.location ? finding.location->points.items[0] : points[0];

    plan_refuse(arena, plan, f, geometry_has_curves(&geometry) ? CURVE_HINT : MENDING_HINT,
                "is invalid: %s at POINT(%.15g %.15g)", cause_of(finding.code), at.x, at.y);
}

/* The footprint as valid polygons with straight sides. */
static Geometry checked_geometry(Arena *arena, const FloorPlan *plan, int32_t f)
{
    Geometry geometry = plan->footprints[f].geometry;

    if (geometry.srid != plan->srid)
        plan_refuse(arena, plan, f, "Bring them into one system with ST_Transform or ST_SetSRID.",
                    "has SRID %d but the first has %d, and mixed SRIDs are not allowed",
                    geometry.srid, plan->srid);
    check_type(arena, plan, f, &geometry);
    if (geometry.points.count == 0)
        plan_refuse(arena, plan, f, "Leave out the rows for which ST_IsEmpty is true.", "is empty");
    if (geometry_find_non_finite_point(&geometry) != NONE)
        plan_refuse(arena, plan, f, "Correct the coordinate.",
                    "has a coordinate that is NaN or infinite");
    if (geometry_has_curves(&geometry))
        geometry = geometry_linearise(arena, &geometry, plan->tolerance);
    else
        check_rings(arena, plan, f, &geometry);
    check_polygons(arena, plan, f);
    return geometry;
}

static void add_ring(Arena *arena, FootprintRings *drawn, const Vec3 *points, int32_t count,
                     bool is_hole)
{
    const int32_t first = drawn->points.count;
    const double area = ring_area_xy(points, count);

    geometry_check_size(arena, 0, (int64_t)first + count);
    for (int32_t i = 0; i < count; i++) {
        const int32_t here = first + i, next = first + (i + 1) % count;

        arena_poll(arena);
        ARRAY_PUSH(arena, drawn->points, (Vec3){points[i].x, points[i].y, 0});
        ARRAY_PUSH(arena, drawn->sides,
                   (area < 0) == is_hole ? (FootprintSide){here, next}
                                         : (FootprintSide){next, here});
    }
}

static void add_footprint(Arena *arena, FootprintRings *drawn, const Geometry *geometry, int32_t f)
{
    for (int32_t n = 0; n < geometry->nodes.count; n++) {
        const GeometryNode *const node = &geometry->nodes.items[n];
        Prism prism = {.footprint = f, .first_side = drawn->sides.count};

        if (!geometry_type_is_face(node->type) || node->path_count == 0)
            continue;
        for (int32_t r = node->first_path; r < node->first_path + node->path_count; r++)
            add_ring(arena, drawn, geometry_path_points(geometry, r),
                     geometry->paths.items[r].count - 1, r > node->first_path);
        prism.side_count = drawn->sides.count - prism.first_side;
        ARRAY_PUSH(arena, drawn->prisms, prism);
    }
}

static void snap_vertices(Arena *arena, FloorPlan *plan, const FootprintRings *drawn)
{
    const Welding snapped =
        snap_points(arena, drawn->points.items, drawn->points.count, plan->tolerance);

    for (int32_t s = 0; s < drawn->sides.count; s++)
        plan->sides[s] = (FootprintSide){snapped.vertex_of[plan->sides[s].from],
                                         snapped.vertex_of[plan->sides[s].to]};
    plan->vertices = snapped.vertices;
    plan->reach = snap_reach(plan->tolerance, snapped.box);
    plan->noise = snap_noise(snapped.box);
}

static void snap_levels(Arena *arena, FloorPlan *plan)
{
    Vec3 *const heights = ARENA_ARRAY(arena, Vec3, 2 * plan->footprint_count);

    for (int32_t f = 0; f < plan->footprint_count; f++) {
        heights[2 * f] = (Vec3){0, 0, plan->footprints[f].bottom};
        heights[2 * f + 1] = (Vec3){0, 0, plan->footprints[f].top};
    }

    const Welding snapped = snap_points(arena, heights, 2 * plan->footprint_count, plan->tolerance);

    plan->levels = ARENA_ARRAY(arena, double, snapped.vertex_count);
    for (int32_t level = 0; level < snapped.vertex_count; level++)
        plan->levels[level] = snapped.vertices[level].z;
    for (Prism *prism = plan->prisms; prism < plan->prisms + plan->prism_count; prism++) {
        const Footprint *const footprint = &plan->footprints[prism->footprint];

        prism->bottom = snapped.vertex_of[2 * prism->footprint];
        prism->top = snapped.vertex_of[2 * prism->footprint + 1];
        if (prism->top <= prism->bottom)
            plan_refuse(arena, plan, prism->footprint,
                        "Correct the heights, or build with a smaller tolerance.",
                        "has a top of %.15g that is not above its bottom of %.15g, at a tolerance "
                        "of %g",
                        footprint->top, footprint->bottom, plan->tolerance);
    }
}

static bool is_named_before(const void *context, int32_t a, int32_t b)
{
    const Footprint *const footprints = context;

    return strcmp(footprints[a].unit, footprints[b].unit) < 0;
}

static void number_units(Arena *arena, FloorPlan *plan)
{
    int32_t *const order = ARENA_ARRAY(arena, int32_t, plan->footprint_count);
    int32_t *const unit_of = ARENA_ARRAY(arena, int32_t, plan->footprint_count);

    plan->units = ARENA_ARRAY(arena, const char *, plan->footprint_count);
    for (int32_t f = 0; f < plan->footprint_count; f++)
        order[f] = f;
    sort_indexes(arena, order, plan->footprint_count, is_named_before, plan->footprints);
    for (int32_t i = 0; i < plan->footprint_count; i++) {
        if (i == 0 || is_named_before(plan->footprints, order[i - 1], order[i]))
            plan->units[plan->unit_count++] = plan->footprints[order[i]].unit;
        unit_of[order[i]] = plan->unit_count - 1;
    }
    for (int32_t p = 0; p < plan->prism_count; p++)
        plan->prisms[p].unit = unit_of[plan->prisms[p].footprint];
}

FloorPlan plan_create(Arena *arena, const Footprint *footprints, int32_t count, double tolerance)
{
    FloorPlan plan = {.footprints = footprints,
                      .footprint_count = count,
                      .srid = footprints[0].geometry.srid,
                      .tolerance = tolerance};
    FootprintRings drawn = {0};
    int64_t point_count = 0;

    for (int32_t f = 0; f < count; f++)
        point_count += footprints[f].geometry.points.count;
    geometry_check_size(arena, 0, point_count);
    ARRAY_RESERVE(arena, drawn.points, point_count);
    ARRAY_RESERVE(arena, drawn.sides, point_count);
    ARRAY_RESERVE(arena, drawn.prisms, count);
    for (int32_t f = 0; f < count; f++) {
        const Geometry geometry = checked_geometry(arena, &plan, f);

        check_heights(arena, &plan, f);
        add_footprint(arena, &drawn, &geometry, f);
    }
    plan.prisms = drawn.prisms.items;
    plan.prism_count = drawn.prisms.count;
    plan.sides = drawn.sides.items;
    snap_vertices(arena, &plan, &drawn);
    snap_levels(arena, &plan);
    number_units(arena, &plan);
    return plan;
}
