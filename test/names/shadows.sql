-- Decoys for every built-in name. Each one raises an error when it is used.
SET client_min_messages = error;

-- shell_out raises whatever its arguments are.
CREATE PROCEDURE pg_temp.decoy(home name, name name, arguments text, result text)
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE FUNCTION %I.%I(%s) RETURNS %s LANGUAGE internal IMMUTABLE AS %L',
                   home, name, arguments, result, 'shell_out');
EXCEPTION WHEN duplicate_function OR invalid_function_definition THEN
    NULL;
END $$;

CREATE PROCEDURE pg_temp.decoy_operator(home name, name name, arguments text[], result text)
LANGUAGE plpgsql AS $$
BEGIN
    CALL pg_temp.decoy(home, 'operator ' || name, array_to_string(arguments, ', '), result);
    EXECUTE format('CREATE OPERATOR %1$I.%2$s (%3$s RIGHTARG = %4$s, FUNCTION = %1$I.%5$I)',
                   home, name, 'LEFTARG = ' || arguments[1] || ',', arguments[2], 'operator ' || name);
EXCEPTION WHEN duplicate_function OR unique_violation THEN
    NULL;
END $$;

-- The schema `shadow` has a twin of each function, operator, type and table of pg_catalog. On a
-- search path that lists it first, it captures every name that is not qualified.
CREATE SCHEMA shadow;
GRANT USAGE ON SCHEMA shadow TO PUBLIC;
DO $$
DECLARE
    twin record;
BEGIN
    FOR twin IN SELECT * FROM pg_proc WHERE pronamespace = 'pg_catalog'::regnamespace LOOP
        CALL pg_temp.decoy('shadow', twin.proname,
            regexp_replace(oidvectortypes(twin.proargtypes), '([^, ][^,]*)$',
                           CASE WHEN twin.provariadic <> 0 THEN 'VARIADIC \1' ELSE '\1' END),
            format_type(twin.prorettype, NULL));
    END LOOP;
    FOR twin IN SELECT * FROM pg_operator WHERE oprnamespace = 'pg_catalog'::regnamespace LOOP
        CALL pg_temp.decoy_operator('shadow', twin.oprname,
            ARRAY[nullif(twin.oprleft, 0), twin.oprright]::regtype[]::text[], twin.oprresult::regtype::text);
    END LOOP;
    FOR twin IN SELECT * FROM pg_type
                WHERE typnamespace = 'pg_catalog'::regnamespace AND typname !~ '^_' LOOP
        EXECUTE format('CREATE TYPE shadow.%I AS ()', twin.typname);
    END LOOP;
END $$;

-- Even after pg_catalog on the path, an exact match beats a built-in that is polymorphic or needs
-- a cast. PostGIS's schema gets such matches, since the server puts it on an extension's path.
DO $$
DECLARE
    twin record;
BEGIN
    FOR twin IN
        WITH builtin (is_operator, name, arguments, result) AS (
            SELECT false, proname, oidvectortypes(proargtypes), format_type(prorettype, NULL)
            FROM pg_proc WHERE pronamespace = 'pg_catalog'::regnamespace
            UNION ALL
            SELECT true, oprname, oprleft::regtype || ', ' || oprright::regtype, oprresult::regtype::text
            FROM pg_operator WHERE oprnamespace = 'pg_catalog'::regnamespace AND oprleft <> 0)
        SELECT DISTINCT is_operator, name, made[1] AS arguments, made[2] AS result
        FROM builtin, unnest('{text,name,integer,bigint,gis.geometry}'::text[]) AS type,
             string_to_array(regexp_replace(regexp_replace(
                 arguments || ';' || result, 'any(compatible)?array', type || '[]', 'g'),
                 '"any"|any(compatible)?(element|nonarray)?\M', type, 'g'), ';') AS made
        WHERE arguments ~ 'any' AND arguments !~ 'internal|range|enum'
    LOOP
        IF twin.is_operator THEN
            CALL pg_temp.decoy_operator('gis', twin.name, string_to_array(twin.arguments, ', '), twin.result);
        ELSE
            CALL pg_temp.decoy('gis', twin.name, twin.arguments, twin.result);
        END IF;
    END LOOP;
END $$;
