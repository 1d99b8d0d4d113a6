#!/usr/bin/env bash
# Follows docs/shards.md on a coordinator and two shards.
set -uo pipefail
. test/support/tap.sh
. scripts/server.sh

# block KIND N: the Nth such fenced block of the page.
block() {
    awk -v fence="\`\`\`$1" -v wanted="$2" '
        /^```/ { is_inside = $0 == fence && ++count == wanted; next }
        is_inside' docs/shards.md
}

# follow N: runs the Nth block of SQL, and prints its output without trailing blanks.
follow() {
    block pgsql "$1" | PGOPTIONS='-c client_min_messages=warning' psql -Xq -v ON_ERROR_STOP=1 \
        -v north="$SERVER_HOME/north" -v south="$SERVER_HOME/south" | sed 's/ *$//'
}

for shard in north south; do
    server_start $shard "log_statement = all"
    server_use $shard
    check "the $shard shard is set up" follow 1
done
server_start coordinator
server_use coordinator
check "the coordinator is set up" follow 2

plan=$(follow 3)
check_equal "the plan is the one shown" "$plan" "$(block text 1)"
check_equal "it sends is_valid to both shards" "$(grep -c 'Remote SQL.*cadval.is_valid' <<<"$plan")" 2
for call in "is_valid(geom, 0.01, 'unbounded=true')" "is_watertight(geom, method => 'edge')" \
    "valid_reason(geom, options => 'fold=5') IS NULL" "is_flat(geom)" "volume(geom) > 0"; do
    check_equal "and $call" "$(sql "EXPLAIN VERBOSE SELECT id FROM parcel WHERE cadval.$call" |
        grep -c 'Remote SQL.*cadval')" 2
done
check_equal "an audit finds the clash across the border" "$(follow 4)" "$(block text 2)"

sql "INSERT INTO parcel VALUES (3, 'south', NULL),
         (4, 'north', ST_Reverse(cadval.extrude(ST_MakeEnvelope(0, 200, 10, 210), 0, 3)))"
sql "CALL cadval.run_audit('parcel', id_column => 'id')" 2>/dev/null
check_equal "run_audit stores it, and the faults of each shard" \
    "$(sql "SELECT string_agg(id || ':' || code, ' ' ORDER BY finding) FROM cadval.audit_finding")" \
    "1:821 3:829 4:405"
for shard in north south; do
    check "the $shard shard validated its own parcels for the audit" \
        grep -q 'WHERE.*cadval._audit_passes' "$SERVER_HOME/$shard/log"
done
check_equal "with no key of the rules, an audit calls nothing that 0.1.0 lacks on a shard" \
    "$(grep -o 'cadval\.[a-z_]*(' "$SERVER_HOME/north/log" | sort -u)" 'cadval._audit_passes('
check_equal "one foreign table can be audited" \
    "$(sql "SELECT id, code FROM cadval.audit('parcel_north', id_column => 'id')")" '4|405'

# A mixed register, dealt out so that neighbours, parents and plans lie on different shards.
columns="id bigint, kind text, created text, cancelled text, parents bigint[], ground_level float8,
         depth_limit float8, height_limit float8, accuracy float8, title_area numeric,
         title_volume numeric, geom geometry"
sql "CREATE SCHEMA fixture; CREATE TABLE mixed ($columns) PARTITION BY LIST ((id & 1))"
sql -f test/support/00_solids.sql -f test/support/40_registry.sql \
    -f test/support/41_mixed_register.sql "CALL fixture.make_mixed_register('made', 400)"
remainder=0
for shard in north south; do
    sql -h "$SERVER_HOME/$shard" "CREATE TABLE mixed ($columns)"
    sql "CREATE FOREIGN TABLE mixed_$shard PARTITION OF mixed FOR VALUES IN ($((remainder++)))
         SERVER $shard OPTIONS (table_name 'mixed')"
done
sql "INSERT INTO mixed TABLE made; CREATE FUNCTION rules() RETURNS text
     RETURN fixture.mixed_rules() || 'id_column = id '"
check_equal "with every rule on, an audit of shards finds exactly the planted faults" \
    "$(sql "SELECT * FROM fixture.mixed_errors(
                'made', 'SELECT * FROM cadval.audit(''mixed'', options => rules())')" 2>&1)" ""
check "the shards check the declared sizes" \
    grep -q 'WHERE.*cadval._audit_sizes_pass' "$SERVER_HOME/south/log"
check_equal "only_when finds a row's neighbours, children and plan on the other shard" \
    "$(sql "SELECT string_agg(id || ':' || code, ' ')
            FROM cadval.audit('mixed', options => rules() || 'only_when = (id IN (21, 27, 37, 53))')")" \
    "20:821 26:826 175:824 178:824 A0:822"

as_server_user pg_ctl -D "$SERVER_HOME/south/data" -s -w stop
check_match "a shard that is down fails the audit" \
    "$(sql "SELECT cadval.audit('parcel', id_column => 'id')" 2>&1)" 'could not connect to server "south"'
finish
