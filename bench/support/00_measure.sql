-- Measuring for `make bench`. Each reporting function returns one line for the benchmark to print.

CREATE SCHEMA bench;
CREATE EXTENSION dblink SCHEMA bench;

-- A size at the run's SCALE.
CREATE FUNCTION bench.scaled(size float8) RETURNS int LANGUAGE sql STABLE
RETURN greatest(1, round(size * current_setting('bench.scale')::float8));

-- The best of several wall times. `setup` runs before each, and is not timed.
CREATE FUNCTION bench.seconds(query text, runs int DEFAULT 5, setup text DEFAULT NULL)
RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    best float8;
    started timestamptz;
BEGIN
    FOR run IN 1..runs LOOP
        IF setup IS NOT NULL THEN
            EXECUTE setup;
        END IF;
        started := clock_timestamp();
        EXECUTE query;
        best := least(best, extract(epoch FROM clock_timestamp() - started));
    END LOOP;
    RETURN best;
END $$;

CREATE FUNCTION bench.process_bytes(status text, field text) RETURNS bigint LANGUAGE sql
RETURN 1024 * substring(status FROM field || ':\s*(\d+) kB')::bigint;

-- Opens a new backend for dblink. It has no freed memory to reuse, and sees only committed,
-- ordinary tables.
CREATE FUNCTION bench.new_backend() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM bench.dblink_connect(format('host=%s dbname=%s user=%s',
        current_setting('unix_socket_directories'), current_database(), current_user));
    PERFORM bench.dblink_exec($q$LOAD '$libdir/cadval'; DO 'BEGIN PERFORM ST_Point(0, 0); END'$q$);
END $$;

-- The time of a query that is the first in its backend.
CREATE FUNCTION bench.first_seconds(query text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    seconds float8;
BEGIN
    PERFORM bench.new_backend();
    SELECT s INTO seconds FROM bench.dblink(format('SELECT bench.seconds(%L, 1)', query)) AS t (s float8);
    PERFORM bench.dblink_disconnect();
    RETURN seconds;
END $$;

-- How far a query raises the private memory of a new backend, by Linux's high-water mark.
CREATE FUNCTION bench.peak_bytes(query text, setup text DEFAULT NULL)
RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    status constant text := $q$SELECT pg_read_file('/proc/self/status')$q$;
    before text;
    after text;
BEGIN
    PERFORM bench.new_backend();
    IF setup IS NOT NULL THEN
        PERFORM bench.dblink_exec(format('DO %L', format('BEGIN EXECUTE %L; END', setup)));
    END IF;
    PERFORM bench.dblink_exec($q$COPY (SELECT 5) TO '/proc/self/clear_refs'$q$);
    SELECT s INTO before FROM bench.dblink(status) AS t (s text);
    PERFORM bench.dblink_exec(format('DO %L', format('BEGIN EXECUTE %L; END', query)));
    SELECT s INTO after FROM bench.dblink(status) AS t (s text);
    PERFORM bench.dblink_disconnect();

    -- Shared buffers and library code count as resident too. They only ever grow.
    RETURN greatest(0, bench.process_bytes(after, 'VmHWM') - bench.process_bytes(after, 'RssShmem')
                       - bench.process_bytes(after, 'RssFile')
                       - bench.process_bytes(before, 'RssAnon'));
END $$;

CREATE FUNCTION bench.pretty_seconds(seconds float8) RETURNS text LANGUAGE sql
RETURN CASE WHEN seconds < 1e-3 THEN round(seconds::numeric * 1e6, 2) || ' µs'
            WHEN seconds < 1 THEN round(seconds::numeric * 1e3, 2) || ' ms'
            ELSE round(seconds::numeric, 2) || ' s' END;

-- A figure beside the most that it may be, and the most that it should be.
CREATE FUNCTION bench.report(label text, figure float8, unit text, must float8 DEFAULT NULL,
                             aim float8 DEFAULT NULL, detail text DEFAULT NULL)
RETURNS text LANGUAGE sql
RETURN format('%-52s %9s %s', label, round(figure::numeric, 2), unit)
       || coalesce('  (' || detail || ')', '')
       || coalesce('  must ' || must || CASE WHEN figure <= must THEN ': met' ELSE ': MISSED' END, '')
       || coalesce('  aim ' || aim || CASE WHEN figure <= aim THEN ': met' ELSE ': not met' END, '');

-- The time of a query over that of its peer. They take turns, so both meet the same noise. With
-- `per`, the number of rows, the times shown are for one row.
CREATE FUNCTION bench.compare(label text, query text, peer text, must float8 DEFAULT NULL,
                              aim float8 DEFAULT NULL, runs int DEFAULT 5, per float8 DEFAULT 1,
                              setup text DEFAULT NULL)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    ours float8;
    theirs float8;
BEGIN
    FOR run IN 1..runs LOOP
        ours := least(ours, bench.seconds(query, 1, setup));
        theirs := least(theirs, bench.seconds(peer, 1, setup));
    END LOOP;
    RETURN bench.report(label, ours / theirs, '×', must, aim, format('%s against %s',
                        bench.pretty_seconds(ours / per), bench.pretty_seconds(theirs / per)));
END $$;

-- How time and memory grow from a query to one on ten times the input. Time is taken two ways. A
-- repeated query reuses the memory that malloc kept, but only if it is small, so the larger alone
-- may pay for new pages. As the first query of a backend, both do.
CREATE FUNCTION bench.growth(label text, small text, large text, must float8 DEFAULT 13,
                             runs int DEFAULT 2)
RETURNS text LANGUAGE sql
BEGIN ATOMIC
    SELECT bench.compare(label || ', growth of time, repeated', large, small, must, runs => runs)
           || E'\n' || bench.report(label || ', growth of time, first', more / less, '×', must,
                  detail => bench.pretty_seconds(more) || ' against ' || bench.pretty_seconds(less))
    FROM (SELECT min(bench.first_seconds(small)) AS less, min(bench.first_seconds(large)) AS more
          FROM generate_series(1, runs)) best;
END;

CREATE FUNCTION bench.memory_growth(label text, small text, large text, must float8 DEFAULT 12)
RETURNS text LANGUAGE sql
BEGIN ATOMIC
    SELECT bench.report(label || ', growth of memory', more::float8 / nullif(less, 0), '×', must,
                        detail => pg_size_pretty(more) || ' against ' || pg_size_pretty(less))
    FROM bench.peak_bytes(small) AS less, bench.peak_bytes(large) AS more;
END;
