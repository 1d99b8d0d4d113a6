-- Validation of one parcel.

CREATE FUNCTION cadval.validate(geom geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS TABLE (code int, name text, message text, part int, face int, measure float8,
    location geometry)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000 ROWS 1
AS 'MODULE_PATHNAME', 'cadval_validate';
COMMENT ON FUNCTION cadval.validate IS
    'A row for each fault of a parcel, with its location. No rows means valid.';

CREATE FUNCTION cadval.is_valid(geom geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_is_valid';
COMMENT ON FUNCTION cadval.is_valid IS
    'Whether a parcel has no fault.';

CREATE FUNCTION cadval.valid_reason(geom geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS text
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_valid_reason';
COMMENT ON FUNCTION cadval.valid_reason IS
    'The first fault of a parcel, or "Valid Geometry".';

CREATE FUNCTION cadval.assert_valid(geom geometry, tolerance float8 DEFAULT 0.001,
    options text DEFAULT '')
RETURNS boolean
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
AS 'MODULE_PATHNAME', 'cadval_assert_valid';
COMMENT ON FUNCTION cadval.assert_valid IS
    'True, or an error that says what is wrong and where. For CHECK constraints.';

CREATE FUNCTION cadval.faults()
RETURNS TABLE (code int, name text, summary text, remedy text)
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 45
AS 'MODULE_PATHNAME', 'cadval_faults';
COMMENT ON FUNCTION cadval.faults IS
    'Every fault code, with its name and its remedy.';

