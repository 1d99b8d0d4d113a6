-- 2D land lots, against PostGIS, which is given chords that were made beforehand.
\if :has_corpus
    CREATE TABLE lot AS SELECT id, geom FROM corpus.lots;
\else
    -- Rows of lots, of which every third row has an arc for its frontage.
    CREATE TABLE lot AS
    SELECT x || '/' || y AS id,
           format('CURVEPOLYGON(COMPOUNDCURVE(%1$s(%2$s %5$s,%3$s %6$s,%4$s %5$s),(%4$s %5$s,%4$s %7$s),'
                  '%9$s(%4$s %7$s,%3$s %8$s,%2$s %7$s),(%2$s %7$s,%2$s %5$s)))',
                  CASE WHEN y % 6 = 0 THEN 'CIRCULARSTRING' END, 20 * x, 20 * x + 10, 20 * x + 20,
                  30 * y, 30 * y + 2, 30 * y + 30, 30 * y + 32,
                  CASE WHEN y % 6 = 5 THEN 'CIRCULARSTRING' END)::geometry AS geom
    FROM generate_series(1, 70) x, generate_series(0, 71) y;
\endif

CREATE TABLE chorded AS SELECT id, ST_CurveToLine(geom) AS geom FROM lot;
CREATE INDEX ON chorded USING gist (geom);
CREATE TABLE with_arcs AS SELECT * FROM lot WHERE ST_AsText(geom) LIKE '%CIRCULARSTRING%';
CREATE TABLE without_arcs AS SELECT * FROM lot WHERE id NOT IN (SELECT id FROM with_arcs);
CREATE TABLE with_arcs_chorded AS SELECT * FROM chorded WHERE id IN (SELECT id FROM with_arcs);
CREATE TABLE without_arcs_chorded AS SELECT * FROM chorded WHERE id IN (SELECT id FROM without_arcs);
VACUUM ANALYZE;

SELECT bench.compare('is_valid / ST_IsValid, lots ' || replace(name, '_', ' '),
    format($$SELECT count(cadval.is_valid(geom, 0.001, 'unbounded=true')) FROM %I$$, name),
    format('SELECT count(ST_IsValid(geom)) FROM %I', name || '_chorded'),
    must => 1, runs => 9, per => lots)
FROM (VALUES ('with_arcs', (SELECT count(*) FROM with_arcs)),
             ('without_arcs', (SELECT count(*) FROM without_arcs))) kinds (name, lots);

SELECT bench.compare('audit of lots / ST_IsValid and ST_Relate',
    $$SELECT count(*) FROM cadval.audit('lot', 'geom', 'id', options => 'unbounded=true')$$,
    $$SELECT (SELECT count(*) FROM chorded WHERE NOT ST_IsValid(geom)),
             (SELECT count(*) FROM chorded a JOIN chorded b ON a.geom && b.geom AND a.id < b.id
              WHERE ST_Relate(a.geom, b.geom, '2********'))$$,
    must => 0.2, runs => 3);

SELECT bench.compare('audit of lots with gaps / without',
    $$SELECT count(*) FROM cadval.audit('lot', 'geom', 'id', options => 'land=true gaps=0.5')$$,
    $$SELECT count(*) FROM cadval.audit('lot', 'geom', 'id', options => 'land=true')$$, runs => 3);
