#include "kernel/sketch/lot.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/sort.h"
#include "kernel/geometry/arcs.h"

bool lot_measure(SketchLot *lot, const Geometry *geometry, double bottom, double top)
{
    if (geometry->points.count == 0 || geometry_find_non_finite_point(geometry) != NONE)
        return false;
    lot->srid = geometry->srid;
    lot->is_solid = geometry->has_z;
    lot->box = box3_empty();
    for (int32_t i = 0; i < geometry->points.count; i++)
        lot->box = box3_with(lot->box, geometry->points.items[i]);
    lot->box = geometry_box_with_arcs(geometry, lot->box);
    if (!lot->is_solid) {
        lot->box.min.z = bottom < top ? bottom : -INFINITY;
        lot->box.max.z = bottom < top ? top : INFINITY;
    }
    return true;
}

static const char *copy_text(Arena *arena, const char *text)
{
    return text ? arena_format(arena, "%s", text) : NULL;
}

const SketchLot *lot_copy(Arena *arena, const SketchLot *lot, bool with_geometry)
{
    SketchLot *const copy = ARENA_ARRAY(arena, SketchLot, 1);
    Geometry *const geometry = with_geometry ? ARENA_ARRAY(arena, Geometry, 1) : NULL;

    *copy = *lot;
    copy->id = copy_text(arena, lot->id);
    copy->label = copy_text(arena, lot->label);
    copy->created_by = copy_text(arena, lot->created_by);
    copy->cancelled_by = copy_text(arena, lot->cancelled_by);
    copy->parents = ARENA_ARRAY(arena, const char *, lot->parent_count);
    for (int32_t i = 0; i < lot->parent_count; i++)
        copy->parents[i] = copy_text(arena, lot->parents[i]);
    copy->geometry = geometry;
    if (geometry) {
        *geometry = geometry_create(arena, lot->srid, lot->is_solid, false);
        geometry_reserve(geometry, lot->geometry->paths.count, lot->geometry->points.count);
        geometry_add_copy(geometry, lot->geometry, 0);
    }
    return copy;
}

bool lot_names_match(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

bool lot_is_same(const SketchLot *a, const SketchLot *b)
{
    return vec3_equal(a->box.min, b->box.min) && vec3_equal(a->box.max, b->box.max) &&
           lot_names_match(a->id, b->id) && a->is_current == b->is_current;
}

typedef struct LotCutter {
    Arena *arena;
    const Geometry *geometry;
    CuttingPlane plane;
    ARRAY_OF(Vec2) crossings; /* of one face */
    ARRAY_OF(SortItem) order;
    ARRAY_OF(Vec2) ends; /* two for each segment that a face leaves in the plane */
} LotCutter;

/* The result's z is the distance from the plane. */
static Vec3 in_plane(const CuttingPlane *plane, Vec3 point)
{
    const Vec3 offset = vec3_sub(point, plane->origin);

    if (!plane->is_section)
        return offset;
    return (Vec3){vec2_dot(plane->along, vec3_xy(offset)), offset.z,
                  vec2_cross(plane->along, vec3_xy(offset))};
}

/* A point in the plane counts as below it, so each ring crosses an even number of times. */
static void cross_path(LotCutter *cutter, int32_t path)
{
    const Vec3 *const points = geometry_path_points(cutter->geometry, path);
    const int32_t count = cutter->geometry->paths.items[path].count;

    for (int32_t i = 0; i < count; i++) {
        const Vec3 a = in_plane(&cutter->plane, points[i]);
        const Vec3 b = in_plane(&cutter->plane, points[(i + 1) % count]);
        const Vec3 low = a.z > 0 ? b : a, high = a.z > 0 ? a : b;

        if (low.z <= 0 && high.z > 0)
            ARRAY_PUSH(cutter->arena, cutter->crossings,
                       vec3_xy(vec3_lerp(low, high, low.z / (low.z - high.z))));
    }
}

/* The crossings lie on one line, along which they enter and leave the face by turns. */
static void cut_face(LotCutter *cutter, GeometryNode face)
{
    Box2 box = box2_empty();

    cutter->crossings.count = cutter->order.count = 0;
    for (int32_t p = 0; p < face.path_count; p++)
        cross_path(cutter, face.first_path + p);
    for (int32_t i = 0; i < cutter->crossings.count; i++)
        box = box2_with(box, cutter->crossings.items[i]);
    for (int32_t i = 0; i < cutter->crossings.count; i++) {
        const Vec2 at = cutter->crossings.items[i];
        const bool is_wide = box.max.x - box.min.x >= box.max.y - box.min.y;

        ARRAY_PUSH(cutter->arena, cutter->order, (SortItem){sort_key_of(is_wide ? at.x : at.y), i});
    }
    sort_by_key(cutter->arena, cutter->order.items, cutter->order.count);
    for (int32_t i = 0; i < cutter->order.count; i++)
        ARRAY_PUSH(cutter->arena, cutter->ends,
                   cutter->crossings.items[cutter->order.items[i].index]);
}

typedef struct EndSearch {
    const Vec2 *ends;
    const bool *is_used; /* by segment */
    Vec2 from;
    int32_t nearest;
    double distance;
} EndSearch;

static bool try_end(void *context, int32_t end)
{
    EndSearch *const search = context;
    const double distance = vec2_distance(search->from, search->ends[end]);

    if (!search->is_used[end / 2] && distance < search->distance) {
        search->nearest = end;
        search->distance = distance;
    }
    return search->distance > 0;
}

static Contours join_segments(Arena *arena, const Vec2 *ends, int32_t count, double slack)
{
    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);
    bool *const is_used = ARENA_ZEROED(arena, bool, count / 2);
    Contours contours = {0};

    for (int32_t i = 0; i < count; i++)
        boxes[i] = box2_flat((Box2){ends[i], ends[i]});

    const BoxTree tree = boxtree_build(arena, boxes, count);

    for (int32_t first = 0; first < count; first += 2) {
        for (int32_t end = first; end != NONE && !is_used[end / 2];) {
            const Vec2 far = ends[end ^ 1];
            EndSearch search = {ends, is_used, far, NONE, vec2_distance(far, ends[first])};

            is_used[end / 2] = true;
            ARRAY_PUSH(arena, contours.points, ends[end]);
            if (end == first)
                search.distance = INFINITY;
            boxtree_search(&tree, box3_grow(boxes[end ^ 1], slack), try_end, &search);
            end = search.nearest;
            if (end == NONE && !vec2_equal(far, ends[first]))
                ARRAY_PUSH(arena, contours.points, far);
        }
        contours_close(arena, &contours);
    }
    return contours;
}

/* Each stretch of a 2D lot along a section rises from the lot's bottom to its top. */
static Contours raise_segments(const LotCutter *cutter, Box3 box)
{
    const double bottom = greater(-NO_LIMIT, box.min.z - cutter->plane.origin.z);
    const double top = lesser(NO_LIMIT, box.max.z - cutter->plane.origin.z);
    Contours contours = {0};

    for (int32_t i = 0; i < cutter->ends.count; i += 2) {
        const double left = cutter->ends.items[i].x, right = cutter->ends.items[i + 1].x;
        const Vec2 corners[] = {{left, bottom}, {right, bottom}, {right, top}, {left, top}};

        for (int c = 0; c < 4; c++)
            ARRAY_PUSH(cutter->arena, contours.points, corners[c]);
        contours_close(cutter->arena, &contours);
    }
    return contours;
}

static void add_face_in_plan(const LotCutter *cutter, GeometryNode face, Contours *contours)
{
    for (int32_t path = face.first_path; path < face.first_path + face.path_count; path++) {
        const Vec3 *const points = geometry_path_points(cutter->geometry, path);
        const int32_t count = cutter->geometry->paths.items[path].count;
        const bool repeats = count > 1 && vec3_equal(points[0], points[count - 1]);

        for (int32_t i = 0; i < count - repeats; i++)
            ARRAY_PUSH(cutter->arena, contours->points,
                       vec3_xy(vec3_sub(points[i], cutter->plane.origin)));
        contours_close(cutter->arena, contours);
    }
}

static bool is_in_plan(const SketchLot *lot, double height)
{
    return isnan(height) ? !lot->is_solid : lot->box.min.z <= height && height < lot->box.max.z;
}

Contours lot_cut(Arena *arena, const SketchLot *lot, CuttingPlane plane, double tolerance)
{
    Contours contours = {0};

    if (!lot->geometry || (!plane.is_section && !is_in_plan(lot, plane.origin.z)))
        return contours;

    const Geometry straight = geometry_has_curves(lot->geometry)
                                  ? geometry_linearise(arena, lot->geometry, tolerance)
                                  : *lot->geometry;
    LotCutter cutter = {.arena = arena, .geometry = &straight, .plane = plane};

    for (int32_t n = 0; n < straight.nodes.count; n++) {
        arena_poll(arena);
        if (!geometry_type_is_face(straight.nodes.items[n].type))
            continue;
        if (lot->is_solid || plane.is_section)
            cut_face(&cutter, straight.nodes.items[n]);
        else
            add_face_in_plan(&cutter, straight.nodes.items[n], &contours);
    }
    if (cutter.ends.count == 0)
        return contours;
    if (!lot->is_solid)
        return raise_segments(&cutter, lot->box);

    /* Corners that the tolerance welds can be much farther apart where a plane cuts at a slant. */
    return join_segments(arena, cutter.ends.items, cutter.ends.count, 20 * tolerance);
}
