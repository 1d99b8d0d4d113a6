#!/usr/bin/env bash
# The real 0.1.0 makes a registry. It must work with today's library before ALTER EXTENSION UPDATE,
# after it, and from its dump. The updated extension must equal a fresh one.
set -uo pipefail
. test/support/tap.sh
. scripts/server.sh
. test/support/released.sh

server_start upgrade "autovacuum = off" "client_min_messages = warning"
server_use upgrade
check "0.1.0 builds" install_released
check "the script that is kept of it is its own" cmp sql/cadval--0.1.0.sql \
    <(tar -xOf $RELEASED/source.tar.xz --wildcards 'sql/*.sql')

sql "CREATE ROLE registrar LOGIN; CREATE ROLE clerk LOGIN"
createdb registry
check "0.1.0 makes the registry" psql -Xq -v ON_ERROR_STOP=1 -d registry -f test/upgrade/registry.sql
pg_dump -Fc -f "$SERVER_HOME/dump" registry
check "its objects are those that snapshot.sh guards" \
    diff $RELEASED/objects.txt <(psql -XqAt -d registry -f test/snapshot/objects.sql)

# A column of a table's row type must not stop the update. Its dump fits only the old columns.
sql -d registry "CREATE TABLE archived AS
    SELECT f, r FROM cadval.audit_finding f JOIN cadval.audit_run r USING (run)"
pg_dump -Fc -f "$SERVER_HOME/dump_with_rows" registry

# A view holds its constant in the old layout. The dump that 0.1.0 made of one had lost the shape.
sql -d registry "CREATE VIEW constant_space AS
    SELECT x FROM unnest('{1,3}'::int[]) x
    WHERE cadval.space(ST_MakeEnvelope(x, 0, 9, 9)) OPERATOR(cadval.&&)
          cadval.space('POLYGON((0 0,2 0,2 2,0 0))')"

ask() {
    PGOPTIONS='-c client_min_messages=error' sql -U registrar "$1" 2>&1
}

# undone STATEMENT...: prints their results, and leaves the database as it was.
undone() {
    ask "BEGIN; $(printf '%s;' "$@") ROLLBACK"
}

history() {
    ask "TABLE runs; SELECT * FROM stored_findings ORDER BY run, finding; TABLE resolved"
}

index_files() {
    ask "SELECT relname, relfilenode FROM pg_class
         WHERE relkind = 'i' AND relnamespace = 'public'::regnamespace ORDER BY 1"
}

# works WHEN
works() {
    check_equal "$1, every row of each guarded table holds its space" \
        "$(ask "SELECT defended('flat'), defended('lot'), defended('by_hand'), defended('district')")" \
        "300|150|120|20"
    check_equal "$1, a neighbour is let in, and every row can be written again" "$(undone \
        "INSERT INTO flat (id, geom) VALUES (2000, block(0, 0, 10, 3, 6))" \
        "UPDATE flat SET id = id + 10000" "UPDATE lot SET id = id + 10000" \
        "UPDATE by_hand SET id = id + 10000" "SELECT count(*) FROM flat")" 302
    check_match "$1, an invalid parcel is refused by name" \
        "$(ask "INSERT INTO flat (id, geom) VALUES (2001, ST_Reverse(block(0, 0, 10, 9, 12)))")" \
        'ERROR: .*Parcel 2001'
    check_equal "$1, the views on the functions answer" \
        "$(ask "SELECT * FROM sizes WHERE id = 1; TABLE neighbours;
                SELECT id, other_id, code, round(measure) FROM findings")" \
        $'1|330|346|t|Valid Geometry|t|t|0|6|{}|0|t\nt|f|overlaps|30|30|f\n1|2|821|30'
    check_equal "$1, the history is whole" "$(history)" "$released_history"
    check_equal "$1, another role sees none of it" \
        "$(sql -U clerk "SELECT count(*) FROM cadval.audit_finding" 2>&1)" 0
    check_equal "$1, an old run has its report" \
        "$(ask "SELECT report LIKE '%<svg%</html>%' FROM first_report")" t
    check_equal "$1, the next run continues the history" "$(undone "CALL cadval.run_audit('faulty')" \
        "SELECT previous_run, findings, new_findings, resolved_findings FROM runs WHERE run > 2")" \
        "2|1|0|0"
    check_equal "$1, an old guard can be replaced" "$(undone "SELECT FROM guard_again('district')" \
        "SELECT count(*), defended('district') FROM pg_constraint
         WHERE conrelid = 'district_all'::regclass")" "2|20"
}

export PGDATABASE=registry
released_history=$(history) released_files=$(index_files)
check_equal "the history has two runs, three findings, and one that was resolved" \
    "$(wc -l <<<"$released_history")" 6
works "with 0.1.0"

install_current
createdb -T registry spare
check "today's library has every symbol that 0.1.0 names" sql "
    SELECT fmgr_c_validator(p.oid) FROM pg_proc p WHERE probin = '\$libdir/cadval'"
works "before the update"

check "the update runs" sql "ALTER EXTENSION cadval UPDATE"
works "after the update"
check_equal "no index was rebuilt" "$(index_files)" "$released_files"

# Only a dump for pg_upgrade spells out the members of an extension. Its numbers are left out.
definitions() {
    pg_dump --binary-upgrade --schema-only --schema=cadval --extension=cadval "$1" |
        grep -vE -e '^(--|$|\\(un)?restrict|SET relfrozenxid|WHERE oid = .[0-9]|SELECT pg_catalog.setval)' \
            -e 'binary_upgrade_(set_(next|missing)|create_empty)'
    sql -d "$1" "SELECT extversion, t::regclass::text, condition
                 FROM pg_extension, unnest(extconfig, extcondition) AS dumped (t, condition)
                 WHERE extname = 'cadval' ORDER BY 2"
}

createdb fresh && sql -d fresh "CREATE EXTENSION cadval CASCADE"
fresh=$(definitions fresh)
for part in 'CREATE FUNCTION cadval.validate' 'BEGIN ATOMIC' 'CREATE POLICY' 'CREATE TRIGGER' \
    'GRANT SELECT' 'COMMENT ON COLUMN' 'OWNER TO' 'CREATE OPERATOR CLASS' 'ALTER EXTENSION cadval ADD'; do
    check "the comparison takes in $part" grep -qF "$part" <<<"$fresh"
done
check_equal "the updated extension equals a fresh one" "$(definitions registry)" "$fresh"

export PGDATABASE=restored
createdb restored
check "the dump of 0.1.0 restores" pg_restore --exit-on-error -d restored "$SERVER_HOME/dump"
check_equal "into today's extension" "$(definitions restored)" "$fresh"
works "after the restore"

export PGDATABASE=by_steps
createdb by_steps
check "0.1.0 can still be created" sql "CREATE EXTENSION cadval VERSION '0.1.0' CASCADE"
pg_restore -l "$SERVER_HOME/dump_with_rows" | grep -v 'SCHEMA - cadval ' >"$SERVER_HOME/list"
check "a dump with columns of the history's row types restores into it" \
    pg_restore --exit-on-error -L "$SERVER_HOME/list" -d by_steps "$SERVER_HOME/dump_with_rows"
check "and can then be updated" sql "ALTER EXTENSION cadval UPDATE"
check_equal "to today's extension" "$(definitions by_steps)" "$fresh"
check_equal "with those columns whole" "$(sql "
    SELECT count(*) FROM archived a JOIN cadval.audit_finding f
        ON (f.run, f.finding, f.message, f.geom) = ((a.r).run, (a.f).finding, (a.f).message, (a.f).geom)")" 3
works "after the restore and the update"

export PGDATABASE=again
createdb again && pg_dump -Fc -f "$SERVER_HOME/dump" registry
check "a dump of the updated database restores" pg_restore --exit-on-error -d again "$SERVER_HOME/dump"
check_equal "with a constant space that 0.1.0 stored" \
    "$(sql -d registry 'TABLE constant_space') $(sql 'TABLE constant_space')" "1 1"
check_equal "with its history" "$(history)" "$released_history"

export PGDATABASE=spare
check_equal "the update gives back no right that was revoked" "$(sql "BEGIN;
    REVOKE USAGE ON SCHEMA cadval FROM PUBLIC; ALTER EXTENSION cadval UPDATE;
    SELECT has_schema_privilege('clerk', 'cadval', 'USAGE'); ROLLBACK" 2>&1)" f
check_match "it adopts no function of another's" "$(sql "
    ALTER EXTENSION cadval DROP FUNCTION cadval.flatness; ALTER EXTENSION cadval UPDATE" 2>&1)" \
    'flatness.* is not a member of extension'
check_match "and leaves none that could be called in place of its own" "$(sql "
    CREATE FUNCTION cadval.from_off(varchar) RETURNS int RETURN 1; ALTER EXTENSION cadval UPDATE" 2>&1)" \
    'They are: cadval.from_off\(character varying\)'
finish
