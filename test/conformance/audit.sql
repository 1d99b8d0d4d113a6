-- An audit of real rooms finds the corpus's clashes and no others, and one of real solids finds
-- what validate does. Real lots are clean, and faults planted in them are found.
SELECT plan(7);

-- The buildings are in local coordinates, so each is given a time of its own.
CREATE VIEW room AS
SELECT name, geom, int8range(n, n + 1) AS turn
FROM (SELECT *, dense_rank() OVER (ORDER BY building) AS n FROM corpus.rooms) r;

SELECT corpus.agree('clashes found by audit', $$
    SELECT coalesce(p.a, f.id),
           coalesce(p.clash, false) = (f.id IS NOT NULL)
           AND (f.id IS NULL OR abs(f.measure - p.volume) < 1e-6)
    FROM corpus.room_pairs p
    FULL JOIN (SELECT * FROM cadval.audit('room', id_column => 'name', during => 'turn')
               WHERE code IN (821, 829)) f
        ON least(p.a, p.b) = least(f.id, f.other_id)
       AND greatest(p.a, p.b) = greatest(f.id, f.other_id) $$);

SELECT bag_eq($$SELECT id, code, message FROM cadval.audit('corpus.solids', primary_when => 'false')$$,
              $$SELECT s.name, v.code, v.message FROM corpus.solids s, cadval.validate(s.geom) v$$,
              'audit reports the faults that validate does');

CREATE TABLE lot AS SELECT id, declared_area, geom FROM corpus.lots;
CREATE VIEW finding AS
SELECT * FROM cadval.audit('lot', options => 'id_column=id land=true declared_area=declared_area gaps=0.5');
SELECT is_empty('SELECT id, other_id, message FROM finding', 'the real lots are clean');

-- Convex lots with straight sides, whose neighbours enclose them and have straight sides too, so that
-- GEOS gives exact areas. No two of them are near each other.
CREATE TABLE chords AS SELECT id, ST_HasArc(geom) AS has_arc, ST_CurveToLine(geom) AS geom FROM lot;
CREATE INDEX ON chords USING gist (geom);
CREATE TABLE enclosed AS
SELECT a.id, a.geom FROM chords a JOIN chords b ON a.id <> b.id AND ST_DWithin(a.geom, b.geom, 0.2)
WHERE NOT a.has_arc AND ST_Area(a.geom) BETWEEN 300 AND 3000
  AND ST_Area(ST_ConvexHull(a.geom)) < 1.01 * ST_Area(a.geom)
GROUP BY a.id, a.geom
HAVING NOT bool_or(b.has_arc)
   AND ST_Covers(ST_Buffer(ST_Collect(b.geom), 0.001), ST_Boundary(a.geom));
CREATE TABLE planted AS
SELECT id, geom AS before, row_number() OVER (ORDER BY id) % 3 AS kind FROM enclosed a
WHERE NOT EXISTS (SELECT FROM enclosed b WHERE b.id < a.id AND ST_DWithin(a.geom, b.geom, 1));
SELECT cmp_ok(count(*), '>', 30::bigint, 'there are lots to plant faults in') FROM planted;

UPDATE lot l
SET geom = CASE kind WHEN 0 THEN ST_Buffer(before, 0.05, 'join=mitre')
                     WHEN 1 THEN ST_Buffer(before, -0.05, 'join=mitre') ELSE geom END,
    declared_area = CASE kind WHEN 2 THEN declared_area + 10 END
FROM planted p WHERE p.id = l.id;
CREATE TABLE found AS TABLE finding;

SELECT corpus.agree('overlaps planted in real lots', $$
    SELECT p.id, abs(sum(f.measure) - (ST_Area(l.geom) - ST_Area(p.before))) < 0.001
    FROM planted p JOIN lot l USING (id)
    LEFT JOIN found f ON f.code = 821 AND p.id IN (f.id, f.other_id)
    WHERE p.kind = 0 GROUP BY p.id, p.before, l.geom $$);
SELECT corpus.agree('gaps and wrong areas planted in real lots', $$
    SELECT p.id, count(f.code) = 1 AND abs(sum(f.measure) - CASE p.kind
                     WHEN 1 THEN ST_Area(p.before) - ST_Area(l.geom)
                     ELSE ST_Area(p.before) - l.declared_area END) < 0.001
    FROM planted p JOIN lot l USING (id)
    LEFT JOIN found f ON f.code = CASE p.kind WHEN 1 THEN 826 ELSE 825 END
                     AND p.id IN (f.id, f.other_id)
    WHERE p.kind > 0 GROUP BY p.id, p.kind, p.before, l.geom, l.declared_area $$);
SELECT is_empty($$SELECT id, other_id, message FROM found f WHERE NOT EXISTS (
                      SELECT FROM planted p WHERE p.id IN (f.id, f.other_id)
                         AND f.code = (ARRAY[821, 826, 825])[p.kind + 1])$$,
                'and nothing else is found');

SELECT * FROM finish();
