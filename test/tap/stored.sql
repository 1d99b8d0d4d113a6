-- Each variety of PostGIS's stored form is read as the value that it is.
SELECT plan(25);

-- These give and take the stored bytes, less the length word, with no conversion.
SET client_min_messages = warning;
CREATE FUNCTION pg_temp.bytes(geometry) RETURNS bytea LANGUAGE internal STRICT AS 'byteasend';
CREATE FUNCTION pg_temp.value(bytea) RETURNS geometry LANGUAGE internal STRICT AS 'byteasend';

-- SFCGAL's ST_MakeSolid sets the flag 0x10, and puts eight more bytes of flags after the header.
CREATE FUNCTION pg_temp.flagged_solid(bytes bytea) RETURNS geometry LANGUAGE sql
RETURN pg_temp.value(overlay(set_byte(bytes, 3, get_byte(bytes, 3) | 16)
                             PLACING '\x0100000000000000' FROM 5 FOR 0));

SELECT is((cadval.volume(geom), cadval.is_valid(geom))::text, '(23,t)', label)
FROM fixture.sieve(2) solid, LATERAL (VALUES
    ('faces of one ring and of three', solid),
    ('with no box', postgis_dropbbox(solid)),
    ('with M', ST_Force4D(solid)),
    ('with the solid flag', pg_temp.flagged_solid(pg_temp.bytes(solid))),
    ('beside empty members', ST_Collect(ARRAY[solid, 'TRIANGLE Z EMPTY', 'POINT Z EMPTY', 'POLYGON Z EMPTY']::geometry[])))
    AS cases (label, geom);

SELECT is(cadval.volume('TIN Z(((0 0 0,0 2 0,3 0 0,0 0 0)),((0 0 0,3 0 0,0 0 4,0 0 0)),
                              ((0 0 0,0 0 4,0 2 0,0 0 0)),((3 0 0,0 2 0,0 0 4,3 0 0)))'),
          4::float8, 'as triangles');

SELECT is(cadval.area(geom), 15::float8, label) FROM (VALUES
    ('two rings in 2D', 'POLYGON((0 0,4 0,4 4,0 4,0 0),(1 1,2 1,2 2,1 2,1 1))'::geometry),
    ('2D with M', 'POLYGON M((0 0 7,5 0 7,5 3 7,0 3 7,0 0 7))'),
    ('a compound ring', 'CURVEPOLYGON(COMPOUNDCURVE((0 0,5 0,5 3),(5 3,0 3,0 0)))')) AS cases (label, geom);

SELECT is(ST_SRID(location), srid, 'SRID ' || srid)
FROM unnest('{0,255,28355,998999}'::int[]) srid, cadval.validate(ST_SetSRID('POINT Z(1 2 3)'::geometry, srid));

-- With no box, the type of a value is at byte 4, and that of its first member at byte 12.
CREATE TABLE later AS
SELECT id, pg_temp.value(set_byte(pg_temp.bytes(postgis_dropbbox(geom)), place, 99)) AS geom
FROM (VALUES (1, 'LINESTRING(0 0,1 1,2 0)'::geometry, 4),
             (2, ST_Collect(ARRAY['LINESTRING Z(0 0 0,1 1 1)', fixture.box(0, 0, 0, 1, 1, 1)]), 12),
             (3, 'CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0))', 12)) AS cases (id, geom, place);
SELECT is(ARRAY(SELECT code FROM cadval.validate(geom, options => 'unbounded=true')), '{801}',
          'a type that a later PostGIS adds is an 801: ' || id) FROM later;
SELECT is((cadval.volume(geom), (cadval.make_valid(geom)).is_valid)::text, '(,f)',
          'it has no volume, and is not mended') FROM later WHERE id = 2;
SELECT results_eq($$SELECT id FROM cadval.audit('later', id_column => 'id') WHERE code = 801$$,
                  '{1,2,3}'::text[], 'the audit says the same');

-- EWKB would turn this point into an empty one.
CREATE TABLE not_a_number AS
SELECT 1 AS id, ST_Collect(ARRAY[fixture.box(0, 0, 0, 8, 6, 3), 'POINT Z(NaN NaN NaN)']) AS geom;
SELECT results_eq($$SELECT code FROM cadval.audit('not_a_number', id_column => 'id') WHERE code <> 829$$,
                  $$SELECT code FROM not_a_number, cadval.validate(geom)$$,
                  'the audit reads a value as validate does');
SELECT is(cadval.is_valid(geom), false, 'which finds it invalid') FROM not_a_number;

CREATE TABLE placed AS SELECT ST_SetSRID(fixture.box(0, 0, 0, 8, 6, 3), 900001) AS geom;
CREATE VIEW verdict AS SELECT cadval.is_valid(geom) FROM placed;
SELECT is(is_valid, true, 'an SRID that is not listed is taken to be projected') FROM verdict;
INSERT INTO spatial_ref_sys VALUES (900001, 'x', 1, '', '+proj=longlat +ellps=GRS80');
SELECT is(is_valid, false, 'a new row of spatial_ref_sys is seen') FROM verdict;

CREATE FUNCTION pg_temp.verdicts() RETURNS boolean[] LANGUAGE plpgsql AS $$
DECLARE
    seen boolean[] := ARRAY(TABLE verdict);
BEGIN
    UPDATE spatial_ref_sys SET proj4text = '+proj=utm +zone=55 +south' WHERE srid = 900001;
    seen := seen || ARRAY(TABLE verdict);
    RAISE division_by_zero;
EXCEPTION WHEN division_by_zero THEN
    RETURN seen || ARRAY(TABLE verdict);
END $$;
SELECT is(pg_temp.verdicts(), '{f,t,f}', 'so are a change and its rollback, within one statement');
UPDATE spatial_ref_sys SET proj4text = '+proj=utm +zone=55 +south' WHERE srid = 900001;
SELECT is(is_valid, true, 'and a committed change') FROM verdict;
UPDATE spatial_ref_sys SET proj4text = '+proj=longlat' WHERE srid = 900001;
SELECT is(is_valid, false, 'and a change back') FROM verdict;

SELECT * FROM finish();
