-- The tables that calls.sql works on. They belong to a plain role, and one of them hides rows.
SET search_path = public, gis;
GRANT USAGE ON SCHEMA gis TO PUBLIC;
GRANT CREATE ON SCHEMA public TO registrar;
SET ROLE registrar;

CREATE FUNCTION lot(x float8, y float8, width float8) RETURNS geometry
RETURN ST_MakeEnvelope(x, y, x + width, y + 10, 28355);

-- Between them the rows have a fault of every code that needs a table.
CREATE TABLE parcel (
    id int PRIMARY KEY, geom geometry, is_primary boolean DEFAULT true, alive daterange, created text,
    cancelled text, base int[], low float8, high float8, rough float8, area numeric, volume numeric,
    is_chosen boolean DEFAULT true);
INSERT INTO parcel (id, geom, created, cancelled, base, area, volume) VALUES
    (1, lot(0, 0, 11), NULL, NULL, NULL, 110, NULL),
    (2, lot(10, 0, 10), NULL, NULL, NULL, 90, NULL),
    (3, cadval.extrude(lot(30, 0, 12), 0, 3), NULL, NULL, '{4}', NULL, 360),
    (4, lot(30, 0, 10), NULL, NULL, NULL, NULL, NULL),
    (5, lot(50, 0, 10), NULL, 'plan', NULL, NULL, NULL),
    (6, lot(51, 0, 10), 'plan', NULL, NULL, NULL, NULL),
    (7, ST_Reverse(cadval.extrude(lot(70, 0, 10), 0, 3)), NULL, NULL, NULL, NULL, NULL),
    (8, ST_Difference(ST_Expand(lot(90, 0, 0.2), 1), lot(90, 0, 0.2)), NULL, NULL, NULL, NULL, NULL),
    (9, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE INDEX ON parcel USING gist (geom);
ALTER TABLE parcel ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY everything ON parcel USING (true);

CREATE TABLE guarded (LIKE parcel INCLUDING ALL);
INSERT INTO guarded SELECT * FROM parcel;

CREATE TABLE district (id int, part int, geom geometry, PRIMARY KEY (id, part)) PARTITION BY RANGE (id);
CREATE TABLE district_all PARTITION OF district DEFAULT;
INSERT INTO district VALUES (1, 1, cadval.extrude(lot(0, 0, 10), 0, 3));

CREATE TABLE lodged (id text, state text, is_primary boolean, parent text[], declared_area numeric,
                     misclose float8, perimeter float8, geom geometry);
INSERT INTO lodged VALUES ('a', 'created', true, NULL, 55, 0.5, 30, lot(30, 0, 5)),
                          ('1', 'created', true, NULL, NULL, NULL, NULL, lot(36, 0, 5)),
                          ('c', 'created', false, '{2}', NULL, NULL, NULL, lot(19, 0, 5));
