-- An audit of real rooms finds the corpus's clashes and no others, and one of real solids finds
-- what validate does.
SELECT plan(2);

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

SELECT * FROM finish();
