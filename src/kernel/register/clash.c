/* Whether a row can be asked about its space, and the finding for two rows that clash. */
#include "kernel/pair/bent_face.h"
#include "kernel/register/wording.h"

#include <string.h>

const char *claim_unjudgeable_because(Claim *claim)
{
    const char *const unusable = claim_unusable_because(&claim->facts, claim->geometry.has_z);

    if (unusable)
        return unusable;
    switch (prepared_state(claim_prepared(claim, claim->facts.tolerance))) {
    case PREPARED_OPEN:
        return "a solid that is not closed has no inside";
    case PREPARED_UNSUPPORTED:
        return "a geometry of this type bounds no space";
    case PREPARED_NOT_FINITE:
        return "a coordinate is not a usable number";
    default:
        return NULL;
    }
}

bool check_clash(Arena *arena, Claim *a, Claim *b, const CheckRules *rules, Finding *finding)
{
    Vec3 witness;

    if (!claims_clash(a, b, &witness))
        return false;

    const double tolerance = claims_tolerance(&a->facts, &b->facts);
    PreparedParcel *const first = claim_prepared(a, tolerance);
    PreparedParcel *const second = claim_prepared(b, tolerance);
    const double volume = pair_overlap_volume(first, second);
    const Amount shared = isinf(volume) ? (Amount){0, pair_overlap_area(first, second), true}
                                        : (Amount){volume, 0, false};
    const bool has_one_id = a->facts.id && b->facts.id && strcmp(a->facts.id, b->facts.id) == 0;
    const char *const facts =
        arena_format(arena, "%s share %s, deeper than the tolerance of %.4g",
                     has_one_id ? "two rows with the same id" : "the two parcels",
                     amount_in_words(arena, shared), tolerance);

    *finding = (Finding){
        .code = FAULT_CLASH,
        .measure = amount_measure(shared, rules),
        .location = finding_location(arena, witness, shared.is_endless, a->geometry.srid),
        .message = pair_meets_at_bent_face(first, second, witness)
                       ? arena_format(arena,
                                      "%s, because the wall between them is not flat; make it "
                                      "flat, or cut it into the same triangles in both",
                                      facts)
                       : with_remedy(arena, FAULT_CLASH, facts)};
    return true;
}
