/*
 * Sides are listed under their lower vertex, and matched there by their higher one, so no hash
 * table is needed.
 */
#include "kernel/mesh/edges.h"

#include "kernel/base/invariant.h"
#include "kernel/base/sets.h"

/* Returns the first side of each vertex's list. The lists run through `next_use`. */
static int32_t *list_sides(Arena *arena, const Mesh *mesh, const bool *is_left_out, HalfEdge *sides)
{
    int32_t *const first = arena_indexes(arena, mesh->vertex_count);

    for (int32_t f = 0; f < mesh->face_count; f++) {
        arena_poll(arena);
        for (int32_t r = mesh->face_start[f]; r < mesh->face_start[f + 1]; r++) {
            const int32_t start = mesh->ring_start[r], end = mesh->ring_start[r + 1];

            for (int32_t c = start; c < end; c++) {
                const int32_t next = c + 1 < end ? c + 1 : start;
                const int32_t a = mesh->corners[c], b = mesh->corners[next], low = a < b ? a : b;

                sides[c] = (HalfEdge){f, next, NONE, first[low]};
                if (!is_left_out || !is_left_out[f])
                    first[low] = c;
            }
        }
    }
    return first;
}

/* The uses of an edge are in rising order and join the same two vertices, and the counts add up. */
static void assert_edge_invariants(const Mesh *mesh, const Edges *edges)
{
    int32_t odd_count = 0, nonmanifold_count = 0;

    for (int32_t e = 0; e < edges->count; e++) {
        const int32_t first = edges->edges[e].first_use;
        int32_t uses = 0;

        for (int32_t use = first; use != NONE; use = edges->sides[use].next_use, uses++) {
            INVARIANT(edges->sides[use].edge == e);
            INVARIANT(mesh->corners[use] == mesh->corners[first] ||
                      mesh->corners[use] == side_target(mesh, edges, first));
            INVARIANT(mesh->corners[use] + side_target(mesh, edges, use) ==
                      mesh->corners[first] + side_target(mesh, edges, first));
            INVARIANT(edges->sides[use].next_use == NONE || edges->sides[use].next_use > use);
        }
        INVARIANT(uses == edges->edges[e].use_count);
        odd_count += uses % 2;
        nonmanifold_count += uses > 2;
    }
    INVARIANT(odd_count == edges->odd_count && nonmanifold_count == edges->nonmanifold_count);
}

Edges edges_build(Arena *arena, const Mesh *mesh, const bool *is_left_out)
{
    Edges built = {.sides = ARENA_ARRAY(arena, HalfEdge, mesh->corner_count),
                   .edges = ARENA_ARRAY(arena, Edge, mesh->corner_count)};
    const Arena mark = *arena;
    const int32_t *const first = list_sides(arena, mesh, is_left_out, built.sides);
    int32_t *const edge_to = arena_indexes(arena, mesh->vertex_count);

    for (int32_t low = 0; low < mesh->vertex_count; low++) {
        const int32_t oldest = built.count;

        arena_poll(arena);
        for (int32_t c = first[low], following; c != NONE; c = following) {
            const int32_t high = mesh->corners[c] + side_target(mesh, &built, c) - low;

            if (edge_to[high] < oldest) {
                edge_to[high] = built.count;
                built.edges[built.count++] = (Edge){NONE, 0};
            }

            Edge *const edge = &built.edges[edge_to[high]];

            following = built.sides[c].next_use;
            built.sides[c].edge = edge_to[high];
            built.sides[c].next_use = edge->first_use;
            edge->first_use = c;
            edge->use_count++;
            built.odd_count += edge->use_count & 1 ? 1 : -1;
            built.nonmanifold_count += edge->use_count == 3;
        }
    }
    arena_rewind(arena, mark);
    if (CHECKS_INVARIANTS)
        assert_edge_invariants(mesh, &built);
    return built;
}

Groups edges_open_ends(Arena *arena, const Mesh *mesh, const Edges *edges)
{
    int32_t *const vertex_of = ARENA_ARRAY(arena, int32_t, 2 * (size_t)edges->count);

    for (int32_t end = 0; end < 2 * edges->count; end++)
        vertex_of[end] =
            edges->edges[end / 2].use_count % 2 ? edge_end_vertex(mesh, edges, end) : NONE;
    return sort_into_groups(arena, vertex_of, 2 * edges->count, mesh->vertex_count);
}

bool mesh_is_closed(const Arena *arena, const Mesh *mesh)
{
    ARENA_SCRATCH(scratch, arena);
    const Edges edges = edges_build(&scratch, mesh, NULL);

    arena_free(&scratch);
    return edges_are_closed(&edges);
}

/* Grows a sheet from its first face. Returns a side where its faces cannot agree, or NONE. */
static int32_t grow_sheet(const Arena *arena, const Mesh *mesh, const Edges *edges, Sheets *sheets,
                          int32_t *stack)
{
    int32_t twist = NONE;

    for (int32_t depth = 1; depth > 0;) {
        const int32_t face = stack[--depth], end = mesh_first_corner(mesh, face + 1);

        arena_poll(arena);
        for (int32_t c = mesh_first_corner(mesh, face); c < end; c++) {
            const Edge edge = edges->edges[edges->sides[c].edge];

            if (edge.use_count != 2)
                continue;

            const int32_t mate = edge.first_use == c ? edges->sides[c].next_use : edge.first_use;
            const int32_t other = edges->sides[mate].face;
            const bool is_reversed =
                sheets->is_reversed[face] != (mesh->corners[mate] == mesh->corners[c]);

            if (sheets->of_face[other] == NONE) {
                sheets->of_face[other] = sheets->count;
                sheets->is_reversed[other] = is_reversed;
                sheets->any_reversed |= is_reversed;
                stack[depth++] = other;
            } else if (sheets->is_reversed[other] != is_reversed && twist == NONE) {
                twist = c;
            }
        }
    }
    return twist;
}

Sheets sheets_build(Arena *arena, const Mesh *mesh, const Edges *edges)
{
    Sheets sheets = {.of_face = arena_indexes(arena, mesh->face_count),
                     .is_reversed = ARENA_ZEROED(arena, bool, mesh->face_count)};
    int32_t *const stack = ARENA_ARRAY(arena, int32_t, mesh->face_count);

    for (int32_t f = 0; f < mesh->face_count; f++) {
        const int32_t first = mesh_first_corner(mesh, f);

        if (sheets.of_face[f] != NONE || first == mesh_first_corner(mesh, f + 1) ||
            edges->sides[first].edge == NONE)
            continue;
        sheets.of_face[f] = sheets.count;
        stack[0] = f;

        const int32_t twist = grow_sheet(arena, mesh, edges, &sheets, stack);

        if (twist != NONE)
            ARRAY_PUSH(arena, sheets.twists, twist);
        sheets.count++;
    }
    return sheets;
}

bool *sheets_find_outvoted(Arena *arena, const Mesh *mesh, const Edges *edges, const Sheets *sheets)
{
    bool *const is_outvoted = ARENA_ARRAY(arena, bool, mesh->face_count);
    bool *const is_one_sided = ARENA_ZEROED(arena, bool, sheets->count);
    int32_t *const votes = ARENA_ZEROED(arena, int32_t, sheets->count);

    for (int32_t i = 0; i < sheets->twists.count; i++)
        is_one_sided[sheets->of_face[edges->sides[sheets->twists.items[i]].face]] = true;
    for (int32_t f = 0; f < mesh->face_count; f++)
        if (sheets->of_face[f] != NONE)
            votes[sheets->of_face[f]] += sheets->is_reversed[f] ? -1 : 1;
    for (int32_t f = 0; f < mesh->face_count; f++) {
        const int32_t sheet = sheets->of_face[f];

        is_outvoted[f] =
            sheet != NONE && !is_one_sided[sheet] && sheets->is_reversed[f] == (votes[sheet] >= 0);
    }
    return is_outvoted;
}

Groups fans_build(Arena *arena, const Mesh *mesh, const Edges *edges, const int32_t *mate)
{
    const HalfEdge *const sides = edges->sides;
    int32_t *const sets = sets_create(arena, mesh->corner_count);
    int32_t *const last_corner = arena_indexes(arena, mesh->vertex_count);

    for (int32_t c = 0; c < mesh->corner_count; c++) {
        if (sides[c].edge == NONE)
            continue;

        const int32_t last = last_corner[mesh->corners[c]];
        const int32_t other = edges->edges[sides[c].edge].use_count == 2 ? sides[c].next_use
                              : mate                                     ? mate[c]
                                                                         : NONE;

        arena_poll(arena);

        /* Where two rings of a face touch, the face joins what is round each. */
        if (last != NONE && sides[last].face == sides[c].face)
            sets_join(sets, last, c);
        last_corner[mesh->corners[c]] = c;
        if (other != NONE) {
            const bool is_parallel = mesh->corners[other] == mesh->corners[c];

            sets_join(sets, c, is_parallel ? other : sides[other].next);
            sets_join(sets, sides[c].next, is_parallel ? sides[other].next : other);
        }
    }
    for (int32_t c = 0; c < mesh->corner_count; c++)
        sets[c] = sets[c] == c && sides[c].edge != NONE ? mesh->corners[c] : NONE;
    return sort_into_groups(arena, sets, mesh->corner_count, mesh->vertex_count);
}
