-- Validation of one parcel, as users call it. The cell oracle is in test/unit/validate.c.
SELECT plan(120);

CREATE FUNCTION pg_temp.codes(geom geometry, options text DEFAULT '', tolerance float8 DEFAULT 0.001)
RETURNS text LANGUAGE sql
RETURN array_to_string(ARRAY(SELECT code FROM cadval.validate(geom, tolerance, options)), ' ');

-- One surface with the faces of all of these.
CREATE FUNCTION pg_temp.joined(VARIADIC pieces geometry[]) RETURNS geometry LANGUAGE sql
RETURN ST_Collect(ARRAY(SELECT unnest(fixture.faces(piece)) FROM unnest(pieces) piece));

CREATE FUNCTION pg_temp.moved(geom geometry, old text, new text) RETURNS geometry LANGUAGE sql
RETURN replace(ST_AsText(geom), old, new)::geometry;

SELECT fixture.box(0, 0, 0, 4, 5, 3) AS box \gset
\set box '''':box'''::geometry'
\set faces '(fixture.faces(':box'))'
\set iso '''profile=iso19107'''

-- What counts as a parcel

SELECT is(pg_temp.codes(geom, options), codes, label) FROM (VALUES
    ('a box', :box, '', ''),
    ('as a MultiPolygon', ST_Collect(:faces), '', ''),
    ('as a TIN', fixture.cone(100), :iso, ''),
    ('with M', ST_Force4D(:box, 0, 'NaN'), '', ''),
    ('a multipatch', ST_ForceCollection(:box), '', ''),
    ('a multipatch in open pieces',
     ST_Collect(fixture.surface(:faces[1:2]), ST_Collect(:faces[3:6])), '', ''),
    ('a flat and its car space', ST_Collect(:box, ST_Translate(:box, 9, 0, 0)), '', ''),
    ('parts that share a wall', ST_Collect(:box, ST_Translate(:box, 4, 0, 0)), '', ''),
    ('parts that clash', ST_Collect(:box, ST_Translate(:box, 3, 0, 0)), '', '501'),
    ('one part twice', ST_Collect(:box, :box), '', '502'),
    ('empty', 'POLYHEDRALSURFACE Z EMPTY', '', '902'),
    ('an empty collection', 'GEOMETRYCOLLECTION(POINT EMPTY)', '', '902'),
    ('a line', 'LINESTRING Z(0 0 0,1 1 1)', '', '801'),
    ('a point among the parts', ST_Collect(:box, 'POINT Z(9 9 9)'), '', '801'),
    ('one face', :faces[1], '', '801'),
    ('a surface without Z', ST_Force2D(:box), 'unbounded=true', '801'),
    ('2D', ST_MakeEnvelope(0, 0, 1, 1), '', '801'),
    ('2D, unbounded', ST_MakeEnvelope(0, 0, 1, 1), 'unbounded=true', ''),
    ('2D, with rings that run one way',
     'POLYGON((0 0,9 0,9 9,0 9,0 0),(1 1,2 1,2 2,1 1))', 'unbounded=true', ''),
    ('2D, curved', 'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,5 5,10 0),(10 0,0 0)))', 'unbounded=true', ''),
    ('2D, a bow tie', 'POLYGON((0 0,2 2,2 0,0 2,0 0))', 'unbounded=true', '104'),
    ('2D, parts that clash', ST_Collect(ST_MakeEnvelope(0, 0, 2, 2), ST_MakeEnvelope(1, 1, 3, 3)), 'unbounded=true', '501'),
    ('NaN', pg_temp.moved(:box, '4 5 3', '4 5 NaN'), '', '802'),
    ('1e300', ST_Scale(:box, 1e300, 1e300, 1e300), '', '802'),
    ('degrees', ST_SetSRID(:box, 4326), '', '803'),
    ('degrees with heights', ST_SetSRID(:box, 4979), '', '803'),
    ('metres', ST_SetSRID(:box, 28355), '', '')
) AS cases (label, geom, options, codes);

SELECT is(cadval.is_valid(NULL), NULL, 'null gives null');
SELECT is_empty('SELECT * FROM cadval.validate(NULL)', 'null has no findings');

-- Nothing fills the two inner rings of the samples of 201 and 207, so each is also a hole.
SELECT is(pg_temp.codes(geom), concat_ws(' ', code, consequence), 'the sample of ' || code)
FROM fixture.faulty_parcels() LEFT JOIN (VALUES (201, '302 302'), (207, '302 302')) AS also (code, consequence) USING (code);

-- Shells

SELECT is((pg_temp.codes(geom), pg_temp.codes(geom, :iso))::text, (cadastre, iso)::text, label) FROM (VALUES
    ('a cavity, listed first', pg_temp.joined(ST_Reverse(fixture.box(1, 1, 1, 2, 2, 2)), :box), '', ''),
    ('a cavity that faces the wrong way', pg_temp.joined(:box, fixture.box(1, 1, 1, 2, 2, 2)), '405', '405'),
    ('all inside out', ST_Reverse(pg_temp.joined(:box, ST_Reverse(fixture.box(1, 1, 1, 2, 2, 2)))), '405', '405'),
    ('a cavity through the wall', pg_temp.joined(:box, ST_Reverse(fixture.box(1, 1, 1, 5, 2, 2))), '401', '401'),
    ('a cavity against the wall', pg_temp.joined(:box, ST_Reverse(fixture.box(1, 1, 1, 4, 2, 2))), '401', '401'),
    ('a cavity outside', pg_temp.joined(:box, ST_Reverse(fixture.box(7, 1, 1, 8, 2, 2))), '403', '403'),
    ('an island in a cavity', pg_temp.joined(:box, ST_Reverse(fixture.box(1, 1, 1, 3, 3, 2)), fixture.box(1.2, 1.2, 1.2, 2, 2, 1.8)), '404', '404'),
    ('a shell twice', pg_temp.joined(:box, :box), '402', '402'),
    ('two boxes apart', pg_temp.joined(:box, ST_Translate(:box, 9, 0, 0)), '305', '305'),
    ('two boxes on one edge', pg_temp.joined(:box, ST_Translate(:box, 4, 5, 0)), '404', '303'),
    ('two boxes on one vertex', pg_temp.joined(:box, ST_Translate(:box, 4, 5, 3)), '404', '303'),
    ('a double inner wall', pg_temp.joined(:box, ST_Translate(:box, 4, 0, 0)), '303', '303'),
    ('a single inner wall', pg_temp.joined(:box, ST_Translate(ST_Collect(:faces[1:5]), 4, 0, 0)), '303', '303'),
    ('a flap on an edge', pg_temp.joined(:box, ST_Translate(:faces[1], 4, 0, 0)), '303', '303'),
    ('a flap in the middle of a face', pg_temp.joined(:box, ST_Translate(:faces[1], 4, 1, 1)), '303', '303'),
    ('three faces', ST_Collect(:faces[1:3]), '301', '301'),
    ('a dent whose tip touches the floor', pg_temp.joined(ST_Collect(:faces[1:1] || :faces[3:6]),
     'MULTIPOLYGON Z(((0 0 3,4 0 3,1 2 0,0 0 3)),((4 0 3,4 5 3,1 2 0,4 0 3)),((4 5 3,0 5 3,1 2 0,4 5 3)),((0 5 3,0 0 3,1 2 0,0 5 3)))'), '', '306'),
    ('a dent whose tip pierces it by 0.01 mm', pg_temp.joined(ST_Collect(:faces[1:1] || :faces[3:6]), pg_temp.moved(
     'MULTIPOLYGON Z(((0 0 3,4 0 3,1 2 0,0 0 3)),((4 0 3,4 5 3,1 2 0,4 0 3)),((4 5 3,0 5 3,1 2 0,4 5 3)),((0 5 3,0 0 3,1 2 0,0 5 3)))',
     '1 2 0', '1 2 -0.00001')), '306', '306'),
    ('a light well that touches the middle of a wall',
     fixture.upright('POLYGON((0 0,9 0,9 9,0 9,0 0),(2 2,2 4,9 3,2 2))', 3), '', '306')
) AS cases (label, geom, cadastre, iso);

SELECT ok(message ~ kind AND message !~ other AND ST_Dimension(location) = dimension, 'a non-manifold ' || kind || ', ' || options)
FROM (VALUES ('edge', 'vertex', 0, 1), ('vertex', 'edge', 3, 0)) AS c (kind, other, lift, dimension),
     unnest(ARRAY['profile=cadastre', :iso]) options,
     cadval.validate(pg_temp.joined(:box, ST_Translate(:box, 4, 5, lift)), 0.001, options);

SELECT is(pg_temp.codes(geom, 'profile=surface'), codes, label) FROM (VALUES
    ('terrain', fixture.hills(200), ''),
    ('one face is a surface', :faces[1], ''),
    ('a surface in two pieces', ST_Collect(:faces[1:2]), '305'),
    ('a surface with a flipped face', ST_Collect(:faces[3:4] || ST_Reverse(:faces[1])), '307'),
    ('a surface pinched at a vertex', ST_Collect(:faces[1], ST_Translate(:faces[1], 4, 5, 0)), '303'),
    ('a surface that branches', ST_Collect(ARRAY[:faces[1], :faces[4], ST_Translate(:faces[1], 4, 0, 0)]), '303')
) AS cases (label, geom, codes);

-- Where each fault is

SELECT results_eq(format($$SELECT code, name, part, face, measure, ST_SRID(location), ST_3DLength(location), ST_ZMin(location)
                           FROM cadval.validate(%L)$$, ST_SetSRID(ST_Collect(:faces[1:1] || :faces[3:6]), 28355)),
    $$VALUES (302, 'not_closed', 1, 2, 18::float8, 28355, 18::float8, 3::float8)$$, 'a hole is shown by its rim');
SELECT results_eq(format($$SELECT code, part, face, ST_Equals(location, ST_MakeEnvelope(9, 0, 13, 5)) FROM cadval.validate(%L)$$,
                         ST_Collect(:box, ST_Translate(fixture.surface(:faces[3:6] || ST_Reverse(:faces[1]) || :faces[2]), 9, 0, 0))),
    $$VALUES (307, 2, 5, true)$$, 'a flipped face is numbered within its part');
SELECT is(pg_temp.codes(ST_Collect(ARRAY[ST_Reverse(:faces[1])] || :faces[3:6] || 'POLYGON Z((1 1 1,1 2 1,1 2 -1,1 1 -1,1 1 1))'::geometry
                                   || 'POLYGON Z((1 2 1,2 2 1,2 2 -1,1 2 -1,1 2 1))'::geometry)),
          '302 302 306 307', 'an open shell is still checked for the other faults');

-- What users of other tools report

CREATE FUNCTION pg_temp.surveyed(geom geometry, degrees float8) RETURNS geometry LANGUAGE sql
RETURN ST_AsText(fixture.on_map(geom, degrees), 3)::geometry;

SELECT ok(bool_and(cadval.is_valid(geom) AND abs(cadval.volume(geom) - 70) < 0.1),
          'upright and sloping faces a few millimetres off flat are valid, and have a volume')
FROM generate_series(0, 359, 7) degrees,
     pg_temp.surveyed(pg_temp.moved(pg_temp.moved(:box, '4 0 3', '4 0 4'), '4 5 3', '4.008 5.006 4.009'), degrees) geom;

SELECT is(pg_temp.codes(fixture.on_map(ST_Collect(ARRAY(
              SELECT ST_Translate(:faces[i], i % 2 * 0.0001, i % 3 * 0.0001, 0) FROM generate_series(1, 6) i))), '', tolerance) = '',
          tolerance > 0.0003, 'copies of a corner 0.1 mm apart, at a tolerance of ' || tolerance)
FROM unnest('{0.001,0.00005,0}'::float8[]) tolerance;

SELECT is(pg_temp.codes(fixture.on_map(fixture.box(0, 0, 0, 4, 0.001, 3), 0)), '', 'vertices exactly the tolerance apart are two');

SELECT is(string_agg(pg_temp.codes(pg_temp.surveyed(ST_RotateX(fixture.upright(plan, 3), tilt), degrees), :iso), ''), '', label)
FROM (VALUES ('nearly collinear vertices', 'POLYGON((0 0,1 0.0002,2 -0.0003,2.05 0,7 0.0001,9 0,9 4,4 4.0004,0 4,0 0))'::geometry),
             ('sliver faces', 'POLYGON((0 0,9 0,9.003 0.003,9 4,0 4,0 0))'),
             ('a sliver of a solid', 'POLYGON((0 0,20 0,10 0.004,0 0))')) AS cases (label, plan),
     generate_series(0, 359, 11) degrees, unnest('{0,0.4}'::float8[]) tilt
GROUP BY label;

-- One top corner of a tower of 2,000 walls, of radius 2, is pulled through the far side.
SELECT ok(count(*) > 0 AND bool_and(code = 306 AND message ~ 'Faces \d+ and \d+ cross' AND ST_Dimension(location) = 1
                                    AND abs(ST_XMax(location) + 2) < 0.001),
          'a crossing in a finely faceted wall has both faces and its line')
FROM cadval.validate(pg_temp.moved(fixture.tower(2000), '2 0 30', '-3 0 30'), 0.001, 'ignore=104,203,204');

-- The roof has a ridge 5 mm high, a wall repeats a point, and the whole is inside out.
CREATE TEMP TABLE stepped AS
SELECT ST_AsText(fixture.upright('POLYGON((0 0,2 0,2.004 0,4 0,4 5,2.004 5,2 5,0 5,0 0))', 3)) AS wkt;
UPDATE stepped SET wkt = replace(replace(wkt, '2 0 3', '2 0 3.005'), '2 5 3', '2 5 3.005');
UPDATE stepped SET wkt = replace(wkt, '((0 0 0,2 0 0,', '((0 0 0,0 0 0,2 0 0,');
SELECT is(pg_temp.codes(geom, options), codes, format('"%s" gives "%s"', options, codes))
FROM stepped, ST_Reverse(wkt::geometry) geom,
     (VALUES ('', '102 204 405'), ('ignore=102,204', '405'), ('IGNORE=102,405  Fold=60', '')) AS cases (options, codes);

-- Limits that the user sets

SELECT is(pg_temp.codes(geom, options), codes, label) FROM (VALUES
    ('a corner 3 cm up is 7.5 mm off the plane', pg_temp.moved(:box, '4 5 3', '4 5 3.03'), '', ''),
    ('5 cm is too much', pg_temp.moved(:box, '4 5 3', '4 5 3.05'), '', '203'),
    ('unless the limit is raised', pg_temp.moved(:box, '4 5 3', '4 5 3.05'), 'flatness=0.02', ''),
    ('exactly flat faces pass a limit of zero', fixture.upright('POLYGON((0 0,7 1,3 9,0 0))', 3), 'flatness=0 fold=0 ' || :iso, ''),
    ('close vertices', fixture.box(0, 0, 0, 4, 5, 0.02), 'clearance=0.05', '811 811 811 811'),
    ('vertices at the limit', fixture.box(0, 0, 0, 4, 5, 0.05), 'clearance=0.05', ''),
    ('a cavity near a wall', pg_temp.joined(:box, ST_Reverse(fixture.box(1, 1, 1, 3.98, 2, 2))), 'clearance=0.05', '812 812 812 812'),
    ('small faces', :box, 'min_area=15', '813 813')
) AS cases (label, geom, options, codes);

SELECT throws_ok(format('SELECT cadval.is_valid(%L, %L, %L)', :box, tolerance, options), '22023', NULL,
                 format('tolerance %s, options "%s"', tolerance, options))
FROM (VALUES ('-1', ''), ('NaN', ''), ('0', 'colour=red'), ('0', 'profile=iso'), ('0', 'fold'), ('0', 'flatness=-1'),
             ('0', 'ignore=7'), ('0', 'unbounded=perhaps')) AS cases (tolerance, options);

-- Reasons and constraints

SELECT is(cadval.valid_reason(:box), 'Valid Geometry', 'the reason for a valid parcel');
SELECT matches(cadval.valid_reason(ST_Collect(:faces[2:6])), '^not_closed \(302\): A hole with 4 edges.*\[\d \d 0\]$', 'the reason for an open one');

CREATE TEMP TABLE lot (geom geometry CHECK (cadval.assert_valid(geom)));
SELECT lives_ok(format('INSERT INTO lot VALUES (%L), (NULL)', :box), 'a CHECK takes a valid parcel');
SELECT throws_ok(format('INSERT INTO lot VALUES (%L)', ST_Collect(:faces[2:6])), '23514', 'parcel is not watertight (302)', 'and refuses an open one');

SELECT * FROM finish();
