-- The relation that a stored audit read: how to find it again, and how to tell its rows apart.

CREATE TYPE cadval._audit_origin AS (
    relation text,
    relation_oid oid,
    catalog text,         -- where that OID holds; after a restore, only the name is of use
    is_owner boolean,     -- the role of the run owned the relation
    is_secured boolean,   -- the relation could hide rows from some role
    is_filtered boolean,  -- it could hide rows from the role of the run
    read_columns name[],
    id_columns name[],
    key_columns name[],   -- with the id, these tell a row from those of other tenants
    keys_decide boolean   -- the key columns alone decide who sees a row
);
COMMENT ON TYPE cadval._audit_origin IS
    'Internal: the relation that a run read, and how to tell later who may see its rows.';

CREATE FUNCTION cadval._hides_rows(relation oid, role oid) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_hides_rows' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION cadval._hides_rows IS
    'Internal: whether a relation may show a role only some rows, or others in another session.';

CREATE FUNCTION cadval._deciding_columns(relation oid) RETURNS name[]
AS 'MODULE_PATHNAME', 'cadval_deciding_columns' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION cadval._deciding_columns IS
    'Internal: the columns that decide who sees a row, or null if no set of columns does.';

CREATE FUNCTION cadval._row_key(VARIADIC "any") RETURNS uuid
AS 'MODULE_PATHNAME', 'cadval_row_key' LANGUAGE c STABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION cadval._row_key IS 'Internal: a digest of values, the same in every session.';

CREATE FUNCTION cadval._catalog_id() RETURNS text
AS 'MODULE_PATHNAME', 'cadval_catalog_id' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION cadval._catalog_id IS 'Internal: a name that lasts as long as OIDs do.';

CREATE FUNCTION cadval._current_role() RETURNS oid LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT r.oid FROM pg_roles r WHERE r.rolname = current_user);
COMMENT ON FUNCTION cadval._current_role IS 'Internal: current_user as an OID.';

CREATE FUNCTION cadval._is_temporary(relation text) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN starts_with(relation, 'pg_temp');
COMMENT ON FUNCTION cadval._is_temporary IS 'Internal: whether schema.table is a temporary one.';

-- This reads the catalogs, because a cast to regclass raises where the role may not use the schema.
CREATE FUNCTION cadval._relation_named(relation text) RETURNS oid LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE n.nspname = (parse_ident(relation))[1]::name
          AND c.relname = (parse_ident(relation))[2]::name AND c.relpersistence <> 't');
COMMENT ON FUNCTION cadval._relation_named IS 'Internal: the permanent relation of a name, or null.';

CREATE FUNCTION cadval._origin_relation(origin cadval._audit_origin) RETURNS oid
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN origin.catalog = cadval._catalog_id()
            THEN (SELECT c.oid FROM pg_class c WHERE c.oid = origin.relation_oid)
            ELSE cadval._relation_named(origin.relation) END;
COMMENT ON FUNCTION cadval._origin_relation IS
    'Internal: the relation that a run read, under whatever name it has now, or null if it is gone.';

CREATE FUNCTION cadval._id_columns(relation oid, id_column name) RETURNS name[]
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN id_column IS NOT NULL THEN ARRAY[id_column]
            ELSE ARRAY(SELECT a.attname FROM pg_constraint k
                       JOIN pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = ANY (k.conkey)
                       WHERE k.conrelid = relation AND k.contype = 'p'
                       ORDER BY array_position(k.conkey, a.attnum)) END;
COMMENT ON FUNCTION cadval._id_columns IS 'Internal: this column, or else those of the primary key.';

CREATE FUNCTION cadval._geometry_columns(relation oid) RETURNS name[]
LANGUAGE sql STABLE PARALLEL SAFE
RETURN ARRAY(SELECT a.attname FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
             WHERE a.attrelid = relation AND NOT a.attisdropped
               AND t.typoutput = (SELECT g.typoutput FROM pg_type g
                                  WHERE g.oid = pg_typeof(NULL::geometry))
             ORDER BY a.attnum);
COMMENT ON FUNCTION cadval._geometry_columns IS
    'Internal: the columns of the type geometry, or of a domain over it.';

/*
 * Tenants may share ids, so a row is known by more than its id. Where some columns decide who sees
 * it, whoever sees a row with the same values could see this one. Elsewhere it takes the same
 * geometry, which gives nothing away.
 */
CREATE FUNCTION cadval._origin_of(rules cadval._rules) RETURNS cadval._audit_origin
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT rules.relation_sql, c.oid, cadval._catalog_id(), pg_has_role(c.relowner, 'USAGE'),
           f.is_filtered OR c.relrowsecurity, f.is_filtered, rules.columns::name[],
           cadval._id_columns(c.oid, CASE WHEN NOT starts_with(rules.key_sql, 'ROW(')
                                          THEN (parse_ident(rules.key_sql))[1]::name END),
           ARRAY(SELECT unnest(d.deciding)
                 UNION
                 SELECT unnest(coalesce(nullif(g.shapes, '{}'), rules.columns::name[]))
                 WHERE NOT k.keys_decide
                 ORDER BY 1),
           k.keys_decide
    FROM pg_class c,
         cadval._hides_rows(c.oid, cadval._current_role()) f (is_filtered),
         LATERAL (SELECT ARRAY(SELECT unnest(cadval._geometry_columns(c.oid))
                               INTERSECT SELECT unnest(rules.columns::name[]))) g (shapes),
         LATERAL (SELECT (SELECT columns FROM cadval._deciding_columns(c.oid) columns
                          WHERE (f.is_filtered OR c.relrowsecurity)
                            AND NOT EXISTS (SELECT FROM unnest(columns) name
                                            WHERE NOT has_column_privilege(c.oid, name, 'SELECT')))
                 ) d (deciding),
         LATERAL (SELECT coalesce(NOT d.deciding && cadval._geometry_columns(c.oid), false))
             k (keys_decide)
    WHERE c.oid = rules.relation;
END;
COMMENT ON FUNCTION cadval._origin_of IS 'Internal: the origin of a run that begins now.';

-- Only names of columns go into this text, so no role runs an expression that another has stored.
CREATE FUNCTION cadval._row_key_sql(origin cadval._audit_origin, with_id boolean) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN format(
    'cadval._row_key(%s)',
    concat_ws(', ',
        CASE WHEN NOT with_id THEN 'true'
             ELSE (SELECT format(CASE WHEN count(*) = 1 THEN '%s' ELSE 'ROW(%s)' END,
                                 string_agg(quote_ident(i.name), ', ' ORDER BY i.place))
                   FROM unnest(origin.id_columns) WITH ORDINALITY i (name, place))
                  || '::pg_catalog.text' END,
        (SELECT string_agg(format(CASE WHEN k.name = ANY (shapes) THEN 'cadval.fingerprint(%I)'
                                       ELSE '%I' END, k.name), ', ' ORDER BY k.place)
         FROM cadval._geometry_columns(cadval._origin_relation(origin)) shapes,
              unnest(origin.key_columns) WITH ORDINALITY k (name, place))));
COMMENT ON FUNCTION cadval._row_key_sql IS
    'Internal: SQL for the key of a row, or without its id for the key of all rows seen alike.';

-- A sample says only which kinds of rows a run saw, where the key columns tell that.
CREATE FUNCTION cadval._visible_keys_sql(origin cadval._audit_origin, is_sample boolean)
RETURNS text LANGUAGE sql STABLE
RETURN (SELECT format('SELECT DISTINCT %s FROM %s.%I',
                      cadval._row_key_sql(origin, NOT (is_sample AND origin.keys_decide)),
                      c.relnamespace::regnamespace, c.relname)
        FROM pg_class c
        WHERE c.oid = cadval._origin_relation(origin)
          AND (NOT origin.keys_decide OR cadval._deciding_columns(c.oid) <@ origin.key_columns));
COMMENT ON FUNCTION cadval._visible_keys_sql IS
    'Internal: a query for the keys of the visible rows, or null if they no longer prove anything.';

-- It sets no search path, because the relation's policies may need the caller's.
CREATE FUNCTION cadval._visible_keys(origin cadval._audit_origin, is_sample boolean)
RETURNS SETOF uuid LANGUAGE plpgsql STABLE AS $$
DECLARE
    query constant pg_catalog.text := cadval._visible_keys_sql(origin, is_sample);
BEGIN
    IF query IS NOT NULL THEN
        RETURN QUERY EXECUTE query;
    END IF;
EXCEPTION WHEN OTHERS THEN
    -- A column or a right has gone, or a policy refuses this session, so no row is shown to be seen.
    RETURN;
END $$;
COMMENT ON FUNCTION cadval._visible_keys IS
    'Internal: the keys of the rows that this session sees in the relation of a run.';
