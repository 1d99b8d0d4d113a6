/* Runs the kernel's checks so that one bad parcel stops nothing, and records what comes of them. */
#include "pg/examine/examination.h"

#include "pg/audit/result.h"

const char *attempt(Examination *exam, void (*work)(void *context), void *context)
{
    if (sandbox_run(exam->sandbox, work, context))
        return NULL;
    exam->generation++;
    return exam->sandbox->reason;
}

void forget_claims(Examination *exam)
{
    sandbox_clear(exam->sandbox);
    exam->generation++;
}

Claim *claim_of(Examination *exam, Lot *lot)
{
    Arena *const arena = &exam->sandbox->arena;

    if (lot->claim && lot->generation == exam->generation)
        return lot->claim;
    if (!lot->packed)
        arena_fail(arena, FAILURE_ARGUMENT, NULL, "parcel %s has no geometry",
                   lot->facts.id ? lot->facts.id : "with no id");

    Claim *const claim = ARENA_ZEROED(arena, Claim, 1);

    claim->facts = lot->facts;
    claim->geometry = postgis_unpack(arena, (const uint8_t *)VARDATA_ANY(lot->packed),
                                     VARSIZE_ANY_EXHDR(lot->packed));
    lot->generation = exam->generation;
    lot->claim = claim;
    return claim;
}

bool is_in_degrees_for(const Examination *exam, int32_t srid)
{
    return postgis_srid_is_geographic(srid) && !options_ignore(&exam->options, FAULT_GEOGRAPHIC);
}

static void add_finding(Examination *exam, const char *id, const char *other_id, Finding finding)
{
    MemoryContext caller = MemoryContextSwitchTo(exam->memory);

    ARRAY_PUSH(&exam->arena, exam->findings,
               (PlanFinding){.id = id ? pstrdup(id) : NULL,
                             .other_id = other_id ? pstrdup(other_id) : NULL,
                             .code = finding.code,
                             .message = glue_legible(finding.message),
                             .measure = finding.measure,
                             .location = finding.location ? postgis_write(finding.location) : 0,
                             .part = finding.part,
                             .face = finding.face,
                             .serial = exam->findings.count});
    MemoryContextSwitchTo(caller);
}

void record_fault(Examination *exam, Test test, const char *id, const char *other_id,
                  Finding finding)
{
    if (options_ignore(&exam->options, finding.code))
        return;
    exam->outcomes[test].failures++;
    add_finding(exam, id, other_id, finding);
}

void record_pieces(Examination *exam, Test test, const char *id, const char *other_id,
                   Finding finding, FaultPieces pieces)
{
    const int32_t index = exam->findings.count;

    record_fault(exam, test, id, other_id, finding);
    if (exam->findings.count == index || !exam->is_for_report)
        return;

    MemoryContext caller = MemoryContextSwitchTo(exam->memory);

    exam->findings.items[index].pieces = pieces_jsonb(pieces, finding.code);
    MemoryContextSwitchTo(caller);
}

void record_omission(Examination *exam, unsigned tests, const Lot *lot, const char *why)
{
    MemoryContext caller = MemoryContextSwitchTo(exam->memory);

    for (int test = 0; test < TEST_COUNT; test++) {
        TestOutcome *const outcome = &exam->outcomes[test];

        if (!(tests & TEST_BIT(test)))
            continue;
        outcome->omitted_lots += lot != NULL;
        if (!outcome->omission)
            outcome->omission = glue_legible(
                lot && lot->facts.id ? psprintf("for parcel %s, %s", lot->facts.id, why) : why);
    }
    MemoryContextSwitchTo(caller);
}

void record_unchecked(Examination *exam, unsigned tests, const Lot *lot, const Lot *other,
                      const char *what, const char *why)
{
    record_omission(exam, tests, lot, why);
    if (!options_ignore(&exam->options, FAULT_NOT_CHECKED))
        add_finding(exam, lot ? lot->facts.id : NULL, other ? other->facts.id : NULL,
                    finding_not_checked(what, why));
}
