-- enforce and unenforce. They keep no list of their constraints, which a rename, a copy or a dump
-- could put out of date. A constraint is theirs if it calls cadval._label.

CREATE FUNCTION cadval._label(id "any") RETURNS text
AS 'MODULE_PATHNAME', 'cadval_label' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._label IS 'Internal: an id as text, in the constraints that enforce adds.';

CREATE FUNCTION cadval._assert_valid(geom geometry, tolerance float8, options text, label text)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_assert_valid_labelled' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION cadval._assert_valid IS
    'Internal: assert_valid that names the parcel, in the CHECK that enforce adds.';

CREATE FUNCTION cadval._table_family(relation regclass)
RETURNS TABLE (member regclass, kind "char")
LANGUAGE sql STABLE STRICT PARALLEL SAFE
BEGIN ATOMIC
    WITH RECURSIVE family (oid) AS (
        SELECT relation::oid
        UNION
        SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = family.oid)
    SELECT oid::regclass, relkind FROM family JOIN pg_class USING (oid) ORDER BY oid;
END;
COMMENT ON FUNCTION cadval._table_family IS 'Internal: a table with its partitions or children.';

CREATE FUNCTION cadval._constraint_name(relation regclass, suffix text) RETURNS name
LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    stem text;
    home oid;
    ending text := suffix;
    attempt int := 0;
BEGIN
    SELECT relname, relnamespace INTO stem, home FROM pg_class WHERE oid = relation;
    LOOP
        IF (stem || ending)::name::text <> stem || ending THEN
            stem := left(stem, -1);
        ELSIF EXISTS (SELECT FROM pg_class WHERE relname = stem || ending AND relnamespace = home)
            OR EXISTS (SELECT FROM pg_constraint WHERE conname = stem || ending
                       AND conrelid IN (SELECT member FROM cadval._table_family(relation))) THEN
            attempt := attempt + 1;
            ending := suffix || attempt;
        ELSE
            EXIT;
        END IF;
    END LOOP;
    RETURN (stem || ending)::name;
END $$;
COMMENT ON FUNCTION cadval._constraint_name IS 'Internal: a free name for a constraint of a table.';

CREATE FUNCTION cadval.unenforce(relation regclass) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    guard record;
BEGIN
    IF NOT EXISTS (SELECT FROM pg_class WHERE oid = relation AND relkind IN ('r', 'p')) THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('%s is not a table', coalesce(relation::text, 'null')),
            HINT = 'Only an ordinary or partitioned table can be guarded. For a view or a foreign '
                'table, guard the table behind it, or use cadval.audit().';
    END IF;
    EXECUTE format('LOCK TABLE %s', relation);

    -- Dropping a parent's CHECK can leave a child with a copy of its own, hence the second look.
    LOOP
        FOR guard IN
            SELECT DISTINCT f.member, c.conname
            FROM cadval._table_family(relation) f
            JOIN pg_constraint c ON c.conrelid = f.member AND c.coninhcount = 0
            JOIN pg_depend d ON (d.classid, d.objid) IN
                (('pg_constraint'::regclass, c.oid), ('pg_class'::regclass, c.conindid))
            WHERE c.contype IN ('c', 'x') AND d.refclassid = 'pg_proc'::regclass
                AND d.refobjid = 'cadval._label("any")'::regprocedure
        LOOP
            EXECUTE format('ALTER TABLE %s DROP CONSTRAINT %I', guard.member, guard.conname);
        END LOOP;
        EXIT WHEN NOT FOUND;
    END LOOP;
END $$;
COMMENT ON FUNCTION cadval.unenforce IS
    'Drops the constraints that enforce added to a table and its partitions.';

CREATE FUNCTION cadval._warn_of_unguarded(relation regclass) RETURNS void
LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    is_divided boolean;
    foreign_tables text;
BEGIN
    SELECT bool_or(kind = 'p' OR member <> relation),
           string_agg(member::text, ', ') FILTER (WHERE kind = 'f')
    INTO is_divided, foreign_tables FROM cadval._table_family(relation);
    IF is_divided THEN
        RAISE WARNING 'clashes between different partitions of % are not guarded', relation USING
            DETAIL = 'An exclusion constraint cannot span partitions or child tables, so each has '
                'its own. One that is added later has none until enforce is called again.',
            HINT = 'cadval.audit() finds clashes across partitions.';
    END IF;
    IF foreign_tables IS NOT NULL THEN
        RAISE WARNING 'foreign partitions are not guarded at all: %', foreign_tables USING
            HINT = 'Call cadval.enforce() on the servers that hold them.';
    END IF;
END $$;
COMMENT ON FUNCTION cadval._warn_of_unguarded IS
    'Internal: says what enforce cannot guard in a partitioned table.';

CREATE FUNCTION cadval._enforce(
    parcels cadval._parcel_table, tolerance float8, options text, can_defer boolean) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    label text := format('cadval._label(%s)', parcels.key_sql);
    holder regclass;
    state text;
    message text;
    detail text;
BEGIN
    IF num_nulls(tolerance, options, can_defer) > 0 THEN
        RAISE invalid_parameter_value USING
            MESSAGE = 'tolerance, options and can_defer must not be null',
            HINT = 'Leave an argument out to get its default.';
    END IF;
    -- An empty table would not show a bad tolerance or option until its first row.
    PERFORM cadval.is_valid('POINT EMPTY', tolerance, options);
    PERFORM cadval.unenforce(parcels.relation);

    BEGIN
        EXECUTE format('ALTER TABLE %s ADD CONSTRAINT %I '
                       'CHECK (cadval._assert_valid(%s, %L::float8, %L, %s))',
            parcels.relation, cadval._constraint_name(parcels.relation, '_cadval_valid'),
            parcels.geom_sql, tolerance, options, label);
        FOR holder IN SELECT member FROM cadval._table_family(parcels.relation) WHERE kind = 'r'
        LOOP
            EXECUTE format('ALTER TABLE %s ADD CONSTRAINT %I EXCLUDE USING gist '
                           '(cadval.space(%s, %L::float8, %s) WITH OPERATOR(cadval.&&)%s) %s %s',
                holder, cadval._constraint_name(holder, '_cadval_no_clash'),
                parcels.geom_sql, tolerance, label, ', (' || parcels.during_sql || ') WITH &&',
                'WHERE ' || nullif(parcels.primary_sql, '(true)'),
                CASE WHEN can_defer THEN 'DEFERRABLE' END);
        END LOOP;
    EXCEPTION
        WHEN check_violation OR exclusion_violation OR invalid_parameter_value THEN
            GET STACKED DIAGNOSTICS
                state = RETURNED_SQLSTATE, message = MESSAGE_TEXT, detail = PG_EXCEPTION_DETAIL;
            RAISE USING ERRCODE = state,
                MESSAGE = format('cannot guard %s, which has faults for cadval.audit() to list',
                                 parcels.relation),
                DETAIL = CASE WHEN state = '23P01' THEN 'Two parcels clash. '
                              ELSE format('The first: %s. ', message) END || detail,
                HINT = format('Nothing was changed. Run SELECT * FROM cadval.audit(%L) with the '
                              'same arguments, and correct what it finds.', parcels.relation);
        WHEN invalid_object_definition OR feature_not_supported THEN
            RAISE invalid_parameter_value USING
                MESSAGE = format('cannot guard %s: %s', parcels.relation, SQLERRM),
                HINT = 'In a constraint, primary_when can use only the row''s own columns and '
                    'immutable functions.';
    END;
    PERFORM cadval._warn_of_unguarded(parcels.relation);
END $$;
COMMENT ON FUNCTION cadval._enforce IS 'Internal: enforce, once its arguments are resolved.';

CREATE FUNCTION cadval.enforce(
    relation regclass, geom_column name DEFAULT NULL, id_column name DEFAULT NULL,
    primary_when text DEFAULT 'true', during name DEFAULT NULL, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '', can_defer boolean DEFAULT true)
RETURNS void LANGUAGE sql
RETURN cadval._enforce(cadval._resolve_table(relation, geom_column, id_column, primary_when, during),
                       tolerance, options, can_defer);
COMMENT ON FUNCTION cadval.enforce IS
    'Adds a CHECK for validity and an exclusion constraint against clashes, or replaces them.';
