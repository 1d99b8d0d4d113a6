# shellcheck shell=bash

# Copies the output of several test runs, and ends with one line "N passed, N failed" for them all.
sum_totals() {
    local line passed=0 failed=0

    while IFS= read -r line; do
        if [[ $line =~ ^([0-9]+)\ passed,\ ([0-9]+)\ failed$ ]]; then
            passed=$((passed + BASH_REMATCH[1])) failed=$((failed + BASH_REMATCH[2]))
            line="Passes: ${BASH_REMATCH[1]}. Failures: ${BASH_REMATCH[2]}."
        fi
        printf '%s\n' "$line"
    done
    echo "$passed passed, $failed failed"
    [ "$failed" -eq 0 ]
}
