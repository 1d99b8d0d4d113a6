-- Calls every function of values, with arguments picked by name and type, and checks what holds for
-- them all. A new function needs no more here than a sample for any new kind of argument.
BEGIN;
SELECT plan(12);

-- What each argument is given, as text that its type reads. A row that names the function wins.
CREATE TABLE sample (function text, argument text, value text);
CREATE FUNCTION pg_temp.mapped(geom geometry) RETURNS geometry LANGUAGE sql
RETURN ST_SetSRID(ST_Translate(geom, 320000, 5810000), 28355);

INSERT INTO sample
SELECT s.*
FROM pg_temp.mapped(fixture.box(0, 0, 0, 4, 5, 3)) AS room,
     pg_temp.mapped(fixture.box(3, 1, 1, 8, 4, 2)) AS intruder,
     pg_temp.mapped(fixture.surface((fixture.faces(fixture.box(0, 0, 0, 4, 5, 3)))[2:])) AS open,
     pg_temp.mapped('POLYGON((0 0,4 0,4 5,0 5,0 0))') AS plan,
     pg_temp.mapped((SELECT ST_Collect(ST_MakePoint(x, y, 30 - abs(x - 30)))
                     FROM generate_series(0, 60, 10) x, generate_series(0, 60, 10) y)) AS points,
     cadval.tin(points) AS tin,
     pg_temp.mapped('POINT(17 22)') AS west, pg_temp.mapped('POINT(43 22)') AS east,
     LATERAL (SELECT ST_LongestLine(geom, geom) FROM ST_Dump(tin) LIMIT 1) AS line (diagonal),
     LATERAL (SELECT ROW(1, 1, '{0,0,1,1}', '{0,0,1,1}', '{{{0,0,0},{0,1,0}},{{1,0,0},{1,1,0}}}',
                         '{{1,1},{1,1}}')::cadval.nurbs AS patch,
                     '<LandXML><Parcels><Parcel name="1"><CoordGeom>'
                     '<Line><Start>0 0</Start><End>0 4</End></Line>'
                     '<Line><Start>0 4</Start><End>5 4</End></Line>'
                     '<Line><Start>5 4</Start><End>0 0</End></Line>'
                     '</CoordGeom></Parcel></Parcels></LandXML>' AS landxml) AS others,
LATERAL (VALUES
    (NULL, 'geom', room::text), ('validate', 'geom', open::text), ('make_valid', 'geom', open::text),
    (NULL, 'highlight', intruder::text), (NULL, 'a', room::text), (NULL, 'b', intruder::text),
    (NULL, 'cancelled', ARRAY[room]::text), (NULL, 'created', ARRAY[room, intruder]::text),
    (NULL, 'tolerance', '0.001'), (NULL, 'options', ''), (NULL, 'method', 'edge'),
    (NULL, 'flatness', '0.01'), (NULL, 'label', 'lot 1'), (NULL, 'srid', '28355'),
    (NULL, 'footprint', plan::text), (NULL, 'bottom', '-1'), (NULL, 'top', '3'),
    (NULL, 'cadval.footprint[]', ARRAY[ROW('flat', plan, 0, 3)::cadval.footprint]::text),
    (NULL, 'points', points::text), (NULL, 'tin', tin::text),
    ('tin_insert', 'points', pg_temp.mapped('POINT Z(5 5 9)')::text),
    ('tin_delete', 'points', pg_temp.mapped('POINT Z(10 10 10)')::text),
    (NULL, 'edge', diagonal::text),
    ('tin_tunnel', 'a', west::text), ('tin_tunnel', 'b', east::text), (NULL, 'near', west::text),
    ('tin_untunnel', 'tin', cadval.tin_tunnel(tin, west, east)::text),
    (NULL, 'cadval.nurbs', patch::text), (NULL, 'cadval.nurbs[]', ARRAY[patch]::text),
    ('from_obj', 'document', E'v 0 0 0\nv 1 0 0\nv 0 1 0.1\nf 1 2 3\n'),
    ('from_off', 'document', E'OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0.1\n3 0 1 2\n'),
    ('from_landxml', 'document', landxml),
    ('read_plan', 'document', landxml),
    ('from_gml', 'document', '<gml:Point><gml:pos>1 0.1</gml:pos></gml:Point>'),
    ('from_csdm', 'document', '{"parcels":[{"id":"a","place":{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,0.1]]]}}]}'),
    ('from_cityjson', 'document', '{"type":"CityJSON","version":"1.0","CityObjects":{"a":{'
        '"type":"Building","geometry":[{"type":"MultiSurface","lod":1,"boundaries":[[[0,1,2]]]}]}},'
        '"vertices":[[0,0,0],[1,0,0],[0,1,0.1]]}')) AS s;

-- Values that a function must answer or refuse, with an error that is the caller's to mend.
CREATE TABLE oddity AS
SELECT ST_SetSRID(geom, 28355)::text AS value FROM unnest(ARRAY[
    'POLYHEDRALSURFACE Z EMPTY', 'GEOMETRYCOLLECTION EMPTY', 'POINT EMPTY', 'TIN Z EMPTY',
    'MULTIPOINT Z(EMPTY, 1 2 3)', 'POINT Z(1 2 3)', 'POINT Z(NaN NaN 1)', 'LINESTRING(0 0,0 0)',
    'POLYGON((0 0,1 1,1 0,0 1,0 0))', 'POLYGON((0 0,NaN 0,0 1,0 0))', 'MULTIPOLYGON Z(EMPTY)',
    'POLYGON M((0 0 1,1 0 1,0 1 1,0 0 1))', 'POLYGON((0 0,1e300 0,0 1e300,0 0))',
    'CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0))', 'CURVEPOLYGON(CIRCULARSTRING(0 0,1e12 0,0 0))',
    'CURVEPOLYGON Z(CIRCULARSTRING Z(0 0 0,1 1 1,2 2 2,1 1 1,0 0 0))',
    'TIN Z(((0 0 0,0 0 0,0 0 0,0 0 0)))', 'TIN Z(((0 0 0,1 0 NaN,0 1 0,0 0 0)))',
    'GEOMETRYCOLLECTION Z(GEOMETRYCOLLECTION Z(POINT Z(0 0 0)),POLYGON Z EMPTY)',
    '01030000800100000000000000',                                      -- a ring of no points
    '01030000800100000001000000' || repeat('0', 48),                   -- a ring of one point
    '0110000080010000000111000080' || '0100000001000000' || repeat('0', 48),
    fixture.box(0, 0, 0, 1e300, 1e300, 1e300)::text, fixture.box(0, 0, 0, 1e-300, 1e-300, 1e-300)::text,
    fixture.box(0, 0, 0, 1e-42, 1e-42, 1e-42)::text, fixture.box(0, 0, 0, 1e49, 1e-42, 1)::text,
    fixture.box(0, 0, 0, 1, 1, 0)::text, fixture.box(0, 0, 0, 1e14, 1e14, 1e14)::text]::geometry[]) AS geom;

CREATE VIEW argument AS
SELECT p.oid AS id, p.proname AS function, a.position, a.type,
       p.proargnames[a.position] AS name
FROM pg_catalog.pg_proc p
LEFT JOIN LATERAL unnest(p.proargtypes::regtype[]) WITH ORDINALITY AS a (type, position) ON true
WHERE p.pronamespace::regnamespace::text = 'cadval' AND p.provolatile = 'i' AND p.proname !~ '^_'
  AND NOT p.proargtypes::regtype[]::text[] && '{cstring,internal,cadval.space}';

CREATE FUNCTION exact_text(value anyelement) RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE
SET extra_float_digits = 1 SET bytea_output = hex AS 'BEGIN RETURN value::text; END';

-- The rows of one call as text, or its error. The argument `changed` is given `replacement`.
CREATE FUNCTION outcome(called oid, changed text DEFAULT NULL, replacement text DEFAULT NULL)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    query text;
    result text;
    hint text;
BEGIN
    -- OFFSET keeps the planner from making the call itself.
    SELECT format('SELECT cadval.%I(%s) AS r FROM (SELECT %s OFFSET 0) AS s',
                  a.function, string_agg('a' || a.position, ', ' ORDER BY a.position),
                  string_agg(quote_nullable(CASE WHEN a.name = changed THEN replacement ELSE s.value END)
                             || '::' || a.type || ' AS a' || a.position, ', '))
    INTO STRICT query
    FROM public.argument a
    LEFT JOIN LATERAL (SELECT value FROM public.sample s
                       WHERE s.argument IN (a.name, a.type::text)
                         AND coalesce(s.function, a.function) = a.function
                       ORDER BY s.function LIMIT 1) s ON true
    WHERE a.id = called GROUP BY a.function;
    EXECUTE format('SELECT string_agg(public.exact_text(r), '' '') FROM (%s) AS q', query) INTO result;
    RETURN result;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN format('ERROR %s %s: %s', SQLSTATE, CASE hint WHEN '' THEN 'bare' ELSE 'hinted' END, SQLERRM);
END $$;

CREATE VIEW outcomes AS
SELECT function, outcome(id) FROM (SELECT DISTINCT id, function FROM argument) AS f;
CREATE TABLE usual AS TABLE outcomes;

SELECT cmp_ok((SELECT count(*) FROM usual), '>=', 40::bigint, 'the functions are found');
SELECT is_empty($$SELECT * FROM usual WHERE outcome LIKE 'ERROR%'
                     OR (outcome IS NULL AND function <> 'nurbs_validate')$$,
                'each answers its sample');

-- In hex EWKB the SRID follows the type, whose last byte then has the flag 0x20.
SELECT is_empty($$SELECT function, m[1] FROM usual, regexp_matches(outcome, '\m01[0-9A-F]{16}', 'g') m
                  WHERE m[1] !~ '^01..0000[2AE]0C36E0000'$$, 'results keep the SRID');

SELECT is_empty($$SELECT function, name, bad, o
                  FROM argument, unnest('{-1,NaN}'::text[]) bad, outcome(id, name, bad) o
                  WHERE name IN ('tolerance', 'flatness')
                    AND coalesce(o, '') NOT LIKE 'ERROR 22023 hinted%'$$,
                'a negative or NaN limit is refused, with a hint');
SELECT is_empty($$SELECT function, o FROM argument, outcome(id, name, '0') o
                  WHERE name = 'tolerance' AND o LIKE 'ERROR%'$$, 'a tolerance of zero is allowed');
SELECT is_empty($$SELECT function, o FROM argument, outcome(id, name, 'colour=red') o
                  WHERE name IN ('options', 'method')
                    AND coalesce(o, '') NOT LIKE 'ERROR 22023 hinted%'$$,
                'an unknown option is refused, with a hint');
SELECT is_empty($$SELECT a.function, o
                  FROM argument a
                  JOIN argument first ON (first.id, first.position, first.type) = (a.id, 1, a.type)
                  CROSS JOIN outcome(a.id, first.name, (
                      SELECT ST_SetSRID(value::geometry, 28356)::text FROM sample s
                      WHERE s.argument = first.name AND coalesce(s.function, a.function) = a.function
                        AND first.type = 'geometry'::regtype
                      ORDER BY s.function LIMIT 1)) o
                  WHERE a.position = 2 AND a.type = 'geometry'::regtype
                    AND coalesce(o, '') NOT LIKE 'ERROR 22023 hinted%'$$,
                'mixed SRIDs are refused, with a hint');
SELECT is_empty($$SELECT function, name, o FROM argument, outcome(id, name, NULL) o
                  WHERE CASE WHEN name IN ('label', 'srid', 'highlight')
                             THEN coalesce(o, 'ERROR') LIKE 'ERROR%'
                             ELSE name IS NOT NULL AND o IS NOT NULL END$$,
                'a null gives null, except where it is the default');

SET statement_timeout = '5min'; -- so that a hang fails the test
CREATE TABLE odd_outcome AS
SELECT function, name, value, outcome(id, name, CASE type::text
           WHEN 'geometry' THEN value WHEN 'geometry[]' THEN '{' || value || '}'
           ELSE format('{"(flat,%s,0,3)"}', value) END)
FROM argument, oddity WHERE type::text IN ('geometry', 'geometry[]', 'cadval.footprint[]');

SELECT is_empty($$SELECT * FROM odd_outcome
                  WHERE outcome LIKE 'ERROR%' AND outcome !~ '^ERROR (22023 hinted|54000|23514)'
                     OR outcome LIKE 'ERROR%' AND function IN ('validate', 'is_valid', 'valid_reason')$$,
                'an odd geometry gets an answer or a proper refusal, and from validation an answer');

CREATE FUNCTION changed() RETURNS SETOF text LANGUAGE sql
BEGIN ATOMIC
    SELECT function || ': ' || coalesce(left(outcome, 200), 'null')
    FROM (TABLE outcomes EXCEPT TABLE usual) AS different;
END;

SELECT set_config(name, 'on', true) FROM pg_settings
WHERE name IN ('force_parallel_mode', 'debug_parallel_query') \gset
SELECT is_empty('SELECT public.changed()', 'a parallel worker gives the same results');
RESET ALL;

SET extra_float_digits = -10;
SET bytea_output = escape;
SET array_nulls = off;
SET xmloption = document;
SET standard_conforming_strings = off;
SET escape_string_warning = off;
CREATE TABLE changed_by_settings AS SELECT changed();
RESET ALL;
SELECT is_empty('TABLE changed_by_settings', 'no setting changes a result');

SET client_min_messages = warning;
DROP EXTENSION postgis CASCADE;
CREATE SCHEMA "Odd GIS";
CREATE EXTENSION postgis SCHEMA "Odd GIS";
CREATE EXTENSION cadval;
CREATE ROLE every_function_caller;
GRANT USAGE ON SCHEMA "Odd GIS" TO every_function_caller;
GRANT SELECT ON sample, argument, outcomes, usual TO every_function_caller;

SET ROLE every_function_caller;
SET search_path = '';
CREATE TEMPORARY TABLE changed_by_place AS SELECT public.changed();
RESET ROLE;
RESET search_path;
SELECT is_empty('TABLE changed_by_place',
                'nor does a plain role, with an empty search path and PostGIS in its own schema');

SELECT * FROM finish();
ROLLBACK;
