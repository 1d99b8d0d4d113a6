#include "kernel/space/claim.h"

#include <string.h>

/* Both parcels of a question must have one tolerance, and a register has only a few of them. */
typedef struct ClaimPreparation {
    double tolerance;
    PreparedParcel *prepared;
    struct ClaimPreparation *next;
} ClaimPreparation;

const char *claim_unusable_because(const ClaimFacts *facts, bool has_z)
{
    if (!isfinite(facts->tolerance))
        return "its accuracy is not a finite number; give a distance, or null";
    if (!has_z && !(facts->bottom < facts->top))
        return "its bottom is not below its top; correct the heights, or use null for no limit";
    return NULL;
}

PreparedParcel *claim_prepared(Claim *claim, double tolerance)
{
    for (const ClaimPreparation *known = claim->preparations; known; known = known->next)
        if (known->tolerance == tolerance)
            return known->prepared;

    Arena *const arena = claim->geometry.arena;
    ClaimPreparation *const added = ARENA_ARRAY(arena, ClaimPreparation, 1);

    *added = (ClaimPreparation){
        tolerance,
        parcel_prepare_between(arena, &claim->geometry,
                               (HeightLimits){claim->facts.bottom, claim->facts.top}, tolerance),
        claim->preparations};
    claim->preparations = added;
    return added->prepared;
}

static bool lies_in(const ClaimFacts *child, const ClaimFacts *parent)
{
    const char *id = child->parents;

    for (int32_t i = 0; parent->id && i < child->parent_count; i++, id += strlen(id) + 1)
        if (strcmp(id, parent->id) == 0)
            return true;
    return false;
}

bool claims_are_related(const ClaimFacts *a, const ClaimFacts *b)
{
    return lies_in(a, b) || lies_in(b, a);
}

bool claims_clash(Claim *a, Claim *b, Vec3 *witness)
{
    const double tolerance = claims_tolerance(&a->facts, &b->facts);

    return !claims_are_related(&a->facts, &b->facts) &&
           pair_clashes(claim_prepared(a, tolerance), claim_prepared(b, tolerance), witness);
}
