# Compares two of cadval's SVG files by what they show, and prints the first difference.
#   awk -f same_picture.awk ONE.svg OTHER.svg
# They must have the same elements, colours and words. A path must cover the same box and be as
# long, and other numbers must be as large, to within what another platform's rounding can change.

BEGIN { RS = "<"; SLACK = 8 }

function far_apart(a, b, slack) { return a - b > slack || b - a > slack }

# Stores the box and the length of the straight steps of a path as the element's first numbers.
function measure_path(file, element, path,    step, n, x, y, dx, dy, length_, box, i) {
    box[1] = box[2] = 1e9; box[3] = box[4] = -1e9
    for (; match(path, /[MLl]-?[0-9]+ -?[0-9]+/); path = substr(path, RSTART + RLENGTH)) {
        step = substr(path, RSTART, 1)
        split(substr(path, RSTART + 1, RLENGTH - 1), n, " ")
        dx = step == "l" ? n[1] : n[1] - x; dy = step == "l" ? n[2] : n[2] - y
        x += dx; y += dy
        if (step != "M") length_ += sqrt(dx * dx + dy * dy)
        if (x < box[1]) box[1] = x
        if (y < box[2]) box[2] = y
        if (x > box[3]) box[3] = x
        if (y > box[4]) box[4] = y
    }
    for (i = 1; i <= 4; i++) numbers[file, element, ++number_count[file, element]] = box[i]
    lengths[file, element] = length_
}

{
    file = FILENAME == ARGV[1] ? 1 : 2
    element = ++elements[file]
    rest = $0
    if (match(rest, / d="[^"]*"/)) {
        path = substr(rest, RSTART, RLENGTH)
        rest = substr(rest, 1, RSTART - 1) substr(rest, RSTART + RLENGTH)
        measure_path(file, element, path)
    }
    for (; match(rest, /="-?[0-9]+"/); rest = substr(rest, RSTART + RLENGTH)) {
        words[file, element] = words[file, element] substr(rest, 1, RSTART)
        numbers[file, element, ++number_count[file, element]] = substr(rest, RSTART + 2, RLENGTH - 3)
    }
    words[file, element] = words[file, element] rest
}

END {
    for (e = 1; e <= elements[1] || e <= elements[2]; e++) {
        differs = words[1, e] != words[2, e] ||
                  far_apart(lengths[1, e], lengths[2, e], SLACK + lengths[1, e] / 50)
        for (i = 1; i <= number_count[1, e]; i++)
            differs = differs || far_apart(numbers[1, e, i], numbers[2, e, i], SLACK)
        if (differs) {
            print ARGV[2] " differs at element " e ": <" words[2, e]
            exit
        }
    }
}
