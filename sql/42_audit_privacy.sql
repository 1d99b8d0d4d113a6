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
ALTER TABLE cadval._audit_absent ENABLE ROW LEVEL SECURITY;
ALTER TABLE cadval._audit_sketch ENABLE ROW LEVEL SECURITY;
ALTER TABLE cadval.audit_waiver ENABLE ROW LEVEL SECURITY;
GRANT SELECT, USAGE ON SEQUENCE cadval.audit_waiver_waiver_seq TO PUBLIC;
GRANT SELECT ON cadval._audit_absent, cadval._audit_sketch, cadval.audit_waiver TO PUBLIC;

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
