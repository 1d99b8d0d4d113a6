-- from_landxml
SELECT plan(111);
SET client_min_messages = warning;

-- A plan whose body starts on line 4. A to D are a rectangle 20 east by 10 north, M halves BC, E to
-- G lie inside it, H to J lie outside, and T stands 6 above A.
CREATE FUNCTION pg_temp.plan(body text) RETURNS text LANGUAGE sql
RETURN E'<?xml version="1.0"?>\n<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2">\n'
       || E'<Units><Metric linearUnit="meter"/></Units>\n' || body || E'\n<CgPoints><CgPoints>'
       || (SELECT string_agg(format('<CgPoint name="%s">%s</CgPoint>', left(p, 1), substr(p, 3)), '')
           FROM unnest('{A 0 0 0,B 0 20 0,C 10 20 0,D 10 0 0,M 5 20,E 2 2,F 2 4,G 4 2,H 0 30,I 0 40,'
                       'J 9 30,T 0 0 6}'::text[]) p)
       || '</CgPoints><CgPoint name="R" pntRef="A"/></CgPoints></LandXML>';

-- Each pair of letters becomes a Line, and square brackets a CoordGeom.
CREATE FUNCTION pg_temp.draw(sketch text) RETURNS text LANGUAGE sql
RETURN replace(replace(regexp_replace(sketch, '\m([A-Z])([A-Z])\M',
                                      '<Line><Start pntRef="\1"/><End pntRef="\2"/></Line>', 'g'),
                       '[', '<CoordGeom>'), ']', '</CoordGeom>');

CREATE FUNCTION pg_temp.parcels(sketch text) RETURNS text LANGUAGE sql
RETURN pg_temp.plan('<Parcels>' || pg_temp.draw(sketch) || '</Parcels>');

CREATE FUNCTION pg_temp.lot(sketch text) RETURNS text LANGUAGE sql
RETURN pg_temp.parcels('<Parcel name="1">' || sketch || '</Parcel>');

CREATE FUNCTION pg_temp.shapes(document text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(coalesce(ST_AsEWKT(geom, 9), 'null'), ' ') FROM cadval.from_landxml(document));

\set ring '(0 0,20 0,20 10,0 10,0 0)'
\set hole '(2 2,4 2,2 4,2 2)'
\set island '(30 0,40 0,30 9,30 0)'
\set bay '<Curve rot="ccw"><Start pntRef="B"/><Center pntRef="M"/><End pntRef="C"/></Curve>'
\set bayed 'CURVEPOLYGON(COMPOUNDCURVE((0 0,20 0),CIRCULARSTRING(20 0,25 5,20 10),(20 10,0 10,0 0)))'

SELECT is(pg_temp.shapes(pg_temp.lot(sketch)), expected, label) FROM (VALUES
    ('northing comes first, and heights are left out', '[AB BC CD DA]', 'POLYGON(' || :'ring' || ')'),
    ('a point may refer to another', '[RB BC CD DR]', 'POLYGON(' || :'ring' || ')'),
    ('lines may run either way', '[BA BC DC AD]', 'POLYGON(' || :'ring' || ')'),
    ('a ring may span two CoordGeoms', '[AB BC][CD DA]', 'POLYGON(' || :'ring' || ')'),
    ('a Chain', '[<Chain>A B C D A</Chain><Feature/>]', 'POLYGON(' || :'ring' || ')'),
    ('points written out, and rounded differently',
     E'[AB <Line><Start>0.0001 20</Start><End pntRef="A">\n10\t20 7 </End></Line> CD DA]',
     'POLYGON(' || :'ring' || ')'),
    ('a gap of a millimetre is not closed', '[AB BC CD <Line><Start>10 0</Start><End>0.001 0</End></Line>]',
     'LINESTRING(0 0,20 0,20 10,0 10,0 0.001)'),
    ('an open parcel is a line', '[AB BC CD]', 'LINESTRING(0 0,20 0,20 10,0 10)'),
    ('a gap is not bridged', '[AB CD]', 'MULTILINESTRING((0 0,20 0),(20 10,0 10))'),
    ('a crossing stays', '[AB BD DC CA]', 'POLYGON((0 0,20 0,0 10,20 10,0 0))'),
    ('a hole', '[AB BC CD DA EF FG GE]', format('POLYGON(%s,%s)', :'ring', :'hole')),
    ('a hole before its ring, and a second piece', '[EF FG GE][AB BC CD DA][HI IJ JH]',
     format('MULTIPOLYGON((%s,%s),(%s))', :'ring', :'hole', :'island')),
    ('pieces that share a side', '[AB BD DA][BC CD DB]',
     'MULTIPOLYGON(((0 0,20 0,0 10,0 0)),((20 0,20 10,0 10,20 0)))'),
    ('an arc stays an arc', '[AB ' || :'bay' || ' CD DA]', :'bayed'),
    ('a clockwise arc', '[' || replace(:'bay', 'ccw', 'cw') || ']',
     'COMPOUNDCURVE(CIRCULARSTRING(20 0,15 5,20 10))'),
    ('an arc of more than half a circle',
     '[<Curve rot="cw"><Start>3 4</Start><Center>0 0</Center><End>3 -4</End></Curve>]',
     'COMPOUNDCURVE(CIRCULARSTRING(4 3,0 -5,-4 3))'),
    ('an arc by its radius', '[<Curve rot="ccw" radius="5"><Start>3 4</Start><End>3 -4</End></Curve>]',
     'COMPOUNDCURVE(CIRCULARSTRING(4 3,0 5,-4 3))'),
    ('an arc by its radius and length',
     '[<Curve rot="ccw" radius="5" length="22.1"><Start>3 4</Start><End>3 -4</End></Curve>]',
     'COMPOUNDCURVE(CIRCULARSTRING(4 3,0 11,-4 3))'),
    ('a whole circle', '[' || replace(:'bay', '"C"', '"B"') || ']',
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(20 0,20 10,20 0)))'),
    ('an irregular line in degrees keeps the points beside its ends',
     '[<IrregularLine><Start>-41 174</Start><End>-41 174</End><PntList2D>-41 174.0002 -40.9998 174</PntList2D></IrregularLine>]',
     'POLYGON((174 -41,174.0002 -41,174 -40.9998,174 -41))'),
    ('no geometry', '<Center pntRef="M"/>[]', 'null'),
    ('a solid', '<VolumeGeom>[AD DB BA][AB BT TA][AT TD DA][BD DT TB]</VolumeGeom>',
     'POLYHEDRALSURFACE(((0 0 0,0 10 0,20 0 0,0 0 0)),((0 0 0,20 0 0,0 0 6,0 0 0)),'
     '((0 0 0,0 0 6,0 10 0,0 0 0)),((20 0 0,0 10 0,0 0 6,20 0 0)))'),
    ('an open face stays open', '<VolumeGeom>[AB BC CD]</VolumeGeom>',
     'POLYHEDRALSURFACE(((0 0 0,20 0 0,20 10 0,0 10 0)))')
) AS t (label, sketch, expected);

SELECT is(pg_temp.shapes(pg_temp.lot(
              '[AB <IrregularLine><Start pntRef="B"/><End pntRef="A"/>' || list || '</IrregularLine>]')),
          'POLYGON(' || :'ring' || ')', 'an irregular line by ' || list)
FROM unnest(ARRAY['<PntList2D>10 20 10 0</PntList2D>', '<PntList2D>0 20 10 20 10 0 0 0</PntList2D>',
                  '<PntList2D>0 0 10 0 10 20 0 20</PntList2D>', '<PntList3D>10 20 1 10 0 2</PntList3D>']) list;

\set whole '<Parcel name="1" parcelType="Multipart"><Parcels><Parcel name="a" pclRef="a"/><Parcel pclRef="b"/></Parcels></Parcel>'
\set face 'POLYHEDRALSURFACE(((0 0 0,20 0 0,0 0 6,0 0 0)))'
\set volume '<VolumeGeom>[AB BT TA]</VolumeGeom>'
SELECT is(pg_temp.shapes(pg_temp.parcels(
              format('%s<Parcel name="a">%s</Parcel><Parcel name="b">%s</Parcel>', whole, a, b))),
          format(expected, :'ring', :'island', :'bayed', :'face'), label) FROM (VALUES
    ('a multipart parcel, and then its parts', :'whole', '[AB BC CD DA]', '[HI IJ JH]',
     'MULTIPOLYGON((%1$s),(%2$s)) POLYGON(%1$s) POLYGON(%2$s)'),
    ('a curved part', :'whole', '[AB ' || :'bay' || ' CD DA]', '[HI IJ JH]',
     'MULTISURFACE(%3$s,(%2$s)) %3$s POLYGON(%2$s)'),
    ('solid parts', :'whole', :'volume', :'volume', 'GEOMETRYCOLLECTION(%4$s,%4$s) %4$s %4$s'),
    ('2D and 3D parts', :'whole', :'volume', '[HI IJ JH]', 'null %4$s POLYGON(%2$s)'),
    ('a part that is written in place', :'whole', '[AB BC CD DA]',
     '<Parcels><Parcel name="c">[HI IJ JH]</Parcel></Parcels>',
     'MULTIPOLYGON((%1$s),(%2$s)) POLYGON(%1$s) MULTIPOLYGON((%2$s)) POLYGON(%2$s)'),
    ('an administrative parcel is not made of those that it lists',
     replace(:'whole', 'Multipart', 'Administrative'), '', '', 'null null null')
) AS t (label, whole, a, b, expected);

-- The parts are of 200 and 45. The sum is as rough as their last or fourth digits together.
SELECT is((SELECT concat_ws(' ', declared_area, round((attributes->'declared_area_step')::numeric, 6))
           FROM cadval.read_plan(replace(pg_temp.parcels(format(
               '%s<Parcel name="a" %s>[AB BC CD DA]</Parcel><Parcel name="b" %s>[HI IJ JH]</Parcel>',
               replace(:'whole', 'name="1"', 'name="1" ' || whole), a, b)), 'linearUnit', unit || ' linearUnit'))),
          expected, label) FROM (VALUES
    ('a lot with no area of its own has that of its parts', '', 'area="200"', 'area="45.0"', '', '245.0 1.100000'),
    ('its own comes first', 'area="246"', 'area="200"', 'area="45.0"', '', '246'),
    ('every part must have one', '', 'area="200"', '', '', ''),
    ('a large part is rounded to four digits', '', 'area="12340"', 'area="45"', '', '12385 11.000000'),
    ('parts in hectares', '', 'area="0.02"', 'area="0.0045"', 'areaUnit="hectare"', '245 101.000000'),
    ('an area of zero declares nothing', 'area="0.0"', '', '', '', '')
) AS t (label, whole, a, b, unit, expected);

SELECT is((SELECT is_primary FROM cadval.read_plan(pg_temp.parcels(format('<Parcel %s>[AB BC CA]</Parcel>', kind)))),
          expected, kind) FROM (VALUES
    ('class="Lease"', false), ('class="Licence"', false), ('class="Permit"', false),
    ('class="Lease" parcelType="Primary"', true), ('class="Common Property"', true)
) AS t (kind, expected);

-- New Zealand's observations end at a TargetPoint. The triangle's sides are 20, 10 and 22.361.
SELECT replace(pg_temp.lot('[AB BC CA]'), '</LandXML>', '<Survey>' || (
           SELECT string_agg(format(
               '<InstrumentSetup id="s%1$s"><InstrumentPoint pntRef="%1$s"/></InstrumentSetup>'
               '<ReducedObservation setupID="s%1$s" azimuth="%3$s" horizDistance="%4$s"><TargetPoint pntRef="%2$s"/></ReducedObservation>',
               a, b, bearing, distance), '')
           FROM (VALUES ('A', 'B', '90.0000', 20.03), ('B', 'C', '0.0000', 10), ('C', 'A', '243.2606', 22.361)) AS t (a, b, bearing, distance))
       || '</Survey></LandXML>') AS observed \gset
SELECT is((SELECT round(misclose::numeric, 3) FROM cadval.read_plan(replace(:'observed', 'linearUnit', unit || ' linearUnit'))),
          expected, label) FROM (VALUES
    ('an observation of a TargetPoint', 'directionUnit="decimal dd.mm.ss"', 0.030),
    ('bearings in no known unit give no misclosure', '', NULL),
    ('nor do those that cannot be the radians that they should be', 'angularUnit="radians"', NULL)
) AS t (label, unit, expected);

-- Parcel b wraps round the half circle that a pushes into it, and c has a straight side there.
CREATE TEMP TABLE lots AS SELECT name, geom FROM cadval.from_landxml(pg_temp.parcels(
    '<Parcel name="a">[AB ' || :'bay' || ' CD DA]</Parcel><Parcel name="b">[' || :'bay'
    || '<IrregularLine><Start pntRef="C"/><End pntRef="H"/><PntList2D>12 30</PntList2D></IrregularLine>'
    'HB]</Parcel><Parcel name="c">[BH HJ JC CB]</Parcel>'
    '<Parcel name="d"><VolumeGeom>[AD DB BA][AB BT TA][AT TD DA][BD DT TB]</VolumeGeom></Parcel>'));
SELECT is_empty($$SELECT lots.name, code FROM lots, cadval.validate(geom, options => 'unbounded=true') v$$,
                'curved parcels and solids are valid as they are read');
SELECT results_eq($$SELECT b.name, cadval.relate(a.geom, b.geom) FROM lots a, lots b
                    WHERE a.name = 'a' AND b.name <> 'a' ORDER BY 1$$,
                  $$VALUES ('b', 'touches'), ('c', 'overlaps'), ('d', 'contains')$$,
                  'the pair functions follow an arc');

\set points '<Surfaces><Surface name="s"><Definition surfType="TIN"><Pnts><P id="7">0 0 1</P><P id="3">0 2 2</P><P id="9">3 2 3</P><P id="1" pntRef="D"/></Pnts><Faces>'
\set finish '</Faces></Definition></Surface></Surfaces>'
SELECT is(pg_temp.shapes(pg_temp.plan(:'points' || faces || :'finish')), expected, 'a surface of ' || faces)
FROM (VALUES ('<F n="0 0 2" i="0">7 3 9</F><F i="1">7 9 1</F>', 'TIN(((0 0 1,2 0 2,2 3 3,0 0 1)))'),
             ('<F>7 3 9 1</F>', 'TIN(((0 0 1,2 0 2,2 3 3,0 0 1)),((0 0 1,2 3 3,0 10 0,0 0 1)))')
) AS t (faces, expected);

SELECT pg_temp.plan($$<CoordinateSystem epsgCode="7856"/><Parcels><!-- <Parcel name="no"> -->
    <Parcel name="Süd &amp; &#x4E2D;" class='Lot' state="proposed" area="200" desc='a > "b" \'>$$
    || pg_temp.draw('[AB BC CD DA]') || $$<Title name="1/23"><![CDATA[<é>]]></Title>
    <Feature><Property label="use" value="shop"/></Feature><Parcels><Parcel pclRef="x" share="3"/></Parcels>
    </Parcel></Parcels>$$ || :'points' || '<F>7 3 9</F>' || :'finish') AS full \gset
CREATE TEMP VIEW expected AS VALUES
    ('Süd & 中', 'parcel', 'Lot', 'proposed',
     '{"area":"200","desc":"a > \"b\" \\","linearUnit":"meter","parts":[{"pclRef":"x","share":"3"}],
       "elements":[{"element":"Title","name":"1/23","text":"<é>"},
                   {"element":"Feature","elements":[{"element":"Property","label":"use","value":"shop"}]}]}'::jsonb,
     'SRID=7856;POLYGON(' || :'ring' || ')'),
    ('s', 'surface', NULL, NULL, '{"surfType":"TIN","linearUnit":"meter"}',
     'SRID=7856;TIN(((0 0 1,2 0 2,2 3 3,0 0 1)))');
SELECT results_eq(format('SELECT name, kind, class, state, attributes, ST_AsEWKT(geom) '
                         'FROM cadval.from_landxml(%L::bytea)', content), 'TABLE expected', 'every column: ' || way)
FROM (
    SELECT * FROM fixture.savings(:'full')
    UNION ALL
    SELECT 'declared ' || name, convert_to(replace(:'full', '?>', format(' encoding = ''%s''?>', name)), encoding)
    FROM (VALUES ('ISO-8859-1', 'LATIN1'), ('windows-1252', 'WIN1252'), ('Cp1250', 'WIN1250'),
                 ('GB2312', 'GBK'), ('utf-16', 'UTF8')) AS e (name, encoding)
    UNION ALL
    SELECT way, convert_to(document, 'UTF8') FROM (VALUES
        ('a mark that belies the declaration', U&'\FEFF' || replace(:'full', '?>', ' encoding="latin1"?>')),
        ('a prefix', replace(regexp_replace(:'full', '(</?)([A-Z])', '\1lx:\2', 'g'), 'xmlns', 'xmlns:lx')),
        ('no namespace', regexp_replace(:'full', 'xmlns="[^"]*"', '')),
        ('LandXML 2.0', replace(:'full', '1.2', '2.0')),
        ('a DOCTYPE and comments', replace(:'full', '?>', '?><!DOCTYPE LandXML><!-- a -->') || '<!-- b -->')
    ) AS d (way, document)) AS ways;

SELECT is((SELECT array_agg(DISTINCT ST_SRID(geom)) FROM cadval.from_landxml(:'full', 28356)), '{28356}',
          'srid comes before the file''s own');
SELECT is((SELECT attributes->>'linearUnit' FROM cadval.from_landxml(
              '<LandXML><Units><Imperial linearUnit="USSurveyFoot"/></Units><Parcels><Parcel/></Parcels></LandXML>')),
          'USSurveyFoot', 'an untyped literal resolves, and imperial units are reported');
SELECT is_empty('SELECT * FROM cadval.from_landxml(NULL)', 'null gives no rows');

-- A parcel that cannot be drawn has a null geometry and says why, and the lot after it is read.
SELECT is((SELECT string_agg(coalesce(ST_AsText(geom), concat_ws(': ', attributes #>> '{read_problem,line}',
                                                                 attributes #>> '{read_problem,message}')), ' | ')
           FROM cadval.from_landxml(replace(document, '<CgPoints><CgPoints>',
                    pg_temp.draw('<Parcel>[HI IJ JH]</Parcel>') || '<CgPoints><CgPoints>'))),
          format('%s | POLYGON(%s)', problem, :'island'), problem) FROM (VALUES
    (pg_temp.lot('[AZ]'), '4: there is no CgPoint "Z"'),
    (replace(pg_temp.lot('[AB]'), 'name="M"', 'name="B"'), '4: CgPoint "B" is defined on line 5 and again on line 5'),
    (replace(pg_temp.lot('[RB]'), '"R" pntRef="A"', '"R" pntRef="R"'),
     '5: CgPoint has no coordinates, and no pntRef that leads to any'),
    (pg_temp.lot('[<Line><Start>1 2</Start></Line>]'), '4: Line has no End'),
    (pg_temp.lot('[<Line><Start>1 2</Start><End>NaN 2</End></Line>]'), '4: a coordinate of its boundary is not finite'),
    (pg_temp.lot('[<Spiral/>]'), '4: a boundary with a Spiral cannot be read'),
    (pg_temp.lot('[' || replace(:'bay', 'ccw', '') || ']'), '4: Curve has no rot of cw or ccw'),
    (pg_temp.lot('[<Curve rot="cw" radius="1"><Start pntRef="A"/><End pntRef="B"/></Curve>]'),
     '4: Curve has no Center, and no radius or other measure that fits its ends'),
    (pg_temp.lot('<VolumeGeom>[AM]</VolumeGeom>'), '4: a corner of a face has no height'),
    (pg_temp.lot('<VolumeGeom>[' || :'bay' || ']</VolumeGeom>'), '4: a face of a solid cannot have a Curve'),
    (pg_temp.parcels(:'whole'), '4: there is no Parcel "a"'),
    (pg_temp.lot('<Parcels><Parcel pclRef="1"/></Parcels>'),
     '4: its parts lead round in a circle, or more than 64 links deep')
) AS t (document, problem);

SELECT is(fixture.refusal('from_landxml', document), '22023 LandXML line ' || message, message) FROM (VALUES
    (pg_temp.lot('[<Line><Start>1,5 2</Start></Line>]'), '4, parcel "1": "1,5" is not a number'),
    (pg_temp.lot('[<IrregularLine><Start>0 0</Start><End>1 1</End><PntList2D>1 2 3</PntList2D></IrregularLine>]'),
     '4, parcel "1": PntList2D has a point with 1 coordinates'),
    (pg_temp.plan(:'points' || '<F>7 3 4</F>' || :'finish'), '4, surface "s": there is no point "4"'),
    (pg_temp.plan(:'points' || '<F>7 3</F>' || :'finish'), '4, surface "s": F is "7 3", not 3 or 4 points'),
    (left(pg_temp.lot(''), -10), '5: the file ends inside the <LandXML> of line 2'),
    (left(pg_temp.lot(''), -1), '5: the tag <LandXML is never closed'),
    (pg_temp.lot('<Title>'), '4: </Parcel> does not close the <Title> of line 4'),
    (pg_temp.lot('&nbsp;'), '4: invalid XML: Entity ''nbsp'' not defined'),
    (pg_temp.lot('') || '<LandXML/>', '5: the file goes on after its root element'),
    ('<!DOCTYPE LandXML [<!ENTITY a "b">]><LandXML/>', '1: a DOCTYPE with declarations of its own cannot be read'),
    ('<kml/>', '1: the root element is kml, not LandXML'),
    ('plan.xml', '1: the text does not start with a tag'),
    ('', '1: the file has no element'),
    (replace(replace(fixture.landxml_strip(20000), '<F>19000 ', '<F a>19000 '), E'\n', E'\r\n'),
     '39005: invalid XML: Specification mandates value for attribute a')
) AS t (document, message);

SELECT is(fixture.refusal('from_landxml', '<?xml version="1.0" encoding="EBCDIC"?><LandXML/>'::bytea),
          '22023 LandXML line 1: the encoding "EBCDIC" is not known', 'an unknown encoding');
SELECT is(fixture.refusal('from_landxml', convert_to(:'full', 'LATIN1')),
          '22023 LandXML line 5: the byte 0xFC is not valid in UTF8', 'a code page is not guessed');

SELECT matches(fixture.refusal('from_landxml', document), '^54000 .* more than ' || things, 'the limit of ' || things)
FROM (VALUES
    (repeat('<a>', 100000), '200 levels'),
    ('<a' || repeat(' b="c"', 257) || '/>', '256 attributes'),
    ('<a>' || repeat('b', 9000000) || '</a>', '9000000 bytes'),
    (pg_temp.lot(repeat('[AB BC CA]', 1001)), '1000 separate rings')
) AS t (document, things);

-- These files are cut into many pieces for the parser.
SELECT is((SELECT ARRAY[ST_NPoints(geom), ST_Area(geom)] FROM cadval.from_landxml(fixture.landxml_strip(20000))),
          '{80000,10000}', 'a large surface arrives whole');
SELECT is((SELECT ARRAY[count(DISTINCT name), sum(ST_Area(geom))] FROM cadval.from_landxml(fixture.landxml_parcels(4000))),
          '{4000,2000}', 'many parcels arrive whole');

SELECT * FROM finish();
