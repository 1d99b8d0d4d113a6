# Prints the script of ALTER EXTENSION UPDATE. It needs statements.awk. scripts/upgrade-script sets
# `role` before each file, to say what the file is:
#   released  the last release's script, to learn what a database holds
#   survey    today's sources, to learn which functions they keep
#   opening   the first statements, after which the released objects in the way are put aside
#   step      hand-written statements, to print as they are
#   source    today's sources, to print as far as the database needs them
#   closing   the last statements, before which the retired functions are dropped

# What a function is called by and what it returns. CREATE OR REPLACE cannot change these.
function function_head(head) {
    head = code
    sub(/^CREATE (FUNCTION|PROCEDURE) /, "", head)
    sub(/ (LANGUAGE|AS) .*/, "", head)
    gsub(/\( /, "(", head)
    return head
}

# The kind and the name of the object that `code` creates, drops or alters, such as "TABLE x".
function object_name(name) {
    name = code
    sub(/^[A-Z]+ (UNIQUE )?/, "", name)
    sub(/ IF EXISTS/, "", name)
    match(name, /^(OPERATOR (CLASS|FAMILY)|[A-Z]+) [^ (]+/)
    name = substr(name, 1, RLENGTH)
    sub(/ cadval\./, " ", name)
    if (name ~ /^OPERATOR [^A-Z]/ && match(code, /LEFTARG = [^,]+, RIGHTARG = [^,]+/))
        name = name " " substr(code, RSTART, RLENGTH)
    return name
}

# The object of a GRANT or a REVOKE, or the table of a policy or a trigger.
function target(name) {
    name = code
    sub(/ (TO|FROM|USING|FOR|AS|EXECUTE) .*/, "", name)
    sub(/.* ON ([A-Z]+ )?/, "", name)
    return name
}

function learn_released() {
    if (code ~ /^CREATE (FUNCTION|PROCEDURE) cadval\._/) {
        internal[++internal_count] = function_head()
        name_of[internal_count] = object_name()
        overloads[object_name()]++
    } else if (code ~ /^CREATE (POLICY|TRIGGER) /) {
        attachments = attachments "DROP " object_name() " ON " target() ";\n"
    } else if (code ~ /^CREATE /) {
        exists[object_name()] = 1
    } else if (code ~ /^GRANT /) {
        granted[code] = 1
    }
}

# A function cannot be dropped while an old body calls it, so it is renamed until the end. So is one
# with an overload, because the sources name the first of the two without its arguments.
function retire(i, signature) {
    print "\n-- Policies and triggers are made anew. Internal functions that have gone, or whose arguments or"
    print "-- results have changed, are put aside until nothing calls them."
    printf "%s", attachments
    for (i = 1; i <= internal_count; i++) {
        if (internal[i] in kept && overloads[name_of[i]] == 1) continue
        signature = internal[i]
        sub(/ RETURNS .*/, "", signature)
        print runnable("ALTER ROUTINE " signature " RENAME TO _retired_" i)
        retired = retired (retired == "" ? "" : ",") "\n    cadval._retired_" i
    }
}

function note_step(name) {
    if (code ~ /^DROP / || code ~ /^ALTER [A-Z]+ [^ ]+ RENAME TO /) {
        name = object_name()
        delete exists[name]
        sub(/.* /, "cadval.", name)
        lost_grants[name] = 1
    } else if (code ~ /^REVOKE /) {
        lost_grants[target()] = 1
    }
}

# A released GRANT is not repeated, because an administrator may have revoked it since.
function is_needed() {
    if (code ~ /^GRANT /) return !(code in granted) || target() in lost_grants
    return code !~ /^CREATE / || !(object_name() in exists)
}

function emit(statement) {
    if (FILENAME != last_file && FILENAME !~ /frame/) print "\n-- " FILENAME
    last_file = FILENAME
    if (role != "source") {
        sub(/^\n+/, "", preface)
        printf "%s%s", (has_printed ? "\n" : ""), preface
    } else if (code ~ /^CREATE /) {
        print ""
    }
    print runnable(statement)
    has_printed = 1
}

function take(statement) {
    if (role != previous_role) {
        if (role == "opening") print "-- scripts/upgrade-script writes this file. Do not edit it."
        if (previous_role == "opening") retire()
        if (role == "closing" && retired != "") print "\nDROP ROUTINE" retired ";"
        previous_role = role
    }
    if (role == "released") {
        learn_released()
    } else if (role == "survey") {
        if (code ~ /^CREATE (FUNCTION|PROCEDURE) /) kept[function_head()] = 1
    } else if (role == "source" && code ~ /^CREATE (FUNCTION|PROCEDURE|VIEW|AGGREGATE) /) {
        # The server refuses to replace an object that is not the extension's own.
        sub(/^CREATE/, "CREATE OR REPLACE", statement)
        emit(statement)
    } else if (role != "source" || is_needed()) {
        note_step()
        emit(statement)
    }
}
