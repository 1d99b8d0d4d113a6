-- from_obj
SELECT plan(54);
SET client_min_messages = warning;

\set corners 'v 0 0 0\nv 2 0 0\nv 2 3 0\nv 0 3 0\nv 0 0 4\nv 2 0 4\nv 2 3 4\nv 0 3 4\n'
\set faces 'f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n'
\set backwards 'f -8 -5 -6 -7\nf -4 -3 -2 -1\nf -8 -7 -3 -4\nf -7 -6 -2 -3\nf -6 -5 -1 -2\nf -5 -8 -4 -1\n'
SELECT ST_AsEWKT(fixture.box(0, 0, 0, 2, 3, 4)) AS box \gset

CREATE FUNCTION pg_temp.rows(document anycompatible) RETURNS text[] LANGUAGE sql
AS $$ SELECT array_agg(concat(name || ': ', ST_AsEWKT(geom))) FROM cadval.from_obj(document) $$;

SELECT is(pg_temp.rows(document), expected, label) FROM (VALUES
    ('faces before any o have no name', :'corners' || :'faces', ARRAY[:'box']),
    ('a face may come before its vertices', :'faces' || :'corners', ARRAY[:'box']),
    ('negative indexes count back from the face',
     E'o a\n' || :'corners' || :'backwards' || E'o b\n' || replace(:'corners', '4', '9') || :'backwards',
     ARRAY['a: ' || :'box', 'b: ' || replace(:'box', '4', '9')]),
    ('objects share vertices, and may share a name',
     :'corners' || :'faces' || E'o a\n' || :'faces' || E'o a\n' || :'faces',
     ARRAY[:'box', 'a: ' || :'box', 'a: ' || :'box']),
    ('v/vt', :'corners' || E'vt 0 0\n' || regexp_replace(:'faces', '(\d)', '\1/1', 'g'), ARRAY[:'box']),
    ('v//vn', :'corners' || regexp_replace(:'faces', '(\d)', '\1//1', 'g'), ARRAY[:'box']),
    ('v/vt/vn', :'corners' || regexp_replace(:'faces', '(\d)', '\1/-1/1', 'g'), ARRAY[:'box']),
    ('weights, colours and exponents',
     replace(replace(:'corners', E'\n', E' 1 0.5 0.5\n'), '4', '+.4E+1') || :'faces', ARRAY[:'box']),
    ('comments, materials and joined lines',
     E'# C:\\\nmtllib a b.mtl\no Lot #1 east # sold\n' || :'corners' || E'usemtl x\ns off\n'
         || replace(:'faces', '7 8', E'7 \\\r\n 8#top'), ARRAY['Lot #1 east: ' || :'box']),
    ('groups that are walls make one object',
     :'corners' || regexp_replace(:'faces', 'f (\d) (\d)', E'g wall\\1\\2\nf \\1 \\2', 'g'), ARRAY[:'box']),
    ('groups that are solids are objects',
     E'g default\n' || :'corners' || E'g a\n' || :'faces' || E'g default\n' || :'corners' || E'g b\n' || :'backwards',
     ARRAY['a: ' || :'box', 'b: ' || :'box']),
    ('groups do not divide an o', E'o a\n' || :'corners' || E'g b\n' || :'faces', ARRAY['a: ' || :'box']),
    ('an object of no faces, lines or points is still a row',
     :'corners' || E'o a\no b\nl 1 2 3\no c\np 1 2\n',
     ARRAY['a: POLYHEDRALSURFACE EMPTY', 'b: MULTILINESTRING((0 0 0,2 0 0,2 3 0))',
           'c: MULTIPOINT(0 0 0,2 0 0)']),
    ('faulty faces arrive faulty', :'corners' || E'v nan 0 0\nf 1 2 2 9\nf 1 2\n',
     ARRAY['POLYHEDRALSURFACE(((0 0 0,2 0 0,2 0 0,NaN 0 0,0 0 0)),((0 0 0,2 0 0,0 0 0)))'])
) AS t (label, document, expected);

SELECT is(pg_temp.rows(content), ARRAY['Süd 𝄞: ' || :'box'], 'saved with ' || way)
FROM fixture.savings(E'o Süd 𝄞\n' || :'corners' || :'faces');
SELECT is(pg_temp.rows(convert_to(E'# Größe\n' || :'corners' || :'faces', 'LATIN1')), ARRAY[:'box'],
          'a comment may be in any code page');
SELECT is(pg_temp.rows(U&'\FEFF' || :'corners' || :'faces'), ARRAY[:'box'], 'text may have a mark');

SELECT is(fixture.refusal('from_obj', document), '22023 OBJ line ' || message, message) FROM (VALUES
    (E'o a\n' || :'corners' || E'f 1 2 9\no b\nf 1 2 3',
     '10, object "a": vertex index 9 is not among the file''s 8 vertices'),
    (:'corners' || 'f 0 1 2', '9: vertex index 0 is not among the 8 vertices so far'),
    (:'corners' || 'f 1 2 -9', '9: vertex index -9 is not among the 8 vertices so far'),
    (:'corners' || 'f 1 2 4294967297', '9: vertex index 4294967297 is not among the 8 vertices so far'),
    (:'corners' || 'f 1 2 3.5', '9: "3.5" is not a vertex index'),
    (:'corners' || 'f 1 2 3/x', '9: "3/x" is not a vertex index'),
    (:'corners' || 'f 1 2', '9: an element stops after 2 vertices'),
    (:'corners', '8: the file ends without a face'),
    ('', '1: the file ends without a face'),
    (E'\r\n\r\nv 1 2', '3: a vertex has 2 of its 3 coordinates'),
    (E'\r\rv 1,5 2 3', '3: "1,5" is not a number'),
    ('v 1 2 1.#QNAN', '1: "1.#QNAN" is not a number'),
    ('v 1 2 3 v 4 5 6', '1: "v" is not a number'),
    ('surf 0 1 0 1 1 2 3 4', '1: free-form curves and surfaces cannot be read'),
    ('call other.obj', '1: "call" is not a statement that can be read')
) AS t (document, message);

SELECT is(fixture.refusal('from_obj', document), '22023 OBJ line ' || message, message) FROM (VALUES
    (convert_to(:'corners' || E'o Süd\n' || :'faces', 'LATIN1'),
     '9, object "S?d": the byte 0xFC is not valid in UTF8'),
    ('\x1f8b0800', '1: the file is not text: it has a zero byte'),
    (fixture.wide(E'v\nv', 2, false) || '\x20'::bytea, '2: a character is not valid UTF-16'),
    (fixture.wide('v', 2, false) || '\x00d82000'::bytea, '1: a character is not valid UTF-16')
) AS t (document, message);

SELECT is((SELECT ST_SRID(geom) FROM cadval.from_obj(srid => 7856, document => 'v 0 0 0
f 1 1 1')), 7856, 'an untyped literal resolves, and srid is applied');
SELECT is_empty('SELECT * FROM cadval.from_obj(NULL)', 'null gives no rows');
SELECT throws_ok($$SELECT cadval.from_obj('', -1)$$, '22023', 'srid -1 is not between 0 and 999999');

-- Two pyramids with no base, the second so far east of the first.
SELECT is((SELECT array_agg(name) FROM cadval.from_obj((
              SELECT string_agg(format(E'g %s\nv %2$s 0 0\nv %3$s 0 0\nv %3$s 1 0\nv %2$s 1 0\nv %2$s.5 0.5 %4$s\n'
                                       'f -5 -4 -1\nf -4 -3 -1\nf -3 -2 -1\nf -2 -5 -1\n', name, x, x + 1, z), '')
              FROM (VALUES ('a', 0, 1), ('b', east, height)) AS p (name, x, z)))), expected, label) FROM (VALUES
    ('open groups that lie apart are objects', 5, 1, '{a,b}'::text[]),
    ('and so are those that stand side by side', 1, 1, '{a,b}'),
    ('but not those that close each other', 0, -1, '{NULL}')
) AS t (label, east, height, expected);

SELECT * FROM finish();
