# shellcheck shell=bash
# Puts the real 0.1.0 on a test's own server, and then today's files over it, as a package would.
# Source this file after scripts/server.sh.

readonly RELEASED=test/upgrade/0.1.0

pg_setting() {
    "${PG_CONFIG:-pg_config}" "$1"
}

# Prints the folder in which 0.1.0 is built for this server. It is built once, and not optimised,
# which changes no result because no product is fused.
build_released() {
    local -r key=$({ pg_setting --bindir && pg_setting --version && cat $RELEASED/source.tar.xz; } | cksum)
    local -r folder=build/released/${key%% *}
    local -a flags

    read -ra flags <<<"$(pg_setting --cppflags) $(pg_setting --ldflags | tr -d "'")"
    if [ ! -f "$folder/cadval.so" ]; then
        mkdir -p "$folder" && tar -xf $RELEASED/source.tar.xz -C "$folder" || return
        cc -shared -fPIC -std=gnu11 -ffp-contract=off -fwrapv -fno-strict-aliasing -w "${flags[@]}" \
            -O0 -U_FORTIFY_SOURCE -fvisibility=hidden -I"$folder/src" -idirafter make/compat \
            -I"$(pg_setting --includedir-server)" '-DPGDLLEXPORT=__attribute__((visibility("default")))' \
            "$folder"/src/{kernel/*,pg,pg/*}/*.c -lgeos_c -lm -o "$folder/cadval.so" || return
    fi
    echo "$folder"
}

# install_files FOLDER: its library and control file serve the sessions that start from now on.
install_files() {
    install -m 755 "$1/cadval.so" "$SERVER_HOME/stage$(pg_setting --pkglibdir)" &&
        install -m 644 "$1/cadval.control" "$SERVER_EXTENSIONS"
}

install_released() {
    local folder

    folder=$(build_released) && install_files "$folder"
}

install_current() {
    install_files .
}
