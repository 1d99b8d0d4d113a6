-- The examination of a lodged plan, by itself and against a register.
SET client_min_messages = warning;
SELECT plan(73);

CREATE FUNCTION land(west float8, east float8, south float8 DEFAULT 0, north float8 DEFAULT 30)
RETURNS geometry RETURN ST_MakeEnvelope(west, south, east, north);
CREATE FUNCTION flat(west float8, east float8, floor float8 DEFAULT 0) RETURNS geometry
RETURN fixture.box(west, 5, floor, east, 15, floor + 3);

CREATE TABLE parcel (id int PRIMARY KEY, kind text, cancelled text, base int, low float8,
                     rough float8, alive daterange, excuse bytea, geom geometry);
INSERT INTO parcel (id, kind, cancelled, geom) VALUES
    (50, 'lot', NULL, land(-20, 0)), (51, 'lot', NULL, land(0, 40)), (52, 'lot', NULL, land(40, 60)),
    (40, 'lot', 'old plan', land(0, 60)), (60, 'easement', NULL, land(-5, 45, 0, 2));
\set rules 'primary_when=(kind <> ''easement'') cancelled_by=cancelled parent=base bottom=low accuracy=rough during=alive'

CREATE TABLE lodged (id text, geom geometry, state text, is_primary boolean, parent text[],
                     declared_area numeric, declared_volume numeric, misclose float8,
                     perimeter float8, attributes jsonb);
CREATE FUNCTION brief(id text, other_id text, code int, measure float8) RETURNS text
RETURN concat_ws(' ', id, other_id, code, CASE WHEN code > 820 THEN trim_scale(round(measure::numeric, 3)) END);
CREATE FUNCTION alone(options text DEFAULT '', plan regclass DEFAULT 'lodged') RETURNS text
RETURN (SELECT coalesce(string_agg(brief(id, other_id, code, measure), ', '), 'clean')
        FROM cadval.examine(plan, options => options));
CREATE FUNCTION against(cancels text[] DEFAULT '{51}', options text DEFAULT '',
                        register regclass DEFAULT 'parcel') RETURNS text
RETURN (SELECT coalesce(string_agg(brief(id, other_id, code, measure), ', '), 'clean')
        FROM cadval.examine('lodged', register, cancels, :'rules' || ' ' || options));
CREATE PROCEDURE lodge(a geometry DEFAULT land(0, 20), b geometry DEFAULT land(20, 40))
BEGIN ATOMIC
    DELETE FROM lodged;
    INSERT INTO lodged (id, geom) VALUES ('A', a), ('B', b);
END;

-- Clashes and balance

CALL lodge();
SELECT is(against(), 'clean', 'a lot that is cut in two examines clean');
SELECT is(against('{}'), 'A 51 821 600, B 51 821 600', 'unless the lot is not cancelled');
CALL lodge(land(0, 21));
SELECT is(alone(), 'A B 821 30', 'new lots clash with each other, by their area');
CALL lodge(land(-0.5, 20), land(20, 39));
SELECT is(against(), 'A 50 821 15, A 823 15, B 822 30', 'an overhang, its clash and a gap name their lots');
SELECT is(ST_NDims(location), 2::smallint, 'a 2D fault has a 2D place')
FROM cadval.examine('lodged', 'parcel', '{51}', :'rules') WHERE code = 822;
CALL lodge(land(1, 20), land(20, 38));
SELECT is(against(), 'A 822 30, B 822 60', 'each gap has a row of its own');
SELECT is(against(options => 'ignore=822'), 'clean', 'a code can be ignored');
SELECT is(against('{51,51}'), 'A 822 30, B 822 60', 'an id may be cancelled twice');
INSERT INTO lodged (id, state, geom) VALUES ('51', 'cancelled', land(1, 39)), ('X', 'existing', land(0, 60));
SELECT is(alone(), 'B 822 30', 'with no register, the plan''s own cancelled rows are balanced');
SELECT is(against('{}'), 'B 822 30', 'the register''s row with such an id goes too');
SELECT is(against(), 'A 822 30, B 822 60', 'cancels replaces those rows');
UPDATE lodged SET geom = NULL WHERE id = '51';
SELECT is(against('{}'), 'A 822 30, B 822 60', 'one with no geometry takes the register''s');
SELECT is(alone(), 'A 829', 'and is not passed in silence without it');
CALL lodge();
SELECT is(against('{60}'), 'A 51 821 600, A 829, B 51 821 600', 'cancelling only an easement balances nothing');
DELETE FROM lodged;
SELECT is(against(), '822 1200', 'a plan that creates nothing leaves a gap');

-- Flats and easements

CALL lodge();
INSERT INTO lodged (id, is_primary, parent, geom) VALUES
    ('F1', true, '{A}', flat(5, 15)), ('F2', true, '{A}', flat(5, 15, 3)),
    ('E', false, '{B,52}', land(30, 50, 0, 2));
SELECT is(against(), 'clean', 'a plan may mix lots, flats and an easement over a neighbour');
SELECT is(alone(), 'E B 824 20', 'a parent that is nowhere is an 824');
UPDATE lodged SET geom = flat(5, 21, 2) WHERE id = 'F2';
SELECT is(against(), 'B F2 821 30, F1 F2 821 100, F2 A 824 30', 'a flat clashes with all but its parent');
DELETE FROM lodged;
INSERT INTO lodged (id, parent, geom) VALUES ('F', '{51}', flat(5, 15));
SELECT is(against('{}'), 'clean', 'a flat may lie in a lot of the register');
INSERT INTO lodged (id, state, geom) VALUES ('51', 'existing', land(0, 10));
SELECT is(alone(), 'F 51 824 150', 'or in an existing lot of the plan');
SELECT is(against('{}'), 'clean', 'of which the register has the true shape');
SELECT matches(against(), 'F 51 824', 'but not in a lot that the plan cancels');

-- The rules of the register

DELETE FROM lodged;
INSERT INTO lodged (id, geom) VALUES ('T', flat(45, 55, -30));
SELECT is(against('{}'), 'T 52 821 300', 'a tunnel clashes with the lot above');
UPDATE parcel SET low = -15 WHERE id = 52;
SELECT is(against('{}'), 'clean', 'unless that ends at a depth');
CALL lodge(land(40, 50), land(50, 60));
CREATE VIEW limited AS SELECT id, geom, -15 AS bottom FROM lodged;
SELECT is_empty(format($$SELECT * FROM cadval.examine('limited', 'parcel', '{52}', %L)$$, :'rules'),
                'a plan can give its lots the same limit');
CALL lodge(land(-0.03, 20));
UPDATE parcel SET rough = 0.05 WHERE id IN (50, 51);
SELECT is(against(), 'clean', 'the accuracy of an old survey holds');
UPDATE parcel SET rough = NULL;
CALL lodge();
UPDATE parcel SET alive = daterange('1990-01-01', current_date) WHERE id = 51;
SELECT is(against('{}'), 'clean', 'a row whose lifetime is over holds no space');
UPDATE parcel SET alive = daterange(current_date + 10, current_date + 20) WHERE id = 51;
SELECT is(against('{}'), 'A 51 821 600, B 51 821 600', 'but one whose lifetime is to come does');
UPDATE parcel SET alive = NULL;
INSERT INTO parcel (id, kind, geom)
VALUES (70, 'flat', fixture.surface((fixture.faces(flat(5, 15)))[2:6])), (71, 'flat', flat(25, 35));
SELECT is(against(), 'A 70 829, B 71 821 300', 'a neighbour with no inside gives an 829');
UPDATE parcel SET excuse = cadval.fingerprint(geom) WHERE id >= 70;
SELECT is(against(options => 'legacy=excuse'), 'B 71 821 300',
          'once excused it holds no space, while a sound one still does');
DELETE FROM parcel WHERE id >= 70;

-- Sizes, traverses and ids

UPDATE lodged SET declared_area = CASE id WHEN 'A' THEN 601 ELSE 602 END;
SELECT is(alone(), 'B 825 -2', 'an area may be off by a unit of its last digit and a little');
SELECT is(alone('area_margin=0.01'), 'clean', 'or by the margin');
UPDATE lodged SET declared_area = 650, attributes = CASE id WHEN 'A' THEN '{"declared_area_step": 100}'::jsonb END;
SELECT is(alone(), 'B 825 -50', 'a size that was converted keeps the roughness of the file''s');
CALL lodge(flat(0, 10), flat(10, 20));
UPDATE lodged SET declared_area = 100, declared_volume = CASE id WHEN 'A' THEN 300 ELSE 290 END;
SELECT is(alone(), 'B 825 10', 'a solid has an area and a volume');
CALL lodge();
UPDATE lodged SET perimeter = 100, misclose = CASE id WHEN 'A' THEN 0.0249 ELSE 0.0261 END;
SELECT is(alone(), 'B 827 0.026', 'the limit of a misclosure is 0.015 and 100 millionths');
SELECT is(alone('misclose=0.001 misclose_ppm=250'), 'B 827 0.026', 'or what the keys say');
UPDATE lodged SET perimeter = NULL, misclose = CASE id WHEN 'A' THEN 0.0249 ELSE 'NaN'::float8 END;
SELECT is(alone(), 'B 829', 'the geometry stands in for a missing perimeter, and NaN does not pass');
CALL lodge();
UPDATE lodged SET id = 'A';
SELECT is(against(), 'A 828', 'an id that the plan has twice gets one finding');
CALL lodge();
UPDATE lodged SET id = CASE id WHEN 'A' THEN '51' ELSE '60' END;
SELECT is(against(), '60 828', 'a cancelled id may be used again, but not one that stays');
UPDATE lodged SET id = CASE id WHEN '51' THEN '40' ELSE '052' END;
SELECT is(against(), 'clean', 'ids are compared as text, and with live rows only');

-- Nothing passes in silence

CALL lodge(NULL);
SELECT is(alone(), 'A 829', 'a null geometry');
CALL lodge(ST_ExteriorRing(land(0, 20)));
SELECT is(alone(), 'A 801, A 829', 'a line');
UPDATE lodged SET attributes = '{"read_problem": {"message": "it does not close", "measure": 0.001, "location": [0, 30]}}'
WHERE id = 'A';
SELECT results_eq($$SELECT message, measure, ST_AsText(location) FROM cadval.examine('lodged') WHERE code = 103$$,
                  $$VALUES ('it does not close', 0.001::float8, 'POINT(0 30)')$$,
                  'a boundary that the reader could not close, with the place');
CALL lodge('POLYGON((0 0,20 30,20 0,0 30,0 0))');
SELECT matches(alone(), '^A 104', 'an invalid lot');
CALL lodge();
UPDATE lodged SET state = CASE id WHEN 'A' THEN ' Proposed' ELSE 'new' END;
SELECT is(alone(), 'B 829', 'a state that means nothing');
CALL lodge(ST_SetSRID(land(0, 20), 7855), ST_SetSRID(land(10, 40), 7854));
SELECT matches(alone(), '829', 'a plan in two SRIDs');
CALL lodge(ST_SetSRID(land(500, 520), 7855), ST_SetSRID(land(520, 540), 7855));
SELECT is(against('{}'), 'A 829', 'an SRID that is not the register''s, with no neighbour near');
UPDATE lodged SET is_primary = false;
SELECT is(against('{}'), 'A 829', 'also for a plan of easements alone');

-- Zones 54 and 55 meet at 144 degrees east.
CREATE TABLE zoned (LIKE parcel INCLUDING ALL);
CREATE INDEX ON zoned USING gist (geom);
CALL lodge(ST_SetSRID(land(236000, 236020, 5800000, 5800030), 7855),
           ST_SetSRID(land(236020, 236040, 5800000, 5800030), 7855));
INSERT INTO zoned (id, kind, geom) VALUES
    (1, 'lot', ST_SetSRID(land(400000, 400020, 5800000, 5800030), 7855)),
    (2, 'lot', ST_SetSRID(land(236000, 236020, 5800000, 5800030), 7854));
SELECT is(against('{}', register => 'zoned'), 'clean', 'another zone that is far away does no harm');
UPDATE zoned SET geom = (SELECT ST_Transform(geom, 7854) FROM lodged WHERE id = 'A') WHERE id = 2;
SELECT is(against('{}', register => 'zoned'), 'A 829', 'but one on the same ground gives an 829');

-- Arguments

CALL lodge();
CREATE VIEW "Odd ""plan""" AS SELECT ascii(id) AS id, geom, 'roof' AS top, 66 AS parent FROM lodged;
SELECT is(alone(plan => '"Odd ""plan"""'), '65 66 824 600', 'any view with id and geom is a plan');
CREATE VIEW no_geom AS SELECT id FROM lodged;
CREATE VIEW wrong_type AS SELECT id, geom, 1 AS is_primary FROM lodged;
SELECT throws_ok('SELECT * FROM cadval.examine(' || arguments || ')', '22023', NULL, 'refused: ' || arguments)
FROM unnest(ARRAY[$$NULL$$, $$'no_geom'$$, $$'wrong_type'$$, $$'parcel_pkey'$$,
                  $$'lodged', 'parcel', '{99}'$$, $$'lodged', 'parcel', '{x}'$$,
                  $$'lodged', 'parcel', '{}', NULL$$, $$'lodged', NULL, '{}', NULL$$,
                  $$'lodged', 'parcel', '{NULL}'$$, $$'lodged', NULL, '{51}'$$,
                  $$'lodged', 'parcel', '{40}', 'cancelled_by=cancelled'$$,
                  $$'lodged', options => 'misclosure=1'$$]) arguments;
SELECT is(alone(:'rules'), 'clean', 'rules for a register are passed over without one');

BEGIN READ ONLY;
SELECT against() AS read_only \gset
COMMIT;
SELECT is(:'read_only'::text, 'clean', 'it works in a read-only transaction');

BEGIN;
CREATE ROLE surveyor;
GRANT SELECT ON lodged TO surveyor;
SET ROLE surveyor;
SELECT throws_ok('SELECT against()', '42501', NULL, 'it has the caller''s rights');
RESET ROLE;
GRANT SELECT ON parcel TO surveyor;
ALTER TABLE parcel ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_lots ON parcel USING (id <> 51);
SET ROLE surveyor;
SELECT is(against('{}'), 'clean', 'and does not see a hidden row');
RESET ROLE;
DROP OWNED BY surveyor;
DROP ROLE surveyor;
COMMIT;

CREATE VIEW pile AS SELECT n AS id, land(0, 20) AS geom FROM generate_series(1, 20000) n;
SET statement_timeout = '300ms';
SELECT fixture.stops_after($$SELECT count(*) FROM cadval.examine('pile', options => 'ignore=821')$$) AS seconds \gset
RESET statement_timeout;
SELECT cmp_ok(:seconds::float8, '<', 5::float8, 'an examination of 200 million pairs can be cancelled');

TRUNCATE lodged;
INSERT INTO lodged (id, parent, geom) VALUES ('A', '{B}', land(0, 40)), ('B', '{A}', land(0, 40));
SELECT is(alone(), 'B A 829', 'two lots on the same ground do not pass by naming each other as parent');
UPDATE lodged SET parent = NULL WHERE id = 'A';
INSERT INTO lodged (id, parent, geom) VALUES ('C', '{A,B}', flat(0, 10));
SELECT is(alone(), 'clean', 'two ways to one ancestor are no circle');

TRUNCATE lodged;
INSERT INTO lodged (id, misclose, perimeter, geom) VALUES ('A', 0.029, 140, land(0, 40)), ('B', 0.0291, 140, land(40, 80));
SELECT is(alone(), 'B 827 0.029', 'a misclosure may equal its limit');

-- The audit is the oracle: a plan's clashes are those that it would have once it is registered.
CALL fixture.make_mixed_register('mixed', 3000, has_faults => false);
CREATE INDEX ON mixed USING gist (geom);
CREATE TABLE moved AS
SELECT id + 1000000 AS id, ST_Translate(geom, 3, 4) AS geom FROM mixed
WHERE id % 37 = 0 AND kind <> 'easement' AND cancelled IS NULL;
CREATE TABLE examined AS
SELECT least(id::int, other_id::int) AS a, greatest(id::int, other_id::int) AS b, round(measure::numeric, 3)
FROM cadval.examine('moved', 'mixed', options => fixture.mixed_rules()) WHERE code = 821;
INSERT INTO mixed (id, kind, geom) SELECT id, 'lot', geom FROM moved;
SELECT cmp_ok(count(*), '>', 100::bigint, 'the moved parcels have many clashes') FROM examined;
SELECT bag_eq('TABLE examined',
              $$SELECT id::int, other_id::int, round(measure::numeric, 3)
                FROM cadval.audit('mixed', options => fixture.mixed_rules()) WHERE code = 821$$,
              'and they are the audit''s');

SELECT * FROM finish();
