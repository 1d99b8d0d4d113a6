-- Waivers: what they accept, when they lapse, and who may give them.
SET client_min_messages = warning;
BEGIN;
SELECT plan(43);

CREATE FUNCTION lot(west float8, east float8) RETURNS geometry
RETURN fixture.box(west, 0, 0, east, 20, 3);
CREATE FUNCTION latest() RETURNS bigint RETURN (SELECT max(run) FROM cadval.audit_run);
CREATE FUNCTION finding(id text) RETURNS bigint
RETURN (SELECT f.finding FROM cadval.audit_finding f WHERE f.run = latest() AND f.id = $1);

-- Audits the table, and gives the ids of the waived findings.
CREATE FUNCTION waived(options text DEFAULT '') RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    CALL cadval.run_audit('parcel', options => 'created_by=made cancelled_by=unmade ' || options);
    RETURN (SELECT coalesce(string_agg(id, ' ' ORDER BY finding), '') FROM cadval.audit_finding
            WHERE run = latest() AND is_waived);
END $$;

CREATE TABLE parcel (id int PRIMARY KEY, owner text, made text, unmade text, geom geometry);
INSERT INTO parcel (id, made, unmade, geom) VALUES
    (1, NULL, NULL, lot(0, 10.1)), (2, NULL, NULL, lot(10, 20)),
    (3, NULL, NULL, lot(100, 110.1)), (4, NULL, NULL, lot(110, 120)),
    (5, NULL, 'P', lot(200, 220)), (6, 'P', NULL, lot(200, 219)), (7, NULL, NULL, NULL);
CREATE ROLE registrar;
CREATE ROLE inspector;
CREATE ROLE stranger;
GRANT SELECT, UPDATE ON parcel TO registrar, stranger;
SET ROLE registrar;

SELECT is(waived(), '', 'nothing is waived at first');
SELECT latest() AS first, finding('1') AS clash \gset
SELECT is(cadval.waive(:first, :clash, 'the wall of 1890'), 1::bigint, 'waive counts its finding');
SELECT is_empty('SELECT FROM cadval.audit_finding WHERE is_waived', 'the run itself is not rewritten');
SELECT is(waived(), '1', 'a later run marks it');
SELECT results_eq(
    'SELECT waived_by::text COLLATE "default", waiver_reason, waived_until FROM cadval.audit_finding WHERE is_waived',
    $$VALUES ('registrar', 'the wall of 1890', NULL::date)$$, 'with the reason');
SELECT is(waived('tolerance=0.002 only_when=(id = 2)'), '1', 'also under other settings');
SELECT throws_ok($$SELECT waived('fail_on=any')$$, '23514', NULL, 'the other findings still fail');

SELECT is(cadval.waive(:first, NULL, 'inherited', current_date), 4::bigint, 'null waives them all');
SELECT is(waived('fail_on=any'), '1 3 7 P', 'and the run passes, on the last day too');
SELECT results_eq('SELECT findings, waived_findings FROM cadval.audit_run WHERE run = latest()',
                  'VALUES (4::bigint, 4::bigint)', 'waived findings are still counted');
SELECT is(waived('tolerance=0.003 fail_on=new'), '1 3 7 P', 'a new finding that is waived does not fail');
SELECT is(cadval.waive(latest(), finding('3'), 'too late', current_date - 1), 1::bigint,
          'a new waiver replaces the old');
SELECT is(waived(), '1 7 P', 'and has lapsed the day after its date');

UPDATE parcel SET owner = 'sold';
SELECT is(waived(), '1 7 P', 'a sale ends no waiver');
UPDATE parcel SET geom = lot(10, 21) WHERE id = 2;
UPDATE parcel SET geom = lot(200, 218) WHERE id = 6;
SELECT is(waived(), '7', 'a change to the second parcel does, and one to a parcel of a plan');
UPDATE parcel SET geom = lot(10, 20) WHERE id = 2;
SELECT is(waived(), '7', 'a lapsed waiver does not come back with the old geometry');

SELECT is(cadval.unwaive(latest(), finding('7')), 1::bigint, 'unwaive takes the finding of any run');
SELECT is(cadval.unwaive(latest(), finding('7')), 0::bigint, 'and counts only what it ends');
SELECT is(waived(), '', 'the finding counts again');
SELECT results_eq(
    $$SELECT id, reason, ended_by::text COLLATE "default", ended_at IS NOT NULL FROM cadval.audit_waiver
      WHERE id IN ('1', '7') ORDER BY waiver$$,
    $$VALUES ('1', 'the wall of 1890', 'registrar', true), ('1', 'inherited', NULL, true),
             ('7', 'inherited', 'registrar', true)$$, 'the record keeps replaced, lapsed and ended waivers');

SELECT latest() AS deleted \gset
SELECT cadval.waive(:deleted, NULL, 'again') \gset
DELETE FROM cadval.audit_run;
SELECT is(waived(), '1 3 7 P', 'waivers outlast their run');
SELECT is(cadval.unwaive(:deleted, 1), 1::bigint, 'and can still be ended by its numbers');

SELECT throws_ok(statement, '22023', NULL, 'refused: ' || statement)
FROM unnest(ARRAY[$$SELECT cadval.waive(1000, NULL, 'x')$$, $$SELECT cadval.waive(NULL, NULL, 'x')$$,
                  $$SELECT cadval.waive(latest(), 1000, 'x')$$, $$SELECT cadval.waive(latest(), 1, NULL)$$,
                  $$SELECT cadval.waive(latest(), 1, ' ')$$, $$SELECT cadval.unwaive(1000, 1)$$]) statement;
SELECT throws_ok(statement, '42501', NULL, 'the record cannot be edited: ' || statement)
FROM unnest(ARRAY['DELETE FROM cadval.audit_waiver',
                  $$UPDATE cadval.audit_waiver SET reason = ''$$]) statement;

SELECT waived('readers=inspector') \gset
SELECT latest() AS shared \gset
SET ROLE inspector;
SELECT throws_ok(format($$SELECT cadval.waive(%s, 1, 'x')$$, :shared), '42501', NULL,
                 'a reader may not waive');
SELECT throws_ok(format('SELECT cadval.unwaive(%s, NULL)', :shared), '42501', NULL, 'or unwaive');
SET ROLE stranger;
SELECT throws_ok(format($$SELECT cadval.waive(%s, 1, 'x')$$, :shared), '22023', NULL,
                 'to a stranger the run does not exist');
SELECT is_empty('TABLE cadval.audit_waiver', 'nor do its waivers');
SELECT is(waived(), '', 'they do not hold in the stranger''s runs');
SELECT cadval.waive(latest(), NULL, 'mine') \gset
SET ROLE registrar;
SELECT is(waived(), '3 7 P', 'nor the stranger''s in the registrar''s');
RESET ROLE;
SELECT cadval.waive(:shared, 1, 'by order') \gset
SET ROLE registrar;
SELECT is(waived(), '1 3 7 P', 'a superuser may waive for the role of a run');

-- Several checks share the codes 825 and 829. The lot has an area of 200 and a volume of 600.
RESET ROLE;
TRUNCATE parcel;
INSERT INTO parcel (id, geom) VALUES (8, lot(0, 10));
SELECT waived('declared_area=(250)') \gset
SELECT cadval.waive(latest(), NULL, 'an old title') \gset
SELECT is(waived('declared_area=(300)'), '8', 'a change to the declared size does not end a waiver');
SELECT is(waived('declared_area=(200) declared_volume=(900)'), '',
          'the waiver of an area does not pass to the volume');
SELECT waived($$declared_area=('NaN'::numeric)$$) \gset
SELECT cadval.waive(latest(), NULL, 'not yet measured') \gset
SELECT is(waived($$declared_area=('NaN'::numeric)$$), '8', 'an 829 can be waived');
SELECT is(waived($$accuracy=('NaN'::float8)$$), '', 'but that does not waive the 829 of another check');

-- Two notches in one lot leave two gaps beside the same two lots. A new lot fills the first.
TRUNCATE parcel;
INSERT INTO parcel (id, geom) VALUES
    (1, ST_MakeEnvelope(0, 0, 10, 20)),
    (2, ST_Difference(ST_MakeEnvelope(10, 0, 20, 20),
                      ST_Collect(ST_MakeEnvelope(10, 2, 10.2, 4), ST_MakeEnvelope(10, 12, 10.3, 18))));
SELECT waived('land=true gaps=1') \gset
SELECT cadval.waive(latest(), 1, 'a drain') \gset
SELECT is(waived('land=true gaps=1'), '1', 'one of two gaps beside the same lots can be waived');
INSERT INTO parcel (id, geom)
SELECT 3, CASE WHEN ST_Y(location) < 10 THEN ST_MakeEnvelope(10, 2, 10.2, 4)
               ELSE ST_MakeEnvelope(10, 12, 10.3, 18) END
FROM cadval.audit_finding WHERE run = latest() AND is_waived;
SELECT is(waived('land=true gaps=1'), '', 'and once it is filled, its waiver does not pass to the other');

SELECT * FROM finish();
ROLLBACK;
