-- What the catalog must say of every object, whoever adds one.
BEGIN;
SELECT plan(10);

CREATE TEMPORARY VIEW members AS
SELECT d.classid, d.objid, o.type, o.schema, o.identity
FROM pg_depend d
JOIN pg_extension e ON e.oid = d.refobjid AND e.extname = 'cadval'
CROSS JOIN pg_identify_object(d.classid, d.objid, 0) o
WHERE d.refclassid = 'pg_extension'::regclass AND d.deptype = 'e';

CREATE TEMPORARY VIEW routines AS
SELECT p.*, p.oid::regprocedure::text AS signature, pg_get_function_arguments(p.oid) AS arguments
FROM pg_proc p WHERE p.pronamespace = 'cadval'::regnamespace;

-- The others read or change a table.
CREATE TEMPORARY VIEW functions_of_values AS
SELECT * FROM routines
WHERE proname !~ '^_' AND proname NOT IN ('report', 'waive', 'unwaive')
  AND 'regclass'::regtype <> ALL (proargtypes);

SELECT cmp_ok((SELECT count(*) FROM functions_of_values), '>=', 30::bigint,
              'the views find the functions');

SELECT is_empty($$SELECT identity FROM members WHERE schema <> 'cadval'$$,
                'everything is in the schema cadval');

-- An array type, a row type, an operator family and a sequence come with another object.
SELECT is_empty($$
    SELECT type, identity FROM members m
    WHERE NOT EXISTS (SELECT FROM pg_description d WHERE (d.classoid, d.objoid) = (m.classid, m.objid))
      AND type NOT IN ('operator family', 'sequence')
      AND NOT EXISTS (SELECT FROM pg_depend d
                      WHERE (d.classid, d.objid, d.deptype) = (m.classid, m.objid, 'i'))
    $$, 'every object has a comment');

SELECT is_empty($$SELECT signature FROM functions_of_values
                  WHERE provolatile <> 'i' OR proparallel <> 's'$$,
                'functions of values are immutable and parallel safe');

SELECT is_empty($$SELECT signature FROM functions_of_values
                  WHERE proisstrict = (arguments LIKE '% DEFAULT NULL%')$$,
                'they are strict, unless an argument defaults to null');

SELECT is_empty($$SELECT signature FROM functions_of_values
                  WHERE procost = 1 AND arguments ~ 'geometry|footprint|nurbs|document'$$,
                'none is left at the cost of an addition');

SELECT is_empty($$SELECT signature FROM routines
                  WHERE proname !~ '^_' AND 'tolerance' = ANY (proargnames)
                    AND arguments !~ 'tolerance double precision DEFAULT 0\.001(,|$)'$$,
                'the tolerance is a millimetre by default');

SELECT is_empty($$SELECT signature FROM routines
                  WHERE proname !~ '^_' AND 'options' = ANY (proargnames)
                    AND arguments !~ 'options text DEFAULT ''''::text'$$,
                'there are no options by default');

SELECT is_empty($$SELECT signature FROM routines
                  WHERE proname !~ '^_' AND NOT has_function_privilege('public', oid, 'EXECUTE')$$,
                'any role may call them');

SELECT is_empty($$SELECT signature FROM routines
                  WHERE prosecdef AND coalesce(proconfig::text, '') NOT LIKE '%search_path=%'$$,
                'none runs with the owner''s rights on the caller''s search path');

SELECT * FROM finish();
ROLLBACK;
