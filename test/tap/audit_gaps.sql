-- The gaps that an audit finds between 2D parcels.
SELECT plan(23);

CREATE TABLE t (id int, owns boolean DEFAULT true, accuracy float8, years int4range, geom geometry);

CREATE FUNCTION findings(more text DEFAULT '') RETURNS text LANGUAGE sql
RETURN (SELECT coalesce(string_agg(concat_ws(' ', id, other_id, code,
                                             trim_scale(round(measure::numeric, 4))), ', '), '')
        FROM cadval.audit('t', options => 'id_column=id land=true gaps=0.5 ' || more));

-- Lots 1 and 2 have a slit between them, which lots 3 and 4 close.
CREATE PROCEDURE make_slit(width float8) LANGUAGE sql BEGIN ATOMIC
    DELETE FROM t;
    INSERT INTO t (id, geom) VALUES
        (3, ST_MakeEnvelope(0, -10, 40, 0)), (4, ST_MakeEnvelope(0, 30, 40, 40)),
        (1, ST_MakeEnvelope(0, 0, 20 - width, 30)), (2, ST_MakeEnvelope(20, 0, 40, 30));
END;

CALL make_slit(0.0019);
SELECT is(findings(), '', 'a slit narrower than twice the tolerance is no gap');
CALL make_slit(0.0021);
SELECT is(findings(), '1 2 826 0.063', 'a wider one is, and names the lots along it');
CALL make_slit(0.51);
SELECT is(findings(), '', 'one in which the circle fits is a road');
CALL make_slit(0.49);
SELECT is(findings(), '1 2 826 14.7', 'one in which it just fails to is a gap');
SELECT results_eq($$SELECT ST_NDims(location)::int, ST_X(location) BETWEEN 19.51 AND 20,
                           message ~ 'beside 1, 2, 3 and 4'
                    FROM cadval.audit('t', options => 'id_column=id land=true gaps=0.5')$$,
                  $$VALUES (2, true, true)$$, 'it has a point in it, and its message names all lots');
SELECT is(findings('gaps=0'), '', 'a width of 0 turns the check off');
SELECT is(findings('primary_when=(id <> 4)'), '', 'a slit that is open at one end is not enclosed');

INSERT INTO t (id, owns, geom) VALUES (5, false, ST_MakeEnvelope(19.51, 0, 20, 30)),
                                      (6, true, fixture.box(19.51, 0, 0, 20, 30, 3));
SELECT is(findings('primary_when=owns'), '1 2 826 14.7', 'neither an easement nor a solid fills a gap');

CALL make_slit(0.09);
UPDATE t SET accuracy = 0.05 WHERE id = 2;
SELECT is(findings('accuracy=accuracy'), '', 'a gap within a rough lot''s accuracy is none');
UPDATE t SET accuracy = 0.04 WHERE id = 2;
SELECT is(findings('accuracy=accuracy'), '1 2 826 2.7', 'and one just beyond it has its whole area');

TRUNCATE t;
INSERT INTO t (id, geom) VALUES (1, 'POLYGON((0 0,9 0,9 9,0 9,0 0),(2 2,2 7,2.2 7,2.2 2,2 2))');
SELECT is(findings(), '1 826 1', 'a hole in one lot is a gap');

-- Time

CALL make_slit(0.1);
UPDATE t SET years = CASE id WHEN 1 THEN '[2010,)' WHEN 4 THEN '(,2015)' END::int4range;
INSERT INTO t (id, years, geom) VALUES (5, '[2000,2010)', ST_MakeEnvelope(0, 0, 20, 30)),
                                       (6, '[2015,)', ST_MakeEnvelope(0, 30, 40, 50));
SELECT is(findings('during=years'), '1 2 826 3',
          'a lot''s earlier shape does not fill its gap, which comes once though a neighbour changes');
CALL make_slit(0.1);
INSERT INTO t (id, years, geom) VALUES (5, '(,2010)', ST_MakeEnvelope(19.9, 0, 20, 30));
SELECT is(findings('during=years'), '1 2 826 3', 'a gap opens when the lot that held it ends');
UPDATE t SET years = CASE id WHEN 3 THEN '(,2010)' ELSE years END;
SELECT is(findings('during=years'), '', 'lots that are not alive together enclose nothing');

-- Lot 1 lies at one end of a slit 0.1 wide and 300 long. Lot 0 closes the far end for a while.
TRUNCATE t;
INSERT INTO t (id, years, geom)
SELECT n, NULL::int4range, ST_MakeEnvelope(10 * n - 10, 0, 10 * n, 10) FROM generate_series(1, 30) n
UNION ALL
SELECT 30 + n, NULL, ST_MakeEnvelope(10 * n - 10, 10.1, 10 * n, 20) FROM generate_series(1, 30) n
UNION ALL VALUES (61, NULL::int4range, ST_MakeEnvelope(-10, 0, 0, 20)),
                 (0, '[2000,2005)', ST_MakeEnvelope(300, 0, 310, 20));
SELECT matches(findings('during=years only_when=(id = 1)'), '^\d+ \d+ 826 30$',
               'only_when finds a past gap that a distant lot closed');
SELECT matches(findings('during=years only_when=(id IN (1, 2, 45))'), '^\d+ \d+ 826 30$',
               'once, however many chosen lots lie beside it');
INSERT INTO t (id, years, geom) VALUES (62, '(,2002)', ST_MakeEnvelope(100, 10, 300, 10.1)),
                                       (63, '[2003,)', ST_MakeEnvelope(100, 10, 300, 10.1));
SELECT matches(findings('during=years only_when=(id = 1)'), '^\d+ \d+ 826 (10, .* 30|30, .* 10)$',
               'and each shape that distant lots gave it');
UPDATE t SET years = '[2005,)' WHERE id = 1;
SELECT matches(findings('during=years only_when=(id = 1)'), '^\d+ \d+ 826 10$',
               'but none from before the chosen lot began');

-- A sliver 0.1 wide between two rows of 3,000 lots, closed at both ends, and turned.

TRUNCATE t;
INSERT INTO t (id, geom)
SELECT id, ST_Rotate(geom, 0.3) FROM (
    SELECT 2 * x + y, ST_MakeEnvelope(10 * x, 20.1 * y, 10 * x + 10, 20.1 * y + 20)
    FROM generate_series(1, 3000) x, generate_series(0, 1) y
    UNION ALL VALUES (0, ST_MakeEnvelope(0, 0, 10, 40.1)),
                     (1, ST_MakeEnvelope(30010, 0, 30020, 40.1))) lots (id, geom);
CREATE INDEX ON t USING gist (geom);
ANALYZE t;
CREATE VIEW sliver AS
SELECT code, round(measure) AS area FROM cadval.audit('t', options => 'id_column=id land=true gaps=0.5');
SET max_parallel_workers_per_gather = 0;
SELECT results_eq('TABLE sliver', $$VALUES (826, 3000::float8)$$, 'a gap through many batches comes once');
SET max_parallel_workers_per_gather = 2;
SELECT results_eq('TABLE sliver', $$VALUES (826, 3000::float8)$$, 'also with workers');
SELECT matches(findings('only_when=(id IN (3000, 3001))'), '^\d+ \d+ 826 3000$',
               'only_when follows it to both ends');
SELECT is(findings('only_when=(id = 3000) primary_when=(id <> 1)'), '',
          'and sees that a far end is open');
SELECT is(findings('primary_when=(id <> 1)'), '', 'as the whole audit does');

SELECT * FROM finish();
