#include "kernel/formats/xml.h"

typedef struct OpenElement {
    Span tag, name;
    XmlElement *element, *last_child;
} OpenElement;

typedef struct TagCutter {
    Document *document;
    Span rest;
    XmlElement *root;
    OpenElement open[DOCUMENT_MAX_DEPTH];
    int depth;
    Arena piece_arena;
    XmlPiece piece;
    ARRAY_OF(char) text; /* of the piece */
} TagCutter;

/* The first `mark` in the span, or null. */
static const char *find(Span span, const char *mark)
{
    for (; span.size > 0; span.start++, span.size--) {
        Span here = span;

        if (*span.start == *mark && span_take(&here, mark))
            return span.start;
    }
    return NULL;
}

/* If the rest starts with `opening`, moves past the next `closing`. */
static bool skip_section(TagCutter *cutter, const char *opening, const char *closing)
{
    const char *const at = cutter->rest.start;

    if (!span_take(&cutter->rest, opening))
        return false;

    const char *const end = find(cutter->rest, closing);

    if (!end)
        document_fail(cutter->document, at, HINT_TRUNCATED, "\"%s\" is never closed", opening);
    cutter->rest = span_between(end + strlen(closing), span_end(cutter->rest));
    return true;
}

typedef struct Tag {
    Span text, name;
    int value_count, namespace_count;
} Tag;

static Tag take_tag(TagCutter *cutter)
{
    const char *const start = cutter->rest.start, *const end = span_end(cutter->rest);
    const char *const name = start + (end - start > 1 && start[1] == '/' ? 2 : 1), *at = name;
    Tag tag = {0};
    char quote = 0;

    while (at < end && !is_white_space(*at) && *at != '/' && *at != '>' && *at != '<')
        at++;
    tag.name = span_between(name, at);
    for (; at < end && *at != '<' && (quote || *at != '>'); at++) {
        Span here = span_between(at + 1, end);

        if (quote) {
            quote = *at == quote ? 0 : quote;
        } else if (*at == '"' || *at == '\'') {
            quote = *at;
            tag.value_count++;
        } else if (is_white_space(*at) && span_take(&here, "xmlns") && here.size > 0) {
            tag.namespace_count +=
                *here.start == ':' || *here.start == '=' || is_white_space(*here.start);
        }
    }
    if (at == end || *at == '<')
        document_fail(cutter->document, start, at == end ? HINT_TRUNCATED : HINT_EXPORT_AGAIN,
                      "the tag <%.*s is never closed", QUOTED(tag.name));
    tag.text = span_between(start, at + 1);
    cutter->rest = span_between(at + 1, end);
    return tag;
}

/* The parser is never shown a DOCTYPE, so it has no entity to expand and nothing to fetch. */
static void skip_doctype(TagCutter *cutter)
{
    const char *const at = cutter->rest.start, *const end = find(cutter->rest, ">");
    const char *const subset = end ? find(span_between(at, end), "[") : NULL;

    if (subset && !span_is(span_trim(span_between(subset + 1, end)), "]"))
        document_fail(
            cutter->document, at,
            "Write the entities out, and remove the DOCTYPE. Entities are never followed.",
            "a DOCTYPE with declarations of its own cannot be read");
    skip_section(cutter, "<!DOCTYPE", ">");
}

/* Passes what may stand before and after the root. */
static void skip_margin(TagCutter *cutter)
{
    for (;;) {
        arena_poll(cutter->document->arena);
        cutter->rest = span_trim(cutter->rest);

        Span here = cutter->rest;

        if (span_take(&here, "<!DOCTYPE"))
            skip_doctype(cutter);
        else if (!skip_section(cutter, "<!--", "-->") && !skip_section(cutter, "<?", "?>"))
            return;
    }
}

static void open_element(TagCutter *cutter)
{
    Document *const document = cutter->document;
    const Tag tag = take_tag(cutter);
    const bool is_empty = span_end(tag.text)[-2] == '/';
    XmlElement *const element = ARENA_ARRAY(document->arena, XmlElement, 1);

    if (tag.value_count > XML_MAX_ATTRIBUTES)
        document_exceed(document, tag.text.start, XML_MAX_ATTRIBUTES, "attributes in an element");
    if (cutter->depth == DOCUMENT_MAX_DEPTH)
        document_exceed(document, tag.text.start, DOCUMENT_MAX_DEPTH, "levels of nesting");
    *element = (XmlElement){.at = tag.text.start,
                            .attribute_count = tag.value_count - tag.namespace_count,
                            .has_text = !is_empty,
                            .text = ""};
    ARRAY_PUSH(&cutter->piece_arena, cutter->piece.elements, element);
    if (cutter->depth == 0) {
        cutter->root = element;
    } else {
        OpenElement *const parent = &cutter->open[cutter->depth - 1];

        *(parent->last_child ? &parent->last_child->next : &parent->element->first) = element;
        parent->last_child = element;
        parent->element->has_text = false;
    }
    if (!is_empty)
        cutter->open[cutter->depth++] = (OpenElement){tag.text, tag.name, element, NULL};
}

static void close_element(TagCutter *cutter)
{
    const Tag tag = take_tag(cutter);
    const OpenElement open = cutter->open[--cutter->depth];

    if (!span_equal(tag.name, open.name))
        document_fail(cutter->document, tag.text.start, HINT_EXPORT_AGAIN,
                      "</%.*s> does not close the <%.*s> of line %d", QUOTED(tag.name),
                      QUOTED(open.name), document_line(cutter->document, open.tag.start));
}

/* Moves to the next start tag, or past the end of the root. */
static void skip_to_element(TagCutter *cutter)
{
    while (cutter->depth > 0) {
        const char *const at = memchr(cutter->rest.start, '<', cutter->rest.size);
        const OpenElement *const open = &cutter->open[cutter->depth - 1];

        arena_poll(cutter->document->arena);
        if (!at)
            document_fail(cutter->document, span_end(cutter->rest), HINT_TRUNCATED,
                          "the file ends inside the <%.*s> of line %d", QUOTED(open->name),
                          document_line(cutter->document, open->tag.start));
        cutter->rest = span_between(at, span_end(cutter->rest));
        if (cutter->rest.size > 1 && at[1] == '/')
            close_element(cutter);
        else if (!skip_section(cutter, "<!--", "-->") && !skip_section(cutter, "<?", "?>") &&
                 !skip_section(cutter, "<![CDATA[", "]]>"))
            return;
    }
}

/* Each line of the source ends in one LF, for the parser to count. A wrapper takes no line. */
static void put(TagCutter *cutter, Span span, char line_end)
{
    ARRAY_RESERVE(&cutter->piece_arena, cutter->text, (int64_t)span.size);
    for (size_t i = 0; i < span.size; i++) {
        const char c = span.start[i];

        if (c != '\r' || i + 1 == span.size || span.start[i + 1] != '\n')
            cutter->text.items[cutter->text.count++] = c == '\r' || c == '\n' ? line_end : c;
    }
}

static void begin_piece(TagCutter *cutter)
{
    cutter->piece = (XmlPiece){.source = cutter->rest, .wrapper_count = cutter->depth};
    memset(&cutter->text, 0, sizeof cutter->text);
    for (int level = 0; level < cutter->depth; level++)
        put(cutter, cutter->open[level].tag, ' ');
}

static void end_piece(TagCutter *cutter)
{
    put(cutter, cutter->piece.source, '\n');
    for (int level = cutter->depth - 1; level >= 0; level--) {
        put(cutter, span_of("</"), ' ');
        put(cutter, cutter->open[level].name, ' ');
        put(cutter, span_of(">"), ' ');
    }
    cutter->piece.text = (Span){cutter->text.items, (size_t)cutter->text.count};
}

/* A piece is no smaller than its wrapper, so that copying wrappers keeps the time linear. */
static void cut_piece(TagCutter *cutter, size_t piece_size)
{
    begin_piece(cutter);

    Span *const source = &cutter->piece.source;
    const size_t wrapper_size = (size_t)cutter->text.count;

    do {
        const char *const at = cutter->rest.start;

        open_element(cutter);
        skip_to_element(cutter);
        if (wrapper_size + (size_t)(cutter->rest.start - at) > XML_MAX_RUN_BYTES)
            document_exceed(cutter->document, at, XML_MAX_RUN_BYTES,
                            "bytes in one tag with its text");
        *source = span_between(source->start, cutter->rest.start);
    } while (cutter->depth > 0 && (source->size < piece_size || source->size < wrapper_size));
    end_piece(cutter);
}

const XmlElement *xml_read(Document *document, size_t piece_size, XmlParser parse)
{
    TagCutter cutter = {.document = document,
                        .rest = document->text,
                        .piece_arena = arena_create(document->arena->host, NULL, 0)};

    skip_margin(&cutter);
    if (cutter.rest.size == 0)
        document_fail(document, cutter.rest.start, HINT_TRUNCATED, "the file has no element");
    if (*cutter.rest.start != '<')
        document_fail(document, cutter.rest.start, "Pass the content of an XML file, not its name.",
                      "the text does not start with a tag");
    do {
        cut_piece(&cutter, piece_size);
        parse(document, &cutter.piece);
        arena_free(&cutter.piece_arena);
    } while (cutter.depth > 0);
    skip_margin(&cutter);
    if (cutter.rest.size > 0)
        document_fail(document, cutter.rest.start, "Read one document at a time.",
                      "the file goes on after its root element");
    return cutter.root;
}

Span xml_declared_encoding(Span text)
{
    Span rest = span_trim(text);
    const char *const end = span_take(&rest, "<?xml") ? find(rest, "?>") : NULL;
    const char *const key = end ? find(span_between(rest.start, end), "encoding") : NULL;

    if (!key)
        return span_of(NULL);

    const char *const start = key + strcspn(key, "\"'>") + 1;

    return start < end ? (Span){start, strcspn(start, "\"'>")} : span_of(NULL);
}

const char *xml_attribute(const XmlElement *element, const char *name)
{
    for (int32_t i = 0; element && i < element->attribute_count; i++)
        if (strcmp(element->attributes[i].name, name) == 0)
            return element->attributes[i].value;
    return NULL;
}

const XmlElement *xml_child(const XmlElement *element, const char *name)
{
    for (const XmlElement *child = element ? element->first : NULL; child; child = child->next)
        if (xml_is(child, name))
            return child;
    return NULL;
}
