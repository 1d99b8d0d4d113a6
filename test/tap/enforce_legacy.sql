-- Guarding a table that has old faults.
BEGIN;
SELECT plan(51);
SET LOCAL client_min_messages = error;

CREATE FUNCTION lot(x0 float8, x1 float8) RETURNS geometry
RETURN ST_MakeEnvelope(x0, 0, x1, 10, 7855);
CREATE FUNCTION flat(x0 float8, x1 float8) RETURNS geometry
RETURN ST_SetSRID(fixture.box(x0, 0, 0, x1, 10, 3), 7855);
CREATE FUNCTION excused(relation regclass) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    ids text;
BEGIN
    EXECUTE format('SELECT string_agg(id::text, '' '' ORDER BY id) FROM %s '
                   'WHERE old = cadval.fingerprint(geom)', relation) INTO ids;
    RETURN ids;
END $$;

CREATE TABLE parcel (id int PRIMARY KEY, owner text, cancelled date, geom geometry);
INSERT INTO parcel (id, geom) VALUES
    (1, lot(0, 10)), (2, lot(10, 21)), (3, lot(20, 30)), (4, lot(30, 40)),
    (5, ST_Reverse(flat(50, 60))),
    (6, ST_SetSRID(fixture.surface((fixture.faces(fixture.box(70, 0, 0, 80, 10, 3)))[2:]), 7855)),
    (7, 'SRID=7855;LINESTRING(90 0,100 10)'),
    (8, 'SRID=7855;POLYGON((110 0,120 0,120 NaN,110 0))'),
    (9, 'SRID=4326;POLYGON((0 0,1 0,1 1,0 0))'),
    (10, ST_Force3D(lot(130, 140))),
    (11, flat(55, 65)), (12, flat(75, 85)), (13, NULL), (14, 'SRID=7855;POLYGON EMPTY');
-- With this index no update is made in place, so the new index also meets the rows' old versions.
ALTER TABLE parcel ADD old bytea;
CREATE INDEX ON parcel (old);
\set rules 'land=true cancelled_by=cancelled legacy=old'

SELECT matches(fixture.refusal($$SELECT cadval.enforce('parcel', options => 'land=true')$$),
    '^23514 .*legacy=COLUMN', 'without legacy an old fault stops enforce, which names the option');
SELECT cadval.enforce('parcel', options => :'rules') \gset
SELECT is(excused('parcel'), '2 3 5 6 7 8 9 10 11 14',
    'enforce excuses each invalid row and both rows of each clash, but not the neighbour of an open solid');
SELECT is(count(old), 10::bigint, 'and leaves the others null') FROM parcel;
SELECT ok(bool_and(convalidated), 'both constraints are validated') FROM pg_constraint
WHERE conrelid = 'parcel'::regclass AND contype IN ('c', 'x');

CREATE INDEX ON parcel (owner);
SELECT lives_ok($$UPDATE parcel SET owner = 'buyer'$$, 'a faulty lot can be sold');
SELECT lives_ok('UPDATE parcel SET geom = geom::text::geometry', 'or written back as it was');
SELECT matches(fixture.refusal('INSERT INTO parcel (id, geom) VALUES (20, lot(12, 14))'),
    '^23P01 .*=\(20\) conflicts .*=\(2\)', 'no new title lies on top of an excused lot');
SELECT throws_ok('INSERT INTO parcel (id, geom) VALUES (20, flat(51, 52))', '23P01', NULL,
    'nor in a solid that is only inside out');
SELECT throws_ok('INSERT INTO parcel (id, geom) VALUES (20, ST_Reverse(flat(200, 210)))', '23514',
    NULL, 'a new row must be valid');
SELECT lives_ok(format('INSERT INTO parcel (id, geom) VALUES (%s, %s)', id + 20, geom),
                'an excused ' || what || ' holds no space, and makes no write fail')
FROM (VALUES (6, 'lot(70, 75)', 'open solid'), (7, 'lot(90, 100)', 'line'),
             (8, 'lot(110, 120)', 'lot with a NaN'),
             (10, 'ST_Translate(flat(130, 140), 0, 0, -1)', 'lot at height 0')) t (id, geom, what);
SELECT matches(fixture.refusal(
        'INSERT INTO parcel (id, geom) VALUES (40, ST_SetSRID(lot(500, 510), 7856))'),
    '^22023 .*mixed SRIDs', 'a new row in another SRID is still refused');

SELECT throws_ok('UPDATE parcel SET geom = lot(10, 20.5) WHERE id = 2', '23P01', NULL,
    'a change of geometry ends the excuse, so a smaller clash is refused');
SELECT throws_ok('UPDATE parcel SET geom = ST_Reverse(flat(50, 54)) WHERE id = 5', '23514', NULL,
    'and so is another invalid shape');
SELECT throws_ok('UPDATE parcel SET old = NULL WHERE id = 3', '23P01', NULL,
    'an excuse cannot be taken from a row that still clashes');
SELECT throws_ok($$UPDATE parcel SET old = '\x00' WHERE id = 5$$, '23514', NULL,
    'any other bytes are no excuse');
SELECT throws_ok('UPDATE parcel SET geom = lot(30, 31), old = cadval.fingerprint(lot(30, 31)) WHERE id = 3',
    '23P01', NULL, 'an excused row may not clash with a clean one');
SELECT lives_ok('UPDATE parcel SET geom = lot(10, 20) WHERE id = 2', 'a clean new shape is accepted');
SELECT lives_ok($$UPDATE parcel SET cancelled = '2020-01-01' WHERE id IN (3, 5, 11);
                  INSERT INTO parcel (id, geom) VALUES (41, lot(20, 30)), (42, lot(50, 65))$$,
    'a faulty lot can be cancelled, which frees its space');

CREATE ROLE legacy_clerk;
GRANT SELECT, INSERT (id, geom), UPDATE (owner, geom) ON parcel TO legacy_clerk;
SET LOCAL ROLE legacy_clerk;
SELECT lives_ok($$UPDATE parcel SET owner = 'heir' WHERE id = 6$$, 'a clerk needs no right to the column');
SELECT throws_ok('UPDATE parcel SET old = cadval.fingerprint(geom) WHERE id = 1', '42501', NULL,
    'and without it cannot excuse a row');
RESET ROLE;
SELECT lives_ok($$UPDATE parcel SET old = cadval.fingerprint(geom) WHERE id = 1;
                  INSERT INTO parcel (id, geom, old) VALUES (43, lot(1, 2), cadval.fingerprint(lot(1, 2)));
                  UPDATE parcel SET old = cadval.fingerprint(geom) WHERE id = 4$$,
    'a registrar excuses rows by setting the column');

CREATE TEMP TABLE earlier AS SELECT id, ctid AS place, old FROM parcel;
SELECT cadval.enforce('parcel', options => :'rules') \gset
SELECT bag_eq('SELECT id, ctid AS place, old FROM parcel', 'TABLE earlier',
    'a second call keeps every excuse, and writes no row');
SELECT cadval.unenforce('parcel') \gset
SELECT is(count(*), 0::bigint, 'unenforce drops both constraints') FROM pg_constraint
WHERE conrelid = 'parcel'::regclass AND contype IN ('c', 'x');
SELECT has_column('parcel', 'old', 'and keeps the column');
UPDATE parcel SET geom = lot(10, 25) WHERE id = 2;
SELECT cadval.enforce('parcel', options => :'rules') \gset
SELECT matches(excused('parcel'), '^1 2 3 .* 41 43$', 'a stale fingerprint is replaced');

-- Only real clashes are excused.
CREATE TABLE title (id text, kind text DEFAULT 'lot', base text, alive int4range, error float8,
                    geom geometry);
INSERT INTO title VALUES
    ('base', 'lot', NULL, NULL, NULL, lot(0, 10)), ('flat', 'lot', 'base', NULL, NULL, flat(1, 2)),
    ('way', 'easement', NULL, NULL, NULL, lot(3, 4)),
    ('crooked way', 'easement', NULL, NULL, NULL, ST_Reverse(flat(3, 4))),
    ('then', 'lot', NULL, '[1,2)', NULL, lot(10, 20)), ('now', 'lot', NULL, '[2,)', NULL, lot(10, 20)),
    ('rough', 'lot', NULL, NULL, 0.05, lot(19.95, 30)), ('vague', 'lot', NULL, NULL, 'NaN', lot(40, 50)),
    ('twin', 'lot', NULL, NULL, NULL, lot(60, 70)), ('twin', 'lot', NULL, NULL, NULL, lot(80, 90)),
    (NULL, 'lot', NULL, NULL, NULL, lot(89, 99)), (NULL, 'lot', NULL, NULL, NULL, lot(100, 110));
SELECT cadval.enforce('title', id_column => 'id', options => $$land=true legacy=old parent=base
    during=alive accuracy=error primary_when=(kind = 'lot')$$) \gset
SELECT col_type_is('title', 'old', 'bytea', 'enforce adds the column if it is missing');
SELECT results_eq('SELECT ST_XMin(geom) FROM title WHERE old IS NOT NULL ORDER BY 1',
    '{3,40,80,89}'::float8[], 'the other rules hold, and rows are told apart without their ids');

-- Enough rows for the search to take several rounds, and one parcel that lasts through them all.
CREATE TABLE street AS
SELECT n AS id, ST_Segmentize(lot(10 * n, 10 * n + 10 + (n % 7 = 0)::int), 0.2) AS geom
FROM generate_series(1, 3500) n
UNION ALL SELECT 0, 'SRID=7855;POLYGON((0 -5,34995 -5,34995 1,34994 1,34994 -1,0 -1,0 -5))';
SELECT cadval.enforce('street', id_column => 'id', options => 'land=true legacy=old') \gset
SELECT set_eq('SELECT id FROM street WHERE old IS NOT NULL',
    'SELECT n FROM generate_series(0, 3499) n WHERE n % 7 < 2 AND n <> 1 OR n = 3499',
    'every clash of a long street is found');

-- Other reference systems
CREATE TABLE stray (id int PRIMARY KEY, old bytea, geom geometry);
INSERT INTO stray SELECT 1, cadval.fingerprint(geom), geom FROM ST_SetSRID(lot(0, 10), 0) geom;
INSERT INTO stray VALUES (2, NULL, lot(0, 10));
SELECT lives_ok($$SELECT cadval.enforce('stray', options => 'land=true legacy=old');
                  INSERT INTO stray VALUES (3, NULL, lot(10, 20))$$,
    'a row in a stray SRID can be excused by hand, and then makes no write fail');
CREATE TABLE degrees AS SELECT id, ST_SetSRID(lot(id, id + 2), 4326) AS geom FROM generate_series(1, 2) id;
SELECT cadval.enforce('degrees', id_column => 'id', options => 'land=true legacy=old ignore=803') \gset
SELECT throws_ok('INSERT INTO degrees VALUES (3, ST_SetSRID(lot(1, 2), 4326))', '23P01', NULL,
    'rows in degrees hold their space where 803 is ignored');

-- Triggers
CREATE TABLE log (id int);
CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
    'BEGIN INSERT INTO log VALUES (NEW.id); RETURN NULL; END';
CREATE TABLE watched (id int PRIMARY KEY, geom geometry);
INSERT INTO watched VALUES (1, lot(0, 10)), (2, lot(9, 20)), (3, lot(20, 30)), (4, ST_Reverse(flat(0, 1)));
CREATE TABLE stubborn AS TABLE watched;
CREATE TRIGGER at_once AFTER UPDATE ON watched FOR EACH ROW EXECUTE FUNCTION note();
CREATE CONSTRAINT TRIGGER at_commit AFTER UPDATE ON watched INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION note();
SELECT lives_ok($$SELECT cadval.enforce('watched', options => 'land=true legacy=old')$$,
    'triggers find their tables, and a deferred one does not stop enforce');
SELECT bag_eq('TABLE log', ARRAY[1, 1, 2, 2, 4, 4], 'each fires once for each excused row');
UPDATE watched SET id = id WHERE id = 3;
SELECT is(count(*), 1::bigint, 'the deferred one is deferred again') FROM log WHERE id = 3;
SELECT is(current_setting('search_path'), '"$user", public', 'the search path is as it was');
CREATE TRIGGER skips BEFORE UPDATE ON stubborn FOR EACH ROW EXECUTE FUNCTION note();
SELECT matches(fixture.refusal(
        $$SELECT cadval.enforce('stubborn', id_column => 'id', options => 'land=true legacy=old')$$),
    '^23514 .*could not be excused.*trigger', 'a trigger that skips the update is pointed out');
SELECT hasnt_column('stubborn', 'old', 'and nothing is changed');

-- The column
CREATE TABLE odd (id int PRIMARY KEY, name text, wkb bytea GENERATED ALWAYS AS ('\x01') STORED,
                  geom geometry);
INSERT INTO odd (id, geom) VALUES (1, ST_Reverse(flat(0, 1)));
SELECT matches(fixture.refusal(format($$SELECT cadval.enforce('odd', options => %L)$$, options)),
               '^22023 .*legacy.* on line 1', options || ' is refused')
FROM unnest(ARRAY['legacy=name', 'legacy=wkb', 'legacy=(wkb)', 'legacy=""']) options;
SELECT cadval.enforce('odd', options => $$legacy="Old %I ""; --" geom_column=(ST_Translate(geom, 1, 0, 0))$$)
\gset
SELECT ok("Old %I ""; --" = cadval.fingerprint(ST_Translate(geom, 1, 0, 0)),
          'an odd name stays a name, and the fingerprint is that of the geometry expression')
FROM odd;
SELECT lives_ok($$SELECT cadval.enforce('odd', options => 'legacy=Old geom_column=(ST_Reverse(geom))')$$,
    'a clean table gets the column too');
SELECT is(count(old), 0::bigint, 'with nothing in it') FROM odd;

-- Partitions
CREATE TABLE state (id int, zone int, geom geometry) PARTITION BY LIST (zone);
SELECT lives_ok($$SELECT cadval.enforce('state', id_column => 'id', options => 'land=true legacy=old')$$,
    'a table with no partition yet');
SELECT cadval.unenforce('state') \gset
CREATE TABLE north PARTITION OF state FOR VALUES IN (1);
CREATE TABLE south (old bytea, geom geometry, zone int, id int);
ALTER TABLE state ATTACH PARTITION south FOR VALUES IN (2);
CREATE TABLE west PARTITION OF state FOR VALUES IN (3);
INSERT INTO state VALUES (1, 1, lot(0, 11)), (2, 1, lot(10, 20)), (3, 1, lot(30, 41)),
    (4, 2, lot(60, 70)), (5, 2, lot(40, 50)), (6, 2, ST_Reverse(flat(80, 90))),
    (7, 3, ST_SetSRID(lot(0, 100), 7856));
SELECT cadval.enforce('state', id_column => 'id', options => 'land=true legacy=old') \gset
SELECT is(excused('state'), '1 2 3 5 6', 'faults are excused within and across partitions of one SRID');
SELECT throws_ok('INSERT INTO state VALUES (8, 2, lot(41, 42))', '23P01', NULL,
    'and they hold their space');
SELECT lives_ok('UPDATE state SET zone = 1 WHERE id IN (5, 6)', 'an excused row can move to another');

CREATE TABLE zones AS SELECT id, ST_SetSRID(lot(0, 10), 7853 + id) AS geom FROM generate_series(1, 2) id;
SELECT throws_ok($$SELECT cadval.enforce('zones', id_column => 'id', options => 'land=true legacy=old')$$,
    '22023', 'cannot guard public.zones, whose parcels have more than one SRID',
    'two zones are named as the cause, since an audit of them is clean');

SELECT * FROM finish();
ROLLBACK;
