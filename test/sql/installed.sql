-- For `make installcheck`, which has no pgTAP: one answer, known by arithmetic, from each part of an
-- installation that can differ between machines.
\set VERBOSITY sqlstate
\pset format unaligned
\pset tuples_only on

CREATE TABLE lot (id int PRIMARY KEY, geom geometry);
INSERT INTO lot VALUES
    (1, cadval.extrude(ST_MakeEnvelope(320000, 5810000, 320004, 5810005, 28355), 0, 3)),
    (2, cadval.extrude(ST_MakeEnvelope(320004, 5810000, 320006, 5810005, 28355), 0, 3));

-- The five checks
SELECT id, cadval.is_watertight(geom), cadval.is_flat(geom), (cadval.euler(geom)).residual,
       round(cadval.volume(geom)::numeric, 6)
FROM lot ORDER BY id;
SELECT push, cadval.clashes(a.geom, ST_Translate(b.geom, -push, 0, 0))
FROM lot a, lot b, unnest('{0.0019, 0.0021}'::float8[]) push WHERE (a.id, b.id) = (1, 2) ORDER BY push;
SELECT balanced, round(gap_volume::numeric, 6)
FROM cadval.balance(ARRAY(SELECT geom FROM lot), ARRAY(SELECT geom FROM lot WHERE id = 1));

-- PostGIS's table of reference systems
SELECT code FROM cadval.validate(cadval.extrude(ST_MakeEnvelope(144, -38, 145, -37, 4326), 0, 3));

-- GEOS
SELECT unit, round(cadval.volume(geom)::numeric, 6)
FROM cadval.build_solids(ARRAY[('flat', ST_MakeEnvelope(0, 0, 4, 4), 0, 6),
                               ('flat', ST_MakeEnvelope(4, 2, 8, 6), 0, 4)]::cadval.footprint[]);

-- The server's XML parser
SELECT name, ST_Area(geom) FROM cadval.from_landxml('<LandXML><Parcels><Parcel name="7"><CoordGeom>
    <Line><Start>0 0</Start><End>0 4</End></Line><Line><Start>0 4</Start><End>5 4</End></Line>
    <Line><Start>5 4</Start><End>0 0</End></Line></CoordGeom></Parcel></Parcels></LandXML>');

-- The index class
SET client_min_messages = warning;
SELECT count(*) FROM cadval.enforce('lot');
INSERT INTO lot SELECT 3, geom FROM lot WHERE id = 1;
INSERT INTO lot SELECT 4, ST_Reverse(ST_Translate(geom, 0, 0, 9)) FROM lot WHERE id = 1;
DROP TABLE lot;
