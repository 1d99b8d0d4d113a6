#include "kernel/report/illustration.h"

#include "kernel/base/markup.h"
#include "kernel/check/faults.h"
#include "kernel/draw/svg.h"
#include "kernel/report/sketch_figures.h"
#include "kernel/report/wording.h"

static void check_srid(const Arena *arena, const Geometry *geometry, const Geometry *other)
{
    if (other && other->srid != geometry->srid)
        arena_fail(arena, FAILURE_ARGUMENT, NULL, "geometries have mixed SRIDs, %d and %d",
                   geometry->srid, other->srid);
}

Illustration illustration_draw(Arena *arena, const ReportFinding *finding, const Evidence *evidence)
{
    if (evidence->sketch) {
        const Sketch sketch = sketch_read(arena, evidence->sketch);

        if (sketch.pieces.count > 0)
            return sketch_figures(arena, finding, &sketch);
    }

    Subject subject = {.parcel = evidence->geometry,
                       .highlight = evidence->location,
                       .is_geographic = finding->place.is_degrees,
                       .is_inline = true};
    const char *key = evidence->location ? KEY_RED "The fault" : NULL;

    if (!evidence->geometry && !evidence->location)
        return illustration_refused(arena, "the run holds no geometry for this");
    if (!evidence->geometry) {
        subject.parcel = evidence->location;
        key = "Only the place is drawn: the run did not keep the whole geometry.";
    } else if (evidence->other && finding->code >= FAULT_CLASH && finding->code <= FAULT_OUTSIDE) {
        const bool is_outside = finding->code == FAULT_OUTSIDE;

        subject.parcel = is_outside ? evidence->other : evidence->geometry;
        subject.other = is_outside ? evidence->geometry : evidence->other;
        subject.region = finding->code == FAULT_CLASH ? REGION_SHARED : REGION_FIRST_ONLY;
        subject.tolerance = evidence->tolerance;
        if (finding->code == FAULT_CLASH)
            key =
                arena_format(arena, KEY_BLUE "%s" KEY_SAND "%s" KEY_RED "Space in both",
                             wording_id(arena, finding->id), wording_id(arena, finding->other_id));
        else
            key = is_outside ? KEY_BLUE "Created" KEY_SAND "Cancelled" KEY_RED "Outside"
                             : KEY_BLUE "Cancelled" KEY_RED "Left to no parcel";
    }
    check_srid(arena, subject.parcel, subject.highlight);
    check_srid(arena, subject.parcel, subject.other);
    return (Illustration){svg_draw(arena, &subject), key, false};
}

Illustration illustration_refused(Arena *arena, const char *reason)
{
    return (Illustration){
        NULL, arena_format(arena, "No picture: %s.", markup_escape(arena, reason)), false};
}
