-- The arguments that enforce and audit share.
BEGIN;
SELECT plan(31);

CREATE FUNCTION pg_temp.resolve(relation regclass, geom_column name DEFAULT NULL,
    id_column name DEFAULT NULL, primary_when text DEFAULT 'true', during name DEFAULT NULL)
RETURNS cadval._parcel_table LANGUAGE sql
RETURN cadval._resolve_table(relation, geom_column, id_column, primary_when, during);

CREATE DOMAIN solid AS geometry(PolyhedralSurfaceZ);
CREATE DOMAIN lot AS solid;
CREATE TABLE plain (gone geometry, id int PRIMARY KEY, geom lot, kind text, place geography);
ALTER TABLE plain DROP COLUMN gone;
CREATE TABLE twofold (a int, b date, c int, x geometry, y geometry,
                      PRIMARY KEY (b, a) INCLUDE (c) DEFERRABLE);
CREATE TABLE keyless (id int UNIQUE, geom geometry);
CREATE TABLE shapeless (id int PRIMARY KEY);
CREATE SEQUENCE counter;

SELECT results_eq($$SELECT geom_sql, key_sql FROM pg_temp.resolve('plain')$$,
    $$VALUES ('geom', 'id')$$, 'the defaults see through domains and past dropped columns');
SELECT is((pg_temp.resolve('twofold', 'y')).key_sql, 'ROW(b, a)',
    'a composite key is a row of its key columns, in their order');
SELECT is((pg_temp.resolve('keyless', id_column => 'id')).key_sql, 'id',
    'id_column stands in for a primary key');
SELECT alike((pg_temp.resolve('plain', primary_when => 'ST_IsEmpty(geom) -- why')).primary_sql,
    '(public.st_isempty(%))', 'the condition no longer needs the search path, nor has a comment');

SELECT throws_ok(format('SELECT pg_temp.resolve(%s)', arguments), '22023', message, message)
FROM (VALUES
    ($$NULL$$, 'relation must not be null'),
    ($$1::oid::regclass$$, 'relation 1 does not exist'),
    ($$'counter'$$, '"counter" is not a table or a view'),
    ($$'twofold'$$, '"twofold" has several geometry columns'),
    ($$'shapeless'$$, '"shapeless" has no geometry column'),
    ($$'keyless'$$, '"keyless" has no primary key'),
    ($$'plain', 'GEOM'$$, '"plain" has no column "GEOM"'),
    ($$'plain', 'place'$$, 'column "place" is of type geography, not geometry'),
    ($$'plain', id_column => 'ctid'$$, '"plain" has no column "ctid"'),
    ($$'plain', during => 'id'$$, 'column "id" is of type integer, not a range'),
    ($$'plain', primary_when => NULL$$, 'primary_when must not be null')
) AS t (arguments, message);

SELECT throws_ok(format($$SELECT pg_temp.resolve('plain', primary_when => %L)$$, condition),
    '22023', NULL, format('primary_when => %L is refused', condition))
FROM unnest(ARRAY['', 'id', 'knid = 1', 'id = ''one''', 'count(*) > 0', 'true, true', 'true AS x',
                  'true FROM keyless', 'true) OR (true', 'true; SELECT 1', '*', 'plain.*', '$1',
                  'DEFAULT', 'generate_series(1, 2) > 1', 'id, id ORDER BY 1']) AS condition;

SELECT finish();
ROLLBACK;
