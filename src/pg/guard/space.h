/* The type cadval.space: a row's claim, with its label and its index key. */
#ifndef CADVAL_PG_GUARD_SPACE_H
#define CADVAL_PG_GUARD_SPACE_H

#include "pg/glue.h"

#include "kernel/space/bounds.h"

/*
 * An index holds only the bounds, but a view may hold a whole value. In version 1 the data is the
 * label and then the parcel as EWKB. In version 2 it is a SpaceFacts, the label, the id and the
 * parents' ids, and then the parcel as postgis_pack gives it.
 *
 * PostgreSQL makes a row's space again each time that it compares the row with another, when the
 * bounds have already done their work. So they may be left out, but for the SRID, until asked for.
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
    uint64 hash; /* of all that decides a clash */
    double bottom, top;
    uint32 ids_size;
    int32 parent_count;
    bool has_id, is_excused, is_constant, lacks_bounds;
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

/* The facts of a value, with those of a bare parcel for version 1. */
static inline const SpaceFacts *space_facts(const Space *space)
{
    static const SpaceFacts version_1 = {.bottom = -INFINITY, .top = INFINITY, .is_constant = true};

    return space->version > 1 ? (const SpaceFacts *)space->data : &version_1;
}

/* The bounds, which are worked out if the value lacks them. */
Bounds space_bounds(const Space *space);

/* A space with no facts of a row. The label may be null. */
Datum space_of_geometry(Datum geom, double tolerance, const char *label, bool is_constant);

SpaceContents space_contents(const Space *space);

/* The claim of a space, which points into the value. */
Claim space_claim(Arena *arena, const SpaceContents *contents);

/* Whether the constraint lets two spaces be, whatever their shapes. */
bool spaces_are_exempt(const SpaceContents *a, const SpaceContents *b);

/*
 * Whether a claim has anything to compare at this tolerance. Only an excused solid is searched for
 * holes, since any other open one must be refused.
 */
bool space_claim_is_placed(Claim *claim, bool is_excused, double tolerance);

/* As claims_clash, but a claim that is not placed clashes with nothing. */
bool space_claims_clash(Claim *a, bool is_a_excused, Claim *b, bool is_b_excused);

/* How many bytes of a label a message shows, so that a refusal stays short. */
int label_clipped_size(const char *label, size_t size);

#endif
