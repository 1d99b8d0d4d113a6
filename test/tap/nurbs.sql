-- Curved boundaries: the rules of a patch, and whether patches close.
BEGIN;
SELECT plan(106);

-- A sound patch of degrees 2 and 1, with some of its fields replaced.
CREATE FUNCTION pg_temp.with_fields(fields jsonb) RETURNS cadval.nurbs LANGUAGE sql
RETURN jsonb_populate_record(
    ROW(2, 1, '{0,0,0,1,1,1}', '{0,0,1,1}',
        '{{{0,0,0},{0,0,3}},{{1,1,0},{1,1,3}},{{2,0,0},{2,0,3}}}',
        '{{1,1},{0.5,0.5},{1,1}}')::cadval.nurbs, fields);

SELECT is(ARRAY(SELECT code FROM cadval.nurbs_validate(pg_temp.with_fields(fields::jsonb))),
          codes::int[], label)
FROM (VALUES
    ('{}', '{}', 'degree 1, and degree + 1 points, are valid'),
    ('{"knots_u": [-2,-1,0,1,2,3]}', '{}', 'knots need not be clamped'),
    ('{"knots_u": "[0:5]={0,0,0,1,1,1}"}', '{}', 'an array may start at any index'),
    ('{"degree_u": 0}', '{831}', 'degree 0'),
    ('{"degree_u": -2147483648, "degree_v": null}', '{831,831}', 'a negative and a null degree'),
    ('{"degree_v": 2, "knots_v": [0,0,0,1,1]}', '{832}', 'too few points'),
    ('{"degree_v": 2147483647}', '{832,833}', 'the largest degree'),
    ('{"knots_u": [0,0,0,0.5,1,1,1]}', '{833}', 'a knot too many'),
    ('{"knots_v": [0,1,1]}', '{833}', 'a knot too few'),
    ('{"knots_u": null, "knots_v": []}', '{833,833}', 'no knots'),
    ('{"knots_v": [[0,0],[1,1]]}', '{833}', 'knots in two dimensions'),
    ('{"knots_u": [0,0,1,0,1,1]}', '{834}', 'knots that fall'),
    ('{"knots_v": [0,0,null,1]}', '{834}', 'a null knot'),
    ('{"knots_v": [0,0,1,"Infinity"]}', '{834}', 'an infinite knot'),
    ('{"knots_v": [0,1,1,2]}', '{834}', 'knots with no extent'),
    ('{"degree_u": 1, "knots_u": [0,0,0,1,1]}', '{835}', 'an end knot degree + 2 times'),
    ('{"degree_u": 1, "knots_u": [0,0,0.5,0.5,1,1], "weights": [[1,1],[1,1],[1,1],[1,1]],
       "points": [[[0,0,0],[0,0,1]],[[1,0,0],[1,0,1]],[[2,0,0],[2,0,1]],[[3,0,0],[3,0,1]]]}',
     '{835}', 'an inner knot degree + 1 times'),
    ('{"points": [[[0,0],[0,3]],[[1,0],[1,3]],[[2,0],[2,3]]]}', '{836}', 'points with no z'),
    ('{"points": [1,2,3]}', '{836}', 'points in a flat list'),
    ('{"points": null}', '{836}', 'no points'),
    ('{"points": [[[0,0,0],[0,0,3]],[[1,1,0],[1,"NaN",3]],[[2,0,0],[2,0,3]]]}', '{837}', 'NaN'),
    ('{"points": [[[0,0,0],[0,0,3]],[[1,1,0],[1,1,3]],[[2,0,0],[2,0,null]]]}', '{837}', 'null'),
    ('{"weights": [[1,1,1],[1,1,1]]}', '{838}', 'weights transposed'),
    ('{"weights": null}', '{838}', 'no weights'),
    ('{"weights": [[1,1],[0,1],[1,1]]}', '{839}', 'a weight of zero'),
    ('{"weights": [[1,1],[1,1],[-1,"Infinity"]]}', '{839}', 'a negative weight'),
    ('{"weights": [[1,1],[1,1],[1,"NaN"]]}', '{839}', 'a weight that is NaN'),
    ('{"degree_v": 0, "knots_u": [1,0,0,1,1,1], "weights": [0]}', '{831,834,838,839}',
     'every broken rule is listed')
) AS cases (fields, codes, label);

SELECT results_eq(
    $$SELECT * FROM cadval.nurbs_validate(
          patch => pg_temp.with_fields('{"weights": [[1,1],[1,1],[-2,1]]}'))$$,
    $$VALUES (839, 'nurbs_weight_value',
              'weights[3][1] is -2. Make each weight a finite number above 0.')$$,
    'a message names the value');
SELECT is(ARRAY(SELECT code FROM cadval.nurbs_validate('(,,,,,)')), '{831,831,833,833,836,838}',
          'a patch of nulls');
SELECT is_empty('SELECT * FROM cadval.nurbs_validate(NULL)', 'a null patch has no rows');

CREATE TEMP TABLE shape (name text, patches cadval.nurbs[]);
INSERT INTO shape VALUES
    ('sphere', ARRAY[fixture.revolved(2, '{0,0,0,1,1,2,2,2}', ARRAY[
        [0, -20, 1], [20, -20, sqrt(0.5)], [20, 0, 1], [20, 20, sqrt(0.5)], [0, 20, 1]])]),
    ('capped cylinder', ARRAY[fixture.band(15, 0, 15, 30), fixture.band(0, 0, 15, 0),
                              fixture.band(15, 30, 0, 30)]),
    ('box', ARRAY(SELECT fixture.flat_patch(face)
                  FROM unnest(fixture.faces(fixture.box(0, 0, 0, 4, 5, 3))) face));
INSERT INTO shape
SELECT name || ' on the map', ARRAY(SELECT fixture.moved(p, 320000.1, 5810000.7, 31.3)
                                    FROM unnest(patches) p)
FROM shape;

SELECT is_empty('SELECT v.* FROM shape, unnest(patches) p, cadval.nurbs_validate(p) v',
                'the exact shapes break no rule');
SELECT ok(cadval.nurbs_is_watertight(patches), name || ' is closed') FROM shape;
SELECT ok(cadval.nurbs_is_watertight(patch => patches, tolerance => 0),
          name || ' is closed with no tolerance') FROM shape;
SELECT ok(NOT cadval.nurbs_is_watertight(patches[2:]), name || ' is open less a patch') FROM shape;
SELECT is(cadval.nurbs_is_watertight(
              fixture.moved(patches[1], -0.6 * move * tolerance, -0.8 * move * tolerance, 0, 1)
              || patches[2:], tolerance),
          move < 1, format('%s, with a border moved by %s tolerances of %s', name, move, tolerance))
FROM shape, unnest('{0.5,3}'::float8[]) move, unnest('{1e-6,0.001,0.05}'::float8[]) tolerance;

SELECT is(cadval.nurbs_is_watertight(ARRAY[fixture.band(15, 0, 15, 30), fixture.band(0, 0, 15, 0),
                                           fixture.band(15 + gap, 30, 0, 30)]),
          gap < 0.001, format('a lid that is %s too wide', gap))
FROM unnest('{0.00098,0.001,0.003}'::float8[]) gap;

-- A sector of a lid. Its arc is not cut where the wall's are, and its ends have unequal weights, so
-- it is run through at another pace.
CREATE FUNCTION pg_temp.sector(first float8, last float8) RETURNS cadval.nurbs LANGUAGE sql
BEGIN ATOMIC
    SELECT ROW(1, 2, '{5,5,9,9}', '{-1,-1,-1,7,7,7}', ARRAY[
                   ARRAY[[0, 0, 30], [0, 0, 30], [0, 0, 30]]::float8[],
                   ARRAY[[15 * cosd(first), 15 * sind(first), 30],
                         [15 * cosd(middle) / w, 15 * sind(middle) / w, 30],
                         [15 * cosd(last), 15 * sind(last), 30]]],
               ARRAY[[1, 3 * w, 9], [1, 3 * w, 9]])::cadval.nurbs
    FROM (SELECT (first + last) / 2, cosd((last - first) / 2)) AS s (middle, w);
END;

SELECT is(cadval.nurbs_is_watertight(ARRAY[
              fixture.band(15, 0, 15, 30), fixture.band(0, 0, 15, 0), pg_temp.sector(10, 130),
              pg_temp.sector(250, 130), pg_temp.sector(250, 370 - degrees(gap / 15))], tolerance),
          gap = 0, format('a circle met by three arcs, with a gap of %s, at %s', gap, tolerance))
FROM unnest('{0,0.003}'::float8[]) gap, unnest('{0,0.001}'::float8[]) tolerance;

SELECT ok(NOT cadval.nurbs_is_watertight(ARRAY[
              fixture.band(15, 0, 15, 30), fixture.band(0, 0, 15, 0),
              jsonb_populate_record(fixture.band(15, 30, 0, 30), jsonb_build_object(
                  'weights', array_fill(1, '{9,2}')))]),
          'the same control points with other weights are another curve');
SELECT is(cadval.nurbs_is_watertight(ARRAY[fixture.band(0, 0, 9, 0), fixture.band(9, 0, tip, 7)]),
          tip < 0.0005, format('a cone whose tip is a circle of radius %s', tip))
FROM unnest('{0,0.0004,0.003}'::float8[]) tip;

SELECT is(cadval.nurbs_is_watertight('{}'), false, 'no patches close nothing');
SELECT is(cadval.nurbs_is_watertight(NULL), NULL, 'null gives null');
SELECT throws_ok('SELECT cadval.nurbs_is_watertight(ARRAY[fixture.band(0, 0, 1, 0), NULL])',
                 '22023', 'patch 2 is null', 'a null patch is refused');
SELECT throws_like(
    $$SELECT cadval.nurbs_is_watertight(ARRAY[pg_temp.with_fields('{"degree_u": 0}')])$$,
    'patch 1 is not valid (831)%', 'a faulty patch is refused');
SELECT throws_ok(format($$SELECT cadval.nurbs_is_watertight('{}', %L)$$, tolerance), '22023', NULL,
                 'a tolerance of ' || tolerance || ' is refused')
FROM unnest('{-1,NaN}'::float8[]) tolerance;
SELECT throws_ok($$SELECT cadval.nurbs_is_watertight(ARRAY[fixture.revolved(33,
                       array_fill(0::float8, '{34}') || array_fill(1::float8, '{34}'),
                       array_fill(1::float8, '{34,3}'))])$$,
                 '54000', 'patch 1 has a degree above 32', 'the limit on degree');
SELECT throws_ok($$SELECT cadval.nurbs_is_watertight(ARRAY[
                       pg_temp.with_fields('{"weights": [[1,1],[1e-300,1],[1,1e300]]}')])$$,
                 '54000', NULL, 'the limit on weights');
SELECT ok(cadval.nurbs_is_watertight(array_fill(patches[1], '{20000}')),
          'a pile of copies of one patch is answered')
FROM shape WHERE name = 'box';

SELECT * FROM finish();
ROLLBACK;
