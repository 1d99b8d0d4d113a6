/* Making the sketches of findings from the rows of a register. */
#ifndef CADVAL_PG_REPORT_SKETCHES_H
#define CADVAL_PG_REPORT_SKETCHES_H

#include "pg/report/row.h"

/* The lots that are kept for pictures have at most this many points in all. */
#define MOST_KEPT_POINTS 6000000

typedef struct FindingSketch {
    int64_t finding;
    const char *text;
} FindingSketch;

typedef ARRAY_OF(FindingSketch) FindingSketches;

/*
 * `findings` is an array of cadval._finding, of which those that get a card are drawn. The source
 * is as in register_rows.h. The arena must not take its blocks from the current memory context.
 */
FindingSketches sketches_make(Arena *arena, const char *source, Datum findings, double tolerance);

#endif
