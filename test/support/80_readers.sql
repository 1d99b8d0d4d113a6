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
