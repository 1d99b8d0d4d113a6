-- What audit finds, in every kind of relation, and what it does with rows that it cannot judge.
SELECT plan(42);

CREATE FUNCTION cube_at(x float8, y float8 DEFAULT 0, z float8 DEFAULT 0) RETURNS geometry
LANGUAGE sql IMMUTABLE RETURN fixture.box(x, y, z, x + 10, y + 10, z + 10);

CREATE FUNCTION lidless(geom geometry) RETURNS geometry
LANGUAGE sql IMMUTABLE RETURN fixture.surface((fixture.faces(geom))[2:6]);

-- The findings of a call, as "id other_id code" in the order returned.
CREATE FUNCTION findings(arguments text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    found text[];
BEGIN
    EXECUTE format($q$SELECT ARRAY(SELECT concat_ws(' ', id, other_id, code)
                                   FROM cadval.audit(%s))$q$, arguments) INTO found;
    RETURN found;
END $$;

SELECT is(pg_get_function_result('cadval.audit'::regproc),
          'TABLE(id text, other_id text, code integer, name text, message text, '
          'measure double precision, location geometry)', 'the result has the promised columns');

-- Clashes

CREATE TABLE lot (id int PRIMARY KEY, kind text DEFAULT 'lot', geom geometry);
SELECT is(findings($$'lot'$$), '{}', 'an empty table has no findings');

INSERT INTO lot (id, geom) VALUES (10, cube_at(0)), (2, cube_at(9)), (3, cube_at(19)),
    (4, cube_at(0, 9.9981)), (5, cube_at(19, 0, 9.9979));
SELECT is(findings($$'lot'$$), '{2 10 821,3 5 821}',
          'each clash comes once; a shared wall and 1.9 mm pass, and 2.1 mm does not');
SELECT results_eq($$SELECT name, round(measure::numeric, 9), ST_X(location) BETWEEN 9 AND 10
                    FROM cadval.audit('lot') WHERE id = '2'$$,
                  $$VALUES ('clash', 100.0, true)$$, 'a clash has its volume, and a point in both');
SELECT is(findings($$'lot', tolerance => 0.01$$), '{2 10 821}', 'a wider tolerance forgives more');
SELECT is(findings($$'lot', tolerance => 0$$), '{2 4 821,2 10 821,3 5 821,4 10 821}',
          'no tolerance forgives nothing but contact');
SELECT is(findings($$'lot', options => 'ignore=821'$$), '{}', 'ignore covers the registry''s codes');

UPDATE lot SET kind = CASE id WHEN 2 THEN 'easement' END WHERE id IN (2, 5);
INSERT INTO lot VALUES (6, 'easement', lidless(cube_at(1)));
SELECT is(findings($$'lot', primary_when => $w$kind = 'lot'$w$ $$), '{6 302}',
          'a row that is not primary is validated, and clashes with nothing');

-- Rows that cannot be judged

TRUNCATE lot;
INSERT INTO lot (id, geom) VALUES (1, cube_at(0)), (2, cube_at(9)), (3, NULL),
    (4, lidless(cube_at(5))), (5, lidless(cube_at(100))), (6, 'POINT Z(1 1 1)'),
    (7, fixture.box(0, 0, 0, 1, 1, 'NaN')), (8, 'POLYHEDRALSURFACE Z EMPTY'),
    (9, fixture.box(0, 0, 0, 1e300, 1, 1));
SELECT is(findings($$'lot'$$),
          '{1 2 821,3 829,4 302,4 829,5 302,6 801,6 829,7 802,7 829,8 902,9 802,9 829}',
          'a bad row gets one 829, unless its box shows that it clashes with nothing');

DELETE FROM lot WHERE id > 2;
INSERT INTO lot (id, geom)
SELECT n, ST_Force3D(ST_MakeEnvelope(100 + n, 0, 110, 9)) FROM generate_series(3, 4) n;
SELECT is(ARRAY(SELECT id FROM cadval.audit('lot') WHERE code = 829), '{3,4}',
          'so do two lots that overlap, drawn flat at height 0');

DELETE FROM lot WHERE id > 2;
INSERT INTO lot (id, geom) VALUES (3, (repeat('01ef03000001000000', 100)
                                       || encode(ST_AsBinary(cube_at(0), 'NDR'), 'hex'))::geometry);
SELECT is(findings($$'lot'$$), '{1 2 821,3 829}', 'a row past a limit does not stop the audit');
SELECT matches(message, 'nest|deep', 'and its 829 names the limit')
FROM cadval.audit('lot') WHERE id = '3';

TRUNCATE lot;
INSERT INTO lot (id, geom) SELECT id, ST_SetSRID(cube_at(x), srid)
FROM (VALUES (1, 0, 7855), (2, 9, 7855), (3, 50, 7855), (4, 0, 7856), (5, 9, 7856), (6, 0, 0),
             (7, 0, 4326)) v (id, x, srid);
SELECT is(findings($$'lot'$$), '{1 2 821,4 5 821,6 829,7 803,7 829}',
          'parcels are compared within an SRID, and one that could lie anywhere gets an 829');
SELECT is(ARRAY(SELECT ST_SRID(location) FROM cadval.audit('lot') WHERE code = 821), '{7855,7856}',
          'a location keeps its parcel''s SRID');

-- 2D parcels

TRUNCATE lot;
INSERT INTO lot (id, geom) VALUES (1, ST_MakeEnvelope(0, 0, 10, 10)), (2, cube_at(9, 0, 5000)),
    (3, ST_MakeEnvelope(0, 10, 10, 20)), (4, ST_MakeEnvelope(0, 19, 10, 30)),
    (5, 'CURVEPOLYGON(CIRCULARSTRING(-9 25,-9 15,-9 25))'),
    (6, fixture.box(-15, 19, -2, -13.5, 21, -1));
SELECT is(findings($$'lot', options => 'unbounded=true'$$), '{1 2 821,3 4 821,5 6 821}',
          'a 2D parcel owns its column, out to the bulge of an arc');
SELECT is(ARRAY(SELECT round(measure) FROM cadval.audit('lot') WHERE code = 821 AND id < '5'),
          '{100,Infinity}', 'only two columns share an infinite volume');

-- Time

CREATE TABLE title (id int PRIMARY KEY, geom geometry, years int4range);
INSERT INTO title VALUES (1, cube_at(0), '[1990,2000)'), (2, cube_at(0), '[2000,2010)'),
    (3, cube_at(0), '[2009,)'), (4, cube_at(0), 'empty'), (5, cube_at(50), NULL),
    (6, cube_at(50), '(,1900)');
CREATE TYPE textrange AS RANGE (subtype = text);
CREATE DOMAIN tenure AS daterange;
CREATE VIEW timed AS
SELECT id, geom, years, int4multirange(years) AS spells,
       CASE WHEN isempty(years) THEN 'empty' ELSE numrange(a, b) END AS numbers,
       CASE WHEN isempty(years) THEN 'empty' ELSE textrange(a::text, b::text) END AS words,
       CASE WHEN isempty(years) THEN 'empty'
            ELSE daterange(make_date(a, 1, 1), make_date(b, 1, 1)) END::tenure AS days,
       CASE WHEN isempty(years) THEN 'empty'
            ELSE tstzrange(make_date(a, 1, 1), make_date(b, 1, 1)) END AS moments
FROM title, lower(years) a, upper(years) b;
SELECT is(findings(format($$'timed', id_column => 'id', during => %L$$, during)),
          '{2 3 821,5 6 821}', 'only parcels alive together clash, and null is always: ' || during)
FROM unnest('{years,spells,numbers,words,days,moments}'::text[]) during;

TRUNCATE title;
INSERT INTO title SELECT n, cube_at(0), int4range(n, n + 1 + (n % 1000 = 24)::int)
FROM generate_series(1, 3000) n;
SELECT is(findings($$'title', during => 'years'$$), '{24 25 821,1024 1025 821,2024 2025 821}',
          'a long history of one place is followed across batches');

-- Plans

CREATE TABLE strata (id text PRIMARY KEY, made int, unmade bigint, owns boolean, geom geometry);
INSERT INTO strata
SELECT id, made, unmade, id <> 'right', fixture.box(x0, 20 * y, 0, x1, 20 * y + 10, 10)
FROM (VALUES ('a', 0, 1, 1, 0, 10), ('a1', 1, 2, 1, 0, 4), ('a2', 1, NULL, 1, 4, 10),
             ('a11', 2, NULL, 1, 0, 4), ('right', 1, NULL, 1, 0, 15),
             ('b', 0, 3, 2, 0, 10), ('b1', 3, NULL, 2, 0, 5), ('b2', 3, NULL, 2, 4, 9),
             ('c', NULL, 4, 3, 0, 10), ('c1', 4, NULL, 3, 0, 12),
             ('d', NULL, 5, 4, 0, 10),
             ('e', NULL, 6, 5, 0, 10), ('e0', 6, 6, 5, 0, 10), ('e1', 6, NULL, 5, 0, 7),
             ('f', NULL, 7, 6, 0, 10), ('f1', 7, NULL, 6, 0, 10)) v (id, made, unmade, y, x0, x1);
UPDATE strata SET geom = lidless(geom) WHERE id = 'f';
SELECT results_eq(
    $$SELECT id, other_id, code, round(measure::numeric, 6)
      FROM cadval.audit('strata', primary_when => 'owns', created_by => 'made',
                        cancelled_by => 'unmade') WHERE code > 800$$,
    $$VALUES ('b1', 'b2', 821, 100.0), ('3', NULL, 822, 100), ('4', NULL, 823, 200),
             ('5', NULL, 822, 1000), ('6', NULL, 822, 300), ('7', NULL, 829, NULL)$$,
    'each plan that cancels is balanced, and a gap is found beside a clash of its size');
SELECT is(findings($$'strata', primary_when => 'owns', cancelled_by => 'unmade'$$),
          '{b1 b2 821,f 302}', 'with cancelled_by alone, cancelled parcels clash with nothing');
UPDATE strata SET geom = CASE id WHEN 'c1' THEN ST_SetSRID(geom, 7855) END WHERE id IN ('c1', 'e1');
SELECT is(ARRAY(SELECT id FROM cadval.audit('strata', created_by => 'made', cancelled_by => 'unmade')
                WHERE code = 829), '{c1,e1,4,6,7}', 'a plan with a null or foreign parcel gets an 829');

-- Kinds of relation, names and arguments

CREATE SCHEMA "Odd; schema";
CREATE TABLE "Odd; schema"."100%s ""lots""" ("id" geometry, "geom" text, "is primary" int,
    "parcel" int, PRIMARY KEY (parcel, geom)) PARTITION BY LIST (parcel);
CREATE TABLE one PARTITION OF "Odd; schema"."100%s ""lots""" FOR VALUES IN (1);
CREATE TABLE two PARTITION OF "Odd; schema"."100%s ""lots""" FOR VALUES IN (2);
INSERT INTO "Odd; schema"."100%s ""lots""" VALUES (cube_at(0), 'é''', 1, 1), (cube_at(5), '%', 1, 2);
SELECT is(findings($$'"Odd; schema"."100%s ""lots"""', primary_when => '"is primary" % 2 = 1'$$),
          ARRAY['(1,é'') (2,%) 821'], 'odd names, a composite key and partitions work');

CREATE TEMP TABLE scratch AS SELECT NULL::int AS id, cube_at(n) AS geom FROM generate_series(1, 3) n;
SELECT is(findings($$'scratch', id_column => 'id'$$), '{821,821,821}',
          'rows with null or equal ids are still told apart');
CREATE MATERIALIZED VIEW frozen AS SELECT * FROM title WHERE id < 3;
SELECT is(findings($$'frozen', 'geom', 'id'$$), '{1 2 821}', 'a materialized view works');

SELECT throws_ok(format('SELECT cadval.audit(%s)', arguments), '22023', NULL, arguments)
FROM unnest(ARRAY[$$NULL$$, $$'timed'$$, $$'lot', tolerance => -1$$, $$'lot', tolerance => NULL$$,
                  $$'lot', options => 'colour=red'$$, $$'lot', created_by => 'missing'$$,
                  $$'lot', primary_when => 'true) OR (true'$$]) arguments;

BEGIN READ ONLY;
SET LOCAL search_path = '';
SELECT count(*) AS found FROM cadval.audit('public.frozen', 'geom', 'id') \gset
COMMIT;
SELECT is(:found, 1, 'it runs in a read-only transaction, with no search path');

-- Against counting: boxes of whole metres and of very different sizes, over many batches.

SELECT FROM setseed(0.4);
CREATE TABLE heap AS
SELECT id, x, y, z, x + w AS x1, y + d AS y1, z + h AS z1,
       CASE WHEN id % 97 = 0 THEN ST_MakeEnvelope(x, y, x + w, y + d)
            ELSE fixture.box(x, y, z, x + w, y + d, z + h) END AS geom
FROM (SELECT id, floor(random() * 600) - 300 AS x, floor(random() * 600) - 300 AS y,
             floor(random() * 40) - 20 AS z, ceil(random() * CASE WHEN id % 200 = 0 THEN 2000 ELSE 9 END) AS w,
             ceil(random() * CASE WHEN id % 170 = 0 THEN 300 ELSE 9 END) AS d, ceil(random() * 9) AS h
      FROM generate_series(1, 9000) id) b;
UPDATE heap SET z = '-Infinity', z1 = 'Infinity' WHERE id % 97 = 0;
CREATE INDEX ON heap USING gist (geom);
CREATE TABLE overlap AS
SELECT a.id::text, b.id::text AS other_id,
       (least(a.x1, b.x1) - greatest(a.x, b.x)) * (least(a.y1, b.y1) - greatest(a.y, b.y))
       * (least(a.z1, b.z1) - greatest(a.z, b.z)) AS volume
FROM heap a JOIN heap b ON a.id < b.id AND a.geom && b.geom
WHERE a.x < b.x1 AND b.x < a.x1 AND a.y < b.y1 AND b.y < a.y1 AND a.z < b.z1 AND b.z < a.z1;
SELECT cmp_ok(count(*), '>', 2000::bigint, 'the heap has many clashes') FROM overlap;
PREPARE audit_heap AS SELECT id, other_id, round(measure)
FROM cadval.audit('heap', id_column => 'id', options => 'unbounded=true');
SET max_parallel_workers_per_gather = 0;
SELECT bag_eq('audit_heap', 'TABLE overlap', 'one process finds each of them once');
SET max_parallel_workers_per_gather = 2;
SET min_parallel_table_scan_size = 0;
SELECT bag_eq('audit_heap', 'TABLE overlap', 'and so do several');

-- The generated registry

CALL fixture.make_registry('registry', 12000);
SELECT is_empty('SELECT * FROM fixture.registry_errors(''registry'')',
                'a registry with planted faults gives exactly those findings');
INSERT INTO lot (id, geom) VALUES (7, fixture.box(100, 0, 0, 100.02, 0.2, 5)),
    (8, fixture.prism('LINESTRING(200 0,210 0,210 5,205 0.02,200 5,200 0)', 0, 5));
SELECT set_eq($$SELECT code FROM registry_expected UNION
                SELECT code FROM cadval.audit('lot', options => 'clearance=0.05 min_area=0.01')$$,
              $$SELECT code FROM cadval.faults()
                WHERE code NOT BETWEEN 831 AND 839 AND code NOT BETWEEN 824 AND 828$$,
              'with the survey limits, that is every kind of fault that needs no rules');

SELECT * FROM finish();
