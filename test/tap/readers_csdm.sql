-- from_csdm, and read_plan of CSDM
SELECT plan(71);
SET client_min_messages = warning;

-- A feature. A reference that ends in + or - is a directed one.
CREATE FUNCTION pg_temp.feature(id text, type text, refs text, more jsonb DEFAULT '{}', properties jsonb DEFAULT '{}')
RETURNS jsonb LANGUAGE sql
RETURN (SELECT jsonb_build_object('id', id, 'properties', properties, 'topology', more || jsonb_build_object('type', type) ||
            CASE WHEN refs ~ '[-+]$'
                 THEN jsonb_build_object('directed_references', jsonb_agg(jsonb_build_object('ref', left(r, -1), 'orientation', right(r, 1))))
                 WHEN type = 'Polygon' THEN jsonb_build_object('references', jsonb_build_array(jsonb_agg(r)))
                 ELSE jsonb_build_object('references', jsonb_agg(r)) END)
        FROM string_to_table(refs, ' ') r);

-- A to D are a rectangle 20 east by 10 north, and M halves BC. A, B, D and T are a tetrahedron of volume 200,
-- with the small one efgh, of volume 1/6, inside it. Each pair of points has a line, and each triple a face.
CREATE TEMP TABLE points AS SELECT left(p, 1) AS id, ('[' || replace(substr(p, 3), ' ', ',') || ']')::jsonb AS place
FROM unnest('{A 0 0 0,B 20 0 0,C 20 10 0,D 0 10 0,M 20 5,T 0 0 6,e 1 1 1,f 2 1 1,g 1 2 1,h 1 1 2}'::text[]) p;

CREATE TEMP TABLE base AS SELECT jsonb_build_object(
    'featureType', 'CSD', 'horizontalCRS', 'epsg:7850',
    'points', jsonb_build_array(jsonb_build_object('features', (
        SELECT jsonb_agg(jsonb_build_object('id', id, 'geometry', '{"coordinates":[115,-31]}'::jsonb,
                                            'place', jsonb_build_object('coordinates', place))) FROM points))),
    'edges', (SELECT jsonb_agg(pg_temp.feature(a.id || b.id, 'Edge', a.id || ' ' || b.id))
              FROM points a, points b WHERE a.id <> b.id AND (a.id ~ '[e-h]') = (b.id ~ '[e-h]')),
    'rings', (SELECT jsonb_agg(pg_temp.feature(f, 'Ring', regexp_replace(f, '(.)(.)(.)', '\1\2+ \2\3+ \1\3-'))) FROM unnest(faces) f),
    'faces', (SELECT jsonb_agg(pg_temp.feature(f, 'Face', f || '+')) FROM unnest(faces) f),
    'shells', jsonb_build_array(pg_temp.feature('big', 'Shell', 'ABD- ABT+ ATD+ BDT+'),
                                pg_temp.feature('outward', 'Shell', 'efg- efh+ ehg+ fgh+'),
                                pg_temp.feature('inward', 'Shell', 'efg+ efh- ehg- fgh-'),
                                pg_temp.feature('loop', 'Shell', 'loop+ loop+')),
    'observedVectors', jsonb_build_array(
        pg_temp.feature('bay', 'ArcWithCenter', 'B C M', '{"orientation":"ccw"}', '{"radius":5,"arcLength":15.708}'),
        pg_temp.feature('dent', 'ArcWithCenter', 'B C M', '{"orientation":"cw"}'),
        pg_temp.feature('chord', 'ArcByChord', 'C B', '{"orientation":"cw","radius":5}'),
        pg_temp.feature('three', 'Arc', 'B M C'),
        pg_temp.feature('round', 'CircleByCenter', 'M', '{"radius":2}'),
        pg_temp.feature('spline', 'CubicSpline', 'B M C'))) AS json
FROM CAST('{ABD,ABT,ATD,BDT,efg,efh,ehg,fgh}' AS text[]) faces;

CREATE FUNCTION pg_temp.file(section text, VARIADIC features jsonb[]) RETURNS text LANGUAGE sql
RETURN (SELECT json || jsonb_build_object(section, jsonb_build_array(jsonb_build_object('features', features))) FROM base);

CREATE FUNCTION pg_temp.shapes(document text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(coalesce(ST_AsText(geom, 9), attributes #>> '{read_problem,message}'), ' ') FROM cadval.from_csdm(document));

\set ring '(0 0,20 0,20 10,0 10,0 0)'
\set bayed 'CURVEPOLYGON(COMPOUNDCURVE((0 0,20 0),CIRCULARSTRING(20 0,25 5,20 10),(20 10,0 10,0 0)))'
SELECT is(pg_temp.shapes(pg_temp.file('parcels', pg_temp.feature('1', 'Polygon', refs))), expected, label) FROM (VALUES
    ('points come from their place', 'AB BC CD DA', 'POLYGON(' || :'ring' || ')'),
    ('lines have no direction and no order', 'AB DC AD CB', 'POLYGON(' || :'ring' || ')'),
    ('corners in place of lines', 'A B C D A', 'POLYGON(' || :'ring' || ')'),
    ('a hole', 'AB BC CD DA ef fg ge', 'POLYGON(' || :'ring' || ',(1 1,2 1,1 2,1 1))'),
    ('an arc about its centre', 'AB bay CD DA', :'bayed'),
    ('a clockwise arc', 'AB dent CD DA', replace(:'bayed', '25 5', '15 5')),
    ('an arc by its chord, walked backwards', 'AB chord CD DA', :'bayed'),
    ('an arc by three points', 'AB three CD DA', replace(:'bayed', '25 5', '20 5')),
    ('a circle', 'round', 'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(22 5,18 5,22 5)))'),
    ('a gap is not bridged', 'AB BC CD', 'LINESTRING(0 0,20 0,20 10,0 10)'),
    ('a line that is not there', 'AB zz', 'there is no line "zz"'),
    ('a spline', 'AB spline CD DA', 'a boundary with this CubicSpline of 3 points cannot be read')
) AS t (label, refs, expected);

SELECT results_eq(format('SELECT kind, ST_SRID(geom), cadval.is_valid(geom, options => %L), round(6 * cadval.volume(geom)) '
                         'FROM cadval.from_csdm(%L)', 'profile=iso19107', pg_temp.file('solids', pg_temp.feature('1', 'Solid', refs))),
                  format($$VALUES ('solid', 7850, true, %s::float8)$$, sixths), label) FROM (VALUES
    ('a solid', 'big+', 1200),
    ('a void that the mark turns inward', 'big+ outward-', 1199),
    ('a void that faces inward, and is marked too', 'big+ inward-', 1199),
    ('a void that faces inward, and is not marked', 'big+ inward+', 1199)
) AS t (label, refs, sixths);

SELECT is(pg_temp.shapes(pg_temp.file('solids', pg_temp.feature('1', 'Solid', 'loop+'), pg_temp.feature('2', 'AggregateSolid', '2'))),
          'its references lead round in a circle, or more than 64 links deep '
          'its references lead round in a circle, or more than 64 links deep', 'circles of references end');
SELECT is(pg_temp.shapes(pg_temp.file('solids', '{"topology":{"type":"Solid","shells":[{"type":"Shell",
              "directed_references":[{"ref":"ABT","orientation":"-"}]}]}}')),
          'POLYHEDRALSURFACE Z (((0 0 0,0 0 6,20 0 0,0 0 0)))', 'a shell that is written in place');

SELECT pg_temp.file('parcels', pg_temp.feature('1', 'Polygon', 'AB BD DA'), pg_temp.feature('2', 'Polygon', 'BC CD DB'),
                    pg_temp.feature('3', 'AggregatePolygon', '1 2')) AS aggregate \gset
SELECT results_eq(format('SELECT id, GeometryType(geom), ST_Area(geom) FROM cadval.from_csdm(%L)', :'aggregate'),
                  $$VALUES ('1', 'POLYGON', 100::float8), ('2', 'POLYGON', 100), ('3', 'MULTIPOLYGON', 200)$$, 'an aggregate');
SELECT results_eq(format('SELECT id, state FROM cadval.read_plan(%L)', :'aggregate'), $$VALUES ('3', 'created')$$,
                  'in a plan it is one row');

SELECT results_eq(format('SELECT ST_AsEWKT(geom) FROM cadval.from_csdm(%L)', format(
    '{"horizontalCRS":"EPSG:7850","parcels":[{"geometry":{"type":"Polygon","coordinates":[[[%1$s,0],[%1$s,1],[0,0],[%1$s,0]]]}}]}', x)),
    ARRAY[format('SRID=%2$s;POLYGON((%1$s 0,%1$s 1,0 0,%1$s 0))', x, srid)], label)
FROM (VALUES ('with no place, a geometry is in degrees', 115, 4326), ('unless it cannot be', 400000, 7850)) AS t (label, x, srid);

-- Lines BC and DA have the bearings of their other ends. AB is observed 3 cm too long.
SELECT jsonb_build_object(
    'parcels', jsonb_build_array(
        jsonb_build_object('featureType', 'PrimaryParcel', 'features', jsonb_build_array(
            pg_temp.feature('1', 'Polygon', 'AB BC CD DA', properties => '{"appellation":{"label":"Süd 1"},"area":200.0,
                                                                           "parcelState":"wa-parcel-state:created"}'),
            pg_temp.feature('2', 'Polygon', 'AB bay CD DA', properties => '{"appellation":"Old","parcelState":"x:extinguished"}'))),
        jsonb_build_object('featureType', 'SecondaryParcel', 'features', jsonb_build_array(
            pg_temp.feature('3', 'Polygon', 'ef fg ge', properties => '{"parcelState":"x:affected",
                "appellation":{"hasPart":[{"label":"Area"},{"label":"E"}]},"interests":[{"burdenedParcels":["1","99"]}]}')))),
    'solids', jsonb_build_array(pg_temp.feature('4', 'Solid', 'big+', '{"relationships":[{"href":"1","role":"within"},
                                                {"href":"2","role":"adjacent"}]}', '{"name":"Flat","volume":200.000}')),
    'vectorObservations', jsonb_build_array(jsonb_build_object('features', (
        SELECT jsonb_agg(jsonb_build_object('properties', jsonb_build_object('hasFeatureOfInterest', line,
                         'hasResult', jsonb_build_object('angle', angle, 'distance', distance))))
        FROM (VALUES ('AB', 90, 20.03), ('BC', 180, 10), ('CD', 270, 20), ('DA', 0, 10), ('bay', 0, 10.04)) AS o (line, angle, distance))))
    ) || json - 'parcels' AS plan FROM base \gset
SELECT results_eq(format('SELECT id, name, kind, state, attributes->>%L FROM cadval.from_csdm(%L) ORDER BY id', 'featureType', :'plan'),
    $$VALUES ('1', 'Süd 1', 'parcel', 'created', 'PrimaryParcel'), ('2', 'Old', 'parcel', 'extinguished', 'PrimaryParcel'),
             ('3', 'Area E', 'parcel', 'affected', 'SecondaryParcel'), ('4', 'Flat', 'solid', NULL, NULL)$$, 'every column');
SELECT results_eq(format('SELECT id, state, is_primary, parent, declared_area::text, declared_volume::text, '
                         'round(misclose::numeric, 6), round(perimeter::numeric, 6) FROM cadval.read_plan(%L) '
                         'ORDER BY attributes->>%L', :'plan', 'id'),
    $$VALUES ('Süd 1', 'created', true, NULL::text[], '200.0', NULL, 0.03, 60.03),
             ('Old', 'cancelled', true, NULL, NULL, NULL, 0.05, 65.738),
             ('Area E', 'existing', false, '{Süd 1,99}', NULL, NULL, NULL, NULL),
             ('Flat', 'created', true, '{Süd 1}', NULL, '200.000', NULL, NULL)$$, 'every column of a plan');

-- The base file with more sections, and the rows of a plan in short.
CREATE FUNCTION pg_temp.plan(VARIADIC sections text[]) RETURNS text LANGUAGE sql
RETURN (SELECT json || (SELECT jsonb_object_agg(sections[i], sections[i + 1]::jsonb)
                        FROM generate_series(1, cardinality(sections), 2) i) FROM base);
CREATE FUNCTION pg_temp.list(VARIADIC features jsonb[]) RETURNS text LANGUAGE sql RETURN to_jsonb(features);
CREATE FUNCTION pg_temp.lot(id text, properties jsonb DEFAULT '{}', more jsonb DEFAULT '{}') RETURNS jsonb LANGUAGE sql
RETURN pg_temp.feature(id, 'Polygon', 'AB BC CD DA', more, properties);
CREATE FUNCTION pg_temp.rows(document text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(concat(id, ' ', state, ' in ' || array_to_string(parent, '+'), ' of ' || declared_volume), ', ' ORDER BY id)
        FROM cadval.read_plan(document));

SELECT is(pg_temp.rows(pg_temp.plan('parcels', pg_temp.list(
              pg_temp.lot('1', '{"parcelState":"icsm-parcel-state:c"}'), pg_temp.lot('2', '{"parcelState":"icsm-parcel-state:prop"}'),
              pg_temp.lot('3', '{"parcelState":"icsm-parcel-state:exting"}'), pg_temp.lot('4', '{"parcelState":"icsm-parcel-state:exist"}')))),
          '1 created, 2 created, 3 cancelled, 4 existing', 'the abbreviated states of ICSM');

SELECT is(pg_temp.rows(pg_temp.plan(
              'parcels', pg_temp.list(jsonb_build_object('id', 'all', 'features', jsonb_build_array(
                  pg_temp.lot('0', '{"parcelState":"former-tenure"}'), pg_temp.lot('1', '{"parcelState":"created"}')))),
              'solids', pg_temp.list(pg_temp.feature('s', 'Solid', 'big+', properties => properties::jsonb)))),
          '0 existing, 1 created, s created in 1', label) FROM (VALUES
    ('relationships among the properties', '{"relationships":[{"href":"1","role":"containingPrimaryParcel"}]}'),
    ('a collection as the parent stands for what it creates', '{"relationships":[{"href":"all","role":"within"}]}'),
    ('a target parcel', '{"targetParcel":[{"type":"Parcel","ref":"1"}]}')
) AS t (label, properties);

SELECT is(pg_temp.rows(pg_temp.plan('parcels', pg_temp.list(pg_temp.lot('1'), pg_temp.lot('2',
              jsonb_build_object('parcelType', type, 'interests', jsonb_build_array(interest::jsonb)))))),
          '1 created, 2 created' || parent, label) FROM (VALUES
    ('a burden with references', 'easement', '{"burdened":{"references":["1"]}}', ' in 1'),
    ('one burdened parcel', 'easement', '{"burdenedParcel":"1"}', ' in 1'),
    ('a lot does not lie in the neighbour that it has a right over', 'freehold', '{"burdenedParcels":["1"]}', '')
) AS t (label, type, interest, parent);

-- Lots 1 and 2 of a strata scheme on lot 0, and a wall.
SELECT pg_temp.plan(
    'parcels', pg_temp.list(
        pg_temp.lot('0', '{"parcelState":"former-tenure"}'),
        pg_temp.feature('scheme', 'ParcelAggregate', '1 2', '{"relationships":[{"href":"0","role":"within"}]}', '{"parcelState":"created"}'),
        pg_temp.feature('1', 'AggregateSolid', 'a', '{"relationships":[{"href":"scheme","role":"within"}]}', '{"parcelState":"created"}'),
        pg_temp.feature('2', 'AggregateSolid', 'b', properties => '{"parcelState":"created"}')),
    'solids', pg_temp.list(pg_temp.feature('a', 'Solid', 'big+', properties => '{"name":"Hall","volume":200}'),
                           pg_temp.feature('b', 'Solid', 'outward+', '{"relationships":[{"href":"0","role":"within"}]}'),
                           pg_temp.feature('w', 'Solid', 'big+')),
    'occupationFeatures', '[{"features":[{"featureType":"wall","properties":{"geometryRef":"w"}}]}]') AS strata \gset
SELECT is(pg_temp.rows(:'strata'), '0 existing, 1 created in 0 of 200, 2 created in 0',
          'the lots of a scheme have a row each, with what their solids say, and a wall has none');
CREATE TEMP TABLE strata AS SELECT * FROM cadval.read_plan(:'strata');
SELECT is((SELECT attributes->'parts' FROM strata WHERE id = '1'), '[{"id":"a","name":"Hall","volume":200}]', 'a lot lists its parts');
SELECT results_eq($$SELECT id, other_id, code, round(6 * measure) FROM cadval.examine('strata')$$,
                  $$VALUES ('1', '2', 821, 1::float8)$$, 'the lots of a scheme are examined against each other');
SELECT is((SELECT count(*)::int FROM cadval.from_csdm(:'strata')), 7, 'from_csdm gives the scheme and the wall too');

SELECT is(pg_temp.rows(pg_temp.plan('parcels', pg_temp.list(pg_temp.lot('1', part::jsonb),
              pg_temp.feature('2', 'AggregatePolygon', '1', properties => whole::jsonb)))), expected, label) FROM (VALUES
    ('an easement over a whole lot leaves the lot its row', '{}', '{"parcelType":"easement"}', '1 created, 2 created'),
    ('a part may spell the state in another way', '{"parcelState":"c"}', '{"parcelState":"Created"}', '2 created')
) AS t (label, part, whole, expected);

-- AB is observed 3 cm too long, in the second collection.
SELECT is((SELECT round(misclose::numeric, 6) FROM cadval.read_plan(pg_temp.plan('parcels', pg_temp.list(pg_temp.lot('1')),
              'vectorObservations', format('[{"properties":%s,"features":[{"properties":{"hasFeatureOfInterest":"AB","hasResult":%s}}]}]',
                                           types, result),
              'adoptedObservations', (
                  SELECT jsonb_agg(jsonb_build_object('properties', jsonb_build_object('hasFeatureOfInterest', line,
                                   'hasResult', jsonb_build_object('angle', angle, 'distance', distance))))::text
                  FROM (VALUES ('AB', 90, 20.03), ('BC', 0, 10), ('CD', 270, 20), ('DA', 180, 10)) AS o (line, angle, distance))))),
          misclose, label) FROM (VALUES
    ('a new observation goes before an adopted one', 'null', '{"distance":20.01}', 0.01),
    ('an angle from another line is no bearing', '{"angleType":"icsm-angle-type:angle"}', '{"angle":45}', 0.03),
    ('nor is a vertical angle', '{"angleType":"icsm-angle-type:v-angle"}', '{"angle":2}', 0.03),
    ('a slope distance is passed over', '{"distanceType":"icsm-distance-type:3d-vector"}', '{"distance":21}', 0.03)
) AS t (label, types, result, misclose);

SELECT is(pg_temp.shapes(pg_temp.plan('parcels', pg_temp.list(pg_temp.feature('1', 'Polygon', 'old BC CD DA')), 'vectorObservations',
              '[{"features":[{"id":"old","topology":{"type":"Edge","vertices":[["A","B"]]}}]}]')),
          'POLYGON(' || :'ring' || ')', 'an edge of an early draft');

-- A hole or a void that cannot be read must not leave a sound shape without it.
SELECT is(pg_temp.shapes(pg_temp.plan(VARIADIC sections)), message, message) FROM (VALUES
    (ARRAY['rings', '[{"id":"hole"}]', 'parcels', pg_temp.list(pg_temp.feature('1', 'Polygon', 'AB BC CD DA hole'))],
     'ring "hole" has no topology that lists what it is made of'),
    (ARRAY['shells', pg_temp.list(pg_temp.feature('big', 'Shell', 'ABD- ABT+ ATD+ BDT+'), '{"id":"void","topology":{"sides":["efg"]}}'),
           'solids', pg_temp.list(pg_temp.feature('1', 'Solid', 'big+ void-'))],
     'shell "void" has no topology that lists what it is made of'),
    (ARRAY['faces', '[{"id":"f"}]', 'solids', pg_temp.list(pg_temp.feature('1', 'Solid', 'f+'))], 'face "f" has no sides'),
    (ARRAY['solids', '[{"id":"1","topology":{"type":"Solid"}}]'], 'solid "1" has no topology that lists what it is made of'),
    (ARRAY['parcels', '[{"id":"1","topology":{"type":"Polygon"}}]'], 'parcel "1" has no topology that lists what it is made of')
) AS t (sections, message);

SELECT is(pg_temp.rows(pg_temp.plan('parcels', pg_temp.list(pg_temp.feature('1', 'ParcelAggregate', '2'), pg_temp.feature('2', 'ParcelAggregate', '1')))),
          '1 created, 2 created', 'schemes that list each other do not vanish');
SELECT is(pg_temp.shapes(pg_temp.plan('faces', pg_temp.list(pg_temp.feature('f', 'Face', 'hole- ABD+')),
              'rings', pg_temp.list(pg_temp.feature('ABD', 'Ring', 'AB+ BD+ DA+'), pg_temp.feature('hole', 'Ring', 'ef+ fg+ ge+')),
              'solids', pg_temp.list(pg_temp.feature('1', 'Solid', 'f+')))),
          'POLYHEDRALSURFACE Z (((0 0 0,20 0 0,0 10 0,0 0 0),(1 1 1,1 2 1,2 1 1,1 1 1)))', 'a face with a hole');

SELECT is((SELECT string_agg(name || ST_NPoints(geom), ' ') FROM cadval.from_csdm(content)), 'Süd 𝄞4', way)
FROM fixture.savings(replace(fixture.csdm_parcels(1), 'Lot 0', 'Süd 𝄞'));
SELECT is((SELECT ARRAY[count(*), sum(ST_Area(geom))] FROM cadval.from_csdm(fixture.csdm_parcels(2000))), '{2000,1000}',
          'many parcels arrive whole');
SELECT is_empty('SELECT * FROM cadval.from_csdm(NULL)', 'null gives no rows');

SELECT is(fixture.refusal('from_csdm', document), message, message) FROM (VALUES
    (replace(fixture.csdm_parcels(1), '[0,1]', '[0]'), '22023 CSDM line 2, parcel "0": a position is not a list of 2 numbers'),
    (left(fixture.csdm_parcels(1), -3), '22023 CSDM line 5: invalid JSON: The input string ended unexpectedly.'),
    (fixture.csdm_parcels(1) || '{}', '22023 CSDM line 5: the file goes on after its JSON text'),
    ('{"type":"CityJSON"}', '22023 CSDM line 1: the file has no points, parcels or solids, and its featureType is not CSD'),
    ('', '22023 CSDM line 1: the file is empty'),
    (repeat('[', 201), '54000 CSDM line 1: there are more than 200 levels of nesting'),
    (jsonb_build_object('solids', jsonb_build_array(pg_temp.feature('s', 'Solid', '0+')), 'shells', (
         SELECT jsonb_agg(pg_temp.feature(i::text, 'Shell', format('%1$s+ %1$s+', i + 1))) || '{"id":"51","topology":{"references":[]}}' FROM generate_series(0, 50) i))::text,
     '54000 CSDM line 1, solid "s": there are more than 1000 bytes by way of references for each byte of the file')
) AS t (document, message);

SELECT * FROM finish();
