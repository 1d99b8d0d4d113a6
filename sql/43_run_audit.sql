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
