-- Each variety of PostGIS's stored form is read as the value that it is.
SELECT plan(13);
CREATE EXTENSION IF NOT EXISTS postgis_sfcgal;

SELECT is((cadval.volume(geom), cadval.is_valid(geom))::text, '(23,t)', label)
FROM fixture.sieve(2) solid, LATERAL (VALUES
    ('faces of one ring and of three', solid),
    ('with no box', postgis_dropbbox(solid)),
    ('with M', ST_Force4D(solid)),
    ('with the solid flag', ST_MakeSolid(solid)),
    ('as triangles', ST_Tesselate(solid)),
    ('beside empty members', ST_Collect(ARRAY[solid, 'TRIANGLE Z EMPTY', 'POINT Z EMPTY', 'POLYGON Z EMPTY']::geometry[])))
    AS cases (label, geom);

SELECT is(cadval.area(geom), 15::float8, label) FROM (VALUES
    ('two rings in 2D', 'POLYGON((0 0,4 0,4 4,0 4,0 0),(1 1,2 1,2 2,1 2,1 1))'::geometry),
    ('2D with M', 'POLYGON M((0 0 7,5 0 7,5 3 7,0 3 7,0 0 7))'),
    ('a compound ring', 'CURVEPOLYGON(COMPOUNDCURVE((0 0,5 0,5 3),(5 3,0 3,0 0)))')) AS cases (label, geom);

SELECT is(ST_SRID(location), srid, 'SRID ' || srid)
FROM unnest('{0,255,28355,998999}'::int[]) srid, cadval.validate(ST_SetSRID('POINT Z(1 2 3)'::geometry, srid));

SELECT * FROM finish();
