-- The data that benchmarks share: real when the corpus is there, and generated otherwise.

CREATE TABLE bench.solids (name text, geom geometry); -- valid solids
CREATE TABLE bench.pairs (a geometry, b geometry);    -- neighbouring rooms

SELECT to_regnamespace('corpus') IS NOT NULL AS has_corpus \gset
\if :has_corpus
    INSERT INTO bench.solids
    SELECT name, geom FROM corpus.solids WHERE cadastre = 'valid' AND name NOT LIKE 'val3dity/%';

    INSERT INTO bench.pairs
    SELECT a.geom, b.geom
    FROM corpus.room_pairs p
    JOIN corpus.rooms a ON a.name = p.a
    JOIN corpus.rooms b ON b.name = p.b;
\else
    -- Prisms of 6 to 38 faces, on star-shaped floors.
    INSERT INTO bench.solids
    SELECT 'generated/' || n, fixture.on_map(cadval.extrude(ST_MakePolygon(ST_MakeLine(ARRAY(
               SELECT ST_Point((5 + i % sides % 2) * cos(2 * pi() * (i % sides) / sides),
                               (5 + i % sides % 2) * sin(2 * pi() * (i % sides) / sides))
               FROM generate_series(0, sides) i ORDER BY i))), 0, 3), n)
    FROM generate_series(1, 800) n, LATERAL (SELECT 4 + 2 * (n % 17)) AS s (sides);

    -- Rooms side by side or one above the other. One in 25 is pushed 10 cm into its neighbour.
    INSERT INTO bench.pairs
    SELECT fixture.on_map(room, n),
           fixture.on_map(ST_Translate(room, n % 2 * (4 - push), 1, (1 - n % 2) * (3 - push)), n)
    FROM generate_series(1, 1000) n, fixture.box(0, 0, 0, 4, 5, 3) AS room,
         LATERAL (SELECT CASE WHEN n % 25 = 0 THEN 0.1 ELSE 0 END) AS p (push);
\endif

VACUUM ANALYZE bench.solids, bench.pairs;
