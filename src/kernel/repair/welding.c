/*
 * The first step of a repair, which makes the draft. A point may move only to another that is
 * closer than the tolerance. The points that stay are at least the tolerance apart, so nothing
 * welds a second time when the result is validated.
 */
#include "kernel/mesh/bounded_weld.h"
#include "kernel/repair/draft.h"

/* By point of the geometry: the vertex that it becomes. */
static int32_t *weld_within_tolerance(Arena *arena, Arena *scratch, Draft *draft,
                                      const Geometry *geometry)
{
    const Welding places = weld_points(scratch, geometry->points.items, geometry->points.count, 0);
    int32_t *const uses = ARENA_ZEROED(scratch, int32_t, places.vertex_count);
    int32_t *const vertex_of = ARENA_ARRAY(arena, int32_t, geometry->points.count);
    int32_t *const number = arena_indexes(scratch, places.vertex_count);

    /* The first point of a ring comes again as its last, and is one use. */
    for (int32_t p = 0; p < geometry->paths.count; p++)
        for (int32_t i = 1; i < geometry->paths.items[p].count; i++)
            uses[places.vertex_of[geometry->paths.items[p].first + i]]++;

    const int32_t *const leader = weld_choose_leaders(
        scratch, &places, uses, draft->options->tolerance, WELD_WITHIN_TOLERANCE);

    draft->reach = weld_reach(draft->options->tolerance, places.box);
    draft->mesh.box = places.box;
    draft->mesh.vertices = ARENA_ARRAY(arena, Vec3, places.vertex_count);
    for (int32_t i = 0; i < geometry->points.count; i++) {
        const int32_t place = leader[places.vertex_of[i]];

        if (number[place] == NONE) {
            number[place] = draft->mesh.vertex_count++;
            draft->mesh.vertices[number[place]] = places.vertices[place];
        }
        vertex_of[i] = number[place];
    }
    return vertex_of;
}

static void add_ring(Rewrite *rewrite, const Geometry *geometry, GeometryPath path, int32_t face)
{
    Draft *const draft = rewrite->draft;
    const Vec3 *const points = geometry->points.items + path.first;
    const Vec3 *const vertices = draft->mesh.vertices;
    const int32_t *const ring = draft->vertex_of + path.first;
    const bool is_closed = path.count > 1 && ring[0] == ring[path.count - 1];
    const int32_t count = path.count - is_closed;

    if (!is_closed && count >= 3)
        journal_note(&draft->journal, ACTION_CLOSE_RING, face);
    if (is_closed && !vec3_equal(points[count], points[0]) &&
        !vec3_equal(points[count], vertices[ring[0]]))
        journal_note(&draft->journal, ACTION_WELD, face);
    for (int32_t i = 0; i < count; i++) {
        const int32_t next = (i + 1) % path.count;
        const double moved = vec3_distance(points[i], vertices[ring[i]]);
        const double drift = draft_accept_drift(
            draft, greater(moved, vec3_distance(points[next], vertices[ring[next]])));

        if (!vec3_equal(points[i], vertices[ring[i]]))
            journal_note(&draft->journal, ACTION_WELD, face);
        if (ring[i] == ring[next])
            journal_note(&draft->journal, ACTION_REPEAT, face);
        else
            rewrite_add_corner(rewrite, ring[i],
                               (CornerNote){drift, geometry->has_m
                                                       ? geometry->measures.items[path.first + i]
                                                       : 0});
    }
}

Draft draft_weld(Arena *arena, const Geometry *geometry, const Options *options)
{
    Draft draft = {.storage = arena_create(arena->host, NULL, 0), .options = options};
    Rewrite rewrite = rewrite_begin(&draft);

    draft.vertex_of = weld_within_tolerance(arena, &rewrite.scratch, &draft, geometry);
    for (int32_t n = 0, face = 0; n < geometry->nodes.count; n++) {
        const GeometryNode node = geometry->nodes.items[n];
        int32_t p = 0;
        bool is_kept;

        if (!geometry_type_is_face(node.type))
            continue;
        do {
            if (p < node.path_count)
                add_ring(&rewrite, geometry, geometry->paths.items[node.first_path + p], face);
            is_kept = rewrite_end_ring_unless_collapsed(&rewrite, face);
        } while (is_kept && ++p < node.path_count);
        if (is_kept)
            rewrite_end_face(&rewrite, (FaceNote){.source = face});
        face++;
    }
    rewrite_commit(&rewrite);
    return draft;
}
