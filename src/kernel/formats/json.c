/*
 * A parser of RFC 8259, by recursive descent. The readers need what the common libraries drop: the
 * place of each value, for errors that name the line; numbers as they are spelled, whose last digit
 * says how exact a declared size is; and both of two members with one key. It must also take its
 * memory from the arena and answer a cancel. The text has been checked to be UTF-8 already.
 */
#include "kernel/formats/json.h"

#include "kernel/formats/unicode.h"

typedef struct JsonParser {
    const Document *document;
    Arena *arena;
    const char *at, *end;
} JsonParser;

/* The next byte, which is zero at the end. */
static char peek(const JsonParser *parser)
{
    return parser->at < parser->end ? *parser->at : '\0';
}

static bool take(JsonParser *parser, char wanted)
{
    const bool is_there = peek(parser) == wanted;

    parser->at += is_there;
    return is_there;
}

static void skip_space(JsonParser *parser)
{
    while (peek(parser) == ' ' || peek(parser) == '\n' || peek(parser) == '\r' ||
           peek(parser) == '\t')
        parser->at++;
}

static _Noreturn void expected(const JsonParser *parser, const char *what)
{
    Span rest = span_between(parser->at, parser->end);

    if (span_trim(rest).size == 0)
        document_fail(parser->document, parser->at, HINT_TRUNCATED,
                      "invalid JSON: The input string ended unexpectedly.");

    const Span word = span_take_word(&rest);

    document_fail(parser->document, parser->at, HINT_EXPORT_AGAIN,
                  "invalid JSON: Expected %s, but found \"%.*s\".", what,
                  (int)(word.size < 20 ? word.size : 20), word.start);
}

static void take_digits(JsonParser *parser)
{
    if (!is_digit(peek(parser)))
        expected(parser, "a digit");
    while (is_digit(peek(parser)))
        parser->at++;
}

static void take_number(JsonParser *parser)
{
    take(parser, '-');
    if (!take(parser, '0'))
        take_digits(parser);
    if (take(parser, '.'))
        take_digits(parser);
    if (take(parser, 'e') || take(parser, 'E')) {
        if (!take(parser, '+'))
            take(parser, '-');
        take_digits(parser);
    }
}

static uint32_t take_hexadecimal(JsonParser *parser)
{
    uint32_t code = 0;

    for (int i = 0; i < 4; i++, parser->at++) {
        const char c = to_lower_case(peek(parser));

        if (!is_digit(c) && (c < 'a' || c > 'f'))
            expected(parser, "four hexadecimal digits");
        code = code << 4 | (uint32_t)(is_digit(c) ? c - '0' : c - 'a' + 10);
    }
    return code;
}

/* The character of the escape that follows a backslash. */
static uint32_t take_escape(JsonParser *parser)
{
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";

    for (int i = 0; letters[i]; i++)
        if (take(parser, letters[i]))
            return (uint32_t)meanings[i];
    if (!take(parser, 'u'))
        expected(parser, "an escape");

    uint32_t code = take_hexadecimal(parser);

    if (code >> 10 == 0x36 && take(parser, '\\') && take(parser, 'u'))
        code = unicode_join_surrogates(code, take_hexadecimal(parser));
    if (code == 0 || !unicode_is_character(code))
        document_fail(parser->document, parser->at, HINT_EXPORT_AGAIN,
                      "invalid JSON: \\u%04X cannot be converted to text.", code);
    return code;
}

/* No escape is shorter than the character that it stands for. */
static const char *take_string(JsonParser *parser)
{
    const char *close = parser->at;

    while (close < parser->end && *close != '"')
        close += *close == '\\' && close + 1 < parser->end ? 2 : 1;

    char *const string = ARENA_ARRAY(parser->arena, char, (size_t)(close - parser->at) + 1);
    char *out = string;

    while (!take(parser, '"')) {
        if ((uint8_t)peek(parser) < ' ')
            expected(parser, "the end of the string before a line end or control character");
        if (take(parser, '\\')) {
            arena_poll(parser->arena);
            out = unicode_put_utf8(out, take_escape(parser));
        } else {
            *out++ = *parser->at++;
        }
    }
    *out = '\0';
    return string;
}

static JsonNode *take_value(JsonParser *parser, int depth);

static const char *take_key(JsonParser *parser)
{
    skip_space(parser);
    if (!take(parser, '"'))
        expected(parser, "a string");

    const char *const key = take_string(parser);

    skip_space(parser);
    if (!take(parser, ':'))
        expected(parser, "\":\"");
    return key;
}

static JsonNode *take_items(JsonParser *parser, bool has_keys, int depth)
{
    const char closing = has_keys ? '}' : ']';
    JsonNode *first = NULL, **tail = &first;

    if (depth == DOCUMENT_MAX_DEPTH)
        document_exceed(parser->document, parser->at, DOCUMENT_MAX_DEPTH, "levels of nesting");
    skip_space(parser);
    if (take(parser, closing))
        return NULL;
    do {
        const char *const key = has_keys ? take_key(parser) : NULL;

        *tail = take_value(parser, depth + 1);
        (*tail)->key = key;
        tail = &(*tail)->next;
        skip_space(parser);
    } while (take(parser, ','));
    if (!take(parser, closing))
        expected(parser, has_keys ? "\",\" or \"}\"" : "\",\" or \"]\"");
    return first;
}

static JsonKind take_literal(JsonParser *parser)
{
    Span rest = span_between(parser->at, parser->end);
    const bool is_null = span_take(&rest, "null");

    if (!is_null && !span_take(&rest, "true") && !span_take(&rest, "false"))
        expected(parser, "a value");
    parser->at = rest.start;
    return is_null ? JSON_KIND_NULL : JSON_KIND_BOOLEAN;
}

static JsonNode *take_value(JsonParser *parser, int depth)
{
    JsonNode *const node = ARENA_ARRAY(parser->arena, JsonNode, 1);

    arena_poll(parser->arena);
    skip_space(parser);

    const char *const start = parser->at, first = peek(parser);

    *node = (JsonNode){.offset = (uint32_t)(start - parser->document->text.start)};
    if (is_digit(first) || first == '-') {
        node->kind = JSON_KIND_NUMBER;
        take_number(parser);
    } else if (take(parser, '[') || take(parser, '{')) {
        node->kind = first == '[' ? JSON_KIND_ARRAY : JSON_KIND_OBJECT;
        node->first = take_items(parser, first == '{', depth);
    } else if (take(parser, '"')) {
        node->kind = JSON_KIND_STRING;
        node->string = take_string(parser);
    } else {
        node->kind = take_literal(parser);
    }
    node->size = (uint32_t)(parser->at - start);
    return node;
}

const JsonNode *json_take_text(const Document *document, Arena *arena, Span *rest)
{
    JsonParser parser = {document, arena, rest->start, span_end(*rest)};

    while (is_white_space(peek(&parser)) || peek(&parser) == JSON_RECORD_SEPARATOR)
        parser.at++;

    const JsonNode *const root = parser.at < parser.end ? take_value(&parser, 0) : NULL;

    *rest = span_between(parser.at, parser.end);
    return root;
}

const JsonNode *json_expect(const Document *document, const JsonNode *node, JsonKind kind,
                            const char *what)
{
    static const char *const kinds[] = {[JSON_KIND_NUMBER] = "a number",
                                        [JSON_KIND_STRING] = "a string",
                                        [JSON_KIND_ARRAY] = "an array",
                                        [JSON_KIND_OBJECT] = "an object"};

    arena_poll(document->arena);
    if (kind != JSON_KIND_ANY && node->kind != kind)
        document_fail(document, json_place(document, node), HINT_EXPORT_AGAIN, "%s is not %s", what,
                      kinds[kind]);
    return node;
}

const JsonNode *json_optional(const Document *document, const JsonNode *object, const char *key,
                              JsonKind kind)
{
    const JsonNode *found = NULL;

    for (const JsonNode *member = json_first(object); member && member->key;
         member = member->next) {
        arena_poll(document->arena);
        if (member->kind == JSON_KIND_NULL || strcmp(member->key, key) != 0)
            continue;
        if (found)
            document_fail(document, json_place(document, member), HINT_EXPORT_AGAIN,
                          "\"%s\" is given twice", key);
        found = json_expect(document, member, kind, key);
    }
    return found;
}

const JsonNode *json_required(const Document *document, const JsonNode *object, const char *key,
                              JsonKind kind)
{
    const JsonNode *const member = json_optional(document, object, key, kind);

    if (!member)
        document_fail(document, json_place(document, object),
                      "Check that the file is in the format that this function reads.",
                      "\"%s\" is missing", key);
    return member;
}

Span json_label(const Document *document, const JsonNode *node)
{
    if (!node)
        return span_of(NULL);
    if (node->kind == JSON_KIND_NUMBER)
        return json_source(document, node);
    return span_of(
        json_expect(document, node, JSON_KIND_STRING, node->key ? node->key : "an id")->string);
}

Span json_member_label(const Document *document, const JsonNode *object, const char *key)
{
    const JsonNode *const member = json_optional(document, object, key, JSON_KIND_ANY);

    return member && (member->kind == JSON_KIND_NUMBER || member->kind == JSON_KIND_STRING)
               ? json_label(document, member)
               : span_of(NULL);
}

int json_numbers(const Document *document, const JsonNode *array, const char *what, double *numbers,
                 int least, int most)
{
    const JsonNode *item = json_expect(document, array, JSON_KIND_ARRAY, what)->first;
    int count = 0;

    for (; item && item->kind == JSON_KIND_NUMBER && count < most; item = item->next)
        numbers[count++] =
            document_number(document, json_place(document, item), json_source(document, item));
    if (item || count < least)
        document_fail(document, json_place(document, array), HINT_EXPORT_AGAIN,
                      "%s is not a list of %d numbers", what, count < least ? least : most);
    return count;
}
