#include "kernel/report/wording.h"

#include "kernel/base/markup.h"
#include "kernel/check/faults.h"

#include <stdlib.h>
#include <string.h>

const char *wording_count(Arena *arena, int64_t count)
{
    if (count < 1000)
        return arena_format(arena, "%lld", (long long)count);
    return arena_format(arena, "%s,%03d", wording_count(arena, count / 1000), (int)(count % 1000));
}

const char *wording_count_of(Arena *arena, int64_t count, const char *noun)
{
    return arena_format(arena, "%s %s%s", wording_count(arena, count), noun, count == 1 ? "" : "s");
}

const char *wording_measure(Arena *arena, double measure)
{
    if (!isfinite(measure))
        return isnan(measure) ? "NaN" : measure > 0 ? "Infinity" : "-Infinity";
    if (measure == 0)
        return "0";
    if (fabs(measure) < 1e-9 || fabs(measure) > 1e15)
        return arena_format(arena, "%.2e", measure);

    const double rounded = strtod(arena_format(arena, "%.5e", measure), NULL);
    const int decimals = (int)greater(1, 5 - floor(log10(fabs(rounded))));
    char *const text = arena_format(arena, "%.*f", decimals, rounded);
    char *last = text + strlen(text) - 1;

    while (*last == '0')
        last--;
    last[*last != '.'] = '\0';
    return text;
}

static const char *coordinate(Arena *arena, double value, bool is_degrees)
{
    if (!isfinite(value))
        return wording_measure(arena, value);
    return arena_format(arena, fabs(value) < 1e15 ? "%.*f" : "%.*g", is_degrees ? 8 : 3,
                        value + 0.0);
}

const char *wording_place(Arena *arena, ReportPlace place)
{
    if (!place.exists)
        return "";
    return arena_format(arena, "%s %s%s%s", coordinate(arena, place.point.x, place.is_degrees),
                        coordinate(arena, place.point.y, place.is_degrees), place.has_z ? " " : "",
                        place.has_z ? coordinate(arena, place.point.z, false) : "");
}

const char *wording_sentence(Arena *arena, const char *message)
{
    const char *const escaped = markup_escape(arena, message);

    return !*escaped || escaped[strlen(escaped) - 1] == '.' ? escaped
                                                            : arena_format(arena, "%s.", escaped);
}

const char *wording_id(Arena *arena, const char *id)
{
    return id ? arena_format(arena, "<bdi>%s</bdi>", markup_escape(arena, id))
              : "<i>with no id</i>";
}

const char *wording_subject(Arena *arena, const ReportFinding *finding)
{
    const char *const id = wording_id(arena, finding->id);

    if (!finding->other_id)
        return arena_format(arena, "%s %s", finding->is_plan ? "Plan" : "Parcel", id);
    return arena_format(arena, "%s %s and %s", finding->is_plan ? "Plan" : "Parcels", id,
                        wording_id(arena, finding->other_id));
}

static const char *predicate_of(Arena *arena, const Fault *fault)
{
    return fault->code == FAULT_OUTSIDE ? "creates parcels outside the space that it cancels"
                                        : markup_escape(arena, fault->summary);
}

const char *wording_headline(Arena *arena, const ReportFinding *finding)
{
    const Fault *const fault = fault_lookup(finding->code);

    if (finding->code == FAULT_CLASH && finding->other_id)
        return arena_format(arena, "Parcel %s clashes with parcel %s",
                            wording_id(arena, finding->id), wording_id(arena, finding->other_id));
    if (!fault)
        return wording_subject(arena, finding);
    return arena_format(arena, "%s %s", wording_subject(arena, finding),
                        predicate_of(arena, fault));
}

const char *wording_fault(Arena *arena, int code)
{
    const Fault *const fault = fault_lookup(code);

    if (!fault)
        return "";
    return arena_format(arena, "%s %s",
                        code == FAULT_GAP || code == FAULT_OUTSIDE ? "Plan"
                        : code == FAULT_NOT_CHECKED                ? "Parcel or plan"
                                                                   : "Parcel",
                        predicate_of(arena, fault));
}
