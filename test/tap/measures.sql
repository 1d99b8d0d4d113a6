-- Counts and measures of one parcel. The expected values are worked out by hand.
SELECT plan(53);

CREATE TEMP TABLE shape AS
SELECT name, geom FROM fixture.box(0, 0, 0, 4, 5, 3) box, fixture.faces(box) faces, LATERAL (VALUES
    ('box', box),
    ('on the map', fixture.on_map(box)),
    ('inside out', ST_Reverse(box)),
    ('flipped face', ST_Collect(faces[2:6] || ST_Reverse(faces[1]))),
    ('open', ST_Collect(faces[2:6])),
    ('tube', ST_Collect(faces[3:6])),
    ('two courtyards', fixture.sieve(2)),
    ('cavities', fixture.sponge(2)),
    ('two parts', ST_Collect(box, ST_Translate(box, 4, 0, 0))),
    ('edge to edge', ST_Collect(faces || fixture.faces(ST_Translate(box, 4, 5, 0)))),
    ('tip to tip', ST_Collect(faces || fixture.faces(ST_Translate(box, 4, 5, 3)))),
    ('pillow', ST_Collect(faces[1], ST_Reverse(faces[1]))),
    ('2D', ST_MakeEnvelope(0, 0, 4, 5)),
    ('empty', 'POLYHEDRALSURFACE Z EMPTY'),
    ('line', 'LINESTRING Z(0 0 0,1 1 1)'),
    ('NaN', replace(ST_AsText(box), '4 5 3', '4 5 NaN')::geometry)) AS s (name, geom);

SELECT is((round(cadval.volume(geom)::numeric, 6)::float8, round(cadval.area(geom)::numeric, 6)::float8)::text,
          (volume, area)::text, 'volume and area: ' || name)
FROM (VALUES ('box', 60, 94), ('on the map', 60, 94), ('inside out', 60, 94), ('flipped face', NULL, 94),
             ('open', NULL, 74), ('two courtyards', 23, 74), ('cavities', 123, 162), ('two parts', 120, 188),
             ('edge to edge', 120, 188), ('2D', NULL, 20), ('empty', NULL, 0), ('line', NULL, NULL),
             ('NaN', NULL, NULL)) AS expected (name, volume, area) LEFT JOIN shape USING (name);

SELECT is(cadval.euler(geom)::text, terms, 'euler: ' || name)
FROM (VALUES ('box', '(8,12,6,0,1,0,0)'), ('flipped face', '(8,12,6,0,1,0,0)'), ('open', '(8,12,5,0,1,0,-1)'),
             ('tube', '(8,12,4,0,1,0,-2)'), ('two courtyards', '(24,36,14,4,1,2,0)'),
             ('cavities', '(24,36,18,0,3,0,0)'), ('two parts', '(16,24,12,0,2,0,0)'),
             ('edge to edge', '(14,23,12,0,1,,)'), ('tip to tip', '(15,24,12,0,2,,)'),
             ('empty', '(0,0,0,0,0,,)'), ('2D', NULL), ('NaN', NULL)) AS expected (name, terms) LEFT JOIN shape USING (name);

SELECT is(array_to_string(ARRAY(SELECT method FROM unnest('{parity,edge,node,EULER}'::text[]) method
                                WHERE cadval.is_watertight(geom, 0.001, method)), ' '), methods, 'is_watertight: ' || name)
FROM (VALUES ('box', 'parity edge node EULER'), ('flipped face', 'parity edge node EULER'),
             ('two courtyards', 'parity edge node EULER'), ('open', ''), ('edge to edge', 'parity'),
             ('tip to tip', 'parity edge node'), ('pillow', ''), ('2D', ''), ('empty', ''), ('NaN', ''))
     AS expected (name, methods) LEFT JOIN shape USING (name);

SELECT is(cadval.describe(geom)::text, counts, 'describe: ' || name)
FROM (VALUES ('box', '(1,8,12,0,0,6,0,6,0,0,3,3,t,t)'), ('inside out', '(1,8,12,0,0,6,0,6,0,0,3,3,t,f)'),
             ('tube', '(1,8,12,8,2,4,0,4,0,0,3,3,t,)'), ('two parts', '(2,16,24,0,0,12,0,12,0,0,3,3,t,t)'),
             ('edge to edge', '(1,14,23,0,0,12,0,12,0,0,3,5,f,t)'), ('line', NULL))
     AS expected (name, counts) LEFT JOIN shape USING (name);

SELECT is((cadval.describe(ST_Collect(fixture.faces(geom) || fixture.faces(fixture.box(1, 1, 2, 2, 3, 9))))).intersecting_pairs,
          4, 'the four walls of a chimney cross the roof') FROM shape WHERE name = 'box';

-- Lifting one corner of a square by h leaves each corner h / 4 from the best plane.
SELECT ok(abs(cadval.flatness(geom) - 0.005) < 1e-6 AND cadval.is_flat(geom) AND NOT cadval.is_flat(geom, 0.004),
          'flatness, tilted by ' || tilt)
FROM unnest('{0,1,1.5707963}'::float8[]) tilt,
     fixture.on_map(ST_RotateX('POLYGON Z((0 0 0,9 0 0,9 9 0.02,0 9 0,0 0 0))', tilt)) geom;
SELECT is((cadval.flatness(geom), cadval.is_flat(geom))::text, '(,f)', 'no flatness: ' || name)
FROM shape WHERE name IN ('empty', 'line', 'NaN');

SELECT throws_ok(format('SELECT cadval.%s FROM shape', call), '22023', NULL, call)
FROM unnest(ARRAY['is_watertight(geom, 0, ''leaky'')', 'is_flat(geom, -1)', 'volume(geom, ''NaN'')',
                  'euler(geom, -1)', 'describe(geom, -1)']) call;

SELECT * FROM finish();
