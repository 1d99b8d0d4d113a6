/* Reads the batches and the rows of a spool. */
#include "pg/audit/spool_format.h"

#include <fcntl.h>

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
    const SpoolRowHead *const head = (const SpoolRowHead *)content;
    const char *fields[FIELD_COUNT];

    content += sizeof *head;
    for (int i = 0; i < FIELD_COUNT; i++) {
        fields[i] = head->sizes[i] ? content : NULL;
        content += head->sizes[i];
    }
    return (SpoolRow){.number = number,
                      .facts = {.id = fields[FIELD_ID],
                                .parents = fields[FIELD_PARENTS],
                                .parent_count = head->parent_count,
                                .bottom = head->bottom,
                                .top = head->top,
                                .tolerance = head->tolerance},
                      .group = fields[FIELD_GROUP],
                      .refusal = head->is_refused ? fields[FIELD_BODY] : NULL,
                      .packed = (const uint8_t *)fields[FIELD_BODY],
                      .packed_size = head->sizes[FIELD_BODY] - 1,
                      .during = PointerGetDatum(fields[FIELD_DURING]),
                      .declared = {fields[FIELD_DECLARED_AREA], fields[FIELD_DECLARED_VOLUME]},
                      .is_inner = head->is_inner,
                      .is_primary = head->is_primary,
                      .is_chosen = entry->is_chosen};
}

SpoolRow spool_read_row(const Spool *spool, const SpoolBatch *batch, const SpoolEntry *entries,
                        int32_t index)
{
    const SpoolEntry *const entry = &entries[index];

    return row_from(read_at(spool->file, contents_position(batch) + entry->offset, entry->size),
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

int32_t spool_group_size(const SpoolRow *rows, int32_t count)
{
    int32_t size = 1;

    while (size < count && rows->group && rows[size].group &&
           strcmp(rows->group, rows[size].group) == 0)
        size++;
    return size;
}

Claim *spool_row_claim(Arena *arena, const SpoolRow *row)
{
    if (row->refusal)
        arena_fail(arena, FAILURE_ARGUMENT, NULL, "%s", row->refusal);

    Claim *const claim = ARENA_ARRAY(arena, Claim, 1);

    *claim = (Claim){.facts = row->facts,
                     .geometry = postgis_unpack(arena, row->packed, row->packed_size)};
    return claim;
}
