/*
 * Stores the findings of a run, and compares them with the earlier ones. It is one statement, so
 * that findings, fingerprints and copies come from one snapshot of the relation.
 *
 * The planner cannot know how many findings there are, and a nested loop over them would be
 * quadratic. So that statement turns nested loops off, and what reads the relation turns them on.
 */

CREATE FUNCTION cadval._history_source(rules cadval._rules, more_columns text DEFAULT '')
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

CREATE FUNCTION cadval._id_condition(key_sql text, key_type regtype, ids text[]) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_id_condition' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._id_condition IS
    'Internal: SQL for the rows that have these ids, in a form that the key''s index can serve.';

CREATE FUNCTION cadval._involved_rows_sql(rules cadval._rules, origin cadval._audit_origin, ids text[])
RETURNS text LANGUAGE sql STABLE
RETURN format(
    'SELECT id, geom::%s.geometry, is_primary, created_by, cancelled_by, bottom, top, is_chosen, '
    'row_key FROM (%s WHERE %s%s) parcel',
    (SELECT t.typnamespace::regnamespace FROM pg_type t WHERE t.oid = pg_typeof(NULL::geometry)),
    cadval._history_source(rules, format(', %s AS is_chosen, %s AS row_key',
                                         coalesce(rules.only_when_sql, 'true'),
                                         cadval._row_key_sql(origin, true))),
    cadval._id_condition(rules.key_sql, rules.key_type, ids),
    CASE WHEN '' = ANY (ids) THEN format(' OR %s IS NULL', rules.id_sql) END);
COMMENT ON FUNCTION cadval._involved_rows_sql IS 'Internal: the query of _involved_rows.';

CREATE FUNCTION cadval._involved_rows(rules cadval._rules, origin cadval._audit_origin, ids text[])
RETURNS SETOF record LANGUAGE plpgsql STABLE SET enable_nestloop = on AS $$
BEGIN
    IF pg_catalog.cardinality(ids) OPERATOR(pg_catalog.>) 0 THEN
        RETURN QUERY EXECUTE cadval._involved_rows_sql(rules, origin, ids);
    END IF;
END $$;
COMMENT ON FUNCTION cadval._involved_rows IS
    'Internal: the rows that have these ids, where the empty text also stands for no id.';

CREATE FUNCTION cadval._audit_result(audited cadval.audit_run, relation regclass, geom_column name)
RETURNS TABLE (finding bigint, id text, other_id text, code int, name text, message text,
               measure float8, location geometry, part int, face int, is_plan boolean,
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
END;
COMMENT ON FUNCTION cadval._audit_result IS
    'Internal: the audit of a run, with a null among the parcels for a row that has no id.';

CREATE FUNCTION cadval._known_findings(previous_run bigint)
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

-- All the faults of one parcel's own shape are checked together, and go under the code 0.
CREATE FUNCTION cadval._check_of(code int) RETURNS int LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN code BETWEEN 821 AND 829 THEN code ELSE 0 END;
COMMENT ON FUNCTION cadval._check_of IS 'Internal: a code as the column `unchecked` gives it.';

CREATE FUNCTION cadval._audit_store(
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
               p.is_chosen, p.row_key, ST_SRID(p.geom) AS srid,
               cadval.fingerprint(p.geom)
               || CASE WHEN ST_Zmflag(p.geom) < 2 AND coalesce(p.bottom, p.top) IS NOT NULL
                       THEN float8send(coalesce(p.bottom, '-Infinity'))
                            || float8send(coalesce(p.top, 'Infinity'))
                       ELSE '' END AS shape
        FROM cadval._involved_rows(rules, audited.origin,
                                   ARRAY(SELECT DISTINCT id FROM involved))
            AS p (id text, geom geometry, is_primary boolean, created_by text, cancelled_by text,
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
        HAVING sum(ST_MemSize(geom)) <= 256 * 1024 AND (side <> 'parcel' OR count(*) = 1)
           AND min(ST_SRID(geom)) = max(ST_SRID(geom)) AND min(ST_Zmflag(geom)) = max(ST_Zmflag(geom))),
    copy AS MATERIALIZED (
        SELECT side, id,
               CASE WHEN side = 'parcel' THEN (array_agg(geom))[1] ELSE ST_Collect(geom) END AS geom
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
END;
COMMENT ON FUNCTION cadval._audit_store IS
    'Internal: does the audit of a run that has just begun, stores its findings and counts them.';
