#!/usr/bin/env bash
# Users' constraints and dumps name our objects, so none that was released may change or go.
# `make snapshot` records the objects of today.
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

readonly snapshot=test/snapshot/objects.txt

objects() {
    psql -XqAt -v ON_ERROR_STOP=1 "$@" -f test/snapshot/objects.sql
}

# Prints the lines of the snapshot that are not among the objects.
lost() {
    LC_ALL=C comm -23 "$snapshot" <(objects "$@")
}

[ -z "${REFRESH:-}" ] || objects >"$snapshot"

check "there is a snapshot" test -s "$snapshot"
check_equal "no object of the snapshot has changed or gone" "$(lost)" ""
check_match "a changed function would be noticed" \
    "$(lost -c BEGIN -c 'ALTER FUNCTION cadval.area RENAME TO surface')" 'function cadval\.area\('

version=$(sql "SELECT extversion FROM pg_extension WHERE extname = 'cadval'")
check_equal "META.json has the extension's version" \
    "$(sql "SELECT j->>'version', j#>>'{provides,cadval,version}' FROM CAST(\$j\$$(<META.json)\$j\$ AS jsonb) j")" \
    "$version|$version"
check_match "and so has the Debian package" "$(head -n 1 debian/changelog)" "^cadval \($version\)"
finish
