-- The type cadval.space, its operator and its index class.
BEGIN;
SELECT plan(27);

CREATE FUNCTION pg_temp.pushed(depth float8, degrees float8, a float8, b float8) RETURNS boolean
LANGUAGE sql
RETURN cadval.space(fixture.on_map(fixture.box(0, 0, 0, 4, 5, 3), degrees), a) OPERATOR(cadval.&&)
       cadval.space(fixture.on_map(fixture.box(4 - depth, 1, 0, 9, 4, 3), degrees), b);

SELECT ok(NOT bool_or(pg_temp.pushed(0.0019, degrees, 0.001, 0.001)), '1.9 mm passes at any angle')
FROM generate_series(0, 359, 7) degrees;
SELECT ok(bool_and(pg_temp.pushed(0.0021, degrees, 0.001, 0.001)), '2.1 mm clashes at any angle')
FROM generate_series(0, 359, 7) degrees;
SELECT results_eq($$SELECT pg_temp.pushed(depth, 33, 0.001, 0.01), pg_temp.pushed(depth, 33, 0.01, 0)
                    FROM unnest('{0.019,0.021}'::float8[]) depth$$,
    $$VALUES (false, false), (true, true)$$, 'the greater tolerance holds, on either side');

SELECT fixture.box(0, 0, 0, 2, 4, 6) AS box \gset
SELECT ok(cadval.space(NULL) IS NULL, 'a null geometry has no space');
SELECT ok(cadval.space(:'box', label => NULL) OPERATOR(cadval.&&) cadval.space(:'box'),
    'a null label does not switch the operator off');
SELECT ok(NOT cadval.space('POLYHEDRALSURFACE Z EMPTY') OPERATOR(cadval.&&) cadval.space(:'box'),
    'an empty geometry clashes with nothing');
SELECT is(cadval.space(:'box', label => 'Lot 7')::text, 'Lot 7', 'a space prints as its label');
SELECT is(cadval.space(:'box')::text, 'the parcel around 1 2 3', 'or else as its place');
SELECT is(cadval.space(ST_MakeEnvelope(0, 0, 2, 4))::text, 'the parcel around 1 2', 'in 2D too');
SELECT is(cadval.space(:'box', label => repeat('€', 5000))::text, repeat('€', 40),
    'a long label is cut between characters');
SELECT is(cadval.space(:'box'::geometry)::text, cadval.space(:'box')::text,
    'a bare literal, which PostgreSQL takes for a cast, means the same');
SELECT throws_ok(format('SELECT cadval.space(%L, -1)', :'box'), '22023', NULL, 'a bad tolerance');
SELECT throws_ok(format('SELECT cadval.space(%L)', wkt), '22023', NULL, wkt || ' has no space')
FROM unnest(ARRAY['POINT Z (1 2 3)', 'TIN Z (((0 0 0,1 0 NaN,0 1 0,0 0 0)))']) wkt;

-- Constants
CREATE VIEW constants AS SELECT 'POLYGON((0 0,2 0,2 2,0 0))'::cadval.space AS literal;
SELECT lives_ok('CREATE VIEW restored AS' || pg_get_viewdef('constants'), 'a constant restores');
SELECT format('%s', cadval.space(ST_SetSRID(:'box'::geometry, 7855), 0.1, 'Lot; 7;LABEL=é')) AS sent \gset
SELECT is(:'sent'::cadval.space::text, 'Lot; 7;LABEL=é', 'its text keeps the label');
SELECT results_eq(format($$SELECT %L OPERATOR(cadval.&&) cadval.space(ST_MakeEnvelope(x, 0, 9, 9, 7855))
                           FROM unnest('{1.79,1.81}'::float8[]) x$$, :'sent'),
    ARRAY[true, false], 'and the shape, the SRID and the tolerance');
SELECT throws_ok($$SELECT 'TOLERANCE=-1;POLYGON EMPTY'::cadval.space$$, '22023', NULL,
    'a bad tolerance is refused in text too');
SELECT throws_ok($$SELECT 'TOLERANCE=;POLYGON EMPTY'::cadval.space$$, '22P02', NULL, 'so is none');

-- Large parcels, which are kept from one call to the next
CREATE TABLE tower (geom geometry, EXCLUDE USING gist (cadval.space(geom) WITH OPERATOR(cadval.&&)));
INSERT INTO tower
SELECT cadval.extrude(ST_Difference(ST_Buffer('POINT(0 0)'::geometry, r + 1, 10),
                                    ST_Buffer('POINT(0 0)'::geometry, r, 10)), 0, 3)
FROM generate_series(2, 14, 2) r;
SELECT results_eq($$SELECT fixture.refusal(format('INSERT INTO tower VALUES (%L)',
                               fixture.box(x + 0.3, -0.1, 1, x + 0.6, 0.1, 2))) <> 'accepted'
                    FROM generate_series(1, 15) x$$,
    'SELECT x % 2 = 0 FROM generate_series(1, 15) x', 'boxes fit between the rings, and not in them');
SELECT cmp_ok(length(fixture.refusal('INSERT INTO tower SELECT * FROM tower LIMIT 1')), '<', 400,
    'the refusal of a large parcel with no label is short');

CREATE FUNCTION seen(geom geometry) RETURNS geometry LANGUAGE plpgsql IMMUTABLE AS
    'BEGIN ASSERT current_setting(''application_name'') <> ''analysing''; RETURN geom; END';
CREATE INDEX ON tower USING gist (cadval.space(seen(geom)));
SET LOCAL application_name = analysing;
SELECT lives_ok('ANALYZE tower', 'ANALYZE does not work out the spaces of its sample');
RESET application_name;

-- The index against the plain function, on turned solids, slivers, columns, circles and nulls.
SELECT setseed(0.25) \gset
CREATE TABLE mixed AS
SELECT id, ST_Translate(CASE
        WHEN id % 50 = 0 THEN NULL
        WHEN id % 50 = 1 THEN 'POLYGON EMPTY'
        WHEN id % 50 = 2 THEN 'CURVEPOLYGON(CIRCULARSTRING(0 0,1 0,0 0))'
        WHEN id % 50 = 3 THEN fixture.box(0, 0, 0, 9, 9, 0.0015)
        WHEN id % 10 = 4 THEN ST_Rotate(ST_MakeEnvelope(0, 0, 5, 1), random() * 7)
        ELSE ST_RotateZ(fixture.box(0, 0, 0, 1 + 6 * random(), 2, 3), random() * 7) END,
    320000 + 70 * random(), 5810000 + 70 * random(), 3 * floor(5 * random())) AS geom
FROM generate_series(1, 1200) id;
CREATE TABLE expected AS
SELECT a.id AS a, b.id AS b FROM mixed a, mixed b
WHERE CASE WHEN a.geom && b.geom THEN cadval.clashes(a.geom, b.geom) END;
CREATE INDEX mixed_space ON mixed USING gist (cadval.space(geom));
ANALYZE mixed;

PREPARE indexed AS SELECT a.id AS a, b.id AS b FROM mixed a, mixed b
WHERE cadval.space(a.geom) OPERATOR(cadval.&&) cadval.space(b.geom);
SELECT cmp_ok(count(*), '>', 1000::bigint, 'the sample has clashes') FROM expected WHERE a < b;
SELECT bag_eq('indexed', 'TABLE expected', 'the index finds exactly the clashes');
SELECT cmp_ok(pg_stat_get_xact_numscans('mixed_space'::regclass), '>', 1000::bigint,
    'and the planner did use it');

CREATE TABLE same AS SELECT :'box'::geometry AS geom FROM generate_series(1, 1000);
CREATE INDEX ON same USING gist (cadval.space(geom));
SET LOCAL enable_seqscan = off;
SELECT is(count(*), 1000::bigint, 'pages of equal keys split without losing one') FROM same
WHERE cadval.space(geom) OPERATOR(cadval.&&) cadval.space(:'box');

SELECT ok(amvalidate(oid), 'PostgreSQL accepts the class') FROM pg_opclass WHERE opcname = 'space_ops';

SELECT finish();
ROLLBACK;
