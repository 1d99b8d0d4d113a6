-- Building and editing a TIN from SQL. The random sequences of edits are in test/unit/tin.c.
BEGIN;
SELECT plan(131);

CREATE FUNCTION pg_temp.triangles(tin geometry) RETURNS SETOF text LANGUAGE sql
BEGIN ATOMIC
    SELECT encode(ST_AsEWKB(geom), 'hex') FROM ST_Dump(tin);
END;

-- Each triangle as its sorted corners, which leaves out where it starts and which way it runs.
CREATE FUNCTION pg_temp.corners(tin geometry) RETURNS SETOF float8[] LANGUAGE sql
BEGIN ATOMIC
    SELECT array_agg(ARRAY[ST_X(geom), ST_Y(geom), ST_Z(geom)] ORDER BY ST_X(geom), ST_Y(geom))
    FROM ST_DumpPoints(tin) WHERE path[3] < 4 GROUP BY path[1];
END;

CREATE FUNCTION pg_temp.size(tin geometry) RETURNS int LANGUAGE sql RETURN ST_NPoints(tin) / 4;

CREATE FUNCTION pg_temp.verdict(tin geometry) RETURNS text LANGUAGE sql
RETURN cadval.valid_reason(tin, options => 'profile=surface');

CREATE FUNCTION pg_temp.patch_areas(tin geometry) RETURNS numeric[] LANGUAGE sql
RETURN ARRAY(SELECT round(sum(ST_Area(ST_MakePolygon(ST_Boundary(geom))))::numeric, 6)
             FROM ST_Dump(tin)
             GROUP BY ST_M(ST_StartPoint(ST_Boundary(geom)))
             ORDER BY ST_M(ST_StartPoint(ST_Boundary(geom))));

-- A lattice of 10 m from 0 to 60. The ridge rises at 45 degrees from both sides to x = 30, and the
-- valley falls so. The western half of `patches` is patch 1, and the eastern is patch 2.
CREATE TEMP VIEW lattice AS
SELECT x, y FROM generate_series(0, 60, 10) x, generate_series(0, 60, 10) y;

CREATE FUNCTION pg_temp.cells(height_at_side float8, height_at_middle float8) RETURNS geometry
LANGUAGE sql BEGIN ATOMIC
    SELECT ST_Collect(format('TRIANGLE ZM ((%s))', ring)::geometry ORDER BY x, y, half)
    FROM lattice, generate_series(0, 1) half, LATERAL (
        SELECT string_agg(concat_ws(' ', x + dx, y + dy, height_at_middle + abs(x + dx - 30)
                              * (height_at_side - height_at_middle) / 30, 1 + (x >= 30)::int),
                          ',' ORDER BY n)
        FROM unnest(ARRAY[0, 10, 10 - 10 * half, 0], ARRAY[0, 10 * half, 10, 0])
                 WITH ORDINALITY AS c (dx, dy, n)) AS r (ring)
    WHERE x < 60 AND y < 60;
END;

SELECT ST_Force3D(pg_temp.cells(0, 30)) AS ridge, ST_Force3D(pg_temp.cells(30, 0)) AS valley,
       ST_Force3D(pg_temp.cells(5, 5)) AS flat, pg_temp.cells(0, 30) AS patches,
       cadval.tin('MULTIPOINT Z (0 0 1, 10 0 1, 10 10 1, 0 10 1, 5 5 4)') AS pyramid \gset

-- Triangulating

SELECT setseed(0.7);
CREATE TEMP TABLE survey AS
SELECT n, ST_SetSRID(ST_Collect(ST_MakePoint(320000 + 500 * random(), 5810000 + 500 * random(),
                                             30 * random())), 28355) AS points
FROM unnest('{3,4,10,100,3000}'::int[]) n, generate_series(1, n) GROUP BY n;

-- GEOS works inside a frame of made-up points, which can cost it slivers on the hull.
SELECT is_empty(
    $$SELECT n FROM survey, LATERAL (
          SELECT pg_temp.corners(ST_DelaunayTriangles(points, 0, 2))
          EXCEPT SELECT pg_temp.corners(cadval.tin(points))) AS missing$$,
    'every triangle of GEOS is one of ours');
SELECT is(pg_temp.size(cadval.tin(points)), 2 * n - 1 - ST_NPoints(ST_ConvexHull(points)),
          format('%s points fill their hull', n)) FROM survey;
SELECT set_eq(format('SELECT pg_temp.corners(cadval.tin(%L))', framed),
              format('SELECT pg_temp.corners(ST_DelaunayTriangles(%L::geometry, 0, 2))', framed),
              format('%s points inside a plain hull give exactly the triangles of GEOS', n))
FROM survey, ST_Points(ST_Collect(points, 'SRID=28355;MULTIPOINT Z (319500 5809510 0,
    321000 5809500 0, 321020 5811000 0, 319500 5811030 0)'::geometry)) AS framed;
SELECT is(ARRAY[ST_GeometryType(tin), ST_SRID(tin)::text, ST_Zmflag(tin)::text,
                pg_temp.verdict(tin)],
          '{ST_Tin,28355,2,Valid Geometry}', format('%s points give a valid TIN Z', n))
FROM survey, cadval.tin(points => points) AS tin;
SELECT is(pg_temp.size(cadval.tin(ST_Collect(ST_MakePoint(x, y, 0)))), 72, 'cocircular points')
FROM lattice;
SELECT is(pg_temp.size(cadval.tin(points)), size, label) FROM (VALUES
    ('MULTIPOINT Z (0 0 0, 1 0 0, 2 0 0, 3 0 0, 4 0 0, 2 1 0)'::geometry, 4, 'all but one in line'),
    ('MULTIPOINT Z (0 0 0, 0 0 0, 1 0 0, 0 1 0, 1.0002 0 0.0003)', 1, 'close points weld'),
    ('MULTIPOINT Z (0 0 0, 1 0 0, 0 1 0, 1.001 0 0)', 2, 'points 1 mm apart do not'),
    ('GEOMETRYCOLLECTION Z (POINT Z (0 0 0), POINT Z EMPTY, MULTIPOINT Z (1 0 0, 0 1 0))', 1,
     'a collection of points')) AS cases (points, size, label);
SELECT is(cadval.tin(NULL), NULL, 'null gives null');

-- Inserting and deleting

SELECT is(ARRAY[pg_temp.size(tin)::text, pg_temp.verdict(tin)],
          ARRAY[size::text, 'Valid Geometry'],
          'insert ' || label)
FROM (VALUES ('POINT Z (5 2 2)'::geometry, 6, 'inside a triangle'),
             ('POINT Z (2 2 3)', 6, 'on an edge'),
             ('POINT Z (5 0 3)', 5, 'on the hull'),
             ('POINT Z (5 5 4.0005)', 4, 'on a vertex'),
             ('POINT Z (20 0 3)', 5, 'in line with the hull'),
             ('POINT Z (15 15 3)', 6, 'outside two edges'),
             ('MULTIPOINT EMPTY', 4, 'nothing')) AS cases (points, size, label),
     cadval.tin_insert(tin => :'pyramid', points => points) AS tin;
SELECT is(ARRAY[pg_temp.size(tin), (pg_temp.patch_areas(tin))[1]], ARRAY[size, area],
          'delete ' || label)
FROM (VALUES ('POINT Z (5 5 4)'::geometry, 2, 100.0, 'the centre'),
             ('MULTIPOINT (5 5, 5.0004 5)', 2, 100, 'in plan, and twice'),
             ('POINT (0 0)', 2, 50, 'a corner'),
             ('MULTIPOINT (0 0, 5 5)', 1, 50, 'all but three')) AS cases (points, size, area, label),
     cadval.tin_delete(tin => :'pyramid', points => points) AS tin;

-- Triangles here start at any corner, and one has a copy of a vertex that is 0.1 mm off.
SELECT 'TIN Z (((10 0 0,0 10 0,0 0 0,10 0 0)), ((10 10 0,0 10.0001 0,10 0 0,10 10 0)),
               ((10 10 0,10 0 0,20 5 0,10 10 0)))' AS untidy \gset
SELECT is(ARRAY(SELECT pg_temp.triangles(cadval.tin_insert(:'untidy', 'POINT Z (18 5 1)')) LIMIT 2),
          ARRAY(SELECT pg_temp.triangles(:'untidy') LIMIT 2),
          'untouched triangles keep their bytes and their order');

SELECT is(pg_temp.size(cadval.tin_insert(fixture.on_map(:'pyramid', degrees),
                                         fixture.on_map('POINT Z (3 0 2)', degrees))), 5,
          format('a point on the hull but for rounding leaves no sliver, at %s degrees', degrees))
FROM generate_series(10, 80, 10) degrees;

-- Swapping

SELECT set_eq(
    format($$SELECT pg_temp.corners(cadval.tin_swap(tin => %L, edge => 'LINESTRING (10 10, 0 0)'))
             EXCEPT SELECT pg_temp.corners(%1$L)$$, :'flat'),
    $$VALUES ('{{0,0,5},{0,10,5},{10,0,5}}'::float8[]), ('{{0,10,5},{10,0,5},{10,10,5}}')$$,
    'a swap makes the two other triangles');

-- Patches

SELECT is(pg_temp.patch_areas(tin) || ST_Zmflag(tin)::numeric, '{1800,1800,3}',
          'patches keep their areas when ' || label)
FROM (VALUES
    (cadval.tin_insert(:'patches', 'MULTIPOINT Z (29.9 15 30, 30.1 35 30)'), 'points are close by'),
    (cadval.tin_insert(:'patches', 'POINT ZM (30 15 31 9)'), 'a point is on their border'),
    (cadval.tin_delete(:'patches', 'MULTIPOINT (20 20, 30 30, 40 20)'), 'vertices go'),
    (cadval.tin_delete(cadval.tin_insert(fixture.on_map(:'patches'),
                                         fixture.on_map('POINT Z (30 13 30)')),
                       fixture.on_map('MULTIPOINT Z (30 13 30, 30 20 30)')), 'the TIN is askew')
) AS cases (tin, label);
SELECT is(pg_temp.patch_areas(cadval.tin_insert(:'patches', 'POINT Z (61 30 0)')), '{1800,1830}',
          'new ground joins the patch beside it');

-- Layers

-- A ramp that turns once and a quarter round a well, and rises 4 m in a turn. All of it faces up.
SELECT ST_Collect(format('TRIANGLE Z ((%s))', ring)::geometry) AS ramp
FROM generate_series(0, 4) quarter, generate_series(0, 1) half, LATERAL (
    SELECT string_agg(concat_ws(' ', r * cosd(90 * (quarter + step)),
                                r * sind(90 * (quarter + step)),
                                quarter + step), ',' ORDER BY n)
    FROM unnest(ARRAY[5, 20, 20 - 15 * half, 5], ARRAY[0, half, 1, 0])
             WITH ORDINALITY AS c (r, step, n)) AS r (ring) \gset

SELECT set_eq(format($$SELECT DISTINCT corner[3][3] >= 4 FROM (
                           SELECT pg_temp.corners(cadval.tin_insert(%L, ST_MakePoint(9, 4, %s)))
                           EXCEPT SELECT pg_temp.corners(%1$L)) AS made (corner)$$, :'ramp', z),
              ARRAY[z > 2], format('a point at height %s goes into the nearer layer', z))
FROM unnest('{1,4.5}'::float8[]) z;

-- Tunnels and bridges

SELECT cadval.tin_tunnel(tin => :'patches', a => 'POINT (17 23)', b => 'POINT (47 23)') AS tunnel,
       cadval.tin_tunnel(:'valley', 'POINT Z (17 23 13)', 'POINT Z (47 23 17)') AS bridge \gset

SELECT is(ARRAY[pg_temp.size(tin), (cadval.euler(tin)).genus]::text || pg_temp.verdict(tin),
          '{76,1}Valid Geometry', label || ' raises the genus')
FROM (VALUES (:'tunnel'::geometry, 'a tunnel'), (:'bridge', 'a bridge')) AS cases (tin, label);
SELECT set_eq(format('SELECT pg_temp.triangles(cadval.tin_untunnel(tin => %L, near => %L))',
                     :'tunnel', near),
              format('SELECT pg_temp.triangles(%L)', :'patches'), 'untunnel at ' || near)
FROM unnest(ARRAY['POINT (17 23)', 'POINT (47 23)', 'POINT Z (30 25 15)']) near;
SELECT set_eq(format($$SELECT pg_temp.triangles(cadval.tin_untunnel(%L, 'POINT (30 25)'))$$,
                     ST_Collect(geom ORDER BY md5(geom::text))),
              format('SELECT pg_temp.triangles(%L)', :'valley'), 'the order of triangles is free')
FROM ST_Dump(:'bridge');
SELECT set_eq(
    format($$SELECT pg_temp.triangles(cadval.tin_untunnel(cadval.tin_insert(
                 cadval.tin_tunnel(%L, 'POINT (17 43)', 'POINT (47 43)'),
                 'POINT Z (25 25 26)'), 'POINT (30 25)'))$$, :'tunnel'),
    format($$SELECT pg_temp.triangles(cadval.tin_insert(
                 cadval.tin_tunnel(%L, 'POINT (17 43)', 'POINT (47 43)'),
                 'POINT Z (25 25 26)'))$$, :'patches'),
    'ground over a tunnel can be edited, and one of two tunnels removed');

-- The solid

SELECT is(ARRAY[round(cadval.volume(solid)::numeric, 6)::text, ST_GeometryType(solid),
                cadval.valid_reason(solid)],
          ARRAY[round(volume, 6)::text, 'ST_Tin', 'Valid Geometry'], 'the solid under ' || label)
FROM (VALUES
    (:'pyramid'::geometry, 100 * 3 + 100.0, 'a pyramid'),
    (:'patches', 3600 * 17, 'a ridge'),
    (ST_Reverse(:'ridge'), 3600 * 17, 'a TIN that runs clockwise'),
    ('TIN Z (((0 0 0,4 0 0,4 3 0,0 0 0)), ((4 0 0,4 0 6,4 3 0,4 0 0)), ((4 0 6,4 3 6,4 3 0,4 0 6)),
             ((4 0 6,8 0 6,4 3 6,4 0 6)))', 6 * 2 + 6 * 8, 'a cliff')
) AS cases (tin, volume, label), cadval.tin_to_solid(tin => tin, bottom => -2) AS solid;
SELECT ok(cadval.is_valid(cadval.tin_to_solid(
              cadval.tin('MULTIPOINT Z (0 0 1, 9 0 1, 9.0003 0.0004 5, 9 9 1, 0 9 1)'), 0)),
          'two vertices of the border that would weld on the floor share one foot');
SELECT is(ARRAY[cadval.is_valid(solid)::int, (cadval.euler(solid)).genus], '{1,1}',
          'the solid keeps a tunnel') FROM cadval.tin_to_solid(:'tunnel', -2) AS solid;

-- A closed TIN, with upright walls

SELECT fixture.on_map(cadval.tin_to_solid(:'flat', -5)) AS block \gset
SELECT is(ARRAY[pg_temp.size(tin) - pg_temp.size(:'block'), round(cadval.volume(tin)::numeric, 3),
                cadval.is_valid(tin)::int], ARRAY[change, 36000.0, 1], label)
FROM cadval.tin_insert(:'block', fixture.on_map('MULTIPOINT Z (13 0 1, 0 28 -2)')) AS more,
     LATERAL (VALUES
         (more, 4, 'points go into walls'),
         (cadval.tin_delete(more, fixture.on_map('POINT Z (13 0 1)')), 2, 'and come out again'),
         (cadval.tin_delete(:'block', fixture.on_map('POINT Z (20 0 5)')), -2,
          'a vertex in a straight crease can go')) AS cases (tin, change, label);

SELECT ok(record_image_eq(ROW(tin), ROW(ST_AsEWKB(tin)::geometry)),
          'the result has the bytes that PostGIS would store, for ' || label)
FROM (SELECT cadval.tin(points), n || ' points' FROM survey
      UNION ALL SELECT cadval.tin_to_solid(ST_SetSRID(:'tunnel'::geometry, 998999), -0.1), 'patches'
      UNION ALL SELECT cadval.tin('MULTIPOINT Z (0 0 0, 1e45 0 -1e45, 0 1e45 0)'), 'a vast triangle'
) AS cases (tin, label);

-- Refusals

CREATE FUNCTION pg_temp.refusal(call text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE 'SELECT cadval.' || call;
    RETURN 'no error';
EXCEPTION WHEN invalid_parameter_value THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN CASE WHEN hint = '' THEN 'no hint' ELSE SQLERRM END;
END $$;

SELECT alike(pg_temp.refusal(format(call, tin)), '%' || reason || '%', call || ': ' || reason)
FROM (VALUES
    ('tin(%L)', 'MULTIPOINT Z (0 0 0, 1 1 5, 2 2 0, 2 2 9)'::geometry, 'collinear'),
    ('tin(%L)', 'MULTIPOINT Z (0 0 0, 1 1 5)', 'fewer than three'),
    ('tin(%L)', 'MULTIPOINT Z EMPTY', 'fewer than three'),
    ('tin(%L)', 'MULTIPOINT (0 0, 1 0, 0 1)', 'no Z'),
    ('tin(%L)', 'MULTIPOINT Z (0 0 0, 1 0 0, 0 1 NaN)', 'NaN'),
    ('tin(%L)', 'MULTIPOINT Z (0 0 0, 1 0 0, 0 1e300 0)', 'beyond'),
    ('tin(%L)', 'MULTIPOINT Z (0 0 0, 1 0 0, 0 1 0, 0 1 2)', 'two heights at (0 1)'),
    ('tin(%L)', 'LINESTRING Z (0 0 0, 1 0 0, 0 1 0)', 'LineString'),
    ('tin(%L)', 'SRID=4326;MULTIPOINT Z (0 0 0, 1 0 0, 0 1 0)', 'longitude'),
    ('tin_to_solid(%L, -1)', 'TIN Z EMPTY', 'empty'),
    ('tin_to_solid(%L, -1)', 'POINT Z (0 0 0)', 'Point'),
    ('tin_to_solid(%L, -1)', 'TIN (((0 0,1 0,0 1,0 0)))', 'no Z'),
    ('tin_to_solid(%L, -1)', fixture.box(0, 0, 0, 1, 1, 1), 'not a triangle'),
    ('tin_to_solid(%L, -1)', 'TIN Z (((0 0 0,1 0 0,2 0 0,0 0 0)))', 'on one line'),
    ('tin_to_solid(%L, -1)', 'TIN Z (((0 0 0,1 0 0,1 0.0001 0,0 0 0)))', 'closer than'),
    ('tin_to_solid(%L, -1)', 'TIN ZM (((0 0 0 1,1 0 0 2,0 1 0 1,0 0 0 1)))', 'patch label'),
    ('tin_to_solid(%L, -1)', 'TIN Z (((0 0 0,1 0 0,0 1 0,0 0 0)),((5 0 0,6 0 0,5 1 0,5 0 0)))',
     '2 separate pieces'),
    ('tin_to_solid(%L, -1)', 'TIN Z (((0 0 0,1 0 0,0 1 0,0 0 0)),((1 0 0,2 0 0,2 1 0,1 0 0)))',
     'touches itself at the vertex (1 0)'),
    ('tin_to_solid(%L, -1)', 'TIN Z (((0 0 0,1 0 0,0 1 0,0 0 0)),((1 0 0,0 1 0,1 1 0,1 0 0)))',
     'not oriented'),
    ('tin_to_solid(%L, -1)', 'TIN Z (((0 0 0,1 0 0,0 1 0,0 0 0)),((1 0 0,1 1 0,0 1 0,1 0 0)),
                                     ((1 0 0,1 1 5,0 1 0,1 0 0)))', 'share an edge'),
    ('tin_to_solid(%L, -1)', 'TIN Z (((0 0 0,1 0 0,0 0 1,0 0 0)))', 'no area'),
    ('tin_to_solid(%L, 1)', :'pyramid', 'below the lowest vertex'),
    ($$tin_to_solid(%L, 'NaN')$$, :'pyramid', 'below the lowest vertex'),
    ($$tin_to_solid(%L, '-Infinity')$$, :'pyramid', 'below the lowest vertex'),
    ('tin_to_solid(%L, -99)', :'block', 'closed already'),
    ($$tin_insert(%L, 'POINT Z (5 5 9)')$$, :'pyramid', 'two heights at (5 5): 4 and 9'),
    ($$tin_insert(%L, 'POINT (5 2)')$$, :'pyramid', 'no Z'),
    ($$tin_insert(%L, 'POINT Z (0 0 0)')$$, :'block', 'off the surface'),
    ($$tin_insert(%L, 'SRID=28355;POINT Z (5 2 1)')$$, :'pyramid', 'mixed SRIDs'),
    ($$tin_insert(%L, 'POINT Z (15 20 15)')$$, :'tunnel', 'mouth of a tunnel'),
    ($$tin_insert(%L, 'POINT Z (25 32 -30)')$$, :'tunnel', 'cut through itself'),
    ($$tin_insert(%L, 'POINT Z (25 22 5)')$$,
     (SELECT ST_Collect(geom) FROM ST_Dump(:'flat') WHERE NOT geom && 'POINT (25 25)'),
     'in a hole'),
    ($$tin_to_solid(%L, -1)$$, :'ramp', 'border meets itself'),
    ($$tin_delete(%L, 'POINT (5 4)')$$, :'pyramid', 'no vertex at (5 4)'),
    ($$tin_delete(%L, 'POINT Z (5 5 0)')$$, :'pyramid', 'at height 4'),
    ($$tin_delete(%L, 'MULTIPOINT (0 0, 10 10)')$$, :'pyramid', 'one connected surface'),
    ($$tin_delete(%L, 'POINT (30 0)')$$, :'patches', 'border between patches'),
    ($$tin_delete(%L, 'POINT (10 20)')$$, :'tunnel', 'mouth of a tunnel'),
    ($$tin_delete(%L, 'POINT (320000 5810000)')$$, :'block', 'more than one vertex'),
    ($$tin_delete(%L, 'POINT Z (320000 5810000 35)')$$, :'block', 'fold'),
    ($$tin_swap(%L, 'LINESTRING (0 0, 5 5)')$$, :'pyramid', 'would fold'),
    ($$tin_swap(%L, 'LINESTRING (0 0, 10 0)')$$, :'pyramid', 'border of the TIN'),
    ($$tin_swap(%L, 'LINESTRING (0 0, 10 10)')$$, :'pyramid', 'no such edge'),
    ($$tin_swap(%L, 'LINESTRING (0 0, 0 0)')$$, :'pyramid', 'no such edge'),
    ($$tin_swap(%L, 'LINESTRING (0 0, 5 5, 10 10)')$$, :'pyramid', 'two points'),
    ($$tin_swap(%L, 'LINESTRING (30 10, 30 20)')$$, :'patches', 'border between patches'),
    ($$tin_swap(%L, 'LINESTRING (10 20, 20 20)')$$, :'tunnel', 'mouth of a tunnel'),
    ($$tin_tunnel(%L, 'POINT (17 23)', 'POINT (47 23)')$$, :'flat', 'fold flat'),
    ($$tin_tunnel(%L, 'POINT (17 23)', 'POINT (18 23)')$$, :'ridge', 'same triangle'),
    ($$tin_tunnel(%L, 'POINT (27 23)', 'POINT (37 23)')$$, :'ridge', 'share the vertex'),
    ($$tin_tunnel(%L, 'POINT (17 23)', 'POINT (99 23)')$$, :'ridge', 'no triangle'),
    ($$tin_tunnel(%L, 'POINT (17 23)', 'POINT (45 25)')$$, :'ridge', 'more than one triangle'),
    ($$tin_tunnel(%L, 'POINT (17 23)', 'POINT EMPTY')$$, :'ridge', '0 points'),
    ($$tin_tunnel(%L, 'POINT (17 23)', 'POINT (47 23)')$$,
     cadval.tin_insert(:'ridge', 'POINT Z (30 25 -9)'), 'cut through the surface'),
    ($$tin_tunnel(%L, 'POINT (17 3)', 'POINT (47 43)')$$, :'tunnel', 'cut through the surface'),
    ($$tin_untunnel(%L, 'POINT (30 25)')$$, :'ridge', 'has no tunnel'),
    ($$tin_untunnel(%L, 'POINT (30 60)')$$, :'tunnel', 'no tunnel at (30 60)')
) AS cases (call, tin, reason);

SELECT throws_ok($$SELECT cadval.tin(ST_Points(
                       ST_Segmentize('LINESTRING Z (0 0 0, 2000000 0 0)'::geometry, 1)))$$,
                 '54000', '"points" has more than 2000000 points', 'the limit on points');

SELECT * FROM finish();
ROLLBACK;
