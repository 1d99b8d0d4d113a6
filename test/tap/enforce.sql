-- enforce and unenforce, in one session. test/specs has the races, test/shell the dumps and crashes.
BEGIN;
SELECT plan(61);

-- A lot from x0 to x1 along a turned street.
CREATE FUNCTION lot(x0 float8, x1 float8) RETURNS geometry LANGUAGE sql
RETURN fixture.on_map(fixture.box(x0, 0, 0, x1, 10, 3));
CREATE FUNCTION floorless(geom geometry) RETURNS geometry LANGUAGE sql
RETURN fixture.surface((fixture.faces(geom))[2:]);

CREATE FUNCTION guards(relation regclass) RETURNS text LANGUAGE sql
RETURN (SELECT coalesce(string_agg(contype::text, '' ORDER BY contype), '') FROM pg_constraint
        WHERE conrelid = relation AND contype IN ('c', 'x'));

-- The plain case
CREATE TABLE parcel (id int PRIMARY KEY, geom geometry);
INSERT INTO parcel VALUES (101, lot(0, 10));
SELECT cadval.enforce('parcel') \gset
SELECT is(guards('parcel'), 'cx', 'enforce adds a CHECK and an exclusion constraint');
SELECT lives_ok($$INSERT INTO parcel VALUES (102, lot(10, 20)), (103, lot(19.9981, 30)),
    (104, ST_Translate(lot(0, 10), 0, 0, 3)), (105, NULL), (106, NULL)$$,
    'a shared wall, a sliver, a shared floor and null geometries are accepted');
SELECT matches(fixture.refusal('INSERT INTO parcel VALUES (207, lot(29.9979, 40))'),
    '^23P01 .*=\(207\) conflicts .*=\(103\)', 'a clash of 2.1 mm is refused, with both ids');
SELECT matches(fixture.refusal('INSERT INTO parcel VALUES (208, floorless(lot(50, 60)))'),
    '^23514 .*\(302\) \| Parcel 208: ', 'an invalid parcel is refused, with its id');
SELECT throws_ok($$INSERT INTO parcel VALUES (209, 'POINT Z (0 0 0)')$$, '23514', NULL,
    'so is a geometry that is no parcel');
SELECT throws_ok('UPDATE parcel SET geom = lot(1, 2) WHERE id = 105', '23P01', NULL,
    'an update into another parcel is refused');
SELECT throws_ok('INSERT INTO parcel VALUES (210, lot(50, 60)), (211, lot(50, 60))', '23P01', NULL,
    'so are two equal parcels in one statement');
SELECT matches(fixture.refusal('INSERT INTO parcel VALUES (212, ST_SetSRID(lot(900, 910), 28355))'),
    '^22023 .*mixed SRIDs', 'a parcel in another SRID cannot be compared, however far off it looks');

SELECT lives_ok($$UPDATE parcel SET geom = CASE id WHEN 101 THEN lot(0, 12) ELSE lot(12, 20) END
                  WHERE id IN (101, 102)$$, 'one UPDATE moves a party wall');
SELECT lives_ok($$UPDATE parcel SET geom = CASE id WHEN 101 THEN lot(0, 8) ELSE lot(8, 20) END
                  WHERE id IN (101, 102)$$, 'either way');
SET CONSTRAINTS ALL DEFERRED;
INSERT INTO parcel VALUES (111, lot(0, 4)), (112, lot(4, 8));
SELECT throws_ok('SET CONSTRAINTS ALL IMMEDIATE', '23P01', NULL, 'deferred children clash with their lot');
DELETE FROM parcel WHERE id = 101;
SELECT lives_ok('SET CONSTRAINTS ALL IMMEDIATE', 'until it is cancelled, in the same transaction');

-- Replacing and dropping
SELECT cadval.enforce('parcel', tolerance => 0.05, can_defer => false) \gset
SELECT is(guards('parcel'), 'cx', 'a second call replaces the constraints');
SELECT ok(NOT condeferrable, 'can_defer is obeyed') FROM pg_constraint
WHERE conrelid = 'parcel'::regclass AND contype = 'x';
SELECT lives_ok('INSERT INTO parcel VALUES (113, lot(29.95, 40))', 'so is the new tolerance');
SELECT matches(fixture.refusal($$SELECT cadval.enforce('parcel')$$),
    '^23P01 .*=\((103|113)\) conflicts .*=\((103|113)\).*cadval.audit',
    'on a table with a clash, enforce names it and points to audit');
SELECT throws_ok('INSERT INTO parcel VALUES (114, lot(35, 45))', '23P01', NULL,
    'and leaves the old constraints in place');

CREATE TABLE copied (LIKE parcel INCLUDING ALL);
ALTER TABLE parcel RENAME CONSTRAINT parcel_cadval_no_clash TO mine;
ALTER TABLE parcel RENAME TO renamed;
ALTER TABLE renamed ADD CHECK (cadval.assert_valid(geom)),
    ADD EXCLUDE USING gist (cadval.space(geom, 0.1, id::text) WITH OPERATOR(cadval.&&));
SELECT cadval.unenforce('renamed'), cadval.unenforce('copied') AS copied \gset
SELECT results_eq($$SELECT conname::text COLLATE "default" FROM pg_constraint
                    WHERE conrelid = 'renamed'::regclass AND contype IN ('c', 'x') ORDER BY 1$$,
    ARRAY['renamed_geom_check', 'renamed_space_excl'],
    'unenforce finds its constraints after a rename, and leaves the user''s own');
SELECT is(guards('copied'), '', 'and in a copy of the table');
SELECT lives_ok($$SELECT cadval.unenforce('copied')$$, 'with nothing to drop, it does nothing');

INSERT INTO copied VALUES (77, floorless(lot(0, 1)));
SELECT matches(fixture.refusal($$SELECT cadval.enforce('copied')$$), '^23514 .*Parcel 77: .*cadval.audit',
    'on a table with an invalid parcel, enforce names it and points to audit');
SELECT is(guards('copied'), '', 'and adds nothing');

-- primary_when and during
CREATE TABLE title (id int PRIMARY KEY, kind text DEFAULT 'lot', alive daterange, geom geometry);
SELECT cadval.enforce('title', primary_when => $$kind <> 'easement'$$, during => 'alive') \gset
SELECT lives_ok($$INSERT INTO title VALUES (1, 'lot', '[2000-01-01,2010-01-01)', lot(0, 10)),
    (2, 'lot', '[2010-01-01,)', lot(0, 10)), (3, 'easement', '(,)', lot(2, 3)),
    (4, 'easement', '(,)', lot(2, 3)), (5, 'lot', 'empty', lot(0, 10))$$,
    'easements, and lots that are not alive together, may overlap');
SELECT throws_ok($$INSERT INTO title VALUES (6, 'lot', '[2009-12-31,2010-01-01)', lot(0, 1))$$,
    '23P01', NULL, 'one shared day is a clash');
SELECT throws_ok($$INSERT INTO title VALUES (6, 'lot', NULL, lot(0, 1))$$, '23P01', NULL,
    'a null range means always');
SELECT throws_ok($$UPDATE title SET kind = 'lot' WHERE id = 3$$, '23P01', NULL,
    'an easement cannot become a lot inside another');
SELECT throws_ok($$INSERT INTO title VALUES (6, 'easement', NULL, floorless(lot(0, 1)))$$, '23514',
    NULL, 'an easement must be valid too');
SELECT lives_ok($$UPDATE title SET alive = '[2010-01-01,2020-01-01)' WHERE id = 2;
    INSERT INTO title VALUES (7, 'lot', '[2020-01-01,)', lot(0, 5)), (8, 'lot', '[2020-01-01,)', lot(5, 10))$$,
    'a lot is ended, and its children begin');
INSERT INTO title SELECT 1000 + n, 'lot', daterange('1000-01-01'::date + n, '1000-01-02'::date + n),
                         lot(20 + n % 3, 21 + n % 3)
FROM generate_series(1, 600) n;
SELECT is(count(*) FILTER (WHERE fixture.refusal(format(
        'INSERT INTO title VALUES (9, ''lot'', %L, %L)', alive, geom)) LIKE '23P01%'),
    600::bigint, 'every version is still found after pages split on both columns')
FROM title WHERE id > 1000;

CREATE DOMAIN terms AS int4multirange;
CREATE TABLE lease (id int PRIMARY KEY, weeks terms, geom geometry);
SELECT cadval.enforce('lease', during => 'weeks') \gset
INSERT INTO lease VALUES (1, '{[1,3),[5,7)}', lot(0, 1));
SELECT lives_ok($$INSERT INTO lease VALUES (2, '{[3,5)}', lot(0, 1))$$, 'a multirange has gaps');
SELECT throws_ok($$INSERT INTO lease VALUES (3, '{[6,9)}', lot(0, 1))$$, '23P01', NULL, 'and parts');

-- 2D parcels
CREATE TABLE land (id int PRIMARY KEY, geom geometry);
SELECT cadval.enforce('land', options => 'unbounded=true') \gset
SELECT lives_ok($$INSERT INTO land VALUES (1, ST_MakeEnvelope(0, 0, 9, 9)), (2, ST_MakeEnvelope(9, 0, 20, 9))$$,
    '2D parcels may share a boundary');
SELECT throws_ok($$INSERT INTO land VALUES (3, fixture.box(1, 1, -9e6, 2, 2, -8e6))$$, '23P01', NULL,
    'and hold all the space below them');

-- Ids and names
CREATE SCHEMA "Land; ""Titles""";
CREATE TABLE "Land; ""Titles"""."100% of a very long name, that fills all of its 63 bytes: €€" (
    "Plan %I" text, "order" date, "Shape's" geometry, "from" tstzrange, PRIMARY KEY ("Plan %I", "order"));
SELECT oid::regclass AS odd FROM pg_class WHERE relname LIKE '100\%%' AND relkind = 'r' \gset
SELECT lives_ok(format($$SELECT cadval.enforce(%L, during => 'from', primary_when => %L)$$,
    :'odd', $$"Plan %I" NOT LIKE '%s'$$), 'odd names work');
INSERT INTO :odd VALUES ('DP1', '2001-02-03', lot(0, 1)), (repeat('x', 2000), '2001-02-03', lot(5, 6));
SELECT matches(fixture.refusal(format($$INSERT INTO %s VALUES ('DP2', '2002-03-04', lot(0, 1))$$, :'odd')),
    '\(DP2,2002-03-04\).*\(DP1,2001-02-03\)', 'a composite key is named whole');
SELECT ok(told ~ '^23(P01|514)' AND octet_length(told) < 1000, 'a refusal of long ids is under 1 kB')
FROM unnest(ARRAY['lot(5, 6)', 'floorless(lot(8, 9))']) geom,
     fixture.refusal(format($$INSERT INTO %s VALUES (repeat('y', 2000), now(), %s)$$, :'odd', geom)) told;

CREATE TABLE nameless (name text, geom geometry);
CREATE TABLE nameless_cadval_no_clash ();
SELECT cadval.enforce('nameless', id_column => 'name') \gset
INSERT INTO nameless VALUES (NULL, lot(0, 1));
SELECT throws_ok('INSERT INTO nameless VALUES (NULL, lot(0, 1))', '23P01', NULL, 'null ids still clash');
SELECT throws_ok('INSERT INTO nameless VALUES (NULL, floorless(lot(3, 4)))', '23514', NULL,
    'and are still checked');

-- Bad arguments, on an empty table
CREATE TABLE vacant (id int PRIMARY KEY, geom geometry, until timestamptz);
CREATE VIEW seen AS TABLE vacant;
SELECT matches(fixture.refusal(format('SELECT cadval.%s', call)), '^22023 \| .* \| .* \| .', call)
FROM unnest(ARRAY[
    $$enforce('vacant', tolerance => -1)$$, $$enforce('vacant', tolerance => 'NaN')$$,
    $$enforce('vacant', tolerance => NULL)$$, $$enforce('vacant', options => NULL)$$,
    $$enforce('vacant', options => 'colour=red')$$, $$enforce('vacant', can_defer => NULL)$$,
    $$enforce('vacant', primary_when => 'until > now()')$$,
    $$enforce('vacant', primary_when => 'id IN (SELECT 1)')$$,
    $$enforce('seen', id_column => 'id')$$, $$enforce(NULL)$$, $$unenforce('seen')$$]) call;
SELECT is(guards('vacant'), '', 'none of which leaves a constraint');

SET LOCAL extra_float_digits = -14;
SELECT cadval.enforce('vacant', tolerance => 0.00123456789) \gset
RESET extra_float_digits;
SELECT is(count(*), 2::bigint, 'the tolerance is kept exactly, whatever the settings')
FROM pg_constraint WHERE conrelid = 'vacant'::regclass AND pg_get_constraintdef(oid) ~ '0.00123456789';

-- Partitions
SET LOCAL client_min_messages = error;
CREATE TABLE state (id int, zone int, geom geometry, PRIMARY KEY (id, zone)) PARTITION BY LIST (zone);
CREATE TABLE north PARTITION OF state FOR VALUES IN (1);
CREATE TABLE south PARTITION OF state FOR VALUES IN (2) PARTITION BY HASH (id);
CREATE TABLE south_all PARTITION OF south FOR VALUES WITH (MODULUS 1, REMAINDER 0);
SELECT cadval.enforce('north'), cadval.enforce('state') AS state \gset
SELECT is(ARRAY[guards('state'), guards('north'), guards('south'), guards('south_all')],
    '{c,cx,c,cx}', 'each partition gets one exclusion constraint, at any depth');
SELECT lives_ok('INSERT INTO state VALUES (1, 1, lot(0, 1)), (2, 2, lot(0, 1))',
    'clashes across partitions are not guarded');
SELECT throws_ok('INSERT INTO state VALUES (3, 2, lot(0, 1))', '23P01', NULL, 'those within one are');
CREATE TABLE east PARTITION OF state FOR VALUES IN (3);
SELECT is(guards('east'), 'c', 'a new partition inherits the CHECK');
SELECT cadval.enforce('state') \gset
SELECT is(guards('east'), 'cx', 'and gets the rest from another call');
SELECT cadval.unenforce('state') \gset
SELECT is(guards('state') || guards('north') || guards('south_all') || guards('east'), '',
    'unenforce clears them all');

-- Ordinary roles, with no search path
CREATE ROLE enforce_owner;
CREATE ROLE enforce_clerk;
CREATE SCHEMA office AUTHORIZATION enforce_owner;
GRANT USAGE ON SCHEMA fixture, office TO PUBLIC;
SET LOCAL ROLE enforce_owner;
CREATE TABLE office.parcel (id int PRIMARY KEY, geom geometry);
GRANT SELECT, INSERT, UPDATE ON office.parcel TO enforce_clerk;
SET LOCAL search_path = '';
SELECT cadval.enforce('office.parcel') \gset
SET LOCAL ROLE enforce_clerk;
INSERT INTO office.parcel VALUES (4711, public.lot(0, 1));
RESET search_path;
SELECT matches(fixture.refusal('INSERT INTO office.parcel VALUES (2, lot(0, 1))'), '^23P01 .*\(2\).*\(4711\)',
    'an ordinary owner can guard a table against an ordinary writer');
SELECT throws_ok($$SELECT cadval.unenforce('office.parcel')$$, '42501', NULL, 'who cannot undo it');
RESET ROLE;
ALTER TABLE office.parcel ENABLE ROW LEVEL SECURITY;
CREATE POLICY few ON office.parcel USING (id < 100);
SET LOCAL ROLE enforce_clerk;
SELECT matches(fixture.refusal('INSERT INTO office.parcel VALUES (2, lot(0, 1))'), '^23P01(?!.*4711)',
    'a row that a policy hides still holds its space, and is not named');
RESET ROLE;

SELECT finish();
ROLLBACK;
