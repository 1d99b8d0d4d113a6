-- The two real ePlans examine clean, and each slip in a copy of one gives its own finding.
SELECT plan(5);
SET client_min_messages = warning;

CREATE TABLE lodged AS SELECT * FROM cadval.read_plan('<LandXML/>'::text) LIMIT 0;
CREATE FUNCTION findings(document text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM lodged;
    INSERT INTO lodged SELECT * FROM cadval.read_plan(document);
    RETURN (SELECT count(*) FROM lodged WHERE state = 'created' AND misclose IS NOT NULL) || ' observed:'
           || (SELECT coalesce(string_agg(' ' || code, ''), '') FROM cadval.examine('lodged'));
END $$;

CREATE VIEW eplan AS
SELECT name, convert_from(content, 'LATIN1') AS document FROM corpus.files WHERE name ~ '^plan_.*\.xml$';
SELECT is(findings(document), '1 observed:', name || ' is clean') FROM eplan ORDER BY name;

-- Each slip puts another digit in front of, or in the place of, the first of its kind in the new lot.
SELECT document AS small FROM eplan WHERE name = 'plan_small.xml' \gset
SELECT is(findings(regexp_replace(:'small', '(<ReducedObservation [^>]*azimuth=")1', '\12')),
          '1 observed: 827', 'a wrong bearing is a misclosure');
SELECT is(findings(regexp_replace(:'small', 'area="([^>]*state="proposed")', 'area="1\1')),
          '1 observed: 825', 'a wrong area disagrees with the geometry');
SELECT is(findings(regexp_replace(:'small', '(<CgPoint name="322"[^>]*>\d+)\d\.', '\10.')),
          '1 observed: 825', 'and so does the right area with a corner moved');

SELECT * FROM finish();
