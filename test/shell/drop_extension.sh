#!/usr/bin/env bash
# A registry's whole life, as a plain role with an empty search path and PostGIS in its own schema.
# DROP EXTENSION must then leave the catalog as it was.
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

room=$(sql 'SELECT fixture.box(0, 0, 0, 4, 5, 3)')
sql 'DROP EXTENSION postgis CASCADE; DROP SCHEMA cadval' 2>/dev/null
sql "CREATE SCHEMA gis; CREATE EXTENSION postgis SCHEMA gis;
     CREATE ROLE drop_extension_clerk; GRANT USAGE ON SCHEMA gis TO PUBLIC;
     CREATE SCHEMA titles AUTHORIZATION drop_extension_clerk"

as_clerk() {
    PGOPTIONS='-c role=drop_extension_clerk -c search_path=' sql "$@"
}

# Every object that was made after initdb, whatever its kind.
catalog() {
    psql -XqAt -v ON_ERROR_STOP=1 <<'SQL' | sort
SELECT format('SELECT pg_describe_object(tableoid, oid, 0) FROM %I WHERE oid >= 16384', relname)
FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attname = 'oid'
WHERE relnamespace = 'pg_catalog'::regnamespace AND relkind = 'r' AND NOT relisshared
  AND relname NOT IN ('pg_enum', 'pg_namespace') \gexec
SQL
}

as_clerk "CREATE TABLE titles.parcel (id int PRIMARY KEY, geom gis.geometry);
          INSERT INTO titles.parcel VALUES (1, '$room')"
before=$(catalog)
check_match "the listing of the catalog works" "$before" 'table titles\.parcel'

check "the extension installs" sql 'CREATE EXTENSION cadval'
check "the clerk guards a table" as_clerk "SELECT cadval.enforce('titles.parcel')"
check_match "a clash is refused" \
    "$(as_clerk "INSERT INTO titles.parcel VALUES (2, '$room')" 2>&1)" 'exclusion constraint'
check_match "a guarded table holds the extension in place" \
    "$(sql 'DROP EXTENSION cadval' 2>&1)" 'other objects depend on it'
check "the clerk lifts the guard" as_clerk "SELECT cadval.unenforce('titles.parcel')"
as_clerk "INSERT INTO titles.parcel VALUES (2, '$room')"
check_equal "an audit finds the clash" \
    "$(as_clerk "SELECT id, other_id, code, round(measure) FROM cadval.audit('titles.parcel')")" \
    '1|2|821|60'
check "the clerk stores an audit" as_clerk "CALL cadval.run_audit('titles.parcel')"
check_match "and gets its report" "$(as_clerk 'SELECT cadval.report()')" 'titles\.parcel.*<svg'

check "the extension is dropped" sql 'DROP EXTENSION cadval'
check_equal "it leaves nothing behind" "$(catalog)" "$before"
check_equal "and takes no parcel with it" "$(sql 'SELECT count(*) FROM titles.parcel')" 2
check "it installs again in the schema that is left" sql 'CREATE EXTENSION cadval'

sql 'DROP OWNED BY drop_extension_clerk; DROP ROLE drop_extension_clerk'
finish
