-- scripts/upgrade-script writes this file. Do not edit it.
\echo Use "CREATE EXTENSION cadval CASCADE" or "ALTER EXTENSION cadval UPDATE" to load this file. \quit

-- The server puts PostGIS's schema on the search path, and other roles can often create objects
-- there. Their unnest(text[]) would be a closer match than the built-in unnest(anyarray), and a
-- body, view or policy would be bound to it for good. So only pg_catalog is searched.
SET LOCAL search_path = pg_catalog, pg_temp;

-- PostgreSQL 15 has no placeholder for the schema of another extension. The build passes every
-- statement that names something of PostGIS to this procedure, which is dropped at the end.
CREATE PROCEDURE cadval._with_postgis(statement text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE replace(statement, '@' || 'postgis@', (
        SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'postgis'));
END $$;

-- Policies and triggers are made anew. Internal functions that have gone, or whose arguments or
-- results have changed, are put aside until nothing calls them.
DROP POLICY own_runs ON cadval.audit_run;
DROP POLICY own_findings ON cadval.audit_finding;
DROP POLICY visible_rows ON cadval.audit_finding;
DROP TRIGGER delete_findings ON cadval.audit_run;
DROP TRIGGER truncate_findings ON cadval.audit_run;
ALTER ROUTINE cadval._enforce(parcels cadval._parcel_table, tolerance float8, options text, can_defer boolean) RENAME TO _retired_22;
CALL cadval._with_postgis($statement$
ALTER ROUTINE cadval._pair_as_svg(geom @postgis@.geometry, highlight @postgis@.geometry, other @postgis@.geometry, mark_shared boolean, tolerance float8) RENAME TO _retired_42
$statement$);
ALTER ROUTINE cadval._html(plain text) RENAME TO _retired_43;
CALL cadval._with_postgis($statement$
ALTER ROUTINE cadval._report_place(location @postgis@.geometry) RENAME TO _retired_44
$statement$);
ALTER ROUTINE cadval._report_count(count bigint) RENAME TO _retired_45;
ALTER ROUTINE cadval._report_count(count bigint, noun text) RENAME TO _retired_46;
ALTER ROUTINE cadval._report_measure(measure float8) RENAME TO _retired_47;
ALTER ROUTINE cadval._report_sentence(words text) RENAME TO _retired_48;
ALTER ROUTINE cadval._report_name(id text) RENAME TO _retired_49;
ALTER ROUTINE cadval._report_parties(is_plan boolean, id text, other_id text) RENAME TO _retired_50;
ALTER ROUTINE cadval._report_wording() RENAME TO _retired_51;
ALTER ROUTINE cadval._report_headline(f cadval.audit_finding) RENAME TO _retired_52;
ALTER ROUTINE cadval._report_picture(f cadval.audit_finding, tolerance float8, OUT svg text, OUT key_html text) RENAME TO _retired_53;
ALTER ROUTINE cadval._report_card(f cadval.audit_finding, tolerance float8) RENAME TO _retired_54;
ALTER ROUTINE cadval._report_entries(run bigint, resolved boolean) RENAME TO _retired_55;
ALTER ROUTINE cadval._report_sections(audited cadval.audit_run, resolved boolean) RENAME TO _retired_56;
ALTER ROUTINE cadval._report_style() RENAME TO _retired_57;
ALTER ROUTINE cadval._report_time(moment timestamptz) RENAME TO _retired_58;
ALTER ROUTINE cadval._report_facts(audited cadval.audit_run) RENAME TO _retired_59;
ALTER ROUTINE cadval._report_summary(run bigint, OUT findings bigint, OUT new_findings bigint, OUT resolved_findings bigint, OUT html text) RENAME TO _retired_60;
ALTER ROUTINE cadval._report_news(run bigint, new_findings bigint) RENAME TO _retired_61;

-- sql/10_validate.sql

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.validate(geom @postgis@.geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS TABLE (code int, name text, message text, part int, face int, measure float8,
    location @postgis@.geometry)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000 ROWS 1
AS 'MODULE_PATHNAME', 'cadval_validate'
$statement$);
COMMENT ON FUNCTION cadval.validate IS
    'A row for each fault of a parcel, with its location. No rows means valid.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.is_valid(geom @postgis@.geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_is_valid'
$statement$);
COMMENT ON FUNCTION cadval.is_valid IS
    'Whether a parcel has no fault.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.valid_reason(geom @postgis@.geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS text
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_valid_reason'
$statement$);
COMMENT ON FUNCTION cadval.valid_reason IS
    'The first fault of a parcel, or "Valid Geometry".';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.assert_valid(geom @postgis@.geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_assert_valid'
$statement$);
COMMENT ON FUNCTION cadval.assert_valid IS
    'True, or an error that says what is wrong and where. For CHECK constraints.';

CREATE OR REPLACE FUNCTION cadval.faults()
RETURNS TABLE (code int, name text, summary text, remedy text)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 45
AS 'MODULE_PATHNAME', 'cadval_faults';
COMMENT ON FUNCTION cadval.faults IS
    'Every fault code, with its name and its remedy.';

-- sql/11_measures.sql

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.is_watertight(geom @postgis@.geometry, tolerance float8 DEFAULT 0.001,
    method text DEFAULT 'parity')
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_is_watertight'
$statement$);
COMMENT ON FUNCTION cadval.is_watertight IS
    'Whether the surface is closed, by the method parity, edge, node or euler.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.is_flat(geom @postgis@.geometry, flatness float8 DEFAULT 0.01)
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_is_flat'
$statement$);
COMMENT ON FUNCTION cadval.is_flat IS
    'Whether every vertex is this near to the plane of its face.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.flatness(geom @postgis@.geometry)
RETURNS float8
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_flatness'
$statement$);
COMMENT ON FUNCTION cadval.flatness IS
    'The largest distance of a vertex from the least-squares plane of its face.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.euler(geom @postgis@.geometry, tolerance float8 DEFAULT 0.001,
    OUT vertices int, OUT edges int, OUT faces int, OUT inner_rings int, OUT shells int,
    OUT genus int, OUT residual int)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_euler'
$statement$);
COMMENT ON FUNCTION cadval.euler IS
    'The terms of the Euler-Poincare formula, and what is left over.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.describe(geom @postgis@.geometry, tolerance float8 DEFAULT 0.001,
    OUT parts int, OUT vertices int, OUT edges int, OUT border_edges int, OUT holes int,
    OUT faces int, OUT triangles int, OUT quads int, OUT nonflat_faces int,
    OUT intersecting_pairs int, OUT min_degree int, OUT max_degree int,
    OUT is_manifold boolean, OUT is_outward boolean)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000
AS 'MODULE_PATHNAME', 'cadval_describe'
$statement$);
COMMENT ON FUNCTION cadval.describe IS
    'Counts of what a parcel is made of.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.volume(geom @postgis@.geometry, tolerance float8 DEFAULT 0.001)
RETURNS float8
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_volume'
$statement$);
COMMENT ON FUNCTION cadval.volume IS
    'The volume less cavities, or null if the surface is open or its faces disagree.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.area(geom @postgis@.geometry)
RETURNS float8
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_area'
$statement$);
COMMENT ON FUNCTION cadval.area IS
    'The surface area, or the area in plan of a 2D parcel.';

-- sql/20_pairs.sql

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._search_box(geom @postgis@.geometry, tolerance float8, is_first boolean,
                                   is_for_clash boolean, with_z boolean)
RETURNS @postgis@.geometry
AS 'MODULE_PATHNAME', 'cadval_search_box' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
$statement$);
COMMENT ON FUNCTION cadval._search_box IS
    'Internal: the diagonal of the box in which an index looks for the neighbours of a parcel';

CREATE OR REPLACE FUNCTION cadval._clashes_support(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_clashes_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._clashes_support IS 'Internal: lets clashes use a GiST index';

CREATE OR REPLACE FUNCTION cadval._covers_support(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_covers_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._covers_support IS 'Internal: lets covers use a GiST index';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.clashes(a @postgis@.geometry, b @postgis@.geometry, tolerance float8 DEFAULT 0.001)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_clashes' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
SUPPORT cadval._clashes_support
$statement$);
COMMENT ON FUNCTION cadval.clashes IS
    'Whether some point lies deeper than the tolerance inside both parcels';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.clash(a @postgis@.geometry, b @postgis@.geometry, tolerance float8 DEFAULT 0.001,
                             OUT clashes boolean, OUT volume float8, OUT location @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_clash' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000
$statement$);
COMMENT ON FUNCTION cadval.clash IS
    'Whether two parcels clash, the volume that they share, and a point inside both';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.overlap_volume(a @postgis@.geometry, b @postgis@.geometry)
RETURNS float8
AS 'MODULE_PATHNAME', 'cadval_overlap_volume' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
$statement$);
COMMENT ON FUNCTION cadval.overlap_volume IS 'The volume that two parcels share, slivers included';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.covers(a @postgis@.geometry, b @postgis@.geometry, tolerance float8 DEFAULT 0.001)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_covers' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000
SUPPORT cadval._covers_support
$statement$);
COMMENT ON FUNCTION cadval.covers IS 'Whether b stays inside a, to within the tolerance';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.relate(a @postgis@.geometry, b @postgis@.geometry, tolerance float8 DEFAULT 0.001)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_relate' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000
$statement$);
COMMENT ON FUNCTION cadval.relate IS
    'How a lies to b: disjoint, touches, overlaps, contains, within or equals';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.balance(cancelled @postgis@.geometry[], created @postgis@.geometry[],
                               tolerance float8 DEFAULT 0.001,
                               OUT balanced boolean, OUT cancelled_volume float8,
                               OUT created_volume float8, OUT gap_volume float8,
                               OUT clash_volume float8, OUT outside_volume float8,
                               OUT location @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_balance' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20000
$statement$);
COMMENT ON FUNCTION cadval.balance IS
    'Whether the created parcels fill the cancelled space, with no gap, no clash and nothing outside';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.imbalances(cancelled @postgis@.geometry[], created @postgis@.geometry[],
                                  tolerance float8 DEFAULT 0.001)
RETURNS TABLE (code int, measure float8, location @postgis@.geometry, extent @postgis@.geometry, parcels int[])
AS 'MODULE_PATHNAME', 'cadval_imbalances'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20000 ROWS 1
$statement$);
COMMENT ON FUNCTION cadval.imbalances IS
    'A row for each gap that a subdivision leaves, and each piece outside the cancelled space';

-- sql/30_parcel_table.sql
COMMENT ON TYPE cadval._parcel_table IS 'Internal: the shared table arguments as SQL text.';

CREATE OR REPLACE FUNCTION cadval._resolve_table(
    relation regclass, geom_column name, id_column name, primary_when text, during name)
RETURNS cadval._parcel_table
AS 'MODULE_PATHNAME', 'cadval_resolve_table' LANGUAGE c STABLE PARALLEL RESTRICTED;
COMMENT ON FUNCTION cadval._resolve_table IS
    'Internal: checks the shared table arguments and fills in their defaults.';

CREATE OR REPLACE FUNCTION cadval._column_sql(relation regclass, column_name name, argument text)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_column_sql' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._column_sql IS
    'Internal: the quoted name of a column, or an error that names the argument which gave it.';

-- sql/30_rules.sql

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
    has_subquery boolean
);
COMMENT ON TYPE cadval._rules IS 'Internal: the rules of a register, as values and SQL text.';

CREATE OR REPLACE FUNCTION cadval._read_rules(
    caller text, relation regclass, options text DEFAULT '', geom_column name DEFAULT NULL,
    id_column name DEFAULT NULL, primary_when text DEFAULT 'true', during name DEFAULT NULL,
    tolerance float8 DEFAULT 0.001, created_by name DEFAULT NULL, cancelled_by name DEFAULT NULL,
    can_defer boolean DEFAULT true, fail_on_findings boolean DEFAULT false)
RETURNS cadval._rules
AS 'MODULE_PATHNAME', 'cadval_read_rules' LANGUAGE c STABLE PARALLEL RESTRICTED;
COMMENT ON FUNCTION cadval._read_rules IS
    'Internal: checks the rules for enforce, audit, run_audit or examine against a table.';

CREATE OR REPLACE FUNCTION cadval._ids(ids "any") RETURNS text[]
AS 'MODULE_PATHNAME', 'cadval_ids' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._ids IS 'Internal: an id or an array of ids as text, or null if none.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.fingerprint(geom @postgis@.geometry) RETURNS bytea
AS 'MODULE_PATHNAME', 'cadval_fingerprint' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50
$statement$);
COMMENT ON FUNCTION cadval.fingerprint IS
    'A SHA-256 of the type, SRID and coordinates, which is the same in every release.';

-- sql/31_space.sql

CREATE OR REPLACE FUNCTION cadval._space_in(cstring) RETURNS cadval.space
AS 'MODULE_PATHNAME', 'cadval_space_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_in IS 'Internal: reads a constant, or a geometry, as a space.';

CREATE OR REPLACE FUNCTION cadval._space_out(cadval.space) RETURNS cstring
AS 'MODULE_PATHNAME', 'cadval_space_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_out IS 
    'Internal: a constant in full, and the space of a row as the label that a refusal shows.';
COMMENT ON TYPE cadval.space IS
    'The space that a parcel holds. For indexes and exclusion constraints, not for columns.';

CREATE OR REPLACE FUNCTION cadval._space_analyze(internal) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_space_analyze' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_analyze IS 'Internal: tells ANALYZE to pass over spaces.';
ALTER TYPE cadval.space SET (ANALYZE = cadval._space_analyze);

CREATE OR REPLACE FUNCTION cadval._space_label(cadval.space) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_space_label' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_label IS 'Internal: the label of a space, or else its place.';

CREATE CAST (cadval.space AS text) WITH FUNCTION cadval._space_label(cadval.space) AS ASSIGNMENT;
COMMENT ON CAST (cadval.space AS text) IS 'The label of a space, or else its place.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.space(geom @postgis@.geometry, tolerance float8 DEFAULT 0.001, label text DEFAULT NULL)
RETURNS cadval.space
AS 'MODULE_PATHNAME', 'cadval_space' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 300
$statement$);
COMMENT ON FUNCTION cadval.space IS
    'The space that a parcel holds, for an exclusion constraint. A refusal shows the label.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._row_space(
    geom @postgis@.geometry, tolerance float8, bottom float8, top float8, accuracy float8, id "any",
    parent "any", legacy bytea)
RETURNS cadval.space
AS 'MODULE_PATHNAME', 'cadval_row_space' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 300
$statement$);
COMMENT ON FUNCTION cadval._row_space IS
    'Internal: a space with the facts of its row, in the exclusion constraint that enforce adds.';

CREATE OR REPLACE FUNCTION cadval._space_clashes(cadval.space, cadval.space) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_space_clashes' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION cadval._space_clashes IS 'Internal: implements the operator cadval.&&.';
COMMENT ON OPERATOR cadval.&& (cadval.space, cadval.space) IS
    'Whether two parcels clash, at the greater of their tolerances.';

CREATE OR REPLACE FUNCTION cadval._bounds_in(cstring) RETURNS cadval._bounds
AS 'MODULE_PATHNAME', 'cadval_space_key_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._bounds_in IS 'Internal: refuses to read an index key from text.';

CREATE OR REPLACE FUNCTION cadval._bounds_out(cadval._bounds) RETURNS cstring
AS 'MODULE_PATHNAME', 'cadval_space_key_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._bounds_out IS 'Internal: the box of an index key.';
COMMENT ON TYPE cadval._bounds IS 'Internal: the key of an index on cadval.space.';

CREATE OR REPLACE FUNCTION cadval._space_consistent(internal, cadval.space, smallint, oid, internal)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_space_consistent' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_consistent IS 'Internal: GiST support.';

CREATE OR REPLACE FUNCTION cadval._space_union(internal, internal) RETURNS cadval._bounds
AS 'MODULE_PATHNAME', 'cadval_space_union' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_union IS 'Internal: GiST support.';

CREATE OR REPLACE FUNCTION cadval._space_compress(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_compress' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_compress IS 'Internal: GiST support.';

CREATE OR REPLACE FUNCTION cadval._space_penalty(internal, internal, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_penalty' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_penalty IS 'Internal: GiST support.';

CREATE OR REPLACE FUNCTION cadval._space_picksplit(internal, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_picksplit' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_picksplit IS 'Internal: GiST support.';

CREATE OR REPLACE FUNCTION cadval._space_same(cadval._bounds, cadval._bounds, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_same' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_same IS 'Internal: GiST support.';
COMMENT ON OPERATOR CLASS cadval.space_ops USING gist IS 'Finds the parcels that clash with one.';
COMMENT ON OPERATOR FAMILY cadval.space_ops USING gist IS 'Finds the parcels that clash with one.';

CREATE OR REPLACE FUNCTION cadval._space_sort_support(internal) RETURNS void
AS 'MODULE_PATHNAME', 'cadval_space_sort_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_sort_support IS 'Internal: GiST support.';
ALTER OPERATOR FAMILY cadval.space_ops USING gist
    ADD FUNCTION 11 (cadval.space, cadval.space) cadval._space_sort_support(internal);

-- sql/32_enforce.sql

CREATE OR REPLACE FUNCTION cadval._label(id "any") RETURNS text
AS 'MODULE_PATHNAME', 'cadval_label' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._label IS 'Internal: an id as text, in the constraints that enforce adds.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._assert_valid(geom @postgis@.geometry, tolerance float8, options text, label text)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_assert_valid_labelled' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 1000
$statement$);
COMMENT ON FUNCTION cadval._assert_valid IS
    'Internal: assert_valid that names the parcel, in the CHECK that enforce adds.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._assert_usable_facts(
    geom @postgis@.geometry, tolerance float8, bottom float8, top float8, accuracy float8, id "any")
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_assert_usable_facts' LANGUAGE c IMMUTABLE PARALLEL SAFE
$statement$);
COMMENT ON FUNCTION cadval._assert_usable_facts IS
    'Internal: refuses heights or an accuracy that make no sense, in the CHECK that enforce adds.';

CREATE OR REPLACE FUNCTION cadval._table_family(relation regclass)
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

CREATE OR REPLACE FUNCTION cadval._constraint_name(relation regclass, suffix text) RETURNS name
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

CREATE OR REPLACE FUNCTION cadval.unenforce(relation regclass) RETURNS void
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

CREATE OR REPLACE FUNCTION cadval._warn_of_unguarded(relation regclass) RETURNS void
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

CREATE OR REPLACE FUNCTION cadval._limits_sql(rules cadval._rules) RETURNS text
LANGUAGE sql STABLE STRICT SET extra_float_digits = 3
RETURN format('%s, %L::float8, %s, %s, %s', rules.geom_sql, rules.tolerance,
              coalesce(rules.bottom_sql, 'NULL'), coalesce(rules.top_sql, 'NULL'),
              coalesce(rules.accuracy_sql, 'NULL'));
COMMENT ON FUNCTION cadval._limits_sql IS
    'Internal: the geometry, tolerance, heights and accuracy of a row, as a list of arguments.';

CREATE OR REPLACE FUNCTION cadval._space_sql(rules cadval._rules) RETURNS text
LANGUAGE sql STABLE STRICT SET extra_float_digits = 3
RETURN CASE
    WHEN num_nonnulls(rules.bottom_sql, rules.top_sql, rules.accuracy_sql, rules.parent_key_sql,
                      rules.legacy) = 0
    THEN format('cadval.space(%s, %L::float8, cadval._label(%s))', rules.geom_sql, rules.tolerance,
                rules.key_sql)
    ELSE format('cadval._row_space(%s, %s, %s, %s)', cadval._limits_sql(rules), rules.key_sql,
                coalesce(rules.parent_key_sql, 'NULL::text'),
                coalesce(quote_ident(rules.legacy), 'NULL')) END;
COMMENT ON FUNCTION cadval._space_sql IS 'Internal: an expression for the space of a row.';

CREATE OR REPLACE FUNCTION cadval._holds_space_sql(rules cadval._rules) RETURNS text
LANGUAGE sql STABLE STRICT
RETURN nullif(concat_ws(' AND ', nullif(rules.primary_sql, '(true)'), rules.is_live_sql), '');
COMMENT ON FUNCTION cadval._holds_space_sql IS
    'Internal: a condition for the rows that hold their space, or null if all do.';

CREATE OR REPLACE FUNCTION cadval._add_guards(rules cadval._rules) RETURNS void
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

CREATE OR REPLACE FUNCTION cadval._enforce(rules cadval._rules, callers_path text) RETURNS void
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

CREATE OR REPLACE FUNCTION cadval.enforce(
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

-- sql/33_legacy.sql

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._has_usable_facts(
    geom @postgis@.geometry, tolerance float8, bottom float8, top float8, accuracy float8) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_has_usable_facts' LANGUAGE c IMMUTABLE PARALLEL SAFE
$statement$);
COMMENT ON FUNCTION cadval._has_usable_facts IS
    'Internal: whether the heights and the accuracy of a row make sense.';

CREATE OR REPLACE FUNCTION cadval._space_west(cadval.space) RETURNS float8
AS 'MODULE_PATHNAME', 'cadval_space_west' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_west IS 'Internal: the least x of a space.';

CREATE OR REPLACE FUNCTION cadval._clashing_rows(spaces text) RETURNS TABLE (holder oid, place tid)
AS 'MODULE_PATHNAME', 'cadval_clashing_rows' LANGUAGE c STABLE STRICT SET work_mem = '32MB';
COMMENT ON FUNCTION cadval._clashing_rows IS
    'Internal: the rows of a query for spaces that clash and are not yet excused.';

CREATE OR REPLACE FUNCTION cadval._set_excuses(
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

CREATE OR REPLACE FUNCTION cadval._excuse(rules cadval._rules, faulty_rows text, callers_path text)
RETURNS bigint LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    faulty record;
    places tid[];
    prints bytea[];
    excused bigint := 0;
BEGIN
    FOR faulty IN EXECUTE format(
        'SELECT holder::regclass, array_agg(place) AS places FROM (%s) f (holder, place) GROUP BY 1',
        faulty_rows)
    LOOP
        EXECUTE format('SELECT array_agg(ctid), array_agg(cadval.fingerprint(%1$s)) FROM ONLY %2$s '
                       'WHERE ctid = ANY ($1) AND %3$I IS DISTINCT FROM cadval.fingerprint(%1$s)',
                       rules.geom_sql, faulty.holder, rules.legacy)
        INTO places, prints USING faulty.places;
        PERFORM cadval._set_excuses(faulty.holder, rules.legacy, places, prints, callers_path);
        excused := excused + coalesce(cardinality(places), 0);
    END LOOP;
    RETURN excused;
END $$;
COMMENT ON FUNCTION cadval._excuse IS
    'Internal: excuses those rows of a query that are not yet excused, and counts them.';

CREATE OR REPLACE FUNCTION cadval._excuse_old_faults(rules cadval._rules, callers_path text) RETURNS void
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
           string_agg(format('SELECT tableoid, ctid, %s AS space, %s FROM ONLY %s WHERE %s',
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

-- sql/38_audit_origin.sql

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

-- sql/upgrade/40_audit_history.sql

-- A column cannot be added with a default while a function or a table uses the table's row type.
ALTER TABLE cadval.audit_run
    ADD COLUMN changed_findings bigint,
    ADD COLUMN waived_findings bigint,
    ADD COLUMN title text,
    ADD COLUMN readers name,
    ADD COLUMN settings text,
    ADD COLUMN origin cadval._audit_origin,
    ADD COLUMN sample_keys uuid[];

ALTER TABLE cadval.audit_finding
    ADD COLUMN is_changed boolean,
    ADD COLUMN is_waived boolean,
    ADD COLUMN waived_by name,
    ADD COLUMN waiver_reason text,
    ADD COLUMN waived_until date,
    ADD COLUMN parcels text[],
    ADD COLUMN fingerprint bytea,
    ADD COLUMN row_keys uuid[];

ALTER TABLE cadval.audit_run
    ALTER COLUMN changed_findings SET DEFAULT 0, ALTER COLUMN waived_findings SET DEFAULT 0;

ALTER TABLE cadval.audit_finding
    ALTER COLUMN is_changed SET DEFAULT false, ALTER COLUMN is_waived SET DEFAULT false;

UPDATE cadval.audit_run SET changed_findings = DEFAULT, waived_findings = DEFAULT;

UPDATE cadval.audit_finding SET is_changed = DEFAULT, is_waived = DEFAULT;

ALTER TABLE cadval.audit_run
    ALTER COLUMN changed_findings SET NOT NULL, ALTER COLUMN waived_findings SET NOT NULL;

ALTER TABLE cadval.audit_finding
    ALTER COLUMN is_changed SET NOT NULL, ALTER COLUMN is_waived SET NOT NULL;

-- sql/40_audit_history.sql
ALTER SEQUENCE cadval.audit_run_run_seq OWNED BY cadval.audit_run.run;

CREATE TABLE cadval._audit_absent (
    run bigint NOT NULL,
    earlier_run bigint NOT NULL,
    finding bigint NOT NULL,
    is_resolved boolean NOT NULL,
    PRIMARY KEY (run, earlier_run, finding)
);

CREATE TABLE cadval._audit_sketch (
    run bigint NOT NULL,
    finding bigint NOT NULL,
    sketch text NOT NULL,
    PRIMARY KEY (run, finding)
);

CREATE SEQUENCE cadval.audit_waiver_waiver_seq;

CREATE TABLE cadval.audit_waiver (
    waiver bigint PRIMARY KEY DEFAULT nextval('cadval.audit_waiver_waiver_seq'),
    waived_by name NOT NULL DEFAULT current_user,
    waived_at timestamptz NOT NULL DEFAULT statement_timestamp(),
    reason text NOT NULL,
    until date,
    ended_at timestamptz,
    ended_by name,
    run bigint NOT NULL,
    finding bigint NOT NULL,
    run_by name NOT NULL,
    relation text NOT NULL,
    id text,
    other_id text,
    code int NOT NULL,
    name text NOT NULL,
    message text NOT NULL,
    measure float8,
    part int,
    face int,
    is_plan boolean NOT NULL,
    occurrence bigint NOT NULL,
    fingerprint bytea NOT NULL,
    origin cadval._audit_origin NOT NULL,
    row_keys uuid[] NOT NULL
);
ALTER SEQUENCE cadval.audit_waiver_waiver_seq OWNED BY cadval.audit_waiver.waiver;

CREATE OR REPLACE VIEW cadval.audit_resolved WITH (security_invoker) AS
SELECT a.run, f.run AS previous_run, f.finding, f.id, f.other_id, f.code, f.name, f.message,
       f.measure, f.location, f.part, f.face, f.first_run, f.geom, f.other_geom, f.is_plan
FROM cadval._audit_absent a
JOIN cadval.audit_finding f ON f.run = a.earlier_run AND f.finding = a.finding
WHERE a.is_resolved
UNION ALL
SELECT r.run, f.run, f.finding, f.id, f.other_id, f.code, f.name, f.message,
       f.measure, f.location, f.part, f.face, f.first_run, f.geom, f.other_geom, f.is_plan
FROM cadval.audit_run r
JOIN cadval.audit_finding f ON f.run = r.previous_run
WHERE r.settings IS NULL AND NOT starts_with(r.relation, 'pg_temp')
  AND NOT EXISTS (SELECT FROM cadval.audit_finding still
                  WHERE still.run = r.run AND still.previous_finding = f.finding);
ALTER TABLE cadval.audit_run OWNER TO pg_database_owner;
ALTER TABLE cadval.audit_finding OWNER TO pg_database_owner;
ALTER TABLE cadval._audit_absent OWNER TO pg_database_owner;
ALTER TABLE cadval._audit_sketch OWNER TO pg_database_owner;
ALTER TABLE cadval.audit_waiver OWNER TO pg_database_owner;
SELECT pg_catalog.pg_extension_config_dump('cadval.audit_run', '');
SELECT pg_catalog.pg_extension_config_dump('cadval.audit_finding', '');
SELECT pg_catalog.pg_extension_config_dump('cadval.audit_run_run_seq', '');
SELECT pg_catalog.pg_extension_config_dump('cadval._audit_absent', '');
SELECT pg_catalog.pg_extension_config_dump('cadval._audit_sketch', '');
SELECT pg_catalog.pg_extension_config_dump('cadval.audit_waiver', '');
SELECT pg_catalog.pg_extension_config_dump('cadval.audit_waiver_waiver_seq', '');
COMMENT ON SEQUENCE cadval.audit_run_run_seq IS 'numbers the runs of run_audit';
COMMENT ON TABLE cadval.audit_run IS
    'a row for each finished run_audit, with its arguments; only its role and its readers see it';
COMMENT ON COLUMN cadval.audit_run.run_by IS 'the role whose rights the audit had';
COMMENT ON COLUMN cadval.audit_run.relation IS 'schema.table, each quoted where SQL needs it';
COMMENT ON COLUMN cadval.audit_run.previous_run IS
    'the same role''s last run on this relation with these settings, which may since be deleted';
COMMENT ON COLUMN cadval.audit_run.parcels IS 'how many rows were read, or were chosen by only_when';
COMMENT ON COLUMN cadval.audit_run.new_findings IS 'findings that previous_run did not have';
COMMENT ON COLUMN cadval.audit_run.resolved_findings IS 'earlier findings that are now gone';
COMMENT ON COLUMN cadval.audit_run.tolerance IS 'the one in force, from the argument or the key';
COMMENT ON COLUMN cadval.audit_run.changed_findings IS 'findings with is_changed';
COMMENT ON COLUMN cadval.audit_run.waived_findings IS
    'findings with is_waived, which the other counts include';
COMMENT ON COLUMN cadval.audit_run.title IS 'the heading of its report';
COMMENT ON COLUMN cadval.audit_run.readers IS 'a role whose members may read the run';
COMMENT ON COLUMN cadval.audit_run.settings IS 'Internal: equal for runs that can be compared.';
COMMENT ON COLUMN cadval.audit_run.origin IS 'Internal: what decides who may read the run.';
COMMENT ON COLUMN cadval.audit_run.sample_keys IS
    'Internal: digests of what the run saw of a relation that may have hidden rows from it.';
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
COMMENT ON COLUMN cadval.audit_finding.is_changed IS
    'it is not new, but the geometry of one of its parcels differs from when it was last found';
COMMENT ON COLUMN cadval.audit_finding.is_waived IS 'a waiver held for it at the time of the run';
COMMENT ON COLUMN cadval.audit_finding.waived_by IS 'who gave that waiver';
COMMENT ON COLUMN cadval.audit_finding.waiver_reason IS 'the reason of that waiver';
COMMENT ON COLUMN cadval.audit_finding.waived_until IS 'the last day of that waiver';
COMMENT ON COLUMN cadval.audit_finding.parcels IS 'the id of every parcel that it involves';
COMMENT ON COLUMN cadval.audit_finding.fingerprint IS 'a digest of the geometry of those parcels';
COMMENT ON COLUMN cadval.audit_finding.row_keys IS 'Internal: a digest of the key of each.';
COMMENT ON COLUMN cadval.audit_finding.geom IS
    'the parcel as it was, or a collection of those that the plan cancelled; null when over '
    '256 kB, or past 10,000 findings or 64 MB a run, which the codes share evenly, new findings '
    'first';
COMMENT ON COLUMN cadval.audit_finding.other_geom IS
    'likewise the second parcel of a pair, or a collection of those that the plan created';
COMMENT ON VIEW cadval.audit_resolved IS
    'for each run, the earlier findings that it looked for and no longer has';
COMMENT ON TABLE cadval._audit_absent IS
    'Internal: earlier findings that a run lacks, because they are resolved or were not checked.';
COMMENT ON TABLE cadval._audit_sketch IS
    'Internal: what the pictures of a finding need, which includes its neighbours.';
COMMENT ON SEQUENCE cadval.audit_waiver_waiver_seq IS 'numbers the waivers';
COMMENT ON TABLE cadval.audit_waiver IS
    'who waived which finding, when and why; a row outlasts its run, and stays when it has ended';
COMMENT ON COLUMN cadval.audit_waiver.until IS 'the last day on which it holds, or null for no limit';
COMMENT ON COLUMN cadval.audit_waiver.ended_at IS
    'when it was unwaived or replaced, or when a run saw that a geometry had changed';
COMMENT ON COLUMN cadval.audit_waiver.ended_by IS 'who ended it, or null if it lapsed';
COMMENT ON COLUMN cadval.audit_waiver.run IS 'the run of the finding, which may since be deleted';
COMMENT ON COLUMN cadval.audit_waiver.run_by IS 'the role in whose later runs it holds';
COMMENT ON COLUMN cadval.audit_waiver.occurrence IS
    'numbers, from 1, the findings of a run that have the same ids, code, part and face';
COMMENT ON COLUMN cadval.audit_waiver.fingerprint IS 'as in audit_finding';
COMMENT ON COLUMN cadval.audit_waiver.origin IS 'Internal: as in audit_run.';
COMMENT ON COLUMN cadval.audit_waiver.row_keys IS 'Internal: as in audit_finding.';

-- sql/41_audit.sql

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._audit_passes(geom @postgis@.geometry, tolerance float8, options text) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_audit_passes' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 2500
$statement$);
COMMENT ON FUNCTION cadval._audit_passes IS
    'Internal: is_valid, but false for a null geometry and for one past a limit.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._audit_sizes_pass(
    geom @postgis@.geometry, tolerance float8, bottom float8, top float8, area numeric, volume numeric,
    area_margin float8)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_audit_sizes_pass' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 1000
$statement$);
COMMENT ON FUNCTION cadval._audit_sizes_pass IS
    'Internal: whether the sizes that are declared can be checked, and agree with the geometry.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._audit_record(geom @postgis@.geometry, tolerance float8, during "any") RETURNS bytea
AS 'MODULE_PATHNAME', 'cadval_audit_record' LANGUAGE c STABLE PARALLEL SAFE COST 1000
$statement$);
COMMENT ON FUNCTION cadval._audit_record IS
    'Internal: a parcel with its bounds, in a form that sorts neighbours together.';

CREATE OR REPLACE FUNCTION cadval._plan_sql(relation regclass, column_name name, argument text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(cadval._column_sql(relation, column_name, argument), 'NULL') || '::pg_catalog.text';
COMMENT ON FUNCTION cadval._plan_sql IS 'Internal: an optional column of plans, as text.';

CREATE OR REPLACE FUNCTION cadval._audit_source(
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

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._audit_stages(
    source text, has_plans boolean, tolerance float8, options text, shows_progress boolean)
RETURNS TABLE (id text, other_id text, code int, name text, message text, measure float8,
               location @postgis@.geometry, part int, face int, is_plan boolean, subject bigint,
               serial bigint)
AS 'MODULE_PATHNAME', 'cadval_audit_stages' LANGUAGE c STABLE
SET jit = off SET work_mem = '16MB'
$statement$);
COMMENT ON FUNCTION cadval._audit_stages IS
    'Internal: the findings of an audit, in no order, and with some 829s repeated.';

CREATE OR REPLACE FUNCTION cadval._id_order(id text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN repeat('0', CASE ltrim(id, '0123456789') WHEN '' THEN 20 - length(id) ELSE 0 END) || id;
COMMENT ON FUNCTION cadval._id_order IS 'Internal: a sort key that puts whole numbers by value.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._audit_findings(
    source text, has_plans boolean, tolerance float8, options text, shows_progress boolean)
RETURNS TABLE (finding bigint, id text, other_id text, code int, name text, message text,
               measure float8, location @postgis@.geometry, part int, face int, is_plan boolean)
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
END
$statement$);
COMMENT ON FUNCTION cadval._audit_findings IS 'Internal: the findings of an audit, numbered.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._audit_scan(
    relation regclass, geom_column name, id_column name, primary_when text, during name,
    tolerance float8, options text, created_by name, cancelled_by name, shows_progress boolean)
RETURNS TABLE (id text, other_id text, code int, name text, message text, measure float8,
               location @postgis@.geometry, part int, face int, is_plan boolean, subject bigint,
               serial bigint, parcels text[], unchecked int[], pieces jsonb, is_ignored boolean)
AS 'MODULE_PATHNAME', 'cadval_audit_scan' LANGUAGE c STABLE
SET jit = off SET work_mem = '16MB'
$statement$);
COMMENT ON FUNCTION cadval._audit_scan IS
    'Internal: the findings of an audit, in no order, and with some of them repeated.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._audit_rows(
    relation regclass, geom_column name, id_column name, primary_when text, during name,
    tolerance float8, options text, created_by name, cancelled_by name, shows_progress boolean)
RETURNS TABLE (finding bigint, id text, other_id text, code int, name text, message text,
               measure float8, location @postgis@.geometry, part int, face int, is_plan boolean,
               parcels text[], unchecked int[], pieces jsonb)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT CASE WHEN NOT f.is_ignored THEN row_number() OVER (
               ORDER BY f.is_ignored, f.is_plan, f.first, f.code, f.second, f.subject, f.serial) END,
           f.id, f.other_id, f.code, f.name, f.message, f.measure, f.location, f.part, f.face,
           f.is_plan, f.parcels, f.unchecked, f.pieces
    FROM (SELECT DISTINCT ON (s.subject, s.serial, s.code) s.*, o.first, o.second
          FROM cadval._audit_scan(relation, geom_column, id_column, primary_when, during, tolerance,
                                  options, created_by, cancelled_by, shows_progress) s,
               LATERAL (SELECT cadval._id_order(s.id) COLLATE "C",
                               cadval._id_order(s.other_id) COLLATE "C") o (first, second)
          ORDER BY s.subject, s.serial, s.code, o.first, o.second) f
    ORDER BY f.is_ignored, f.is_plan, f.first, f.code, f.second, f.subject, f.serial;
END
$statement$);
COMMENT ON FUNCTION cadval._audit_rows IS 'Internal: the findings of an audit, numbered.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.audit(
    relation regclass, geom_column name DEFAULT NULL, id_column name DEFAULT NULL,
    primary_when text DEFAULT 'true', during name DEFAULT NULL, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '', created_by name DEFAULT NULL, cancelled_by name DEFAULT NULL)
RETURNS TABLE (id text, other_id text, code int, name text, message text, measure float8,
               location @postgis@.geometry)
LANGUAGE sql STABLE COST 1000000 ROWS 100
BEGIN ATOMIC
    SELECT f.id, f.other_id, f.code, f.name, f.message, f.measure, f.location
    FROM cadval._audit_rows(relation, geom_column, id_column, primary_when, during, tolerance,
                            options, created_by, cancelled_by, false) f
    WHERE f.finding IS NOT NULL;
END
$statement$);
COMMENT ON FUNCTION cadval.audit IS
    'A row for each fault of a parcel, each clash of two, and each other breach of the rules.';

-- sql/upgrade/42_audit_privacy.sql

-- A GRANT makes the server note the new owner in the privileges that a dump need not repeat.
GRANT ALL ON cadval.audit_run, cadval.audit_finding TO pg_database_owner;

GRANT ALL ON SEQUENCE cadval.audit_run_run_seq TO pg_database_owner;

-- sql/42_audit_privacy.sql

CREATE OR REPLACE FUNCTION cadval._audited_relation(audited cadval.audit_run) RETURNS regclass
LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE n.nspname = (parse_ident(audited.relation))[1]::name
          AND c.relname = (parse_ident(audited.relation))[2]::name);
COMMENT ON FUNCTION cadval._audited_relation IS
    'Internal: the relation of a run, or null if it is gone.';

CREATE OR REPLACE FUNCTION cadval._audit_is_revoked(audited cadval.audit_run) RETURNS boolean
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

CREATE OR REPLACE FUNCTION cadval._audit_hides_rows(audited cadval.audit_run) RETURNS boolean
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

CREATE OR REPLACE FUNCTION cadval._audit_scope(audited cadval.audit_run) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN ROW(audited.relation, audited.geom_column, audited.id_column, audited.created_by,
           audited.cancelled_by)::text;
COMMENT ON FUNCTION cadval._audit_scope IS 'Internal: equal for runs whose ids mean the same.';

CREATE OR REPLACE FUNCTION cadval._audit_scopes() RETURNS jsonb LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT jsonb_object_agg(r.run, cadval._audit_scope(r)) FROM cadval.audit_run r);
COMMENT ON FUNCTION cadval._audit_scopes IS 'Internal: the scope of each run, by its number.';

CREATE OR REPLACE FUNCTION cadval._audit_visible_ids() RETURNS SETOF record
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

CREATE POLICY own_runs ON cadval.audit_run
USING (CASE WHEN run_by = current_user THEN NOT cadval._audit_is_revoked(audit_run) END);

CREATE POLICY own_findings ON cadval.audit_finding
USING (run IN (SELECT r.run FROM cadval.audit_run r));

CREATE POLICY visible_rows ON cadval.audit_finding AS RESTRICTIVE FOR SELECT
USING (run NOT IN (SELECT r.run FROM cadval.audit_run r WHERE cadval._audit_hides_rows(r))
       OR ((SELECT cadval._audit_scopes()) ->> run::text, is_plan, coalesce(id, ''))
          IN (SELECT * FROM cadval._audit_visible_ids() AS (scope text, is_plan boolean, id text))
       AND ((SELECT cadval._audit_scopes()) ->> run::text, is_plan, coalesce(other_id, id, ''))
          IN (SELECT * FROM cadval._audit_visible_ids() AS (scope text, is_plan boolean, id text)));
ALTER TABLE cadval._audit_absent ENABLE ROW LEVEL SECURITY;
ALTER TABLE cadval._audit_sketch ENABLE ROW LEVEL SECURITY;
ALTER TABLE cadval.audit_waiver ENABLE ROW LEVEL SECURITY;
GRANT SELECT, USAGE ON SEQUENCE cadval.audit_waiver_waiver_seq TO PUBLIC;
GRANT SELECT ON cadval._audit_absent, cadval._audit_sketch, cadval.audit_waiver TO PUBLIC;

CREATE OR REPLACE VIEW cadval._audit_deletable WITH (security_barrier) AS
SELECT f.run FROM cadval.audit_finding f
WHERE EXISTS (SELECT FROM cadval.audit_run r WHERE r.run = f.run
              AND (r.run_by = current_user OR NOT row_security_active('cadval.audit_run')));
COMMENT ON VIEW cadval._audit_deletable IS
    'Internal: the run of each finding that this role may delete.';

CREATE OR REPLACE FUNCTION cadval._audit_delete_findings() RETURNS trigger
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

-- sql/43_run_audit.sql

CREATE OR REPLACE FUNCTION cadval._can_commit() RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_can_commit' LANGUAGE c;
COMMENT ON FUNCTION cadval._can_commit IS 'Internal: whether the calling procedure may COMMIT.';

CREATE OR REPLACE FUNCTION cadval._audit_last_run(audited cadval._parcel_table) RETURNS bigint
LANGUAGE sql STABLE
RETURN (SELECT max(r.run) FROM cadval.audit_run r
        WHERE r.run_by = current_user AND r.relation = audited.relation_sql
          AND r.geom_column = audited.geom_column);
COMMENT ON FUNCTION cadval._audit_last_run IS 'Internal: the run to compare a new one with.';

CREATE OR REPLACE FUNCTION cadval._audit_shapes(source text, ids text[], plans text[])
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

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._audit_store(audited cadval.audit_run, source text)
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
            AS s (side text, id text, geom @postgis@.geometry)),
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
END
$statement$);
COMMENT ON FUNCTION cadval._audit_store IS
    'Internal: does the audit of a run that has just begun, stores its findings and counts them.';

CREATE OR REPLACE PROCEDURE cadval.run_audit(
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

-- sql/44_shards.sql

CREATE OR REPLACE FUNCTION cadval._drop_collation(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_drop_collation' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._drop_collation IS
    'Internal: planner support for a function whose text arguments need no collation.';
ALTER FUNCTION cadval.is_valid SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval.valid_reason SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval.is_watertight SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval._audit_passes SUPPORT cadval._drop_collation;

-- sql/50_draw.sql

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.as_svg(geom @postgis@.geometry, highlight @postgis@.geometry DEFAULT NULL)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_as_svg'
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50000
$statement$);
CALL cadval._with_postgis($statement$
COMMENT ON FUNCTION cadval.as_svg(@postgis@.geometry, @postgis@.geometry) IS
    'A shaded 3D picture of any geometry, as SVG, with the highlight marked in red.'
$statement$);

-- sql/52_report.sql

CREATE OR REPLACE FUNCTION cadval.report(run bigint DEFAULT NULL) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_report' LANGUAGE c STABLE COST 100
SET search_path = pg_catalog, pg_temp SET jit = off SET enable_nestloop = off;
COMMENT ON FUNCTION cadval.report IS
    'One self-contained HTML page for a stored audit run, by default the latest.';

-- sql/60_floorplan.sql
COMMENT ON TYPE cadval.footprint IS
    'A polygon of a floor plan, the unit that owns it, and the heights between which it does';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.extrude(footprint @postgis@.geometry, bottom float8, top float8)
RETURNS @postgis@.geometry
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_extrude'
$statement$);
COMMENT ON FUNCTION cadval.extrude IS
    'The valid solid over a polygon between two heights, or a collection of them for a multipolygon';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.partition_footprints(footprints cadval.footprint[], tolerance float8 DEFAULT 0.001)
RETURNS TABLE (dimension int, geom @postgis@.geometry, bottom float8, top float8, units text[])
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 1000
AS 'MODULE_PATHNAME', 'cadval_partition_footprints'
$statement$);
COMMENT ON FUNCTION cadval.partition_footprints IS
    'Footprints split into 2D faces, edges and points that do not overlap, with a row for each interval of height';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.build_solids(footprints cadval.footprint[], tolerance float8 DEFAULT 0.001)
RETURNS TABLE (unit text, geom @postgis@.geometry)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 100
AS 'MODULE_PATHNAME', 'cadval_build_solids'
$statement$);
COMMENT ON FUNCTION cadval.build_solids IS
    'One valid parcel for each unit, merged from its footprints';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.build_topology(footprints cadval.footprint[], tolerance float8 DEFAULT 0.001)
RETURNS TABLE (dimension int, units text[], geom @postgis@.geometry)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 1000
AS 'MODULE_PATHNAME', 'cadval_build_topology'
$statement$);
COMMENT ON FUNCTION cadval.build_topology IS
    'Each boundary face, line and point of the units once, with the units that it bounds';

-- sql/70_tin.sql

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.tin(points @postgis@.geometry) RETURNS @postgis@.geometry
AS 'MODULE_PATHNAME', 'cadval_tin' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000
$statement$);
COMMENT ON FUNCTION cadval.tin IS
    'The Delaunay triangulation of a MultiPoint Z.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.tin_insert(tin @postgis@.geometry, points @postgis@.geometry) RETURNS @postgis@.geometry
AS 'MODULE_PATHNAME', 'cadval_tin_insert' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000
$statement$);
COMMENT ON FUNCTION cadval.tin_insert IS
    'Adds vertices to a TIN, and restores the Delaunay property around them.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.tin_delete(tin @postgis@.geometry, points @postgis@.geometry) RETURNS @postgis@.geometry
AS 'MODULE_PATHNAME', 'cadval_tin_delete' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000
$statement$);
COMMENT ON FUNCTION cadval.tin_delete IS
    'Removes vertices from a TIN, and restores the Delaunay property around them.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.tin_swap(tin @postgis@.geometry, edge @postgis@.geometry) RETURNS @postgis@.geometry
AS 'MODULE_PATHNAME', 'cadval_tin_swap' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000
$statement$);
COMMENT ON FUNCTION cadval.tin_swap IS
    'Swaps the diagonal of a TIN that is given as a line of two points.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.tin_tunnel(tin @postgis@.geometry, a @postgis@.geometry, b @postgis@.geometry) RETURNS @postgis@.geometry
AS 'MODULE_PATHNAME', 'cadval_tin_tunnel' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 15000
$statement$);
COMMENT ON FUNCTION cadval.tin_tunnel IS
    'Joins the triangles at two points of a TIN by a tunnel or a bridge.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.tin_untunnel(tin @postgis@.geometry, near @postgis@.geometry) RETURNS @postgis@.geometry
AS 'MODULE_PATHNAME', 'cadval_tin_untunnel' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 15000
$statement$);
COMMENT ON FUNCTION cadval.tin_untunnel IS
    'Removes the tunnel or the bridge at a point of a TIN.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.tin_to_solid(tin @postgis@.geometry, bottom float8) RETURNS @postgis@.geometry
AS 'MODULE_PATHNAME', 'cadval_tin_to_solid' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 40000
$statement$);
COMMENT ON FUNCTION cadval.tin_to_solid IS
    'The closed ground under a TIN, down to a level floor.';

-- sql/71_nurbs.sql
COMMENT ON TYPE cadval.nurbs IS
    'A NURBS patch, with its points as an array [u][v][3] and its weights as [u][v].';

CREATE OR REPLACE FUNCTION cadval.nurbs_validate(patch cadval.nurbs)
RETURNS TABLE (code int, name text, message text)
AS 'MODULE_PATHNAME', 'cadval_nurbs_validate'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300 ROWS 1;
COMMENT ON FUNCTION cadval.nurbs_validate IS
    'A row for each rule of degree, knots, points and weights that a patch breaks.';

CREATE OR REPLACE FUNCTION cadval.nurbs_is_watertight(patch cadval.nurbs[], tolerance float8 DEFAULT 0.001)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_nurbs_is_watertight'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION cadval.nurbs_is_watertight IS
    'Whether every border of the patches is a point, or is met all along by other borders.';

-- sql/80_readers.sql

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_cityjson(document text, srid int DEFAULT NULL)
RETURNS TABLE (id text, type text, lod text, attributes jsonb, geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_from_cityjson' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000
$statement$);
COMMENT ON FUNCTION cadval.from_cityjson(text, int) IS
    'A row for each geometry of a CityJSON or CityJSONSeq file, from its text';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_cityjson(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (id text, type text, lod text, attributes jsonb, geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_from_cityjson' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000
$statement$);
COMMENT ON FUNCTION cadval.from_cityjson(bytea, int) IS
    'A row for each geometry of a CityJSON or CityJSONSeq file, from its bytes';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_landxml(document text, srid int DEFAULT NULL)
RETURNS TABLE (name text, kind text, class text, state text, attributes jsonb, geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_from_landxml' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000
$statement$);
COMMENT ON FUNCTION cadval.from_landxml(text, int) IS
    'A row for each parcel and surface of a LandXML file, from its text';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_landxml(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (name text, kind text, class text, state text, attributes jsonb, geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_from_landxml' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000
$statement$);
COMMENT ON FUNCTION cadval.from_landxml(bytea, int) IS
    'A row for each parcel and surface of a LandXML file, from its bytes';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_obj(document text, srid int DEFAULT NULL)
RETURNS TABLE (name text, geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_from_obj' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000 ROWS 10
$statement$);
COMMENT ON FUNCTION cadval.from_obj(text, int) IS
    'A row for each object of a Wavefront OBJ file, from its text';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_obj(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (name text, geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_from_obj' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000 ROWS 10
$statement$);
COMMENT ON FUNCTION cadval.from_obj(bytea, int) IS
    'A row for each object of a Wavefront OBJ file, from its bytes';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_off(document text, srid int DEFAULT NULL)
RETURNS @postgis@.geometry
AS 'MODULE_PATHNAME', 'cadval_from_off' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000
$statement$);
COMMENT ON FUNCTION cadval.from_off(text, int) IS
    'The surface in an OFF file, from its text';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_off(document bytea, srid int DEFAULT NULL)
RETURNS @postgis@.geometry
AS 'MODULE_PATHNAME', 'cadval_from_off' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000
$statement$);
COMMENT ON FUNCTION cadval.from_off(bytea, int) IS
    'The surface in an OFF file, from its bytes';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.read_plan(document text, srid int DEFAULT NULL)
RETURNS TABLE (id text, state text, is_primary boolean, parent text[], declared_area numeric,
               declared_volume numeric, misclose float8, perimeter float8, attributes jsonb,
               geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_read_plan' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000
$statement$);
COMMENT ON FUNCTION cadval.read_plan(text, int) IS
    'A row for each parcel of a plan in LandXML, CSDM, CityJSON or GML, from its text';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.read_plan(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (id text, state text, is_primary boolean, parent text[], declared_area numeric,
               declared_volume numeric, misclose float8, perimeter float8, attributes jsonb,
               geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_read_plan' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000
$statement$);
COMMENT ON FUNCTION cadval.read_plan(bytea, int) IS
    'A row for each parcel of a plan in LandXML, CSDM, CityJSON or GML, from its bytes';

-- sql/85_make_valid.sql

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.make_valid(
    INOUT geom @postgis@.geometry, tolerance float8 DEFAULT 0.001, options text DEFAULT '',
    OUT is_valid boolean, OUT actions text[])
AS 'MODULE_PATHNAME', 'cadval_make_valid' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 3000
$statement$);
COMMENT ON FUNCTION cadval.make_valid IS
    'Mends a parcel without moving a boundary by more than the tolerance, and lists what it did.';

DROP ROUTINE
    cadval._retired_22,
    cadval._retired_42,
    cadval._retired_43,
    cadval._retired_44,
    cadval._retired_45,
    cadval._retired_46,
    cadval._retired_47,
    cadval._retired_48,
    cadval._retired_49,
    cadval._retired_50,
    cadval._retired_51,
    cadval._retired_52,
    cadval._retired_53,
    cadval._retired_54,
    cadval._retired_55,
    cadval._retired_56,
    cadval._retired_57,
    cadval._retired_58,
    cadval._retired_59,
    cadval._retired_60,
    cadval._retired_61;

DROP PROCEDURE cadval._with_postgis(text);

-- A call of cadval.f could resolve to another function of that name, if someone had put one in the
-- schema beforehand.
DO $$
DECLARE
    strangers text;
BEGIN
    WITH routines AS (
        SELECT p.oid, p.proname, EXISTS (
            SELECT FROM pg_depend d JOIN pg_extension e ON e.oid = d.refobjid
            WHERE (d.classid, d.objid, d.deptype) = (p.tableoid, p.oid, 'e')
              AND e.extname = 'cadval') AS is_ours
        FROM pg_proc p WHERE p.pronamespace = 'cadval'::regnamespace)
    SELECT string_agg(oid::regprocedure::text, ', ' ORDER BY oid) INTO strangers
    FROM routines WHERE NOT is_ours AND proname IN (SELECT proname FROM routines WHERE is_ours);

    IF strangers IS NOT NULL THEN
        RAISE duplicate_function USING
            MESSAGE = 'the schema cadval holds other functions with the names of cadval''s own',
            DETAIL = format('They are: %s.', strangers),
            HINT = 'Drop them, or move them to another schema.';
    END IF;
END $$;
