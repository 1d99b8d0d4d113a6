-- A line for each object of the extension, with all of it that a user's SQL can depend on.
SET search_path = public;

WITH members AS (
    SELECT d.classid, d.objid
    FROM pg_depend d
    JOIN pg_extension e ON e.oid = d.refobjid AND e.extname = 'cadval'
    WHERE d.refclassid = 'pg_extension'::regclass AND d.deptype = 'e'
), lines (line) AS (
    SELECT concat_ws(' ', CASE p.prokind WHEN 'p' THEN 'procedure' ELSE 'function' END,
                     format('cadval.%I(%s)', p.proname, pg_get_function_arguments(p.oid)),
                     'returns ' || pg_get_function_result(p.oid),
                     CASE p.provolatile WHEN 'i' THEN 'immutable' WHEN 's' THEN 'stable' END,
                     CASE WHEN p.proisstrict THEN 'strict' END,
                     CASE p.proparallel WHEN 's' THEN 'parallel safe' END)
    FROM members m JOIN pg_proc p ON p.oid = m.objid AND m.classid = p.tableoid
    UNION ALL
    -- PostgreSQL 17 and later list the types that come with a table or a type as members too.
    SELECT pg_describe_object(m.classid, m.objid, 0)
    FROM members m
    LEFT JOIN pg_type t ON t.oid = m.objid AND m.classid = t.tableoid
    LEFT JOIN pg_class c ON c.oid = t.typrelid
    WHERE m.classid <> 'pg_proc'::regclass
      AND t.typcategory IS DISTINCT FROM 'A' AND coalesce(c.relkind, 'c') = 'c'
    UNION ALL
    SELECT format('column %s of %s: %I %s', a.attnum, c.oid::regclass, a.attname,
                  format_type(a.atttypid, a.atttypmod))
    FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0
    WHERE c.relnamespace = 'cadval'::regnamespace AND c.relkind IN ('r', 'v', 'c')
)
SELECT line FROM lines ORDER BY line COLLATE "C";
