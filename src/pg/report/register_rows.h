/*
 * Reading lots from a source, which is a query with the columns id, geom, is_primary, is_current,
 * created_by, cancelled_by, bottom, top and parent.
 */
#ifndef CADVAL_PG_REPORT_REGISTER_ROWS_H
#define CADVAL_PG_REPORT_REGISTER_ROWS_H

#include "pg/report/row.h"

#include "kernel/sketch/lot.h"

/* In the source of an examination, this is the name of the lodged plan. */
#define LODGED_PLAN "plan"

/* The lot lasts only for the call. */
typedef void (*LotVisitor)(void *context, const SketchLot *lot);

/*
 * Visits the rows that meet a condition over the source's columns, and that can be drawn: their
 * geometry is finite, is not empty and is not in degrees.
 */
void lots_of_source(const char *source, const char *condition, LotVisitor visit, void *context);

/* A condition that holds for every lot that meets one of the boxes in plan. */
const char *lots_near(const char *source, const Box3 *boxes, int32_t count);

#endif
