/* Rows of a query as lots, and lots by their ids. */
#include "pg/examine/examination.h"

static void read_parents(ClaimFacts *facts, Arena *arena, NamedRow row)
{
    const char **const ids = row_texts(arena, row, "parent", &facts->parent_count);
    size_t size = 0;

    for (int32_t i = 0; i < facts->parent_count; i++)
        size += strlen(ids[i]) + 1;

    char *next = ARENA_ARRAY(arena, char, size);

    facts->parents = next;
    for (int32_t i = 0; i < facts->parent_count; i++)
        next = stpcpy(next, ids[i]) + 1;
}

Lot *lot_from_row(Arena *arena, NamedRow row, double tolerance)
{
    Lot *const lot = ARENA_ARRAY(arena, Lot, 1);
    Datum geom;

    *lot = (Lot){.facts = {.id = row_text(arena, row, "id"),
                           .bottom = row_float(row, "bottom", -INFINITY),
                           .top = row_float(row, "top", INFINITY),
                           .tolerance = claim_tolerance(tolerance, row_float(row, "accuracy", 0))},
                 .srid = row_int(row, "srid", NONE),
                 .state = LOT_EXISTING,
                 .is_primary = row_bool(row, "is_primary")};
    read_parents(&lot->facts, arena, row);
    if (row_value(row, "geom", postgis_geometry_type(), &geom)) {
        const bytea *const packed = postgis_pack(geom);

        lot->packed = memcpy(ARENA_ARRAY(arena, char, VARSIZE(packed)), packed, VARSIZE(packed));
    }
    return lot;
}

char *postgis_sql(const char *name)
{
    return psprintf("%s.%s", postgis_schema_sql(), name);
}

static int compare_lots(const void *a, const void *b)
{
    const char *const first = (*(Lot *const *)a)->facts.id, *const second =
                                                                (*(Lot *const *)b)->facts.id;

    return compare_ids(first, second);
}

int compare_ids(const char *a, const char *b)
{
    return (int)id_is_before(b, a) - (int)id_is_before(a, b);
}

void lots_sort(Lots *lots)
{
    if (lots->count > 1)
        qsort((void *)lots->items, (size_t)lots->count, sizeof(Lot *), compare_lots);
}

Lots lots_with_id(Lots sorted, const char *id)
{
    int32_t first = 0, count = 0;

    for (int32_t end = sorted.count; first < end;) {
        const int32_t middle = first + (end - first) / 2;

        if (id_is_before(sorted.items[middle]->facts.id, id))
            first = middle + 1;
        else
            end = middle;
    }
    while (first + count < sorted.count &&
           compare_ids(sorted.items[first + count]->facts.id, id) == 0)
        count++;
    return (Lots){count > 0 ? sorted.items + first : NULL, count, count};
}
