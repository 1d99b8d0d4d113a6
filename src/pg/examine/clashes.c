/* The clashes of the created parcels, with each other and with the register's parcels that stay. */
#include "pg/examine/examination.h"

#include "miscadmin.h"

#include "kernel/base/boxtree.h"

/* What has been prepared is freed after so many neighbours, so that memory stays bounded. */
#define NEIGHBOURS_AT_ONCE 2000

typedef struct ClashSearch {
    Examination *exam;
    Lots lots;    /* the created parcels that hold space, in the order of their ids */
    BoxTree tree; /* of their boxes in plan */
    Lot *lot, *other;
    Test test;
    int64_t neighbours;
} ClashSearch;

static Box3 flattened(Box3 box)
{
    box.min.z = box.max.z = 0;
    return box;
}

/* An excused parcel that has no inside holds no space, as under the guard. */
static void judge_pair(void *context)
{
    const ClashSearch *const search = context;
    Examination *const exam = search->exam;
    Claim *const claim = claim_of(exam, search->lot), *const other = claim_of(exam, search->other);
    const char *const why = claim_unjudgeable_because(other);
    Finding finding;

    if (why && !search->other->is_excused)
        arena_fail(&exam->sandbox->arena, FAILURE_ARGUMENT, NULL, "%s", why);
    if (why) {
        record_omission(exam, TEST_BIT(search->test), search->lot,
                        psprintf("the excused parcel %s beside it holds no space, because %s",
                                 other->facts.id ? other->facts.id : "with no id", why));
        return;
    }

    ARENA_SCRATCH(scratch, &exam->sandbox->arena);

    if (check_clash(&scratch, claim, other, &exam->check_rules, &finding))
        record_fault(exam, search->test, claim->facts.id, other->facts.id, finding);
    arena_free(&scratch);
}

static void report_unjudged_pair(const ClashSearch *search, const char *why)
{
    const char *const id = search->other->facts.id;

    record_unchecked(search->exam, TEST_BIT(search->test), search->lot, search->other,
                     "a clash could not be judged",
                     psprintf("%s (parcel %s)", why, id ? id : "with no id"));
}

static void check_pair(ClashSearch *search)
{
    if (!box3_meets(search->lot->box, search->other->box) ||
        claims_are_related(&search->lot->facts, &search->other->facts))
        return;
    CHECK_FOR_INTERRUPTS();

    const char *const why = attempt(search->exam, judge_pair, search);

    if (why)
        report_unjudged_pair(search, why);
}

static bool visit_own_pair(void *context, int32_t a, int32_t b)
{
    ClashSearch *const search = context;

    search->lot = search->lots.items[Min(a, b)];
    search->other = search->lots.items[Max(a, b)];
    check_pair(search);
    return true;
}

static bool visit_created(void *context, int32_t index)
{
    ClashSearch *const search = context;

    search->lot = search->lots.items[index];
    check_pair(search);
    return true;
}

/* Heights that make no sense are left out of the box, so that the pair is met and gets its 829. */
static void locate_neighbour(void *context)
{
    const ClashSearch *const search = context;
    Examination *const exam = search->exam;
    Claim *const claim = claim_of(exam, search->other);
    const double tolerance = exam->options.tolerance;

    search->other->box =
        prepared_core(claim_unusable_because(&claim->facts, claim->geometry.has_z)
                          ? parcel_prepare(&exam->sandbox->arena, &claim->geometry, tolerance)
                          : claim_prepared(claim, claim->facts.tolerance),
                      tolerance);
}

static void check_neighbour(Lot *neighbour, void *context)
{
    ClashSearch *const search = context;
    Examination *const exam = search->exam;

    note_srid(exam, neighbour->srid);
    if (neighbour->srid != exam->srid)
        return;
    if (++search->neighbours % NEIGHBOURS_AT_ONCE == 0)
        forget_claims(exam);
    search->lot = search->lots.items[0];
    search->other = neighbour;

    const char *const why = attempt(exam, locate_neighbour, search);

    if (why)
        report_unjudged_pair(search, why);
    else if (neighbour->box.min.x <= neighbour->box.max.x)
        boxtree_search(&search->tree, flattened(neighbour->box), visit_created, search);
}

/* An easement clashes with nothing, but it too would be registered in the wrong place. */
static void check_register_srids(Examination *exam, const Lot *first, Box3 extent)
{
    const int32_t foreign = find_foreign_srid(exam, extent);

    if (foreign != NONE)
        record_unchecked(
            exam, TEST_BIT(TEST_REGISTER_CLASHES), first, NULL,
            "the plan could not be compared with the register",
            psprintf("the plan has SRID %d, and parcels of the register have %d; use %s",
                     exam->srid, foreign,
                     exam->srid == 0 || foreign == 0 ? "ST_SetSRID" : "ST_Transform"));
}

void examine_clashes(Examination *exam)
{
    const unsigned tests = TEST_BIT(TEST_OWN_CLASHES) | TEST_BIT(TEST_REGISTER_CLASHES);
    ClashSearch search = {.exam = exam, .test = TEST_OWN_CLASHES};
    Box3 *const boxes = ARENA_ARRAY(&exam->arena, Box3, exam->created.count);
    const Lot *first = NULL;
    Box3 extent = box3_empty();

    for (int32_t i = 0; i < exam->created.count; i++) {
        Lot *const lot = exam->created.items[i];

        if (!lot->is_judgeable || lot->box.min.x > lot->box.max.x)
            continue;
        if (lot->srid != exam->srid) {
            record_unchecked(exam, tests, lot, NULL,
                             "the parcel could not be compared with the others",
                             psprintf("it has SRID %d, and the plan has %d; use ST_Transform",
                                      lot->srid, exam->srid));
            continue;
        }

        const Box3 box = flattened(lot->box);

        first = first ? first : lot;
        extent = box3_with(box3_with(extent, box.min), box.max);
        if (lot->is_primary) {
            boxes[search.lots.count] = box;
            ARRAY_PUSH(&exam->arena, search.lots, lot);
        }
    }
    if (search.lots.count == 0) {
        record_omission(exam, tests, NULL, "the plan creates no parcel that holds space");
    } else {
        search.tree = boxtree_build(&exam->arena, boxes, search.lots.count);
        boxtree_self_join(&search.tree, visit_own_pair, &search);
        search.test = TEST_REGISTER_CLASHES;
        if (exam->rules.relation_sql)
            visit_neighbours(exam, boxes, search.lots.count, check_neighbour, &search);
    }
    if (first && exam->rules.relation_sql)
        check_register_srids(exam, first, extent);
}
