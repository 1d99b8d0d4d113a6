-- make_valid: its cost beside validation, and its growth on solids that need every step.

CREATE TABLE reversed AS SELECT ST_Reverse(geom) AS geom FROM bench.solids;
SELECT bench.compare('make_valid of reversed solids / validate',
    'SELECT count((cadval.make_valid(geom)).is_valid) FROM reversed',
    'SELECT count(*) FROM reversed, cadval.validate(geom)', per => (SELECT count(*) FROM reversed));

-- Inside out, with no floor, and with a duplicate of every tenth face.
CREATE FUNCTION broken(footprint geometry) RETURNS geometry LANGUAGE sql
RETURN (SELECT ST_Collect(ST_Reverse(d.geom))
        FROM ST_Dump(cadval.extrude(footprint, 0, 3)) d,
             generate_series(0, (d.path[1] % 10 = 0)::int)
        WHERE ST_ZMax(d.geom) > 0);

CREATE TABLE shapes AS
SELECT 'round tower' AS shape, size,
       broken(ST_Buffer(ST_Point(0, 0), 1000, bench.scaled(2500) * size)) AS geom
FROM unnest('{1,10}'::int[]) size
UNION ALL
SELECT 'many courtyards', size, broken(ST_MakePolygon(
           ST_ExteriorRing(ST_MakeEnvelope(0, 0, 301, 3 * count)),
           ARRAY(SELECT ST_ExteriorRing(ST_MakeEnvelope(x, y, x + 1, y + 1))
                 FROM generate_series(0, count - 1) n,
                      LATERAL (SELECT 1 + n % 100 * 3, 1 + n / 100 * 3) AS at (x, y))))
FROM unnest('{1,10}'::int[]) size, LATERAL (SELECT bench.scaled(1000) * size) AS c (count);

-- The division fails the run if a shape is not mended.
CREATE FUNCTION mending(shape text, size int) RETURNS text LANGUAGE sql
RETURN format($$SELECT 1 / (cadval.make_valid(geom, 0.001, 'fill_holes=true')).is_valid::int
                FROM shapes WHERE shape = %L AND size = %s$$, shape, size);

SELECT bench.growth('make_valid, ' || shape, mending(shape, 1), mending(shape, 10))
       || E'\n' || bench.memory_growth('make_valid, ' || shape, mending(shape, 1), mending(shape, 10))
FROM shapes WHERE size = 1;
