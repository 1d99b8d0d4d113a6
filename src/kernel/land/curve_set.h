/* Curves with an index of their boxes. */
#ifndef CADVAL_LAND_CURVE_SET_H
#define CADVAL_LAND_CURVE_SET_H

#include "kernel/base/rounding.h"
#include "kernel/land/box_runs.h"
#include "kernel/land/curve.h"

typedef ARRAY_OF(Curve) CurveArray;

typedef struct CurveSet {
    const Curve *curves;
    int32_t count;
    BoxRuns index;
} CurveSet;

/* A visitor returns false to stop the search. */
typedef bool (*CurveVisitor)(void *context, const Curve *curve);

/* The curves must outlive the set. */
CurveSet curve_set_create(Arena *arena, const Curve *curves, int32_t count);

/* Visits each curve whose box meets `box`, and returns false if the visitor stopped it. */
bool curve_set_search(const CurveSet *set, Box2 box, CurveVisitor visit, void *context);

/* How often curves that make closed loops go anticlockwise round a point that is on none. */
int32_t curve_set_winding(const CurveSet *set, Vec2 point);

/* Curves in this box that come nearer than this are taken to touch. */
static inline double contact_slack(Box2 box)
{
    return ROUNDING_OF_MARGIN * box3_magnitude(box2_flat(box));
}

/*
 * To learn what lies beside a curve, a point is tested at this share of the slack from it. That is
 * well clear of rounding, and still short of any curve that does not touch this one.
 */
#define PROBE_SHARE 0.125

#endif
