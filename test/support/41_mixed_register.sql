-- A generated register of land lots, strata and easements, with planted faults and the findings
-- that they must give.

-- The rules of such a register, with every check on.
CREATE FUNCTION fixture.mixed_rules() RETURNS text LANGUAGE sql IMMUTABLE
RETURN $$land = true
primary_when = (kind <> 'easement')
created_by = created
cancelled_by = cancelled
parent = parents
bottom = (ground_level - depth_limit)
top = height_limit
accuracy = accuracy
declared_area = title_area
declared_volume = title_volume
gaps = 0.5
$$;

-- A lot of `width` by 30 with a notch in its south side and a matching bump in its north side. Its
-- west and east sides are arcs that bulge east by these amounts, or straight where they are 0.
CREATE FUNCTION fixture.land_lot(width float8, west_bulge float8 DEFAULT 0,
                                 east_bulge float8 DEFAULT 0)
RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN format(
    CASE WHEN east_bulge > 0 THEN 'CURVEPOLYGON(COMPOUNDCURVE((0 0,5 0,10 5,15 0,%1$s 0),'
             'CIRCULARSTRING(%1$s 0,%3$s 15,%1$s 30),(%1$s 30,15 30,10 35,5 30,0 30,0 0)))'
         WHEN west_bulge > 0 THEN 'CURVEPOLYGON(COMPOUNDCURVE((0 0,5 0,10 5,15 0,%1$s 0,%1$s 30,'
             '15 30,10 35,5 30,0 30),CIRCULARSTRING(0 30,%2$s 15,0 0)))'
         ELSE 'POLYGON((0 0,5 0,10 5,15 0,%1$s 0,%1$s 30,15 30,10 35,5 30,0 30,0 0))' END,
    width, west_bulge, width + east_bulge)::geometry;

-- One block of 340 by 300, with 200 parcels. Numbers 0 to 169 are land lots in 10 rows of 17, and
-- 60 of those have an arc. 170 to 189 are the flats on lot 37, 190 and 191 are tunnels under row 5,
-- 192 to 197 are easements, and 198 and 199 are cancelled lots. Row 8 is an old, rough survey.
CREATE FUNCTION fixture.mixed_block(has_faults boolean)
RETURNS TABLE (number int, kind text, created text, cancelled text, parents int[],
               depth_limit float8, height_limit float8, accuracy float8, title_area numeric,
               title_volume numeric, geom geometry)
LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
    -- A chord of 30 with a bulge of 2 has a radius of 57.25.
    SELECT n, 'lot', CASE WHEN n IN (53, 54) THEN 'A' WHEN n IN (60, 61) THEN 'B' END, NULL,
           NULL::int[], CASE WHEN y = 5 AND NOT (has_faults AND n = 88) THEN 15::float8 END,
           CASE y WHEN 9 THEN 200::float8 END, CASE y WHEN 8 THEN 0.05::float8 END,
           round((30 * width + (east - west) / 2 * (57.25 ^ 2 * acos(55.25 / 57.25) - 55.25 * 15))
                 ::numeric) + CASE WHEN has_faults AND n = 28 THEN 25 ELSE 0 END,
           NULL::numeric, ST_Translate(fixture.land_lot(width, west, east), 20 * x, 30 * y)
    FROM generate_series(0, 169) n,
         LATERAL (SELECT n % 17, n / 17) place (x, y),
         LATERAL (SELECT 2 * (x % 6 = 1)::int, 2 * (x % 6 = 0)::int,
                         CASE WHEN n = 139 THEN 20.04
                              WHEN has_faults AND n = 20 THEN 20.1
                              WHEN has_faults AND n = 26 THEN 19.8 ELSE 20 END)
             shape (west, east, width)
    UNION ALL
    SELECT 170 + n, 'flat', NULL, NULL,
           CASE WHEN has_faults AND n = 8 THEN '{37,999}' ELSE '{37}' END::int[], NULL, NULL, NULL,
           9 * width, 27 * width + CASE WHEN has_faults AND n = 12 THEN 10 ELSE 0 END,
           ST_Translate(fixture.box(0, 0, 0, width, 9, 3), 62 + 8 * (n % 2), 68 + 9 * (n / 2 % 2),
                        30 + 3 * (n / 4))
    FROM generate_series(0, 19) n,
         LATERAL (SELECT CASE WHEN has_faults AND n = 0 THEN 8.5
                              WHEN has_faults AND n = 5 THEN 11 ELSE 8 END) shape (width)
    UNION ALL
    SELECT 190 + n, 'tunnel', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 170 * 10 * 5,
           ST_Affine(fixture.box(0, 160, 0, 170, 170, 5), 1, 0, 0, 0, 1, 0, 0.05 - 0.1 * n, 0, 1,
                     170 * n, 0, 8.5 * n - 10)
    FROM generate_series(0, 1) n
    UNION ALL
    SELECT 192 + n, 'easement', NULL, NULL, ARRAY[119 + 2 * n, 120 + 2 * n], NULL, NULL, NULL, NULL,
           NULL, ST_MakeEnvelope(40 * n + 5, 235, 40 * n + CASE WHEN has_faults AND n = 1 THEN 42
                                                                ELSE 35 END, 238)
    FROM generate_series(0, 5) n
    UNION ALL
    SELECT n, 'lot', NULL, plan, NULL, NULL, NULL, NULL, NULL, NULL,
           ST_Translate(format('POLYGON((0 0,5 0,10 5,15 0,25 0,30 5,35 0,%1$s 0,%1$s 30,35 30,30 35,'
                               '25 30,15 30,10 35,5 30,0 30,0 0))',
                               40 + has_faults::int * excess)::geometry, x, 90)
    FROM (VALUES (198, 'A', 40, 0.5), (199, 'B', 180, -1)) old (n, plan, x, excess);
END;

-- Makes the tables NAME and NAME_expected. The blocks join without a gap, and the whole is turned
-- by the angle of a 3-4-5 triangle, so that the corners which blocks share are whole numbers. A
-- parcel's id is 1000 times its block plus its number. With faults, every 25th block has those that
-- need neighbours, and parcels with negative ids, which stand apart, have those of validate.
CREATE PROCEDURE fixture.make_mixed_register(name text, parcels int, has_faults boolean DEFAULT true)
LANGUAGE plpgsql AS $$
DECLARE
    blocks constant int := ceil(parcels / 200.0);
BEGIN
    CREATE TEMP TABLE model AS
    SELECT is_faulty, b.*, ST_SetSRID(ST_Affine(b.geom, 0.8, -0.6, 0.6, 0.8, 320000, 5810000), 7855)
               AS turned
    FROM (VALUES (false), (true)) v (is_faulty), fixture.mixed_block(is_faulty) b;

    EXECUTE format($make$
        CREATE TABLE %1$I AS
        SELECT first + number AS id, kind, created || block AS created,
               cancelled || block AS cancelled,
               CASE WHEN parents IS NOT NULL
                    THEN ARRAY(SELECT first + p FROM unnest(parents) p) END AS parents,
               30::float8 AS ground_level, depth_limit, height_limit, accuracy, title_area,
               title_volume, ST_Translate(turned, 272 * x - 180 * y, 204 * x + 240 * y) AS geom
        FROM generate_series(0, %2$s - 1) block,
             LATERAL (SELECT block * 1000::bigint, block %% %3$s, block / %3$s) place (first, x, y),
             LATERAL (SELECT * FROM model WHERE is_faulty = (%4$L AND block %% 25 = 0)
                      ORDER BY number) m;

        INSERT INTO %1$I (id, kind, geom)
        SELECT id, 'flat', geom FROM (
            SELECT -code, ST_SetSRID(ST_Translate(geom, 320000 + 20 * code, 5809000, 0), 7855)
            FROM fixture.faulty_parcels()
            UNION ALL VALUES
                (-803, ST_SetSRID(fixture.box(144, -38, 0, 145, -37, 3), 4326)),
                (-902, 'SRID=7855;POLYHEDRALSURFACE Z EMPTY'), (-829, NULL),
                (-1, 'SRID=7855;POLYGON((320000 5809000,320010 5809010,320010 5809000,'
                     '320000 5809008,320000 5809000))')) f (id, geom)
        WHERE %4$L;
        ALTER TABLE %1$I ADD PRIMARY KEY (id);
        ANALYZE %1$I;

        CREATE TABLE %5$I (id text, other_id text, code int, measure float8);
        INSERT INTO %5$I
        SELECT coalesce(plan || block, (block * 1000::bigint + number)::text),
               block * 1000::bigint + other, code, measure
        FROM generate_series(0, %2$s - 1, 25) block,
             (VALUES (20, NULL, 21, 821, 3), (26, NULL, 27, 826, 6), (28, NULL, NULL, 825, -25),
                     (88, NULL, 190, 821, 1000), (170, NULL, 171, 821, 13.5),
                     (38, NULL, 175, 821, 27), (175, NULL, 37, 824, 27), (178, NULL, 37, 824, NULL),
                     (182, NULL, NULL, 825, -10), (193, NULL, 121, 824, 6),
                     (NULL, 'A', NULL, 822, 15), (NULL, 'B', NULL, 823, 30))
                 f (number, plan, other, code, measure)
        WHERE %4$L;
        -- The inner rings of 201 and 207 also leave holes in the shell.
        INSERT INTO %5$I (id, code)
        SELECT * FROM (SELECT -code, code FROM fixture.faulty_parcels()
                       UNION ALL VALUES (-803, 803), (-902, 902), (-829, 829), (-801, 829),
                           (-802, 829), (-803, 829), (-201, 302), (-207, 302), (-1, 104)) f
        WHERE %4$L$make$,
        name, blocks, ceil(sqrt(blocks)), has_faults, name || '_expected');
    DROP TABLE model;
END $$;

-- Where the findings of a query differ from those that were planted in a register. Only a fault
-- within one parcel may come several times.
CREATE FUNCTION fixture.mixed_errors(register text, findings text)
RETURNS TABLE (problem text, id text, other_id text, code int) LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY EXECUTE format($compare$
        WITH found AS (
            SELECT id, other_id, code, min(measure) AS low, max(measure) AS high, count(*) AS times
            FROM (%s) f GROUP BY 1, 2, 3),
        planted AS (
            SELECT id, other_id, code, max(measure) AS measure, count(*) AS times
            FROM %I GROUP BY 1, 2, 3)
        SELECT CASE WHEN f.code IS NULL THEN 'missed' WHEN p.code IS NULL THEN 'not planted'
                    ELSE format('%%s times, measure %%s to %%s', f.times, f.low, f.high) END,
               coalesce(f.id, p.id), coalesce(f.other_id, p.other_id), coalesce(f.code, p.code)
        FROM found f
        FULL JOIN planted p ON ROW(f.id, f.other_id, f.code)::text = ROW(p.id, p.other_id, p.code)::text
        WHERE f.code IS NULL OR p.code IS NULL OR f.times <> p.times AND f.code > 800
           OR p.measure IS NOT NULL
              AND (greatest(abs(f.low - p.measure), abs(f.high - p.measure)) < 1e-4) IS NOT TRUE
        $compare$, findings, register || '_expected');
END $$;
