-- clashes and covers use a PostGIS index, and find through it the rows that a scan finds.
SELECT plan(86);

-- Flats, flats with M values, slabs too thin to clash, 2D lots, curved lots, empties and nulls.
CREATE TABLE parcel AS
SELECT n AS id, (n % 3) * 0.2 AS tolerance, CASE n % 10
           WHEN 0 THEN ST_MakeEnvelope(x, y, x + 5, y + 4)
           WHEN 1 THEN ST_Force4D(flat, mvalue => n)
           WHEN 2 THEN fixture.box(x + 5.0001, y, z, x + 5.0009, y + 4, z + 3)
           WHEN 3 THEN ST_Force3DM(ST_MakeEnvelope(x + 1, y + 1, x + 2, y + 2), n)
           WHEN 4 THEN CASE WHEN n % 20 = 4 THEN 'POLYHEDRALSURFACE Z EMPTY'::geometry END
           WHEN 5 THEN format('CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(%1$s %4$s,%2$s %5$s,%3$s %4$s),'
                              '(%3$s %4$s,%2$s %6$s,%1$s %4$s)))',
                              x, x + 1, x + 3, y, y - 0.01, y + 2)::geometry
           ELSE flat END AS geom
FROM generate_series(1, 300) n,
     LATERAL (SELECT n % 7 * 5, n / 7 % 9 * 4, n % 11 * 3 + 30) AS at (x, y, z),
     fixture.box(x, y, z, x + 5 + n % 4 * 0.0008, y + 4, z + 3 + n % 13 / 12) flat;

-- Lots in a corner of the one before, and just outside its wall.
INSERT INTO parcel
SELECT id + 1000 * i, tolerance,
       fixture.box(ST_XMax(geom) + x0, ST_YMin(geom), ST_ZMin(geom),
                   ST_XMax(geom) + x1, ST_YMin(geom) + 1, ST_ZMin(geom) + 1)
FROM parcel, (VALUES (1, -1, 0.0015), (2, 0.0002, 0.001), (3, 0.1, 0.3)) AS v (i, x0, x1)
WHERE id % 20 IN (1, 6);
ANALYZE parcel;

CREATE TABLE queries AS
SELECT format('SELECT a.id AS a, b.id AS b FROM (SELECT * FROM parcel WHERE id %% 4 < 3 AND id %% 7 < 2 OFFSET 0) a '
              'JOIN parcel b ON cadval.%s(%s%s)', function, arguments, tolerance) AS query
FROM unnest('{clashes,covers}'::text[]) function,
     unnest(ARRAY['a.geom, b.geom', 'b.geom, a.geom']) arguments,
     unnest(ARRAY['', ', 0', ', 0.4', ', a.tolerance']) tolerance
UNION ALL
VALUES ('SELECT id, 0 FROM parcel WHERE cadval.clashes(geom, fixture.box(0, 0, 40, 9, 9, 50), tolerance)'),
       ('SELECT id, 0 FROM parcel WHERE cadval.covers(b => geom, a => ST_MakeEnvelope(0, 0, 10, 8))'),
       ('SELECT id, 0 FROM parcel WHERE cadval.covers(fixture.box(0, 0, 40, 9, 9, 50), geom, 1e300)');

CREATE FUNCTION pg_temp.rows_of(query text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    found text[];
BEGIN
    EXECUTE format('SELECT array_agg(q::text ORDER BY q::text) FROM (%s) q', query) INTO found;
    RETURN found;
END $$;

CREATE FUNCTION pg_temp.plan_of(query text, run boolean DEFAULT false) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan text;
BEGIN
    EXECUTE format('EXPLAIN (FORMAT json, ANALYZE %s) %s', run::text, query) INTO plan;
    RETURN plan;
END $$;

SET jit = off;
SET max_parallel_workers_per_gather = 0;
CREATE TABLE scanned AS SELECT query, pg_temp.rows_of(query) AS rows FROM queries;
SELECT is_empty('SELECT query FROM scanned WHERE rows IS NULL', 'every query finds rows');

CREATE FUNCTION pg_temp.check_index(class text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE INDEX by_box ON parcel USING gist (geom %s)', class);
    RETURN QUERY
    SELECT ok(pg_temp.plan_of(query) LIKE '%"Index Cond"%_search_box%' OR query LIKE '%1e300%',
              class || ' is used: ' || query) FROM scanned;
    RETURN QUERY
    SELECT ok(pg_temp.rows_of(query) = rows, class || ' loses nothing: ' || query) FROM scanned;
    RETURN NEXT is(pg_temp.rows_of($q$SELECT id FROM parcel WHERE cadval.clashes(geom, 'POINT EMPTY')$q$),
                   NULL, class || ': an empty parcel');
    RETURN NEXT throws_ok($q$SELECT FROM parcel WHERE cadval.clashes('POINT(900 900)', geom)$q$,
                          '22023', NULL, class || ': a bad argument is still refused');
    RETURN NEXT ok(pg_temp.plan_of('SELECT FROM parcel WHERE cadval.covers(geom, ST_Translate(geom, 1, 1))')
                   NOT LIKE '%Index Cond%', class || ' is not used for two values of one row');
    DROP INDEX by_box;
END $$;

SET enable_seqscan = off;
SELECT pg_temp.check_index('gist_geometry_ops_2d');
SELECT pg_temp.check_index('gist_geometry_ops_nd');
RESET enable_seqscan;

CREATE INDEX ON parcel USING gist (geom gist_geometry_ops_nd);
SELECT alike(pg_temp.plan_of('SELECT FROM parcel a JOIN parcel b ON cadval.clashes(a.geom, b.geom)'),
             '%Index Cond%&&&%', 'the planner chooses the index of its own accord');

SET enable_seqscan = off;

-- A tree of several levels, whose inner boxes say nothing of the 2D lots below them.
CREATE TABLE mixed (id int, geom geometry);
CREATE INDEX ON mixed USING gist (geom gist_geometry_ops_nd);
INSERT INTO mixed
SELECT n, CASE WHEN n % 200 = 0 THEN ST_MakeEnvelope(x, y, x + 1, y + 1)
               ELSE ST_Translate(fixture.box(0, 0, 0, 1, 1, 1), x, y, z) END
FROM generate_series(1, 10000) n, LATERAL (SELECT n * 37 % 101, n * 53 % 103, n % 47) AS at (x, y, z);
ANALYZE mixed;
SELECT is(count(*), 50::bigint, 'an n-D index finds every 2D lot from far above')
FROM mixed WHERE cadval.clashes(geom, fixture.box(-1, -1, 900, 200, 200, 901));

CREATE TABLE tower AS
SELECT fixture.box(0, 0, 3 * n, 5, 4, 3 * n + 3)::geometry(PolyhedralSurfaceZ) AS geom
FROM generate_series(0, 59) n;
CREATE INDEX ON tower USING gist (geom gist_geometry_ops_nd);
SELECT matches(pg_temp.plan_of('SELECT FROM tower WHERE cadval.clashes(geom, fixture.box(0, 0, 30, 5, 4, 33))', true),
               '"Actual Rows": 1\M.*"Rows Removed by Filter": 0', 'on a column with Z it leaves out the other floors');

SELECT * FROM finish();
