# shellcheck shell=bash
# TAP for the tests in test/shell. Source this file, make checks, and end with `finish`.

check_count=0
failed_checks=0

# check NAME COMMAND...: the command succeeds. Its output is shown when it does not.
check() {
    local output verdict=ok

    output=$("${@:2}" 2>&1) || verdict="not ok"
    echo "$verdict $((++check_count)) - $1"
    [ "$verdict" != ok ] || return 0
    failed_checks=$((failed_checks + 1))
    echo "# ${output//$'\n'/$'\n'# }"
}

# check_equal NAME ACTUAL EXPECTED
check_equal() {
    check "$1" diff --label expected --label actual -u <(echo "$3") <(echo "$2")
}

# check_match NAME ACTUAL PATTERN: the text matches the extended regular expression.
check_match() {
    if [[ $2 =~ $3 ]]; then check "$1" true; else check_equal "$1" "$2" "a match for: $3"; fi
}

# sql [PSQL_OPTION...] STATEMENT: prints its bare result.
sql() {
    psql -XqAt -v ON_ERROR_STOP=1 "${@:1:$#-1}" -c "${!#}"
}

finish() {
    echo "1..$check_count"
    [ "$failed_checks" -eq 0 ]
}
