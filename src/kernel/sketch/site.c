#include "kernel/sketch/site.h"

#include "kernel/check/faults.h"

#define MOST_NAMED 200
#define MOST_NEAR 10000

/* The search goes this many times the reach beyond the fault. A building needs more than a plan. */
#define SEARCH_ON_LAND 2.5
#define SEARCH_IN_BUILDING 10

bool site_is_region(const FaultSite *site)
{
    return site->code == FAULT_CLASH || site->code == FAULT_GAP || site->code == FAULT_OUTSIDE ||
           site->code == FAULT_UNCLAIMED ||
           (site->code == FAULT_OUTSIDE_PARENT && site->extent.min.x <= site->extent.max.x);
}

bool site_marks_location(int code)
{
    return code < FAULT_CLASH || code == FAULT_MISCLOSE;
}

static bool is_balance(const FaultSite *site)
{
    return site->code == FAULT_GAP || site->code == FAULT_OUTSIDE;
}

bool site_plan_creates(const FaultSite *site, const SketchLot *lot)
{
    return lot->is_primary && lot_names_match(lot->created_by, site->plan) &&
           !lot_names_match(lot->cancelled_by, site->plan);
}

bool site_plan_cancels(const FaultSite *site, const SketchLot *lot)
{
    return lot->is_primary && lot_names_match(lot->cancelled_by, site->plan) &&
           !lot_names_match(lot->created_by, site->plan);
}

static bool is_listed(const char *id, const char *const *ids, int32_t count)
{
    for (int32_t i = 0; i < count; i++)
        if (lot_names_match(id, ids[i]))
            return true;
    return false;
}

bool site_names(const FaultSite *site, const SketchLot *lot)
{
    const bool is_named = lot_names_match(lot->id, site->id) ||
                          (site->code != FAULT_OUTSIDE_PARENT &&
                           (lot_names_match(lot->id, site->other_id) ||
                            is_listed(lot->id, site->beside, site->beside_count)));

    return is_named && site->named.count < MOST_NAMED &&
           (isnan(site->at.x) || lot->srid == site->srid) &&
           (!is_balance(site) || site_plan_creates(site, lot));
}

static double longest_side(Box2 box)
{
    return greater(box.max.x - box.min.x, box.max.y - box.min.y);
}

/* An id can have several rows, as in a table with lifetimes. The likeliest is at the fault. */
static const SketchLot *find_named(const FaultSite *site, const char *id, const SketchLot *other)
{
    const Box2 place = {vec3_xy(site->at), vec3_xy(site->at)};
    const SketchLot *best = NULL;
    int most = -1;

    for (int32_t i = 0; i < site->named.count; i++) {
        const SketchLot *const lot = site->named.items[i];
        const int score = 2 * box2_meets(box3_xy(lot->box), place) + lot->is_current;

        if (lot != other && lot_names_match(lot->id, id) && score > most) {
            best = lot;
            most = score;
        }
    }
    return best;
}

/* Keeps just the one parcel, or the two of a clash, in the order of the finding. */
static bool settle_subjects(FaultSite *site)
{
    const SketchLot *const first = find_named(site, site->id, NULL);
    const SketchLot *const second = find_named(site, site->other_id, first);

    if (!first || (site->code == FAULT_CLASH && !second))
        return false;
    site->named.items[0] = first;
    site->named.count = 1;
    site->srid = first->srid;
    if (site->code == FAULT_CLASH) {
        const Box2 common = box2_common(box3_xy(first->box), box3_xy(second->box));

        site->named.items[site->named.count++] = second;
        site->extent =
            (Box3){vec2_at_height(common.min, greater(first->box.min.z, second->box.min.z)),
                   vec2_at_height(common.max, lesser(first->box.max.z, second->box.max.z))};
    } else if (!site_is_region(site)) {
        site->extent = first->box;
    }
    return site_is_region(site) || !first->is_solid;
}

bool site_choose_search(FaultSite *site)
{
    bool has_solid = false;

    if (site_is_region(site) && isnan(site->at.x))
        return false;
    if (!is_balance(site) && site->code != FAULT_UNCLAIMED && !settle_subjects(site))
        return false;
    site->reach = INFINITY;
    for (int32_t i = 0; i < site->named.count; i++) {
        site->reach = lesser(site->reach, longest_side(box3_xy(site->named.items[i]->box)));
        has_solid |= site->named.items[i]->is_solid;
    }
    if (!(site->extent.min.x <= site->extent.max.x && site->extent.min.y <= site->extent.max.y))
        return false;
    site->reach =
        greater(isinf(site->reach) ? 0 : site->reach, longest_side(box3_xy(site->extent)));
    site->search =
        box3_grow(site->extent, site->reach * (has_solid || !isnan(site->at.z) ? SEARCH_IN_BUILDING
                                                                               : SEARCH_ON_LAND));
    site->search.min.z = site->extent.min.z - site->reach;
    site->search.max.z = site->extent.max.z + site->reach;
    return site->reach > 0;
}

SiteNeed site_needs(const FaultSite *site, const SketchLot *lot)
{
    if (lot->srid != site->srid || !box2_meets(box3_xy(site->search), box3_xy(lot->box)) ||
        !(lot->is_current || site_plan_creates(site, lot) || site_plan_cancels(site, lot)))
        return NEED_NOTHING;
    if (lot->is_solid && (site->code == FAULT_UNCLAIMED || !site_is_region(site)))
        return NEED_NOTHING;
    return !lot->is_solid || box3_meets(site->search, lot->box) ? NEED_GEOMETRY : NEED_BOX;
}

void site_add_near(Arena *arena, FaultSite *site, const SketchLot *lot)
{
    if (site->near.count < MOST_NEAR)
        ARRAY_PUSH(arena, site->near, lot);

    /* A stack of lots on one spot is not thinned by any narrowing, and loses its last ones. */
    if (site->near.count < MOST_NEAR || longest_side(box3_xy(site->search)) < site->reach / 100)
        return;

    const Vec2 middle = vec3_xy(isnan(site->at.x) ? box3_centre(site->extent) : site->at);
    const Box2 narrower =
        box2_common(box3_xy(site->search),
                    box2_grow((Box2){middle, middle}, longest_side(box3_xy(site->search)) / 3));
    int32_t kept = 0;

    site->search = (Box3){vec2_at_height(narrower.min, site->search.min.z),
                          vec2_at_height(narrower.max, site->search.max.z)};
    for (int32_t i = 0; i < site->near.count; i++)
        if (box2_meets(narrower, box3_xy(site->near.items[i]->box)))
            site->near.items[kept++] = site->near.items[i];
    site->near.count = kept;
}

static ShapeRole role_of(const FaultSite *site, const SketchLot *lot)
{
    const SketchLot *const child = site->code == FAULT_OUTSIDE_PARENT ? site->named.items[0] : NULL;

    if (site_plan_cancels(site, lot) ||
        (child && is_listed(lot->id, child->parents, child->parent_count)))
        return SHAPE_LIMIT;
    return lot->is_primary ? SHAPE_NEIGHBOUR : SHAPE_SECONDARY;
}

Cast site_cast(Arena *arena, const FaultSite *site)
{
    Cast cast = {0};

    for (int32_t i = 0; i < site->named.count; i++)
        if (site->code != FAULT_UNCLAIMED || site->named.items[i]->is_current)
            ARRAY_PUSH(arena, cast,
                       (CastLot){site->named.items[i],
                                 site->code == FAULT_CLASH && i == 1 ? SHAPE_SECOND : SHAPE_FIRST});

    const int32_t named = cast.count;

    for (int32_t i = 0; i < site->near.count; i++) {
        bool is_named = false;

        arena_poll(arena);
        for (int32_t n = 0; n < named && !is_named; n++)
            is_named = lot_is_same(cast.items[n].lot, site->near.items[i]);
        if (!is_named)
            ARRAY_PUSH(arena, cast,
                       (CastLot){site->near.items[i], role_of(site, site->near.items[i])});
    }
    return cast;
}
