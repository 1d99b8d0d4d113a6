/* Looking for a point that lies deep on the wanted sides of one or two lands. */
#ifndef CADVAL_LAND_WITNESS_H
#define CADVAL_LAND_WITNESS_H

#include "kernel/land/parts.h"

typedef struct LandCondition {
    Land *land; /* null for no condition */
    bool is_inside;
    double depth; /* the point must be further than this from the boundary */
} LandCondition;

typedef struct WitnessQuery {
    LandCondition conditions[2]; /* the first must be an inside */
    const Land *within;          /* if not null, only a point that it holds will do */
} WitnessQuery;

/* The depth that counts as more than the tolerance, for coordinates in this box. */
double witness_depth(double tolerance, Box2 box);

/* Whether there is such a point. `witness`, if not null, gets one that is well inside. */
bool witness_find(const Arena *arena, const WitnessQuery *query, Vec2 *witness);

#endif
