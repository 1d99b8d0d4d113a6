-- A surveyed terrain from the corpus, with its breaklines and ragged outline, can be edited.
SELECT plan(3);
SET client_min_messages = warning;

CREATE TEMP TABLE terrain AS
SELECT name, geom, ST_RemoveRepeatedPoints(ST_Points(geom)) AS points
FROM (SELECT content FROM corpus.files WHERE name = 'terrain_and_lots.xml') file,
     cadval.from_landxml(content)
WHERE kind = 'surface';

CREATE FUNCTION pg_temp.corners(triangle geometry) RETURNS text LANGUAGE sql
RETURN ST_Normalize(ST_RemoveRepeatedPoints(ST_Points(triangle)))::text;

CREATE TEMP TABLE ours AS
SELECT name, pg_temp.corners(d.geom) FROM terrain, ST_Dump(cadval.tin(points)) d;
CREATE TEMP TABLE theirs AS
SELECT name, path[1] AS n, pg_temp.corners(d.geom), d.geom
FROM terrain, ST_Dump(ST_DelaunayTriangles(points, 0, 2)) d;

-- Whether a fourth point lies on the triangle's circumcircle, to a micrometre.
CREATE FUNCTION pg_temp.is_tie(triangle geometry, points geometry) RETURNS boolean LANGUAGE sql
BEGIN ATOMIC
    WITH corners AS (SELECT ST_Points(triangle) AS p),
    origin AS (SELECT ST_X(ST_GeometryN(p, 1)) AS x, ST_Y(ST_GeometryN(p, 1)) AS y FROM corners),
    sides AS (
        SELECT ST_X(ST_GeometryN(p, 2)) - x AS ux, ST_Y(ST_GeometryN(p, 2)) - y AS uy,
               ST_X(ST_GeometryN(p, 3)) - x AS vx, ST_Y(ST_GeometryN(p, 3)) - y AS vy
        FROM corners, origin),
    centre AS (
        SELECT (vy * (ux ^ 2 + uy ^ 2) - uy * (vx ^ 2 + vy ^ 2)) / (2 * (ux * vy - uy * vx)) AS cx,
               (ux * (vx ^ 2 + vy ^ 2) - vx * (ux ^ 2 + uy ^ 2)) / (2 * (ux * vy - uy * vx)) AS cy
        FROM sides)
    SELECT count(*) >= 4 FROM origin, centre, ST_Dump(points) d
    WHERE abs(sqrt((ST_X(d.geom) - x - cx) ^ 2 + (ST_Y(d.geom) - y - cy) ^ 2) - sqrt(cx ^ 2 + cy ^ 2)) < 1e-6;
END;

-- Surveys have squares, whose diagonal is decided by the last bit, where GEOS is not exact.
SELECT corpus.agree('triangles of GEOS that tin makes too, unless four points share their circle', $$
    SELECT name || '/' || n,
           CASE WHEN ours.name IS NULL THEN pg_temp.is_tie(theirs.geom, points) ELSE true END
    FROM theirs JOIN terrain USING (name) LEFT JOIN ours USING (name, corners) $$);

SELECT corpus.agree('surveyed terrains take a point in every triangle, and give them up again', $$
    SELECT name, cadval.is_valid(fine, options => 'profile=surface')
                 AND cadval.is_valid(coarse, options => 'profile=surface')
                 AND ST_NPoints(fine) = 3 * ST_NPoints(geom)
                 AND ST_NPoints(coarse) = ST_NPoints(geom)
    FROM terrain,
         LATERAL (SELECT ST_Collect(centre) FROM (
                      SELECT ST_SetSRID(ST_MakePoint(avg(ST_X(d.geom)), avg(ST_Y(d.geom)),
                                                     avg(ST_Z(d.geom))), ST_SRID(terrain.geom))
                      FROM ST_DumpPoints(terrain.geom) d WHERE path[3] < 4
                      GROUP BY path[1]) AS triangles (centre)) AS c (centres),
         cadval.tin_insert(geom, centres) AS fine, cadval.tin_delete(fine, centres) AS coarse $$);

SELECT corpus.agree('surveyed terrains close into valid solids', $$
    SELECT name, cadval.is_valid(cadval.tin_to_solid(geom, ST_ZMin(geom) - 10),
                                 options => 'profile=iso19107')
    FROM terrain $$);

SELECT * FROM finish();
