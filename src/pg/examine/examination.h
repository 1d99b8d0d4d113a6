/*
 * The examination of a lodged plan against a register. The plan is held in memory. Of the register,
 * only the rows that the plan names or lies near are read, by ordinary SQL with the caller's
 * rights. The checks and their messages are the audit's.
 */
#ifndef CADVAL_PG_EXAMINE_EXAMINATION_H
#define CADVAL_PG_EXAMINE_EXAMINATION_H

#include "pg/audit/sandbox.h"
#include "pg/report/row.h"
#include "pg/rules/rules.h"

#include "kernel/register/checks.h"

typedef enum LotState {
    LOT_CREATED,
    LOT_CANCELLED,
    LOT_EXISTING,
    LOT_UNKNOWN /* the plan's word for it is none of the above */
} LotState;

/* What read_plan could not make of a parcel. */
typedef struct ReaderNote {
    const char *message; /* null if there was no trouble */
    double gap;          /* NaN unless the boundary does not close */
    Vec3 at;             /* NaN for a coordinate that is not known */
} ReaderNote;

/* How far the walk through a created lot's parents, and theirs, has come. */
typedef enum Ancestry {
    ANCESTRY_UNSEEN,
    ANCESTRY_OPEN,
    ANCESTRY_DONE
} Ancestry;

/* A row of the plan or of the register. */
typedef struct Lot {
    ClaimFacts facts;
    const bytea *packed; /* the geometry as postgis_pack gives it, or null */
    int32_t srid;
    LotState state;
    bool is_primary;
    bool is_excused; /* by the register's legacy column */

    /* Only the plan's rows have these. */
    const char *declared[2]; /* by SizeKind, or null */
    double step[2]; /* the unit of its last digit, if the file gave it in other units; or 0 */
    double misclose, perimeter; /* NaN where there is none */
    bool has_misclose;
    bool is_in_words;   /* read_plan found an interest that the file gives no shape */
    bool lost_a_parent; /* one of its parents is no parcel, and was left out of `facts` */
    ReaderNote problem;

    /* The examination fills these in. */
    bool is_judgeable;
    Ancestry ancestry;
    Box3 box;
    Claim *claim; /* in the sandbox, for as long as `generation` is the examination's */
    int64_t generation;
} Lot;

typedef ARRAY_OF(Lot *) Lots;

/* The lines of the report's list of rules. */
typedef enum Test {
    TEST_VALIDITY,
    TEST_OWN_CLASHES,
    TEST_REGISTER_CLASHES,
    TEST_GAPS,
    TEST_OVERHANGS,
    TEST_PARENTS,
    TEST_SIZES,
    TEST_MISCLOSE,
    TEST_OWN_IDS,
    TEST_REGISTER_IDS,
    TEST_COUNT
} Test;

/* A set of tests has this bit for each. */
#define TEST_BIT(test) (1u << (test))

typedef struct TestOutcome {
    int32_t failures;
    const char *omission; /* the first reason why the test was not made in full, or null */
    int32_t omitted_lots; /* how many lots it was not made of */
} TestOutcome;

/* A finding, copied out of the sandbox. */
typedef struct PlanFinding {
    const char *id, *other_id;
    FaultCode code;
    const char *message;
    double measure;
    Datum location; /* 0 where there is none */
    Datum pieces;   /* as jsonb, or 0 */
    int32_t part, face, serial;
} PlanFinding;

typedef struct SizeRow {
    const char *id;
    const char *quantity;     /* "area", "volume" or "misclose" */
    const char *declared;     /* or null */
    double computed, allowed; /* NaN where there is none */
} SizeRow;

typedef struct Examination {
    MemoryContext memory; /* of all that outlasts one check */
    Host host;
    Arena arena; /* in that memory */
    Sandbox *sandbox;
    int64_t generation; /* counts the times that the sandbox was cleared */

    bool is_for_report; /* sizes are then measured also where none is declared */
    Rules rules;
    Options options;
    CheckRules check_rules;

    const char *plan_sql; /* a query for the plan's rows, with every optional column filled in */
    const char *is_alive_sql; /* whether a row of the register is in force, until this plan */
    Lots plan, created;       /* each in the order of their ids */
    Lots cancelled;           /* the space that the plan replaces, from the plan or the register */
    Lots named;           /* the register's rows that stay and whose ids the plan uses, in order */
    List *cancelled_ids;  /* of the register's rows that do not stay */
    List *register_srids; /* those that have been met */
    bool cancels_own_rows;
    int32_t srid; /* of most of the created parcels */

    ARRAY_OF(PlanFinding) findings;
    ARRAY_OF(SizeRow) sizes;
    TestOutcome outcomes[TEST_COUNT];
} Examination;

/* Reading rows (lots.c) */

/*
 * An existing lot, from a row that has the columns id, geom, srid, is_primary, parent, bottom, top
 * and accuracy.
 */
Lot *lot_from_row(Arena *arena, NamedRow row, double tolerance);

/* A name in PostGIS's schema, as SQL. */
char *postgis_sql(const char *name);

/* Negative, zero or positive, in the order of id_is_before. */
int compare_ids(const char *a, const char *b);

void lots_sort(Lots *lots);

/* The run of sorted lots that have this id. */
Lots lots_with_id(Lots sorted, const char *id);

/* The plan (lodged.c) */

void read_lodged_plan(Examination *exam, Oid plan);

/* The register (register.c) */

/* Fills in `cancelled`, `cancelled_ids` and `named`. `cancels` is a list of C strings. */
void read_named_lots(Examination *exam, List *cancels);

bool is_cancelled_id(const Examination *exam, const char *id);

/* Visits the primary rows that stay and lie near the boxes. A lot lasts only for its visit. */
void visit_neighbours(Examination *exam, const Box3 *boxes, int32_t count,
                      void (*visit)(Lot *neighbour, void *context), void *context);

/* Notes that a row of the register has this SRID. */
void note_srid(Examination *exam, int32_t srid);

/* An SRID, other than the plan's, of rows of the register that may lie in the box; or else NONE. */
int32_t find_foreign_srid(Examination *exam, Box3 box);

/* A query for the rows of the plan and of the register, from which the report draws. */
char *picture_source(const Examination *exam);

/* Recording what is found (outcome.c) */

/* Runs kernel code. Returns null, or why it failed, in which case every claim is made anew. */
const char *attempt(Examination *exam, void (*work)(void *context), void *context);

/* Frees what the checks have prepared. */
void forget_claims(Examination *exam);

/* For use inside an attempt. It fails for a lot with no geometry. */
Claim *claim_of(Examination *exam, Lot *lot);

/* A tolerance means nothing in degrees, unless the user has chosen to ignore 803. */
bool is_in_degrees_for(const Examination *exam, int32_t srid);

void record_fault(Examination *exam, Test test, const char *id, const char *other_id,
                  Finding finding);

/* The same for a finding about these pieces of space, which the report draws. */
void record_pieces(Examination *exam, Test test, const char *id, const char *other_id,
                   Finding finding, FaultPieces pieces);

/* Notes for the report that some tests were not made, or not of this lot. `lot` may be null. */
void record_omission(Examination *exam, unsigned tests, const Lot *lot, const char *why);

/* The same, with an 829 whose message is `what`, a colon and `why`. Either lot may be null. */
void record_unchecked(Examination *exam, unsigned tests, const Lot *lot, const Lot *other,
                      const char *what, const char *why);

/* The checks, in the order in which they must run (parcels.c, cover.c, clashes.c) */

void examine_parcels(Examination *exam);
void examine_ids(Examination *exam);
void examine_parents(Examination *exam);
void examine_balance(Examination *exam);
void examine_clashes(Examination *exam);

#endif
