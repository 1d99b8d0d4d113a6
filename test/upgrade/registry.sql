-- A registry as a user of 0.1.0 made it. This file runs on 0.1.0, so it may use nothing newer.
SET client_min_messages = error;
CREATE EXTENSION cadval CASCADE;
GRANT CREATE ON SCHEMA public TO registrar;
SET ROLE registrar;

CREATE FUNCTION block(x float8, y float8, width float8, bottom float8, top float8) RETURNS geometry
RETURN cadval.extrude(ST_MakeEnvelope(320000 + x, 5810000 + y, 320000 + x + width, 5810010 + y, 28355),
                      bottom, top);

-- There are enough rows for an index with inner pages. A third of the flats are tilted.
CREATE TABLE flat (id int PRIMARY KEY, kind text DEFAULT 'lot', alive daterange, geom geometry);
INSERT INTO flat (id, geom)
SELECT n, block(n % 20 * 10, n / 20 * 10, 10, 0, 3) FROM generate_series(0, 199) n
UNION ALL
SELECT n, ST_Affine(block(n % 20 * 10, n / 20 * 10, 10, 0, 3), 1, 0, 0, 0, 1, 0, 0.125, 0, 1, 0, 0, -40000)
FROM generate_series(200, 299) n;
INSERT INTO flat (id, kind, geom) SELECT 1000, 'easement', geom FROM flat WHERE id = 7;
CREATE INDEX ON flat USING gist (geom gist_geometry_ops_nd);
SELECT cadval.enforce('flat', primary_when => $$kind = 'lot'$$, during => 'alive');

-- Each lot bulges into the next along an arc.
CREATE TABLE lot (id int PRIMARY KEY, geom geometry);
INSERT INTO lot
SELECT n, ST_Translate('SRID=28355;CURVEPOLYGON(COMPOUNDCURVE((0 0,10 0),
    CIRCULARSTRING(10 0,12 5,10 10),(10 10,0 10),CIRCULARSTRING(0 10,2 5,0 0)))'::geometry,
    320000 + n % 15 * 10, 5810000 + n / 15 * 10)
FROM generate_series(0, 149) n;
SELECT cadval.enforce('lot', options => 'unbounded=true', tolerance => 0.01, can_defer => false);

CREATE TABLE by_hand (
    id int PRIMARY KEY,
    geom geometry CHECK (cadval.assert_valid(geom, 0.002)) CHECK (cadval.volume(geom) > 1),
    EXCLUDE USING gist (cadval.space(geom, 0.002, id::text) cadval.space_ops WITH OPERATOR(cadval.&&)));
INSERT INTO by_hand SELECT id, geom FROM flat WHERE id < 120;
CREATE INDEX ON by_hand (cadval.volume(geom));

CREATE TABLE district (id int, geom geometry) PARTITION BY RANGE (id);
CREATE TABLE district_all PARTITION OF district DEFAULT;
INSERT INTO district SELECT id, geom FROM flat WHERE id < 20;
SELECT cadval.enforce('district', id_column => 'id');

-- The first run finds a clash of 1 x 10 x 3 and a solid that is inside out. Only the clash stays.
CREATE TABLE faulty (id int PRIMARY KEY, geom geometry);
INSERT INTO faulty VALUES (1, block(0, 0, 11, 0, 3)), (2, block(10, 0, 10, 0, 3)),
                          (3, ST_Reverse(block(50, 0, 10, 0, 3)));
CALL cadval.run_audit('faulty');
UPDATE faulty SET geom = ST_Reverse(geom) WHERE id = 3;
CALL cadval.run_audit('faulty');

CREATE VIEW sizes AS
SELECT id, round(cadval.volume(geom)) AS volume, round(cadval.area(geom)) AS area,
       cadval.is_valid(geom), cadval.valid_reason(geom), cadval.is_watertight(geom),
       cadval.is_flat(geom), (cadval.euler(geom)).genus, (cadval.describe(geom)).faces,
       (cadval.make_valid(geom)).actions, (SELECT count(*) FROM cadval.validate(geom)) AS faults,
       cadval.as_svg(geom) LIKE '<svg%' AS is_drawn
FROM faulty;
CREATE VIEW neighbours AS
SELECT cadval.clashes(a.geom, b.geom), cadval.covers(a.geom, b.geom), cadval.relate(a.geom, b.geom),
       round(cadval.overlap_volume(a.geom, b.geom)) AS shared,
       round((cadval.clash(a.geom, b.geom)).volume) AS volume,
       (cadval.balance(ARRAY[a.geom], ARRAY[b.geom])).balanced
FROM faulty a, faulty b WHERE (a.id, b.id) = (1, 2);
CREATE VIEW findings AS SELECT * FROM cadval.audit('faulty', NULL, 'id');
CREATE VIEW runs AS SELECT * FROM cadval.audit_run;
CREATE VIEW stored_findings AS SELECT * FROM cadval.audit_finding;
CREATE VIEW resolved AS SELECT * FROM cadval.audit_resolved;
CREATE FUNCTION summary(run cadval.audit_run) RETURNS text RETURN run.relation || run.findings;
CREATE VIEW first_report AS SELECT cadval.report(1);
CREATE FUNCTION guard_again(relation regclass) RETURNS void
BEGIN ATOMIC
    SELECT cadval.unenforce(relation);
    SELECT cadval.enforce(relation, NULL, 'id');
END;

-- How many rows refuse a thin solid near their east side, which the index must find them for.
CREATE FUNCTION defended(relation regclass) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    middle geometry;
    refusals int := 0;
BEGIN
    FOR middle IN EXECUTE format($query$
        SELECT block(ST_XMax(geom) - 320001.5, ST_YMin(geom) - 5810000, 1, z - 0.5, z + 0.5)
        FROM %s, LATERAL (SELECT (ST_ZMin(geom) + ST_ZMax(geom)) / 2 AS z) AS height
        WHERE id < 1000 $query$, relation)
    LOOP
        BEGIN
            EXECUTE format('INSERT INTO %s (id, geom) VALUES (5000, $1)', relation) USING middle;
            RAISE division_by_zero;
        EXCEPTION
            WHEN exclusion_violation THEN refusals := refusals + 1;
            WHEN division_by_zero THEN NULL;
        END;
    END LOOP;
    RETURN refusals;
END $$;
