/*
 * Contacts that are joined by a stretch on the wrong side make one zone: the two ends of a graze,
 * say. A zone that has an arc in it, and is no deeper than the tolerance, is only a touch. A ring
 * may touch itself in that way, since rounding an arc's three points moves the whole of it. Two
 * rings may touch as straight ones may, so long as that does not cut the polygon in pieces.
 */
#include "kernel/land/defects.h"

#include "kernel/base/sets.h"
#include "kernel/base/sort.h"
#include "kernel/land/stretches.h"

typedef struct ContactZone {
    const RingContact *forbidden; /* a contact that nothing excuses, or null */
    const RingContact *loose;     /* one that is not between vertices that would weld, or null */
    const RingContact *shown;     /* the one whose rings a crossing is said of */
    bool has_arc, is_crossed, has_one_ring_twice;
    CrossingDepth deepest;
} ContactZone;

typedef struct DefectFinder {
    Arena *arena;
    const LandPart *part;
    double tolerance, slack;
    RingContacts contacts;
    Stretches stretches;
    int32_t *zone_of; /* by contact */
    ContactZone *zones;
    int32_t zone_count;
    LandDefects defects;
} DefectFinder;

static int32_t ring_at(const DefectFinder *finder, const RingContact *contact, int which)
{
    return part_ring_of_side(finder->part, contact->sides[which]);
}

static void add_defect(DefectFinder *finder, LandFlaw flaw, const RingContact *contact,
                       CrossingDepth where)
{
    ARRAY_PUSH(finder->arena, finder->defects,
               (LandDefect){flaw, ring_at(finder, contact, 1), ring_at(finder, contact, 0),
                            where.at, where.depth});
}

static void find_zones(DefectFinder *finder)
{
    const int32_t count = finder->contacts.count;

    finder->zone_of = ARENA_ARRAY(finder->arena, int32_t, count);
    for (int32_t c = 0; c < count; c++)
        finder->zone_of[c] = sets_find(finder->stretches.places, c);
    for (int32_t s = 0; s < finder->stretches.all.count; s++) {
        const RingStretch *const stretch = &finder->stretches.all.items[s];

        if (stretch->kind != STRETCH_PROPER && stretch->contacts[0] != NONE)
            sets_join(finder->zone_of, stretch->contacts[0], stretch->contacts[1]);
    }
    finder->zone_count = sets_number(finder->zone_of, count);
    finder->zones = ARENA_ZEROED(finder->arena, ContactZone, finder->zone_count);
}

static bool have_near_ends(const Curve *a, const Curve *b, Vec2 at, double reach)
{
    const Vec2 near_a = vec2_distance(a->from, at) < vec2_distance(a->to, at) ? a->from : a->to;

    return lesser(vec2_distance(near_a, b->from), vec2_distance(near_a, b->to)) < reach;
}

static void note_contact(const DefectFinder *finder, const RingContact *contact, ContactZone *zone)
{
    const LandPart *const part = finder->part;
    const Curve *const a = &part->sides.curves[contact->sides[0]];
    const Curve *const b = &part->sides.curves[contact->sides[1]];
    const bool is_one_ring = ring_at(finder, contact, 0) == ring_at(finder, contact, 1);
    const bool passes_vertex_twice = is_one_ring && vec2_equal(a->from, b->from) &&
                                     part->is_corner[contact->sides[0]] &&
                                     part->is_corner[contact->sides[1]];

    if (!zone->forbidden && (contact->runs_along || passes_vertex_twice))
        zone->forbidden = contact;
    if (!zone->loose && !have_near_ends(a, b, contact->at, finder->tolerance))
        zone->loose = contact;
    if (!zone->shown || (is_one_ring && !zone->has_one_ring_twice))
        zone->shown = contact;
    zone->has_arc |= a->curvature != 0 || b->curvature != 0;
    zone->has_one_ring_twice |= is_one_ring;
}

static void note_crossings(const DefectFinder *finder)
{
    const Stretches *const stretches = &finder->stretches;
    const CrossingDepth *const depths = stretches_measure(finder->arena, finder->part, stretches,
                                                          finder->zone_of, finder->zone_count);

    for (int32_t s = 0; s < stretches->all.count; s++) {
        const RingStretch *const stretch = &stretches->all.items[s];

        if (stretch->kind != STRETCH_ACROSS || stretch->contacts[0] == NONE)
            continue;

        ContactZone *const zone = &finder->zones[finder->zone_of[stretch->contacts[0]]];

        zone->is_crossed = true;
        zone->deepest = depths[zone - finder->zones];
        for (int32_t i = stretch->first; i < stretch->first + stretch->count; i++)
            zone->has_arc |= stretches->pieces.items[i].curvature != 0;
    }
}

static Box2 box_of_ring(const LandPart *part, int32_t ring)
{
    Box2 box = box2_empty();

    for (int32_t i = part->ring_start[ring]; i < part->ring_start[ring + 1]; i++)
        box = box2_union(box, part->sides.index.boxes[i]);
    return box;
}

static double area_of_ring(const LandPart *part, int32_t ring)
{
    const Curve *const sides = part->sides.curves;
    double area = 0;

    for (int32_t i = part->ring_start[ring]; i < part->ring_start[ring + 1]; i++)
        area += curve_area(&sides[i], sides[part->ring_start[ring]].from);
    return fabs(area);
}

/* Rings that run along each other are taken to be the same if their boxes and areas are. */
static bool are_duplicates(const DefectFinder *finder, int32_t ring, int32_t other)
{
    const Box2 a = box_of_ring(finder->part, ring), b = box_of_ring(finder->part, other);

    return vec2_distance(a.min, b.min) + vec2_distance(a.max, b.max) <= 4 * finder->slack &&
           fabs(area_of_ring(finder->part, ring) - area_of_ring(finder->part, other)) <=
               4 * finder->slack * vec2_distance(a.min, a.max);
}

static void report_forbidden_contacts(DefectFinder *finder)
{
    for (const ContactZone *zone = finder->zones; zone < finder->zones + finder->zone_count;
         zone++) {
        if (!zone->forbidden)
            continue;

        const int32_t ring = ring_at(finder, zone->forbidden, 1);
        const int32_t other = ring_at(finder, zone->forbidden, 0);

        arena_poll(finder->arena);
        add_defect(finder,
                   ring != other && are_duplicates(finder, ring, other) ? LAND_RINGS_DUPLICATE
                                                                        : LAND_RINGS_MEET,
                   zone->forbidden, (CrossingDepth){0, zone->forbidden->at});
    }
}

/* A hole is out of place if it is on the wrong side all the way round. */
static void report_misplaced_holes(DefectFinder *finder)
{
    const LandPart *const part = finder->part;
    const RingStretch *const all = finder->stretches.all.items;
    const CurveSet outer = curve_set_create(finder->arena, part->sides.curves, part->ring_start[1]);

    for (int32_t s = 0; s < finder->stretches.all.count;) {
        const int32_t ring = all[s].ring;
        const RingStretch *across = NULL;
        bool has_proper = false;

        for (; s < finder->stretches.all.count && all[s].ring == ring; s++) {
            has_proper |= all[s].kind == STRETCH_PROPER;
            across = all[s].kind == STRETCH_ACROSS ? &all[s] : across;
        }
        if (ring > 0 && across && !has_proper)
            ARRAY_PUSH(finder->arena, finder->defects,
                       (LandDefect){curve_set_winding(&outer, across->beside) > 0
                                        ? LAND_HOLES_NESTED
                                        : LAND_HOLE_OUTSIDE,
                                    ring, NONE, across->beside, 0});
    }
}

static void report_crossings(DefectFinder *finder)
{
    const double limit = finder->tolerance * (1 + SLACK_OF_LIMIT) + finder->slack;

    for (const ContactZone *zone = finder->zones; zone < finder->zones + finder->zone_count;
         zone++) {
        const bool is_deep = zone->deepest.depth > limit;

        if (zone->has_arc && is_deep)
            add_defect(finder, LAND_ARC_CROSSES, zone->shown, zone->deepest);
        else if (!zone->has_arc &&
                 (is_deep || (zone->loose && (zone->is_crossed || zone->has_one_ring_twice))))
            add_defect(finder, LAND_RINGS_MEET, zone->shown, (CrossingDepth){0, zone->shown->at});
    }
}

/* A shallow crossing can be all there is to a lot, if a hole is a hair larger than its ring. */
static void report_swallowed_lot(DefectFinder *finder)
{
    if (finder->part->area <= 0 && finder->contacts.count > 0)
        add_defect(finder, LAND_RINGS_MEET, finder->contacts.items,
                   (CrossingDepth){0, finder->contacts.items[0].at});
}

/* Rings and the zones that they touch at must make no loop. */
static void report_disconnection(DefectFinder *finder)
{
    const int32_t ring_count = finder->part->ring_count;
    const Groups by_zone = sort_into_groups(finder->arena, finder->zone_of, finder->contacts.count,
                                            finder->zone_count);
    int32_t *const touching = sets_create(finder->arena, ring_count + finder->zone_count);
    int32_t *const last_zone = arena_indexes(finder->arena, ring_count);

    for (int32_t i = 0; i < 2 * finder->contacts.count; i++) {
        const RingContact *const contact = &finder->contacts.items[by_zone.members[i / 2]];
        const int32_t zone = finder->zone_of[by_zone.members[i / 2]];
        const int32_t ring = ring_at(finder, contact, i % 2);

        if (last_zone[ring] != zone && !sets_join(touching, ring, ring_count + zone)) {
            add_defect(finder, LAND_DISCONNECTED, contact, (CrossingDepth){0, contact->at});
            return;
        }
        last_zone[ring] = zone;
    }
}

/* Each stage presumes that those before it found nothing, so that one fault is one finding. */
bool part_find_defects(Arena *arena, const LandPart *part, double tolerance, LandDefects *defects)
{
    DefectFinder finder = {.arena = arena,
                           .part = part,
                           .tolerance = tolerance,
                           .slack = contact_slack(part->sides.index.box)};

    if (!ring_contacts_find(arena, part, tolerance, &finder.contacts))
        return false;
    finder.stretches = stretches_cut(arena, part, &finder.contacts);
    find_zones(&finder);
    for (int32_t c = 0; c < finder.contacts.count; c++)
        note_contact(&finder, &finder.contacts.items[c], &finder.zones[finder.zone_of[c]]);
    report_forbidden_contacts(&finder);
    if (finder.defects.count == 0 && part->ring_count > 1)
        report_misplaced_holes(&finder);
    if (finder.defects.count == 0) {
        note_crossings(&finder);
        report_crossings(&finder);
    }
    if (finder.defects.count == 0 && part->ring_count > 1)
        report_disconnection(&finder);
    if (finder.defects.count == 0 && part->ring_count > 1)
        report_swallowed_lot(&finder);
    *defects = finder.defects;
    return true;
}
