-- An audit of a mixed register with every rule on: whole, in part, and through other relations.
SELECT plan(22);

CALL fixture.make_mixed_register('register', 10000);

CREATE FUNCTION audit_of(relation text, more text DEFAULT '') RETURNS text LANGUAGE sql
RETURN format('SELECT * FROM cadval.audit(%L, options => %L)', relation,
              fixture.mixed_rules() || 'id_column = id ' || more);

CREATE FUNCTION is_as_planted(query text, description text) RETURNS text LANGUAGE sql
RETURN is_empty(format('SELECT * FROM fixture.mixed_errors(''register'', %L)', query), description);

SET max_parallel_workers_per_gather = 0;
CREATE TABLE whole AS
SELECT * FROM cadval._audit_rows('register', NULL, NULL, 'true', NULL, 0.001, fixture.mixed_rules(),
                                 NULL, NULL, false);
SELECT is_as_planted('TABLE whole', 'the audit finds exactly the planted faults');
SELECT set_has('SELECT code FROM whole', 'SELECT generate_series(821, 826) UNION VALUES (829)',
               'which have every code of a register');

SET max_parallel_workers_per_gather = 2;
SET min_parallel_table_scan_size = 0;
CREATE VIEW timeless AS SELECT *, int4range(1, 9) AS years FROM register;
SELECT is_as_planted(audit_of('timeless', 'during = years'), 'so do workers, on a view, with during');

CREATE TABLE parted (LIKE register) PARTITION BY HASH (id);
CREATE TABLE part_0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE part_1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted TABLE register;
SELECT is_as_planted(audit_of('parted'), 'and on partitions that part neighbours and parents');
RESET min_parallel_table_scan_size;

-- only_when

CREATE FUNCTION is_part_of_whole(relation text, condition text, description text) RETURNS text
LANGUAGE sql
RETURN bag_eq(
    format('SELECT id, other_id, code, round(measure::numeric, 6) FROM (%s) a',
           audit_of(relation, format('only_when = (%s)', condition))),
    format('SELECT id, other_id, code, round(measure::numeric, 6) FROM whole '
           'WHERE parcels && ARRAY(SELECT id::text FROM register WHERE %s)', condition),
    description);

SELECT is_part_of_whole('register', 'id IN (21, 25037, 53)', 'only_when needs no index');
CREATE INDEX register_geom ON register USING gist (geom);
ANALYZE register;
SELECT is_part_of_whole('register', condition, 'only_when gives the findings of ' || what)
FROM (VALUES ('id = 21', 'one side of a clash'), ('id = 9', 'a lot at the end of a gap'),
             ('id = 37', 'a parent'), ('id = 122', 'a second parent'), ('id = 175', 'a child'),
             ('id = 53', 'a created lot'), ('id = 199', 'a cancelled lot'),
             ('id < 0', 'rows with no shape'), ('id % 7 = 0', 'scattered rows'),
             ('false', 'no row')) v (condition, what);
SELECT is_part_of_whole('timeless', 'id < 100', 'and it works on a view');

BEGIN;
UPDATE register SET geom = ST_Translate(geom, -5000, 0) WHERE id = 1170;
SELECT is(ARRAY(SELECT id || ' ' || code FROM cadval.audit('register',
                    options => fixture.mixed_rules() || 'only_when = (id = 1037)')),
          '{1170 824}', 'a chosen parent''s child is found however far away it lies');
ROLLBACK;

-- How many rows of the register an audit of one lot reads, apart from those that an index skips.
CREATE FUNCTION rows_read() RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    before constant bigint := (SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables
                               WHERE relname = 'register');
BEGIN
    PERFORM cadval.audit('register', options => 'land=true gaps=0.5 only_when=(id = 8100)');
    RETURN (SELECT seq_tup_read + idx_tup_fetch - before FROM pg_stat_xact_user_tables
            WHERE relname = 'register');
END $$;
SET max_parallel_workers_per_gather = 0;
SELECT cmp_ok(rows_read(), '<', 300::bigint, 'only_when reads few rows with a 2D index');
DROP INDEX register_geom;
SELECT cmp_ok(rows_read(), '>', 10000::bigint, 'all with none');
CREATE INDEX ON register USING gist (geom gist_geometry_ops_nd);
SELECT cmp_ok(rows_read(), '<', 300::bigint, 'and few with an n-D index');
SELECT is_part_of_whole('register', 'id IN (21, 38, 88, 171)', 'which finds lots and solids alike');

-- Cancelling

CREATE VIEW pile AS
SELECT a.id, b.geom FROM register a, register b WHERE b.id = 0;
SET statement_timeout = '500ms';
SELECT cmp_ok(fixture.stops_after($$SELECT cadval.audit('pile', id_column => 'id',
                                                        options => 'land=true gaps=0.5')$$),
              '<', 3::float8, 'an audit of 50 million clashes can be cancelled');
RESET statement_timeout;

SELECT * FROM finish();
