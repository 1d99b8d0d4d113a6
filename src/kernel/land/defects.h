/* What is wrong with the rings of a polygon, judged on its true arcs. */
#ifndef CADVAL_LAND_DEFECTS_H
#define CADVAL_LAND_DEFECTS_H

#include "kernel/land/parts.h"

typedef enum LandFlaw {
    LAND_RINGS_MEET,  /* a ring meets itself or another in a way that no tolerance excuses */
    LAND_ARC_CROSSES, /* deeper than the tolerance */
    LAND_RINGS_DUPLICATE,
    LAND_DISCONNECTED,
    LAND_HOLE_OUTSIDE,
    LAND_HOLES_NESTED
} LandFlaw;

typedef struct LandDefect {
    LandFlaw flaw;
    int32_t ring;
    int32_t other_ring; /* the same ring, an earlier one, or NONE */
    Vec2 at;
    double depth; /* for LAND_ARC_CROSSES */
} LandDefect;

typedef ARRAY_OF(LandDefect) LandDefects;

/*
 * Short sides and unclosed rings are not looked for. Returns false, with nothing decided, if the
 * rings meet at more than MOST_RING_CONTACTS places.
 */
bool part_find_defects(Arena *arena, const LandPart *part, double tolerance, LandDefects *defects);

#endif
