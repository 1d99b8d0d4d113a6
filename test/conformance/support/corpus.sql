-- The corpus as tables, and the one check that conformance files need. Run in the corpus's folder.

CREATE SCHEMA corpus;

CREATE TABLE corpus.solids (
    name text PRIMARY KEY, iso19107 text, cadastre text, codes text, geom geometry);
CREATE TABLE corpus.closure_report (
    name text PRIMARY KEY, vertices int, edges int, border_edges int, holes int, faces int,
    triangles int, intersecting_pairs int, watertight boolean);
CREATE TABLE corpus.rooms (
    name text PRIMARY KEY, building text, unit text, bottom float8, top float8, footprint geometry,
    geom geometry);
CREATE TABLE corpus.room_pairs (a text, b text, volume float8, clash boolean);
CREATE TABLE corpus.lots (id text PRIMARY KEY, declared_area float8, geom geometry);
CREATE TABLE corpus.files (name text PRIMARY KEY, content bytea);
CREATE TABLE corpus.plans (name text PRIMARY KEY, content bytea);

\copy corpus.solids FROM 'solids.csv' (FORMAT csv, HEADER match)
\copy corpus.closure_report FROM 'closure_report.csv' (FORMAT csv, HEADER match)
\copy corpus.rooms FROM 'rooms.csv' (FORMAT csv, HEADER match)
\copy corpus.room_pairs FROM 'room_pairs.csv' (FORMAT csv, HEADER match)
\copy corpus.lots FROM 'lots.csv' (FORMAT csv, HEADER match)
ANALYZE corpus.solids, corpus.closure_report, corpus.rooms, corpus.room_pairs, corpus.lots;

-- One test. `query` gives a row for each case: its name, and whether cadval agrees (null is no).
-- It prints the agreement for each source, which is the part of a name before its slash.
CREATE FUNCTION corpus.agree(label text, query text)
RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    agreed numeric;
    total numeric;
    details text;
BEGIN
    EXECUTE format($query$
        WITH cases (name, agrees) AS MATERIALIZED (%s),
        sources AS (
            SELECT coalesce(substring(name FROM '^([^/]*)/'), 'all') AS source, count(*) AS total,
                   count(*) FILTER (WHERE agrees) AS agreed,
                   array_agg(name ORDER BY name) FILTER (WHERE agrees IS NOT TRUE) AS others
            FROM cases GROUP BY 1)
        SELECT coalesce(sum(agreed), 0), coalesce(sum(total), 0),
               string_agg(format('%%-16s %%5s of %%5s', source, agreed, total)
                          || coalesce('   not: ' || array_to_string(others[:8], ', '), ''),
                          E'\n' ORDER BY source)
        FROM sources
    $query$, query) INTO agreed, total, details;

    RETURN ok(total > 0 AND agreed = total, format('%s: %s of %s', label, agreed, total))
           || E'\n' || diag(coalesce(details, 'no cases'));
END $$;
