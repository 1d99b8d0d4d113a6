-- Small files for the readers' tests.

-- The text in UTF-16 or UTF-32, made by arithmetic.
CREATE FUNCTION fixture.wide(document text, width int, big_endian boolean)
RETURNS bytea LANGUAGE sql IMMUTABLE
RETURN (
    SELECT decode(string_agg(lpad(to_hex(unit >> 8 * byte & 255), 2, '0'), ''
                             ORDER BY n, half, CASE WHEN big_endian THEN -byte ELSE byte END), 'hex')
    FROM string_to_table(document, NULL) WITH ORDINALITY AS c (letter, n), ascii(letter) AS code,
         unnest(CASE WHEN width = 4 OR code < 65536 THEN ARRAY[code]
                     ELSE ARRAY[55296 + (code - 65536) / 1024, 56320 + code % 1024] END)
             WITH ORDINALITY AS u (unit, half),
         generate_series(0, width - 1) AS byte);

-- The ways in which people save one text.
CREATE FUNCTION fixture.savings(document text)
RETURNS TABLE (way text, content bytea) LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
    VALUES ('UTF-8', convert_to(document, 'UTF8')),
           ('a byte-order mark', convert_to(U&'\FEFF' || document, 'UTF8')),
           ('UTF-16LE', fixture.wide(U&'\FEFF' || document, 2, false)),
           ('UTF-16BE', fixture.wide(U&'\FEFF' || document, 2, true)),
           ('UTF-16LE with no mark', fixture.wide(document, 2, false)),
           ('UTF-16BE with no mark', fixture.wide(document, 2, true)),
           ('UTF-32LE', fixture.wide(U&'\FEFF' || document, 4, false)),
           ('UTF-32BE', fixture.wide(U&'\FEFF' || document, 4, true)),
           ('CRLF', convert_to(replace(document, E'\n', E'\r\n'), 'UTF8')),
           ('CR', convert_to(replace(document, E'\n', E'\r'), 'UTF8')),
           ('blank lines', convert_to(replace(E'\n' || document, E'\n', E' \n\t\n\n'), 'UTF8')),
           ('tabs', convert_to(regexp_replace(document, ' (?=[-0-9])', E'\t', 'g'), 'UTF8')),
           ('a final Ctrl-Z', convert_to(document || chr(26), 'UTF8'));
END;

-- "SQLSTATE message" of the error that the reader raises, marked if it has no hint.
CREATE FUNCTION fixture.refusal(reader text, document anycompatible)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE format('SELECT count(*) FROM cadval.%I($1)', reader) USING document;
    RETURN 'accepted';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN CASE hint WHEN '' THEN 'no hint: ' ELSE '' END || SQLSTATE || ' ' || SQLERRM;
END $$;

-- Files of about n faces, in a strip of triangles or as separate objects.
CREATE FUNCTION fixture.off_strip(n int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN format(E'OFF\n%s %s 0\n', n + 2, n)
       || (SELECT string_agg(format(E'%s.125 %s.5 10.25\n', 320000 + i / 2, 5810000 + i % 2), '')
           FROM generate_series(0, n + 1) i)
       || (SELECT string_agg(format(E'3 %s %s %s\n', i, i + 1, i + 2), '')
           FROM generate_series(0, n - 1) i);

CREATE FUNCTION fixture.obj_objects(n int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (SELECT string_agg(format(E'o lot %1$s\nv %1$s 0 0\nv %1$s 1 0\nv %1$s 0 1\nv %1$s.5 0 0\n'
                                 'f -4 -2 -3\nf -4 -3 -1\nf -4 -1 -2\nf -3 -2 -1\n', i), '')
        FROM generate_series(1, n / 4) i);

CREATE FUNCTION fixture.cityjson_objects(n int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (SELECT '{"type":"CityJSON","version":"1.0","CityObjects":{' || string_agg(format(
            '"lot %1$s":{"type":"Building","attributes":{"number":%1$s},"geometry":[{"type":"Solid",'
            '"lod":"1","boundaries":[[[[%1$s,%3$s,%2$s]],[[%1$s,%2$s,%4$s]],[[%1$s,%4$s,%3$s]],'
            '[[%2$s,%3$s,%4$s]]]]}]}', i, i + 1, i + 2, i + 3), ',')
            || '},"vertices":['
            || string_agg(format('[%1$s,0,0],[%1$s,1,0],[%1$s,0,1],[%1$s.5,0,0]', i), ',') || ']}'
        FROM generate_series(0, n - 4, 4) i);

CREATE FUNCTION fixture.cityjson_sequence(n int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN E'{"type":"CityJSON","version":"1.0","CityObjects":{},"vertices":[]}\n'
       || repeat(replace(fixture.cityjson_objects(4), 'CityJSON', 'CityJSONFeature') || E'\n', n / 4);

CREATE FUNCTION fixture.landxml_strip(n int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN E'<LandXML><Surfaces><Surface name="strip"><Definition><Pnts>\n'
       || (SELECT string_agg(format(E'<P id="%s">%s %s 10.25</P>\n', i, i % 2, i / 2), '')
           FROM generate_series(0, n + 1) i)
       || E'</Pnts><Faces>\n'
       || (SELECT string_agg(format(E'<F>%s %s %s</F>\n', i, i + 1, i + 2), '')
           FROM generate_series(0, n - 1) i)
       || '</Faces></Definition></Surface></Surfaces></LandXML>';

-- n triangular parcels, whose corners are named.
CREATE FUNCTION fixture.landxml_parcels(n int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN E'<LandXML><CgPoints>\n'
       || (SELECT string_agg(format(E'<CgPoint name="%s">%s %s</CgPoint>\n', i, i % 2, i / 2), '')
           FROM generate_series(0, n + 1) i)
       || E'</CgPoints><Parcels>\n'
       || (SELECT string_agg(format(
               '<Parcel name="lot %1$s" class="Lot"><CoordGeom>'
               '<Line><Start pntRef="%1$s"/><End pntRef="%2$s"/></Line>'
               '<Line><Start pntRef="%2$s"/><End pntRef="%3$s"/></Line>'
               '<Line><Start pntRef="%3$s"/><End pntRef="%1$s"/></Line></CoordGeom></Parcel>',
               i, i + 1, i + 2), E'\n')
           FROM generate_series(0, n - 1) i)
       || '</Parcels></LandXML>';

-- n triangular parcels, with an observation of each side.
CREATE FUNCTION fixture.landxml_survey(n int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN replace(fixture.landxml_parcels(n), '</LandXML>', '<Survey>' || (
           SELECT string_agg(format(
               '<InstrumentSetup id="%1$s"><InstrumentPoint pntRef="%1$s"/></InstrumentSetup>'
               '<ReducedObservation setupID="%1$s" targetSetupID="%2$s" azimuth="%4$s" horizDistance="%5$s"/>'
               '<ReducedObservation setupID="%1$s" targetSetupID="%3$s" azimuth="1.5707963" horizDistance="1"/>',
               i, least(i + 1, n + 1), least(i + 2, n + 1), i % 2 * 2.3561945, 1 + i % 2 * 0.4142136), E'\n')
           FROM generate_series(0, n + 1) i) || '</Survey></LandXML>');

-- A GML Polygon of rings that are lists of numbers.
CREATE FUNCTION fixture.gml_polygon(id text, VARIADIC rings text[]) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (SELECT format('<gml:Polygon%s>%s</gml:Polygon>', ' gml:id="' || id || '"', string_agg(format(
            '<gml:%1$s><gml:LinearRing><gml:posList>%2$s</gml:posList></gml:LinearRing></gml:%1$s>',
            CASE n WHEN 1 THEN 'exterior' ELSE 'interior' END, ring), '' ORDER BY n))
        FROM unnest(rings) WITH ORDINALITY AS r (ring, n));

-- One building with parts of about n faces in all. Each solid links to the faces of its walls.
CREATE FUNCTION fixture.gml_parts(n int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (SELECT '<CityModel xmlns="http://www.opengis.net/citygml/2.0" xmlns:gml="http://www.opengis.net/gml" '
               'xmlns:xlink="http://www.w3.org/1999/xlink"><cityObjectMember><Building gml:id="all">'
               || string_agg(format(
                   '<consistsOfBuildingPart><BuildingPart gml:id="p%s"><lod2Solid><gml:Solid><gml:exterior>'
                   '<gml:CompositeSurface>%s</gml:CompositeSurface></gml:exterior></gml:Solid></lod2Solid>%s'
                   '</BuildingPart></consistsOfBuildingPart>', i, links, walls), E'\n')
               || '</Building></cityObjectMember></CityModel>'
        FROM generate_series(1, n / 4) i, LATERAL (
            SELECT string_agg(format('<gml:surfaceMember xlink:href="#f%s-%s"/>', i, f), '') AS links,
                   string_agg('<boundedBy><WallSurface><lod2MultiSurface><gml:MultiSurface><gml:surfaceMember>'
                              || fixture.gml_polygon(format('f%s-%s', i, f), format(ring, i))
                              || '</gml:surfaceMember></gml:MultiSurface></lod2MultiSurface></WallSurface></boundedBy>', '') AS walls
            FROM unnest(ARRAY['%1$s 0 0 %1$s 0 1 %1$s 1 0 %1$s 0 0', '%1$s 0 0 %1$s 1 0 %1$s.5 0 0 %1$s 0 0',
                              '%1$s 0 0 %1$s.5 0 0 %1$s 0 1 %1$s 0 0', '%1$s 1 0 %1$s 0 1 %1$s.5 0 0 %1$s 1 0'])
                 WITH ORDINALITY AS r (ring, f)) faces);

-- n triangular parcels in CSDM, which share their lines.
CREATE FUNCTION fixture.csdm_parcels(n int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (SELECT '{"points":[{"features":['
               || string_agg(format('{"id":"%s","place":{"type":"Point","coordinates":[%s,%s]}}', i, i / 2, i % 2), E',\n')
               || ']}],"observedVectors":[{"features":['
               || string_agg(format('{"id":"a%1$s","topology":{"type":"LineString","references":["%1$s","%2$s"]}},'
                                    '{"id":"b%1$s","topology":{"type":"LineString","references":["%1$s","%3$s"]}}',
                                    i, i + 1, i + 2), E',\n') FILTER (WHERE i <= n)
               || ']}],"parcels":[{"features":['
               || string_agg(format('{"id":"%1$s","topology":{"type":"Polygon","references":[["a%1$s","b%1$s","a%2$s"]]},'
                                    '"properties":{"appellation":{"label":"Lot %1$s"},"area":0.5}}', i, i + 1), E',\n')
                      FILTER (WHERE i < n)
               || ']}]}'
        FROM generate_series(0, n + 2) i);
