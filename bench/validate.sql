-- Validation: against PostGIS's closure test, and how it grows on large solids.

SELECT count(*) AS solids FROM bench.solids \gset

SELECT bench.compare(label || ' / ST_IsClosed', format('SELECT count(%s) FROM bench.solids', call),
    'SELECT count(ST_IsClosed(geom)) FROM bench.solids', must, aim, runs => 30, per => :solids)
FROM (VALUES ('is_valid', 'cadval.is_valid(geom)', 0.7, 0.5),
             ('is_valid, profile=iso19107', $$cadval.is_valid(geom, 0.001, 'profile=iso19107')$$, 1.2, 0.7),
             ('is_watertight', 'cadval.is_watertight(geom)', NULL, NULL),
             ('volume', 'cadval.volume(geom)', NULL, NULL)) AS f (label, call, must, aim);

-- A tilted solid has no short cut in plan.
CREATE TABLE tilted AS SELECT ST_RotateX(geom, 0.4) AS geom FROM bench.solids;

SELECT bench.compare('is_valid / ST_IsClosed, solids tilted', 'SELECT count(cadval.is_valid(geom)) FROM tilted',
    'SELECT count(ST_IsClosed(geom)) FROM tilted', must => 2, aim => 1, runs => 30, per => :solids);

-- Each source of the corpus on its own, so that one city cannot hide another.
CREATE VIEW sourced AS SELECT rtrim(split_part(name, '/', 1), '0123456789') AS source, geom FROM bench.solids;

SELECT format('CREATE TABLE %I AS SELECT geom FROM sourced WHERE source = %L', 'from ' || source, source)
FROM sourced GROUP BY source \gexec

SELECT bench.compare('is_valid / ST_IsClosed, ' || source || ' alone',
    format('SELECT count(cadval.is_valid(geom)) FROM %I', 'from ' || source),
    format('SELECT count(ST_IsClosed(geom)) FROM %I', 'from ' || source),
    must => CASE source WHEN 'vienna' THEN 1.2 END, aim => CASE source WHEN 'vienna' THEN 0.7 END,
    runs => 30, per => count(*))
FROM sourced GROUP BY source ORDER BY source;

CREATE TABLE shape (name text, size text, options text, geom geometry);
ALTER TABLE shape ALTER geom SET STORAGE external;

INSERT INTO shape
SELECT name, size, options, fixture.on_map(geom)
FROM (VALUES ('small', bench.scaled(100000)), ('large', bench.scaled(1000000))) AS s (size, faces),
     LATERAL (VALUES ('round tower, 100,000 walls', '', fixture.tower(faces / 10)),
                     ('round tower, 1,000,000 walls', '', fixture.tower(faces)),
                     ('face with 10,000 holes', '', fixture.sieve(faces / 100)),
                     ('stepped solid, 1,000,000 faces', '', fixture.stairs(faces / 2)),
                     ('terrain, 1,000,000 faces', 'profile=surface', fixture.hills(faces)),
                     ('10,000 cavities', '', fixture.sponge(faces / 100)),
                     ('20,000 slanted slivers', '', fixture.furrows(faces / 50)),
                     ('two fans of 100,000', '', fixture.cone(faces / 10))) AS v (name, options, geom);

CREATE VIEW trial AS
SELECT name, max(query) FILTER (WHERE size = 'small') AS small, max(query) FILTER (WHERE size = 'large') AS large
FROM shape, format('SELECT cadval.assert_valid(geom, 0.001, options) FROM shape WHERE name = %L AND size = %L', name, size) query
GROUP BY name ORDER BY name;

SELECT bench.growth(name, small, large) FROM trial;
SELECT bench.memory_growth(name, small, large) FROM trial;
SELECT bench.report(name || ', memory a face', bench.peak_bytes(large) / (cadval.euler(geom)).faces::float8, 'bytes', must => 1024)
FROM trial JOIN shape USING (name) WHERE size = 'large' ORDER BY name;
