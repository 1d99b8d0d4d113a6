-- Hard input gets an answer or a cancel, and a cancel leaves nothing behind.
SELECT plan(12);

CREATE FUNCTION pg_temp.cone(sides int) RETURNS geometry LANGUAGE sql
RETURN (SELECT ST_Collect(ST_MakePolygon(ST_MakeLine(ARRAY[
                   ST_MakePoint(100 * cos(a), 100 * sin(a), 0), ST_MakePoint(100 * cos(b), 100 * sin(b), 0),
                   ST_MakePoint(0, 0, z), ST_MakePoint(100 * cos(a), 100 * sin(a), 0)])))
        FROM generate_series(0, sides - 1) i, unnest('{0,30}'::float8[]) z,
             LATERAL (SELECT 2 * pi() * i / sides, 2 * pi() * ((i + 1) % sides) / sides) AS t (a, b));

CREATE TEMP TABLE hard AS
SELECT pg_temp.cone(20000) AS cone,
       (SELECT ST_Collect(fixture.box(0, 0, 0, 2, 2, 2)) FROM generate_series(1, 3000)) AS copies,
       -- Each wall crosses nearly every other.
       (SELECT ST_MakePolygon(ST_MakeLine(ST_Point(100 * cos(i % 20001 * 3.1), 100 * sin(i % 20001 * 3.1))
                                          ORDER BY i))
        FROM generate_series(0, 20001) i) AS scribble;

SELECT is(round(cadval.overlap_volume(cone, fixture.box(0, 0, -1, 200, 200, 99))::numeric, 1),
          round((20000 * sin(2 * pi() / 20000) / 2 * 100 ^ 2 * 30 / 3 / 4)::numeric, 1),
          'a quarter of two fans of 20,000 triangles') FROM hard;
SELECT is((cadval.relate(copies, fixture.box(1, 1, 1, 3, 3, 3)),
           cadval.overlap_volume(copies, fixture.box(1, 1, 1, 3, 3, 3)))::text, '(overlaps,1)',
          '3,000 copies of one part hold their space once') FROM hard;
SELECT is(clash_volume, 2999 * 8::float8, '3,000 copies of one lot')
FROM cadval.balance('{}', array_fill(fixture.box(0, 0, 0, 2, 2, 2), '{3000}'));
SELECT is(cadval.relate(ST_Scale(cube, 1e49, 1e49, 1e49), ST_Scale(ST_Translate(cube, 1, 1, 1), 1e49, 1e49, 1e49)),
          'overlaps', 'coordinates near the limit')
FROM ST_RotateX(fixture.box(0, 0, 0, 2, 2, 2), 1) cube;

CREATE TEMP VIEW memory AS SELECT sum(used_bytes) AS bytes FROM pg_backend_memory_contexts;
CREATE TEMP TABLE stops (label text, seconds float8);
SELECT bytes AS before FROM memory \gset

SET statement_timeout = '500ms';
INSERT INTO stops VALUES ('overlap_volume', fixture.stops_after(
    'SELECT cadval.overlap_volume(cone, scribble) FROM hard'));
INSERT INTO stops VALUES ('clash', fixture.stops_after(
    'SELECT cadval.clash(cone, scribble) FROM hard'));
INSERT INTO stops VALUES ('covers', fixture.stops_after(
    'SELECT cadval.covers(scribble, ST_Reverse(scribble)) FROM hard'));
INSERT INTO stops VALUES ('relate', fixture.stops_after(
    'SELECT cadval.relate(scribble, ST_Reverse(scribble)) FROM hard'));
INSERT INTO stops VALUES ('balance', fixture.stops_after(
    'SELECT cadval.balance(ARRAY[cone], ARRAY[scribble]) FROM hard'));
INSERT INTO stops VALUES ('imbalances', fixture.stops_after(
    'SELECT cadval.imbalances(ARRAY[cone], ARRAY[scribble]) FROM hard'));
INSERT INTO stops VALUES ('imbalances in plan', fixture.stops_after(
    'SELECT cadval.imbalances(ARRAY[ST_Rotate(scribble, 1)], ARRAY[scribble]) FROM hard'));
RESET statement_timeout;

SELECT ok(seconds < 1.5, label || ' answers a timeout within a second') FROM stops;
SELECT cmp_ok(bytes - :before, '<', 1e6, 'the cancelled calls left no memory') FROM memory;

SELECT * FROM finish();
