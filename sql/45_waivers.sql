-- Waivers, and what makes a finding of one run the same as a finding of another.

-- The message of an 825 begins "the area" or "the volume", and that of an 829 names the check.
CREATE FUNCTION cadval._finding_topic(code int, message text)
RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN code = 825 THEN split_part(message, ' is ', 1)
            WHEN code = 829 THEN split_part(message, ':', 1) END;
COMMENT ON FUNCTION cadval._finding_topic IS
    'Internal: which check gave a finding, where several checks share a code.';

CREATE FUNCTION cadval._finding_identity(is_plan boolean, id text, other_id text, code int,
                                         message text, part int, face int, occurrence bigint)
RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN ROW(is_plan, id, other_id, code, cadval._finding_topic(code, message), part, face,
           occurrence)::text;
COMMENT ON FUNCTION cadval._finding_identity IS 'Internal: equal for one finding in every run.';

-- This is the digest that _audit_store makes of the rows, from the copies that a run kept.
CREATE FUNCTION cadval._fingerprint_of_copies(f cadval.audit_finding) RETURNS bytea
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE
    WHEN f.geom IS NULL OR f.other_geom IS NULL AND (f.is_plan OR f.other_id IS NOT NULL) THEN NULL
    WHEN f.is_plan THEN (
        SELECT sha256(string_agg(shape, ''::bytea ORDER BY shape))
        FROM (VALUES (f.geom), (f.other_geom)) side (parcels),
             generate_series(1, ST_NumGeometries(side.parcels)) n,
             cadval.fingerprint(ST_GeometryN(side.parcels, n)) shape)
    ELSE (SELECT sha256(string_agg(shape, ''::bytea ORDER BY p.id COLLATE "C", shape))
          FROM (VALUES (f.id, f.geom), (f.other_id, f.other_geom)) p (id, geom),
               cadval.fingerprint(p.geom) shape) END;
COMMENT ON FUNCTION cadval._fingerprint_of_copies IS
    'Internal: the fingerprint of a finding of 0.1.0, or null if its parcels were not kept.';

CREATE FUNCTION cadval._stored_findings(runs bigint[])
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

/*
 * A waiver names the geometry, so it may follow a table that is renamed or loaded anew. Tenants can
 * have the same ids and geometry, and for them `tenant_keys` must also equal the finding's row_keys.
 */
CREATE FUNCTION cadval._open_waivers(role name, audited cadval._audit_origin)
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

CREATE FUNCTION cadval._run_to_waive(run bigint, finding bigint) RETURNS cadval.audit_run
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

CREATE FUNCTION cadval._end_waivers(audited cadval.audit_run, run bigint, finding bigint)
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

-- An 829 with no copy of its parcel is nearly always about a null geometry, which has no digest.
CREATE FUNCTION cadval._add_waivers(audited cadval.audit_run, finding bigint, reason text, until date)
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

/*
 * This sets no search path, because the policies of the audited relation may need the caller's. It
 * calls its helpers in queries: a plain assignment would keep their plans, and with them the
 * policies of the first role that called, until the transaction ends.
 */
CREATE FUNCTION cadval.waive(run bigint, finding bigint, reason text, until date DEFAULT NULL)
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

-- A waiver outlasts its run, and can then still be ended by the numbers that it was given with.
CREATE FUNCTION cadval.unwaive(run bigint, finding bigint) RETURNS bigint LANGUAGE sql
RETURN cadval._end_waivers(
    CASE WHEN EXISTS (SELECT FROM cadval.audit_run r WHERE r.run = unwaive.run)
              OR NOT EXISTS (SELECT FROM cadval.audit_waiver w WHERE w.run = unwaive.run)
         THEN cadval._run_to_waive(run, finding) END,
    run, finding);
COMMENT ON FUNCTION cadval.unwaive IS 'Ends the waiver of a finding of a run, or of all of them.';
