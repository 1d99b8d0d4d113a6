-- Building parcels from floor plans, against SFCGAL's extrusion of each footprint on its own.

CREATE EXTENSION postgis_sfcgal;

-- Towers of 60 storeys with 20 L-shaped flats on each, turned, at map coordinates and rounded to the
-- millimetre. The party walls move from storey to storey, so the footprints overlap in plan.
CREATE TABLE flats AS
SELECT tower, format('%s/%s/%s', tower, storey, flat) AS unit,
       ST_SnapToGrid(ST_Translate(ST_RotateZ(ST_Scale(outline, 1, 1 - 2 * (flat / 10)), radians(33)),
                                  320000 + 200 * tower, 5810000), 0.001) AS geom,
       3.0::float8 * storey AS bottom, 3.0::float8 * (storey + 1) AS top
FROM generate_series(1, 10) tower, generate_series(0, bench.scaled(60) - 1) storey,
     generate_series(0, 19) flat,
     LATERAL (SELECT 8 * (flat % 10) + 0.7 * (storey % 5) AS x) wall,
     LATERAL (SELECT format('POLYGON((%1$s 1,%3$s 1,%3$s 9,%2$s 9,%2$s 11,%1$s 11,%1$s 1))',
                            x, x + 5, x + 8)::geometry AS outline) shape;
CREATE INDEX ON flats (tower);
ANALYZE flats;

CREATE FUNCTION building(builder text, towers int) RETURNS text LANGUAGE sql
RETURN format('SELECT count(*) FROM cadval.%s(ARRAY(
                   SELECT (unit, geom, bottom, top)::cadval.footprint FROM flats WHERE tower <= %s))',
              builder, towers);

\set peer 'SELECT count(ST_Extrude(geom, 0, 0, top - bottom)) FROM flats WHERE tower = 1'

SELECT bench.compare('build_solids of a tower / ST_Extrude', building('build_solids', 1), :'peer',
                     must => 1, runs => 3);
SELECT bench.compare('build_topology of a tower / ST_Extrude', building('build_topology', 1),
                     :'peer', runs => 3);
SELECT bench.compare('extrude / ST_Extrude',
                     'SELECT count(cadval.extrude(geom, bottom, top)) FROM flats WHERE tower = 1',
                     :'peer', runs => 3, per => (SELECT count(*) FROM flats WHERE tower = 1));

SELECT bench.growth(builder, building(builder, 1), building(builder, 10), runs => 7)
FROM unnest(ARRAY['build_solids', 'build_topology', 'partition_footprints']) builder;
SELECT bench.memory_growth('build_solids', building('build_solids', 1), building('build_solids', 10));
