/* How a row lies in a spool. Only the spool's writer and its reader include this. */
#ifndef CADVAL_PG_AUDIT_SPOOL_FORMAT_H
#define CADVAL_PG_AUDIT_SPOOL_FORMAT_H

#include "pg/audit/spool.h"

#define SPOOL_FILE "spool"

/* The fields follow the head in this order. The range comes first, where it is aligned. */
typedef enum SpoolField {
    FIELD_DURING,
    FIELD_ID,
    FIELD_GROUP,
    FIELD_PARENTS,
    FIELD_DECLARED_AREA,
    FIELD_DECLARED_VOLUME,
    FIELD_BODY,
    FIELD_COUNT
} SpoolField;

typedef struct SpoolRowHead {
    double bottom, top, tolerance;
    uint32_t sizes[FIELD_COUNT]; /* each counts a final zero byte, and is 0 for a null */
    int32_t parent_count;
    bool is_refused, is_inner, is_primary;
} SpoolRowHead;

#endif
