-- tin against GEOS on 1,000,000 points (times SCALE), and what an edit costs.

SELECT bench.scaled(1000000) AS size \gset

-- One point a square metre, at map coordinates. Stored plain, so that neither side decompresses.
CREATE TABLE survey (size int, points geometry, tin geometry);
ALTER TABLE survey ALTER points SET STORAGE EXTERNAL, ALTER tin SET STORAGE EXTERNAL;
SELECT setseed(0.1) \gset
INSERT INTO survey
SELECT size, ST_Collect(ST_MakePoint(320000 + sqrt(size) * random(),
                                     5810000 + sqrt(size) * random(), 30 + random()))
FROM unnest(ARRAY[:size, :size / 10]) size, generate_series(1, size) GROUP BY size;

SELECT format('SELECT cadval.tin(points) FROM survey WHERE size = %s', :size) AS large,
       format('SELECT cadval.tin(points) FROM survey WHERE size = %s', :size / 10) AS small \gset

SELECT bench.compare(format('tin / ST_DelaunayTriangles, %s points', :size), :'large',
    format('SELECT ST_DelaunayTriangles(points, 0, 2) FROM survey WHERE size = %s', :size),
    must => 1, runs => 2);
SELECT bench.growth('tin', :'small', :'large', runs => 2);
SELECT bench.report('tin, peak memory', bench.peak_bytes(:'large') / (2.0 * :size), 'bytes a face',
                    must => 1024);

UPDATE survey SET tin = cadval.tin(points) WHERE size = :size / 10;
SELECT bench.compare('tin_insert of a point / tin afresh',
    $$SELECT cadval.tin_insert(tin, 'POINT Z (320001.5 5810001.5 31)') FROM survey$$, :'small',
    runs => 2);
