-- Extra vertices and rounded coordinates. Each allowance is tried just within its limit and just past
-- it. At the default tolerance that limit is the diagonal of a millimetre cube, 1.732 mm.
-- test/unit/rounding.c tries random lots.
SELECT plan(51);

CREATE FUNCTION codes(geom geometry, tolerance float8 DEFAULT 0.001, options text DEFAULT '') RETURNS int[]
RETURN ARRAY(SELECT DISTINCT code FROM cadval.validate(geom, tolerance, options) ORDER BY code);

-- Puts a point between two others, in every ring that has that edge.
CREATE FUNCTION noded(geom geometry, a text, point text, b text) RETURNS geometry
RETURN replace(replace(ST_AsText(geom), a || ',' || b, a || ',' || point || ',' || b),
               b || ',' || a, b || ',' || point || ',' || a)::geometry;

SELECT is(codes(wkt::geometry, tolerance) || codes(wkt::geometry, tolerance, 'profile=iso19107'), '{}', label)
FROM (VALUES
    ('both faces of an edge could cut off the same sliver', 0.001,
     'POLYHEDRALSURFACE Z(((0 0 0,0 4 0,9 1 1,0.08 0.009 0.009,0.04 0.004 0.004,0 0 0)),
     ((0 0 0,0.04 0.004 0.004,0.08 0.009 0.009,9 1 1,2 2 3,0 0 0)),
     ((9 1 1,0 4 0,2 2 3,9 1 1)),((0 4 0,0 0 0,2 2 3,0 4 0)))'),
    ('both could cut off two slivers', 0.001,
     'POLYHEDRALSURFACE Z(((0 0 0,0 4 0,9 1 1,0.058 0.007 0.006,0.038 0.004 0.004,0.02 0.002 0.002,0 0 0)),
     ((0 0 0,0.02 0.002 0.002,0.038 0.004 0.004,0.058 0.007 0.006,9 1 1,2 2 3,0 0 0)),
     ((9 1 1,0 4 0,2 2 3,9 1 1)),((0 4 0,0 0 0,2 2 3,0 4 0)))'),
    ('a ramp on a centimetre grid', 0.01,
     'POLYHEDRALSURFACE Z(((-0.22 -1.04 0,-0.26 -1.26 0,-0.33 -1.59 0,-1.23 -5.95 0,-30.98 0.19 0,-29.75 6.14 0,0 0 0,-0.22 -1.04 0)),
     ((-30.98 0.19 0,-30.98 0.19 2.35,-29.75 6.14 2.35,-29.75 6.14 0,-30.98 0.19 0)),
     ((-30.98 0.19 2.35,-1.23 -5.95 0,-0.33 -1.59 0,-0.26 -1.26 0,-0.22 -1.04 0,0 0 0,-29.75 6.14 2.35,-30.98 0.19 2.35)),
     ((0 0 0,-29.75 6.14 0,-29.75 6.14 2.35,0 0 0)),((-30.98 0.19 2.35,-30.98 0.19 0,-1.23 -5.95 0,-30.98 0.19 2.35)))'),
    ('a sliver that rounding stands on its edge is no fold', 0.001,
     'POLYHEDRALSURFACE Z(((0 0 0,0 6 0,7 3 2,0.071 0.029 0.021,0.036 0.015 0.01,0 0 0)),
     ((0 0 0,0.036 0.015 0.01,0.071 0.029 0.021,7 3 2,1 2 3,0 0 0)),((7 3 2,0 6 0,1 2 3,7 3 2)),((0 6 0,0 0 0,1 2 3,0 6 0)))')
) AS t (label, tolerance, wkt);
SELECT is(codes('POLYHEDRALSURFACE Z(((35.944 -11.583 -15,35.944 -11.583 -1.621,36.034 -11.732 -1.594,38.286 -15.431 -0.169,38.29 -15.436 -0.167,38.292 -15.441 -0.166,38.298 -15.45 -0.163,40.227 -18.619 1.002,41.106 -20.062 1.43,41.65 -20.956 1.597,41.937 -21.428 1.605,43.092 -23.324 1.517,44.543 -25.707 1.192,45.07 -26.574 0.965,45.406 -27.126 0.839,46.868 -29.528 0.439,47.552 -30.65 0.131,48.396 -32.038 0.072,49.263 -33.461 -0.036,49.263 -33.461 -15,35.944 -11.583 -15)))',
                0.001, 'profile=surface'), '{}', 'a plumb wall that is cut by terrain is not folded');

-- Both faces of this tetrahedron's long edge could cut off the same sliver.
CREATE TABLE slivered AS
SELECT 'POLYHEDRALSURFACE Z(((0 0 0,0 4 0,9 1 1,0.08 0.009 0.009,0.04 0.004 0.004,0 0 0)),
        ((0 0 0,0.04 0.004 0.004,0.08 0.009 0.009,9 1 1,2 2 3,0 0 0)),
        ((9 1 1,0 4 0,2 2 3,9 1 1)),((0 4 0,0 0 0,2 2 3,0 4 0)))'::geometry AS geom;
SELECT is(codes(fixture.surface(fixture.faces(geom) || fixture.faces(fixture.box(8, 3, 2, 8.5, 3.5, 2.5)))),
          '{305}', 'an overlap of our own triangles does not take the place of a true fault')
FROM slivered;

-- The middle of the twisted roof is at 9 by its corners, and at 9.004 by its extra vertices. One cavity
-- ends under that point, and the other is the tetrahedron.
SELECT is(codes(fixture.surface(fixture.faces(replace('POLYHEDRALSURFACE Z(
    ((-9 -9 9,1 -9 9.004,11 -9 9.008,11 7 9,1 7 9.004,-9 7 9.008,-9 -9 9)),
    ((-9 -9 -1,-9 7 -1,11 7 -1,11 -9 -1,-9 -9 -1)),
    ((-9 -9 -1,11 -9 -1,11 -9 9.008,1 -9 9.004,-9 -9 9,-9 -9 -1)),((11 -9 -1,11 7 -1,11 7 9,11 -9 9.008,11 -9 -1)),
    ((11 7 -1,-9 7 -1,-9 7 9.008,1 7 9.004,11 7 9,11 7 -1)),((-9 7 -1,-9 -9 -1,-9 -9 9,-9 7 9.008,-9 7 -1)),
    ((0 -2 6,2 -2 6,1 0 6,0 -2 6)),((2 -2 6,0 -2 6,1 -1 TIP,2 -2 6)),
    ((1 0 6,2 -2 6,1 -1 TIP,1 0 6)),((0 -2 6,1 0 6,1 -1 TIP,0 -2 6)))', 'TIP', tip)::geometry)
    || fixture.faces(ST_Reverse(geom)))), wanted::int[],
          format('two places need different readings, with a cavity that ends at %s', tip))
FROM slivered, (VALUES ('9.003', '{}'), ('9.005', '{401}')) AS t (tip, wanted);

-- The roof is twisted, and two of its edges have an extra vertex that rounding has raised.
SELECT ok(abs(cadval.volume(geom, 0) - cadval.overlap_volume(geom, geom)) < 1e-9,
          'volume at tolerance 0 and overlap_volume give a bent face the same surface')
FROM (SELECT 'POLYHEDRALSURFACE Z(
    ((-9 -9 9,1 -9 9.005,11 -9 9.008,11 7 9,1 7 9.005,-9 7 9.008,-9 -9 9)),
    ((-9 -9 -1,-9 7 -1,11 7 -1,11 -9 -1,-9 -9 -1)),
    ((-9 -9 -1,11 -9 -1,11 -9 9.008,1 -9 9.005,-9 -9 9,-9 -9 -1)),((11 -9 -1,11 7 -1,11 7 9,11 -9 9.008,11 -9 -1)),
    ((11 7 -1,-9 7 -1,-9 7 9.008,1 7 9.005,11 7 9,11 7 -1)),((-9 7 -1,-9 -9 -1,-9 -9 9,-9 7 9.008,-9 7 -1)))'
    ::geometry) AS t (geom);

-- A square of 1 cm with two opposite corners raised is that thick, and folded by about 27 degrees.
SELECT is(codes(format('POLYGON Z((0 0 0,0.01 0 %1$s,0.01 0.01 0,0 0.01 %1$s,0 0 0))', rise)::geometry,
                0.001, 'profile=surface'), wanted::int[], format('a twisted face that is %s thick', rise))
FROM (VALUES (0.0017, '{}'), (0.0018, '{204}')) AS t (rise, wanted);

-- The best plane stays near the many level vertices, so the raised one is over 1 cm from it.
SELECT is(codes(ST_MakePolygon(ST_SetPoint(ring, 5, ST_MakePoint(0, 5, rise))), 0.01, 'profile=surface ' || options),
          wanted::int[], format('one vertex %s out of plane at a tolerance of 0.01 %s', rise, options))
FROM (VALUES (0.017, '', '{}'), (0.018, '', '{203}'), (0.017, 'flatness=0.008', '{203}')) AS t (rise, options, wanted),
     ST_Force3D(ST_Segmentize(ST_ExteriorRing(ST_MakeEnvelope(0, 0, 10, 10)), 1)) ring;

-- A cavity ends 1 mm under the roof, and an extra vertex of its top edge is raised through the roof.
CREATE TABLE hollow AS
SELECT fixture.surface(fixture.faces(fixture.box(0, 0, 0, 3, 3, 3))
                       || fixture.faces(ST_Reverse(fixture.box(1, 1, 1, 2, 2, 2.999)))) AS geom;
SELECT is(codes(noded(geom, '1 1 2.999', '1.5 1 ' || 2.999 + rise, '2 1 2.999')), wanted::int[],
          format('an extra vertex %s off its edge crosses another shell', rise))
FROM hollow, (VALUES (0.0017, '{}'), (0.0018, '{401}')) AS t (rise, wanted);

-- A block's roof is pressed down to a point, which is a true corner of four triangles.
SELECT is(codes(noded(fixture.surface(f[1:1] || f[3:] || fixture.faces(replace(
              'MULTIPOLYGON Z(((0 0 2,2 0 2,P,0 0 2)),((2 0 2,2 2 2,P,2 0 2)),((2 2 2,0 2 2,P,2 2 2)),((0 2 2,0 0 2,P,0 2 2)))',
              ',P,', ',0.7 1.2 ' || tip || ',')::geometry)), '0 0 0', '0.01 0.001 0.001', '2 0 0')),
          wanted::int[], format('a true corner at height %s, in a solid with an extra vertex', tip))
FROM fixture.faces(fixture.box(0, 0, 0, 2, 2, 2)) f, (VALUES (0.002, '{}'), (-0.00001, '{306}')) AS t (tip, wanted);

-- A ramp rises 1 mm in its first 3 cm. There an extra vertex of its foot is raised past its slope.
SELECT is((found = '{}', 104 = ANY (found))::text, (NOT is_fault, is_fault)::text,
          format('an extra vertex %s off its edge crosses its own ring', rise))
FROM (VALUES (0.0017, false), (0.0018, true)) AS t (rise, is_fault),
     codes(noded('POLYHEDRALSURFACE Z(((0 0 0,30 0 0,30 0 1,0 0 0)),((0 4 0,30 4 1,30 4 0,0 4 0)),
                  ((0 0 0,0 4 0,30 4 0,30 0 0,0 0 0)),((0 0 0,30 0 1,30 4 1,0 4 0,0 0 0)),
                  ((30 0 0,30 4 0,30 4 1,30 0 1,30 0 0)))', '0 0 0', '0.03 0 ' || rise, '30 0 0')) found;

-- The foot and the slope of such a ramp each have an extra vertex, and the two are at one point.
CREATE TEMP TABLE pinched AS
SELECT rise, format('POLYHEDRALSURFACE Z(((0 0 0,%1$s,30 0 0,30 0 1,%1$s,0 0 0)),((0 4 0,30 4 1,30 4 0,0 4 0)),
    ((0 0 0,0 4 0,30 4 0,30 0 0,%1$s,0 0 0)),((0 0 0,%1$s,30 0 1,30 4 1,0 4 0,0 0 0)),
    ((30 0 0,30 4 0,30 4 1,30 0 1,30 0 0)))', '0.03 0 ' || rise)::geometry AS geom
FROM unnest('{0.0017,0.0018}'::numeric[]) rise;
SELECT is(codes(geom) || codes(geom, 0.001, 'profile=iso19107'), '{}', 'two edges of a sharp corner share an extra vertex')
FROM pinched WHERE rise = 0.0017;
SELECT ok(104 = ANY (codes(geom)), 'a shared vertex that is too far off one edge makes a spike')
FROM pinched WHERE rise = 0.0018;
SELECT ok(302 = ANY (codes(replace(ST_AsText(geom), '((0 0 0,0.03 0 0.0017,30 0 1,', '((0 0 0,30 0 1,')::geometry)),
          'a face that lacks the shared vertex leaves a crack')
FROM pinched WHERE rise = 0.0017;
SELECT ok(104 = ANY (codes(noded(noded(fixture.box(0, 0, 0, 4, 4, 4), '0 0 0', '3 0 0', '4 0 0'), '3 0 0', '1 0 0', '4 0 0'))),
          'an edge that runs back along itself is not straight');

-- The roof has a hole that touches its south edge, and the south wall has a vertex there.
CREATE FUNCTION skylight(y numeric) RETURNS geometry
RETURN replace('POLYHEDRALSURFACE Z(((0 0 0,0 6 0,8 6 0,8 0 0,0 0 0)),((0 0 3,8 0 3,8 6 3,0 6 3,0 0 3),(3 0 3,2 2 3,5 2 3,3 0 3)),
     ((3 0 3,5 2 3,2 2 3,3 0 3)),((0 0 0,8 0 0,8 0 3,3 0 3,0 0 3,0 0 0)),((8 0 0,8 6 0,8 6 3,8 0 3,8 0 0)),
     ((8 6 0,0 6 0,0 6 3,8 6 3,8 6 0)),((0 6 0,0 0 0,0 0 3,0 6 3,0 6 0)))', '3 0 3', '3 ' || y || ' 3')::geometry;
SELECT is(codes(skylight(y)), wanted::int[], format('a hole that touches the outer ring %s from an edge', y))
FROM (VALUES (0, '{}'), (0.0017, '{}'), (-0.0017, '{}'), (0.0018, '{302}')) AS t (y, wanted);
SELECT ok(cadval.volume(geom) = 144 AND cadval.is_watertight(geom) AND codes(geom, 0.001, 'profile=iso19107') = '{}'
          AND cadval.relate(geom, fixture.box(0, 0, 0, 8, 6, 3)) = 'equals', 'it is closed for every function')
FROM skylight(0) geom;
SELECT is(codes(replace(ST_AsText(skylight(0)), '8 0 3,3 0 3', '8 0 3,5 0 3,3 0 3')::geometry), '{302}',
          'another vertex on that edge is still a crack');

-- Two lots share a wall with one corner `warp` out of plane.
CREATE FUNCTION lot(x float8, warp float8, wall text, floor text) RETURNS geometry
RETURN replace(replace('POLYHEDRALSURFACE Z(' || wall || ',((W 8 3,0 8 0,X 8 0,X 8 3,W 8 3)),((0 0 3,W 8 3,X 8 3,X 0 3,0 0 3)),
  ((0 0 0,0 0 3,X 0 3,X 0 0,0 0 0)),((X 0 3,X 8 3,X 8 0,X 0 0,X 0 3)),' || floor || ')', 'X', x::text), 'W', warp::text)::geometry;
CREATE TABLE bent AS SELECT warp,
  lot(-5, warp, quad, floor) AS whole,
  ST_Reverse(lot(5, warp, quad, floor)) AS neighbour,
  lot(-5, warp, quad, '((0 8 0,0 2 0,X 2 0,X 8 0,0 8 0)),((0 2 0,0 0 0,X 0 0,X 2 0,0 2 0))') AS cracked,
  lot(-5, warp, '((0 0 0,0 2 0,0 8 0,W 8 3,0 0 3,0 0 0))', '((0 8 0,0 2 0,0 0 0,X 0 0,X 8 0,0 8 0))') AS noded
FROM (VALUES (0.006), (0.02)) w (warp), (VALUES ('((0 0 0,0 8 0,W 8 3,0 0 3,0 0 0))', '((0 8 0,0 0 0,X 0 0,X 8 0,0 8 0))')) f (quad, floor);

SELECT ok(cadval.is_valid(noded) AND cadval.is_valid(neighbour) AND NOT cadval.clashes(noded, neighbour)
          AND abs(cadval.volume(noded) - cadval.volume(whole)) < 1e-9 AND abs(cadval.area(noded) - cadval.area(whole)) < 1e-9,
          format('one more vertex does not move a wall that is bent by %s', warp))
FROM bent;
SELECT ok(m.is_valid AND NOT cadval.clashes(m.geom, neighbour) AND cadval.covers(whole, m.geom),
          format('nor does closing a crack beside a wall that is bent by %s', warp))
FROM bent, cadval.make_valid(cracked) m;
SELECT ok(cadval.clashes(ST_Translate(noded, 0.003, 0, 0), neighbour), 'a wall that is 3 mm out of place still clashes')
FROM bent WHERE warp = 0.02;

-- Release 0.1.0 gave both lots the same triangles for this wall, so a guarded table may hold them.
SELECT ok(cadval.is_valid(west) AND cadval.is_valid(east) AND NOT cadval.clashes(west, east),
          format('a wall in two faces, bent by %s', warp))
FROM unnest('{0.02,-0.02}'::float8[]) warp, format('%s 4 3', warp / 2) middle, format('%s 8 3', warp) far,
     CAST('((0 8 0,0 4 0,0 0 0,X 0 0,X 8 0,0 8 0))' AS text) floor,
     noded(lot(-5, warp, '((0 0 0,0 4 0,0 8 0,W 8 3,0 0 3,0 0 0))', floor), '0 0 3', middle, far) west,
     ST_Reverse(noded(lot(5, warp, format('((0 0 0,0 4 0,%1$s,0 0 3,0 0 0)),((0 4 0,0 8 0,W 8 3,%1$s,0 4 0))', middle), floor),
                      '0 0 3', middle, far)) east;

-- The block is 30 by 30 by 3, with one corner rounded at a radius of 6.
CREATE TABLE rounded AS SELECT cadval.extrude(
    'CURVEPOLYGON(COMPOUNDCURVE((0 6,0 30,30 30,30 0,6 0),CIRCULARSTRING(6 0,1.757 1.757,0 6)))', 0, 3) AS geom;
SELECT ok(abs(cadval.volume(geom, tolerance) - (2700 - 108 * (1 - pi() / 4))) < 0.05 AND cadval.is_valid(geom, tolerance),
          format('a rounded corner at a tolerance of %s', tolerance))
FROM rounded, unnest('{0.001,0.01,0.05}'::float8[]) tolerance;

-- The notch is a quarter of a circle of radius 0.2, drawn with sides of 1 cm.
CREATE TABLE notched AS
SELECT cadval.extrude(ST_Difference(ST_MakeEnvelope(0, 0, 10, 10), ST_Buffer(ST_Point(10, 10), 0.2, 32)), 0, 3) AS geom;
SELECT ok(abs(cadval.volume(geom, tolerance) - (300 - 0.03 * pi())) < 1e-4
          AND (cadval.euler(geom, tolerance)).vertices = 72 AND (cadval.describe(geom, tolerance)).faces = 38,
          format('a fine curve keeps its volume and its counts at a tolerance of %s', tolerance))
FROM notched, unnest('{0.01,0.05,0.1}'::float8[]) tolerance;
SELECT is(cadval.volume(fixture.box(0, 0, 0, 4, 5, 0.03125), 0.05), 0.625::float8, 'so does a slab that is thinner than the tolerance');
SELECT is(cadval.volume(fixture.surface(ARRAY(SELECT ST_Translate(face, 0, 0, 0.04 * (ST_ZMin(face) = 3)::int)
                                              FROM unnest(fixture.faces(geom)) face)), 0.05), NULL,
          'a solid that closes only by welding its curve away has no volume')
FROM notched;

SELECT is((found = '{}', 102 = ANY (found))::text, (NOT is_fault, is_fault)::text, label)
FROM notched, LATERAL (VALUES
    ('a prism may have sides that are shorter than a tolerance of 0.05', geom, 0.05, false),
    ('but not than a larger one', geom, 0.051, true),
    ('nor may a solid that leans', ST_RotateX(geom, 0.01), 0.05, true),
    ('nor may its sides be shorter than a millimetre', ST_Scale(geom, 0.1, 0.1, 1), 0.05, true)
) AS t (label, solid, tolerance, is_fault), codes(solid, tolerance) found;

-- Each is a tetrahedron with two T-junctions, one of them 1 or 2 mm from a corner.
SELECT is(m.is_valid || ', ' || left(array_to_string(m.actions, '; '), 26), 'true, closed 2 T-junction cracks', label)
FROM (VALUES
    ('a T-junction beside a second edge',
     'POLYHEDRALSURFACE Z(((0 0 0,1 6 0,3 1 0,0 0 0)),((0 0 0,3 1 0,2 1 2,0 0 0)),((3 1 0,1.56 4.6 0,2 1 2,3 1 0)),
     ((1.56 4.6 0,1 6 0,2 1 2,1.56 4.6 0)),((1 6 0,1 5.998 0,2 1 2,1 6 0)),((1 5.998 0,0 0 0,2 1 2,1 5.998 0)))'),
    ('a T-junction beside a second crack',
     'POLYHEDRALSURFACE Z(((0 0 0,0 5 0,5 1 0,0 0 0)),((1 0 3,1 0 2.999,5 1 0,1 0 3)),((1 0 2.999,0 0 0,5 1 0,1 0 2.999)),
     ((1 0 3,5 1 0,0 5 0,1 0 3)),((1 0 3,0.101 4.493 0.304,0 0 0,1 0 3)),((0.101 4.493 0.304,0 5 0,0 0 0,0.101 4.493 0.304)))')
) AS t (label, wkt), cadval.make_valid(wkt::geometry) m;

SELECT * FROM finish();
