-- The report of runs that are written by hand, so that each count is known.
SET client_min_messages = warning;
SELECT plan(36);

CREATE TABLE parcel (id text PRIMARY KEY, geom geometry);

CREATE FUNCTION add_run(findings bigint, previous bigint DEFAULT NULL, resolved bigint DEFAULT 0,
                        words text DEFAULT '')
RETURNS bigint LANGUAGE sql AS $$
    INSERT INTO cadval.audit_run (started_at, finished_at, relation, geom_column, primary_when,
                                  tolerance, options, parcels, previous_run)
    VALUES ('2031-03-04 23:30+00', '2031-03-04 23:45+00', 'public.parcel', 'geom', 'true' || words,
            0.001, words, 1234567, previous);
    UPDATE cadval.audit_run r SET findings = add_run.findings, resolved_findings = resolved
    WHERE r.run = (SELECT lastval()) RETURNING r.run
$$;

CREATE FUNCTION texts(page text, path text) RETURNS text[]
RETURN ARRAY(SELECT t FROM XMLTABLE(path PASSING XMLPARSE(DOCUMENT page)
                                    COLUMNS t text PATH 'string(.)'));

CREATE FUNCTION occurrences(page text, piece text) RETURNS int
RETURN (length(page) - length(replace(page, piece, ''))) / length(piece);

SELECT throws_ok('SELECT cadval.report()', '22023', NULL, 'there is no report before a run');

-- A clean run
SELECT add_run(0) AS clean \gset
SELECT is(texts(cadval.report(), '//p[@class="verdict clean"]'), '{No faults were found.}',
          'a clean run says so');
SELECT matches(cadval.report(), '1,234,567 parcels', 'it says how much was checked');
SELECT matches(cadval.report(), '4 March 2031, 23:45 UTC', 'and when');
SELECT throws_ok('SELECT cadval.report(99)', '22023', NULL, 'an unknown run is refused');

-- Two runs, with one finding kept, one new and one resolved
SELECT add_run(2) AS first \gset
INSERT INTO cadval.audit_finding (run, finding, id, code, name, message, is_new, first_run)
VALUES (:first, 1, 'kept', 302, 'not_closed', 'a hole', true, :first),
       (:first, 2, 'mended', 307, 'face_orientation', 'a flipped face', true, :first);
SELECT add_run(2, :first, 1) AS second \gset
INSERT INTO cadval.audit_finding (run, finding, id, other_id, code, name, message, measure, face,
                                  is_new, first_run, previous_finding, location, geom, other_geom)
VALUES (:second, 1, 'kept', NULL, 302, 'not_closed', 'a hole', NULL, 3, false, :first, 1,
        'LINESTRING Z(320000.25 5810000 3, 320001 5810000 3)',
        fixture.box(320000, 5810000, 0, 320001, 5810001, 3), NULL),
       (:second, 2, 'left', 'right', 821, 'clash', 'they share', 0.5000000001, NULL, true, :second,
        NULL, 'POINT Z(0.75 0.5 0.5)', fixture.box(0, 0, 0, 1, 1, 1), fixture.box(0.5, 0, 0, 2, 1, 1));

SELECT is(cadval.report(), cadval.report(:second), 'the default is the latest run');
SELECT is(texts(cadval.report(), '//table[@class="summary"]//td[position() != 2]'),
          '{302,1,0,0, 307,0,0,1, 821,1,1,0, "",2,1,1}', 'the summary counts each fault');
SELECT is(texts(cadval.report(), '//h4'),
          '{Parcel kept is not watertight, Parcel left clashes with parcel right New}',
          'each finding is in plain words, and only the new one is marked');
SELECT is(texts(cadval.report(), '//li/a'), '{Parcel left clashes with parcel right}',
          'what is new is listed');
SELECT is(texts(cadval.report(), '//section[@id="resolved-307"]//td[2]'), '{Parcel mended}',
          'and what was resolved');
SELECT is(texts(cadval.report(), '//article//dd[position() < last()]'),
          '{face 3, 320000.250 5810000.000 3.000, 0.750 0.500 0.500}', 'with its place');
SELECT is(cardinality(texts(cadval.report(), '//article//svg[.//g[@stroke="#d3121f"]/path]')), 2,
          'each has a picture that marks the fault');
SELECT is(texts(cadval.report(), '//a[not(substring(@href, 2) = //@id)]'), '{}',
          'every link has its target');
SELECT doesnt_match(cadval.report(), 'http:|https:|src=|url\(|<script|<link', 'it fetches nothing');
SELECT is(texts(cadval.report(:first), '//p[@class="key"]'),
          array_fill('No picture: the run holds no geometry for this.'::text, '{2}'),
          'a finding with no geometry says so');

SELECT md5(cadval.report()) AS usual \gset
BEGIN READ ONLY;
SET LOCAL search_path = '';
SET LOCAL extra_float_digits = -14;
SET LOCAL TimeZone = 'Pacific/Auckland';
SET LOCAL DateStyle = 'German';
SELECT count(set_config(name, 'on', true)) FROM pg_settings
WHERE name IN ('force_parallel_mode', 'debug_parallel_query') \gset
SELECT md5(cadval.report()) AS unusual \gset
COMMIT;
SELECT is(:'unusual'::text, :'usual', 'no setting changes the page, and it writes nothing');

DELETE FROM cadval.audit_run WHERE run = :first;
SELECT matches(cadval.report(), '1 new, 1 resolved.*that run has been deleted',
               'a resolved finding is still counted when its run is gone');

-- Odd text and odd values
\set odd '</title></pre><script>alert("x")</script> &amp; %s %1$s \\ Müller 地'
SELECT add_run(1500, words => :'odd') AS run \gset
INSERT INTO cadval.audit_finding (run, finding, id, other_id, code, name, message, is_new, first_run)
SELECT :run, n, :'odd', :'odd', 821, :'odd', :'odd', true, :run FROM generate_series(1, 1500) n;
SELECT cadval.report() AS page \gset
SELECT is(texts(:'page', '//script'), '{}', 'markup in users'' text makes no element');
SELECT is(texts(:'page', '(//h4)[1]/bdi[1] | (//td/bdi)[1] | //header//dd[5]'),
          array_fill(:'odd'::text, '{3}'), 'it reads as it was written');
SELECT is((SELECT sum(occurrences(t, :'odd')) FROM unnest(texts(:'page', '//pre')) t), 1000::bigint,
          'in the folded lists too');

SET client_encoding = 'LATIN1';
CREATE TABLE saved AS SELECT cadval.report() AS page;
RESET client_encoding;
SELECT is(octet_length(page), length(page), 'for a client that is not UTF-8 it is ASCII') FROM saved;
SELECT is(texts(page, '(//h4)[1]/bdi[1]'), ARRAY[:'odd'], 'and reads the same') FROM saved;

SET client_encoding = 'LATIN1';
SELECT count(set_config(name, 'on', false)) FROM pg_settings
WHERE name IN ('force_parallel_mode', 'debug_parallel_query') \gset
-- This is how the catalogue of 0.1.0 declares it.
CREATE FUNCTION released_html(text) RETURNS text
AS '$libdir/cadval', 'cadval_html' LANGUAGE c STABLE STRICT PARALLEL SAFE;
CREATE TABLE names AS SELECT U&'\00E9<' AS name;
SELECT released_html(name) AS in_worker FROM names \gset
SELECT count(set_config(name, 'off', false)) FROM pg_settings
WHERE name IN ('force_parallel_mode', 'debug_parallel_query') \gset
RESET client_encoding;
SELECT is(:'in_worker'::text, '&#233;&lt;', 'a parallel worker heeds the client''s encoding too');

SELECT add_run(4) AS run \gset
INSERT INTO cadval.audit_finding (run, finding, id, code, name, message, measure, location, geom,
                                  is_new, first_run)
VALUES (:run, 1, NULL, 802, '', '', 'NaN', 'POINT Z(NaN 1e300 0)', 'POINT Z(NaN 0 0)', true, :run),
       (:run, 2, E'two\nlines', 902, '', 'x', 1e300, 'POINT EMPTY', 'POLYGON EMPTY', true, :run),
       (:run, 3, 'mixed', 302, '', 'x', '-Infinity', 'SRID=7855;POINT(0 0)', 'POINT(0 0)', true, :run),
       (:run, 4, 'large', 302, '', 'x', 1e-300, 'LINESTRING Z(0 0 0, 1 1 1)', NULL, true, :run);
SELECT is(cardinality(texts(cadval.report(), '//article')), 4, 'no value stops the page');

SELECT add_run(1006) AS run \gset
INSERT INTO cadval.audit_finding (run, finding, id, code, name, message, measure, is_new, first_run)
SELECT :run, n, 'a', 302, '', '',
       ('{0.5000000001, 1234567, 0, 1e-300, NaN, -Infinity}'::float8[])[n - 1000], false, :run
FROM generate_series(1, 1006) n;
SELECT is(ARRAY(SELECT m[1] FROM regexp_matches(cadval.report(), '\d+ \| a \| (\S+)', 'g') m),
          '{0.5, 1234567, 0, 1.00e-300, NaN, -Infinity}', 'any measure can be listed');

-- A flood of one fault, and a single one of another at the very end
SELECT add_run(100000) AS run \gset
INSERT INTO cadval.audit_finding (run, finding, id, code, name, message, location, is_new, first_run)
SELECT :run, n, 'lot-' || n, CASE n WHEN 100000 THEN 821 ELSE 302 END, '', 'a hole with 4 edges',
       ST_MakePoint(320000 + n, 5810000, 30), n = 99999, :run
FROM generate_series(1, 100000) n;
CREATE TABLE flood AS SELECT cadval.report() AS page;
SELECT is((SELECT count(DISTINCT m[1]) FROM flood, regexp_matches(page, 'lot-(\d+)', 'g') m),
          100000::bigint, 'all of 100,000 findings are on the page');
SELECT is(occurrences(page, '<article'), 300, 'few have a picture') FROM flood;
SELECT is(texts(page, '//section/article[1]//bdi'), '{lot-99999, lot-100000}',
          'the new one and the rare one are among those') FROM flood;
SELECT ok(strpos(page, '>99,000 more of these, by') > 0, 'print says what it leaves out') FROM flood;
SELECT cmp_ok(length(page), '<', 8000000, 'it is small enough to send') FROM flood;

SELECT add_run(200005) AS run \gset
INSERT INTO cadval.audit_finding (run, finding, id, code, name, message, is_new, first_run)
SELECT :run, n, n, 302, '', '', true, :run FROM generate_series(1, 200005) n;
SELECT ok(strpos(cadval.report(), '>5 more of these are counted but not listed') > 0,
          'past the limit it says how many are missing');

-- The caller's rights
CREATE ROLE report_clerk;
GRANT SELECT ON parcel TO report_clerk;
INSERT INTO parcel VALUES ('public lot', 'POINT(0 0)'), ('secret lot', 'POINT(0 0)');
SET ROLE report_clerk;
SELECT throws_ok(format('SELECT cadval.report(%s)', :second), '22023', NULL,
                 'another role''s run is as good as absent');
SELECT throws_ok('SELECT cadval.report()', '22023', NULL, 'and is not the latest');
CALL cadval.run_audit('parcel');
SELECT matches(cadval.report(), 'public lot.*secret lot', 'a role reports on its own run');
RESET ROLE;
ALTER TABLE parcel ENABLE ROW LEVEL SECURITY;
CREATE POLICY open_lots ON parcel USING (id = 'public lot');
SET ROLE report_clerk;
SELECT doesnt_match(cadval.report(), 'secret lot', 'less the rows that it can no longer see');
SELECT matches(cadval.report(), 'This page is incomplete.*public lot', 'which the page admits');
RESET ROLE;
DROP OWNED BY report_clerk;
DROP ROLE report_clerk;

SELECT * FROM finish();
