-- What run_audit stores, and who can read or change it.
SET client_min_messages = warning;
SELECT plan(35);

CREATE TABLE lot (id int PRIMARY KEY, office text, made text, unmade text, geom geometry);
INSERT INTO lot
SELECT id, office, made, unmade, fixture.box(x0, 0, 0, x1, 10, 10)
FROM (VALUES (1, 'north', NULL, NULL, 0, 10), (2, 'north', NULL, NULL, 9, 20),
             (3, 'south', NULL, NULL, 19, 30), (4, 'south', NULL, NULL, 29, 40),
             (5, 'north', NULL, 'P1', 50, 60), (6, 'north', 'P1', NULL, 50, 54),
             (7, 'north', 'P1', NULL, 54, 58)) v (id, office, made, unmade, x0, x1);

CREATE VIEW latest WITH (security_invoker) AS SELECT * FROM cadval.audit_run ORDER BY run DESC LIMIT 1;
GRANT SELECT ON latest TO PUBLIC;

CALL cadval.run_audit('lot', created_by => 'made', cancelled_by => 'unmade');
SELECT results_eq(
    $$SELECT id, other_id, code, name, message, measure, location::text
      FROM cadval.audit_finding ORDER BY finding$$,
    $$SELECT id, other_id, code, name, message, measure, location::text
      FROM cadval.audit('lot', created_by => 'made', cancelled_by => 'unmade')$$,
    'a run stores what audit returns');
SELECT results_eq(
    'SELECT relation, previous_run, parcels, findings, new_findings, resolved_findings FROM latest',
    $$VALUES ('public.lot', NULL::int8, 7::int8, 4::int8, 4::int8, 0::int8)$$,
    'everything in a first run is new');
SELECT results_eq(
    $$SELECT id, is_plan, cadval.volume(geom), cadval.volume(other_geom)
      FROM cadval.audit_finding WHERE id IN ('1', 'P1') ORDER BY finding$$,
    $$VALUES ('1', false, 1000::float8, 1100::float8), ('P1', true, 1000, 800)$$,
    'a finding keeps its parcels, or both sides of its plan');

UPDATE lot SET geom = fixture.box(10, 0, 0, 21, 10, 10) WHERE id = 2;
INSERT INTO lot (id, office) VALUES (8, 'south');
CALL cadval.run_audit('lot', created_by => 'made', cancelled_by => 'unmade');
SELECT results_eq(
    'SELECT id, is_new, first_run FROM cadval.audit_finding WHERE run = 2 ORDER BY finding',
    $$VALUES ('2', false, 1::int8), ('3', false, 1), ('8', true, 2), ('P1', false, 1)$$,
    'a clash that only grew is not new');
SELECT results_eq('SELECT run, id, other_id FROM cadval.audit_resolved',
                  $$VALUES (2::int8, '1', '2')$$, 'the mended clash is resolved');
SELECT results_eq('SELECT findings, new_findings, resolved_findings FROM latest',
                  'VALUES (4::int8, 1::int8, 1::int8)', 'the run counts them');

CREATE TABLE other (id int PRIMARY KEY, geom geometry);
INSERT INTO other VALUES (1, fixture.box(0, 0, 0, 1, 1, 1)),
    (2, fixture.prism(ST_ExteriorRing(ST_Reverse(ST_Buffer(ST_Point(0, 0), 100, 700))), 0, 5));
CALL cadval.run_audit('other');
SELECT is(previous_run, NULL, 'each relation has a history of its own') FROM latest;
SELECT results_eq('SELECT geom IS NULL, other_geom IS NULL FROM cadval.audit_finding WHERE run = 3',
                  'VALUES (false, true)', 'a large parcel is not copied into the history');

SELECT throws_ok($$CALL cadval.run_audit('lot', fail_on_findings => true)$$, '23514', NULL,
                 'fail_on_findings raises 23514 even where it cannot commit');
SELECT throws_ok($$CALL cadval.run_audit('lot', tolerance => NULL)$$, '22023', NULL,
                 'a bad argument is refused');
DELETE FROM other WHERE id = 2;
SET search_path = '';
CALL cadval.run_audit('public.other', fail_on_findings => true);
RESET search_path;
SELECT results_eq('SELECT findings, resolved_findings FROM latest', 'VALUES (0::int8, 1::int8)',
                  'a clean run does not fail, and needs no search path');

-- Roles. They outlive the database, so they are made in a transaction that is rolled back.

BEGIN;
CREATE ROLE clerk;
CREATE ROLE stranger;
GRANT SELECT ON lot TO clerk;
ALTER TABLE lot ENABLE ROW LEVEL SECURITY;
CREATE POLICY own_office ON lot USING (office = current_setting('registry.office'));

SET ROLE clerk;
SET registry.office = 'north';
SELECT is_empty('SELECT run FROM cadval.audit_run UNION ALL SELECT run FROM cadval.audit_finding '
                'UNION ALL SELECT run FROM cadval.audit_resolved', 'other roles'' runs are hidden');
SELECT is_empty($$SELECT * FROM cadval.audit('lot', cancelled_by => 'unmade')$$,
                'audit does not see a clash with a hidden row');
SET registry.office = 'south';
CALL cadval.run_audit('lot');
SELECT results_eq('SELECT id, is_new FROM cadval.audit_finding ORDER BY finding',
                  $$VALUES ('3', true), ('8', true)$$, 'a role reads its own run');
SELECT is(previous_run, NULL, 'which is not compared with another role''s') FROM latest;
SET registry.office = 'north';
SELECT is_empty('TABLE cadval.audit_finding', 'a finding is hidden while its rows are');
RESET ROLE;
UPDATE lot SET office = 'north' WHERE id = 4;
SET ROLE clerk;
SET registry.office = 'south';
SELECT results_eq('SELECT id FROM cadval.audit_finding', $$VALUES ('8')$$,
                  'also when only the second parcel is');
SELECT run AS clerks_run FROM latest \gset

SET ROLE stranger;
SELECT throws_ok($$SELECT cadval.audit('lot')$$, '42501', NULL, 'audit needs the right to read');
SELECT throws_ok($$CALL cadval.run_audit('lot')$$, '42501', NULL, 'and so does run_audit');
SELECT is_empty('DELETE FROM cadval.audit_run RETURNING run', 'nobody deletes another''s run');
SELECT is_empty('DELETE FROM cadval._audit_deletable RETURNING run', 'or its findings');
SELECT is_empty('UPDATE cadval.audit_run SET findings = 0 RETURNING run', 'or changes it');
SELECT throws_ok(statement, '42501', NULL, 'refused: ' || statement)
FROM unnest(ARRAY[
    format($$INSERT INTO cadval.audit_finding (run, finding, code, name, message, is_new, first_run)
             VALUES (%s, 99, 821, '', '', true, 1)$$, :clerks_run),
    $$INSERT INTO cadval.audit_run (run_by) VALUES ('clerk')$$,
    $$INSERT INTO cadval.audit_run (run) VALUES (1000)$$,
    $$UPDATE cadval.audit_run SET run_by = 'clerk'$$,
    $$DELETE FROM cadval.audit_finding$$,
    $$TRUNCATE cadval.audit_finding$$,
    $$SELECT setval('cadval.audit_run_run_seq', 1)$$]) statement;

RESET ROLE;
ALTER TABLE lot DISABLE ROW LEVEL SECURITY;
REVOKE SELECT ON lot FROM clerk;
GRANT SELECT (id, office) ON lot TO clerk;
SET ROLE clerk;
SELECT is_empty('SELECT run FROM cadval.audit_run UNION ALL SELECT run FROM cadval.audit_finding',
                'a role that loses the geometry column loses its history too');
SELECT throws_ok($$SELECT cadval.audit('lot')$$, '42501', NULL, 'and cannot audit it');
RESET ROLE;
GRANT SELECT (geom) ON lot TO clerk;
SET ROLE clerk;
SELECT lives_ok($$CALL cadval.run_audit('lot')$$, 'the columns that an audit reads are enough');
RESET ROLE;
ALTER TABLE lot ENABLE ROW LEVEL SECURITY;
SET ROLE clerk;
DELETE FROM cadval.audit_run;
RESET ROLE;
SELECT results_eq('SELECT DISTINCT run FROM cadval.audit_finding ORDER BY run',
                  'VALUES (1::int8), (2), (3)', 'a role can delete its own runs, with their findings');
DELETE FROM cadval.audit_run WHERE run = 1;
SELECT is(min(run), 2::int8, 'so can a superuser') FROM cadval.audit_finding;
TRUNCATE cadval.audit_run;
SELECT is_empty('TABLE cadval.audit_finding', 'TRUNCATE leaves no finding for a later run to inherit');

SELECT * FROM finish();
ROLLBACK;
