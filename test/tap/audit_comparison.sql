-- Which earlier run a run is compared with, and when a finding is new, changed or resolved.
SET client_min_messages = warning;
SELECT plan(33);

CREATE FUNCTION lot(west float8, east float8) RETURNS geometry
RETURN fixture.box(west, 0, 0, east, 20, 3);
CREATE FUNCTION without_ceiling(solid geometry) RETURNS geometry
RETURN (SELECT ST_Collect(f.geom) FROM ST_Dump(solid) f WHERE ST_ZMin(f.geom) < 3);

CREATE VIEW latest AS SELECT * FROM cadval.audit_run ORDER BY run DESC LIMIT 1;
CREATE FUNCTION found() RETURNS text
RETURN (SELECT string_agg(concat_ws(' ', id, other_id, code, CASE WHEN is_new THEN 'new' END,
                                    CASE WHEN is_changed THEN 'changed' END), ', ' ORDER BY finding)
        FROM cadval.audit_finding WHERE run = (SELECT run FROM latest) AND code > 800);
CREATE FUNCTION resolved() RETURNS text
RETURN (SELECT concat_ws(': ', (SELECT resolved_findings FROM latest),
                         string_agg(concat_ws(' ', id, other_id, code), ', ' ORDER BY id, code))
        FROM cadval.audit_resolved WHERE run = (SELECT run FROM latest));

CREATE TABLE parcel (id int PRIMARY KEY, district int, geom geometry);
INSERT INTO parcel VALUES (1, 1, lot(0, 10.1)), (2, 1, lot(10, 20)),
                          (3, 2, lot(100, 110.1)), (4, 2, lot(110, 120));

-- Other settings

CALL cadval.run_audit('parcel');
CALL cadval.run_audit('parcel', primary_when => 'district = 1');
SELECT is(resolved(), '0', 'a run that looks at less resolves nothing');
SELECT is(previous_run, NULL, 'it starts a series of its own') FROM latest;
CALL cadval.run_audit('parcel', tolerance => 0.2);
SELECT is(resolved(), '0', 'nor does one with a greater tolerance');
CALL cadval.run_audit('parcel', options => 'ignore=821');
SELECT is(resolved(), '0', 'or one that ignores the code');
CALL cadval.run_audit('parcel', options => 'title=Nightly fail_on=new -- the same checks');
SELECT is(found(), '1 2 821, 3 4 821', 'the full run goes on from the last full run');
SELECT is(title, 'Nightly', 'and keeps its title') FROM latest;
CALL cadval.run_audit('parcel', options => 'primary_when = (district=1)');
SELECT is(previous_run, 2::bigint, 'a key is the same setting as its argument') FROM latest;

-- Changed

UPDATE parcel SET geom = lot(0, 19) WHERE id = 1;
UPDATE parcel SET district = 2 WHERE id = 3;
SELECT throws_ok($$CALL cadval.run_audit('parcel', options => 'fail_on=new')$$, '23514', NULL,
                 'fail_on=new fails for a changed finding');
CALL cadval.run_audit('parcel', options => 'fail_on=none', fail_on_findings => true);
SELECT is(found(), '1 2 821 changed, 3 4 821', 'a clash that grew is changed, and the other is not');
SELECT is(changed_findings, 1::bigint, 'the run counts it') FROM latest;
SELECT throws_ok($$CALL cadval.run_audit('parcel', options => 'fail_on=any')$$, '23514', NULL,
                 'fail_on=any fails for old findings');

-- Unchecked

UPDATE parcel SET geom = without_ceiling(geom) WHERE id = 1;
CALL cadval.run_audit('parcel');
SELECT is(resolved(), '0', 'a clash is not resolved when its parcel has lost its inside');
UPDATE parcel SET geom = lot(0, 19) WHERE id = 1;
CALL cadval.run_audit('parcel');
SELECT is(found(), '1 2 821, 3 4 821', 'and is not new when it can be seen again');
UPDATE parcel SET geom = NULL WHERE id = 2;
CALL cadval.run_audit('parcel');
CALL cadval.run_audit('parcel');
SELECT is(resolved(), '0', 'nor is it resolved while its second parcel is null, run after run');
UPDATE parcel SET geom = lot(19, 20) WHERE id = 2;
CALL cadval.run_audit('parcel');
SELECT is(resolved(), '2: 1 2 821, 2 829', 'it is resolved by the first run that finds it mended');

CALL cadval.run_audit('parcel', options => 'ignore=829');
UPDATE parcel SET geom = NULL WHERE id = 4;
CALL cadval.run_audit('parcel', options => 'ignore=829');
SELECT is(found(), NULL, 'ignore=829 stores no 829');
SELECT is(resolved(), '0', 'but does not make the unchecked resolved');
UPDATE parcel SET geom = ST_SetSRID(lot(110, 120), 7855) WHERE id = 4;
CALL cadval.run_audit('parcel', options => 'ignore=829');
SELECT is(resolved(), '0', 'nor does another SRID');
DELETE FROM parcel WHERE id = 4;
CALL cadval.run_audit('parcel', options => 'ignore=829');
SELECT is(resolved(), '1: 3 4 821', 'deleting a parcel resolves its clash');

CREATE TABLE split (id int PRIMARY KEY, made text, unmade text, geom geometry);
INSERT INTO split VALUES (1, NULL, 'P', lot(0, 20)), (2, 'P', NULL, lot(0, 9)), (3, 'P', NULL, lot(10, 20));
\set plans 'created_by=made cancelled_by=unmade'
CALL cadval.run_audit('split', options => :'plans');
UPDATE split SET geom = lot(0, 8) WHERE id = 2;
CALL cadval.run_audit('split', options => :'plans');
SELECT is(found(), 'P 822 changed', 'a gap is changed when a parcel of its plan is');
UPDATE split SET geom = NULL WHERE id = 3;
CALL cadval.run_audit('split', options => :'plans');
SELECT is(resolved(), '0', 'and is not resolved while its plan cannot be balanced');

CREATE TABLE deep (id int PRIMARY KEY, low float8, geom geometry);
INSERT INTO deep VALUES (1, 2, ST_MakeEnvelope(0, 0, 10, 10)), (2, NULL, lot(5, 15));
CALL cadval.run_audit('deep', options => 'land=true bottom=low');
UPDATE deep SET low = 1;
CALL cadval.run_audit('deep', options => 'land=true bottom=low');
SELECT is(found(), '1 2 821 changed', 'the height limits of a 2D parcel are part of its shape');

-- only_when

CREATE TABLE edited (id text PRIMARY KEY, is_dirty boolean, geom geometry);
INSERT INTO edited VALUES ('a', true, lot(0, 11)), ('b', false, lot(10, 20)), ('c', false, lot(50, 60));
CALL cadval.run_audit('edited', options => 'only_when=is_dirty');
SELECT is(found(), 'a b 821 new', 'only_when judges the chosen rows against all');
UPDATE edited SET is_dirty = (id = 'c');
CALL cadval.run_audit('edited', options => 'only_when=is_dirty');
SELECT is(resolved(), '0', 'a finding whose rows are no longer chosen is not resolved');
UPDATE edited SET is_dirty = true, geom = lot(11, 20) WHERE id = 'b';
CALL cadval.run_audit('edited', options => 'only_when=is_dirty');
SELECT is(resolved(), '1: a b 821', 'until one of them is chosen, and mended');

-- Other tables of one name

CREATE TEMP TABLE lodged (id text PRIMARY KEY, geom geometry);
\set first 'INSERT INTO lodged VALUES (''first 1'', lot(0, 10.1)), (''first 2'', lot(10, 20))'
\set second 'INSERT INTO lodged VALUES (''second 1'', lot(500, 510))'
:first;
CALL cadval.run_audit('lodged');
DROP TABLE lodged;
CREATE TEMP TABLE lodged (id text PRIMARY KEY, geom geometry);
:second;
CALL cadval.run_audit('lodged');
SELECT doesnt_match(cadval.report(), 'first 1', 'a new temporary table has nothing of the last');
:first;
CALL cadval.run_audit('lodged');
DELETE FROM lodged;
:second;
CALL cadval.run_audit('lodged');
SELECT doesnt_match(cadval.report(), 'first 1', 'nor has one that was emptied and filled again');
:first;
CALL cadval.run_audit('lodged');
TRUNCATE lodged;
INSERT INTO lodged VALUES ('first 1', lot(500, 510)), ('first 2', lot(510, 520));
CALL cadval.run_audit('lodged');
SELECT is(resolved(), '0', 'even with the same ids, after TRUNCATE');
UPDATE lodged SET geom = lot(500, 511) WHERE id = 'first 1';
CALL cadval.run_audit('lodged');
UPDATE lodged SET geom = lot(500, 510) WHERE id = 'first 1';
CALL cadval.run_audit('lodged');
SELECT is(resolved(), '1: first 1 first 2 821', 'a fault that is mended in place is resolved');
DROP TABLE lodged;

CREATE TABLE lodged (id text PRIMARY KEY, geom geometry);
:first;
CALL cadval.run_audit('lodged');
ALTER TABLE lodged RENAME TO lodged_before;
CREATE TABLE lodged (id text PRIMARY KEY, geom geometry);
:second;
CALL cadval.run_audit('lodged');
SELECT is(resolved(), '0', 'a permanent table does not inherit the history of its name');
CALL cadval.run_audit('lodged_before');
SELECT is(found(), 'first 1 first 2 821', 'which stays with the renamed table');

-- Other ways to name a row and its geometry

CREATE TABLE odd (id uuid, west float8);
INSERT INTO odd VALUES (NULL, 0), ('00000000-0000-0000-0000-000000000001', 5);
\set odd 'id_column=id geom_column=(lot(west, west + 10))'
CALL cadval.run_audit('odd', options => :'odd');
UPDATE odd SET west = 1 WHERE id IS NULL;
CALL cadval.run_audit('odd', options => :'odd');
SELECT is(changed_findings, 1::bigint, 'a row with no id and a computed geometry can change') FROM latest;
UPDATE odd SET west = 6 WHERE id IS NOT NULL;
CALL cadval.run_audit('odd', options => :'odd');
SELECT is(changed_findings, 1::bigint, 'and so can one with a UUID') FROM latest;

SELECT * FROM finish();
