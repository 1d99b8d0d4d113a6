-- What run_audit stores. These tables are a stored format: columns may be added, never changed.
-- Roles and relations are kept by name, so that a dump restores whatever has become of them.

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
    resolved_findings bigint NOT NULL DEFAULT 0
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
    PRIMARY KEY (run, finding)
);
CREATE INDEX audit_finding_previous ON cadval.audit_finding (run, previous_finding);

CREATE VIEW cadval.audit_resolved WITH (security_invoker) AS
SELECT r.run, f.run AS previous_run, f.finding, f.id, f.other_id, f.code, f.name, f.message,
       f.measure, f.location, f.part, f.face, f.first_run, f.geom, f.other_geom, f.is_plan
FROM cadval.audit_run r
JOIN cadval.audit_finding f ON f.run = r.previous_run
WHERE NOT EXISTS (SELECT FROM cadval.audit_finding still
                  WHERE still.run = r.run AND still.previous_finding = f.finding);

SELECT pg_catalog.pg_extension_config_dump('cadval.audit_run', '');
SELECT pg_catalog.pg_extension_config_dump('cadval.audit_finding', '');
SELECT pg_catalog.pg_extension_config_dump('cadval.audit_run_run_seq', '');

COMMENT ON SEQUENCE cadval.audit_run_run_seq IS 'numbers the runs of run_audit';
COMMENT ON TABLE cadval.audit_run IS
    'a row for each finished run_audit, with its arguments; a role sees and deletes only its own';
COMMENT ON COLUMN cadval.audit_run.run_by IS 'the role whose rights the audit had';
COMMENT ON COLUMN cadval.audit_run.relation IS 'schema.table, each quoted where SQL needs it';
COMMENT ON COLUMN cadval.audit_run.previous_run IS
    'the same role''s last run on this relation and geometry column, which may since be deleted';
COMMENT ON COLUMN cadval.audit_run.parcels IS 'how many rows were read';
COMMENT ON COLUMN cadval.audit_run.new_findings IS 'findings that previous_run did not have';
COMMENT ON COLUMN cadval.audit_run.resolved_findings IS 'findings that only previous_run had';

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
COMMENT ON COLUMN cadval.audit_finding.geom IS
    'the parcel as it was, or a collection of those that the plan cancelled; null when over '
    '256 kB, or past 10,000 findings or 64 MB a run, which the codes share evenly, new findings '
    'first';
COMMENT ON COLUMN cadval.audit_finding.other_geom IS
    'likewise the second parcel of a pair, or a collection of those that the plan created';

COMMENT ON VIEW cadval.audit_resolved IS
    'for each run, the findings of its previous run that it no longer has';
