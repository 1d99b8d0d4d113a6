#include "kernel/land/pieces.h"

#include "kernel/land/remainders.h"

typedef struct HolderSearch {
    Arena *arena;
    const Land *land;
    IndexArray lots;
} HolderSearch;

static bool add_lot(void *context, int32_t part)
{
    HolderSearch *const search = context;

    ARRAY_PUSH(search->arena, search->lots, search->land->parts[part].lot);
    return true;
}

/* A lot that has only a sliver in the piece is left out, unless the witness is in that sliver. */
static IndexArray find_holders(Arena *arena, const Remainder *remainder, Land *land, Land *taken,
                               double depth, Vec2 witness)
{
    HolderSearch search = {.arena = arena, .land = land};
    int32_t kept = 0;

    box_runs_search(&land->index, land_box(remainder->shape), add_lot, &search);
    indexes_make_distinct(arena, &search.lots);
    for (int32_t i = 0; i < search.lots.count; i++) {
        Land *const lot = land->lots ? land->lots[search.lots.items[i]] : land;

        if (land_holds(lot, witness) || remainder_find_witness(remainder, lot, taken, depth, NULL))
            search.lots.items[kept++] = search.lots.items[i];
    }
    search.lots.count = kept;
    return search.lots;
}

LandPieces land_pieces_outside(Arena *arena, Land *land, Land *taken, double tolerance)
{
    const Box2 box = land_box(land);
    LandPieces pieces = {0};

    if (!(lesser(box.max.x - box.min.x, box.max.y - box.min.y) > 2 * tolerance))
        return pieces;

    ARENA_SCRATCH(scratch, arena);
    const double depth = remainder_depth(tolerance, box2_union(box, land_box(taken)));
    const Remainders remainders = remainders_find(&scratch, land, taken, depth);

    for (int32_t i = 0; i < remainders.count; i++) {
        const Remainder *const remainder = &remainders.items[i];
        LandPiece piece = {.area = remainder->area, .extent = land_box(remainder->shape)};

        if (!remainder_find_witness(remainder, land, taken, depth, &piece.witness))
            continue;
        piece.holders = find_holders(arena, remainder, land, taken, depth, piece.witness);
        piece.beside = remainder_lots_beside(arena, remainder);
        ARRAY_PUSH(arena, pieces, piece);
    }
    arena_free(&scratch);
    return pieces;
}
