-- Counts of faulty legal spaces, against the report of Asghari, Kalantari and Rajabifard.
-- It gives no count of intersecting pairs for the solids that are not triangulated.
SELECT plan(1);

SELECT corpus.agree('closure reports', $$
    SELECT name,
           (d.vertices, d.edges, d.border_edges, d.holes, d.faces, d.triangles,
            d.intersecting_pairs, cadval.is_watertight(geom))
           = (r.vertices, r.edges, r.border_edges, r.holes, r.faces, r.triangles,
              coalesce(r.intersecting_pairs, d.intersecting_pairs), r.watertight)
    FROM corpus.closure_report r JOIN corpus.solids USING (name), cadval.describe(geom) d $$);

SELECT * FROM finish();
