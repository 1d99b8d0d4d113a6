#!/usr/bin/env bash
# The owner of a database dumps and restores the history, and its roles read it as before.
set -uo pipefail
. test/support/tap.sh
. scripts/server.sh

server_start main "client_min_messages = warning"
server_use main
sql "CREATE ROLE keeper LOGIN; CREATE ROLE clerk LOGIN; CREATE ROLE inspector LOGIN;
     CREATE ROLE backup LOGIN BYPASSRLS IN ROLE pg_read_all_data"
for database in registry copy; do
    createdb -O keeper "$database"
    sql -d "$database" "CREATE EXTENSION cadval CASCADE; GRANT INSERT ON spatial_ref_sys TO keeper"
done
check "the owner dumps a database that has no history yet" pg_dump -U keeper -f /dev/null registry

sql -U keeper -d registry "
    CREATE TYPE office AS ENUM ('north', 'south');
    CREATE TABLE parcel (office office, id int, geom geometry, PRIMARY KEY (office, id));
    INSERT INTO parcel
    SELECT office::office, id, cadval.extrude(ST_MakeEnvelope(west, 0, west + 10, 10), 0, 3)
    FROM (VALUES ('north', 1, 0), ('north', 2, 9), ('north', 3, 18), ('south', 1, 100)) v (office, id, west);
    CREATE TABLE open AS SELECT id, geom FROM parcel WHERE office = 'north';
    ALTER TABLE parcel ENABLE ROW LEVEL SECURITY;
    CREATE POLICY own ON parcel USING (office::text = current_setting('app.office'));
    COMMENT ON TABLE parcel IS 'titles';
    GRANT SELECT ON parcel TO clerk;
    GRANT SELECT, DELETE ON open TO clerk"

# as_clerk DATABASE OFFICE STATEMENT
as_clerk() {
    PGOPTIONS="-c app.office=$2" sql -U clerk -d "$1" "$3"
}
audit_open="CALL cadval.run_audit('open', id_column => 'id', options => 'readers=inspector')"
audit_parcel="CALL cadval.run_audit('parcel', id_column => 'id')"
as_clerk registry north "$audit_open; DELETE FROM open WHERE id = 3; $audit_open; $audit_parcel;
    SELECT cadval.waive(2, NULL, 'old'), cadval.waive(3, 1, 'older')" >/dev/null

history="SELECT r::text FROM cadval.audit_run r UNION ALL SELECT f::text FROM cadval.audit_finding f
         UNION ALL SELECT v::text FROM cadval.audit_resolved v
         UNION ALL SELECT w::text FROM cadval.audit_waiver w
         UNION ALL SELECT s::text FROM cadval._audit_sketch s ORDER BY 1"
check "the owner dumps it with no option" pg_dump -U keeper -Fc -f "$SERVER_HOME/dump" registry
pg_restore -l "$SERVER_HOME/dump" | grep -vE 'SCHEMA - cadval |COMMENT - EXTENSION ' >"$SERVER_HOME/list"
check "it restores with no error, less what the superuser has made" \
    pg_restore -U keeper -j2 --exit-on-error -L "$SERVER_HOME/list" -d copy "$SERVER_HOME/dump"
check_equal "with the owner's comments" \
    "$(sql -d copy "SELECT obj_description('parcel'::regclass)")" titles
check_equal "and brings all the history back" "$(sql -d copy "$history")" "$(sql -d registry "$history")"
check "a role that reads all data dumps it, given BYPASSRLS" pg_dump -U backup -f /dev/null registry

check_match "an ordinary role dumps the runs that it can read" \
    "$(PGOPTIONS='-c app.office=north' pg_dump -U clerk --enable-row-security registry | tr '\t' ' ')" \
    'COPY cadval.audit_waiver.* old .* older '

counts="SELECT (SELECT count(*) FROM cadval.audit_run), (SELECT count(*) FROM cadval.audit_finding),
               (SELECT count(*) FROM cadval.audit_resolved), (SELECT count(*) FROM cadval.audit_waiver)"
check_equal "the role of the runs reads them again" "$(as_clerk copy north "$counts")" '3|5|1|2'
check_equal "another tenant reads only those of the open table" \
    "$(as_clerk copy south "$counts")" '2|3|1|1'
check_equal "and so do the readers" "$(sql -U inspector -d copy "$counts")" '2|3|1|0'
check_equal "the next runs go on from them, with their waivers" \
    "$(as_clerk copy north "$audit_open; $audit_parcel;
        SELECT run, previous_run, new_findings, waived_findings FROM cadval.audit_run
        WHERE run > 3 ORDER BY run")" $'4|2|0|1\n5|3|0|1'
check_equal "and new waivers get new numbers" \
    "$(as_clerk copy north "SELECT cadval.waive(5, 2, 'more')")" 1
finish
