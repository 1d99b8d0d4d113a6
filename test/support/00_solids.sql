-- Simple solids for the pgTAP tests, made without cadval.

-- A box with outward faces, in the order bottom, top, south, east, north, west.
CREATE FUNCTION fixture.box(x0 float8, y0 float8, z0 float8, x1 float8, y1 float8, z1 float8)
RETURNS geometry LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN format('POLYHEDRALSURFACE Z('
    '((%1$s %2$s %3$s,%1$s %5$s %3$s,%4$s %5$s %3$s,%4$s %2$s %3$s,%1$s %2$s %3$s)),'
    '((%1$s %2$s %6$s,%4$s %2$s %6$s,%4$s %5$s %6$s,%1$s %5$s %6$s,%1$s %2$s %6$s)),'
    '((%1$s %2$s %3$s,%4$s %2$s %3$s,%4$s %2$s %6$s,%1$s %2$s %6$s,%1$s %2$s %3$s)),'
    '((%4$s %2$s %3$s,%4$s %5$s %3$s,%4$s %5$s %6$s,%4$s %2$s %6$s,%4$s %2$s %3$s)),'
    '((%4$s %5$s %3$s,%1$s %5$s %3$s,%1$s %5$s %6$s,%4$s %5$s %6$s,%4$s %5$s %3$s)),'
    '((%1$s %5$s %3$s,%1$s %2$s %3$s,%1$s %2$s %6$s,%1$s %5$s %6$s,%1$s %5$s %3$s)))',
    x0, y0, z0, x1, y1, z1)::geometry;

-- Turned about the vertical, and moved to map coordinates.
CREATE FUNCTION fixture.on_map(geom geometry, degrees float8 DEFAULT 33)
RETURNS geometry LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN ST_Translate(ST_RotateZ(geom, radians(degrees)), 320000, 5810000, 30);

-- The faces of a surface, as an array of polygons.
CREATE FUNCTION fixture.faces(geom geometry)
RETURNS geometry[] LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN ARRAY(SELECT d.geom FROM ST_Dump(geom) d ORDER BY d.path);

-- The surface with these faces.
CREATE FUNCTION fixture.surface(faces geometry[])
RETURNS geometry LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN replace(ST_AsEWKT(ST_Collect(faces), 17), 'MULTIPOLYGON', 'POLYHEDRALSURFACE')::geometry;
