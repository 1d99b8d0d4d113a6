-- imbalances: a row for each piece. test/unit/imbalances.c tries many more shapes.
SELECT plan(14);

CREATE FUNCTION lot(x0 float8, y0 float8, x1 float8, y1 float8, z0 float8, z1 float8) RETURNS geometry
RETURN cadval.extrude(ST_MakeEnvelope(x0, y0, x1, y1, 28355), z0, z1);

-- A tower of 60 storeys, with two gaps and an overhang. Lot 1 is the corridor.
CREATE TABLE tower AS
SELECT 2 + 10 * f + u AS n,
       CASE (f, u) WHEN (21, 7) THEN lot(16, 12, 23.9, 22, 73, 76)
                   WHEN (49, 1) THEN lot(8, 0, 16, 10, 157, 159.95)
                   WHEN (44, 4) THEN lot(32, 0, 40.3, 10, 142, 145)
                   ELSE lot(u % 5 * 8, u / 5 * 12, 8 + u % 5 * 8, 10 + u / 5 * 12, 10 + f * 3, 13 + f * 3)
       END AS geom
FROM generate_series(0, 59) f, generate_series(0, 9) u
UNION ALL SELECT 1, lot(0, 10, 40, 12, 10, 190);

CREATE TABLE pieces AS
SELECT * FROM cadval.imbalances(ARRAY[lot(0, 0, 40, 22, 10, 190)], ARRAY(SELECT geom FROM tower ORDER BY n))
    WITH ORDINALITY;

SELECT results_eq(
    'SELECT code, round(measure::numeric, 9), parcels FROM pieces ORDER BY ordinality',
    $$VALUES (822, 4.0, '{1,492,493,494,503}'::int[]), (822, 3.0, '{1,209,219,220,229}'), (823, 9.0, '{446}')$$,
    'each piece has its volume and its lots, the gaps first and the largest first');
SELECT results_eq(
    'SELECT Box3D(ST_AsText(extent, 9)::geometry)::text FROM pieces ORDER BY ordinality',
    ARRAY['BOX3D(8 0 159.95,16 10 160)', 'BOX3D(23.9 12 73,24 22 76)', 'BOX3D(40 0 142,40.3 10 145)'],
    'the extent is the box round the piece');
SELECT ok(bool_and(cadval.is_valid(extent) AND extent &&& location), 'it is a solid that holds the location')
FROM pieces;
SELECT ok(bool_and(ST_SRID(extent) = 28355 AND ST_SRID(location) = 28355), 'both keep the SRID') FROM pieces;

CREATE FUNCTION surveyed(geom geometry) RETURNS geometry RETURN ST_AsText(fixture.on_map(geom), 3)::geometry;

SELECT results_eq(
    $$SELECT code, round(measure::numeric, 1), parcels
      FROM cadval.imbalances(ARRAY[surveyed(lot(0, 0, 40, 22, 10, 190))],
                             ARRAY(SELECT surveyed(geom) FROM tower ORDER BY n))$$,
    'SELECT code, round(measure::numeric, 1), parcels FROM pieces ORDER BY ordinality',
    'turned and rounded, the slivers add no piece and join none');

SELECT results_eq(
    $$SELECT code, round(measure::numeric, 9), ST_NDims(location)::int, Box2D(ST_SnapToGrid(extent, 1e-6))::text, ST_NDims(extent)::int, parcels
      FROM cadval.imbalances(ARRAY[ST_MakeEnvelope(0, 0, 20, 30)],
                             ARRAY[ST_MakeEnvelope(0, 0, 9.5, 30), NULL, ST_MakeEnvelope(10, 0, 20, 31)])$$,
    $$VALUES (822, 15.0, 2, 'BOX(9.5 0,10 30)', 2, '{1,3}'::int[]), (823, 10.0, 2, 'BOX(10 30,20 31)', 2, '{3}')$$,
    'between 2D lots the measure is an area, and a null keeps its subscript');
SELECT results_eq(
    $$SELECT code, round(measure::numeric, 9), ST_NDims(location)::int
      FROM cadval.imbalances(ARRAY[ST_MakeEnvelope(0, 0, 10, 10, 28355)], ARRAY[lot(0, 0, 11, 10, 0, 3)])$$,
    'VALUES (822, 100.0, 2), (822, 100.0, 2), (823, 30.0, 3)',
    'a solid across a 2D lot leaves an endless gap above it and another below');
SELECT is((SELECT round(measure::numeric, 3)
           FROM cadval.imbalances(ARRAY[ST_MakeEnvelope(-5, -5, 5, 5)],
                                  ARRAY['CURVEPOLYGON((-5 -5,5 -5,5 5,-5 5,-5 -5),CIRCULARSTRING(-2 0,2 0,-2 0))'::geometry])),
          round(4 * pi()::numeric, 3), 'a round gap has the area of its circle');

SELECT is_empty($$SELECT cadval.imbalances(ARRAY[lot(0, 0, 10, 4, 0, 3)], ARRAY[lot(0, 0, 9.9981, 4, 0, 3)])$$,
                'a gap of 1.9 mm is none');
SELECT is((SELECT parcels FROM cadval.imbalances(ARRAY[lot(0, 0, 10, 4, 0, 3)], ARRAY[lot(0, 0, 9.9979, 4, 0, 3)])),
          '{1}', 'a gap of 2.1 mm is one');
SELECT results_eq($$SELECT round(measure::numeric, 9), parcels FROM cadval.imbalances(ARRAY[lot(0, 0, 10, 4, 0, 3)], '{}')$$,
                  $$VALUES (120.0, '{}'::int[])$$, 'with nothing created, all is gap');
SELECT is_empty($$SELECT cadval.imbalances('{}', '{}')$$, 'an empty plan balances');
SELECT is((SELECT parcels FROM cadval.imbalances('{}', array_fill(lot(0, 0, 1, 1, 0, 1), '{1}', '{7}'))),
          '{7}', 'subscripts are those of the array');
SELECT throws_like(
    $$SELECT cadval.imbalances('{}', ARRAY[NULL, 'POLYGON Z((0 0 0,1 0 0,0 1 0,0 0 0))'::geometry])$$,
    '%created[2] is not a closed solid%', 'a parcel with no inside is refused by its place');

SELECT * FROM finish();
