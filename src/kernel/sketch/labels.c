/* The candidates lie along a few level lines through the shape. */
#include "kernel/sketch/labels.h"

#include "kernel/planar/ring.h"

#include <string.h>

#define LINES 9
#define MOST_CROSSINGS 32

/* In UTF-8 a later byte of a letter adds nothing, and letters of three bytes are mostly wide. */
static double byte_width(unsigned char byte)
{
    if (byte >= 0x80)
        return byte >= 0xE0 ? 1 : byte >= 0xC0 ? 0.65 : 0;
    if (strchr(" .,-/()il", byte))
        return 0.35;
    if (strchr("mwMW", byte))
        return 0.95;
    return byte >= 'A' && byte <= 'Z' ? 0.72 : 0.62;
}

double label_width(const char *text)
{
    double width = 0;

    for (const char *at = text; *at; at++)
        width += byte_width((unsigned char)*at);
    return width;
}

static Vec2 swapped_if(bool swaps, Vec2 point)
{
    return swaps ? (Vec2){point.y, point.x} : point;
}

/* Where the outline crosses a level or an upright line, in rising order. Returns how many. */
static int find_crossings(const Contours *contours, bool is_upright, double line, double *places)
{
    int count = 0;

    for (int32_t r = 0; r < contours->ends.count; r++)
        for (int32_t p = contours_start(contours, r); p < contours->ends.items[r]; p++) {
            const Vec2 a = swapped_if(is_upright, contours->points.items[p]);
            const Vec2 b = swapped_if(is_upright, contours_next(contours, r, p));

            if ((a.y > line) == (b.y > line) || count == MOST_CROSSINGS)
                continue;

            const double place = a.x + (b.x - a.x) * (line - a.y) / (b.y - a.y);
            int i = count++;

            for (; i > 0 && places[i - 1] > place; i--)
                places[i] = places[i - 1];
            places[i] = place;
        }
    return count;
}

static bool covers(const ViewShape *shape, Vec2 point)
{
    const Contours *const contours = &shape->contours;
    bool is_inside = false;

    for (int32_t r = 0; r < contours->ends.count; r++)
        is_inside ^= ring_surrounds(contours->points.items + contours_start(contours, r),
                                    contours->ends.items[r] - contours_start(contours, r), point);
    return is_inside;
}

typedef struct LabelSearch {
    const SketchView *view;
    int32_t shape;
    double least, size, width;
    bool is_needed;
    const TakenRoom *taken;
    LabelPlace best;
    double score;
} LabelSearch;

static Box2 room_of(const LabelSearch *search, LabelPlace place)
{
    const Vec2 half =
        swapped_if(place.is_upright, (Vec2){place.size * search->width / 2, place.size / 2});

    return (Box2){vec2_sub(place.centre, half), vec2_add(place.centre, half)};
}

/* The share of its worth that a place keeps, given what else is drawn there. */
static double clearness(const LabelSearch *search, LabelPlace place)
{
    const Box2 room = room_of(search, place);
    const bool is_limit = search->view->shapes.items[search->shape].role == SHAPE_LIMIT;
    double share = 1;

    if (room.min.x < 0 || room.min.y < 0 || room.max.x > VIEW_WIDTH || room.max.y > VIEW_HEIGHT)
        share = search->is_needed ? 0.05 : 0;
    for (int32_t i = 0; i < search->taken->count; i++)
        if (box2_meets(box2_grow(room, place.size / 8), search->taken->items[i]))
            share *= search->is_needed ? 0.01 : 0;
    for (int32_t i = is_limit ? 0 : search->shape + 1; share > 0 && i < search->view->shapes.count;
         i++) {
        const ViewShape *const other = &search->view->shapes.items[i];
        const bool is_filled = other->role < SHAPE_SECONDARY;

        if ((is_filled || other->role == SHAPE_FAULT) && covers(other, place.centre))
            share *= is_filled && !search->is_needed ? 0 : 0.4;
    }
    return share;
}

static void try_place(LabelSearch *search, Vec2 centre, double across)
{
    double places[MOST_CROSSINGS];
    const int count =
        find_crossings(&search->view->shapes.items[search->shape].contours, true, centre.x, places);
    double down = 0;

    for (int i = 0; i + 1 < count; i += 2)
        down = greater(down, 2 * lesser(centre.y - greater(places[i], 0),
                                        lesser(places[i + 1], VIEW_HEIGHT) - centre.y));
    for (int way = 0; way < 4; way++) {
        const bool is_upright = way >= 2, is_small = way % 2;
        const Vec2 room = swapped_if(is_upright, (Vec2){across, down});
        const double least = search->least;
        const double fit = lesser(lesser(0.92 * room.x / search->width, room.y / 1.05),
                                  is_small ? 1.15 * least : search->size);
        const LabelPlace place = {centre, greater(least, fit), is_upright};

        /* Large letters count most, then room above and below them, then room all round. */
        const double score =
            (fit + 1 + lesser(room.y, 3 * search->size) / 4 + sqrt(across * down) / 100) *
            (is_upright ? 0.6 : 1);

        if ((fit < least && !search->is_needed) || score <= search->score)
            continue;

        const double worth = score * clearness(search, place);

        if (worth > search->score) {
            search->score = worth;
            search->best = place;
        }
    }
}

LabelPlace label_place(Arena *arena, const SketchView *view, int32_t shape, double least,
                       double size, TakenRoom *taken)
{
    static const double shares[LINES] = {0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9};
    const ViewShape *const lot = &view->shapes.items[shape];
    LabelSearch search = {.view = view,
                          .shape = shape,
                          .least = least,
                          .size = size,
                          .width = label_width(lot->label),
                          .is_needed = lot->role == SHAPE_FIRST || lot->role == SHAPE_SECOND,
                          .taken = taken};
    Box2 box = box2_empty();

    for (int32_t p = 0; p < lot->contours.points.count; p++)
        box = box2_with(box, lot->contours.points.items[p]);
    box = box2_common(box, (Box2){{0, 0}, {VIEW_WIDTH, VIEW_HEIGHT}});
    if (search.width == 0 || box.min.x > box.max.x || box.min.y > box.max.y)
        return search.best;
    for (int line = 0; line < LINES; line++) {
        const double y = vec2_lerp(box.min, box.max, shares[line]).y;
        double places[MOST_CROSSINGS];
        const int count = find_crossings(&lot->contours, false, y, places);

        arena_poll(arena);
        for (int i = 0; i + 1 < count; i += 2) {
            const double left = greater(places[i], 0), right = lesser(places[i + 1], VIEW_WIDTH);

            for (int s = 0; s < LINES && left < right; s++)
                try_place(&search, (Vec2){left + shares[s] * (right - left), y},
                          2 * lesser(shares[s], 1 - shares[s]) * (right - left));
        }
    }
    if (search.best.size == 0 && search.is_needed)
        search.best = (LabelPlace){vec2_lerp(box.min, box.max, 0.5), least, false};
    if (search.best.size > 0)
        ARRAY_PUSH(arena, *taken, room_of(&search, search.best));
    return search.best;
}
