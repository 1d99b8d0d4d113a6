/*
 * A parcel as the audit's scans hand it over: a bytea that holds a RecordHead and then the bytes of
 * postgis_pack. Sorting these as plain bytes brings neighbours together.
 */
#ifndef CADVAL_PG_AUDIT_RECORD_H
#define CADVAL_PG_AUDIT_RECORD_H

#include "pg/glue.h"

#include "kernel/base/predicates.h"

/*
 * Where and when a parcel may clash. The box is finite, or box3_empty(), and lies less than the
 * tolerance inside the parcel's bounds. The times are rounded, so they can only rule a clash out.
 */
typedef struct RowExtent {
    Box3 box;
    double from, until;
} RowExtent;

static inline bool extents_meet_in_time(const RowExtent *a, const RowExtent *b)
{
    return a->from <= b->until && b->from <= a->until;
}

static inline bool extents_meet(const RowExtent *a, const RowExtent *b)
{
    return box3_meets(a->box, b->box) && extents_meet_in_time(a, b);
}

static inline bool extent_is_placed(const RowExtent *extent)
{
    return extent->box.min.x < INFINITY;
}

/* The box grown in plan, with every height that a parcel can have. */
static inline Box3 box_as_column(Box3 box, double margin)
{
    return (Box3){{box.min.x - margin, box.min.y - margin, -2 * COORDINATE_LIMIT},
                  {box.max.x + margin, box.max.y + margin, 2 * COORDINATE_LIMIT}};
}

/* Each number of the key is stored with its highest byte first. */
typedef struct RecordKey {
    uint64_t layer;    /* the SRID and the class of size */
    uint64_t cell[2];  /* the centre's place on a Z-order curve, to about the parcel's size */
    uint64_t from;     /* so that a long history of one place is cut by time */
    uint64_t fraction; /* the rest of the place */
} RecordKey;

typedef struct RecordHead {
    RecordKey key;
    RowExtent extent;
    int32_t srid;
    bool has_z;
    bool is_refused; /* what follows is the reason why there is no geometry, as a C string */
} RecordHead;

/* As glue_options_arguments, for a function that is not strict. */
Options audit_options_arguments(FunctionCallInfo fcinfo, int tolerance_index, int options_index);

/* A record with no geometry, and this reason. */
bytea *record_refused(const char *reason);

#endif
