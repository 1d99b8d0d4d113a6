#!/usr/bin/env bash
# Several writers claim random, overlapping lots on a server of this test's own, and one of their
# backends is killed. After recovery no two rows clash, and the index still finds every row.
set -euo pipefail
# shellcheck source=test/support/tap.sh
. test/support/tap.sh
# shellcheck source=scripts/server.sh
. scripts/server.sh

server_start crash "deadlock_timeout = 20ms"
server_use crash
psql -Xq -v ON_ERROR_STOP=1 >/dev/null <<'SQL'
SET client_min_messages = warning;
CREATE EXTENSION cadval CASCADE;
CREATE SCHEMA fixture;
\i test/support/00_solids.sql
CREATE TABLE parcel (id serial PRIMARY KEY, x int, y int, geom geometry);
SELECT cadval.enforce('parcel');

-- Lots are 2 by 2 on a grid of 1, so arithmetic says which clash. Each round has its own ground.
CREATE FUNCTION claim(x int, y int) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO parcel (x, y, geom)
    VALUES (x, y, fixture.on_map(fixture.box(x, y, 0, x + 2, y + 2, 3)));
    RETURN true;
EXCEPTION WHEN exclusion_violation OR deadlock_detected THEN
    RETURN false;
END $$;
CREATE PROCEDURE keep_claiming(round int) LANGUAGE plpgsql AS $$
BEGIN
    LOOP
        PERFORM claim(200 * round + (random() * 150)::int, (random() * 150)::int)
        FROM generate_series(1, 5);
        COMMIT;
    END LOOP;
END $$;

CREATE TABLE prize (id serial PRIMARY KEY, round int, geom geometry);
SELECT cadval.enforce('prize');
SQL

# await CONDITION: for up to a minute, and through a restart.
await() {
    for _ in {1..600}; do
        [ "$(sql "SELECT $1" 2>/dev/null)" != t ] || return 0
        sleep 0.1
    done
    return 1
}

# The isolation tests cover the orders that can be scripted. Here six writers queue behind one that
# gives up, and so are left waiting for each other.
round=0
for level in 'READ COMMITTED' 'REPEATABLE READ' SERIALIZABLE; do
    round=$((round + 1))
    claim="BEGIN ISOLATION LEVEL $level; INSERT INTO prize (round, geom)
           VALUES ($round, fixture.box(0, 0, $round, 9, 9, $round + 1))"
    PGAPPNAME=first sql "$claim; SELECT pg_sleep(120)" >/dev/null 2>&1 &
    await "count(*) = 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'"
    for writer in {1..6}; do
        sql "$claim; COMMIT" >/dev/null 2>&1 &
    done
    await "count(*) = 6 FROM pg_stat_activity WHERE wait_event = 'transactionid'"
    sql "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE application_name = 'first'" >/dev/null
    wait
    check_equal "of six waiting writers under $level, one commits" \
        "$(sql "SELECT count(*) FROM prize WHERE round = $round")" 1
done

for round in 1 2; do
    for writer in 1 2 3; do
        PGAPPNAME="writer$writer" sql "CALL keep_claiming($round)" >/dev/null 2>&1 &
    done
    await "count(*) >= 400 FROM parcel WHERE x >= 200 * $round"
    [ "$round" -ne 2 ] || sql CHECKPOINT
    committed=$(sql 'SELECT count(*) FROM parcel')
    kill -9 "$(sql "SELECT pid FROM pg_stat_activity WHERE application_name = 'writer1'")"
    wait
    await true
    check_equal "crash $round: the server went through recovery" \
        "$(grep -c 'automatic recovery in progress' "$SERVER_HOME/crash/log")" "$round"
    check_equal "crash $round: committed rows are kept, and no two clash" "$(sql "
        SELECT (SELECT count(*) >= $committed FROM parcel), count(*) FROM (
            SELECT FROM parcel, (VALUES (0, 0), (0, 1), (1, 0), (1, 1)) AS cell (dx, dy)
            GROUP BY x + dx, y + dy HAVING count(*) > 1) AS held_twice")" "t|0"
    check_equal "crash $round: every row refuses a twin" \
        "$(sql 'SELECT count(*) FILTER (WHERE claim(x, y)) FROM parcel')" 0
    check_equal "crash $round: free ground is granted" "$(sql "SELECT claim(-9 * $round, 0)")" t
done

finish
