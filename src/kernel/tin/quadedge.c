/*
 * MakeEdge and Splice, the two primitives through which every link of a quad-edge structure is set
 * (Guibas and Stolfi, "Primitives for the manipulation of general subdivisions and the computation
 * of Voronoi diagrams", 1985).
 */
#include "kernel/tin/quadedge.h"

QuadEdge quadedge_make(Arena *arena, QuadEdges *edges, int32_t from, int32_t to)
{
    QuadEdge edge = edges->unused;

    if (edge == NONE) {
        ARRAY_RESERVE(arena, edges->quads, 4);
        edge = edges->quads.count;
        edges->quads.count += 4;
    } else {
        edges->unused = quad_onext(edges, edge);
    }

    Quad *const quads = edges->quads.items + edge;

    quads[0] = (Quad){edge, from};
    quads[1] = (Quad){edge + 3, NONE};
    quads[2] = (Quad){edge + 2, to};
    quads[3] = (Quad){edge + 1, NONE};
    return edge;
}

static void exchange_next(Quad *a, Quad *b)
{
    const QuadEdge next = a->next;

    a->next = b->next;
    b->next = next;
}

void quadedge_splice(QuadEdges *edges, QuadEdge a, QuadEdge b)
{
    Quad *const quads = edges->quads.items;

    exchange_next(&quads[quad_rot(quads[a].next)], &quads[quad_rot(quads[b].next)]);
    exchange_next(&quads[a], &quads[b]);
}

void quadedge_remove(QuadEdges *edges, QuadEdge edge)
{
    const QuadEdge first = edge & ~3;

    quadedge_splice(edges, edge, quad_oprev(edges, edge));
    quadedge_splice(edges, quad_sym(edge), quad_oprev(edges, quad_sym(edge)));
    edges->quads.items[first] = (Quad){edges->unused, NONE};
    edges->quads.items[first + 2].origin = NONE;
    edges->unused = first;
}
