-- The cost of the guard, against the same table with only an n-D GiST index.

-- Turned towers of 20 storeys, rounded to the millimetre, in which every wall and floor is shared.
-- Rectangular flats are told apart by the index alone. L-shaped ones interlock in pairs, so half of
-- the rows are also compared with a neighbour.
CREATE TABLE shapes (shape text, half int, solid geometry);
INSERT INTO shapes VALUES
    ('rectangular', 0, fixture.box(0, 0, 0, 6, 8, 3)),
    ('rectangular', 1, fixture.box(6, 0, 0, 12, 8, 3)),
    ('L-shaped', 0, cadval.extrude('POLYGON((0 0,8 0,8 4,4 4,4 8,0 8,0 0))', 0, 3)),
    ('L-shaped', 1, cadval.extrude('POLYGON((8 0,12 0,12 8,4 8,4 4,8 4,8 0))', 0, 3));
CREATE TABLE flats AS
SELECT shape, n AS id, ST_AsText(ST_Translate(
           ST_RotateZ(ST_Translate(solid, n / 2 % 2 * 12, n / 4 % 5 * 8, n / 20 % 20 * 3), n / 400),
           320000 + n / 400 % 16 * 100, 5810000 + n / 6400 * 100, 30), 3)::geometry AS geom
FROM generate_series(0, bench.scaled(50000) - 1) n JOIN shapes ON half = n % 2;

CREATE TABLE guarded (id int PRIMARY KEY, geom geometry);
SELECT cadval.enforce('guarded') \gset
CREATE TABLE indexed (LIKE guarded, PRIMARY KEY (id));
CREATE INDEX ON indexed USING gist (geom gist_geometry_ops_nd);

CREATE FUNCTION compare_copy(shape text, ordering text, sort_key text) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    file text := current_setting('data_directory') || '/flats.copy';
BEGIN
    EXECUTE format('COPY (SELECT id, geom FROM flats WHERE shape = %L ORDER BY %s) TO %L',
                   shape, sort_key, file);
    RETURN bench.compare(format('COPY, enforce / n-D index: %s, %s', shape, ordering),
        format('COPY guarded FROM %L', file), format('COPY indexed FROM %L', file),
        must => 3, aim => 2, runs => 3, per => bench.scaled(50000),
        setup => 'TRUNCATE guarded, indexed');
END $$;

SELECT compare_copy('rectangular', 'in order', 'id');
SELECT compare_copy('L-shaped', 'in order', 'id');
SELECT compare_copy('L-shaped', 'shuffled', 'hashint4(id)');

-- The mixed register under all of its rules. It has faults for enforce to excuse, and COPY loads
-- the rows that need no excuse.
CALL fixture.make_mixed_register('register', bench.scaled(1000000));
VACUUM register;

-- Three runs of each in turn. Each is a transaction of its own, and starts with no row excused.
CREATE TABLE times (peer float8, locked float8);
SELECT statement FROM generate_series(1, 3) run, unnest(ARRAY[
    $$DO 'BEGIN PERFORM cadval.unenforce(''register''); END'$$,
    $$ALTER TABLE register DROP IF EXISTS old$$,
    $$INSERT INTO times (peer)
      SELECT bench.seconds('CREATE INDEX peer ON register USING gist (geom gist_geometry_ops_nd)', 1)$$,
    $$DROP INDEX peer$$,
    $$INSERT INTO times (locked)
      SELECT bench.seconds($q$SELECT cadval.enforce('register',
                                  options => fixture.mixed_rules() || 'legacy = old')$q$, 1)$$])
    WITH ORDINALITY s (statement, step)
ORDER BY run, step \gexec
SELECT bench.report('enforce with legacy / n-D index build', min(locked) / min(peer), '×', must => 4,
    detail => format('%s rows locked for %s, against %s', (SELECT count(*) FROM register),
                     bench.pretty_seconds(min(locked)), bench.pretty_seconds(min(peer))))
FROM times;

DROP TABLE guarded, indexed;
CREATE TABLE guarded (LIKE register INCLUDING ALL);
CREATE TABLE indexed (LIKE register, PRIMARY KEY (id));
CREATE INDEX ON indexed USING gist (geom gist_geometry_ops_nd);
SELECT current_setting('data_directory') || '/register.copy' AS file \gset
COPY (SELECT * FROM register WHERE old IS NULL) TO :'file';
SELECT bench.compare('COPY, enforce / n-D index: mixed register',
    format('COPY guarded FROM %L', :'file'), format('COPY indexed FROM %L', :'file'),
    must => 3, aim => 2, runs => 1, per => (SELECT count(*) FROM register WHERE old IS NULL),
    setup => 'TRUNCATE guarded, indexed');

-- Real lots have more corners and more neighbours than generated ones.
\if :has_corpus
CREATE TABLE lots AS SELECT id, geom FROM corpus.lots;
SELECT bench.compare('enforce with legacy / n-D index build: real lots',
    $$SELECT cadval.enforce('lots', id_column => 'id', options => 'land=true legacy=old')$$,
    'CREATE INDEX peer ON lots USING gist (geom gist_geometry_ops_nd)',
    runs => 3, per => (SELECT count(*) FROM corpus.lots),
    setup => $$SELECT cadval.unenforce('lots'); DROP INDEX IF EXISTS peer$$);
\endif

-- ANALYZE would otherwise keep the space of every row that it samples.
CREATE TABLE round (id int PRIMARY KEY, geom geometry);
INSERT INTO round SELECT n, ST_Translate(solid, 0, 0, 3 * n)
FROM generate_series(1, bench.scaled(2000)) n,
     cadval.extrude(ST_Buffer('POINT(0 0)'::geometry, 20, 100), 0, 3) solid;
SELECT bench.peak_bytes('ANALYZE round') AS unguarded \gset
SELECT cadval.enforce('round') \gset
SELECT bench.report('ANALYZE of large parcels, memory guarded / unguarded', guarded::float8 / :unguarded,
    '×', must => 1.5,
    detail => pg_size_pretty(guarded) || ' against ' || pg_size_pretty(:unguarded::bigint))
FROM bench.peak_bytes('ANALYZE round') guarded;
