/* Reading polygons into rings of curves, and finding the part at a point. */
#include "kernel/land/parts.h"

typedef struct PartReader {
    Arena *arena;
    const Geometry *geometry;
    CurveArray sides; /* of the part in hand */
    ARRAY_OF(bool) is_corner;
    LandPart part;
    bool has_started; /* whether the ring in hand has a point yet */
    Vec2 start, at;
} PartReader;

static void add_side(PartReader *reader, Curve side, bool is_corner)
{
    ARRAY_PUSH(reader->arena, reader->sides, side);
    ARRAY_PUSH(reader->arena, reader->is_corner, is_corner);
    reader->at = side.to;
}

static void note_side(PartReader *reader, double length)
{
    reader->part.shortest_side = lesser(reader->part.shortest_side, length);
}

static void line_to(PartReader *reader, Vec2 to)
{
    if (vec2_equal(reader->at, to)) {
        note_side(reader, 0);
        return;
    }

    const Curve side = curve_straight(reader->at, to);

    note_side(reader, side.span);
    add_side(reader, side, true);
}

static void arc_to(PartReader *reader, Vec2 via, Vec2 to)
{
    Curve curves[MOST_CURVES_IN_ARC];
    const int count = curves_of_arc(reader->at, via, to, curves);

    if (count == 0) {
        line_to(reader, via);
        line_to(reader, to);
        return;
    }
    note_side(reader, greater(vec2_distance(reader->at, via), vec2_distance(reader->at, to)));
    reader->part.has_arcs = true;
    for (int i = 0; i < count; i++)
        add_side(reader, curves[i], i == 0);
}

static void read_path(PartReader *reader, int32_t path, bool is_circular)
{
    const int32_t count = reader->geometry->paths.items[path].count;
    int32_t i = 1;

    if (count == 0)
        return;

    const Vec3 *const points = geometry_path_points(reader->geometry, path);

    arena_poll(reader->arena);
    if (!reader->has_started)
        reader->start = reader->at = vec3_xy(points[0]);
    else if (!vec2_equal(reader->at, vec3_xy(points[0])))
        line_to(reader, vec3_xy(points[0]));
    reader->has_started = true;
    for (; is_circular && i + 1 < count; i += 2) {
        arena_poll(reader->arena);
        arc_to(reader, vec3_xy(points[i]), vec3_xy(points[i + 1]));
    }
    for (; i < count; i++)
        line_to(reader, vec3_xy(points[i]));
}

static void reverse_ring(Curve *sides, bool *is_corner, int32_t count)
{
    for (int32_t i = 0, j = count - 1; i <= j; i++, j--) {
        const Curve side = curve_reversed(&sides[i]);

        sides[i] = curve_reversed(&sides[j]);
        sides[j] = side;
    }
    for (int32_t i = 1, j = count - 1; i < j; i++, j--) {
        const bool was_corner = is_corner[i];

        is_corner[i] = is_corner[j];
        is_corner[j] = was_corner;
    }
}

/* Closes the ring that began at side `first`, and turns it so that the part is on its left. */
static void end_ring(PartReader *reader, int32_t first, bool is_outer)
{
    double area = 0;

    if (!vec2_equal(reader->at, reader->start)) {
        line_to(reader, reader->start);
        note_side(reader, 0);
    }
    if (reader->sides.count == first)
        note_side(reader, 0);
    for (int32_t i = first; i < reader->sides.count; i++)
        area += curve_area(&reader->sides.items[i], reader->start);
    if (area != 0 && (area > 0) != is_outer)
        reverse_ring(reader->sides.items + first, reader->is_corner.items + first,
                     reader->sides.count - first);
    reader->part.area += is_outer ? fabs(area) : -fabs(area);
    reader->has_started = false;
}

static int32_t point_count_of(const Geometry *geometry, const GeometryNode *node)
{
    if (node->path_count == 0)
        return 0;

    const GeometryPath last = geometry->paths.items[node->first_path + node->path_count - 1];

    return last.first + last.count - geometry->paths.items[node->first_path].first;
}

static LandPart read_part(Arena *arena, const Geometry *geometry, int32_t polygon)
{
    const GeometryNode *const nodes = geometry->nodes.items, *const node = &nodes[polygon];
    const bool is_curved = node->type == GEOMETRY_CURVEPOLYGON;
    const int32_t ring_count = is_curved ? node->member_count : node->path_count;
    const int32_t room = point_count_of(geometry, node) - node->path_count + 4 * is_curved;
    int32_t *const start = ARENA_ARRAY(arena, int32_t, ring_count + 1);
    PartReader reader = {
        .arena = arena,
        .geometry = geometry,
        .part = {.ring_start = start, .ring_count = ring_count, .shortest_side = INFINITY}};

    ARRAY_RESERVE(arena, reader.sides, room > 0 ? room : 1);
    ARRAY_RESERVE(arena, reader.is_corner, room > 0 ? room : 1);
    for (int32_t r = 0, n = polygon + 1; r < ring_count; r++) {
        start[r] = reader.sides.count;
        if (!is_curved)
            read_path(&reader, node->first_path + r, false);
        for (const int32_t end = is_curved ? nodes[n].end : n; n < end; n++)
            if (geometry_type_is_path(nodes[n].type) && nodes[n].path_count > 0)
                read_path(&reader, nodes[n].first_path, nodes[n].type == GEOMETRY_CIRCULARSTRING);
        end_ring(&reader, start[r], r == 0);
    }
    start[ring_count] = reader.sides.count;
    reader.part.sides = curve_set_create(arena, reader.sides.items, reader.sides.count);
    reader.part.is_corner = reader.is_corner.items;

    /* A polygon that is one point still needs a place in the index of parts. */
    reader.part.sides.index.box = box2_with(reader.part.sides.index.box, reader.start);
    return reader.part;
}

static bool is_part(const Geometry *geometry, const GeometryNode *node)
{
    return (geometry_type_is_face(node->type) || node->type == GEOMETRY_CURVEPOLYGON) &&
           point_count_of(geometry, node) > 0;
}

Land *land_prepare_node(Arena *arena, const Geometry *geometry, int32_t node, double tolerance)
{
    const GeometryNode *const nodes = geometry->nodes.items;
    int32_t count = 0;

    for (int32_t n = node; n < nodes[node].end; n++)
        count += is_part(geometry, &nodes[n]);

    LandPart *const parts = ARENA_ARRAY(arena, LandPart, count);

    for (int32_t n = node, p = 0; p < count; n++)
        if (is_part(geometry, &nodes[n]))
            parts[p++] = read_part(arena, geometry, n);
    return land_of_parts(arena, parts, count, tolerance);
}

Land *land_prepare(Arena *arena, const Geometry *geometry, double tolerance)
{
    return land_prepare_node(arena, geometry, 0, tolerance);
}

Land *land_of_parts(Arena *arena, const LandPart *parts, int32_t count, double tolerance)
{
    Land *const land = ARENA_ARRAY(arena, Land, 1);
    Box2 *const boxes = ARENA_ARRAY(arena, Box2, count);

    for (int32_t p = 0; p < count; p++)
        boxes[p] = parts[p].sides.index.box;
    *land = (Land){.arena = arena,
                   .parts = parts,
                   .part_count = count,
                   .index = box_runs_build(arena, boxes, count),
                   .tolerance = tolerance,
                   .borders = count > 1 ? ARENA_ZEROED(arena, const CurveSet *, count) : NULL};
    return land;
}

Land *land_of_curves(Arena *arena, const Curve *curves, int32_t count)
{
    LandPart *const part = ARENA_ARRAY(arena, LandPart, 1);

    *part = (LandPart){.sides = curve_set_create(arena, curves, count)};
    return land_of_parts(arena, part, count > 0, 0);
}

Land *land_union(Arena *arena, Land *const *lots, int32_t count, double tolerance)
{
    size_t total = 0;
    int32_t done = 0;

    for (int32_t i = 0; i < count; i++)
        total += lots[i] ? (size_t)lots[i]->part_count : 0;

    LandPart *const parts = ARENA_ARRAY(arena, LandPart, total);

    for (int32_t i = 0; i < count; i++)
        for (int32_t p = 0; lots[i] && p < lots[i]->part_count; p++) {
            parts[done] = lots[i]->parts[p];
            parts[done++].lot = i;
        }

    Land *const land = land_of_parts(arena, parts, done, tolerance);

    land->lots = lots;
    return land;
}

Box2 land_box(const Land *land)
{
    return land->index.box;
}

double land_area(const Land *land)
{
    double area = 0;

    for (int32_t p = 0; p < land->part_count; p++)
        area += fabs(land->parts[p].area);
    return area;
}

double land_perimeter(const Land *land)
{
    double length = 0;

    for (int32_t p = 0; p < land->part_count; p++)
        for (int32_t i = 0; i < land->parts[p].sides.count; i++)
            length += curve_length(&land->parts[p].sides.curves[i]);
    return length;
}

typedef struct LandPartSearch {
    const Land *land;
    Box2 box;
    int32_t except, found;
    CurveVisitor visit;
    void *context;
} LandPartSearch;

static bool misses_point(void *context, int32_t part)
{
    LandPartSearch *const search = context;

    if (part != search->except &&
        curve_set_winding(&search->land->parts[part].sides, search->box.min) != 0)
        search->found = part;
    return search->found == NONE;
}

int32_t land_part_at(const Land *land, Vec2 point, int32_t except)
{
    LandPartSearch search = {.land = land, .box = {point, point}, .except = except, .found = NONE};

    box_runs_search(&land->index, search.box, misses_point, &search);
    return search.found;
}

bool land_holds(const Land *land, Vec2 point)
{
    return land_part_at(land, point, NONE) != NONE;
}

static bool search_sides(void *context, int32_t part)
{
    const LandPartSearch *const search = context;

    return part == search->except || curve_set_search(&search->land->parts[part].sides, search->box,
                                                      search->visit, search->context);
}

bool land_search_sides(const Land *land, Box2 box, int32_t except, CurveVisitor visit,
                       void *context)
{
    LandPartSearch search = {land, box, except, NONE, visit, context};

    return box_runs_search(&land->index, box, search_sides, &search);
}
