-- Users store fingerprints, so no expected value here may ever change.
BEGIN;
SELECT plan(6);

-- This digest is of the bytes that the manual describes, packed by hand outside PostgreSQL.
SELECT is(encode(cadval.fingerprint('SRID=7855;POLYGON((0 0,1 0,0 1,0 0))'), 'hex'),
    '1cf13a52c94f95da800467df39830a539f324feb44d56004963a2c350569b11f', 'a known triangle');

CREATE TABLE shapes AS
SELECT ST_SetSRID(geom, srid) AS geom
FROM unnest(ARRAY['POINT(1 2)', 'POINT Z (1 2 0)', 'POINT M (1 2 0)', 'POINT ZM (1 2 3 4)',
         'POINT(-0 2)', 'POINT(0 2)', 'POINT EMPTY', 'POLYGON EMPTY', 'TRIANGLE EMPTY',
         'LINESTRING EMPTY', 'LINESTRING(0 0,1 NaN)', 'POLYGON((0 0,9 0,0 9,0 0),(1 1,1 2,2 1,1 1))',
         'POLYGON((0 0,1 0,0 1,0 0))', 'MULTIPOLYGON(((0 0,1 0,0 1,0 0)))', 'TIN(((0 0,1 0,0 1,0 0)))',
         'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1 1,2 0),(2 0,0 0)))',
         'GEOMETRYCOLLECTION(POLYGON EMPTY,GEOMETRYCOLLECTION(POINT(1 2)))',
         fixture.box(0, 0, 0, 1, 2, 3), ST_Buffer('POINT(0 0)'::geometry, 1, 300)]) geom,
     unnest(ARRAY[0, 7855]) srid;

SELECT is_empty($$SELECT ST_AsEWKT(geom) FROM shapes
                  WHERE cadval.fingerprint(geom) <> sha256(ST_AsEWKB(geom, 'NDR'))$$,
    'it is the SHA-256 of little-endian EWKB');
SELECT is(count(DISTINCT cadval.fingerprint(geom)), 38::bigint,
    'so the type, the SRID and every coordinate count') FROM shapes;
SELECT ok(bool_and(cadval.fingerprint(postgis_addbbox(geom)) = cadval.fingerprint(postgis_dropbbox(geom))),
    'a stored box does not') FROM shapes;
SELECT ok(bool_and(cadval.fingerprint(geom) = cadval.fingerprint(geom::text::geometry)),
    'it is the same after a dump, which empties a point of NaNs')
FROM (TABLE shapes UNION ALL SELECT ST_MakePoint('NaN', '-NaN', 5)) s;
SELECT ok(cadval.fingerprint(NULL) IS NULL, 'a null has none');

SELECT * FROM finish();
ROLLBACK;
