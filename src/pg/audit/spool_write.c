/* Runs a query, and writes its rows to a spool as they arrive. */
#include "pg/audit/spool_format.h"

#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/audit/progress.h"

#define BATCH_ROWS 1024
#define BATCH_BYTES (1 << 20)
#define LARGEST_GROUP_MB 256

/* Some rows that lie together in the open batch. */
typedef struct RowRun {
    int32_t first_row, row_count;
    size_t offset, size;
} RowRun;

typedef struct SpoolWriter {
    DestReceiver receiver;
    SpoolCut cut;
    double tolerance;
    BufFile *file;
    MemoryContext row_memory;
    Oid during_type;
    StringInfoData index, entries, contents; /* the last two are the open batch's */
    SpoolBatch batch;
    uint64_t layer;
    StringInfoData group; /* the last row's */
    RowRun kept;          /* the rows of that group that no cut may part from the rows to come */
    bool is_group_refused;
} SpoolWriter;

static void begin_batch(SpoolWriter *writer, int64_t position, int64_t first_row)
{
    memset(&writer->batch, 0, sizeof writer->batch);
    writer->batch.extent = (RowExtent){box3_empty(), INFINITY, -INFINITY};
    writer->batch.position = position;
    writer->batch.first_row = first_row;
    resetStringInfo(&writer->entries);
    resetStringInfo(&writer->contents);
}

static void end_batch(SpoolWriter *writer)
{
    SpoolBatch *const batch = &writer->batch;

    if (batch->row_count == 0)
        return;
    batch->content_size = writer->contents.len;
    BufFileWrite(writer->file, writer->entries.data, writer->entries.len);
    BufFileWrite(writer->file, writer->contents.data, writer->contents.len);
    appendBinaryStringInfo(&writer->index, (const char *)batch, sizeof *batch);
    begin_batch(writer, batch->position + writer->entries.len + writer->contents.len,
                batch->first_row + batch->row_count);
}

static void append_entry(SpoolWriter *writer, const SpoolEntry *entry)
{
    SpoolBatch *const batch = &writer->batch;

    appendBinaryStringInfo(&writer->entries, (const char *)entry, sizeof *entry);
    batch->extent = (RowExtent){box3_union(batch->extent.box, entry->extent.box),
                                lesser(batch->extent.from, entry->extent.from),
                                greater(batch->extent.until, entry->extent.until)};
    batch->largest_row = Max(batch->largest_row, entry->size);
    batch->has_chosen |= entry->is_chosen;
    batch->has_2d |= !entry->has_z;
    batch->row_count++;
}

/* Ends the batch, and starts the next with a copy of the rows that are kept. */
static void carry_over(SpoolWriter *writer)
{
    const RowRun kept = writer->kept;
    SpoolEntry *const entries = palloc(kept.row_count * sizeof *entries);
    char *const contents = palloc(kept.size);

    memcpy(entries, (SpoolEntry *)writer->entries.data + kept.first_row,
           kept.row_count * sizeof *entries);
    memcpy(contents, writer->contents.data + kept.offset, kept.size);
    end_batch(writer);
    appendBinaryStringInfo(&writer->contents, contents, (int)kept.size);
    for (int32_t i = 0; i < kept.row_count; i++) {
        entries[i].offset -= kept.offset;
        append_entry(writer, &entries[i]);
    }
    writer->kept = (RowRun){0, kept.row_count, 0, kept.size};
}

static uint32_t append_bytes(StringInfo contents, const char *bytes, size_t size)
{
    appendBinaryStringInfo(contents, bytes, (int)size);
    appendStringInfoChar(contents, '\0');
    return size + 1;
}

static uint32_t append_text(StringInfo contents, Datum datum)
{
    const text *const value = DatumGetTextPP(datum);

    return append_bytes(contents, VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value));
}

static void append_parents(StringInfo contents, Datum array, SpoolRowHead *head)
{
    Datum *ids;
    bool *nulls;
    int count;

    deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &ids, &nulls,
                      &count);
    for (int i = 0; i < count; i++) {
        if (nulls[i])
            continue;
        head->sizes[FIELD_PARENTS] += append_text(contents, ids[i]);
        head->parent_count++;
    }
}

static bool is_true(const TupleTableSlot *row, SpoolColumn column)
{
    return !row->tts_isnull[column] && DatumGetBool(row->tts_values[column]);
}

static double number_or(const TupleTableSlot *row, SpoolColumn column, double otherwise)
{
    return row->tts_isnull[column] ? otherwise : DatumGetFloat8(row->tts_values[column]);
}

static void append_fields(StringInfo contents, const TupleTableSlot *row, SpoolRowHead *head)
{
    const Datum *const values = row->tts_values;
    const bool *const nulls = row->tts_isnull;

    if (!nulls[SPOOL_DURING]) {
        const struct varlena *const during = PG_DETOAST_DATUM(values[SPOOL_DURING]);

        head->sizes[FIELD_DURING] = append_bytes(contents, (const char *)during, VARSIZE(during));
    }
    if (!nulls[SPOOL_ID])
        head->sizes[FIELD_ID] = append_text(contents, values[SPOOL_ID]);
    if (!nulls[SPOOL_GROUP])
        head->sizes[FIELD_GROUP] = append_text(contents, values[SPOOL_GROUP]);
    if (!nulls[SPOOL_PARENTS])
        append_parents(contents, values[SPOOL_PARENTS], head);
    for (int i = 0; i < 2; i++) {
        if (nulls[SPOOL_DECLARED_AREA + i])
            continue;

        const char *const number =
            DatumGetCString(DirectFunctionCall1(numeric_out, values[SPOOL_DECLARED_AREA + i]));

        head->sizes[FIELD_DECLARED_AREA + i] = append_bytes(contents, number, strlen(number));
    }
}

static RecordHead head_of(const bytea *record)
{
    RecordHead head;

    if (!record || VARSIZE_ANY_EXHDR(record) < sizeof head)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("not an audit record"));
    memcpy(&head, VARDATA_ANY(record), sizeof head);
    return head;
}

static void append_row(SpoolWriter *writer, const TupleTableSlot *row, const bytea *record)
{
    StringInfo contents = &writer->contents;
    const RecordHead parcel = head_of(record);
    SpoolRowHead head;
    SpoolEntry entry;

    /* The padding goes to the file too. */
    memset(&head, 0, sizeof head);
    memset(&entry, 0, sizeof entry);
    head.bottom = number_or(row, SPOOL_BOTTOM, -INFINITY);
    head.top = number_or(row, SPOOL_TOP, INFINITY);
    head.tolerance = claim_tolerance(writer->tolerance, number_or(row, SPOOL_ACCURACY, 0));
    head.is_refused = parcel.is_refused;
    head.is_inner = is_true(row, SPOOL_IS_INNER);
    head.is_primary = is_true(row, SPOOL_IS_PRIMARY) || writer->is_group_refused;
    entry.extent = parcel.extent;
    entry.has_z = parcel.has_z;
    entry.is_chosen = is_true(row, SPOOL_IS_CHOSEN) || writer->is_group_refused;
    entry.offset = contents->len;
    if (!parcel.has_z && extent_is_placed(&entry.extent) && head.bottom < head.top) {
        entry.extent.box.min.z = greater(lesser(head.bottom, COORDINATE_LIMIT), -COORDINATE_LIMIT);
        entry.extent.box.max.z = lesser(greater(head.top, -COORDINATE_LIMIT), COORDINATE_LIMIT);
    }

    appendStringInfoSpaces(contents, sizeof head);
    append_fields(contents, row, &head);
    head.sizes[FIELD_BODY] = append_bytes(contents, VARDATA_ANY(record) + sizeof parcel,
                                          VARSIZE_ANY_EXHDR(record) - sizeof parcel);
    memcpy(contents->data + entry.offset, &head, sizeof head);
    appendStringInfoSpaces(contents, (int)MAXALIGN(contents->len) - contents->len);
    entry.size = contents->len - entry.offset;
    append_entry(writer, &entry);
    writer->batch.srid = parcel.srid;
    writer->layer = parcel.key.layer;
}

/* Whether the row is the first of its group. A row with no group is a group of its own. */
static bool begins_group(SpoolWriter *writer, const TupleTableSlot *row)
{
    if (row->tts_isnull[SPOOL_GROUP])
        return true;

    const text *const group = DatumGetTextPP(row->tts_values[SPOOL_GROUP]);
    const size_t size = VARSIZE_ANY_EXHDR(group);

    if ((size_t)writer->group.len == size + 1 &&
        memcmp(writer->group.data, VARDATA_ANY(group), size) == 0)
        return false;
    resetStringInfo(&writer->group);
    append_bytes(&writer->group, VARDATA_ANY(group), size);
    return true;
}

static void add_row(SpoolWriter *writer, const TupleTableSlot *row)
{
    const bytea *record =
        row->tts_isnull[SPOOL_RECORD] ? NULL : DatumGetByteaPP(row->tts_values[SPOOL_RECORD]);
    const uint64_t layer = head_of(record).key.layer;
    const size_t size_after = writer->contents.len + VARSIZE_ANY(record);
    const bool is_full = writer->batch.row_count >= BATCH_ROWS || size_after > BATCH_BYTES;
    const bool is_kept = writer->cut == SPOOL_CUT_GROUPS ||
                         (writer->cut == SPOOL_CUT_FAMILIES && !is_true(row, SPOOL_IS_INNER));

    if (begins_group(writer, row)) {
        if (is_full || (writer->cut == SPOOL_CUT_LAYERS && layer != writer->layer))
            end_batch(writer);
        writer->kept = (RowRun){writer->batch.row_count, 0, writer->contents.len, 0};
        writer->is_group_refused = false;
    } else if (!is_kept && is_full && (size_t)writer->contents.len > 2 * writer->kept.size) {
        /* Waiting until the rest is as large as the copy keeps the file linear in size. */
        carry_over(writer);
    }
    if (is_kept && writer->is_group_refused)
        return;
    if (is_kept && writer->kept.size + VARSIZE_ANY(record) > (size_t)LARGEST_GROUP_MB << 20) {
        record = record_refused(psprintf("the parcels pass %d MB in all", LARGEST_GROUP_MB));
        writer->is_group_refused = true;
    }
    append_row(writer, row, record);
    if (is_kept) {
        writer->kept.row_count++;
        writer->kept.size = writer->contents.len - writer->kept.offset;
    }
}

static bool receive_row(TupleTableSlot *slot, DestReceiver *receiver)
{
    SpoolWriter *const writer = (SpoolWriter *)receiver;

    slot_getallattrs(slot);

    MemoryContext caller = MemoryContextSwitchTo(writer->row_memory);

    add_row(writer, slot);
    MemoryContextSwitchTo(caller);
    MemoryContextReset(writer->row_memory);
    progress_tick(0, 0);
    return true;
}

/* Under the catalogue of 0.1.0 the caller writes part of the query, so nothing is assumed. */
static void check_columns(DestReceiver *receiver, int operation, TupleDesc columns)
{
    static const Oid types[SPOOL_COLUMN_COUNT] = {[SPOOL_RECORD] = BYTEAOID,
                                                  [SPOOL_ID] = TEXTOID,
                                                  [SPOOL_GROUP] = TEXTOID,
                                                  [SPOOL_IS_INNER] = BOOLOID,
                                                  [SPOOL_IS_PRIMARY] = BOOLOID,
                                                  [SPOOL_IS_CHOSEN] = BOOLOID,
                                                  [SPOOL_BOTTOM] = FLOAT8OID,
                                                  [SPOOL_TOP] = FLOAT8OID,
                                                  [SPOOL_ACCURACY] = FLOAT8OID,
                                                  [SPOOL_PARENTS] = TEXTARRAYOID,
                                                  [SPOOL_DECLARED_AREA] = NUMERICOID,
                                                  [SPOOL_DECLARED_VOLUME] = NUMERICOID};
    SpoolWriter *const writer = (SpoolWriter *)receiver;
    bool is_right = !OidIsValid(writer->during_type) && columns->natts == SPOOL_COLUMN_COUNT;

    (void)operation;
    for (int i = 0; i < SPOOL_COLUMN_COUNT && is_right; i++) {
        const Oid type = getBaseType(TupleDescAttr(columns, i)->atttypid);

        is_right =
            i == SPOOL_DURING ? type_is_range(type) || type_is_multirange(type) : type == types[i];
    }
    if (!is_right)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("not an audit query"));
    writer->during_type = getBaseType(TupleDescAttr(columns, SPOOL_DURING)->atttypid);
}

static void do_nothing(DestReceiver *receiver)
{
    (void)receiver;
}

SpoolSummary spool_write(FileSet *files, const char *query, SpoolCut cut, double tolerance)
{
    MemoryContext memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval spool", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(memory);
    SpoolWriter writer = {
        .receiver = {receive_row, check_columns, do_nothing, do_nothing, DestTuplestore},
        .cut = cut,
        .tolerance = tolerance,
        .file = BufFileCreateFileSet(files, SPOOL_FILE)};
    const SPIExecuteOptions options = {.read_only = true, .dest = &writer.receiver};

    writer.row_memory = AllocSetContextCreate(memory, "cadval spool row", ALLOCSET_DEFAULT_SIZES);
    initStringInfo(&writer.index);
    initStringInfo(&writer.entries);
    initStringInfo(&writer.contents);
    initStringInfo(&writer.group);
    begin_batch(&writer, 0, 0);
    SPI_connect();
    if (SPI_execute_extended(query, &options) < 0)
        elog(ERROR, "could not run the audit's query");
    SPI_finish();
    end_batch(&writer);
    BufFileWrite(writer.file, writer.index.data, writer.index.len);
    BufFileClose(writer.file);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(memory);
    return (SpoolSummary){writer.batch.position, writer.index.len / sizeof(SpoolBatch),
                          writer.during_type};
}
