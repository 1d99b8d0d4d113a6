-- Fails when plpgsql_check has an error or a warning for any PL/pgSQL routine of the extension.
\set ON_ERROR_STOP on
CREATE EXTENSION plpgsql_check;
SET search_path = '';

SELECT count(*) > 0 AS has_problems,
       coalesce(string_agg(format('%s line %s: %s: %s', p.oid::regprocedure, c.lineno, c.level,
                                  c.message), E'\n'), '') AS problems
FROM pg_proc p
JOIN pg_language l ON l.oid = p.prolang AND l.lanname = 'plpgsql'
LEFT JOIN pg_trigger t ON t.tgfoid = p.oid
CROSS JOIN public.plpgsql_check_function_tb(p.oid, coalesce(t.tgrelid, 0), fatal_errors => false) c
WHERE p.pronamespace = 'cadval'::regnamespace \gset

\if :has_problems
    \echo :problems
    DO $$ BEGIN RAISE 'plpgsql_check found problems'; END $$;
\endif
