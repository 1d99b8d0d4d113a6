-- The pictures of both reports. Every dimension here follows from the coordinates of the lots.
SET client_min_messages = warning;
SELECT plan(45);

CREATE FUNCTION texts(page text, path text) RETURNS text[]
RETURN ARRAY(SELECT t FROM XMLTABLE(path PASSING XMLPARSE(DOCUMENT page)
                                    COLUMNS t text PATH 'string(.)'));

-- The sorted words of one class, in one kind of figure of a code's first or second piece.
CREATE FUNCTION shown(page text, code int, figure text, class text, piece int DEFAULT 1)
RETURNS text[]
RETURN ARRAY(SELECT t COLLATE "C" FROM unnest(texts(page, format(
    '(//section[@id="code-%s"]//div[@class="piece"])[%s]//figure[@class="%s"]//text[@class="%s"]',
    code, piece, figure, class))) t ORDER BY 1);

CREATE FUNCTION sizes(page text, code int) RETURNS text[]
RETURN texts(page, format('//section[@id="code-%s"]//p[@class="size"]/b', code));

CREATE FUNCTION lot(w float8, s float8, e float8, n float8) RETURNS geometry
RETURN ST_Translate(ST_MakeEnvelope(w, s, e, n, 7855), 320000, 5810000);

-- A tower of 60 storeys, with two gaps, an overhang and a clash
CREATE TABLE tower (id text PRIMARY KEY, created text, cancelled text, geom geometry);
INSERT INTO tower VALUES ('envelope', NULL, 'SP60', cadval.extrude(lot(0, 0, 40, 22), 10, 190)),
                         ('CP', 'SP60', NULL, cadval.extrude(lot(0, 10, 40, 12), 10, 190));
INSERT INTO tower
SELECT format('L%s-%s', f + 1, u + 1), 'SP60', NULL,
       cadval.extrude(lot(u % 5 * 8, u / 5 * 12, 8 + u % 5 * 8, 10 + u / 5 * 12), 10 + f * 3, 13 + f * 3)
FROM generate_series(0, 59) f, generate_series(0, 9) u;
UPDATE tower SET geom = cadval.extrude(lot(16, 12, 23.9, 22), 73, 76) WHERE id = 'L22-8';
UPDATE tower SET geom = cadval.extrude(lot(8, 0, 16, 10), 157, 159.95) WHERE id = 'L50-2';
UPDATE tower SET geom = cadval.extrude(lot(32, 0, 40.3, 10), 142, 145) WHERE id = 'L45-5';
UPDATE tower SET geom = cadval.extrude(lot(16, 0, 24, 10.05), 118, 121) WHERE id = 'L37-3';
CALL cadval.run_audit('tower', created_by => 'created', cancelled_by => 'cancelled');
SELECT cadval.report() AS page \gset

SELECT is(sizes(:'page', 821), '{1.2 m³, "50 mm wide, 8 m long and 3 m high"}', 'a clash has its size');
SELECT is(sizes(:'page', 822),
          '{7 m³, "8 m wide, 10 m long and 50 mm high", "100 mm wide, 10 m long and 3 m high"}',
          'so has each piece of a gap');
SELECT is(sizes(:'page', 823), '{9 m³, "300 mm wide, 10 m long and 3 m high"}', 'and an overhang');
SELECT is(texts(:'page', '//section[@id="code-822"]//figcaption'),
          '{"Close-up, in section, looking north", Floor plan at height 159.975,
            "In the building, from the south", "Close-up, in plan", Floor plan at height 74.500,
            "In the building, from the south"}', 'each piece has three pictures');
SELECT is(shown(:'page', 822, 'close-up', 'lot'), '{L50-2, L51-2}',
          'a section shows the lots above and below');
SELECT is(shown(:'page', 822, 'close-up', 'level'), '{159.950, 160.000}', 'with their heights');
SELECT is(shown(:'page', 822, 'close-up', 'dimension', 2), '{100 mm}', 'a close-up is dimensioned');
SELECT is(shown(:'page', 822, 'plan', 'lot', 2),
          '{CP, L22-1, L22-10, L22-2, L22-3, L22-4, L22-5, L22-6, L22-7, L22-8, L22-9}',
          'a floor plan labels the lots of its floor, and no others');
SELECT is(shown(:'page', 822, 'locator', 'level', 2), '{10.000, 190.000, 74.500}',
          'the locator shows the whole tower');
SELECT is(shown(:'page', 821, 'locator', 'level'), '{10.000, 119.500, 190.000}', 'for a clash too');
SELECT cmp_ok((SELECT max(length(sketch)) FROM cadval._audit_sketch), '<', 10000, 'little is stored');
SELECT doesnt_match(:'page'::text, 'http:|https:|src=|url\(|<script|<link', 'nothing is fetched');

CREATE TABLE lodged_tower AS SELECT id, geom FROM tower WHERE created = 'SP60';
DELETE FROM tower WHERE created = 'SP60';
SELECT is(cadval.report(), :'page', 'the pictures outlast the parcels');

UPDATE cadval._audit_sketch SET sketch = replace(sketch, 'sketch 1', 'sketch 2') WHERE finding = 1;
SELECT is(texts(cadval.report(), '//section[@id="code-821"]//p[@class="key"]'),
          '{No picture: the stored sketch is of a later version.}', 'an unknown sketch is passed over');
DELETE FROM cadval._audit_sketch;
SELECT is(texts(cadval.report(), '//section[@id="code-821"]//figure/svg/text'), '{"From above, south-east"}',
          'with no sketch, as in a run of 0.1.0, the stored geometry is drawn');

SELECT cadval.examination_report('lodged_tower', 'tower', '{envelope}') AS page \gset
SELECT is((SELECT array_agg(s ORDER BY s) FROM unnest(sizes(:'page', 822)) s WHERE s ~ 'wide'),
          '{"100 mm wide, 10 m long and 3 m high", "8 m wide, 10 m long and 50 mm high"}',
          'an examination draws the same pieces');
SELECT is(cardinality(texts(:'page', '//div[@class="overview" or @class="floors"]/figure')), 60,
          'it has a plan of each storey');
SELECT is((SELECT count(DISTINCT t) FROM unnest(texts(:'page',
               '//div[@class="overview" or @class="floors"]//text[@class="lot"]')) t),
          601::bigint, 'and every new lot is labelled on one');

-- Land
CREATE TABLE land (id text PRIMARY KEY, geom geometry, base text, area numeric, low float8, high float8);
\set odd '</text><b>&é'
INSERT INTO land VALUES
    ('A', lot(0, 0, 20.003, 30)), (:'odd', lot(20, 0, 40, 30)), ('N', lot(-20, 0, 0, 30)),
    ('G1', lot(500, 0, 519.7, 30)), ('G2', lot(520, 0, 540, 30)), ('G3', lot(500, 30, 540, 40)),
    ('G4', lot(500, -10, 540, 0)),
    ('bow', ST_Translate('SRID=7855;CURVEPOLYGON(COMPOUNDCURVE((300 0, 360 0, 360 5),
                          CIRCULARSTRING(360 5, 330 -0.05, 300 5), (300 5, 300 0)))', 320000, 5810000));
INSERT INTO land VALUES
    ('base', lot(700, 0, 720, 30), NULL, 625, NULL, NULL),
    ('flat', cadval.extrude(lot(712, 5, 723, 15), 0, 3), 'base', NULL, NULL, NULL),
    ('upper', lot(900, 0, 920, 30), NULL, NULL, -15.24, NULL),
    ('lower', lot(905, -20, 915, 50), NULL, NULL, NULL, -15),
    ('x deep', lot(1100, 0, 1120.5, 30), NULL, NULL, NULL, -15), ('y', lot(1120, 0, 1140, 30), NULL, NULL, NULL, NULL);
\set rules 'land=true parent=base declared_area=area gaps=0.5\n\tbottom=low top=high title=''Ward <7>'''
CALL cadval.run_audit('land', options => :'rules');
SELECT cadval.report() AS page, max(run) AS run FROM cadval.audit_run \gset

SELECT is(sizes(:'page', 821),
          '{0.09 m², 3 mm wide and 30 m long, 72 m³, "10 m wide, 30 m long and 240 mm high",
            15 m², 500 mm wide and 30 m long}', 'a 3 mm sliver, and lots that are limited in height');
SELECT matches(:'page'::text, '30 m long</b>, at all heights below -15\.000', 'a limit on one side is given');
SELECT is(shown(:'page', 821, 'close-up', 'lot'), ARRAY[:'odd', 'A'], 'markup in an id stays text');
SELECT is(shown(:'page', 821, 'plan', 'lot'), ARRAY[:'odd', 'A', 'N'], 'a plan has the neighbours');
SELECT is(shown(:'page', 821, 'plan', 'north'), '{N}', 'and north');

-- The bar of the close-up is to the same scale as the arrow across the sliver.
SELECT ok(abs(bar[1]::float8 / split_part(label[1], ' ', 1)::float8 * 3
              / abs(arrow[3]::float8 - arrow[1]::float8) - 1) < 0.01, 'the scale bar is true')
FROM (SELECT texts(:'page', '(//section[@id="code-821"]//figure)[1]//path[@fill="none"]/@d') AS paths) p,
     regexp_match(paths[1], 'h(\d+)') bar, regexp_match(paths[2], 'M(\d+) (\d+)L(\d+)') arrow,
     shown(:'page', 821, 'close-up', 'scale') label;
SELECT is(sizes(:'page', 824), '{90 m³, "3 m wide, 10 m long and 3 m high"}', 'a flat outside its lot');
SELECT is(shown(:'page', 824, 'plan', 'lot'), '{base, flat}', 'is drawn with its parent');
SELECT is(sizes(:'page', 825) || shown(:'page', 825, 'plan', 'lot'), '{-25 m², base}', 'a wrong area');
SELECT is(sizes(:'page', 826), '{9 m², 300 mm wide and 30 m long}', 'unclaimed land');
SELECT is(texts(:'page', '//section[@id="code-104"]//figure[.//circle][.//text[@class="scale"]]/figcaption'),
          '{"Close-up, in plan", Plan}', 'an arc that crosses a side is marked in plan');
SELECT is(texts(:'page', '//h1'), '{Ward <7>}', 'the title is the heading');
SELECT is(texts(:'page', '//dt[. = "Options"]/following-sibling::dd[1]/text()'),
          '{"land=true parent=base declared_area=area gaps=0.5 ", bottom=low top=high title=''Ward <7>''}',
          'the rules keep their lines');

-- Waived and changed findings
SELECT cadval.waive(run, finding, 'Old <survey>', '2999-01-31') FROM cadval.audit_finding
WHERE run = :run AND code = 826 \gset
UPDATE land SET geom = lot(0, 0, 20.05, 30) WHERE id = 'A';
CALL cadval.run_audit('land', options => :'rules');
SELECT cadval.report() AS page \gset
SELECT is(texts(:'page', '//section[@id="waived-826"]//td[4]'),
          ARRAY[format('Old <survey> Waived by %s until 31 January 2999.', current_user)],
          'a waived finding is listed with its reason');
SELECT is(texts(:'page', '//section[@id="code-826"]'), '{}', 'apart from the others');
SELECT is(texts(:'page', '//p[@class="verdict"]'),
          '{"6 findings, and 1 waived. Since the last run: 1 changed, 0 new, 0 resolved."}',
          'and is counted apart');
SELECT is(texts(:'page', '//h4[mark = "Changed"]/bdi[. = "A"]'), '{A}', 'a changed finding is marked');
SELECT is(texts(:'page', '//a[not(substring(@href, 2) = //@id)]'), '{}', 'every link has its target');

-- Units
CREATE TABLE abroad (id text PRIMARY KEY, geom geometry);
INSERT INTO abroad VALUES ('1', ST_MakeEnvelope(0, 0, 20.5, 30, 2229)), ('2', ST_MakeEnvelope(20, 0, 40, 30, 2229));
CALL cadval.run_audit('abroad', options => 'land=true');
SELECT is(sizes(cadval.report(), 821), '{15 US ft², 0.5 US ft wide and 30 US ft long}', 'feet are feet');
UPDATE abroad SET geom = ST_SetSRID(geom, 0);
CALL cadval.run_audit('abroad', options => 'land=true');
SELECT is(sizes(cadval.report(), 821), '{15, 0.5 wide and 30 long}', 'with no SRID there is no unit');

-- The page of an examination
CREATE TABLE lodged (id text, declared_area numeric, misclose float8, perimeter float8, geom geometry);
INSERT INTO lodged VALUES ('1', 300.0, 0.004, 80, lot(-20, 0, -10, 30)),
                          (:'odd' || '2', 310, 0.12, 80, lot(-10, 0, 0, 30));
SELECT cadval.examination_report('lodged', 'land', '{N}') AS page \gset
SELECT is(texts(:'page', '//table[@class="sizes"]//tr[td[2] = "Area"]/td[position() != 2 and position() != 6]'),
          ARRAY['1', '300.0 m²', '300.00 m²', '0.00 m²', 'Passed',
                :'odd' || '2', '310 m²', '300.00 m²', '-10.00 m²', 'Failed'],
          'declared and computed sizes are side by side');
SELECT is(texts(:'page', '//table[@class="sizes"]//tr[td[2] = "Misclosure"]/td[position() > 3 and position() != 5]'),
          '{4 mm, 23 mm, Passed, 120 mm, 23 mm, Failed}', 'and so are misclosures and their limits');
SELECT is(texts(:'page', '//table[@class="rules"]//tr[td[2] = "Failed"]//a/@href'),
          '{#code-825, #code-827}', 'a failed rule leads to its findings');
SELECT ok(texts(:'page', '//div[@class="overview"]//text[@class="lot"]') @> ARRAY['1', :'odd' || '2', 'A'],
          'the new lots are drawn among their neighbours');
SELECT is(shown(:'page', 827, 'plan', 'north'), '{N}', 'a finding with no place still has a plan');

DELETE FROM lodged;
INSERT INTO lodged (id, geom) VALUES ('1', lot(0, 0, 10, 10));
SELECT cadval.examination_report('lodged') AS page \gset
SELECT ok(texts(:'page', '//tr[td[2] = "Not checked"][td[3] != ""]') <> '{}'
          AND texts(:'page', '//tr[td[2] = "Not checked"][td[3] = ""]') = '{}'
          AND :'page' ~ 'No faults were found.</b> Of \d+ rules, \d+ passed and \d+ were not checked',
          'a clean page says what was not checked, and why');
UPDATE lodged SET geom = 'POLYGON((0 0, NaN 0, 1 1, 0 0))';
SELECT matches(cadval.examination_report('lodged'), 'no parcel that can be drawn.*code-802',
               'a parcel that cannot be drawn does not stop the page');

SELECT * FROM finish();
