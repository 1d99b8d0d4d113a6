#!/usr/bin/env bash
# The committed upgrade script is the one that today's sources give.
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

version=$(sql "SELECT extversion FROM pg_extension WHERE extname = 'cadval'")
check "the upgrade script is in step: if not, run scripts/upgrade-script" \
    diff -u "sql/cadval--0.1.0--$version.sql" <(scripts/upgrade-script -)
finish
