-- Wattle Street, an invented row of land lots, with Wattle Court on lot 3. The lots end 15 m below
-- the ground, and a tunnel passes under them. Lot 1 stops 0.2 m short of lot 2, and lot 4 reaches
-- 0.3 m into lot 5.
--
--    28 +---------------------------------------+
--       |                 Lane                  |
--    24 +------+------+-----------+------+------+
--       |      |      | +-------+ |      |       \
--       |  1   |  2   | | Court | |  4   |  5     )
--       |      |      | +-------+ |      |       /
--    -6 +------+------+-----------+------+------+
--       |                Street                 |
--   -18 +---------------------------------------+
--      -44    -24    -4           28     48     68

\ir building.sql

ALTER TABLE parcel
    ALTER geom TYPE geometry,
    ADD base_lot text,
    ADD ground_level float8 DEFAULT 31.5,
    ADD depth_limit float8,
    ADD title_area numeric,
    ADD owner text;
UPDATE parcel SET base_lot = 'Lot 3';

CREATE FUNCTION land(west float8, east float8) RETURNS geometry
RETURN on_map(ST_MakeEnvelope(west, -6, east, 24));

INSERT INTO parcel (id, kind, created_by, depth_limit, title_area, geom) VALUES
    ('Lot 1', 'land', NULL, 15, 600, land(-44, -24.2)),
    ('Lot 2', 'land', NULL, 15, 600, land(-24, -4)),
    ('Lot 3', 'land', NULL, 15, 960, land(-4, 28)),
    ('Lot 4', 'land', NULL, 15, 609, land(28, 48.3)),
    ('Lot 5', 'land', NULL, 15, 702, on_map('CURVEPOLYGON(COMPOUNDCURVE((68 24, 48 24, 48 -6, 68 -6),
                                             CIRCULARSTRING(68 -6, 73 9, 68 24)))')),
    ('Street', 'road', NULL, NULL, NULL, on_map(ST_MakeEnvelope(-44, -18, 68, -6))),
    ('Lane', 'road', NULL, NULL, NULL, on_map(ST_MakeEnvelope(-44, 24, 68, 28))),
    ('Tunnel', 'tunnel', NULL, NULL, NULL,
     on_map(cadval.extrude(ST_MakeEnvelope(-60, 5, 90, 12), -27, -20)));

CREATE FUNCTION rules() RETURNS text RETURN $$
title         = 'Wattle Street'
land          = true
primary_when  = (kind <> 'easement')
cancelled_by  = cancelled_by
parent        = base_lot
bottom        = (ground_level - depth_limit)
declared_area = title_area
gaps          = 0.5
legacy        = excuse
$$;
