/*
 * The tree is built from the events of libxml2's SAX2 push parser. The text is pushed in small
 * chunks, and a cancel is answered between two of them.
 *
 * libxml2 is shared with PostgreSQL and PostGIS, so none of its global state is changed: errors
 * come through the parser's own handler. No failure jumps across libxml2's frames. The parser is
 * never shown a DOCTYPE, so it has no entity to expand and nothing to fetch.
 */
#include "kernel/formats/xml.h"

#include "kernel/base/hash.h"

#include <libxml/parser.h>
#include <setjmp.h>
#include <stdio.h>

#define CHUNK_BYTES 16384
#define REMEMBERED_NAMES 256

/* The type that an error handler takes became const in libxml2 2.12. */
#if LIBXML_VERSION >= 21200
#define PARSER_ERROR const xmlError
#else
#define PARSER_ERROR xmlError
#endif

typedef struct OpenElement {
    XmlElement *element, *last_child;
} OpenElement;

/* The parser gives each name one address, so a copy of it can be found again by that address. */
typedef struct KnownName {
    const xmlChar *prefix, *name;
    const char *copy;
} KnownName;

typedef struct XmlBuilder {
    Document document; /* a copy whose arena fails by way of `escape` */
    xmlParserCtxtPtr parser;
    const char *start, *pushed; /* the parser has been given the text between these */
    const char *last_tag;
    bool is_at_end;
    XmlElement *root;
    OpenElement open[DOCUMENT_MAX_DEPTH];
    int depth;
    ARRAY_OF(char) text; /* since the last start tag */
    KnownName names[REMEMBERED_NAMES];

    const Host *host;
    jmp_buf escape; /* to the top of the callback that is running */
    bool has_failed;
    Failure failure;
    char message[1024];
    const char *hint;
} XmlBuilder;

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
static bool skip_section(const Document *document, Span *rest, const char *opening,
                         const char *closing)
{
    const char *const at = rest->start;

    if (!span_take(rest, opening))
        return false;

    const char *const end = find(*rest, closing);

    if (!end)
        document_fail(document, at, HINT_TRUNCATED, "\"%s\" is never closed", opening);
    *rest = span_between(end + strlen(closing), span_end(*rest));
    return true;
}

static void skip_doctype(const Document *document, Span *rest)
{
    const char *const at = rest->start, *const end = find(*rest, ">");
    const char *const subset = end ? find(span_between(at, end), "[") : NULL;

    if (subset && !span_is(span_trim(span_between(subset + 1, end)), "]"))
        document_fail(
            document, at,
            "Write the entities out, and remove the DOCTYPE. Entities are never followed.",
            "a DOCTYPE with declarations of its own cannot be read");
    skip_section(document, rest, "<!DOCTYPE", ">");
}

/* Where the root element starts. */
static const char *skip_prolog(const Document *document)
{
    Span rest = span_trim(document->text);

    for (;; rest = span_trim(rest)) {
        Span here = rest;

        arena_poll(document->arena);
        if (span_take(&here, "<!DOCTYPE"))
            skip_doctype(document, &rest);
        else if (!skip_section(document, &rest, "<!--", "-->") &&
                 !skip_section(document, &rest, "<?", "?>"))
            break;
    }
    if (rest.size == 0)
        document_fail(document, rest.start, HINT_TRUNCATED, "the file has no element");
    if (*rest.start != '<')
        document_fail(document, rest.start, "Pass the content of an XML file, not its name.",
                      "the text does not start with a tag");
    return rest.start;
}

/* How far the parser has come. */
static const char *position(const XmlBuilder *builder)
{
#if LIBXML_VERSION >= 21400
    unsigned long offset = 0;

    xmlCtxtGetInputPosition(builder->parser, 0, NULL, NULL, NULL, &offset);
#else
    const size_t offset = (size_t)xmlByteConsumed(builder->parser);
#endif
    return offset < (size_t)(builder->pushed - builder->start) ? builder->start + offset
                                                               : builder->pushed;
}

/* The last "<" before a place. No tag has one inside it. */
static const char *tag_before(const XmlBuilder *builder, const char *at)
{
    while (at > builder->start && *--at != '<')
        continue;
    return at;
}

static Span tag_name(const XmlBuilder *builder, const char *tag)
{
    const char *const start = tag + (builder->pushed - tag > 1 && tag[1] == '/' ? 2 : 1);
    const char *end = start;

    while (end < builder->pushed && !is_white_space(*end) && *end != '/' && *end != '>')
        end++;
    return span_between(start, end);
}

static void check_run(const XmlBuilder *builder, const char *end)
{
    if (end - builder->last_tag > XML_MAX_RUN_BYTES)
        document_exceed(&builder->document, builder->last_tag, XML_MAX_RUN_BYTES,
                        "bytes in one tag with its text");
}

static void check_attribute_count(const XmlBuilder *builder, const char *tag, int count)
{
    if (count > XML_MAX_ATTRIBUTES)
        document_exceed(&builder->document, tag, XML_MAX_ATTRIBUTES, "attributes in an element");
}

/* The parser waits for the end of a tag, and then needs time for each pair of its attributes. */
static void check_unparsed_tag(const XmlBuilder *builder, const char *tag)
{
    char quote = 0;
    int count = 0;

    if (builder->pushed - tag < 2 || *tag != '<' || tag[1] == '!' || tag[1] == '?')
        return;
    for (const char *at = tag; at < builder->pushed && (quote || *at != '>'); at++) {
        if (*at == quote) {
            quote = 0;
        } else if (!quote && (*at == '"' || *at == '\'')) {
            quote = *at;
            check_attribute_count(builder, tag, ++count);
        }
    }
}

static const char *copy_name(XmlBuilder *builder, const xmlChar *prefix, const xmlChar *name)
{
    KnownName *const known = &builder->names[hash_mix((uintptr_t)name) % REMEMBERED_NAMES];

    if (known->name != name || known->prefix != prefix)
        *known = (KnownName){prefix, name,
                             arena_format(builder->document.arena, "%s%s%s",
                                          prefix ? (const char *)prefix : "", prefix ? ":" : "",
                                          (const char *)name)};
    return known->copy;
}

/* Each attribute comes as its name, its prefix, its namespace, and the two ends of its value. */
static void copy_attributes(XmlBuilder *builder, XmlElement *element, const xmlChar **fields)
{
    Arena *const arena = builder->document.arena;

    element->attributes = ARENA_ARRAY(arena, XmlAttribute, element->attribute_count);
    for (int32_t i = 0; i < element->attribute_count; i++, fields += 5)
        element->attributes[i] = (XmlAttribute){
            copy_name(builder, fields[1], fields[0]),
            span_copy(arena, span_between((const char *)fields[3], (const char *)fields[4]))};
}

static XmlElement *open_element(XmlBuilder *builder, const xmlChar *name, const xmlChar *space)
{
    const char *const tag = tag_before(builder, position(builder));
    XmlElement *const element = ARENA_ARRAY(builder->document.arena, XmlElement, 1);

    check_run(builder, tag);
    if (builder->depth == DOCUMENT_MAX_DEPTH)
        document_exceed(&builder->document, tag, DOCUMENT_MAX_DEPTH, "levels of nesting");
    *element = (XmlElement){.at = tag,
                            .name = copy_name(builder, NULL, name),
                            .space = space ? copy_name(builder, NULL, space) : "",
                            .text = ""};
    if (builder->depth == 0) {
        builder->root = element;
    } else {
        OpenElement *const parent = &builder->open[builder->depth - 1];

        *(parent->last_child ? &parent->last_child->next : &parent->element->first) = element;
        parent->last_child = element;
    }
    builder->open[builder->depth++] = (OpenElement){element, NULL};
    builder->last_tag = tag;
    builder->text.count = 0;
    return element;
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix,
                     const xmlChar *space, int space_count, const xmlChar **spaces,
                     int attribute_count, int default_count, const xmlChar **attributes)
{
    XmlBuilder *const builder = context;

    (void)spaces, (void)default_count;
    if (builder->has_failed)
        return;
    if (setjmp(builder->escape) == 0) {
        XmlElement *const element = open_element(builder, name, space ? space : prefix);

        check_attribute_count(builder, element->at, attribute_count + space_count);
        element->attribute_count = attribute_count;
        copy_attributes(builder, element, attributes);
    }
}

static void on_text(void *context, const xmlChar *text, int size)
{
    XmlBuilder *const builder = context;

    if (builder->has_failed || builder->depth == 0 || builder->open[builder->depth - 1].last_child)
        return;
    if (setjmp(builder->escape) == 0) {
        ARRAY_RESERVE(builder->document.arena, builder->text, size);
        memcpy(builder->text.items + builder->text.count, text, (size_t)size);
        builder->text.count += size;
    }
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *space)
{
    XmlBuilder *const builder = context;

    (void)name, (void)prefix, (void)space;
    if (builder->has_failed)
        return;
    if (setjmp(builder->escape) == 0) {
        XmlElement *const element = builder->open[--builder->depth].element;

        if (!element->first && builder->text.count > 0)
            element->text = span_copy(builder->document.arena,
                                      (Span){builder->text.items, (size_t)builder->text.count});
    }
}

static _Noreturn void report_cut_short(const XmlBuilder *builder)
{
    const Document *const document = &builder->document;
    const char *const tag = tag_before(builder, builder->pushed);

    if (builder->depth == 0 || !memchr(tag, '>', (size_t)(builder->pushed - tag)))
        document_fail(document, tag, HINT_TRUNCATED, "the tag <%.*s is never closed",
                      QUOTED(tag_name(builder, tag)));

    const char *const open = builder->open[builder->depth - 1].element->at;

    document_fail(document, builder->pushed, HINT_TRUNCATED,
                  "the file ends inside the <%.*s> of line %d", QUOTED(tag_name(builder, open)),
                  document_line(document, open));
}

/* The commonest mistakes get words of their own, which are the same with every libxml2. */
static _Noreturn void report_malformed(const XmlBuilder *builder, const xmlError *error)
{
    const Document *const document = &builder->document;
    const char *const at = position(builder), *const message = error->message ? error->message : "";

    check_unparsed_tag(builder, tag_before(builder, at));
    if (builder->root && builder->depth == 0)
        document_fail(document, at, "Read one document at a time.",
                      "the file goes on after its root element");
    if (builder->is_at_end &&
        (at >= tag_before(builder, builder->pushed) || error->code == XML_ERR_DOCUMENT_END ||
         error->code == XML_ERR_TAG_NOT_FINISHED))
        report_cut_short(builder);
    if (error->code == XML_ERR_TAG_NAME_MISMATCH && builder->depth > 0) {
        const char *const tag = tag_before(builder, at);
        const char *const open = builder->open[builder->depth - 1].element->at;

        document_fail(document, tag, HINT_EXPORT_AGAIN,
                      "</%.*s> does not close the <%.*s> of line %d",
                      QUOTED(tag_name(builder, tag)), QUOTED(tag_name(builder, open)),
                      document_line(document, open));
    }
    document_fail(document, at, HINT_EXPORT_AGAIN, "invalid XML: %.*s", (int)strcspn(message, "\n"),
                  message);
}

/* Lesser errors, such as a prefix that is not declared, leave the content in no doubt. */
static void on_error(void *context, PARSER_ERROR *error)
{
    XmlBuilder *const builder = context;

    if (builder->has_failed || !builder->parser || error->level != XML_ERR_FATAL)
        return;
    if (setjmp(builder->escape) == 0)
        report_malformed(builder, error);
}

static void push_chunk(XmlBuilder *builder)
{
    const char *const chunk = builder->pushed;
    const size_t left = (size_t)(span_end(builder->document.text) - chunk);

    builder->pushed += left < CHUNK_BYTES ? left : CHUNK_BYTES;
    builder->is_at_end = left == 0;

    const int status =
        xmlParseChunk(builder->parser, chunk, (int)(builder->pushed - chunk), builder->is_at_end);

    if (builder->has_failed)
        return;
    if (setjmp(builder->escape) == 0) {
        if (builder->is_at_end && (!builder->root || builder->depth > 0))
            document_fail(&builder->document, position(builder), HINT_EXPORT_AGAIN,
                          "invalid XML: the parser stopped with code %d", status);
        check_run(builder, builder->pushed);
        check_unparsed_tag(builder, position(builder));
    }
}

static void *allocate_for_builder(void *context, size_t size)
{
    const Host *const host = ((XmlBuilder *)context)->host;

    return host->allocate(host->context, size);
}

static void keep_failure(void *context, Failure failure, const char *message, const char *hint)
{
    XmlBuilder *const builder = context;

    builder->has_failed = true;
    builder->failure = failure;
    builder->hint = hint;
    snprintf(builder->message, sizeof builder->message, "%s", message);
    longjmp(builder->escape, 1);
}

static void release_parser(void *parser)
{
    xmlFreeParserCtxt(parser);
}

static void create_parser(XmlBuilder *builder, const Document *document)
{
    xmlSAXHandler handler = {.initialized = XML_SAX2_MAGIC,
                             .startElementNs = on_start,
                             .endElementNs = on_end,
                             .characters = on_text,
                             .ignorableWhitespace = on_text,
                             .cdataBlock = on_text,
                             .serror = on_error};

    xmlInitParser();
    builder->parser = xmlCreatePushParserCtxt(&handler, builder, NULL, 0, NULL);
    if (!builder->parser)
        arena_fail(document->arena, FAILURE_MEMORY, NULL, "out of memory for an XML parser");
    *document->cleanup = (Cleanup){release_parser, builder->parser};

    /* With no DOCTYPE, the only entities that NOENT can replace are the five of XML itself. */
    xmlCtxtUseOptions(builder->parser, XML_PARSE_NONET | XML_PARSE_NOENT | XML_PARSE_IGNORE_ENC);
}

XmlElement *xml_read(Document *document)
{
    static const volatile sig_atomic_t never = 0;
    const char *const start = skip_prolog(document);
    XmlBuilder builder = {.document = *document,
                          .start = start,
                          .pushed = start,
                          .last_tag = start,
                          .host = document->arena->host};
    const Host guard = {.context = &builder,
                        .allocate = allocate_for_builder,
                        .fail = keep_failure,
                        .interrupt_pending = &never,
                        .block_per_object = builder.host->block_per_object};
    Arena guarded = *document->arena;

    /* The document's arena is lent to the builder, and comes back with the tree in it. */
    guarded.host = &guard;
    builder.document.arena = &guarded;
    create_parser(&builder, document);
    while (!builder.has_failed && !builder.is_at_end) {
        arena_poll(document->arena);
        push_chunk(&builder);
    }
    cleanup_run(document->cleanup);
    guarded.host = builder.host;
    *document->arena = guarded;
    if (builder.has_failed)
        arena_fail(document->arena, builder.failure, builder.hint, "%s", builder.message);
    return builder.root;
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

const char *xml_local_attribute(const XmlElement *element, const char *name)
{
    for (int32_t i = 0; element && i < element->attribute_count; i++) {
        const char *const whole = element->attributes[i].name, *const colon = strchr(whole, ':');

        if (strcmp(colon ? colon + 1 : whole, name) == 0)
            return element->attributes[i].value;
    }
    return NULL;
}
