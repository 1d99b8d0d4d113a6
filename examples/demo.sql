-- What `make demo` runs: two nightly audits of a sample building, a CHECK, and a report, which it
-- writes to report.html in the current folder.
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS cadval CASCADE;
\ir demo/building.sql

\echo 'Wattle Court has four storeys of flats round a courtyard, at map coordinates.'
SELECT kind, count(*) AS parcels FROM parcel GROUP BY kind ORDER BY kind;

\echo 'The first audit. The easement may overlap the flats, and nothing else may overlap.'
CALL cadval.run_audit('parcel', primary_when => $$kind <> 'easement'$$,
                      created_by => 'created_by', cancelled_by => 'cancelled_by');

CREATE VIEW latest_findings AS
SELECT id, other_id, code, name, round(measure::numeric, 2) AS measure, is_new
FROM cadval.audit_finding
WHERE run = (SELECT max(run) FROM cadval.audit_run)
ORDER BY finding;
TABLE latest_findings;

\echo 'Next day 1C is mended, and plan PS-200 splits 4E in two but loses a strip between them.'
UPDATE parcel SET geom = on_map(storey(ST_MakeEnvelope(17, 9, 24, 18), 1)) WHERE id = '1C';
UPDATE parcel SET cancelled_by = 'PS-200' WHERE id = '4E';
INSERT INTO parcel (id, kind, created_by, geom)
VALUES ('4F', 'lot', 'PS-200', on_map(storey(ST_MakeEnvelope(0, 9, 7, 13), 4))),
       ('4G', 'lot', 'PS-200', on_map(storey(ST_MakeEnvelope(0, 13.3, 7, 18), 4)));
CALL cadval.run_audit('parcel', primary_when => $$kind <> 'easement'$$,
                      created_by => 'created_by', cancelled_by => 'cancelled_by');
TABLE latest_findings;

\echo 'A CHECK keeps such rows out. It takes 1A, and refuses 2A with this error:'
CREATE TABLE lodged (id text PRIMARY KEY, geom geometry CHECK (cadval.assert_valid(geom)));
INSERT INTO lodged SELECT id, geom FROM parcel WHERE id = '1A';
\set ON_ERROR_STOP off
INSERT INTO lodged SELECT id, geom FROM parcel WHERE id = '2A';
\set ON_ERROR_STOP on
\echo
SELECT id AS lodged FROM lodged;

SELECT cadval.report() \g (format=unaligned tuples_only=on) report.html
