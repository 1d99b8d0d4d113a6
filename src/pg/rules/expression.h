/* A setting as an expression over the rows of a table: parsed, checked and printed again. */
#ifndef CADVAL_PG_RULES_EXPRESSION_H
#define CADVAL_PG_RULES_EXPRESSION_H

#include "pg/rules/keys.h"

#include "utils/rel.h"

/* Raises 22023 unless it is a table or a view. Close it with relation_close and AccessShareLock. */
Relation rules_open_table(Oid oid);

/* The column that a setting names, or InvalidAttrNumber. */
AttrNumber rule_find_column(Relation table, const RuleSetting *setting);

Node *expression_of_column(Relation table, AttrNumber column);

/* The column, constant or expression that a setting gives. Raises 22023 for a mistake in it. */
Node *expression_of_setting(Relation table, const RuleSetting *setting);

/* Raises 22023, with the key, its line and an example of a right value. */
_Noreturn void expression_refuse(const RuleSetting *setting, const char *why);

/* The expression with the casts that an assignment would add, or null if there are none. */
Node *expression_cast(Node *expression, Oid type, int32 modifier);

/* The same expression in a form that a constraint can hold, or 22023 if there is none. */
Node *expression_for_constraint(Relation table, const RuleSetting *setting, Node *expression);

/* SQL text in which every name outside pg_catalog has its schema. */
const char *expression_sql(Relation table, Node *expression);

/* The same, unless the search path in force hides a name in pg_catalog, which is then qualified. */
const char *expression_sql_here(Relation table, Node *expression);

/* Adds the columns that the expression reads to the rules, and notes any subquery. */
void expression_note_columns(Relation table, Node *expression, Rules *rules);

#endif
