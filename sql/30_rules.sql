-- The rules of a register, which enforce, audit, run_audit and examine share.
-- src/pg/rules/rules.h says what each field holds.
--
-- Expressions are read under the search path in force at the call, so read the rules before
-- entering a function that sets its own:
--   RETURN cadval._worker(cadval._read_rules('audit', relation, options, ...), ...)

CREATE TYPE cadval._rules AS (
    relation regclass,
    relation_sql text,
    geom_column text,
    geom_sql text,
    key_sql text,
    key_type regtype,
    id_sql text,
    primary_sql text,
    during_sql text,
    created_by_sql text,
    cancelled_by_sql text,
    is_live_sql text,
    parent_key_sql text,
    parent_sql text,
    bottom_sql text,
    top_sql text,
    accuracy_sql text,
    declared_area_sql text,
    declared_volume_sql text,
    only_when_sql text,
    legacy text,
    tolerance float8,
    options text,
    land boolean,
    can_defer boolean,
    area_margin float8,
    gaps float8,
    misclose float8,
    misclose_ppm float8,
    fail_on text,
    readers regrole,
    title text,
    canonical text,
    columns text[],
    has_subquery boolean,
    takes_degrees boolean
);
COMMENT ON TYPE cadval._rules IS 'Internal: the rules of a register, as values and SQL text.';

CREATE FUNCTION cadval._read_rules(
    caller text, relation regclass, options text DEFAULT '', geom_column name DEFAULT NULL,
    id_column name DEFAULT NULL, primary_when text DEFAULT 'true', during name DEFAULT NULL,
    tolerance float8 DEFAULT 0.001, created_by name DEFAULT NULL, cancelled_by name DEFAULT NULL,
    can_defer boolean DEFAULT true, fail_on_findings boolean DEFAULT false)
RETURNS cadval._rules
AS 'MODULE_PATHNAME', 'cadval_read_rules' LANGUAGE c STABLE PARALLEL RESTRICTED;
COMMENT ON FUNCTION cadval._read_rules IS
    'Internal: checks the rules for enforce, audit, run_audit or examine against a table.';

CREATE FUNCTION cadval._ids(ids "any") RETURNS text[]
AS 'MODULE_PATHNAME', 'cadval_ids' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._ids IS 'Internal: an id or an array of ids as text, or null if none.';

CREATE FUNCTION cadval.fingerprint(geom geometry) RETURNS bytea
AS 'MODULE_PATHNAME', 'cadval_fingerprint' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION cadval.fingerprint IS
    'A SHA-256 of the type, SRID and coordinates, which is the same in every release.';
