/*
 * Adding a tunnel or a bridge: two triangles give way to a tube of six. MEHKF makes its first rung,
 * an edge from one mouth to the other, and five MEFs the rest. Each next rung moves one end a step
 * round its mouth. Of all the orders of steps, the roomiest that meets nothing is taken.
 */
#include "kernel/base/sort.h"
#include "kernel/tin/flips.h"
#include "kernel/tin/pick.h"
#include "kernel/tin/read.h"
#include "kernel/tin/self_intersection.h"
#include "kernel/tin/tin.h"
#include "kernel/tin/write.h"

#define TUBE_FACES 6
#define TUBE_COUNT 30 /* 3 first rungs, by 10 orders of steps that end with one round a */
#define SITE_HINT "Choose two triangles that face each other across open air or through the ground."

typedef struct Tube {
    QuadEdge a, b;  /* the first rung joins their origins */
    unsigned steps; /* a bit for each face, set if it has a side of b's mouth */
    int32_t triangles[TUBE_FACES][3];
} Tube;

/* The tube goes round its two mouths in opposite directions, which keeps the surface oriented. */
static Tube plan_tube(const QuadEdges *edges, QuadEdge a, QuadEdge b, unsigned steps)
{
    Tube tube = {.a = a, .b = b, .steps = steps};

    for (int i = 0; i < TUBE_FACES; i++) {
        tube.triangles[i][0] = quad_origin(edges, a);
        tube.triangles[i][1] = quad_origin(edges, b);
        if (steps >> i & 1)
            b = quad_lnext(edges, b);
        else
            a = quad_lprev(edges, a);
        tube.triangles[i][2] = quad_origin(edges, steps >> i & 1 ? b : a);
    }
    return tube;
}

static Vec3 tube_point(const Brep *brep, const Tube *tube, int face, int corner)
{
    return brep_point(brep, tube->triangles[face][corner]);
}

/*
 * Returns six times the tube's volume. The tetrahedra meet at a corner of a's mouth, so that mouth
 * adds nothing to the sum.
 */
static double room_in(const Brep *brep, const Tube *tube)
{
    const Vec3 origin = brep_origin(brep, tube->a), b = brep_origin(brep, tube->b);
    double volume = -vec3_dot(brep_left_normal(brep, tube->b), vec3_sub(b, origin));

    for (int i = 0; i < TUBE_FACES; i++)
        volume +=
            vec3_dot(triangle_normal(tube_point(brep, tube, i, 0), tube_point(brep, tube, i, 1),
                                     tube_point(brep, tube, i, 2)),
                     vec3_sub(tube_point(brep, tube, i, 0), origin));
    return fabs(volume);
}

/* Whether its rungs are all new, and its faces are true triangles that keep out of each other. */
static bool is_sound(const Terrain *terrain, const Tube *tube)
{
    const Brep *const brep = &terrain->brep;

    for (int i = 0; i < TUBE_FACES; i++)
        if (terrain_edge_between(terrain, tube->triangles[i][0], tube->triangles[i][1]) != NONE ||
            collinear3d(tube_point(brep, tube, i, 0), tube_point(brep, tube, i, 1),
                        tube_point(brep, tube, i, 2)))
            return false;
    for (int i = 0; i < TUBE_FACES; i++)
        for (int j = 0; j < i; j++)
            if (memcmp(tube->triangles[i], tube->triangles[j], 2 * sizeof(int32_t)) == 0 ||
                terrain_triangles_meet(terrain, tube->triangles[i], tube->triangles[j]))
                return false;
    return true;
}

static Tube choose_tube(Terrain *terrain, QuadEdge a, QuadEdge b)
{
    const Brep *const brep = &terrain->brep;
    const FaceIndex index = face_index_build(terrain, true);
    const int32_t mark = ++terrain->last_mark;
    Tube tubes[TUBE_COUNT];
    SortItem order[TUBE_COUNT];
    int32_t count = 0, first_cut = NONE;

    brep_left(brep, a)->mark = brep_left(brep, b)->mark = mark;
    for (int turn = 0; turn < 3; turn++, b = quad_lnext(&brep->edges, b)) {
        for (unsigned steps = 0; steps < 1U << (TUBE_FACES - 1); steps++) {
            if (__builtin_popcount(steps) != 3)
                continue;
            tubes[count] = plan_tube(&brep->edges, a, b, steps);
            order[count] = (SortItem){sort_key_of(-room_in(brep, &tubes[count])), count};
            count += is_sound(terrain, &tubes[count]);
        }
    }
    sort_by_key(brep->arena, order, count);
    for (int32_t i = 0; i < count; i++) {
        int32_t cut = NONE;

        for (int face = 0; face < TUBE_FACES && cut == NONE; face++)
            cut = face_index_find(terrain, &index, tubes[order[i].index].triangles[face], mark);
        if (cut == NONE)
            return tubes[order[i].index];
        if (first_cut == NONE)
            first_cut = cut;
    }
    if (first_cut != NONE)
        arena_fail(brep->arena, FAILURE_ARGUMENT, SITE_HINT,
                   "the tunnel would cut through the surface, at triangle %d", first_cut + 1);
    arena_fail(brep->arena, FAILURE_ARGUMENT, SITE_HINT,
               "the tunnel would fold: its walls would cut through each other, or repeat an edge");
}

/*
 * Each face of the tube is in the patch of the triangle whose side it has. They come last in the
 * output, and stay together through later edits, which helps to find the tunnel again.
 */
static void build_tube(Terrain *terrain, const Tube *tube)
{
    Brep *const brep = &terrain->brep;
    const QuadEdges *const edges = &brep->edges;
    const Sheet from = brep_left(brep, tube->a)->sheet, to = brep_left(brep, tube->b)->sheet;
    QuadEdge rung = euler_mehkf(brep, tube->a, tube->b);

    brep_left(brep, rung)->place = terrain->triangle_count;
    for (int i = 0; i < TUBE_FACES - 1; i++) {
        const QuadEdge ahead = quad_lnext(edges, rung);
        const QuadEdge next = tube->steps >> i & 1
                                  ? euler_mef(brep, quad_lnext(edges, ahead), rung)
                                  : euler_mef(brep, ahead, quad_lprev(edges, rung));

        brep_left(brep, next)->sheet = tube->steps >> i & 1 ? to : from;
        rung = quad_sym(next);
    }
}

static QuadEdge side_at(const Terrain *terrain, const BoxTree *triangles, const Geometry *point,
                        const char *argument)
{
    const Arena *const arena = terrain->brep.arena;
    const Vec3 at = pick_only_point(arena, point, argument);
    const Pick pick = pick_triangle(terrain, triangles, at, point->has_z);

    if (pick.triangle == NONE || pick.is_tied)
        arena_fail(arena, FAILURE_ARGUMENT, "Give a point inside a triangle, such as its centroid.",
                   "the point " PLACE " of \"%s\" is on %s", PLACE_OF(at), argument,
                   pick.triangle == NONE ? "no triangle of the TIN" : "more than one triangle");
    return terrain->brep.faces.items[pick.triangle].edge;
}

/* Whether the triangle on the left of b is within the tolerance of the plane of a's. */
static bool lies_in_plane(const Brep *brep, QuadEdge a, QuadEdge b)
{
    const Vec3 origin = brep_origin(brep, a);
    const Vec3 normal = vec3_unit(brep_left_normal(brep, a));

    for (QuadEdge e = b; e != NONE; e = quad_round_face(&brep->edges, e, b))
        if (fabs(vec3_dot(normal, vec3_sub(brep_origin(brep, e), origin))) >= DEFAULT_TOLERANCE)
            return false;
    return true;
}

static void check_mouths(const Brep *brep, QuadEdge a, QuadEdge b)
{
    const QuadEdges *const edges = &brep->edges;

    if (quad_left(edges, a) == quad_left(edges, b))
        arena_fail(brep->arena, FAILURE_ARGUMENT, SITE_HINT,
                   "both ends of the tunnel are on the same triangle");
    for (QuadEdge e = a; e != NONE; e = quad_round_face(edges, e, a))
        for (QuadEdge f = b; f != NONE; f = quad_round_face(edges, f, b))
            if (quad_origin(edges, e) == quad_origin(edges, f))
                arena_fail(brep->arena, FAILURE_ARGUMENT, SITE_HINT,
                           "the triangles at the ends of the tunnel share the vertex " PLACE,
                           PLACE_OF(brep_origin(brep, e)));
    if (lies_in_plane(brep, a, b) && lies_in_plane(brep, b, a))
        arena_fail(brep->arena, FAILURE_ARGUMENT, SITE_HINT,
                   "the tunnel would fold flat: the triangles at its ends are in one plane");
}

Geometry tin_tunnel(Arena *arena, const Geometry *tin, const Geometry *a, const Geometry *b)
{
    Terrain terrain = terrain_read(arena, tin);
    const BoxTree triangles = pick_index_triangles(&terrain);
    const QuadEdge from = side_at(&terrain, &triangles, a, "a");
    const QuadEdge to = side_at(&terrain, &triangles, b, "b");

    check_mouths(&terrain.brep, from, to);

    const Tube tube = choose_tube(&terrain, from, to);

    build_tube(&terrain, &tube);
    return terrain_write(&terrain);
}
