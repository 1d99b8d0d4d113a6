-- The audit of a table of parcels. src/pg/audit/stage.h says how it works.
--
-- Nothing that reads the relation sets a search path: its views and policies may need the caller's.

CREATE FUNCTION cadval._audit_passes(geom geometry, tolerance float8, options text) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_audit_passes' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 2500;
COMMENT ON FUNCTION cadval._audit_passes IS
    'Internal: is_valid, but false for a null geometry and for one past a limit.';

CREATE FUNCTION cadval._audit_sizes_pass(
    geom geometry, tolerance float8, bottom float8, top float8, area numeric, volume numeric,
    area_margin float8)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_audit_sizes_pass' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION cadval._audit_sizes_pass IS
    'Internal: whether the sizes that are declared can be checked, and agree with the geometry.';

-- Not IMMUTABLE, so that postgres_fdw never has a shard sort by it.
CREATE FUNCTION cadval._audit_record(geom geometry, tolerance float8, during "any") RETURNS bytea
AS 'MODULE_PATHNAME', 'cadval_audit_record' LANGUAGE c STABLE PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION cadval._audit_record IS
    'Internal: a parcel with its bounds, in a form that sorts neighbours together.';

-- Not IMMUTABLE, so that postgres_fdw does not send it to a shard, which may lack it.
CREATE FUNCTION cadval._audit_lists_any(ids anyarray, list anyarray) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_audit_lists_any' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION cadval._audit_lists_any IS
    'Internal: whether a long, constant list has any of these ids.';

CREATE FUNCTION cadval._id_order(id text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN repeat('0', CASE ltrim(id, '0123456789') WHEN '' THEN 20 - length(id) ELSE 0 END) || id;
COMMENT ON FUNCTION cadval._id_order IS 'Internal: a sort key that puts whole numbers by value.';

-- With this much memory, a million parcels sort in one merge.
CREATE FUNCTION cadval._audit_scan(
    relation regclass, geom_column name, id_column name, primary_when text, during name,
    tolerance float8, options text, created_by name, cancelled_by name, shows_progress boolean)
RETURNS TABLE (id text, other_id text, code int, name text, message text, measure float8,
               location geometry, part int, face int, is_plan boolean, subject bigint,
               serial bigint, parcels text[], unchecked int[], pieces jsonb, is_ignored boolean)
AS 'MODULE_PATHNAME', 'cadval_audit_scan' LANGUAGE c STABLE
SET jit = off SET work_mem = '16MB';
COMMENT ON FUNCTION cadval._audit_scan IS
    'Internal: the findings of an audit, in no order, and with some of them repeated.';

-- `parcels` has the id of each row that a finding involves. An 829 has in `unchecked` the codes that
-- could not be judged for those rows, or for all rows if it has no id; 0 stands for the codes of
-- validate. An 829 that the options ignore is returned too, but with no number. `pieces` has an
-- object for each piece of space: measure, is_area, at, min, max and parcels.
CREATE FUNCTION cadval._audit_rows(
    relation regclass, geom_column name, id_column name, primary_when text, during name,
    tolerance float8, options text, created_by name, cancelled_by name, shows_progress boolean)
RETURNS TABLE (finding bigint, id text, other_id text, code int, name text, message text,
               measure float8, location geometry, part int, face int, is_plan boolean,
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
END;
COMMENT ON FUNCTION cadval._audit_rows IS 'Internal: the findings of an audit, numbered.';

CREATE FUNCTION cadval.audit(
    relation regclass, geom_column name DEFAULT NULL, id_column name DEFAULT NULL,
    primary_when text DEFAULT 'true', during name DEFAULT NULL, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '', created_by name DEFAULT NULL, cancelled_by name DEFAULT NULL)
RETURNS TABLE (id text, other_id text, code int, name text, message text, measure float8,
               location geometry)
LANGUAGE sql STABLE COST 1000000 ROWS 100
BEGIN ATOMIC
    SELECT f.id, f.other_id, f.code, f.name, f.message, f.measure, f.location
    FROM cadval._audit_rows(relation, geom_column, id_column, primary_when, during, tolerance,
                            options, created_by, cancelled_by, false) f
    WHERE f.finding IS NOT NULL;
END;
COMMENT ON FUNCTION cadval.audit IS
    'A row for each fault of a parcel, each clash of two, and each other breach of the rules.';
