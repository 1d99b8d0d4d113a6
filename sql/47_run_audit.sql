/*
 * An audit that is stored, and compared with the one before.
 *
 * A procedure that commits cannot set its search path, and the user's expressions need the caller's.
 * So the PL/pgSQL here qualifies every name, and leaves the logic to bodies that are bound already.
 */

CREATE FUNCTION cadval._can_commit() RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_can_commit' LANGUAGE c;
COMMENT ON FUNCTION cadval._can_commit IS 'Internal: whether the calling procedure may COMMIT.';

CREATE FUNCTION cadval._old_run_settings(audited cadval.audit_run, relation regclass) RETURNS text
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

-- Of the runs that a session sees, those of its own tenants saw the most.
CREATE FUNCTION cadval._previous_run(audited cadval.audit_run) RETURNS bigint LANGUAGE sql STABLE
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

-- TRUNCATE gives a table a new file, and is how a temporary table is made ready for another plan.
CREATE FUNCTION cadval._begin_run(audited cadval.audit_run, rules cadval._rules)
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

CREATE FUNCTION cadval._finish_run(audited cadval.audit_run, rules cadval._rules, geom_column name,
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

CREATE PROCEDURE cadval.run_audit(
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
