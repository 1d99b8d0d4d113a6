-- Questions about two parcels: against PostGIS on neighbouring rooms, and how they grow.

SELECT count(*) AS pairs FROM bench.pairs \gset

SELECT bench.compare(function || ' / ST_3DIntersects',
    format('SELECT count(cadval.%s(a, b)) FROM bench.pairs', function),
    'SELECT count(ST_3DIntersects(a, b)) FROM bench.pairs', must, aim, runs => 40, per => :pairs)
FROM (VALUES ('clashes', 1, 0.5), ('overlap_volume', 1, 0.5), ('covers', NULL, NULL),
             ('relate', NULL, NULL)) AS f (function, must, aim);

-- Tilted rooms are not upright prisms.
CREATE TABLE tilted AS SELECT ST_RotateX(a, 0.4) AS a, ST_RotateX(b, 0.4) AS b FROM bench.pairs;

SELECT bench.compare(function || ' / ST_3DIntersects, rooms tilted',
    format('SELECT count(cadval.%s(a, b)) FROM tilted', function),
    'SELECT count(ST_3DIntersects(a, b)) FROM tilted', runs => 20, per => :pairs)
FROM unnest('{clashes,overlap_volume}'::text[]) function;

-- Cubes on a grid as near to cubic as it can be.
CREATE FUNCTION cubes(count int, step float8, side float8) RETURNS SETOF geometry LANGUAGE sql
BEGIN ATOMIC
    SELECT ST_Translate(fixture.box(0, 0, 0, side, side, side), i % n * step, i / n % n * step,
                        i / n / n * step)
    FROM CAST(ceil(cbrt(count)) AS int) n, generate_series(0, count - 1) i;
END;

-- Common property is a block with a cavity for each lot. The lots that are tried against it stand
-- in those cavities, and every other one is pushed into the wall.
CREATE TABLE common AS
SELECT size, fixture.on_map(ST_Collect(ARRAY(
           SELECT unnest(fixture.faces(ST_Reverse(cube))) FROM cubes(count, 4, 3) cube)
           || fixture.faces(fixture.box(-1, -1, -1, 999, 999, 999)))) AS geom
FROM (VALUES ('small', bench.scaled(16000)), ('large', bench.scaled(160000))) AS s (size, count);

CREATE TABLE lot AS
SELECT n, fixture.on_map(ST_Translate(cube, n % 2 * 0.01, 0, 0)) AS geom
FROM cubes(1000, 4, 3) WITH ORDINALITY AS c (cube, n);

\set against 'SELECT count(cadval.clashes(l.geom, c.geom)) FROM lot l, common c WHERE n <= %s AND size = %L'

SELECT bench.growth('a lot against common property', format(:'against', 1, 'small'),
                    format(:'against', 1, 'large'));
SELECT bench.memory_growth('a lot against common property', format(:'against', 1, 'small'),
                           format(:'against', 1, 'large'));
SELECT bench.report('a lot against common property, memory a face',
                    bench.peak_bytes(format(:'against', 1, 'large')) / (6.0 * bench.scaled(160000)),
                    'bytes', must => 1024);
SELECT bench.compare('1,000 lots against common property / one lot',
                     format(:'against', 1000, 'small'), format(:'against', 1, 'small'), runs => 3);

-- Turned, and rounded to the millimetre.
CREATE FUNCTION surveyed(geom geometry) RETURNS geometry LANGUAGE sql
RETURN ST_AsText(fixture.on_map(geom), 3)::geometry;

-- A tower of 100 lots a storey.
CREATE TABLE subdivision AS
SELECT size,
       ARRAY[surveyed(fixture.box(0, 0, 0, 70, 90, 3 * storeys))] AS old,
       ARRAY(SELECT surveyed(fixture.box(7 * x, 9 * y, 3 * z, 7 * x + 7, 9 * y + 9, 3 * z + 3))
             FROM generate_series(0, 9) x, generate_series(0, 9) y,
                  generate_series(0, storeys - 1) z) AS new
FROM (VALUES ('small', bench.scaled(10)), ('large', bench.scaled(100))) AS s (size, storeys);

\set balance 'SELECT cadval.balance(old, new) FROM subdivision WHERE size = %L'

SELECT bench.growth('balance of 10,000 lots', format(:'balance', 'small'), format(:'balance', 'large'));
SELECT bench.memory_growth('balance of 10,000 lots', format(:'balance', 'small'),
                           format(:'balance', 'large'));
