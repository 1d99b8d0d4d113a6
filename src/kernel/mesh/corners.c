/*
 * A vertex that is off the line between its two neighbours is surely a corner. Between such
 * vertices the ring is split as in Douglas and Peucker, "Algorithms for the reduction of the number
 * of points required to represent a digitized line or its caricature" (1973). That can pick a
 * vertex in the middle of an edge that is parallel to the chord, so a last pass drops each vertex
 * that was picked and is not needed.
 */
#include "kernel/mesh/corners.h"

typedef enum CornerKind {
    CORNER_NONE,
    CORNER_PICKED,
    CORNER_SURE
} CornerKind;

/* Places count round the ring from `start`, in a direction that only its shape decides. */
typedef struct CornerSearch {
    Arena *arena;
    const Vec3 *vertices;
    const int32_t *ring;
    int32_t count, start;
    bool is_backward;
    double noise;
    uint8_t *kinds; /* by corner of the ring */
} CornerSearch;

static int32_t corner_at(const CornerSearch *s, int32_t place)
{
    return (s->start + (s->is_backward ? 2 * s->count - place : place)) % s->count;
}

static Vec3 point_at(const CornerSearch *s, int32_t place)
{
    return s->vertices[s->ring[corner_at(s, place)]];
}

/*
 * Returns the place between two others that is farthest from their chord, or NONE if all are on it.
 * A ring that runs back along the chord is not straight, and the place where it turns is returned.
 */
static int32_t farthest_between(const CornerSearch *s, int32_t first, int32_t last)
{
    const Vec3 from = point_at(s, first), to = point_at(s, last);
    const Vec3 way = vec3_unit(vec3_sub(to, from));
    int32_t farthest = NONE, foremost = first, turn = NONE;
    double most = s->noise, progress = 0;

    arena_poll(s->arena);
    for (int32_t place = first + 1; place < last; place++) {
        const Vec3 point = point_at(s, place);
        const double distance = segment_distance(point, from, to);
        const double along = vec3_dot(vec3_sub(point, from), way);

        if (distance > most) {
            most = distance;
            farthest = place;
        }
        if (along > progress) {
            progress = along;
            foremost = place;
        } else if (along < progress - s->noise && foremost != first) {
            turn = foremost;
        }
    }
    return farthest != NONE ? farthest : turn;
}

/* Marks the vertices that are off the line between their neighbours. Returns false if all are sure.
 */
static bool mark_sure_corners(const CornerSearch *s)
{
    bool is_any_in_doubt = false;

    for (int32_t i = 0; i < s->count; i++) {
        const Vec3 a = s->vertices[s->ring[(i > 0 ? i : s->count) - 1]];
        const Vec3 b = s->vertices[s->ring[i + 1 < s->count ? i + 1 : 0]];
        const bool is_in_order = vec3_before(a, b);

        if (segment_distance(s->vertices[s->ring[i]], is_in_order ? a : b, is_in_order ? b : a) >
            s->noise)
            s->kinds[i] = CORNER_SURE;
        is_any_in_doubt |= s->kinds[i] != CORNER_SURE;
    }
    return is_any_in_doubt;
}

static void choose_start(CornerSearch *s)
{
    for (int32_t i = 1; i < s->count; i++)
        if (s->kinds[i] != s->kinds[s->start]
                ? s->kinds[i] == CORNER_SURE
                : vec3_before(s->vertices[s->ring[i]], s->vertices[s->ring[s->start]]))
            s->start = i;
    s->is_backward = vec3_before(point_at(s, s->count - 1), point_at(s, 1));
    if (s->kinds[s->start] == CORNER_NONE)
        s->kinds[s->start] = CORNER_PICKED;
}

static int32_t next_corner(const CornerSearch *s, int32_t place)
{
    do
        place++;
    while (s->kinds[corner_at(s, place)] == CORNER_NONE);
    return place;
}

static void pick_corners(const CornerSearch *s)
{
    for (int32_t first = 0; first < s->count;) {
        const int32_t last = next_corner(s, first), farthest = farthest_between(s, first, last);

        if (farthest == NONE)
            first = last;
        else
            s->kinds[corner_at(s, farthest)] = CORNER_PICKED;
    }
}

/* The walk ends at the start, so that the start is judged too. */
static void drop_needless_corners(const CornerSearch *s)
{
    for (int32_t kept = 0, place = next_corner(s, 0); place <= s->count;) {
        const int32_t next = next_corner(s, place);

        if (s->kinds[corner_at(s, place)] == CORNER_PICKED && next - kept < s->count &&
            farthest_between(s, kept, next) == NONE)
            s->kinds[corner_at(s, place)] = CORNER_NONE;
        else
            kept = place;
        place = next;
    }
}

/* `kinds` is by corner of the ring, and may have sure corners already. Returns how many it has. */
static int32_t find_corners(Arena *arena, const Mesh *mesh, int32_t ring, double noise,
                            uint8_t *kinds)
{
    CornerSearch s = {.arena = arena,
                      .vertices = mesh->vertices,
                      .ring = mesh->corners + mesh->ring_start[ring],
                      .count = mesh_ring_size(mesh, ring),
                      .noise = noise,
                      .kinds = kinds};
    int32_t count = 0;

    if (!mark_sure_corners(&s))
        return s.count;
    choose_start(&s);
    pick_corners(&s);
    drop_needless_corners(&s);
    for (int32_t i = 0; i < s.count; i++)
        count += kinds[i] != CORNER_NONE;
    if (count >= 3)
        return count;

    /* A ring that is no wider than the noise has no straight edges to speak of. */
    memset(kinds, CORNER_SURE, (size_t)s.count);
    return s.count;
}

/* Copies some faces with the corners that `kinds` marks, which starts at their first corner. */
static Mesh copy_corners(Arena *arena, const Mesh *mesh, int32_t first_face, int32_t face_count,
                         const uint8_t *kinds)
{
    const int32_t first_ring = mesh->face_start[first_face], first = mesh->ring_start[first_ring];
    Mesh copy = {.vertex_count = mesh->vertex_count,
                 .ring_count = mesh->face_start[first_face + face_count] - first_ring,
                 .face_count = face_count,
                 .vertices = mesh->vertices,
                 .box = mesh->box};

    copy.corners =
        ARENA_ARRAY(arena, int32_t, mesh_first_corner(mesh, first_face + face_count) - first);
    copy.ring_start = ARENA_ZEROED(arena, int32_t, copy.ring_count + 1);
    copy.face_start = ARENA_ARRAY(arena, int32_t, face_count + 1);
    for (int32_t f = 0; f <= face_count; f++)
        copy.face_start[f] = mesh->face_start[first_face + f] - first_ring;
    for (int32_t r = 0; r < copy.ring_count; r++) {
        const int32_t *const start = mesh->ring_start + first_ring + r;

        for (int32_t c = start[0]; c < start[1]; c++)
            if (kinds[c - first] != CORNER_NONE)
                copy.corners[copy.corner_count++] = mesh->corners[c];
        copy.ring_start[r + 1] = copy.corner_count;
    }
    return copy;
}

bool face_keep_corners(Arena *arena, const Mesh *mesh, int32_t face, double noise, Mesh *corners)
{
    const int32_t first = mesh_first_corner(mesh, face);
    const int32_t count = mesh_first_corner(mesh, face + 1) - first;
    uint8_t *const kinds = ARENA_ZEROED(arena, uint8_t, count);
    int32_t kept = 0;

    for (int32_t r = mesh->face_start[face]; r < mesh->face_start[face + 1]; r++)
        kept += find_corners(arena, mesh, r, noise, kinds + (mesh->ring_start[r] - first));
    if (kept < count)
        *corners = copy_corners(arena, mesh, face, 1, kinds);
    return kept < count;
}

bool *mesh_mark_plain_vertices(Arena *arena, const Mesh *mesh, const Edges *edges)
{
    int32_t *const uses = ARENA_ZEROED(arena, int32_t, mesh->vertex_count);
    int32_t *const degrees = ARENA_ZEROED(arena, int32_t, mesh->vertex_count);
    bool *const is_plain = ARENA_ARRAY(arena, bool, mesh->vertex_count);

    for (int32_t c = 0; c < mesh->corner_count; c++)
        uses[mesh->corners[c]]++;
    for (int32_t e = 0; e < edges->count; e++) {
        const int32_t side = edges->edges[e].first_use, other = edges->sides[side].next_use;

        if (edges->edges[e].use_count != 2 || edges->sides[side].face == edges->sides[other].face)
            continue;
        degrees[mesh->corners[side]]++;
        degrees[side_target(mesh, edges, side)]++;
    }
    for (int32_t v = 0; v < mesh->vertex_count; v++)
        is_plain[v] = uses[v] == 2 && degrees[v] == 2;
    return is_plain;
}

bool mesh_straighten_edges(Arena *arena, const Mesh *mesh, double noise, const bool *may_go,
                           Mesh *straight)
{
    uint8_t *const kinds = ARENA_ARRAY(arena, uint8_t, mesh->corner_count);
    bool *const stays = ARENA_ZEROED(arena, bool, mesh->vertex_count);
    bool is_any_left_out = false;

    for (int32_t c = 0; c < mesh->corner_count; c++)
        kinds[c] = may_go[mesh->corners[c]] ? CORNER_NONE : CORNER_SURE;
    for (int32_t r = 0; r < mesh->ring_count; r++)
        find_corners(arena, mesh, r, noise, kinds + mesh->ring_start[r]);

    /* A vertex goes only if all of its rings can do without it. */
    for (int32_t c = 0; c < mesh->corner_count; c++)
        stays[mesh->corners[c]] |= kinds[c] != CORNER_NONE;
    for (int32_t c = 0; c < mesh->corner_count; c++) {
        kinds[c] = stays[mesh->corners[c]] ? CORNER_SURE : CORNER_NONE;
        is_any_left_out |= kinds[c] == CORNER_NONE;
    }
    if (!is_any_left_out)
        return false;

    const Mesh copy = copy_corners(arena, mesh, 0, mesh->face_count, kinds);

    *straight = *mesh;
    straight->corner_count = copy.corner_count;
    straight->corners = copy.corners;
    straight->ring_start = copy.ring_start;
    return true;
}
