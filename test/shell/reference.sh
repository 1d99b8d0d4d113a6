#!/usr/bin/env bash
# docs/reference.md has the signature and the result of every function.
# shellcheck source=test/support/tap.sh
. test/support/tap.sh

# As the page writes them: "name(argument type = default, ...)", then the result.
in_catalog() {
    psql -XqAt -v ON_ERROR_STOP=1 <<'SQL' | LC_ALL=C sort -u
SELECT replace(replace(replace(regexp_replace(regexp_replace(
           format('%s(%s) | %s', proname,
                  regexp_replace(pg_get_function_arguments(oid), ', OUT .*|IN(OUT)? ', '', 'g'),
                  coalesce((SELECT string_agg(name || ' ' || type::regtype, ', ')
                            FROM unnest(proargnames, proallargtypes, proargmodes) AS a (name, type, mode)
                            WHERE mode <> 'i'), pg_get_function_result(oid), 'void')),
           ' DEFAULT ([^:,)]*)(::\w+(\[\])?)?', ' = \1', 'g'), 'document (text|bytea)', 'document'),
       'double precision', 'float8'), 'integer', 'int'), 'cadval.', '')
FROM pg_proc WHERE pronamespace = 'cadval'::regnamespace AND proname !~ '^_'
SQL
}

in_reference() {
    tr -d '`' <docs/reference.md | sed -nE 's/^\| ([a-z_]+\(.*\)) \| (rows of )?([^|]*) \|.*/\1 | \3/p' |
        LC_ALL=C sort
}

check_match "the catalog is read" "$(in_catalog)" 'area\(geom geometry\) \| float8'
check_equal "the reference lists each function as it is, and no other" "$(in_reference)" "$(in_catalog)"
finish
