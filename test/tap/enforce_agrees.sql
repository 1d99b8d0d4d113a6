-- On a random, crowded register the guard refuses a row exactly when the audit reports it as
-- invalid, or as clashing with a row that was accepted. Under legacy it excuses exactly those rows
-- that the audit reports.
BEGIN;
SELECT plan(14);
SET LOCAL client_min_messages = warning;

CREATE FUNCTION pick(VARIADIC choices anycompatiblearray) RETURNS anycompatible LANGUAGE sql VOLATILE AS
    'SELECT choices[1 + floor(random() * cardinality(choices))]';

-- Sides lie on a grid, or reach over it by amounts on either side of each limit.
CREATE FUNCTION excess() RETURNS float8 VOLATILE
RETURN pick(0, 0, 0, 0.0019, 0.0021, 0.039, 0.041, 0.099, 0.101, 1)::float8;

CREATE FUNCTION shape(kind int, width float8, depth float8, height float8) RETURNS geometry
RETURN CASE
    WHEN kind < 6 THEN ST_MakeEnvelope(0, 0, width, depth)
    WHEN kind < 9 THEN format('CURVEPOLYGON(COMPOUNDCURVE((0 0,%1$s 0),CIRCULARSTRING(%1$s 0,%2$s 5,'
                              '%1$s 10),(%1$s 10,0 10,0 0)))', 8, width)::geometry
    WHEN kind < 15 THEN fixture.box(0, 0, 0, width, depth, height)
    WHEN kind < 17 THEN ST_Affine(fixture.box(0, 0, 0, width, depth, height),
                                  1, 0, 0, 0, 1, 0, 0.1, 0, 1, 0, 0, 0)
    WHEN kind = 17 THEN ST_Reverse(fixture.box(0, 0, 0, width, depth, height))
    WHEN kind = 18 THEN fixture.surface((fixture.faces(fixture.box(0, 0, 0, width, depth, height)))[2:])
    ELSE 'POLYGON((0 0,9 9,9 0,0 7,0 0))' END;

SELECT setseed(0.15) \gset
CREATE TABLE lodged AS
SELECT id, pick('lot', 'lot', 'lot', 'lot', 'lot', 'easement') AS kind,
       CASE WHEN random() < 0.1 THEN 'plan' END AS cancelled,
       pick(NULL, NULL, '[1,3)', '[3,5)', '[2,4)'::int4range) AS alive,
       CASE WHEN random() < 0.4 THEN ARRAY[id - 1, id + pick(-2, 2)] END AS parents,
       pick(NULL, 30, 33 - excess()) AS bottom, pick(NULL, 36, 39 + excess(), 33) AS top,
       pick(NULL, NULL, 0.0001, 0.02, 0.05)::float8 AS accuracy,
       fixture.on_map(ST_Translate(
           shape(floor(random() * 20)::int, 10 + excess(), 10 + excess(), 3 + excess()),
           id / 3 % 20 * 10, id / 60 * 10, 3 * pick(0, 1, 2))) AS geom
FROM generate_series(0, 1199) id;
ALTER TABLE lodged ADD PRIMARY KEY (id);

CREATE FUNCTION rules() RETURNS text
RETURN $$land=true primary_when=(kind = 'lot') cancelled_by=cancelled during=alive parent=parents
         bottom=bottom top=top accuracy=accuracy $$;

-- A row whose limits leave it no height has an 829, and the guard refuses it.
CREATE TABLE found AS
SELECT id::int, other_id::int, code,
       code NOT BETWEEN 821 AND 829 OR message ~ 'clashes.*bottom is not below' AS is_invalid
FROM cadval.audit('lodged', options => rules());
CREATE VIEW clash AS SELECT id, other_id FROM found WHERE code = 821
                     UNION SELECT other_id, id FROM found WHERE code = 821;

CREATE TABLE register (LIKE lodged INCLUDING ALL);
SELECT cadval.enforce('register', options => rules()) \gset
CREATE TABLE verdict AS
SELECT id, row_number() OVER () AS turn,
       left(fixture.refusal('INSERT INTO register SELECT * FROM lodged WHERE id = ' || id), 5) AS told
FROM (SELECT id FROM lodged ORDER BY random()) shuffled;

SELECT cmp_ok(count(*), '>', 100::bigint, 'many rows are told ' || told) FROM verdict GROUP BY told;
SELECT set_eq($$SELECT id FROM verdict WHERE told = '23514'$$, 'SELECT id FROM found WHERE is_invalid',
    'the rows refused as invalid are those that the audit reports so');
SELECT set_eq($$SELECT id FROM verdict WHERE told = '23P01'$$,
    $$SELECT v.id FROM clash c JOIN verdict v USING (id) JOIN verdict o ON o.id = c.other_id
      WHERE v.told <> '23514' AND o.told = 'accep' AND o.turn < v.turn$$,
    'the rows refused as clashing are those that it pairs with one accepted earlier');

SELECT cmp_ok((SELECT count(*) FROM cadval.audit('register', options => rules() || key || '=null')
               WHERE code = 821), '>', 0::bigint, 'some accepted row needs ' || key)
FROM unnest('{primary_when,cancelled_by,during,parent,bottom,top,accuracy}'::text[]) key;

SELECT cadval.enforce('lodged', options => rules() || 'legacy=old') \gset
SELECT set_eq('SELECT id FROM lodged WHERE old IS NOT NULL',
    'SELECT id FROM found WHERE is_invalid UNION SELECT id FROM clash',
    'legacy excuses the rows that the audit reports');
SELECT lives_ok('UPDATE lodged SET id = id + 10000, parents = ARRAY(SELECT unnest(parents) + 10000)',
    'and every row can then be written again');

SELECT * FROM finish();
ROLLBACK;
