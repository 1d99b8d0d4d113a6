-- make_valid answers a cancel on its worst input, and leaves nothing behind.
SELECT plan(3);

-- Capping these gives thousands of flat rings, each inside the box of the next.
CREATE TEMP TABLE nested_walls AS
SELECT ('POLYHEDRALSURFACE Z('
        || string_agg(fixture.walls(ST_ExteriorRing(ST_MakeEnvelope(-i, -i, i, i)), 1), ',')
        || ')')::geometry AS geom
FROM generate_series(1, 20000) i;

CREATE TEMP VIEW memory AS SELECT sum(used_bytes) AS bytes FROM pg_backend_memory_contexts;
CREATE TEMP TABLE stops (timeout float8, seconds float8);
SELECT bytes AS before FROM memory \gset

-- The two timeouts fall in different steps.
\set mend 'fixture.stops_after($$SELECT cadval.make_valid(geom, 0.001, ''fill_holes=true'') FROM nested_walls$$)'
SET statement_timeout = '200ms';
INSERT INTO stops VALUES (0.2, :mend);
SET statement_timeout = '1500ms';
INSERT INTO stops VALUES (1.5, :mend);
RESET statement_timeout;

SELECT cmp_ok(seconds, '<', timeout + 1, format('a timeout of %s s is answered within a second', timeout))
FROM stops;
SELECT cmp_ok(bytes - :before, '<', 1e6, 'the cancelled calls left no memory') FROM memory;

SELECT * FROM finish();
