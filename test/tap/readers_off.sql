-- from_off
SELECT plan(47);

\set corners '0 0 0\n2 0 0\n2 3 0\n0 3 0\n0 0 4\n2 0 4\n2 3 4\n0 3 4\n'
\set faces '4 0 3 2 1\n4 4 5 6 7\n4 0 1 5 4\n4 1 2 6 5\n4 2 3 7 6\n4 3 0 4 7\n'
SELECT ST_AsEWKT(fixture.box(0, 0, 0, 2, 3, 4)) AS box, :'corners' || :'faces' AS body \gset

SELECT is(ST_AsEWKT(cadval.from_off(header || :'body')), :'box', 'the header ' || to_json(header))
FROM unnest(ARRAY[E'OFF\n8 6 12\n', E'OFF 8 6 0\n', E'OFF8 6 0\n', E'8 6 0\n', E'OFF\n8 6\n',
                  E'# made today\nOFF # box\n\n# counts\n8 6 0 # of it\n', E'nOFF\n3\n8 6 0\n']) header;

SELECT is(ST_AsEWKT(cadval.from_off(document)), :'box', label) FROM (VALUES
    ('colours of vertices', E'COFF 8 6 0\n' || replace(:'corners', E'\n', E' 255 0 0 255\n') || :'faces'),
    ('normals and textures', E'STNOFF 8 6 0\n' || replace(:'corners', E'\n', E' 0 0 1 .5 .5\n') || :'faces'),
    ('colours of faces', E'OFF 8 6 0\n' || :'corners' || replace(:'faces', E'\n', E' 0.5 0 1 1\n')),
    ('comments between lines', E'OFF 8 6 0\n' || replace(:'body', E'\n', E' # a\n# b\n')),
    ('homogeneous coordinates',
     E'4OFF 8 6 0\n' || replace(translate(:'corners', '234', '468'), E'\n', E' 2\n') || :'faces')
) AS t (label, document);

SELECT is(ST_AsEWKT(cadval.from_off(content)), :'box', 'saved with ' || way)
FROM fixture.savings(E'OFF\n8 6 0\n' || :'body');

SELECT is(ST_AsEWKT(cadval.from_off(E'OFF 2 2 0\n0 0 0\n1 0 0\n2 0 1\n4 0 1 1 0')),
          'POLYHEDRALSURFACE(((0 0 0,1 0 0,0 0 0)),((0 0 0,1 0 0,1 0 0,0 0 0,0 0 0)))',
          'faulty faces arrive faulty');

SELECT ok(record_image_eq(ROW(geom), ROW(geom::text::geometry)), 'the bytes that PostGIS would store, for ' || label)
FROM (VALUES ('a box', cadval.from_off(E'OFF 8 6 0\n' || :'body', 7856)),
             ('map coordinates', cadval.from_off(fixture.off_strip(101))),
             ('short faces', cadval.from_off(E'OFF 2 2 0\n-0.1 0 0\n1 0 0\n1 0\n2 0 1')),
             ('an empty face', cadval.from_off(E'OFF 1 2 0\n1 2 3\n0\n1 0')),
             ('NaN', cadval.from_off(E'OFF 1 1 0\nnan 2 3\n3 0 0 0'))) AS t (label, geom);

SELECT is(fixture.refusal('from_off', document), '22023 OFF line ' || message, message) FROM (VALUES
    ('', '1: the file is empty'),
    ('ply', '1: the file starts with "ply", not with OFF'),
    ('OFF 8', '1: the number of faces is missing'),
    ('OFF -8 6 0', '1: "-8" is not a number of vertices'),
    ('OFF BINARY', '1: binary OFF, and OFF of other dimensions than 3, cannot be read'),
    (E'OFF 9 6 0\n' || :'corners', '9: the file ends after 8 of its 9 vertices'),
    (E'OFF 8 7 0\n' || :'body', '15: the file ends after 6 of its 7 faces'),
    (E'OFF 8 5 0\n' || :'body', '15: the file goes on after its 5 faces'),
    (E'OFF 8 6 0\n' || left(:'body', -3), '15: a face has 3 of its 4 vertices'),
    (E'OFF 8 1 0\n' || :'corners' || '3 0 1 8', '10: vertex index 8 is not among the file''s 8 vertices'),
    (E'OFF 8 1 0\n' || :'corners' || '3 0 1 -1', '10: vertex index -1 is not among the file''s 8 vertices'),
    (E'OFF 8 1 0\n' || :'corners' || '3 0 1 2 3 4 5 6 7',
     '10: a face has more numbers than its 3 vertices and a colour'),
    (E'OFF 1 0 0\n0 0x1 0', '2: "0x1" is not a number')
) AS t (document, message);

SELECT is(fixture.refusal('from_off', 'OFF 3 4000001 0'::text),
          '54000 OFF line 1: there are more than 4000000 faces', 'the limit is met at the header');
SELECT is(ST_AsEWKT(cadval.from_off('OFF 0 0 0', 7856)), 'SRID=7856;POLYHEDRALSURFACE EMPTY',
          'an untyped literal resolves, and srid is applied');
SELECT ok(cadval.from_off(NULL) IS NULL, 'null gives null');

SELECT * FROM finish();
