# shellcheck shell=bash
# Throwaway PostgreSQL servers that load cadval from this checkout and touch no system folder.
# Source this file. Servers listen on a private Unix socket only, and go when the shell exits.

CADVAL_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
PG_BIN=$("${PG_CONFIG:-pg_config}" --bindir)
export PATH="$PG_BIN:$PATH"

# PostgreSQL refuses to run as root.
as_server_user() {
    if [ "$(id -u)" -eq 0 ]; then
        (cd / && setpriv --reuid=postgres --regid=postgres --init-groups "$@")
    else
        "$@"
    fi
}

# A private TMPDIR is of no use to the server's user, and a long one is too long for a socket.
if [[ ${TMPDIR:-} == /* && ${#TMPDIR} -lt 60 ]] && as_server_user test -x "$TMPDIR"; then
    SERVER_HOME=$(mktemp -d "$TMPDIR/cadval.XXXXXX")
else
    SERVER_HOME=$(mktemp -d /tmp/cadval.XXXXXX)
fi

# Builds the extension and installs it under SERVER_HOME.
server_stage() {
    if ! grep -qs extension_destdir "$PG_BIN/postgres"; then
        echo "A throwaway server needs the setting extension_destdir, which only Debian's and" >&2
        echo "Ubuntu's PostgreSQL has. Run 'make install installcheck' instead." >&2
        return 1
    fi
    chmod 755 "$SERVER_HOME"
    [ "$(id -u)" -ne 0 ] || chown postgres "$SERVER_HOME"
    (umask 022 && MAKEFLAGS='' make -s -C "$CADVAL_ROOT" -j"$(nproc)" install \
        DESTDIR="$SERVER_HOME/stage" >/dev/null)
}

# server_start NAME [SETTING...]: starts a server whose socket folder is $SERVER_HOME/NAME, and
# whose log is the file "log" in it. SERVER_PROGRAM, if it is set, stands in for `postgres`.
server_start() {
    local -r home="$SERVER_HOME/$1"
    shift
    [ -d "$SERVER_HOME/stage" ] || server_stage || return
    as_server_user mkdir "$home"
    as_server_user "$PG_BIN/initdb" -D "$home/data" -U postgres -A trust -E UTF8 --locale=C.UTF-8 \
        --no-sync >/dev/null
    printf '%s\n' "listen_addresses = ''" "port = 5432" "unix_socket_directories = '$home'" \
        "fsync = off" "extension_destdir = '$SERVER_HOME/stage'" "$@" >>"$home/data/postgresql.conf"
    as_server_user "$PG_BIN/pg_ctl" -D "$home/data" -l "$home/log" -s -w -t 300 \
        -p "${SERVER_PROGRAM:-$PG_BIN/postgres}" start
}

# server_use NAME: points psql and the other clients at that server.
server_use() {
    unset PGHOSTADDR PGSERVICE PGOPTIONS PGREQUIREPEER PGTARGETSESSIONATTRS
    export PGHOST="$SERVER_HOME/$1" PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
}

server_cleanup() {
    local data
    for data in "$SERVER_HOME"/*/data; do
        [ ! -f "$data/postmaster.pid" ] ||
            as_server_user "$PG_BIN/pg_ctl" -D "$data" -s -m immediate stop || true
    done
    rm -rf "$SERVER_HOME"
}
trap server_cleanup EXIT
