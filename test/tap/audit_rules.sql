-- What each key of the rules makes an audit find.
SELECT plan(77);

CREATE TABLE t (id text, parent text[], bottom float8, top float8, accuracy float8, area numeric,
                volume numeric, created text, cancelled text, owns boolean DEFAULT true,
                years int4range, geom geometry);

CREATE FUNCTION rules(more text DEFAULT '') RETURNS text LANGUAGE sql IMMUTABLE
RETURN 'id_column=id land=true parent=parent bottom=bottom top=top accuracy=accuracy '
       'declared_area=area declared_volume=volume primary_when=owns during=years '
       'created_by=created cancelled_by=cancelled ' || more;

-- The findings as "id other_id code measure", in the order returned.
CREATE FUNCTION findings(options text DEFAULT rules()) RETURNS text LANGUAGE sql
RETURN (SELECT coalesce(string_agg(concat_ws(' ', id, other_id, code,
                                             trim_scale(round(measure::numeric, 5))), ', '), '')
        FROM cadval.audit('t', options => options));

CREATE FUNCTION message(code int, options text DEFAULT rules()) RETURNS text LANGUAGE sql
RETURN (SELECT min(a.message) FROM cadval.audit('t', options => options) a
        WHERE a.code = message.code);

CREATE FUNCTION lot(west float8, east float8, south float8 DEFAULT 0, north float8 DEFAULT 30)
RETURNS geometry LANGUAGE sql IMMUTABLE RETURN ST_MakeEnvelope(west, south, east, north);

CREATE FUNCTION lidless(geom geometry) RETURNS geometry
LANGUAGE sql IMMUTABLE RETURN fixture.surface((fixture.faces(geom))[2:6]);

-- land

INSERT INTO t (id, created, cancelled, geom) VALUES
    ('A', NULL, NULL, lot(0, 20.003)), ('B', NULL, NULL, lot(20, 40)),
    ('C', NULL, NULL, lot(100, 120)), ('C', NULL, NULL, lot(100, 120)),
    ('D', NULL, 'P', lot(200, 220)), ('D1', 'P', NULL, lot(200, 209.5)),
    ('D2', 'P', NULL, lot(210, 220));
SELECT is(findings(), 'A B 821 0.09, C C 821 600, P 822 15', 'land is measured by its area');
SELECT is(findings(rules('land=false unbounded=true')),
          'A B 821 Infinity, C C 821 Infinity, P 822 Infinity', 'with unbounded alone it is infinite');
SELECT results_eq(
    $$SELECT substring(message FROM 'an area of ([0-9.]+)'), ST_NDims(location)::int
      FROM cadval.audit('t', options => rules('land=false unbounded=true'))$$,
    $$VALUES ('0.09', 2), ('600', 2), ('15', 2)$$,
    'but the message still has the area, and the location has no height');
SELECT results_eq($$SELECT id, message ~ 'same id' FROM cadval.audit('t', options => rules())
                    WHERE code = 821$$, $$VALUES ('A', false), ('C', true)$$,
                  'a clash of two rows with one id says so');
SELECT is(findings(rules('geom_column=(ST_Scale(geom, 2, 1)) primary_when=(id < ''C'')')),
          'A B 821 0.18', 'keys take expressions');

-- bottom and top

TRUNCATE t;
INSERT INTO t (id, bottom, top, geom) VALUES
    ('lot', -15, NULL, lot(0, 20)), ('deep', NULL, -15, lot(0, 20)),
    ('sky', 100, NULL, lot(19, 40)), ('band', 0, 10, lot(-5, 1)),
    ('tunnel', 50, 60, fixture.box(0, 0, -16, 10, 10, -13));
SELECT is(findings(), 'band lot 821 300, deep tunnel 821 100, lot sky 821 30, lot tunnel 821 200',
          'limits cut a 2D parcel, and leave a solid alone');
TRUNCATE t;
INSERT INTO t (id, bottom, top, accuracy, geom) VALUES
    ('1', 5, 5, NULL, lot(0, 20)), ('2', 'NaN', NULL, NULL, lot(100, 120)),
    ('3', NULL, NULL, 'Infinity', lot(200, 220)), ('4', NULL, NULL, 'NaN', lot(300, 320)),
    ('5', NULL, NULL, -1, lot(310, 330));
SELECT is(findings(), '1 829, 2 829, 3 829, 4 829', 'limits or an accuracy that make no sense get an 829');

-- accuracy

TRUNCATE t;
INSERT INTO t (id, accuracy, geom) VALUES
    ('1', 0.05, lot(0, 20.099)), ('2', NULL, lot(20, 40.003)), ('3', 0, lot(40, 60.101)),
    ('4', 0.05, lot(60, 80)), ('5', 0.5, 'POLYGON((100 0,110 10,110 9.9,100 0.1,100 0))');
SELECT is(findings(), '2 3 821 0.09, 3 4 821 3.03, 5 104',
          'the greater accuracy holds between two rows, and validity keeps the tolerance');

-- parent

TRUNCATE t;
INSERT INTO t (id, parent, owns, geom) VALUES
    ('1', NULL, true, lot(0, 20)), ('2', '{2}', true, lot(20, 40)),
    ('flat', '{1}', true, fixture.box(0, 0, 0, 20.0019, 10, 3)),
    ('span', '{2,1}', true, fixture.box(15, 20, 0, 25, 30, 3)),
    ('way', '{1,2}', false, lot(5, 35, 12, 15));
SELECT is(findings(), '', 'a parcel inside its parents neither clashes with them nor is outside');
UPDATE t SET geom = fixture.box(0, 0, 0, 21, 10, 3) WHERE id = 'flat';
UPDATE t SET geom = lot(5, 42, 12, 15) WHERE id = 'way';
UPDATE t SET geom = fixture.box(15, 9, 0, 25, 30, 3) WHERE id = 'span';
SELECT is(findings(), '2 flat 821 30, flat span 821 18, flat 1 824 30, way 1 824 6',
          'what is outside is measured, and children clash with all but their parents');
SELECT results_eq($$SELECT ST_NDims(location)::int, ST_X(location) > 20
                    FROM cadval.audit('t', options => rules()) WHERE code = 824$$,
                  $$VALUES (3, true), (2, true)$$, 'the location is in the piece outside');
UPDATE t SET accuracy = 0.6 WHERE id = '1';
SELECT is(findings(rules('ignore=821')), 'way 1 824 6', 'a rough parent forgives what is near it');

TRUNCATE t;
INSERT INTO t (id, parent, cancelled, bottom, geom) VALUES
    ('1', NULL, NULL, 0, lot(0, 20)), ('2', NULL, 'P', NULL, lot(100, 120)),
    ('3', NULL, NULL, NULL, NULL),
    ('cellar', '{1}', NULL, NULL, fixture.box(0, 0, -2, 5, 5, 1)),
    ('lost', '{9}', NULL, NULL, fixture.box(50, 0, 0, 52, 2, 2)),
    ('half', '{1,9}', NULL, NULL, fixture.box(10, 0, 0, 12, 2, 2)),
    ('orphan', '{2}', NULL, NULL, fixture.box(100, 0, 0, 103, 3, 3)),
    ('gone', '{9}', 'P', NULL, fixture.box(100, 10, 0, 103, 13, 3)),
    ('open', '{1}', NULL, NULL, lidless(fixture.box(10, 10, 0, 12, 12, 2))),
    ('void', '{3}', NULL, NULL, fixture.box(70, 0, 0, 72, 2, 2));
SELECT is(findings(rules('created_by=(NULL::text) ignore=822')),
          '3 829, cellar 1 824 50, half 1 824, lost 9 824 8, open 302 8, open 829, orphan 2 824 27, '
          'void 829', 'a parent may be too shallow, missing, cancelled or unusable');
SELECT matches(message, 'parent 9 does not exist', 'the missing one is named')
FROM cadval.audit('t', options => rules()) WHERE id = 'half';

TRUNCATE t;
INSERT INTO t (id, parent, years, geom) VALUES
    ('1', NULL, '[1990,2010)', lot(0, 20)), ('1', NULL, '[2010,2030)', lot(0, 15)),
    ('early', '{1}', '[2000,2010)', fixture.box(10, 0, 0, 20, 5, 1)),
    ('cut', '{1}', '[2000,2020)', fixture.box(10, 5, 0, 20, 10, 1)),
    ('kept', '{1}', '(,2020)', fixture.box(0, 0, 0, 5, 5, 1)),
    ('late', '{1}', '[2000,)', fixture.box(0, 5, 0, 2, 7, 1)),
    ('never', '{1}', '[1900,1950)', fixture.box(0, 10, 0, 3, 13, 1));
SELECT is(findings(), 'cut 1 824 25, late 1 824 4, never 1 824 9',
          'a parcel must lie in its parent throughout its life');

TRUNCATE t;
INSERT INTO t (id, geom) VALUES ('base', lot(0, 3000));
INSERT INTO t (id, parent, geom)
SELECT n, '{base}', fixture.box(n, 0, 0, n + 1, 1, 1) FROM generate_series(-1, 3000) n;
SELECT is(findings(), '-1 base 824 1, 3000 base 824 1', 'a parent serves children in many batches');

-- Declared sizes. A lot of 20 by 30 may be off by 0.001 * 100 beyond the unit of its digits.

TRUNCATE t;
INSERT INTO t (id, geom) VALUES ('1', lot(0, 20));
CREATE FUNCTION off_by(area text, volume text DEFAULT NULL, more text DEFAULT '') RETURNS text
LANGUAGE sql RETURN findings(rules(format('declared_area=(%L::numeric) declared_volume=(%L::numeric) %s',
                                          area, volume, more)));
SELECT is(off_by(area), wanted, format('a declared area of %s %s', area, why))
FROM (VALUES ('601', '', 'is within its last digit'), ('602', '1 825 -2', 'is not'),
             ('599.8', '', 'is at the very limit'), ('599.7', '1 825 0.3', 'is past it'),
             ('600.190', '', 'is within its fourth digit'), ('600.210', '1 825 -0.21', 'is not'),
             ('0', '1 825 600', 'is checked'), (NULL, '', 'null is not checked'),
             ('NaN', '1 829', 'cannot be checked')) v (area, wanted, why);
SELECT is(off_by('604', more => 'area_margin=0.005'), '', 'area_margin allows a further share');
SELECT is(off_by('605', more => 'area_margin=0.005'), '1 825 -5', 'and no more');
SELECT matches(message, 'they differ by 123456,', 'a large difference is written with no exponent')
FROM cadval.audit('t', options => rules('declared_area=(124056)'));
SELECT is(off_by(NULL, '6000'), '1 829', 'a column has no volume to compare');
SELECT is(off_by(NULL, '6003', 'bottom=(-4) top=(6)') || '/' || off_by(NULL, '6004', 'bottom=(-4) top=(6)'),
          '/1 825 -4', 'between two limits it has one, and a surface of 2200');
UPDATE t SET geom = lot(0, 400, 0, 300);
SELECT is(off_by('120101') || '/' || off_by('120102'), '/1 825 -102',
          'a large area has the unit of its fourth digit');
UPDATE t SET geom = 'CURVEPOLYGON(CIRCULARSTRING(-10 0,10 0,-10 0))';
SELECT is(off_by('314.16') || '/' || off_by('313.9'), '/1 825 0.25927', 'an arc counts as an arc');
UPDATE t SET geom = ST_Collect(fixture.box(0, 0, 0, 10, 10, 3), fixture.box(5, 0, 6, 15, 10, 9));
SELECT is(off_by('150', '600'), '', 'a solid''s area is that of its outline in plan');
SELECT is(off_by('200', '602'), '1 825 -50, 1 825 -2', 'and each size gets a finding');
UPDATE t SET geom = lidless(fixture.box(0, 0, 0, 10, 10, 3));
SELECT is(off_by(NULL, '300'), '1 302 40, 1 829', 'an open solid''s volume is not checked');

-- Plans

TRUNCATE t;
INSERT INTO t (id, created, cancelled, geom) VALUES
    ('envelope', NULL, 'SP', fixture.box(0, 0, 10, 40, 22, 100)),
    ('CP', 'SP', NULL, fixture.box(0, 10, 10, 40, 12, 100));
INSERT INTO t (id, created, geom)
SELECT format('L%s-%s', f + 1, u + 1), 'SP',
       fixture.box(u % 5 * 8, u / 5 * 12, 10 + f * 3, 8 + u % 5 * 8, 10 + u / 5 * 12, 13 + f * 3)
FROM generate_series(0, 29) f, generate_series(0, 9) u;
UPDATE t SET geom = fixture.box(16, 12, 73, 23.9, 22, 76) WHERE id = 'L22-8';
UPDATE t SET geom = fixture.box(8, 0, 22, 16, 10, 24.95) WHERE id = 'L5-2';
UPDATE t SET geom = fixture.box(32, 0, 52, 40.3, 10, 55) WHERE id = 'L15-5';
SELECT is(findings(), 'SP 822 7, SP 823 9', 'a plan has one 822 and one 823');
SELECT matches(message(822), '2 pieces \(4 beside [^;]*L5-2[^;]*; 3 beside [^;]*L22-8',
               'the 822 names the lots beside each gap');
SELECT matches(message(823), 'in L15-5;', 'the 823 names the lot that reaches outside');
SELECT results_eq(
    $$SELECT cardinality(parcels), jsonb_array_length(pieces), round(ST_Z(location)),
             round((pieces -> 0 -> 'min' ->> 2)::numeric, 6)
      FROM cadval._audit_rows('t', NULL, NULL, 'true', NULL, 0.001, rules(), NULL, NULL, false)
      WHERE code = 822$$, $$VALUES (302, 2, 25::float8, 24.95)$$,
    'the finding is at the largest piece, and keeps all pieces and parcels');
UPDATE t SET accuracy = 0.06 WHERE id = 'L22-8';
SELECT is(findings(), 'SP 822 4, SP 823 9', 'a rough lot excuses only the gap beside it');

TRUNCATE t;
INSERT INTO t (id, accuracy, created, cancelled, geom) VALUES
    ('old', 0.1, NULL, 'P', lot(0, 40)), ('A', NULL, 'P', NULL, lot(0.19, 20)),
    ('B', NULL, 'P', NULL, lot(20, 40.19));
SELECT is(findings(), '', 'a rough cancelled lot excuses slivers along its boundary');
UPDATE t SET geom = lot(20.05, 40.19) WHERE id = 'B';
SELECT is(findings(), 'P 822 1.5', 'but not a gap between the new lots');
UPDATE t SET geom = cadval.extrude(geom, 0, 3);
SELECT is(findings(), 'P 822 4.5', 'nor one between new solids');
UPDATE t SET accuracy = 0.03 WHERE id = 'B';
SELECT is(findings(), '', 'unless one of those is rough too');

TRUNCATE t;
INSERT INTO t (id, parent, created, cancelled, geom) VALUES
    ('old', NULL, NULL, 'P', lot(0, 20)), ('base', '{base}', 'P', NULL, lot(0, 19)),
    ('flat', '{base}', 'P', NULL, fixture.box(10, 0, 0, 22, 10, 3));
SELECT is(findings(), 'flat base 824 90, P 822 30',
          'a parcel whose parent the plan creates is left out of its balance');

-- No argument turns a check off in silence.

TRUNCATE t;
INSERT INTO t (id, created, cancelled, geom) VALUES
    ('1', NULL, 'P', lot(0, 20)), ('2', 'P', NULL, lot(0, 15)), ('3', NULL, 'Q', lot(50, 70));
SELECT is(findings(), 'P 822 150, Q 822 600', 'two plans leave gaps');
SELECT is(findings(rules('primary_when=(cancelled IS NULL)')), 'P 829, Q 829',
          'if cancelled parcels are not primary, each plan gets an 829');
SELECT is(findings(rules('primary_when=(id = ''2'')')), 'P 829',
          'a plan that only ends a right gets none');
SELECT matches(message(829, rules('primary_when=(id = ''2'')')), 'cancels only parcels that are not primary',
               'the 829 says why');
SELECT is(findings('id_column=id land=true created_by=created'), '1 2 821 450, 829',
          'created_by alone gets an 829');
SELECT is(findings(rules('created_by=cancelled')), '829', 'so does one column for both');
SELECT is(findings(rules('gaps=0.002 ignore=822')), '829', 'and a width that no gap can have');
SELECT is(findings(rules('created_by=(NULL::text) ignore=822 cancelled_by=(coalesce(cancelled, ''''))')),
          '829', 'and an empty text, which counts as cancelled');
SELECT results_eq(
    $$SELECT finding, id, unchecked FROM cadval._audit_rows('t', NULL, NULL, 'true', NULL, 0.001,
          rules('primary_when=(id = ''2'') ignore=829'), NULL, NULL, false)$$,
    $$VALUES (NULL::bigint, 'P', '{822,823}'::int[])$$,
    'the history learns of an 829 that is ignored');

-- legacy

TRUNCATE t;
INSERT INTO t (id, geom) VALUES ('1', lot(0, 21)), ('2', lot(20, 40)),
    ('3', lidless(fixture.box(100, 0, 0, 110, 10, 3)));
SELECT is(findings(), '1 2 821 30, 3 302 40', 'an open solid far from all others needs no 829');
SELECT is(findings(rules('legacy=excuse')), '1 2 821 30, 3 302 40, 3 829',
          'with legacy it gets one, and old faults are still reported');

-- Zones. The meridian 144 E parts zones 54 and 55.

TRUNCATE t;
INSERT INTO t (id, geom)
SELECT n, ST_MakeEnvelope(300000 + n * 20, 5800000, 300020 + n * 20, 5800030, 7855)
FROM generate_series(1, 5) n;
INSERT INTO t (id, geom) VALUES ('6', ST_MakeEnvelope(500000, 5900000, 500021, 5900030, 7854)),
                                ('7', ST_MakeEnvelope(500020, 5900000, 500040, 5900030, 7854));
SELECT is(findings(), '6 7 821 30', 'zones that are far apart need no 829');
INSERT INTO t (id, geom)
SELECT 7 + id::int, ST_Transform(geom, 7854) FROM t WHERE id = '1';
INSERT INTO t (id, geom)
SELECT 5 + id::int, ST_Transform(geom, 7854) FROM t WHERE id = '4';
SELECT is(findings(), '6 7 821 30, 8 1 829', 'zones that meet get one, which names two such parcels');
SELECT matches(message(829), 'SRID 7854 and SRID 7855.*ST_Transform', 'and both SRIDs');
SELECT matches(findings(rules('only_when=(id = ''5'')')), '^(5 9|9 5) 829$',
               'a chosen row learns of the other zone');
UPDATE t SET years = CASE ST_SRID(geom) WHEN 7854 THEN '[1,2)' ELSE '[2,3)' END::int4range;
SELECT is(findings(), '6 7 821 30', 'zones that were never in use together need none');
UPDATE t SET geom = ST_SetSRID(geom, 998999) WHERE id > '7';
SELECT is(findings(), '6 7 821 30, 8 829', 'an SRID that PostGIS does not know could lie anywhere');

-- The table is large enough for its index to be used, and the index knows nothing of zones.
CREATE TABLE zoned AS
SELECT n AS id, ST_MakeEnvelope(300000 + n * 20, 5800000, 300020 + n * 20, 5800030, 7855) AS geom
FROM generate_series(1, 3000) n;
INSERT INTO zoned SELECT 0, ST_Transform(geom, 7854) FROM zoned WHERE id = 1;
CREATE INDEX ON zoned USING gist (geom);
ANALYZE zoned;
SELECT is(ARRAY(SELECT concat_ws(' ', id, other_id, code) FROM cadval.audit(
                    'zoned', options => 'land=true id_column=id only_when=(id = 0)')),
          '{0 1 829}', 'with an index, a chosen row in a stray SRID still gets its 829');
CREATE FUNCTION zoned_codes(chosen int, more text DEFAULT '') RETURNS int[] LANGUAGE sql
RETURN ARRAY(SELECT code FROM cadval.audit('zoned', options => format(
                 'land=true id_column=id only_when=(id = %s) %s', chosen, more)));
ALTER TABLE zoned ALTER geom TYPE geometry(Polygon), ADD parent int;
SELECT is(zoned_codes(1, 'parent=parent'), '{829}',
          'the row that it lies on gets it from the scan for children');
CREATE INDEX ON zoned (ST_SRID(geom));
ANALYZE zoned;
SELECT is(zoned_codes(1), '{829}', 'or from an index on the SRID');
SELECT is(zoned_codes(2000), '{}', 'a row that is far from it gets none');

-- only_when, with a cancelled parent

TRUNCATE t;
INSERT INTO t (id, parent, cancelled, geom) VALUES
    ('A', NULL, 'P', lot(0, 20)), ('A1', '{A}', NULL, fixture.box(1, 1, 0, 3, 3, 2)),
    ('B', NULL, 'Q', lot(20, 40)), ('B1', '{B}', NULL, fixture.box(21, 1, 0, 23, 3, 2));
SELECT is(findings(rules('created_by=null only_when=(id = ''A'')')), 'A1 A 824 8',
          'a chosen lot that is cancelled shows the flat that it leaves without a parent');

-- only_when, with ids and parents of several types

CREATE DOMAIN shape AS geometry;
CREATE TABLE keyed (n int, parent_n int, geom shape);
INSERT INTO keyed VALUES (1, NULL, lot(0, 20)), (2, 1, fixture.box(500, 0, 0, 502, 2, 2)),
    (3, 9, fixture.box(600, 0, 0, 601, 1, 1));
CREATE VIEW keys AS
SELECT geom, n, n::int2 AS small, parent_n * 1::int8 AS large_parent, md5(n::text)::uuid AS uuid,
       ARRAY[NULL, md5(parent_n::text)::uuid] AS uuid_parents, n * 1.0 AS number,
       parent_n * 1.0 AS number_parent, (n || '"{,}''')::varchar AS word,
       ARRAY[parent_n || '"{,}'''] AS word_parents, parent_n::text AS text_parent
FROM keyed;
SELECT is(ARRAY(SELECT code || ' ' || round(measure) FROM cadval.audit('keys', options => format(
                    'land=true id_column=%s parent=%s only_when=(n = 1)', id, parent))),
          '{824 8}', format('a chosen parent''s child is found by %s and %s', id, parent))
FROM (VALUES ('small', 'large_parent'), ('uuid', 'uuid_parents'), ('number', 'number_parent'),
             ('word', 'word_parents'), ('n', 'text_parent')) v (id, parent);
SELECT is(ARRAY(SELECT other_id FROM cadval.audit('keys', options =>
                    'land=true id_column=small parent=(ARRAY[''x'', ''99999'']) only_when=(n = 3)')),
          '{x}', 'a parent that no id of that type could be is merely missing');

-- Rows of every odd kind, each with every rule

TRUNCATE t;
INSERT INTO t (id, parent, area, volume, created, cancelled, geom)
SELECT n, ARRAY[(n - 1)::text], 1, 1, n, CASE WHEN copy = 2 THEN n + 1 END, geom
FROM unnest(ARRAY[NULL, 'POINT(1 1)', 'POLYGON EMPTY', 'POLYHEDRALSURFACE Z EMPTY', lot(0, 0), lot(0, 1e14),
                  lot(0, 'NaN'), 'POLYGON((0 0,9 9,9 0,0 9,0 0))', 'POLYGON M((0 0 1,9 0 1,9 9 1,0 0 1))',
                  'CURVEPOLYGON(CIRCULARSTRING(0 0,0 0,0 0))', ST_Force3D(lot(0, 5)),
                  ST_SetSRID(lot(0, 5), 4326), ST_SetSRID(lot(0, 5), 7855)]::geometry[])
         WITH ORDINALITY odd (geom, n), generate_series(1, 2) copy;
SELECT is_empty($$SELECT id FROM unnest(ARRAY['', 'tolerance=0', 'only_when=(true)']) more,
                      LATERAL (SELECT id FROM t EXCEPT
                               SELECT id FROM cadval.audit('t', options => rules('gaps=0.5 ' || more))) a$$,
                'no odd row stops the audit, and each gets a finding');

-- A bent party wall

TRUNCATE t;
INSERT INTO t (id, geom) VALUES
    ('1', fixture.unchecked_surface(
         '((0 0 0,0 10 0,10 10 0,10 0 0,0 0 0)),((0 0 3,10 0 3,10.03 10 3,0 10 3,0 0 3)),'
         '((0 0 0,10 0 0,10 0 3,0 0 3,0 0 0)),((0 10 0,0 10 3,10.03 10 3,10 10 0,0 10 0)),'
         '((0 0 0,0 0 3,0 10 3,0 10 0,0 0 0)),((10 0 0,10 10 0,10.03 10 3,10 0 0)),'
         '((10 0 0,10.03 10 3,10 0 3,10 0 0))')),
    ('2', fixture.unchecked_surface(
         '((10 0 0,10 10 0,20 10 0,20 0 0,10 0 0)),((10 0 3,20 0 3,20 10 3,10.03 10 3,10 0 3)),'
         '((10 0 0,20 0 0,20 0 3,10 0 3,10 0 0)),((10 10 0,10.03 10 3,20 10 3,20 10 0,10 10 0)),'
         '((20 0 0,20 10 0,20 10 3,20 0 3,20 0 0)),((10 0 0,10 0 3,10 10 0,10 0 0)),'
         '((10 10 0,10 0 3,10.03 10 3,10 10 0))'));
SELECT is(findings(), '1 2 821 0.15', 'opposite diagonals of a bent wall enclose a tetrahedron');
SELECT matches(message(821), 'wall between them is not flat', 'and the finding says what to fix');

-- The gap is 3 mm wide and 30 long.
TRUNCATE t;
INSERT INTO t (id, bottom, top, cancelled, created, geom)
VALUES ('old', -9999999999, 3.4e38, 'P', NULL, lot(0, 20)),
       ('west', -9999999999, 3.4e38, NULL, 'P', lot(0, 10)),
       ('east', -9999999999, 3.4e38, NULL, 'P', lot(10.003, 20));
SELECT is(findings(), 'P 822 0.09', 'huge numbers that stand for no limit do not hide a gap');

SELECT * FROM finish();
