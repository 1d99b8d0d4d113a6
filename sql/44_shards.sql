-- Lets postgres_fdw send the checks of one parcel to a shard when they are given options.

CREATE FUNCTION cadval._drop_collation(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_drop_collation' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._drop_collation IS
    'Internal: planner support for a function whose text arguments need no collation.';

ALTER FUNCTION cadval.is_valid SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval.valid_reason SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval.is_watertight SUPPORT cadval._drop_collation;
ALTER FUNCTION cadval._audit_passes SUPPORT cadval._drop_collation;
