-- Wattle Court, an invented block of flats: four storeys round a courtyard, with four faults.
--
--    18 +-------+----------+-------+     A and B are L-shaped. The gallery is common property,
--       | o     |    D     |       |     and rings the courtyard on every storey. The o is a
--    14 |   E   +----------+   C   |     duct: an easement that passes through each flat E.
--       |       |  +----+  |       |
--     9 +-------+  |    |  +-------+
--       |       |  +----+  |       |
--     4 |   A   +----+-----+   B   |
--       |            |             |
--     0 +------------+-------------+
--       0       7    12    17      24

CREATE TABLE parcel (
    id text PRIMARY KEY,
    kind text NOT NULL,
    created_by text DEFAULT 'PS-100',
    cancelled_by text,
    geom geometry(GeometryZ, 7855) NOT NULL
);

-- From the architect's axes to the map, rounded to the millimetre as a survey is.
CREATE FUNCTION on_map(geom geometry) RETURNS geometry
RETURN ST_SetSRID(ST_AsText(ST_Translate(ST_RotateZ(geom, radians(27)), 320400, 5812000, 31.5),
                            3)::geometry, 7855);

CREATE FUNCTION storey(outline geometry, level int) RETURNS geometry
RETURN cadval.extrude(outline, 3 * (level - 1), 3 * level);

CREATE TEMPORARY TABLE design AS
SELECT level || flat AS id, 'lot' AS kind, storey(outline::geometry, level) AS geom
FROM generate_series(1, 4) level,
     (VALUES ('A', 'POLYGON((0 0, 12 0, 12 4, 7 4, 7 9, 0 9, 0 0))'),
             ('B', 'POLYGON((12 0, 24 0, 24 9, 17 9, 17 4, 12 4, 12 0))'),
             ('C', 'POLYGON((17 9, 24 9, 24 18, 17 18, 17 9))'),
             ('D', 'POLYGON((7 14, 17 14, 17 18, 7 18, 7 14))'),
             ('E', 'POLYGON((0 9, 7 9, 7 18, 0 18, 0 9))')) plan (flat, outline)
UNION ALL
SELECT 'Gallery', 'common', cadval.extrude(
    'POLYGON((7 4, 17 4, 17 14, 7 14, 7 4), (9 6, 15 6, 15 12, 9 12, 9 6))', 0, 12)
UNION ALL
SELECT 'Duct', 'easement', cadval.extrude(ST_MakeEnvelope(1, 16, 2, 17), 0, 12);

-- 1C has its ceiling the wrong way round.
UPDATE design SET geom = (
    SELECT ST_Collect(CASE ST_ZMin(f.geom) WHEN 3 THEN ST_Reverse(f.geom) ELSE f.geom END)
    FROM ST_Dump(geom) f)
WHERE id = '1C';

-- 2A has no west wall.
UPDATE design SET geom = (SELECT ST_Collect(f.geom) FROM ST_Dump(geom) f WHERE ST_XMax(f.geom) > 0)
WHERE id = '2A';

-- 3B reaches 0.15 m into 3A, along a wall of 4 m by 3 m.
UPDATE design
SET geom = storey('POLYGON((11.85 0, 24 0, 24 9, 17 9, 17 4, 11.85 4, 11.85 0))', 3)
WHERE id = '3B';

-- One corner of 4D's ceiling is 0.12 m too high.
UPDATE design SET geom = replace(ST_AsText(geom), '17 18 12', '17 18 12.12')::geometry
WHERE id = '4D';

INSERT INTO parcel (id, kind, geom) SELECT id, kind, on_map(geom) FROM design;
