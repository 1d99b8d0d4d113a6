-- Counts and measures of one parcel.

CREATE FUNCTION cadval.is_watertight(geom geometry, tolerance float8 DEFAULT 0.001,
    method text DEFAULT 'parity')
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_is_watertight';
COMMENT ON FUNCTION cadval.is_watertight IS
    'Whether the surface is closed, by the method parity, edge, node or euler.';

CREATE FUNCTION cadval.is_flat(geom geometry, flatness float8 DEFAULT 0.01)
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_is_flat';
COMMENT ON FUNCTION cadval.is_flat IS
    'Whether every vertex is this near to the plane of its face.';

CREATE FUNCTION cadval.flatness(geom geometry)
RETURNS float8
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_flatness';
COMMENT ON FUNCTION cadval.flatness IS
    'The largest distance of a vertex from the least-squares plane of its face.';

CREATE FUNCTION cadval.euler(geom geometry, tolerance float8 DEFAULT 0.001,
    OUT vertices int, OUT edges int, OUT faces int, OUT inner_rings int, OUT shells int,
    OUT genus int, OUT residual int)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_euler';
COMMENT ON FUNCTION cadval.euler IS
    'The terms of the Euler-Poincare formula, and what is left over.';

CREATE FUNCTION cadval.describe(geom geometry, tolerance float8 DEFAULT 0.001,
    OUT parts int, OUT vertices int, OUT edges int, OUT border_edges int, OUT holes int,
    OUT faces int, OUT triangles int, OUT quads int, OUT nonflat_faces int,
    OUT intersecting_pairs int, OUT min_degree int, OUT max_degree int,
    OUT is_manifold boolean, OUT is_outward boolean)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000
AS 'MODULE_PATHNAME', 'cadval_describe';
COMMENT ON FUNCTION cadval.describe IS
    'Counts of what a parcel is made of.';

CREATE FUNCTION cadval.volume(geom geometry, tolerance float8 DEFAULT 0.001)
RETURNS float8
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_volume';
COMMENT ON FUNCTION cadval.volume IS
    'The volume less cavities, or null if the surface is open or its faces disagree.';

CREATE FUNCTION cadval.area(geom geometry)
RETURNS float8
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500
AS 'MODULE_PATHNAME', 'cadval_area';
COMMENT ON FUNCTION cadval.area IS
    'The surface area, or the area in plan of a 2D parcel.';

