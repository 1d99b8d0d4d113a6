/*
 * Welding that moves no point far. weld_points takes a whole chain of close points as one vertex,
 * however long the chain is. Here a long chain, such as a finely drawn curve, is thinned instead.
 */
#ifndef CADVAL_MESH_BOUNDED_WELD_H
#define CADVAL_MESH_BOUNDED_WELD_H

#include "kernel/mesh/weld.h"

typedef enum WeldBound {
    WELD_WITHIN_TOLERANCE, /* no point moves by as much as the tolerance */
    WELD_WITHIN_TWICE      /* a chain less than twice the tolerance across becomes one vertex */
} WeldBound;

/*
 * Gives each of the places, which are distinct points, its leader: the place that it moves to. A
 * leader leads itself, and no two leaders are closer than the tolerance. `uses` counts how often
 * each place occurs, and the most used places are the first to stay where they are.
 */
int32_t *weld_choose_leaders(Arena *arena, const Welding *places, const int32_t *uses,
                             double tolerance, WeldBound bound);

/*
 * The greedy step alone, for a caller with an order of its own. Each point in turn whose leader is
 * NONE leads itself, and all the points nearer than `reach` whose leader is NONE.
 */
void weld_lead_in_order(Arena *arena, const Vec3 *points, const int32_t *order, int32_t count,
                        double reach, int32_t *leader);

#endif
