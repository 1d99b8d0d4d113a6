-- Excusing the old faults of a table, so that enforce can guard it as it stands.

CREATE FUNCTION cadval._has_usable_facts(
    geom geometry, tolerance float8, bottom float8, top float8, accuracy float8) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_has_usable_facts' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION cadval._has_usable_facts IS
    'Internal: whether the heights and the accuracy of a row make sense.';

CREATE FUNCTION cadval._with_bounds(cadval.space) RETURNS cadval.space
AS 'MODULE_PATHNAME', 'cadval_with_bounds' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._with_bounds IS 'Internal: the same space, with its bounds worked out.';

CREATE FUNCTION cadval._space_west(cadval.space) RETURNS float8
AS 'MODULE_PATHNAME', 'cadval_space_west' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_west IS 'Internal: the least x of a space.';

CREATE FUNCTION cadval._clashing_rows(spaces text) RETURNS TABLE (holder oid, place tid)
AS 'MODULE_PATHNAME', 'cadval_clashing_rows' LANGUAGE c STABLE STRICT SET work_mem = '32MB';
COMMENT ON FUNCTION cadval._clashing_rows IS
    'Internal: the rows of a query for spaces that clash and are not yet excused.';

-- The update is an ordinary one, so the table's triggers fire, and they may need the caller's
-- search path. Whatever runs after that path is set has every name qualified. Checks that the
-- update leaves for the commit are run at once, as PostgreSQL alters no table that has any waiting.
CREATE FUNCTION cadval._set_excuses(
    holder regclass, legacy text, places tid[], prints bytea[], callers_path text) RETURNS void
LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    statements text;
BEGIN
    SELECT concat(
        format('UPDATE ONLY %s t SET %I = f.print FROM ROWS FROM (pg_catalog.unnest($1), '
               'pg_catalog.unnest($2)) f (place, print) WHERE t.ctid OPERATOR(pg_catalog.=) f.place',
               holder, legacy),
        string_agg(format('; SET CONSTRAINTS %1$s.%2$I IMMEDIATE; SET CONSTRAINTS %1$s.%2$I DEFERRED',
                          c.connamespace::regnamespace, c.conname), ''))
    INTO statements
    FROM pg_trigger t JOIN pg_constraint c ON c.oid = t.tgconstraint
    WHERE t.tgrelid = holder AND t.tginitdeferred;
    PERFORM set_config('search_path', callers_path, true);
    EXECUTE statements USING places, prints;
END $$;
COMMENT ON FUNCTION cadval._set_excuses IS 'Internal: sets the legacy column in these rows.';

CREATE FUNCTION cadval._excuse(rules cadval._rules, faulty_rows text, callers_path text)
RETURNS bigint LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    holder regclass;
    places tid[];
    prints bytea[];
    excused bigint := 0;
BEGIN
    FOR holder, places IN EXECUTE format(
        'SELECT holder::regclass, array_agg(place) FROM (%s) f (holder, place) GROUP BY 1',
        faulty_rows)
    LOOP
        EXECUTE format('SELECT array_agg(ctid), array_agg(cadval.fingerprint(%1$s)) FROM ONLY %2$s '
                       'WHERE ctid = ANY ($1) AND %3$I IS DISTINCT FROM cadval.fingerprint(%1$s)',
                       rules.geom_sql, holder, rules.legacy)
        INTO places, prints USING places;
        PERFORM cadval._set_excuses(holder, rules.legacy, places, prints, callers_path);
        excused := excused + coalesce(cardinality(places), 0);
    END LOOP;
    RETURN excused;
END $$;
COMMENT ON FUNCTION cadval._excuse IS
    'Internal: excuses those rows of a query that are not yet excused, and counts them.';

-- Invalid rows come first, since one that has no inside can be compared only once it is excused.
CREATE FUNCTION cadval._excuse_old_faults(rules cadval._rules, callers_path text) RETURNS void
LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3
SET jit = off AS $$
DECLARE
    holds_space constant text := coalesce(cadval._holds_space_sql(rules), 'true');
    invalid_rows text;
    spaces text;
    excused bigint;
BEGIN
    IF NOT EXISTS (SELECT FROM pg_attribute
                   WHERE attrelid = rules.relation AND attname = rules.legacy) THEN
        EXECUTE format('ALTER TABLE %s ADD %I bytea', rules.relation, rules.legacy);
    END IF;
    SELECT string_agg(format(
               'SELECT tableoid, ctid FROM ONLY %s WHERE %s IS NOT NULL AND ('
               'NOT cadval._audit_passes(%2$s, %L::float8, %L) '
               'OR %s AND NOT cadval._has_usable_facts(%s))',
               member, rules.geom_sql, rules.tolerance, rules.options, holds_space,
               cadval._limits_sql(rules)), ' UNION ALL '),
           string_agg(format(
               'SELECT tableoid, ctid, cadval._with_bounds(%s) AS space, %s FROM ONLY %s WHERE %s',
               cadval._space_sql(rules), coalesce(rules.during_sql, 'NULL::int4range'), member,
               holds_space), ' UNION ALL ')
    INTO invalid_rows, spaces FROM cadval._table_family(rules.relation) WHERE kind = 'r';
    IF spaces IS NULL THEN
        RETURN;
    END IF;

    excused := cadval._excuse(rules, invalid_rows, callers_path);
    spaces := format('SELECT * FROM (%s OFFSET 0) s ORDER BY cadval._space_west(s.space)', spaces);
    excused := excused + cadval._excuse(
        rules, format('SELECT * FROM cadval._clashing_rows(%L)', spaces), callers_path);
    IF excused > 0 THEN
        RAISE NOTICE 'excused % % of % in column "%"', excused,
            CASE excused WHEN 1 THEN 'row' ELSE 'rows' END, rules.relation, rules.legacy;
    END IF;
END $$;
COMMENT ON FUNCTION cadval._excuse_old_faults IS
    'Internal: adds the legacy column, and sets it in each row that is invalid or clashes.';
