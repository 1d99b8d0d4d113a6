#include "pg/audit/result.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/json.h"

/* A result keeps only so many of its pieces. Its measure counts them all. */
#define MOST_PIECES 1000

typedef enum ResultColumn {
    COLUMN_ID,
    COLUMN_OTHER_ID,
    COLUMN_CODE,
    COLUMN_NAME,
    COLUMN_MESSAGE,
    COLUMN_MEASURE,
    COLUMN_LOCATION,
    COLUMN_PART,
    COLUMN_FACE,
    COLUMN_IS_PLAN,
    COLUMN_SUBJECT,
    COLUMN_SERIAL,
    COLUMN_PARCELS,
    COLUMN_UNCHECKED,
    COLUMN_PIECES,
    COLUMN_IS_IGNORED,
    COLUMN_COUNT
} ResultColumn;

Finding finding_not_checked(const char *what, const char *why)
{
    return (Finding){
        .code = FAULT_NOT_CHECKED, .measure = NAN, .message = psprintf("%s: %s", what, why)};
}

/* Each of these gives zero for a null. */

static Datum text_datum(const char *string)
{
    return string ? CStringGetTextDatum(string) : 0;
}

static Datum parcels_datum(const AuditResult *result)
{
    const char *const pair[] = {result->id, result->other_id};
    const IdList list = result->parcels.ids ? result->parcels : (IdList){pair, 2};
    Datum *const items = palloc(list.count * sizeof *items);
    int count = 0;

    if (result->is_plan && !result->parcels.ids)
        return 0;
    for (int32_t i = 0; i < list.count; i++)
        if (list.ids[i])
            items[count++] = CStringGetTextDatum(list.ids[i]);
    return count ? PointerGetDatum(construct_array(items, count, TEXTOID, -1, false, TYPALIGN_INT))
                 : 0;
}

/* The code 0 stands for all the codes of validate. */
static Datum unchecked_datum(unsigned checks)
{
    static const struct {
        AuditCheck check;
        int code;
    } codes[] = {{AUDIT_VALIDITY, 0},
                 {AUDIT_CLASHES, FAULT_CLASH},
                 {AUDIT_BALANCE, FAULT_GAP},
                 {AUDIT_BALANCE, FAULT_OUTSIDE},
                 {AUDIT_PARENTS, FAULT_OUTSIDE_PARENT},
                 {AUDIT_SIZES, FAULT_DECLARED_SIZE},
                 {AUDIT_GAPS, FAULT_UNCLAIMED}};
    Datum items[lengthof(codes)];
    int count = 0;

    for (size_t i = 0; i < lengthof(codes); i++)
        if (checks & codes[i].check)
            items[count++] = Int32GetDatum(codes[i].code);
    return count ? PointerGetDatum(construct_array(items, count, INT4OID, 4, true, TYPALIGN_INT))
                 : 0;
}

static void append_number(StringInfo json, double number)
{
    appendStringInfoString(json, isfinite(number) ? psprintf("%.15g", number) : "null");
}

static void append_point(StringInfo json, const char *key, Vec3 point, bool is_2d)
{
    appendStringInfo(json, ",\"%s\":[", key);
    for (int axis = 0; axis < (is_2d ? 2 : 3); axis++) {
        appendStringInfoString(json, axis ? "," : "");
        append_number(json, vec3_axis(point, axis));
    }
    appendStringInfoChar(json, ']');
}

static void append_piece(StringInfo json, const FaultPiece *piece)
{
    appendStringInfo(json, "{\"is_area\":%s,\"measure\":", piece->is_area ? "true" : "false");
    append_number(json, piece->size);
    append_point(json, "at", piece->at, piece->is_area);
    append_point(json, "min", piece->extent.min, piece->is_area);
    append_point(json, "max", piece->extent.max, piece->is_area);
    appendStringInfoString(json, ",\"parcels\":[");
    for (int32_t i = 0; i < piece->id_count && piece->ids[i]; i++) {
        appendStringInfoString(json, i ? "," : "");
        escape_json(json, piece->ids[i]);
    }
    appendStringInfoString(json, "]}");
}

Datum pieces_jsonb(FaultPieces pieces, FaultCode code)
{
    StringInfoData json;
    int count = 0;

    initStringInfo(&json);
    for (int32_t i = 0; i < pieces.count && count < MOST_PIECES; i++) {
        if (pieces.items[i].code != code)
            continue;
        appendStringInfoChar(&json, count++ ? ',' : '[');
        append_piece(&json, &pieces.items[i]);
    }
    appendStringInfoChar(&json, ']');
    return count ? DirectFunctionCall1(jsonb_in, CStringGetDatum(json.data)) : 0;
}

MinimalTuple result_tuple(const AuditResult *result, const Options *options, TupleDesc columns)
{
    const Finding *const finding = &result->finding;
    const bool is_ignored = options_ignore(options, finding->code);

    /* The history of audits must know what was not checked, even if the user does not care to. */
    if (is_ignored && (finding->code != FAULT_NOT_CHECKED || columns->natts < COLUMN_COUNT))
        return NULL;
    if (columns->natts > COLUMN_COUNT)
        elog(ERROR, "the audit's function has too many columns");

    Datum values[COLUMN_COUNT] = {[COLUMN_ID] = text_datum(result->id),
                                  [COLUMN_OTHER_ID] = text_datum(result->other_id),
                                  [COLUMN_CODE] = Int32GetDatum(finding->code),
                                  [COLUMN_NAME] = text_datum(fault_lookup(finding->code)->name),
                                  [COLUMN_MESSAGE] = text_datum(glue_legible(finding->message)),
                                  [COLUMN_MEASURE] = Float8GetDatum(finding->measure),
                                  [COLUMN_LOCATION] =
                                      finding->location ? postgis_write(finding->location) : 0,
                                  [COLUMN_PART] = Int32GetDatum(finding->part),
                                  [COLUMN_FACE] = Int32GetDatum(finding->face),
                                  [COLUMN_IS_PLAN] = BoolGetDatum(result->is_plan),
                                  [COLUMN_SUBJECT] = Int64GetDatum(result->subject),
                                  [COLUMN_SERIAL] = Int64GetDatum(result->serial),
                                  [COLUMN_PARCELS] = parcels_datum(result),
                                  [COLUMN_UNCHECKED] = unchecked_datum(result->unchecked),
                                  [COLUMN_PIECES] = pieces_jsonb(result->pieces, finding->code),
                                  [COLUMN_IS_IGNORED] = BoolGetDatum(is_ignored)};
    bool nulls[COLUMN_COUNT] = {[COLUMN_ID] = !result->id,
                                [COLUMN_OTHER_ID] = !result->other_id,
                                [COLUMN_MEASURE] = isnan(finding->measure),
                                [COLUMN_LOCATION] = !finding->location,
                                [COLUMN_PART] = finding->part == 0,
                                [COLUMN_FACE] = finding->face == 0,
                                [COLUMN_PARCELS] = !values[COLUMN_PARCELS],
                                [COLUMN_UNCHECKED] = !values[COLUMN_UNCHECKED],
                                [COLUMN_PIECES] = !values[COLUMN_PIECES]};

#if PG_VERSION_NUM >= 180000
    return heap_form_minimal_tuple(columns, values, nulls, 0);
#else
    return heap_form_minimal_tuple(columns, values, nulls);
#endif
}
