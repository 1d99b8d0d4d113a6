-- An audit of a generated registry on two cores, against what a PostGIS user writes without cadval.
SELECT bench.scaled(1000000) AS flats, bench.scaled(100000) AS tenth \gset
CALL fixture.make_registry('registry', :flats);
CALL fixture.make_registry('tenth', :tenth);
VACUUM registry, tenth;

-- The backend and one worker.
SET max_parallel_workers_per_gather = 1;

SELECT format($$SELECT count(*) FROM cadval.audit(%L, primary_when => 'kind = ''lot''',
                    created_by => 'created_by', cancelled_by => 'cancelled_by')$$, 'registry') AS audit
\gset
SELECT replace(:'audit', 'registry', 'tenth') AS audit_tenth \gset

-- The run that is timed is the one whose findings are compared.
SELECT bench.seconds($$CREATE TABLE errors AS SELECT * FROM fixture.registry_errors('registry')$$,
                     runs => 1) AS ours,
       bench.seconds(:'audit_tenth', runs => 1) AS ours_tenth \gset
SELECT bench.report(format('audit of %s flats, wrong findings', :flats), count(*), '', must => 0,
                    detail => (SELECT count(*) FROM registry_expected) || ' planted')
FROM errors;
TABLE errors LIMIT 20;

SELECT bench.report('audit, time', :ours, 's');
SELECT bench.report('audit, growth of time', :ours / :ours_tenth, '×', must => 15);

-- These run in one process, which then holds all the memory that there is to count.
SELECT bench.peak_bytes(:'audit') / 2 ^ 20 AS peak, bench.peak_bytes(:'audit_tenth') / 2 ^ 20 AS peak_tenth
\gset
SELECT bench.report('audit, peak memory of a process', :peak, 'MB',
                    detail => round(:peak_tenth, 1) || ' MB for a tenth of the rows');
SELECT bench.report(format('is_valid over %s rows, peak memory', rows), megabytes, 'MB')
FROM (VALUES ('tenth', :tenth), ('registry', :flats)) t (name, rows),
     LATERAL (SELECT bench.peak_bytes('SELECT count(cadval.is_valid(geom)) FROM ' || name) / 2 ^ 20)
         m (megabytes);

-- The peer is spared the rows on which PostGIS raises, and the time to build its index.
DELETE FROM registry WHERE id < -2;
CREATE INDEX ON registry USING gist (geom gist_geometry_ops_nd);
VACUUM ANALYZE registry;
SELECT bench.seconds('SELECT count(*) FROM registry WHERE NOT ST_IsClosed(geom)', runs => 1)
       + bench.seconds($$SELECT count(*) FROM registry a JOIN registry b
                         ON a.id < b.id AND a.geom &&& b.geom AND ST_3DIntersects(a.geom, b.geom)
                         WHERE a.kind = 'lot' AND a.cancelled_by IS NULL
                           AND b.kind = 'lot' AND b.cancelled_by IS NULL$$, runs => 1) AS theirs
\gset
SELECT bench.report('audit / ST_IsClosed and an ST_3DIntersects join', :ours / :theirs, '×',
                    must => 0.5, aim => 0.2, detail => format('%s against %s',
                    bench.pretty_seconds(:ours), bench.pretty_seconds(:theirs)));
