-- From a table of floor plans to a guarded table of parcels:  psql -f examples/floor-plans.sql
-- It needs the cadval extension, and makes the schema floor_plans.

CREATE SCHEMA floor_plans;

CREATE TABLE floor_plans.room (
    building text, unit text, name text, bottom float8, top float8, geom geometry);

-- Two storeys over a garage. The drawings are in metres from a corner of the site, and they do not
-- quite agree: flat 1's bedroom is drawn 0.4 mm from its living room, and flat 2's ceiling is low.
INSERT INTO floor_plans.room
SELECT 'Mill House', unit, name, bottom, top,
       ST_SetSRID(ST_Translate(ST_RotateZ(outline::geometry, radians(20)), 320400, 5812000), 7855)
FROM (VALUES
    ('Common', 'garage', 27, 30,
     'POLYGON((0 0,18 0,18 10,0 10,0 0),(1 1,3.5 1,3.5 6,1 6,1 1))'),
    ('Common', 'stairs', 30, 36, 'POLYGON((8 4,10 4,10 10,8 10,8 4))'),
    ('Flat 1', 'living room', 30, 33, 'POLYGON((0 0,9 0,9 4,8 4,8 6,0 6,0 0))'),
    ('Flat 1', 'bedroom', 30, 33, 'POLYGON((0 6.0004,0 10,8 10,8 6.0004,0 6.0004))'),
    ('Flat 2', 'downstairs', 30, 32.9996, 'POLYGON((9 0,18 0,18 10,10 10,10 4,9 4,9 0))'),
    ('Flat 2', 'upstairs', 33, 36, 'POLYGON((10 0,18 0,18 10,10 10,10 0))'),
    ('Flat 3', 'studio', 33, 36, 'POLYGON((0 0,10 0,10 4,8 4,8 10,0 10,0 0))'),
    ('Flat 3', 'bay window', 33, 35.5,
     'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(3 0,4 -1,5 0),(5 0,3 0)))'),
    ('Flat 3', 'car space', 27, 30, 'POLYGON((1 1,3.5 1,3.5 6,1 6,1 1))')
) drawing (unit, name, bottom, top, outline);

CREATE VIEW floor_plans.building AS
SELECT building AS name, array_agg((unit, geom, bottom, top)::cadval.footprint) AS footprints
FROM floor_plans.room
GROUP BY building;

-- The register refuses invalid and clashing parcels from the start.
CREATE TABLE floor_plans.parcel (id text PRIMARY KEY, geom geometry NOT NULL);
SELECT cadval.enforce('floor_plans.parcel') \gset

INSERT INTO floor_plans.parcel
SELECT b.name || ', ' || s.unit, s.geom
FROM floor_plans.building b, cadval.build_solids(b.footprints) s;

SELECT id, GeometryType(geom) AS type, round(cadval.volume(geom)::numeric, 1) AS volume
FROM floor_plans.parcel
ORDER BY id;

-- The walls and floors that two owners share.
SELECT t.units, count(*) AS faces, round(sum(cadval.area(ST_Multi(t.geom)))::numeric, 1) AS area
FROM floor_plans.building b, cadval.build_topology(b.footprints) t
WHERE t.dimension = 2 AND cardinality(t.units) = 2
GROUP BY t.units
ORDER BY t.units;

-- The stairs cannot be sold a second time.
DO $$
BEGIN
    INSERT INTO floor_plans.parcel
    SELECT 'Mill House, Store', cadval.extrude(geom, 30, 32)
    FROM floor_plans.room
    WHERE name = 'stairs';
EXCEPTION WHEN exclusion_violation THEN
    RAISE NOTICE 'the store was refused, because it clashes with a parcel';
END $$;
