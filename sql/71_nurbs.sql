-- Curved boundaries. docs/curved-boundaries.md gives the rules.

CREATE TYPE cadval.nurbs AS (
    degree_u int,
    degree_v int,
    knots_u float8[],
    knots_v float8[],
    points float8[],
    weights float8[]
);
COMMENT ON TYPE cadval.nurbs IS
    'A NURBS patch, with its points as an array [u][v][3] and its weights as [u][v].';

CREATE FUNCTION cadval.nurbs_validate(patch cadval.nurbs)
RETURNS TABLE (code int, name text, message text)
AS 'MODULE_PATHNAME', 'cadval_nurbs_validate'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300 ROWS 1;
COMMENT ON FUNCTION cadval.nurbs_validate IS
    'A row for each rule of degree, knots, points and weights that a patch breaks.';

CREATE FUNCTION cadval.nurbs_is_watertight(patch cadval.nurbs[], tolerance float8 DEFAULT 0.001)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_nurbs_is_watertight'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION cadval.nurbs_is_watertight IS
    'Whether every border of the patches is a point, or is met all along by other borders.';
