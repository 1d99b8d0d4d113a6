# shellcheck shell=bash
# Throwaway PostgreSQL servers that load cadval from this checkout and touch no system folder.
# Source this file. Servers listen on a private Unix socket only, and go when the shell exits.

CADVAL_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
PG_BIN=$("${PG_CONFIG:-pg_config}" --bindir)
export PATH="$PG_BIN:$PATH"

# PostgreSQL refuses to run as root, so root's servers run as the user postgres, or else as nobody.
# If that user cannot reach the installation, as under /root, they run in a user namespace instead.
server_owner='' server_launcher=()
if [ "$(id -u)" -eq 0 ]; then
    server_owner=$(id -un postgres 2>/dev/null || echo nobody)
    server_launcher=(setpriv --reuid="$server_owner" --regid="$(id -g "$server_owner")" --init-groups)
    if ! "${server_launcher[@]}" test -x "$PG_BIN"; then
        server_owner='' server_launcher=(unshare --map-user=nobody)
    fi
fi

as_server_user() {
    (cd / && "${server_launcher[@]}" "$@")
}

# A private TMPDIR is of no use to the server's user, and a long one is too long for a socket.
if [[ ${TMPDIR:-} == /* && ${#TMPDIR} -lt 60 ]] && as_server_user test -x "$TMPDIR"; then
    SERVER_HOME=$(mktemp -d "$TMPDIR/cadval.XXXXXX")
else
    SERVER_HOME=$(mktemp -d /tmp/cadval.XXXXXX)
fi
[ -z "$server_owner" ] || { chmod 755 "$SERVER_HOME" && chown "$server_owner" "$SERVER_HOME"; }

# Debian's servers have a setting with which to find extensions in a second tree. Any other looks
# for them relative to its own program, so it is run from a copy, among links to its other files.
if grep -qs extension_destdir "$PG_BIN/postgres"; then
    SERVER_BIN=$PG_BIN
    server_settings=("extension_destdir = '$SERVER_HOME/stage'")
else
    SERVER_BIN=$SERVER_HOME/stage$PG_BIN
    server_settings=()
    PATH=$SERVER_BIN:$PATH
fi
SERVER_EXTENSIONS=$SERVER_HOME/stage$("${PG_CONFIG:-pg_config}" --sharedir)/extension

# conda writes each folder's path into a padded string in the program, after which the program no
# longer looks relative to itself. The staged folder is written into our copy in the same way.
redirect_conda_folder() {
    FOLDER=$1 STAGE=$SERVER_HOME/stage perl -0777 -pi -e \
        'my $room = length $ENV{STAGE}; s/\Q$ENV{FOLDER}\E\0{$room}\0/$ENV{STAGE}$ENV{FOLDER}\0/g' \
        "$SERVER_BIN/postgres"
}

link_installation() {
    local option folder

    mkdir -p "$SERVER_BIN" && cp "$PG_BIN"/{postgres,pg_ctl,initdb} "$SERVER_BIN" || return
    for option in --sharedir --pkglibdir; do
        folder=$("${PG_CONFIG:-pg_config}" "$option")
        mkdir -p "$SERVER_HOME/stage$folder"
        cp -rs --remove-destination "$folder/." "$SERVER_HOME/stage$folder" || return
        [ ! -d "$PG_BIN/../conda-meta" ] || redirect_conda_folder "$folder" || return
    done
    find "$SERVER_HOME/stage" -type l -name 'cadval*' -delete

    # pgTAP is plain SQL, so a copy that was packaged for another server will do.
    for folder in /usr/share/postgresql/*/extension \
        "$CADVAL_ROOT"/build/pgtap/usr/share/postgresql/*/extension; do
        [ -e "$SERVER_EXTENSIONS/pgtap.control" ] || [ ! -f "$folder/pgtap.control" ] ||
            cp --remove-destination "$folder"/pgtap* "$SERVER_EXTENSIONS"
    done
}

# Builds the extension and installs it under SERVER_HOME.
server_stage() {
    if ! as_server_user test -x "$PG_BIN/postgres"; then
        echo "PostgreSQL does not run as root, and no other user can run $PG_BIN/postgres." >&2
        return 1
    fi
    (
        umask 022
        [ "$SERVER_BIN" = "$PG_BIN" ] || link_installation || exit
        MAKEFLAGS='' make -s -C "$CADVAL_ROOT" -j"$(nproc)" install DESTDIR="$SERVER_HOME/stage" \
            >/dev/null
    )
}

# server_start NAME [SETTING...]: starts a server whose socket folder is $SERVER_HOME/NAME, and
# whose log is the file "log" in it. SERVER_PROGRAM, if it is set, stands in for `postgres`, whose
# path it finds in the variable POSTGRES.
server_start() {
    local -r home="$SERVER_HOME/$1"
    shift
    [ -d "$SERVER_HOME/stage" ] || server_stage || return
    as_server_user mkdir "$home"
    as_server_user "$PG_BIN/initdb" -D "$home/data" -U postgres -A trust -E UTF8 --locale=C.UTF-8 \
        --no-sync >/dev/null
    printf '%s\n' "listen_addresses = ''" "port = 5432" "unix_socket_directories = '$home'" \
        "fsync = off" "${server_settings[@]}" "$@" >>"$home/data/postgresql.conf"
    POSTGRES=$SERVER_BIN/postgres as_server_user "$PG_BIN/pg_ctl" -D "$home/data" -l "$home/log" \
        -s -w -t 300 -p "${SERVER_PROGRAM:-$SERVER_BIN/postgres}" start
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
