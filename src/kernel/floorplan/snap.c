#include "kernel/floorplan/snap.h"

#include "kernel/base/sort.h"

static bool lies_before(const void *points, int32_t a, int32_t b)
{
    return vec3_before(((const Vec3 *)points)[a], ((const Vec3 *)points)[b]);
}

Welding snap_points(Arena *arena, const Vec3 *points, int32_t count, double tolerance)
{
    const Welding distinct = weld_points(arena, points, count, 0);
    Welding snapped = {0, ARENA_ARRAY(arena, Vec3, distinct.vertex_count), distinct.vertex_of,
                       distinct.box, 0};
    const Arena mark = *arena;
    int32_t *const uses = ARENA_ZEROED(arena, int32_t, distinct.vertex_count);
    int32_t *const leaders = ARENA_ARRAY(arena, int32_t, distinct.vertex_count);
    int32_t *const rank = ARENA_ARRAY(arena, int32_t, distinct.vertex_count);

    for (int32_t i = 0; i < count; i++)
        uses[distinct.vertex_of[i]]++;

    const int32_t *const leader = weld_choose_leaders(
        arena, &distinct, uses, greater(tolerance, snap_noise(distinct.box)), WELD_WITHIN_TWICE);

    for (int32_t v = 0; v < distinct.vertex_count; v++)
        if (leader[v] == v)
            leaders[snapped.vertex_count++] = v;
    sort_indexes(arena, leaders, snapped.vertex_count, lies_before, distinct.vertices);
    for (int32_t i = 0; i < snapped.vertex_count; i++) {
        rank[leaders[i]] = i;
        snapped.vertices[i] = distinct.vertices[leaders[i]];
    }
    for (int32_t i = 0; i < count; i++)
        snapped.vertex_of[i] = rank[leader[distinct.vertex_of[i]]];
    arena_rewind(arena, mark);
    return snapped;
}
