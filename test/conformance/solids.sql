-- Verdicts and codes, against those of val3dity.
SELECT plan(4);

CREATE TEMP TABLE judged AS
SELECT name, iso19107, cadastre, codes,
       cadval.is_valid(geom, options => 'profile=iso19107') AS is_iso_valid,
       cadval.is_valid(geom) AS is_cadastre_valid,
       ARRAY(SELECT code::text FROM cadval.validate(geom, options => 'profile=iso19107')) AS found,
       NOT EXISTS (SELECT FROM cadval.validate(geom)) AS has_no_finding
FROM corpus.solids;

SELECT corpus.agree('verdicts under profile=iso19107', $$
    SELECT name, is_iso_valid = (iso19107 = 'valid') AND is_iso_valid = (found = '{}')
    FROM judged WHERE iso19107 IS NOT NULL $$);

SELECT corpus.agree('verdicts under profile=cadastre', $$
    SELECT name, is_cadastre_valid = (cadastre = 'valid') AND is_cadastre_valid = has_no_finding
    FROM judged WHERE cadastre IS NOT NULL $$);

SELECT corpus.agree('invalid solids that share a code', $$
    SELECT name, found && regexp_split_to_array(codes, '\D+')
    FROM judged WHERE iso19107 = 'invalid' $$, at_least => 0.97);

SELECT corpus.agree('valid solids that have a volume', $$
    SELECT name, coalesce(cadval.volume(geom) > 0, false)
    FROM corpus.solids WHERE cadastre = 'valid' $$);

SELECT * FROM finish();
