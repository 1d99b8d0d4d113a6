/*
 * Swapping a diagonal, which is KEF and then MEF, and Lawson's method of swapping diagonals until a
 * triangulation is Delaunay ("Software for C1 surface interpolation", 1977).
 */
#include "kernel/tin/flips.h"

QuadEdge terrain_edge_between(const Terrain *terrain, int32_t a, int32_t b)
{
    const QuadEdges *const edges = &terrain->brep.edges;
    const QuadEdge first_a = terrain->brep.leaving.items[a];
    const QuadEdge first_b = terrain->brep.leaving.items[b];

    for (QuadEdge from_a = first_a, from_b = first_b; from_a != NONE && from_b != NONE;
         from_a = quad_round_origin(edges, from_a, first_a),
                  from_b = quad_round_origin(edges, from_b, first_b)) {
        if (quad_end(edges, from_a) == b)
            return from_a;
        if (quad_end(edges, from_b) == a)
            return quad_sym(from_b);
    }
    return NONE;
}

bool terrain_swap_doubles_edge(const Terrain *terrain, QuadEdge edge)
{
    const int32_t left = quad_apex(&terrain->brep.edges, edge);
    const int32_t right = quad_apex(&terrain->brep.edges, quad_sym(edge));

    return terrain->cover == COVER_ANY &&
           (left == right || terrain_edge_between(terrain, left, right) != NONE);
}

void terrain_swap_edge(Terrain *terrain, QuadEdge edge)
{
    Brep *const brep = &terrain->brep;
    const QuadEdge left = quad_lprev(&brep->edges, edge);
    const QuadEdge right = quad_lprev(&brep->edges, quad_sym(edge));

    euler_kef(brep, edge);
    euler_mef(brep, left, right);
}

/* An edge is left alone if its four points lie on one circle, so the swaps must come to an end. */
static bool breaks_delaunay(const Terrain *terrain, QuadEdge edge)
{
    const Brep *const brep = &terrain->brep;
    const View view = brep_left(brep, edge)->sheet.view;

    return incircle(view_point(view, brep_origin(brep, edge)),
                    view_point(view, brep_end(brep, edge)), view_point(view, brep_apex(brep, edge)),
                    view_point(view, brep_apex(brep, quad_sym(edge)))) > 0;
}

static void make_other_sides_pending(Terrain *terrain, QuadEdge side)
{
    ARRAY_PUSH(terrain->brep.arena, terrain->pending, quad_lnext(&terrain->brep.edges, side));
    ARRAY_PUSH(terrain->brep.arena, terrain->pending, quad_lprev(&terrain->brep.edges, side));
}

void terrain_restore_delaunay(Terrain *terrain, int32_t mark)
{
    const Brep *const brep = &terrain->brep;

    while (terrain->pending.count > 0) {
        const QuadEdge edge = terrain->pending.items[--terrain->pending.count];

        arena_poll(brep->arena);
        if (mark != NONE &&
            (brep_left(brep, edge)->mark != mark || brep_right(brep, edge)->mark != mark))
            continue;
        if (!terrain_edge_is_free(terrain, edge) || !breaks_delaunay(terrain, edge) ||
            terrain_swap_doubles_edge(terrain, edge))
            continue;
        make_other_sides_pending(terrain, quad_sym(edge));
        if (mark != NONE)
            make_other_sides_pending(terrain, edge);
        terrain_swap_edge(terrain, edge);
    }
}
