#!/usr/bin/env bash
# Users' constraints and dumps name our objects, so none that was released may change or go.
# `make snapshot` records the objects of today, and cannot excuse a change to those of a release.
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

readonly snapshot=test/snapshot/objects.txt

objects() {
    psql -XqAt -v ON_ERROR_STOP=1 "$@" -f test/snapshot/objects.sql
}

# A user's constraint, index, view or dump can name a public object, or these internal ones.
promised() {
    awk '!/^(function|type|view|column [0-9]+ of) cadval\._/ ||
         /^[a-z]+ cadval\._(assert_valid\(|label\(|space_|bounds)/' test/upgrade/0.1.0/objects.txt
}

# Prints the promised lines that are not among the objects.
lost() {
    LC_ALL=C comm -23 <(promised) <(objects "$@")
}

# Prints the new functions that have the name of a promised one, and could make a call ambiguous.
overloads() {
    LC_ALL=C comm -13 <(promised) <(objects "$@") |
        grep -Ff <(promised | sed -nE 's/^(function|procedure)( [^(]+\().*/\2/p') |
        grep -E '^(function|procedure) '
}

check_equal "no object that 0.1.0 promised has changed or gone" "$(lost)" ""
for name in area _label; do
    check_match "the loss of $name would be noticed" \
        "$(lost -c BEGIN -c "ALTER FUNCTION cadval.$name RENAME TO renamed")" "function cadval\.$name\("
done
check_equal "no released function has gained an overload" "$(overloads)" ""
check_match "an overload would be noticed" \
    "$(overloads -c BEGIN -c 'CREATE FUNCTION cadval.area(int) RETURNS int RETURN 1' \
        -c 'ALTER EXTENSION cadval ADD FUNCTION cadval.area(int)')" 'area\(integer\)'

[ -z "${REFRESH:-}" ] || objects >"$snapshot"
check_equal "the snapshot lists today's objects: if not, run make snapshot" \
    "$(objects | diff "$snapshot" - | head -n 20)" ""

version=$(sql "SELECT extversion FROM pg_extension WHERE extname = 'cadval'")
check_equal "META.json has the extension's version" \
    "$(sql "SELECT j->>'version', j#>>'{provides,cadval,version}' FROM CAST(\$j\$$(<META.json)\$j\$ AS jsonb) j")" \
    "$version|$version"
check_match "and so has the Debian package" "$(head -n 1 debian/changelog)" "^cadval \($version\)"
finish
