-- How many of the invalid solids make_valid mends, and that it keeps its promises on all of them.
SELECT plan(6);

CREATE TEMP TABLE mended AS
SELECT s.name, s.geom AS input, options, m.*
FROM corpus.solids s, unnest('{"",fill_holes=true}'::text[]) options,
     cadval.make_valid(s.geom, 0.001, options) m;

SELECT diag(format('%-16s %8s %8s %16s', 'source', 'invalid', 'mended', 'with fill_holes'));
SELECT diag(format('%-16s %8s %8s %16s', coalesce(source, 'all'), count(*) FILTER (WHERE options = ''),
    count(*) FILTER (WHERE is_valid AND options = ''), count(*) FILTER (WHERE is_valid AND options <> '')))
FROM mended, split_part(name, '/', 1) source
WHERE NOT cadval.is_valid(input) GROUP BY ROLLUP (source) ORDER BY source;

SELECT corpus.agree('Delft''s buildings get their floors', $$
    SELECT name, is_valid FROM mended WHERE name LIKE 'delft/%' AND options <> '' $$);
SELECT corpus.agree('no floor is invented unasked', $$
    SELECT name, NOT is_valid FROM mended WHERE name LIKE 'delft/%' AND options = '' $$);
SELECT corpus.agree('valid solids are unchanged', $$
    SELECT name, geom::bytea = input::bytea AND actions = '{}' FROM mended WHERE cadval.is_valid(input) $$);
SELECT corpus.agree('the verdict on the result is true', $$
    SELECT name, is_valid = cadval.is_valid(geom) FROM mended WHERE actions <> '{}' $$);
SELECT corpus.agree('a second call does nothing', $$
    SELECT name, (cadval.make_valid(geom, 0.001, options)).geom::bytea = geom::bytea
    FROM mended WHERE actions <> '{}' $$);
-- A doubled shell has no true volume to compare with.
SELECT corpus.agree('a volume changes by less than the area times the tolerance', $$
    SELECT name, abs(cadval.volume(geom) - cadval.volume(input)) <= 0.001 * cadval.area(input)
    FROM mended WHERE actions <> '{}' AND is_valid AND cadval.volume(input) IS NOT NULL
        AND actions::text NOT LIKE '%duplicate%' $$);

SELECT * FROM finish();
