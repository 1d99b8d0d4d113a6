-- From a CityJSON file on the client to report.html. From the root of the checkout:
--   psql -f examples/file_to_report.sql
-- Flat 2 reaches 10 cm into flat 1, and flat 4 has no ceiling.
\lo_import examples/flats.city.json
\set file :LASTOID
CREATE TABLE flat AS SELECT id, geom FROM cadval.from_cityjson(lo_get(:file));
\lo_unlink :file

SET client_min_messages = warning; -- too short a run for progress messages
CALL cadval.run_audit('flat', id_column => 'id');
SELECT cadval.report() \g (format=unaligned tuples_only) report.html

SELECT id, other_id, code, round(measure::numeric, 3) AS measure
FROM cadval.audit_finding WHERE run = (SELECT max(run) FROM cadval.audit_run) ORDER BY id;
