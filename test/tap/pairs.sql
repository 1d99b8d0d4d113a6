-- clashes, clash, overlap_volume, covers and relate, as a user calls them.
SELECT plan(202);

CREATE FUNCTION pg_temp.near(value float8, expected float8, label text, margin float8 DEFAULT 1e-6)
RETURNS text LANGUAGE sql
RETURN ok(abs(value - expected) <= margin, format('%s: %s, expected %s', label, value, expected));

CREATE TEMP VIEW lot AS SELECT fixture.box(0, 0, 0, 4, 4, 3) AS lot;

CREATE TEMP TABLE cases (label text, other geometry, relation text, volume float8);
INSERT INTO cases VALUES
    ('far away', fixture.box(9, 0, 0, 12, 4, 3), 'disjoint', 0),
    ('5 mm away', fixture.box(4.005, 0, 0, 8, 4, 3), 'disjoint', 0),
    ('0.5 mm away', fixture.box(4.0005, 0, 0, 8, 4, 3), 'touches', 0),
    ('sharing a wall', fixture.box(4, 1, 1, 8, 9, 2), 'touches', 0),
    ('sharing a floor', fixture.box(1, 1, 3, 2, 2, 6), 'touches', 0),
    ('sharing an edge', fixture.box(4, 4, 0, 8, 8, 3), 'touches', 0),
    ('sharing a corner', fixture.box(4, 4, 3, 8, 8, 6), 'touches', 0),
    ('1.9 mm in', fixture.box(3.9981, 0, 0, 8, 4, 3), 'touches', 0.0228),
    ('2.1 mm in', fixture.box(3.9979, 0, 0, 8, 4, 3), 'overlaps', 0.0252),
    ('1.9 mm down', fixture.box(0, 0, 2.9981, 4, 4, 6), 'touches', 0.0304),
    ('2.1 mm down', fixture.box(0, 0, 2.9979, 4, 4, 6), 'overlaps', 0.0336),
    ('a bar through it', fixture.box(-5, 1, 1, 9, 2, 2), 'overlaps', 4),
    ('inside', fixture.box(1, 1, 1, 2, 2, 2), 'contains', 1),
    ('inside, in a corner', fixture.box(0, 0, 0, 2, 2, 3), 'contains', 12),
    ('1.9 mm out', fixture.box(3, 1, 1, 4.0019, 2, 2), 'contains', 1),
    ('2.1 mm out', fixture.box(3, 1, 1, 4.0021, 2, 2), 'overlaps', 1),
    ('round it', fixture.box(-1, -1, -1, 5, 5, 5), 'within', 48),
    ('the same', fixture.box(0, 0, 0, 4, 4, 3), 'equals', 48),
    ('the same, inside out', ST_Reverse(fixture.box(0, 0, 0, 4, 4, 3)), 'equals', 48),
    ('the same, with one face flipped',
     (SELECT fixture.surface(f[:5] || ST_Reverse(f[6])) FROM lot, fixture.faces(lot) f), 'equals', 48),
    ('the same, as a multipatch',
     (SELECT ST_ForceCollection(ST_Collect(fixture.faces(lot))) FROM lot), 'equals', 48),
    ('the same, in two parts',
     ST_Collect(fixture.box(0, 0, 0, 1, 4, 3), fixture.box(1, 0, 0, 4, 4, 3)), 'equals', 48),
    ('with a second part inside it',
     ST_Collect(fixture.box(8, 0, 0, 9, 1, 1), fixture.box(1, 1, 1, 2, 2, 2)), 'overlaps', 1),
    ('with parts on either side',
     ST_Collect(fixture.box(8, 0, 0, 9, 4, 3), fixture.box(-9, 0, 0, -8, 4, 3)), 'disjoint', 0),
    ('with a cavity that it fills',
     fixture.surface(fixture.faces(ST_Reverse(fixture.box(0, 0, 0, 4, 4, 3)))
                     || fixture.faces(fixture.box(-2, -2, -2, 6, 6, 6))), 'touches', 0),
    ('with a wider cavity, the wrong way round',
     fixture.surface(fixture.faces(fixture.box(-1, -1, -1, 5, 5, 5))
                     || fixture.faces(fixture.box(-2, -2, -2, 6, 6, 6))), 'disjoint', 0),
    ('a sheet 1 mm thick inside it', fixture.box(1, 1, 1, 2, 2, 1.001), 'touches', 0.001);

SELECT is((cadval.relate(a, b), cadval.relate(b, a), cadval.clashes(a, b), cadval.clashes(b, a),
           c.clashes, c.location IS NOT NULL, round(c.volume::numeric, 6),
           round(cadval.overlap_volume(b, a)::numeric, 6))::text,
          (relation, CASE relation WHEN 'contains' THEN 'within' WHEN 'within' THEN 'contains'
                                   ELSE relation END,
           clashing, clashing, clashing, clashing, round(cases.volume::numeric, 6),
           round(cases.volume::numeric, 6))::text,
          format('a parcel %s, at %s and %s degrees', label, turn, tilt))
FROM lot, cases, (VALUES (0, 0), (33, 0), (71, 20)) AS angles (turn, tilt),
     fixture.on_map(ST_RotateX(lot, radians(tilt)), turn) a,
     fixture.on_map(ST_RotateX(other, radians(tilt)), turn) b, cadval.clash(a, b) c,
     LATERAL (SELECT relation NOT IN ('disjoint', 'touches')) AS e (clashing);

SELECT is_empty($$
    SELECT label FROM lot, cases
    WHERE cadval.covers(lot, other) <> (relation IN ('contains', 'equals') OR label LIKE 'a sheet%')
$$, 'covers agrees with relate');

SELECT is(ST_AsEWKT((cadval.clash(ST_SetSRID(lot, 28355),
                                  ST_SetSRID(fixture.box(3, 3, 2, 9, 9, 9), 28355))).location),
          'SRID=28355;POINT(3.5 3.5 2.5)', 'the location is in the middle, with the SRID') FROM lot;

-- Tolerances

SELECT is(ARRAY[cadval.clashes(lot, fixture.box(3.9, 0, 0, 8, 4, 3), 0.049),
                cadval.clashes(lot, fixture.box(3.9, 0, 0, 8, 4, 3), tolerance => 0.051),
                cadval.clashes(lot, fixture.box(3.999999, 0, 0, 8, 4, 3), 0),
                cadval.clashes(fixture.on_map(lot), fixture.on_map(fixture.box(4, 1, 0, 8, 3, 3)), 0),
                cadval.clashes(lot, lot, 10), cadval.clashes(lot, lot, 1e308)],
          ARRAY[true, false, true, false, false, false],
          'tolerances of zero, of centimetres and larger than the parcel') FROM lot;
SELECT is(cadval.relate(lot, lot, 1e308), 'equals', 'a parcel equals itself at any tolerance') FROM lot;
SELECT ok(NOT cadval.covers(lot, fixture.box(1, 1, 1, 9, 2, 1.001)),
          'a sheet too thin to clash may still not stick out') FROM lot;

SELECT is(ARRAY[cadval.clashes(rough, fixture.box(3.9981, 0, 0, 8, 4, 3)),
                cadval.clashes(rough, fixture.box(3.9979, 0, 0, 8, 4, 3))], ARRAY[false, true],
          'copies of a corner that differ by 0.1 mm weld')
FROM lot, fixture.faces(lot) f, fixture.surface(ST_Translate(f[1], 0, 0, 0.0001) || f[2:]) rough;

SELECT is(ARRAY[cadval.clashes(chamfered, fixture.box(3.9981, 0, 0, 8, 4, 3)),
                cadval.clashes(chamfered, fixture.box(3.9979, 0, 0, 8, 4, 3))], ARRAY[false, true],
          'an edge shorter than the tolerance does not move its wall')
FROM CAST('POLYGON((0 0,3.9993 0,4 0.0007,4 3.9993,3.9993 4,0 4,0 0))' AS geometry) chamfered;

SELECT is(cadval.relate(fixture.on_map(bent[1]), fixture.on_map(bent[2])), 'touches',
          'neighbours that share a wall 8 mm off flat only touch')
FROM (SELECT array_agg(replace(ST_AsText(box), '4 4 3', '4.008 4 3')::geometry) AS bent
      FROM unnest(ARRAY[fixture.box(0, 0, 0, 4, 4, 3), fixture.box(4, 0, 0, 8, 4, 3)]) box) b;

-- 2D parcels

CREATE TEMP VIEW land AS
SELECT 'POLYGON((-5 -5,9 -5,9 9,-5 9,-5 -5),(0 0,4 0,4 4,0 4,0 0))'::geometry AS yard,
       'CURVEPOLYGON(CIRCULARSTRING(-2 0,2 0,-2 0))'::geometry AS disc,
       ST_MakeEnvelope(0, 0, 4, 4) AS square;

SELECT is(ARRAY[cadval.relate(yard, lot), cadval.relate(square, lot), cadval.relate(lot, square),
                cadval.relate(square, ST_Translate(lot, 1, 0, -9000)), cadval.relate(yard, square),
                cadval.relate(square, ST_Reverse(square)), cadval.relate(disc, square),
                cadval.relate(square, 'MULTIPOLYGON(((0 0,1 0,1 4,0 4,0 0)),((1 0,4 0,4 4,1 4,1 0)))')],
          '{touches,contains,within,overlaps,touches,equals,overlaps,equals}',
          'a 2D parcel is a column') FROM lot, land;
SELECT is(ARRAY[cadval.overlap_volume(square, lot), cadval.overlap_volume(yard, square),
                cadval.overlap_volume(disc, square),
                cadval.overlap_volume(fixture.on_map(yard), fixture.on_map(ST_MakeEnvelope(1, 0, 4, 3)))],
          '{48,0,Infinity,0}', 'two columns share nothing or an infinite volume') FROM lot, land;
SELECT pg_temp.near(cadval.overlap_volume(disc, lot), 3 * pi(), 'a quarter of a disc', 1e-4)
FROM lot, land;
SELECT is(ARRAY[cadval.clashes(disc, ST_Translate(disc, 3.9981 * 0.6, 3.9981 * 0.8)),
                cadval.clashes(disc, ST_Translate(disc, 3.9979 * 0.6, 3.9979 * 0.8))],
          ARRAY[false, true], 'arcs are judged as finely as walls') FROM land;
SELECT is(ST_AsText((cadval.clash(square, ST_MakeEnvelope(2, 2, 6, 6))).location), 'POINT(3 3)',
          'two columns clash at a 2D point') FROM land;
SELECT ok(cadval.clashes('POLYGON((0 0,4 4,4 0,0 4,0 0))', lot), 'a bow tie holds both its halves')
FROM lot;

SELECT is((cadval.clashes(disc, beside, 0), cadval.overlap_volume(disc, beside),
           cadval.relate(disc, cut, 0))::text, '(f,0,equals)',
          'an arc and a stretch of it coincide, though their chords differ')
FROM CAST('CURVEPOLYGON(CIRCULARSTRING(5 0,-5 0,5 0))' AS geometry) disc,
     CAST('CURVEPOLYGON(CIRCULARSTRING(5 0,4 3,3 4,-5 0,5 0))' AS geometry) cut,
     CAST('CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(5 0,4 3,3 4),(3 4,9 9,5 0)))' AS geometry) beside;
SELECT is(cadval.overlap_volume(fixture.on_map('POLYGON((0 0,9000 0,9000 1,1 1,1 9000,0 9000,0 0))'),
                                fixture.on_map('POLYGON((0.995 0.995,9000 9,9 9000,0.995 0.995))')),
          'Infinity', 'a few square millimetres count, however large the parcels');

-- Heights that stand for no limit

SELECT is(ARRAY[cadval.relate(tall, fixture.on_map(fixture.box(3.9981, 1, -h, 8, 2, h))),
                cadval.relate(tall, fixture.on_map(fixture.box(3.9979, 1, -h, 8, 2, h))),
                cadval.relate(tall, fixture.on_map(ST_RotateX(fixture.box(3.9979, 1, 0, 8, 2, 1), 0.1))),
                cadval.relate(tall, fixture.on_map(ST_RotateX(fixture.box(1, 1, 0, 2, 2, 1), 0.1))),
                cadval.relate(tall, fixture.on_map(fixture.box(0, 0, 0, 4, 4, 2 * h)))],
          '{touches,overlaps,overlaps,contains,overlaps}', 'a prism that reaches to ' || h)
FROM unnest('{1e6,1e9,1e12,3e38}'::float8[]) h, fixture.on_map(fixture.box(0, 0, -h, 4, 4, h)) tall;

-- Bad input

SELECT is((cadval.clashes(lot, e), cadval.overlap_volume(e, lot), cadval.covers(lot, e),
           cadval.covers(e, lot), cadval.relate(e, e), cadval.clash(lot, e))::text,
          '(f,0,f,f,disjoint,"(f,0,)")', ST_AsText(e) || ' holds no space')
FROM lot, unnest('{POLYHEDRALSURFACE Z EMPTY:POLYGON EMPTY:GEOMETRYCOLLECTION EMPTY}'::geometry[]) e;
SELECT is(num_nonnulls(cadval.clashes(lot, NULL), cadval.covers(NULL, lot), cadval.relate(lot, lot, NULL),
                       cadval.overlap_volume(lot, NULL), cadval.clash(NULL, lot)), 0, 'null gives null')
FROM lot;

CREATE TEMP VIEW bad (label, geom, message) AS
SELECT label, geom, message FROM lot, LATERAL (VALUES
    ('an open solid', fixture.surface((fixture.faces(lot))[2:]), 'argument %s is not a closed solid'),
    ('a parcel with an open part', ST_Collect(lot, fixture.surface((fixture.faces(lot))[2:])),
     'argument %s is not a closed solid'),
    ('a face inside it', ST_Force3D(ST_MakeEnvelope(1, 1, 2, 2), 1), 'argument %s is not a closed solid'),
    ('a lot drawn at height 0', ST_Force3D(ST_MakeEnvelope(1, 1, 9, 9)),
     'argument %s is not a closed solid'),
    ('a lot drawn on a slope', 'POLYGON Z((0 0 -9,9 0 1,0 9 -9,0 0 -9))',
     'argument %s is not a closed solid'),
    ('a line', 'LINESTRING Z(90 0 0,91 1 1)',
     'argument %s is not a parcel: LineString with Z is not supported'),
    ('NaN', 'POLYGON((0 0,NaN 0,1 1,0 0))',
     'argument %s has a coordinate that is NaN, infinite or beyond 1e+50'),
    ('1e300', ST_Scale(lot, 1e300, 1, 1),
     'argument %s has a coordinate that is NaN, infinite or beyond 1e+50'),
    ('degrees', ST_SetSRID(lot, 4326), 'argument %s is in longitude and latitude (SRID 4326)')
) AS v (label, geom, message);

SELECT throws_ok(format('SELECT cadval.%s(%L, %L)', function,
                        CASE name WHEN 'a' THEN geom ELSE lot END, CASE name WHEN 'b' THEN geom ELSE lot END),
                 '22023', format(message, name), format('%s refuses %s as %s', function, label, name))
FROM lot, bad, unnest('{clashes,clash,overlap_volume,covers,relate}'::text[]) function,
     unnest('{a,b}'::text[]) name;

SELECT is((cadval.clashes(far, geom), cadval.overlap_volume(far, geom), cadval.covers(far, geom),
           cadval.relate(far, geom))::text, '(f,0,f,disjoint)', 'boxes settle it for an open solid')
FROM bad, fixture.box(9, 0, 0, 12, 4, 3) far WHERE label = 'an open solid';

SELECT throws_ok(format('SELECT cadval.clashes(%L, %L, %L)', lot, ST_SetSRID(lot, srid), tolerance),
                 '22023', NULL, label)
FROM lot, (VALUES ('mixed SRIDs', 28355, '0'), ('a negative tolerance', 0, '-1'),
                  ('a NaN tolerance', 0, 'NaN')) AS v (label, srid, tolerance);

-- A large argument is kept between calls, and must not be taken for the next one.

CREATE TEMP TABLE rounds AS
SELECT n, ST_Buffer(ST_Point(n * 10, 0), 1, 500) AS geom FROM generate_series(1, 7) n;

SELECT is_empty($$
    SELECT FROM generate_series(1, 14) x
    LEFT JOIN LATERAL (SELECT * FROM rounds OFFSET x * 0) r ON true
    WHERE cadval.clashes(r.geom, fixture.box(x * 5, 0, 0, x * 5 + 1, 1, 1)) <> (x = 2 * n)
$$, 'more large values than are kept');
SELECT is(array_agg(cadval.clashes(geom, ST_MakeEnvelope(10.8, -1, 12, 1), t) ORDER BY t),
          '{t,f}', 'one large value at two tolerances')
FROM rounds, unnest('{0.05,0.15}'::float8[]) t WHERE n = 1;

CREATE FUNCTION pg_temp.in_a_loop() RETURNS boolean[] LANGUAGE plpgsql AS $$
DECLARE
    answers boolean[];
BEGIN
    FOR n IN 1..3 LOOP
        DECLARE
            disc geometry := ST_Buffer(ST_Point(n * 10, 0), 1, 500);
        BEGIN
            answers := answers || cadval.clashes(disc, 'POLYGON((20 0,21 0,21 1,20 0))');
        END;
    END LOOP;
    RETURN answers;
END $$;
SELECT is(pg_temp.in_a_loop(), '{f,t,f}', 'a PL/pgSQL variable that changes');

SELECT * FROM finish();
