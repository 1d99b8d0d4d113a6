#include "pg/audit/spool.h"

#include <fcntl.h>

#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/audit/progress.h"

#define SPOOL_FILE "spool"
#define BATCH_ROWS 1024
#define BATCH_BYTES (1 << 20)
#define LARGEST_GROUP_MB 256

typedef enum SpoolColumn {
    COLUMN_RECORD,
    COLUMN_LABEL,
    COLUMN_DURING,
    COLUMN_IS_CREATED,
    COLUMN_COUNT
} SpoolColumn;

typedef struct SpoolWriter {
    DestReceiver receiver;
    SpoolCut cut;
    BufFile *file;
    MemoryContext row_memory;
    Oid during_type;
    StringInfoData index, entries, contents; /* the last two are the open batch's */
    SpoolBatch batch;
    uint64_t layer;
    size_t group_size; /* of the rows that have the last row's label */
} SpoolWriter;

static void begin_batch(SpoolWriter *writer, int64_t position, int64_t first_row)
{
    memset(&writer->batch, 0, sizeof writer->batch);
    writer->batch.reach = (Reach){box3_empty(), INFINITY, -INFINITY};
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

static uint32_t append_string(StringInfo contents, const char *bytes, size_t size)
{
    appendBinaryStringInfo(contents, bytes, (int)size);
    appendStringInfoChar(contents, '\0');
    return size + 1;
}

/* The range comes first, where it is aligned. The label and the body each end in a zero byte. */
static void append_row(SpoolWriter *writer, const RecordHead *head, const bytea *record,
                       const text *label, const struct varlena *during, bool is_created)
{
    StringInfo contents = &writer->contents;
    SpoolBatch *const batch = &writer->batch;
    SpoolEntry entry;

    memset(&entry, 0, sizeof entry);
    entry.reach = head->reach;
    entry.is_refused = head->is_refused;
    entry.is_created = is_created;
    entry.offset = contents->len;
    if (during)
        entry.during_size = append_string(contents, (const char *)during, VARSIZE(during));
    if (label)
        entry.label_size = append_string(contents, VARDATA_ANY(label), VARSIZE_ANY_EXHDR(label));
    entry.body_size = append_string(contents, VARDATA_ANY(record) + sizeof *head,
                                    VARSIZE_ANY_EXHDR(record) - sizeof *head);
    appendStringInfoSpaces(contents, (int)MAXALIGN(contents->len) - contents->len);
    appendBinaryStringInfo(&writer->entries, (const char *)&entry, sizeof entry);

    batch->reach = (Reach){box3_union(batch->reach.box, entry.reach.box),
                           lesser(batch->reach.from, entry.reach.from),
                           greater(batch->reach.until, entry.reach.until)};
    batch->largest_row = Max(batch->largest_row, entry.body_size);
    batch->srid = head->srid;
    batch->row_count++;
    writer->layer = head->key.layer;
}

static bool continues_group(const SpoolWriter *writer, const text *label)
{
    if (writer->cut != SPOOL_CUT_LABELS || !label || writer->batch.row_count == 0)
        return false;

    const SpoolEntry *const last = (SpoolEntry *)writer->entries.data + writer->batch.row_count - 1;

    return last->label_size == VARSIZE_ANY_EXHDR(label) + 1 &&
           memcmp(writer->contents.data + last->offset + last->during_size, VARDATA_ANY(label),
                  last->label_size - 1) == 0;
}

static RecordHead head_of(const bytea *record)
{
    RecordHead head;

    if (!record || VARSIZE_ANY_EXHDR(record) < sizeof head)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("not an audit record"));
    memcpy(&head, VARDATA_ANY(record), sizeof head);
    return head;
}

static void add_row(SpoolWriter *writer, const Datum *values, const bool *nulls)
{
    const size_t group_limit = (size_t)LARGEST_GROUP_MB << 20;
    const bytea *record = nulls[COLUMN_RECORD] ? NULL : DatumGetByteaPP(values[COLUMN_RECORD]);
    const text *const label = nulls[COLUMN_LABEL] ? NULL : DatumGetTextPP(values[COLUMN_LABEL]);
    RecordHead head = head_of(record);

    if (!continues_group(writer, label)) {
        writer->group_size = 0;
        if (writer->batch.row_count >= BATCH_ROWS ||
            writer->contents.len + VARSIZE_ANY(record) > BATCH_BYTES ||
            (writer->cut == SPOOL_CUT_LAYERS && head.key.layer != writer->layer))
            end_batch(writer);
    }
    if (writer->group_size > group_limit)
        return;
    writer->group_size += VARSIZE_ANY(record) + (label ? VARSIZE_ANY(label) : 0);
    if (writer->cut == SPOOL_CUT_LABELS && writer->group_size > group_limit) {
        record = record_refused(psprintf("its parcels pass %d MB in all", LARGEST_GROUP_MB));
        head = head_of(record);
    }
    append_row(writer, &head, record, label,
               nulls[COLUMN_DURING] ? NULL : PG_DETOAST_DATUM(values[COLUMN_DURING]),
               !nulls[COLUMN_IS_CREATED] && DatumGetBool(values[COLUMN_IS_CREATED]));
}

static bool receive_row(TupleTableSlot *slot, DestReceiver *receiver)
{
    SpoolWriter *const writer = (SpoolWriter *)receiver;

    slot_getallattrs(slot);

    MemoryContext caller = MemoryContextSwitchTo(writer->row_memory);

    add_row(writer, slot->tts_values, slot->tts_isnull);
    MemoryContextSwitchTo(caller);
    MemoryContextReset(writer->row_memory);
    progress_tick(0, 0);
    return true;
}

/* The caller of the internal SQL function writes part of the query, so nothing is assumed. */
static void check_columns(DestReceiver *receiver, int operation, TupleDesc columns)
{
    SpoolWriter *const writer = (SpoolWriter *)receiver;
    const Oid during = columns->natts == COLUMN_COUNT
                           ? getBaseType(TupleDescAttr(columns, COLUMN_DURING)->atttypid)
                           : InvalidOid;

    (void)operation;
    if (OidIsValid(writer->during_type) || !(type_is_range(during) || type_is_multirange(during)) ||
        TupleDescAttr(columns, COLUMN_RECORD)->atttypid != BYTEAOID ||
        TupleDescAttr(columns, COLUMN_LABEL)->atttypid != TEXTOID ||
        TupleDescAttr(columns, COLUMN_IS_CREATED)->atttypid != BOOLOID)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("not an audit query"));
    writer->during_type = during;
}

static void do_nothing(DestReceiver *receiver)
{
    (void)receiver;
}

SpoolSummary spool_write(FileSet *files, const char *query, SpoolCut cut)
{
    MemoryContext memory =
        AllocSetContextCreate(CurrentMemoryContext, "cadval spool", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(memory);
    SpoolWriter writer = {
        .receiver = {receive_row, check_columns, do_nothing, do_nothing, DestTuplestore},
        .cut = cut,
        .file = BufFileCreateFileSet(files, SPOOL_FILE)};
    const SPIExecuteOptions options = {.read_only = true, .dest = &writer.receiver};

    writer.row_memory = AllocSetContextCreate(memory, "cadval spool row", ALLOCSET_DEFAULT_SIZES);
    initStringInfo(&writer.index);
    initStringInfo(&writer.entries);
    initStringInfo(&writer.contents);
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

static void *read_at(BufFile *file, int64_t position, size_t size)
{
    void *const bytes = palloc(size);

    if (BufFileSeek(file, 0, position, SEEK_SET) != 0 || BufFileRead(file, bytes, size) != size)
        ereport(ERROR, errcode_for_file_access(),
                errmsg("could not read the audit's temporary file"));
    return bytes;
}

Spool spool_open(FileSet *files, SpoolSummary summary)
{
    BufFile *const file = BufFileOpenFileSet(files, SPOOL_FILE, O_RDONLY, false);

    return (Spool){file,
                   read_at(file, summary.index_position, summary.batch_count * sizeof(SpoolBatch)),
                   summary.batch_count};
}

void spool_close(Spool *spool)
{
    BufFileClose(spool->file);
    pfree(spool->batches);
}

SpoolEntry *spool_read_entries(const Spool *spool, const SpoolBatch *batch)
{
    return read_at(spool->file, batch->position, batch->row_count * sizeof(SpoolEntry));
}

static int64_t contents_position(const SpoolBatch *batch)
{
    return batch->position + batch->row_count * (int64_t)sizeof(SpoolEntry);
}

static SpoolRow row_from(const char *content, const SpoolEntry *entry, int64_t number)
{
    const char *const label = content + entry->during_size, *const body = label + entry->label_size;

    return (SpoolRow){.number = number,
                      .label = entry->label_size ? label : NULL,
                      .refusal = entry->is_refused ? body : NULL,
                      .ewkb = (const uint8_t *)body,
                      .ewkb_size = entry->body_size - 1,
                      .during = entry->during_size ? PointerGetDatum(content) : 0,
                      .is_created = entry->is_created};
}

SpoolRow spool_read_row(const Spool *spool, const SpoolBatch *batch, const SpoolEntry *entries,
                        int32_t index)
{
    const SpoolEntry *const entry = &entries[index];

    return row_from(read_at(spool->file, contents_position(batch) + entry->offset,
                            entry->during_size + entry->label_size + entry->body_size),
                    entry, batch->first_row + index);
}

SpoolRow *spool_read_rows(const Spool *spool, const SpoolBatch *batch, const SpoolEntry *entries)
{
    const char *const contents =
        read_at(spool->file, contents_position(batch), batch->content_size);
    SpoolRow *const rows = palloc(batch->row_count * sizeof(SpoolRow));

    for (int32_t i = 0; i < batch->row_count; i++)
        rows[i] = row_from(contents + entries[i].offset, &entries[i], batch->first_row + i);
    return rows;
}
