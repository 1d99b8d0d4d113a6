-- The type, operator and index class that let an exclusion constraint forbid clashes.
-- The class is not on geometry itself, where PostGIS's planner support would pick it up.

CREATE TYPE cadval.space;

CREATE FUNCTION cadval._space_in(cstring) RETURNS cadval.space
AS 'MODULE_PATHNAME', 'cadval_space_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_in IS 'Internal: reads a constant, or a geometry, as a space.';

CREATE FUNCTION cadval._space_out(cadval.space) RETURNS cstring
AS 'MODULE_PATHNAME', 'cadval_space_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_out IS 
    'Internal: a constant in full, and the space of a row as the label that a refusal shows.';

CREATE TYPE cadval.space (
    INPUT = cadval._space_in, OUTPUT = cadval._space_out,
    INTERNALLENGTH = VARIABLE, ALIGNMENT = double, STORAGE = plain);
COMMENT ON TYPE cadval.space IS
    'The space that a parcel holds. For indexes and exclusion constraints, not for columns.';

CREATE FUNCTION cadval._space_analyze(internal) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_space_analyze' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_analyze IS 'Internal: tells ANALYZE to pass over spaces.';

ALTER TYPE cadval.space SET (ANALYZE = cadval._space_analyze);

CREATE FUNCTION cadval._space_label(cadval.space) RETURNS text
AS 'MODULE_PATHNAME', 'cadval_space_label' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_label IS 'Internal: the label of a space, or else its place.';

CREATE CAST (cadval.space AS text) WITH FUNCTION cadval._space_label(cadval.space) AS ASSIGNMENT;
COMMENT ON CAST (cadval.space AS text) IS 'The label of a space, or else its place.';

CREATE FUNCTION cadval.space(geom geometry, tolerance float8 DEFAULT 0.001, label text DEFAULT NULL)
RETURNS cadval.space
AS 'MODULE_PATHNAME', 'cadval_space' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 300;
COMMENT ON FUNCTION cadval.space IS
    'The space that a parcel holds, for an exclusion constraint. A refusal shows the label.';

-- Users' dumps name this function, so its arguments are fixed. A parcel in longitude and latitude
-- holds space only if the rules ignore 803, which takes_degrees says.
CREATE FUNCTION cadval._row_space(
    geom geometry, tolerance float8, bottom float8, top float8, accuracy float8, id "any",
    parent "any", legacy bytea, takes_degrees boolean)
RETURNS cadval.space
AS 'MODULE_PATHNAME', 'cadval_row_space' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 300;
COMMENT ON FUNCTION cadval._row_space IS
    'Internal: a space with the facts of its row, in the exclusion constraint that enforce adds.';

CREATE FUNCTION cadval._space_clashes(cadval.space, cadval.space) RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_space_clashes' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION cadval._space_clashes IS 'Internal: implements the operator cadval.&&.';

CREATE OPERATOR cadval.&& (
    LEFTARG = cadval.space, RIGHTARG = cadval.space, FUNCTION = cadval._space_clashes,
    COMMUTATOR = OPERATOR(cadval.&&), RESTRICT = contsel, JOIN = contjoinsel);
COMMENT ON OPERATOR cadval.&& (cadval.space, cadval.space) IS
    'Whether two parcels clash, at the greater of their tolerances.';

CREATE TYPE cadval._bounds;

CREATE FUNCTION cadval._bounds_in(cstring) RETURNS cadval._bounds
AS 'MODULE_PATHNAME', 'cadval_space_key_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._bounds_in IS 'Internal: refuses to read an index key from text.';

CREATE FUNCTION cadval._bounds_out(cadval._bounds) RETURNS cstring
AS 'MODULE_PATHNAME', 'cadval_space_key_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._bounds_out IS 'Internal: the box of an index key.';

CREATE TYPE cadval._bounds (
    INPUT = cadval._bounds_in, OUTPUT = cadval._bounds_out,
    INTERNALLENGTH = 80, ALIGNMENT = double);
COMMENT ON TYPE cadval._bounds IS 'Internal: the key of an index on cadval.space.';

CREATE FUNCTION cadval._space_consistent(internal, cadval.space, smallint, oid, internal)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_space_consistent' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_consistent IS 'Internal: GiST support.';

CREATE FUNCTION cadval._space_union(internal, internal) RETURNS cadval._bounds
AS 'MODULE_PATHNAME', 'cadval_space_union' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_union IS 'Internal: GiST support.';

CREATE FUNCTION cadval._space_compress(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_compress' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_compress IS 'Internal: GiST support.';

CREATE FUNCTION cadval._space_penalty(internal, internal, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_penalty' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_penalty IS 'Internal: GiST support.';

CREATE FUNCTION cadval._space_picksplit(internal, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_picksplit' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_picksplit IS 'Internal: GiST support.';

CREATE FUNCTION cadval._space_same(cadval._bounds, cadval._bounds, internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_space_same' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_same IS 'Internal: GiST support.';

CREATE OPERATOR CLASS cadval.space_ops DEFAULT FOR TYPE cadval.space USING gist AS
    OPERATOR 3 cadval.&&,
    FUNCTION 1 cadval._space_consistent(internal, cadval.space, smallint, oid, internal),
    FUNCTION 2 cadval._space_union(internal, internal),
    FUNCTION 3 cadval._space_compress(internal),
    FUNCTION 5 cadval._space_penalty(internal, internal, internal),
    FUNCTION 6 cadval._space_picksplit(internal, internal),
    FUNCTION 7 cadval._space_same(cadval._bounds, cadval._bounds, internal),
    STORAGE cadval._bounds;
COMMENT ON OPERATOR CLASS cadval.space_ops USING gist IS 'Finds the parcels that clash with one.';
COMMENT ON OPERATOR FAMILY cadval.space_ops USING gist IS 'Finds the parcels that clash with one.';

CREATE FUNCTION cadval._space_sort_support(internal) RETURNS void
AS 'MODULE_PATHNAME', 'cadval_space_sort_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._space_sort_support IS 'Internal: GiST support.';

ALTER OPERATOR FAMILY cadval.space_ops USING gist
    ADD FUNCTION 11 (cadval.space, cadval.space) cadval._space_sort_support(internal);
