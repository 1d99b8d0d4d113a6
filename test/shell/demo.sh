#!/usr/bin/env bash
# The demonstration finds exactly the faults that were planted, and leaves only its report.
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
chmod 755 "$folder"

TMPDIR=$folder scripts/demo "$folder" >"$folder/output"
check_equal "it succeeds" $? 0

# The clash is 0.15 x 4 x 3, the gap is 0.3 x 7 x 3, and 4D's corners are 0.12 / 4 from its plane.
check_equal "each audit finds what was planted, and nothing else" \
    "$(tr -d ' ' <"$folder/output" | awk -F '|' '$3 ~ /^[0-9]+$/ {
        print $1 ($2 ? "+" $2 : ""), $3,
            ($3 ~ /203|82[12]/ ? sprintf("%.2g", $5) : "-"), ($6 == "t" ? "new" : "old") }')" \
    "1C 307 - new
2A 302 - new
2A 829 - new
3A+3B 821 1.8 new
4D 203 0.03 new
2A 302 - old
2A 829 - old
3A+3B 821 1.8 old
4D 203 0.03 old
PS-200 822 6.3 new"
check_match "the CHECK refuses the open flat and keeps the sound one" "$(cat "$folder/output")" \
    $'ERROR: +parcel is not watertight.* lodged *\n-+\n 1A\n\n'
check_equal "there is no other error" "$(grep -c ERROR "$folder/output")" 1
check_equal "the report has a picture of each finding" "$(grep -c '<svg' "$folder/report.html")" 5
check "and says what changed" grep -q '1 new, 1 resolved' "$folder/report.html"
check_equal "the server is gone" "$(ls "$folder")" $'output\nreport.html'
finish
