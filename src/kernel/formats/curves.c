#include "kernel/formats/curves.h"

#include "kernel/base/sort.h"
#include "kernel/geometry/arcs.h"
#include "kernel/planar/ring.h"

void curves_begin(Curves *curves)
{
    ARRAY_RESERVE(curves->arena, curves->points, 8);
    ARRAY_PUSH(curves->arena, curves->starts, curves->points.count);
}

void curves_add(Curves *curves, Vec3 point, bool is_via)
{
    arena_poll(curves->arena);
    geometry_check_size(curves->arena, 0, curves->points.count + 1);
    ARRAY_PUSH(curves->arena, curves->points, (CurvePoint){point, is_via});
}

void curves_reverse_from(Curves *curves, int32_t first)
{
    CurvePoint *const points = curves->points.items;

    for (int32_t i = first, j = curves->points.count - 1; i < j; i++, j--) {
        const CurvePoint point = points[i];

        points[i] = points[j];
        points[j] = point;
    }
}

CurveView curves_view(const Curves *curves, int32_t curve)
{
    const int32_t first = curves->starts.items[curve];
    const int32_t end =
        curve + 1 < curves->starts.count ? curves->starts.items[curve + 1] : curves->points.count;

    return (CurveView){curves->points.items + first, end - first};
}

static bool has_arc(CurveView curve)
{
    for (int32_t i = 0; i < curve.count; i++)
        if (curve.points[i].is_via)
            return true;
    return false;
}

bool curves_have_arc(const Curves *curves)
{
    return has_arc((CurveView){curves->points.items, curves->points.count});
}

static void add_path(Geometry *geometry, CurveView curve)
{
    geometry_check_size(geometry->arena, geometry->nodes.count - 1,
                        (int64_t)geometry->points.count + curve.count);
    geometry_begin_path(geometry);
    for (int32_t i = 0; i < curve.count; i++)
        geometry_add_vertex(geometry, curve.points[i].at);
}

static void add_piece(Geometry *geometry, GeometryType type, CurveView piece)
{
    geometry_begin(geometry, type);
    add_path(geometry, piece);
    geometry_end(geometry);
}

/* A line, or a compound curve of lines and single arcs. */
static void add_curve(Geometry *geometry, CurveView curve)
{
    if (!has_arc(curve)) {
        add_piece(geometry, GEOMETRY_LINESTRING, curve);
        return;
    }
    geometry_begin(geometry, GEOMETRY_COMPOUNDCURVE);
    for (int32_t first = 0, last; first + 1 < curve.count; first = last) {
        const bool is_arc = curve.points[first + 1].is_via;

        last = first + (is_arc ? 2 : 1);
        while (!is_arc && last + 1 < curve.count && !curve.points[last + 1].is_via)
            last++;
        add_piece(geometry, is_arc ? GEOMETRY_CIRCULARSTRING : GEOMETRY_LINESTRING,
                  (CurveView){curve.points + first, last - first + 1});
    }
    geometry_end(geometry);
}

void curves_add_line_to(const Curves *curves, int32_t curve, Geometry *geometry)
{
    add_curve(geometry, curves_view(curves, curve));
}

void curves_add_face_to(const Curves *curves, GeometryType type, const int32_t *rings,
                        int32_t count, Geometry *geometry)
{
    bool is_curved = false;

    for (int32_t i = 0; i < count; i++)
        is_curved |= has_arc(curves_view(curves, rings ? rings[i] : i));
    geometry_begin(geometry, is_curved ? GEOMETRY_CURVEPOLYGON : type);
    for (int32_t i = 0; i < count; i++)
        (is_curved ? add_curve : add_path)(geometry, curves_view(curves, rings ? rings[i] : i));
    geometry_end(geometry);
}

Geometry curves_to_lines(const Curves *curves, Arena *arena, int32_t srid)
{
    Geometry lines = geometry_create(arena, srid, false, false);

    if (curves->starts.count == 1) {
        curves_add_line_to(curves, 0, &lines);
        return lines;
    }
    geometry_begin(&lines, GEOMETRY_COLLECTION);
    for (int32_t c = 0; c < curves->starts.count; c++)
        curves_add_line_to(curves, c, &lines);
    geometry_end(&lines);
    collection_narrow(&lines);
    return lines;
}

/* A ring with chords for its arcs, and a point just inside it. */
typedef struct MeasuredRing {
    const Vec3 *points;
    int32_t count;
    double area;
    Box3 box;
    Vec3 inside;
} MeasuredRing;

static MeasuredRing measure_ring(const Geometry *chords, int32_t path)
{
    MeasuredRing ring = {geometry_path_points(chords, path),
                         chords->paths.items[path].count,
                         0,
                         box3_empty(),
                         {0, 0, 0}};
    Vec3 longest = {0, 0, 0};

    for (int32_t i = 1; i < ring.count; i++) {
        const Vec3 a = ring.points[i - 1], b = ring.points[i], side = vec3_sub(b, a);

        ring.box = box3_with(ring.box, b);
        if (vec3_dot(side, side) > vec3_dot(longest, longest)) {
            longest = side;
            ring.inside = vec3_lerp(a, b, 0.5);
        }
    }

    ring.area = ring_area_xy(ring.points, ring.count);

    /* Far enough in to be clear of a ring that runs along this one, in any unit. */
    const Vec3 left = vec3_unit((Vec3){-longest.y, longest.x, 0});

    ring.inside = vec3_add(
        ring.inside,
        vec3_scale(left, copysign(lesser(4 * SAME_CORNER, vec3_length(longest) / 100), ring.area)));
    ring.area = fabs(ring.area);
    return ring;
}

static bool ring_holds(const Arena *arena, const MeasuredRing *ring, Vec3 point)
{
    arena_poll(arena);
    return box3_covers(ring->box, (Box3){point, point}) &&
           ring_surrounds_xy(ring->points, ring->count, point);
}

/* For each ring, the ring that it is a hole of, or else itself. An island in a hole is no hole. */
static int32_t *find_outer_rings(const Curves *curves)
{
    Arena *const arena = curves->arena;
    const int32_t count = curves->starts.count;
    const Geometry lines = curves_to_lines(curves, arena, 0);
    const bool is_not_finite = geometry_find_non_finite_point(&lines) != NONE;
    const Geometry chords =
        is_not_finite ? lines : geometry_linearise(arena, &lines, 2 * SAME_CORNER);
    MeasuredRing *const rings = ARENA_ARRAY(arena, MeasuredRing, count);
    SortItem *const order = ARENA_ARRAY(arena, SortItem, count);
    int32_t *const outer = ARENA_ARRAY(arena, int32_t, count);

    for (int32_t r = 0; r < count; r++) {
        rings[r] = measure_ring(&chords, r);
        order[r] = (SortItem){sort_key_of(-rings[r].area), r};
    }
    sort_by_key(arena, order, count);
    for (int32_t i = 0; i < count; i++) {
        const int32_t r = order[i].index;

        outer[r] = r;
        for (int32_t j = i - 1; j >= 0; j--) {
            const int32_t larger = order[j].index;

            if (rings[larger].area > rings[r].area &&
                ring_holds(arena, &rings[larger], rings[r].inside)) {
                outer[r] = outer[larger] == larger ? larger : r;
                break;
            }
        }
    }
    return outer;
}

Geometry curves_to_polygons(const Curves *curves, Arena *arena, int32_t srid)
{
    const int32_t count = curves->starts.count, only[] = {0};
    const int32_t *const outer = count > 1 ? find_outer_rings(curves) : only;
    int32_t *const rings = ARENA_ARRAY(curves->arena, int32_t, count);
    Geometry geometry = geometry_create(arena, srid, false, false);
    int32_t polygon_count = 0;

    for (int32_t r = 0; r < count; r++)
        polygon_count += outer[r] == r;
    if (polygon_count > 1)
        geometry_begin(&geometry, GEOMETRY_COLLECTION);
    for (int32_t r = 0; r < count; r++) {
        int32_t ring_count = 0;

        if (outer[r] != r)
            continue;
        rings[ring_count++] = r;
        for (int32_t hole = 0; hole < count; hole++)
            if (hole != r && outer[hole] == r)
                rings[ring_count++] = hole;
        curves_add_face_to(curves, GEOMETRY_POLYGON, rings, ring_count, &geometry);
    }
    if (polygon_count > 1) {
        geometry_end(&geometry);
        collection_narrow(&geometry);
    }
    return geometry;
}

void collection_narrow(Geometry *collection)
{
    GeometryNode *const nodes = collection->nodes.items;
    const uint32_t polygons = 1U << GEOMETRY_POLYGON, lines = 1U << GEOMETRY_LINESTRING;
    uint32_t types = 0;

    for (int32_t member = 1; member < nodes[0].end; member = nodes[member].end)
        types |= 1U << nodes[member].type;
    if (types == polygons)
        nodes[0].type = GEOMETRY_MULTIPOLYGON;
    else if (types == 1U << GEOMETRY_POINT)
        nodes[0].type = GEOMETRY_MULTIPOINT;
    else if (types == lines)
        nodes[0].type = GEOMETRY_MULTILINESTRING;
    else if ((types & ~polygons) == 1U << GEOMETRY_CURVEPOLYGON)
        nodes[0].type = GEOMETRY_MULTISURFACE;
    else if ((types & ~lines) == 1U << GEOMETRY_COMPOUNDCURVE)
        nodes[0].type = GEOMETRY_MULTICURVE;
}

/* Walking the arc the other way gives the same bits, so that neighbours share it exactly. */
Vec3 arc_midpoint_about(Vec3 from, Vec3 centre, Vec3 to, bool is_clockwise)
{
    if (from.x == to.x && from.y == to.y)
        return (Vec3){centre.x + (centre.x - from.x), centre.y + (centre.y - from.y), from.z};

    const Vec3 middle = vec3_scale(vec3_add(from, to), 0.5);
    const Vec3 across = {from.y - to.y, to.x - from.x, 0}, left = vec3_unit(across);
    const double depth = vec3_dot(vec3_sub(centre, middle), left);
    const double radius = hypot(depth, vec3_length(across) / 2);

    return vec3_add(middle, vec3_scale(left, is_clockwise ? depth + radius : depth - radius));
}

Vec3 arc_centre_by_radius(Vec3 from, Vec3 to, double radius, bool is_clockwise, bool is_longer)
{
    const Vec3 across = {from.y - to.y, to.x - from.x, 0};
    const double half = vec3_length(across) / 2;
    const double depth = sqrt(greater(0, (radius - half) * (radius + half)));

    return vec3_add(vec3_scale(vec3_add(from, to), 0.5),
                    vec3_scale(vec3_unit(across), is_clockwise == is_longer ? depth : -depth));
}

/* The way turns at any point of an arc by half the angle that the arc sweeps. */
double arc_length_through(Vec3 from, Vec3 via, Vec3 to)
{
    const Vec3 first = vec3_sub(via, from), second = vec3_sub(to, via);
    const double half = atan2(vec3_length(vec3_cross(first, second)), vec3_dot(first, second));

    return vec3_distance(from, to) * (half > 0 ? half / sin(half) : 1);
}
