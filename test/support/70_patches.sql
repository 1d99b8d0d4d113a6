-- Exact NURBS patches for the pgTAP tests.

-- The surface swept by a profile, an array [v][radius, height, weight], in a turn about the z axis.
CREATE FUNCTION fixture.revolved(degree int, knots float8[], profile float8[])
RETURNS cadval.nurbs LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
BEGIN ATOMIC
    SELECT ROW(2, degree, '{0,0,0,1,1,2,2,3,3,4,4,4}', knots,
               array_agg(points ORDER BY u), array_agg(weights ORDER BY u))::cadval.nurbs
    FROM unnest('{1,1,0,-1,-1,-1,0,1,1}'::int[], '{0,1,1,1,0,-1,-1,-1,0}'::int[])
             WITH ORDINALITY AS circle (x, y, u),
         LATERAL (
             SELECT array_agg(ARRAY[x * profile[v][1], y * profile[v][1], profile[v][2]]
                              ORDER BY v),
                    array_agg(profile[v][3] / sqrt(x * x + y * y) ORDER BY v)
             FROM generate_subscripts(profile, 1) v) AS meridian (points, weights);
END;

-- The ruled surface between two rings, each a radius and a height: a disc, a cone or a cylinder.
CREATE FUNCTION fixture.band(r0 float8, z0 float8, r1 float8, z1 float8)
RETURNS cadval.nurbs LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN fixture.revolved(1, '{0,0,1,1}', ARRAY[[r0, z0, 1], [r1, z1, 1]]);

-- The flat patch on a polygon with four corners.
CREATE FUNCTION fixture.flat_patch(quad geometry)
RETURNS cadval.nurbs LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
BEGIN ATOMIC
    SELECT ROW(1, 1, '{0,0,1,1}', '{0,0,1,1}',
               ARRAY[array_agg(xyz ORDER BY n) FILTER (WHERE n <= 2),
                     array_agg(xyz ORDER BY n DESC) FILTER (WHERE n IN (3, 4))],
               '{{1,1},{1,1}}')::cadval.nurbs
    FROM ST_DumpPoints(quad) d,
         LATERAL (SELECT d.path[2], ARRAY[ST_X(d.geom), ST_Y(d.geom), ST_Z(d.geom)]) AS c (n, xyz);
END;

-- The patch with its control points moved: all of them, or one row.
CREATE FUNCTION fixture.moved(patch cadval.nurbs, dx float8, dy float8, dz float8,
                              only_u int DEFAULT NULL)
RETURNS cadval.nurbs LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ROW(patch.degree_u, patch.degree_v, patch.knots_u, patch.knots_v, ARRAY(
           SELECT ARRAY(SELECT ARRAY[patch.points[u][v][1] + k * dx, patch.points[u][v][2] + k * dy,
                                     patch.points[u][v][3] + k * dz]
                        FROM generate_subscripts(patch.points, 2) v ORDER BY v)
           FROM generate_subscripts(patch.points, 1) u,
                LATERAL (SELECT (only_u IS NULL OR u = only_u)::int) AS m (k)
           ORDER BY u), patch.weights)::cadval.nurbs;
