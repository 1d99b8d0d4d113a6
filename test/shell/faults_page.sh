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
check_equal "which shows what the example gives today" "$(for picture in "$folder"/*.svg; do
    awk -f test/support/same_picture.awk "$picture" "docs/images/faults/${picture##*/}"
done)" ""
check_match "a picture of another fault would not pass for it" \
    "$(awk -f test/support/same_picture.awk "$folder/302.svg" "$folder/307.svg")" differs
sed 's/d="M/d="M1/' "$folder/302.svg" >"$folder/moved"
check_match "nor would the same one with its lines moved" \
    "$(awk -f test/support/same_picture.awk "$folder/302.svg" "$folder/moved")" differs
finish
