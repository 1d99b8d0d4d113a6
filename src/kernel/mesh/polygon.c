/*
 * The rings are forced into a triangulation of their points. A side that cannot go in crosses
 * another. If all go in, a flood fill finds which rings each triangle is inside, and that tells
 * whether the holes are in their places.
 */
#include "kernel/mesh/polygon.h"

#include "kernel/base/hash.h"
#include "kernel/base/invariant.h"
#include "kernel/base/predicates.h"
#include "kernel/base/sets.h"
#include "kernel/base/sort.h"
#include "kernel/planar/ring.h"
#include "kernel/mesh/triangulation.h"

/* A triangle's cover counts 1 for the outer ring, and 2 for each inner ring round it. */
#define COVER_OF_FACE 1

typedef struct PolygonBuilder {
    Arena *arena;
    const Polygon *polygon;
    int32_t point_count;
    int32_t *ring_of;   /* by point */
    Triangulation mesh; /* a ring labels the half-edges that run its way */
    IndexArray visited; /* the points that the rings pass, */
    IndexArray visitor; /* and which ring passes */
    PolygonParts parts;
} PolygonBuilder;

static void add_defect(PolygonBuilder *b, FaceFlaw flaw, int32_t ring, int32_t other_ring,
                       int32_t point)
{
    ARRAY_PUSH(b->arena, b->parts.defects,
               (PolygonDefect){flaw, ring, other_ring, point, point, 0});
}

static int32_t ring_size(const Polygon *polygon, int32_t ring)
{
    return polygon->ring_start[ring + 1] - polygon->ring_start[ring];
}

static int32_t point_after(const PolygonBuilder *b, int32_t point)
{
    const int32_t *const start = b->polygon->ring_start + b->ring_of[point];

    return point + 1 < start[1] ? point + 1 : start[0];
}

static int32_t ring_along(const Triangulation *t, int32_t edge)
{
    return t->edges[edge].label != NONE ? t->edges[edge].label : t->edges[edge ^ 1].label;
}

static bool rings_are_equal(const PolygonBuilder *b, int32_t ring, int32_t other)
{
    const int32_t *const start = b->polygon->ring_start;
    uint8_t *const seen = ARENA_ZEROED(b->arena, uint8_t, b->point_count);

    for (int32_t i = start[ring]; i < start[ring + 1]; i++)
        seen[b->mesh.same_as[i]] = 1;
    for (int32_t i = start[other]; i < start[other + 1]; i++)
        if (!seen[b->mesh.same_as[i]])
            return false;
    return ring_size(b->polygon, ring) == ring_size(b->polygon, other);
}

/* The side between two points runs into an edge that is there already. */
static void add_collision(PolygonBuilder *b, int32_t ring, int32_t from, int32_t to, int32_t edge)
{
    const Triangulation *const t = &b->mesh;
    const int32_t other = ring_along(t, edge);
    const int32_t start = t->edges[edge].origin, end = triangulation_target(t, edge);
    const Vec2 p = t->points[from], q = t->points[to], u = t->points[start], v = t->points[end];
    const double near = fabs((q.x - p.x) * (u.y - p.y) - (q.y - p.y) * (u.x - p.x));
    const double far = fabs((q.x - p.x) * (v.y - p.y) - (q.y - p.y) * (v.x - p.x));
    const FaceFlaw flaw = other == ring                     ? FACE_RING_CROSSES_ITSELF
                          : rings_are_equal(b, ring, other) ? FACE_RINGS_DUPLICATE
                                                            : FACE_RINGS_CROSS;

    ARRAY_PUSH(b->arena, b->parts.defects,
               (PolygonDefect){flaw, ring > other ? ring : other, ring > other ? other : ring,
                               start, end,
                               start != from && near + far > 0 ? near / (near + far) : 0.5});
}

static bool insert_side(PolygonBuilder *b, int32_t point)
{
    Triangulation *const t = &b->mesh;
    const int32_t ring = b->ring_of[point], to = t->same_as[point_after(b, point)];
    int32_t from = t->same_as[point], edge;

    if (from == to) {
        add_defect(b, FACE_RING_CROSSES_ITSELF, ring, ring, point);
        return false;
    }
    for (; from != to; from = triangulation_target(t, edge)) {
        if (!triangulation_connect(t, from, to, &edge) || triangulation_is_fixed(t, edge)) {
            add_collision(b, ring, from, to, edge);
            return false;
        }
        t->edges[edge].label = ring;
        triangulation_improve(t);
        ARRAY_PUSH(b->arena, b->visited, from);
        ARRAY_PUSH(b->arena, b->visitor, ring);
    }
    return true;
}

/* A scattered order keeps long parallel sides from crossing the same edges again and again. */
static bool insert_sides(PolygonBuilder *b)
{
    SortItem *const order = ARENA_ARRAY(b->arena, SortItem, b->point_count);

    for (int32_t i = 0; i < b->point_count; i++)
        order[i] = (SortItem){32 - __builtin_ctzll(hash_mix(i) | UINT64_C(1) << 32), i};
    sort_by_key(b->arena, order, b->point_count);
    for (int32_t i = 0; i < b->point_count; i++)
        if (!insert_side(b, order[i].index))
            return false;
    return true;
}

/*
 * No ring may pass a point twice. Returns a touch that closes a loop of touching rings, which cuts
 * the face in two unless the rings are at fault in some other way.
 */
static PolygonDefect check_touches(PolygonBuilder *b)
{
    const Groups visits =
        sort_into_groups(b->arena, b->visited.items, b->visited.count, b->point_count);
    int32_t *const last_point = arena_indexes(b->arena, b->polygon->ring_count);
    int32_t *const touching = sets_create(b->arena, b->polygon->ring_count);
    PolygonDefect cut = {.flaw = FACE_SOUND};

    for (int32_t point = 0; point < b->point_count; point++) {
        for (int32_t i = visits.start[point]; i < visits.start[point + 1]; i++) {
            const int32_t ring = b->visitor.items[visits.members[i]];
            const int32_t first = b->visitor.items[visits.members[visits.start[point]]];

            if (last_point[ring] == point && b->parts.turn[ring] != 0) {
                add_defect(b, FACE_RING_CROSSES_ITSELF, ring, ring, point);
                b->parts.turn[ring] = 0;
            } else if (ring != first && !sets_join(touching, ring, first)) {
                cut = (PolygonDefect){FACE_DISCONNECTED, ring, first, point, point, 0};
            }
            last_point[ring] = point;
        }
    }
    return cut;
}

/* The guide's diagonals are labelled only for as long as edges are being flipped. */
static void follow_guide(PolygonBuilder *b, const PolygonGuide *guide)
{
    Triangulation *const t = &b->mesh;
    IndexArray labelled = {0};

    for (int32_t i = 0; i < guide->diagonals.count; i += 2) {
        const int32_t to = t->same_as[guide->diagonals.items[i + 1]];
        int32_t from = t->same_as[guide->diagonals.items[i]], edge;

        while (from != to && triangulation_connect(t, from, to, &edge)) {
            if (!triangulation_is_fixed(t, edge)) {
                t->edges[edge].label = 0;
                ARRAY_PUSH(b->arena, labelled, edge);
            }
            triangulation_improve(t);
            from = triangulation_target(t, edge);
        }
    }
    triangulation_flip_slivers(t, guide->sliver_height);
    for (int32_t i = 0; i < labelled.count; i++)
        t->edges[labelled.items[i]].label = NONE;
}

/* The cover of the triangle on the left of each half-edge. */
static int32_t *flood_covers(const PolygonBuilder *b)
{
    const Triangulation *const t = &b->mesh;
    int32_t *const cover = arena_indexes(b->arena, t->edge_count);
    int32_t *const queue = ARENA_ARRAY(b->arena, int32_t, t->edge_count);
    int32_t queued = 0;

    cover[0] = 0;
    queue[queued++] = 0;
    for (int32_t i = 0; i < queued; i++) {
        const int32_t edge = queue[i], next = t->edges[edge].next, ring = ring_along(t, edge);

        arena_poll(b->arena);
        if (cover[next] == NONE) {
            cover[next] = cover[edge];
            queue[queued++] = next;
        }
        if (cover[edge ^ 1] != NONE || t->edges[edge ^ 1].next == NONE)
            continue;
        cover[edge ^ 1] = cover[edge];
        if (ring != NONE)
            cover[edge ^ 1] +=
                (ring == 0 ? 1 : 2) * b->parts.turn[ring] * (t->edges[edge].label == NONE ? 1 : -1);
        queue[queued++] = edge ^ 1;
    }
    return cover;
}

/* An inner ring is in its place when the face borders it all the way round. */
static void check_holes(PolygonBuilder *b, const int32_t *cover)
{
    const Triangulation *const t = &b->mesh;
    const int32_t ring_count = b->polygon->ring_count;
    int32_t *const outside = arena_indexes(b->arena, ring_count);

    for (int32_t point = 0; point < b->point_count && ring_count > 1; point++) {
        int32_t edge = t->leaving[point];

        if (t->same_as[point] != point)
            continue;
        do {
            const int32_t ring = t->edges[edge].label;

            arena_poll(b->arena);
            if (ring > 0) {
                const int32_t here = cover[b->parts.turn[ring] > 0 ? edge ^ 1 : edge];

                if (outside[ring] != NONE && outside[ring] != here) {
                    add_defect(b, FACE_RINGS_CROSS, ring, NONE, point);
                    return;
                }
                outside[ring] = here;
            }
            edge = t->edges[edge ^ 1].next;
        } while (edge != t->leaving[point]);
    }
    for (int32_t ring = 1; ring < ring_count; ring++)
        if (outside[ring] != NONE && outside[ring] != COVER_OF_FACE)
            add_defect(b, outside[ring] & 1 ? FACE_HOLES_NESTED : FACE_HOLE_OUTSIDE, ring, NONE,
                       b->polygon->ring_start[ring]);
}

static void collect_triangles(PolygonBuilder *b, const int32_t *cover)
{
    const Triangulation *const t = &b->mesh;

    ARRAY_RESERVE(b->arena, b->parts.triangles, b->point_count + 2 * b->polygon->ring_count);
    for (int32_t edge = 0; edge < t->edge_count; edge++) {
        if (cover[edge] != COVER_OF_FACE || !triangulation_leads(t, edge))
            continue;

        const Triangle triangle = triangulation_triangle(t, edge);

        INVARIANT(orient2d(t->points[triangle.v[0]], t->points[triangle.v[1]],
                           t->points[triangle.v[2]]) > 0);
        ARRAY_PUSH(b->arena, b->parts.triangles, triangle);
    }
}

PolygonParts polygon_triangulate(Arena *arena, const Polygon *polygon)
{
    PolygonBuilder b = {.arena = arena,
                        .polygon = polygon,
                        .point_count = polygon->ring_start[polygon->ring_count]};

    b.ring_of = ARENA_ARRAY(arena, int32_t, b.point_count);
    b.parts.turn = ARENA_ZEROED(arena, int8_t, polygon->ring_count);
    for (int32_t ring = 0; ring < polygon->ring_count; ring++)
        for (int32_t i = polygon->ring_start[ring]; i < polygon->ring_start[ring + 1]; i++)
            b.ring_of[i] = ring;
    ARRAY_RESERVE(arena, b.visited, b.point_count);
    ARRAY_RESERVE(arena, b.visitor, b.point_count);
    b.mesh = triangulation_of_points(arena, polygon->points, b.point_count);
    if (!insert_sides(&b))
        return b.parts;
    for (int32_t ring = 0; ring < polygon->ring_count; ring++)
        if (ring_size(polygon, ring) > 0)
            b.parts.turn[ring] = (int8_t)ring_turn(polygon->points + polygon->ring_start[ring],
                                                   ring_size(polygon, ring));

    const PolygonDefect cut = check_touches(&b);

    if (b.parts.defects.count > 0)
        return b.parts;
    if (polygon->guide)
        follow_guide(&b, polygon->guide);

    const int32_t *const cover = flood_covers(&b);

    check_holes(&b, cover);
    if (b.parts.defects.count == 0 && cut.flaw != FACE_SOUND)
        ARRAY_PUSH(arena, b.parts.defects, cut);
    if (b.parts.defects.count == 0)
        collect_triangles(&b, cover);
    return b.parts;
}
