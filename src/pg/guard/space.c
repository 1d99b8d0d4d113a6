/* The constructors of cadval.space, and its layout. */
#include "pg/guard/space.h"

#include "mb/pg_wchar.h"
#include "nodes/primnodes.h"
#include "utils/builtins.h"

#include "kernel/base/hash.h"
#include "pg/guard/fingerprint.h"
#include "pg/rules/ids.h"

#define SPACE_VERSION 2
#define LONGEST_LABEL 120

/* These are the arguments of cadval._row_space. The tests of facts take the first of them. */
typedef enum RowArgument {
    ROW_GEOM,
    ROW_TOLERANCE,
    ROW_BOTTOM,
    ROW_TOP,
    ROW_ACCURACY,
    ROW_ID,
    ROW_PARENT,
    ROW_LEGACY,
    ROW_TAKES_DEGREES
} RowArgument;

typedef struct SpaceDraft {
    Claim claim;
    bytea *parcel;
    const char *label;
    const List *parents;
    bool is_excused, is_constant;
} SpaceDraft;

int label_clipped_size(const char *label, size_t size)
{
    return pg_mbcliplen(label, (int)size, LONGEST_LABEL);
}

static const uint8_t *parcel_bytes(const SpaceDraft *draft)
{
    return (const uint8_t *)VARDATA(draft->parcel);
}

static size_t parcel_size(const SpaceDraft *draft)
{
    return VARSIZE(draft->parcel) - VARHDRSZ;
}

static void read_parcel(SpaceDraft *draft, Arena *arena)
{
    draft->claim.geometry = postgis_unpack(arena, parcel_bytes(draft), parcel_size(draft));
}

static uint64 hash_more(uint64 hash, const void *bytes, size_t size)
{
    const char *at = bytes;
    uint64 word;

    for (; size >= sizeof word; at += sizeof word, size -= sizeof word) {
        memcpy(&word, at, sizeof word);
        hash = (hash << 27 | hash >> 37) * 5 + hash_mix(word);
    }
    word = (uint64)size << 56;
    for (size_t i = 0; i < size; i++)
        word |= (uint64)(uint8)at[i] << 8 * i;
    return hash_mix(hash ^ word);
}

static char *append(char *at, const void *bytes, size_t size)
{
    return size > 0 ? (char *)memcpy(at, bytes, size) + size : at;
}

static Datum finish_space(const SpaceDraft *draft, Bounds bounds, bool lacks_bounds)
{
    const ClaimFacts *const facts = &draft->claim.facts;
    const size_t label_size =
        draft->label ? label_clipped_size(draft->label, strlen(draft->label)) : 0;
    const size_t id_size = facts->id ? strlen(facts->id) + 1 : 0;
    size_t ids_size = id_size;

    for (int i = 0; i < list_length(draft->parents); i++)
        ids_size += strlen(list_nth(draft->parents, i)) + 1;

    const size_t head_size = offsetof(Space, data) + sizeof(SpaceFacts);
    const size_t size = head_size + label_size + ids_size + parcel_size(draft);
    Space *const space = memset(palloc(size), 0, head_size);
    SpaceFacts *const stored = (SpaceFacts *)space->data;

    SET_VARSIZE(space, size);
    space->version = SPACE_VERSION;
    space->has_label = draft->label != NULL;
    space->label_size = (uint16)label_size;
    space->tolerance = facts->tolerance;
    space->bounds = bounds;
    stored->bottom = facts->bottom;
    stored->top = facts->top;
    stored->ids_size = (uint32)ids_size;
    stored->parent_count = list_length(draft->parents);
    stored->has_id = facts->id != NULL;
    stored->is_excused = draft->is_excused;
    stored->is_constant = draft->is_constant;

    char *at = append(append((char *)(stored + 1), draft->label, label_size), facts->id, id_size);

    for (int i = 0; i < list_length(draft->parents); i++)
        at = append(at, list_nth(draft->parents, i), strlen(list_nth(draft->parents, i)) + 1);
    (void)append(at, parcel_bytes(draft), parcel_size(draft));
    stored->hash = hash_more(hash_more(0, &space->tolerance, sizeof space->tolerance), stored,
                             size - offsetof(Space, data));
    stored->lacks_bounds = lacks_bounds;
    return PointerGetDatum(space);
}

SpaceContents space_contents(const Space *space)
{
    const SpaceFacts *const facts = space_facts(space);
    const char *const label = space->data + (space->version > 1 ? sizeof *facts : 0);
    const char *const ids = label + space->label_size, *const parcel = ids + facts->ids_size;

    return (SpaceContents){.facts = {.id = facts->has_id ? ids : NULL,
                                     .parents = facts->has_id ? ids + strlen(ids) + 1 : ids,
                                     .parent_count = facts->parent_count,
                                     .bottom = facts->bottom,
                                     .top = facts->top,
                                     .tolerance = space->tolerance},
                           .is_excused = facts->is_excused,
                           .is_constant = facts->is_constant,
                           .label = space->has_label ? label : NULL,
                           .parcel = (const uint8_t *)parcel,
                           .parcel_size = (const char *)space + VARSIZE(space) - parcel};
}

Claim space_claim(Arena *arena, const SpaceContents *contents)
{
    return (Claim){.facts = contents->facts,
                   .geometry = postgis_unpack(arena, contents->parcel, contents->parcel_size)};
}

bool space_claim_is_placed(Claim *claim, bool is_excused, double tolerance)
{
    if (claim_unusable_because(&claim->facts, claim->geometry.has_z))
        return false;

    PreparedParcel *const prepared = claim_prepared(claim, tolerance);

    return prepared_box(prepared).min.x < INFINITY &&
           (!is_excused || prepared_state(prepared) == PREPARED_SOUND);
}

static Bounds empty_bounds(int32_t srid)
{
    return (Bounds){.box = box3_empty(), .least_srid = srid, .greatest_srid = srid};
}

Bounds space_bounds(const Space *space)
{
    if (!space_facts(space)->lacks_bounds)
        return space->bounds;

    GLUE_ARENA(arena);
    const SpaceContents contents = space_contents(space);
    Claim claim = space_claim(&arena, &contents);
    const Bounds bounds = space_claim_is_placed(&claim, contents.is_excused, space->tolerance)
                              ? bounds_of_claim(&claim)
                              : space->bounds;

    arena_free(&arena);
    return bounds;
}

PG_FUNCTION_INFO_V1(cadval_with_bounds);
Datum cadval_with_bounds(PG_FUNCTION_ARGS)
{
    const Space *const space = space_of(PG_GETARG_DATUM(0));

    if (!space_facts(space)->lacks_bounds)
        return PG_GETARG_DATUM(0);

    Space *const copy = memcpy(palloc(VARSIZE(space)), space, VARSIZE(space));

    copy->bounds = space_bounds(space);
    ((SpaceFacts *)copy->data)->lacks_bounds = false;
    PG_RETURN_POINTER(copy);
}

Datum space_of_geometry(Datum geom, double tolerance, const char *label, bool is_constant)
{
    GLUE_ARENA(arena);
    SpaceDraft draft = {
        .claim.facts = {.bottom = -INFINITY, .top = INFINITY, .tolerance = tolerance},
        .parcel = postgis_pack(geom),
        .label = label,
        .is_constant = is_constant};

    read_parcel(&draft, &arena);

    const Datum space = finish_space(&draft, bounds_of_claim(&draft.claim), false);

    pfree(draft.parcel);
    arena_free(&arena);
    return space;
}

/* The planner turns such a call into a constant. */
static bool has_constant_arguments(FunctionCallInfo fcinfo)
{
    const Node *const call = fcinfo->flinfo ? fcinfo->flinfo->fn_expr : NULL;

    if (!call || !IsA(call, FuncExpr))
        return false;
    for (int i = 0; i < list_length(((const FuncExpr *)call)->args); i++)
        if (!IsA(list_nth(((const FuncExpr *)call)->args, i), Const))
            return false;
    return true;
}

PG_FUNCTION_INFO_V1(cadval_space);
Datum cadval_space(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        PG_RETURN_NULL();
    return space_of_geometry(PG_GETARG_DATUM(0), glue_tolerance_argument(fcinfo, 1),
                             PG_ARGISNULL(2) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(2)),
                             has_constant_arguments(fcinfo));
}

static double number_or(FunctionCallInfo fcinfo, RowArgument argument, double fallback)
{
    return PG_ARGISNULL(argument) ? fallback : PG_GETARG_FLOAT8(argument);
}

static ClaimFacts facts_of_row(FunctionCallInfo fcinfo)
{
    return (ClaimFacts){.bottom = number_or(fcinfo, ROW_BOTTOM, -INFINITY),
                        .top = number_or(fcinfo, ROW_TOP, INFINITY),
                        .tolerance = claim_tolerance(glue_tolerance_argument(fcinfo, ROW_TOLERANCE),
                                                     number_or(fcinfo, ROW_ACCURACY, 0))};
}

static void read_ids(SpaceDraft *draft, FunctionCallInfo fcinfo)
{
    IdWriter *writers = fcinfo->flinfo->fn_extra;

    if (!writers) {
        writers = MemoryContextAlloc(fcinfo->flinfo->fn_mcxt, 2 * sizeof *writers);
        id_writer_init(&writers[0], fcinfo, ROW_ID, false);
        id_writer_init(&writers[1], fcinfo, ROW_PARENT, true);
        fcinfo->flinfo->fn_extra = writers;
    }
    if (!PG_ARGISNULL(ROW_ID))
        draft->label = draft->claim.facts.id = id_text(&writers[0], PG_GETARG_DATUM(ROW_ID));
    if (!PG_ARGISNULL(ROW_PARENT))
        draft->parents = ids_text(&writers[1], PG_GETARG_DATUM(ROW_PARENT));
}

/*
 * A row that can hold no space gets a null or empty bounds, and the CHECK refuses it unless it is
 * excused. No error may be raised here, since an index is also built over the version that a row
 * had before it was excused.
 */
PG_FUNCTION_INFO_V1(cadval_row_space);
Datum cadval_row_space(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(ROW_GEOM) || PG_ARGISNULL(ROW_TOLERANCE) || PG_ARGISNULL(ROW_TAKES_DEGREES))
        PG_RETURN_NULL();

    GLUE_ARENA(arena);
    SpaceDraft draft = {.claim.facts = facts_of_row(fcinfo),
                        .parcel = postgis_pack(PG_GETARG_DATUM(ROW_GEOM))};
    const int32_t srid = postgis_packed_srid(&arena, parcel_bytes(&draft), parcel_size(&draft));

    read_ids(&draft, fcinfo);
    if (!PG_ARGISNULL(ROW_LEGACY)) {
        read_parcel(&draft, &arena);
        draft.is_excused =
            fingerprint_matches(&draft.claim.geometry, PG_GETARG_BYTEA_PP(ROW_LEGACY));
    }
    fcinfo->isnull = (!PG_GETARG_BOOL(ROW_TAKES_DEGREES) && postgis_srid_is_geographic(srid)) ||
                     (draft.is_excused &&
                      !space_claim_is_placed(&draft.claim, true, draft.claim.facts.tolerance));

    const Datum space = fcinfo->isnull ? 0 : finish_space(&draft, empty_bounds(srid), true);

    pfree(draft.parcel);
    arena_free(&arena);
    return space;
}

/* The geometry is read only if the answer depends on it. */
static const char *facts_unusable_because(FunctionCallInfo fcinfo)
{
    const ClaimFacts facts = facts_of_row(fcinfo);

    if (!claim_unusable_because(&facts, false))
        return NULL;

    GLUE_ARENA(arena);
    const bool has_z = postgis_read(&arena, PG_GETARG_DATUM(ROW_GEOM)).has_z;

    arena_free(&arena);
    return claim_unusable_because(&facts, has_z);
}

PG_FUNCTION_INFO_V1(cadval_has_usable_facts);
Datum cadval_has_usable_facts(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(ROW_GEOM) || PG_ARGISNULL(ROW_TOLERANCE))
        PG_RETURN_NULL();
    PG_RETURN_BOOL(!facts_unusable_because(fcinfo));
}

PG_FUNCTION_INFO_V1(cadval_assert_usable_facts);
Datum cadval_assert_usable_facts(PG_FUNCTION_ARGS)
{
    if (PG_ARGISNULL(ROW_GEOM) || PG_ARGISNULL(ROW_TOLERANCE))
        PG_RETURN_NULL();

    const char *const why = facts_unusable_because(fcinfo);
    IdWriter writer;

    if (!why)
        PG_RETURN_BOOL(true);
    id_writer_init(&writer, fcinfo, ROW_ID, false);

    const char *const label =
        PG_ARGISNULL(ROW_ID) ? "with no id" : id_text(&writer, PG_GETARG_DATUM(ROW_ID));

    ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
            errmsg("the space that the parcel holds is not known"),
            errdetail("Parcel %.*s: %s.", label_clipped_size(label, strlen(label)), label, why));
}
