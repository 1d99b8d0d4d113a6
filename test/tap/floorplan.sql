-- extrude, partition_footprints, build_solids and build_topology, on plans worked out by hand.
SELECT plan(112);

CREATE FUNCTION room(unit text, geom geometry, bottom float8 DEFAULT 0, top float8 DEFAULT 3)
RETURNS cadval.footprint LANGUAGE sql RETURN (unit, geom, bottom, top)::cadval.footprint;

CREATE FUNCTION room(unit text, x0 float8, y0 float8, x1 float8, y1 float8,
                     bottom float8 DEFAULT 0, top float8 DEFAULT 3)
RETURNS cadval.footprint LANGUAGE sql RETURN room(unit, ST_MakeEnvelope(x0, y0, x1, y1), bottom, top);

CREATE FUNCTION summary(geom geometry) RETURNS text LANGUAGE sql
BEGIN ATOMIC
    SELECT format('%s: %s/%s/%s, volume %s, %s', GeometryType(geom), vertices, edges, faces,
                  trim_scale(round(cadval.volume(geom)::numeric, 2)), cadval.valid_reason(geom))
    FROM cadval.euler(geom);
END;

CREATE FUNCTION solids(VARIADIC rooms cadval.footprint[]) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(unit || ' ' || summary(geom), '; ') FROM cadval.build_solids(rooms));

CREATE FUNCTION shared_faces(VARIADIC rooms cadval.footprint[]) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(units::text || ' ' || trim_scale(round(area::numeric, 2)), '; '
                          ORDER BY units, area)
        FROM cadval.build_topology(rooms), cadval.area(ST_Multi(geom)) area
        WHERE dimension = 2 AND cardinality(units) > 1);

-- extrude

SELECT is(summary(cadval.extrude(footprint, -1, 2)), expected, 'extrude: ' || label)
FROM (VALUES
    ('anticlockwise', 'POLYGON((0 0,4 0,4 2,0 2,0 0))'::geometry,
     'POLYHEDRALSURFACE: 8/12/6, volume 24, Valid Geometry'),
    ('clockwise', 'POLYGON((0 0,0 2,4 2,4 0,0 0))',
     'POLYHEDRALSURFACE: 8/12/6, volume 24, Valid Geometry'),
    ('Z and M are ignored', 'POLYGON ZM((0 0 9 1,4 0 8 1,4 2 7 1,0 2 9 1,0 0 9 1))',
     'POLYHEDRALSURFACE: 8/12/6, volume 24, Valid Geometry'),
    ('repeated and nearly repeated points', 'POLYGON((0 0,4 0,4 0,4 0.0004,4 2,0 2,0 0))',
     'POLYHEDRALSURFACE: 8/12/6, volume 24, Valid Geometry'),
    ('a wall for each side', 'POLYGON((0 0,1 0,4 0,4 2,0 2,0 0))',
     'POLYHEDRALSURFACE: 10/15/7, volume 24, Valid Geometry'),
    ('a triangle', 'TRIANGLE((0 0,4 0,0 2,0 0))',
     'POLYHEDRALSURFACE: 6/9/5, volume 12, Valid Geometry'),
    ('a hole that runs like its shell', 'POLYGON((0 0,4 0,4 4,0 4,0 0),(1 1,2 1,2 2,1 2,1 1))',
     'POLYHEDRALSURFACE: 16/24/10, volume 45, Valid Geometry'),
    ('a hole that touches a side', 'POLYGON((0 0,4 0,4 4,0 4,0 0),(2 0,1 1,3 1,2 0))',
     'POLYHEDRALSURFACE: 14/23/10, volume 45, Valid Geometry'),
    ('a multipolygon', 'MULTIPOLYGON(((0 0,1 0,1 1,0 1,0 0)),((2 0,2 1,4 1,4 0,2 0)))',
     'GEOMETRYCOLLECTION: 16/24/12, volume 9, Valid Geometry'),
    ('a multipolygon of one', 'MULTIPOLYGON(((0 0,1 0,1 1,0 1,0 0)))',
     'GEOMETRYCOLLECTION: 8/12/6, volume 3, Valid Geometry')) cases (label, footprint, expected);

SELECT ok(cadval.is_valid(solid) AND abs(cadval.volume(solid) - 25 * pi()) < 10 * pi() * 0.0001,
          'extrude: a circle is followed to a tenth of the tolerance')
FROM cadval.extrude('CURVEPOLYGON(CIRCULARSTRING(0 0,10 0,0 0))', 0, 1) solid;

SELECT is(Box3D(cadval.extrude(footprint => ST_MakeEnvelope(1, 2, 3, 4), bottom => 5, top => 6))::text,
          'BOX3D(1 2 5,3 4 6)', 'extrude: the heights are absolute');

-- The paper's example

\set one 'room(''A'', 0, 0, 4, 4, 0, 6), room(''A'', 4, 2, 8, 6, 0, 4)'
\set two 'room(''B'', 0, 0, 4, 4, 0, 6), room(''A'', 4, 2, 8, 6, 0, 4)'

SELECT is(solids(:one), 'A POLYHEDRALSURFACE: 17/26/11, volume 160, Valid Geometry',
          'two footprints merge into one unit');
SELECT results_eq(
    format('SELECT dimension, count(*)::int FROM cadval.build_topology(ARRAY[%s]) GROUP BY 1 ORDER BY 1',
           :'one'),
    'VALUES (0, 17), (1, 26), (2, 11)', 'its topology has the same elements');
SELECT is(solids(:two), 'A POLYHEDRALSURFACE: 8/12/6, volume 64, Valid Geometry; '
                        'B POLYHEDRALSURFACE: 8/12/6, volume 96, Valid Geometry',
          'a neighbour does not split a unit''s faces');
SELECT is(shared_faces(:two), '{A,B} 8', 'two units share one face');
SELECT results_eq(
    format($$SELECT GeometryType(geom), ST_NDims(geom)::int, count(*)::int
             FROM cadval.build_topology(ARRAY[%s]) WHERE units = '{A,B}' GROUP BY 1, 2 ORDER BY 1$$,
           :'two'),
    $$VALUES ('LINESTRING', 3, 4), ('POINT', 3, 4), ('POLYGON', 3, 1)$$,
    'and its four lines and four points');
SELECT results_eq(
    format('SELECT dimension, count(DISTINCT geom)::int, count(*)::int, max(ST_NDims(geom))::int
            FROM cadval.partition_footprints(ARRAY[%s]) GROUP BY 1 ORDER BY 1', :'one'),
    'VALUES (0, 8, 10, 2), (1, 9, 10, 2), (2, 2, 2, 2)',
    'the partition has 8 points, 9 edges and 2 faces');
SELECT results_eq(
    format($$SELECT bottom, top, units FROM cadval.partition_footprints(ARRAY[%s])
             WHERE ST_Equals(geom, 'LINESTRING(4 2,4 4)') ORDER BY bottom$$, :'two'),
    $$VALUES (0::float8, 4::float8, '{A,B}'::text[]), (4, 6, '{B}')$$,
    'the intervals of a common edge are split');

-- Storeys

SELECT results_eq(
    $$SELECT ST_Area(geom), bottom, top, units
      FROM cadval.partition_footprints(ARRAY[room('A', 0, 0, 4, 4), room('B', 2, 2, 7, 7, 5, 8)])
      WHERE dimension = 2 ORDER BY 1, 2$$,
    $$VALUES (4::float8, 0::float8, 3::float8, '{A}'::text[]), (4, 5, 8, '{B}'), (12, 0, 3, '{A}'),
             (21, 5, 8, '{B}')$$,
    'storeys that overlap in plan are split, and the space between them has no row');
SELECT is(solids(room('A', 0, 0, 4, 4), room('A', 0, 0, 4, 4, 3, 6), room('A', 0, 0, 4, 4, 1, 2)),
          'A POLYHEDRALSURFACE: 8/12/6, volume 96, Valid Geometry', 'a unit on several storeys');
SELECT is(solids(room('A', 0, 0, 4, 4), room('A', 2, 2, 6, 6, 3, 6)),
          'A POLYHEDRALSURFACE: 18/28/12, volume 96, Valid Geometry', 'an overhang');
SELECT is(shared_faces(room('A', 0, 0, 4, 4), room('B', 4, 0, 8, 4), room('C', 1, 1, 7, 3, 6, 9)),
          '{A,B} 12', 'another storey leaves no trace in a wall');

-- Parts, cavities and contacts

SELECT is(solids(room('A', 0, 0, 4, 4), room('A', 9, 0, 10, 1, -3, 0)),
          'A GEOMETRYCOLLECTION: 16/24/12, volume 51, Valid Geometry', 'a unit in two parts');
SELECT results_eq(
    $$SELECT ST_NumGeometries(geom), cadval.is_valid(geom) FROM cadval.build_solids(ARRAY[
          room('edge', 0, 0, 1, 1), room('edge', 1, 1, 2, 2),
          room('point', 5, 0, 6, 1), room('point', 6, 1, 7, 2, 3, 4)])$$,
    'VALUES (2, true), (2, true)', 'pieces that meet at an edge or a point are two parts');

\set shell 'room(''A'', 0, 0, 3, 3, 0, 1), room(''A'', 0, 0, 3, 3, 2, 3), room(''A'', ''POLYGON((0 0,3 0,3 3,0 3,0 0),(1 1,2 1,2 2,1 2,1 1))'', 1, 2)'

SELECT is(solids(:shell, room('B', 1, 1, 2, 2, 1, 2)),
          'A POLYHEDRALSURFACE: 16/24/12, volume 26, Valid Geometry; '
          'B POLYHEDRALSURFACE: 8/12/6, volume 1, Valid Geometry',
          'a unit wholly inside another is in a cavity');
SELECT is(shared_faces(:shell, room('B', 1, 1, 2, 2, 1, 2)),
          '{A,B} 1; {A,B} 1; {A,B} 1; {A,B} 1; {A,B} 1; {A,B} 1', 'and shares all of its faces');
SELECT is(solids(:shell, room('A', 1.25, 1.25, 1.75, 1.75, 1.25, 1.65)),
          'A GEOMETRYCOLLECTION: 24/36/18, volume 26.1, Valid Geometry',
          'a part inside its own unit''s cavity');

SELECT results_eq(
    $$SELECT cadval.volume(a.geom), cadval.volume(b.geom), cadval.clashes(a.geom, b.geom)
      FROM (VALUES (ARRAY[room('A', 0, 0, 4, 4), room('B', 3, 0, 8, 4)])) p (plan),
           cadval.build_solids(plan) a, cadval.build_solids(plan) b
      WHERE a.unit < b.unit$$,
    'VALUES (48::float8, 60::float8, true)', 'units that overlap are each built whole');

-- The tolerance

SELECT is(solids(room('A', 0, 0, 4, 4), room('A', 4.0006, 0, 8, 4, 0.0004, 3.0005)),
          'A POLYHEDRALSURFACE: 8/12/6, volume 96, Valid Geometry',
          'walls and heights that nearly agree are one');
SELECT is(solids(room('A', 0, 0, 4, 4), room('A', 4.001, 0, 8.001, 4)),
          'A GEOMETRYCOLLECTION: 16/24/12, volume 96, Valid Geometry',
          'walls exactly the tolerance apart are two');
SELECT is(shared_faces(room('A', 0, 0, 4, 4), room('B', 4 + gap, 1, 8, 3)), '{A,B} 6',
          format('a wall %s from the middle of another is shared', gap))
FROM unnest(ARRAY[-0.0009, 0.0009]) gap;
SELECT is(summary(geom), 'POLYHEDRALSURFACE: 8/12/6, volume 96, Valid Geometry',
          'a larger tolerance closes a larger gap')
FROM cadval.build_solids(ARRAY[room('A', 0, 0, 4, 4), room('A', 4.02, 0, 8, 4)], tolerance => 0.05);
SELECT is(solids(room('A', 'POLYGON((0 0,2 0.0004,4 0,4 4,2 4,0 4,0 0))')),
          'A POLYHEDRALSURFACE: 8/12/6, volume 48, Valid Geometry', 'needless vertices go');
SELECT is(ST_ZMax(geom), 3::float8, 'heights go to the most common one')
FROM cadval.build_solids(ARRAY[room('A', 0, 0, 1, 1, 0, 2.9996), room('A', 1, 0, 2, 1),
                               room('A', 2, 0, 3, 1)]);

-- Curves

\set bay 'room(''A'', ''CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,2 2,4 0),(4 0,0 0)))'', 0, 1)'

SELECT is(solids(:bay, room('A',
              'CURVEPOLYGON(COMPOUNDCURVE((0 0,0 4,4 4,4 0),CIRCULARSTRING(4 0,2 2,0 0)))', 0, 1)),
          'A POLYHEDRALSURFACE: 8/12/6, volume 16, Valid Geometry', 'a curved inner wall goes');
SELECT ok(abs(sum(cadval.area(ST_Multi(geom))) - 2 * pi()) < 0.001, 'a curved party wall is shared')
FROM cadval.build_topology(ARRAY[:bay, room('B',
    'CURVEPOLYGON(COMPOUNDCURVE((0 0,-1 0,-1 4,5 4,5 0,4 0),CIRCULARSTRING(4 0,2 2,0 0)))', 0, 1)])
WHERE dimension = 2 AND units = '{A,B}';

-- Rooms from the union of random cells have holes and several polygons. Each storey of an envelope
-- is dealt out to four units, and the plan is turned, put on the map and rounded.

CREATE TABLE cells AS
SELECT trial, abs(hashtext(format('%s %s %s %s', trial, x, y, z))) % 7 % 4 AS unit, x, y, z
FROM generate_series(1, 12) trial, generate_series(0, 4) x, generate_series(0, 4) y,
     generate_series(0, 2) z;

CREATE FUNCTION placed(geom geometry, trial int) RETURNS geometry LANGUAGE sql
RETURN ST_SnapToGrid(fixture.on_map(geom, 29 * trial), 0.001);

CREATE TABLE plans AS
SELECT trial, array_agg(room(unit::text, placed(geom, trial), z, z + 1)) AS plan
FROM (SELECT trial, unit, z, ST_Union(ST_MakeEnvelope(x, y, x + 1, y + 1)) AS geom
      FROM cells GROUP BY 1, 2, 3) storeys
GROUP BY trial;

CREATE TABLE units AS SELECT trial, unit::int, geom FROM plans, cadval.build_solids(plan);

SELECT is(count(*) FILTER (WHERE cadval.is_valid(geom) AND abs(cadval.volume(geom) - cells) < 0.02),
          48::bigint, 'random plans: every unit is valid and has the volume of its cells')
FROM units JOIN (SELECT trial, unit, count(*) AS cells FROM cells GROUP BY 1, 2) c USING (trial, unit);
SELECT is(count(*) FILTER (WHERE NOT cadval.clashes(a.geom, b.geom)), 72::bigint,
          'random plans: no two units clash')
FROM units a JOIN units b ON a.trial = b.trial AND a.unit < b.unit;
SELECT is(count(*) FILTER (WHERE balanced), 12::bigint, 'random plans: each balances its envelope')
FROM (SELECT trial, array_agg(geom) AS created FROM units GROUP BY trial) u,
     cadval.balance(ARRAY[cadval.extrude(placed(ST_MakeEnvelope(0, 0, 5, 5), trial), 0, 3)], created);
SELECT set_eq(
    $$SELECT trial, units, round(sum(cadval.area(ST_Multi(geom))))::bigint
      FROM plans, cadval.build_topology(plan)
      WHERE dimension = 2 AND cardinality(units) = 2 GROUP BY 1, 2$$,
    $$SELECT a.trial, ARRAY[a.unit, b.unit]::text[], count(*)
      FROM cells a JOIN cells b ON a.trial = b.trial AND a.unit < b.unit
      WHERE abs(a.x - b.x) + abs(a.y - b.y) + abs(a.z - b.z) = 1 GROUP BY 1, 2$$,
    'random plans: shared areas match the cells');

-- Conventions

SELECT set_eq(
    $$WITH p (plan) AS (VALUES (ARRAY[room('A', ST_MakeEnvelope(0, 0, 1, 1, 28355))]))
      SELECT ST_SRID(geom) FROM p, cadval.partition_footprints(plan)
      UNION ALL SELECT ST_SRID(geom) FROM p, cadval.build_solids(plan)
      UNION ALL SELECT ST_SRID(geom) FROM p, cadval.build_topology(plan)
      UNION ALL SELECT ST_SRID(cadval.extrude((plan[1]).geom, 0, 1)) FROM p$$,
    ARRAY[28355], 'results keep the SRID');
SELECT is(shared_faces(room('a''"', 0, 0, 1, 1), room('B', 1, 0, 2, 1)),
          ARRAY['B', 'a''"']::text || ' 3', 'units are sorted by their bytes, and stay text');
SELECT is_empty(format('SELECT FROM cadval.%s(%s)', builder, argument), builder || ' of ' || argument)
FROM unnest(ARRAY['partition_footprints', 'build_solids', 'build_topology']) builder,
     unnest(ARRAY['NULL', '''{}''']) argument;

-- Bad input

SELECT throws_ok(format('SELECT cadval.%s(%L)', builder, ARRAY[room('A', 0, 0, 1, 1), bad]), '22023',
                 'footprint 2, of unit "Flat 7", ' || cause, builder || ': ' || cause)
FROM unnest(ARRAY['partition_footprints', 'build_solids', 'build_topology']) builder, (VALUES
    (room('Flat 7', 'POLYGON((0 0,2 2,2 0,0 2,0 0))'), 'is invalid: self-intersection at POINT(1 1)'),
    (room('Flat 7', 'POLYGON((0 0,1 0,0 1,0 0),(5 5,6 5,5 6,5 5))'),
     'is invalid: hole lies outside shell at POINT(5 5)'),
    (room('Flat 7', '01030000000100000001000000' || repeat('0', 32)),
     'is invalid: ring 1 has too few points'),
    (room('Flat 7', '01030000000100000004000000' || repeat('0', 124) || 'F03F'),
     'is invalid: ring 1 is not closed'),
    (room('Flat 7', 'POLYGON((0 0,1 0,NaN 1,0 0))'), 'has a coordinate that is NaN or infinite'),
    (room('Flat 7', 'POLYGON EMPTY'), 'is empty'),
    (room('Flat 7', 'LINESTRING(0 0,1 1)'), 'is a LineString, not a polygon'),
    (room('Flat 7', 'GEOMETRYCOLLECTION(POINT(0 0))'), 'holds a Point, not a polygon'),
    (room('Flat 7', fixture.box(0, 0, 0, 1, 1, 1)), 'is a PolyhedralSurface, not a polygon'),
    (room('Flat 7', ST_MakeEnvelope(0, 0, 1, 1, 28355)),
     'has SRID 28355 but the first has 0, and mixed SRIDs are not allowed'),
    (room('Flat 7', 0, 0, 9, 0.0005), 'is thinner than the tolerance of 0.001'),
    (room('Flat 7', 0, 0, 1, 1, 3, 3), 'has a top of 3 that is not above its bottom of 3'),
    (room('Flat 7', 0, 0, 1, 1, 6, 3), 'has a top of 3 that is not above its bottom of 6'),
    (room('Flat 7', 0, 0, 1, 1, 3, 3.0005),
     'has a top of 3.0005 that is not above its bottom of 3, at a tolerance of 0.001'),
    (room('Flat 7', 0, 0, 1, 1, 0, 'Infinity'), 'has a bottom or a top that is NaN or infinite'),
    (room('Flat 7', 0, 0, 1, 1, 'NaN', 1), 'has a bottom or a top that is NaN or infinite'),
    (room('Flat 7', 0, 0, 1, 1, 0, NULL), 'has a null top'),
    (room('Flat 7', NULL::geometry), 'has a null geom')) cases (bad, cause);

SELECT throws_ok(query, '22023', message, query) FROM (VALUES
    ($$SELECT cadval.build_solids(ARRAY[room(NULL, 0, 0, 1, 1)])$$, 'footprint 1 has a null unit'),
    ($$SELECT cadval.build_solids('{NULL}')$$, 'footprint 1 has a null unit'),
    ($$SELECT cadval.build_solids('{}', -1)$$, NULL),
    ($$SELECT cadval.build_topology('{}', 'NaN')$$, NULL),
    ($$SELECT cadval.build_solids(ARRAY[room('A', 0, 0, 1, 1, 0, 1e9)], 100)$$,
     'footprint 1, of unit "A", is thinner than the tolerance of 100'),
    ($$SELECT cadval.extrude('POLYGON((0 0,2 2,2 0,0 2,0 0))', 0, 1)$$,
     'footprint is invalid: self-intersection at POINT(1 1)'),
    ($$SELECT cadval.extrude('POLYGON((0 0,1 0,0 0.0001,0 0))', 0, 1)$$,
     'footprint is thinner than the tolerance of 0.001'),
    ($$SELECT cadval.extrude('POLYGON((0 0,1 0,0 1,0 0))', 1, 0)$$,
     'footprint has a top of 0 that is not above its bottom of 1')) cases (query, message);

SELECT * FROM finish();
