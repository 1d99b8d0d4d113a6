/*
 * A point is in a part when the boundary winds round it, which is counted along a ray by exact
 * signs. A ray that meets an edge is treated as moved a little to one side, as in Edelsbrunner and
 * Muecke's "Simulation of simplicity" (1990).
 */
#include "kernel/pair/part_union.h"

#include "kernel/planar/ring.h"
#include "kernel/planar/segment.h"

#include <string.h>

/* The facets of a solid this small are counted before they are given room. */
#define FEW_TRIANGLES 64

/* Joins the two triangles of a face into one facet, if that is flat and convex. */
static bool join_triangles(const Mesh *mesh, const Triangle *pair, double resolution, Facet *facet)
{
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            if (pair[0].v[i] != pair[1].v[(j + 1) % 3] || pair[0].v[(i + 1) % 3] != pair[1].v[j])
                continue;

            const Vec3 corners[4] = {
                mesh->vertices[pair[0].v[i]], mesh->vertices[pair[1].v[(j + 2) % 3]],
                mesh->vertices[pair[1].v[j]], mesh->vertices[pair[0].v[(i + 2) % 3]]};

            *facet = facet_create(corners, 4);
            for (int k = 0; k < 4; k++) {
                const Vec3 turn =
                    triangle_normal(corners[k], corners[(k + 1) % 4], corners[(k + 2) % 4]);

                if (vec3_dot(turn, facet->normal) <= 0 ||
                    fabs(vec3_dot(vec3_sub(corners[k], corners[0]), facet->normal)) > resolution)
                    return false;
            }
            return true;
        }
    }
    return false;
}

PreparedPart part_of_solid(Arena *arena, const Mesh *mesh, const Solid *solid)
{
    const int32_t most = solid->faces.triangles.count;
    Facet few[FEW_TRIANGLES];
    Facet *facets = most <= FEW_TRIANGLES ? few : ARENA_ARRAY(arena, Facet, most);
    const double resolution = resolution_within(mesh->box);
    int32_t count = 0;

    for (int32_t f = 0; f < mesh->face_count; f++) {
        const Face *const face = &solid->faces.faces[f];

        if (face->triangle_count == 0)
            continue;

        const Triangle *const triangles = solid->faces.triangles.items + face->first_triangle;

        if (face->triangle_count == 2 &&
            join_triangles(mesh, triangles, resolution, &facets[count])) {
            arena_poll(arena);
            count++;
            continue;
        }
        for (int32_t t = 0; t < face->triangle_count; t++) {
            const int32_t *const v = triangles[t].v;

            arena_poll(arena);
            if (v[0] != v[1] && v[1] != v[2] && v[2] != v[0])
                facets[count++] = facet_create(
                    (Vec3[]){mesh->vertices[v[0]], mesh->vertices[v[1]], mesh->vertices[v[2]]}, 3);
        }
    }
    if (facets == few)
        facets = memcpy(ARENA_ARRAY(arena, Facet, count), few, (size_t)count * sizeof *few);
    return (PreparedPart){facet_tree_build(arena, facets, count), false, solid->volume};
}

PreparedPart part_of_footprint(Arena *arena, const FootprintRing *rings, int32_t ring_count)
{
    int32_t count = 0;

    for (int32_t r = 0; r < ring_count; r++)
        count += rings[r].count;

    Facet *const facets = ARENA_ARRAY(arena, Facet, count);
    bool has_area = false;

    count = 0;
    for (int32_t r = 0; r < ring_count && rings[0].count > 0; r++) {
        const Vec3 *const points = rings[r].points;
        const bool is_backwards = (ring_area_xy(points, rings[r].count) < 0) == (r == 0);

        for (int32_t i = 0, before = rings[r].count - 1; i < rings[r].count; before = i++) {
            const Vec3 from = points[is_backwards ? i : before];
            const Vec3 to = points[is_backwards ? before : i];

            arena_poll(arena);
            has_area |= triangle_normal(points[0], from, to).z != 0;
            if (!vec3_is_plumb(from, to))
                facets[count++] = facet_of_wall(from, to, -WALL_HEIGHT, WALL_HEIGHT);
        }
    }

    return (PreparedPart){facet_tree_build(arena, facets, count), true, has_area ? INFINITY : 0};
}

PreparedPart part_of_extrusion(Arena *arena, const PreparedPart *column, const Mesh *mesh,
                               const Faces *floor, double bottom, double top)
{
    const FacetTree *const walls = column->facets;
    Facet *const facets = ARENA_ARRAY(arena, Facet, walls->count + 2 * floor->triangles.count);
    int32_t count = 0;
    double area = 0;

    for (; count < walls->count; count++)
        facets[count] = facet_of_wall(walls->facets[count].corners[0],
                                      walls->facets[count].corners[1], bottom, top);
    for (int32_t t = 0; t < floor->triangles.count; t++) {
        const int32_t *const v = floor->triangles.items[t].v;

        area +=
            triangle_normal(mesh->vertices[v[0]], mesh->vertices[v[1]], mesh->vertices[v[2]]).z / 2;
    }
    for (int32_t t = 0; t < floor->triangles.count; t++) {
        const Triangle given = floor->triangles.items[t];
        const Triangle upward = area < 0 ? triangle_reversed(given) : given;
        Vec3 above[3], below[3];

        arena_poll(arena);
        for (int i = 0; i < 3; i++) {
            above[i] = vec2_at_height(vec3_xy(mesh->vertices[upward.v[i]]), top);
            below[2 - i] = vec2_at_height(vec3_xy(above[i]), bottom);
        }
        if (turn_xy(above[0], above[1], above[2]) != 0) {
            facets[count++] = facet_create(above, 3);
            facets[count++] = facet_create(below, 3);
        }
    }
    return (PreparedPart){facet_tree_build(arena, facets, count), false,
                          fabs(area) * (top - bottom)};
}

PartUnion *part_union_create(Arena *arena, PreparedPart *parts, int32_t count, double tolerance)
{
    PartUnion *const part_union = ARENA_ARRAY(arena, PartUnion, 1);
    FacetTree **const trees = ARENA_ARRAY(arena, FacetTree *, count);
    Box3 solids = box3_empty();
    int32_t kept = 0;

    for (int32_t i = 0; i < count; i++) {
        if (parts[i].facets->count > 0) {
            trees[kept] = parts[i].facets;
            solids = parts[i].is_column ? solids : box3_union(solids, part_box(&parts[i]));
            parts[kept++] = parts[i];
        }
    }
    *part_union = (PartUnion){arena,     parts,
                              kept,      facet_forest_build(arena, trees, kept),
                              tolerance, ARENA_ZEROED(arena, FacetTree *, kept),
                              solids};
    return part_union;
}

typedef struct PartRay {
    Vec3 from;
    int axis, way; /* the way is 1 or -1 */
    int32_t winding;
} PartRay;

static int side_of_edge(Vec2 a, Vec2 b, Vec2 point)
{
    const int side = orient2d(a, b, point);

    return side != 0 ? side : a.y != b.y ? (a.y > b.y) - (a.y < b.y) : (b.x > a.x) - (b.x < a.x);
}

static void cross_triangle(PartRay *ray, Vec3 a, Vec3 b, Vec3 c)
{
    const Vec2 u = vec3_drop_axis(a, ray->axis), v = vec3_drop_axis(b, ray->axis);
    const Vec2 w = vec3_drop_axis(c, ray->axis), point = vec3_drop_axis(ray->from, ray->axis);
    const int facing = side_of_edge(u, v, point);

    if (facing == 0 || side_of_edge(v, w, point) != facing || side_of_edge(w, u, point) != facing)
        return;
    if ((orient3d(a, b, c, ray->from) == -facing) == (ray->way > 0))
        ray->winding += facing;
}

static bool cross_facet(void *context, const Facet *facet)
{
    PartRay *const ray = context;

    for (int32_t i = 2; i < facet->count; i++)
        cross_triangle(ray, facet->corners[0], facet->corners[i - 1], facet->corners[i]);
    return true;
}

static bool cross_wall(void *context, const Facet *facet)
{
    PartRay *const ray = context;
    const Vec3 *const corners = facet->corners;
    const Vec3 points[3] = {corners[0], corners[1], ray->from};
    Vec2 seen[3]; /* with the ray along x */

    for (int i = 0; i < 3; i++)
        seen[i] =
            ray->axis == 0 ? (Vec2){points[i].x, points[i].y} : (Vec2){points[i].y, points[i].x};

    const int rise = (seen[1].y > seen[2].y) - (seen[0].y > seen[2].y);
    const int ahead = segment_winding(seen[0], seen[1], seen[2]);

    ray->winding += ray->way > 0 ? ahead : rise - ahead;
    return true;
}

bool part_holds(const PreparedPart *part, Vec3 point)
{
    const Box3 box = part_box(part);
    PartRay ray = {.from = point};
    double shortest = INFINITY;

    /* The shortest way out of the box is likely to cross the fewest facets. */
    for (int axis = 0; axis < (part->is_column ? 2 : 3); axis++) {
        const double up = vec3_axis(box.max, axis) - vec3_axis(point, axis);
        const double down = vec3_axis(point, axis) - vec3_axis(box.min, axis);

        if (lesser(up, down) < shortest) {
            shortest = lesser(up, down);
            ray.axis = axis;
            ray.way = up < down ? 1 : -1;
        }
    }

    const Vec3 end = ray.way > 0 ? box.max : box.min;
    const Vec3 to = {ray.axis == 0 ? end.x : point.x, ray.axis == 1 ? end.y : point.y,
                     ray.axis == 2 ? end.z : point.z};
    const Vec3 ends[2] = {point, to};
    const Vicinity way = vicinity_of(ends, 2, 0);

    facet_tree_search(part->facets, &way, part->is_column ? cross_wall : cross_facet, &ray);
    return ray.winding != 0;
}

typedef struct PartSearch {
    const PartUnion *part_union;
    int32_t except;
    const Vicinity *vicinity;
    FacetVisitor visit;
    void *context;
} PartSearch;

static bool part_misses(void *context, int32_t part)
{
    const PartSearch *const search = context;

    return part == search->except ||
           !part_holds(&search->part_union->parts[part], search->vicinity->points[0]);
}

bool part_union_holds(const PartUnion *part_union, int32_t except, Vec3 point)
{
    const Vicinity vicinity = {&point, 1, 0, {point, point}};
    PartSearch search = {part_union, except, &vicinity, NULL, NULL};

    return !facet_forest_search(part_union->forest, &vicinity, part_misses, &search);
}

static bool visit_part(void *context, int32_t part)
{
    const PartSearch *const search = context;

    return part == search->except ||
           facet_tree_search(search->part_union->parts[part].facets, search->vicinity,
                             search->visit, search->context);
}

bool part_union_search(const PartUnion *part_union, int32_t except, const Vicinity *vicinity,
                       FacetVisitor visit, void *context)
{
    PartSearch search = {part_union, except, vicinity, visit, context};

    return facet_forest_search(part_union->forest, vicinity, visit_part, &search);
}
