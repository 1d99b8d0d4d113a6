-- Verdicts and codes, against those of val3dity.
SELECT plan(5);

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

-- val3dity finds face 149 of one building folded. All its vertices are within 0.49 mm of a plane,
-- which rounding to the millimetre explains, so for us that building is valid.
SELECT corpus.agree('verdicts under profile=cadastre, with one known difference', $$
    SELECT name, is_cadastre_valid = (cadastre = 'valid' OR name = '3dbag/17/lod2.2')
                 AND is_cadastre_valid = has_no_finding
    FROM judged WHERE cadastre IS NOT NULL $$);

-- Both tools refuse these six solids, but under different codes. val3dity stops at the first stage
-- that fails, and is told which shell is the outer one. The last is the building above.
CREATE TEMP TABLE known_difference (name, ours) AS VALUES
    ('val3dity/202', '202'), ('val3dity/303_2', '306'), ('val3dity/401_2', '303'),
    ('val3dity/401_3', '306'), ('val3dity/402_in_1', '402'), ('3dbag/17/lod2.2', '303');

SELECT corpus.agree('invalid solids that share a code, but for the six known differences', $$
    SELECT name, found && regexp_split_to_array(codes, '\D+')
    FROM judged WHERE iso19107 = 'invalid' AND name NOT IN (SELECT name FROM known_difference) $$);

SELECT corpus.agree('known differences that are as listed', $$
    SELECT name, ours = ANY (found) AND NOT found && regexp_split_to_array(codes, '\D+')
    FROM known_difference LEFT JOIN judged USING (name) $$);

SELECT corpus.agree('valid solids that have a volume', $$
    SELECT name, coalesce(cadval.volume(geom) > 0, false)
    FROM corpus.solids WHERE cadastre = 'valid' $$);

SELECT * FROM finish();
