\echo Use "CREATE EXTENSION cadval CASCADE" or "ALTER EXTENSION cadval UPDATE" to load this file. \quit

-- The server puts PostGIS's schema on the search path, and other roles can often create objects
-- there. Their unnest(text[]) would be a closer match than the built-in unnest(anyarray), and a
-- body, view or policy would be bound to it for good. So only pg_catalog is searched.
SET LOCAL search_path = pg_catalog, pg_temp;

-- PostgreSQL 15 has no placeholder for the schema of another extension. The build passes every
-- statement that names something of PostGIS to this procedure, which is dropped at the end.
CREATE PROCEDURE cadval._with_postgis(statement text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE replace(statement, '@' || 'postgis@', (
        SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'postgis'));
END $$;
