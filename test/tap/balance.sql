-- balance, as a user calls it.
SELECT plan(31);

-- The stretches of a lot 4 wide and 3 high between these pairs of x.
CREATE FUNCTION pg_temp.lots(VARIADIC x float8[]) RETURNS geometry[] LANGUAGE sql
RETURN ARRAY(SELECT fixture.on_map(fixture.box(x[i], 0, 0, x[i + 1], 4, 3))
             FROM generate_series(1, cardinality(x), 2) i);

CREATE FUNCTION pg_temp.summary(cancelled geometry[], created geometry[], tolerance float8 DEFAULT 0.001)
RETURNS text LANGUAGE sql
RETURN (SELECT concat_ws(' ', balanced, location IS NULL,
                         (SELECT string_agg(trim_scale(round(v::numeric, 5))::text, ' ')
                          FROM unnest(ARRAY[cancelled_volume, created_volume, gap_volume,
                                            clash_volume, outside_volume]) v))
        FROM cadval.balance(cancelled, created, tolerance));

-- balanced, no location, cancelled, created, gap, clash, outside
SELECT is(pg_temp.summary(cancelled, created), expected, label)
FROM (VALUES
    ('a subdivision', pg_temp.lots(0, 10), pg_temp.lots(0, 4, 4, 10), 't t 120 120 0 0 0'),
    ('a consolidation', pg_temp.lots(0, 4, 4, 10), pg_temp.lots(0, 10), 't t 120 120 0 0 0'),
    ('a moved boundary', pg_temp.lots(0, 4, 4, 10), pg_temp.lots(0, 5, 5, 10), 't t 120 120 0 0 0'),
    ('a gap and a clash of one size', pg_temp.lots(0, 10), pg_temp.lots(0, 5, 4, 9),
     'f f 120 120 12 12 0'),
    ('a gap and as much outside', pg_temp.lots(0, 10), pg_temp.lots(1, 11), 'f f 120 120 12 0 12'),
    ('one lot three times', pg_temp.lots(0, 10), pg_temp.lots(0, 5, 0, 5, 0, 5), 'f f 120 180 60 120 0'),
    ('a gap of 1.9 mm', pg_temp.lots(0, 10), pg_temp.lots(0, 4, 4.0019, 10),
     't t 120 119.9772 0.0228 0 0'),
    ('a gap of 2.1 mm', pg_temp.lots(0, 10), pg_temp.lots(0, 4, 4.0021, 10),
     'f f 120 119.9748 0.0252 0 0'),
    ('a gap of 2.1 mm at the edge', pg_temp.lots(0, 10), pg_temp.lots(0.0021, 10),
     'f f 120 119.9748 0.0252 0 0'),
    ('a gap along an old boundary', pg_temp.lots(0, 4, 4, 10), pg_temp.lots(0, 3.9985, 4.0015, 10),
     'f f 120 119.964 0.036 0 0'),
    ('1.9 mm outside', pg_temp.lots(0, 10), pg_temp.lots(0, 10.0019), 't t 120 120.0228 0 0 0.0228'),
    ('2.1 mm outside', pg_temp.lots(0, 10), pg_temp.lots(0, 10.0021), 'f f 120 120.0252 0 0 0.0252'),
    ('a lot in two parts', pg_temp.lots(0, 10),
     pg_temp.lots(3, 6) || ST_Collect(pg_temp.lots(0, 3, 6, 10)), 't t 120 120 0 0 0'),
    ('nothing created', pg_temp.lots(0, 10), '{}', 'f f 120 0 120 0 0'),
    ('nothing cancelled', '{}', pg_temp.lots(0, 10), 'f f 0 120 0 0 120'),
    ('nothing at all', '{}', '{}', 't t 0 0 0 0 0'),
    ('null and empty members', pg_temp.lots(0, 10) || NULL::geometry,
     pg_temp.lots(0, 10) || 'POLYGON EMPTY'::geometry, 't t 120 120 0 0 0'),
    ('2D lots', ARRAY[ST_MakeEnvelope(0, 0, 9, 4)],
     ARRAY[ST_MakeEnvelope(0, 0, 4, 4), ST_MakeEnvelope(4, 0, 9, 4)], 't t Infinity Infinity 0 0 0'),
    ('2D lots with a gap', ARRAY[ST_MakeEnvelope(0, 0, 9, 4)], ARRAY[ST_MakeEnvelope(0, 0, 4, 4)],
     'f f Infinity Infinity Infinity 0 0'),
    ('2D lots with slivers', ARRAY[ST_MakeEnvelope(0, 0, 9, 4)],
     ARRAY[ST_MakeEnvelope(0.001, 0, 4.001, 4), ST_MakeEnvelope(4, 0, 9.001, 4)],
     't t Infinity Infinity 0 0 0'),
    ('2D lots with slivers and a clash', ARRAY[ST_MakeEnvelope(0, 0, 9, 4)],
     ARRAY[ST_MakeEnvelope(0.001, 0, 4.0021, 4), ST_MakeEnvelope(4, 0, 9.001, 4)],
     'f f Infinity Infinity 0 Infinity 0'),
    ('a gap 5 mm square in a large 2D lot',
     ARRAY[fixture.on_map(ST_MakeEnvelope(0, 0, 9000, 9000))],
     ARRAY[fixture.on_map(ST_Difference(ST_MakeEnvelope(0, 0, 9000, 9000),
                                        ST_MakeEnvelope(1, 1, 1.005, 1.005)))],
     'f f Infinity Infinity Infinity 0 0'),
    ('a column and a solid that clash', ARRAY[ST_MakeEnvelope(0, 0, 4, 4)],
     ARRAY[ST_MakeEnvelope(0, 0, 4, 4), fixture.box(1, 1, 0, 2, 2, 3)], 'f f Infinity Infinity 0 3 0'),
    ('a solid in place of a column', ARRAY[ST_MakeEnvelope(0, 0, 4, 4)],
     ARRAY[fixture.box(0, 0, 0, 5, 4, 3)], 'f f Infinity 60 Infinity 0 12')
) AS v (label, cancelled, created, expected);

SELECT is(pg_temp.summary(pg_temp.lots(0, 10), pg_temp.lots(0, 4, 4, 10), tolerance),
          't t 120 120 0 0 0', 'a tolerance of ' || tolerance)
FROM unnest('{0,100,1e308}'::float8[]) tolerance;

SELECT ok(ST_SRID(location) = 28355 AND ST_X(location) > 4 AND ST_X(location) < 5
          AND ST_Z(location) > 0 AND ST_Z(location) < 3, 'the location is in the gap')
FROM cadval.balance(ARRAY[ST_SetSRID(fixture.box(0, 0, 0, 5, 4, 3), 28355)],
                    ARRAY[ST_SetSRID(fixture.box(0, 0, 0, 4, 4, 3), 28355)]);

SELECT throws_ok($$ SELECT cadval.balance(pg_temp.lots(0, 10), pg_temp.lots(0, 4)
                           || fixture.surface((fixture.faces(fixture.box(0, 0, 0, 1, 1, 1)))[2:])) $$,
                 '22023', 'argument created[2] is not a closed solid', 'an open lot is named');
SELECT throws_ok($$ SELECT cadval.balance(pg_temp.lots(0, 10),
                                          ARRAY[ST_SetSRID((pg_temp.lots(0, 10))[1], 28355)]) $$,
                 '22023', NULL, 'mixed SRIDs');
SELECT throws_ok($$ SELECT cadval.balance('{}', '{}', -1) $$, '22023', NULL, 'a negative tolerance');

SELECT * FROM finish();
