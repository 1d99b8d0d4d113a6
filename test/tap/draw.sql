-- as_svg takes any value. What the pictures show is tested in test/unit/draw.c.
SELECT plan(48);

CREATE FUNCTION paths(svg text, condition text) RETURNS int
RETURN cardinality(xpath('//s:path[' || condition || ']', svg::xml,
                         '{{s,http://www.w3.org/2000/svg}}'));
CREATE FUNCTION fills(svg text) RETURNS int RETURN paths(svg, 'starts-with(@fill, "#")');
CREATE FUNCTION marks(svg text) RETURNS int RETURN paths(svg, '../@stroke = "#d3121f"');

SELECT fixture.box(0, 0, 0, 4, 3, 2) AS box \gset

SELECT is(cadval.as_svg(NULL), NULL, 'null gives null');
SELECT is(cadval.as_svg(NULL, :'box'), NULL, 'even with a highlight');
SELECT is(cadval.as_svg(:'box', NULL), cadval.as_svg(:'box'), 'a null highlight is none');
SELECT is(cadval.as_svg(:'box', 'POINT EMPTY'), cadval.as_svg(:'box'), 'and so is an empty one');
SELECT is(fills(cadval.as_svg(:'box')), 3, 'a box has three shades');
SELECT is(marks(cadval.as_svg(:'box')), 0, 'and no mark');
SELECT is(cadval.as_svg(ST_Translate(:'box', 320000, 5810000, 30)), cadval.as_svg(:'box'),
          'map coordinates make no difference');
SELECT is(cadval.as_svg(ST_Collect(fixture.box(1, 1, 0.5, 2, 2, 1), :'box'::geometry)),
          cadval.as_svg(:'box'), 'nor does a box that is hidden inside');
SELECT is(fills(cadval.as_svg(ST_SetSRID(fixture.box(145, -37.8, 0, 145.0001, -37.7999, 9), 4326))),
          3, 'degrees are brought to the scale of the heights');
SELECT throws_ok(format('SELECT cadval.as_svg(%L, %L)', :'box', 'SRID=7855;POINT(0 0)'), '22023',
                 NULL, 'mixed SRIDs are refused');

CREATE TABLE value (geom geometry, fills int);
INSERT INTO value VALUES
    ('POINT Z(1 1 1)', 0), ('POINT(9 9)', 0), ('MULTIPOINT M(0 0 1, 1 1 2)', 0),
    ('LINESTRING Z(0 0 0, 0 0 1)', 0), ('LINESTRING Z(1 1 1, 1 1 1)', 0),
    ('LINESTRING Z(0 0 0, NaN 1 1, 1e300 0 0, 2 2 2)', 0), ('CIRCULARSTRING(0 0, 1 1, 2 0)', 0),
    ('POLYGON((0 0, 0 4, 4 4, 4 0, 0 0), (1 1, 2 1, 2 2, 1 1))', 1),
    ('POLYGON Z((0 0 0, 4 4 0, 4 0 0, 0 4 0, 0 0 0))', 1),
    ('POLYGON Z((0 0 0, 1 1 1, 1 1 1, 0 0 0))', 0),
    ('POLYGON Z((0 0 0, 4 0 0, 4 NaN 0, 0 4 0, 0 0 0))', 1),
    ('CURVEPOLYGON(CIRCULARSTRING(0 0, 2 0, 0 0))', 1),
    ('MULTISURFACE(CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0, 1 1, 2 0), (2 0, 0 0))))', 1),
    ('TIN ZM(((0 0 0 1, 1 0 0 1, 0 1 0 1, 0 0 0 1)))', 1),
    ('GEOMETRYCOLLECTION(GEOMETRYCOLLECTION(POLYGON EMPTY, POINT(1 1)), LINESTRING EMPTY)', 0),
    -- A ring of two points, and a ring of none.
    ('01030000000200000002000000'
     '00000000000000000000000000000000'
     '000000000000F03F000000000000F03F'
     '00000000', 0);

SELECT is(fills(cadval.as_svg(geom)), fills, 'fills of ' || ST_AsText(geom)) FROM value;
SELECT ok(paths(cadval.as_svg(geom), '@d') > 0 AND cadval.as_svg(geom) !~* 'nan|inf'
          AND marks(cadval.as_svg(:'box', geom)) > 0, 'drawn, and marked: ' || ST_AsText(geom))
FROM value;

SELECT matches(cadval.as_svg(geom), '>Nothing to draw', 'nothing to draw of ' || geom)
FROM unnest(ARRAY['POINT EMPTY', 'POLYHEDRALSURFACE Z EMPTY', 'GEOMETRYCOLLECTION EMPTY',
                  'POINT Z(NaN 0 0)']) geom;
SELECT matches(cadval.as_svg('LINESTRING(0 0, NaN 1, 2 2)'), '1 unusable point left out',
               'it says what it left out');

CREATE TABLE large AS
SELECT ST_Collect(ST_Translate(:'box', n % 70 * 5, n / 70 * 4, n * n % 31)) AS geom
FROM generate_series(1, 4900) n;
SELECT ok(length(svg) < 300000 AND fills(svg) = 3 AND paths(svg, '@fill-opacity') > 0,
          'a large value with a large highlight is bounded, and shows both')
FROM large, cadval.as_svg(geom, ST_Points(geom)) svg;

SELECT * FROM finish();
