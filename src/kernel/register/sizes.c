/* The comparison of a parcel's size with the size that its title declares. */
#include "kernel/measure/measures.h"
#include "kernel/pair/size_in_plan.h"
#include "kernel/register/wording.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* Titles are often rounded to this many significant digits, and padded with zeros. */
#define TRUSTED_DIGITS 4

/* A size at the very limit passes, though both sides of the comparison are rounded. */
#define SLACK_OF_ALLOWANCE 1e-9

static _Noreturn void refuse(const Arena *arena, const char *why)
{
    arena_fail(arena, FAILURE_ARGUMENT, NULL, "%s", why);
}

/* The row's accuracy and limits of height have no bearing on its outline. */
static SizeMeasure size_in_plan(Arena *arena, const Claim *row, const CheckRules *rules)
{
    Claim plain = {.facts = {.bottom = -INFINITY, .top = INFINITY, .tolerance = rules->tolerance},
                   .geometry = row->geometry};

    plain.geometry.arena = arena;

    const char *const why = claim_unjudgeable_because(&plain);

    if (why)
        refuse(arena, why);

    const SizeInPlan size = prepared_outline_size(claim_prepared(&plain, rules->tolerance));

    return (SizeMeasure){size.area, size.perimeter};
}

static SizeMeasure volume_of_lot(Arena *arena, const Claim *row, const CheckRules *rules)
{
    const ClaimFacts limits = {.bottom = row->facts.bottom, .top = row->facts.top};
    const char *const unusable = claim_unusable_because(&limits, false);
    const double height = limits.top - limits.bottom;
    const SizeMeasure outline = size_in_plan(arena, row, rules);

    if (unusable)
        refuse(arena, unusable);
    if (isinf(height))
        refuse(arena, "a 2D parcel has a volume only if it has both a bottom and a top");
    return (SizeMeasure){outline.computed * height,
                         2 * outline.computed + outline.boundary * height};
}

SizeMeasure claim_size(Arena *arena, const Claim *row, SizeKind kind, const CheckRules *rules)
{
    if (kind == SIZE_AREA)
        return size_in_plan(arena, row, rules);
    if (row->geometry.points.count == 0)
        return (SizeMeasure){0, 0};
    if (!row->geometry.has_z)
        return volume_of_lot(arena, row, rules);

    const double volume = measure_volume(arena, &row->geometry, rules->tolerance);

    if (isnan(volume))
        refuse(arena, "the geometry is not a sound solid, so it has no volume");
    return (SizeMeasure){volume, measure_area(arena, &row->geometry)};
}

/* One unit of the last digit or of the fourth significant one, whichever is more. */
static double unit_of(const char *number)
{
    const size_t length = strcspn(number, "eE");
    const double exponent = number[length] ? strtod(number + length + 1, NULL) : 0;
    int significant = 0, decimals = 0;
    bool is_fraction = false;

    for (size_t i = 0; i < length; i++) {
        is_fraction |= number[i] == '.';
        if (number[i] < '0' || number[i] > '9')
            continue;
        decimals += is_fraction;
        significant += significant > 0 || number[i] != '0';
    }
    return pow(10, exponent - decimals + greater(significant - TRUSTED_DIGITS, 0));
}

double size_allowance(SizeMeasure size, const char *declared, const CheckRules *rules)
{
    return unit_of(declared) + rules->tolerance * size.boundary +
           rules->area_margin * fabs(strtod(declared, NULL));
}

/* So many significant figures, or enough more that a large size is written with no exponent. */
static int figures_for(double size, int least)
{
    return (int)greater(least, lesser(DBL_DIG, ceil(log10(fabs(size) + 1))));
}

bool check_declared_size(Arena *arena, Claim *row, SizeKind kind, const char *declared,
                         const CheckRules *rules, Finding *finding)
{
    const double stated = strtod(declared, NULL);

    if (!isfinite(stated))
        refuse(arena, "it is not a finite number");

    const SizeMeasure size = claim_size(arena, row, kind, rules);
    const double allowance = size_allowance(size, declared, rules);
    const double excess = size.computed - stated;

    if (fabs(excess) <= allowance * (1 + SLACK_OF_ALLOWANCE))
        return false;

    const char *const facts = arena_format(
        arena, "the %s is %.*g, but %.15g is declared; they differ by %.*g, and the limit is %.*g",
        kind == SIZE_AREA ? "area" : "volume", figures_for(size.computed, 8), size.computed, stated,
        figures_for(excess, 4), fabs(excess), figures_for(allowance, 4), allowance);

    *finding = (Finding){.code = FAULT_DECLARED_SIZE,
                         .measure = excess,
                         .message = with_remedy(arena, FAULT_DECLARED_SIZE, facts)};
    if (row->geometry.points.count > 0)
        finding->location = finding_location(arena, row->geometry.points.items[0],
                                             !row->geometry.has_z, row->geometry.srid);
    return true;
}
