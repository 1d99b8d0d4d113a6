-- Official land lots, a third of them with arcs. All are valid, none clash, and they enclose no gap.
SELECT plan(8);

SELECT corpus.agree('valid at ' || tolerance, format($$
    SELECT id, cadval.is_valid(geom, %s, 'unbounded=true') FROM corpus.lots $$, tolerance))
FROM unnest('{0.001, 0.01, 0.05}'::float8[]) tolerance;

SELECT corpus.agree('area within 0.55 of the declared one', $$
    SELECT id, abs(cadval.area(geom) - declared_area) <= 0.55 FROM corpus.lots $$);

-- The pairs are found by boxes that cadval has no part in.
CREATE TABLE lot AS
SELECT id, geom, ST_Expand(ST_Envelope(ST_CurveToLine(geom)), 0.5) AS box FROM corpus.lots;
CREATE INDEX ON lot USING gist (box);
ANALYZE lot;

SELECT corpus.agree('neighbours do not clash', $$
    SELECT a.id || ' and ' || b.id, NOT cadval.clashes(a.geom, b.geom)
    FROM lot a JOIN lot b ON a.box && b.box AND a.id < b.id $$);

CREATE TABLE prism AS SELECT id, geom AS lot, cadval.extrude(geom, 0, 3) AS geom FROM corpus.lots;

SELECT corpus.agree('extrusions are valid at 0.001 and 0.05', $$
    SELECT id, cadval.is_valid(geom) AND cadval.is_valid(geom, 0.05) FROM prism $$);
SELECT corpus.agree('each extrusion stays within its lot', $$
    SELECT id, cadval.covers(lot, geom) FROM prism $$);

SELECT is_empty($$SELECT code, id FROM cadval.audit('corpus.lots', 'geom', 'id',
                      options => 'land=true gaps=0.5 declared_area=declared_area')$$,
                'the audit finds no clash, gap or wrong area');

SELECT * FROM finish();
