/* The rings of a polygon, cut where they meet, with what lies beside each stretch. */
#ifndef CADVAL_LAND_STRETCHES_H
#define CADVAL_LAND_STRETCHES_H

#include "kernel/land/ring_contacts.h"

typedef enum StretchKind {
    STRETCH_PROPER,  /* the polygon is on its left and not on its right */
    STRETCH_ACROSS,  /* it has crossed over, so the rings wind twice or backwards beside it */
    STRETCH_TOUCHING /* it is too short, or too near another, to tell */
} StretchKind;

typedef struct RingStretch {
    int32_t ring;
    int32_t contacts[2];  /* at its ends, or NONE for a ring that meets nothing */
    int32_t first, count; /* of Stretches.pieces */
    StretchKind kind;
    Vec2 beside; /* a point just to its left */
} RingStretch;

typedef struct Stretches {
    ARRAY_OF(RingStretch) all; /* ring by ring */
    CurveArray pieces;
    int32_t *places; /* disjoint sets of the contacts that are at one point */
} Stretches;

Stretches stretches_cut(Arena *arena, const LandPart *part, const RingContacts *contacts);

typedef struct CrossingDepth {
    double depth;
    Vec2 at;
} CrossingDepth;

/*
 * For each group of contacts, how far a stretch that has crossed over at one of them gets from what
 * it crossed, and where. `group_of` is by contact.
 */
CrossingDepth *stretches_measure(Arena *arena, const LandPart *part, const Stretches *stretches,
                                 const int32_t *group_of, int32_t group_count);

#endif
