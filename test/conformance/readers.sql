-- The corpus's files load, or are refused for the right reason. Counts are taken from the files by
-- jsonb, XPath and regular expressions, and areas are those that the files declare.
SELECT plan(6);
SET client_min_messages = warning;

CREATE TEMP VIEW files AS SELECT name AS file, content, convert_from(content, 'LATIN1') AS plain FROM corpus.files;
CREATE TEMP TABLE plans AS SELECT file, l.* FROM files, cadval.from_landxml(content) l WHERE file ~ '\.xml$';

SELECT corpus.agree('files that load with all that they hold', $$
    SELECT file, (SELECT count(geom) FROM cadval.from_cityjson(content)) = (
        SELECT count(*)
        FROM unnest(CASE WHEN file ~ 'l$' THEN string_to_array(rtrim(plain, E'\n'), E'\n') ELSE ARRAY[plain] END) line,
             jsonb_path_query(line::jsonb, '$.CityObjects.*.geometry[*]'))
    FROM files WHERE file ~ '\.jsonl?$'
    UNION ALL
    SELECT file, (SELECT count(geom) FROM plans p WHERE p.file = f.file)
        = cardinality(xpath('//*[local-name() = "Parcel" or local-name() = "Surface"]/@name', plain::xml))
    FROM files f WHERE file ~ '\.xml$'
    UNION ALL
    SELECT file, (SELECT count(*) FROM ST_Dump(cadval.from_off(content))) = substring(plain FROM 'OFF\s+\d+ (\d+)')::int
    FROM files WHERE file ~ '\.off$'
    UNION ALL
    SELECT file, (SELECT ARRAY[count(DISTINCT coalesce(name, '')), count(*)] FROM cadval.from_obj(content), ST_Dump(geom))
        = ARRAY[2, regexp_count(plain, '^f ', 1, 'n')]::bigint[]
    FROM files WHERE file = 'two_objects.obj' $$);

SELECT matches(fixture.refusal('from_obj', content), '^22023 OBJ line 11: vertex index 9 ', 'bad_index.obj is refused')
FROM files WHERE file = 'bad_index.obj';

SELECT corpus.agree('proposed lots within one unit of the last digit of their declared area', $$
    SELECT file || '/' || name,
           abs(ST_Area(ST_CurveToLine(geom, 1e-6, 1)) - declared) <= 10.0 ^ -scale(declared)
    FROM plans, CAST(attributes->>'area' AS numeric) declared WHERE state = 'proposed' $$);

SELECT corpus.agree('other parcels and surfaces within 0.01 of their declared area', $$
    SELECT file || '/' || name, abs(ST_Area(ST_CurveToLine(geom, 1e-6, 1)) - declared::float8) <= 0.01
    FROM plans, coalesce(attributes->>'area', attributes->>'area2DSurf') declared
    WHERE declared IS NOT NULL AND state IS DISTINCT FROM 'proposed' $$);

SELECT corpus.agree('closed parcels that are valid as they are read', $$
    SELECT file || '/' || name, cadval.is_valid(geom, options => 'unbounded=true')
    FROM plans WHERE kind = 'parcel' AND ST_Dimension(geom) = 2 $$);

SELECT corpus.agree('proposed lots that clash with no adjoining lot', $$
    SELECT a.file || '/' || a.name, NOT bool_or(cadval.clashes(a.geom, b.geom))
    FROM plans a JOIN plans b USING (file)
    WHERE a.state = 'proposed' AND b.state = 'adjoining' AND ST_Dimension(b.geom) = 2
    GROUP BY 1 $$);

SELECT * FROM finish();
