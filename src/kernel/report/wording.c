#include "kernel/report/wording.h"

#include "kernel/base/markup.h"
#include "kernel/check/faults.h"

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
    return quantity_number(arena, measure, 0, 6);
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
    const char *const subject = wording_subject(arena, finding);
    const char *const id = wording_id(arena, finding->id);
    const char *const other = finding->other_id ? wording_id(arena, finding->other_id) : NULL;

    if (!fault)
        return subject;
    if (fault->code == FAULT_CLASH && other)
        return arena_format(arena, "Parcel %s clashes with parcel %s", id, other);
    if (fault->code == FAULT_OUTSIDE_PARENT && other)
        return arena_format(arena, "Parcel %s reaches outside its parent %s", id, other);
    if (fault->code == FAULT_UNCLAIMED && other)
        return arena_format(arena, "%s lie beside a sliver of land that no parcel holds", subject);
    if (fault->code == FAULT_GAP && !finding->is_plan)
        return finding->id ? arena_format(arena, "The plan leaves a gap beside parcel %s", id)
                           : "The plan leaves a gap";
    if (fault->code == FAULT_NOT_CHECKED && !finding->id)
        return "Not everything could be checked";
    return arena_format(arena, "%s %s", subject,
                        finding->is_plan ? predicate_of(arena, fault)
                                         : markup_escape(arena, fault->summary));
}

/* The power is 1 for a length and 2 for an area. It is 3 for a volume, or an area in plan. */
typedef struct MeasureKind {
    FaultCode code;
    int power;
    const char *words;
} MeasureKind;

static const MeasureKind measure_kinds[] = {
    {FAULT_NOT_FLAT, 1, "Distance from the plane"},
    {FAULT_VERTICES_TOO_CLOSE, 1, "Distance"},
    {FAULT_VERTEX_NEAR_FACE, 1, "Distance"},
    {FAULT_FACE_TOO_SMALL, 2, "Area"},
    {FAULT_CLASH, 3, "in both"},
    {FAULT_GAP, 3, "left over"},
    {FAULT_OUTSIDE, 3, "outside"},
    {FAULT_OUTSIDE_PARENT, 3, "outside"},
    {FAULT_DECLARED_SIZE, 3, "computed, less that declared"},
    {FAULT_UNCLAIMED, 2, "Area"},
    {FAULT_MISCLOSE, 1, "Misclosure"}};

const char *wording_size(Arena *arena, const ReportFinding *finding)
{
    /* Only its message tells the two kinds of 825 apart. */
    const bool is_area = finding->code == FAULT_DECLARED_SIZE
                             ? finding->message && strstr(finding->message, "the area")
                             : finding->place.exists && !finding->place.has_z;

    if (!finding->has_measure || !isfinite(finding->measure))
        return NULL;
    for (size_t i = 0; i < sizeof measure_kinds / sizeof *measure_kinds; i++) {
        const MeasureKind kind = measure_kinds[i];
        const int power = kind.power == 3 && is_area ? 2 : kind.power;

        if ((int)kind.code == finding->code)
            return arena_format(arena, "%s%s: <b>%s</b>",
                                kind.power < 3 ? ""
                                : is_area      ? "Area "
                                               : "Volume ",
                                kind.words,
                                power == 1
                                    ? quantity_length(arena, finding->measure, finding->unit)
                                    : quantity_size(arena, finding->measure, power, finding->unit));
    }
    return NULL;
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
