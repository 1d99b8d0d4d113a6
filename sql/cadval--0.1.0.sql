\echo Use "CREATE EXTENSION cadval CASCADE" to load this file. \quit

GRANT USAGE ON SCHEMA cadval TO PUBLIC;

-- Validation of one parcel.

CREATE FUNCTION cadval.validate(geom geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS TABLE (code int, name text, message text, part int, face int, measure float8,
    location geometry)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000 ROWS 1
AS 'MODULE_PATHNAME', 'cadval_validate';
COMMENT ON FUNCTION cadval.validate IS
    'A row for each fault of a parcel, with its location. No rows means valid.';

CREATE FUNCTION cadval.is_valid(geom geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_is_valid';
COMMENT ON FUNCTION cadval.is_valid IS
    'Whether a parcel has no fault.';

CREATE FUNCTION cadval.valid_reason(geom geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS text
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_valid_reason';
COMMENT ON FUNCTION cadval.valid_reason IS
    'The first fault of a parcel, or "Valid Geometry".';

CREATE FUNCTION cadval.assert_valid(geom geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_assert_valid';
COMMENT ON FUNCTION cadval.assert_valid IS
    'True, or an error that says what is wrong and where. For CHECK constraints.';

CREATE FUNCTION cadval.faults()
RETURNS TABLE (code int, name text, summary text, remedy text)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 45
AS 'MODULE_PATHNAME', 'cadval_faults';
COMMENT ON FUNCTION cadval.faults IS
    'Every fault code, with its name and its remedy.';

-- Counts and measures of one parcel.

CREATE FUNCTION cadval.is_watertight(geom geometry, tolerance float8 DEFAULT 0.001,
    method text DEFAULT 'parity')
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_is_watertight';
COMMENT ON FUNCTION cadval.is_watertight IS
    'Whether the surface is closed, by the method parity, edge, node or euler.';

CREATE FUNCTION cadval.is_flat(geom geometry, flatness float8 DEFAULT 0.01)
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_is_flat';
COMMENT ON FUNCTION cadval.is_flat IS
    'Whether every vertex is this near to the plane of its face.';

CREATE FUNCTION cadval.flatness(geom geometry)
RETURNS float8
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_flatness';
COMMENT ON FUNCTION cadval.flatness IS
    'The largest distance of a vertex from the least-squares plane of its face.';

CREATE FUNCTION cadval.euler(geom geometry, tolerance float8 DEFAULT 0.001,
    OUT vertices int, OUT edges int, OUT faces int, OUT inner_rings int, OUT shells int,
    OUT genus int, OUT residual int)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_euler';
COMMENT ON FUNCTION cadval.euler IS
    'The terms of the Euler-Poincare formula, and what is left over.';

CREATE FUNCTION cadval.describe(geom geometry, tolerance float8 DEFAULT 0.001,
    OUT parts int, OUT vertices int, OUT edges int, OUT border_edges int, OUT holes int,
    OUT faces int, OUT triangles int, OUT quads int, OUT nonflat_faces int,
    OUT intersecting_pairs int, OUT min_degree int, OUT max_degree int,
    OUT is_manifold boolean, OUT is_outward boolean)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000
AS 'MODULE_PATHNAME', 'cadval_describe';
COMMENT ON FUNCTION cadval.describe IS
    'Counts of what a parcel is made of.';

CREATE FUNCTION cadval.volume(geom geometry, tolerance float8 DEFAULT 0.001)
RETURNS float8
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_volume';
COMMENT ON FUNCTION cadval.volume IS
    'The volume less cavities, or null if the surface is open or its faces disagree.';

CREATE FUNCTION cadval.area(geom geometry)
RETURNS float8
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_area';
COMMENT ON FUNCTION cadval.area IS
    'The surface area, or the area in plan of a 2D parcel.';


-- Two or more parcels

CREATE FUNCTION cadval._search_box(geom geometry, tolerance float8, is_first boolean,
                                   is_for_clash boolean, with_z boolean)
RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_search_box' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION cadval._search_box IS
    'Internal: the diagonal of the box in which an index looks for the neighbours of a parcel';

CREATE FUNCTION cadval._clashes_support(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_clashes_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._clashes_support IS 'Internal: lets clashes use a GiST index';

CREATE FUNCTION cadval._covers_support(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_covers_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._covers_support IS 'Internal: lets covers use a GiST index';

CREATE FUNCTION cadval.clashes(a geometry, b geometry, tolerance float8 DEFAULT 0.001)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_clashes' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
SUPPORT cadval._clashes_support;
COMMENT ON FUNCTION cadval.clashes IS
    'Whether some point lies deeper than the tolerance inside both parcels';

CREATE FUNCTION cadval.clash(a geometry, b geometry, tolerance float8 DEFAULT 0.001,
                             OUT clashes boolean, OUT volume float8, OUT location geometry)
AS 'MODULE_PATHNAME', 'cadval_clash' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION cadval.clash IS
    'Whether two parcels clash, the volume that they share, and a point inside both';

CREATE FUNCTION cadval.overlap_volume(a geometry, b geometry)
RETURNS float8
AS 'MODULE_PATHNAME', 'cadval_overlap_volume' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION cadval.overlap_volume IS 'The volume that two parcels share, slivers included';

CREATE FUNCTION cadval.covers(a geometry, b geometry, tolerance float8 DEFAULT 0.001)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_covers' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000
SUPPORT cadval._covers_support;
COMMENT ON FUNCTION cadval.covers IS 'Whether b stays inside a, to within the tolerance';

CREATE FUNCTION cadval.relate(a geometry, b geometry, tolerance float8 DEFAULT 0.001)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_relate' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION cadval.relate IS
    'How a lies to b: disjoint, touches, overlaps, contains, within or equals';

CREATE FUNCTION cadval.balance(cancelled geometry[], created geometry[],
                               tolerance float8 DEFAULT 0.001,
                               OUT balanced boolean, OUT cancelled_volume float8,
                               OUT created_volume float8, OUT gap_volume float8,
                               OUT clash_volume float8, OUT outside_volume float8,
                               OUT location geometry)
AS 'MODULE_PATHNAME', 'cadval_balance' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20000;
COMMENT ON FUNCTION cadval.balance IS
    'Whether the created parcels fill the cancelled space, with no gap, no clash and nothing outside';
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
-- The type, operator and index class that let an exclusion constraint forbid clashes.
-- The class is not on geometry itself, where PostGIS's planner support would pick it up.

CREATE TYPE cadval.space;

CREATE FUNCTION cadval._space_in(cstring) RETURNS cadval.space
AS 'MODULE_PATHNAME', 'cadval_space_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_in IS 'Internal: the space of a geometry given as text.';

CREATE FUNCTION cadval._space_out(cadval.space) RETURNS cstring
AS 'MODULE_PATHNAME', 'cadval_space_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_out IS 'Internal: the label of a space, as a refusal shows it.';

CREATE TYPE cadval.space (
    INPUT = cadval._space_in, OUTPUT = cadval._space_out,
    INTERNALLENGTH = VARIABLE, ALIGNMENT = double, STORAGE = plain);
COMMENT ON TYPE cadval.space IS
    'The space that a parcel holds. For indexes and exclusion constraints, not for columns.';

CREATE FUNCTION cadval.space(geom geometry, tolerance float8 DEFAULT 0.001, label text DEFAULT NULL)
RETURNS cadval.space
AS 'MODULE_PATHNAME', 'cadval_space' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 300;
COMMENT ON FUNCTION cadval.space IS
    'The space that a parcel holds, for an exclusion constraint. A refusal shows the label.';

CREATE FUNCTION cadval._space_clashes(cadval.space, cadval.space) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_space_clashes' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION cadval._space_clashes IS 'Internal: implements the operator cadval.&&.';

CREATE OPERATOR cadval.&& (
    LEFTARG = cadval.space, RIGHTARG = cadval.space, FUNCTION = cadval._space_clashes,
    COMMUTATOR = OPERATOR(cadval.&&), RESTRICT = contsel, JOIN = contjoinsel);
COMMENT ON OPERATOR cadval.&& (cadval.space, cadval.space) IS
    'Whether two parcels clash, at the greater of their tolerances.';

CREATE TYPE cadval._bounds;

CREATE FUNCTION cadval._bounds_in(cstring) RETURNS cadval._bounds
AS 'MODULE_PATHNAME', 'cadval_space_key_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._bounds_in IS 'Internal: refuses to read an index key from text.';

CREATE FUNCTION cadval._bounds_out(cadval._bounds) RETURNS cstring
AS 'MODULE_PATHNAME', 'cadval_space_key_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._bounds_out IS 'Internal: the box of an index key.';

CREATE TYPE cadval._bounds (
    INPUT = cadval._bounds_in, OUTPUT = cadval._bounds_out,
    INTERNALLENGTH = 80, ALIGNMENT = double);
COMMENT ON TYPE cadval._bounds IS 'Internal: the key of an index on cadval.space.';

CREATE FUNCTION cadval._space_consistent(internal, cadval.space, smallint, oid, internal)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_space_consistent' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_consistent IS 'Internal: GiST support.';

CREATE FUNCTION cadval._space_union(internal, internal) RETURNS cadval._bounds
AS 'MODULE_PATHNAME', 'cadval_space_union' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_union IS 'Internal: GiST support.';

CREATE FUNCTION cadval._space_compress(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_compress' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_compress IS 'Internal: GiST support.';

CREATE FUNCTION cadval._space_penalty(internal, internal, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_penalty' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_penalty IS 'Internal: GiST support.';

CREATE FUNCTION cadval._space_picksplit(internal, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_picksplit' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_picksplit IS 'Internal: GiST support.';

CREATE FUNCTION cadval._space_same(cadval._bounds, cadval._bounds, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_same' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_same IS 'Internal: GiST support.';

CREATE OPERATOR CLASS cadval.space_ops DEFAULT FOR TYPE cadval.space USING gist AS
    OPERATOR 3 cadval.&&,
    FUNCTION 1 cadval._space_consistent(internal, cadval.space, smallint, oid, internal),
    FUNCTION 2 cadval._space_union(internal, internal),
    FUNCTION 3 cadval._space_compress(internal),
    FUNCTION 5 cadval._space_penalty(internal, internal, internal),
    FUNCTION 6 cadval._space_picksplit(internal, internal),
    FUNCTION 7 cadval._space_same(cadval._bounds, cadval._bounds, internal),
    STORAGE cadval._bounds;
COMMENT ON OPERATOR CLASS cadval.space_ops USING gist IS 'Finds the parcels that clash with one.';
COMMENT ON OPERATOR FAMILY cadval.space_ops USING gist IS 'Finds the parcels that clash with one.';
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
-- What run_audit stores. These tables are a stored format: columns may be added, never changed.
-- Roles and relations are kept by name, so that a dump restores whatever has become of them.

CREATE SEQUENCE cadval.audit_run_run_seq;

CREATE TABLE cadval.audit_run (
    run bigint PRIMARY KEY DEFAULT nextval('cadval.audit_run_run_seq'),
    run_by name NOT NULL DEFAULT current_user,
    started_at timestamptz NOT NULL,
    finished_at timestamptz NOT NULL,
    relation text NOT NULL,
    geom_column name NOT NULL,
    id_column name,
    primary_when text NOT NULL,
    during name,
    created_by name,
    cancelled_by name,
    tolerance float8 NOT NULL,
    options text NOT NULL,
    previous_run bigint,
    parcels bigint NOT NULL,
    findings bigint NOT NULL DEFAULT 0,
    new_findings bigint NOT NULL DEFAULT 0,
    resolved_findings bigint NOT NULL DEFAULT 0
);
ALTER SEQUENCE cadval.audit_run_run_seq OWNED BY cadval.audit_run.run;

CREATE TABLE cadval.audit_finding (
    run bigint NOT NULL, -- no foreign key, because a parallel restore may load this table first
    finding bigint NOT NULL,
    id text,
    other_id text,
    code int NOT NULL,
    name text NOT NULL,
    message text NOT NULL,
    measure float8,
    location geometry,
    part int,
    face int,
    is_new boolean NOT NULL,
    first_run bigint NOT NULL,
    previous_finding bigint,
    geom geometry,
    other_geom geometry,
    is_plan boolean NOT NULL DEFAULT false,
    PRIMARY KEY (run, finding)
);
CREATE INDEX audit_finding_previous ON cadval.audit_finding (run, previous_finding);

CREATE VIEW cadval.audit_resolved WITH (security_invoker) AS
SELECT r.run, f.run AS previous_run, f.finding, f.id, f.other_id, f.code, f.name, f.message,
       f.measure, f.location, f.part, f.face, f.first_run, f.geom, f.other_geom, f.is_plan
FROM cadval.audit_run r
JOIN cadval.audit_finding f ON f.run = r.previous_run
WHERE NOT EXISTS (SELECT FROM cadval.audit_finding still
                  WHERE still.run = r.run AND still.previous_finding = f.finding);

SELECT pg_catalog.pg_extension_config_dump('cadval.audit_run', '');
SELECT pg_catalog.pg_extension_config_dump('cadval.audit_finding', '');
SELECT pg_catalog.pg_extension_config_dump('cadval.audit_run_run_seq', '');

COMMENT ON SEQUENCE cadval.audit_run_run_seq IS 'numbers the runs of run_audit';
COMMENT ON TABLE cadval.audit_run IS
    'a row for each finished run_audit, with its arguments; a role sees and deletes only its own';
COMMENT ON COLUMN cadval.audit_run.run_by IS 'the role whose rights the audit had';
COMMENT ON COLUMN cadval.audit_run.relation IS 'schema.table, each quoted where SQL needs it';
COMMENT ON COLUMN cadval.audit_run.previous_run IS
    'the same role''s last run on this relation and geometry column, which may since be deleted';
COMMENT ON COLUMN cadval.audit_run.parcels IS 'how many rows were read';
COMMENT ON COLUMN cadval.audit_run.new_findings IS 'findings that previous_run did not have';
COMMENT ON COLUMN cadval.audit_run.resolved_findings IS 'findings that only previous_run had';

COMMENT ON TABLE cadval.audit_finding IS 'the rows that audit returned in each run';
COMMENT ON COLUMN cadval.audit_finding.finding IS 'numbers the findings of a run from 1';
COMMENT ON COLUMN cadval.audit_finding.id IS 'the parcel; or the plan, for a finding about a plan';
COMMENT ON COLUMN cadval.audit_finding.is_plan IS 'whether id is a plan: 822, 823 and some 829';
COMMENT ON COLUMN cadval.audit_finding.other_id IS 'the second parcel of a pair';
COMMENT ON COLUMN cadval.audit_finding.part IS 'as in validate, for a fault of one parcel';
COMMENT ON COLUMN cadval.audit_finding.face IS 'as in validate, for a fault of one parcel';
COMMENT ON COLUMN cadval.audit_finding.is_new IS
    'the previous run had no finding with these ids, code, part and face';
COMMENT ON COLUMN cadval.audit_finding.first_run IS 'the run in which it was new';
COMMENT ON COLUMN cadval.audit_finding.previous_finding IS 'its number in the previous run';
COMMENT ON COLUMN cadval.audit_finding.geom IS
    'the parcel as it was, or a collection of those that the plan cancelled; null when over '
    '256 kB, or past 10,000 findings or 64 MB a run, which the codes share evenly, new findings '
    'first';
COMMENT ON COLUMN cadval.audit_finding.other_geom IS
    'likewise the second parcel of a pair, or a collection of those that the plan created';

COMMENT ON VIEW cadval.audit_resolved IS
    'for each run, the findings of its previous run that it no longer has';
-- The audit of a table of parcels. src/pg/audit/stage.h says how it works.
--
-- Nothing that reads the relation sets a search path: its views and policies may need the caller's.

CREATE FUNCTION cadval._audit_passes(geom geometry, tolerance float8, options text) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_audit_passes' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 2500;
COMMENT ON FUNCTION cadval._audit_passes IS
    'Internal: is_valid, but false for a null geometry and for one past a limit.';

-- Not IMMUTABLE, so that postgres_fdw never has a shard sort by it.
CREATE FUNCTION cadval._audit_record(geom geometry, tolerance float8, during "any") RETURNS bytea
AS 'MODULE_PATHNAME', 'cadval_audit_record' LANGUAGE c STABLE PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION cadval._audit_record IS
    'Internal: a parcel with its bounds, in a form that sorts neighbours together.';

CREATE FUNCTION cadval._plan_sql(relation regclass, column_name name, argument text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(cadval._column_sql(relation, column_name, argument), 'NULL') || '::pg_catalog.text';
COMMENT ON FUNCTION cadval._plan_sql IS 'Internal: an optional column of plans, as text.';

CREATE FUNCTION cadval._audit_source(
    parcels cadval._parcel_table, created_by name, cancelled_by name)
RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN format('SELECT %2$s COLLATE %1$s AS id, %3$s AS geom, %4$s AS is_primary, %5$s AS during, '
              '%6$s COLLATE %1$s AS created_by, %7$s COLLATE %1$s AS cancelled_by FROM %8$s',
              'pg_catalog."C"', parcels.id_sql, parcels.geom_sql, parcels.primary_sql,
              coalesce(parcels.during_sql, 'NULL::pg_catalog.int4range'),
              cadval._plan_sql(parcels.relation, created_by, 'created_by'),
              cadval._plan_sql(parcels.relation, cancelled_by, 'cancelled_by'),
              parcels.relation_sql);
COMMENT ON FUNCTION cadval._audit_source IS
    'Internal: a query for the rows of a relation, with the column names that an audit uses.';

-- With this much memory, a million parcels sort in one merge.
CREATE FUNCTION cadval._audit_stages(
    source text, has_plans boolean, tolerance float8, options text, shows_progress boolean)
RETURNS TABLE (id text, other_id text, code int, name text, message text, measure float8,
               location geometry, part int, face int, is_plan boolean, subject bigint,
               serial bigint)
AS 'MODULE_PATHNAME', 'cadval_audit_stages' LANGUAGE c STABLE
SET jit = off SET work_mem = '16MB';
COMMENT ON FUNCTION cadval._audit_stages IS
    'Internal: the findings of an audit, in no order, and with some 829s repeated.';

CREATE FUNCTION cadval._id_order(id text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN repeat('0', CASE ltrim(id, '0123456789') WHEN '' THEN 20 - length(id) ELSE 0 END) || id;
COMMENT ON FUNCTION cadval._id_order IS 'Internal: a sort key that puts whole numbers by value.';

CREATE FUNCTION cadval._audit_findings(
    source text, has_plans boolean, tolerance float8, options text, shows_progress boolean)
RETURNS TABLE (finding bigint, id text, other_id text, code int, name text, message text,
               measure float8, location geometry, part int, face int, is_plan boolean)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT row_number() OVER (), f.*
    FROM (SELECT DISTINCT ON (s.is_plan, first, s.code, second, s.subject, s.serial)
                 s.id, s.other_id, s.code, s.name, s.message, s.measure, s.location, s.part, s.face,
                 s.is_plan
          FROM cadval._audit_stages(source, has_plans, tolerance, options, shows_progress) s,
               LATERAL (SELECT cadval._id_order(s.id) COLLATE "C",
                               cadval._id_order(s.other_id) COLLATE "C") o (first, second)
          ORDER BY s.is_plan, first, s.code, second, s.subject, s.serial) f;
END;
COMMENT ON FUNCTION cadval._audit_findings IS 'Internal: the findings of an audit, numbered.';

CREATE FUNCTION cadval.audit(
    relation regclass, geom_column name DEFAULT NULL, id_column name DEFAULT NULL,
    primary_when text DEFAULT 'true', during name DEFAULT NULL, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '', created_by name DEFAULT NULL, cancelled_by name DEFAULT NULL)
RETURNS TABLE (id text, other_id text, code int, name text, message text, measure float8,
               location geometry)
LANGUAGE sql STABLE COST 1000000 ROWS 100
BEGIN ATOMIC
    SELECT f.id, f.other_id, f.code, f.name, f.message, f.measure, f.location
    FROM cadval._audit_findings(
             cadval._audit_source(
                 cadval._resolve_table(relation, geom_column, id_column, primary_when, during),
                 created_by, cancelled_by),
             created_by IS NOT NULL AND cancelled_by IS NOT NULL, tolerance, options, false) f;
END;
COMMENT ON FUNCTION cadval.audit IS
    'A row for each fault of a parcel, each clash of two, and each plan that does not balance.';
-- Who may read the history. A run holds what its role could see then, so it is that role's alone,
-- and only for as long as the role could see the same now.

-- By the catalogs, because a cast to regclass raises where the role may not use the schema.
CREATE FUNCTION cadval._audited_relation(audited cadval.audit_run) RETURNS regclass
LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE n.nspname = (parse_ident(audited.relation))[1]::name
          AND c.relname = (parse_ident(audited.relation))[2]::name);
COMMENT ON FUNCTION cadval._audited_relation IS
    'Internal: the relation of a run, or null if it is gone.';

CREATE FUNCTION cadval._audit_is_revoked(audited cadval.audit_run) RETURNS boolean
LANGUAGE sql STABLE PARALLEL SAFE
RETURN EXISTS (
    SELECT FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
    WHERE c.oid = (SELECT cadval._audited_relation(audited))
      AND (a.attname IN (audited.geom_column, audited.id_column, audited.during,
                         audited.created_by, audited.cancelled_by)
           OR audited.id_column IS NULL
              AND EXISTS (SELECT FROM pg_constraint k
                          WHERE k.conrelid = c.oid AND k.contype = 'p'
                            AND a.attnum = ANY (k.conkey)))
      AND NOT (has_schema_privilege(c.relnamespace, 'USAGE')
               AND has_column_privilege(c.oid, a.attnum, 'SELECT')));
COMMENT ON FUNCTION cadval._audit_is_revoked IS
    'Internal: whether this role has lost the right to a column that a run read.';

CREATE FUNCTION cadval._audit_hides_rows(audited cadval.audit_run) RETURNS boolean
LANGUAGE sql STABLE PARALLEL SAFE
RETURN EXISTS (
    SELECT FROM pg_class c
    WHERE c.oid = (SELECT cadval._audited_relation(audited))
      AND (row_security_active(c.oid)
           OR EXISTS (SELECT FROM pg_options_to_table(c.reloptions) o
                      WHERE CASE WHEN o.option_name IN ('security_barrier', 'security_invoker')
                                 THEN o.option_value::boolean END)));
COMMENT ON FUNCTION cadval._audit_hides_rows IS
    'Internal: whether the relation of a run may be hiding rows from this session.';

CREATE FUNCTION cadval._audit_scope(audited cadval.audit_run) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN ROW(audited.relation, audited.geom_column, audited.id_column, audited.created_by,
           audited.cancelled_by)::text;
COMMENT ON FUNCTION cadval._audit_scope IS 'Internal: equal for runs whose ids mean the same.';

CREATE FUNCTION cadval._audit_scopes() RETURNS jsonb LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT jsonb_object_agg(r.run, cadval._audit_scope(r)) FROM cadval.audit_run r);
COMMENT ON FUNCTION cadval._audit_scopes IS 'Internal: the scope of each run, by its number.';

-- One scan for each scope, where a look-up for each finding could take a scan of its own.
CREATE FUNCTION cadval._audit_visible_ids() RETURNS SETOF record
LANGUAGE plpgsql STABLE AS $$
DECLARE
    audited cadval.audit_run;
BEGIN
    FOR audited IN
        SELECT DISTINCT ON (cadval._audit_scope(r)) r.* FROM cadval.audit_run r
        WHERE cadval._audit_hides_rows(r)
    LOOP
        BEGIN
            RETURN QUERY EXECUTE pg_catalog.format(
                'SELECT $1, v.is_plan, v.id COLLATE pg_catalog."default" FROM (%s) p, LATERAL ('
                '    VALUES (false, coalesce(p.id, '''')), '
                '           (true, p.created_by), (true, p.cancelled_by)'
                ') v (is_plan, id) WHERE v.id IS NOT NULL',
                cadval._audit_source(
                    cadval._resolve_table(cadval._audited_relation(audited), audited.geom_column,
                                          audited.id_column, 'true', NULL),
                    audited.created_by, audited.cancelled_by))
            USING cadval._audit_scope(audited);
        EXCEPTION WHEN invalid_parameter_value THEN
            CONTINUE; -- A column is gone, so no row can be shown to be visible.
        END;
    END LOOP;
END $$;
COMMENT ON FUNCTION cadval._audit_visible_ids IS
    'Internal: the parcels and plans that this session sees in audited relations that hide rows.';

ALTER TABLE cadval.audit_run ENABLE ROW LEVEL SECURITY;
ALTER TABLE cadval.audit_finding ENABLE ROW LEVEL SECURITY;

-- The CASE keeps another role's row, whatever is in it, away from the function.
CREATE POLICY own_runs ON cadval.audit_run
USING (CASE WHEN run_by = current_user THEN NOT cadval._audit_is_revoked(audit_run) END);

CREATE POLICY own_findings ON cadval.audit_finding
USING (run IN (SELECT r.run FROM cadval.audit_run r));

-- No subquery here depends on the finding, so each is evaluated once at most.
CREATE POLICY visible_rows ON cadval.audit_finding AS RESTRICTIVE FOR SELECT
USING (run NOT IN (SELECT r.run FROM cadval.audit_run r WHERE cadval._audit_hides_rows(r))
       OR ((SELECT cadval._audit_scopes()) ->> run::text, is_plan, coalesce(id, ''))
          IN (SELECT * FROM cadval._audit_visible_ids() AS (scope text, is_plan boolean, id text))
       AND ((SELECT cadval._audit_scopes()) ->> run::text, is_plan, coalesce(other_id, id, ''))
          IN (SELECT * FROM cadval._audit_visible_ids() AS (scope text, is_plan boolean, id text)));

-- Nobody chooses run or run_by, and nobody edits a finding.
GRANT SELECT, USAGE ON SEQUENCE cadval.audit_run_run_seq TO PUBLIC;
GRANT SELECT, DELETE, UPDATE (finished_at, findings, new_findings, resolved_findings),
      INSERT (started_at, finished_at, relation, geom_column, id_column, primary_when, during,
              created_by, cancelled_by, tolerance, options, previous_run, parcels)
    ON cadval.audit_run TO PUBLIC;
GRANT SELECT, INSERT ON cadval.audit_finding TO PUBLIC;
GRANT SELECT ON cadval.audit_resolved TO PUBLIC;

-- Findings go with their run. The view reaches those that the policy on visible rows hides.
CREATE VIEW cadval._audit_deletable WITH (security_barrier) AS
SELECT f.run FROM cadval.audit_finding f
WHERE EXISTS (SELECT FROM cadval.audit_run r WHERE r.run = f.run
              AND (r.run_by = current_user OR NOT row_security_active('cadval.audit_run')));
GRANT SELECT, DELETE ON cadval._audit_deletable TO PUBLIC;
COMMENT ON VIEW cadval._audit_deletable IS
    'Internal: the run of each finding that this role may delete.';

CREATE FUNCTION cadval._audit_delete_findings() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        DELETE FROM cadval._audit_deletable;
    ELSE
        DELETE FROM cadval._audit_deletable WHERE run = OLD.run;
    END IF;
    RETURN OLD;
END $$;
COMMENT ON FUNCTION cadval._audit_delete_findings IS
    'Internal: deletes the findings of deleted runs.';

CREATE TRIGGER delete_findings BEFORE DELETE ON cadval.audit_run
    FOR EACH ROW EXECUTE FUNCTION cadval._audit_delete_findings();
CREATE TRIGGER truncate_findings BEFORE TRUNCATE ON cadval.audit_run
    EXECUTE FUNCTION cadval._audit_delete_findings();
-- An audit that is stored, and compared with the one before.

CREATE FUNCTION cadval._can_commit() RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_can_commit' LANGUAGE c;
COMMENT ON FUNCTION cadval._can_commit IS 'Internal: whether the calling procedure may COMMIT.';

CREATE FUNCTION cadval._audit_last_run(audited cadval._parcel_table) RETURNS bigint
LANGUAGE sql STABLE
RETURN (SELECT max(r.run) FROM cadval.audit_run r
        WHERE r.run_by = current_user AND r.relation = audited.relation_sql
          AND r.geom_column = audited.geom_column);
COMMENT ON FUNCTION cadval._audit_last_run IS 'Internal: the run to compare a new one with.';

-- Sizes are summed before anything is collected, so a huge plan takes no memory. An empty list
-- folds its scan away.
CREATE FUNCTION cadval._audit_shapes(source text, ids text[], plans text[])
RETURNS SETOF record LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY EXECUTE pg_catalog.format($query$
        WITH parcel AS NOT MATERIALIZED (%1$s),
        member AS (
            SELECT 'parcel' AS side, id, geom FROM parcel
            WHERE cardinality($1) > 0 AND id = ANY ($1)
            UNION ALL
            SELECT 'cancelled', cancelled_by, geom FROM parcel
            WHERE cardinality($2) > 0 AND cancelled_by = ANY ($2)
              AND is_primary AND created_by IS DISTINCT FROM cancelled_by
            UNION ALL
            SELECT 'created', created_by, geom FROM parcel
            WHERE cardinality($2) > 0 AND created_by = ANY ($2)
              AND is_primary AND created_by IS DISTINCT FROM cancelled_by),
        small AS (
            SELECT side, id FROM member GROUP BY side, id
            HAVING sum(%2$s.ST_MemSize(geom)) <= 256 * 1024 AND (side <> 'parcel' OR count(*) = 1)
               AND min(%2$s.ST_SRID(geom)) = max(%2$s.ST_SRID(geom))
               AND min(%2$s.ST_Zmflag(geom)) = max(%2$s.ST_Zmflag(geom)))
        SELECT side, id COLLATE "default",
               CASE side WHEN 'parcel' THEN (array_agg(geom))[1] ELSE %2$s.ST_Collect(geom) END
        FROM member JOIN small USING (side, id) GROUP BY side, member.id$query$,
        source,
        (SELECT e.extnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_extension e
         WHERE e.extname = 'postgis'))
    USING ids, plans;
END $$;
COMMENT ON FUNCTION cadval._audit_shapes IS
    'Internal: the geometry of these parcels, and of each side of these plans, where it is small.';

-- The planner cannot know how many findings there are, and a nested loop would be quadratic.
CREATE FUNCTION cadval._audit_store(audited cadval.audit_run, source text)
RETURNS cadval.audit_run LANGUAGE sql SET enable_nestloop = off SET jit = off
BEGIN ATOMIC
    WITH found AS (
        SELECT f.*, ROW(f.is_plan, f.id, f.other_id, f.code, f.part, f.face, row_number() OVER (
                        PARTITION BY f.is_plan, f.id, f.other_id, f.code, f.part, f.face
                        ORDER BY f.finding))::text AS identity
        FROM cadval._audit_findings(
                 source, audited.created_by IS NOT NULL AND audited.cancelled_by IS NOT NULL,
                 audited.tolerance, audited.options, true) f),
    known AS (
        SELECT f.finding, f.first_run,
               ROW(f.is_plan, f.id, f.other_id, f.code, f.part, f.face, row_number() OVER (
                   PARTITION BY f.is_plan, f.id, f.other_id, f.code, f.part, f.face
                   ORDER BY f.finding))::text AS identity
        FROM cadval.audit_finding f WHERE f.run = audited.previous_run),
    compared AS (
        SELECT f.*, k.finding AS previous_finding, coalesce(k.first_run, audited.run) AS first_run
        FROM found f LEFT JOIN known k USING (identity)),
    pictured AS (
        SELECT c.finding, c.is_plan, c.id, c.other_id, c.code, row_number() OVER (
                   PARTITION BY c.code ORDER BY c.first_run DESC, c.finding) AS turn
        FROM compared c ORDER BY turn, c.code LIMIT 10000),
    shape AS (
        SELECT s.* FROM cadval._audit_shapes(
            source,
            ARRAY(SELECT unnest(ARRAY[p.id, p.other_id]) FROM pictured p WHERE NOT p.is_plan),
            ARRAY(SELECT p.id FROM pictured p WHERE p.is_plan))
            AS s (side text, id text, geom geometry)),
    snapshot AS (
        SELECT p.finding, a.geom, b.geom AS other_geom,
               sum(coalesce(pg_column_size(a.geom), 0) + coalesce(pg_column_size(b.geom), 0))
                   OVER (ORDER BY p.turn, p.code) AS bytes
        FROM pictured p
        LEFT JOIN shape a ON a.id = p.id
                         AND a.side = CASE WHEN p.is_plan THEN 'cancelled' ELSE 'parcel' END
        LEFT JOIN shape b ON b.id = CASE WHEN p.is_plan THEN p.id ELSE p.other_id END
                         AND b.side = CASE WHEN p.is_plan THEN 'created' ELSE 'parcel' END),
    stored AS (
        INSERT INTO cadval.audit_finding (run, finding, id, other_id, code, name, message, measure,
                                          location, part, face, is_plan, is_new, first_run,
                                          previous_finding, geom, other_geom)
        SELECT audited.run, c.finding, c.id, c.other_id, c.code, c.name, c.message, c.measure,
               c.location, c.part, c.face, c.is_plan, c.previous_finding IS NULL, c.first_run,
               c.previous_finding, s.geom, s.other_geom
        FROM compared c
        LEFT JOIN snapshot s ON s.finding = c.finding AND s.bytes <= 64 * 1024 * 1024
        ORDER BY c.finding)
    UPDATE cadval.audit_run r
    SET (finished_at, findings, new_findings, resolved_findings) = (
        SELECT clock_timestamp(), count(*), count(*) - count(c.previous_finding),
               coalesce((SELECT p.findings FROM cadval.audit_run p
                         WHERE p.run = audited.previous_run), 0) - count(c.previous_finding)
        FROM compared c)
    WHERE r.run = audited.run
    RETURNING r;
END;
COMMENT ON FUNCTION cadval._audit_store IS
    'Internal: does the audit of a run that has just begun, stores its findings and counts them.';

-- A procedure that commits cannot set its search path. This one names nothing that the path finds,
-- beyond what is in pg_catalog.
CREATE PROCEDURE cadval.run_audit(
    relation regclass, geom_column name DEFAULT NULL, id_column name DEFAULT NULL,
    primary_when text DEFAULT 'true', during name DEFAULT NULL, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '', created_by name DEFAULT NULL, cancelled_by name DEFAULT NULL,
    fail_on_findings boolean DEFAULT false)
LANGUAGE plpgsql AS $$
DECLARE
    started constant timestamptz := pg_catalog.clock_timestamp();
    parcels constant cadval._parcel_table :=
        cadval._resolve_table(relation, geom_column, id_column, primary_when, during);
    source constant text := cadval._audit_source(parcels, created_by, cancelled_by);
    row_count bigint;
    audited cadval.audit_run;
    summary text;
BEGIN
    -- Refuses bad options before anything is read.
    PERFORM cadval._audit_passes(NULL, tolerance, options);
    EXECUTE pg_catalog.format('SELECT pg_catalog.count(*) FROM %s', parcels.relation_sql)
    INTO row_count;
    RAISE NOTICE 'auditing % rows of %', row_count, parcels.relation_sql;

    INSERT INTO cadval.audit_run AS this (
        started_at, finished_at, relation, geom_column, id_column, primary_when, during, created_by,
        cancelled_by, tolerance, options, parcels, previous_run)
    VALUES (started, started, parcels.relation_sql, parcels.geom_column, id_column, primary_when,
            during, created_by, cancelled_by, tolerance, options, row_count,
            cadval._audit_last_run(parcels))
    RETURNING this.* INTO audited;
    audited := cadval._audit_store(audited, source);

    summary := pg_catalog.format('run %s on %s has %s %s: %s new, %s resolved', audited.run,
                                 audited.relation, audited.findings,
                                 CASE audited.findings WHEN 1 THEN 'finding' ELSE 'findings' END,
                                 audited.new_findings, audited.resolved_findings);
    IF fail_on_findings IS NOT TRUE OR audited.findings = 0 THEN
        RAISE NOTICE '%', summary;
    ELSIF cadval._can_commit() THEN
        COMMIT;
        RAISE check_violation USING MESSAGE = summary,
            HINT = pg_catalog.format('They are in cadval.audit_finding, and cadval.report(%s) '
                                     'shows them.', audited.run);
    ELSE
        RAISE check_violation USING MESSAGE = summary,
            DETAIL = 'The run is not kept, because it cannot commit inside a larger transaction.',
            HINT = 'Send the CALL on its own.';
    END IF;
END $$;
COMMENT ON PROCEDURE cadval.run_audit IS
    'Stores an audit in audit_run and audit_finding, with what is new and what was resolved.';
-- Lets postgres_fdw send the checks of one parcel to a shard when they are given options.

CREATE FUNCTION cadval._drop_collation(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_drop_collation' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._drop_collation IS
    'Internal: planner support for a function whose text arguments need no collation.';

ALTER FUNCTION cadval.is_valid SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval.valid_reason SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval.is_watertight SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval._audit_passes SUPPORT cadval._drop_collation;
-- Pictures of parcels.

CREATE FUNCTION cadval.as_svg(geom geometry, highlight geometry DEFAULT NULL)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_as_svg'
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50000;
COMMENT ON FUNCTION cadval.as_svg(geometry, geometry) IS
    'A shaded 3D picture of any geometry, as SVG, with the highlight marked in red.';

CREATE FUNCTION cadval._pair_as_svg(geom geometry, highlight geometry, other geometry,
                                    mark_shared boolean, tolerance float8)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_pair_as_svg'
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 200000;
COMMENT ON FUNCTION cadval._pair_as_svg(geometry, geometry, geometry, boolean, float8) IS
    'Internal: draws two parcels, and marks the space that they share or that only the first has.';

-- The findings of a report, as HTML. Every text that a user chose goes through _html once, and
-- arguments that are named *_html have been through it.

CREATE FUNCTION cadval._html(plain text) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_html' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._html IS 'Internal: text that stays text in HTML.';

CREATE FUNCTION cadval._report_place(location geometry) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_place' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION cadval._report_place IS 'Internal: the coordinates of a first point.';

CREATE FUNCTION cadval._report_count(count bigint) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN to_char(count, 'FM999,999,999,999,990');
COMMENT ON FUNCTION cadval._report_count IS 'Internal: a count, with its thousands set apart.';

CREATE FUNCTION cadval._report_count(count bigint, noun text) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN cadval._report_count(count) || ' ' || noun || CASE count WHEN 1 THEN '' ELSE 's' END;
COMMENT ON FUNCTION cadval._report_count(bigint, text) IS 'Internal: so many of a thing.';

CREATE FUNCTION cadval._report_measure(measure float8) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN measure = 0 OR abs(measure) BETWEEN 1e-9 AND 1e15
            THEN trim_scale(to_char(measure, '9.99999EEEE')::numeric)::text
            WHEN abs(measure) < 'Infinity' THEN ltrim(to_char(measure, '9.99EEEE'))
            ELSE measure::text END;
COMMENT ON FUNCTION cadval._report_measure IS 'Internal: a number, to six figures.';

CREATE FUNCTION cadval._report_sentence(words text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN cadval._html(words) || CASE WHEN right(words, 1) IN ('.', '') THEN '' ELSE '.' END;
COMMENT ON FUNCTION cadval._report_sentence IS 'Internal: a message with its full stop. The style gives it a capital.';

CREATE FUNCTION cadval._report_name(id text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce('<bdi>' || cadval._html(id) || '</bdi>', '<i>with no id</i>');
COMMENT ON FUNCTION cadval._report_name IS 'Internal: an id, which cannot reorder the text round it.';

CREATE FUNCTION cadval._report_parties(is_plan boolean, id text, other_id text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN concat(CASE WHEN is_plan THEN 'Plan ' WHEN other_id IS NULL THEN 'Parcel ' ELSE 'Parcels ' END,
              cadval._report_name(id),
              CASE WHEN other_id IS NOT NULL THEN ' and ' || cadval._report_name(other_id) END);
COMMENT ON FUNCTION cadval._report_parties IS 'Internal: whom a finding is about.';

CREATE FUNCTION cadval._report_wording()
RETURNS TABLE (code int, title_html text, predicate_html text, remedy_html text)
LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT f.code, cadval._html(concat(coalesce(plan.subject, 'Parcel'), ' ', w.predicate)),
           cadval._html(w.predicate), cadval._html(f.remedy)
    FROM cadval.faults() f
    LEFT JOIN (VALUES (822, 'Plan', NULL),
                      (823, 'Plan', 'creates parcels outside the space that it cancels'),
                      (829, 'Parcel or plan', NULL)) plan (code, subject, predicate) USING (code)
    CROSS JOIN LATERAL (SELECT coalesce(plan.predicate, f.summary)) w (predicate);
END;
COMMENT ON FUNCTION cadval._report_wording IS 'Internal: each fault in plain words.';

CREATE FUNCTION cadval._report_headline(f cadval.audit_finding) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN f.code = 821 AND f.other_id IS NOT NULL
            THEN format('Parcel %s clashes with parcel %s', cadval._report_name(f.id),
                        cadval._report_name(f.other_id))
            ELSE concat_ws(' ', cadval._report_parties(f.is_plan, f.id, f.other_id),
                           (SELECT w.predicate_html FROM cadval._report_wording() w
                            WHERE w.code = f.code)) END;
COMMENT ON FUNCTION cadval._report_headline IS 'Internal: a finding in a few words.';

-- The picture is of the geometry as it was in the run, never as it is now.
-- Catching an error takes a subtransaction, so this and its callers are not parallel safe.
CREATE FUNCTION cadval._report_picture(f cadval.audit_finding, tolerance float8,
                                       OUT svg text, OUT key_html text)
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    blue constant text := '<span class="blue"></span>';
    sand constant text := ' <span class="sand"></span>';
    red constant text := ' <span class="red"></span>';
BEGIN
    IF f.geom IS NULL THEN
        svg := cadval.as_svg(f.location, f.location);
        key_html := CASE WHEN svg IS NULL THEN 'No picture: the run holds no geometry for this.'
                         ELSE 'Only the place is drawn: the run did not keep the whole geometry.' END;
    ELSIF f.other_geom IS NULL OR f.code NOT IN (821, 822, 823) THEN
        svg := cadval.as_svg(f.geom, f.location);
        key_html := CASE WHEN f.location IS NOT NULL THEN red || 'The fault' END;
    ELSIF f.code = 821 THEN
        svg := cadval._pair_as_svg(f.geom, f.location, f.other_geom, true, tolerance);
        key_html := concat(blue, cadval._report_name(f.id), sand, cadval._report_name(f.other_id),
                           red, 'Space in both');
    ELSIF f.code = 822 THEN
        svg := cadval._pair_as_svg(f.geom, f.location, f.other_geom, false, tolerance);
        key_html := concat(blue, 'Cancelled', red, 'Left to no parcel');
    ELSE
        svg := cadval._pair_as_svg(f.other_geom, f.location, f.geom, false, tolerance);
        key_html := concat(blue, 'Created', sand, 'Cancelled', red, 'Outside');
    END IF;
EXCEPTION WHEN invalid_parameter_value OR program_limit_exceeded THEN
    key_html := 'No picture: ' || cadval._html(SQLERRM) || '.';
END $$;
COMMENT ON FUNCTION cadval._report_picture IS 'Internal: the picture of a finding, and its key.';

CREATE FUNCTION cadval._report_card(f cadval.audit_finding, tolerance float8) RETURNS text
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT format(E'<article id="finding-%s"><figure>%s</figure><div><h4>%s%s</h4><p>%s</p>'
                  '<dl>%s</dl><p class="key">%s</p></div></article>\n',
                  f.finding, replace(picture.svg, ' xmlns="http://www.w3.org/2000/svg"', ''),
                  cadval._report_headline(f),
                  CASE WHEN f.is_new THEN ' <mark>New</mark>' END,
                  cadval._report_sentence(f.message),
                  concat('<dt>Where</dt><dd>' || nullif(concat_ws(', ', 'part ' || f.part,
                             'face ' || f.face), '') || '</dd>',
                         '<dt>Coordinates</dt><dd>' || cadval._report_place(f.location) || '</dd>',
                         '<dt>Reference</dt><dd>finding ', f.finding, ', code ', f.code,
                         ' (' || cadval._html(nullif(f.name, '')) || ')',
                         CASE WHEN NOT f.is_new THEN ', known since run ' || f.first_run END,
                         '</dd>'),
                  picture.key_html)
    FROM cadval._report_picture(f, tolerance) picture;
END;
COMMENT ON FUNCTION cadval._report_card IS 'Internal: a finding in full, with its picture.';

/*
 * A run's findings, or those that it resolved, and the form in which the page gives each: a card, a
 * row of a table, a line of a folded list, or only a count. The codes take turns, new findings
 * first, so that a flood of one fault does not crowd out a rare one.
 */
CREATE FUNCTION cadval._report_entries(run bigint, resolved boolean)
RETURNS TABLE (form text, place bigint, code int, finding bigint, is_plan boolean, id text,
               other_id text, message text, measure float8, coordinates text, is_new boolean)
LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH listed AS (
        SELECT f.code, f.finding, f.is_plan, f.id, f.other_id, f.message, f.measure,
               cadval._report_place(f.location) AS coordinates, f.is_new
        FROM cadval.audit_finding f WHERE f.run = _report_entries.run AND NOT resolved
        UNION ALL
        SELECT f.code, f.finding, f.is_plan, f.id, f.other_id, f.message, f.measure,
               cadval._report_place(f.location), false
        FROM cadval.audit_resolved f WHERE f.run = _report_entries.run AND resolved),
    placed AS (
        SELECT row_number() OVER (PARTITION BY l.code ORDER BY l.is_new DESC, l.finding) AS place, l.*
        FROM listed l)
    SELECT CASE WHEN row_number() OVER turn <= 300 AND NOT resolved THEN 'card'
                WHEN row_number() OVER turn <= CASE WHEN resolved THEN 300 ELSE 1000 END THEN 'row'
                WHEN row_number() OVER turn <= 200000 THEN 'line'
                ELSE 'count' END, p.*
    FROM placed p WINDOW turn AS (ORDER BY p.place, p.code);
END;
COMMENT ON FUNCTION cadval._report_entries IS 'Internal: how much room each finding gets.';

-- A list of lines is folded by the thousand, because a browser does not lay out what is folded.
CREATE FUNCTION cadval._report_sections(audited cadval.audit_run, resolved boolean) RETURNS text
LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH entry AS (SELECT * FROM cadval._report_entries(audited.run, resolved)),
    card AS MATERIALIZED (
        SELECT f.finding, cadval._report_card(f, audited.tolerance) AS html
        FROM cadval.audit_finding f
        WHERE f.run = audited.run
          AND f.finding = ANY (ARRAY(SELECT e.finding FROM entry e WHERE e.form = 'card'))),
    block AS (
        SELECT e.code, e.form, min(e.place) AS first, max(e.place) AS last, count(*) AS size,
               string_agg(CASE e.form
                   WHEN 'card' THEN c.html
                   WHEN 'row' THEN format(
                       E'<tr><td>%s</td><td>%s%s</td><td>%s</td><td>%s</td></tr>\n', e.finding,
                       cadval._report_parties(e.is_plan, e.id, e.other_id),
                       CASE WHEN e.is_new THEN ' <mark>New</mark>' END,
                       cadval._report_sentence(e.message), e.coordinates)
                   WHEN 'line' THEN concat_ws(' | ', e.finding,
                       concat_ws(' and ', coalesce(cadval._html(e.id), '(no id)'),
                                 cadval._html(e.other_id)),
                       cadval._report_measure(e.measure), e.coordinates,
                       CASE WHEN e.is_new THEN 'new' END) || E'\n'
               END, '' ORDER BY e.place) AS html
        FROM entry e LEFT JOIN card c USING (finding)
        GROUP BY e.code, e.form, CASE e.form WHEN 'line' THEN (e.place - 1) / 1000 END),
    section AS (
        SELECT b.code, sum(b.size)::bigint AS size,
               sum(b.size) FILTER (WHERE b.form = 'line')::bigint AS lines,
               sum(b.size) FILTER (WHERE b.form = 'count')::bigint AS left_out,
               string_agg(CASE b.form
                   WHEN 'card' THEN b.html
                   WHEN 'row' THEN format(
                       '%s<table class="rows"><thead><tr><th>No.</th><th>About</th><th>%s</th>'
                       '<th>Coordinates</th></tr></thead><tbody>%s</tbody></table>',
                       CASE WHEN NOT resolved
                            THEN '<p class="note">The rest have no picture, for lack of room.</p>' END,
                       CASE WHEN resolved THEN 'What was wrong' ELSE 'What is wrong' END, b.html)
               END, '' ORDER BY b.first) AS in_full,
               string_agg(format('<details><summary>%s to %s</summary><pre>%s</pre></details>',
                                 cadval._report_count(b.first), cadval._report_count(b.last), b.html),
                          E'\n' ORDER BY b.first) FILTER (WHERE b.form = 'line') AS folded
        FROM block b GROUP BY b.code)
    SELECT string_agg(concat(
               format(E'<section id="%s-%s"><h3><b>%2$s</b> %s <small>%s</small></h3>\n',
                      CASE WHEN resolved THEN 'resolved' ELSE 'code' END, s.code, w.title_html,
                      cadval._report_count(s.size, 'finding')),
               CASE WHEN NOT resolved AND strpos(s.in_full, w.remedy_html) = 0
                    THEN '<p class="remedy"><b>What to do.</b> ' || w.remedy_html || '</p>' END,
               s.in_full,
               '<p class="note">' || cadval._report_count(s.lines) || ' more of these, by number, '
               'id, measure and coordinates, are in folded lists that only the electronic copy '
               'shows.</p>', s.folded,
               '<p class="note">' || cadval._report_count(s.left_out) || ' more of these are '
               'counted but not listed, for lack of room. The audit tables hold them all.</p>',
               E'</section>\n'), '' ORDER BY s.code)
    FROM section s LEFT JOIN cadval._report_wording() w USING (code);
END;
COMMENT ON FUNCTION cadval._report_sections IS 'Internal: a section for each code.';

-- A stored audit as one page, with no script and nothing to fetch. It is also well-formed XML.

CREATE FUNCTION cadval._report_style() RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN $css$
html { background: #fff; color: #1c2733; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 56em; margin: 2.5em auto; padding: 0 1.2em }
h1, h2, h3, h4 { line-height: 1.25; break-after: avoid }
h1 { font-size: 1.9em; margin: 0 0 .3em }
h1, h4, p, td, dd, pre { overflow-wrap: anywhere }
h2 { font-size: 1.3em; margin: 1.7em 0 .6em; padding-bottom: .25em; border-bottom: 2px solid }
h3 { font-size: 1.1em; margin: 1.5em 0 .4em }
h3 b { display: inline-block; margin-right: .3em; padding: .1em .4em; border-radius: 3px; background: #1c2733; color: #fff }
h3 small { margin-left: .5em; font-size: .8em; font-weight: 400; white-space: nowrap }
h4 { font-size: 1.05em; margin: 0 }
p { margin: .5em 0 }
a { color: #1b4f8a; text-decoration: none }
a:hover { text-decoration: underline }
h3 small, dt, th, footer, .key, .note { color: #56616d }
mark { padding: .05em .45em; border: 1px solid; border-radius: 3px; background: none; color: #b00f1a;
       font-size: .78em; font-weight: 600; white-space: nowrap }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .1em 1.1em; margin: .6em 0; font-size: .92em }
dd { margin: 0 }
.verdict { margin: .8em 0 1em; padding: .7em 1em; border-left: 5px solid #b00f1a; background: #fbf1f1; font-size: 1.1em }
.verdict.clean { border-color: #20713c; background: #eff7f1 }
table { width: 100%; margin: .6em 0; border-collapse: collapse }
th, td { padding: .3em .9em .3em 0; border-bottom: 1px solid #d8dee4; text-align: left; vertical-align: top }
th { font-size: .88em; white-space: nowrap }
tr, article, dl, .note { break-inside: avoid }
.summary :is(th, td):nth-child(n+3) { width: 5.5em; padding-right: 0; text-align: right }
.summary td:first-child { width: 3em; white-space: nowrap }
.summary tfoot { display: table-row-group; font-weight: 600 }
.rows { table-layout: fixed; font-size: .88em }
.rows th:nth-child(1) { width: 5em }
.rows th:nth-child(2) { width: 24% }
.rows th:nth-child(4) { width: 9em }
h4 + p::first-letter, .rows td::first-letter { text-transform: uppercase }
.remedy, .note:has(+ table) { break-after: avoid }
article { display: grid; grid-template-columns: 19em 1fr; gap: 1.2em; align-items: center;
          margin: .7em 0; padding: .6em .9em; border: 1px solid #d8dee4; border-radius: 5px }
figure { margin: 0 }
article:has(figure:empty) { display: block }
svg { display: block; width: 100%; height: auto }
.key, .note, footer { font-size: .88em }
.key span { display: inline-block; width: .8em; height: .8em; margin: 0 .35em 0 .8em; border: 1px solid #56616d }
.key span:first-child { margin-left: 0 }
.blue { background: #b4c7da } .sand { background: #e8d49e } .red { background: #d9626e }
summary { cursor: pointer; font-size: .88em; color: #1b4f8a }
pre { white-space: pre-wrap; font-size: .82em }
footer { margin-top: 2em; padding-top: .5em; border-top: 1px solid #d8dee4; break-inside: avoid }
@media screen and (max-width: 640px) { article { grid-template-columns: 1fr } }
@page { margin: 18mm; @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt sans-serif } }
@media print {
    body { max-width: none; margin: 0; padding: 0; font-size: 9.5pt }
    article { grid-template-columns: 16em 1fr }
    a { color: inherit }
    details:not([open]) { display: none }
}
$css$;
COMMENT ON FUNCTION cadval._report_style IS 'Internal: the style sheet of a report.';

CREATE FUNCTION cadval._report_time(moment timestamptz) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN to_char(moment AT TIME ZONE 'UTC', 'FMDD FMMonth YYYY, HH24:MI "UTC"');
COMMENT ON FUNCTION cadval._report_time IS 'Internal: a time, the same in every session.';

CREATE FUNCTION cadval._report_facts(audited cadval.audit_run) RETURNS text
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT string_agg(format('<dt>%s</dt><dd>%s</dd>', f.term, cadval._html(f.fact)), E'\n'
                      ORDER BY f.place)
    FROM (VALUES
        (1, 'Audit', format('run %s, by %s, finished on %s', audited.run, audited.run_by,
                            cadval._report_time(audited.finished_at))),
        (2, 'Checked', format('%s in %s, column %s', cadval._report_count(audited.parcels, 'parcel'),
                              audited.relation, audited.geom_column)),
        (3, 'Compared with', coalesce(
            'run ' || audited.previous_run || coalesce(
                (SELECT ', finished on ' || cadval._report_time(p.finished_at)
                 FROM cadval.audit_run p WHERE p.run = audited.previous_run), ''),
            'nothing: in a first run, every finding is new')),
        (4, 'Tolerance', cadval._report_measure(audited.tolerance)
                         || ', in the units of the coordinates'),
        (5, 'Options', nullif(audited.options, '')),
        (6, 'May not overlap', 'parcels where ' || nullif(audited.primary_when, 'true')),
        (7, 'Lifetimes', 'column ' || audited.during),
        (8, 'Plans', nullif(concat_ws(' and ', 'column ' || audited.created_by,
                                      'column ' || audited.cancelled_by), ''))
    ) f (place, term, fact)
    WHERE f.fact IS NOT NULL;
END;
COMMENT ON FUNCTION cadval._report_facts IS 'Internal: what was audited, when and how.';

-- The counts are of the findings that the caller can read, which may be fewer than the run had.
CREATE FUNCTION cadval._report_summary(run bigint, OUT findings bigint, OUT new_findings bigint,
                                       OUT resolved_findings bigint, OUT html text)
LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH current AS (
        SELECT f.code, count(*) AS size, count(*) FILTER (WHERE f.is_new) AS new
        FROM cadval.audit_finding f WHERE f.run = _report_summary.run GROUP BY f.code),
    resolved AS (
        SELECT f.code, count(*) AS size
        FROM cadval.audit_resolved f WHERE f.run = _report_summary.run GROUP BY f.code)
    SELECT coalesce(sum(c.size), 0), coalesce(sum(c.new), 0), coalesce(sum(r.size), 0),
           string_agg(format(E'<tr><td>%s</td><td><a href="#%s-%1$s">%3$s</a></td><td>%s</td>'
                             '<td>%s</td><td>%s</td></tr>\n',
                             code, CASE WHEN c.size > 0 THEN 'code' ELSE 'resolved' END, w.title_html,
                             cadval._report_count(coalesce(c.size, 0)),
                             cadval._report_count(coalesce(c.new, 0)),
                             cadval._report_count(coalesce(r.size, 0))), '' ORDER BY code)
    FROM current c FULL JOIN resolved r USING (code) LEFT JOIN cadval._report_wording() w USING (code);
END;
COMMENT ON FUNCTION cadval._report_summary IS 'Internal: the totals, and a table row for each code.';

-- So few that each is sure to have a card to link to.
CREATE FUNCTION cadval._report_news(run bigint, new_findings bigint) RETURNS text
LANGUAGE sql STABLE
RETURN CASE
    WHEN new_findings = 0 THEN '<p>Nothing is new.</p>'
    WHEN new_findings > 25 THEN format(
        '<p>%s are new. They come first under each fault, and are marked <mark>New</mark>.</p>',
        cadval._report_count(new_findings, 'finding'))
    ELSE (SELECT '<ul>' || string_agg(format('<li><a href="#finding-%s">%s</a> (%s)</li>', f.finding,
                                             cadval._report_headline(f), f.code),
                                      E'\n' ORDER BY f.code, f.finding) || '</ul>'
          FROM cadval.audit_finding f WHERE f.run = _report_news.run AND f.is_new) END;
COMMENT ON FUNCTION cadval._report_news IS 'Internal: what a run found that the last did not.';

-- The planner cannot know the size of a run that was stored a moment ago.
CREATE FUNCTION cadval.report(run bigint DEFAULT NULL) RETURNS text
LANGUAGE plpgsql STABLE
SET search_path = pg_catalog, pg_temp SET jit = off SET enable_nestloop = off AS $$
DECLARE
    audited cadval.audit_run;
    summary record;
BEGIN
    SELECT r.* INTO audited FROM cadval.audit_run r
    WHERE r.run = report.run OR report.run IS NULL ORDER BY r.run DESC LIMIT 1;
    IF NOT FOUND THEN
        RAISE invalid_parameter_value USING
            MESSAGE = concat_ws(' ', 'there is no audit run', report.run, 'that this role may read'),
            HINT = 'CALL cadval.run_audit(...) stores one, and cadval.audit_run lists them.';
    END IF;
    SELECT s.* INTO summary FROM cadval._report_summary(audited.run) s;

    RETURN concat(
        format($html$<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"/>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<title>Parcel audit of %1$s, run %2$s</title>
<style>%3$s</style></head><body>
<header><h1>Parcel audit of %1$s</h1>
<p class="verdict%4$s"><b>%5$s</b>%6$s</p>
<dl>%7$s</dl></header>
$html$,
               cadval._html(audited.relation), audited.run, cadval._report_style(),
               CASE WHEN audited.findings = 0 AND summary.findings = 0 THEN ' clean' END,
               CASE WHEN audited.findings = 0 AND summary.findings = 0 THEN 'No faults were found.'
                    ELSE format('<data value="%s">%s</data>.', summary.findings,
                                cadval._report_count(summary.findings, 'finding')) END,
               CASE WHEN audited.previous_run IS NOT NULL
                    THEN format(' Since the last run: %s new, %s resolved.',
                                cadval._report_count(summary.new_findings),
                                cadval._report_count(greatest(summary.resolved_findings,
                                                              audited.resolved_findings))) END,
               cadval._report_facts(audited)),
        CASE WHEN summary.findings < audited.findings
             THEN '<p class="note">This page is incomplete: the run has findings about rows that '
                  'its reader cannot now see, and those are left out.</p>' END,
        CASE WHEN summary.html IS NOT NULL THEN format($html$<h2>Summary by fault</h2>
<table class="summary"><thead><tr><th>Code</th><th>Fault</th><th>Findings</th><th>New</th><th>Resolved</th></tr></thead>
<tbody>%s</tbody><tfoot><tr><td></td><td>Total</td><td>%s</td><td>%s</td><td>%s</td></tr></tfoot></table>
$html$,
               summary.html, cadval._report_count(summary.findings),
               cadval._report_count(summary.new_findings),
               cadval._report_count(summary.resolved_findings)) END,
        CASE WHEN audited.previous_run IS NOT NULL AND summary.findings > 0
             THEN '<h2>What is new</h2>' || cadval._report_news(audited.run, summary.new_findings) END,
        '<h2>Findings</h2>' || cadval._report_sections(audited, false),
        CASE WHEN greatest(summary.resolved_findings, audited.resolved_findings) > 0 THEN concat(
            '<h2>Resolved since run ', audited.previous_run, '</h2>',
            CASE WHEN summary.resolved_findings < audited.resolved_findings
                 THEN '<p class="note">Not all can be listed: that run has been deleted, or some of '
                      'its rows cannot now be seen.</p>' END,
            cadval._report_sections(audited, true)) END,
        '<footer>',
        CASE WHEN summary.findings > 0
             THEN '<p>In the pictures, red marks the fault. Dashed lines are behind a face. Dark grey '
                  'is the side of a face that belongs inside, seen through a hole or turned the wrong '
                  'way. Coordinates are those of one point on the fault.</p>' END,
        format('<p>Made by cadval from run %s. Each finding is in cadval.audit_finding, or '
               'cadval.audit_resolved, under the same number.</p></footer></body></html>', audited.run));
END $$;
COMMENT ON FUNCTION cadval.report IS
    'One self-contained HTML page for a stored audit run, by default the latest.';

-- Parcels and their topology from floor plans.

CREATE TYPE cadval.footprint AS (unit text, geom geometry, bottom float8, top float8);
COMMENT ON TYPE cadval.footprint IS
    'A polygon of a floor plan, the unit that owns it, and the heights between which it does';

CREATE FUNCTION cadval.extrude(footprint geometry, bottom float8, top float8)
RETURNS geometry
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_extrude';
COMMENT ON FUNCTION cadval.extrude IS
    'The valid solid over a polygon between two heights, or a collection of them for a multipolygon';

CREATE FUNCTION cadval.partition_footprints(footprints cadval.footprint[], tolerance float8 DEFAULT 0.001)
RETURNS TABLE (dimension int, geom geometry, bottom float8, top float8, units text[])
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 1000
AS 'MODULE_PATHNAME', 'cadval_partition_footprints';
COMMENT ON FUNCTION cadval.partition_footprints IS
    'Footprints split into 2D faces, edges and points that do not overlap, with a row for each interval of height';

CREATE FUNCTION cadval.build_solids(footprints cadval.footprint[], tolerance float8 DEFAULT 0.001)
RETURNS TABLE (unit text, geom geometry)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 100
AS 'MODULE_PATHNAME', 'cadval_build_solids';
COMMENT ON FUNCTION cadval.build_solids IS
    'One valid parcel for each unit, merged from its footprints';

CREATE FUNCTION cadval.build_topology(footprints cadval.footprint[], tolerance float8 DEFAULT 0.001)
RETURNS TABLE (dimension int, units text[], geom geometry)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 1000
AS 'MODULE_PATHNAME', 'cadval_build_topology';
COMMENT ON FUNCTION cadval.build_topology IS
    'Each boundary face, line and point of the units once, with the units that it bounds';
-- Building and editing a TIN. docs/terrain.md gives the rules. The costs are for 100 vertices.

CREATE FUNCTION cadval.tin(points geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.tin IS
    'The Delaunay triangulation of a MultiPoint Z.';

CREATE FUNCTION cadval.tin_insert(tin geometry, points geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_insert' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.tin_insert IS
    'Adds vertices to a TIN, and restores the Delaunay property around them.';

CREATE FUNCTION cadval.tin_delete(tin geometry, points geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_delete' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.tin_delete IS
    'Removes vertices from a TIN, and restores the Delaunay property around them.';

CREATE FUNCTION cadval.tin_swap(tin geometry, edge geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_swap' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.tin_swap IS
    'Swaps the diagonal of a TIN that is given as a line of two points.';

CREATE FUNCTION cadval.tin_tunnel(tin geometry, a geometry, b geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_tunnel' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 15000;
COMMENT ON FUNCTION cadval.tin_tunnel IS
    'Joins the triangles at two points of a TIN by a tunnel or a bridge.';

CREATE FUNCTION cadval.tin_untunnel(tin geometry, near geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_untunnel' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 15000;
COMMENT ON FUNCTION cadval.tin_untunnel IS
    'Removes the tunnel or the bridge at a point of a TIN.';

CREATE FUNCTION cadval.tin_to_solid(tin geometry, bottom float8) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_to_solid' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 40000;
COMMENT ON FUNCTION cadval.tin_to_solid IS
    'The closed ground under a TIN, down to a level floor.';
-- Curved boundaries. docs/curved-boundaries.md gives the rules.

CREATE TYPE cadval.nurbs AS (
    degree_u int,
    degree_v int,
    knots_u float8[],
    knots_v float8[],
    points float8[],
    weights float8[]
);
COMMENT ON TYPE cadval.nurbs IS
    'A NURBS patch, with its points as an array [u][v][3] and its weights as [u][v].';

CREATE FUNCTION cadval.nurbs_validate(patch cadval.nurbs)
RETURNS TABLE (code int, name text, message text)
AS 'MODULE_PATHNAME', 'cadval_nurbs_validate'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300 ROWS 1;
COMMENT ON FUNCTION cadval.nurbs_validate IS
    'A row for each rule of degree, knots, points and weights that a patch breaks.';

CREATE FUNCTION cadval.nurbs_is_watertight(patch cadval.nurbs[], tolerance float8 DEFAULT 0.001)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_nurbs_is_watertight'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION cadval.nurbs_is_watertight IS
    'Whether every border of the patches is a point, or is met all along by other borders.';
-- The readers. None is STRICT, since srid may be null. An untyped literal is taken as text.

CREATE FUNCTION cadval.from_cityjson(document text, srid int DEFAULT NULL)
RETURNS TABLE (id text, type text, lod text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_cityjson' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_cityjson(text, int) IS
    'A row for each geometry of a CityJSON or CityJSONSeq file, from its text';

CREATE FUNCTION cadval.from_cityjson(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (id text, type text, lod text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_cityjson' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_cityjson(bytea, int) IS
    'A row for each geometry of a CityJSON or CityJSONSeq file, from its bytes';

CREATE FUNCTION cadval.from_landxml(document text, srid int DEFAULT NULL)
RETURNS TABLE (name text, kind text, class text, state text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_landxml' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_landxml(text, int) IS
    'A row for each parcel and surface of a LandXML file, from its text';

CREATE FUNCTION cadval.from_landxml(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (name text, kind text, class text, state text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_landxml' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_landxml(bytea, int) IS
    'A row for each parcel and surface of a LandXML file, from its bytes';

CREATE FUNCTION cadval.from_obj(document text, srid int DEFAULT NULL)
RETURNS TABLE (name text, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_obj' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION cadval.from_obj(text, int) IS
    'A row for each object of a Wavefront OBJ file, from its text';

CREATE FUNCTION cadval.from_obj(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (name text, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_obj' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION cadval.from_obj(bytea, int) IS
    'A row for each object of a Wavefront OBJ file, from its bytes';

CREATE FUNCTION cadval.from_off(document text, srid int DEFAULT NULL)
RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_from_off' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.from_off(text, int) IS
    'The surface in an OFF file, from its text';

CREATE FUNCTION cadval.from_off(document bytea, srid int DEFAULT NULL)
RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_from_off' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.from_off(bytea, int) IS
    'The surface in an OFF file, from its bytes';
CREATE FUNCTION cadval.make_valid(
    INOUT geom geometry, tolerance float8 DEFAULT 0.001, options text DEFAULT '',
    OUT is_valid boolean, OUT actions text[])
AS 'MODULE_PATHNAME', 'cadval_make_valid' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 3000;
COMMENT ON FUNCTION cadval.make_valid IS
    'Mends a parcel without moving a boundary by more than the tolerance, and lists what it did.';
