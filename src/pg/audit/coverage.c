#include "pg/audit/coverage.h"

/* Past this many tries, a box counts as missed, which costs time but loses nothing. */
#define MOST_TRIES 256

static bool keep_first(void *context, int32_t item)
{
    *(int32_t *)context = item;
    return false;
}

/* Takes away a box that holds the centre, and asks the same of what is left on each side of it. */
static bool is_covered(const BoxTree *read, Box3 box, int *tries)
{
    const Vec3 centre = box3_centre(box);
    int32_t found = NONE;

    if (++*tries > MOST_TRIES || boxtree_search(read, (Box3){centre, centre}, keep_first, &found))
        return false;

    const Box3 cover = read->boxes[found];
    const double west = greater(box.min.x, cover.min.x), east = lesser(box.max.x, cover.max.x);

    return (box.min.x >= west || is_covered(read, (Box3){box.min, {west, box.max.y, 0}}, tries)) &&
           (box.max.x <= east || is_covered(read, (Box3){{east, box.min.y, 0}, box.max}, tries)) &&
           (box.min.y >= cover.min.y ||
            is_covered(read, (Box3){{west, box.min.y, 0}, {east, cover.min.y, 0}}, tries)) &&
           (box.max.y <= cover.max.y ||
            is_covered(read, (Box3){{west, cover.max.y, 0}, {east, box.max.y, 0}}, tries));
}

void coverage_require(Coverage *coverage, Box3 box)
{
    int tries = 0;

    box.min.z = box.max.z = 0;
    if (!is_covered(&coverage->read, box, &tries))
        ARRAY_PUSH(coverage->arena, coverage->missed, box);
}
