-- What the report of an examination says of each rule, and which rows it is given to draw.
SET client_min_messages = warning;
SELECT plan(12);

CREATE TABLE parcel (id int PRIMARY KEY, geom geometry);
INSERT INTO parcel VALUES (7050, ST_MakeEnvelope(-20, 0, 0, 30)), (7051, ST_MakeEnvelope(0, 0, 40, 30)),
                          (7099, ST_MakeEnvelope(9000, 0, 9020, 30));
CREATE TABLE lodged (id text, is_primary boolean, declared_area numeric, misclose float8,
                     perimeter float8, attributes jsonb, geom geometry);
INSERT INTO lodged VALUES ('A', true, 600, 0.004, 100, NULL, ST_MakeEnvelope(0, 0, 20, 30)),
                          ('<b>B', true, 600, 0.002, 100, NULL, ST_MakeEnvelope(20, 0, 40, 30));

-- A letter for each rule: passed, failed or not checked.
CREATE FUNCTION verdicts(register regclass, cancels text[], options text DEFAULT '') RETURNS text
RETURN (SELECT string_agg(CASE WHEN r.codes <> '{}' THEN 'F' WHEN r.unchecked IS NULL THEN 'P' ELSE '-' END,
                          '' ORDER BY r.ordinality)
        FROM cadval._examination('lodged', register, cancels, options) e, unnest(e.rules) WITH ORDINALITY r);

-- The rules are: valid, own clashes, the register's, gaps, overhangs, parents, sizes, traverses, and ids twice.
SELECT is(verdicts('parcel', '{7051}'), 'PPPPP-PPPP', 'a sound plan passes all that applies to it');
SELECT is(verdicts(NULL, '{}'), 'PP----PPP-', 'what needs a register is not checked without one');
SELECT is(verdicts('parcel', '{}'), 'PPF---PPPP', 'a clash with the register fails that rule alone');
SELECT is(verdicts('parcel', '{}', 'ignore=821'), 'P-----PPPP', 'an ignored code has not passed');

SELECT results_eq(
    $$SELECT s.quantity, s.declared, round(s.computed::numeric, 3), round(s.allowed::numeric, 3)
      FROM cadval._examination('lodged', NULL, '{}', '') e, unnest(e.sizes) s WHERE s.id = 'A'$$,
    $$VALUES ('area', 600::numeric, 600::numeric, 1.1), ('misclose', NULL, 0.004, 0.025)$$,
    'the table of sizes has what is declared, computed and allowed');

SELECT cadval.examination_report('lodged', 'parcel', '{7051}', 'title=''Plan <1>''') AS page \gset
SELECT ok(xml_is_well_formed_document(:'page'), 'the page is well formed');
SELECT matches(:'page'::text, '<h1>Plan &lt;1&gt;</h1>', 'the title is its heading, as text');
SELECT matches(:'page'::text, '<svg.*>7050<', 'its plan names the neighbour');
SELECT doesnt_match(:'page'::text, '7099|<b>B', 'but no distant lot, and no id becomes markup');
SELECT matches(:'page'::text, '[Nn]o new parcel names a parent', 'it says why a rule was not checked');

INSERT INTO lodged (id, is_primary, attributes) VALUES ('in words', false, '{}');
SELECT is(verdicts('parcel', '{7051}') || (SELECT count(*) FROM cadval.examine('lodged')), '-PPPP-PPPP0',
          'an easement that a file gives no shape is no finding, but has not passed');
UPDATE lodged SET geom = NULL WHERE id = 'A';
SELECT is(verdicts('parcel', '{7051}', 'ignore=829'), '-------PPP', 'nor has what an ignored 829 left out');

SELECT * FROM finish();
