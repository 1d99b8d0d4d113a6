/* Whether the created parcels lie inside their parents, and fill just the space that is cancelled.
 */
#include "pg/examine/examination.h"

#include "miscadmin.h"

#define BALANCE_TESTS (TEST_BIT(TEST_GAPS) | TEST_BIT(TEST_OVERHANGS))
#define BALANCE_NOT_JUDGED "the plan's balance could not be judged"

typedef struct CoverCheck {
    Examination *exam;
    Lot *lot; /* the child; or, for the balance, the created parcel that an 829 is to name */
} CoverCheck;

static void refuse_unjudgeable(Examination *exam, Lot *lot, int32_t srid)
{
    Arena *const arena = &exam->sandbox->arena;
    const char *why = lot->problem.message;

    if (!why)
        why = claim_unjudgeable_because(claim_of(exam, lot));
    if (!why && lot->srid != srid)
        why = psprintf("it has SRID %d, and the plan has %d; use ST_Transform", lot->srid, srid);
    if (!why && is_in_degrees_for(exam, srid))
        why = "it is in longitude and latitude";
    if (why)
        arena_fail(arena, FAILURE_ARGUMENT, NULL, "%s (parcel %s)", why,
                   lot->facts.id ? lot->facts.id : "with no id");
}

static void add_claims(Examination *exam, Claims *claims, Lots lots, LotState state, int32_t srid)
{
    for (int32_t i = 0; i < lots.count; i++) {
        if (lots.items[i]->state != state)
            continue;
        refuse_unjudgeable(exam, lots.items[i], srid);
        ARRAY_PUSH(&exam->sandbox->arena, *claims, claim_of(exam, lots.items[i]));
    }
}

/* A new parcel comes first. The register then has the last word on an old one, if it knows it. */
static void check_child(void *context)
{
    const CoverCheck *const check = context;
    Examination *const exam = check->exam;
    Lot *const child = check->lot;
    const char *id = child->facts.parents;
    Claims parents = {0};
    FaultPieces pieces = {0};
    Finding finding;

    refuse_unjudgeable(exam, child, child->srid);
    for (int32_t i = 0; i < child->facts.parent_count; i++, id += strlen(id) + 1) {
        const int32_t before = parents.count;

        add_claims(exam, &parents, lots_with_id(exam->created, id), LOT_CREATED, child->srid);
        if (parents.count == before)
            add_claims(exam, &parents, lots_with_id(exam->named, id), LOT_EXISTING, child->srid);
        if (parents.count == before && !is_cancelled_id(exam, id))
            add_claims(exam, &parents, lots_with_id(exam->plan, id), LOT_EXISTING, child->srid);
    }
    if (check_parents(&exam->sandbox->arena, claim_of(exam, child), parents, &exam->check_rules,
                      &finding, &pieces))
        record_pieces(exam, TEST_PARENTS, child->facts.id, child->facts.parents, finding, pieces);
}

/* Two lots on the same ground that name each other would pass every other test. */
static void check_ancestry(Examination *exam, Lot *lot)
{
    const char *id = lot->facts.parents;

    check_stack_depth();
    CHECK_FOR_INTERRUPTS();
    lot->ancestry = ANCESTRY_OPEN;
    for (int32_t i = 0; i < lot->facts.parent_count; i++, id += strlen(id) + 1) {
        const Lots named = lots_with_id(exam->created, id);
        Lot *const parent = named.count > 0 ? named.items[0] : NULL;

        if (!parent || compare_ids(id, lot->facts.id) == 0)
            continue;
        if (parent->ancestry == ANCESTRY_UNSEEN)
            check_ancestry(exam, parent);
        else if (parent->ancestry == ANCESTRY_OPEN)
            record_unchecked(
                exam, TEST_BIT(TEST_PARENTS) | TEST_BIT(TEST_OWN_CLASHES), lot, parent,
                "whether the parcel lies in its parent could not be judged",
                psprintf("its parent %s is said to lie in it; correct the parents", id));
    }
    lot->ancestry = ANCESTRY_DONE;
}

void examine_parents(Examination *exam)
{
    int32_t children = 0;

    for (int32_t i = 0; i < exam->created.count; i++) {
        CoverCheck check = {exam, exam->created.items[i]};
        const Lot *const lot = check.lot;

        if (lot->facts.parent_count == 0 && !lot->lost_a_parent)
            continue;
        children++;
        if (lot->ancestry == ANCESTRY_UNSEEN)
            check_ancestry(exam, check.lot);
        if (lot->lost_a_parent || lot->is_in_words) {
            record_omission(exam, TEST_BIT(TEST_PARENTS), lot,
                            lot->is_in_words ? "the plan gives no geometry"
                                             : "the plan gives a parent no geometry");
            continue;
        }

        const char *const why = attempt(exam, check_child, &check);

        if (why)
            record_unchecked(exam, TEST_BIT(TEST_PARENTS), lot, NULL,
                             "whether the parcel lies in its parent could not be judged", why);
    }
    if (children == 0)
        record_omission(exam, TEST_BIT(TEST_PARENTS), NULL, "no new parcel names a parent");
}

static bool has_created_parent(const Examination *exam, const Lot *lot)
{
    const char *id = lot->facts.parents;

    for (int32_t i = 0; i < lot->facts.parent_count; i++, id += strlen(id) + 1)
        if (lots_with_id(exam->created, id).count > 0 && compare_ids(id, lot->facts.id) != 0)
            return true;
    return false;
}

static bool counts_in_balance(const Examination *exam, const Lot *created)
{
    return created->is_primary && !has_created_parent(exam, created);
}

static void balance(void *context)
{
    CoverCheck *const check = context;
    Examination *const exam = check->exam;
    Arena *const arena = &exam->sandbox->arena;
    Lot *const first = check->lot;
    const int32_t srid = exam->srid != NONE ? exam->srid : exam->cancelled.items[0]->srid;
    Claims cancelled = {0}, created = {0};

    for (int32_t i = 0; i < exam->created.count; i++) {
        if (!counts_in_balance(exam, exam->created.items[i]))
            continue;
        check->lot = exam->created.items[i];
        refuse_unjudgeable(exam, check->lot, srid);
        ARRAY_PUSH(arena, created, claim_of(exam, check->lot));
    }
    check->lot = first;
    for (int32_t i = 0; i < exam->cancelled.count; i++) {
        Lot *const lot = exam->cancelled.items[i];

        if (!lot->is_primary)
            continue;
        refuse_unjudgeable(exam, lot, srid);
        ARRAY_PUSH(arena, cancelled, claim_of(exam, lot));
    }

    const FaultPieces pieces = check_balance(arena, cancelled, created);

    for (int32_t i = 0; i < pieces.count; i++) {
        FaultPiece *const piece = &pieces.items[i];
        const FaultPieces alone = {piece, 1, 1};
        Finding finding;

        if (pieces_finding(arena, alone, piece->code, &exam->check_rules, &finding))
            record_pieces(exam, piece->code == FAULT_GAP ? TEST_GAPS : TEST_OVERHANGS,
                          piece->id_count > 0 ? piece->ids[0] : NULL, NULL, finding, alone);
    }
}

void examine_balance(Examination *exam)
{
    CoverCheck check = {exam, NULL};
    bool cancels_space = false;

    for (int32_t i = 0; i < exam->cancelled.count; i++)
        cancels_space |= exam->cancelled.items[i]->is_primary;
    for (int32_t i = 0; i < exam->created.count && !check.lot; i++)
        if (counts_in_balance(exam, exam->created.items[i]))
            check.lot = exam->created.items[i];

    if (exam->cancelled.count == 0 || (!cancels_space && !check.lot)) {
        record_omission(exam, BALANCE_TESTS, NULL, "the plan cancels no primary parcel");
        return;
    }

    const char *const why = cancels_space ? attempt(exam, balance, &check)
                                          : "the plan cancels only parcels that are not primary";

    if (why)
        record_unchecked(exam, BALANCE_TESTS, check.lot, NULL, BALANCE_NOT_JUDGED, why);
}
