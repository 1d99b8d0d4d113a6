#include "kernel/formats/document.h"

#include <stdio.h>
#include <stdlib.h>

#define MOST_NOTICES 10
#define MESSAGE_SIZE 512
#define BYTES_BETWEEN_MARKS 1024

/* References may expand a file to so many times its size, and any file to the second figure. */
#define MOST_EXPANSION 1000
#define FREE_EXPANSION 10000000

/* Following a reference costs about as much as reading this many bytes. */
#define COST_OF_REFERENCE 32

const char HINT_TRUNCATED[] = "The file may have been cut short. Copy or export it again.";
const char HINT_EXPORT_AGAIN[] = "Correct the file at that place, or export it again.";

bool span_is_one_of(Span span, const char *const *choices)
{
    for (; *choices; choices++)
        if (span_is(span, *choices))
            return true;
    return false;
}

bool text_is_like(const char *text, const char *wanted)
{
    if (!text)
        return false;
    while (*text && to_lower_case(*text) == to_lower_case(*wanted))
        text++, wanted++;
    return !*text && !*wanted;
}

bool text_ends_with(const char *text, const char *ending)
{
    const size_t size = strlen(text), ending_size = strlen(ending);

    return size >= ending_size && strcmp(text + size - ending_size, ending) == 0;
}

bool span_mentions(Span span, const char *const *words)
{
    char letters[256];
    size_t count = 0;

    for (size_t i = 0; i < span.size && count + 1 < sizeof letters; i++) {
        letters[count] = to_lower_case(span.start[i]);
        count += letters[count] >= 'a' && letters[count] <= 'z';
    }
    letters[count] = '\0';
    for (; *words; words++)
        if (strstr(letters, *words))
            return true;
    return false;
}

Span span_trim(Span span)
{
    while (span.size > 0 && is_white_space(*span.start))
        span = (Span){span.start + 1, span.size - 1};
    while (span.size > 0 && is_white_space(span.start[span.size - 1]))
        span.size--;
    return span;
}

Span span_take_word(Span *rest)
{
    const char *start = rest->start, *const end = span_end(*rest);

    while (start < end && is_white_space(*start))
        start++;

    const char *at = start;

    while (at < end && !is_white_space(*at))
        at++;
    *rest = span_between(at, end);
    return span_between(start, at);
}

char *span_copy(Arena *arena, Span span)
{
    char *const copy = ARENA_ARRAY(arena, char, span.size + 1);

    if (span.size > 0)
        memcpy(copy, span.start, span.size);
    copy[span.size] = '\0';
    return copy;
}

/* Whether the sign that it takes, if any, is a minus. */
static bool take_sign(Span *span)
{
    return !span_take(span, "+") && span_take(span, "-");
}

bool span_to_integer(Span span, int64_t *value)
{
    const bool is_negative = take_sign(&span);

    *value = 0;
    if (span.size == 0 || span.size > 18)
        return false;
    for (size_t i = 0; i < span.size; i++) {
        if (!is_digit(span.start[i]))
            return false;
        *value = 10 * *value + (span.start[i] - '0');
    }
    if (is_negative)
        *value = -*value;
    return true;
}

/* Up to 15 digits and their power of ten are both exact, so one division rounds correctly. */
static bool short_decimal(Span span, double *value)
{
    const bool is_negative = take_sign(&span);
    int64_t digits = 0, divisor = 1;
    int count = 0;
    bool has_point = false;

    for (size_t i = 0; i < span.size; i++) {
        if (span.start[i] == '.' && !has_point) {
            has_point = true;
        } else if (is_digit(span.start[i]) && ++count <= 15) {
            digits = 10 * digits + (span.start[i] - '0');
            divisor *= has_point ? 10 : 1;
        } else {
            return false;
        }
    }
    *value = (is_negative ? -(double)digits : (double)digits) / (double)divisor;
    return count > 0;
}

bool span_to_double(Span span, double *value)
{
    char copy[400], *end;

    if (short_decimal(span, value))
        return true;
    if (span.size == 0 || span.size >= sizeof copy)
        return false;
    memcpy(copy, span.start, span.size);
    copy[span.size] = '\0';
    *value = strtod(copy, &end);
    return end == copy + span.size && !strpbrk(copy, "xX");
}

void document_set_subject(Document *document, const char *kind, Span name)
{
    document->subject_kind = name.start ? kind : NULL;
    document->subject = name;
}

static int count_line_ends(const Document *document, const char *from, const char *to)
{
    const char *const end = span_end(document->text);
    int count = 0;

    for (const char *c = from; c < to; c++) {
        arena_poll(document->arena);
        count += *c == '\n' || (*c == '\r' && (c + 1 == end || c[1] != '\n'));
    }
    return count;
}

int document_line(const Document *document, const char *at)
{
    const char *const start = document->text.start;

    if (!document->line_at_mark)
        return 1 + count_line_ends(document, start, at);

    const size_t mark = (size_t)(at - start) / BYTES_BETWEEN_MARKS;

    return document->line_at_mark[mark] +
           count_line_ends(document, start + mark * BYTES_BETWEEN_MARKS, at);
}

void document_index_lines(Document *document)
{
    if (document->line_at_mark)
        return;

    const size_t count = document->text.size / BYTES_BETWEEN_MARKS + 1;
    int32_t *const lines = ARENA_ARRAY(document->arena, int32_t, count);
    const char *from = document->text.start;

    lines[0] = 1;
    for (size_t mark = 1; mark < count; mark++, from += BYTES_BETWEEN_MARKS)
        lines[mark] = lines[mark - 1] + count_line_ends(document, from, from + BYTES_BETWEEN_MARKS);
    document->line_at_mark = lines;
}

static void describe_place(const Document *document, const char *at, char place[MESSAGE_SIZE])
{
    const int size =
        snprintf(place, MESSAGE_SIZE, "%s line %d", document->format, document_line(document, at));

    if (document->subject_kind)
        snprintf(place + size, MESSAGE_SIZE - size, ", %s \"%.*s\"", document->subject_kind,
                 QUOTED(document->subject));
}

_Noreturn void document_fail(const Document *document, const char *at, const char *hint,
                             const char *format, ...)
{
    char place[MESSAGE_SIZE], problem[MESSAGE_SIZE];
    va_list arguments;

    describe_place(document, at, place);
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    arena_fail(document->arena, FAILURE_ARGUMENT, hint, "%s: %s", place, problem);
}

_Noreturn void document_exceed(const Document *document, const char *at, int limit,
                               const char *things)
{
    char place[MESSAGE_SIZE];

    describe_place(document, at, place);
    arena_fail(document->arena, FAILURE_LIMIT, "Split the file or the object into smaller ones.",
               "%s: there are more than %d %s", place, limit, things);
}

void document_notice(Document *document, const char *at, const char *format, ...)
{
    char place[MESSAGE_SIZE], remark[MESSAGE_SIZE], message[3 * MESSAGE_SIZE];
    va_list arguments;

    if (document->notice_count > MOST_NOTICES)
        return;
    document_index_lines(document);
    describe_place(document, at, place);
    va_start(arguments, format);
    vsnprintf(remark, sizeof remark, format, arguments);
    va_end(arguments);
    snprintf(message, sizeof message, "%s: %s%s", place, remark,
             ++document->notice_count > MOST_NOTICES ? " (further notices are not shown)" : "");
    document->receiver.notice(document->receiver.context, message);
}

void document_problem(Document *document, const char *at, const char *format, ...)
{
    va_list arguments;

    if (document_has_problem(document))
        return;
    va_start(arguments, format);
    document->problem =
        (ObjectProblem){.message = arena_vformat(document->arena, format, arguments), .at = at};
    va_end(arguments);
}

ObjectProblem document_take_problem(Document *document)
{
    const ObjectProblem problem = document->problem;

    document->problem = (ObjectProblem){0};
    return problem;
}

void document_tell_problem(Document *document, const ObjectProblem *problem, bool has_geometry)
{
    if (problem->message)
        document_notice(document, problem->at, "%s%s", problem->message,
                        has_geometry ? "" : ", so its geometry is null");
}

void document_spend(Document *document, const char *at, size_t bytes)
{
    arena_poll(document->arena);
    document->work += (int64_t)bytes + COST_OF_REFERENCE;
    if (document->work > FREE_EXPANSION + MOST_EXPANSION * (int64_t)document->text.size)
        document_exceed(document, at, MOST_EXPANSION,
                        "bytes by way of references for each byte of the file");
}

double document_number(const Document *document, const char *at, Span word)
{
    double value;

    arena_poll(document->arena);
    if (!span_to_double(word, &value))
        document_fail(document, at,
                      memchr(word.start, ',', word.size)
                          ? "Write decimals with a point, and put spaces between numbers."
                          : HINT_EXPORT_AGAIN,
                      "\"%.*s\" is not a number", QUOTED(word));
    return value;
}
