-- A 2D lot that was stored with a Z is told to drop it, and that remedy works.
SELECT plan(13);

CREATE TABLE lot (label, geom) AS VALUES
    ('a polygon', 'POLYGON Z((0 0 0,4 0 0,4 4 0,0 4 0,0 0 0))'::geometry),
    ('a polygon at another height', 'POLYGON Z((0 0 7,4 0 7,4 4 7,0 4 7,0 0 7))'),
    ('one part', 'MULTIPOLYGON Z(((0 0 0,4 0 0,4 4 0,0 4 0,0 0 0)))'),
    ('two parts', 'MULTIPOLYGON Z(((0 0 0,4 0 0,4 4 0,0 0 0)),((9 0 0,13 0 0,13 4 0,9 0 0)))'),
    ('four parts', ST_Force3D((SELECT ST_Collect(ST_MakeEnvelope(x, 0, x + 1, 1))
                               FROM generate_series(0, 6, 2) x))),
    ('an arc', 'CURVEPOLYGON Z(CIRCULARSTRING Z(0 0 0,4 0 0,0 0 0))');

SELECT is(ARRAY(SELECT DISTINCT message LIKE '%ST_Force2D%' AND message NOT LIKE '%missing face%'
                FROM cadval.validate(geom, options => 'unbounded=true')),
          '{t}', 'each message names ST_Force2D: ' || label) FROM lot;
SELECT ok(cadval.is_valid(ST_Force2D(geom), options => 'unbounded=true'), 'which mends ' || label)
FROM lot;

SELECT alike(cadval.valid_reason(ST_Collect((fixture.faces(fixture.box(0, 0, 0, 1, 1, 1)))[2:])),
             '%missing face%', 'an open solid is still told to add its face');

SELECT * FROM finish();
