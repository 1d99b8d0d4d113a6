/*
 * What the readers share: the text being read, where its rows go, and errors that name a line.
 * Lines are counted only when one must be named, so readers pass pointers into the text.
 */
#ifndef CADVAL_FORMATS_DOCUMENT_H
#define CADVAL_FORMATS_DOCUMENT_H

#include "kernel/geometry/geometry.h"

#include <string.h>

#define DOCUMENT_MAX_BYTES 500000000
#define DOCUMENT_MAX_DEPTH 200 /* of JSON values, and of XML elements */
#define DOCUMENT_MAX_LINKS 64  /* references that lead on from each other */
#define DOCUMENT_MAX_SRID 999999

/* Text that need not end in a zero byte. A null `start` is SQL's null. */
typedef struct Span {
    const char *start;
    size_t size;
} Span;

/* The arguments for "%.*s" that quote a span in a message, cut to a readable length. */
#define QUOTED(span) (int)((span).size < 80 ? (span).size : 80), (span).start

typedef struct LodgedParcel LodgedParcel;

typedef struct Receiver {
    void *context;
    /* The columns before the geometry, which may be null. Nothing outlives the call. */
    void (*add_row)(void *context, const Span *columns, const Geometry *geometry);
    void (*notice)(void *context, const char *message);
    /* Takes the place of add_row for the readers of lodged plans. */
    void (*add_parcel)(void *context, const LodgedParcel *parcel);
    /* The WKT of a reference system, or null if it is not known. The function too may be null. */
    const char *(*system_text)(void *context, int32_t srid);
} Receiver;

/* Why one object cannot be read as it was meant. The rest of the file is read all the same. */
typedef struct ObjectProblem {
    const char *message; /* a clause about the object, or null if all is well */
    const char *at;
    bool has_location;
    Vec3 location; /* in plan */
    double gap;    /* the width of a gap in the boundary, or zero */
} ObjectProblem;

/* What a reader holds outside the arena. If the reader does not return, its caller must run this.
 */
typedef struct Cleanup {
    void (*release)(void *resource); /* null when nothing is held */
    void *resource;
} Cleanup;

static inline void cleanup_run(Cleanup *cleanup)
{
    if (cleanup->release)
        cleanup->release(cleanup->resource);
    *cleanup = (Cleanup){0};
}

typedef struct Document {
    Arena *arena;
    const char *format; /* as messages spell it */
    Span text;          /* in an encoding that extends ASCII, with no byte-order mark */
    int32_t srid;       /* the caller's, or NONE for the file's own */
    Receiver receiver;
    Cleanup *cleanup;
    const char *subject_kind; /* with `subject`, the object being read, or null */
    Span subject;
    int notice_count;
    ObjectProblem problem; /* the first that was met since the last one was taken */
    int32_t *line_at_mark; /* the lines at even steps through the text, once many are wanted */
    int64_t work;
} Document;

static inline Span span_of(const char *string)
{
    return (Span){string, string ? strlen(string) : 0};
}

static inline Span span_between(const char *start, const char *end)
{
    return (Span){start, (size_t)(end - start)};
}

static inline const char *span_end(Span span)
{
    return span.start + span.size;
}

static inline bool span_equal(Span a, Span b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.start, b.start, a.size) == 0);
}

static inline bool span_is(Span span, const char *string)
{
    return span_equal(span, span_of(string));
}

/* Moves past `prefix` if the span starts with it. */
static inline bool span_take(Span *span, const char *prefix)
{
    const size_t size = strlen(prefix);

    if (span->size < size || memcmp(span->start, prefix, size) != 0)
        return false;
    *span = (Span){span->start + size, span->size - size};
    return true;
}

static inline bool is_white_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* For ASCII letters alone, whatever the locale. */
static inline char to_lower_case(char c)
{
    return c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : c;
}

/* `choices` ends with a null. */
bool span_is_one_of(Span span, const char *const *choices);

/* Whether they are equal but for the case of ASCII letters. A null `text` equals nothing. */
bool text_is_like(const char *text, const char *wanted);
bool text_ends_with(const char *text, const char *ending);

/* Whether the letters of the text hold one of the words, which are in lower case and end in a null.
 */
bool span_mentions(Span span, const char *const *words);

/* Without white space at either end. */
Span span_trim(Span span);

/* Takes the next run of characters that are not white space. It is empty at the end. */
Span span_take_word(Span *rest);

/* A copy that ends in a zero byte. */
char *span_copy(Arena *arena, Span span);

/* Each is false unless the whole span is such a number. Decimals are correctly rounded. */
bool span_to_integer(Span span, int64_t *value);
bool span_to_double(Span span, double *value);

/* Names the object that later messages are about. */
void document_set_subject(Document *document, const char *kind, Span name);

/* From 1. A line ends with LF, CRLF or CR. */
int document_line(const Document *document, const char *at);

/* These raise an error about the line that holds `at`: FAILURE_ARGUMENT and FAILURE_LIMIT. */
_Noreturn void document_fail(const Document *document, const char *at, const char *hint,
                             const char *format, ...) __attribute__((format(printf, 4, 5)));
_Noreturn void document_exceed(const Document *document, const char *at, int limit,
                               const char *things);

/* Tells the user of something that no row shows. Only the first few are passed on. */
void document_notice(Document *document, const char *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/*
 * Records a problem with the object that is being read, unless it has one already. The reader goes
 * on with any harmless value, and takes the problem when it has finished the object.
 */
void document_problem(Document *document, const char *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
ObjectProblem document_take_problem(Document *document);

static inline bool document_has_problem(const Document *document)
{
    return document->problem.message != NULL;
}

/* Gives the notice for a problem, if it is one, and says whether a geometry is left. */
void document_tell_problem(Document *document, const ObjectProblem *problem, bool has_geometry);

/* Makes document_line quick from now on. */
void document_index_lines(Document *document);

/*
 * References let a small file stand for a vast one. A reader counts here the bytes that it reads by
 * way of them, and gets FAILURE_LIMIT when they are out of all proportion to the file.
 */
void document_spend(Document *document, const char *at, size_t bytes);

/* The number in `word`, or an error at `at`. */
double document_number(const Document *document, const char *at, Span word);

/* Hints that several readers give. */
extern const char HINT_TRUNCATED[], HINT_EXPORT_AGAIN[];

#endif
