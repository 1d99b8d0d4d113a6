/*
 * Each edge of the floor must be claimed once by a wall and once by the ceiling. The search for an
 * edge starts beside the last one found, so faces in the usual order take one step each.
 */
#include "kernel/pair/prism.h"

#include <string.h>

#define SPARE_STEPS 8192

typedef struct FloorEdges {
    const Vec3 *points; /* of all the floor's rings; edge i runs from point i to the next */
    int32_t count, last;
    bool *is_claimed;
    int64_t steps_left;
} FloorEdges;

static bool claim_edge(FloorEdges *sides, Vec3 a, Vec3 b)
{
    const Vec3 *const points = sides->points;

    for (int32_t step = 0; step <= sides->count && --sides->steps_left > 0; step++) {
        int32_t i = sides->last + (step % 2 ? (step + 1) / 2 : -step / 2);

        i += i < 0 ? sides->count : i >= sides->count ? -sides->count : 0;
        if (!sides->is_claimed[i] &&
            ((vec3_is_plumb(points[i], a) && vec3_is_plumb(points[i + 1], b)) ||
             (vec3_is_plumb(points[i], b) && vec3_is_plumb(points[i + 1], a)))) {
            sides->is_claimed[i] = true;
            sides->last = i;
            return true;
        }
    }
    return false;
}

static bool is_closed_ring(const Geometry *geometry, int32_t path)
{
    const int32_t count = geometry->paths.items[path].count;
    const Vec3 *const points = geometry_path_points(geometry, path);

    return count >= 4 && vec3_equal(points[0], points[count - 1]);
}

/* How many edges the face has if all of it is at this height, and otherwise 0. */
static int32_t level_edges(const Geometry *geometry, const GeometryNode *face, double z)
{
    int32_t edges = 0;

    for (int32_t p = face->first_path; p < face->first_path + face->path_count; p++) {
        if (!is_closed_ring(geometry, p))
            return 0;
        for (int32_t i = 1; i < geometry->paths.items[p].count; i++, edges++)
            if (geometry_path_points(geometry, p)[i].z != z)
                return 0;
    }
    return edges;
}

/* No edge starts at a ring's closing point, so those count as claimed from the start. */
static void release_edges(FloorEdges *sides, const Geometry *geometry, const GeometryNode *floor)
{
    memset(sides->is_claimed, 0, (size_t)sides->count * sizeof *sides->is_claimed);
    for (int32_t p = 0, end = 0; p < floor->path_count; p++) {
        end += geometry->paths.items[floor->first_path + p].count;
        sides->is_claimed[end - 1] = true;
    }
}

static bool claim_wall(FloorEdges *sides, const Geometry *geometry, const GeometryNode *face,
                       Box3 box)
{
    if (face->path_count != 1 || geometry->paths.items[face->first_path].count != 5 ||
        !is_closed_ring(geometry, face->first_path))
        return false;

    const Vec3 *const p = geometry_path_points(geometry, face->first_path);
    const int shift = p[0].z != p[1].z; /* so that the first edge is a level one */
    const Vec3 a = p[shift], b = p[shift + 1], c = p[shift + 2], d = p[shift + 3];

    return a.z == b.z && c.z == d.z && !vec3_is_plumb(a, b) && lesser(a.z, c.z) == box.min.z &&
           greater(a.z, c.z) == box.max.z && vec3_is_plumb(b, c) && vec3_is_plumb(a, d) &&
           claim_edge(sides, a, b);
}

static bool claim_ceiling(FloorEdges *sides, const Geometry *geometry, const GeometryNode *ceiling)
{
    for (int32_t p = ceiling->first_path; p < ceiling->first_path + ceiling->path_count; p++) {
        const Vec3 *const points = geometry_path_points(geometry, p);

        for (int32_t i = 1; i < geometry->paths.items[p].count; i++)
            if (!claim_edge(sides, points[i - 1], points[i]))
                return false;
    }
    return true;
}

int32_t prism_find_floor(const Arena *arena, const Geometry *geometry, Box3 box)
{
    const GeometryNode *const nodes = geometry->nodes.items;
    int32_t floor = NONE, ceiling = NONE, floor_edges = 0, ceiling_edges = 0, faces = 0;

    for (int32_t n = 0; n < geometry->nodes.count; n++) {
        if (!geometry_type_is_face(nodes[n].type))
            continue;
        faces++;
        if (floor == NONE && (floor_edges = level_edges(geometry, &nodes[n], box.min.z)) > 0)
            floor = n;
        else if (ceiling == NONE &&
                 (ceiling_edges = level_edges(geometry, &nodes[n], box.max.z)) > 0)
            ceiling = n;
    }
    if (floor == NONE || floor_edges != ceiling_edges || faces != floor_edges + 2 ||
        box.min.z == box.max.z)
        return NONE;

    ARENA_SCRATCH(scratch, arena);
    const int32_t count = floor_edges + nodes[floor].path_count;
    FloorEdges sides = {geometry_path_points(geometry, nodes[floor].first_path), count, 0,
                        ARENA_ARRAY(&scratch, bool, count), SPARE_STEPS + 16 * (int64_t)count};

    release_edges(&sides, geometry, &nodes[floor]);

    bool is_prism = claim_ceiling(&sides, geometry, &nodes[ceiling]);

    release_edges(&sides, geometry, &nodes[floor]);
    for (int32_t n = 0; is_prism && n < geometry->nodes.count; n++) {
        arena_poll(arena);
        if (n != floor && n != ceiling && geometry_type_is_face(nodes[n].type))
            is_prism = claim_wall(&sides, geometry, &nodes[n], box);
    }
    arena_free(&scratch);
    return is_prism ? floor : NONE;
}
