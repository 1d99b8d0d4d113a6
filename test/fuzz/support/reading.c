#include "fuzz/support/reading.h"

#include "kernel/base/hash.h"
#include "kernel/formats/lodged.h"
#include "kernel/formats/unicode.h"

/* A digest of all that a reader gave. */
typedef struct Digest {
    Arena *arena;
    uint64_t hash;
    bool must_answer;
} Digest;

static void digest_row(void *context, const Span *columns, const Geometry *geometry)
{
    Digest *const digest = context;

    (void)columns;
    digest->hash = hash_mix(digest->hash + 1);
    if (!geometry)
        return;
    require_round_trip(digest->arena, geometry);
    for (int32_t path = 0; path < geometry->paths.count; path++)
        digest->hash = hash_mix(digest->hash + (uint64_t)geometry->paths.items[path].count);
    for (int32_t i = 0; i < geometry->points.count; i++) {
        uint64_t bits[3];

        memcpy(bits, &geometry->points.items[i], sizeof bits);
        for (int axis = 0; axis < 3; axis++)
            digest->hash = hash_mix(digest->hash + bits[axis]);
    }
}

/* The kernel's own parser must take the attributes, and find nothing after them. */
static void digest_parcel(void *context, const LodgedParcel *parcel)
{
    Digest *const digest = context;
    const Document json = {
        .arena = digest->arena, .format = "attributes", .text = parcel->attributes};
    Span rest = parcel->attributes;
    double size;

    fuzz_expect_answers();
    REQUIRE(json_take_text(&json, digest->arena, &rest)->kind == JSON_KIND_OBJECT && rest.size == 0,
            "the attributes are no JSON object");
    REQUIRE(!parcel->declared_area.start || span_to_double(parcel->declared_area, &size),
            "the declared area is no number");
    REQUIRE(isnan(parcel->traverse.misclose) || parcel->geometry, "a traverse has no parcel");
    if (!digest->must_answer)
        fuzz_allow_refusal();
    digest_row(context, NULL, parcel->geometry);
}

/* One system of each kind that the readers tell apart. */
static const char *system_text(void *context, int32_t srid)
{
    (void)context;
    return srid == 4326   ? "GEOGCS[\"a\",UNIT[\"degree\",0.017]]"
           : srid == 2193 ? "PROJCS[\"b\",UNIT[\"metre\",1]]"
           : srid == 7855 ? "PROJCS[\"c\",UNIT[\"metre\",1],AXIS[\"E\",EAST]]"
                          : NULL;
}

static void check_notice(void *context, const char *message)
{
    (void)context;
    REQUIRE(message[0], "a notice says nothing");
}

/* A refused input leaves this for the next one to run. */
static Cleanup cleanup;

static uint64_t digest_text(Arena *arena, Span *text, bool must_answer,
                            void (*read)(Document *document))
{
    Digest digest = {.arena = arena, .must_answer = must_answer};
    Document document = {
        .arena = arena,
        .format = "fuzz",
        .text = *text,
        .srid = NONE,
        .receiver = {&digest, digest_row, check_notice, digest_parcel, system_text},
        .cleanup = &cleanup};

    cleanup_run(&cleanup);
    unicode_decode(&document);
    *text = document.text;

    /* The server refuses a zero byte before any reader sees it. */
    if (text->size == 0 || !memchr(text->start, 0, text->size))
        read(&document);
    return digest.hash;
}

static Span as_saved_on_windows(Arena *arena, Span text, char space)
{
    static const char mark[] = {'\xEF', '\xBB', '\xBF'};
    char *const saved = ARENA_ARRAY(arena, char, sizeof mark + 2 * text.size);
    size_t size = sizeof mark;

    memcpy(saved, mark, sizeof mark);
    for (size_t i = 0; i < text.size; i++) {
        if (text.start[i] == '\n' && (i == 0 || text.start[i - 1] != '\r'))
            saved[size++] = '\r';
        saved[size++] = text.start[i] == ' ' ? space : text.start[i];
    }
    return (Span){saved, size};
}

void fuzz_reader(Arena *arena, Input input, char space, void (*read)(Document *document))
{
    Span text = {(const char *)input.bytes, input.size};
    const uint64_t digest = digest_text(arena, &text, false, read);

    if (text.size == 0 || memchr(text.start, 0, text.size))
        return;
    fuzz_expect_answers();
    text = as_saved_on_windows(arena, text, space);
    REQUIRE(digest_text(arena, &text, true, read) == digest,
            "line ends or tabs change the geometry");
}
