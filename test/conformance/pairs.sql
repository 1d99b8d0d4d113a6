-- Real neighbouring rooms, whose shared volumes are known from a 2D overlay.
SELECT plan(5);

CREATE TEMP VIEW pairs AS
SELECT p.a || ' and ' || p.b AS name, p.volume, p.clash, a.geom AS a, b.geom AS b,
       a.footprint AS a_footprint, a.bottom AS a_bottom, a.top AS a_top
FROM corpus.room_pairs p
JOIN corpus.rooms a ON a.name = p.a
JOIN corpus.rooms b ON b.name = p.b;

SELECT corpus.agree('clash verdicts', $$
    SELECT name, cadval.clashes(a, b) = clash AND cadval.clashes(b, a) = clash FROM pairs $$);

SELECT corpus.agree('shared volumes, within 1e-6', $$
    SELECT name, abs(cadval.overlap_volume(a, b) - volume) <= 1e-6 FROM pairs $$);

SELECT corpus.agree('clash locations, inside the room', $$
    SELECT name, ST_Within(c.location, a_footprint) AND ST_Z(c.location) BETWEEN a_bottom AND a_top
    FROM pairs, cadval.clash(a, b) c WHERE clash $$);

-- Tilted, the rooms are no longer upright prisms, and take the general path.
SELECT corpus.agree('verdicts and volumes of the same pairs tilted', $$
    SELECT name, c.clashes = clash AND abs(c.volume - pairs.volume) <= 1e-6
    FROM pairs, cadval.clash(ST_RotateX(a, 0.4), ST_RotateX(b, 0.4)) c $$);

SELECT corpus.agree('real solids equal to themselves turned inside out', $$
    SELECT name, cadval.relate(geom, ST_Reverse(geom)) = 'equals'
                 AND abs(cadval.overlap_volume(geom, ST_Reverse(geom)) / cadval.volume(geom, 0) - 1) < 1e-6
    FROM corpus.solids WHERE cadastre = 'valid' $$);

SELECT * FROM finish();
