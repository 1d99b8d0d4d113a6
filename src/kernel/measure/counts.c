/*
 * The counts of a parcel's vertices, edges and faces, and the tests of closure that rest on them.
 * The Euler-Poincare formula is in the form of Mantyla, An Introduction to Solid Modeling (1988).
 */
#include "kernel/intersect/self_intersections.h"
#include "kernel/measure/measures.h"
#include "kernel/mesh/parcel.h"
#include "kernel/mesh/plane.h"
#include "kernel/mesh/rims.h"
#include "kernel/mesh/weld.h"

/* The counts are of the welded mesh, unless welding would draw a whole curve into one vertex. */
static Parcel read_for_counts(Arena *arena, const Geometry *geometry, double tolerance)
{
    const Parcel parcel = parcel_read(arena, geometry, tolerance);
    const double shift = parcel_shift(&parcel);

    if (shift > 2 * tolerance)
        return parcel_read_gently(arena, geometry, tolerance);
    if (shift > 0 && parcel_is_exempt_prism(geometry, tolerance)) {
        const Parcel fine = parcel_read(arena, geometry, DEFAULT_TOLERANCE);

        if (parcel_is_closed(arena, &fine))
            return fine;
    }
    return parcel;
}

/* By vertex: how many edges end there. */
static int32_t *count_degrees(Arena *arena, const Mesh *mesh, const Edges *edges)
{
    int32_t *const degrees = ARENA_ZEROED(arena, int32_t, mesh->vertex_count);

    for (int32_t e = 0; e < edges->count; e++) {
        degrees[mesh->corners[edges->edges[e].first_use]]++;
        degrees[side_target(mesh, edges, edges->edges[e].first_use)]++;
    }
    return degrees;
}

static int32_t count_faces(const Mesh *mesh)
{
    int32_t count = 0;

    for (int32_t f = 0; f < mesh->face_count; f++)
        count += mesh_first_corner(mesh, f) < mesh_first_corner(mesh, f + 1);
    return count;
}

static bool is_manifold(Arena *arena, const Mesh *mesh, const Edges *edges)
{
    const Groups fans = fans_build(arena, mesh, edges, NULL);

    for (int32_t v = 0; v < mesh->vertex_count; v++)
        if (groups_size(&fans, v) > 1)
            return false;
    return edges->nonmanifold_count == 0;
}

/* An inner ring that touches another ring of its face is one loop with it, and is not counted. */
static int32_t count_inner_rings(Arena *arena, const Mesh *mesh, const Edges *edges)
{
    int32_t *const last_ring = arena_indexes(arena, mesh->vertex_count);
    int32_t count = -count_faces(mesh);

    for (int32_t r = 0; r < mesh->ring_count; r++) {
        count += mesh_ring_size(mesh, r) > 0;
        for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++) {
            const int32_t last = last_ring[mesh->corners[c]];

            count -= last != r && last >= mesh->face_start[edges->sides[c].face];
            last_ring[mesh->corners[c]] = r;
        }
    }
    return count;
}

static Euler euler_of(Arena *arena, Mesh *mesh)
{
    Surface surface = {.mesh = mesh};

    surface_leave_out(arena, &surface, NULL);

    /* An inner ring that runs the wrong way looks like a twist, until its face is built. */
    if (surface.sheets.twists.count > 0)
        surface = surface_build(arena, mesh);

    const int32_t *const degrees = count_degrees(arena, mesh, &surface.edges);
    const int32_t holes = rims_trace(arena, mesh, &surface.edges, 0).rims.count;
    Euler euler = {.edges = surface.edges.count,
                   .faces = count_faces(mesh),
                   .inner_rings = count_inner_rings(arena, mesh, &surface.edges),
                   .shells = components_build(arena, &surface).count};

    for (int32_t v = 0; v < mesh->vertex_count; v++)
        euler.vertices += degrees[v] > 0;

    const int32_t characteristic = euler.vertices - euler.edges + euler.faces - euler.inner_rings;

    euler.genus = euler.shells - (characteristic + holes) / 2;
    euler.residual = characteristic - 2 * (euler.shells - euler.genus);
    euler.is_defined = euler.faces > 0 && surface.sheets.twists.count == 0 && euler.genus >= 0 &&
                       euler.residual == -holes && is_manifold(arena, mesh, &surface.edges);
    return euler;
}

bool measure_euler(Arena *arena, const Geometry *geometry, double tolerance, Euler *euler)
{
    const Parcel parcel = read_for_counts(arena, geometry, tolerance);

    *euler = (Euler){.is_defined = parcel.part_count > 0};
    for (int32_t p = 0; p < parcel.part_count; p++) {
        const Arena mark = *arena;
        const Euler part = euler_of(arena, &parcel.parts[p]);

        euler->vertices += part.vertices;
        euler->edges += part.edges;
        euler->faces += part.faces;
        euler->inner_rings += part.inner_rings;
        euler->shells += part.shells;
        euler->genus += part.genus;
        euler->residual += part.residual;
        euler->is_defined &= part.is_defined;
        arena_rewind(arena, mark);
    }
    return parcel.kind == PARCEL_SOLID || parcel.kind == PARCEL_EMPTY;
}

static bool has_as_many_faces_as_edges(Arena *arena, const Mesh *mesh, const Edges *edges)
{
    int32_t *const surplus = count_degrees(arena, mesh, edges);

    for (int32_t c = 0; c < mesh->corner_count; c++)
        surplus[mesh->corners[c]]--;
    for (int32_t v = 0; v < mesh->vertex_count; v++)
        if (surplus[v] != 0)
            return false;
    return true;
}

static bool part_is_watertight(Arena *arena, Mesh *mesh, WatertightMethod method)
{
    if (count_faces(mesh) < 4)
        return false;
    if (method == WATERTIGHT_EULER) {
        const Euler euler = euler_of(arena, mesh);

        return euler.is_defined && euler.residual == 0;
    }

    const Edges edges = edges_build(arena, mesh, NULL);

    if (method == WATERTIGHT_NODE)
        return has_as_many_faces_as_edges(arena, mesh, &edges);
    return edges_are_closed(&edges) &&
           (method == WATERTIGHT_PARITY || edges.nonmanifold_count == 0);
}

bool measure_watertight(Arena *arena, const Geometry *geometry, double tolerance,
                        WatertightMethod method)
{
    const Parcel parcel = read_for_counts(arena, geometry, tolerance);
    bool is_watertight = parcel.kind == PARCEL_SOLID;

    for (int32_t p = 0; p < parcel.part_count && is_watertight; p++) {
        const Arena mark = *arena;

        is_watertight = part_is_watertight(arena, &parcel.parts[p], method);
        arena_rewind(arena, mark);
    }
    return is_watertight;
}

/* Every face may cross every other. The pairs are kept to be counted, so there must be a limit. */
#define MAX_MEETINGS 4000000

typedef struct PairList {
    Arena *arena;
    const Triangle *triangles;
    ARRAY_OF(SortItem) pairs;
} PairList;

static bool note_pair(void *context, const Intersection *intersection)
{
    PairList *const list = context;
    const uint64_t key = (uint64_t)list->triangles[intersection->a].face << 32 |
                         list->triangles[intersection->b].face;

    ARRAY_PUSH(list->arena, list->pairs, (SortItem){key, 0});
    return list->pairs.count < MAX_MEETINGS;
}

static int32_t count_intersecting_pairs(Arena *arena, const Surface *surface)
{
    PairList list = {arena, surface->faces.triangles.items, {0}};
    int32_t count = 0;

    self_intersections_visit(arena, surface, false, note_pair, &list);
    sort_by_key(arena, list.pairs.items, list.pairs.count);
    for (int32_t i = 0; i < list.pairs.count; i++)
        count += i == 0 || list.pairs.items[i].key != list.pairs.items[i - 1].key;
    return count;
}

static void describe_faces(Arena *arena, const Mesh *mesh, Description *d)
{
    d->faces += count_faces(mesh);
    for (int32_t f = 0; f < mesh->face_count; f++) {
        const int32_t corners = mesh_first_corner(mesh, f + 1) - mesh_first_corner(mesh, f);

        arena_poll(arena);
        d->triangles += corners == 3;
        d->quads += corners == 4;
        d->nonflat_faces += plane_deviation(mesh, f) > DEFAULT_FLATNESS;
    }
}

static void describe_part(Arena *arena, Mesh *mesh, Description *d)
{
    const Surface surface = surface_build(arena, mesh);
    const int32_t *const degrees = count_degrees(arena, mesh, &surface.edges);

    for (int32_t v = 0; v < mesh->vertex_count; v++) {
        if (degrees[v] == 0)
            continue;
        d->min_degree =
            d->vertices++ == 0 || degrees[v] < d->min_degree ? degrees[v] : d->min_degree;
        d->max_degree = degrees[v] > d->max_degree ? degrees[v] : d->max_degree;
    }
    for (int32_t e = 0; e < surface.edges.count; e++)
        d->border_edges += surface.edges.edges[e].use_count == 1;
    describe_faces(arena, mesh, d);
    d->edges += surface.edges.count;
    d->holes += rims_trace(arena, mesh, &surface.edges, 0).rims.count;
    d->intersecting_pairs += count_intersecting_pairs(arena, &surface);
    d->is_manifold &= is_manifold(arena, mesh, &surface.edges);
    d->is_closed &= edges_are_closed(&surface.edges);
    d->is_outward = d->is_outward && d->is_closed && surface.sheets.twists.count == 0 &&
                    !memchr(surface_facing(arena, &surface).is_inward, true, mesh->face_count);
}

bool measure_description(Arena *arena, const Geometry *geometry, double tolerance,
                         Description *description)
{
    const Parcel parcel = read_for_counts(arena, geometry, tolerance);
    const bool any = parcel.part_count > 0;

    *description = (Description){
        .parts = parcel.part_count, .is_manifold = any, .is_closed = any, .is_outward = any};
    for (int32_t p = 0; p < parcel.part_count; p++) {
        const Arena mark = *arena;

        describe_part(arena, &parcel.parts[p], description);
        arena_rewind(arena, mark);
    }
    return any || parcel.kind == PARCEL_EMPTY;
}
