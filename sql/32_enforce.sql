-- enforce and unenforce. They keep no list of their constraints, which a rename, a copy or a dump
-- could put out of date. A constraint is theirs if it calls cadval._label or cadval._row_space.

CREATE FUNCTION cadval._label(id "any") RETURNS text
AS 'MODULE_PATHNAME', 'cadval_label' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._label IS 'Internal: an id as text, in the constraints that enforce adds.';

CREATE FUNCTION cadval._assert_valid(geom geometry, tolerance float8, options text, label text)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_assert_valid_labelled' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION cadval._assert_valid IS
    'Internal: assert_valid that names the parcel, in the CHECK that enforce adds.';

CREATE FUNCTION cadval._assert_usable_facts(
    geom geometry, tolerance float8, bottom float8, top float8, accuracy float8, id "any")
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_assert_usable_facts' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION cadval._assert_usable_facts IS
    'Internal: refuses heights or an accuracy that make no sense, in the CHECK that enforce adds.';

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
                AND d.refobjid IN ('cadval._label'::regproc, 'cadval._row_space'::regproc)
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

CREATE FUNCTION cadval._limits_sql(rules cadval._rules) RETURNS text
LANGUAGE sql STABLE STRICT SET extra_float_digits = 3
RETURN format('%s, %L::float8, %s, %s, %s', rules.geom_sql, rules.tolerance,
              coalesce(rules.bottom_sql, 'NULL'), coalesce(rules.top_sql, 'NULL'),
              coalesce(rules.accuracy_sql, 'NULL'));
COMMENT ON FUNCTION cadval._limits_sql IS
    'Internal: the geometry, tolerance, heights and accuracy of a row, as a list of arguments.';

-- Solids with no other facts get the shorter call, which keeps a refusal short. Land lots have many
-- neighbours to be compared with, and _row_space is cheaper for those.
CREATE FUNCTION cadval._space_sql(rules cadval._rules) RETURNS text
LANGUAGE sql STABLE STRICT SET extra_float_digits = 3
RETURN CASE
    WHEN NOT rules.land AND num_nonnulls(rules.bottom_sql, rules.top_sql, rules.accuracy_sql,
                                         rules.parent_key_sql, rules.legacy) = 0
    THEN format('cadval.space(%s, %L::float8, cadval._label(%s))', rules.geom_sql, rules.tolerance,
                rules.key_sql)
    ELSE format('cadval._row_space(%s, %s, %s, %s, %L)', cadval._limits_sql(rules), rules.key_sql,
                coalesce(rules.parent_key_sql, 'NULL::text'),
                coalesce(quote_ident(rules.legacy), 'NULL'), rules.takes_degrees) END;
COMMENT ON FUNCTION cadval._space_sql IS 'Internal: an expression for the space of a row.';

CREATE FUNCTION cadval._holds_space_sql(rules cadval._rules) RETURNS text
LANGUAGE sql STABLE STRICT
RETURN nullif(concat_ws(' AND ', nullif(rules.primary_sql, '(true)'), rules.is_live_sql), '');
COMMENT ON FUNCTION cadval._holds_space_sql IS
    'Internal: a condition for the rows that hold their space, or null if all do.';

CREATE FUNCTION cadval._add_guards(rules cadval._rules) RETURNS void
LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    is_valid text := format('cadval._assert_valid(%s, %L::float8, %L, cadval._label(%s))',
                            rules.geom_sql, rules.tolerance, rules.options, rules.key_sql);
    holder regclass;
BEGIN
    IF num_nonnulls(rules.bottom_sql, rules.top_sql, rules.accuracy_sql) > 0 THEN
        is_valid := format('%s AND CASE WHEN %s THEN cadval._assert_usable_facts(%s, %s) END',
                           is_valid, coalesce(cadval._holds_space_sql(rules), 'true'),
                           cadval._limits_sql(rules), rules.key_sql);
    END IF;
    IF rules.legacy IS NOT NULL THEN
        is_valid := format('CASE WHEN %1$I IS NOT NULL AND %1$I = cadval.fingerprint(%2$s) '
                           'THEN true ELSE %3$s END', rules.legacy, rules.geom_sql, is_valid);
    END IF;
    EXECUTE format('ALTER TABLE %s ADD CONSTRAINT %I CHECK (%s)', rules.relation,
                   cadval._constraint_name(rules.relation, '_cadval_valid'), is_valid);
    FOR holder IN SELECT member FROM cadval._table_family(rules.relation) WHERE kind = 'r' LOOP
        EXECUTE format('ALTER TABLE %s ADD CONSTRAINT %I EXCLUDE USING gist '
                       '(%s WITH OPERATOR(cadval.&&)%s) %s %s',
            holder, cadval._constraint_name(holder, '_cadval_no_clash'), cadval._space_sql(rules),
            ', (' || rules.during_sql || ') WITH &&',
            'WHERE (' || cadval._holds_space_sql(rules) || ')',
            CASE WHEN rules.can_defer THEN 'DEFERRABLE' END);
    END LOOP;
END $$;
COMMENT ON FUNCTION cadval._add_guards IS 'Internal: adds the constraints of enforce.';

CREATE FUNCTION cadval._enforce(rules cadval._rules, callers_path text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    state text;
    message text;
    detail text;
BEGIN
    PERFORM cadval.unenforce(rules.relation);
    IF rules.legacy IS NOT NULL THEN
        PERFORM cadval._excuse_old_faults(rules, callers_path);
    END IF;
    BEGIN
        PERFORM cadval._add_guards(rules);
    EXCEPTION WHEN check_violation OR exclusion_violation OR invalid_parameter_value THEN
        GET STACKED DIAGNOSTICS
            state = RETURNED_SQLSTATE, message = MESSAGE_TEXT, detail = PG_EXCEPTION_DETAIL;
        -- An audit says nothing of zones that lie far apart, so it is no remedy for these.
        IF state = '22023' AND starts_with(message, 'geometries have mixed SRIDs') THEN
            RAISE invalid_parameter_value USING
                MESSAGE = format('cannot guard %s, whose parcels have more than one SRID',
                                 rules.relation),
                DETAIL = format('The first: %s.', message),
                HINT = 'Nothing was changed. Bring them into one system with ST_Transform or '
                    'ST_SetSRID, or keep each SRID in a partition of its own.';
        END IF;
        RAISE USING ERRCODE = state,
            MESSAGE = format('cannot guard %s, which has faults for cadval.audit() to list',
                             rules.relation),
            DETAIL = CASE WHEN state = '23P01' THEN 'Two parcels clash. '
                          ELSE format('The first: %s. ', message) END || detail,
            HINT = 'Nothing was changed. ' || CASE
                WHEN rules.legacy IS NOT NULL AND state <> '22023'
                THEN 'The row could not be excused. Look for a trigger, a rule or a row-level '
                     'security policy that keeps an UPDATE from setting the legacy column.'
                ELSE format('Run SELECT * FROM cadval.audit(%L) with the same arguments, and '
                            'correct what it finds.', rules.relation)
                     || CASE WHEN state = '22023' THEN ''
                             ELSE ' Or excuse old faults with the option legacy=COLUMN.' END END;
    END;
    PERFORM cadval._warn_of_unguarded(rules.relation);
END $$;
COMMENT ON FUNCTION cadval._enforce IS 'Internal: enforce, once its rules are read.';

CREATE FUNCTION cadval.enforce(
    relation regclass, geom_column name DEFAULT NULL, id_column name DEFAULT NULL,
    primary_when text DEFAULT 'true', during name DEFAULT NULL, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '', can_defer boolean DEFAULT true)
RETURNS void LANGUAGE sql
RETURN cadval._enforce(
    cadval._read_rules('enforce', relation, options, geom_column, id_column, primary_when, during,
                       tolerance, can_defer => can_defer),
    current_setting('search_path'));
COMMENT ON FUNCTION cadval.enforce IS
    'Adds a CHECK for validity and an exclusion constraint against clashes, or replaces them.';
