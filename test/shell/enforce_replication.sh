#!/usr/bin/env bash
# What the manual says of a guarded table on a subscriber, and of a constant space on a shard.
set -uo pipefail
# shellcheck source=test/support/tap.sh
. test/support/tap.sh
# shellcheck source=scripts/server.sh
. scripts/server.sh

# eventually COMMAND...: succeeds as soon as the command does, within a minute.
eventually() {
    for _ in $(seq 600); do
        ! "$@" || return 0
        sleep 0.1
    done
    return 1
}

# has_wall DATABASE X
has_wall() {
    [ "$(sql -d "$1" 'SELECT ST_XMax(geom) FROM parcel WHERE id = 1')" = "$2" ]
}

server_start main "wal_level = logical" "wal_retrieve_retry_interval = 200ms"
server_use main
createdb source
sql -d source "SET client_min_messages = warning; CREATE EXTENSION cadval CASCADE;
    CREATE TABLE parcel (id int PRIMARY KEY, geom geometry);
    INSERT INTO parcel VALUES (1, ST_MakeEnvelope(0, 0, 10, 9)), (2, ST_MakeEnvelope(10, 0, 20, 9));
    SELECT FROM cadval.enforce('parcel', options => 'land=true')"
createdb -T source copy
sql -d source "CREATE PUBLICATION parcels FOR TABLE parcel"
sql -d source "SELECT FROM pg_create_logical_replication_slot('parcels', 'pgoutput')"
sql -d copy "CREATE SUBSCRIPTION parcels CONNECTION 'host=$PGHOST dbname=source' PUBLICATION parcels
             WITH (create_slot = false, copy_data = false)"

move_wall() {
    sql -d source "UPDATE parcel SET geom = CASE id WHEN 1 THEN ST_MakeEnvelope(0, 0, $1, 9)
                                                    ELSE ST_MakeEnvelope($1, 0, 20, 9) END"
}

move_wall 12
check "a party wall moves on a subscriber whose guard can be deferred" eventually has_wall copy 12
sql -d copy "SELECT FROM cadval.enforce('parcel', options => 'land=true', can_defer => false)"
move_wall 14
check "with can_defer => false the subscriber refuses it" \
    eventually grep -q 'ERROR: .*exclusion constraint' "$SERVER_HOME/main/log"
check "and replication stops there" has_wall copy 12
sql -d copy "SELECT FROM cadval.enforce('parcel', options => 'land=true')"
check "until the guard can be deferred again" eventually has_wall copy 14

sql -d copy "CREATE EXTENSION postgres_fdw;
    CREATE SERVER shard FOREIGN DATA WRAPPER postgres_fdw
        OPTIONS (host '$PGHOST', dbname 'source', extensions 'postgis, cadval');
    CREATE USER MAPPING FOR CURRENT_USER SERVER shard;
    CREATE FOREIGN TABLE far (id int, geom geometry) SERVER shard OPTIONS (table_name 'parcel')"
query="SELECT id FROM far WHERE cadval.space(geom) OPERATOR(cadval.&&)
       cadval.space(ST_MakeEnvelope(13.9, 1, 15, 5), 0.1, 'corridor')"
check_match "a constant space is sent to a shard" "$(sql -d copy "EXPLAIN VERBOSE $query")" \
    'Remote SQL.*TOLERANCE=0.1;'
check_equal "which judges it at its tolerance" "$(sql -d copy "$query")" 2
finish
