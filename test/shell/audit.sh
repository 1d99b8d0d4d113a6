#!/usr/bin/env bash
# The audit as a nightly job: exit status, workers, a cancel, dump and restore, a standby, pg_cron.
set -uo pipefail
. test/support/tap.sh
. scripts/server.sh

server_start primary "wal_level = replica" "log_min_messages = debug1"
server_use primary
sql "CREATE SCHEMA gis; CREATE EXTENSION postgis SCHEMA gis; CREATE EXTENSION cadval;
     CREATE SCHEMA fixture"
PGOPTIONS='-c search_path=public,gis' sql -f test/support/00_solids.sql "
    CREATE TABLE parcel AS
    SELECT n AS id, fixture.box(n, 0, 0, n + 1 + (n = 7)::int, 1, 1) AS geom
    FROM generate_series(1, 20000) n;
    ALTER TABLE parcel ADD PRIMARY KEY (id); ANALYZE parcel"

nightly="CALL cadval.run_audit('parcel', fail_on_findings => true)"
output=$(psql -Xq -v VERBOSITY=verbose -c "$nightly" 2>&1)
check_equal "psql exits with 1 when there are findings" $? 1
check_match "the error is 23514" "$output" "ERROR:  23514: run 1 on public.parcel has 1 finding"
check_match "progress is shown" "$output" "auditing 20000 rows.*each parcel.*looking for clashes"
check_equal "the run was committed first" "$(sql 'SELECT id, other_id FROM cadval.audit_finding')" '7|8'
check "psql exits with 0 when there are none" \
    psql -Xq -c "CALL cadval.run_audit('parcel', primary_when => 'id > 7', fail_on_findings => true)"

slow="id = 1 AND pg_sleep(5.1) IS NOT NULL"
check_match "a long stage keeps sending notices" \
    "$(sql "CALL cadval.run_audit('parcel', primary_when => '$slow')" 2>&1)" \
    "clashes: still reading after"

workers_started() {
    grep -c 'starting background worker process "parallel worker' "$PGHOST/log"
}
before=$(workers_started)
sql "SET min_parallel_table_scan_size = '1TB'; SELECT count(*) FROM cadval.audit('parcel')" >/dev/null
check_equal "workers share the clashes, even where they cannot share the scan" \
    $(($(workers_started) - before)) 2
before=$(workers_started)
sql "SET min_parallel_table_scan_size = '1MB'; SELECT count(*) FROM cadval.audit('parcel')" >/dev/null
check_equal "they also share both scans of a table" $(($(workers_started) - before)) 6

sql "CREATE VIEW pile AS SELECT p.id, one.geom FROM parcel p, parcel one WHERE one.id = 1"
check_match "an audit of 200 million clashes can be cancelled" \
    "$(timeout 20 psql -Xq -c "SET statement_timeout = '1s'" \
        -c "SELECT cadval.audit('pile', id_column => 'id')" 2>&1)" "statement timeout"
check_equal "and leaves no file behind" "$(find "$PGHOST/data/base/pgsql_tmp" -type f)" ""
sql "DROP VIEW pile"

history="SELECT r::text FROM cadval.audit_run r UNION ALL SELECT f::text FROM cadval.audit_finding f
         UNION ALL SELECT v::text FROM cadval.audit_resolved v ORDER BY 1"
pg_dump -Fc -N fixture -f "$SERVER_HOME/dump" && createdb copy
check "a dump restores in parallel" pg_restore -j2 --exit-on-error -d copy "$SERVER_HOME/dump"
check_equal "with the history" "$(sql -d copy "$history")" "$(sql "$history")"
sql -d copy "CALL cadval.run_audit('parcel')" 2>/dev/null
check_equal "which the next run continues" \
    "$(sql -d copy 'SELECT run, previous_run FROM cadval.audit_run ORDER BY run DESC LIMIT 1')" '4|1'

sql "CREATE ROLE clerk LOGIN; GRANT SELECT ON parcel TO clerk; GRANT USAGE ON SCHEMA gis TO clerk"
for option in --enable-row-security '--exclude-table-data=cadval.*'; do
    check "an ordinary role dumps with $option" pg_dump -U clerk -N fixture -f /dev/null "$option"
done

standby=$SERVER_HOME/standby
as_server_user mkdir "$standby"
as_server_user pg_basebackup -D "$standby/data" --checkpoint=fast --no-sync --write-recovery-conf
as_server_user pg_ctl -D "$standby/data" -l "$standby/log" -o "-k $standby" -s -w start
check_equal "audit runs on a standby" \
    "$(sql -h "$standby" "SELECT pg_is_in_recovery(), id, other_id FROM cadval.audit('parcel')")" 't|7|8'

if [ -f "$("${PG_CONFIG:-pg_config}" --pkglibdir)/pg_cron.so" ]; then
    restart() { as_server_user pg_ctl -D "$PGHOST/data" -l "$PGHOST/log" -s -w restart; }
    printf '%s\n' "shared_preload_libraries = 'pg_cron'" "cron.host = '$PGHOST'" \
        >>"$PGHOST/data/postgresql.conf"
    restart
    sql "CREATE EXTENSION pg_cron; SELECT cron.schedule('audit', '@reboot', \$\$$nightly\$\$)" >/dev/null
    restart
    for _ in {1..150}; do
        outcome=$(sql "SELECT status, return_message FROM cron.job_run_details WHERE end_time IS NOT NULL")
        [ -z "$outcome" ] || break
        sleep 0.2
    done
    check_match "pg_cron records findings as a failure" "$outcome" '^failed.*has 1 finding'
    check_equal "and the run is kept" "$(sql 'SELECT count(*) FROM cadval.audit_run')" 4
else
    check "# SKIP pg_cron is not installed" true
fi
finish
