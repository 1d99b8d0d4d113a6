/*
 * The rows of a query, in a temporary file that several processes can read. The file is cut into
 * batches that each fit in memory. A batch is a list of SpoolEntry, and then the rows' contents.
 */
#ifndef CADVAL_PG_AUDIT_SPOOL_H
#define CADVAL_PG_AUDIT_SPOOL_H

#include "pg/audit/record.h"

#include "storage/buffile.h"

#include "kernel/space/claim.h"

/* The columns of a query that is spooled. Any but the record may be null. */
typedef enum SpoolColumn {
    SPOOL_RECORD,
    SPOOL_ID,
    SPOOL_DURING,
    SPOOL_GROUP,
    SPOOL_IS_INNER,
    SPOOL_IS_PRIMARY,
    SPOOL_IS_CHOSEN,
    SPOOL_BOTTOM,
    SPOOL_TOP,
    SPOOL_ACCURACY,
    SPOOL_PARENTS,
    SPOOL_DECLARED_AREA,
    SPOOL_DECLARED_VOLUME,
    SPOOL_COLUMN_COUNT
} SpoolColumn;

typedef struct SpoolBatch {
    RowExtent extent; /* of all its rows */
    int64_t position, first_row;
    uint32_t content_size, largest_row;
    int32_t row_count, srid;
    bool has_chosen, has_2d; /* whether any of its rows is such */
} SpoolBatch;

typedef struct SpoolEntry {
    RowExtent extent;
    uint32_t offset, size;
    bool is_chosen, has_z;
} SpoolEntry;

typedef struct SpoolRow {
    int64_t number;
    ClaimFacts facts;
    const char *group;   /* its plan, or its list of parents; null in a spool with no groups */
    const char *refusal; /* if not null, why there is no geometry */
    const uint8_t *packed;
    size_t packed_size;
    Datum during;            /* zero if there is none */
    const char *declared[2]; /* by SizeKind, and null where none is declared */
    bool is_inner;           /* in its group it is a created parcel, or a child */
    bool is_primary, is_chosen;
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
    SPOOL_CUT_LAYERS,  /* a batch has one SRID and one class of size */
    SPOOL_CUT_GROUPS,  /* the rows of a group stay in one batch */
    SPOOL_CUT_FAMILIES /* a group's outer rows come first, and each batch of its others has a copy
                        */
} SpoolCut;

SpoolSummary spool_write(FileSet *files, const char *query, SpoolCut cut, double tolerance);

Spool spool_open(FileSet *files, SpoolSummary summary);
void spool_close(Spool *spool);

/* These allocate in the current memory context. */
SpoolEntry *spool_read_entries(const Spool *spool, const SpoolBatch *batch);
SpoolRow spool_read_row(const Spool *spool, const SpoolBatch *batch, const SpoolEntry *entries,
                        int32_t index);
SpoolRow *spool_read_rows(const Spool *spool, const SpoolBatch *batch, const SpoolEntry *entries);

/* How many of the rows, from the first on, are in the group of the first. */
int32_t spool_group_size(const SpoolRow *rows, int32_t count);

/* A new claim for the row. It raises FAILURE_ARGUMENT for a row that has no geometry. */
Claim *spool_row_claim(Arena *arena, const SpoolRow *row);

#endif
