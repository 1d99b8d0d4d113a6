-- Hard input gets an answer within a cap on time, input past a limit is refused, and a cancel leaves
-- nothing behind.
SELECT plan(13);

CREATE TEMP TABLE hard AS
SELECT (SELECT ST_Collect('POLYGON Z((0 0 0,1 0 0,1 1 0,0 1 0,0 0 0))'::geometry) FROM generate_series(1, 100000)) AS copies,
       fixture.cone(100000) AS fan,
       -- Every face crosses every other.
       (SELECT ST_Collect(ST_Translate(ST_RotateZ('POLYGON Z((-90 0 0,90 0 0,0 0 50,-90 0 0))', pi() * i / 20000), 0, 0, i % 20 * 0.01))
        FROM generate_series(1, 20000) i) AS star,
       (SELECT ST_Collect(ST_Translate('POLYGON Z((0 0 0,1 0 0,1 0 0,0 1 0,0 0 0))', 2 * i, 0, 0)) FROM generate_series(1, 1500) i) AS faulty;

CREATE FUNCTION pg_temp.nested(levels int) RETURNS geometry LANGUAGE sql
RETURN (repeat('GEOMETRYCOLLECTION Z(', levels) || ST_AsText(fixture.box(0, 0, 0, 1, 1, 1)) || repeat(')', levels))::geometry;

SET statement_timeout = '60s';
SELECT is(ARRAY(SELECT code FROM cadval.validate(copies)), '{302,303}', '100,000 copies of one face') FROM hard;
SELECT ok(cadval.is_valid(fan, 0.001, 'profile=iso19107'), 'two fans of 100,000 triangles') FROM hard;
SELECT is(ARRAY(SELECT DISTINCT code FROM cadval.validate(star, 0.001, 'profile=surface ignore=303,305') ORDER BY 1),
          '{306,829}', 'every face crosses every other') FROM hard;
SELECT is(ARRAY(SELECT DISTINCT code FROM cadval.validate(fan, 1000) ORDER BY 1), '{101,102,829}',
          'a tolerance larger than the parcel') FROM hard;
SELECT ok(NOT cadval.is_valid(fixture.box(0, 0, 0, 1, 1, 1), 1e300, 'ignore=101,102'), 'nothing left is not valid');
SELECT ok(cadval.is_valid(ST_Scale(ST_RotateX(fixture.box(0, 0, 0, 1, 1, 1), 1), 1e49, 1e49, 1e49), 0, 'flatness=1e40'),
          'coordinates near the limit');
SELECT is((count(*), count(*) FILTER (WHERE code = 829 AND message ~ 'cap of 1000'))::text, '(1001,1)',
          'findings are capped, and the last says so') FROM hard, cadval.validate(faulty);

SELECT ok(cadval.is_valid(pg_temp.nested(32)), '32 levels of nesting');
SELECT throws_ok('SELECT cadval.is_valid(pg_temp.nested(70))', '54000', NULL, '70 levels are refused');
SELECT throws_ok($$SELECT cadval.is_valid(('01ee030000' || '01093d00' || repeat('01eb03000000000000', 4000001))::geometry)$$,
                 '54000', NULL, '4,000,001 faces are refused');

CREATE TEMP VIEW memory AS SELECT sum(used_bytes) AS bytes FROM pg_backend_memory_contexts;
CREATE TEMP TABLE stops (label text, seconds float8);
SELECT bytes AS before FROM memory \gset

-- Each is one call that runs for seconds at least.
SET statement_timeout = '500ms';
INSERT INTO stops VALUES ('describe', fixture.stops_after('SELECT cadval.describe(star) FROM hard'));
INSERT INTO stops VALUES ('validate', fixture.stops_after(
    $$SELECT count(*) FROM hard, cadval.validate(fan, 0.001, 'clearance=500 ignore=811')$$));
RESET statement_timeout;

SELECT ok(seconds < 1.5, label || ' answers a timeout within a second') FROM stops;
SELECT cmp_ok(bytes - :before, '<', 1e6, 'the cancelled calls left no memory') FROM memory;

SELECT * FROM finish();
