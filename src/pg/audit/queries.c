#include "pg/audit/queries.h"

#include "utils/builtins.h"

#define NO_RANGE "NULL::pg_catalog.int4range"
#define NO_TEXT "NULL::pg_catalog.text"
#define NO_TEXTS "NULL::pg_catalog.text[]"
#define NO_FLOAT "NULL::pg_catalog.float8"
#define NO_NUMERIC "NULL::pg_catalog.numeric"
#define BYTEWISE " COLLATE pg_catalog.\"C\""
#define EQUALS " OPERATOR(pg_catalog.=) "

static const char *or_else(const char *sql, const char *otherwise)
{
    return sql ? sql : otherwise;
}

char *float_sql(double number)
{
    return psprintf("'%.17g'::pg_catalog.float8", number);
}

char *source_of_rules(const Rules *rules, const char *condition)
{
    return psprintf(
        "SELECT %s" BYTEWISE " AS id, %s AS geom, %s AS is_primary, %s AS during, "
        "%s" BYTEWISE " AS created_by, %s" BYTEWISE " AS cancelled_by, %s AS is_live, "
        "%s AS is_chosen, %s AS bottom, %s AS top, %s AS accuracy, %s" BYTEWISE " AS parents, "
        "%s AS declared_area, %s AS declared_volume FROM %s WHERE %s",
        rules->id_sql, rules->geom_sql, rules->primary_sql, or_else(rules->during_sql, NO_RANGE),
        or_else(rules->created_by_sql, NO_TEXT), or_else(rules->cancelled_by_sql, NO_TEXT),
        or_else(rules->is_live_sql, "true"), or_else(rules->only_when_sql, "true"),
        or_else(rules->bottom_sql, NO_FLOAT), or_else(rules->top_sql, NO_FLOAT),
        or_else(rules->accuracy_sql, NO_FLOAT), or_else(rules->parent_sql, NO_TEXTS),
        or_else(rules->declared_area_sql, NO_NUMERIC),
        or_else(rules->declared_volume_sql, NO_NUMERIC), rules->relation_sql, condition);
}

char *source_of_old_catalogue(const char *source)
{
    return psprintf("SELECT *, cancelled_by IS NULL AS is_live, true AS is_chosen, " NO_FLOAT
                    " AS bottom, " NO_FLOAT " AS top, " NO_FLOAT " AS accuracy, " NO_TEXTS
                    " AS parents, " NO_NUMERIC " AS declared_area, " NO_NUMERIC
                    " AS declared_volume FROM (%s) parcel",
                    source);
}

/* The columns of a spool that differ from stage to stage. Those that are not given are null. */
typedef struct SpoolColumns {
    const char *geom, *during, *group, *is_inner, *is_chosen;
    bool has_sizes;
} SpoolColumns;

/* A select list in the order of SpoolColumn. */
static char *select_list(const AuditSettings *settings, SpoolColumns columns)
{
    const char *const during = or_else(columns.during, NO_RANGE);

    return psprintf("SELECT cadval._audit_record(%s, %s, %s), id, %s, %s, %s, is_primary, "
                    "%s, bottom, top, accuracy, parents, %s",
                    or_else(columns.geom, "geom"), float_sql(settings->options.tolerance), during,
                    during, or_else(columns.group, NO_TEXT), or_else(columns.is_inner, "false"),
                    or_else(columns.is_chosen, "is_chosen"),
                    columns.has_sizes ? "declared_area, declared_volume"
                                      : NO_NUMERIC ", " NO_NUMERIC);
}

/*
 * The condition is one that postgres_fdw sends to a shard, which then returns only faulty rows.
 * Without declared sizes it names only what a shard with the catalogue of 0.1.0 has.
 */
char *faults_query(const char *source, const AuditSettings *settings, const char *options,
                   bool has_sizes)
{
    const char *const tolerance = float_sql(settings->options.tolerance);

    return psprintf("%s FROM (%s) parcel WHERE NOT cadval._audit_passes(geom, %s, %s)%s",
                    select_list(settings, (SpoolColumns){.has_sizes = has_sizes}), source,
                    tolerance, quote_literal_cstr(options),
                    has_sizes ? psprintf(" OR NOT cadval._audit_sizes_pass(geom, %s, bottom, top, "
                                         "declared_area, declared_volume, %s)",
                                         tolerance, float_sql(settings->rules.area_margin))
                              : "");
}

char *neighbours_query(const char *source, const AuditSettings *settings)
{
    return psprintf("%s FROM (%s) parcel WHERE is_primary AND is_live ORDER BY 1",
                    select_list(settings, (SpoolColumns){.during = "during"}), source);
}

/*
 * A cancelled parcel holds no space, so it is neither a child nor a parent. If it is chosen, the
 * children that still name it are judged, since their findings involve it.
 */
char *parents_query(const char *source, const AuditSettings *settings)
{
    const char *const is_chosen =
        settings->has_only_when
            ? psprintf("is_chosen OR EXISTS (SELECT FROM pg_catalog.unnest(parents) parent "
                       "WHERE (parent" EQUALS "ANY (SELECT id FROM (%s) ended "
                       "WHERE is_chosen AND NOT is_live)) IS TRUE)",
                       source)
            : NULL;

    return psprintf(
        "WITH parcel AS NOT MATERIALIZED (SELECT * FROM (%s) parcel WHERE is_live), "
        "child AS NOT MATERIALIZED (SELECT * FROM parcel WHERE parents IS NOT NULL), "
        "named (family, parent) AS ("
        "    SELECT DISTINCT parents::pg_catalog.text, pg_catalog.unnest(parents) FROM child) "
        "%s FROM child UNION ALL %s FROM parcel JOIN named ON parent" EQUALS "id ORDER BY 4, 5, 1",
        source,
        select_list(settings, (SpoolColumns){.during = "during",
                                             .group = "parents::pg_catalog.text",
                                             .is_inner = "true",
                                             .is_chosen = is_chosen}),
        select_list(settings, (SpoolColumns){.during = "during", .group = "family"}));
}

/*
 * A plan that cancels nothing is a first registration, and has nothing to balance against. Rows
 * that are not primary come without their geometry, to show a plan that cancels only such rows.
 */
char *plans_query(const char *source, const AuditSettings *settings)
{
    const char *const geom = "CASE WHEN is_primary THEN geom END";

    return psprintf(
        "WITH parcel AS NOT MATERIALIZED ("
        "    SELECT * FROM (%s) parcel WHERE (created_by" EQUALS "cancelled_by) IS NOT TRUE) "
        "%s FROM parcel WHERE NOT is_live UNION ALL "
        "%s FROM parcel WHERE created_by" EQUALS
        "ANY (SELECT cancelled_by FROM parcel WHERE NOT is_live) ORDER BY 4, 1",
        source, select_list(settings, (SpoolColumns){.geom = geom, .group = "cancelled_by"}),
        select_list(settings,
                    (SpoolColumns){.geom = geom, .group = "created_by", .is_inner = "true"}));
}
