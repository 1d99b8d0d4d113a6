-- Pictures of parcels.

CREATE FUNCTION cadval.as_svg(geom geometry, highlight geometry DEFAULT NULL)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_as_svg'
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50000;
COMMENT ON FUNCTION cadval.as_svg(geometry, geometry) IS
    'A shaded 3D picture of any geometry, as SVG, with the highlight marked in red.';
