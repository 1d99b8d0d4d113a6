-- The readers. None is STRICT, since srid may be null. An untyped literal is taken as text.

CREATE FUNCTION cadval.from_cityjson(document text, srid int DEFAULT NULL)
RETURNS TABLE (id text, type text, lod text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_cityjson' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_cityjson(text, int) IS
    'A row for each geometry of a CityJSON or CityJSONSeq file, from its text';

CREATE FUNCTION cadval.from_cityjson(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (id text, type text, lod text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_cityjson' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_cityjson(bytea, int) IS
    'A row for each geometry of a CityJSON or CityJSONSeq file, from its bytes';

CREATE FUNCTION cadval.from_landxml(document text, srid int DEFAULT NULL)
RETURNS TABLE (name text, kind text, class text, state text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_landxml' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_landxml(text, int) IS
    'A row for each parcel and surface of a LandXML file, from its text';

CREATE FUNCTION cadval.from_landxml(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (name text, kind text, class text, state text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_landxml' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_landxml(bytea, int) IS
    'A row for each parcel and surface of a LandXML file, from its bytes';

CREATE FUNCTION cadval.from_obj(document text, srid int DEFAULT NULL)
RETURNS TABLE (name text, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_obj' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION cadval.from_obj(text, int) IS
    'A row for each object of a Wavefront OBJ file, from its text';

CREATE FUNCTION cadval.from_obj(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (name text, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_obj' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION cadval.from_obj(bytea, int) IS
    'A row for each object of a Wavefront OBJ file, from its bytes';

CREATE FUNCTION cadval.from_off(document text, srid int DEFAULT NULL)
RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_from_off' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.from_off(text, int) IS
    'The surface in an OFF file, from its text';

CREATE FUNCTION cadval.from_off(document bytea, srid int DEFAULT NULL)
RETURNS geometry
AS 'MODULE_PATHNAME', 'cadval_from_off' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION cadval.from_off(bytea, int) IS
    'The surface in an OFF file, from its bytes';

CREATE FUNCTION cadval.read_plan(document text, srid int DEFAULT NULL)
RETURNS TABLE (id text, state text, is_primary boolean, parent text[], declared_area numeric,
               declared_volume numeric, misclose float8, perimeter float8, attributes jsonb,
               geom geometry)
AS 'MODULE_PATHNAME', 'cadval_read_plan' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.read_plan(text, int) IS
    'A row for each parcel of a plan in LandXML, CSDM, CityJSON or GML, from its text';

CREATE FUNCTION cadval.read_plan(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (id text, state text, is_primary boolean, parent text[], declared_area numeric,
               declared_volume numeric, misclose float8, perimeter float8, attributes jsonb,
               geom geometry)
AS 'MODULE_PATHNAME', 'cadval_read_plan' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.read_plan(bytea, int) IS
    'A row for each parcel of a plan in LandXML, CSDM, CityJSON or GML, from its bytes';

CREATE FUNCTION cadval.from_gml(document text, srid int DEFAULT NULL)
RETURNS TABLE (id text, type text, lod text, parent text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_gml' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_gml(text, int) IS
    'A row for each geometry of each feature of a GML or CityGML file, from its text';

CREATE FUNCTION cadval.from_gml(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (id text, type text, lod text, parent text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_gml' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_gml(bytea, int) IS
    'A row for each geometry of each feature of a GML or CityGML file, from its bytes';

CREATE FUNCTION cadval.from_csdm(document text, srid int DEFAULT NULL)
RETURNS TABLE (id text, name text, kind text, state text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_csdm' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_csdm(text, int) IS
    'A row for each parcel and solid of a 3D CSDM file in JSON, from its text';

CREATE FUNCTION cadval.from_csdm(document bytea, srid int DEFAULT NULL)
RETURNS TABLE (id text, name text, kind text, state text, attributes jsonb, geom geometry)
AS 'MODULE_PATHNAME', 'cadval_from_csdm' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000;
COMMENT ON FUNCTION cadval.from_csdm(bytea, int) IS
    'A row for each parcel and solid of a 3D CSDM file in JSON, from its bytes';
