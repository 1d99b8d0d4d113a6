/*
 * The space that one row of a register claims: its parcel, and the facts of the row that bear on a
 * clash. The exclusion constraint, the audit and the examination all ask claims_clash, so they
 * cannot disagree. Whether a row is primary, live or excused is for the caller to settle first.
 */
#ifndef CADVAL_SPACE_CLAIM_H
#define CADVAL_SPACE_CLAIM_H

#include "kernel/pair/pair.h"

typedef struct ClaimFacts {
    const char *id;      /* null if the row has none */
    const char *parents; /* their ids one after another, each ending in a zero byte */
    int32_t parent_count;
    double bottom, top; /* minus and plus infinity where there is no limit */
    double tolerance;   /* from claim_tolerance */
} ClaimFacts;

/* The parcel is prepared on first use, in the arena of its geometry. Start with the rest zeroed. */
typedef struct Claim {
    ClaimFacts facts;
    Geometry geometry;
    struct ClaimPreparation *preparations; /* one for each tolerance that has been asked for */
} Claim;

/* A row's own tolerance. Pass 0 for a null accuracy. A NaN stays, for claim_unusable_because. */
static inline double claim_tolerance(double tolerance, double accuracy)
{
    return accuracy <= tolerance ? tolerance : accuracy;
}

/*
 * Null, or why the facts make no sense, as a clause with its remedy: an accuracy that is not
 * finite, or limits of a 2D parcel that leave it no height. The guard refuses such a row and the
 * audit gives it an 829. It must not be passed to the functions below.
 */
const char *claim_unusable_because(const ClaimFacts *facts, bool has_z);

/* The parcel between its limits. For the row alone, pass facts.tolerance. */
PreparedParcel *claim_prepared(Claim *claim, double tolerance);

/* Whether one names the other as a parent. Such rows never clash, so no geometry need be read. */
bool claims_are_related(const ClaimFacts *a, const ClaimFacts *b);

/* The tolerance that holds between two rows. */
static inline double claims_tolerance(const ClaimFacts *a, const ClaimFacts *b)
{
    return greater(a->tolerance, b->tolerance);
}

/* Whether the two rows clash. The witness and the failures are those of pair_clashes. */
bool claims_clash(Claim *a, Claim *b, Vec3 *witness);

#endif
