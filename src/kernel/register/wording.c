#include "kernel/register/wording.h"

#include <ctype.h>

#include "kernel/base/sort.h"

#define MOST_IDS_NAMED 12
#define LONGEST_ID_NAMED 80

static bool is_number(const char *id)
{
    return id[strspn(id, "0123456789")] == '\0';
}

bool id_is_before(const char *a, const char *b)
{
    if (!a || !b)
        return a != NULL;
    if (is_number(a) && is_number(b) && strlen(a) != strlen(b))
        return strlen(a) < strlen(b);
    return strcmp(a, b) < 0;
}

static bool has_earlier_id(const void *context, int32_t a, int32_t b)
{
    const char *const *const ids = (const char *const *)context;

    return id_is_before(ids[a], ids[b]);
}

void ids_sort(Arena *arena, const char **ids, int32_t count)
{
    const char **const unsorted = ARENA_ARRAY(arena, const char *, count);
    int32_t *const order = ARENA_ARRAY(arena, int32_t, count);

    for (int32_t i = 0; i < count; i++) {
        unsorted[i] = ids[i];
        order[i] = i;
    }
    sort_indexes(arena, order, count, has_earlier_id, (const void *)unsorted);
    for (int32_t i = 0; i < count; i++)
        ids[i] = unsorted[order[i]];
}

Amount amount_of_pieces(FaultPieces pieces, FaultCode code)
{
    Amount sum = {0};

    for (int32_t i = 0; i < pieces.count; i++) {
        if (pieces.items[i].code != code)
            continue;
        *(pieces.items[i].is_area ? &sum.area : &sum.volume) += pieces.items[i].size;
        sum.is_endless |= pieces.items[i].is_area;
    }
    return sum;
}

double amount_measure(Amount amount, const CheckRules *rules)
{
    return !amount.is_endless ? amount.volume : rules->land ? amount.area : INFINITY;
}

const char *amount_in_words(Arena *arena, Amount amount)
{
    if (amount.is_endless && amount.volume > 0)
        return arena_format(arena, "an area of %.6g and a volume of %.6g", amount.area,
                            amount.volume);
    return amount.is_endless ? arena_format(arena, "an area of %.6g", amount.area)
                             : arena_format(arena, "a volume of %.6g", amount.volume);
}

const char *ids_in_words(Arena *arena, const char *const *ids, int32_t count)
{
    const int32_t named = count > MOST_IDS_NAMED ? MOST_IDS_NAMED : count;
    const char *words = "";

    for (int32_t i = 0; i < named; i++) {
        const char *const id = ids[i] ? ids[i] : "a parcel with no id";
        const char *const separator = i == 0 ? "" : i == count - 1 ? " and " : ", ";

        words = arena_format(arena, "%s%s%.*s%s", words, separator, LONGEST_ID_NAMED, id,
                             strlen(id) > LONGEST_ID_NAMED ? "..." : "");
    }
    return named < count ? arena_format(arena, "%s and %d more", words, count - named) : words;
}

Geometry *finding_location(Arena *arena, Vec3 at, bool is_endless, int32_t srid)
{
    Geometry *const point = ARENA_ARRAY(arena, Geometry, 1);

    *point = geometry_create(arena, srid, !is_endless, false);
    geometry_add_point(point, (Vec3){at.x, at.y, is_endless ? 0 : at.z});
    return point;
}

const char *with_remedy(Arena *arena, FaultCode code, const char *facts)
{
    const char *const remedy = fault_lookup(code)->remedy;

    /* The sentence becomes a clause: it loses its capital and its full stop. */
    return arena_format(arena, "%s; %c%.*s", facts, tolower((unsigned char)remedy[0]),
                        (int)strlen(remedy) - 2, remedy + 1);
}

Finding unclaimed_finding(Arena *arena, const FaultPiece *gap, double width)
{
    const char *const facts =
        arena_format(arena, "no parcel holds an area of %.6g, less than %.6g wide, beside %s",
                     gap->size, width, ids_in_words(arena, gap->ids, gap->id_count));

    return (Finding){.code = FAULT_UNCLAIMED,
                     .measure = gap->size,
                     .location = finding_location(arena, gap->at, true, gap->srid),
                     .message = with_remedy(arena, FAULT_UNCLAIMED, facts)};
}
