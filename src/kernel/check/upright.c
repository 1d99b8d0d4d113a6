/*
 * Most parcels have one level floor, upright walls and roofs, and can be proved sound in plan.
 *
 * Seen from above, the faces of a closed surface add up to nothing, and its walls have no area. So
 * if the floor is a sound polygon that faces down, and every roof is one that faces up, the roofs
 * tile the floor. If also each wall has its upper and its lower edge on those, the walls are
 * exactly the steps between the tiles. The surface then bounds the space between the floor and the
 * roofs, which is connected if they are all above it. No two faces need be compared.
 *
 * A wall may be a row of upright panels, which is one of the ways in which the general path reads
 * it. Under ISO 19107 the surface must not touch itself either. It can do so only along a plumb
 * line, and does not if the edges on each such line follow one another without overlapping. A
 * hole that touches another ring can put such a line in the middle of a wall, so it gets no proof.
 */
#include "kernel/base/rounding.h"
#include "kernel/check/validation.h"
#include "kernel/land/box_runs.h"
#include "kernel/mesh/panels.h"
#include "kernel/planar/ring.h"
#include "kernel/planar/segment.h"

typedef enum Role {
    ROLE_NONE, /* the proof does not apply */
    ROLE_WALL,
    ROLE_BENT_WALL, /* a row of panels that must be triangulated, to see whether it is flat enough
                     */
    ROLE_FLOOR,
    ROLE_LEVEL_ROOF,
    ROLE_ROOF
} Role;

/*
 * A wall's ring goes across, up one plumb line, back across and down another. One of the two lines
 * may be a single point.
 */
static bool is_wall(const Mesh *mesh, int32_t first, int32_t end)
{
    Vec3 from = mesh_corner_point(mesh, end - 1);
    int crossings = 0;

    /* Bits 0 and 1 are for moves up and down the first line, and bits 2 and 3 for the other. */
    unsigned moves = 0;

    for (int32_t c = first; c < end; c++) {
        const Vec3 to = mesh_corner_point(mesh, c);

        if (vec3_is_plumb(from, to))
            moves |= (to.z > from.z ? 1U : 2U) << 2 * (crossings & 1);
        else if (++crossings > 2)
            return false;
        from = to;
    }
    return crossings == 2 && ((moves & ~9U) == 0 || (moves & ~6U) == 0);
}

/* A panel may turn this far from the line of its wall, as a cosine, and be seen whole from either
 * axis. */
#define PANEL_COSINE 0.9

typedef struct UprightProof {
    const Validation *v;
    Mesh *mesh;
    double floor;
    uint8_t *roles;
    uint8_t
        *plumb_edges; /* by vertex: bit 0 for one that goes up, and bit 1 for down. May be null. */
    bool touches_itself;
} UprightProof;

static void note_plumb_edge(UprightProof *proof, int32_t low, int32_t high)
{
    proof->touches_itself |= (proof->plumb_edges[low] & 1) || (proof->plumb_edges[high] & 2);
    proof->plumb_edges[low] |= 1;
    proof->plumb_edges[high] |= 2;
}

/*
 * Whether a row of panels would plainly pass as a face. Seen along its normal it is a simple ring,
 * with room to spare for rounding, and it is too thin to be called bent.
 */
static bool is_plain_wall(const UprightProof *proof, int32_t face, const Panels *panels)
{
    const Mesh *const mesh = proof->mesh;
    const Vec3 sum = mesh_ring_normal(mesh, mesh->face_start[face]), normal = vec3_unit(sum);
    const Vec3 start = mesh_corner_point(mesh, panels->items[0].out),
               size = box3_size(mesh_face_box(mesh, face));
    const double reach = size.x + size.y + size.z, room = SLACK_OF_MEASURE * reach;
    const Vec2 chord = vec2_sub(
        vec3_xy(mesh_corner_point(mesh, panels->items[panels->count - 1].out_end)), vec3_xy(start));
    const Vec2 across = vec3_xy(normal),
               along = vec2_scale(vec2_left(across), vec2_cross(across, chord) < 0 ? -1 : 1);
    double low = 0, high = 0;

    for (int32_t i = 0; i < panels->count; i++) {
        const Vec2 from = vec3_xy(mesh_corner_point(mesh, panels->items[i].out));
        const Vec2 to = vec3_xy(mesh_corner_point(mesh, panels->items[i].out_end));
        const double offset = vec2_dot(across, vec2_sub(to, vec3_xy(start)));
        int32_t joint[2];

        if (!(vec2_dot(along, vec2_sub(to, from)) > PANEL_COSINE * vec2_distance(from, to) + room))
            return false;
        low = lesser(low, offset);
        high = greater(high, offset);
        if (i + 1 == panels->count)
            break;
        panels_joint(mesh, &panels->items[i], joint);
        if (mesh_corner_point(mesh, joint[1]).z - mesh_corner_point(mesh, joint[0]).z <= room)
            return false;
    }

    const double thickness = high - low + ROUNDING_OF_MARGIN * reach;

    return thickness * reach < NEARLY_FLAT * vec3_length(sum) &&
           face_is_too_thin_to_bend(
               thickness, mesh_first_corner(mesh, face + 1) - mesh_first_corner(mesh, face),
               bend_limits_of(proof->v->options));
}

static Role role_of(UprightProof *proof, int32_t face)
{
    const Mesh *const mesh = proof->mesh;
    const int32_t first = mesh_first_corner(mesh, face), end = mesh_first_corner(mesh, face + 1);
    double low = INFINITY, high = -INFINITY;
    Panels panels;

    if (first == end)
        return ROLE_NONE;
    if (mesh->face_start[face + 1] - mesh->face_start[face] == 1 && is_wall(mesh, first, end))
        return ROLE_WALL;
    for (int32_t c = first; c < end; c++) {
        low = lesser(low, mesh_corner_point(mesh, c).z);
        high = greater(high, mesh_corner_point(mesh, c).z);
    }
    if (low == high)
        return high == proof->floor ? ROLE_FLOOR : ROLE_LEVEL_ROOF;
    if (!face_find_panels(mesh, face, &panels))
        return low == proof->floor ? ROLE_NONE : ROLE_ROOF;
    for (int32_t i = 0, joint[2]; proof->plumb_edges && i + 1 < panels.count; i++) {
        panels_joint(mesh, &panels.items[i], joint);
        note_plumb_edge(proof, mesh->corners[joint[0]], mesh->corners[joint[1]]);
    }
    return is_plain_wall(proof, face, &panels) ? ROLE_WALL : ROLE_BENT_WALL;
}

static bool role_is_wall(uint8_t role)
{
    return role == ROLE_WALL || role == ROLE_BENT_WALL;
}

/* Each edge is run once each way by two faces, and two walls share only plumb ones. */
static bool edges_fit(UprightProof *proof)
{
    const Mesh *const mesh = proof->mesh;
    const Edges edges = edges_build(proof->v->work, mesh, NULL);

    if (edges.odd_count > 0 || edges.nonmanifold_count > 0)
        return false;
    for (int32_t e = 0; e < edges.count; e++) {
        const int32_t side = edges.edges[e].first_use, other = edges.sides[side].next_use;
        const int32_t a = mesh->corners[side], b = mesh->corners[other];

        if (a == b || edges.sides[side].face == edges.sides[other].face)
            return false;
        if (!role_is_wall(proof->roles[edges.sides[side].face]) ||
            !role_is_wall(proof->roles[edges.sides[other].face]))
            continue;
        if (!vec3_is_plumb(mesh->vertices[a], mesh->vertices[b]))
            return false;
        if (proof->plumb_edges)
            note_plumb_edge(proof, mesh->vertices[a].z < mesh->vertices[b].z ? a : b,
                            mesh->vertices[a].z < mesh->vertices[b].z ? b : a);
    }
    return !proof->touches_itself;
}

#define FEW_RINGS 16

static bool is_modest(const Mesh *mesh, int32_t face)
{
    return mesh->face_start[face + 1] - mesh->face_start[face] <= FEW_RINGS &&
           mesh_first_corner(mesh, face + 1) - mesh_first_corner(mesh, face) <= MEDIUM_RING;
}

/*
 * Whether, seen from above, the rings are simple and apart, the holes are in their places, and the
 * outer ring turns this way.
 */
static bool plan_is_sound(const Mesh *mesh, int32_t face, int turn)
{
    const int32_t ring_count = mesh->face_start[face + 1] - mesh->face_start[face],
                  first = mesh_first_corner(mesh, face);
    int32_t start[FEW_RINGS + 1] = {0};
    Vec2 points[MEDIUM_RING];

    for (int32_t r = 0; r < ring_count; r++) {
        start[r + 1] = start[r] + mesh_ring_size(mesh, mesh->face_start[face] + r);
        for (int32_t i = start[r]; i < start[r + 1]; i++)
            points[i] = vec3_xy(mesh_corner_point(mesh, first + i));
        if (ring_turn(points + start[r], start[r + 1] - start[r]) != (r == 0 ? turn : -turn))
            return false;
    }
    for (int32_t hole = 1; hole < ring_count; hole++)
        for (int32_t r = 0; r < ring_count; r++)
            if (r != hole &&
                ring_surrounds(points + start[r], start[r + 1] - start[r],
                               vec3_xy(mesh_corner_point(mesh, first + start[hole]))) != (r == 0))
                return false;
    return rings_are_simple(points, start, ring_count);
}

/* The search of a long ring gives up after this many pairs of sides for each side. */
#define PAIRS_FOR_EACH_SIDE 16

typedef struct LongRing {
    const Vec2 *points;
    int32_t count;
    int64_t pairs_left;
} LongRing;

static bool sides_are_apart(void *context, int32_t a, int32_t b)
{
    LongRing *const ring = context;
    const Vec2 *const points = ring->points;

    return b == a + 1 || b - a == ring->count - 1 ||
           (ring->pairs_left-- > 0 &&
            !segments_meet(points[a], points[a + 1], points[b], points[b + 1]));
}

/* As plan_is_sound, for a face of one long ring. False proves nothing. */
static bool long_ring_is_sound(Arena *arena, const Mesh *mesh, int32_t face, int turn)
{
    if (mesh->face_start[face + 1] - mesh->face_start[face] != 1)
        return false;

    const Arena mark = *arena;
    const int32_t first = mesh_first_corner(mesh, face),
                  count = mesh_first_corner(mesh, face + 1) - first;
    Vec2 *const points = ARENA_ARRAY(arena, Vec2, count + 1);
    Box2 *const boxes = ARENA_ARRAY(arena, Box2, count);
    LongRing ring = {points, count, PAIRS_FOR_EACH_SIDE * (int64_t)count};

    points[0] = vec3_xy(mesh_corner_point(mesh, first));
    for (int32_t i = 0; i < count; i++) {
        points[i + 1] = vec3_xy(mesh_corner_point(mesh, first + (i + 1 < count ? i + 1 : 0)));
        boxes[i] = box2_of_segment(points[i], points[i + 1]);
    }

    const BoxRuns sides = box_runs_build(arena, boxes, count);
    const bool is_sound =
        ring_turn(points, count) == turn && box_runs_self_join(&sides, 0, sides_are_apart, &ring);

    arena_rewind(arena, mark);
    return is_sound;
}

/* The other faces, which slope or are huge, are triangulated, as on the general path. */
static bool other_faces_are_sound(const Validation *v, Mesh *mesh, const uint8_t *roles,
                                  const bool *is_proved)
{
    const Faces faces = faces_build_without(v->work, mesh, is_proved);
    const Vec3 *const at = mesh->vertices;

    /* The general path must find these rings as they were given. */
    for (int32_t i = 0; i < faces.defects.count; i++)
        if (faces.defects.items[i].flaw == FACE_SOUND)
            mesh_reverse_ring(mesh, faces.defects.items[i].ring);
    if (faces.defects.count > 0)
        return false;
    for (int32_t i = 0; i < faces.triangles.count; i++) {
        const Triangle *const t = &faces.triangles.items[i];

        if (roles[t->face] != ROLE_BENT_WALL && turn_xy(at[t->v[0]], at[t->v[1]], at[t->v[2]]) !=
                                                    (roles[t->face] == ROLE_FLOOR ? -1 : 1))
            return false;
    }
    for (int32_t f = 0; f < mesh->face_count; f++) {
        arena_poll(v->work);
        if (is_proved[f])
            continue;
        if (face_is_bent(v->work, mesh, &faces, f, bend_limits_of(v->options)) ||
            (v->options->profile == PROFILE_ISO19107 && face_has_touching_rings(&faces, mesh, f)))
            return false;
    }
    return true;
}

static bool prove(const Validation *v, Mesh *mesh)
{
    uint8_t *const roles = ARENA_ARRAY(v->work, uint8_t, mesh->face_count);
    bool *const is_proved = ARENA_ARRAY(v->work, bool, mesh->face_count), are_all_proved = true;
    int32_t counts[ROLE_ROOF + 1] = {0};
    UprightProof proof = {v,
                          mesh,
                          INFINITY,
                          roles,
                          v->options->profile == PROFILE_ISO19107
                              ? ARENA_ZEROED(v->work, uint8_t, mesh->vertex_count)
                              : NULL,
                          false};

    for (int32_t r = 0; r < mesh->ring_count; r++)
        if (mesh->ring_flaws[r])
            return false;
    for (int32_t i = 0; i < mesh->vertex_count; i++)
        proof.floor = lesser(proof.floor, mesh->vertices[i].z);
    for (int32_t f = 0; f < mesh->face_count && counts[ROLE_NONE] == 0; f++)
        counts[roles[f] = role_of(&proof, f)]++;
    if (counts[ROLE_NONE] > 0 || counts[ROLE_FLOOR] != 1 || !edges_fit(&proof))
        return false;

    /* A prism's roof has the outline of its floor, so one ring that is simple proves both. */
    const bool is_prism = counts[ROLE_LEVEL_ROOF] == 1 && counts[ROLE_ROOF] == 0 &&
                          mesh->ring_count == mesh->face_count;

    for (int32_t f = 0; f < mesh->face_count; f++) {
        const int turn = roles[f] == ROLE_FLOOR ? -1 : 1;

        arena_poll(v->work);
        if (roles[f] != ROLE_FLOOR && roles[f] != ROLE_LEVEL_ROOF)
            is_proved[f] = roles[f] == ROLE_WALL;
        else if (roles[f] == ROLE_LEVEL_ROOF && is_prism)
            is_proved[f] = true;
        else if (!is_modest(mesh, f))
            is_proved[f] = long_ring_is_sound(v->work, mesh, f, turn);
        else if (!(is_proved[f] = plan_is_sound(mesh, f, turn)))
            return false;
        are_all_proved &= is_proved[f];
    }
    return are_all_proved || other_faces_are_sound(v, mesh, roles, is_proved);
}

bool is_upright_and_sound(const Validation *v, Mesh *mesh)
{
    const Options *const options = v->options;
    const Arena mark = *v->work;
    const bool is_sound = !options->general_path_only && options->profile != PROFILE_SURFACE &&
                          options->clearance == 0 && options->min_area == 0 && prove(v, mesh);

    arena_rewind(v->work, mark);
    return is_sound;
}
