/*
 * Most parcels have one level floor, upright walls and roofs, and can be proved sound in plan.
 *
 * Seen from above, the faces of a closed surface add up to nothing, and its walls have no area. So
 * if the floor is a sound polygon that faces down, and every roof is one that faces up, the roofs
 * tile the floor. If also each wall has its upper and its lower edge on those, the walls are
 * exactly the steps between the tiles. The surface then bounds the space between the floor and the
 * roofs, which is connected if they are all above it. No two faces need be compared.
 */
#include "kernel/check/validation.h"
#include "kernel/planar/ring.h"
#include "kernel/planar/segment.h"

typedef enum Role {
    ROLE_NONE, /* the proof does not apply */
    ROLE_WALL,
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

static Role role_of(const Mesh *mesh, int32_t face, double floor)
{
    const int32_t first = mesh_first_corner(mesh, face), end = mesh_first_corner(mesh, face + 1);
    double low = INFINITY, high = -INFINITY;

    if (first == end)
        return ROLE_NONE;
    if (mesh->face_start[face + 1] - mesh->face_start[face] == 1 && is_wall(mesh, first, end))
        return ROLE_WALL;
    for (int32_t c = first; c < end; c++) {
        low = lesser(low, mesh_corner_point(mesh, c).z);
        high = greater(high, mesh_corner_point(mesh, c).z);
    }
    return high == floor  ? ROLE_FLOOR
           : low == floor ? ROLE_NONE
           : low == high  ? ROLE_LEVEL_ROOF
                          : ROLE_ROOF;
}

/* Each edge is run once each way by two faces, and two walls share only plumb ones. */
static bool edges_fit(Arena *arena, const Mesh *mesh, const uint8_t *roles)
{
    const Edges edges = edges_build(arena, mesh, NULL);

    if (edges.odd_count > 0 || edges.nonmanifold_count > 0)
        return false;
    for (int32_t e = 0; e < edges.count; e++) {
        const int32_t side = edges.edges[e].first_use, other = edges.sides[side].next_use;

        if (mesh->corners[side] == mesh->corners[other] ||
            edges.sides[side].face == edges.sides[other].face ||
            (roles[edges.sides[side].face] == ROLE_WALL &&
             roles[edges.sides[other].face] == ROLE_WALL &&
             !vec3_is_plumb(mesh_corner_point(mesh, side), mesh_corner_point(mesh, other))))
            return false;
    }
    return true;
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

/* The faces that slope or are huge are triangulated, as on the general path. */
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

        if (turn_xy(at[t->v[0]], at[t->v[1]], at[t->v[2]]) !=
            (roles[t->face] == ROLE_FLOOR ? -1 : 1))
            return false;
    }
    for (int32_t f = 0; f < mesh->face_count; f++) {
        arena_poll(v->work);
        if (!is_proved[f] && face_is_bent(v->work, mesh, &faces, f, bend_limits_of(v->options)))
            return false;
    }
    return true;
}

static bool prove(const Validation *v, Mesh *mesh)
{
    uint8_t *const roles = ARENA_ARRAY(v->work, uint8_t, mesh->face_count);
    bool *const is_proved = ARENA_ARRAY(v->work, bool, mesh->face_count), are_all_proved = true;
    int32_t counts[ROLE_ROOF + 1] = {0};
    double floor = INFINITY;

    for (int32_t r = 0; r < mesh->ring_count; r++)
        if (mesh->ring_flaws[r])
            return false;
    for (int32_t i = 0; i < mesh->vertex_count; i++)
        floor = lesser(floor, mesh->vertices[i].z);
    for (int32_t f = 0; f < mesh->face_count && counts[ROLE_NONE] == 0; f++)
        counts[roles[f] = role_of(mesh, f, floor)]++;
    if (counts[ROLE_NONE] > 0 || counts[ROLE_FLOOR] != 1 || !edges_fit(v->work, mesh, roles))
        return false;

    /* A prism's roof has the outline of its floor, so one ring that is simple proves both. */
    const bool is_prism = counts[ROLE_LEVEL_ROOF] == 1 && counts[ROLE_ROOF] == 0 &&
                          mesh->ring_count == mesh->face_count;

    for (int32_t f = 0; f < mesh->face_count; f++) {
        arena_poll(v->work);
        is_proved[f] = roles[f] == ROLE_WALL || (roles[f] != ROLE_ROOF && is_modest(mesh, f));
        are_all_proved &= is_proved[f];
        if (is_proved[f] &&
            (roles[f] == ROLE_FLOOR || (roles[f] == ROLE_LEVEL_ROOF && !is_prism)) &&
            !plan_is_sound(mesh, f, roles[f] == ROLE_FLOOR ? -1 : 1))
            return false;
    }
    return are_all_proved || other_faces_are_sound(v, mesh, roles, is_proved);
}

bool is_upright_and_sound(const Validation *v, Mesh *mesh)
{
    const Options *const options = v->options;
    const Arena mark = *v->work;
    const bool is_sound = !options->general_path_only && options->profile == PROFILE_CADASTRE &&
                          options->clearance == 0 && options->min_area == 0 && prove(v, mesh);

    arena_rewind(v->work, mark);
    return is_sound;
}
