#include "kernel/report/examination_page.h"

#include "kernel/report/page.h"
#include "kernel/report/sections.h"
#include "kernel/report/sketch_figures.h"
#include "kernel/report/wording.h"

#include <stdlib.h>
#include <string.h>

#define MOST_SIZE_ROWS 20000

static bool is_broken(const ExaminationReport *report, const ExaminedRule *rule)
{
    for (int32_t i = 0; i < rule->codes.count; i++)
        if (sections_count(&report->findings, rule->codes.items[i]).count > 0)
            return true;
    return false;
}

static void write_verdict(Markup *page, const ExaminationReport *report)
{
    const int64_t findings = sections_total(&report->findings).count;
    int32_t failed = 0, unchecked = 0;

    for (int32_t i = 0; i < report->rules.count; i++)
        if (is_broken(report, &report->rules.items[i]))
            failed++;
        else
            unchecked += report->rules.items[i].unchecked != NULL;
    if (findings == 0)
        markup_add(page, "<p class=\"verdict clean\"><b>No faults were found.</b>");
    else
        markup_add(page, "<p class=\"verdict\"><b><data value=\"%lld\">%s</data>.</b>",
                   (long long)findings, wording_count_of(page->arena, findings, "finding"));
    markup_add(page, " Of %s, %d passed",
               wording_count_of(page->arena, report->rules.count, "rule"),
               report->rules.count - failed - unchecked);
    if (failed > 0)
        markup_add(page, "%s %d failed", unchecked > 0 ? "," : " and", failed);
    if (unchecked > 0)
        markup_add(page, " and %d %s not checked", unchecked, unchecked == 1 ? "was" : "were");
    markup_add(page, ".</p>\n");
}

static void write_rule(Markup *page, const ExaminationReport *report, const ExaminedRule *rule)
{
    const bool has_failed = is_broken(report, rule);

    markup_add(page, "<tr><td>%s</td><td class=\"%s</td><td>",
               markup_escape(page->arena, rule->text),
               has_failed        ? "failed\">Failed"
               : rule->unchecked ? "unchecked\">Not checked"
                                 : "passed\">Passed");
    for (int32_t i = 0; i < rule->codes.count; i++) {
        const int code = rule->codes.items[i];

        if (sections_count(&report->findings, code).count > 0)
            markup_add(page, "<p><a href=\"#code-%d\">See the findings of code %d.</a></p>", code,
                       code);
    }
    if (rule->unchecked)
        markup_add(page, "<p>%s%s</p>", has_failed ? "Not checked in full: " : "",
                   wording_sentence(page->arena, rule->unchecked));
    markup_add(page, "</td></tr>\n");
}

static void write_rules(Markup *page, const ExaminationReport *report)
{
    markup_add(page,
               "<h2>Rules</h2>\n<table class=\"rules\"><thead><tr><th>Rule</th><th>Result</th>"
               "<th>Why</th></tr></thead><tbody>\n");
    for (int32_t i = 0; i < report->rules.count; i++)
        write_rule(page, report, &report->rules.items[i]);
    markup_add(page, "</tbody></table>\n");
}

static const char *if_drawn(const SketchViews *plans, ShapeRole role, const char *key)
{
    for (int32_t v = 0; v < plans->count; v++)
        for (int32_t i = 0; i < plans->items[v].shapes.count; i++)
            if (plans->items[v].shapes.items[i].role == role)
                return key;
    return "";
}

static void write_first_plan(Markup *page, const ExaminationReport *report)
{
    const SketchViews *const plans = &report->plans;

    markup_add(page, "<h2>The new parcels among their neighbours</h2>\n");
    if (plans->count == 0) {
        markup_add(page, "<p class=\"note\">The plan creates no parcel that can be drawn.</p>\n");
        return;
    }
    markup_add(page, "<div class=\"overview\">");
    sketch_figure_write(page, &plans->items[0], report->unit, true);
    markup_add(page, "<p class=\"key\">" KEY_BLUE "Created%s%s%s%s</p>",
               if_drawn(plans, SHAPE_SECOND, KEY_SAND "Created easement or restriction"),
               if_drawn(plans, SHAPE_NEIGHBOUR, KEY_GREY "Neighbour"),
               if_drawn(plans, SHAPE_LIMIT, KEY_DASHED "Cancelled"),
               if_drawn(plans, SHAPE_MARKER, KEY_RING "Finding"));
    if (plans->count > 1)
        markup_add(
            page, "<p class=\"note\">More <a href=\"#floors\">floor plans</a> are at the end.</p>");
    if (report->lacks_neighbours)
        markup_add(page, "<p class=\"note\">There are too many neighbours to draw them all.</p>");
    markup_add(page, "</div>\n");
}

static void write_floors(Markup *page, const ExaminationReport *report)
{
    if (report->plans.count < 2)
        return;
    markup_add(page, "<h2 id=\"floors\">Floor plans</h2>\n<div class=\"floors\">");
    for (int32_t i = 1; i < report->plans.count; i++)
        sketch_figure_write(page, &report->plans.items[i], report->unit, false);
    markup_add(page, "</div>\n");
    if (report->floors_left_out > 0)
        markup_add(page, "<p class=\"note\">For lack of room, there is no plan of %s.</p>\n",
                   wording_count_of(page->arena, report->floors_left_out, "higher floor"));
}

/* A size has one decimal more than was declared, so that the two can be compared by eye. */
static const char *size_in_words(Arena *arena, const ExaminedSize *size, double value,
                                 LengthUnit unit)
{
    const char *const point = size->declared ? strchr(size->declared, '.') : NULL;
    const int decimals = (int)greater(2, lesser(6, point ? (double)strlen(point) : 0));

    if (!(fabs(value) < 1e15))
        return isnan(value) ? "" : quantity_number(arena, value, 0, 3);
    if (size->power == 1)
        return quantity_length(arena, round(value * 1e4) / 1e4, unit);
    return arena_format(arena, "%.*f%s", decimals,
                        fabs(value) < 0.5 * pow(10, -decimals) ? 0 : value,
                        quantity_suffix(arena, size->power, unit));
}

static void write_size(Markup *page, const ExaminedSize *size, LengthUnit unit)
{
    Arena *const arena = page->arena;
    const bool is_misclosure = size->power == 1;
    const double difference = size->declared ? size->computed - strtod(size->declared, NULL) : NAN;
    const double error = is_misclosure ? size->computed : difference;
    const char *result = fabs(error) > size->allowed ? "failed\">Failed" : "passed\">Passed";

    if (isnan(error) || isnan(size->allowed))
        result =
            is_misclosure || size->declared ? "unchecked\">Not checked" : "note\">Not declared";
    markup_add(page,
               "<tr><td>%s</td><td>%s</td><td>%s%s</td><td>%s</td><td>%s</td><td>%s</td>"
               "<td class=\"%s</td></tr>\n",
               wording_id(arena, size->id),
               is_misclosure      ? "Misclosure"
               : size->power == 2 ? "Area"
                                  : "Volume",
               markup_escape(arena, size->declared),
               size->declared ? quantity_suffix(arena, size->power, unit) : "",
               size_in_words(arena, size, size->computed, unit),
               size_in_words(arena, size, difference, unit),
               size_in_words(arena, size, size->allowed, unit), result);
}

static void write_sizes(Markup *page, const ExaminationReport *report)
{
    if (report->sizes.count == 0)
        return;
    markup_add(page, "<h2>Declared and computed sizes</h2>\n<table class=\"sizes\"><thead><tr>"
                     "<th>Parcel</th><th>Size</th><th>Declared</th><th>Computed</th>"
                     "<th>Difference</th><th>Allowed</th><th>Result</th></tr></thead><tbody>\n");
    for (int32_t i = 0; i < report->sizes.count && i < MOST_SIZE_ROWS; i++)
        write_size(page, &report->sizes.items[i], report->unit);
    markup_add(page, "</tbody></table>\n");
    if (report->sizes.count > MOST_SIZE_ROWS)
        markup_add(page, "<p class=\"note\">For lack of room, the table leaves out %s.</p>\n",
                   wording_count_of(page->arena, report->sizes.count - MOST_SIZE_ROWS, "row"));
}

const char *examination_page_write(Arena *arena, const ExaminationReport *report)
{
    const bool has_findings = report->findings.counts.count > 0;
    Markup page = {.arena = arena};

    page_begin(&page, report->title, report->title);
    write_verdict(&page, report);
    markup_add(&page, "<dl>");
    for (int32_t i = 0; i + 1 < report->fact_count; i += 2)
        page_add_fact(&page, report->facts[i], report->facts[i + 1]);
    markup_add(&page, "</dl></header>\n");
    write_rules(&page, report);
    write_first_plan(&page, report);
    if (has_findings)
        markup_add(&page, "<h2>Findings</h2>");
    sections_write(&page, &report->findings, LIST_OPEN);
    write_sizes(&page, report);
    write_floors(&page, report);
    return page_end(&page, has_findings,
                    "Made by cadval. An examination changes nothing in the register.");
}
