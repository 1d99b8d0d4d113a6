#include "kernel/report/sketch_figures.h"

#include "kernel/check/faults.h"
#include "kernel/draw/svg.h"
#include "kernel/report/wording.h"
#include "kernel/sketch/site.h"
#include "kernel/sketch/view_svg.h"

static const char *caption_of(Arena *arena, const SketchView *view)
{
    switch (view->kind) {
    case VIEW_CLOSE_PLAN:
        return "Close-up, in plan";
    case VIEW_CLOSE_SECTION:
        return arena_format(arena, "Close-up, in section, looking %s",
                            svg_compass_point(view->angle + PI / 2));
    case VIEW_LOCATOR:
        return "In the building, from the south";
    default:
        return isnan(view->height) ? "Plan"
                                   : arena_format(arena, "Floor plan at height %s",
                                                  quantity_height(arena, view->height));
    }
}

void sketch_figure_write(Markup *page, const SketchView *view, LengthUnit unit, bool is_large)
{
    markup_add(page, "<figure class=\"%s\">",
               view->kind == VIEW_LOCATOR ? "locator"
               : view->kind == VIEW_PLAN  ? "plan"
                                          : "close-up");
    view_write_svg(page, view, unit, is_large);
    markup_add(page, "<figcaption>%s</figcaption></figure>", caption_of(page->arena, view));
}

static void write_dimensions(Markup *page, const SketchPiece *piece, LengthUnit unit)
{
    Arena *const arena = page->arena;
    const bool has_height = isfinite(piece->height);

    markup_add(page, "<b>%s wide%s %s long", quantity_length(arena, piece->width, unit),
               has_height ? "," : " and", quantity_length(arena, piece->length, unit));
    if (has_height)
        markup_add(page, " and %s high", quantity_length(arena, piece->height, unit));
    markup_add(page, "</b>");

    /* A fault that slopes or branches holds more than a box of these dimensions could. */
    if (has_height && !piece->is_area &&
        piece->size > 1.2 * piece->width * piece->length * piece->height)
        markup_add(page, " where it is cut (it is larger elsewhere)");
    if (isfinite(piece->bottom) && isfinite(piece->top))
        markup_add(page, ", between heights %s and %s", quantity_height(arena, piece->bottom),
                   quantity_height(arena, piece->top));
    else if (isfinite(piece->bottom) || isfinite(piece->top))
        markup_add(page, ", at all heights %s %s", isfinite(piece->top) ? "below" : "above",
                   quantity_height(arena, isfinite(piece->top) ? piece->top : piece->bottom));
}

static void write_piece(Markup *page, const Sketch *sketch, int32_t index, LengthUnit unit)
{
    Arena *const arena = page->arena;
    const SketchPiece *const piece = &sketch->pieces.items[index];
    const ReportPlace place = {.exists = true, .has_z = !isnan(piece->at.z), .point = piece->at};

    markup_add(page, "<div class=\"piece\">");
    if (isfinite(piece->width)) {
        markup_add(page, "<p class=\"size\">");
        if (sketch->piece_count > 1)
            markup_add(page, "Piece %d of %s, of %s %s: ", index + 1,
                       wording_count(arena, sketch->piece_count),
                       piece->is_area ? "area" : "volume",
                       quantity_size(arena, piece->size, piece->is_area ? 2 : 3, unit));
        write_dimensions(page, piece, unit);
        if (sketch->piece_count > 1)
            markup_add(page, ". Coordinates %s", wording_place(arena, place));
        markup_add(page, ".</p>");
    }
    markup_add(page, "<div class=\"views\">");
    for (int32_t v = 0; v < piece->views.count; v++)
        sketch_figure_write(page, &piece->views.items[v], unit, false);
    markup_add(page, "</div></div>");
}

static const char *key_of(Arena *arena, const ReportFinding *finding, const Sketch *sketch)
{
    const char *const id = wording_id(arena, finding->id);

    switch (finding->code) {
    case FAULT_CLASH:
        return arena_format(arena, KEY_BLUE "%s" KEY_SAND "%s" KEY_RED "Space in both", id,
                            wording_id(arena, finding->other_id));
    case FAULT_GAP:
        return KEY_BLUE "Created, beside the gap" KEY_DASHED "Cancelled" KEY_RED
                        "Left to no parcel";
    case FAULT_OUTSIDE:
        return KEY_BLUE "Created" KEY_DASHED "Cancelled" KEY_RED "Outside";
    case FAULT_UNCLAIMED:
        return KEY_BLUE "Beside the sliver" KEY_RED "Held by no parcel";
    default:
        if (finding->code == FAULT_OUTSIDE_PARENT && isfinite(sketch->pieces.items[0].width))
            return arena_format(arena, KEY_BLUE "%s" KEY_DASHED "Parent" KEY_RED "Outside", id);
        return arena_format(
            arena, KEY_BLUE "%s%s", id,
            finding->place.exists && site_marks_location(finding->code) ? KEY_RED "The fault" : "");
    }
}

Illustration sketch_figures(Arena *arena, const ReportFinding *finding, const Sketch *sketch)
{
    Markup figures = {.arena = arena};

    for (int32_t i = 0; i < sketch->pieces.count; i++)
        write_piece(&figures, sketch, i, finding->unit);
    if (sketch->piece_count > sketch->pieces.count)
        markup_add(
            &figures, "<p class=\"note\">There is no picture of %s.</p>",
            wording_count_of(arena, sketch->piece_count - sketch->pieces.count, "more piece"));
    return (Illustration){markup_text(&figures), key_of(arena, finding, sketch), true};
}
