/* The type cadval.space: a parcel with its tolerance, its label and its index key. */
#ifndef CADVAL_PG_GUARD_SPACE_H
#define CADVAL_PG_GUARD_SPACE_H

#include "pg/glue.h"

#include "kernel/space/bounds.h"

#define SPACE_VERSION 1

/* An index holds only the bounds. The version is for the values that a user stores regardless. */
typedef struct Space {
    int32 varlena_header;
    uint8 version;
    bool has_label;
    uint16 label_size;
    double tolerance;
    Bounds bounds;
    char data[FLEXIBLE_ARRAY_MEMBER]; /* the label, then the parcel as EWKB */
} Space;

/* The type is never toasted or packed, so a datum is a plain, aligned pointer. */
static inline const Space *space_of(Datum datum)
{
    return (const Space *)DatumGetPointer(datum);
}

/* How many bytes of a label a message shows, so that a refusal stays short. */
int label_clipped_size(const text *label);

#endif
