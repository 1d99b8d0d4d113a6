/* SQL conditions that pick a few rows out of a large relation, in a form that its indexes serve. */
#ifndef CADVAL_PG_AUDIT_NEARBY_H
#define CADVAL_PG_AUDIT_NEARBY_H

#include "pg/glue.h"

/* Whether the planner would read the whole relation to find the rows that meet a condition. */
bool condition_needs_scan(const char *relation_sql, const char *condition);

/* PostGIS's operator && or &&&, whichever the planner would take to an index, or else null. */
const char *nearby_index_operator(const char *relation_sql, const char *geom_sql);

/*
 * A condition that holds for every row whose box meets one of these in plan, whatever its SRID, and
 * perhaps for some more. With no index it compares each row with only a few, larger boxes.
 */
char *nearby_condition(const char *relation_sql, const char *geom_sql, const Box3 *boxes,
                       int32_t count);

/* The same, for a caller who has already asked nearby_index_operator. */
char *nearby_condition_with(const char *index_operator, const char *geom_sql, const Box3 *boxes,
                            int32_t count);

/*
 * A condition that holds if a value of this type, written as text, is one of the C strings. It may
 * also hold for a value that is equal to one but is written otherwise.
 */
char *listed_condition(const char *value_sql, Oid type, const List *texts);

/* The same for an array, one of whose items must be listed. */
char *any_listed_condition(const char *array_sql, Oid element_type, const List *texts);

/* The type of an expression over a relation's row. */
Oid expression_type(const char *relation_sql, const char *sql);

/* Whether a geometry's type allows only one SRID, as geometry(Polygon, 7855) does. */
bool type_fixes_srid(const char *relation_sql, const char *geom_sql);

/* SQL for the SRID of a geometry. The second form is one that an index on ST_SRID can serve. */
char *srid_of_sql(const char *geom_sql);
char *indexable_srid_of_sql(const char *relation_sql, const char *geom_sql);

#endif
