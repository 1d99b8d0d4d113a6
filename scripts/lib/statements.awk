# Cuts SQL files into statements, for install.awk and upgrade.awk. For each one it calls their
# take(statement), with these variables set:
#   preface  the comments and blank lines before the statement
#   code     the statement with single spaces and no comments, for comparing and matching
# In `statement`, the type geometry and the functions ST_* have the schema "@postgis@", unless they
# stand in a string. sql/frame/begin.sql says why.

function fail(message) {
    print FILENAME ":" FNR ": " message >"/dev/stderr"
    has_failed = 1
    exit 1
}

# The statement as it must stand in a script.
function runnable(statement) {
    if (!index(statement, "@postgis@")) return statement ";"
    return "CALL cadval._with_postgis($statement$\n" statement "\n$statement$);"
}

function add_blank(text) {
    if (code == "") preface = preface text
    else pending = pending text
    has_gap = 1
}

function add_code(text) {
    pending = pending text
    code = code (has_gap && code != "" ? " " : "") text
    has_gap = 0
}

# The semicolons of a BEGIN ATOMIC body do not end the statement. A CASE in it has an END too.
function add_word(word, upper) {
    upper = toupper(word)
    if (upper == "ATOMIC" && toupper(code) ~ /BEGIN$/ || upper == "CASE" && depth) depth++
    else if (upper == "END" && depth) depth--
    else if ((upper == "GEOMETRY" || upper ~ /^ST_/) && code !~ /\.$/) word = "@postgis@." word
    add_code(word)
}

# Takes one token from the start of `rest`, and returns its length.
function add_token(rest, end) {
    if (closer != "") {
        end = index(rest, closer)
        end = end ? end + length(closer) - 1 : length(rest)
        if (closer == "*/") add_blank(substr(rest, 1, end))
        else add_code(substr(rest, 1, end))
        if (index(rest, closer)) closer = ""
        return end
    }
    if (match(rest, /^([ \t\n]+|--.*)/) || code == "" && match(rest, /^\\.*/)) {
        add_blank(substr(rest, 1, RLENGTH))
        return RLENGTH
    }
    if (rest ~ /^\/\*/) {
        closer = "*/"
        add_blank("/*")
        return 2
    }
    if (match(rest, /^[Ee]'([^'\\]|\\.|'')*'/)) {
        add_code(substr(rest, 1, RLENGTH))
        return RLENGTH
    }
    if (match(rest, /^(['"]|\$([A-Za-z_][A-Za-z_0-9]*)?\$)/)) {
        closer = substr(rest, 1, RLENGTH)
        add_code(closer)
        return RLENGTH
    }
    if (match(rest, /^[A-Za-z_][A-Za-z_0-9]*/)) {
        add_word(substr(rest, 1, RLENGTH))
        return RLENGTH
    }
    if (rest ~ /^;/ && !depth) {
        take(pending)
        preface = pending = code = ""
    } else {
        add_code(substr(rest, 1, 1))
    }
    return 1
}

FNR == 1 && code != "" { fail("the file before this one ends inside a statement") }
FNR == 1 && NR > 1 { preface = "\n\n" }
{ for (line = $0 "\n"; line != "";) line = substr(line, add_token(line) + 1) }
END { if (!has_failed && code != "") fail("the file ends inside a statement") }
