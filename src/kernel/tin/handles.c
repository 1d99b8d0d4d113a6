/*
 * Finding the tunnels of a TIN, which is only a list of triangles and records none. A mouth is a
 * cycle of three edges that does not cut the surface in two. Each edge gets 64 bits, such that the
 * bits of a cycle cancel just when it does cut it in two. So the mouths of one tunnel have the same
 * bits, and a flood between them finds the tube. The bits are the cycle space sampling of Pritchard
 * and Thurimella ("Fast computation of small cuts via cycle space sampling", 2011), on the dual
 * graph.
 */
#include "kernel/base/hash.h"
#include "kernel/base/sets.h"
#include "kernel/base/sort.h"
#include "kernel/tin/handles.h"

#define MOUTHS_TRIED 12       /* the shortest, of the cycles with the same bits */
#define MAX_TUBE_FACES 131072 /* a tube with more is taken for ground */

typedef struct Cycle {
    QuadEdge edges[3];
    uint64_t bits;
    double length;
} Cycle;

typedef ARRAY_OF(Cycle) Cycles;

/*
 * Gives each edge its bits. The edges of a spanning tree of the vertices get zero. A spanning tree
 * of the faces is then grown across the other edges, and those that it does not cross get random
 * bits. Last, from the leaves upward, each edge that it crosses gets the bits that make the
 * exclusive or round its face zero.
 */
static const uint64_t *edge_bits(Terrain *terrain)
{
    const Brep *const brep = &terrain->brep;
    const QuadEdges *const edges = &brep->edges;
    uint64_t *const bits = ARENA_ARRAY(brep->arena, uint64_t, edges->quads.count / 4);
    const Arena saved = *brep->arena;
    int32_t *const joined = sets_create(brep->arena, brep->vertices.count);
    QuadEdge *const entries = ARENA_ARRAY(brep->arena, QuadEdge, brep->faces.count);
    const int32_t mark = ++terrain->last_mark;
    int32_t count = 1;

    for (QuadEdge e = 0; e < edges->quads.count; e += 4) {
        arena_poll(brep->arena);
        bits[e / 4] = sets_join(joined, quad_origin(edges, e), quad_end(edges, e))
                          ? 0
                          : hash_mix((uint64_t)e + 1);
    }
    entries[0] = 0;
    brep_left(brep, 0)->mark = mark;
    for (int32_t i = 0; i < count; i++) {
        arena_poll(brep->arena);
        for (QuadEdge e = entries[i]; e != NONE; e = quad_round_face(edges, e, entries[i])) {
            if (bits[e / 4] != 0 && brep_right(brep, e)->mark != mark) {
                brep_right(brep, e)->mark = mark;
                entries[count++] = quad_sym(e);
            }
        }
    }
    while (--count > 0) {
        const QuadEdge entry = entries[count];
        uint64_t sum = 0;

        arena_poll(brep->arena);
        for (QuadEdge e = quad_lnext(edges, entry); e != entry; e = quad_lnext(edges, e))
            sum ^= bits[e / 4];
        bits[entry / 4] = sum;
    }
    arena_rewind(brep->arena, saved);
    return bits;
}

static bool outranks(const int32_t *degree, int32_t a, int32_t b)
{
    return degree[a] != degree[b] ? degree[a] > degree[b] : a > b;
}

static void add_cycle(const Brep *brep, Cycles *cycles, Cycle cycle)
{
    for (int i = 0; i < 3; i++)
        cycle.length +=
            vec3_distance(brep_origin(brep, cycle.edges[i]), brep_end(brep, cycle.edges[i]));
    ARRAY_PUSH(brep->arena, *cycles, cycle);
}

/*
 * Each cycle is found from whichever of its corners has the most edges, so a vertex with many edges
 * is scanned only once.
 */
static Cycles find_cycles(const Brep *brep, const uint64_t *bits)
{
    const QuadEdges *const edges = &brep->edges;
    int32_t *const degree = ARENA_ZEROED(brep->arena, int32_t, brep->vertices.count);
    QuadEdge *const inward = arena_indexes(brep->arena, brep->vertices.count);
    Cycles cycles = {0};

    for (QuadEdge e = 0; e < edges->quads.count; e += 2)
        degree[quad_origin(edges, e)]++;
    for (int32_t u = 0; u < brep->vertices.count; u++) {
        const QuadEdge first = brep->leaving.items[u];

        for (QuadEdge a = first; a != NONE; a = quad_round_origin(edges, a, first))
            inward[quad_end(edges, a)] = quad_sym(a);
        for (QuadEdge a = first; a != NONE; a = quad_round_origin(edges, a, first)) {
            const int32_t v = quad_end(edges, a);

            arena_poll(brep->arena);
            if (!outranks(degree, u, v))
                continue;
            for (QuadEdge b = quad_sym(a); b != NONE;
                 b = quad_round_origin(edges, b, quad_sym(a))) {
                const QuadEdge c = inward[quad_end(edges, b)];

                if (c == NONE || quad_end(edges, c) != u ||
                    !outranks(degree, v, quad_end(edges, b)))
                    continue;

                const Cycle cycle = {{a, b, c}, bits[a / 4] ^ bits[b / 4] ^ bits[c / 4], 0};

                if (cycle.bits != 0)
                    add_cycle(brep, &cycles, cycle);
            }
        }
    }
    return cycles;
}

static bool cycle_before(const void *context, int32_t a, int32_t b)
{
    const Cycle *const cycles = context;

    return cycles[a].bits != cycles[b].bits ? cycles[a].bits < cycles[b].bits
                                            : cycles[a].length < cycles[b].length;
}

static void reverse_mouth(QuadEdge mouth[3])
{
    const QuadEdge first = mouth[0];

    mouth[0] = quad_sym(mouth[2]);
    mouth[1] = quad_sym(mouth[1]);
    mouth[2] = quad_sym(first);
}

static bool is_in_mouth(const Tunnel *tunnel, QuadEdge edge)
{
    for (int i = 0; i < 6; i++)
        if (tunnel->mouths[i / 3][i % 3] / 4 == edge / 4)
            return true;
    return false;
}

typedef struct Candidate {
    Tunnel tunnel;
    bool is_one_run; /* its faces follow one another in the TIN */
    int odd_mouths;  /* those that would not be closed by ground */
    double bending;  /* between the triangles that would close the mouths and their neighbours */
} Candidate;

typedef struct Finder {
    Terrain *terrain;
    int32_t *vertex_marks;
    ARRAY_OF(Candidate) candidates;
} Finder;

typedef enum Flooded {
    FLOODED_TUBE,
    FLOODED_OTHER,
    FLOODED_TOO_FAR
} Flooded;

/*
 * Visits the faces that can be reached from the left of the first mouth without crossing a mouth,
 * and puts an edge of each in the pending list.
 */
static Flooded flood_between(const Finder *finder, const Tunnel *tunnel, int32_t budget)
{
    Terrain *const terrain = finder->terrain;
    const Brep *const brep = &terrain->brep;
    IndexArray *const entries = &terrain->pending;
    const int32_t mark = ++terrain->last_mark;
    int32_t vertex_count = 0;

    entries->count = 0;
    ARRAY_PUSH(brep->arena, *entries, tunnel->mouths[0][0]);
    brep_left(brep, tunnel->mouths[0][0])->mark = mark;
    for (int32_t i = 0; i < entries->count; i++) {
        const QuadEdge first = entries->items[i];

        arena_poll(brep->arena);
        if (brep_face_is_void(brep_left(brep, first)))
            return FLOODED_OTHER;
        if (i == budget)
            return FLOODED_TOO_FAR;
        for (QuadEdge e = first; e != NONE; e = quad_round_face(&brep->edges, e, first)) {
            vertex_count += finder->vertex_marks[quad_origin(&brep->edges, e)] != mark;
            finder->vertex_marks[quad_origin(&brep->edges, e)] = mark;
            if (brep_right(brep, e)->mark != mark && !is_in_mouth(tunnel, e)) {
                brep_right(brep, e)->mark = mark;
                ARRAY_PUSH(brep->arena, *entries, quad_sym(e));
            }
        }
    }

    /* For a tube, V - E + F = 0. With two mouths of three edges, 2E = 3F + 6, and so 2V = F + 6. */
    return 2 * vertex_count == entries->count + 6 ? FLOODED_TUBE : FLOODED_OTHER;
}

static double bending_at(const Brep *brep, const QuadEdge mouth[3])
{
    const Vec3 cap = vec3_unit(triangle_normal(
        brep_origin(brep, mouth[0]), brep_origin(brep, mouth[1]), brep_origin(brep, mouth[2])));
    double bending = 0;

    for (int i = 0; i < 3; i++)
        if (!brep_face_is_void(brep_right(brep, mouth[i])))
            bending += 1 - vec3_dot(cap, vec3_unit(brep_left_normal(brep, quad_sym(mouth[i]))));
    return bending;
}

static void add_candidate(Finder *finder, Tunnel tunnel)
{
    const Terrain *const terrain = finder->terrain;
    const Brep *const brep = &terrain->brep;
    int32_t least = INT32_MAX, most = 0;
    int odd_mouths = 0;

    if (brep_left(brep, tunnel.mouths[1][0])->mark != terrain->last_mark)
        reverse_mouth(tunnel.mouths[1]);
    for (int32_t i = 0; i < terrain->pending.count; i++) {
        const int32_t face = quad_left(&brep->edges, terrain->pending.items[i]);

        ARRAY_PUSH(brep->arena, tunnel.entries, terrain->pending.items[i]);
        least = face < least ? face : least;
        most = face > most ? face : most;
    }
    for (int m = 0; m < 2; m++)
        odd_mouths += view_turn(terrain->ground, brep_origin(brep, tunnel.mouths[m][0]),
                                brep_origin(brep, tunnel.mouths[m][1]),
                                brep_origin(brep, tunnel.mouths[m][2])) <= 0;
    ARRAY_PUSH(
        brep->arena, finder->candidates,
        (Candidate){tunnel, most - least < tunnel.entries.count, odd_mouths,
                    bending_at(brep, tunnel.mouths[0]) + bending_at(brep, tunnel.mouths[1])});
}

/*
 * The tube may lie on either side of the first mouth. Both sides are flooded in turn, up to a
 * number of faces that grows until one proves to be a tube.
 */
static void try_mouths(Finder *finder, const Cycle *a, const Cycle *b)
{
    const QuadEdges *const edges = &finder->terrain->brep.edges;
    Tunnel tunnel = {0};
    bool goes_on = true;

    for (int i = 0; i < 9; i++)
        if (quad_origin(edges, a->edges[i / 3]) == quad_origin(edges, b->edges[i % 3]))
            return;
    memcpy(tunnel.mouths[0], a->edges, sizeof a->edges);
    memcpy(tunnel.mouths[1], b->edges, sizeof b->edges);
    for (int32_t budget = 8; goes_on && budget <= MAX_TUBE_FACES; budget *= 4) {
        goes_on = false;
        for (int side = 0; side < 2; side++, reverse_mouth(tunnel.mouths[0])) {
            const Flooded flooded = flood_between(finder, &tunnel, budget);

            if (flooded == FLOODED_TUBE) {
                add_candidate(finder, tunnel);
                return;
            }
            goes_on |= flooded == FLOODED_TOO_FAR;
        }
    }
}

/*
 * Candidates overlap: the ridge over a short tunnel is a tube too, and a mouth may lie inside a
 * larger cycle. The one most like what tin_tunnel makes wins, and then the one that leaves the
 * smoothest ground.
 */
static bool candidate_before(const void *context, int32_t first, int32_t second)
{
    const Candidate *const a = (const Candidate *)context + first;
    const Candidate *const b = (const Candidate *)context + second;

    if (a->is_one_run != b->is_one_run)
        return a->is_one_run;
    if (a->odd_mouths != b->odd_mouths)
        return a->odd_mouths < b->odd_mouths;
    if ((a->tunnel.entries.count == 6) != (b->tunnel.entries.count == 6))
        return a->tunnel.entries.count == 6;
    return a->bending < b->bending;
}

static void adopt_unless_taken(Terrain *terrain, Tunnel tunnel)
{
    const Brep *const brep = &terrain->brep;

    arena_poll(brep->arena);
    for (int32_t i = 0; i < tunnel.entries.count; i++)
        if (brep_left(brep, tunnel.entries.items[i])->sheet.tunnel != NONE)
            return;
    for (int32_t i = 0; i < tunnel.entries.count; i++)
        brep_left(brep, tunnel.entries.items[i])->sheet.tunnel = terrain->tunnels.count;
    ARRAY_PUSH(brep->arena, terrain->tunnels, tunnel);
}

static const int32_t *sorted(Arena *arena, const void *items, int32_t count, SortBefore before)
{
    int32_t *const order = ARENA_ARRAY(arena, int32_t, count);

    for (int32_t i = 0; i < count; i++)
        order[i] = i;
    sort_indexes(arena, order, count, before, items);
    return order;
}

void terrain_find_tunnels(Terrain *terrain)
{
    Arena *const arena = terrain->brep.arena;
    const Cycles cycles = find_cycles(&terrain->brep, edge_bits(terrain));
    const int32_t *order = sorted(arena, cycles.items, cycles.count, cycle_before);
    Finder finder = {.terrain = terrain,
                     .vertex_marks = arena_indexes(arena, terrain->brep.vertices.count)};

    for (int32_t i = 0, start = 0; i < cycles.count; i++) {
        if (cycles.items[order[i]].bits != cycles.items[order[start]].bits)
            start = i;
        for (int32_t j = start; j < i && i < start + MOUTHS_TRIED; j++)
            try_mouths(&finder, &cycles.items[order[j]], &cycles.items[order[i]]);
    }
    terrain->pending.count = 0;
    order = sorted(arena, finder.candidates.items, finder.candidates.count, candidate_before);
    for (int32_t i = 0; i < finder.candidates.count; i++)
        adopt_unless_taken(terrain, finder.candidates.items[order[i]].tunnel);
}
