-- An audit of a generated mixed register with every rule on, and of real lots against PostGIS.
SELECT bench.scaled(1000000) AS parcels, bench.scaled(100000) AS tenth \gset
CALL fixture.make_mixed_register('register', :parcels);
CALL fixture.make_mixed_register('tenth', :tenth);
CREATE INDEX ON register USING gist (geom);
VACUUM ANALYZE register, tenth;

CREATE FUNCTION audit_of(relation text, more text DEFAULT '') RETURNS text LANGUAGE sql
RETURN format('SELECT * FROM cadval.audit(%L, options => %L)', relation, fixture.mixed_rules() || more);

-- The run that is timed is the one whose findings are compared.
SELECT bench.seconds('CREATE TABLE found AS ' || audit_of('register'), runs => 1) AS whole,
       bench.seconds(audit_of('tenth'), runs => 2) AS whole_tenth \gset
CREATE TABLE errors AS SELECT * FROM fixture.mixed_errors('register', 'TABLE found');
SELECT bench.report(format('audit of %s mixed parcels, wrong findings', :parcels), count(*), '',
                    must => 0, detail => (SELECT count(*) FROM register_expected) || ' planted')
FROM errors;
TABLE errors LIMIT 20;
SELECT bench.report('audit with every rule, time in one process', :whole, 's');
SELECT bench.report('audit with every rule, growth of time', :whole / :whole_tenth, '×', must => 12);

-- The chosen rows are five blocks in a row in the middle of the register. One of them has faults.
SELECT (:parcels / 400 / 25 * 25) * 1000::bigint AS first \gset
SELECT bench.seconds(audit_of('register', format('only_when = (id BETWEEN %s AND %s)', :first,
                                                 :first + 4999)), runs => 3) AS part \gset
SELECT bench.report('only_when for 1,000 rows / the whole audit', 100 * :part / :whole, '%',
                    must => CASE WHEN :parcels >= 1000000 THEN 2 END,
                    detail => bench.pretty_seconds(:part));

SELECT bench.report('audit with every rule, peak memory', whole / 2 ^ 20, 'MB',
                    detail => round(tenth / 2 ^ 20) || ' MB for a tenth of the rows')
FROM bench.peak_bytes(audit_of('register')) whole, bench.peak_bytes(audit_of('tenth')) tenth;

\if :has_corpus
    -- The peer is spared the time to make its chords and to build its index.
    CREATE TABLE lot AS SELECT id, declared_area, geom FROM corpus.lots;
    CREATE TABLE chords AS SELECT id, ST_CurveToLine(geom) AS geom FROM lot;
    CREATE INDEX ON chords USING gist (geom);
    VACUUM ANALYZE lot, chords;
    SELECT bench.compare('audit of real lots / ST_IsValid and an ST_Relate join',
        $$SELECT count(*) FROM cadval.audit('lot', id_column => 'id', options => 'land=true')$$,
        $$SELECT (SELECT count(*) FROM chords WHERE NOT ST_IsValid(geom)),
                 (SELECT count(*) FROM chords a JOIN chords b
                  ON a.id < b.id AND a.geom && b.geom AND ST_Relate(a.geom, b.geom, 'T********'))$$,
        must => 0.2, runs => 3);
    SELECT bench.report('audit of real lots, with their areas and gaps', bench.seconds(
        $$SELECT count(*) FROM cadval.audit('lot', id_column => 'id',
              options => 'land=true declared_area=declared_area gaps=0.5')$$, runs => 3), 's');
\endif
