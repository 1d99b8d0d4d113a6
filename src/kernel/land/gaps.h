/* Land that lots enclose and none of them holds. */
#ifndef CADVAL_LAND_GAPS_H
#define CADVAL_LAND_GAPS_H

#include "kernel/geometry/geometry.h"

/* A 2D parcel with finite coordinates. It may be invalid, and may overlap others. */
typedef struct GapLot {
    int64_t number;
    const Geometry *geometry;
} GapLot;

typedef void (*GapLotVisitor)(void *visitor, GapLot lot);

/* The whole register, from which gaps_find takes only the lots that it needs. */
typedef struct LotSource {
    void *context;

    /*
     * Visits each lot whose box, arcs included, meets this one in plan. The geometry must last
     * until gaps_find returns.
     */
    void (*search)(void *context, Box3 box, GapLotVisitor visit, void *visitor);

    Box3 extent; /* holds every lot in plan */
} LotSource;

typedef struct Gap {
    double area;
    Vec3 at; /* further than the tolerance from every lot */
    Box3 extent;
    int64_t *lots; /* the numbers of those beside it, rising; there is at least one */
    int32_t lot_count;
    double *borders; /* how long each of those runs beside it */
} Gap;

typedef ARRAY_OF(Gap) Gaps;

/*
 * The enclosed regions in which a circle of twice the tolerance across fits, and one of `width`
 * does not. An opening that is too narrow for the smaller circle counts as closed. A gap is
 * returned only if the lot with the lowest number beside it is among `own`, so a register can be
 * searched in batches of lots that lie together, and each gap is found once.
 */
Gaps gaps_find(Arena *arena, const GapLot *own, int32_t own_count, LotSource source,
               double tolerance, double width);

#endif
