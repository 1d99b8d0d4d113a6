-- from_gml
SELECT plan(112);
SET client_min_messages = warning;

-- "<:" stands for "<gml:", and "</:" for "</gml:". The body starts on line 3.
CREATE FUNCTION pg_temp.file(body text, space text DEFAULT 'urn:lots') RETURNS text LANGUAGE sql
RETURN format(E'<?xml version="1.0"?>\n<FeatureCollection xmlns="%s" xmlns:gml="http://www.opengis.net/gml/3.2" '
              'xmlns:xlink="http://www.w3.org/1999/xlink">\n%s</FeatureCollection>',
              space, regexp_replace(body, '(</?):', '\1gml:', 'g'));

CREATE FUNCTION pg_temp.lot(geometry text) RETURNS text LANGUAGE sql
RETURN pg_temp.file('<member><Lot gml:id="a"><shape>' || geometry || '</shape></Lot></member>');

CREATE FUNCTION pg_temp.city(body text) RETURNS text LANGUAGE sql
RETURN pg_temp.file('<member><Building gml:id="a">' || body || '</Building></member>',
                    'http://www.opengis.net/citygml/building/2.0');

-- Wraps the content in each of the elements, outermost first.
CREATE FUNCTION pg_temp.wrap(names text, content text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg('<' || name || '>', '' ORDER BY n) || content
               || string_agg('</' || split_part(name, ' ', 1) || '>', '' ORDER BY n DESC)
        FROM string_to_table(names, '>') WITH ORDINALITY AS t (name, n));

-- The faces of a surface as polygons p1, p2 and so on, each wrapped in those elements.
CREATE FUNCTION pg_temp.faces(surface geometry, names text DEFAULT ':surfaceMember', prefix text DEFAULT NULL)
RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(pg_temp.wrap(names, fixture.gml_polygon(
            prefix || path[1], replace(substring(ST_AsText(geom) FROM '\(\((.*)\)\)'), ',', ' '))), '')
        FROM ST_Dump(surface));

CREATE FUNCTION pg_temp.solid(surface geometry) RETURNS text LANGUAGE sql
RETURN pg_temp.wrap(':Solid>:exterior>:Shell', pg_temp.faces(surface));

CREATE FUNCTION pg_temp.ring(segments text) RETURNS text LANGUAGE sql
RETURN pg_temp.wrap(':Surface>:patches>:PolygonPatch>:exterior>:Ring>:curveMember>:Curve>:segments', segments);

CREATE FUNCTION pg_temp.shapes(document text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(coalesce(ST_AsEWKT(geom, 9), attributes #>> '{read_problem,message}'), ' ')
        FROM cadval.from_gml(document));

SELECT fixture.box(0, 0, 0, 2, 3, 4) AS box, ST_AsEWKT(fixture.box(0, 0, 0, 2, 3, 4)) AS box_text,
       fixture.gml_polygon('t', '0 0 1 4 0 1 0 3 1 0 0 1') AS triangle,
       fixture.gml_polygon(NULL, '1 1 5 1 1 4 1 1') AS flat \gset
\set line '<:LineStringSegment><:posList>0 10 0 0 10 0</:posList></:LineStringSegment>'
\set bowed 'CURVEPOLYGON(COMPOUNDCURVE((0 10,0 0,10 0),CIRCULARSTRING(10 0,8 6,0 10)))'

SELECT is(pg_temp.shapes(pg_temp.lot(geometry)), expected, label) FROM (VALUES
    ('a point', '<:Point><:pos>1 2</:pos></:Point>', 'POINT(1 2)'),
    ('positions one by one', '<:LineString><:pos>1 2 3</:pos><:pointProperty><:Point><:pos>4 5 6</:pos></:Point>'
     '</:pointProperty></:LineString>', 'LINESTRING(1 2 3,4 5 6)'),
    ('a list is 2D unless it says', '<:LineString><:posList>1 2 3 4 5 6</:posList></:LineString>', 'LINESTRING(1 2,3 4,5 6)'),
    ('srsDimension is inherited', '<:LineString srsDimension="3"><:posList>1 2 3 4 5 6</:posList></:LineString>',
     'LINESTRING(1 2 3,4 5 6)'),
    ('count gives the dimension', '<:LineString><:posList count="2">1 2 3 4 5 6</:posList></:LineString>',
     'LINESTRING(1 2 3,4 5 6)'),
    ('a ring that closes only in 3D', :'triangle', 'POLYGON((0 0 1,4 0 1,0 3 1,0 0 1))'),
    ('map coordinates that make sense only in 3D',
     '<:LineString><:posList>155000 463000 2 155010 463000 3</:posList></:LineString>', 'LINESTRING(155000 463000 2,155010 463000 3)'),
    ('a long line whose numbers could be a short one in 3D',
     '<:LineString><:posList>50000 0 0 50000 0 0</:posList></:LineString>', 'LINESTRING(50000 0,0 50000,0 0)'),
    ('a polygon of another schema', replace(replace(fixture.gml_polygon(NULL, '0 0 9 0 0 9 0 0', '1 1 1 2 2 1 1 1'),
                                                    'gml:Polygon', 'Area'), '<Area>', '<Area gml:id="b">'),
     'POLYGON((0 0,9 0,0 9,0 0),(1 1,1 2,2 1,1 1))'),
    ('a point of another schema', '<Peg><:pos>1 2</:pos></Peg>', 'POINT(1 2)'),
    ('a line of another schema', '<Fence><:pos>1 2</:pos><:pos>3 4</:pos></Fence>', 'LINESTRING(1 2,3 4)'),
    ('a surface and a curve of another schema',
     regexp_replace(pg_temp.ring(:'line' || '<:Arc><:posList>10 0 8 6 0 10</:posList></:Arc>'), ':(Surface|Curve)>', 'Raised\1>', 'g'),
     :'bowed'),
    ('a textured surface', pg_temp.wrap(':MultiSurface>:surfaceMember>TexturedSurface orientation="-"',
                                        pg_temp.wrap(':baseSurface', :'triangle') || '<appearance><Material/></appearance>'),
     'MULTIPOLYGON(((0 0 1,0 3 1,4 0 1,0 0 1)))'),
    ('a second exterior is no hole', replace(fixture.gml_polygon(NULL, '0 0 9 0 0 9 0 0', '1 1 1 2 2 1 1 1'), 'interior', 'exterior'),
     'a polygon must have one exterior, before any interior'),
    ('an interior is no exterior', replace(:'flat', 'exterior', 'interior'), 'a polygon must have one exterior, before any interior'),
    ('an empty position', '<:Point><:pos/></:Point>', 'pos is empty'),
    ('coordinates', E'<:LineString><:coordinates>1,2\n3, 4</:coordinates></:LineString>', 'LINESTRING(1 2,3 4)'),
    ('other separators', '<:LineString><:coordinates cs=" " ts=";" decimal=",">1,5 2; 3 4</:coordinates></:LineString>',
     'LINESTRING(1.5 2,3 4)'),
    ('a hole', fixture.gml_polygon(NULL, '0 0 9 0 0 9 0 0', '1 1 1 2 2 1 1 1'), 'POLYGON((0 0,9 0,0 9,0 0),(1 1,1 2,2 1,1 1))'),
    ('an open ring stays open', fixture.gml_polygon(NULL, '0 0 9 0 9 9 0 9'), 'POLYGON((0 0,9 0,9 9,0 9))'),
    ('a compact polygon', '<:SimpleTriangle><:posList>1 1 5 1 1 4</:posList></:SimpleTriangle>', 'POLYGON((1 1,5 1,1 4,1 1))'),
    ('a multisurface', pg_temp.wrap(':MultiSurface>:surfaceMembers', :'flat' || :'flat'),
     'MULTIPOLYGON(((1 1,5 1,1 4,1 1)),((1 1,5 1,1 4,1 1)))'),
    ('an arc', pg_temp.ring(:'line' || '<:Arc><:posList>10 0 8 6 0 10</:posList></:Arc>'), :'bowed'),
    ('a string of arcs', pg_temp.ring('<:ArcString><:posList>0 0 1 1 2 0 1 -1 0 0</:posList></:ArcString>'),
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1 1,2 0),CIRCULARSTRING(2 0,1 -1,0 0)))'),
    ('a circle', pg_temp.ring('<:Circle><:posList>5 0 4 3 -5 0</:posList></:Circle>'),
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(5 0,4 3,-5 0),CIRCULARSTRING(-5 0,0 -5,5 0)))'),
    ('a circle by its centre', pg_temp.ring('<:CircleByCenterPoint><:pos>1 2</:pos><:radius>3</:radius></:CircleByCenterPoint>'),
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(4 2,-2 2,4 2)))'),
    ('the rounded ends of an arc by its centre give way to the corners',
     pg_temp.ring(:'line' || '<:ArcByCenterPoint><:pos>0 0</:pos><:radius>10</:radius><:startAngle uom="deg">0.01</:startAngle>'
                  '<:endAngle uom="gon">99.98888888888889</:endAngle></:ArcByCenterPoint>'),
     replace(:'bowed', '8 6', '7.071067812 7.071067812')),
    ('a curve that is walked backwards',
     pg_temp.wrap(':Polygon>:exterior>:Ring', pg_temp.wrap(':curveMember>:Curve>:segments', :'line')
         || pg_temp.wrap(':curveMember>:OrientableCurve orientation="-">:baseCurve>:Curve>:segments>:Arc>:posList', '0 10 8 6 10 0')),
     :'bowed'),
    ('a surface that is turned over', pg_temp.wrap(':OrientableSurface orientation="-">:baseSurface', :'triangle'),
     'POLYGON((0 0 1,0 3 1,4 0 1,0 0 1))'),
    ('and turned back', pg_temp.wrap(':OrientableSurface orientation="-">:baseSurface>:OrientableSurface orientation="-">:baseSurface',
                                     :'triangle'), 'POLYGON((0 0 1,4 0 1,0 3 1,0 0 1))'),
    ('triangles', pg_temp.wrap(':TriangulatedSurface>:trianglePatches', replace(:'triangle', 'Polygon', 'Triangle')),
     'TIN(((0 0 1,4 0 1,0 3 1,0 0 1)))'),
    ('a solid', pg_temp.solid(:'box'), :'box_text'),
    ('a solid of patches', replace(pg_temp.wrap(':Solid>:exterior>:Surface', pg_temp.faces(:'box', ':patches')),
                                   'Polygon', 'PolygonPatch'), :'box_text'),
    ('solids within solids', pg_temp.wrap(':MultiSolid', pg_temp.wrap(':solidMember', pg_temp.solid(:'box'))
         || pg_temp.wrap(':solidMember>:CompositeSolid>:solidMember', pg_temp.solid(:'box'))),
     format('GEOMETRYCOLLECTION(%1$s,%1$s)', :'box_text')),
    ('points', pg_temp.wrap(':MultiPoint>:pointMember>:Point>:pos', '1 2'), 'MULTIPOINT(1 2)'),
    ('a link out of the file, though the id is here too',
     pg_temp.wrap(':MultiSurface', '<:surfaceMember xlink:href="other.gml#t"/>' || pg_temp.wrap(':surfaceMember', :'triangle')),
     'the link "other.gml#t" leads out of the file, and is not followed'),
    ('a link to nothing', '<:MultiSurface><:surfaceMember xlink:href="#z"/></:MultiSurface>', 'there is no gml:id "z"'),
    ('a link to two', pg_temp.wrap(':MultiSurface', '<:surfaceMember xlink:href="#t"/>'
                                   || pg_temp.wrap(':surfaceMembers', :'triangle' || :'triangle')),
     'gml:id "t" is defined on line 3 and again on line 3'),
    ('a link to a feature', '<:MultiSurface><:surfaceMember xlink:href="#a"/></:MultiSurface>', 'a surface with a Lot cannot be read'),
    ('a circle of links', '<:CompositeSurface gml:id="s"><:surfaceMember xlink:href="#s"/><:surfaceMember xlink:href="#s"/>'
     '</:CompositeSurface>', 'its members lead round in a circle, or more than 64 links deep'),
    ('a spline', pg_temp.ring('<:CubicSpline/>'), 'a curve with a CubicSpline cannot be read'),
    ('a gap between segments', pg_temp.ring(:'line' || '<:Arc><:posList>10.001 0 8 6 0 10</:posList></:Arc>'),
     'its boundary does not close: there is a gap of 0.001 between (10 0) and (10.001 0)'),
    ('mixed dimensions', '<:LineString><:pos>1 2 3</:pos><:pos>1 2</:pos></:LineString>', 'it mixes positions in 2D and in 3D')
) AS t (label, geometry, expected);

-- Expected orders are those of the EPSG registry.
SELECT is(pg_temp.shapes(pg_temp.lot(format('<:Point srsName="%s"><:pos>1 2</:pos></:Point>', name))), expected, name) FROM (VALUES
    ('urn:ogc:def:crs:EPSG::7855', 'SRID=7855;POINT(1 2)'),
    ('urn:ogc:def:crs:EPSG::2193', 'SRID=2193;POINT(2 1)'),
    ('urn:x-ogc:def:crs:EPSG:6.6:31467', 'SRID=31467;POINT(2 1)'),
    ('http://www.opengis.net/def/crs/EPSG/0/4326', 'SRID=4326;POINT(2 1)'),
    ('http://www.opengis.net/def/crs/EPSG/0/6697', 'SRID=6697;POINT(2 1)'),
    ('urn:ogc:def:crs:EPSG::4979', 'SRID=4979;POINT(2 1)'),
    ('urn:ogc:def:crs:EPSG::7415', 'SRID=7415;POINT(1 2)'),
    ('urn:ogc:def:crs,crs:EPSG::3006,crs:EPSG::5613', 'SRID=3006;POINT(2 1)'),
    ('urn:ogc:def:crs:OGC:1.3:CRS84', 'SRID=4326;POINT(1 2)'),
    ('EPSG:4326', 'SRID=4326;POINT(1 2)'),
    ('http://www.opengis.net/gml/srs/epsg.xml#2193', 'SRID=2193;POINT(1 2)'),
    ('urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH', 'SRID=25832;POINT(1 2)'),
    ('osgb:BNG', 'SRID=27700;POINT(1 2)'),
    ('site grid', 'POINT(1 2)')
) AS t (name, expected);

-- The second point fits neither order, and follows the first.
SELECT is(pg_temp.shapes(pg_temp.lot(format('<:LineString srsName="urn:ogc:def:crs:EPSG::%s"><:pos>%s</:pos><:pos>1 2</:pos></:LineString>',
                                            code, position))), format('SRID=%s;LINESTRING(%s)', code, expected), label) FROM (VALUES
    ('a zone in the order that it promises', 31467, '5400000 3450000', '3450000 5400000,2 1'),
    ('a zone with east first after all', 31467, '3450000 5400000', '3450000 5400000,1 2'),
    ('a zone that fits both orders', 2177, '6050000 6550000', '6550000 6050000,2 1'),
    ('a longitude that is no latitude', 4326, '145 -37', '145 -37,1 2')
) AS t (label, code, position, expected);

SELECT is(pg_temp.shapes(pg_temp.file('<:boundedBy><:Envelope srsDimension="3"/></:boundedBy>'
              || pg_temp.wrap('member>Lot>shape>:LineString>:posList', '1 2 3 4 5 6'))),
          'LINESTRING(1 2 3,4 5 6)', 'an envelope may give the dimension and no system');
SELECT is(pg_temp.shapes(pg_temp.city(pg_temp.wrap('outline', pg_temp.ring(
              '<:Arc><:posList>155010 463000 155008 463006 155000 463010</:posList></:Arc>'
              '<:LineStringSegment><:posList>155000 463010 155000 463000 155010 463000</:posList></:LineStringSegment>')))),
          'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(155010 463000,155008 463006,155000 463010),'
          '(155000 463010,155000 463000,155010 463000)))', 'a map in CityGML may be 2D without saying so');

-- An order to a German cadastre names its system once, and lists all kinds of object side by side.
SELECT regexp_replace(pg_temp.wrap('AX_Fortfuehrungsauftrag', (
           SELECT string_agg(pg_temp.wrap('koordinatenangaben>AA_Koordinatenreferenzsystemangaben',
               format('<crs xlink:href="urn:adv:crs:%s"/><standard>%s</standard>', name, is_standard)), '')
           FROM (VALUES ('ETRS89_UTM32', 'false'), ('ETRS89_UTM33', 'true')) AS t (name, is_standard))
       || pg_temp.wrap('geaenderteObjekte>Transaction>Insert',
              pg_temp.wrap('AX_Person gml:id="owner">nachnameOderFirma', 'Roe')
              || pg_temp.wrap('AX_Flurstueck gml:id="lot"', pg_temp.wrap('position', :'flat')
                                                            || '<amtlicheFlaeche uom="urn:adv:uom:m2">6</amtlicheFlaeche>')
              || pg_temp.wrap('AX_Wald gml:id="wood">position', :'flat'))), '(</?):', '\1gml:', 'g') AS nas \gset
CREATE TEMP TABLE nas AS SELECT * FROM cadval.read_plan(:'nas'::text);
SELECT results_eq('SELECT id, is_primary, declared_area, ST_SRID(geom) FROM nas',
                  $$VALUES ('lot', true, 6::numeric, 25833), ('wood', false, NULL, 25833)$$,
                  'NAS has a standard system, and only its parcels are primary');
SELECT is_empty($$SELECT * FROM cadval.examine('nas')$$, 'a land use does not clash with its parcel');
SELECT is_empty($$SELECT * FROM nas WHERE attributes::text ~ 'Roe'$$, 'a parcel does not inherit the other objects of the file');

SELECT is((SELECT string_agg(concat_ws(' ', declared_area, ST_AsText(geom)), ' ') FROM cadval.read_plan(pg_temp.file(
              pg_temp.wrap('member>Lot gml:id="a"', pg_temp.wrap('shape', :'flat') || more)))), expected, label) FROM (VALUES
    ('a property that repeats gives parts', pg_temp.wrap('shape', fixture.gml_polygon(NULL, '7 7 8 7 7 8 7 7')),
     'MULTIPOLYGON(((1 1,5 1,1 4,1 1)),((7 7,8 7,7 8,7 7)))'),
    ('another property is another view of the parcel', pg_temp.wrap('generalised', fixture.gml_polygon(NULL, '1 1 5 1 1 5 1 1')),
     'POLYGON((1 1,5 1,1 4,1 1))'),
    ('a faulty label does not cost the parcel', '<referencePoint><:Point><:pos/></:Point></referencePoint>', 'POLYGON((1 1,5 1,1 4,1 1))'),
    ('nor does a faulty line', pg_temp.wrap('frontage>:MultiCurve>:curveMember>:Curve>:segments', '<:Clothoid/>'),
     'POLYGON((1 1,5 1,1 4,1 1))'),
    ('a unit may be a link', '<areaValue uom="#m2">6</areaValue>', '6 POLYGON((1 1,5 1,1 4,1 1))')
) AS t (label, more, expected);

SELECT pg_temp.file('<:boundedBy><:Envelope srsName="urn:ogc:def:crs:EPSG::2193"/></:boundedBy>'
    || pg_temp.wrap('member>Lot>shape>:Point>:pos', '1 2')
    || pg_temp.wrap('member>Lot>shape>:Point srsName="EPSG:7855">:pos', '1 2')) AS systems \gset
SELECT is(pg_temp.shapes(:'systems'), 'SRID=2193;POINT(2 1) SRID=7855;POINT(1 2)', 'the envelope''s system holds for those with none');
SELECT is((SELECT string_agg(ST_AsEWKT(geom), ' ') FROM cadval.from_gml(:'systems', 2105)),
          'SRID=2105;POINT(2 1) SRID=2105;POINT(1 2)', 'srid labels the coordinates, and leaves their order to the file');

SELECT results_eq(format('SELECT cadval.is_valid(geom), cadval.volume(geom) FROM cadval.from_gml(%L)', pg_temp.lot(
    pg_temp.wrap(':Solid', pg_temp.wrap(':exterior>:CompositeSurface', pg_temp.faces(fixture.box(0, 0, 0, 10, 10, 10)))
        || pg_temp.wrap(':interior>:CompositeSurface', pg_temp.faces(ST_Reverse(fixture.box(2, 2, 2, 4, 4, 4))))))),
    'VALUES (true, 992::float8)', 'a cavity is kept');

\set wall 'boundedBy>WallSurface>lod2MultiSurface>:MultiSurface>:surfaceMember'
SELECT pg_temp.faces(:'box', :'wall', 'p') AS walls,
       pg_temp.wrap('lod2Solid>:Solid>:exterior>:CompositeSurface',
                    (SELECT string_agg(format('<:surfaceMember xlink:href="#p%s"/>', i), '') FROM generate_series(1, 6) i)) AS linked \gset
SELECT is((SELECT string_agg(lod || ' ' || ST_AsEWKT(geom), ' ') FROM cadval.from_gml(pg_temp.city(body))),
          format(expected, :'box_text'), label) FROM (VALUES
    ('a solid links to the faces of its walls, which give no rows', :'linked' || :'walls', '2 %s'),
    ('walls alone become one surface', :'walls', '2 %s'),
    ('walls of CityGML 3.0', replace(:'walls', 'boundedBy', 'boundary'), '2 %s'),
    ('a surface for each level of detail', :'walls' || pg_temp.faces(:'box', replace(:'wall', '2', '3')), '2 %1$s 3 %1$s'),
    ('a coarser solid does not hide the walls', pg_temp.wrap('lod1Solid', pg_temp.solid(:'box')) || :'walls', '1 %1$s 2 %1$s'),
    ('windows belong to the surface', pg_temp.faces(:'box', replace(:'wall', 'Surface>lod', 'Surface>opening>Window>lod')), '2 %s'),
    ('a template is turned, stretched and moved', pg_temp.wrap('lod1ImplicitRepresentation>ImplicitGeometry',
         '<transformationMatrix>0 -1 0 10 1 0 0 0 0 0 2 0 0 0 0 1</transformationMatrix>'
         || pg_temp.wrap('relativeGMLGeometry>:Point>:pos', '1 2 3') || pg_temp.wrap('referencePoint>:Point>:pos', '100 200 300')),
     '1 POINT(108 201 306)')
) AS t (label, body, expected);

SELECT is((SELECT ST_NumGeometries(geom) FROM cadval.read_plan(pg_temp.city(
              pg_temp.wrap('lod2MultiSurface>:MultiSurface', pg_temp.faces(:'box')) || :'walls'))),
          6, 'walls that repeat a building''s own surface are no second part');

CREATE TEMP TABLE house AS SELECT * FROM cadval.read_plan(pg_temp.city(
    pg_temp.wrap('buildingRoom>BuildingRoom gml:id="room">lod2Solid', pg_temp.solid(:'box'))
    || pg_temp.wrap('buildingSubdivision>Storey gml:id="ground">lod2Solid', pg_temp.solid(fixture.box(0, 0, 0, 9, 9, 4)))));
SELECT results_eq('SELECT id, is_primary FROM house', $$VALUES ('room', true), ('ground', false)$$, 'a storey is not primary');
SELECT is_empty($$SELECT * FROM cadval.examine('house')$$, 'and does not clash with its rooms');

SELECT is((SELECT count(*) FROM cadval.read_plan(format('<Data><Parts>%s</Parts></Data>', (
              SELECT string_agg(format('<Lot gml:id="a%s"><shape>%s</shape></Lot><Owner gml:id="b%1$s"><note>%3$s</note></Owner>',
                                       i, :'flat', repeat('x', 2000)), '') FROM generate_series(1, 3000) i)))),
          3000::bigint, 'many objects without geometry do not count against a parcel''s attributes');

SELECT pg_temp.city($$<:name>Süd &amp; 中</:name><function>1</function><function>2</function>
    <stringAttribute name="title"><value>1/SP1</value></stringAttribute>
    <genericAttribute><IntAttribute><name>floors</name><value>3</value></IntAttribute></genericAttribute>
    <measuredHeight uom="m">4.5</measuredHeight><geometryReference xlink:href="http://example.org/foot"/>
    <address><Address><street>High</street></Address></address>
    <appearance><Appearance><referencePoint><:Point><:pos>0 0</:pos></:Point></referencePoint></Appearance></appearance>$$
    || pg_temp.wrap('lod0FootPrint', :'triangle')
    || pg_temp.wrap('interiorRoom>Room gml:id="r">lod4Solid', pg_temp.solid(:'box'))) AS full \gset
CREATE TEMP VIEW expected AS VALUES
    ('a', 'Building', '0', NULL,
     '{"name":"Süd & 中","function":["1","2"],"title":"1/SP1","floors":3,"measuredHeight":"4.5","measuredHeight_uom":"m",
       "geometryReference":"http://example.org/foot","address":{"street":"High"}}'::jsonb, 4),
    ('r', 'Room', '4', 'a', '{}', 30);
SELECT results_eq(format('SELECT id, type, lod, parent, attributes, ST_NPoints(geom) FROM cadval.from_gml(%L::bytea)', content),
                  'TABLE expected', 'every column: ' || way)
FROM (SELECT * FROM fixture.savings(:'full')
      UNION ALL SELECT 'declared GBK', convert_to(replace(:'full', '?>', ' encoding="GBK"?>'), 'GBK')
      UNION ALL SELECT 'GML 3.1 under another prefix',
          convert_to(replace(replace(replace(:'full', '/gml/3.2', '/gml'), 'gml:', 'g:'), 'xmlns:gml', 'xmlns:g'), 'UTF8')) AS ways;

SELECT results_eq($$SELECT id, type FROM cadval.from_gml('<gml:Point gml:id="p"><gml:pos>1 2</gml:pos></gml:Point>')$$,
                  $$VALUES ('p', 'Point')$$, 'a geometry alone is a row, and an untyped literal resolves');
SELECT is_empty('SELECT * FROM cadval.from_gml(NULL)', 'null gives no rows');

SELECT is(fixture.refusal('from_gml', document), message, message) FROM (VALUES
    (pg_temp.lot('<:Point><:pos>1,5 2</:pos></:Point>'), '22023 GML line 3, feature "a": "1,5" is not a number'),
    (pg_temp.lot('<:Point><:pos>1</:pos></:Point>'), '22023 GML line 3, feature "a": pos has a position with 1 coordinates'),
    (pg_temp.lot('<:LineString><:posList srsDimension="3">1 2 3 4</:posList></:LineString>'),
     '22023 GML line 3, feature "a": posList has 4 numbers, which make no whole positions in 3D'),
    (left(pg_temp.lot(''), -20), '22023 GML line 3: the file ends inside the <FeatureCollection> of line 2'),
    ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', '22023 GML line 1: a DOCTYPE with declarations of its own cannot be read'),
    ('<LandXML/>', '22023 GML line 1: the root element is LandXML, and nothing in it is GML'),
    (pg_temp.lot(pg_temp.wrap(':MultiSurface>:surfaceMembers', (
         SELECT string_agg(format('<:CompositeSurface gml:id="s%1$s"><:surfaceMember xlink:href="#s%2$s"/>'
                                  '<:surfaceMember xlink:href="#s%2$s"/></:CompositeSurface>', i, i + 1), '')
         FROM generate_series(1, 50) i) || replace(:'triangle', '"t"', '"s51"'))),
     '54000 GML line 3, feature "a": there are more than 1000 bytes by way of references for each byte of the file')
) AS t (document, message);

SELECT is((SELECT ARRAY[count(*), round(12 * sum(cadval.volume(geom)))] FROM cadval.from_gml(fixture.gml_parts(2000))),
          '{500,500}', 'many linked solids arrive whole');

-- PostgreSQL and PostGIS use the same libxml2, and PostGIS even shuts it down after each call.
SELECT is((SELECT count(*) FROM generate_series(1, 3) i,
               XMLTABLE('/a/b' PASSING '<a><b/><b/></a>' COLUMNS n FOR ORDINALITY) x,
               cadval.from_gml(pg_temp.lot(format('<:Point><:pos>%s %s</:pos></:Point>', i, n)))
           WHERE geom = ST_GeomFromGML(format('<Point><pos>%s %s</pos></Point>', i, n))),
          6::bigint, 'the three take turns');
SELECT throws_ok($$SELECT xmlparse(DOCUMENT '<a>')$$, '2200M', NULL, 'PostgreSQL still gets its own errors');

SELECT * FROM finish();
