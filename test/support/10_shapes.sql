-- Large solids, each hard in its own way, made without cadval. All are valid.

-- The upright prism over a ring, from 0 to `height`, as the text of its walls.
CREATE FUNCTION fixture.walls(ring geometry, height float8) RETURNS text LANGUAGE sql
BEGIN ATOMIC
    SELECT string_agg(format('((%1$s 0,%2$s 0,%2$s %3$s,%1$s %3$s,%1$s 0))', here, next, height), ',')
    FROM (SELECT ST_X(geom) || ' ' || ST_Y(geom) AS here,
                 lead(ST_X(geom) || ' ' || ST_Y(geom)) OVER (ORDER BY path) AS next
          FROM ST_DumpPoints(ring)) corners
    WHERE next IS NOT NULL;
END;

CREATE FUNCTION fixture.upright(plan geometry, height float8) RETURNS geometry LANGUAGE sql
BEGIN ATOMIC
    SELECT format('POLYHEDRALSURFACE Z(%s,%s,%s)',
                  substr(ST_AsText(ST_Force3D(ST_Reverse(floor)), 17), 11),
                  substr(ST_AsText(ST_Force3D(floor, height), 17), 11),
                  (SELECT string_agg(fixture.walls(ST_ExteriorRing(geom), height), ',')
                   FROM ST_DumpRings(floor)))::geometry
    FROM ST_ForcePolygonCCW(plan) floor;
END;

-- A ring of corners 6 mm apart.
CREATE FUNCTION fixture.circle(corners int) RETURNS geometry LANGUAGE sql
BEGIN ATOMIC
    SELECT ST_MakeLine(ST_Point(corners * cos(2 * pi() * (i % corners) / corners) / 1000,
                                corners * sin(2 * pi() * (i % corners) / corners) / 1000) ORDER BY i)
    FROM generate_series(0, corners) i;
END;

CREATE FUNCTION fixture.tower(walls int) RETURNS geometry LANGUAGE sql
RETURN fixture.upright(ST_MakePolygon(fixture.circle(walls)), 30);

-- A slab 1 thick, with square holes of side 1 right through it.
CREATE FUNCTION fixture.sieve(holes int) RETURNS geometry LANGUAGE sql
BEGIN ATOMIC
    SELECT fixture.upright(ST_MakePolygon(ST_ExteriorRing(ST_MakeEnvelope(-1, -1, 2 * n, 2 * n)), ARRAY(
               SELECT ST_ExteriorRing(ST_MakeEnvelope(i % n * 2, i / n * 2, i % n * 2 + 1, i / n * 2 + 1))
               FROM generate_series(0, holes - 1) i)), 1)
    FROM CAST(ceil(sqrt(holes)) AS int) n;
END;

-- A flight of steps 10 wide, with treads and risers of 1.
CREATE FUNCTION fixture.stairs(steps int) RETURNS geometry LANGUAGE sql
BEGIN ATOMIC
    SELECT ST_SwapOrdinates(ST_Reverse(fixture.upright(ST_MakePolygon(ST_MakeLine(
               array_agg(ST_Point(i / 2, (i + 1) / 2) ORDER BY i)
               || ARRAY[ST_Point(steps, 0), ST_Point(0, 0)])), 10)), 'yz')
    FROM generate_series(0, 2 * steps) i;
END;

-- Rolling ground, for profile=surface.
CREATE FUNCTION fixture.hills(triangles int) RETURNS geometry LANGUAGE sql
BEGIN ATOMIC
    SELECT ('TIN Z(' || string_agg(format('((%1$s,%2$s,%3$s,%1$s)),((%1$s,%3$s,%4$s,%1$s))',
               VARIADIC ARRAY(SELECT format('%s %s %s', x + dx, y + dy,
                                            round(1000 * sin((x + dx) / 3.0::float8) * cos((y + dy) / 5.0::float8)) / 500)
                              FROM unnest('{0,1,1,0}'::int[], '{0,0,1,1}'::int[]) AS c (dx, dy))), ',') || ')')::geometry
    FROM CAST(round(sqrt(triangles / 2)) AS int) n, generate_series(1, n) x, generate_series(1, n) y;
END;

-- A block with cubic cavities of side 1.
CREATE FUNCTION fixture.sponge(cavities int) RETURNS geometry LANGUAGE sql
BEGIN ATOMIC
    SELECT ST_Collect(fixture.faces(fixture.box(-1, -1, -1, 2 * n, 2 * n, 2 * n)) || ARRAY(
               SELECT ST_Translate(face, i % n * 2, i / n % n * 2, i / n / n * 2)
               FROM generate_series(0, cavities - 1) i,
                    unnest(fixture.faces(ST_Reverse(fixture.box(0, 0, 0, 1, 1, 1)))) face))
    FROM CAST(ceil(cbrt(cavities)) AS int) n;
END;

-- Two fans of this many triangles each: one round the tip, and one round the middle of the base.
CREATE FUNCTION fixture.cone(triangles int) RETURNS geometry LANGUAGE sql
BEGIN ATOMIC
    SELECT ('TIN Z(' || string_agg(format('((%1$s 0,%2$s 0,0 0 30,%1$s 0)),((%1$s 0,0 0 0,%2$s 0,%1$s 0))', here, next), ',') || ')')::geometry
    FROM (SELECT ST_X(geom) || ' ' || ST_Y(geom) AS here,
                 lead(ST_X(geom) || ' ' || ST_Y(geom)) OVER (ORDER BY path) AS next
          FROM ST_DumpPoints(fixture.circle(triangles))) corners
    WHERE next IS NOT NULL;
END;

-- A square slab, tilted, whose roof is ploughed into furrows along its diagonal.
CREATE FUNCTION fixture.furrows(strips int) RETURNS geometry LANGUAGE sql
BEGIN ATOMIC
    WITH line AS (
        SELECT i, ST_MakePoint(least(i, n), greatest(i - n, 0), 3 + i % 2 * 0.5) AS a,
               ST_MakePoint(greatest(i - n, 0), least(i, n), 3 + i % 2 * 0.5) AS b
        FROM CAST(strips / 2 AS int) n, generate_series(0, 2 * n) i),
    ring AS (
        SELECT f.ring FROM line p JOIN line q ON q.i = p.i + 1,
            LATERAL (VALUES (ARRAY[p.a, q.a, q.b, p.b]),
                            (ARRAY[q.a, p.a, ST_Scale(p.a, 1, 1, 0), ST_Scale(q.a, 1, 1, 0)]),
                            (ARRAY[p.b, q.b, ST_Scale(q.b, 1, 1, 0), ST_Scale(p.b, 1, 1, 0)])) f (ring)
        UNION ALL
        SELECT array_agg(ST_Scale(b, 1, 1, 0) ORDER BY i) || array_agg(ST_Scale(a, 1, 1, 0) ORDER BY i DESC)
        FROM line)
    SELECT ST_RotateX(ST_Collect(ST_MakePolygon(ST_RemoveRepeatedPoints(ST_MakeLine(ring || ring[1])))), 0.1)
    FROM ring;
END;
