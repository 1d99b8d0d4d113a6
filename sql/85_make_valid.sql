CREATE FUNCTION cadval.make_valid(
    INOUT geom geometry, tolerance float8 DEFAULT 0.001, options text DEFAULT '',
    OUT is_valid boolean, OUT actions text[])
AS 'MODULE_PATHNAME', 'cadval_make_valid' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 3000;
COMMENT ON FUNCTION cadval.make_valid IS
    'Mends a parcel without moving a boundary by more than the tolerance, and lists what it did.';
