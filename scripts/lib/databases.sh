# shellcheck shell=bash
# Fresh databases for tests and benchmarks, copied from templates that are made on first use.
# Source this file at the root of the checkout, after server_use.
#
#   empty        nothing
#   cadval       PostGIS and cadval
#   fixtures     the above, pgTAP, and test/support/*.sql
#   conformance  the above, and the corpus
#   bench        the above, and bench/support/*.sql

CORPUS=${CORPUS:-../shared/corpus}

has_corpus() {
    [ -f "$CORPUS/solids.csv" ]
}

run_sql() {
    psql -Xq -v ON_ERROR_STOP=1 "$@"
}

load_corpus() {
    local folder file
    local -r loader=$PWD/test/conformance/support/corpus.sql

    (cd "$CORPUS" && run_sql -f "$loader") || return
    for folder in files plans; do
        for file in "$CORPUS/$folder"/*; do
            printf "INSERT INTO corpus.%s VALUES (:'name', decode('%s', 'base64'));" "$folder" \
                "$(base64 "$file")" | run_sql -v name="${file##*/}" || return
        done
    done
}

fill_template() {
    local file
    case $1 in
    cadval) run_sql -c 'CREATE EXTENSION postgis' -c 'CREATE EXTENSION cadval' ;;
    fixtures)
        run_sql -c 'CREATE EXTENSION pgtap' -c 'CREATE SCHEMA fixture' || return
        for file in test/support/*.sql; do run_sql -f "$file" || return; done
        ;;
    conformance) ! has_corpus || load_corpus ;;
    bench) for file in bench/support/*.sql; do run_sql -f "$file" || return; done ;;
    esac
}

# copy_template TEMPLATE DATABASE
copy_template() {
    local -rA parents=([cadval]=empty [fixtures]=cadval [conformance]=fixtures [bench]=conformance)
    local source=template_$1

    if [ "$1" = empty ]; then
        source=template0
    elif [ ! -e "$SERVER_HOME/$source" ]; then
        copy_template "${parents[$1]}" "$source" && PGDATABASE=$source fill_template "$1" || return
        touch "$SERVER_HOME/$source"
    fi
    run_sql -d postgres -c 'SET client_min_messages = warning' \
        -c "DROP DATABASE IF EXISTS $2 WITH (FORCE)" \
        -c "CREATE DATABASE $2 TEMPLATE $source STRATEGY file_copy"
}

# fresh_database TEMPLATE: points the clients at a new copy, which replaces the last one.
fresh_database() {
    copy_template "$1" registry && export PGDATABASE=registry
}
