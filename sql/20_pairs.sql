
-- Two or more parcels

CREATE FUNCTION cadval._search_box(geom geometry, tolerance float8, is_first boolean,
                                   is_for_clash boolean, with_z boolean)
RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_search_box' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION cadval._search_box IS
    'Internal: the diagonal of the box in which an index looks for the neighbours of a parcel';

CREATE FUNCTION cadval._clashes_support(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_clashes_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._clashes_support IS 'Internal: lets clashes use a GiST index';

CREATE FUNCTION cadval._covers_support(internal) RETURNS internal
AS 'MODULE_PATHNAME', 'cadval_covers_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION cadval._covers_support IS 'Internal: lets covers use a GiST index';

CREATE FUNCTION cadval.clashes(a geometry, b geometry, tolerance float8 DEFAULT 0.001)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_clashes' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000
SUPPORT cadval._clashes_support;
COMMENT ON FUNCTION cadval.clashes IS
    'Whether some point lies deeper than the tolerance inside both parcels';

CREATE FUNCTION cadval.clash(a geometry, b geometry, tolerance float8 DEFAULT 0.001,
                             OUT clashes boolean, OUT volume float8, OUT location geometry)
AS 'MODULE_PATHNAME', 'cadval_clash' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION cadval.clash IS
    'Whether two parcels clash, the volume that they share, and a point inside both';

CREATE FUNCTION cadval.overlap_volume(a geometry, b geometry)
RETURNS float8
AS 'MODULE_PATHNAME', 'cadval_overlap_volume' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION cadval.overlap_volume IS 'The volume that two parcels share, slivers included';

CREATE FUNCTION cadval.covers(a geometry, b geometry, tolerance float8 DEFAULT 0.001)
RETURNS boolean
AS 'MODULE_PATHNAME', 'cadval_covers' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000
SUPPORT cadval._covers_support;
COMMENT ON FUNCTION cadval.covers IS 'Whether b stays inside a, to within the tolerance';

CREATE FUNCTION cadval.relate(a geometry, b geometry, tolerance float8 DEFAULT 0.001)
RETURNS text
AS 'MODULE_PATHNAME', 'cadval_relate' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION cadval.relate IS
    'How a lies to b: disjoint, touches, overlaps, contains, within or equals';

CREATE FUNCTION cadval.balance(cancelled geometry[], created geometry[],
                               tolerance float8 DEFAULT 0.001,
                               OUT balanced boolean, OUT cancelled_volume float8,
                               OUT created_volume float8, OUT gap_volume float8,
                               OUT clash_volume float8, OUT outside_volume float8,
                               OUT location geometry)
AS 'MODULE_PATHNAME', 'cadval_balance' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20000;
COMMENT ON FUNCTION cadval.balance IS
    'Whether the created parcels fill the cancelled space, with no gap, no clash and nothing outside';

CREATE FUNCTION cadval.imbalances(cancelled geometry[], created geometry[],
                                  tolerance float8 DEFAULT 0.001)
RETURNS TABLE (code int, measure float8, location geometry, extent geometry, parcels int[])
AS 'MODULE_PATHNAME', 'cadval_imbalances'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20000 ROWS 1;
COMMENT ON FUNCTION cadval.imbalances IS
    'A row for each gap that a subdivision leaves, and each piece outside the cancelled space';
