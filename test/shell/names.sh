#!/usr/bin/env bash
# No name in cadval may resolve to anything outside pg_catalog, PostGIS and cadval: not when it is
# installed, not when it is updated, and not when it runs. test/names/shadows.sql sets the decoys.
set -uo pipefail
. test/support/tap.sh
. scripts/server.sh
. test/support/released.sh

server_start names "autovacuum = off" "client_min_messages = warning"
server_use names
sql "CREATE ROLE registrar"
createdb decoys
check "the decoys are made" psql -Xq -v ON_ERROR_STOP=1 -d decoys \
    -c "CREATE SCHEMA gis; CREATE EXTENSION postgis SCHEMA gis" -f test/names/shadows.sql

readonly HOSTILE='-c search_path=shadow,pg_catalog'
for query in "length('a')" "1 + 1" "'a'::text" "1 IN (1, 2)" "relname FROM pg_class"; do
    check_match "a decoy catches SELECT $query" \
        "$(PGOPTIONS=$HOSTILE sql -d decoys "SELECT $query" 2>&1)" '^ERROR'
done

# Prints the decoys to which anything but a decoy is bound.
bound() {
    sql -d "$1" "
        WITH decoy (classid, objid) AS (
            SELECT tableoid, oid FROM pg_proc WHERE prosrc = 'shell_out' AND oid >= 16384
            UNION ALL
            SELECT o.tableoid, o.oid FROM pg_operator o JOIN pg_proc p ON p.oid = o.oprcode
            WHERE p.prosrc = 'shell_out')
        SELECT DISTINCT pg_describe_object(refclassid, refobjid, 0) FROM pg_depend
        WHERE (refclassid, refobjid) IN (TABLE decoy) AND (classid, objid) NOT IN (TABLE decoy)" 2>&1
}

# These two decoys are enough to catch 0.1.0, which the full set would stop from installing.
install_released
createdb updated
sql -d updated "CREATE SCHEMA gis; CREATE EXTENSION postgis SCHEMA gis;
    CREATE FUNCTION gis.unnest(text[]) RETURNS SETOF text LANGUAGE internal AS 'shell_out';
    CREATE FUNCTION gis.array_agg(name) RETURNS name[] LANGUAGE internal AS 'shell_out';
    CREATE EXTENSION cadval"
check_match "0.1.0 binds a decoy" "$(bound updated)" 'gis.unnest\(text\[\]\)'
install_current
psql -Xq -v ON_ERROR_STOP=1 -d updated -f test/names/shadows.sql
check "the update runs among the decoys" env PGOPTIONS="$HOSTILE" psql -Xd updated -c "ALTER EXTENSION cadval UPDATE"
check_equal "and leaves nothing bound to one" "$(bound updated)" ""

export PGDATABASE=decoys
check "so does CREATE EXTENSION" env PGOPTIONS="$HOSTILE" psql -Xc "CREATE EXTENSION cadval"
check_equal "which binds none" "$(bound decoys)" ""

# A C function of values runs no SQL. Every other public routine must be called below.
uncalled=$(sql "SELECT DISTINCT proname FROM pg_proc
                WHERE pronamespace = 'cadval'::regnamespace AND proname !~ '^_'
                  AND (provolatile <> 'i' OR probin IS NULL AND prosqlbody IS NULL)" |
    while read -r name; do grep -q "cadval\.$name(" test/names/calls.sql || echo "$name"; done)
check_equal "test/names/calls.sql calls every routine that could run SQL" "$uncalled" ""

check "the registry is made" psql -Xq -v ON_ERROR_STOP=1 -f test/names/registry.sql

# calls DATABASE: what test/names/calls.sql prints in a new copy of the registry.
calls() {
    PGOPTIONS='' createdb -T decoys "$1" &&
        psql -XqAt -v ON_ERROR_STOP=1 -v VERBOSITY=terse -d "$1" -f test/names/calls.sql 2>&1
    echo "status $?"
}

usual=$(calls usual)
check_match "the calls run to their end" "$usual" 'status 0$'
check_equal "with only the five errors that are meant" "$(grep -c ERROR <<<"$usual")" 5
check_equal "and give the same when the decoys come first on the path" \
    "$(PGOPTIONS=$HOSTILE calls hostile)" "$usual"

sql "CREATE VIEW exposed AS
     SELECT p.oid::regprocedure AS routine, l.lanname,
            coalesce((SELECT min(tgrelid) FROM pg_trigger WHERE tgfoid = p.oid), 0) AS relation
     FROM pg_proc p JOIN pg_language l ON l.oid = p.prolang
     WHERE p.pronamespace = 'cadval'::regnamespace AND p.prosqlbody IS NULL
       AND NOT coalesce(p.proconfig @> ARRAY['search_path=pg_catalog, pg_temp'], false)"
check_equal "no body in SQL is left as a string for the caller's path to resolve" \
    "$(sql "SELECT routine FROM exposed WHERE lanname = 'sql'")" ""

# A call takes only some branches of a body, whereas plpgsql_check resolves the names in all.
if sql "CREATE EXTENSION plpgsql_check" 2>/dev/null; then
    sql "CREATE VIEW captured AS
         SELECT format('%s: %s', split_part(e.routine::text, '(', 1), c.problem)
         FROM (SELECT * FROM exposed WHERE lanname = 'plpgsql' OFFSET 0) e, LATERAL (
             SELECT format('line %s: %s', lineno, message)
             FROM plpgsql_check_function_tb(e.routine, e.relation, fatal_errors => false)
             WHERE level = 'error'
             UNION ALL
             SELECT concat_ws(' ', type, name, params)
             FROM plpgsql_show_dependency_tb(e.routine, e.relation) WHERE schema = 'shadow'
         ) c (problem)"
    check_equal "no branch of a body in PL/pgSQL names a decoy" \
        "$(PGOPTIONS=$HOSTILE sql "TABLE public.captured" 2>&1)" ""
    sql "CREATE FUNCTION cadval.careless(a int) RETURNS void LANGUAGE plpgsql
         AS 'BEGIN IF false THEN PERFORM abs(a); END IF; END'"
    check_match "one that did would be noticed" \
        "$(PGOPTIONS=$HOSTILE sql "TABLE public.captured" 2>&1)" 'careless: FUNCTION abs'
else
    check "# SKIP plpgsql_check is not installed, so only the branches that ran were checked" true
fi
finish
