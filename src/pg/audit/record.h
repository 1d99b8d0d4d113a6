/*
 * A parcel as the audit's scans hand it over: a bytea that holds a RecordHead and then its EWKB.
 * Sorting these as plain bytes brings neighbours together.
 */
#ifndef CADVAL_PG_AUDIT_RECORD_H
#define CADVAL_PG_AUDIT_RECORD_H

#include "pg/glue.h"

/*
 * Where and when a parcel may clash. The box is finite, or box3_empty(). The times are rounded, so
 * they can only rule a clash out.
 */
typedef struct Reach {
    Box3 box;
    double from, until;
} Reach;

static inline bool reach_meets(const Reach *a, const Reach *b)
{
    return box3_meets(a->box, b->box) && a->from <= b->until && b->from <= a->until;
}

static inline bool reach_is_placed(const Reach *reach)
{
    return reach->box.min.x < INFINITY;
}

/* Numbers in it have their highest byte first. */
typedef struct RecordKey {
    uint64_t layer;    /* the SRID and the class of size */
    uint64_t cell[2];  /* the centre's place on a Z-order curve, to about the parcel's size */
    uint64_t from;     /* so that a long history of one place is cut by time */
    uint64_t fraction; /* the rest of the place */
} RecordKey;

typedef struct RecordHead {
    RecordKey key;
    Reach reach;
    int32_t srid;
    bool is_refused; /* what follows is not EWKB, but the reason why there is none, as a C string */
} RecordHead;

/* As glue_options_arguments, for a function that is not strict. */
Options audit_options_arguments(FunctionCallInfo fcinfo, int tolerance_index, int options_index);

/* A record with no geometry, and this reason. */
bytea *record_refused(const char *reason);

#endif
