#!/usr/bin/env bash
# The demonstration finds exactly the faults that were planted, and leaves only its report.
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
chmod 755 "$folder"

TMPDIR=$folder scripts/demo "$folder" >"$folder/output"
check_equal "it succeeds" $? 0

# The flats share 0.15 x 4 x 3, and 4D's corners are 0.12 / 4 from its plane. The gap is 0.2 x 30,
# which lot 1 lacks, and lots 4 and 5 share 0.3 x 30. Any two parcels beside the gap may be named.
# The open flat can be compared neither with its neighbours nor with its base lot.
check_equal "each audit finds what was planted, and nothing else" \
    "$(tr -d ' ' <"$folder/output" | awk -F '|' '$3 ~ /^[0-9]+$/ {
        print ($3 == 826 ? "gap" : $1 ($2 ? "+" $2 : "")), $3,
            ($3 ~ /203|82[156]/ ? sprintf("%.2g", $5) : "-") ($6 == "t" ? " waived" : "") }' |
        LC_ALL=C sort | uniq -c | sed 's/^ *//')" \
    "1 1C 307 -
1 2A 302 -
2 2A 829 -
2 3A+3B 821 1.8
1 3A+3B 821 1.8 waived
1 4D 203 0.03
1 Lot1 825 -6
2 Lot4+Lot5 821 9
1 Lot4+Lot5 821 9 waived
1 gap 826 6"
check "the guard excuses the parcels that overlap" grep -q '^ 3A, 3B, Lot 4, Lot 5$' "$folder/output"
check_equal "it refuses a new title and a faulty flat, and there is no other error" \
    "$(grep ERROR "$folder/output")" \
    'ERROR:  conflicting key value violates exclusion constraint "parcel_cadval_no_clash"
ERROR:  parcel has a shell that is inside out (405)'
check "the report has the title of the rules" grep -q 'Wattle Street' "$folder/report.html"
check "and at least a picture for each of its 7 faults" \
    test "$(grep -o '<svg' "$folder/report.html" | wc -l)" -ge 7
check_equal "the server is gone" "$(ls "$folder")" $'output\nreport.html'
finish
