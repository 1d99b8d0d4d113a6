/*
 * The rules of a register: the arguments and the options text of enforce, audit, run_audit and
 * examine, checked against the table and turned into values and SQL text. docs/rules.md describes
 * the text. In SQL, cadval._read_rules() returns the same fields as a cadval._rules.
 *
 * Each *_sql field is one expression that needs no further parentheses. It is written for a query
 * that has "FROM relation_sql" with no alias, and is null if its key was not given or is of no use
 * to the caller. The user's expressions are read under the search path in force, so read the rules
 * before entering a function that sets its own.
 */
#ifndef CADVAL_PG_RULES_RULES_H
#define CADVAL_PG_RULES_RULES_H

#include "pg/glue.h"

/* Who reads the rules. A key that the caller has no use for is not looked up in the table. */
typedef enum RulesCaller {
    RULES_FOR_ENFORCE,
    RULES_FOR_AUDIT,
    RULES_FOR_RUN_AUDIT,
    RULES_FOR_EXAMINE /* land is true by default, and there need be no relation */
} RulesCaller;

/* The arguments of the call. A name that was not given is null. */
typedef struct RulesArguments {
    RulesCaller caller;
    Oid relation;
    const char *geom_column, *id_column, *primary_when, *during, *created_by, *cancelled_by;
    double tolerance;
    const char *options;
    bool can_defer, fail_on_findings;
} RulesArguments;

typedef struct Rules {
    /* The table. Without one, all of these are null. */
    Oid relation;
    const char *relation_sql;
    const char *geom_column; /* the column's name, or null for an expression */
    const char *geom_sql;    /* geometry, or a domain over it */
    const char *key_sql;     /* the id in its own type: a column, or ROW(a, b) */
    Oid key_type;            /* RECORDOID for a composite key */
    const char *id_sql;      /* the id as text */
    const char *primary_sql; /* boolean; "(true)" by default, and null counts as false */
    const char *during_sql;  /* a range or a multirange that is never null */
    const char *created_by_sql, *cancelled_by_sql; /* text */
    const char *is_live_sql;    /* boolean: the row is not cancelled. It needs no cast to text. */
    const char *parent_key_sql; /* the parent or parents in their own type */
    const char *parent_sql;     /* text[] to compare with id_sql: no null item, and null if empty */
    const char *bottom_sql, *top_sql, *accuracy_sql;     /* float8 */
    const char *declared_area_sql, *declared_volume_sql; /* numeric, which keeps its digits */
    const char *only_when_sql;                           /* boolean */
    const char *legacy; /* the name of a column, which may be missing */

    double tolerance;
    const char *options; /* the keys of validate alone, on one line; land adds unbounded=true */
    bool land, can_defer;
    double area_margin, gaps, misclose, misclose_ppm;
    const char *fail_on; /* "any", "new" or "none" */
    Oid readers;         /* a role, or InvalidOid. It is looked up only for run_audit. */
    const char *title;   /* null if none was given */

    /*
     * Equal for two calls exactly when they ask the same of a table, whatever their layout, and
     * whether a setting came as an argument or as a key. It leaves out the relation, and the keys
     * that change no finding of an audit.
     */
    const char *canonical;
    List *columns;     /* the names, as C strings, of the columns that the *_sql fields read */
    bool has_subquery; /* whether an expression may read other tables too */

    bool takes_degrees; /* whether 803 is ignored, so that longitude and latitude are compared */
} Rules;

/* The defaults of the SQL functions, to be changed field by field. */
RulesArguments rules_default_arguments(RulesCaller caller, Oid relation, const char *options);

/* Raises 22023 for a mistake, with its key, its line and a remedy. */
Rules rules_read(const RulesArguments *arguments);

/* The rules in a value of the SQL type cadval._rules. */
Rules rules_from_datum(Datum row);

/* The validation options of the rules. */
Options rules_options(const Rules *rules);

#endif
