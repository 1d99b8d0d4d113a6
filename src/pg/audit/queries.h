/*
 * The query of each stage. They read a source, which is a SELECT that gives some of the relation's
 * rows under fixed column names.
 */
#ifndef CADVAL_PG_AUDIT_QUERIES_H
#define CADVAL_PG_AUDIT_QUERIES_H

#include "pg/audit/stage.h"
#include "pg/rules/rules.h"

/* The rows for which a condition over the relation holds. */
char *source_of_rules(const Rules *rules, const char *condition);

/* The catalogue of 0.1.0 makes a source of its own, which lacks the later columns. */
char *source_of_old_catalogue(const char *source);

/* `options` has only keys of validate. */
char *faults_query(const char *source, const AuditSettings *settings, const char *options,
                   bool has_sizes);
char *neighbours_query(const char *source, const AuditSettings *settings);
char *parents_query(const char *source, const AuditSettings *settings);
char *plans_query(const char *source, const AuditSettings *settings);

/* A number as an SQL constant of type float8. */
char *float_sql(double number);

#endif
