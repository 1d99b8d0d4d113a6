-- What `make demo` runs. It takes a faulty register through audit, repair, waiver and guard to a
-- green nightly job, and writes the first audit's report to report.html in the current folder.
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS cadval CASCADE;
\ir demo/street.sql

CREATE VIEW latest_findings AS
SELECT id, other_id, code, name, round(measure::numeric, 2) AS measure, is_waived
FROM cadval.audit_finding
WHERE run = (SELECT max(run) FROM cadval.audit_run)
ORDER BY finding;

\echo 'Wattle Street has five land lots, a block of flats on lot 3, and a tunnel underneath.'
SELECT kind, count(*) AS parcels FROM parcel GROUP BY kind ORDER BY kind;

\echo 'One text gives its rules:'
SELECT rules() \g (format=unaligned tuples_only=on)

\echo '1. The audit finds its faults.'
CALL cadval.run_audit('parcel', options => rules());
TABLE latest_findings;
SELECT cadval.report() \g (format=unaligned tuples_only=on) report.html

\echo '2. Two flats are mended by make_valid, and flat 4D and lot 1 are drawn again. Two overlaps remain.'
UPDATE parcel SET geom = (cadval.make_valid(geom, options => 'fill_holes=true')).geom
WHERE id IN ('1C', '2A');
UPDATE parcel SET geom = on_map(storey(ST_MakeEnvelope(7, 14, 17, 18), 4)) WHERE id = '4D';
UPDATE parcel SET geom = land(-44, -24) WHERE id = 'Lot 1';
CALL cadval.run_audit('parcel', options => rules());
TABLE latest_findings;

\echo '3. They are on registered titles, so the registrar waives them.'
SELECT cadval.waive(max(run), NULL, 'On the registered titles') AS waived FROM cadval.audit_run;

\echo '4. The guard goes on today. It excuses the four parcels that overlap.'
SELECT cadval.enforce('parcel', options => rules()) \gset
SELECT string_agg(id, ', ' ORDER BY id) AS excused FROM parcel WHERE excuse = cadval.fingerprint(geom);

\echo 'Lot 4 can still be sold. But a new title on top of it is refused, and so is a faulty flat:'
UPDATE parcel SET owner = 'the buyer' WHERE id = 'Lot 4';
\set ON_ERROR_STOP off
\set VERBOSITY terse
INSERT INTO parcel (id, kind, geom) VALUES ('Lot 6', 'land', land(30, 40));
INSERT INTO parcel (id, kind, base_lot, geom)
VALUES ('5D', 'lot', 'Lot 3', ST_Reverse(on_map(storey(ST_MakeEnvelope(7, 14, 17, 18), 5))));
\set ON_ERROR_STOP on
\echo

\echo '5. The nightly job would fail on any finding that is not waived, and it passes.'
CALL cadval.run_audit('parcel', options => rules() || 'fail_on = any');
TABLE latest_findings;
