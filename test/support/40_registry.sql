-- A generated registry with a planted fault of every kind, and the findings that it must give.

-- The faces of a surface, as they stand in its WKT.
CREATE FUNCTION fixture.faces_wkt(geom geometry) RETURNS text LANGUAGE sql IMMUTABLE
RETURN substring(ST_AsText(geom) FROM '\((.*)\)');

-- The surface with these faces. It goes through hex, since WKT refuses short and open rings.
CREATE FUNCTION fixture.unchecked_surface(faces text) RETURNS geometry LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
    SELECT encode('\x00000003f7'::bytea || int4send(count(*)::int)
                  || string_agg(polygon, '' ORDER BY f), 'hex')::geometry
    FROM string_to_table(btrim(faces, '()'), ')),((') WITH ORDINALITY AS face (rings, f),
         LATERAL (SELECT '\x00000003eb'::bytea || int4send(count(*)::int) || string_agg(
                             substring(ST_AsBinary(format('LINESTRING Z(%s)', ring)::geometry, 'XDR')
                                       FROM 6), '' ORDER BY r) AS polygon
                  FROM string_to_table(rings, '),(') WITH ORDINALITY AS ring (ring, r)) p;
END;

-- A parcel near the origin for each code of validate that needs no option, bar 803 and 902.
CREATE FUNCTION fixture.faulty_parcels() RETURNS TABLE (code int, geom geometry) LANGUAGE sql
BEGIN ATOMIC
    WITH piece AS (
        SELECT fixture.faces_wkt(fixture.box(0, 0, 0, 10, 10, 10)) AS cube,
               '0 0 10,10 0 10,10 10 10,0 10 10,0 0 10' AS top,
               fixture.faces_wkt(ST_Reverse(fixture.box(3, 3, 3, 6, 6, 6))) AS cavity)
    SELECT f.code, fixture.unchecked_surface(f.faces)
    FROM piece, LATERAL (VALUES
        (101, cube || ',((0 0 0,10 0 0,0 0 0))'),
        (102, replace(cube, top, '0 0 10,10 0 10,10 0 10,10 10 10,0 10 10,0 0 10')),
        (103, replace(cube, top, '0 0 10,10 0 10,10 10 10,0 10 10')),
        (104, replace(cube, top, '0 0 10,10 0 10,5 5 10,10 0 10,10 10 10,0 10 10,0 0 10')),
        (201, replace(cube, top, top || '),(2 2 10,2 6 10,6 6 10,6 2 10,2 2 10'
                                     || '),(4 4 10,4 8 10,8 8 10,8 4 10,4 4 10')),
        (202, replace(cube, top, top || repeat('),(2 2 10,2 6 10,6 6 10,6 2 10,2 2 10', 2))),
        (203, replace(cube, '10 10 10', '10 10 10.5')),
        (204, replace(replace(replace(cube,
                  top, '0 0 10,5 0 10,5.002 0 10.008,10 0 10,10 10 10,5.002 10 10.008,5 10 10,'
                       '0 10 10,0 0 10'),
                  '10 0 10,0 0 10', '10 0 10,5.002 0 10.008,5 0 10,0 0 10'),
                  '0 10 10,10 10 10', '0 10 10,5 10 10,5.002 10 10.008,10 10 10')),
        (205, replace(cube, top, top || '),(0 0 10,4 6 10,10 10 10,6 4 10,0 0 10')
              || ',((0 0 10,6 4 10,10 10 10,4 6 10,0 0 10))'),
        (206, replace(cube, top, top || '),(12 2 10,12 6 10,16 6 10,16 2 10,12 2 10')
              || ',((12 2 10,16 2 10,16 6 10,12 6 10,12 2 10))'),
        (207, replace(cube, top, top || '),(2 2 10,2 8 10,8 8 10,8 2 10,2 2 10'
                                     || '),(4 4 10,4 6 10,6 6 10,6 4 10,4 4 10')),
        (208, replace(cube, top, top || '),(2 2 10,6 2 10,6 6 10,2 6 10,2 2 10')
              || ',((2 2 10,6 2 10,6 6 10,2 6 10,2 2 10))'),
        (301, '((0 0 0,10 0 0,0 10 0,0 0 0)),((0 0 0,0 10 0,10 0 0,0 0 0))'),
        (302, replace(cube, '((' || top || ')),', '')),
        (303, cube || ',((0 0 10,0 -5 15,10 -5 15,10 0 10,0 0 10))'),
        (305, cube || ',' || fixture.faces_wkt(fixture.box(12, 0, 0, 15, 3, 3))),
        (306, replace(cube, top, '0 0 10,10 0 10,5 5 -3,0 0 10)),((10 0 10,10 10 10,5 5 -3,10 0 10'
                  ')),((10 10 10,0 10 10,5 5 -3,10 10 10)),((0 10 10,0 0 10,5 5 -3,0 10 10')),
        (307, replace(cube, top, '0 0 10,0 10 10,10 10 10,10 0 10,0 0 10')),
        (401, cube || ',' || cavity || ','
              || fixture.faces_wkt(ST_Reverse(fixture.box(5, 5, 5, 8, 8, 8)))),
        (402, cube || ',' || cavity || ',' || cavity),
        (403, cube || ',' || fixture.faces_wkt(ST_Reverse(fixture.box(12, 0, 0, 15, 3, 3)))),
        (404, cube || ',' || fixture.faces_wkt(fixture.box(10, 10, 0, 15, 15, 10))),
        (405, fixture.faces_wkt(ST_Reverse(fixture.box(0, 0, 0, 10, 10, 10))))) f (code, faces)
    UNION ALL VALUES
        (501, ST_Collect(fixture.box(0, 0, 0, 5, 5, 5), fixture.box(4, 4, 4, 9, 9, 9))),
        (502, ST_Collect(fixture.box(0, 0, 0, 5, 5, 5), fixture.box(0, 0, 0, 5, 5, 5))),
        (801, 'LINESTRING Z(0 0 0,1 1 1)'),
        (802, fixture.box(0, 0, 0, 5, 5, 'NaN'));
END;

-- The solid over a ring that runs anticlockwise.
CREATE FUNCTION fixture.prism(ring geometry, bottom float8, top float8)
RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN fixture.surface(
    ARRAY[ST_Force3D(ST_MakePolygon(ST_Reverse(ring)), bottom), ST_Force3D(ST_MakePolygon(ring), top)]
    || ARRAY(SELECT ST_MakePolygon(ST_MakeLine(ARRAY[
                        ST_Force3D(a, bottom), ST_Force3D(b, bottom), ST_Force3D(b, top),
                        ST_Force3D(a, top), ST_Force3D(a, bottom)]))
             FROM generate_series(2, ST_NPoints(ring)) i, ST_PointN(ring, i - 1) a,
                  ST_PointN(ring, i) b ORDER BY i));

-- Makes the tables NAME and NAME_expected. The flats stand in towers of 200, each turned its own
-- way and rounded to the millimetre: 20 storeys of four boxes and six interlocking L-shapes. Faults
-- that need neighbours are planted in every 50th tower. A tunnel runs under the whole city.
CREATE PROCEDURE fixture.make_registry(name text, flats int) LANGUAGE plpgsql AS $$
DECLARE
    towers constant int := ceil(flats / 200.0);
    side constant int := ceil(sqrt(towers));
BEGIN
    CREATE TEMP TABLE model AS
    SELECT (storey * 5 + bay) * 2 + half AS flat, ST_Translate(solid, 8 * bay, 0, 3 * storey) AS geom
    FROM generate_series(0, 19) storey, generate_series(0, 4) bay,
         (VALUES (0, 0, 'LINESTRING(0 0,8 0,8 10,0 10,0 0)'::geometry),
                 (0, 1, 'LINESTRING(0 10,8 10,8 20,0 20,0 10)'),
                 (1, 0, 'LINESTRING(0 0,8 0,8 8,4 8,4 12,0 12,0 0)'),
                 (1, 1, 'LINESTRING(4 8,8 8,8 20,0 20,0 12,4 12,4 8)')) plan (is_l, half, ring),
         fixture.prism(ring, 0, 3) solid
    WHERE is_l = (bay BETWEEN 1 AND 3)::int;

    -- In the tower's own frame. Flats 0 and 1 are the boxes of the first bay on the ground floor.
    CREATE TEMP TABLE planted (flat int, kind text, created_by text, cancelled_by text, geom geometry);
    INSERT INTO planted VALUES
        (200, 'lot', NULL, NULL, fixture.box(1, 1, 1, 3, 3, 2)),
        (201, 'lot', NULL, NULL, fixture.box(-2, 12, 1, 0.01, 14, 2)),
        (202, 'easement', NULL, NULL, fixture.box(1, 1, 0, 2, 2, 60)),
        (203, 'lot', NULL, NULL, fixture.surface((fixture.faces(fixture.box(1, 1, 7, 3, 3, 8)))[2:6])),
        (204, 'lot', NULL, 'whole', fixture.box(0, 0, 60, 8, 20, 63)),
        (205, 'lot', 'whole', NULL, fixture.box(0, 0, 60, 8, 5, 63)),
        (206, 'lot', 'whole', NULL, fixture.box(0, 5, 60, 8, 20, 63)),
        (207, 'lot', NULL, 'short', fixture.box(8, 0, 60, 16, 20, 63)),
        (208, 'lot', 'short', NULL, fixture.box(8, 0, 60, 16, 19, 63)),
        (209, 'lot', NULL, 'long', fixture.box(16, 0, 60, 24, 20, 63)),
        (210, 'lot', 'long', NULL, fixture.box(16, 0, 60, 24, 20, 64));

    CREATE TEMP TABLE turned AS
    SELECT turn, flat, kind, created_by, cancelled_by,
           ST_SetSRID(ST_AsText(ST_RotateZ(geom, radians(7 + 13 * turn)), 3)::geometry, 7855) AS geom
    FROM (SELECT flat, 'lot' AS kind, NULL AS created_by, NULL AS cancelled_by, geom FROM model
          UNION ALL TABLE planted) p,
         generate_series(0, least(towers, 23) - 1) turn;
    CREATE INDEX ON turned (turn, flat);
    ANALYZE turned;

    EXECUTE format($make$
        CREATE TABLE %1$I AS
        SELECT tower * 1000::bigint + flat AS id, kind, created_by || tower AS created_by,
               cancelled_by || tower AS cancelled_by,
               ST_Translate(geom, 320000 + 100 * (tower %% %3$s), 5810000 + 100 * (tower / %3$s), 30)
                   AS geom
        FROM generate_series(0, %2$s - 1) tower,
             LATERAL (SELECT * FROM turned WHERE turn = tower %% 23 ORDER BY flat) t
        WHERE flat < 200 OR tower %% 50 = 0;

        INSERT INTO %1$I (id, kind, geom)
        SELECT -code, 'lot', ST_SetSRID(ST_Translate(geom, 320000 + 20 * code, 5809000, 0), 7855)
        FROM fixture.faulty_parcels()
        UNION ALL VALUES
            (-803, 'lot', ST_SetSRID(fixture.box(144, -38, 0, 145, -37, 3), 4326)),
            (-902, 'lot', 'SRID=7855;POLYHEDRALSURFACE Z EMPTY'),
            (-829, 'lot', NULL),
            (-1, 'lot', ST_SetSRID(fixture.box(319900, 5809900, 10, 320000 + 100 * %3$s,
                                               5810000 + 100 * %3$s, 20), 7855)),
            (-2, 'lot', ST_SetSRID(fixture.box(320000, 5810000, 19, 320002, 5810003, 25), 7855));
        ALTER TABLE %1$I ADD PRIMARY KEY (id);
        ANALYZE %1$I;

        CREATE TABLE %4$I (id text, other_id text, code int, measure float8);
        INSERT INTO %4$I
        SELECT coalesce(plan || tower, (tower * 1000::bigint + flat)::text),
               tower * 1000::bigint + other, code, measure
        FROM generate_series(0, %2$s - 1, 50) tower,
             (VALUES (0, NULL, 200, 821, 4), (1, NULL, 201, 821, 0.02),
                     (203, NULL, NULL, 302, NULL), (203, NULL, NULL, 829, NULL),
                     (NULL, 'short', NULL, 822, 24), (NULL, 'long', NULL, 823, 160))
                 f (flat, plan, other, code, measure);
        INSERT INTO %4$I (id, code) SELECT -code, code FROM fixture.faulty_parcels();
        INSERT INTO %4$I VALUES (-803, NULL, 803), (-902, NULL, 902), (-829, NULL, 829),
                                (-801, NULL, 829), (-802, NULL, 829), (-803, NULL, 829);
        -- These inner rings also leave holes in the shell.
        INSERT INTO %4$I VALUES (-201, NULL, 302), (-207, NULL, 302);
        INSERT INTO %4$I VALUES (-1, -2, 821, 6)$make$,
        name, towers, side, name || '_expected');
    DROP TABLE model, planted, turned;
END $$;

-- Where an audit of such a registry differs from what was planted. A volume may be off by what
-- rounding to the millimetre does to it. Only a fault within one parcel may come several times.
CREATE FUNCTION fixture.registry_errors(registry text)
RETURNS TABLE (problem text, id text, other_id text, code int) LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY EXECUTE format($compare$
        SELECT CASE WHEN f.times IS NULL THEN 'missed' WHEN e.id IS NULL THEN 'not planted'
                    ELSE format('%%s times, measure %%s', f.times, f.measure) END,
               coalesce(f.id, e.id), coalesce(f.other_id, e.other_id), coalesce(f.code, e.code)
        FROM (SELECT id, other_id, code, max(measure) AS measure, count(*) AS times
              FROM cadval.audit(%L, primary_when => $w$kind = 'lot'$w$, created_by => 'created_by',
                                cancelled_by => 'cancelled_by')
              GROUP BY id, other_id, code) f
        FULL JOIN %I e ON (f.id, coalesce(f.other_id, ''), f.code)
                          = (e.id, coalesce(e.other_id, ''), e.code)
        WHERE f.times IS NULL OR e.id IS NULL OR f.times > 1 AND f.code > 800
           OR e.measure IS NOT NULL AND (abs(f.measure - e.measure) < 0.003 + e.measure / 100) IS NOT TRUE
        $compare$, registry, registry || '_expected');
END $$;
