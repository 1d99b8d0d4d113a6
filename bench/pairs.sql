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

-- A round storey with a sloping floor and roof, each a fan from corner `hub`, rounded to the millimetre.
CREATE FUNCTION storey(sides int, bottom float8, top float8, hub int) RETURNS geometry LANGUAGE sql
BEGIN ATOMIC
    WITH rim AS (
        SELECT i, ST_MakePoint(x, y, bottom + rise) AS low, ST_MakePoint(x, y, top + rise) AS high
        FROM generate_series(0, sides - 1) i,
             LATERAL (SELECT 2 * pi() * ((i + hub) % sides) / sides) t (angle),
             LATERAL (SELECT 321000 + 30 * cos(angle + 0.6), 5812000 + 30 * sin(angle + 0.6),
                             1.5 * cos(angle)) p (x, y, rise))
    SELECT ST_AsText(ST_Collect(ST_MakePolygon(ST_MakeLine(ring)) ORDER BY p.i), 3)::geometry
    FROM rim p JOIN rim q ON q.i = (p.i + 1) % sides JOIN rim o ON o.i = 0,
         LATERAL (VALUES (true, ARRAY[p.low, q.low, q.high, p.high, p.low]),
                         (false, ARRAY[o.low, q.low, p.low, o.low]),
                         (false, ARRAY[o.high, p.high, q.high, o.high])) f (is_wall, ring)
    WHERE is_wall OR p.i > 0 AND q.i > 0;
END;

INSERT INTO subdivision
SELECT size, ARRAY[storey(n, 0, 6, 0)], ARRAY[storey(n, 0, 3, 0), storey(n, 3, 6, n / 3)]
FROM (VALUES ('small fans', bench.scaled(667)), ('large fans', bench.scaled(2668))) AS s (size, n);

SELECT bench.compare('balance of fanned storeys of 8,000 faces / of 2,000',
                     format(:'balance', 'large fans'), format(:'balance', 'small fans'),
                     must => 6, aim => 4.5, runs => 3);

INSERT INTO subdivision
SELECT size, ARRAY[surveyed(fixture.box(0, 0, 0, n * 0.1, 1000, 3))],
       ARRAY(SELECT surveyed(fixture.box(i * 0.1, 0, 0, (i + 1) * 0.1, 1000, 3))
             FROM generate_series(0, n - 1) i)
FROM (VALUES ('few strips', bench.scaled(1000)), ('many strips', bench.scaled(10000))) AS s (size, n);

SELECT bench.growth('balance of 10,000 slanted strips', format(:'balance', 'few strips'),
                    format(:'balance', 'many strips'));
