-- Hard floor plans get an answer, a refusal or a cancel, and a cancel leaves nothing behind.
SELECT plan(15);

CREATE FUNCTION lattice(bars int) RETURNS cadval.footprint[] LANGUAGE sql
RETURN ARRAY(SELECT ('A', bar, 0, 1)::cadval.footprint
             FROM generate_series(1, bars) i,
                  unnest(ARRAY[ST_MakeEnvelope(i, 0, i + 0.5, 999), ST_MakeEnvelope(0, i, 999, i + 0.5)]) bar);

-- A square of 100 m with a row of holes, and one more.
CREATE FUNCTION sieve(last_hole geometry) RETURNS geometry LANGUAGE sql
RETURN ST_MakePolygon(ST_ExteriorRing(ST_MakeEnvelope(0, 0, 100, 100)), ARRAY(
    SELECT ST_ExteriorRing(ST_MakeEnvelope(i / 4.0, 1, i / 4.0 + 0.125, 2))
    FROM generate_series(1, 320) i) || ST_ExteriorRing(last_hole));

CREATE FUNCTION star(points int) RETURNS geometry LANGUAGE sql
RETURN (SELECT ST_MakePolygon(ST_MakeLine(ST_Point(radius * cos(angle), radius * sin(angle)) ORDER BY i))
        FROM generate_series(0, points) i,
             LATERAL (SELECT 100 + 9900 * (i % 2), 2 * pi() * (i % points) / points) p (radius, angle));

SELECT is(cadval.volume(cadval.extrude(ST_Force3D(sieve(ST_MakeEnvelope(5, 5, 6, 6)), 7), 0, 1)),
          10000 - 40 - 1::float8, 'a footprint with too many rings for GEOS is built');
SELECT throws_like(format('SELECT cadval.extrude(%L, 0, 1)', footprint), 'footprint is invalid: %',
                   'and is refused for ' || label)
FROM (VALUES ('a hole outside it', sieve(ST_MakeEnvelope(105, 5, 106, 6))),
             ('holes that cross', sieve(ST_MakeEnvelope(0.5, 1.5, 6, 6))),
             ('polygons that overlap', ST_Collect(sieve(ST_MakeEnvelope(5, 5, 6, 6)),
                                                  ST_MakeEnvelope(50, 50, 60, 60)))) cases (label, footprint);

SELECT results_eq(
    $$SELECT count(*)::int, min(cardinality(units)) FROM cadval.build_topology(ARRAY(
          SELECT (i::text, ST_MakeEnvelope(0, 0, 1, 1), 0, 1)::cadval.footprint
          FROM generate_series(1, 20000) i))$$,
    'VALUES (6 + 12 + 8, 20000)', '20,000 copies of a footprint share every boundary');
SELECT is(cadval.volume(geom), 2 * 20 * 999 / 2 - 20 * 20 / 4::float8, 'a lattice of 1,600 crossings')
FROM cadval.build_solids(lattice(20));
SELECT ok(cadval.is_valid(geom) AND abs(cadval.volume(geom) / 7e98 - 1) < 1e-12,
          'coordinates near the limit')
FROM cadval.build_solids(ARRAY[('A', ST_MakeEnvelope(0, 0, 2e49, 2e49), 0, 1),
                               ('A', ST_MakeEnvelope(1e49, 1e49, 3e49, 3e49), 0, 1)]::cadval.footprint[]);
SELECT throws_ok('SELECT cadval.build_solids(lattice(800))', '54000', NULL,
                 'too many crossings are refused');

-- The timeout comes while GEOS overlays the lattice, or while a star is checked.
CREATE TABLE hard AS SELECT lattice(600), star(100000) AS small_star, star(300000) AS large_star;
CREATE VIEW memory AS SELECT sum(used_bytes) AS bytes FROM pg_backend_memory_contexts;
CREATE TABLE stops (label text, seconds float8);
SELECT bytes AS before FROM memory \gset

SET client_connection_check_interval = '100ms'; -- harmless interrupts, which must not hide the cancel
SET statement_timeout = '500ms';
SELECT format('INSERT INTO stops VALUES (%L, fixture.stops_after(%L))', call,
              format('SELECT cadval.%s FROM hard', call))
FROM unnest(ARRAY['partition_footprints(lattice)', 'build_solids(lattice)', 'build_topology(lattice)',
                  'extrude(large_star, 0, 1)', 'extrude(small_star, 0, 1)']) call \gexec
RESET statement_timeout;

SELECT ok(seconds < 1.5, label || ' answers a timeout within a second') FROM stops;
SELECT cmp_ok(bytes - :before, '<', 1e6, 'the cancelled calls left no memory') FROM memory;
SELECT is(cadval.volume(geom), 999 - 0.25::float8, 'and no interrupt for the next call')
FROM cadval.build_solids(lattice(1));

SELECT * FROM finish();
