/*
 * Questions about the values of `during`, which are ranges or multiranges of any one type. A datum
 * of zero stands for a row that is always alive.
 */
#ifndef CADVAL_PG_AUDIT_TIMELINE_H
#define CADVAL_PG_AUDIT_TIMELINE_H

#include "pg/glue.h"

#include "utils/rangetypes.h"

typedef struct Timeline {
    TypeCacheEntry *range_type;
    bool is_multirange;
} Timeline;

/* A bound can also stand for the time just before or just after a value. */
typedef RangeBound Moment;

/* An unbroken stretch of a row's life. */
typedef struct Period {
    Moment first, last;
} Period;

Timeline timeline_of(Oid during_type);

bool timeline_overlaps(const Timeline *timeline, Datum a, Datum b);
bool timeline_holds(const Timeline *timeline, Datum during, Moment moment);
int timeline_compare(const Timeline *timeline, Moment a, Moment b);

int32_t timeline_period_count(const Timeline *timeline, Datum during);
Period timeline_period(const Timeline *timeline, Datum during, int32_t index);

/* The moment that is later than all others. */
#define NEVER ((Moment){.infinite = true})

static inline bool is_never(Moment moment)
{
    return moment.infinite && !moment.lower;
}

/* The first moment after a period, which must have an end. */
static inline Moment moment_after(Period period)
{
    return (Moment){.val = period.last.val, .inclusive = !period.last.inclusive, .lower = true};
}

#endif
