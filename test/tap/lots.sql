-- 2D lots with true arcs: validity, area, pairs and extrusion.
SELECT plan(60);

CREATE FUNCTION faults(geom geometry, tolerance float8 DEFAULT 0.001, options text DEFAULT '')
RETURNS int[] LANGUAGE sql
RETURN ARRAY(SELECT DISTINCT code FROM cadval.validate(geom, tolerance, 'unbounded=true ' || options) ORDER BY 1);

CREATE FUNCTION on_map(geom geometry, angle float8) RETURNS geometry LANGUAGE sql
RETURN ST_Translate(ST_Rotate(geom, angle), 2600000, 5812000);

-- An arc of radius 10 leaves the side y = 0 at the origin, and dips below it by `depth`.
CREATE FUNCTION cusp(depth float8) RETURNS geometry LANGUAGE sql
RETURN (SELECT format('CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,%s %s,%s %s),(%3$s %4$s,14 10,14 0,0 0)))',
                      x + 6, y - 8, x + 10, y)::geometry
        FROM (SELECT sqrt(depth * (20 - depth)), 10 - depth) centre (x, y));

-- Each of these shapes has an arc that reaches `depth` across another boundary.
CREATE FUNCTION crossings(depth float8) RETURNS TABLE (label text, code int, geom geometry) LANGUAGE sql AS $$
    VALUES ('an arc and the next side', 104, cusp(depth)),
           ('an arc and the opposite side', 104, format(
               'CURVEPOLYGON(COMPOUNDCURVE((0 4,0 0,20 0,20 4),CIRCULARSTRING(20 4,10 %s,0 4)))', -depth)::geometry),
           ('two arcs of one ring', 104, format(
               'CURVEPOLYGON(COMPOUNDCURVE((0 4,0 -3),CIRCULARSTRING(0 -3,10 0,20 -3),(20 -3,20 4),CIRCULARSTRING(20 4,10 %s,0 4)))', -depth)::geometry),
           ('an arc and a corner', 104, format(
               'CURVEPOLYGON(COMPOUNDCURVE((0 4,0 -3,9.9 -3,10 %s,10.1 -3,20 -3,20 4),CIRCULARSTRING(20 4,10 0,0 4)))', depth)::geometry),
           ('a ring that overlaps itself outside', 104, format(
               'CURVEPOLYGON(COMPOUNDCURVE((0 0,20 0,20 9,0 9,0 6),CIRCULARSTRING(0 6,5 %s,10 6),(10 6,15 6,15 3,0 3,0 0)))', 3 - depth)::geometry),
           ('a round hole and a straight side', 201, format(
               'CURVEPOLYGON((0 0,20 0,20 20,0 20,0 0),CIRCULARSTRING(7 %1$s,7 6,7 %1$s))', -depth)::geometry),
           ('a round hole in a disc', 201, format(
               'CURVEPOLYGON(CIRCULARSTRING(-9 0,9 0,-9 0),CIRCULARSTRING(0 %1$s,0 4,0 %1$s))', 9 + depth)::geometry),
           ('two round holes', 201, format(
               'CURVEPOLYGON((0 0,20 0,20 20,0 20,0 0),CIRCULARSTRING(4 9,9 9,4 9),CIRCULARSTRING(15 9,%s 9,15 9))', 9 - depth)::geometry),
           ('the corner of a hole and an arc', 201, format(
               'CURVEPOLYGON(CIRCULARSTRING(-9 0,9 0,-9 0),(0 %1$s,-1 4,1 4,0 %1$s))', 9 + depth)::geometry)
$$;

SELECT ok(bool_and(faults(on_map(geom, angle), tolerance) = '{}'), label || ' may touch, or cross by less than the tolerance')
FROM unnest('{0, 0.00001, 0.00099}'::float8[]) depth, crossings(depth), generate_series(0, 5) angle,
     unnest('{0.001, 0.002, 0.01, 0.05}'::float8[]) tolerance
GROUP BY label;

SELECT ok(bool_and(faults(on_map(geom, angle)) = ARRAY[code] AND
                   (SELECT count(*) = 1 AND max(abs(measure - depth)) < 1e-6
                    FROM cadval.validate(on_map(geom, angle), options => 'unbounded=true'))),
          label || ' may not cross by more, and the depth is the measure')
FROM unnest('{0.00101, 0.02, 0.3}'::float8[]) depth, crossings(depth), generate_series(0, 5) angle
GROUP BY label;

SELECT is(faults(cusp(0.02), 0.021), '{}', 'a larger tolerance excuses a deeper crossing');
SELECT is(faults(cusp(0.0005), 0), '{104}', 'and a tolerance of zero excuses none');
SELECT results_eq(
    $$SELECT faults(format('POLYGON((0 0,5 1,10 0,10 2,5 %s,0 2,0 0))', 1 + neck)::geometry, 0.05)
      FROM unnest('{0.04, 0.0011, 0.0009, -0.0011}'::float8[]) neck$$,
    $$VALUES ('{}'::int[]), ('{}'), ('{104}'), ('{104}')$$, 'a coarse tolerance closes no neck that the default leaves open');
SELECT is(faults(ST_Reverse(cusp(0.0005))), '{}', 'the direction of the ring plays no part');
SELECT results_eq(
    $$SELECT round(ST_Y(location)::numeric, 2), message LIKE '%middle point%'
      FROM cadval.validate('CURVEPOLYGON((0 0,20 0,20 20,0 20,0 0),CIRCULARSTRING(7 -0.004,7 6,7 -0.004))', options => 'unbounded=true')$$,
    'VALUES (0.00, true)', 'the finding is at the crossing, and its remedy is about the arc');

SELECT is(faults(geom::geometry, 0.001, options), codes::int[], label)
FROM (VALUES
    ('an arc rounded to the millimetre grazes the next side',
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,7.171 2.928,10.1 10),(10.1 10,12 10,12 0,0 0)))', '', '{}'),
    ('a graze does not hide straight sides that cross by a hair',
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,7.171 2.928,10.1 10),(10.1 10,11 10,11.5 -0.0001,12 10,13 10,13 0,0 0)))', '', '{104}'),
    ('or a repeated point',
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,7.171 2.928,10.1 10),(10.1 10,12 10,12 10,12 0,0 0)))', '', '{102}'),
    ('which can be ignored',
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,7.171 2.928,10.1 10),(10.1 10,12 10,12 10,12 0,0 0)))', 'ignore=102', '{}'),
    ('or too small an area',
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,7.171 2.928,10.1 10),(10.1 10,12 10,12 0,0 0)))', 'min_area=50', '{813}'),
    ('or a hole outside',
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,7.171 2.928,10.1 10),(10.1 10,12 10,12 0,0 0)),(1 5,2 5,2 6,1 5))', '', '{206}'),
    ('an arc there and back is collapsed', 'CURVEPOLYGON(CIRCULARSTRING(0 0,1 1,2 0,1 1,0 0))', '', '{104}'),
    ('a circle twice round meets itself', 'CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0,2 0,0 0))', '', '{104}'),
    ('two loops from one vertex meet', 'CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0,-2 0,0 0))', '', '{104}'),
    ('a hole may not run along an arc',
     'CURVEPOLYGON(CIRCULARSTRING(-5 0,5 0,-5 0),COMPOUNDCURVE(CIRCULARSTRING(3 4,0 5,-3 4),(-3 4,3 4)))', '', '{201}'),
    ('the same circle from another start is a duplicate',
     'CURVEPOLYGON((-9 -9,9 -9,9 9,-9 9,-9 -9),CIRCULARSTRING(-5 0,5 0,-5 0),CIRCULARSTRING(-5 0,3 4,5 0,0 -5,-5 0))', '', '{202}'),
    ('a hole that grazes two sides cuts the lot in pieces',
     'CURVEPOLYGON((0 0,20 0,20 6,0 6,0 0),CIRCULARSTRING(7 -0.0005,7 6.0005,7 -0.0005))', '', '{205}'),
    ('a hole that grazes from outside is outside',
     'CURVEPOLYGON((0 0,20 0,20 6,0 6,0 0),CIRCULARSTRING(7 0,7 -6,7 0))', '', '{206}'),
    ('a hole round the outer ring is outside', 'CURVEPOLYGON(CIRCULARSTRING(-1 0,1 0,-1 0),CIRCULARSTRING(-5 0,5 0,-5 0))', '', '{206}'),
    ('round holes may not nest',
     'CURVEPOLYGON(CIRCULARSTRING(-9 0,9 0,-9 0),CIRCULARSTRING(-5 0,5 0,-5 0),CIRCULARSTRING(-1 0,1 0,-1 0))', '', '{207}'),
    ('an arc may be straight, or nearly',
     'CURVEPOLYGON(CIRCULARSTRING(0 0,5 0,10 0,10.000000001 5,10 10,5.00001 5,0 0))', '', '{}'),
    ('parts may share an arc by different middle points',
     'MULTISURFACE(CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(-5 0,0 5,5 0),(5 0,-5 0))),
                   CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(-5 0,3.536 3.536,5 0),(5 0,9 9,-9 9,-5 0))))', '', '{}'),
    ('but may not overlap',
     'MULTISURFACE(CURVEPOLYGON(CIRCULARSTRING(0 0,4 0,0 0)),CURVEPOLYGON(CIRCULARSTRING(3.9978 0,9 0,3.9978 0)))', '', '{501}')
) cases (label, geom, options, codes);

SELECT ok(abs(cadval.area(geom::geometry) - area) < 1e-12 * area, 'the area of ' || label || ' is exact')
FROM (VALUES ('a disc', 'CURVEPOLYGON(CIRCULARSTRING(0 0,6 8,0 0))', 25 * pi()),
             ('a ring', 'CURVEPOLYGON(CIRCULARSTRING(-5 0,5 0,-5 0),CIRCULARSTRING(1 0,0 -1,-1 0,0 1,1 0))', 24 * pi()),
             ('a square with a bite', 'CURVEPOLYGON(COMPOUNDCURVE((5 0,9 0,9 9,0 9,0 5),CIRCULARSTRING(0 5,3 4,5 0)))',
              81 - 6.25 * pi())) cases (label, geom, area);

-- Snapping may bend a side of 20 by 1.42 tolerances, which changes the area by up to 0.0142.
SELECT ok(bool_and(cadval.is_valid(solid, tolerance) AND abs(cadval.volume(solid) / 3 - cadval.area(geom)) < 0.015),
          'the extrusion of ' || label || ' is valid up to a tolerance of 0.05')
FROM unnest('{0, 0.0005, 0.00099}'::float8[]) depth, crossings(depth), generate_series(0, 2) angle,
     cadval.extrude(on_map(geom, angle), 0, 3) solid, unnest('{0, 0.001, 0.05}'::float8[]) tolerance
GROUP BY label;

SELECT throws_like($$SELECT cadval.extrude(cusp(0.0011), 0, 3)$$, 'footprint is invalid: self-intersection at %',
                   'a deeper crossing is refused');
SELECT ok(abs(cadval.volume(geom) / 3 - cadval.area(cusp(0.005))) < 0.05, 'unless the tolerance excuses it')
FROM cadval.build_solids(ARRAY[('a', cusp(0.005), 0, 3)::cadval.footprint], 0.01);
SELECT is(cadval.volume(geom), 3::float8 * n, format('a footprint may be %s squares that adjoin', n))
FROM unnest('{2, 200, 201}'::int[]) n,
     cadval.build_solids(ARRAY[('a', (SELECT ST_Collect(ST_MakeEnvelope(i, 0, i + 1, 1)) FROM generate_series(1, n) i),
                                0, 3)::cadval.footprint]);

-- A speck whose middle is 1.1 mm, or 2.1 mm, from its own sides and from an inward corner of the lot.
SELECT is(array_agg(cadval.clashes('POLYGON((0 0,10 0,10 5,5 5,5 10,0 10,0 0))',
                                   ST_Translate(ST_Rotate(ST_MakeEnvelope(-d, -d, d, d), pi() / 4),
                                                5 - d / sqrt(2), 5 - d / sqrt(2))) ORDER BY d),
          '{f,t}', 'what 0.1.0 let pass beside an inward corner still passes, so its tables restore')
FROM unnest('{0.0011,0.0021}'::float8[]) d;

SELECT is(ARRAY(SELECT code FROM cadval.validate(
              'CURVEPOLYGON(CIRCULARSTRING(-5 0,5 0,-5 0),CIRCULARSTRING(0 4.9999,0 -5.0008,0 4.9999))',
              options => 'unbounded=true')),
          '{201}', 'a hole that is larger than its lot is a fault, however shallow the crossing');

SELECT * FROM finish();
