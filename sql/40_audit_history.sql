-- What run_audit stores. These tables are a stored format: columns may be added, never changed.
-- Roles and relations are kept by name, so that a dump restores whatever has become of them. A dump
-- of 0.1.0 fills none of the columns that came later, so each of those has a default or may be null.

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
    resolved_findings bigint NOT NULL DEFAULT 0,
    changed_findings bigint NOT NULL DEFAULT 0,
    waived_findings bigint NOT NULL DEFAULT 0,
    title text,
    readers name,
    settings text,
    origin cadval._audit_origin,
    sample_keys uuid[]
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
    is_changed boolean NOT NULL DEFAULT false,
    is_waived boolean NOT NULL DEFAULT false,
    waived_by name,
    waiver_reason text,
    waived_until date,
    parcels text[],
    fingerprint bytea,
    row_keys uuid[],
    PRIMARY KEY (run, finding)
);
CREATE INDEX audit_finding_previous ON cadval.audit_finding (run, previous_finding);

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

-- A run of 0.1.0 has no settings, and resolved all that it did not find again. It also mistook one
-- temporary table for another of the same name, so those comparisons are left out.
CREATE VIEW cadval.audit_resolved WITH (security_invoker) AS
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

-- Row-level security does not apply to a table's owner, so the owner of the database can dump and
-- restore the history. Its sequences follow each table.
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
