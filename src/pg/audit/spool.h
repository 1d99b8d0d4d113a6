/*
 * The rows of a query, in a temporary file that several processes can read. The file is cut into
 * batches that each fit in memory. A batch is a list of SpoolEntry, and then the rows' contents.
 */
#ifndef CADVAL_PG_AUDIT_SPOOL_H
#define CADVAL_PG_AUDIT_SPOOL_H

#include "pg/audit/record.h"

#include "storage/buffile.h"

typedef struct SpoolBatch {
    Reach reach; /* of all its rows */
    int64_t position, first_row;
    uint32_t content_size, largest_row;
    int32_t row_count, srid;
} SpoolBatch;

typedef struct SpoolEntry {
    Reach reach;
    uint32_t offset, during_size, label_size, body_size;
    bool is_refused, is_created;
} SpoolEntry;

typedef struct SpoolRow {
    int64_t number;
    const char *label;   /* may be null */
    const char *refusal; /* if not null, why there is no EWKB */
    const uint8_t *ewkb;
    size_t ewkb_size;
    Datum during; /* zero if there is none */
    bool is_created;
} SpoolRow;

/* What a reader must be told. It holds no pointer. */
typedef struct SpoolSummary {
    int64_t index_position;
    int32_t batch_count;
    Oid during_type;
} SpoolSummary;

typedef struct Spool {
    BufFile *file;
    SpoolBatch *batches;
    int32_t batch_count;
} Spool;

typedef enum SpoolCut {
    SPOOL_CUT_ANYWHERE,
    SPOOL_CUT_LAYERS, /* a batch has one SRID and one class of size */
    SPOOL_CUT_LABELS  /* a run of equal labels stays in one batch */
} SpoolCut;

/* The query gives a record, a text label, a range or multirange, and the flag is_created. */
SpoolSummary spool_write(FileSet *files, const char *query, SpoolCut cut);

Spool spool_open(FileSet *files, SpoolSummary summary);
void spool_close(Spool *spool);

/* These allocate in the current memory context. */
SpoolEntry *spool_read_entries(const Spool *spool, const SpoolBatch *batch);
SpoolRow spool_read_row(const Spool *spool, const SpoolBatch *batch, const SpoolEntry *entries,
                        int32_t index);
SpoolRow *spool_read_rows(const Spool *spool, const SpoolBatch *batch, const SpoolEntry *entries);

#endif
