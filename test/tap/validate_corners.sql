-- Corner cases of validate: what ignore= must not hide, cracks in surfaces, arcs, and hard fans.
SELECT plan(20);

CREATE FUNCTION codes(geom geometry, options text DEFAULT '') RETURNS int[]
RETURN ARRAY(SELECT code FROM cadval.validate(geom, options => options));
CREATE FUNCTION joined(VARIADIC surfaces geometry[]) RETURNS geometry
RETURN (SELECT ST_Collect(d.geom ORDER BY i, d.path)
        FROM unnest(surfaces) WITH ORDINALITY AS u (surface, i), ST_Dump(surface) d);

SELECT fixture.box(0, 0, 0, 1, 1, 1) AS box \gset
SELECT ST_Collect(f[1:1] || f[3:6]) AS tub, f[2] AS lid FROM fixture.faces(:'box') f \gset

SELECT is(codes(joined(:'box', 'MULTIPOLYGON Z(((1 0 0,1 0 1,2 0 1,2 0 0,1 0 0)),
              ((1 0 0,2 0 0,2 0 1,1 0 0)),((1 0 0,2 0 1,1 0 1,1 0 0)))'), 'ignore=306'),
          '{303}', 'ignore=306 does not hide a fin');
SELECT is(codes(joined(:'box', fixture.box(1, 1, 1, 2, 2, 2)), 'profile=iso19107 ignore=303'),
          '{404}', 'ignore=303 does not hide pieces that meet at a vertex');
SELECT is(codes(ST_Scale(:'box'::geometry, 1e-4, 1e-4, 1e-4), 'profile=surface ignore=101,102'),
          '{301}', 'a surface that welds to nothing is not valid');

SELECT is(codes(joined(ST_Reverse(:'lid'::geometry), :'box')), '{303}',
          'a reversed copy of a face is one finding, also when it comes first');
SELECT is(codes(joined(ST_Reverse(fixture.box(5, 5, 5, far, far, far)), :'box')), '{403}',
          'a cavity outside is one finding, whatever its size')
FROM unnest('{5.5,6,9}'::float8[]) far;

SELECT is(codes(joined(:'tub', 'POLYGON Z((0 0 1,0.5 0 1,1 0 1,1 1 1,0 1 1,0 0 1))'), 'profile=surface'),
          '{302}', 'a crack is found in a surface that has no other border');
SELECT is(codes('TIN Z(((0 0 0,2 0 0,1 1 0,0 0 0)),((0 0 0,1 -1 0,1 0 0,0 0 0)),
                       ((1 0 0,1 -1 0,2 0 0,1 0 0)))', 'profile=surface'),
          '{302}', 'a crack from border to border is one finding');
SELECT results_eq($$SELECT code, measure FROM cadval.validate(
                      'TIN Z(((0 0 0,2 0 0,1 1 0,0 0 0)),((0 0 0,1 -1 0,1 0 0,0 0 0)))', options => 'profile=surface')$$,
                  'VALUES (302, 1::float8)', 'a crack that runs out to the border is found');
SELECT is(codes('TIN Z(((0 0 0,2 0 0,1 0.0005 0,0 0 0)))', 'profile=surface'), '{}',
          'a lone sliver is no crack');
SELECT matches(message, '^A hole', 'a rim in a figure of eight is no crack')
FROM cadval.validate(joined(:'tub', 'POLYGON Z((0 0 1,1 1 1,1 0 1,0 1 1,0 0 1))')) WHERE code = 302;

SELECT is(codes('CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0))', 'unbounded=true clearance=0.05'), '{}',
          'the chords of an arc are not held to the clearance');
SELECT is(codes('CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1 1,2 0),(2 0,1.98 0,0 0)))',
                'unbounded=true clearance=0.05'), '{811}', 'but the end of an arc is');

SELECT ok(cadval.is_watertight(solid, method => 'euler') AND (cadval.euler(solid)).genus = 1
          AND codes(solid) = '{208}', 'an inner ring that runs the wrong way leaves the genus as it is')
FROM fixture.faces(fixture.sieve(1)) f,
     joined(ST_MakePolygon(ST_ExteriorRing(f[1]), ARRAY[ST_Reverse(ST_InteriorRingN(f[1], 1))]),
            ST_Collect(f[2:])) solid;

-- A fan from a tip to a circle of radius 100, at a height. With a way of -1 it runs clockwise.
CREATE FUNCTION fan(count int, tip float8, height float8, way int, astray int DEFAULT -1)
RETURNS geometry
RETURN (SELECT ST_Collect(ST_MakePolygon(ST_MakeLine(ARRAY[hub, here, next, hub])))
        FROM ST_MakePoint(0, 0, tip) hub,
             (SELECT p AS here, lead(p) OVER (ORDER BY i) AS next
              FROM generate_series(0, count) i,
                   LATERAL (SELECT 2 * pi() * way * (i % count + 1.5 * (i = astray)::int) / count) t (turn),
                   ST_MakePoint(100 * cos(turn), 100 * sin(turn), height) p) rim
        WHERE next IS NOT NULL);

-- Pair by pair, each of these would take minutes.
SET statement_timeout = '60s';
SELECT is(codes(fan(50000, 0, 0, 1, astray => 77), 'profile=surface'), '{306}', 'a large fan with one fault');
SELECT is(codes(joined(fan(25000, 0, 100, 1), fan(25000, 0, -100, -1)), 'profile=surface'), '{303}',
          'two cones, tip to tip');
SELECT is(codes(joined(fan(25000, 100, 0, 1), fan(25000, 50, 0, -1))), '{}', 'a cone with a hollow base');
SELECT ok(829 = ANY (codes(ST_Collect(format('POLYGON Z((0 0 %1$s,0 0 -%1$s,%2$s %3$s 0,0 0 %1$s))',
                                             i, 100 * cos(i / 4000.0), 100 * sin(i / 4000.0))::geometry),
                           'profile=surface ignore=305')),
          'the search stops, and says so, when every face touches every other')
FROM generate_series(1, 20000) i;

-- The pit's corner lies in the middle of an edge of the sloping roof, and runs down the wall below it.
SELECT is((codes(pit), codes(pit, 'profile=iso19107'))::text, '({},{306})',
          'a pit that touches an outer wall from inside is refused by ISO 19107 alone')
FROM CAST('POLYHEDRALSURFACE Z(((0 0 0,0 8 0,8 8 0,8 0 0,0 0 0)),
    ((0 0 4,8 0 4,8 8 6,0 8 6,0 0 4),(4 0 4,2 4 5,6 4 5,4 0 4)),
    ((0 0 0,8 0 0,8 0 4,0 0 4,0 0 0)),((8 0 0,8 8 0,8 8 6,8 0 4,8 0 0)),
    ((8 8 0,0 8 0,0 8 6,8 8 6,8 8 0)),((0 8 0,0 0 0,0 0 4,0 8 6,0 8 0)),
    ((4 0 2,6 4 2,2 4 2,4 0 2)),((2 4 5,4 0 4,4 0 2,2 4 2,2 4 5)),
    ((6 4 5,2 4 5,2 4 2,6 4 2,6 4 5)),((4 0 4,6 4 5,6 4 2,4 0 2,4 0 4)))' AS geometry) pit;

SELECT * FROM finish();
