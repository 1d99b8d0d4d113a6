/* The checks of each created parcel by itself: its shape, its sizes, its traverse and its id. */
#include "pg/examine/examination.h"

#include "kernel/register/wording.h"

#define CLASH_TESTS (TEST_BIT(TEST_OWN_CLASHES) | TEST_BIT(TEST_REGISTER_CLASHES))

/* A misclosure that equals its limit in decimals may exceed it by this share in binary. */
#define LIMIT_ROUNDING 1e-12

typedef struct ParcelCheck {
    Examination *exam;
    Lot *lot;
    SizeKind kind;
    SizeRow size;
} ParcelCheck;

/* The reader's account takes the place of validate's, which would only say that lines are no
 * parcel. */
static void report_read_problem(void *context)
{
    const ParcelCheck *const check = context;
    const Lot *const lot = check->lot;
    const ReaderNote *const problem = &lot->problem;
    Arena *const arena = &check->exam->sandbox->arena;
    const bool has_z = !isnan(problem->at.z);
    Geometry place =
        geometry_create(arena, Max(lot->packed ? lot->srid : check->exam->srid, 0), has_z, false);

    geometry_add_point(&place, (Vec3){problem->at.x, problem->at.y, has_z ? problem->at.z : 0});
    record_fault(
        check->exam, TEST_VALIDITY, lot->facts.id, NULL,
        (Finding){.code = isnan(problem->gap) ? FAULT_UNSUPPORTED_TYPE : FAULT_RING_NOT_CLOSED,
                  .measure = problem->gap,
                  .message = problem->message,
                  .location = isnan(problem->at.x + problem->at.y) ? NULL : &place});
}

static void validate(void *context)
{
    const ParcelCheck *const check = context;
    Examination *const exam = check->exam;
    const Geometry *const geometry = &claim_of(exam, check->lot)->geometry;
    ARENA_SCRATCH(scratch, &exam->sandbox->arena);
    const Findings findings = validate_parcel(
        &scratch, geometry, postgis_srid_is_geographic(geometry->srid), &exam->options);

    for (int32_t i = 0; i < findings.count; i++)
        record_fault(exam, TEST_VALIDITY, check->lot->facts.id, NULL, findings.items[i]);
    arena_free(&scratch);
}

static void locate(void *context)
{
    const ParcelCheck *const check = context;
    Examination *const exam = check->exam;
    Claim *const claim = claim_of(exam, check->lot);
    const char *const why = claim_unjudgeable_because(claim);

    if (why)
        arena_fail(&exam->sandbox->arena, FAILURE_ARGUMENT, NULL, "%s", why);
    if (is_in_degrees_for(exam, claim->geometry.srid))
        arena_fail(&exam->sandbox->arena, FAILURE_ARGUMENT, NULL,
                   "it is in longitude and latitude");
    check->lot->box =
        prepared_core(claim_prepared(claim, claim->facts.tolerance), exam->options.tolerance);
}

/* The tests that need the parcel's space. Those of the balance and of parents speak for themselves.
 */
static unsigned tests_of_space(const Lot *lot)
{
    return (lot->is_primary ? CLASH_TESTS : 0) |
           (lot->declared[SIZE_AREA] || lot->declared[SIZE_VOLUME] ? TEST_BIT(TEST_SIZES) : 0);
}

static void check_shape(Examination *exam, Lot *lot)
{
    ParcelCheck check = {.exam = exam, .lot = lot};
    const unsigned tests = tests_of_space(lot);
    const char *why = NULL;

    if (lot->problem.message && (lot->packed || !isnan(lot->problem.gap))) {
        (void)attempt(exam, report_read_problem, &check);
    } else if (lot->is_in_words && !lot->problem.message) {
        record_omission(exam, tests | TEST_BIT(TEST_VALIDITY), lot, "the plan gives no geometry");
        return;
    } else {
        why = lot->packed            ? attempt(exam, validate, &check)
              : lot->problem.message ? lot->problem.message
                                     : "its geometry is null";
    }
    if (why) {
        record_unchecked(exam, tests | TEST_BIT(TEST_VALIDITY), lot, NULL,
                         "the parcel could not be checked", why);
        return;
    }
    why = lot->problem.message ? "its boundary could not be read" : attempt(exam, locate, &check);
    lot->is_judgeable = !why;
    if (why && tests != 0)
        record_unchecked(exam, tests, lot, NULL,
                         lot->is_primary ? "the parcel's clashes could not be judged"
                                         : "the parcel's size could not be judged",
                         why);
}

/* An area that a file gave as 1.25 hectares is as rough as its last digit there, not as 12500. */
static CheckRules size_rules(const Examination *exam, const Lot *lot, SizeKind kind)
{
    CheckRules rules = exam->check_rules;
    const double declared = lot->declared[kind] ? fabs(strtod(lot->declared[kind], NULL)) : 0;

    if (declared > 0) {
        const double unit = size_allowance((SizeMeasure){0}, lot->declared[kind], &(CheckRules){0});

        rules.area_margin += greater(lot->step[kind] - unit, 0) / declared;
    }
    return rules;
}

static void measure(void *context)
{
    ParcelCheck *const check = context;
    Examination *const exam = check->exam;
    Claim *const claim = claim_of(exam, check->lot);
    const char *const declared = check->lot->declared[check->kind];
    const CheckRules rules = size_rules(exam, check->lot, check->kind);
    Finding finding;

    if (declared &&
        check_declared_size(&exam->sandbox->arena, claim, check->kind, declared, &rules, &finding))
        record_fault(exam, TEST_SIZES, check->lot->facts.id, NULL, finding);
    if (!exam->is_for_report)
        return;

    const SizeMeasure size =
        claim_size(&exam->sandbox->arena, claim, check->kind, &exam->check_rules);

    check->size.computed = size.computed;
    if (declared)
        check->size.allowed = size_allowance(size, declared, &rules);
}

static void check_size(Examination *exam, Lot *lot, SizeKind kind)
{
    const char *const declared = lot->declared[kind];
    ParcelCheck check = {
        exam,
        lot,
        kind,
        {lot->facts.id, kind == SIZE_AREA ? "area" : "volume", declared, NAN, NAN}};
    const char *const why = lot->is_judgeable && (declared || exam->is_for_report)
                                ? attempt(exam, measure, &check)
                                : NULL;

    if (why && declared)
        record_unchecked(exam, TEST_BIT(TEST_SIZES), lot, NULL,
                         "the parcel's size could not be judged", why);
    if (declared || isfinite(check.size.computed))
        ARRAY_PUSH(&exam->arena, exam->sizes, check.size);
}

static void measure_perimeter(void *context)
{
    const ParcelCheck *const check = context;

    check->lot->perimeter =
        claim_size(&check->exam->sandbox->arena, claim_of(check->exam, check->lot), SIZE_AREA,
                   &check->exam->check_rules)
            .boundary;
}

static void check_misclose(Examination *exam, Lot *lot)
{
    ParcelCheck check = {.exam = exam, .lot = lot};

    if (isnan(lot->perimeter) && lot->is_judgeable)
        (void)attempt(exam, measure_perimeter, &check);
    if (isnan(lot->perimeter))
        lot->perimeter = 0;

    const double limit = exam->rules.misclose + exam->rules.misclose_ppm * lot->perimeter / 1e6;

    ARRAY_PUSH(&exam->arena, exam->sizes,
               (SizeRow){lot->facts.id, "misclose", NULL, lot->misclose, limit});
    if (isnan(lot->misclose) || !isfinite(lot->perimeter) || lot->perimeter < 0)
        record_unchecked(exam, TEST_BIT(TEST_MISCLOSE), lot, NULL,
                         "the parcel's traverse could not be judged",
                         "its misclose or its perimeter is not a usable number");
    else if (lot->misclose > limit * (1 + LIMIT_ROUNDING))
        record_fault(exam, TEST_MISCLOSE, lot->facts.id, NULL,
                     (Finding){.code = FAULT_MISCLOSE,
                               .measure = lot->misclose,
                               .message = with_remedy(
                                   &exam->arena, FAULT_MISCLOSE,
                                   psprintf("the bearings and distances fail to close by %.4g "
                                            "in a perimeter of %.6g, and the limit is %.4g",
                                            lot->misclose, lot->perimeter, limit))});
}

/* Easements seldom have a size or a traverse of their own, so only primary parcels are missed. */
static void note_missing(Examination *exam, Test test, int32_t with, int32_t primary_without,
                         const char *what)
{
    if (with == 0)
        record_omission(exam, TEST_BIT(test), NULL, psprintf("no new parcel has %s", what));
    else if (primary_without > 0)
        record_omission(exam, TEST_BIT(test), NULL,
                        psprintf("only %d of %d new parcels had %s to check", with,
                                 with + primary_without, what));
}

void examine_parcels(Examination *exam)
{
    int32_t sized = 0, unsized = 0, observed = 0, unobserved = 0;

    for (int32_t i = 0; i < exam->created.count; i++) {
        Lot *const lot = exam->created.items[i];
        const bool has_size = lot->declared[SIZE_AREA] || lot->declared[SIZE_VOLUME];

        check_shape(exam, lot);
        check_size(exam, lot, SIZE_AREA);
        check_size(exam, lot, SIZE_VOLUME);
        if (lot->has_misclose)
            check_misclose(exam, lot);
        sized += has_size;
        unsized += !has_size && lot->is_primary;
        observed += lot->has_misclose;
        unobserved += !lot->has_misclose && lot->is_primary;
    }
    note_missing(exam, TEST_SIZES, sized, unsized, "a declared size");
    note_missing(exam, TEST_MISCLOSE, observed, unobserved, "observations of every side");
}

/* A new parcel may take the id of one that the plan cancels. */
static int32_t count_staying(const Examination *exam, const char *id)
{
    const Lots lots = lots_with_id(exam->plan, id);
    int32_t count = 0;

    for (int32_t i = 0; i < lots.count; i++)
        count += lots.items[i]->state == LOT_CREATED ||
                 (lots.items[i]->state == LOT_EXISTING && !is_cancelled_id(exam, id));
    return count;
}

/* An id gets one finding, though it may fail both tests. */
static void report_duplicate(Examination *exam, const char *id, int32_t count, bool is_taken)
{
    const char *const taken = "a parcel that stays in the register has this id";
    const char *const facts = count == 1
                                  ? taken
                                  : psprintf("the plan has %d parcels with this id%s%s", count,
                                             is_taken ? ", and " : "", is_taken ? taken : "");

    record_fault(exam, is_taken ? TEST_REGISTER_IDS : TEST_OWN_IDS, id, NULL,
                 (Finding){.code = FAULT_DUPLICATE_ID,
                           .measure = NAN,
                           .message = with_remedy(&exam->arena, FAULT_DUPLICATE_ID, facts)});
    if (count > 1 && is_taken && !options_ignore(&exam->options, FAULT_DUPLICATE_ID))
        exam->outcomes[TEST_OWN_IDS].failures++;
}

void examine_ids(Examination *exam)
{
    for (int32_t i = 0; i < exam->created.count; i++) {
        const char *const id = exam->created.items[i]->facts.id;

        if (!id) {
            record_unchecked(exam, TEST_BIT(TEST_OWN_IDS) | TEST_BIT(TEST_REGISTER_IDS), NULL, NULL,
                             "the parcel's id could not be judged", "a new parcel has no id");
            continue;
        }
        if (i > 0 && compare_ids(id, exam->created.items[i - 1]->facts.id) == 0)
            continue;

        const int32_t count = count_staying(exam, id);
        const bool is_taken = lots_with_id(exam->named, id).count > 0;

        if (count > 1 || is_taken)
            report_duplicate(exam, id, count, is_taken);
    }
}
