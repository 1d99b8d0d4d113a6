#!/usr/bin/env bash
# The manual's page of faults is complete: every code has an example that gives it, and a picture.
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

check_equal "every code is in the output of an example" \
    "$(sql 'SELECT code FROM cadval.faults()' | while read -r code; do
        awk '/^```/ { inside = $0 == "```text" } inside' docs/faults.md |
            grep -Eq "(^|\|) +$code \|" || echo "$code"
    done)" ""
check "the pictures can be drawn" scripts/fault-pictures "$folder"
check_equal "each example with a picture gives its own code" "$(ls "$folder")" \
    "$(grep -o '[0-9]*\.svg' docs/faults.md | sort)"
check_equal "and that picture is in the manual" "$(ls docs/images/faults)" "$(ls "$folder")"
finish
