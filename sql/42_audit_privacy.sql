/*
 * Who may read the history. A run holds what one session could see, so it is for its role and its
 * readers alone. Where the relation can hide rows, a session must also show that it sees the same
 * rows now: each finding keeps a key of each of its rows, and the run keeps a sample of keys.
 *
 * The views here have their owner's rights, so that the policies can look at their own tables. Each
 * gives only the rows of the current role.
 */

-- A run of 0.1.0 kept only a name, so the relation that has the name now stands for the one it read.
CREATE FUNCTION cadval._run_origin(audited cadval.audit_run) RETURNS cadval._audit_origin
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

-- Where the geometry was not kept, the key is one that no row has.
CREATE FUNCTION cadval._keys_of_copies(
    is_plan boolean, id text, geom geometry, other_id text, other_geom geometry)
RETURNS uuid[] LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN is_plan OR geom IS NULL OR other_id IS NOT NULL AND other_geom IS NULL
            THEN ARRAY[cadval._row_key(false)]
            ELSE ARRAY[cadval._row_key(id, cadval.fingerprint(geom))]
                 || CASE WHEN other_geom IS NOT NULL
                         THEN ARRAY[cadval._row_key(other_id, cadval.fingerprint(other_geom))] END
       END;
COMMENT ON FUNCTION cadval._keys_of_copies IS 'Internal: the row_keys of a finding of 0.1.0.';

CREATE FUNCTION cadval._has_lost_rights(relation oid, columns name[]) RETURNS boolean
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

-- To read a relation is to run its owner's code, and any role can name any other as its readers.
CREATE FUNCTION cadval._has_trusted_owner(relation oid) RETURNS boolean
LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT pg_has_role(c.relowner, 'pg_database_owner', 'MEMBER')
               OR pg_has_role(c.relowner, current_user, 'MEMBER')
        FROM pg_class c WHERE c.oid = relation);
COMMENT ON FUNCTION cadval._has_trusted_owner IS
    'Internal: whether the owner of a relation is a superuser, owns the database, or is this role.';

/*
 * What the run's own role, or one of its readers, may read:
 *   all    the whole run
 *   rows   the run, and those findings whose rows the session sees
 *   proof  the same, if the session also sees the run's sample
 *   none   nothing
 * Nobody can tell what policies a dropped table had at its end, so only its owner keeps the run. A
 * run that saw every row may also pass to a new table of the same name that hides none.
 */
CREATE FUNCTION cadval._audit_access(origin cadval._audit_origin, is_own boolean) RETURNS text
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

-- `source` is equal for the runs and waivers whose keys come from the same scan.
CREATE VIEW cadval._audit_granted WITH (security_barrier) AS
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

CREATE VIEW cadval._audit_waived WITH (security_barrier) AS
SELECT DISTINCT w.origin FROM cadval.audit_waiver w WHERE w.run_by = current_user;
COMMENT ON VIEW cadval._audit_waived IS 'Internal: the origins of this role''s waivers.';

/*
 * pg_dump forbids views in its session, so that no role's code runs by surprise. The two above run
 * only cadval's, and the policies need them, so the functions below allow views while they read one.
 * The audited relations are read elsewhere, with the setting as the session has it.
 */
CREATE FUNCTION cadval._restrict_relations(kinds text) RETURNS text LANGUAGE sql STRICT
RETURN set_config('restrict_nonsystem_relation_kind', kinds, true);
COMMENT ON FUNCTION cadval._restrict_relations IS 'Internal: sets the kinds that may not be read.';

CREATE FUNCTION cadval._restricted_relations() RETURNS text LANGUAGE sql STABLE
RETURN nullif(current_setting('restrict_nonsystem_relation_kind', true), '');
COMMENT ON FUNCTION cadval._restricted_relations IS
    'Internal: the kinds of relation that this session may not read, or null.';

CREATE FUNCTION cadval._audit_granted_runs() RETURNS SETOF cadval._audit_granted
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    kinds constant text := cadval._restricted_relations();
BEGIN
    PERFORM cadval._restrict_relations('') WHERE kinds IS NOT NULL;
    RETURN QUERY SELECT * FROM cadval._audit_granted;
    PERFORM cadval._restrict_relations(kinds);
END $$;
COMMENT ON FUNCTION cadval._audit_granted_runs IS 'Internal: the rows of _audit_granted.';

CREATE FUNCTION cadval._audit_waiver_origins()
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

CREATE FUNCTION cadval._audit_run_origins()
RETURNS TABLE (source uuid, origin cadval._audit_origin, access text) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT g.source, g.origin, cadval._audit_access(g.origin, g.is_own)
    FROM (SELECT DISTINCT ON (source) source, origin, is_own FROM cadval._audit_granted_runs()) g OFFSET 0;
END;
COMMENT ON FUNCTION cadval._audit_run_origins IS 'Internal: the origins of the granted runs.';

CREATE FUNCTION cadval._audit_open_runs() RETURNS SETOF bigint
LANGUAGE sql STABLE SET enable_nestloop = off SET jit = off
BEGIN ATOMIC
    SELECT g.run FROM cadval._audit_granted_runs() g
    WHERE g.source IN (SELECT o.source FROM cadval._audit_run_origins() o WHERE o.access = 'all');
END;
COMMENT ON FUNCTION cadval._audit_open_runs IS 'Internal: the runs that this role may read whole.';

CREATE FUNCTION cadval._audit_sample_size() RETURNS int LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN 1000;
COMMENT ON FUNCTION cadval._audit_sample_size IS 'Internal: the most keys in the sample of a run.';

CREATE FUNCTION cadval._samples_tenants(origin cadval._audit_origin) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN origin.keys_decide AND NOT origin.id_columns <@ origin.key_columns;
COMMENT ON FUNCTION cadval._samples_tenants IS
    'Internal: whether each key of a sample stands for a kind of rows, and not for one row.';

/*
 * A session must see every tenant that the run saw. Single rows are mended and deleted as time goes
 * by, so half of those will do. The sample of a run of 0.1.0 has only faulty rows, and one will do.
 */
CREATE FUNCTION cadval._audit_guarded_runs()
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

-- Each origin takes one scan, where a look-up for each finding could take a scan of its own.
CREATE FUNCTION cadval._audit_visible_rows() RETURNS TABLE (source uuid, key uuid)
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

-- Reading. No call of a function above depends on the row, so each is made once a query at most.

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

-- Writing. Nobody chooses run, run_by or waived_by, and nobody edits a finding or a waiver's terms.

CREATE VIEW cadval._audit_own_run WITH (security_barrier) AS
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

GRANT SELECT, USAGE ON SEQUENCE cadval.audit_run_run_seq TO PUBLIC;
GRANT SELECT, DELETE, UPDATE (finished_at, findings, new_findings, resolved_findings),
      INSERT (started_at, finished_at, relation, geom_column, id_column, primary_when, during,
              created_by, cancelled_by, tolerance, options, previous_run, parcels)
    ON cadval.audit_run TO PUBLIC;
GRANT INSERT (title, readers, settings, origin, sample_keys) ON cadval.audit_run TO PUBLIC;
GRANT SELECT, INSERT ON cadval.audit_finding TO PUBLIC;
GRANT SELECT ON cadval.audit_resolved TO PUBLIC;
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

-- What belongs to a run goes with it. These views also reach the rows that a policy hides.

CREATE VIEW cadval._audit_deletable WITH (security_barrier) AS
SELECT f.run FROM cadval.audit_finding f
WHERE EXISTS (SELECT FROM cadval.audit_run r WHERE r.run = f.run
              AND (r.run_by = current_user OR NOT row_security_active('cadval.audit_run')));
GRANT SELECT, DELETE ON cadval._audit_deletable TO PUBLIC;
COMMENT ON VIEW cadval._audit_deletable IS
    'Internal: the run of each finding that this role may delete.';

CREATE VIEW cadval._audit_deletable_absent WITH (security_barrier) AS
SELECT a.run FROM cadval._audit_absent a
WHERE a.run IN (SELECT r.run FROM cadval._audit_own_run r)
   OR NOT row_security_active('cadval.audit_run');
COMMENT ON VIEW cadval._audit_deletable_absent IS 'Internal: the same for _audit_absent.';

CREATE VIEW cadval._audit_deletable_sketch WITH (security_barrier) AS
SELECT s.run FROM cadval._audit_sketch s
WHERE s.run IN (SELECT r.run FROM cadval._audit_own_run r)
   OR NOT row_security_active('cadval.audit_run');
COMMENT ON VIEW cadval._audit_deletable_sketch IS 'Internal: the same for _audit_sketch.';
GRANT SELECT, DELETE ON cadval._audit_deletable_absent, cadval._audit_deletable_sketch TO PUBLIC;

CREATE FUNCTION cadval._audit_delete_findings() RETURNS trigger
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
