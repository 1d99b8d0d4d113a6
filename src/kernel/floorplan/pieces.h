/* An overlay, extruded: every piece of floor or wall that has different owners on its two sides. */
#ifndef CADVAL_FLOORPLAN_PIECES_H
#define CADVAL_FLOORPLAN_PIECES_H

#include "kernel/floorplan/stack.h"

/* A floor over one cell, or a wall over one edge. It faces up, or to the right of its edge. */
typedef struct Piece {
    int32_t behind, ahead; /* layers, or NONE */
    int32_t edge;          /* NONE for a floor */
} Piece;

/* A 3D edge between neighbouring nodes. */
typedef struct Link {
    int32_t from, to;
    int32_t vertex; /* that of an upright link, whose nodes are consecutive; otherwise NONE */
} Link;

/* The use of a link by a piece that has it on its border. */
typedef struct Use {
    int32_t piece, link;
    bool is_backward;
} Use;

typedef struct Pieces {
    const Overlay *overlay;
    Stacks stacks;
    int32_t *part_of;       /* disjoint sets of layers: spaces that are open to each other */
    ARRAY_OF(Piece) pieces; /* the first are the floors of the layers */
    int32_t *floor_of;      /* disjoint sets of floors that meet with no wall between them */
    ARRAY_OF(Vec3) nodes;
    ARRAY_OF(Link) links; /* the upright ones are last, by vertex; some of those have no use */
    ARRAY_OF(Use) uses;
    Groups uses_of; /* by link */
} Pieces;

Pieces pieces_build(Arena *arena, const Overlay *overlay);

/* The link above node n is this one plus n. */
static inline int32_t pieces_first_upright(const Pieces *pieces)
{
    return pieces->links.count - pieces->nodes.count;
}

static inline UnitSet pieces_owners(const Pieces *pieces, int32_t layer)
{
    return layer == NONE ? (UnitSet){NULL, 0} : pieces->stacks.layers.items[layer].owners;
}

#endif
