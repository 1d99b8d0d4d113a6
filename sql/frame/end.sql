DROP PROCEDURE cadval._with_postgis(text);

-- A call of cadval.f could resolve to another function of that name, if someone had put one in the
-- schema beforehand.
DO $$
DECLARE
    strangers text;
BEGIN
    WITH routines AS (
        SELECT p.oid, p.proname, EXISTS (
            SELECT FROM pg_depend d JOIN pg_extension e ON e.oid = d.refobjid
            WHERE (d.classid, d.objid, d.deptype) = (p.tableoid, p.oid, 'e')
              AND e.extname = 'cadval') AS is_ours
        FROM pg_proc p WHERE p.pronamespace = 'cadval'::regnamespace)
    SELECT string_agg(oid::regprocedure::text, ', ' ORDER BY oid) INTO strangers
    FROM routines WHERE NOT is_ours AND proname IN (SELECT proname FROM routines WHERE is_ours);

    IF strangers IS NOT NULL THEN
        RAISE duplicate_function USING
            MESSAGE = 'the schema cadval holds other functions with the names of cadval''s own',
            DETAIL = format('They are: %s.', strangers),
            HINT = 'Drop them, or move them to another schema.';
    END IF;
END $$;
