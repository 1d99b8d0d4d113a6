-- The rules text, and the arguments that enforce and audit share.
BEGIN;
SELECT plan(99);

CREATE FUNCTION pg_temp.resolve(relation regclass, geom_column name DEFAULT NULL,
    id_column name DEFAULT NULL, primary_when text DEFAULT 'true', during name DEFAULT NULL)
RETURNS cadval._rules LANGUAGE sql
RETURN cadval._read_rules('audit', relation, '', geom_column, id_column, primary_when, during);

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

-- The syntax
CREATE TABLE register (id int PRIMARY KEY, kind text, base int, "Base Lot" int, "Depth" float4,
    area numeric(9, 1), is_lot boolean, born date, died date, code varchar(9), geom geometry);
CREATE FUNCTION pg_temp.rules(options text, caller text DEFAULT 'run_audit') RETURNS cadval._rules
RETURN cadval._read_rules(caller, 'register', options);

SELECT results_eq($q$SELECT land, parent_key_sql, title, gaps, options FROM pg_temp.rules($$
    -- gaps = 9, and it's no quote
    LAND=on   parent =  "Base Lot"--and a comment
    title = 'It''s -- (ours'  Gaps
        = 0.5  ignore=102,204$$)$q$,
    $$VALUES (true, '"Base Lot"', 'It''s -- (ours', 0.5::float8, 'unbounded=true ignore=102,204')$$,
    'words, names and text, in any layout');
SELECT is((pg_temp.rules(format('only_when = (kind = %s) gaps=1', literal))).only_when_sql,
          $$((kind = ')'::text))$$, format('%s does not end an expression', to_json(literal)))
FROM unnest(ARRAY[$$')'$$, $t$$$)$$$t$, $t$$a$)$a$$t$, $$E'\)'$$, $$/* ) /* ' */ ) */ ')'$$,
                  E'-- )\n '')''']) literal;
SELECT is((pg_temp.rules($$only_when=(kind = E'\')' OR kind = '\') gaps=2$$)).gaps, 2::float8,
    'a backslash escapes only in an E string');
SELECT results_eq($$SELECT parent_key_sql, tolerance, options, bottom_sql
                    FROM pg_temp.rules('parent=id parent=Base tolerance=1 tolerance=0.5 '
                                       'ignore=102 ignore=204 bottom=nothing bottom=null')$$,
    $$VALUES ('base', 0.5::float8, 'ignore=204', NULL)$$, 'a later key replaces an earlier one');
SELECT results_eq($$SELECT key_sql, primary_sql, tolerance, fail_on FROM cadval._read_rules(
        'run_audit', 'register', 'id_column=code primary_when=is_lot tolerance=0.02 fail_on=new',
        id_column => 'nothing', primary_when => 'nonsense', tolerance => 1, fail_on_findings => true)$$,
    $$VALUES ('code', 'is_lot', 0.02::float8, 'new')$$, 'and the argument of its name');
SELECT is((pg_temp.rules('land=true unbounded=false')).options, 'unbounded=true',
    'land implies unbounded');
SELECT results_eq($$SELECT land, misclose, misclose_ppm, geom_sql
                    FROM cadval._read_rules('examine', NULL, 'parent=base')$$,
    $$VALUES (true, 0.015::float8, 100::float8, NULL::text)$$, 'examine needs no register');
SELECT lives_ok(format('SELECT pg_temp.rules(%L, %L)', options, caller),
                caller || ' passes over ' || options)
FROM (VALUES ('enforce', 'declared_area=nothing only_when=(random() > 0) readers=nobody gaps=1'),
             ('audit', 'legacy=kind readers=nobody can_defer=false misclose=1 title=x'),
             ('examine', 'only_when=nothing created_by=nothing fail_on=any')) t (caller, options);

-- Mistakes
SELECT matches(fixture.refusal(format('SELECT pg_temp.rules(%L)', E'land=true\n-- note\n' || options)),
               '^22023 \| ' || pattern, to_json(options) || ' is refused with its key, line and remedy')
FROM (VALUES
    ('parnet=base', 'unknown option "parnet" on line 3 .*nearest known key is "parent"'),
    ('geom=geom', '.*nearest known key is "geom_column"'),
    ('declaredarea=area', '.*nearest known key is "declared_area"'),
    ('flatnes=1', '.*nearest known key is "flatness"'),
    ('parent', 'option "parent" on line 3 has no value .*key=value'),
    (E'title =\ngaps=1', 'option "title" on line 3 has no value'),
    ('primary_when = kind <> 1', 'unexpected "<>" .*"primary_when" on line 3 .*in parentheses'),
    ('top=(1)+(2)', 'unexpected "\+\(2\)" .*"top" on line 3'),
    (E'top=((1)\n', '.*"top" on line 3 has a parenthesis that is never closed'),
    ('title=''it', '.*"title" on line 3 has a quote that is never closed'),
    ('top=($x$ 1)', '.*"top" on line 3 has a dollar quote'),
    ('top=(/* 1)', '.*"top" on line 3 has a comment'),
    ('fold=200', 'invalid value "200" for option "fold" on line 3 .*degrees'),
    ('gaps=-1', '.*"gaps" on line 3 .*Give a distance'),
    ('tolerance=(area)', '.*"tolerance" on line 3 .*Give a distance'),
    ('fail_on=some', '.*"fail_on" on line 3 .*any, new or none'),
    ('id_column=(id + 1)', '.*"id_column" on line 3 .*name of a column'),
    ('readers=nobody', 'invalid readers on line 3: role "nobody" does not exist'),
    ('parent=bsae', 'invalid parent on line 3: "register" has no column "bsae"'),
    ('parent="base; DROP TABLE register"', 'invalid parent on line 3: .* has no column "base; DROP'),
    ('parent=geom', 'invalid parent on line 3: .*not an id'),
    ('bottom=(dpeth)', 'invalid bottom on line 3: column "dpeth" does not exist .*Give a numeric'),
    ('bottom=kind', 'invalid bottom on line 3: column "kind" is of type text, not a number'),
    ('top=(1; SELECT 2)', 'invalid top on line 3: '),
    ('top=(1 FROM register)', 'invalid top on line 3: syntax error'),
    ('accuracy=(max(area))', 'invalid accuracy on line 3: aggregate'),
    ('only_when=area', 'invalid only_when on line 3: .*not boolean'),
    ('during=(born)', 'invalid during on line 3: .*not a range'),
    ('geom_column=(kind || kind)', 'invalid geom_column on line 3: the expression is of type text'),
    ('cancelled_by=(died IS NOT NULL)', 'invalid cancelled_by on line 3: .*boolean.*null while')
) t (options, pattern);
SELECT matches(fixture.refusal(format($$SELECT cadval.enforce('register', options => %L)$$, options)),
               '^22023 \| invalid ' || pattern, 'enforce refuses ' || options)
FROM (VALUES ('top=(random())', 'top on line 1: .*immutable'),
             ('parent=(SELECT 1)', 'parent on line 1: .*subquery'),
             ('primary_when=(xmin IS NULL)', 'primary_when on line 1: .*system column')) t (options, pattern);

-- Functions of single values
SELECT ok(cadval.is_valid(ST_MakeEnvelope(0, 0, 1, 1), options => E'unbounded = ''true'' -- land\n'),
    'validate takes the same syntax');
SELECT throws_ok($$SELECT cadval.is_valid('POINT EMPTY', options => 'land=true')$$, '22023',
    'unknown option "land"', 'but only its own keys');
SELECT ok(cadval.is_valid(ST_Reverse(fixture.box(0, 0, 0, 1, 1, 1)), 0.001, 'ignore=405 ignore=102'),
    'and its lists of ignored codes still add up, as stored constraints expect');

-- What an expression means
CREATE FUNCTION pg_temp.value_of(sql text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    value text;
BEGIN
    EXECUTE pg_catalog.format('SELECT %s::pg_catalog.text FROM public.register', sql) INTO value;
    RETURN value;
END $$;
INSERT INTO register (id, base, "Depth", area, code) VALUES (1, 7, 2.5, 450, 'a b');

SELECT is(pg_temp.value_of((pg_temp.rules('declared_area=area')).declared_area_sql), '450.0',
    'a declared size keeps its digits');
SELECT is(pg_temp.value_of(r.bottom_sql) || ' ' || pg_temp.value_of(r.top_sql), '-15.24 2.5',
    'a word may be a number, or a column in its own letter case')
FROM pg_temp.rules('bottom=-15.24 top=Depth') r;
SELECT is(pg_temp.value_of((pg_temp.rules('parent=' || parent)).parent_sql), ids,
          format('the parent %s gives %s', parent, coalesce(ids, 'null')))
FROM (VALUES ('base', '{7}'), ('area', '{450}'), ('(ARRAY[base, NULL, 9])', '{7,9}'), ('kind', NULL),
             ('(ARRAY[kind])', NULL), ('(code::char(6))', '{"a b"}'), ('(ROW(base, kind))', NULL),
             ('(ROW(base, id))', '{"(7,1)"}'), ('(base, id)', '{"(7,1)"}'),
             ('(SELECT max(id) FROM register)', '{1}')) t (parent, ids);

CREATE FUNCTION public.cardinality(int[]) RETURNS int RETURN -1;
SELECT is(pg_temp.value_of((pg_temp.rules('top=(pg_catalog.cardinality(ARRAY[id]))')).top_sql), '1',
    'a name in pg_catalog stays qualified where the search path hides it');
SELECT (pg_temp.rules('top=(cardinality(ARRAY[id]))')).top_sql AS top \gset
SET LOCAL search_path = pg_catalog;
SELECT pg_temp.value_of(:'top') AS height \gset
RESET search_path;
SELECT is(:'height'::text, '-1', 'and the caller''s own function is kept under another path');

-- The same rules
SELECT is((cadval._read_rules('run_audit', 'register', 'unbounded=yes ignore=204,102', 'geom', 'id',
                              $$kind<>'way'$$, tolerance => 0.010)).canonical,
          (pg_temp.rules($$ignore=102,204 tolerance=1e-2 -- the same
              primary_when = ( (KIND != 'way') ) unbounded=true fold=20 title=x fail_on=new
              can_defer=off legacy=old area_margin=0.1$$)).canonical,
    'layout, defaults and keys that change no finding leave the canonical form alone');
SELECT is(count(DISTINCT (pg_temp.rules(options)).canonical), count(*), 'every other key changes it')
FROM unnest(ARRAY['', 'geom_column=(ST_Force2D(geom))', 'id_column=code', 'primary_when=is_lot',
    'during=(daterange(born, died))', 'created_by=kind', 'cancelled_by=kind', 'tolerance=0.002',
    'land=true', 'unbounded=true', 'bottom=area', 'top=area', 'parent=base', 'accuracy=area',
    'declared_area=area', 'declared_volume=area', 'declared_area=area area_margin=0.1', 'gaps=1',
    'only_when=is_lot', 'profile=iso19107', 'flatness=1', 'fold=1', 'clearance=1', 'min_area=1',
    'ignore=102']) options;
SELECT results_eq($$SELECT columns, has_subquery FROM pg_temp.rules(
        'only_when=(EXISTS (SELECT FROM twofold WHERE c = base)) top="Depth" bottom=("Depth" - area)')$$,
    $$VALUES ('{geom,id,Depth,area,base}'::text[], true)$$, 'the columns that are read are listed once');

SELECT * FROM finish();
ROLLBACK;
