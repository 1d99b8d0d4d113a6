-- make_valid. test/unit/repair.c breaks solids at random; here each case is small enough to read.
BEGIN;
SELECT plan(75);

CREATE TABLE cube AS SELECT geom, fixture.faces(geom) AS f FROM fixture.box(0, 0, 0, 2, 2, 2) geom;

-- The cube of side 2 with its top replaced by these polygons.
CREATE FUNCTION with_top(VARIADIC rings text[]) RETURNS geometry LANGUAGE sql
RETURN (SELECT fixture.surface(f[1:1] || ARRAY(SELECT ('POLYGON Z(' || r || ')')::geometry
                                               FROM unnest(rings) r) || f[3:]) FROM cube);
CREATE FUNCTION floorless(geom geometry) RETURNS geometry LANGUAGE sql
RETURN fixture.surface(ARRAY(SELECT f FROM unnest(fixture.faces(geom)) f WHERE ST_ZMax(f) > 0));

-- Valid, of this volume, by exactly these actions, and with nothing left for a second call.
CREATE FUNCTION mends(label text, broken geometry, volume float8, actions text[], options text DEFAULT '')
RETURNS text LANGUAGE sql
RETURN (SELECT is(
    ROW(m.is_valid, round(cadval.volume(m.geom)::numeric, 6), m.actions, ST_GeometryType(m.geom),
        (cadval.make_valid(m.geom, 0.001, options)).actions)::text,
    ROW(true, round(volume::numeric, 6), mends.actions, ST_GeometryType(broken), '{}'::text[])::text,
    label) FROM cadval.make_valid(broken, 0.001, options) m);

-- Unchanged, with no action. If it is not valid, one line says why.
CREATE FUNCTION leaves(label text, geom geometry, is_valid boolean, tolerance float8 DEFAULT 0.001,
                       options text DEFAULT '')
RETURNS text LANGUAGE sql
RETURN (SELECT is(ROW(m.geom, m.is_valid, ARRAY(SELECT left(a, 8) FROM unnest(m.actions) a))::text,
                  ROW(leaves.geom, leaves.is_valid,
                      CASE WHEN leaves.is_valid THEN '{}' ELSE '{gave up:}' END::text[])::text, label)
        FROM cadval.make_valid(geom, tolerance, options) m);

-- Each repair
SELECT mends('a repeated point', with_top('(0 0 2,2 0 2,2 0 2,2 2 2,0 2 2,0 0 2)'), 8,
    '{"dropped 1 repeated point (in face 2)"}');
SELECT mends('the stray copy of a corner moves, and not the other three',
    with_top('(0 0 2,2 0 2,1.9996 2 2,2 2 2,0 2 2,0 0 2)'), 8,
    '{"welded 1 point to a vertex (in face 2)","dropped 1 repeated point (in face 2)"}');
SELECT mends('a spike', with_top('(0 0 2,2 0 2,5 5 9,2 0 2,2 2 2,0 2 2,0 0 2)'), 8,
    '{"dropped 1 spike (in face 2)"}');
SELECT mends('an overshoot', with_top('(0 0 2,3 0.0005 2,2 0 2,2 2 2,0 2 2,0 0 2)'), 8,
    '{"dropped 1 spike (in face 2)"}');
SELECT mends('a collapsed face', fixture.surface(f || 'POLYGON Z((0 0 0,1 0 0,2 0 0,0 0 0))'::geometry),
    8, '{"dropped 1 collapsed face (face 7)"}') FROM cube;
SELECT mends('a collapsed inner ring',
    with_top('(0 0 2,2 0 2,2 2 2,0 2 2,0 0 2),(1 1 2,1.2 1 2,1.5 1 2,1 1 2)'), 8,
    '{"dropped 1 collapsed inner ring (in face 2)"}');
SELECT mends('duplicates, either way round', fixture.surface(f || f[2] || ST_Reverse(f[3])), 8,
    '{"dropped 2 duplicate faces (faces 7, 8)"}') FROM cube;
SELECT mends('a whole second copy', fixture.surface(f || fixture.faces(ST_Reverse(geom))), 8,
    '{"dropped 6 duplicate faces (faces 7, 8, 9, 10, 11, 12)"}') FROM cube;
SELECT mends('both sides of a wall between two rooms',
    fixture.surface(f || fixture.faces(ST_Translate(geom, 2, 0, 0))), 16,
    '{"dropped 1 duplicate face (face 12)","dropped 1 face that only backed its duplicate (face 4)"}')
FROM cube;
SELECT mends('T-junctions',
    with_top('(0 0 2,1 0 2,1 2 2,0 2 2,0 0 2)', '(1 0 2,2 0 2,2 2 2,1 2 2,1 0 2)'), 8,
    '{"closed 2 T-junction cracks (in faces 4, 6)"}');
SELECT mends('a flipped face', with_top('(0 0 2,0 2 2,2 2 2,2 0 2,0 0 2)'), 8,
    '{"reoriented 1 face (face 2)"}');
SELECT mends('a solid that is inside out', fixture.on_map(ST_Reverse(geom)), 8,
    '{"reoriented 6 faces (faces 1, 2, 3, 4, 5, 6)"}') FROM cube;
SELECT mends('a cavity that faces outward',
    fixture.surface(fixture.faces(fixture.box(-1, -1, -1, 3, 3, 3)) || f), 56,
    '{"reoriented 6 faces (faces 7, 8, 9, 10, 11, 12)"}') FROM cube;

CREATE TABLE bent AS
SELECT replace(ST_AsText(geom), '2 2 2', '2 2 2.5')::geometry AS geom FROM cube;
SELECT mends('a bent face', geom, cadval.volume(geom), '{"triangulated 1 face (face 2)"}') FROM bent;
SELECT leaves('unless the options allow it', geom, true, options => 'flatness=1 ignore=204') FROM bent;

-- The top, with its north-east corner raised or lowered, and a T-junction on each edge in turn.
CREATE TABLE cracked AS
SELECT height, wall, whole, replace(ST_AsText(whole), edge, halves)::geometry AS geom
FROM cube, unnest('{1.5,2.5}'::float8[]) height,
     CAST(replace(ST_AsText(cube.geom), '2 2 2', '2 2 ' || height) AS geometry) whole,
     (VALUES ('south', '2 0 2,0 0 2', '2 0 2,1 0 2,0 0 2'),
             ('west', '0 0 2,0 2 2,0 2 0', '0 0 2,0 1 2,0 2 2,0 2 0')) AS t (wall, edge, halves);
SELECT ok(m.is_valid AND m.actions::text LIKE '%T-junction%'
          AND cadval.relate(m.geom, whole) = 'equals',
          format('closing a crack in the %s does not move a roof that is bent to %s', wall, height))
FROM cracked, cadval.make_valid(geom) m;

-- A block of 6 by 6 by 2 around a courtyard of 2 by 2.
CREATE TABLE court AS
SELECT (fixture.faces(fixture.box(0, 0, 0, 6, 6, 2)))[3:]
       || (fixture.faces(ST_Reverse(fixture.box(2, 2, 0, 4, 4, 2))))[3:] AS walls,
       'POLYGON Z((0 0 2,6 0 2,6 6 2,0 6 2,0 0 2),(2 2 2,2 4 2,4 4 2,4 2 2,2 2 2))'::geometry AS roof;
SELECT mends('an inner ring that runs the wrong way', fixture.surface(walls || roof ||
    'POLYGON Z((0 0 0,0 6 0,6 6 0,6 0 0,0 0 0),(2 2 0,2 4 0,4 4 0,4 2 0,2 2 0))'::geometry), 64,
    '{"reoriented 1 inner ring (in face 10)"}') FROM court;

SELECT mends('a ring that reaches its hole along a bridge', fixture.surface(walls || roof ||
    'POLYGON Z((0 0 0,0 6 0,6 6 0,6 0 0,0 0 0,2 2 0,4 2 0,4 4 0,2 4 0,2 2 0,0 0 0))'::geometry), 64,
    '{"split the rings of 1 face where they touched themselves (face 10)"}') FROM court;
SELECT is(ST_AsText(geom), 'MULTIPOLYGON(((1 1,2 1,2 2,1 1)),((0 0,1 0,1 1,0 0)))',
    'a ring around two pieces becomes two faces')
FROM cadval.make_valid('POLYGON((0 0,1 0,1 1,2 1,2 2,1 1,0 0))', 0.001, 'unbounded=true');

-- Inner rings that were stored as faces
CREATE FUNCTION rings_as_faces(geom geometry, is_reversed boolean DEFAULT false) RETURNS geometry LANGUAGE sql
RETURN fixture.surface(ARRAY(
    SELECT CASE WHEN is_reversed AND ring.path[1] > 0 THEN ST_Reverse(ring.geom) ELSE ring.geom END
    FROM ST_Dump(geom) face, ST_DumpRings(face.geom) ring ORDER BY face.path, ring.path));
CREATE TABLE courtyard AS SELECT fixture.surface(walls || roof || ST_Reverse(ST_Translate(roof, 0, 0, -2))) AS geom FROM court;
SELECT mends('the rings of a courtyard', rings_as_faces(geom), 64,
    '{"put back 2 inner rings that were stored as faces (faces 10, 12)"}') FROM courtyard;
SELECT ok(m.is_valid AND abs(cadval.volume(m.geom) - volume) < 0.1 AND ST_NumPatches(m.geom) = faces, label)
FROM courtyard, court, cube, LATERAL (VALUES
    ('rings that run the same way as their faces', rings_as_faces(courtyard.geom, true), 64, 10),
    ('rings in sloping faces, rounded on the map',
     ST_AsText(fixture.on_map(ST_RotateX(rings_as_faces(courtyard.geom), 0.4)), 3)::geometry, 64, 10),
    ('a ring that a face of its own fills', rings_as_faces(with_top(
         '(0 0 2,2 0 2,2 2 2,0 2 2,0 0 2),(1 1 2,1 1.5 2,1.5 1 2,1 1 2)', '(1 1 2,1.5 1 2,1 1.5 2,1 1 2)')), 8, 7)
) AS t (label, broken, volume, faces), cadval.make_valid(broken) m;
SELECT leaves('a loose face on a roof does not become a hole',
    fixture.surface(f || 'POLYGON Z((1 1 2,1 1.5 2,1.5 1 2,1 1 2))'::geometry), false) FROM cube;

-- Separate pieces
CREATE FUNCTION pieces(VARIADIC surfaces geometry[]) RETURNS geometry LANGUAGE sql
RETURN (SELECT ST_SetSRID(ST_Collect(d.geom ORDER BY i, d.path), 28355)
        FROM unnest(surfaces) WITH ORDINALITY AS u (surface, i), ST_Dump(surface) d);
SELECT is(ROW(m.is_valid, ST_SRID(m.geom), ARRAY(SELECT cadval.volume(ST_GeometryN(m.geom, i))
                                                 FROM generate_series(1, ST_NumGeometries(m.geom)) i))::text,
          ROW(true, 28355, volumes::float8[])::text, label)
FROM cube, fixture.box(-2, -2, -2, 4, 4, 4) big, fixture.box(-1, -1, -1, 3, 3, 3) middle, LATERAL (VALUES
    ('a flat and its car space become two parts', pieces(geom, fixture.box(9, 0, 0, 10, 5, 3)), '{8,15}'),
    ('so do rooms that meet at an edge', pieces(geom, fixture.box(2, 2, 0, 3, 3, 2)), '{8,2}'),
    ('and rooms that meet at a corner', pieces(geom, fixture.box(2, 2, 2, 3, 3, 3)), '{8,1}'),
    ('a cavity stays with its piece', pieces(ST_Reverse(geom), ST_Translate(geom, 9, 0, 0), middle), '{56,8}'),
    ('an island in a cavity keeps its own cavity',
     pieces(big, ST_Reverse(middle), geom, ST_Reverse(fixture.box(0.5, 0.5, 0.5, 1.5, 1.5, 1.5))), '{152,7}')
) AS t (label, broken, volumes), cadval.make_valid(broken) m;
SELECT is(actions, '{"split the solid into 2 parts (which start at faces 1, 7)"}', 'the split is recorded')
FROM cube, cadval.make_valid(pieces(geom, ST_Translate(geom, 9, 0, 0)));
SELECT leaves('pieces that overlap are not split', pieces(geom, ST_Translate(geom, 1, 1, 1)), false) FROM cube;
SELECT leaves('a cavity that lies outside does not become land',
    pieces(geom, ST_Reverse(ST_Translate(geom, 9, 0, 0))), false) FROM cube;

-- Why it gives up
SELECT matches(actions[cardinality(actions)], wanted, 'the reason is given: ' || wanted)
FROM cube, LATERAL (VALUES
    (floorless(geom), 0.001, 'fill_holes=true.*302'),
    (geom, 10, 'nothing of the parcel would be left'),
    (ST_SetSRID(geom, 4326), 0.001, 'degrees.*803'),
    (pieces(geom, ST_Translate(geom, 1, 1, 1), f[1]), 0.001, 'no repair.*401')
) AS t (broken, tolerance, wanted), cadval.make_valid(broken, tolerance);

-- Holes
SELECT leaves('no face is invented unasked', floorless(geom), false) FROM cube;
SELECT results_eq(format($$SELECT is_valid, round(cadval.volume(geom))::int, ST_NumPatches(geom),
                                  ST_NRings(ST_PatchN(geom, ST_NumPatches(geom)))
                           FROM cadval.make_valid(%L, options => 'fill_holes=true')$$, broken),
                  format('VALUES (true, %s, %s, %s)', volume, faces, rings), label)
FROM cube, court, LATERAL (VALUES
    ('a missing floor is capped', floorless(cube.geom), 8, 6, 1),
    ('a floor with a courtyard is one face', fixture.on_map(fixture.surface(walls || roof)), 64, 10, 2),
    ('so is a sloping one', ST_RotateX(fixture.surface(walls || roof), 0.7), 64, 10, 2),
    ('walls alone get a floor and a roof', fixture.surface(walls), 64, 10, 2)
) AS t (label, broken, volume, faces, rings);
SELECT results_eq($$
    SELECT is_valid, cadval.volume(m.geom), actions FROM cadval.make_valid(fixture.surface(
        (fixture.faces(fixture.box(0, 0, 0, 6, 6, 2)))[3:] || (fixture.faces(fixture.box(0, 0, 2, 6, 6, 3)))[2:]
        || (fixture.faces(ST_Reverse(fixture.box(1, 1, 0, 5, 5, 2))))[3:]
        || 'POLYGON Z((1 1 2,1 5 2,5 5 2,5 1 2,1 1 2),(2 2 2,4 2 2,4 4 2,2 4 2,2 2 2))'::geometry
        || (fixture.faces(fixture.box(2, 2, 0, 4, 4, 2)))[3:]), 0.001, 'fill_holes=true') m $$,
    $$VALUES (true, 108 - 24::float8, '{"filled 2 holes with flat caps (beside faces 1, 15)"}'::text[])$$,
    'a pillar in a covered courtyard gets a floor of its own');
SELECT leaves('a hole that is not flat is left', fixture.surface(f[1:1] || f[4:]), false,
    options => 'fill_holes=true') FROM cube;
SELECT leaves('a lone face gets no twin', fixture.surface(f[1:1]), false,
    options => 'fill_holes=true') FROM cube;

-- The limit on movement
SELECT leaves('a crack wider than the tolerance is left', with_top(
    '(0 0 2,1 0.0011 2,2 0 2,2 2 2,0 2 2,0 0 2)'), false);
SELECT ok((cadval.make_valid(with_top('(0 0 2,1 0.0009 2,2 0 2,2 2 2,0 2 2,0 0 2)'))).is_valid,
    'and one within it is closed');
CREATE TABLE chain AS
SELECT with_top('(0 0 2,2 0 2,' || string_agg(format('2 %s 2', i * 0.0009), ',' ORDER BY i)
                || ',2 2 2,0 2 2,0 0 2)') AS geom
FROM generate_series(1, 50) i;
SELECT ok(m.is_valid AND cadval.volume(m.geom) BETWEEN 7.999999 AND 8.000001
          AND (SELECT bool_and(ST_3DDWithin(p.geom, ST_Points(m.geom), 0.001))
               FROM ST_DumpPoints(chain.geom) p),
          'a chain of close points is thinned, and not drawn into one')
FROM chain, cadval.make_valid(geom) m;
SELECT leaves('a tolerance that would swallow the parcel changes nothing', geom, false, 10) FROM cube;

SELECT leaves('a pile of edges along one line is not cut at every vertex', ST_Collect(format(
    'POLYGON Z((%1$s 0 0,%2$s 0 0,%1$s %3$s %4$s,%1$s 0 0))', i, i + 500, cos(i), sin(i))::geometry), false)
FROM generate_series(1, 500) i;

-- Other kinds of value
SELECT leaves('valid input comes back byte for byte, unwelded',
    ST_SetSRID(with_top('(0 0 2,2 0 2,1.9996 2 2,0 2 2,0 0 2)'), 28355), true);
SELECT leaves(wkt || ' is left', wkt::geometry, false)
FROM unnest(ARRAY['POINT Z (1 2 3)', 'TIN Z EMPTY', 'TIN Z (((0 0 0,1 0 0,NaN 1 0,0 0 0)))',
                  'POLYGON((0 0,1 0,1 0,1 1,0 0))']) wkt;
SELECT leaves('degrees are left', ST_SetSRID(ST_Reverse(geom), 4326), false) FROM cube;
SELECT ok(cadval.make_valid(NULL) IS NULL, 'null gives null');
SELECT throws_ok($$SELECT cadval.make_valid('TIN Z EMPTY', -1)$$, '22023', NULL, 'a bad tolerance');

SELECT is(ST_AsEWKT(geom), 'SRID=28355;POLYGON((0 0,4 0,4 4,0 0))', 'the rings of a 2D parcel are mended')
FROM cadval.make_valid('SRID=28355;POLYGON((0 0,4 0,4 0,9 9,4 0,4 4,0 0))', 0.001, 'unbounded=true');
SELECT is(ST_AsText(geom),
    'TIN ZM (((0 0 0 1,1 0 0 1,0 1 0 1,0 0 0 1)),((1 0 0 2,1 1 0 2,0 1 0 2,1 0 0 2)))',
    'a terrain is made to agree, and keeps its labels')
FROM cadval.make_valid('TIN ZM (((0 0 0 1,1 0 0 1,0 1 0 1,0 0 0 1)),((1 0 0 2,0 1 0 2,1 1 0 2,1 0 0 2)))',
                       0.001, 'profile=surface');
SELECT mends('a TIN stays a TIN', 'TIN Z(((0 0 0,0 6 0,6 0 0,0 0 0)),((0 0 0,0 0 6,0 6 0,0 0 0)),
    ((6 0 0,0 6 0,0 0 6,6 0 0)),((0 0 0,3 0 0,0 0 6,0 0 0)),((3 0 0,6 0 0,0 0 6,3 0 0)))', 36,
    '{"closed 1 T-junction crack (in face 1)","triangulated 1 face (face 1)"}');
SELECT mends('a MultiPolygon stays one', ST_Collect(fixture.faces(ST_Reverse(geom))), 8,
    '{"reoriented 6 faces (faces 1, 2, 3, 4, 5, 6)"}') FROM cube;

-- Collections
CREATE FUNCTION collection(VARIADIC members geometry[]) RETURNS geometry LANGUAGE sql
RETURN (SELECT 'GEOMETRYCOLLECTION Z(' || string_agg(ST_AsText(m), ',') || ')' FROM unnest(members) m);
SELECT mends('only the faulty part is touched, even where the parts share a wall',
    collection(ST_Translate(geom, 2, 0, 0), collection(fixture.surface(f || f[1]))), 16,
    '{"member 2: dropped 1 duplicate face (face 7)"}') FROM cube;
SELECT mends('open members are mended as one part',
    collection(fixture.surface(f[2:]), ST_Reverse(f[1]), ST_Translate(geom, 9, 0, 0)), 16,
    '{"open members: reoriented 1 face (face 6)"}', 'fill_holes=true') FROM cube;
SELECT ok(m.is_valid AND cadval.volume(m.geom) = 16 AND ST_NumGeometries(m.geom) = 2,
    'two parts that each lack a floor stay two')
FROM cube, cadval.make_valid(collection(floorless(geom), floorless(ST_Translate(geom, 9, 0, 0))),
                             0.001, 'fill_holes=true') m;
SELECT mends('a member that has collapsed is dropped: ' || member, collection(geom, member::geometry), 8,
    '{"open members: dropped 1 collapsed face (face 1)"}')
FROM cube, unnest(ARRAY['POLYGON Z((0 0 0,1 0 0,2 0 0,0 0 0))', 'TIN Z(((0 0 0,1 0 0,2 0 0,0 0 0)))']) member;
SELECT is(ST_NumGeometries(m.geom), 3, 'the pieces of a member become members')
FROM cube, cadval.make_valid(collection(pieces(geom, ST_Translate(geom, 9, 0, 0)), ST_Translate(geom, 0, 9, 0))) m;
SELECT leaves('not every member may be dropped', collection(geom, ST_Translate(geom, 9, 0, 0)), false, 10) FROM cube;
SELECT leaves('parts that clash cannot be mended', collection(geom, ST_Translate(geom, 1, 0, 0)), false)
FROM cube;

-- The roof would bend to meet the tower's floor, so that must be within the tolerance of it.
SELECT is(left(m.actions[1], length(wanted)), wanted, format('a tower that stands %s over a roof', lift))
FROM (VALUES (0.0009, 'put back 1 inner ring'), (0.0011, 'split the solid')) AS t (lift, wanted),
     cadval.make_valid(fixture.surface(fixture.faces(fixture.box(0, 0, 0, 10, 10, 3))
                                       || fixture.faces(fixture.box(4, 4, 3 + lift, 6, 6, 5)))) m;

-- One corner of the roof is raised by 2 cm. A hole in its level half would give it other diagonals.
SELECT is((m.is_valid, round(cadval.volume(m.geom)::numeric, 6))::text,
          (true, round(10 * 8 * 3 + 40 * 0.02 / 3 + 2, 6))::text, 'a bent roof keeps its surface when it gains a hole')
FROM cadval.make_valid(fixture.surface(
         fixture.faces(replace(ST_AsText(fixture.box(0, 0, 0, 10, 8, 3)), '10 8 3', '10 8 3.02')::geometry)
         || fixture.faces(fixture.box(1, 1, 3, 2, 2, 5)))) m;

SELECT finish();
ROLLBACK;
