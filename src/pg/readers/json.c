/*
 * The parser behind jsonb, called directly. A jsonb value of the whole file could not be cancelled
 * while it was built, would lose the order and the lines of the objects, and would keep only the
 * last of two objects with one id.
 */
#include "pg/readers/readers.h"

#include "common/jsonapi.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#if PG_VERSION_NUM >= 160000
typedef JsonParseErrorType Action;
#define CARRY_ON() return JSON_SUCCESS
#else
typedef void Action;
#define CARRY_ON() ((void)0)
#endif

#if PG_VERSION_NUM >= 170000
#define CREATE_LEXER(...) makeJsonLexContextCstringLen(NULL, __VA_ARGS__)
#else
#define CREATE_LEXER(...) makeJsonLexContextCstringLen(__VA_ARGS__)
#endif

/* RFC 7464 puts it before each text of a sequence. */
#define RECORD_SEPARATOR '\x1E'

typedef struct JsonBuilder {
    const Document *document;
    Arena *arena;
    JsonLexContext *lexer;
    const char *key;
    JsonNode *root, *open[DOCUMENT_MAX_DEPTH];
    JsonNode **tail; /* where the next node is linked in */
    int depth;
} JsonBuilder;

static JsonNode *add_node(JsonBuilder *builder, JsonKind kind, const char *at)
{
    JsonNode *const node = ARENA_ARRAY(builder->arena, JsonNode, 1);

    CHECK_FOR_INTERRUPTS();
    *node =
        (JsonNode){.key = builder->key, .offset = at - builder->document->text.start, .kind = kind};
    *builder->tail = node;
    builder->tail = &node->next;
    return node;
}

static Action begin_container(void *state)
{
    JsonBuilder *const builder = state;
    const char *const at = builder->lexer->token_start;
    JsonNode *const node = add_node(builder, *at == '{' ? JSON_KIND_OBJECT : JSON_KIND_ARRAY, at);

    if (builder->depth == DOCUMENT_MAX_DEPTH)
        document_exceed(builder->document, at, DOCUMENT_MAX_DEPTH, "levels of nesting");
    builder->open[builder->depth++] = node;
    builder->tail = &node->first;
    CARRY_ON();
}

/* The lexer is one token ahead when a value ends. */
static Action end_container(void *state)
{
    JsonBuilder *const builder = state;
    JsonNode *const node = builder->open[--builder->depth];

    node->size = builder->lexer->prev_token_terminator - json_source(builder->document, node).start;
    builder->tail = &node->next;
    CARRY_ON();
}

static Action begin_member(void *state, char *key, bool is_null)
{
    JsonBuilder *const builder = state;

    (void)is_null;
    builder->key = span_copy(builder->arena, span_of(key));
    pfree(key);
    CARRY_ON();
}

static Action add_scalar(void *state, char *token, JsonTokenType type)
{
    JsonBuilder *const builder = state;
    const char *const end = builder->lexer->prev_token_terminator;
    const Span value = span_of(token);

    if (type == JSON_TOKEN_STRING)
        add_node(builder, JSON_KIND_STRING, end)->string = span_copy(builder->arena, value);
    else if (type == JSON_TOKEN_NUMBER)
        add_node(builder, JSON_KIND_NUMBER, end - value.size)->size = value.size;
    else
        add_node(builder, type == JSON_TOKEN_NULL ? JSON_KIND_NULL : JSON_KIND_OTHER, end);
    pfree(token);
    CARRY_ON();
}

/* Parses the first JSON text of `rest`, and moves past it. */
static const JsonNode *take_text(const Document *document, Arena *arena, Span *rest)
{
    JsonBuilder builder = {
        .document = document,
        .arena = arena,
        .lexer = CREATE_LEXER((char *)rest->start, rest->size, GetDatabaseEncoding(), true)};
    JsonSemAction actions = {.semstate = &builder,
                             .object_start = begin_container,
                             .object_end = end_container,
                             .array_start = begin_container,
                             .array_end = end_container,
                             .object_field_start = begin_member,
                             .scalar = add_scalar};

    builder.tail = &builder.root;

    const JsonParseErrorType error = pg_parse_json(builder.lexer, &actions);
    const char *const reached = builder.lexer->token_terminator;
    const bool is_cut_short =
        reached == span_end(*rest) &&
        (error == JSON_INVALID_TOKEN || builder.lexer->token_type == JSON_TOKEN_END);

    if (error == JSON_SUCCESS)
        *rest = (Span){span_end(*rest), 0};
    else if (error == JSON_EXPECTED_END)
        *rest = span_between(builder.lexer->token_start, span_end(*rest));
    else
        document_fail(document, reached, is_cut_short ? HINT_TRUNCATED : HINT_EXPORT_AGAIN,
                      "invalid JSON: %.200s", json_errdetail(error, builder.lexer));
    return builder.root;
}

void json_read_texts(Document *document, CityJson *city)
{
    const char *const end = span_end(document->text);
    MemoryContext lexing =
        AllocSetContextCreate(CurrentMemoryContext, "cadval JSON", ALLOCSET_DEFAULT_SIZES);

    for (const char *at = document->text.start; at < end;) {
        const char *const separator = memchr(at, RECORD_SEPARATOR, end - at);

        CHECK_FOR_INTERRUPTS();
        for (Span rest = span_trim(span_between(at, separator ? separator : end)); rest.size > 0;) {
            ARENA_SCRATCH(scratch, document->arena);
            MemoryContext outer = MemoryContextSwitchTo(lexing);
            const JsonNode *const root = take_text(document, &scratch, &rest);

            MemoryContextSwitchTo(outer);
            cityjson_read(city, root);
            arena_free(&scratch);
            MemoryContextReset(lexing);
        }
        at = separator ? separator + 1 : end;
    }
}
