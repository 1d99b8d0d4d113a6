/*
 * Sheets that have solid between them at an edge bound the same piece. Joining them gives closed
 * boundaries. One of positive volume is the outside of a piece. One of negative volume is a cavity,
 * and belongs to the smallest piece round it.
 */
#include "kernel/repair/pieces.h"

#include "kernel/base/boxtree.h"
#include "kernel/base/sets.h"
#include "kernel/mesh/surface.h"

typedef struct PieceSearch {
    Arena *arena;
    Surface surface;
    int32_t count; /* of boundaries */
    int32_t *of_face;
    Groups faces;
    double *volumes;
    Box3 *boxes;

    /* The cavity in hand, and the boundaries whose boxes hold it */
    int32_t cavity;
    IndexArray holders;
} PieceSearch;

static void join_sheets_at(const PieceSearch *s, Edge edge, int32_t *sets)
{
    const Surface *const surface = &s->surface;
    const HalfEdge *const sides = surface->edges.sides;
    SortItem *const order = ARENA_ARRAY(s->arena, SortItem, edge.use_count);

    surface_sort_round_edge(s->arena, surface, edge, order);
    for (int32_t i = 0; i < edge.use_count; i++) {
        const int32_t side = order[i].index, next = order[(i + 1) % edge.use_count].index;

        /* The wedge after a side is solid when the side runs against its edge. */
        if (!side_is_forward(surface->mesh, &surface->edges, side))
            sets_join(sets, surface->sheets.of_face[sides[side].face],
                      surface->sheets.of_face[sides[next].face]);
    }
}

static void find_boundaries(PieceSearch *s)
{
    const Surface *const surface = &s->surface;
    const Mesh *const mesh = surface->mesh;
    int32_t *const sets = sets_create(s->arena, surface->sheets.count);

    for (int32_t e = 0; e < surface->edges.count; e++)
        if (surface->edges.edges[e].use_count > 2)
            join_sheets_at(s, surface->edges.edges[e], sets);
    s->count = sets_number(sets, surface->sheets.count);
    s->of_face = ARENA_ARRAY(s->arena, int32_t, mesh->face_count);
    for (int32_t f = 0; f < mesh->face_count; f++)
        s->of_face[f] = sets[surface->sheets.of_face[f]];
    s->faces = sort_into_groups(s->arena, s->of_face, mesh->face_count, s->count);
    s->volumes = ARENA_ZEROED(s->arena, double, s->count);
    s->boxes = ARENA_ARRAY(s->arena, Box3, s->count);
    for (int32_t b = 0; b < s->count; b++) {
        const int32_t *const faces = s->faces.members + s->faces.start[b];
        const Vec3 apex = mesh_corner_point(mesh, mesh_first_corner(mesh, faces[0]));

        arena_poll(s->arena);
        s->boxes[b] = box3_empty();
        for (int32_t i = 0; i < groups_size(&s->faces, b); i++) {
            s->boxes[b] = box3_union(s->boxes[b], mesh_face_box(mesh, faces[i]));
            s->volumes[b] += surface_face_volume(surface, faces[i], apex);
        }
    }
}

/* Van Oosterom and Strackee, "The solid angle of a plane triangle" (1983), for unit vectors. */
static double solid_angle(Vec3 a, Vec3 b, Vec3 c)
{
    return 2 * atan2(vec3_dot(a, vec3_cross(b, c)),
                     1 + vec3_dot(a, b) + vec3_dot(b, c) + vec3_dot(c, a));
}

/* Seen from inside, a boundary fills the whole sphere, which is 4 pi. From outside it adds up to 0.
 */
static bool surrounds(const PieceSearch *s, int32_t boundary, Vec3 point)
{
    const Vec3 *const at = s->surface.mesh->vertices;
    double angle = 0;

    for (int32_t i = s->faces.start[boundary]; i < s->faces.start[boundary + 1]; i++) {
        const Face *const face = &s->surface.faces.faces[s->faces.members[i]];

        arena_poll(s->arena);
        for (int32_t t = 0; t < face->triangle_count; t++) {
            const int32_t *const v = s->surface.faces.triangles.items[face->first_triangle + t].v;

            angle += solid_angle(vec3_unit(vec3_sub(at[v[0]], point)),
                                 vec3_unit(vec3_sub(at[v[1]], point)),
                                 vec3_unit(vec3_sub(at[v[2]], point)));
        }
    }
    return angle > 2 * PI;
}

static bool note_holder(void *context, int32_t boundary)
{
    PieceSearch *const s = context;

    if (s->volumes[boundary] > -s->volumes[s->cavity] &&
        box3_covers(s->boxes[boundary], s->boxes[s->cavity]))
        ARRAY_PUSH(s->arena, s->holders, boundary);
    return true;
}

static bool is_smaller(const void *volumes, int32_t a, int32_t b)
{
    return ((const double *)volumes)[a] < ((const double *)volumes)[b];
}

/* Returns the boundary of the piece that the cavity is in, or NONE. The last one needs no test. */
static int32_t find_holder(PieceSearch *s, const BoxTree *tree, int32_t cavity)
{
    const Face *const face = &s->surface.faces.faces[s->faces.members[s->faces.start[cavity]]];

    if (face->triangle_count == 0)
        return NONE;

    const int32_t *const v = s->surface.faces.triangles.items[face->first_triangle].v;
    const Vec3 *const at = s->surface.mesh->vertices;
    const Vec3 probe = vec3_lerp(vec3_lerp(at[v[0]], at[v[1]], 0.5), at[v[2]], 1.0 / 3);

    s->cavity = cavity;
    s->holders.count = 0;
    boxtree_search(tree, (Box3){probe, probe}, note_holder, s);
    sort_indexes(s->arena, s->holders.items, s->holders.count, is_smaller, s->volumes);
    for (int32_t i = 0; i < s->holders.count; i++)
        if (i + 1 == s->holders.count || surrounds(s, s->holders.items[i], probe))
            return s->holders.items[i];
    return NONE;
}

SolidPieces draft_find_pieces(Arena *arena, const Draft *draft)
{
    Mesh mesh = mesh_copy(arena, &draft->mesh);
    PieceSearch s = {.arena = arena, .surface = surface_build(arena, &mesh)};

    find_boundaries(&s);

    const BoxTree tree = boxtree_build(arena, s.boxes, s.count);
    int32_t *const sets = sets_create(arena, s.count);

    for (int32_t b = 0; b < s.count; b++) {
        const int32_t holder = s.volumes[b] > 0 ? b : find_holder(&s, &tree, b);

        if (holder == NONE)
            return (SolidPieces){0};
        sets_join(sets, b, holder);
    }

    const int32_t count = sets_number(sets, s.count);

    for (int32_t f = 0; f < mesh.face_count; f++)
        s.of_face[f] = sets[s.of_face[f]];
    return (SolidPieces){count, sort_into_groups(arena, s.of_face, mesh.face_count, count)};
}
