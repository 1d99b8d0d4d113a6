-- from_cityjson
SELECT plan(66);
SET client_min_messages = warning;

\set vertices '"vertices":[[0,0,0],[2,0,0],[2,3,0],[0,3,0],[0,0,4],[2,0,4],[2,3,4],[0,3,4]]'
\set shell '[[[0,3,2,1]],[[4,5,6,7]],[[0,1,5,4]],[[1,2,6,5]],[[2,3,7,6]],[[3,0,4,7]]]'
SELECT ST_AsEWKT(fixture.box(0, 0, 0, 2, 3, 4)) AS box,
       format('{"type":"Solid","lod":"2.2","boundaries":[%s]}', :'shell') AS solid \gset

-- A file whose one object, on line 2, has these geometries.
CREATE FUNCTION pg_temp.file(geometries text, members text DEFAULT '', vertices text DEFAULT :'vertices')
RETURNS text LANGUAGE sql
RETURN format(E'{"type":"CityJSON","version":"2.0",%s"CityObjects":{\n'
              '"a":{"type":"Building","geometry":[%s]}},\n%s}', members, geometries, vertices);

CREATE FUNCTION pg_temp.shapes(document text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(ST_AsEWKT(geom), ' ') FROM cadval.from_cityjson(document));

SELECT is(pg_temp.shapes(pg_temp.file(format('{"boundaries":%s,"type":"%s"}', boundaries, type))),
          expected, type || ' ' || left(boundaries, 30)) FROM (VALUES
    ('Solid', format('[%s]', :'shell'), :'box'),
    ('Solid', format('[%s,[[[0,1,2]]]]', :'shell'), left(:'box', -1) || ',((0 0 0,2 0 0,2 3 0,0 0 0)))'),
    ('CompositeSurface', :'shell', :'box'),
    ('MultiSurface', :'shell', replace(:'box', 'POLYHEDRALSURFACE', 'MULTIPOLYGON')),
    ('MultiSurface', '[[[0,1,2],[4,5,6]]]',
     'MULTIPOLYGON(((0 0 0,2 0 0,2 3 0,0 0 0),(0 0 4,2 0 4,2 3 4,0 0 4)))'),
    ('MultiSolid', format('[[%1$s],[%1$s]]', :'shell'), format('GEOMETRYCOLLECTION(%1$s,%1$s)', :'box')),
    ('CompositeSolid', format('[[%s]]', :'shell'), format('GEOMETRYCOLLECTION(%s)', :'box')),
    ('MultiLineString', '[[0,1,2],[4,5]]', 'MULTILINESTRING((0 0 0,2 0 0,2 3 0),(0 0 4,2 0 4))'),
    ('MultiPoint', '[1,6]', 'MULTIPOINT(2 0 0,2 3 4)'),
    ('Solid', '[]', 'POLYHEDRALSURFACE EMPTY'),
    ('MultiSurface', '[[[0,1]],[[0,1,2,0]]]',
     'MULTIPOLYGON(((0 0 0,2 0 0,0 0 0)),((0 0 0,2 0 0,2 3 0,0 0 0,0 0 0)))')
) AS t (type, boundaries, expected);

\set transform '"transform":{"scale":[0.5,0.25,2],"translate":[320000,5810000,-1]},'
SELECT is(pg_temp.shapes(pg_temp.file(:'solid', :'transform')),
          ST_AsEWKT(fixture.box(320000, 5810000, -1, 320001, 5810000.75, 7)), 'the transform');

-- The matrix turns by a right angle, doubles heights and moves 10 east. Vertex 6 is the anchor.
\set templates '"geometry-templates":{"vertices-templates":[[1,2,3]],"templates":[{"type":"MultiPoint","boundaries":[]},{"type":"MultiPoint","lod":2.1,"boundaries":[0]}]},'
\set instance '{"type":"GeometryInstance","template":1,"boundaries":[6],"transformationMatrix":[0,-1,0,10,1,0,0,0,0,0,2,0,0,0,0,1]}'
SELECT results_eq(
    format('SELECT lod, ST_AsEWKT(geom) FROM cadval.from_cityjson(%L)',
           pg_temp.file(:'instance' || ',' || :'instance', :'transform' || :'templates')),
    $$SELECT '2.1', 'MULTIPOINT(320009 5810001.75 13)' FROM generate_series(1, 2)$$,
    'an instance is its template, turned and moved, and leaves the template as it was');

SELECT is((SELECT ST_SRID(geom) FROM cadval.from_cityjson(
              pg_temp.file(:'solid', format('"metadata":{"referenceSystem":"%s"},', system)), given)),
          expected, 'the reference system ' || system) FROM (VALUES
    ('https://www.opengis.net/def/crs/EPSG/0/7415', NULL, 7415),
    ('urn:ogc:def:crs:EPSG::7415', NULL, 7415),
    ('urn:ogc:def:crs:EPSG:6.12:3068', NULL, 3068),
    ('urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783', NULL, 25832),
    ('EPSG:28992+5709', NULL, 28992),
    ('http://www.opengis.net/def/crs/OGC/0/CRS84h', NULL, 4979),
    ('urn:adv:crs:ETRS89_UTM32', NULL, 0),
    ('EPSG:7415', 7856, 7856),
    ('EPSG:7415', 0, 0)
) AS t (system, given, expected);

SELECT format($${"type":"CityJSON","version":"1.0","CityObjects":{
    "z\u00fc":{"type":"+Lot","attributes":{"owner":"Søren \"𝄞\"","shares":[1, 2.50]},"geometry":[%1$s,%2$s]},
    "parent":{"type":"Building","children":["vertices"]},
    "vertices":{"type":"BuildingPart","attributes":null,"geometry":[%1$s]},
    "vertices":{"type":"BuildingRoom","geometry":[%1$s]}},
    %3$s}$$, :'solid', replace(:'solid', '"2.2"', '1'), :'vertices') AS several \gset
SELECT results_eq(
    format('SELECT id, type, lod, attributes FROM cadval.from_cityjson(%L::bytea)', content),
    $$VALUES ('zü', '+Lot', '2.2', '{"owner":"Søren \"𝄞\"","shares":[1,2.5]}'::jsonb),
             ('zü', '+Lot', '1', '{"owner":"Søren \"𝄞\"","shares":[1,2.5]}'),
             ('vertices', 'BuildingPart', '2.2', '{}'), ('vertices', 'BuildingRoom', '2.2', '{}')$$,
    'a row for each geometry in the order of the file, even where an id repeats: ' || way)
FROM fixture.savings(:'several');

SELECT format('{"type":"CityJSON","version":"1.1",%s%s"metadata":{"referenceSystem":"EPSG:7856"},'
              '"CityObjects":{},"vertices":[]}', :'transform', :'templates') AS header,
       replace(replace(pg_temp.file(:'instance'), E'\n', ''), 'CityJSON', 'CityJSONFeature') AS feature \gset
SELECT is(pg_temp.shapes(concat_ws(separator, '', :'header', :'feature',
                                   replace(:'feature', '[2,3,4]', '[0,0,0]'), '')),
          'SRID=7856;MULTIPOINT(320009 5810001.75 13) SRID=7856;MULTIPOINT(320008 5810001 5)',
          'features have their own vertices and the header''s all else, between ' || to_json(separator))
FROM unnest(ARRAY[E'\n', E'\r\n\r\n', E'\n\x1e', '']) separator;
SELECT is(pg_temp.shapes(:'header' || replace(pg_temp.file('{"type":"MultiPoint","boundaries":[6]}',
              '"transform":{"scale":[2,2,2],"translate":[1,1,1]},'), 'CityJSON', 'CityJSONFeature')),
          'SRID=7856;MULTIPOINT(5 7 9)', 'a feature''s own transform is not passed over');

-- The cavity is the outer shell at half the size, and inside out.
SELECT results_eq(format('SELECT cadval.is_valid(geom), cadval.volume(geom) FROM cadval.from_cityjson(%L)',
    pg_temp.file(format('{"type":"Solid","boundaries":[%s,[[[9,10,11,8]],[[15,14,13,12]],[[12,13,9,8]],'
                        '[[13,14,10,9]],[[14,15,11,10]],[[15,12,8,11]]]]}', :'shell'), '',
                 left(:'vertices', -1) || ',[0.5,1,1],[1.5,1,1],[1.5,2.5,1],[0.5,2.5,1],'
                                          '[0.5,1,3],[1.5,1,3],[1.5,2.5,3],[0.5,2.5,3]]')),
    'VALUES (true, 21::float8)', 'a solid with a cavity is valid, and has the volume of its walls');

SELECT is(fixture.refusal('from_cityjson', document), '22023 CityJSON line ' || message, message) FROM (VALUES
    (pg_temp.file(replace(:'solid', '7', '8')), '2, object "a": a vertex index is 8, and the list holds 8'),
    (pg_temp.file(replace(:'solid', '7', '-1')), '2, object "a": a vertex index is -1, and the list holds 8'),
    (pg_temp.file(replace(:'solid', '7', '1.5')), '2, object "a": a vertex index is 1.5, and the list holds 8'),
    (pg_temp.file(replace(:'solid', '7', 'null')), '2, object "a": a vertex index is not a number'),
    (pg_temp.file(replace(:'solid', 'Solid', 'MultiSurface')), '2, object "a": a vertex index is not a number'),
    (pg_temp.file(replace(:'solid', 'Solid', 'MultiSolid')),
     '2, object "a": a level of the boundaries that this type needs is not an array'),
    (pg_temp.file(replace(:'solid', 'Solid', 'Ball')),
     '2, object "a": "Ball" is not a type of geometry that can stand here'),
    (pg_temp.file('{"type":"Solid"}'), '2, object "a": "boundaries" is missing'),
    (pg_temp.file(:'instance'), '2, object "a": the template index is 1, and the list holds 0'),
    (pg_temp.file(replace(:'instance', '0,0,0,1]', '5,0,0,1]'), :'templates'),
     '2, object "a": the last row of transformationMatrix is not 0, 0, 0, 1'),
    (pg_temp.file(:'solid', '', '"vertices":[[1,2]]'), '3: a vertex is not a list of 3 numbers'),
    (pg_temp.file(:'solid', '"vertices":[],'), '3: "vertices" is given twice'),
    (pg_temp.file(:'solid', '"transform":{"scale":[1,1,1]},'), '1: "translate" is missing'),
    (replace(pg_temp.file(:'solid'), '2.0', '3.0'), '1: version "3.0" cannot be read'),
    (left(pg_temp.file(:'solid'), -9), '3: invalid JSON: The input string ended unexpectedly.'),
    (concat_ws(E'\n', :'header', :'feature', left(:'feature', -1)),
     '3: invalid JSON: The input string ended unexpectedly.'),
    (:'feature', '1: a CityJSONFeature comes before any CityJSON object'),
    ('{"type":"FeatureCollection"}', '1: the type is "FeatureCollection", not CityJSON or CityJSONFeature'),
    ('[]', '1: the text is not an object'),
    (E' \n', '1: the file is empty')
) AS t (document, message);

SELECT is(fixture.refusal('from_cityjson', convert_to(E'{\n"ü":1}', 'LATIN1')),
          '22023 CityJSON line 2: the byte 0xFC is not valid in UTF8', 'a code page is not guessed');
SELECT is(fixture.refusal('from_cityjson', repeat('[', 100000)),
          '54000 CityJSON line 1: there are more than 200 levels of nesting', 'the limit of nesting');
SELECT is(fixture.refusal('from_cityjson', replace(pg_temp.file(:'solid'), '"geometry"',
              format('"attributes":{"a":"%s"},"geometry"', repeat('x', 4000000)))),
          '54000 the attributes take more than 4000000 bytes', 'the limit of attributes');
SELECT is_empty($$SELECT * FROM cadval.from_cityjson('{"type":"CityJSON","CityObjects":{}}')$$,
                'an untyped literal resolves');
SELECT is_empty('SELECT * FROM cadval.from_cityjson(NULL)', 'null gives no rows');

SELECT * FROM finish();
