#include "kernel/formats/boundary.h"

#include "kernel/base/sort.h"
#include "kernel/geometry/arcs.h"
#include "kernel/planar/ring.h"

/* A corner is written once for each of its edges, and the copies may be rounded differently. */
#define SAME_CORNER 0.0005

typedef struct Run {
    BoundaryEdge *edges;
    int32_t count;
} Run;

void boundary_add_line(Boundary *boundary, Vec3 from, Vec3 to)
{
    arena_poll(boundary->arena);
    ARRAY_PUSH(boundary->arena, boundary->edges, (BoundaryEdge){from, to, false, from});
}

static bool is_same_corner(Vec3 a, Vec3 b)
{
    return vec3_distance(a, b) < SAME_CORNER;
}

void boundary_add_polyline(Boundary *boundary, Vec3 from, const Vec3 *points, int32_t count,
                           Vec3 to)
{
    const bool is_backwards = count > 1 && !is_same_corner(points[0], from) &&
                              is_same_corner(points[0], to) &&
                              is_same_corner(points[count - 1], from);

    for (int32_t i = 0; i < count; i++) {
        const Vec3 point = points[is_backwards ? count - 1 - i : i];

        if ((i == 0 && is_same_corner(point, from)) ||
            (i == count - 1 && is_same_corner(point, to)))
            continue;
        boundary_add_line(boundary, from, point);
        from = point;
    }
    boundary_add_line(boundary, from, to);
}

/* Walking the arc the other way gives the same bits, so that neighbours share it exactly. */
void boundary_add_arc(Boundary *boundary, Vec3 from, Vec3 centre, Vec3 to, bool is_clockwise)
{
    const Vec3 middle = vec3_scale(vec3_add(from, to), 0.5), chord = vec3_sub(to, from);
    Vec3 via = vec3_add(centre, vec3_sub(centre, from));

    if (!vec3_equal(from, to)) {
        const Vec3 left = vec3_unit((Vec3){-chord.y, chord.x, 0});
        const double depth = vec3_dot(vec3_sub(centre, middle), left);
        const double radius = hypot(depth, vec3_length(chord) / 2);

        via = vec3_add(middle, vec3_scale(left, is_clockwise ? depth + radius : depth - radius));
    }
    ARRAY_PUSH(boundary->arena, boundary->edges, (BoundaryEdge){from, to, true, via});
}

static Run run_at(const Boundary *boundary, int32_t run)
{
    const int32_t first = boundary->runs.items[run];
    const int32_t end =
        run + 1 < boundary->runs.count ? boundary->runs.items[run + 1] : boundary->joined;

    return (Run){boundary->edges.items + first, end - first};
}

/* The gap must also be slight beside the edge, whatever the units are. */
static bool is_near(const BoundaryEdge *edge, Vec3 end, Vec3 corner)
{
    const double gap = vec3_distance(end, corner);

    return gap < SAME_CORNER &&
           100 * gap <= vec3_distance(edge->from, edge->via) + vec3_distance(edge->via, edge->to);
}

static bool starts_at(Run run, Vec3 corner)
{
    return is_near(run.edges, run.edges->from, corner);
}

static bool ends_at(Run run, Vec3 corner)
{
    return is_near(&run.edges[run.count - 1], run.edges[run.count - 1].to, corner);
}

static bool is_closed(Run run)
{
    return (run.count > 1 || run.edges->is_arc) && ends_at(run, run.edges->from);
}

static BoundaryEdge reversed(BoundaryEdge edge)
{
    return (BoundaryEdge){edge.to, edge.from, edge.is_arc, edge.via};
}

static void reverse(Run run)
{
    for (int32_t i = 0, j = run.count - 1; i <= j; i++, j--) {
        const BoundaryEdge edge = run.edges[i];

        run.edges[i] = reversed(run.edges[j]);
        run.edges[j] = reversed(edge);
    }
}

static bool attach(Run stroke, Vec3 tip, bool may_reverse)
{
    if (!starts_at(stroke, tip)) {
        if (!may_reverse || !ends_at(stroke, tip))
            return false;
        reverse(stroke);
    }
    stroke.edges->from = tip;
    return true;
}

static bool continue_run(const Boundary *boundary, Run stroke)
{
    const Run run = run_at(boundary, boundary->runs.count - 1);
    const Vec3 tip = run.edges[run.count - 1].to;

    if (is_closed(run))
        return !boundary->is_paused && attach(stroke, tip, false);
    if (attach(stroke, tip, true))
        return true;
    if (boundary->stroke_count > 1 || !attach(stroke, run.edges->from, true))
        return false;
    reverse(run);
    return true;
}

void boundary_end_stroke(Boundary *boundary)
{
    if (boundary->edges.count == boundary->joined)
        return;

    const Run stroke = {boundary->edges.items + boundary->joined,
                        boundary->edges.count - boundary->joined};

    if (boundary->runs.count == 0 || !continue_run(boundary, stroke)) {
        ARRAY_PUSH(boundary->arena, boundary->runs, boundary->joined);
        boundary->stroke_count = 0;
    }
    boundary->stroke_count++;
    boundary->joined = boundary->edges.count;
    boundary->is_paused = false;
}

void boundary_pause(Boundary *boundary)
{
    boundary->is_paused = true;
}

/* Makes the ends of each closed run equal, and returns whether all are closed. */
static bool close_runs(Boundary *boundary)
{
    bool all_closed = true;

    for (int32_t r = 0; r < boundary->runs.count; r++) {
        const Run run = run_at(boundary, r);

        if (is_closed(run))
            run.edges[run.count - 1].to = run.edges->from;
        else
            all_closed = false;
    }
    return all_closed;
}

static void add_path(Geometry *geometry, Run run)
{
    geometry_begin_path(geometry);
    geometry_add_vertex(geometry, run.edges->from);
    for (int32_t i = 0; i < run.count; i++) {
        arena_poll(geometry->arena);
        geometry_check_size(geometry->arena, 0, geometry->points.count + 2);
        if (run.edges[i].is_arc)
            geometry_add_vertex(geometry, run.edges[i].via);
        geometry_add_vertex(geometry, run.edges[i].to);
    }
}

static bool has_arc(Run run)
{
    for (int32_t i = 0; i < run.count; i++)
        if (run.edges[i].is_arc)
            return true;
    return false;
}

/* A line, or a compound curve of lines and single arcs. */
static void add_curve(Geometry *geometry, Run run)
{
    const bool is_compound = has_arc(run);

    if (is_compound)
        geometry_begin(geometry, GEOMETRY_COMPOUNDCURVE);
    for (int32_t first = 0, end = 1; first < run.count; first = end++) {
        while (end < run.count && !run.edges[first].is_arc && !run.edges[end].is_arc)
            end++;
        geometry_begin(geometry,
                       run.edges[first].is_arc ? GEOMETRY_CIRCULARSTRING : GEOMETRY_LINESTRING);
        add_path(geometry, (Run){run.edges + first, end - first});
        geometry_end(geometry);
    }
    if (is_compound)
        geometry_end(geometry);
}

static void add_polygon(Geometry *geometry, const Boundary *boundary, const int32_t *rings,
                        int32_t count)
{
    bool is_curved = false;

    for (int32_t i = 0; i < count; i++)
        is_curved |= has_arc(run_at(boundary, rings[i]));
    geometry_begin(geometry, is_curved ? GEOMETRY_CURVEPOLYGON : GEOMETRY_POLYGON);
    for (int32_t i = 0; i < count; i++)
        (is_curved ? add_curve : add_path)(geometry, run_at(boundary, rings[i]));
    geometry_end(geometry);
}

void boundary_add_face(Boundary *boundary, Geometry *geometry)
{
    close_runs(boundary);
    geometry_begin(geometry, GEOMETRY_POLYGON);
    for (int32_t r = 0; r < boundary->runs.count; r++)
        add_path(geometry, run_at(boundary, r));
    geometry_end(geometry);
}

static Geometry lines_of(const Boundary *boundary, Arena *arena, int32_t srid)
{
    Geometry lines = geometry_create(arena, srid, false, false);

    if (boundary->runs.count == 1) {
        add_curve(&lines, run_at(boundary, 0));
        return lines;
    }
    geometry_begin(&lines, GEOMETRY_COLLECTION);
    for (int32_t r = 0; r < boundary->runs.count; r++)
        add_curve(&lines, run_at(boundary, r));
    geometry_end(&lines);
    collection_narrow(&lines);
    return lines;
}

/* A ring with chords for its arcs, and a point just inside it. */
typedef struct Ring {
    const Vec3 *points;
    int32_t count;
    double area;
    Box3 box;
    Vec3 inside;
} Ring;

static Ring measure_ring(const Geometry *chords, int32_t path)
{
    Ring ring = {geometry_path_points(chords, path),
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

    /* Far enough in to be clear of a ring that runs along this one. */
    const Vec3 left = vec3_unit((Vec3){-longest.y, longest.x, 0});

    ring.inside = vec3_add(ring.inside, vec3_scale(left, copysign(4 * SAME_CORNER, ring.area)));
    ring.area = fabs(ring.area);
    return ring;
}

static bool ring_holds(const Arena *arena, const Ring *ring, Vec3 point)
{
    arena_poll(arena);
    return box3_covers(ring->box, (Box3){point, point}) &&
           ring_surrounds_xy(ring->points, ring->count, point);
}

/* For each ring, the ring that it is a hole of, or else itself. An island in a hole is no hole. */
static int32_t *find_outer_rings(const Boundary *boundary)
{
    Arena *const arena = boundary->arena;
    const int32_t count = boundary->runs.count;
    const Geometry lines = lines_of(boundary, arena, 0);
    const bool is_not_finite = geometry_find_non_finite_point(&lines) != NONE;
    const Geometry chords =
        is_not_finite ? lines : geometry_linearise(arena, &lines, 2 * SAME_CORNER);
    Ring *const rings = ARENA_ARRAY(arena, Ring, count);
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

Geometry boundary_to_geometry(Boundary *boundary, Arena *arena, int32_t srid)
{
    if (!close_runs(boundary))
        return lines_of(boundary, arena, srid);

    const int32_t count = boundary->runs.count, only[] = {0};
    const int32_t *const outer = count > 1 ? find_outer_rings(boundary) : only;
    int32_t *const rings = ARENA_ARRAY(boundary->arena, int32_t, count);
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
        add_polygon(&geometry, boundary, rings, ring_count);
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
    else if (types == lines)
        nodes[0].type = GEOMETRY_MULTILINESTRING;
    else if ((types & ~polygons) == 1U << GEOMETRY_CURVEPOLYGON)
        nodes[0].type = GEOMETRY_MULTISURFACE;
    else if ((types & ~lines) == 1U << GEOMETRY_COMPOUNDCURVE)
        nodes[0].type = GEOMETRY_MULTICURVE;
}
