-- Pictures of parcels.

CREATE FUNCTION cadval.as_svg(geom geometry, highlight geometry DEFAULT NULL)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_as_svg'
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50000;
COMMENT ON FUNCTION cadval.as_svg(geometry, geometry) IS
    'A shaded 3D picture of any geometry, as SVG, with the highlight marked in red.';

CREATE FUNCTION cadval._pair_as_svg(geom geometry, highlight geometry, other geometry,
                                    mark_shared boolean, tolerance float8)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_pair_as_svg'
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 200000;
COMMENT ON FUNCTION cadval._pair_as_svg(geometry, geometry, geometry, boolean, float8) IS
    'Internal: draws two parcels, and marks the space that they share or that only the first has.';

