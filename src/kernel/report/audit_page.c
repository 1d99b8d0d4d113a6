#include "kernel/report/audit_page.h"

#include "kernel/report/page.h"
#include "kernel/report/sections.h"
#include "kernel/report/wording.h"

#include <string.h>

/* This is so few that each is sure to have a card to link to. */
#define MOST_NEWS 25

static int64_t resolved_count(const AuditReport *report)
{
    const int64_t listed = sections_total(&report->resolved).count;

    return listed > report->stored_resolved ? listed : report->stored_resolved;
}

/* Whether the reader may see all that the run found. */
static bool is_complete(const AuditReport *report)
{
    return sections_total(&report->open).count + sections_total(&report->waived).count >=
           report->stored_findings;
}

static void write_verdict(Markup *page, const AuditReport *report)
{
    Arena *const arena = page->arena;
    const CodeCount open = sections_total(&report->open);
    const int64_t waived = sections_total(&report->waived).count;

    if (open.count > 0 || !is_complete(report))
        markup_add(page, "<p class=\"verdict\"><b><data value=\"%lld\">%s</data>%s.</b>",
                   (long long)open.count, wording_count_of(arena, open.count, "finding"),
                   waived > 0 ? arena_format(arena, ", and %s waived", wording_count(arena, waived))
                              : "");
    else if (waived > 0)
        markup_add(page, "<p class=\"verdict clean\"><b>No faults were found, other than %s.</b>",
                   wording_count_of(arena, waived, "waived finding"));
    else
        markup_add(page, "<p class=\"verdict clean\"><b>No faults were found.</b>");
    if (report->previous_run > 0)
        markup_add(page, " Since the last run: %s%s new, %s resolved.",
                   open.changed_count > 0 ? arena_format(arena, "%s changed, ",
                                                         wording_count(arena, open.changed_count))
                                          : "",
                   wording_count(arena, open.new_count),
                   wording_count(arena, resolved_count(report)));
    markup_add(page, "</p>\n");
}

static const char *describe_previous_run(Arena *arena, const AuditReport *report)
{
    if (report->previous_run == 0)
        return "nothing: in a first run, every finding is new";
    if (!report->previous_finished_at)
        return arena_format(arena, "run %lld", (long long)report->previous_run);
    return arena_format(arena, "run %lld, finished on %s", (long long)report->previous_run,
                        report->previous_finished_at);
}

static const char *describe_plans(Arena *arena, const AuditReport *report)
{
    const char *const either = report->created_by ? report->created_by : report->cancelled_by;

    if (report->created_by && report->cancelled_by)
        return arena_format(arena, "column %s and column %s", report->created_by,
                            report->cancelled_by);
    return either ? arena_format(arena, "column %s", either) : NULL;
}

static void write_facts(Markup *page, const AuditReport *report)
{
    Arena *const arena = page->arena;

    markup_add(page, "<dl>");
    page_add_fact(page, "Audit",
                  arena_format(arena, "run %lld, by %s, finished on %s", (long long)report->run,
                               report->run_by, report->finished_at));
    page_add_fact(page, "Checked",
                  arena_format(arena, "%s in %s, column %s",
                               wording_count_of(arena, report->parcels, "parcel"), report->relation,
                               report->geom_column));
    page_add_fact(page, "Compared with", describe_previous_run(arena, report));
    page_add_fact(page, "Tolerance",
                  arena_format(arena, "%s, in the units of the coordinates",
                               wording_measure(arena, report->tolerance)));
    page_add_fact(page, "Options", report->options);
    if (strcmp(report->primary_when, "true") != 0)
        page_add_fact(page, "May not overlap",
                      arena_format(arena, "parcels where %s", report->primary_when));
    if (report->during)
        page_add_fact(page, "Lifetimes", arena_format(arena, "column %s", report->during));
    page_add_fact(page, "Plans", describe_plans(arena, report));
    markup_add(page, "</dl></header>\n");
}

/* The least code of the list that is above `after`, or `least` if that is less. */
static int64_t next_code(const FindingList *list, int64_t after, int64_t least)
{
    for (int32_t i = 0; i < list->counts.count; i++)
        if (list->counts.items[i].code > after && list->counts.items[i].code < least)
            least = list->counts.items[i].code;
    return least;
}

/* The column of waived findings is there only if the run has some. */
static void write_counts(Markup *page, const AuditReport *report, CodeCount open, CodeCount waived,
                         CodeCount resolved)
{
    markup_add(page, "<td>%s</td><td>%s</td><td>%s</td>", wording_count(page->arena, open.count),
               wording_count(page->arena, open.new_count),
               wording_count(page->arena, resolved.count));
    if (report->waived.counts.count > 0)
        markup_add(page, "<td>%s</td>", wording_count(page->arena, waived.count));
    markup_add(page, "</tr>\n");
}

static void write_summary(Markup *page, const AuditReport *report)
{
    if (report->open.counts.count + report->waived.counts.count + report->resolved.counts.count ==
        0)
        return;
    markup_add(
        page,
        "<h2>Summary by fault</h2>\n<table class=\"summary\"><thead><tr><th>Code</th>"
        "<th>Fault</th><th>Findings</th><th>New</th><th>Resolved</th>%s</tr></thead>\n<tbody>",
        report->waived.counts.count > 0 ? "<th>Waived</th>" : "");
    for (int64_t after = INT64_MIN;;) {
        after = next_code(
            &report->open, after,
            next_code(&report->waived, after, next_code(&report->resolved, after, INT64_MAX)));
        if (after == INT64_MAX)
            break;

        const int code = (int)after;
        const CodeCount open = sections_count(&report->open, code);
        const CodeCount waived = sections_count(&report->waived, code);

        markup_add(page, "<tr><td>%d</td><td><a href=\"#%s-%d\">%s</a></td>", code,
                   open.count > 0     ? "code"
                   : waived.count > 0 ? "waived"
                                      : "resolved",
                   code, wording_fault(page->arena, code));
        write_counts(page, report, open, waived, sections_count(&report->resolved, code));
    }
    markup_add(page, "</tbody><tfoot><tr><td></td><td>Total</td>");
    write_counts(page, report, sections_total(&report->open), sections_total(&report->waived),
                 sections_total(&report->resolved));
    markup_add(page, "</tfoot></table>\n");
}

static void write_news(Markup *page, const FindingList *open)
{
    const CodeCount total = sections_total(open);
    const int64_t count = total.new_count + total.changed_count;

    markup_add(page, "<h2>What is new</h2>");
    if (count == 0) {
        markup_add(page, "<p>Nothing is new.</p>");
        return;
    }
    if (count > MOST_NEWS) {
        markup_add(page,
                   "<p>%s are new%s. They come first under each fault, and are marked "
                   "<mark>New</mark>%s.</p>",
                   wording_count_of(page->arena, count, "finding"),
                   total.changed_count > 0 ? " or changed" : "",
                   total.changed_count > 0 ? " or <mark>Changed</mark>" : "");
        return;
    }
    markup_add(page, "<ul>");
    for (int32_t c = 0; c < open->counts.count; c++)
        for (int32_t i = 0; i < open->findings.count; i++) {
            const ReportFinding *const finding = &open->findings.items[i];

            if ((finding->is_new || finding->is_changed) &&
                finding->code == open->counts.items[c].code)
                markup_add(page, "<li><a href=\"#finding-%lld\">%s</a> (%d)%s</li>\n",
                           (long long)finding->number, wording_headline(page->arena, finding),
                           finding->code, finding->is_new ? "" : " <mark>Changed</mark>");
        }
    markup_add(page, "</ul>");
}

static void write_resolved(Markup *page, const AuditReport *report)
{
    if (resolved_count(report) == 0)
        return;
    markup_add(page, "<h2>Resolved since run %lld</h2>", (long long)report->previous_run);
    if (sections_total(&report->resolved).count < report->stored_resolved)
        markup_add(page, "<p class=\"note\">Not all can be listed: that run has been deleted, or "
                         "some of its rows cannot now be seen.</p>");
    sections_write(page, &report->resolved, LIST_RESOLVED);
}

const char *audit_page_write(Arena *arena, const AuditReport *report)
{
    const char *const heading = report->title && *report->title
                                    ? report->title
                                    : arena_format(arena, "Parcel audit of %s", report->relation);
    const int64_t open = sections_total(&report->open).count;
    Markup page = {.arena = arena};

    page_begin(&page, arena_format(arena, "%s, run %lld", heading, (long long)report->run),
               heading);
    write_verdict(&page, report);
    write_facts(&page, report);
    if (!is_complete(report))
        markup_add(&page, "<p class=\"note\">This page is incomplete: the run has findings about "
                          "rows that its reader cannot now see, and those are left out.</p>");
    write_summary(&page, report);
    if (report->previous_run > 0 && open > 0)
        write_news(&page, &report->open);
    if (open > 0)
        markup_add(&page, "<h2>Findings</h2>");
    sections_write(&page, &report->open, LIST_OPEN);
    if (report->waived.counts.count > 0)
        markup_add(&page, "<h2>Waived findings</h2>");
    sections_write(&page, &report->waived, LIST_WAIVED);
    write_resolved(&page, report);
    return page_end(&page, open > 0,
                    arena_format(arena,
                                 "Made by cadval from run %lld. Each finding is in "
                                 "cadval.audit_finding, or cadval.audit_resolved, under the same "
                                 "number.",
                                 (long long)report->run));
}
