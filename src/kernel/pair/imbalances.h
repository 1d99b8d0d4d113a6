/* Each gap that a subdivision leaves, and each piece that it creates outside the cancelled space.
 */
#ifndef CADVAL_PAIR_IMBALANCES_H
#define CADVAL_PAIR_IMBALANCES_H

#include "kernel/pair/pair.h"

typedef struct ImbalancePiece {
    bool is_gap;   /* otherwise it is outside */
    double volume; /* infinite if it goes up or down without end */
    double area;   /* in plan, of what goes on without end; otherwise zero */
    Vec3 at;       /* a deep point, whose height means nothing if the volume is infinite */
    Box3 extent;   /* endless where the piece is */

    /* The created parcels beside a gap, or those that reach outside, from 0 and in rising order. */
    IndexArray parcels;
    int32_t main_parcel; /* the one of them that has most to do with it, or NONE */
} ImbalancePiece;

typedef ARRAY_OF(ImbalancePiece) ImbalancePieces;

/*
 * The gaps come first, and the largest piece of each kind. A sliver no deeper than the tolerance is
 * no piece, and does not join two. Raises FAILURE_ARGUMENT for a parcel that is neither sound nor
 * empty.
 */
ImbalancePieces imbalances_find(Arena *arena, PreparedList cancelled, PreparedList created,
                                double tolerance);

/* The pieces of a parcel that lie outside the union of its parents, the largest first. */
ImbalancePieces outside_find(Arena *arena, PreparedList parents, PreparedParcel *parcel,
                             double tolerance);

/* One or more pieces as one: their sums, the box round them all, and the first one's point. */
ImbalancePiece imbalances_total(Arena *arena, const ImbalancePiece *pieces, int32_t count);

/* A piece's extent as a parcel: a closed box, or a rectangle with no Z if the piece is endless. */
Geometry imbalance_extent(Arena *arena, const ImbalancePiece *piece, int32_t srid);

#endif
