/* The type cadval.space: a row's claim, with its label and its index key. */
#ifndef CADVAL_PG_GUARD_SPACE_H
#define CADVAL_PG_GUARD_SPACE_H

#include "pg/glue.h"

#include "kernel/space/bounds.h"

/*
 * An index holds only the bounds, but a view may hold a whole value. In version 1 the data is the
 * label and then the parcel as EWKB. In version 2 it is a SpaceFacts, the label, the id and the
 * parents' ids, and then the parcel as postgis_pack gives it.
 */
typedef struct Space {
    int32 varlena_header;
    uint8 version;
    bool has_label;
    uint16 label_size;
    double tolerance;
    Bounds bounds;
    char data[FLEXIBLE_ARRAY_MEMBER];
} Space;

typedef struct SpaceFacts {
    double bottom, top;
    uint32 ids_size;
    int32 parent_count;
    bool has_id, is_excused, is_constant;
} SpaceFacts;

/* What a value of either version holds. It points into the value. */
typedef struct SpaceContents {
    ClaimFacts facts;
    bool is_excused;
    bool is_constant;  /* it was not made from a row, so it may have to be read back from text */
    const char *label; /* of label_size bytes, or null */
    const uint8_t *parcel;
    size_t parcel_size;
} SpaceContents;

/* The type is never toasted or packed, so a datum is a plain, aligned pointer. */
static inline const Space *space_of(Datum datum)
{
    return (const Space *)DatumGetPointer(datum);
}

/* A space with no facts of a row. The label may be null. */
Datum space_of_geometry(Datum geom, double tolerance, const char *label, bool is_constant);

SpaceContents space_contents(const Space *space);

/* The claim of a space, which points into the value. */
Claim space_claim(Arena *arena, const SpaceContents *contents);

/* Whether the constraint lets two spaces be, whatever their shapes. */
bool spaces_are_exempt(const SpaceContents *a, const SpaceContents *b);

/* As claims_clash, but an excused parcel with no inside clashes with nothing. */
bool space_claims_clash(Claim *a, bool is_a_excused, Claim *b, bool is_b_excused);

/* How many bytes of a label a message shows, so that a refusal stays short. */
int label_clipped_size(const char *label, size_t size);

#endif
