/*
 * Every question is about the points of a window that are in or out of two parcels. An upright
 * prism is the column over its floor wherever the window keeps to its height, and between two
 * columns the window is a rectangle in plan, so the usual question is a small one in 2D.
 * Between a 2D parcel and another, or an upright prism, that question is put to land/ instead,
 * which keeps arcs as arcs.
 */
#include "kernel/pair/prepared.h"

#include "kernel/pair/depth.h"
#include "kernel/pair/proximity.h"
#include "kernel/pair/separation.h"

/* Chords that stray by no more than this share of the tolerance are as good as their arcs. */
#define FINE_CHORDS 0.006

/* An argument of a question. */
typedef struct Operand {
    PreparedParcel *prepared;
    const char *name;
} Operand;

typedef struct Question {
    Operand first, second;
    double resolution;
    double depth;     /* what counts as deeper than the tolerance */
    bool is_on_land;  /* both have a Land, and it is to be asked */
    double tolerance; /* for that */
} Question;

static bool has_room(Box3 box, double thinnest)
{
    const Vec3 size = box3_size(box);

    return size.x > thinnest && size.y > thinnest && size.z > thinnest;
}

/* Whether an open parcel is refused depends on the question, and not on what was asked before. */
static void refuse_if_unreadable(const PreparedParcel *prepared, const char *name)
{
    if (prepared->state != PREPARED_OPEN)
        prepared_refuse_if_bad(prepared, name);
}

static double chord_error_of(PreparedParcel *a, PreparedParcel *b)
{
    return greater(prepared_chord_error(a), prepared_chord_error(b));
}

/* False if either is empty. */
static bool pose(Question *question, PreparedParcel *a, PreparedParcel *b)
{
    refuse_if_unreadable(a, "a");
    refuse_if_unreadable(b, "b");
    if (a->state == PREPARED_EMPTY || b->state == PREPARED_EMPTY)
        return false;

    const double resolution = greater(prepared_resolution(a), prepared_resolution(b));
    const bool is_on_land = (a->is_column || b->is_column) && prepared_land(a) && prepared_land(b);
    const double depth =
        depth_beyond(a->tolerance, is_on_land ? 0 : chord_error_of(a, b), resolution);

    *question = (Question){{a, "a"}, {b, "b"}, resolution, depth, is_on_land, a->tolerance};
    return true;
}

static Question swapped(Question question)
{
    const Operand first = question.first;

    question.first = question.second;
    question.second = first;
    return question;
}

/* Both orders of the arguments then do the same arithmetic. */
static Question in_fixed_order(Question question)
{
    return prepared_before(question.second.prepared, question.first.prepared) ? swapped(question)
                                                                              : question;
}

static void require_closed(Operand operand)
{
    prepared_state(operand.prepared);
    prepared_refuse_if_bad(operand.prepared, operand.name);
}

static bool is_column(Condition condition)
{
    return !condition.part_union || condition.part_union->part_count == 0 ||
           condition.part_union->parts[0].is_column;
}

static Condition condition_on(Operand operand, Want want, double depth, Box3 window)
{
    const Box3 reach = box3_grow(operand.prepared->box, want == WANT_INSIDE ? -depth : depth);
    PartUnion *const plan = reach.min.z <= window.min.z && window.max.z <= reach.max.z
                                ? prepared_footprint(operand.prepared)
                                : NULL;

    return (Condition){plan ? plan : prepared_parts(operand.prepared, operand.name), want, depth};
}

/* Makes the window flat if its height does not matter. */
static Region region_of(const Question *question, Box3 *window, Condition first, Condition second)
{
    if (is_column(first) && is_column(second))
        window->min.z = window->max.z = box3_middle_height(*window);

    Region region = region_in(*window, first, second, question->resolution);

    region.general_path_only = question->first.prepared->general_path_only;
    return region;
}

static bool find_point(const Question *question, Box3 window, Condition first, Condition second,
                       Vec3 *point)
{
    const Region region = region_of(question, &window, first, second);

    return depth_find_point(question->first.prepared->arena, &region, window, point);
}

/* Whether the boxes or a plane show that the two overlap by no more than this. */
static bool are_parted(const Question *question, double overlap)
{
    const PreparedParcel *const a = question->first.prepared, *const b = question->second.prepared;

    if (!box3_meets(a->box, b->box))
        return true;
    if (prepared_is_sheet(a))
        require_closed(question->first);
    if (prepared_is_sheet(b))
        require_closed(question->second);
    return !has_room(box3_common(a->box, b->box), overlap) ||
           (!a->general_path_only && separation_exists(&a->geometry, &b->geometry, overlap));
}

/*
 * A bent face with extra vertices can also be read with those as corners, as when the neighbour has
 * divided the wall at them. A clash must be there in that reading too. Release 0.1.0 knew no other,
 * so this also keeps the tables that it guarded free of clashes.
 */
static bool find_clash_in_space(const Question *question, Box3 window, Vec3 *witness)
{
    Condition first = condition_on(question->first, WANT_INSIDE, question->depth, window);
    Condition second = condition_on(question->second, WANT_INSIDE, question->depth, window);

    if (!find_point(question, window, first, second, witness))
        return false;

    PartUnion *const first_plain = prepared_plain_parts(question->first.prepared);
    PartUnion *const second_plain = prepared_plain_parts(question->second.prepared);

    first.part_union = first_plain ? first_plain : first.part_union;
    second.part_union = second_plain ? second_plain : second.part_union;
    return (!first_plain && !second_plain) || find_point(question, window, first, second, NULL);
}

/*
 * Beside an inward corner, cells may pass over a point that is less than twice the tolerance deep.
 * Release 0.1.0 knew only cells, so they have the last word on such a point. That keeps the tables
 * that it guarded free of clashes. They are not asked where their chords would be too coarse.
 */
static bool find_clash_on_land(const Question *question, Box3 window, Vec3 *witness)
{
    PreparedParcel *const a = question->first.prepared, *const b = question->second.prepared;
    Vec2 point;

    if (!land_clashes(a->land, b->land, question->tolerance, &point))
        return false;
    if (witness)
        *witness = vec2_at_height(point, box3_middle_height(window));
    return chord_error_of(a, b) > FINE_CHORDS * question->tolerance ||
           land_clashes(a->land, b->land, 2 * question->tolerance, NULL) ||
           (has_room(window, 0) && find_clash_in_space(question, window, NULL));
}

/* Whether one is a 2D parcel with arcs, and the other is clear of it in plan. That spares chords.
 */
static bool are_clear_in_plan(const Question *question)
{
    PreparedParcel *const a = question->first.prepared, *const b = question->second.prepared;
    PreparedParcel *const lot = a->is_column ? a : b, *const solid = a->is_column ? b : a;

    return prepared_chord_error(lot) > 0 && !solid->is_column && prepared_land(lot) &&
           !land_clashes(lot->land, prepared_rectangle(solid), lot->tolerance / 2, NULL);
}

static bool find_clash(Question question, Vec3 *witness)
{
    const double depth = question.depth;

    if (are_parted(&question, 2 * depth))
        return false;
    require_closed(question.first);
    require_closed(question.second);
    question = in_fixed_order(question);

    const Box3 window =
        box3_grow(box3_common(question.first.prepared->box, question.second.prepared->box), -depth);

    if (question.is_on_land)
        return find_clash_on_land(&question, window, witness);
    return has_room(window, 0) && !are_clear_in_plan(&question) &&
           find_clash_in_space(&question, window, witness);
}

bool pair_clashes(PreparedParcel *a, PreparedParcel *b, Vec3 *witness)
{
    Question question;

    return pose(&question, a, b) && find_clash(question, witness);
}

static bool add_measure(void *context, Cell cell)
{
    *(double *)context += cell_measure(cell);
    return true;
}

/* The volume that both hold, or the area if the question is one in plan. It then sets the height.
 */
static double shared_measure(Question question, double *height)
{
    question = in_fixed_order(question);

    Box3 window = box3_common(question.first.prepared->box, question.second.prepared->box);
    const double full_height = box3_size(window).z;

    if (question.is_on_land) {
        *height = full_height;
        return land_shared_area(question.first.prepared->land, question.second.prepared->land);
    }

    const Condition first = condition_on(question.first, WANT_INSIDE, 0, window);
    const Condition second = condition_on(question.second, WANT_INSIDE, 0, window);
    const Region region = region_of(&question, &window, first, second);
    CellCorner corners[CELL_BOX_CORNERS];
    const Cell whole = region_window(&region, window, corners);
    double sum = 0;

    bsp_visit(question.first.prepared->arena, &region, whole, add_measure, &sum);
    *height = whole.is_flat ? full_height : 1;
    return sum;
}

double pair_overlap_volume(PreparedParcel *a, PreparedParcel *b)
{
    Question question;
    double height;

    if (!pose(&question, a, b) || are_parted(&question, question.resolution))
        return 0;
    require_closed(question.first);
    require_closed(question.second);

    /* Any area makes this volume infinite, so it must be wider than rounding and chords leave. */
    if (box3_is_endless(box3_common(a->box, b->box))) {
        question.tolerance = chord_error_of(a, b);
        question.depth = depth_beyond(0, question.tolerance, question.resolution);
        return find_clash(question, NULL) ? INFINITY : 0;
    }

    const double measure = shared_measure(question, &height);

    return measure * height;
}

double pair_overlap_area(PreparedParcel *a, PreparedParcel *b)
{
    Question question;
    double height;

    if (!pose(&question, a, b) || !a->is_column || !b->is_column ||
        are_parted(&question, question.resolution))
        return 0;
    return shared_measure(question, &height);
}

/* Whether a point of the window is this deep in the second parcel. */
static bool reaches_into(const Question *question, Box3 window, double depth)
{
    return has_room(window, 0) &&
           find_point(question, window, condition_on(question->second, WANT_INSIDE, depth, window),
                      (Condition){0}, NULL);
}

/*
 * Whether a point is this deep in the second parcel, and that far outside the first. All that is
 * above or below the first is outside it, and beside it a prism is only its plan.
 */
static bool sticks_out(const Question *question, double depth, double distance)
{
    const Box3 near = box3_grow(question->first.prepared->box, distance);
    Box3 window = box3_grow(question->second.prepared->box, -depth), above = window, below = window;

    above.min.z = greater(window.min.z, near.max.z);
    below.max.z = lesser(window.max.z, near.min.z);
    window.min.z = greater(window.min.z, near.min.z);
    window.max.z = lesser(window.max.z, near.max.z);
    return reaches_into(question, above, depth) || reaches_into(question, below, depth) ||
           (has_room(window, 0) &&
            find_point(question, window,
                       condition_on(question->first, WANT_OUTSIDE, distance, window),
                       condition_on(question->second, WANT_INSIDE, depth, window), NULL));
}

/* Whether the first is a 2D parcel with arcs that holds a rectangle round the second, a solid. */
static bool covers_in_plan(const Question *question)
{
    PreparedParcel *const lot = question->first.prepared, *const solid = question->second.prepared;

    return prepared_chord_error(lot) > 0 && !solid->is_column && prepared_land(lot) &&
           lot->box.min.z <= solid->box.min.z && solid->box.max.z <= lot->box.max.z &&
           land_covers(lot->land, prepared_rectangle(solid), lot->tolerance / 4);
}

/* A parcel too thin to have a deep point would be covered by anything, so it must stay near. */
static bool first_covers_second(const Question *question)
{
    const PreparedParcel *const a = question->first.prepared, *const b = question->second.prepared;
    const Box3 near = box3_grow(a->box, 2 * question->depth);

    if (!box3_meets(box3_grow(a->box, 2 * a->tolerance), b->box) ||
        (box3_is_endless(b->box) && !a->is_column))
        return false;
    require_closed(question->first);
    require_closed(question->second);
    if (!a->general_path_only && prepared_is_copy(a, b))
        return true;
    if (question->is_on_land)
        return near.min.z <= b->box.min.z && b->box.max.z <= near.max.z &&
               land_covers(a->land, b->land, question->tolerance);
    if (covers_in_plan(question))
        return true;
    if (!reaches_into(question, box3_grow(b->box, -question->depth), question->depth))
        return box3_covers(near, b->box) && !sticks_out(question, 0, 2 * question->depth);
    return !sticks_out(question, question->depth, question->depth);
}

bool pair_covers(PreparedParcel *a, PreparedParcel *b)
{
    Question question;

    return pose(&question, a, b) && first_covers_second(&question);
}

Box3 pair_search_box(const PreparedParcel *prepared, const char *name, bool is_for_clash)
{
    refuse_if_unreadable(prepared, name);
    return is_for_clash ? prepared_core(prepared, prepared->tolerance)
                        : box3_grow(prepared->box, 3 * prepared->tolerance);
}

PairRelation pair_relate(PreparedParcel *a, PreparedParcel *b)
{
    Question question;

    if (!pose(&question, a, b))
        return PAIR_DISJOINT;

    const Question reverse = swapped(question);
    const double reach = 2 * question.depth;

    if (!box3_meets(box3_grow(a->box, reach), b->box) ||
        !box3_meets(box3_grow(b->box, reach), a->box))
        return PAIR_DISJOINT;
    require_closed(question.first);
    require_closed(question.second);
    if (find_clash(question, NULL)) {
        const bool contains = first_covers_second(&question);

        if (first_covers_second(&reverse))
            return contains ? PAIR_EQUALS : PAIR_WITHIN;
        return contains ? PAIR_CONTAINS : PAIR_OVERLAPS;
    }
    if (box3_covers(box3_grow(a->box, reach), b->box) &&
        box3_covers(box3_grow(b->box, reach), a->box) && first_covers_second(&question) &&
        first_covers_second(&reverse))
        return PAIR_EQUALS;
    question = in_fixed_order(question);
    if (question.is_on_land)
        return land_comes_within(question.first.prepared->land, question.second.prepared->land,
                                 reach)
                   ? PAIR_TOUCHES
                   : PAIR_DISJOINT;
    return parts_come_within(prepared_parts(question.first.prepared, question.first.name),
                             prepared_parts(question.second.prepared, question.second.name), reach)
               ? PAIR_TOUCHES
               : PAIR_DISJOINT;
}
