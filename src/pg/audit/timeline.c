#include "pg/audit/timeline.h"

#include "utils/lsyscache.h"
#include "utils/multirangetypes.h"

Timeline timeline_of(Oid during_type)
{
    const Oid range = get_multirange_range(during_type);

    return (Timeline){
        lookup_type_cache(OidIsValid(range) ? range : during_type, TYPECACHE_RANGE_INFO),
        OidIsValid(range)};
}

bool timeline_overlaps(const Timeline *timeline, Datum a, Datum b)
{
    if (!a || !b)
        return true;
    if (timeline->is_multirange)
        return multirange_overlaps_multirange_internal(
            timeline->range_type, DatumGetMultirangeTypeP(a), DatumGetMultirangeTypeP(b));
    return range_overlaps_internal(timeline->range_type, DatumGetRangeTypeP(a),
                                   DatumGetRangeTypeP(b));
}

int timeline_compare(const Timeline *timeline, Moment a, Moment b)
{
    return range_cmp_bounds(timeline->range_type, &a, &b);
}

bool timeline_holds(const Timeline *timeline, Datum during, Moment moment)
{
    for (int32_t i = 0; i < timeline_period_count(timeline, during); i++) {
        const Period period = timeline_period(timeline, during, i);

        if (timeline_compare(timeline, period.first, moment) <= 0 &&
            timeline_compare(timeline, moment, period.last) <= 0)
            return true;
    }
    return false;
}

int32_t timeline_period_count(const Timeline *timeline, Datum during)
{
    if (!during)
        return 1;
    if (timeline->is_multirange)
        return (int32_t)DatumGetMultirangeTypeP(during)->rangeCount;
    return range_get_flags(DatumGetRangeTypeP(during)) & RANGE_EMPTY ? 0 : 1;
}

Period timeline_period(const Timeline *timeline, Datum during, int32_t index)
{
    Period period = {{.infinite = true, .lower = true}, {.infinite = true}};
    bool is_empty;

    if (during && timeline->is_multirange)
        multirange_get_bounds(timeline->range_type, DatumGetMultirangeTypeP(during), index,
                              &period.first, &period.last);
    else if (during)
        range_deserialize(timeline->range_type, DatumGetRangeTypeP(during), &period.first,
                          &period.last, &is_empty);
    return period;
}
