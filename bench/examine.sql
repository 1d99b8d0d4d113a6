-- A plan of 600 lots against a generated register with a spatial index, and against no register.
SELECT bench.scaled(1000000) AS parcels \gset
CALL fixture.make_mixed_register('register', :parcels, has_faults => false);

-- The plan has the 600 rows of three neighbouring blocks, land, flats and easements, with new ids.
CREATE TABLE replaced AS SELECT * FROM register WHERE id BETWEEN 1000 AND 3999;
CREATE TABLE lodged AS
SELECT 'new ' || id AS id, CASE WHEN cancelled IS NULL THEN 'created' ELSE 'existing' END AS state,
       kind <> 'easement' AS is_primary, ARRAY(SELECT 'new ' || p FROM unnest(parents) p) AS parent,
       title_area AS declared_area, title_volume AS declared_volume,
       ground_level - depth_limit AS bottom, height_limit AS top, accuracy, geom
FROM replaced;

-- This one cuts each of 300 of the register's land lots in two, and so must also be balanced.
CREATE TABLE parent_lot AS
SELECT id, geom FROM register
WHERE id >= 5000 AND id % 1000 < 85 AND id % 1000 % 17 % 6 > 1 AND id % 1000 <> 37 ORDER BY id LIMIT 300;
CREATE TABLE subdivision AS
SELECT format('%s/%s', id, half) AS id, 'created' AS state,
       ST_MakePolygon(ST_MakeLine(ARRAY(SELECT ST_PointN(ST_ExteriorRing(geom), n) FROM unnest(corners) n)))
           AS geom
FROM parent_lot, (VALUES (1, '{1,2,3,8,9,10,1}'::int[]), (2, '{3,4,5,6,7,8,3}')) v (half, corners)
UNION ALL SELECT id::text, 'cancelled', geom FROM parent_lot;
CREATE VIEW new_lots AS SELECT id, geom FROM subdivision WHERE state = 'created';

DELETE FROM register WHERE id IN (SELECT id FROM replaced);
CREATE INDEX ON register USING gist (geom);
VACUUM ANALYZE register, lodged, subdivision;

SELECT format('SELECT count(*) FROM cadval.examine(%%L, %%L, %%L, %L)', fixture.mixed_rules()) AS examine,
       ARRAY(SELECT id FROM parent_lot) AS cancels \gset

SELECT bench.report('examine, findings in the two sound plans', count(*), '', must => 0)
FROM (SELECT FROM cadval.examine('lodged', 'register', '{}', fixture.mixed_rules()) UNION ALL
      SELECT FROM cadval.examine('new_lots', 'register', :'cancels', fixture.mixed_rules())) f;

SELECT bench.compare(format('examine 600 mixed parcels, against %s / against none', :parcels),
                     format(:'examine', 'lodged', 'register', '{}'),
                     format(:'examine', 'lodged', NULL, '{}'), must => 3);
SELECT bench.compare('examine 600 lots that replace 300, with the register / with their copies',
                     format(:'examine', 'new_lots', 'register', :'cancels'),
                     format(:'examine', 'subdivision', NULL, '{}'), must => 3);
SELECT bench.compare('the same, with the register / with nothing to balance',
                     format(:'examine', 'new_lots', 'register', :'cancels'),
                     format(:'examine', 'new_lots', NULL, '{}'));
