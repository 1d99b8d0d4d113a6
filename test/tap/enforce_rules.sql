-- The keys of the rules in the constraints of enforce.
BEGIN;
SELECT plan(39);

CREATE FUNCTION lot(x0 float8, x1 float8) RETURNS geometry
RETURN fixture.on_map(ST_MakeEnvelope(x0, 0, x1, 10));
-- Heights are those on the map.
CREATE FUNCTION solid(x0 float8, x1 float8, z0 float8, z1 float8) RETURNS geometry
RETURN fixture.on_map(fixture.box(x0, 1, z0 - 30, x1, 9, z1 - 30));

CREATE TABLE parcel (id int PRIMARY KEY, geom geometry, bases bigint[], ground float4 DEFAULT 30,
                     depth numeric, height int, error float8, cancelled date);
SELECT cadval.enforce('parcel', options => $$
    land = true   parent = bases   bottom = (ground - depth)   top = height
    accuracy = error   cancelled_by = cancelled$$) \gset
SELECT is_empty($$SELECT FROM pg_trigger WHERE tgrelid = 'parcel'::regclass AND NOT tgisinternal$$,
    'no trigger is added');

CREATE FUNCTION adds(columns text, row_values text) RETURNS text
RETURN fixture.refusal(format('INSERT INTO parcel (id, geom%s) VALUES (%s)', columns, row_values));
INSERT INTO parcel (id, geom, depth, height, error) VALUES
    (1, lot(0, 10), NULL, NULL, NULL), (2, lot(10, 20), 15, 100, NULL), (3, lot(20, 30), NULL, NULL, 0.05);

SELECT matches(adds(columns, row_values), verdict, behaviour)
FROM (VALUES
    ('', '10, solid(1, 5, 30, 33)', '^23P01 .*=\(10\) conflicts .*=\(1\)', 'a flat clashes with a lot'),
    (', bases', $$10, solid(1, 5, 30, 33), '{1}'$$, '^accepted', 'but not with its parent'),
    (', bases', $$11, solid(4, 8, 30, 33), '{1}'$$, '=\(10\)', 'it clashes with its sibling'),
    (', bases', $$11, solid(5, 11, 30, 33), '{1}'$$, '=\(2\)', 'and with the lot next door'),
    (', bases', $$11, solid(5, 11, 30, 33), '{NULL,2,1}'$$, '^accepted', 'unless that is a parent too'),
    (', bases', $$12, solid(2, 3, 31, 32), '{10}'$$, '=\(1\)', 'a parent''s parent is no parent'),
    (', bases', $$13, solid(51, 55, 30, 33), '{5}'$$, '^accepted', 'a flat may come before its lot'),
    ('', '50, lot(50, 60)', '=\(13\)', 'whose id must match whole'),
    ('', '5, lot(50, 60)', '^accepted', 'and which may then be added'),

    ('', '20, solid(11, 15, 10, 15.0019)', '^accepted', 'a tunnel lies below a depth limit'),
    ('', '21, solid(15, 19, 10, 15.0021)', '=\(2\)', 'and may not reach 2.1 mm above it'),
    ('', '21, solid(5, 9, -900, -800)', '=\(1\)', 'a null bottom is no limit'),
    (', depth', '22, lot(10, 20), -69.9979', '=\(2\)', 'a lot above another may not reach below its top'),
    (', depth', '22, lot(10, 20), -70', '^accepted', 'but may stand on it'),
    (', height', '23, lot(10, 20), 10', '^accepted', 'and one may lie under the tunnel'),
    (', depth, height', '24, solid(5, 9, 50, 53), 1, 40', '=\(1\)', 'limits do not affect a solid'),
    (', depth, height', '24, solid(70, 79, 50, 53), 1, 0', '^accepted', 'even if they are reversed'),
    (', depth, height', '25, lot(0, 10), 1, 0', '^23514 .*Parcel 25: its bottom is not below its top',
     'reversed limits do not free a lot from the guard'),
    (', depth', $$25, lot(0, 10), 'NaN'$$, '^23514 ', 'nor does a NaN'),

    ('', '30, lot(29.899, 35)', '=\(3\)', 'a rough survey still clashes by more than twice its accuracy'),
    ('', '30, lot(29.901, 35)', '^accepted', 'and not by less'),
    (', error', '31, lot(34.9979, 40), -1', '=\(30\)', 'an accuracy below the tolerance changes nothing'),
    (', error', '31, lot(34.95, 40), 0.03', '^accepted', 'the new row''s accuracy counts too'),
    (', error', $$32, lot(30, 40), 'Infinity'$$, '^23514 .*accuracy', 'it must be finite'),
    (', error', '32, ST_MakePolygon(''LINESTRING(0 0,2 2,2 0,0 1,0 0)''), 9', '^23514 .*\(104\)',
     'and does not loosen validity'),

    (', cancelled', $$40, lot(0, 30), '2001-01-01'$$, '^accepted', 'a cancelled parcel holds no space'),
    (', cancelled', $$41, ST_Reverse(solid(1, 2, 0, 1)), '2001-01-01'$$, '^23514', 'but must be valid')
) t (columns, row_values, verdict, behaviour);

SELECT throws_ok('UPDATE parcel SET ' || change, '23P01', NULL, change || ' is checked')
FROM unnest(ARRAY['bases = NULL WHERE id = 10', 'id = 9 WHERE id = 1', 'depth = 16 WHERE id = 2',
                  'error = NULL WHERE id = 3', 'cancelled = NULL WHERE id = 40']) change;
SELECT cmp_ok(length(adds('', '60, lot(0, 10)')), '<', 700, 'a refusal stays short');

-- Ids of other kinds
CREATE TABLE named (id text PRIMARY KEY, base varchar, geom geometry);
SELECT cadval.enforce('named', options => 'land=true parent=base') \gset
INSERT INTO named VALUES (repeat('x', 500) || 'a', NULL, lot(0, 10));
SELECT results_eq($q$SELECT left(fixture.refusal(format(
        $$INSERT INTO named VALUES ('flat', %L, solid(1, 2, 0, 3))$$, repeat('x', 500) || ending)), 5)
    FROM unnest('{b,a}'::text[]) ending$q$, ARRAY['23P01', 'accep'], 'long ids are compared whole');

CREATE TABLE dated (plan char(8), since date, base_plan text, base_since date, born int, died int,
                    x float8, PRIMARY KEY (plan, since));
SELECT cadval.enforce('dated', options => $$land=true geom_column=(lot(x, x + 10))
    parent=(ROW(base_plan::char(8), base_since)) during=(int4range(born, died))$$) \gset
INSERT INTO dated VALUES ('DP 1', '2001-02-03', NULL, NULL, 1, 5, 0);
SET LOCAL datestyle = 'German';
SELECT lives_ok($$INSERT INTO dated VALUES ('SP 2', '2002-01-01', 'DP 1', '2001-02-03', 1, 5, 1)$$,
    'a composite parent is found, whatever the settings');
SELECT throws_ok($$INSERT INTO dated VALUES ('SP 3', '2002-01-01', 'DP 1', NULL, 4, NULL, -9)$$, '23P01',
    NULL, 'the geometry may be an expression');
SELECT lives_ok($$INSERT INTO dated VALUES ('SP 3', '2002-01-01', NULL, NULL, 5, NULL, -9)$$,
    'and so may the time');

-- From version 18 a generated column is virtual by default, and no index can hold it.
SELECT format('CREATE TABLE derived (id int PRIMARY KEY, born date, died date, geom geometry, '
              'alive daterange GENERATED ALWAYS AS (daterange(born, died)) %s)',
              CASE WHEN current_setting('server_version_num')::int < 180000 THEN 'STORED' END) \gexec
SELECT cadval.enforce('derived', during => 'alive', options => 'land=true') \gset
INSERT INTO derived VALUES (1, '2000-01-01', '2010-01-01', lot(0, 1)), (2, '2010-01-01', NULL, lot(0, 1));
SELECT throws_ok($$UPDATE derived SET died = NULL WHERE id = 1$$, '23P01', NULL,
    'a generated column can give the time');

SELECT * FROM finish();
ROLLBACK;
