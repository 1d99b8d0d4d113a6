/*
 * Welding that keeps the limit on movement.
 *
 * Validation takes a whole chain of close points as one vertex, however long the chain is. Here a
 * point may only move to another that is closer than the tolerance. So points are taken in turn,
 * and each that is still free stays where it is and takes in the free points near it. Those that
 * stay are then at least the tolerance apart, and nothing welds a second time.
 *
 * First in turn is a point that can take in its whole chain. After that come the points that most
 * faces use, so that it is the stray copy of a corner which moves.
 */
#include "kernel/base/boxtree.h"
#include "kernel/mesh/weld.h"
#include "kernel/repair/draft.h"

typedef struct Welder {
    Welding places; /* the distinct points */
    double reach;
    int32_t *uses;   /* by place */
    bool *leads;     /* by place: it can take in its whole chain */
    int32_t *vertex; /* by place: the place that it moves to, or NONE while it is free */
    int32_t taker;
} Welder;

static bool goes_first(const void *context, int32_t a, int32_t b)
{
    const Welder *const welder = context;

    if (welder->leads[a] != welder->leads[b])
        return welder->leads[a];
    if (welder->uses[a] != welder->uses[b])
        return welder->uses[a] > welder->uses[b];
    return vec3_before(welder->places.vertices[a], welder->places.vertices[b]);
}

static bool reaches(const Welder *welder, int32_t from, int32_t to)
{
    return vec3_distance(welder->places.vertices[from], welder->places.vertices[to]) <
           welder->reach;
}

static bool reaches_all(const Welder *welder, int32_t from, const int32_t *chain, int32_t count)
{
    for (int32_t i = 0; i < count; i++)
        if (!reaches(welder, from, chain[i]))
            return false;
    return true;
}

/* Tries the most used point of the chain, and then the most central. */
static void choose_leader(Welder *welder, const int32_t *chain, int32_t count)
{
    const Vec3 *const places = welder->places.vertices;
    int32_t favourite = chain[0], central = chain[0];
    Box3 box = box3_empty();

    for (int32_t i = 0; i < count; i++)
        box = box3_with(box, places[chain[i]]);
    for (int32_t i = 1; i < count; i++) {
        if (goes_first(welder, chain[i], favourite))
            favourite = chain[i];
        if (vec3_distance(places[chain[i]], box3_centre(box)) <
            vec3_distance(places[central], box3_centre(box)))
            central = chain[i];
    }
    if (reaches_all(welder, favourite, chain, count))
        welder->leads[favourite] = true;
    else
        welder->leads[central] = reaches_all(welder, central, chain, count);
}

static bool take_in(void *context, int32_t place)
{
    Welder *const welder = context;

    if (welder->vertex[place] == NONE && reaches(welder, welder->taker, place))
        welder->vertex[place] = welder->taker;
    return true;
}

static void assign_vertices(Arena *arena, Welder *welder, double tolerance)
{
    const Vec3 *const places = welder->places.vertices;
    const int32_t count = welder->places.vertex_count;
    const Welding chains = weld_points(arena, places, count, tolerance);
    const Groups members = sort_into_groups(arena, chains.vertex_of, count, chains.vertex_count);
    IndexArray crowded = {0};

    for (int32_t chain = 0; chain < chains.vertex_count; chain++) {
        const int32_t *const first = members.members + members.start[chain];
        const int32_t size = groups_size(&members, chain);

        arena_poll(arena);
        if (size == 1) {
            welder->vertex[*first] = *first;
            continue;
        }
        choose_leader(welder, first, size);
        for (int32_t i = 0; i < size; i++)
            ARRAY_PUSH(arena, crowded, first[i]);
    }
    if (crowded.count == 0)
        return;

    Box3 *const boxes = ARENA_ARRAY(arena, Box3, count);

    for (int32_t i = 0; i < count; i++)
        boxes[i] = (Box3){places[i], places[i]};

    const BoxTree tree = boxtree_build(arena, boxes, count);

    sort_indexes(arena, crowded.items, crowded.count, goes_first, welder);
    for (int32_t i = 0; i < crowded.count; i++) {
        welder->taker = crowded.items[i];
        if (welder->vertex[welder->taker] != NONE)
            continue;
        welder->vertex[welder->taker] = welder->taker;
        boxtree_search(&tree, box3_grow(boxes[welder->taker], tolerance), take_in, welder);
    }
}

/* By point of the geometry: the vertex that it becomes. */
static int32_t *weld_within_tolerance(Arena *arena, Arena *scratch, Draft *draft,
                                      const Geometry *geometry)
{
    const Welding places = weld_points(scratch, geometry->points.items, geometry->points.count, 0);
    Welder welder = {.places = places,
                     .reach = strictly_within(draft->options->tolerance, places.box),
                     .uses = ARENA_ZEROED(scratch, int32_t, places.vertex_count),
                     .leads = ARENA_ZEROED(scratch, bool, places.vertex_count),
                     .vertex = arena_indexes(scratch, places.vertex_count)};
    int32_t *const number = arena_indexes(scratch, places.vertex_count);

    /* The first point of a ring comes again as its last, and is one use. */
    for (int32_t p = 0; p < geometry->paths.count; p++)
        for (int32_t i = 1; i < geometry->paths.items[p].count; i++)
            welder.uses[places.vertex_of[geometry->paths.items[p].first + i]]++;
    assign_vertices(scratch, &welder, lesser(draft->options->tolerance, 1e100));

    draft->reach = welder.reach;
    draft->mesh.box = places.box;
    draft->mesh.vertices = ARENA_ARRAY(arena, Vec3, places.vertex_count);
    for (int32_t i = 0; i < geometry->points.count; i++) {
        const int32_t place = welder.vertex[places.vertex_of[i]];

        if (number[place] == NONE) {
            number[place] = draft->mesh.vertex_count++;
            draft->mesh.vertices[number[place]] = places.vertices[place];
        }
        places.vertex_of[i] = number[place];
    }
    return places.vertex_of;
}

static void add_ring(Rewrite *rewrite, const Geometry *geometry, const int32_t *vertex_of,
                     GeometryPath path, int32_t face)
{
    Draft *const draft = rewrite->draft;
    const Vec3 *const points = geometry->points.items + path.first;
    const Vec3 *const vertices = draft->mesh.vertices;
    const int32_t *const ring = vertex_of + path.first;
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
    const int32_t *const vertex_of =
        weld_within_tolerance(arena, &rewrite.scratch, &draft, geometry);

    for (int32_t n = 0, face = 0; n < geometry->nodes.count; n++) {
        const GeometryNode node = geometry->nodes.items[n];
        int32_t p = 0;
        bool is_kept;

        if (!geometry_type_is_face(node.type))
            continue;
        do {
            if (p < node.path_count)
                add_ring(&rewrite, geometry, vertex_of, geometry->paths.items[node.first_path + p],
                         face);
            is_kept = rewrite_end_ring_unless_collapsed(&rewrite, face);
        } while (is_kept && ++p < node.path_count);
        if (is_kept)
            rewrite_end_face(&rewrite, (FaceNote){.source = face});
        face++;
    }
    rewrite_commit(&rewrite);
    return draft;
}
