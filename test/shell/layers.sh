#!/usr/bin/env bash
# The kernel stays in layers, and each name in the source means one thing.
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

# Reads pairs of a user and what it uses, and prints the members of any cycle.
cycles() {
    tsort 2>&1 >/dev/null | sed -n 's/^tsort: \([^ ]*\)$/\1/p'
}

includes() {
    grep -roE '^#include "kernel/[^"]*' "$1" --include='*.[ch]' |
        sed -E 's,^src/kernel/(.*)\.[ch]:#include "kernel/(.*)\.h$,\1 \2,'
}

check_match "the includes are read" "$(includes src/kernel)" 'pair/pair mesh/parcel'
check_match "a cycle would be noticed" "$(printf 'a b\nb a\n' | cycles)" 'a'
check_equal "no folder of the kernel is in a cycle" \
    "$(includes src/kernel | sed -E 's,/[a-z_0-9]*,,g' | cycles)" ""
check_equal "no file of tin/ is in a cycle" "$(includes src/kernel/tin | cycles)" ""
check_equal "no include guard is used twice" \
    "$(grep -rh '^#ifndef CADVAL_.*_H$' src --include='*.h' | sort | uniq -d)" ""
# One file may define a name in each branch of an #if.
check_equal "no type name is defined in two files" \
    "$(grep -roP '^(\} |typedef (?!struct ).*[ *])\K[A-Z]\w+(?=;)' src --include='*.[ch]' |
        sort -u | cut -d: -f2 | sort | uniq -d)" ""
finish
