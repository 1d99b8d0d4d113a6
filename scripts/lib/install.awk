# Prints the script of CREATE EXTENSION. It needs statements.awk.

function take(statement) {
    printf "%s%s", preface, runnable(statement)
}

END { print "" }
