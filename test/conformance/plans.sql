-- The corpus's lodged plans load, close, and have the sizes that they declare.
SELECT plan(6);
SET client_min_messages = warning;

CREATE TEMP TABLE lodged AS
SELECT name AS file, p.* FROM (TABLE corpus.plans UNION ALL SELECT * FROM corpus.files WHERE name ~ '^plan_') f,
    cadval.read_plan(content) p;

SELECT corpus.agree('GML files that give a geometry for each that they hold', $$
    SELECT name, (SELECT count(geom) FROM cadval.from_gml(content))
        = regexp_count(convert_from(content, 'UTF8'), '<(bldg:lod2Solid|bldg:lod2TerrainIntersection|cnc:multi\w+)>')
    FROM corpus.plans WHERE name ~ '\.gml$' $$);

SELECT corpus.agree('CSDM files that give a valid geometry for each parcel and solid', $$
    SELECT name, (SELECT count(*) FROM cadval.from_csdm(content) WHERE cadval.is_valid(geom, options => 'unbounded=true'))
        = (SELECT count(*) FROM unnest('{parcels,solids}'::text[]) section,
               jsonb_path_query(convert_from(content, 'UTF8')::jsonb->section, '$[*].features[*]'))
    FROM corpus.plans WHERE name ~ '\.json$' $$);

SELECT is_empty($$SELECT file, id FROM lodged WHERE attributes ? 'read_problem' OR geom IS NULL$$, 'every parcel is drawn');

-- A size may be off by a unit of its last or its fourth digit, and by a millimetre all round.
SELECT results_eq($$
    SELECT file, round(computed::numeric, 3 - 3 * (computed > 1e6)::int)
    FROM lodged, coalesce(declared_volume, declared_area) declared,
         coalesce(cadval.volume(geom), cadval.area(geom)) computed,
         CAST(CASE WHEN declared_volume IS NULL THEN ST_Perimeter(geom) ELSE cadval.area(geom) END AS float8) boundary
    WHERE abs(computed - declared) > greatest(10.0 ^ -scale(declared), 10.0 ^ (floor(log(declared)) - 3)) + 0.001 * boundary
    ORDER BY 1 $$,
    $$VALUES ('circle.csdm.json', 3601373), ('tetrahedron.csdm.json', 117.786)$$,
    'only two declared sizes are wrong');

SELECT corpus.agree('created lots of the ePlans that close within 7 mm', $$
    SELECT file || '/' || id, misclose <= 0.007 AND abs(perimeter - ST_Perimeter(geom)) < 0.05
    FROM lodged WHERE file ~ '^plan_' AND state = 'created' $$);

-- The file gives three sides of these two the bearing 246.57, where its points give 249.08.
SELECT results_eq($$SELECT id FROM lodged WHERE file = 'lots_and_easements.csdm.json' AND (misclose < 0.001) IS NOT TRUE ORDER BY 1$$,
                  ARRAY['Area D1 DP 572532', 'Lot 220 DP 572532'], 'the observed CSDM lots close, but for two');

SELECT * FROM finish();
