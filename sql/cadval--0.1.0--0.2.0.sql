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
ALTER ROUTINE cadval._resolve_table(relation regclass, geom_column name, id_column name, primary_when text, during name) RENAME TO _retired_4;
ALTER ROUTINE cadval._column_sql(relation regclass, column_name name, argument text) RENAME TO _retired_5;
ALTER ROUTINE cadval._enforce(parcels cadval._parcel_table, tolerance float8, options text, can_defer boolean) RENAME TO _retired_22;
ALTER ROUTINE cadval._plan_sql(relation regclass, column_name name, argument text) RENAME TO _retired_25;
ALTER ROUTINE cadval._audit_source(parcels cadval._parcel_table, created_by name, cancelled_by name) RENAME TO _retired_26;
ALTER ROUTINE cadval._audit_stages(source text, has_plans boolean, tolerance float8, options text, shows_progress boolean) RENAME TO _retired_27;
ALTER ROUTINE cadval._audit_findings(source text, has_plans boolean, tolerance float8, options text, shows_progress boolean) RENAME TO _retired_29;
ALTER ROUTINE cadval._audited_relation(audited cadval.audit_run) RENAME TO _retired_30;
ALTER ROUTINE cadval._audit_is_revoked(audited cadval.audit_run) RENAME TO _retired_31;
ALTER ROUTINE cadval._audit_hides_rows(audited cadval.audit_run) RENAME TO _retired_32;
ALTER ROUTINE cadval._audit_scope(audited cadval.audit_run) RENAME TO _retired_33;
ALTER ROUTINE cadval._audit_scopes() RENAME TO _retired_34;
ALTER ROUTINE cadval._audit_visible_ids() RENAME TO _retired_35;
ALTER ROUTINE cadval._audit_last_run(audited cadval._parcel_table) RENAME TO _retired_38;
ALTER ROUTINE cadval._audit_shapes(source text, ids text[], plans text[]) RENAME TO _retired_39;
ALTER ROUTINE cadval._audit_store(audited cadval.audit_run, source text) RENAME TO _retired_40;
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
    has_subquery boolean,
    takes_degrees boolean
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
    parent "any", legacy bytea, takes_degrees boolean)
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
    WHEN NOT rules.land AND num_nonnulls(rules.bottom_sql, rules.top_sql, rules.accuracy_sql,
                                         rules.parent_key_sql, rules.legacy) = 0
    THEN format('cadval.space(%s, %L::float8, cadval._label(%s))', rules.geom_sql, rules.tolerance,
                rules.key_sql)
    ELSE format('cadval._row_space(%s, %s, %s, %s, %L)', cadval._limits_sql(rules), rules.key_sql,
                coalesce(rules.parent_key_sql, 'NULL::text'),
                coalesce(quote_ident(rules.legacy), 'NULL'), rules.takes_degrees) END;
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

CREATE OR REPLACE FUNCTION cadval._with_bounds(cadval.space) RETURNS cadval.space
AS 'MODULE_PATHNAME', 'cadval_with_bounds' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._with_bounds IS 'Internal: the same space, with its bounds worked out.';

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

CREATE OR REPLACE FUNCTION cadval._hides_rows(relation oid, role oid) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_hides_rows' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION cadval._hides_rows IS
    'Internal: whether a relation may show a role only some rows, or others in another session.';

CREATE OR REPLACE FUNCTION cadval._deciding_columns(relation oid) RETURNS name[]
AS 'MODULE_PATHNAME', 'cadval_deciding_columns' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION cadval._deciding_columns IS
    'Internal: the columns that decide who sees a row, or null if no set of columns does.';

CREATE OR REPLACE FUNCTION cadval._row_key(VARIADIC "any") RETURNS uuid
AS 'MODULE_PATHNAME', 'cadval_row_key' LANGUAGE c STABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION cadval._row_key IS 'Internal: a digest of values, the same in every session.';

CREATE OR REPLACE FUNCTION cadval._catalog_id() RETURNS text
AS 'MODULE_PATHNAME', 'cadval_catalog_id' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION cadval._catalog_id IS 'Internal: a name that lasts as long as OIDs do.';

CREATE OR REPLACE FUNCTION cadval._current_role() RETURNS oid LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT r.oid FROM pg_roles r WHERE r.rolname = current_user);
COMMENT ON FUNCTION cadval._current_role IS 'Internal: current_user as an OID.';

CREATE OR REPLACE FUNCTION cadval._is_temporary(relation text) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN starts_with(relation, 'pg_temp');
COMMENT ON FUNCTION cadval._is_temporary IS 'Internal: whether schema.table is a temporary one.';

CREATE OR REPLACE FUNCTION cadval._relation_named(relation text) RETURNS oid LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE n.nspname = (parse_ident(relation))[1]::name
          AND c.relname = (parse_ident(relation))[2]::name AND c.relpersistence <> 't');
COMMENT ON FUNCTION cadval._relation_named IS 'Internal: the permanent relation of a name, or null.';

CREATE OR REPLACE FUNCTION cadval._origin_relation(origin cadval._audit_origin) RETURNS oid
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN origin.catalog = cadval._catalog_id()
            THEN (SELECT c.oid FROM pg_class c WHERE c.oid = origin.relation_oid)
            ELSE cadval._relation_named(origin.relation) END;
COMMENT ON FUNCTION cadval._origin_relation IS
    'Internal: the relation that a run read, under whatever name it has now, or null if it is gone.';

CREATE OR REPLACE FUNCTION cadval._id_columns(relation oid, id_column name) RETURNS name[]
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN id_column IS NOT NULL THEN ARRAY[id_column]
            ELSE ARRAY(SELECT a.attname FROM pg_constraint k
                       JOIN pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = ANY (k.conkey)
                       WHERE k.conrelid = relation AND k.contype = 'p'
                       ORDER BY array_position(k.conkey, a.attnum)) END;
COMMENT ON FUNCTION cadval._id_columns IS 'Internal: this column, or else those of the primary key.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._geometry_columns(relation oid) RETURNS name[]
LANGUAGE sql STABLE PARALLEL SAFE
RETURN ARRAY(SELECT a.attname FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
             WHERE a.attrelid = relation AND NOT a.attisdropped
               AND t.typoutput = (SELECT g.typoutput FROM pg_type g
                                  WHERE g.oid = pg_typeof(NULL::@postgis@.geometry))
             ORDER BY a.attnum)
$statement$);
COMMENT ON FUNCTION cadval._geometry_columns IS
    'Internal: the columns of the type geometry, or of a domain over it.';

CREATE OR REPLACE FUNCTION cadval._origin_of(rules cadval._rules) RETURNS cadval._audit_origin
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

CREATE OR REPLACE FUNCTION cadval._row_key_sql(origin cadval._audit_origin, with_id boolean) RETURNS text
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

CREATE OR REPLACE FUNCTION cadval._visible_keys_sql(origin cadval._audit_origin, is_sample boolean)
RETURNS text LANGUAGE sql STABLE
RETURN (SELECT format('SELECT DISTINCT %s FROM %s.%I',
                      cadval._row_key_sql(origin, NOT (is_sample AND origin.keys_decide)),
                      c.relnamespace::regnamespace, c.relname)
        FROM pg_class c
        WHERE c.oid = cadval._origin_relation(origin)
          AND (NOT origin.keys_decide OR cadval._deciding_columns(c.oid) <@ origin.key_columns));
COMMENT ON FUNCTION cadval._visible_keys_sql IS
    'Internal: a query for the keys of the visible rows, or null if they no longer prove anything.';

CREATE OR REPLACE FUNCTION cadval._visible_keys(origin cadval._audit_origin, is_sample boolean)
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

-- sql/39_sketches.sql

CALL cadval._with_postgis($statement$
CREATE TYPE cadval._finding AS (
    finding bigint, id text, other_id text, code int, message text, measure float8,
    location @postgis@.geometry, part int, face int, is_plan boolean, pieces jsonb)
$statement$);
COMMENT ON TYPE cadval._finding IS 'Internal: a finding that is to be drawn.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._findings_in_turn(findings cadval._finding[])
RETURNS TABLE (turn bigint, finding bigint, id text, other_id text, code int, message text,
               measure float8, location @postgis@.geometry, part int, face int, is_plan boolean, pieces jsonb)
LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT row_number() OVER (ORDER BY f.round, f.code), f.finding, f.id, f.other_id, f.code,
           f.message, f.measure, f.location, f.part, f.face, f.is_plan, f.pieces
    FROM (SELECT u.*, row_number() OVER (PARTITION BY u.code ORDER BY u.ordinality) AS round
          FROM unnest(findings) WITH ORDINALITY u) f;
END
$statement$);
COMMENT ON FUNCTION cadval._findings_in_turn IS
    'Internal: numbers findings so that the codes take turns.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._finding_pieces(findings cadval._finding[], most_findings int)
RETURNS TABLE (turn bigint, piece bigint, piece_count int, finding bigint, id text, other_id text,
               code int, is_plan boolean, location @postgis@.geometry, size float8, is_area boolean,
               x float8, y float8, z float8, min_x float8, min_y float8, min_z float8,
               max_x float8, max_y float8, max_z float8, parcels text[])
LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT f.turn, coalesce(p.piece, 1), greatest(jsonb_array_length(f.pieces), 1), f.finding, f.id,
           f.other_id, f.code, f.is_plan, f.location,
           coalesce((p.facts ->> 'measure')::float8, f.measure), (p.facts ->> 'is_area')::boolean,
           (p.facts #>> '{at,0}')::float8, (p.facts #>> '{at,1}')::float8,
           (p.facts #>> '{at,2}')::float8, (p.facts #>> '{min,0}')::float8,
           (p.facts #>> '{min,1}')::float8, (p.facts #>> '{min,2}')::float8,
           (p.facts #>> '{max,0}')::float8, (p.facts #>> '{max,1}')::float8,
           (p.facts #>> '{max,2}')::float8,
           ARRAY(SELECT jsonb_array_elements_text(nullif(p.facts -> 'parcels', 'null')))
    FROM cadval._findings_in_turn(findings) f
    LEFT JOIN LATERAL jsonb_array_elements(f.pieces) WITH ORDINALITY p (facts, piece) ON true
    WHERE f.turn <= most_findings;
END
$statement$);
COMMENT ON FUNCTION cadval._finding_pieces IS
    'Internal: a row for each piece of the first findings, or one for a finding that has none.';

CREATE OR REPLACE FUNCTION cadval._sketches(source text, findings cadval._finding[], tolerance float8)
RETURNS TABLE (finding bigint, sketch text)
AS 'MODULE_PATHNAME', 'cadval_sketches' LANGUAGE c STABLE STRICT ROWS 100
SET enable_nestloop = on SET jit = off;
COMMENT ON FUNCTION cadval._sketches IS
    'Internal: the sketch of each finding that can have one, from the rows of a query.';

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
    'the previous run had no finding with these ids, check, part and face';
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
    'numbers, from 1, the findings of a run that have the same ids, check, part and face';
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

CREATE OR REPLACE FUNCTION cadval._audit_lists_any(ids anyarray, list anyarray) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_audit_lists_any' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION cadval._audit_lists_any IS
    'Internal: whether a long, constant list has any of these ids.';

CREATE OR REPLACE FUNCTION cadval._id_order(id text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN repeat('0', CASE ltrim(id, '0123456789') WHEN '' THEN 20 - length(id) ELSE 0 END) || id;
COMMENT ON FUNCTION cadval._id_order IS 'Internal: a sort key that puts whole numbers by value.';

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

-- A GRANT makes the server note the new owner in the privileges that a dump need not repeat. Those
-- of the columns are noted one by one, and are granted again only where they still stand.
GRANT ALL ON cadval.audit_run, cadval.audit_finding TO pg_database_owner;

GRANT ALL ON SEQUENCE cadval.audit_run_run_seq TO pg_database_owner;

DO $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT format('GRANT %s (%I) ON cadval.audit_run TO PUBLIC', p.privilege_type, a.attname)
        FROM pg_attribute a, aclexplode(a.attacl) p
        WHERE a.attrelid = 'cadval.audit_run'::regclass AND p.grantee = 0
    LOOP
        EXECUTE statement;
    END LOOP;
END $$;

-- sql/42_audit_privacy.sql

CREATE OR REPLACE FUNCTION cadval._run_origin(audited cadval.audit_run) RETURNS cadval._audit_origin
LANGUAGE sql STABLE
RETURN coalesce(audited.origin, (
    SELECT ROW(audited.relation, c.oid, cadval._catalog_id(),
               coalesce(pg_has_role(r.oid, c.relowner, 'USAGE'), is_temporary),
               f.is_filtered OR c.relrowsecurity IS TRUE, f.is_filtered,
               array_remove(ARRAY[audited.geom_column, audited.during, audited.created_by,
                                  audited.cancelled_by] || id_columns, NULL),
               id_columns, ARRAY[audited.geom_column], false)::cadval._audit_origin
    FROM cadval._is_temporary(audited.relation) is_temporary
    LEFT JOIN pg_class c ON c.oid = cadval._relation_named(audited.relation)
    LEFT JOIN pg_roles r ON r.rolname = audited.run_by
    CROSS JOIN cadval._id_columns(c.oid, audited.id_column) id_columns
    CROSS JOIN LATERAL (SELECT coalesce(cadval._hides_rows(c.oid, r.oid), NOT is_temporary))
        f (is_filtered)));
COMMENT ON FUNCTION cadval._run_origin IS 'Internal: the origin of a run, also of one of 0.1.0.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._keys_of_copies(
    is_plan boolean, id text, geom @postgis@.geometry, other_id text, other_geom @postgis@.geometry)
RETURNS uuid[] LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN is_plan OR geom IS NULL OR other_id IS NOT NULL AND other_geom IS NULL
            THEN ARRAY[cadval._row_key(false)]
            ELSE ARRAY[cadval._row_key(id, cadval.fingerprint(geom))]
                 || CASE WHEN other_geom IS NOT NULL
                         THEN ARRAY[cadval._row_key(other_id, cadval.fingerprint(other_geom))] END
       END
$statement$);
COMMENT ON FUNCTION cadval._keys_of_copies IS 'Internal: the row_keys of a finding of 0.1.0.';

CREATE OR REPLACE FUNCTION cadval._has_lost_rights(relation oid, columns name[]) RETURNS boolean
LANGUAGE sql STABLE PARALLEL SAFE
RETURN EXISTS (
    SELECT FROM pg_class c CROSS JOIN unnest(columns) name
    LEFT JOIN pg_attribute a ON a.attrelid = c.oid AND a.attname = name
    WHERE c.oid = relation
      AND NOT (has_schema_privilege(c.relnamespace, 'USAGE')
               AND coalesce(has_column_privilege(c.oid, a.attnum, 'SELECT'),
                            has_table_privilege(c.oid, 'SELECT'))));
COMMENT ON FUNCTION cadval._has_lost_rights IS
    'Internal: whether this role may not read one of these columns.';

CREATE OR REPLACE FUNCTION cadval._has_trusted_owner(relation oid) RETURNS boolean
LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT pg_has_role(c.relowner, 'pg_database_owner', 'MEMBER')
               OR pg_has_role(c.relowner, current_user, 'MEMBER')
        FROM pg_class c WHERE c.oid = relation);
COMMENT ON FUNCTION cadval._has_trusted_owner IS
    'Internal: whether the owner of a relation is a superuser, owns the database, or is this role.';

CREATE OR REPLACE FUNCTION cadval._audit_access(origin cadval._audit_origin, is_own boolean) RETURNS text
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT CASE
        WHEN is_own AND cadval._has_lost_rights(now.relation, origin.read_columns) THEN 'none'
        WHEN NOT was.hiding AND NOT cadval._hides_rows(now.relation, cadval._current_role())
        THEN 'all'
        WHEN audited IS NULL
        THEN CASE WHEN NOT was.hiding AND origin.is_owner
                       AND (is_own OR cadval._is_temporary(origin.relation))
                  THEN 'all' ELSE 'none' END
        WHEN NOT is_own AND NOT cadval._has_trusted_owner(audited) THEN 'none'
        WHEN origin.is_filtered THEN 'proof'
        ELSE 'rows' END
    FROM cadval._origin_relation(origin) audited,
         LATERAL (SELECT coalesce(audited, cadval._relation_named(origin.relation))) now (relation),
         (SELECT origin.is_filtered OR origin.is_secured AND NOT is_own) was (hiding);
END;
COMMENT ON FUNCTION cadval._audit_access IS 'Internal: how much of a run this role may read.';

CREATE OR REPLACE VIEW cadval._audit_granted WITH (security_barrier) AS
SELECT r.run, r.is_own, r.origin, cadval._row_key(r.origin::text, r.is_own) AS source,
       CASE WHEN (r.origin).is_filtered THEN coalesce(r.sample_keys, ARRAY(
           SELECT unnest(cadval._keys_of_copies(f.is_plan, f.id, f.geom, f.other_id, f.other_geom))
           FROM cadval.audit_finding f WHERE f.run = r.run ORDER BY f.finding LIMIT 1000)) END
           AS sample_keys,
       r.sample_keys IS NOT NULL AS has_sample
FROM (SELECT a.run, a.run_by = current_user AS is_own, a.sample_keys,
             coalesce(a.origin, cadval._run_origin(a)) AS origin
      FROM cadval.audit_run a
      WHERE a.run_by = current_user
         OR a.readers IN (SELECT rolname FROM pg_roles WHERE pg_has_role(oid, 'MEMBER'))
      OFFSET 0) r;
COMMENT ON VIEW cadval._audit_granted IS 'Internal: the runs of this role, and those it is to read.';

CREATE OR REPLACE VIEW cadval._audit_waived WITH (security_barrier) AS
SELECT DISTINCT w.origin FROM cadval.audit_waiver w WHERE w.run_by = current_user;
COMMENT ON VIEW cadval._audit_waived IS 'Internal: the origins of this role''s waivers.';

CREATE OR REPLACE FUNCTION cadval._restrict_relations(kinds text) RETURNS text LANGUAGE sql STRICT
RETURN set_config('restrict_nonsystem_relation_kind', kinds, true);
COMMENT ON FUNCTION cadval._restrict_relations IS 'Internal: sets the kinds that may not be read.';

CREATE OR REPLACE FUNCTION cadval._restricted_relations() RETURNS text LANGUAGE sql STABLE
RETURN nullif(current_setting('restrict_nonsystem_relation_kind', true), '');
COMMENT ON FUNCTION cadval._restricted_relations IS
    'Internal: the kinds of relation that this session may not read, or null.';

CREATE OR REPLACE FUNCTION cadval._audit_granted_runs() RETURNS SETOF cadval._audit_granted
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    kinds constant text := cadval._restricted_relations();
BEGIN
    PERFORM cadval._restrict_relations('') WHERE kinds IS NOT NULL;
    RETURN QUERY SELECT * FROM cadval._audit_granted;
    PERFORM cadval._restrict_relations(kinds);
END $$;
COMMENT ON FUNCTION cadval._audit_granted_runs IS 'Internal: the rows of _audit_granted.';

CREATE OR REPLACE FUNCTION cadval._audit_waiver_origins()
RETURNS TABLE (source uuid, origin cadval._audit_origin, access text)
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    kinds constant text := cadval._restricted_relations();
BEGIN
    PERFORM cadval._restrict_relations('') WHERE kinds IS NOT NULL;
    RETURN QUERY SELECT cadval._row_key(w.origin::text, true), w.origin,
                        cadval._audit_access(w.origin, true)
                 FROM cadval._audit_waived w;
    PERFORM cadval._restrict_relations(kinds);
END $$;
COMMENT ON FUNCTION cadval._audit_waiver_origins IS 'Internal: the origins of the role''s waivers.';

CREATE OR REPLACE FUNCTION cadval._audit_run_origins()
RETURNS TABLE (source uuid, origin cadval._audit_origin, access text) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT g.source, g.origin, cadval._audit_access(g.origin, g.is_own)
    FROM (SELECT DISTINCT ON (source) source, origin, is_own FROM cadval._audit_granted_runs()) g OFFSET 0;
END;
COMMENT ON FUNCTION cadval._audit_run_origins IS 'Internal: the origins of the granted runs.';

CREATE OR REPLACE FUNCTION cadval._audit_open_runs() RETURNS SETOF bigint
LANGUAGE sql STABLE SET enable_nestloop = off SET jit = off
BEGIN ATOMIC
    SELECT g.run FROM cadval._audit_granted_runs() g
    WHERE g.source IN (SELECT o.source FROM cadval._audit_run_origins() o WHERE o.access = 'all');
END;
COMMENT ON FUNCTION cadval._audit_open_runs IS 'Internal: the runs that this role may read whole.';

CREATE OR REPLACE FUNCTION cadval._audit_sample_size() RETURNS int LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN 1000;
COMMENT ON FUNCTION cadval._audit_sample_size IS 'Internal: the most keys in the sample of a run.';

CREATE OR REPLACE FUNCTION cadval._samples_tenants(origin cadval._audit_origin) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN origin.keys_decide AND NOT origin.id_columns <@ origin.key_columns;
COMMENT ON FUNCTION cadval._samples_tenants IS
    'Internal: whether each key of a sample stands for a kind of rows, and not for one row.';

CREATE OR REPLACE FUNCTION cadval._audit_guarded_runs()
RETURNS TABLE (run bigint, source uuid, sees_all boolean) LANGUAGE sql STABLE SET jit = off
BEGIN ATOMIC
    WITH origin AS MATERIALIZED (
        SELECT * FROM cadval._audit_run_origins() o WHERE o.access IN ('rows', 'proof'))
    SELECT g.run, g.source,
           g.has_sample AND s.seen = s.size AND s.size < cadval._audit_sample_size()
    FROM cadval._audit_granted_runs() g JOIN origin USING (source),
         LATERAL (SELECT count(*), count(*) FILTER (WHERE (g.source, key) IN (
                             SELECT o.source, cadval._visible_keys(o.origin, true)
                             FROM origin o WHERE o.access = 'proof'))
                  FROM unnest(g.sample_keys) key) s (size, seen)
    WHERE origin.access = 'rows'
       OR s.seen >= CASE WHEN NOT g.has_sample THEN 1
                         WHEN cadval._samples_tenants(g.origin) THEN s.size
                         ELSE (s.size + 1) / 2 END;
END;
COMMENT ON FUNCTION cadval._audit_guarded_runs IS
    'Internal: the runs of which this session may read the findings about rows that it sees.';

CREATE OR REPLACE FUNCTION cadval._audit_visible_rows() RETURNS TABLE (source uuid, key uuid)
LANGUAGE sql STABLE SET jit = off
BEGIN ATOMIC
    SELECT o.source, cadval._visible_keys(o.origin, false)
    FROM (SELECT * FROM cadval._audit_run_origins()
          UNION SELECT * FROM cadval._audit_waiver_origins()) o
    WHERE o.access IN ('rows', 'proof');
END;
COMMENT ON FUNCTION cadval._audit_visible_rows IS
    'Internal: the rows that this session sees in the audited relations that may hide some.';
ALTER TABLE cadval.audit_run ENABLE ROW LEVEL SECURITY;
ALTER TABLE cadval.audit_finding ENABLE ROW LEVEL SECURITY;
ALTER TABLE cadval._audit_absent ENABLE ROW LEVEL SECURITY;
ALTER TABLE cadval._audit_sketch ENABLE ROW LEVEL SECURITY;
ALTER TABLE cadval.audit_waiver ENABLE ROW LEVEL SECURITY;

CREATE POLICY readable ON cadval.audit_run FOR SELECT
USING (run IN (SELECT cadval._audit_open_runs())
       OR run IN (SELECT g.run FROM cadval._audit_guarded_runs() g));

CREATE POLICY readable ON cadval.audit_finding FOR SELECT
USING (run IN (SELECT cadval._audit_open_runs())
       OR EXISTS (
           SELECT FROM jsonb_extract_path_text(
                           (SELECT jsonb_object_agg(g.run, g.source)
                            FROM cadval._audit_guarded_runs() g), run::text) source
           WHERE CASE WHEN source IS NOT NULL THEN NOT EXISTS (
               SELECT FROM unnest(coalesce(row_keys, cadval._keys_of_copies(
                                               is_plan, id, geom, other_id, other_geom))) key
               WHERE ((source::uuid, key) IN (SELECT * FROM cadval._audit_visible_rows()))
                     IS NOT TRUE) END));

CREATE POLICY readable ON cadval._audit_absent FOR SELECT
USING (run IN (SELECT r.run FROM cadval.audit_run r));

CREATE POLICY readable ON cadval._audit_sketch FOR SELECT
USING (run IN (SELECT cadval._audit_open_runs())
       OR run IN (SELECT g.run FROM cadval._audit_guarded_runs() g WHERE g.sees_all));

CREATE POLICY readable ON cadval.audit_waiver FOR SELECT
USING (CASE WHEN run_by <> current_user THEN false
            WHEN origin::text IN (SELECT o.origin::text FROM cadval._audit_waiver_origins() o
                                  WHERE o.access = 'all') THEN true
            WHEN origin::text IN (SELECT o.origin::text FROM cadval._audit_waiver_origins() o
                                  WHERE o.access <> 'none')
            THEN NOT EXISTS (
                SELECT FROM unnest(row_keys) key
                WHERE ((cadval._row_key(origin::text, true), key)
                       IN (SELECT * FROM cadval._audit_visible_rows())) IS NOT TRUE) END);

CREATE OR REPLACE VIEW cadval._audit_own_run WITH (security_barrier) AS
SELECT r.run, r.finished_at, r.findings, r.new_findings, r.resolved_findings, r.changed_findings,
       r.waived_findings
FROM cadval.audit_run r WHERE r.run_by = current_user;
COMMENT ON VIEW cadval._audit_own_run IS
    'Internal: lets run_audit count its run, whatever has become of the rows meanwhile.';

CREATE POLICY insertable ON cadval.audit_run FOR INSERT WITH CHECK (run_by = current_user);

CREATE POLICY updatable ON cadval.audit_run FOR UPDATE USING (run_by = current_user);

CREATE POLICY deletable ON cadval.audit_run FOR DELETE USING (run_by = current_user);

CREATE POLICY insertable ON cadval.audit_finding FOR INSERT
WITH CHECK (run IN (SELECT r.run FROM cadval._audit_own_run r));

CREATE POLICY insertable ON cadval._audit_absent FOR INSERT
WITH CHECK (run IN (SELECT r.run FROM cadval._audit_own_run r));

CREATE POLICY insertable ON cadval._audit_sketch FOR INSERT
WITH CHECK (run IN (SELECT r.run FROM cadval._audit_own_run r));

CREATE POLICY insertable ON cadval.audit_waiver FOR INSERT
WITH CHECK (run_by = current_user AND run IN (SELECT r.run FROM cadval._audit_own_run r));

CREATE POLICY endable ON cadval.audit_waiver FOR UPDATE
USING (run_by = current_user AND ended_at IS NULL)
WITH CHECK (ended_at = statement_timestamp() AND coalesce(ended_by = current_user, true));
GRANT INSERT (title, readers, settings, origin, sample_keys) ON cadval.audit_run TO PUBLIC;
GRANT SELECT, INSERT ON cadval._audit_absent, cadval._audit_sketch TO PUBLIC;
GRANT SELECT, USAGE ON SEQUENCE cadval.audit_waiver_waiver_seq TO PUBLIC;
GRANT SELECT, UPDATE (ended_at, ended_by),
      INSERT (reason, until, run, finding, run_by, relation, id, other_id, code, name, message,
              measure, part, face, is_plan, occurrence, fingerprint, origin, row_keys)
    ON cadval.audit_waiver TO PUBLIC;
GRANT SELECT ON cadval._audit_granted, cadval._audit_waived TO PUBLIC;
GRANT SELECT (run), UPDATE (finished_at, findings, new_findings, resolved_findings, changed_findings,
                            waived_findings)
    ON cadval._audit_own_run TO PUBLIC;

CREATE OR REPLACE VIEW cadval._audit_deletable WITH (security_barrier) AS
SELECT f.run FROM cadval.audit_finding f
WHERE EXISTS (SELECT FROM cadval.audit_run r WHERE r.run = f.run
              AND (r.run_by = current_user OR NOT row_security_active('cadval.audit_run')));
COMMENT ON VIEW cadval._audit_deletable IS
    'Internal: the run of each finding that this role may delete.';

CREATE OR REPLACE VIEW cadval._audit_deletable_absent WITH (security_barrier) AS
SELECT a.run FROM cadval._audit_absent a
WHERE a.run IN (SELECT r.run FROM cadval._audit_own_run r)
   OR NOT row_security_active('cadval.audit_run');
COMMENT ON VIEW cadval._audit_deletable_absent IS 'Internal: the same for _audit_absent.';

CREATE OR REPLACE VIEW cadval._audit_deletable_sketch WITH (security_barrier) AS
SELECT s.run FROM cadval._audit_sketch s
WHERE s.run IN (SELECT r.run FROM cadval._audit_own_run r)
   OR NOT row_security_active('cadval.audit_run');
COMMENT ON VIEW cadval._audit_deletable_sketch IS 'Internal: the same for _audit_sketch.';
GRANT SELECT, DELETE ON cadval._audit_deletable_absent, cadval._audit_deletable_sketch TO PUBLIC;

CREATE OR REPLACE FUNCTION cadval._audit_delete_findings() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        DELETE FROM cadval._audit_deletable;
        DELETE FROM cadval._audit_deletable_absent;
        DELETE FROM cadval._audit_deletable_sketch;
    ELSE
        DELETE FROM cadval._audit_deletable WHERE run = OLD.run;
        DELETE FROM cadval._audit_deletable_absent WHERE run = OLD.run;
        DELETE FROM cadval._audit_deletable_sketch WHERE run = OLD.run;
    END IF;
    RETURN OLD;
END $$;
COMMENT ON FUNCTION cadval._audit_delete_findings IS
    'Internal: deletes the findings of deleted runs.';

CREATE TRIGGER delete_findings BEFORE DELETE ON cadval.audit_run
    FOR EACH ROW EXECUTE FUNCTION cadval._audit_delete_findings();

CREATE TRIGGER truncate_findings BEFORE TRUNCATE ON cadval.audit_run
    EXECUTE FUNCTION cadval._audit_delete_findings();

-- sql/44_shards.sql

CREATE OR REPLACE FUNCTION cadval._drop_collation(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_drop_collation' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._drop_collation IS
    'Internal: planner support for a function whose text arguments need no collation.';
ALTER FUNCTION cadval.is_valid SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval.valid_reason SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval.is_watertight SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval._audit_passes SUPPORT cadval._drop_collation;

-- sql/upgrade/45_waivers.sql

-- From now on the runs of 0.1.0 follow their tables through a rename, as new runs do.
UPDATE cadval.audit_run r SET origin = cadval._run_origin(r);

-- sql/45_waivers.sql

CREATE OR REPLACE FUNCTION cadval._finding_topic(code int, message text)
RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN code = 825 THEN split_part(message, ' is ', 1)
            WHEN code = 829 THEN split_part(message, ':', 1) END;
COMMENT ON FUNCTION cadval._finding_topic IS
    'Internal: which check gave a finding, where several checks share a code.';

CREATE OR REPLACE FUNCTION cadval._finding_identity(is_plan boolean, id text, other_id text, code int,
                                         message text, part int, face int, occurrence bigint)
RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN ROW(is_plan, id, other_id, code, cadval._finding_topic(code, message), part, face,
           occurrence)::text;
COMMENT ON FUNCTION cadval._finding_identity IS 'Internal: equal for one finding in every run.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._fingerprint_of_copies(f cadval.audit_finding) RETURNS bytea
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE
    WHEN f.geom IS NULL OR f.other_geom IS NULL AND (f.is_plan OR f.other_id IS NOT NULL) THEN NULL
    WHEN f.is_plan THEN (
        SELECT sha256(string_agg(shape, ''::bytea ORDER BY shape))
        FROM (VALUES (f.geom), (f.other_geom)) side (parcels),
             generate_series(1, @postgis@.ST_NumGeometries(side.parcels)) n,
             cadval.fingerprint(@postgis@.ST_GeometryN(side.parcels, n)) shape)
    ELSE (SELECT sha256(string_agg(shape, ''::bytea ORDER BY p.id COLLATE "C", shape))
          FROM (VALUES (f.id, f.geom), (f.other_id, f.other_geom)) p (id, geom),
               cadval.fingerprint(p.geom) shape) END
$statement$);
COMMENT ON FUNCTION cadval._fingerprint_of_copies IS
    'Internal: the fingerprint of a finding of 0.1.0, or null if its parcels were not kept.';

CREATE OR REPLACE FUNCTION cadval._stored_findings(runs bigint[])
RETURNS TABLE (run bigint, finding bigint, identity text, occurrence bigint, first_run bigint,
               is_plan boolean, id text, code int, parcels text[], fingerprint bytea,
               row_keys uuid[])
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT f.run, f.finding,
           cadval._finding_identity(f.is_plan, f.id, f.other_id, f.code, f.message, f.part, f.face,
                                    row_number() OVER alike),
           row_number() OVER alike, f.first_run, f.is_plan, f.id, f.code,
           CASE WHEN f.fingerprint IS NOT NULL OR f.is_plan THEN f.parcels
                ELSE ARRAY[f.id, coalesce(f.other_id, f.id)] END,
           coalesce(f.fingerprint, cadval._fingerprint_of_copies(f)),
           coalesce(f.row_keys,
                    cadval._keys_of_copies(f.is_plan, f.id, f.geom, f.other_id, f.other_geom))
    FROM cadval.audit_finding f WHERE f.run = ANY (runs)
    WINDOW alike AS (PARTITION BY f.run, f.is_plan, f.id, f.other_id, f.code, f.part, f.face,
                                  cadval._finding_topic(f.code, f.message)
                     ORDER BY f.finding);
END;
COMMENT ON FUNCTION cadval._stored_findings IS
    'Internal: the findings of these runs, with what tells whether a later one is the same.';

CREATE OR REPLACE FUNCTION cadval._open_waivers(role name, audited cadval._audit_origin)
RETURNS TABLE (waiver bigint, identity text, fingerprint bytea, tenant_keys uuid[], waived_by name,
               reason text, until date, measure float8)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT w.waiver,
           cadval._finding_identity(w.is_plan, w.id, w.other_id, w.code, w.message, w.part, w.face,
                                    w.occurrence),
           w.fingerprint,
           CASE WHEN audited.is_filtered AND (w.origin).key_columns = audited.key_columns
                THEN w.row_keys END,
           w.waived_by, w.reason, w.until, w.measure
    FROM cadval.audit_waiver w
    WHERE w.run_by = role AND w.ended_at IS NULL
      AND ((w.origin).catalog = audited.catalog AND (w.origin).relation_oid = audited.relation_oid
           OR w.relation = audited.relation AND NOT cadval._is_temporary(w.relation));
END;
COMMENT ON FUNCTION cadval._open_waivers IS
    'Internal: the waivers for a role''s runs on a relation that nothing has ended but their date.';

CREATE OR REPLACE FUNCTION cadval._run_to_waive(run bigint, finding bigint) RETURNS cadval.audit_run
LANGUAGE plpgsql STABLE AS $$
DECLARE
    audited cadval.audit_run;
BEGIN
    SELECT r.* INTO audited FROM cadval.audit_run r
    WHERE r.run OPERATOR(pg_catalog.=) _run_to_waive.run;
    IF NOT FOUND THEN
        RAISE invalid_parameter_value USING
            MESSAGE = pg_catalog.concat_ws(' ', 'there is no audit run', run,
                                           'that this role may read'),
            HINT = 'cadval.audit_run lists the runs.';
    ELSIF audited.run_by OPERATOR(pg_catalog.<>) current_user
          AND pg_catalog.row_security_active('cadval.audit_waiver'::pg_catalog.text) THEN
        RAISE insufficient_privilege USING
            MESSAGE = pg_catalog.format('only role %I may waive the findings of run %s',
                                        audited.run_by, run),
            HINT = 'Readers may only read a run. Use SET ROLE, or ask the owner of the database.';
    ELSIF finding IS NOT NULL AND NOT EXISTS (
              SELECT FROM cadval.audit_finding f
              WHERE f.run OPERATOR(pg_catalog.=) _run_to_waive.run
                AND f.finding OPERATOR(pg_catalog.=) _run_to_waive.finding) THEN
        RAISE invalid_parameter_value USING
            MESSAGE = pg_catalog.format('run %s has no finding %s that this role may read', run,
                                        finding),
            HINT = 'cadval.audit_finding lists the findings of each run.';
    END IF;
    RETURN audited;
END $$;
COMMENT ON FUNCTION cadval._run_to_waive IS
    'Internal: a run, or an error if this role may not waive that finding of it.';

CREATE OR REPLACE FUNCTION cadval._end_waivers(audited cadval.audit_run, run bigint, finding bigint)
RETURNS bigint LANGUAGE sql SET jit = off
BEGIN ATOMIC
    WITH chosen AS MATERIALIZED (
        SELECT f.identity, f.row_keys FROM cadval._stored_findings(ARRAY[audited.run]) f
        WHERE coalesce(f.finding = _end_waivers.finding, true)),
    ended AS (
        UPDATE cadval.audit_waiver w SET ended_at = statement_timestamp(), ended_by = current_user
        WHERE w.ended_at IS NULL
          AND (w.run = _end_waivers.run AND coalesce(w.finding = _end_waivers.finding, true)
               OR w.waiver IN (
                   SELECT o.waiver
                   FROM cadval._open_waivers(audited.run_by, cadval._run_origin(audited)) o
                   WHERE o.tenant_keys IS NULL AND o.identity IN (SELECT c.identity FROM chosen c)
                      OR (o.identity, o.tenant_keys) IN (TABLE chosen)))
        RETURNING 1)
    SELECT count(*) FROM ended;
END;
COMMENT ON FUNCTION cadval._end_waivers IS
    'Internal: ends the waivers of a run''s findings, in whichever run they were given.';

CREATE OR REPLACE FUNCTION cadval._add_waivers(audited cadval.audit_run, finding bigint, reason text, until date)
RETURNS bigint LANGUAGE sql SET enable_nestloop = off SET jit = off
BEGIN ATOMIC
    WITH chosen AS MATERIALIZED (
        SELECT f.run, f.finding, f.id, f.other_id, f.code, f.name, f.message, f.measure, f.part,
               f.face, f.is_plan, s.occurrence, s.row_keys,
               coalesce(s.fingerprint, CASE WHEN f.code = 829 THEN sha256('') END) AS fingerprint
        FROM cadval._stored_findings(ARRAY[audited.run]) s
        JOIN cadval.audit_finding f USING (finding)
        WHERE f.run = audited.run AND coalesce(f.finding = _add_waivers.finding, true)),
    added AS (
        INSERT INTO cadval.audit_waiver (reason, until, run_by, relation, origin, run, finding, id,
                                         other_id, code, name, message, measure, part, face, is_plan,
                                         occurrence, row_keys, fingerprint)
        SELECT reason, until, audited.run_by, audited.relation, (SELECT cadval._run_origin(audited)),
               c.*
        FROM chosen c WHERE c.fingerprint IS NOT NULL ORDER BY c.finding)
    SELECT CASE WHEN count(*) = count(c.fingerprint) THEN count(*) END FROM chosen c;
END;
COMMENT ON FUNCTION cadval._add_waivers IS
    'Internal: stores waivers and counts them, or gives null if a finding''s geometry is not known.';

CREATE OR REPLACE FUNCTION cadval.waive(run bigint, finding bigint, reason text, until date DEFAULT NULL)
RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    audited constant cadval.audit_run := cadval._run_to_waive(run, finding);
    waived bigint;
BEGIN
    IF (reason OPERATOR(pg_catalog.~) E'\\S') IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'a waiver needs a reason',
            HINT = 'Say why the finding is accepted. The report shows it.';
    END IF;
    PERFORM cadval._end_waivers(audited, run, finding);
    SELECT count INTO waived FROM cadval._add_waivers(audited, finding, reason, until) count;
    IF waived IS NULL THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = pg_catalog.format('run %s did not keep the geometry that a waiver needs', run),
            DETAIL = 'It was stored by cadval 0.1.0, which kept no trace of large parcels.',
            HINT = 'Call run_audit again, and waive the findings of the new run.';
    END IF;
    RETURN waived;
END $$;
COMMENT ON FUNCTION cadval.waive IS
    'Accepts a finding of a run, or all of them, in later runs, until a date or a change of geometry.';

CREATE OR REPLACE FUNCTION cadval.unwaive(run bigint, finding bigint) RETURNS bigint LANGUAGE sql
RETURN cadval._end_waivers(
    CASE WHEN EXISTS (SELECT FROM cadval.audit_run r WHERE r.run = unwaive.run)
              OR NOT EXISTS (SELECT FROM cadval.audit_waiver w WHERE w.run = unwaive.run)
         THEN cadval._run_to_waive(run, finding) END,
    run, finding);
COMMENT ON FUNCTION cadval.unwaive IS 'Ends the waiver of a finding of a run, or of all of them.';

-- sql/46_audit_store.sql

CREATE OR REPLACE FUNCTION cadval._history_source(rules cadval._rules, more_columns text DEFAULT '')
RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN format(
    'SELECT %s AS id, %s AS geom, %s AS is_primary, %s AS is_current, %s AS created_by, '
    '%s AS cancelled_by, %s AS bottom, %s AS top, %s AS parent%s FROM %s',
    rules.id_sql, rules.geom_sql, rules.primary_sql,
    concat_ws(' AND ', 'true', rules.is_live_sql, 'pg_catalog.upper_inf(' || rules.during_sql || ')'),
    coalesce(rules.created_by_sql, 'NULL::pg_catalog.text'),
    coalesce(rules.cancelled_by_sql, 'NULL::pg_catalog.text'),
    coalesce(rules.bottom_sql, 'NULL::pg_catalog.float8'),
    coalesce(rules.top_sql, 'NULL::pg_catalog.float8'),
    coalesce(rules.parent_sql, 'NULL::pg_catalog.text[]'), more_columns, rules.relation_sql);
COMMENT ON FUNCTION cadval._history_source IS
    'Internal: a query for the rows of a relation, with the columns that its pictures need.';

CREATE OR REPLACE FUNCTION cadval._id_condition(key_sql text, key_type regtype, ids text[]) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_id_condition' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._id_condition IS
    'Internal: SQL for the rows that have these ids, in a form that the key''s index can serve.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._involved_rows_sql(rules cadval._rules, origin cadval._audit_origin, ids text[])
RETURNS text LANGUAGE sql STABLE
RETURN format(
    'SELECT id, geom::%s.geometry, is_primary, created_by, cancelled_by, bottom, top, is_chosen, '
    'row_key FROM (%s WHERE %s%s) parcel',
    (SELECT t.typnamespace::regnamespace FROM pg_type t WHERE t.oid = pg_typeof(NULL::@postgis@.geometry)),
    cadval._history_source(rules, format(', %s AS is_chosen, %s AS row_key',
                                         coalesce(rules.only_when_sql, 'true'),
                                         cadval._row_key_sql(origin, true))),
    cadval._id_condition(rules.key_sql, rules.key_type, ids),
    CASE WHEN '' = ANY (ids) THEN format(' OR %s IS NULL', rules.id_sql) END)
$statement$);
COMMENT ON FUNCTION cadval._involved_rows_sql IS 'Internal: the query of _involved_rows.';

CREATE OR REPLACE FUNCTION cadval._involved_rows(rules cadval._rules, origin cadval._audit_origin, ids text[])
RETURNS SETOF record LANGUAGE plpgsql STABLE SET enable_nestloop = on AS $$
BEGIN
    IF pg_catalog.cardinality(ids) OPERATOR(pg_catalog.>) 0 THEN
        RETURN QUERY EXECUTE cadval._involved_rows_sql(rules, origin, ids);
    END IF;
END $$;
COMMENT ON FUNCTION cadval._involved_rows IS
    'Internal: the rows that have these ids, where the empty text also stands for no id.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._audit_result(audited cadval.audit_run, relation regclass, geom_column name)
RETURNS TABLE (finding bigint, id text, other_id text, code int, name text, message text,
               measure float8, location @postgis@.geometry, part int, face int, is_plan boolean,
               parcels text[], unchecked int[], pieces jsonb)
LANGUAGE sql STABLE SET enable_nestloop = on
BEGIN ATOMIC
    SELECT f.finding, f.id, f.other_id, f.code, f.name, f.message, f.measure, f.location, f.part,
           f.face, f.is_plan,
           CASE WHEN f.id IS NULL AND f.code <> 829 OR f.other_id IS NULL AND f.code = 821
                THEN array_append(f.parcels, NULL) ELSE f.parcels END,
           f.unchecked, f.pieces
    FROM cadval._audit_rows(relation, geom_column, audited.id_column, audited.primary_when,
                            audited.during, audited.tolerance, audited.options, audited.created_by,
                            audited.cancelled_by, true) f;
END
$statement$);
COMMENT ON FUNCTION cadval._audit_result IS
    'Internal: the audit of a run, with a null among the parcels for a row that has no id.';

CREATE OR REPLACE FUNCTION cadval._known_findings(previous_run bigint)
RETURNS TABLE (run bigint, finding bigint, identity text, first_run bigint, is_plan boolean, id text,
               code int, parcels text[], fingerprint bytea, row_keys uuid[])
LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH unchecked AS (
        SELECT a.earlier_run, a.finding FROM cadval._audit_absent a
        WHERE a.run = previous_run AND NOT a.is_resolved)
    SELECT f.run, f.finding, f.identity, f.first_run, f.is_plan, f.id, f.code, f.parcels,
           f.fingerprint, f.row_keys
    FROM cadval._stored_findings(ARRAY(SELECT previous_run UNION SELECT earlier_run FROM unchecked)) f
    LEFT JOIN unchecked u ON u.earlier_run = f.run AND u.finding = f.finding
    WHERE f.run = previous_run OR u.finding IS NOT NULL;
END;
COMMENT ON FUNCTION cadval._known_findings IS
    'Internal: the findings of a run, and the earlier ones that it could not check.';

CREATE OR REPLACE FUNCTION cadval._check_of(code int) RETURNS int LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN code BETWEEN 821 AND 829 THEN code ELSE 0 END;
COMMENT ON FUNCTION cadval._check_of IS 'Internal: a code as the column `unchecked` gives it.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval._audit_store(
    audited cadval.audit_run, rules cadval._rules, geom_column name,
    OUT findings bigint, OUT new_findings bigint, OUT resolved_findings bigint,
    OUT changed_findings bigint, OUT waived_findings bigint, OUT failures bigint)
LANGUAGE sql SET enable_nestloop = off SET jit = off
BEGIN ATOMIC
    WITH result AS MATERIALIZED (
        SELECT * FROM cadval._audit_result(audited, rules.relation, geom_column)),
    found AS MATERIALIZED (
        SELECT f.*, cadval._finding_identity(
                        f.is_plan, f.id, f.other_id, f.code, f.message, f.part, f.face,
                        row_number() OVER (
                            PARTITION BY f.is_plan, f.id, f.other_id, f.code, f.part, f.face,
                                         cadval._finding_topic(f.code, f.message)
                            ORDER BY f.finding)) AS identity
        FROM result f WHERE f.finding IS NOT NULL),
    known AS MATERIALIZED (SELECT * FROM cadval._known_findings(audited.previous_run)),
    absent AS MATERIALIZED (
        SELECT * FROM known k WHERE NOT EXISTS (SELECT FROM found f WHERE f.identity = k.identity)),

    -- The present state of the parcels of each finding, whether it was found again or not.
    involved AS MATERIALIZED (
        SELECT DISTINCT i.identity, i.is_plan, i.code, coalesce(i.id, '') AS id
        FROM (SELECT identity, is_plan, code, unnest(parcels) AS id FROM found
              UNION ALL SELECT identity, is_plan, code, unnest(parcels) FROM absent) i),
    parcel AS MATERIALIZED (
        SELECT coalesce(p.id, '') AS id, p.geom, p.is_primary, p.created_by, p.cancelled_by,
               p.is_chosen, p.row_key, @postgis@.ST_SRID(p.geom) AS srid,
               cadval.fingerprint(p.geom)
               || CASE WHEN @postgis@.ST_Zmflag(p.geom) < 2 AND coalesce(p.bottom, p.top) IS NOT NULL
                       THEN float8send(coalesce(p.bottom, '-Infinity'))
                            || float8send(coalesce(p.top, 'Infinity'))
                       ELSE '' END AS shape
        FROM cadval._involved_rows(rules, audited.origin,
                                   ARRAY(SELECT DISTINCT id FROM involved))
            AS p (id text, geom @postgis@.geometry, is_primary boolean, created_by text, cancelled_by text,
                  bottom float8, top float8, is_chosen boolean, row_key uuid)),
    state AS MATERIALIZED (
        SELECT i.identity,
               sha256(coalesce(string_agg(p.shape, ''::bytea ORDER BY
                                   CASE WHEN NOT i.is_plan THEN p.id END COLLATE "C", p.shape), ''))
                   AS fingerprint,
               array_agg(DISTINCT p.row_key) FILTER (WHERE p.id IS NOT NULL) AS row_keys,
               bool_or(p.is_chosen) AS is_chosen, bool_or(p.id IS NULL) AS lost_a_parcel,
               min(p.srid) <> max(p.srid) AS has_mixed_srids
        FROM involved i LEFT JOIN parcel p USING (id) GROUP BY i.identity),

    waiver AS MATERIALIZED (SELECT * FROM cadval._open_waivers(current_user, audited.origin)),
    compared AS MATERIALIZED (
        SELECT DISTINCT ON (f.finding)
               f.*, coalesce(s.fingerprint, sha256('')) AS fingerprint,
               CASE WHEN f.parcels IS NULL AND (f.id IS NULL OR (audited.origin).is_filtered)
                    THEN '{}' ELSE s.row_keys END AS row_keys,
               k.finding IS NULL AS is_new, coalesce(k.first_run, audited.run) AS first_run,
               CASE WHEN k.run = audited.previous_run THEN k.finding END AS previous_finding,
               coalesce(k.fingerprint <> s.fingerprint, false) AS is_changed,
               w.waiver IS NOT NULL AS is_waived, w.waived_by, w.reason, w.until
        FROM found f
        LEFT JOIN state s USING (identity)
        LEFT JOIN known k USING (identity)
        LEFT JOIN waiver w ON w.identity = f.identity
                          AND w.fingerprint = coalesce(s.fingerprint, sha256(''))
                          AND coalesce(w.tenant_keys = s.row_keys, true)
                          AND coalesce(w.until >= current_date, true)
                          -- Gaps beside the same lots differ only in their order and their areas.
                          AND (f.code <> 826 OR abs(w.measure - f.measure) <= 1e-6 * f.measure)
        ORDER BY f.finding, w.waiver DESC),
    lapsed AS (
        UPDATE cadval.audit_waiver SET ended_at = statement_timestamp()
        WHERE waiver IN (
            SELECT w.waiver FROM waiver w JOIN known k USING (identity, fingerprint)
            JOIN state s USING (identity)
            WHERE s.fingerprint <> w.fingerprint AND coalesce(w.tenant_keys = k.row_keys, true))),

    -- An absent finding is resolved only if this run looked for it. An unusable type or coordinate
    -- stops validate, and so hides the parcel's other faults.
    doubt AS MATERIALIZED (
        SELECT r.is_plan, r.id, r.parcels,
               unnest(CASE WHEN r.code = 829 THEN r.unchecked ELSE '{0}' END) AS code
        FROM result r WHERE r.code IN (801, 802, 829)),
    unchecked AS MATERIALIZED (
        SELECT i.identity FROM involved i
        JOIN (SELECT code, unnest(parcels) AS id FROM doubt WHERE NOT is_plan) d
            ON d.code = cadval._check_of(i.code) AND coalesce(d.id, '') = i.id
        WHERE i.code NOT IN (801, 802)
        UNION
        SELECT a.identity FROM absent a JOIN doubt d USING (is_plan, id, code) WHERE a.is_plan
        UNION
        SELECT a.identity FROM absent a
        WHERE cadval._check_of(a.code) IN (SELECT code FROM doubt WHERE id IS NULL AND parcels IS NULL)),
    judged AS MATERIALIZED (
        SELECT a.run, a.finding,
               u.identity IS NULL AND s.has_mixed_srids IS NOT TRUE
               AND (rules.only_when_sql IS NULL OR s.is_chosen
                    OR s.lost_a_parcel AND a.code NOT IN (822, 823, 824, 826)) IS TRUE AS is_resolved
        FROM absent a LEFT JOIN state s USING (identity) LEFT JOIN unchecked u USING (identity)
        -- Rows that have gone may only be hidden, or be those of another plan in a temporary table.
        WHERE NOT ((audited.origin).is_filtered AND s.lost_a_parcel IS TRUE)
          AND NOT (cadval._is_temporary(audited.relation) AND s.row_keys IS NULL)),
    noted AS (
        INSERT INTO cadval._audit_absent (run, earlier_run, finding, is_resolved)
        SELECT audited.run, j.* FROM judged j),

    -- The codes take turns, so that a flood of one fault does not crowd out the pictures of another.
    pictured AS MATERIALIZED (
        SELECT c.finding, c.is_plan, c.id, c.other_id, c.code, c.is_waived, row_number() OVER (
                   PARTITION BY c.code, c.is_waived
                   ORDER BY c.is_new DESC, c.is_changed DESC, c.finding) AS turn
        FROM compared c ORDER BY c.is_waived, turn, c.code LIMIT 10000),
    member AS NOT MATERIALIZED (
        SELECT 'parcel' AS side, id, geom FROM parcel
        WHERE id IN (SELECT unnest(ARRAY[id, other_id]) FROM pictured WHERE NOT is_plan)
        UNION ALL
        SELECT * FROM (SELECT unnest(ARRAY['cancelled', 'created']) AS side,
                              unnest(ARRAY[cancelled_by, created_by]) AS id, geom
                       FROM parcel WHERE is_primary AND created_by IS DISTINCT FROM cancelled_by) p
        WHERE id IN (SELECT id FROM pictured WHERE is_plan)),
    -- Sizes are summed before anything is collected, so a huge plan takes no memory.
    small AS MATERIALIZED (
        SELECT side, id FROM member GROUP BY side, id
        HAVING sum(@postgis@.ST_MemSize(geom)) <= 256 * 1024 AND (side <> 'parcel' OR count(*) = 1)
           AND min(@postgis@.ST_SRID(geom)) = max(@postgis@.ST_SRID(geom)) AND min(@postgis@.ST_Zmflag(geom)) = max(@postgis@.ST_Zmflag(geom))),
    copy AS MATERIALIZED (
        SELECT side, id,
               CASE WHEN side = 'parcel' THEN (array_agg(geom))[1] ELSE @postgis@.ST_Collect(geom) END AS geom
        FROM member JOIN small USING (side, id) GROUP BY side, id),
    snapshot AS (
        SELECT p.finding, a.geom, b.geom AS other_geom,
               sum(coalesce(pg_column_size(a.geom), 0) + coalesce(pg_column_size(b.geom), 0))
                   OVER (ORDER BY p.is_waived, p.turn, p.code) AS bytes
        FROM pictured p
        LEFT JOIN copy a ON a.id = p.id
                        AND a.side = CASE WHEN p.is_plan THEN 'cancelled' ELSE 'parcel' END
        LEFT JOIN copy b ON b.id = CASE WHEN p.is_plan THEN p.id ELSE p.other_id END
                        AND b.side = CASE WHEN p.is_plan THEN 'created' ELSE 'parcel' END),
    stored AS (
        INSERT INTO cadval.audit_finding (
            run, finding, id, other_id, code, name, message, measure, location, part, face, is_plan,
            is_new, first_run, previous_finding, geom, other_geom, is_changed, is_waived, waived_by,
            waiver_reason, waived_until, parcels, fingerprint, row_keys)
        SELECT audited.run, c.finding, c.id, c.other_id, c.code, c.name, c.message, c.measure,
               c.location, c.part, c.face, c.is_plan, c.is_new, c.first_run, c.previous_finding,
               s.geom, s.other_geom, c.is_changed, c.is_waived, c.waived_by, c.reason, c.until,
               c.parcels, c.fingerprint, c.row_keys
        FROM compared c
        LEFT JOIN snapshot s ON s.finding = c.finding AND s.bytes <= 64 * 1024 * 1024
        ORDER BY c.finding),
    sketched AS (
        INSERT INTO cadval._audit_sketch (run, finding, sketch)
        SELECT audited.run, s.finding, s.sketch
        FROM cadval._sketches(cadval._history_source(rules), ARRAY(
                 SELECT ROW(c.finding, c.id, c.other_id, c.code, NULL, c.measure, c.location, c.part,
                            c.face, c.is_plan, c.pieces)::cadval._finding
                 FROM pictured p JOIN compared c USING (finding) WHERE NOT p.is_waived
                 ORDER BY p.turn, p.code LIMIT 300), rules.tolerance) s)
    SELECT count(*), count(*) FILTER (WHERE c.is_new),
           (SELECT count(*) FROM judged j WHERE j.is_resolved),
           count(*) FILTER (WHERE c.is_changed), count(*) FILTER (WHERE c.is_waived),
           count(*) FILTER (WHERE NOT c.is_waived
                              AND (rules.fail_on = 'any'
                                   OR rules.fail_on = 'new' AND (c.is_new OR c.is_changed)))
    FROM compared c;
END
$statement$);
COMMENT ON FUNCTION cadval._audit_store IS
    'Internal: does the audit of a run that has just begun, stores its findings and counts them.';

-- sql/47_run_audit.sql

CREATE OR REPLACE FUNCTION cadval._can_commit() RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_can_commit' LANGUAGE c;
COMMENT ON FUNCTION cadval._can_commit IS 'Internal: whether the calling procedure may COMMIT.';

CREATE OR REPLACE FUNCTION cadval._old_run_settings(audited cadval.audit_run, relation regclass) RETURNS text
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (cadval._read_rules('run_audit', relation, audited.options, audited.geom_column,
                               audited.id_column, audited.primary_when, audited.during,
                               audited.tolerance, audited.created_by, audited.cancelled_by)).canonical;
EXCEPTION WHEN invalid_parameter_value OR insufficient_privilege THEN
    RETURN NULL;
END $$;
COMMENT ON FUNCTION cadval._old_run_settings IS
    'Internal: the settings of a run of 0.1.0, or null if its arguments no longer fit the relation.';

CREATE OR REPLACE FUNCTION cadval._previous_run(audited cadval.audit_run) RETURNS bigint LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH same_relation AS MATERIALIZED (
        SELECT o.source FROM cadval._audit_run_origins() o
        WHERE cadval._origin_relation(o.origin) = (audited.origin).relation_oid
          AND (o.origin).is_filtered = (audited.origin).is_filtered),
    candidate AS MATERIALIZED (
        SELECT g.run, CASE WHEN cadval._samples_tenants(g.origin) THEN cardinality(g.sample_keys)
                           ELSE least(cardinality(g.sample_keys), 1) END AS breadth
        FROM cadval._audit_granted g JOIN same_relation USING (source)
        WHERE g.is_own AND (NOT (audited.origin).is_filtered
                            OR g.run IN (SELECT p.run FROM cadval._audit_guarded_runs() p)))
    SELECT earlier.run
    FROM (SELECT r.run, r.settings, r FROM cadval.audit_run r JOIN candidate c USING (run)
          ORDER BY c.breadth DESC, r.run DESC OFFSET 0) earlier
    WHERE audited.settings = coalesce(
        earlier.settings, cadval._old_run_settings(earlier.r, (audited.origin).relation_oid))
    LIMIT 1;
END;
COMMENT ON FUNCTION cadval._previous_run IS 'Internal: the run to compare a new one with.';

CREATE OR REPLACE FUNCTION cadval._begin_run(audited cadval.audit_run, rules cadval._rules)
RETURNS cadval.audit_run LANGUAGE plpgsql AS $$
BEGIN
    audited.run_by := current_user;
    audited.relation := rules.relation_sql;
    audited.geom_column := coalesce(rules.geom_column, rules.geom_sql);
    audited.tolerance := rules.tolerance;
    audited.origin := cadval._origin_of(rules);
    audited.settings := pg_catalog.concat_ws(
        E'\n', rules.canonical, CASE WHEN cadval._is_temporary(audited.relation)
                                     THEN pg_catalog.pg_relation_filenode(rules.relation) END);
    -- A plain assignment would keep the policies of the first role to call in this transaction.
    SELECT previous INTO audited.previous_run FROM cadval._previous_run(audited) previous;
    EXECUTE pg_catalog.format('SELECT pg_catalog.count(*) FROM %s WHERE %s', rules.relation_sql,
                              coalesce(rules.only_when_sql, 'true'))
    INTO audited.parcels;
    RAISE NOTICE 'auditing % rows of %', audited.parcels, audited.relation;

    INSERT INTO cadval.audit_run (
        started_at, finished_at, relation, geom_column, id_column, primary_when, during, created_by,
        cancelled_by, tolerance, options, parcels, previous_run, title, readers, settings, origin,
        sample_keys)
    VALUES (audited.started_at, audited.started_at, audited.relation, audited.geom_column,
            audited.id_column, audited.primary_when, audited.during, audited.created_by,
            audited.cancelled_by, audited.tolerance, audited.options, audited.parcels,
            audited.previous_run, rules.title, pg_catalog.pg_get_userbyid(rules.readers::pg_catalog.oid),
            audited.settings, audited.origin,
            CASE WHEN (audited.origin).is_filtered
                 THEN ARRAY(SELECT key FROM cadval._visible_keys(audited.origin, true) key
                            ORDER BY key LIMIT cadval._audit_sample_size()) END);
    audited.run := pg_catalog.currval('cadval.audit_run_run_seq'::pg_catalog.regclass);
    RETURN audited;
END $$;
COMMENT ON FUNCTION cadval._begin_run IS
    'Internal: completes the row of a run from its arguments, and stores it.';

CREATE OR REPLACE FUNCTION cadval._finish_run(audited cadval.audit_run, rules cadval._rules, geom_column name,
                                   OUT summary text, OUT has_failed boolean)
LANGUAGE sql
BEGIN ATOMIC
    WITH counts AS MATERIALIZED (SELECT * FROM cadval._audit_store(audited, rules, geom_column)),
    counted AS (
        UPDATE cadval._audit_own_run
        SET (finished_at, findings, new_findings, resolved_findings, changed_findings,
             waived_findings) = (SELECT clock_timestamp(), c.findings, c.new_findings,
                                        c.resolved_findings, c.changed_findings, c.waived_findings
                                 FROM counts c)
        WHERE run = audited.run)
    SELECT concat_ws(', ',
               format('run %s on %s has %s %s: %s new, %s resolved', audited.run, audited.relation,
                      c.findings, CASE c.findings WHEN 1 THEN 'finding' ELSE 'findings' END,
                      c.new_findings, c.resolved_findings),
               nullif(c.changed_findings, 0)::text || ' changed',
               nullif(c.waived_findings, 0)::text || ' waived'),
           c.failures > 0
    FROM counts c;
END;
COMMENT ON FUNCTION cadval._finish_run IS 'Internal: does the audit of a run, and sums it up.';

CREATE OR REPLACE PROCEDURE cadval.run_audit(
    relation regclass, geom_column name DEFAULT NULL, id_column name DEFAULT NULL,
    primary_when text DEFAULT 'true', during name DEFAULT NULL, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '', created_by name DEFAULT NULL, cancelled_by name DEFAULT NULL,
    fail_on_findings boolean DEFAULT false)
LANGUAGE plpgsql AS $$
DECLARE
    rules constant cadval._rules := cadval._read_rules(
        'run_audit', relation, options, geom_column, id_column, primary_when, during, tolerance,
        created_by, cancelled_by, true, fail_on_findings IS TRUE);
    audited cadval.audit_run;
    outcome pg_catalog.record;
BEGIN
    audited.started_at := pg_catalog.clock_timestamp();
    audited.id_column := id_column;
    audited.primary_when := primary_when;
    audited.during := during;
    audited.options := options;
    audited.created_by := created_by;
    audited.cancelled_by := cancelled_by;
    audited := cadval._begin_run(audited, rules);
    SELECT f.* INTO outcome FROM cadval._finish_run(audited, rules, geom_column) f;

    IF NOT outcome.has_failed THEN
        RAISE NOTICE '%', outcome.summary;
    ELSIF cadval._can_commit() THEN
        COMMIT;
        RAISE check_violation USING MESSAGE = outcome.summary,
            HINT = pg_catalog.format('They are in cadval.audit_finding, and cadval.report(%s) '
                                     'shows them.', audited.run);
    ELSE
        RAISE check_violation USING MESSAGE = outcome.summary,
            DETAIL = 'The run is not kept, because it cannot commit inside a larger transaction.',
            HINT = 'Send the CALL on its own.';
    END IF;
END $$;
COMMENT ON PROCEDURE cadval.run_audit IS
    'Stores an audit in audit_run and audit_finding, with what is new and what was resolved.';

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

CREATE TYPE cadval._rule AS (rule text, codes int[], unchecked text);
COMMENT ON TYPE cadval._rule IS
    'Internal: a rule of an examination, the codes that break it, and why it was not checked.';

CREATE TYPE cadval._size AS (
    id text, quantity text, declared numeric, computed float8, allowed float8);
COMMENT ON TYPE cadval._size IS 'Internal: the area, volume or misclose of a created parcel.';

CREATE OR REPLACE FUNCTION cadval._examination_page(
    title text, facts text[], rules cadval._rule[], sizes cadval._size[],
    findings cadval._finding[], source text, tolerance float8)
RETURNS text AS 'MODULE_PATHNAME', 'cadval_examination_page' LANGUAGE c STABLE SET jit = off;
COMMENT ON FUNCTION cadval._examination_page IS 'Internal: the page of an examination.';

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

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_gml(document text, srid int DEFAULT NULL)
RETURNS TABLE (id text, type text, lod text, parent text, attributes jsonb, geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_from_gml' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000
$statement$);
COMMENT ON FUNCTION cadval.from_gml(text, int) IS
    'A row for each geometry of each feature of a GML or CityGML file, from its text';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_gml(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (id text, type text, lod text, parent text, attributes jsonb, geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_from_gml' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000
$statement$);
COMMENT ON FUNCTION cadval.from_gml(bytea, int) IS
    'A row for each geometry of each feature of a GML or CityGML file, from its bytes';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_csdm(document text, srid int DEFAULT NULL)
RETURNS TABLE (id text, name text, kind text, state text, attributes jsonb, geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_from_csdm' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000
$statement$);
COMMENT ON FUNCTION cadval.from_csdm(text, int) IS
    'A row for each parcel and solid of a 3D CSDM file in JSON, from its text';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.from_csdm(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (id text, name text, kind text, state text, attributes jsonb, geom @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_from_csdm' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000
$statement$);
COMMENT ON FUNCTION cadval.from_csdm(bytea, int) IS
    'A row for each parcel and solid of a 3D CSDM file in JSON, from its bytes';

-- sql/85_make_valid.sql

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.make_valid(
    INOUT geom @postgis@.geometry, tolerance float8 DEFAULT 0.001, options text DEFAULT '',
    OUT is_valid boolean, OUT actions text[])
AS 'MODULE_PATHNAME', 'cadval_make_valid' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 3000
$statement$);
COMMENT ON FUNCTION cadval.make_valid IS
    'Mends a parcel without moving a boundary by more than the tolerance, and lists what it did.';

-- sql/90_examine.sql

CREATE OR REPLACE FUNCTION cadval._lodged_state(state text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE lower(btrim(coalesce(state, 'created')) COLLATE "C")
           WHEN 'created' THEN 'created' WHEN 'proposed' THEN 'created'
           WHEN 'cancelled' THEN 'cancelled' WHEN 'extinguished' THEN 'cancelled'
           WHEN 'existing' THEN 'existing' ELSE state END COLLATE "default";
COMMENT ON FUNCTION cadval._lodged_state IS 'Internal: the state of a plan''s row in read_plan''s words.';

CREATE OR REPLACE FUNCTION cadval._lodged_parents(parents text[], attributes jsonb) RETURNS text[]
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN attributes ? 'parents_without_geometry'
            THEN ARRAY(SELECT parent FROM unnest(parents) parent
                       WHERE NOT (attributes -> 'parents_without_geometry') ? parent)
            ELSE parents END;
COMMENT ON FUNCTION cadval._lodged_parents IS 'Internal: those of a row''s parents that are parcels.';

CREATE OR REPLACE FUNCTION cadval._json_number(value jsonb) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN jsonb_typeof(value) = 'number' THEN value::float8 END;
COMMENT ON FUNCTION cadval._json_number IS 'Internal: a JSON number, or null for any other value.';

CREATE OR REPLACE FUNCTION cadval._reader_notes(attributes jsonb)
RETURNS TABLE (is_from_file boolean, lost_a_parent boolean, problem text, gap float8, x float8,
               y float8, z float8, area_step float8, volume_step float8)
LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 1
BEGIN ATOMIC
    SELECT attributes IS NOT NULL, (attributes ? 'parents_without_geometry') IS TRUE,
           attributes #>> '{read_problem,message}',
           cadval._json_number(attributes #> '{read_problem,measure}'),
           cadval._json_number(attributes #> '{read_problem,location,0}'),
           cadval._json_number(attributes #> '{read_problem,location,1}'),
           cadval._json_number(attributes #> '{read_problem,location,2}'),
           cadval._json_number(attributes -> 'declared_area_step'),
           cadval._json_number(attributes -> 'declared_volume_step');
END;
COMMENT ON FUNCTION cadval._reader_notes IS 'Internal: what read_plan noted in a row''s attributes.';

CALL cadval._with_postgis($statement$
CREATE OR REPLACE FUNCTION cadval.examine(plan regclass, register regclass DEFAULT NULL,
                               cancels text[] DEFAULT '{}', options text DEFAULT '')
RETURNS TABLE (id text, other_id text, code int, name text, message text, measure float8,
               location @postgis@.geometry)
AS 'MODULE_PATHNAME', 'cadval_examine' LANGUAGE c STABLE COST 100000 ROWS 10 SET jit = off
$statement$);
COMMENT ON FUNCTION cadval.examine IS
    'A row for each fault of the parcels that a plan creates, by themselves and against a register.';

CREATE OR REPLACE FUNCTION cadval._examination(
    plan regclass, register regclass, cancels text[], options text,
    OUT rules cadval._rule[], OUT sizes cadval._size[], OUT findings cadval._finding[],
    OUT source text, OUT tolerance float8, OUT title text, OUT register_name text, OUT created int,
    OUT cancelled text)
AS 'MODULE_PATHNAME', 'cadval_examination' LANGUAGE c STABLE SET jit = off;
COMMENT ON FUNCTION cadval._examination IS 'Internal: all that the report of an examination shows.';

CREATE OR REPLACE FUNCTION cadval.examination_report(plan regclass, register regclass DEFAULT NULL,
                                          cancels text[] DEFAULT '{}', options text DEFAULT '')
RETURNS text LANGUAGE sql STABLE COST 100000
BEGIN ATOMIC
    SELECT cadval._examination_page(
               coalesce(e.title, 'Examination of ' || c.relname::text),
               ARRAY['Plan', format('%s, which creates %s %s', c.relname, e.created,
                                    CASE e.created WHEN 1 THEN 'parcel' ELSE 'parcels' END),
                     'Register', coalesce(e.register_name, 'none'), 'Cancels', e.cancelled,
                     'Options', nullif(options, '')],
               e.rules, e.sizes, e.findings, e.source, e.tolerance)
    FROM cadval._examination(plan, register, cancels, options) e
    LEFT JOIN pg_class c ON c.oid = plan;
END;
COMMENT ON FUNCTION cadval.examination_report IS
    'The examination of a plan as one self-contained HTML page, for the surveyor.';

DROP ROUTINE
    cadval._retired_4,
    cadval._retired_5,
    cadval._retired_22,
    cadval._retired_25,
    cadval._retired_26,
    cadval._retired_27,
    cadval._retired_29,
    cadval._retired_30,
    cadval._retired_31,
    cadval._retired_32,
    cadval._retired_33,
    cadval._retired_34,
    cadval._retired_35,
    cadval._retired_38,
    cadval._retired_39,
    cadval._retired_40,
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

-- sql/upgrade/after.sql

-- The type cadval._rules has taken the place of this one.
DROP TYPE cadval._parcel_table;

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
