-- Building and editing a TIN. docs/terrain.md gives the rules. The costs are for 100 vertices.

CREATE FUNCTION cadval.tin(points geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.tin IS
    'The Delaunay triangulation of a MultiPoint Z.';

CREATE FUNCTION cadval.tin_insert(tin geometry, points geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_insert' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.tin_insert IS
    'Adds vertices to a TIN, and restores the Delaunay property around them.';

CREATE FUNCTION cadval.tin_delete(tin geometry, points geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_delete' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.tin_delete IS
    'Removes vertices from a TIN, and restores the Delaunay property around them.';

CREATE FUNCTION cadval.tin_swap(tin geometry, edge geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_swap' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.tin_swap IS
    'Swaps the diagonal of a TIN that is given as a line of two points.';

CREATE FUNCTION cadval.tin_tunnel(tin geometry, a geometry, b geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_tunnel' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 15000;
COMMENT ON FUNCTION cadval.tin_tunnel IS
    'Joins the triangles at two points of a TIN by a tunnel or a bridge.';

CREATE FUNCTION cadval.tin_untunnel(tin geometry, near geometry) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_untunnel' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 15000;
COMMENT ON FUNCTION cadval.tin_untunnel IS
    'Removes the tunnel or the bridge at a point of a TIN.';

CREATE FUNCTION cadval.tin_to_solid(tin geometry, bottom float8) RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_tin_to_solid' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 40000;
COMMENT ON FUNCTION cadval.tin_to_solid IS
    'The closed ground under a TIN, down to a level floor.';
