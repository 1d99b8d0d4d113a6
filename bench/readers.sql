-- Ten times the file costs each reader about ten times the time and the memory.
CREATE TABLE files (label text, reader text, times int, content text);
ALTER TABLE files ALTER content SET STORAGE EXTERNAL;
INSERT INTO files
SELECT label, reader, times, content
FROM unnest('{1,10}'::int[]) times, CAST(bench.scaled(40000) / 4 * 4 * times AS int) n, LATERAL (VALUES
    ('CityJSON of many objects', 'from_cityjson', fixture.cityjson_objects(n)),
    ('CityJSONSeq', 'from_cityjson', fixture.cityjson_sequence(n)),
    ('LandXML of many parcels', 'from_landxml', fixture.landxml_parcels(n / 4)),
    ('LandXML of one surface', 'from_landxml', fixture.landxml_strip(n)),
    ('LandXML plan with observations', 'read_plan', fixture.landxml_survey(n / 4)),
    ('CityGML of many parts', 'from_gml', fixture.gml_parts(n / 4)),
    ('CityGML plan', 'read_plan', fixture.gml_parts(n / 4)),
    ('CSDM of many parcels', 'from_csdm', fixture.csdm_parcels(n / 4)),
    ('OBJ of many objects', 'from_obj', fixture.obj_objects(n)),
    ('OFF', 'from_off', fixture.off_strip(n))) AS t (label, reader, content);

CREATE VIEW queries AS
SELECT label, times, octet_length(content) / 1e6 AS megabytes,
       format('SELECT count(r) FROM files f, cadval.%I(content) r WHERE f.label = %L AND times = %s',
              reader, label, times) AS query
FROM files;

SELECT unnest(ARRAY[
    bench.growth(label, small.query, large.query),
    bench.memory_growth(label, small.query, large.query),
    bench.report(label || ', speed', large.megabytes / bench.seconds(large.query, 1), 'MB/s',
                 detail => round(large.megabytes) || ' MB')])
FROM queries small JOIN queries large USING (label)
WHERE small.times = 1 AND large.times = 10;
