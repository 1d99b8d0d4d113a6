-- read_plan, and the LandXML that lodged plans are written in
SELECT plan(78);
SET client_min_messages = warning;

-- A to D are a rectangle 20 east by 10 north, E to G lie inside it, T stands 6 above A and U 6 below.
-- Each pair of capitals becomes a Line, square brackets a CoordGeom, and "@a" a link to parcel a.
CREATE FUNCTION pg_temp.file(sketch text, units text DEFAULT '<Metric linearUnit="meter"/>', survey text DEFAULT '')
RETURNS text LANGUAGE sql
RETURN (SELECT format(E'<LandXML><Units>%s</Units>\n<Parcels>%s</Parcels>\n<CgPoints>%s</CgPoints><Survey>%s%s</Survey></LandXML>',
            units,
            regexp_replace(replace(replace(regexp_replace(sketch, '\m([A-Z])([A-Z])\M(?!>)',
                '<Line><Start pntRef="\1"/><End pntRef="\2"/></Line>', 'g'), '[', '<CoordGeom>'), ']', '</CoordGeom>'),
                '@(\w+)', '<Parcel pclRef="\1"/>', 'g'),
            string_agg(format('<CgPoint name="%s">%s</CgPoint>', left(p, 1), substr(p, 3)), ''),
            string_agg(format('<InstrumentSetup id="s%1$s"><InstrumentPoint pntRef="%1$s"/></InstrumentSetup>', left(p, 1)), ''),
            survey)
        FROM unnest('{A 0 0 0,B 0 20 0,C 10 20 0,D 10 0 0,E 2 2,F 2 4,G 4 2,T 0 0 6,U 0 0 -6}'::text[]) p);

CREATE FUNCTION pg_temp.shape(sketch text, units text DEFAULT '') RETURNS text LANGUAGE sql
RETURN (SELECT ST_AsText(geom, 5) FROM cadval.read_plan(pg_temp.file('<Parcel>' || sketch || '</Parcel>', units)));

\set ring '(0 0,20 0,20 10,0 10,0 0)'
SELECT is(pg_temp.shape(sketch), expected, label) FROM (VALUES
    ('sides out of order', '[AB CD BC DA]', 'POLYGON(' || :'ring' || ')'),
    ('sides out of order and direction, with a hole among them', '[AB FG DC EF AD EG CB]', 'POLYGON(' || :'ring' || ',(4 2,2 4,2 2,4 2))'),
    ('a walk out to a hole and back', '[AB BC CD DA AE EF FG GE EA]', 'POLYGON(' || :'ring' || ',(2 2,4 2,2 4,2 2))'),
    ('the same in the middle of the ring', '[AB BF FG GE EF FB BC CD DA]', 'POLYGON(' || :'ring' || ',(4 2,2 4,2 2,4 2))'),
    ('a walk out to nothing and back', '[AB BF FB BC CD DA]', 'POLYGON(' || :'ring' || ')'),
    ('a hole that touches a corner', '[AB BC CD DA AF FG GA]', 'POLYGON(' || :'ring' || ',(0 0,4 2,2 4,0 0))'),
    ('a walk out that never comes back stays open', '[AB BC CD DA AE]', 'LINESTRING(0 0,20 0,20 10,0 10,0 0,2 2)'),
    ('a line there and back alone is kept, for validate', '[AB BA]', 'POLYGON((0 0,20 0,0 0))'),
    ('any named point may be referred to',
     '[<Line><Start name="p">0 0</Start><End name="q">10 0</End></Line><Line><Start pntRef="q"/><End pntRef="B"/></Line>'
     '<Line><Start pntRef="B"/><End pntRef="p"/></Line>]', 'POLYGON((0 0,0 10,20 0,0 0))')
) AS t (label, sketch, expected);

-- The arc from (4 3) to (-4 3) about the origin has radius 5, and sweeps twice atan(4/3).
SELECT is(pg_temp.shape(format('[<Curve %s><Start>3 4</Start><End>3 -4</End>%s</Curve>]', measures, child), units),
          format('COMPOUNDCURVE(CIRCULARSTRING(4 3,0 %s,-4 3))', top), 'a curve by ' || measures || child)
FROM CAST(2 * atan(4 / 3.0) AS float8) sweep, LATERAL (VALUES
    (format('rot="ccw" length="%s"', 5 * sweep), '', '', 5),
    (format('rot="cw" length="%s"', 5 * (2 * pi() - sweep)), '', '', -5),
    (format('rot="ccw" delta="%s"', sweep), '', '', 5),
    (format('rot="cw" radius="5" delta="%s"', 360 - degrees(sweep)), '', '<Metric angularUnit="decimal degrees"/>', -5),
    ('rot="ccw" delta="106.1536737"', '', '<Metric angularUnit="decimal dd.mm.ss"/>', 5),
    ('rot="ccw" midOrd="2"', '', '', 5),
    ('rot="ccw" tangent="6.66666667"', '', '', 5),
    ('rot="ccw" external="3.33333333"', '', '', 5),
    (format('rot="ccw" dirStart="1" dirEnd="%s"', 1 + sweep), '', '', 5),
    ('', '<PI>8.33333333 0</PI>', '', 5),
    ('', '<Center>0 0</Center>', '', 5),
    ('length="22.14"', '<Center>0 0</Center>', '', -5),
    ('rot="ccw" radius="5"', '<Center/>', '', 5),
    ('rot="ccw" radius="50"', '<Center>0 0</Center>', '', 5)
) AS t (measures, child, units, top);

SELECT results_eq(format($$SELECT attributes->'read_problem' FROM cadval.read_plan(%L)$$, pg_temp.file(
    '<Parcel state="created">[AB BC <Line><Start>10.5 20</Start><End pntRef="D"/></Line> DA]</Parcel>'
    '<Parcel state="adjoining">[AB]</Parcel><Parcel state="created"/><Parcel state="created" class="Easement"/>')),
    $$VALUES ('{"message":"its boundary does not close: there is a gap of 0.5 between (20 10.5) and (20 10)",
                "line":2,"location":[20,10.25],"measure":0.5}'::jsonb),
             (NULL), ('{"message":"the file draws no boundary for it","line":2}'), (NULL)$$,
    'a created lot must be drawn and must close, but a neighbour and an easement need not');

-- Two tetrahedra of volume 200 share face a, which is drawn for the upper one.
SELECT pg_temp.file('<Parcel name="up" volume="200"><Parcels>@a @b @c @d</Parcels></Parcel>'
                    '<Parcel name="down"><Parcels>@a @e @f @g</Parcels></Parcel>' || (
    SELECT string_agg(format('<Parcel name="%s" class="Face">[<Chain>%s</Chain>]</Parcel>', left(f, 1), substr(f, 3)), '')
    FROM unnest('{a A D B A,b A B T A,c A T D A,d B D T B,e A U B A,f A D U A,g B U D B}'::text[]) f)) AS faces \gset
SELECT results_eq(format('SELECT id, GeometryType(geom), cadval.is_valid(geom, options => %L), round(cadval.volume(geom)) '
                         'FROM cadval.read_plan(%L)', 'profile=iso19107', document),
    $$VALUES ('up', 'POLYHEDRALSURFACE', true, 200::float8), ('down', 'POLYHEDRALSURFACE', true, 200)$$, label) FROM (VALUES
    ('lots are made of the faces that they list, each turned outward', :'faces'),
    ('a volumetric lot need not call them faces',
     replace(replace(:'faces', ' class="Face"', ''), '><Parcels><Parcel pcl', ' parcelFormat="Volumetric"><Parcels><Parcel pcl'))
) AS t (label, document);

SELECT results_eq(format('SELECT id, state, is_primary, parent, declared_area, ST_Area(geom) FROM cadval.read_plan(%L)', pg_temp.file($$
    <Parcel name="1" class="Lot" state="proposed" parcelType="Multipart" area="102"><Parcels>@p @q</Parcels></Parcel>
    <Parcel name="p" class="Lot" state="proposed" parcelType="Part">[BC CD DB]</Parcel>
    <Parcel name="q" class="Lot" state="proposed" parcelType="Part">[EF FG GE]</Parcel>
    <Parcel name="2" class="Lot" state="created" parcelType="Single">[AB BD DA]</Parcel>
    <Parcel name="old" class="Lot" state="extinguished" parcelType="Multipart"><Parcels>@1 @2</Parcels></Parcel>
    <Parcel name="next" class="Road" state="adjoining">[AB]</Parcel>
    <Parcel name="e" class="Easement" state="created" parcelType="Single" parcelFormat="Geometry" area="2">[EF FG GE]</Parcel>
    <Parcel name="way" class="Easement" state="created" parcelType="Single"><Parcels>@e @2</Parcels></Parcel>
    <Parcel name="rule" class="Restriction" state="created" parcelType="Single"><Parcels>@p @2</Parcels></Parcel>
    <Parcel name="owners" class="Owners Corporation" state="created" parcelType="Single"><Parcels>@1 @2</Parcels></Parcel>
    <Parcel name="x" state="created"><Parcels>@y</Parcels></Parcel><Parcel name="y" state="created"><Parcels>@x</Parcels></Parcel>$$)),
    $$VALUES ('1', 'created', true, NULL::text[], 102::numeric, 102::float8), ('2', 'created', true, NULL, NULL, 100),
             ('old', 'cancelled', true, NULL, NULL, NULL), ('next', 'existing', true, NULL, NULL, 0),
             ('way', 'created', false, NULL, 2, 2), ('rule', 'created', false, NULL, NULL, NULL),
             ('owners', 'created', false, NULL, NULL, NULL),
             ('x', 'created', true, NULL, NULL, NULL), ('y', 'created', true, NULL, NULL, NULL)$$,
    'parts have no rows, but lots that are listed for another reason keep theirs');

SELECT is((SELECT concat_ws(' ', declared_area, attributes->>'declared_area_step', declared_volume)
           FROM cadval.read_plan(pg_temp.file(format('<Parcel %s>[AB BC CA]</Parcel>', sizes), units))), expected, units || sizes) FROM (VALUES
    ('<Metric linearUnit="meter" areaUnit="squareMeter"/>', 'area=" 600.50" volume="1e3"', '600.50 1000'),
    ('<Metric linearUnit="meter" areaUnit="hectare" volumeUnit="liter"/>', 'area="1.25" volume="1500"', '12500 100 1.500'),
    ('<Metric linearUnit="meter" areaUnit="hectare"/>', 'area="0.06005"', '600.5 0.1'),
    ('<Metric linearUnit="millimeter" areaUnit="squareMeter"/>', 'area="2"', '2000000 1000000'),
    ('<Imperial linearUnit="USSurveyFoot" areaUnit="acre" volumeUnit="cubicYard"/>', 'area="0.5" volume="1.5"', '21780 4356 40.5'),
    ('<Metric linearUnit="meter" areaUnit="perch"/>', 'area="2" volume="large"', '')
) AS t (units, sizes, expected);

-- The way from A to B is observed as 1000 long, and the way back along two sides as 1000 due west. The
-- misclosure is then the chord of the first bearing's error, which shows the angle itself.
CREATE FUNCTION pg_temp.bearing(units text, written text, west text) RETURNS float8 LANGUAGE sql
RETURN (SELECT 90 - degrees(2 * asin(misclose / 2000)) FROM cadval.read_plan(pg_temp.file('<Parcel>[AB BC CA]</Parcel>',
    format('<Metric %s/>', units),
    format('<ReducedObservation setupID="sA" targetSetupID="sB" azimuth="%s" horizDistance="1000"/>'
           '<ReducedObservation setupID="sB" targetSetupID="sC" azimuth="%2$s" horizDistance="400"/>'
           '<ReducedObservation setupID="sC" targetSetupID="sA" azimuth="%2$s" horizDistance="600"/>', written, west))));

SELECT is(round(pg_temp.bearing(units, written, west)::numeric, 7), round(expected, 7), units || ' ' || written) FROM (VALUES
    ('directionUnit="decimal dd.mm.ss"', '10.1', '270', 10 + 10 / 60.0),
    ('directionUnit="decimal dd.mm.ss"', '10.0999999999999996', '270', 10 + 10 / 60.0),
    ('directionUnit="decimal dd.mm.ss"', '45.302', '270', 45 + 30 / 60.0 + 20 / 3600.0),
    ('directionUnit="decimal dd.mm.ss"', '45.302575', '270', 45 + 30 / 60.0 + 25.75 / 3600),
    ('directionUnit="decimal dd.mm.ss"', '-0.3', '270', -0.5),
    ('directionUnit="decimal degrees" angularUnit="grads"', '45.302', '270', 45.302),
    ('directionUnit="grads"', '50.5', '300', 45.45),
    ('directionUnit="radians"', '1', '4.71238898038469', degrees(1)::numeric),
    ('angularUnit="decimal degrees"', '1', '4.71238898038469', degrees(1)::numeric),
    ('angularUnit="decimal degrees"', '1', '270', 1)
) AS t (units, written, west, expected);
SELECT is((SELECT count(*) FROM generate_series(0, 3599, 7) s,
               pg_temp.bearing('directionUnit="decimal dd.mm.ss"', rtrim(to_char(37 + s / 60 / 100.0 + s % 60 / 1e4, 'FM00.0000'), '0'), '270') b
           WHERE abs(b - 37 - s / 3600.0) < 1e-8), 515::bigint, 'every seventh second of a degree, with trailing zeros dropped');

\set observed '<ReducedObservation setupID="sA" targetSetupID="sB" azimuth="90" horizDistance="20.03"/><ReducedObservation setupID="sD" targetSetupID="sC" azimuth="90" horizDistance="20"/><ReducedObservation setupID="sA" targetSetupID="sD" azimuth="0" horizDistance="10"/>'
\set bay '<Curve rot="ccw" radius="10"><Start pntRef="B"/><End pntRef="C"/></Curve>'
SELECT is((SELECT ARRAY[round(misclose::numeric, 4), round(perimeter::numeric, 4)] FROM cadval.read_plan(
              pg_temp.file('<Parcel>[AB ' || side || ' CD DA' || more || ']</Parcel>', '<Metric directionUnit="decimal degrees"/>', :'observed' || last))),
          expected::numeric[], label) FROM (VALUES
    ('lines are observed either way, and not taken from the coordinates', 'BC', '',
     '<ReducedObservation setupID="sC" targetSetupID="sB" azimuth="180" horizDistance="10.04"/>', '{0.05,60.07}'),
    ('a bearing the wrong way round is a misclosure', 'BC', '',
     '<ReducedObservation setupID="sC" targetSetupID="sB" azimuth="0" horizDistance="10"/>', '{20,60.03}'),
    ('an arc is traversed by its chord, and adds its length', :'bay', '',
     '<ReducedArcObservation setupID="sC" targetSetupID="sB" chordAzimuth="180" radius="10" length="10.472" rot="cw"/>', '{0.03,60.502}'),
    ('an arc whose chord alone is observed', :'bay', '',
     '<ReducedObservation setupID="sB" targetSetupID="sC" azimuth="0" horizDistance="10"/>', '{0.03,60.502}'),
    ('a side with no observation', 'BC', '', '', '{NULL,NULL}'),
    ('a side with no distance', 'BC', '', '<ReducedObservation setupID="sB" targetSetupID="sC" azimuth="0"/>', '{NULL,NULL}'),
    ('an observation from nowhere', 'BC', '', '<ReducedObservation setupID="sZ" targetSetupID="sC" azimuth="0" horizDistance="10"/>', '{NULL,NULL}'),
    ('a hole with no observations', 'BC', ' EF FG GE',
     '<ReducedObservation setupID="sB" targetSetupID="sC" azimuth="0" horizDistance="10"/>', '{NULL,NULL}')
) AS t (label, side, more, last, expected);
SELECT is((SELECT count(*) FROM cadval.read_plan(fixture.landxml_survey(1000)) WHERE misclose < 1e-6), 1000::bigint, 'many traverses close');

SELECT is((SELECT ST_SRID(geom) FROM cadval.read_plan(replace(pg_temp.file('<Parcel>[AB]</Parcel>'), '<Units>',
              format('<CoordinateSystem ogcWktCode=''%s''/><Units>', wkt)))), srid, wkt) FROM (VALUES
    ('PROJCS["a",GEOGCS["b",AUTHORITY["EPSG","7844"]],AUTHORITY["EPSG","7855"]]', 7855),
    ('PROJCS["a",GEOGCS["b",AUTHORITY["EPSG","7844"]],UNIT["m",1,AUTHORITY["EPSG","9001"]]]', 0),
    ('PROJCRS["a [x",ID["EPSG",7855]]', 7855),
    ('COMPD_CS["a",PROJCS["b",AUTHORITY["EPSG","7855"]],VERT_CS["c",AUTHORITY["EPSG","5711"]]]', 7855)
) AS t (wkt, srid);

SELECT $${"type":"CityJSON","metadata":{"referenceSystem":"https://www.opengis.net/def/crs/EPSG/0/7855/"},"CityObjects":{
    "site":{"attributes":{"title":"none","town":"Süd"},"children":["block"]},
    "block":{"type":"Building","attributes":{"title":"1/SP1"},"children":["flat"]},
    "flat":{"type":"BuildingUnit","parents":["block"],"attributes":{"declared_volume":0.50,"state":"Victoria"},"geometry":[
        {"type":"MultiSurface","lod":"3","boundaries":[[[0,1,2]]]},
        {"type":"Solid","lod":"2","boundaries":[[[[0,2,1]],[[0,1,3]],[[0,3,2]],[[1,2,3]]]]},
        {"type":"Solid","lod":"1","boundaries":[[[[0,2,1]]]]}]},
    "way":{"type":"+Easement","attributes":{"state":"existing"},"geometry":[{"type":"MultiSurface","boundaries":[[[0,1,2]]]}]},
    "peg":{"geometry":[{"type":"MultiPoint","boundaries":[0]}]}},
    "vertices":[[0,0,0],[3,0,0],[0,1,0],[0,0,1]]}$$ AS city \gset
SELECT results_eq(format('SELECT id, state, is_primary, parent, declared_volume::text, attributes - %L::text[], ST_NPoints(geom), '
                         'ST_SRID(geom) FROM cadval.read_plan(%L::bytea)', '{state,declared_volume}', content),
    $$VALUES ('flat', 'created', true, '{block}'::text[], '0.50',
              '{"object_type":"BuildingUnit","title":"1/SP1","town":"Süd","parents_without_geometry":["block"]}'::jsonb, 16, 7855),
             ('way', 'existing', false, NULL, NULL, '{"object_type":"+Easement"}', 4, 7855)$$, 'CityJSON: ' || way)
FROM fixture.savings(:'city');

SELECT results_eq(format($$SELECT id, parent, attributes->>'title', round(12 * cadval.volume(geom)) FROM cadval.read_plan(%L)$$,
                         replace(fixture.gml_parts(8), '"all">', '"all"><title>1/SP1</title>')),
    $$VALUES ('p1', '{all}'::text[], '1/SP1', 1::float8), ('p2', '{all}', '1/SP1', 1)$$, 'CityGML');
SELECT results_eq(format('SELECT id, declared_area, ST_Area(geom) FROM cadval.read_plan(%L)', format(
    '<Plan><member><CadastralParcel gml:id="a"><areaValue uom="m2">6</areaValue><geometry>%1$s</geometry>'
    '<referencePoint><gml:Point><gml:pos>1 1</gml:pos></gml:Point></referencePoint></CadastralParcel></member>'
    '<member><LA_SpatialUnit gml:id="b"><areaValue uom="ha">6</areaValue><bfs><LA_BoundaryFaceString gml:id="c"><geometry><gml:LineString>'
    '<gml:posList>0 0 4 0 0 3 0 0</gml:posList></gml:LineString></geometry></LA_BoundaryFaceString></bfs></LA_SpatialUnit></member></Plan>',
    fixture.gml_polygon(NULL, '0 0 4 0 0 3 0 0'))),
    $$VALUES ('a', 6::numeric, 6::float8), ('b', NULL, 6)$$, 'a parcel of INSPIRE, and a spatial unit of LADM');

SELECT is(fixture.refusal('read_plan', document), '22023 ' || message, message) FROM (VALUES
    ('', 'plan line 1: the file is empty'),
    ('plan.xml', 'plan line 1: the file is neither XML nor JSON'),
    (E'\n<kml/>', 'XML line 2: the root element is kml, and the file is neither LandXML nor GML'),
    ('{"type":"FeatureCollection"}', 'JSON line 1: the file is neither CityJSON nor CSDM'),
    (E'<LandXML>\n<Parcels>', 'XML line 2: the file ends inside the <Parcels> of line 2')
) AS t (document, message);
SELECT is_empty('SELECT * FROM cadval.read_plan(NULL)', 'null gives no rows');

SELECT * FROM finish();
