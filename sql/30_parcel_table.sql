-- The arguments that enforce and audit share, checked and turned into SQL text.
--
-- The texts are quoted and schema-qualified, so they hold under any search path. They are written
-- for a query that has "FROM relation_sql" with no alias. primary_when is read under the search
-- path in force at the call, so call _resolve_table before entering a function that sets its own:
--   RETURN cadval._worker(cadval._resolve_table(relation, ...), ...)

CREATE TYPE cadval._parcel_table AS (
    relation regclass,
    relation_sql text,
    geom_column name,
    geom_sql text,    -- of type geometry, or of a domain over it
    key_sql text,     -- the id in its own type: a column, or ROW(a, b) for a composite key
    id_sql text,      -- the same as text
    primary_sql text, -- one boolean expression in parentheses
    during_sql text   -- null without "during"; never yields null, as a null range means "always"
);
COMMENT ON TYPE cadval._parcel_table IS 'Internal: the shared table arguments as SQL text.';

CREATE FUNCTION cadval._resolve_table(
    relation regclass, geom_column name, id_column name, primary_when text, during name)
RETURNS cadval._parcel_table
AS 'MODULE_PATHNAME', 'cadval_resolve_table' LANGUAGE c STABLE PARALLEL RESTRICTED;
COMMENT ON FUNCTION cadval._resolve_table IS
    'Internal: checks the shared table arguments and fills in their defaults.';

CREATE FUNCTION cadval._column_sql(relation regclass, column_name name, argument text)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_column_sql' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._column_sql IS
    'Internal: the quoted name of a column, or an error that names the argument which gave it.';
