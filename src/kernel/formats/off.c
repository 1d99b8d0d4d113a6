/*
 * Each vertex and each face takes one line, since only the end of the line shows where its colour
 * stops. The counts must match the lines, so a file that is cut short or run on is always noticed.
 */
#include "kernel/formats/off.h"

#include "kernel/formats/lines.h"
#include "kernel/formats/systems.h"

#define MOST_COLOUR_NUMBERS 4

static const char HINT_COUNTS[] = "Check the counts in the header, and that the file is whole.";

typedef struct Header {
    bool is_homogeneous;
    int32_t vertex_count, face_count;
} Header;

static int32_t count_in(const Lines *lines, Span word, const char *things)
{
    int64_t count;

    if (word.size == 0)
        document_fail(lines->document, word.start, HINT_TRUNCATED, "the number of %s is missing",
                      things);
    if (!span_to_integer(word, &count) || count < 0)
        document_fail(lines->document, word.start, HINT_COUNTS, "\"%.*s\" is not a number of %s",
                      QUOTED(word), things);
    return count < INT32_MAX ? (int32_t)count : INT32_MAX;
}

/* The keyword, [ST][C][N][4][n]OFF, is optional. Some writers put no space after it. */
static Header read_header(Lines *lines)
{
    const Document *const document = lines->document;
    Span word = lines_first(lines), rest = word;
    Header header = {0};
    int64_t number;

    if (word.size == 0)
        document_fail(document, word.start, HINT_TRUNCATED, "the file is empty");
    if (!span_to_integer(word, &number)) {
        while (span_take(&rest, "ST") || span_take(&rest, "C") || span_take(&rest, "N"))
            continue;
        header.is_homogeneous = span_take(&rest, "4");

        const bool has_dimension = span_take(&rest, "n");

        if (!span_take(&rest, "OFF") && !span_take(&rest, "off"))
            document_fail(document, word.start, "Check that this is an OFF file.",
                          "the file starts with \"%.*s\", not with OFF", QUOTED(word));
        word = rest.size > 0 ? rest : lines_first(lines);
        if (span_is(word, "BINARY") || (has_dimension && !span_is(word, "3")))
            document_fail(document, word.start, "Export the file as text, in three dimensions.",
                          "binary OFF, and OFF of other dimensions than 3, cannot be read");
        if (has_dimension)
            word = lines_first(lines);
    }
    header.vertex_count = count_in(lines, word, "vertices");
    header.face_count = count_in(lines, lines_first(lines), "faces");
    if (header.vertex_count > GEOMETRY_MAX_POINTS)
        document_exceed(document, word.start, GEOMETRY_MAX_POINTS, "vertices");
    if (header.face_count > GEOMETRY_MAX_FACES)
        document_exceed(document, word.start, GEOMETRY_MAX_FACES, "faces");
    if (lines_skip_numbers(lines) > 1)
        document_fail(document, lines->at, HINT_COUNTS, "the header has more than 3 counts");
    return header;
}

static Span next_record(Lines *lines, int32_t done, int32_t count, const char *things)
{
    const char *const last = lines->at;
    const Span word = lines_next(lines);

    if (word.size == 0)
        document_fail(lines->document, last, HINT_COUNTS, "the file ends after %d of its %d %s",
                      done, count, things);
    return word;
}

static Vec3 read_vertex(Lines *lines, Span x, bool is_homogeneous)
{
    Vec3 vertex = lines_vertex(lines, x);

    if (is_homogeneous) {
        const double w = document_number(lines->document, x.start, lines_word(lines));

        vertex = (Vec3){vertex.x / w, vertex.y / w, vertex.z / w};
    }
    lines_skip_numbers(lines);
    return vertex;
}

static void read_face(Lines *lines, Span first, const Vec3 *vertices, int32_t vertex_count,
                      Geometry *surface)
{
    const int32_t count = count_in(lines, first, "vertices");

    geometry_begin(surface, GEOMETRY_POLYGON);
    if (count > 0)
        geometry_begin_path(surface);
    for (int32_t i = 0; i < count; i++) {
        const Span word = lines_word(lines);
        int64_t index;

        if (word.size == 0)
            document_fail(lines->document, word.start, HINT_TRUNCATED,
                          "a face has %d of its %d vertices", i, count);
        if (!span_to_integer(word, &index) || index < 0 || index >= vertex_count)
            document_fail(lines->document, word.start, "OFF numbers its vertices from 0.",
                          "vertex index %.*s is not among the file's %d vertices", QUOTED(word),
                          vertex_count);
        geometry_check_size(surface->arena, 0, surface->points.count + 2);
        geometry_add_vertex(surface, vertices[index]);
    }
    if (count > 0)
        geometry_close_path(surface);
    geometry_end(surface);
    if (lines_skip_numbers(lines) > MOST_COLOUR_NUMBERS)
        document_fail(lines->document, first.start, HINT_EXPORT_AGAIN,
                      "a face has more numbers than its %d vertices and a colour", count);
}

Geometry off_read(Document *document)
{
    Lines lines = lines_create(document);
    const Header header = read_header(&lines);
    Geometry surface =
        geometry_create(document->arena, system_srid(document, NULL, NULL), true, false);
    ARRAY_OF(Vec3) vertices = {0};

    for (int32_t i = 0; i < header.vertex_count; i++) {
        const Span x = next_record(&lines, i, header.vertex_count, "vertices");

        ARRAY_PUSH(document->arena, vertices, read_vertex(&lines, x, header.is_homogeneous));
    }

    /* Room for quadrangles, but for no more faces than the rest of the file could hold. */
    const int64_t faces = (int64_t)lesser(header.face_count, (double)(lines.end - lines.at) / 2);

    geometry_reserve(&surface, faces, 5 * faces);
    geometry_begin(&surface, GEOMETRY_POLYHEDRALSURFACE);
    for (int32_t i = 0; i < header.face_count; i++)
        read_face(&lines, next_record(&lines, i, header.face_count, "faces"), vertices.items,
                  vertices.count, &surface);
    geometry_end(&surface);

    const Span extra = lines_next(&lines);

    if (extra.size > 0)
        document_fail(document, extra.start, HINT_COUNTS, "the file goes on after its %d faces",
                      header.face_count);
    return surface;
}
