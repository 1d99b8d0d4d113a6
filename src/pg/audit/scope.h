/*
 * Which rows each stage must read. Under only_when they are the chosen rows, their neighbours, and
 * the rows that share a plan or a parent's id with them. The conditions only save work, since each
 * stage asks for itself whether a finding involves a chosen row.
 */
#ifndef CADVAL_PG_AUDIT_SCOPE_H
#define CADVAL_PG_AUDIT_SCOPE_H

#include "pg/audit/queries.h"

/* The *_sql fields are conditions over the relation. */
typedef struct Scope {
    const Rules *rules;
    Arena *arena;
    const char *chosen_sql;
    const char *families_sql, *plans_sql; /* the rows that those two checks need */

    bool is_narrow;  /* only the rows near these boxes can be neighbours */
    PlanBoxes boxes; /* of the chosen rows that hold space, with a margin */
    List *srids;     /* of those rows */
    bool has_unplaced;
    const char *index_operator;
    int widenings;
} Scope;

Scope scope_find(Arena *arena, const Rules *rules, const AuditSettings *settings);

/* The rows that the search for clashes and gaps needs. */
const char *scope_neighbours_sql(const Scope *scope);

/* Takes in the boxes that were missed, and more round them each time that it is called. */
void scope_widen(Scope *scope, PlanBoxes missed);

#endif
