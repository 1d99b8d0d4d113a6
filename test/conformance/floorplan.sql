-- The deeds' rooms, built into units one building at a time.
SELECT plan(5);

CREATE TABLE built AS
SELECT b.building, s.unit, b.building || '/' || s.unit AS name, s.geom
FROM (SELECT building, array_agg((unit, footprint, bottom, top)::cadval.footprint) AS plan
      FROM corpus.rooms GROUP BY building) b,
     cadval.build_solids(b.plan) s;

-- The oracle: the area of the rooms' 2D union, between each height and the next.
CREATE TABLE unions AS
WITH heights AS (
    SELECT building, unit, z AS bottom, lead(z) OVER (PARTITION BY building, unit ORDER BY z) AS top
    FROM (SELECT DISTINCT building, unit, unnest(ARRAY[bottom, top]) AS z FROM corpus.rooms) z),
slices AS (
    SELECT building, unit, ST_Area(ST_Union(r.footprint)) * (h.top - h.bottom) AS volume
    FROM heights h JOIN corpus.rooms r USING (building, unit)
    WHERE r.bottom <= h.bottom AND h.top <= r.top
    GROUP BY building, unit, h.bottom, h.top)
SELECT building || '/' || unit AS name, sum(volume) AS volume FROM slices GROUP BY building, unit;

SELECT corpus.agree('units are valid', $$
    SELECT name, cadval.is_valid(geom) FROM unions LEFT JOIN built USING (name) $$);

SELECT corpus.agree('units cover their rooms', $$
    SELECT r.name, cadval.covers(b.geom, r.geom)
    FROM corpus.rooms r LEFT JOIN built b USING (building, unit) $$);

-- Moving every face by a tenth of the tolerance would be too much.
SELECT corpus.agree('units have the volume of the union of their rooms', $$
    SELECT name, abs(cadval.volume(geom) - volume) < 0.0001 * cadval.area(geom)
    FROM unions LEFT JOIN built USING (name) $$);

SELECT diag(format('largest error of a volume: %s m³, and %s of the volume',
                   round(max(abs(cadval.volume(geom) - volume))::numeric, 6),
                   round(max(abs(cadval.volume(geom) / volume - 1))::numeric, 8)))
FROM unions JOIN built USING (name);

SELECT corpus.agree('the faces of the topology add up to the area of each unit', $$
    SELECT name, abs(cadval.area(geom) - area) < 0.001 * area
    FROM built LEFT JOIN (
        SELECT building, unit, sum(cadval.area(ST_Multi(t.geom))) AS area
        FROM (SELECT building, array_agg((unit, footprint, bottom, top)::cadval.footprint) AS plan
              FROM corpus.rooms GROUP BY building) b,
             cadval.build_topology(b.plan) t, unnest(t.units) unit
        WHERE t.dimension = 2 GROUP BY building, unit) faces USING (building, unit) $$);

SELECT corpus.agree('extruded rooms are valid, and have their volume', $$
    SELECT name, cadval.is_valid(solid)
                 AND abs(cadval.volume(solid) - ST_Area(footprint) * (top - bottom)) < 1e-6
    FROM corpus.rooms, cadval.extrude(footprint, bottom, top) solid $$);

SELECT * FROM finish();
