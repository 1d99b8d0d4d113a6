#!/usr/bin/env bash
# The test runner must not let a failure pass.
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

tally() {
    printf '%b' "$2" | awk -v status="$1" -f scripts/lib/tally.awk
}

check_equal "passes, failures and skips are counted" \
    "$(tally 1 '1..3\nok 1\nnot ok 2\nok 3 # SKIP\n')" "1 1 1 "
check_equal "a crash is a failure" "$(tally 139 'ok 1\n1..1\n')" "1 1 0 exit status 139"
check_equal "so is a missing plan" "$(tally 0 'ok 1\n')" "1 1 0 no plan"
check_equal "and a plan that is not kept" "$(tally 0 '1..2\nok 1\n')" "1 1 0 planned 2, ran 1"
check_equal "and a file with no test" "$(tally 0 '1..0\n')" "0 1 0 no tests"

# shellcheck source=scripts/lib/suites.sh
. scripts/lib/suites.sh
check "a pgTAP file with a fixed plan is run" require_plan <(echo 'SELECT plan(3);')
check_match "one without is refused" "$(run_pgtap <(echo 'SELECT no_plan();'); echo "status $?")" \
    'needs a line .*status 1$'

# verdict SQL [OUTPUT]: how a page with that one example is judged.
verdict() {
    local -r fence='```'
    local -r page="${fence}sql"$'\n'"$1"$'\n'"$fence"$'\n'"${2+${fence}text$'\n'$2$'\n'$fence}"

    awk -v mode=check -f scripts/lib/page.awk -v output=<(
        awk -v mode=script -f scripts/lib/page.awk <<<"$page" | psql -XqAt 2>&1
    ) <<<"$page" | sed -n 's/ 1 - .*//p'
}

check_equal "an example with the right output passes" "$(verdict 'SELECT 6 * 7;' 42)" ok
check_equal "one with the wrong output fails" "$(verdict 'SELECT 6 * 7;' 41)" "not ok"
check_equal "an error that the page does not show fails" "$(verdict 'SELECT 1 / 0;')" "not ok"
check_equal "one that it shows passes" "$(verdict 'SELECT 1 / 0' 'ERROR:  division by zero')" ok
check_equal "an example that ends the session fails" "$(verdict '\quit')" "not ok"
finish
