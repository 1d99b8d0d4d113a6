-- Parcels and their topology from floor plans.

CREATE TYPE cadval.footprint AS (unit text, geom geometry, bottom float8, top float8);
COMMENT ON TYPE cadval.footprint IS
    'A polygon of a floor plan, the unit that owns it, and the heights between which it does';

CREATE FUNCTION cadval.extrude(footprint geometry, bottom float8, top float8)
RETURNS geometry
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_extrude';
COMMENT ON FUNCTION cadval.extrude IS
    'The valid solid over a polygon between two heights, or a collection of them for a multipolygon';

CREATE FUNCTION cadval.partition_footprints(footprints cadval.footprint[], tolerance float8 DEFAULT 0.001)
RETURNS TABLE (dimension int, geom geometry, bottom float8, top float8, units text[])
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 1000
AS 'MODULE_PATHNAME', 'cadval_partition_footprints';
COMMENT ON FUNCTION cadval.partition_footprints IS
    'Footprints split into 2D faces, edges and points that do not overlap, with a row for each interval of height';

CREATE FUNCTION cadval.build_solids(footprints cadval.footprint[], tolerance float8 DEFAULT 0.001)
RETURNS TABLE (unit text, geom geometry)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 100
AS 'MODULE_PATHNAME', 'cadval_build_solids';
COMMENT ON FUNCTION cadval.build_solids IS
    'One valid parcel for each unit, merged from its footprints';

CREATE FUNCTION cadval.build_topology(footprints cadval.footprint[], tolerance float8 DEFAULT 0.001)
RETURNS TABLE (dimension int, units text[], geom geometry)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000 ROWS 1000
AS 'MODULE_PATHNAME', 'cadval_build_topology';
COMMENT ON FUNCTION cadval.build_topology IS
    'Each boundary face, line and point of the units once, with the units that it bounds';
