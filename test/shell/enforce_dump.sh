#!/usr/bin/env bash
# A guarded table stays guarded through a dump, a restore and maintenance, with PostGIS in a schema
# of its own that is on nobody's search path.
set -euo pipefail
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

work=$(mktemp -d)
name="enforce_dump_$$"
trap 'rm -rf "$work"; dropdb --if-exists "$name"; dropdb --if-exists "${name}_copy"' EXIT

createdb "$name"
psql -Xq -v ON_ERROR_STOP=1 -d "$name" >/dev/null 2>"$work/warnings" <<'SQL' || cat "$work/warnings"
CREATE SCHEMA gis;
CREATE EXTENSION postgis SCHEMA gis;
CREATE EXTENSION cadval;
CREATE SCHEMA fixture;
SET search_path = public, gis;
\i test/support/00_solids.sql
CREATE TYPE kind AS ENUM ('lot', 'easement');
CREATE TABLE parcel (id int, since date DEFAULT '2020-01-01', kind kind DEFAULT 'lot',
    alive daterange, geom geometry(PolyhedralSurfaceZ, 28355), PRIMARY KEY (id, since));
INSERT INTO parcel (id, geom)
SELECT x * 20 + y, ST_SetSRID(fixture.on_map(fixture.box(x, y, 0, x + 1, y + 1, 3)), 28355)
FROM generate_series(0, 19) x, generate_series(0, 9) y;
INSERT INTO parcel (id, kind, geom) SELECT 1000, 'easement', geom FROM parcel WHERE id = 7;
CREATE INDEX ON parcel USING gist (geom gist_geometry_ops_nd);
CREATE VIEW neighbours AS SELECT count(*) AS pairs, sum(a.id * b.id) AS checksum
FROM parcel a JOIN parcel b ON a.id % 10 = 0 AND ST_3DDWithin(a.geom, b.geom, 0.01);
CREATE TABLE neighbours_before AS TABLE neighbours;
SELECT cadval.enforce('parcel', during => 'alive',
    primary_when => $$kind = 'lot' AND NOT ST_IsEmpty(geom)$$);

-- Lots 1 and 2 clash, 3 has no inside, and 4 lies in 1.
CREATE TABLE register (id int PRIMARY KEY, base int, depth numeric DEFAULT 15, geom geometry);
INSERT INTO register (id, base, geom) VALUES (1, NULL, ST_MakeEnvelope(0, 0, 11, 9)),
    (2, NULL, ST_MakeEnvelope(10, 0, 20, 9)), (3, NULL, ST_MakePoint('NaN', 'NaN', 1)),
    (4, 1, fixture.box(1, 1, 0, 2, 2, 3));
SELECT cadval.enforce('register', options => 'land=true parent=base bottom=(-depth) legacy=old');
CREATE VIEW in_corridor AS SELECT id FROM register
WHERE CASE WHEN id <> 3 THEN cadval.space(geom) END
      OPERATOR(cadval.&&) cadval.space('POLYGON((15 1,16 1,16 2,15 1))');

CREATE TABLE state (LIKE parcel INCLUDING DEFAULTS) PARTITION BY RANGE (id);
CREATE TABLE state_all PARTITION OF state DEFAULT;
INSERT INTO state SELECT * FROM parcel WHERE kind = 'lot';
CREATE EXTENSION postgres_fdw;
CREATE SERVER unused FOREIGN DATA WRAPPER postgres_fdw;
CREATE TABLE nation (id int, geom geometry) PARTITION BY RANGE (id);
CREATE FOREIGN TABLE abroad PARTITION OF nation DEFAULT SERVER unused;
SELECT cadval.enforce('state', id_column => 'id'), cadval.enforce('nation', id_column => 'id');
DROP TABLE nation;
DROP EXTENSION postgres_fdw CASCADE;

-- How many of the lots refuse a twin.
CREATE FUNCTION defended(relation regclass) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    lot record;
    refusals int := 0;
BEGIN
    FOR lot IN EXECUTE format('SELECT geom FROM %s WHERE id < 1000 AND NOT gis.ST_IsEmpty(geom)',
                              relation) LOOP
        BEGIN
            EXECUTE format('INSERT INTO %s (id, geom) VALUES (5000, $1)', relation) USING lot.geom;
        EXCEPTION WHEN exclusion_violation THEN
            refusals := refusals + 1;
        END;
    END LOOP;
    RETURN refusals;
END $$;
SQL
check_match "enforce says that clashes across partitions are not guarded" "$(cat "$work/warnings")" \
    'WARNING:  clashes between different partitions of public.state are not guarded'
check_match "and names the foreign partitions" "$(cat "$work/warnings")" \
    'WARNING:  foreign partitions are not guarded at all: public.abroad'

definitions() {
    sql -d "$1" "SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid)
                 FROM pg_constraint WHERE conname LIKE '%cadval%' ORDER BY 1, 2"
}

# still_guarded WHEN DATABASE
still_guarded() {
    check_equal "$1, every lot refuses a twin" \
        "$(sql -d "$2" "SELECT defended('parcel'), defended('state')")" "200|200"
    check_match "$1, an invalid parcel is refused" "$(sql -d "$2" "INSERT INTO parcel (id, geom)
        VALUES (5001, 'SRID=28355;POLYHEDRALSURFACE Z(((0 0 0,1 0 0,0 1 0,0 0 0)))')" 2>&1)" \
        'Parcel \(5001,2020-01-01\)'
    check_equal "$1, PostGIS finds the same rows" \
        "$(sql -d "$2" 'TABLE neighbours')" "$(sql -d "$name" 'TABLE neighbours_before')"
}

# restored HOW COMMAND...
restored() {
    createdb "${name}_copy"
    check "$1 restores" "${@:2}" -d "${name}_copy"
    check_equal "$1 keeps the definitions" "$(definitions "${name}_copy")" "$(definitions "$name")"
    still_guarded "after $1" "${name}_copy"
    check_equal "after $1, excused rows can be updated, and hold their space" \
        "$(sql -d "${name}_copy" "UPDATE register SET depth = 20; SELECT defended('register')")" 3
    check_equal "after $1, a view has its constant space" \
        "$(sql -d "${name}_copy" 'TABLE in_corridor')" 2
    check_equal "after $1, unenforce knows its constraints" "$(sql -d "${name}_copy" \
        "SELECT FROM cadval.unenforce('parcel') a, cadval.unenforce('state') b,
                     cadval.unenforce('register') c" &&
        definitions "${name}_copy")" ""
    dropdb "${name}_copy"
}

pg_dump -f "$work/plain.sql" "$name"
restored "a plain dump" psql -Xq -v ON_ERROR_STOP=1 -f "$work/plain.sql"
pg_dump -Fd -j2 -f "$work/folder" "$name"
restored "a parallel dump" pg_restore --exit-on-error -j2 "$work/folder"

for command in 'REINDEX TABLE parcel' 'VACUUM FULL parcel, state' 'CLUSTER parcel USING parcel_pkey'; do
    sql -d "$name" "$command"
    still_guarded "after $command" "$name"
done

finish
