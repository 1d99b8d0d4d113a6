-- Pictures and reports. Nothing in PostGIS draws a solid, so there is no peer.

SELECT bench.report('as_svg, with a face marked', 1000 * bench.seconds($$
    SELECT count(cadval.as_svg(geom, (SELECT d.geom FROM ST_Dump(geom) d LIMIT 1)))
    FROM (SELECT geom FROM bench.solids LIMIT 200) s $$) / 200, 'ms');

CREATE TABLE blocks AS
SELECT size, ST_Collect(fixture.box(n % 100, n / 100, 0, n % 100 + 0.6, n / 100 + 0.6, 1 + n % 7)) AS geom
FROM (VALUES ('small', bench.scaled(2000)), ('large', bench.scaled(20000))) v (size, count),
     generate_series(1, count) n
GROUP BY size;

SELECT bench.growth('as_svg, ten times the faces',
    $$SELECT length(cadval.as_svg(geom)) FROM blocks WHERE size = 'small'$$,
    $$SELECT length(cadval.as_svg(geom)) FROM blocks WHERE size = 'large'$$, must => 15);

SET client_min_messages = warning;
CREATE TABLE parcel (id int PRIMARY KEY, geom geometry);
INSERT INTO parcel
SELECT n, ST_Translate(open_box, 20 * (n % 400), 20 * (n / 400))
FROM fixture.on_map(fixture.surface((fixture.faces(fixture.box(0, 0, 0, 8, 5, 3)))[2:6])) open_box,
     generate_series(1, bench.scaled(100000)) n;
CALL cadval.run_audit('parcel');

SELECT bench.report(format('report of %s findings', findings),
                    bench.seconds('SELECT length(cadval.report())', runs => 1), 's',
                    detail => pg_size_pretty(length(cadval.report())::bigint))
FROM cadval.audit_run;

-- Every twentieth lot of a street grid reaches into its neighbour, so 300 findings get a sketch.
CREATE TABLE lot AS
SELECT n AS id, ST_MakeEnvelope(20 * (n % 100), 30 * (n / 100),
                                20 * (n % 100) + CASE WHEN n % 20 = 0 THEN 20.05 ELSE 20 END,
                                30 * (n / 100) + 30, 7855) AS geom
FROM generate_series(0, 5999) n;
ALTER TABLE lot ADD PRIMARY KEY (id);
ANALYZE lot;

SELECT bench.compare('run_audit with 300 sketches / audit',
    $$CALL cadval.run_audit('lot', options => 'land=true')$$,
    $$SELECT count(*) FROM cadval.audit('lot', options => 'land=true')$$);
SELECT bench.report('report of 300 clashes with their pictures',
                    bench.seconds('SELECT length(cadval.report())', runs => 1), 's',
                    detail => pg_size_pretty(length(cadval.report())::bigint));
