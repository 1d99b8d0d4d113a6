#include "kernel/report/sections.h"

#include "kernel/check/faults.h"
#include "kernel/report/wording.h"

#include <string.h>

/* A browser does not lay out what is folded, so long lists are folded by the thousand. */
#define LINES_IN_FOLD 1000

/* The cards and the rows end at these places in the list. */
typedef struct ListStyle {
    const char *anchor, *message_heading, *last_heading;
    int32_t cards_end, rows_end;
} ListStyle;

static const ListStyle styles[] = {
    [LIST_OPEN] = {"code", "What is wrong", "Coordinates", REPORT_MOST_CARDS, 1000},
    [LIST_WAIVED] = {"waived", "What is wrong", "Why it is waived", 0, 1000},
    [LIST_RESOLVED] = {"resolved", "What was wrong", "Coordinates", 0, 300}};

/* A walk through the findings of one code. */
typedef struct SectionWriter {
    Markup *page;
    const FindingList *list;
    int code;
    int32_t next;    /* in the list */
    int64_t written; /* how many of the code */
} SectionWriter;

/* Whether the code has another finding before this place in the list. */
static bool has_next(SectionWriter *writer, int32_t end)
{
    const FindingList *const list = writer->list;

    while (writer->next < list->findings.count &&
           list->findings.items[writer->next].code != writer->code)
        writer->next++;
    return writer->next < list->findings.count && writer->next < end;
}

static const ReportFinding *take_next(SectionWriter *writer)
{
    writer->written++;
    return &writer->list->findings.items[writer->next++];
}

static const char *mark_of(const ReportFinding *finding)
{
    return finding->is_new       ? " <mark>New</mark>"
           : finding->is_changed ? " <mark>Changed</mark>"
                                 : "";
}

static void write_particulars(Markup *page, const ReportFinding *finding)
{
    markup_add(page, "<dl>");
    if (finding->part != NONE && finding->face != NONE)
        markup_add(page, "<dt>Where</dt><dd>part %d, face %d</dd>", finding->part, finding->face);
    else if (finding->part != NONE)
        markup_add(page, "<dt>Where</dt><dd>part %d</dd>", finding->part);
    else if (finding->face != NONE)
        markup_add(page, "<dt>Where</dt><dd>face %d</dd>", finding->face);
    if (finding->place.exists)
        markup_add(page, "<dt>Coordinates</dt><dd>%s</dd>",
                   wording_place(page->arena, finding->place));
    markup_add(page, "<dt>Reference</dt><dd>finding %lld, code %d", (long long)finding->number,
               finding->code);
    if (finding->name && *finding->name)
        markup_add(page, " (%s)", markup_escape(page->arena, finding->name));
    if (finding->known_since > 0)
        markup_add(page, ", known since run %lld", (long long)finding->known_since);
    markup_add(page, "</dd></dl>");
}

static void write_card(Markup *page, const ReportFinding *finding)
{
    const Illustration illustration = finding->illustration;
    const char *const figure = illustration.figure ? illustration.figure : "";
    const char *const key = illustration.key ? illustration.key : "";
    const char *const size = wording_size(page->arena, finding);

    markup_add(page, "<article id=\"finding-%lld\"", (long long)finding->number);
    if (illustration.is_wide)
        markup_add(page, " class=\"wide\">");
    else
        markup_add(page, "><figure>%s</figure>", figure);
    markup_add(page, "<div><h4>%s%s</h4><p>%s</p>", wording_headline(page->arena, finding),
               mark_of(finding), wording_sentence(page->arena, finding->message));
    if (size)
        markup_add(page, "<p class=\"size\">%s</p>", size);
    write_particulars(page, finding);
    markup_add(page, "<p class=\"key\">%s</p></div>%s</article>\n", key,
               illustration.is_wide ? figure : "");
}

static const char *describe_waiver(Arena *arena, const ReportFinding *finding)
{
    return arena_format(arena, "<bdi>%s</bdi> <small>Waived%s%s%s%s.</small>",
                        markup_escape(arena, finding->waiver_reason),
                        finding->waived_by ? " by " : "", markup_escape(arena, finding->waived_by),
                        finding->waived_until ? " until " : "",
                        markup_escape(arena, finding->waived_until));
}

static void write_rows(SectionWriter *writer, const ListStyle *style)
{
    Markup *const page = writer->page;

    if (!has_next(writer, style->rows_end))
        return;
    if (style->cards_end > 0)
        markup_add(page, "<p class=\"note\">The rest have no picture, for lack of room.</p>");
    markup_add(page,
               "<table class=\"rows\"><thead><tr><th>No.</th><th>About</th><th>%s</th>"
               "<th>%s</th></tr></thead><tbody>",
               style->message_heading, style->last_heading);
    while (has_next(writer, style->rows_end)) {
        const ReportFinding *const finding = take_next(writer);

        markup_add(page, "<tr><td>%lld</td><td>%s%s</td><td>%s</td><td>%s</td></tr>\n",
                   (long long)finding->number, wording_subject(page->arena, finding),
                   mark_of(finding), wording_sentence(page->arena, finding->message),
                   finding->waiver_reason ? describe_waiver(page->arena, finding)
                                          : wording_place(page->arena, finding->place));
    }
    markup_add(page, "</tbody></table>");
}

static void write_line(Markup *lines, const ReportFinding *finding)
{
    ARENA_SCRATCH(scratch, lines->arena);

    markup_add(lines, "%lld | %s", (long long)finding->number,
               finding->id ? markup_escape(&scratch, finding->id) : "(no id)");
    if (finding->other_id)
        markup_add(lines, " and %s", markup_escape(&scratch, finding->other_id));
    if (finding->has_measure)
        markup_add(lines, " | %s", wording_measure(&scratch, finding->measure));
    if (finding->place.exists)
        markup_add(lines, " | %s", wording_place(&scratch, finding->place));
    if (finding->waiver_reason)
        markup_add(lines, " | %s", markup_escape(&scratch, finding->waiver_reason));
    markup_add(lines, "%s\n", finding->is_new ? " | new" : finding->is_changed ? " | changed" : "");
    arena_free(&scratch);
}

static void write_folds(SectionWriter *writer)
{
    Markup *const page = writer->page;
    Arena *const arena = page->arena;
    SectionWriter ahead = *writer;

    while (has_next(&ahead, REPORT_MOST_LISTED))
        take_next(&ahead);
    if (ahead.written == writer->written)
        return;
    markup_add(page,
               "<p class=\"note\">%s more of these, by number, id, measure and coordinates, are in "
               "folded lists that only the electronic copy shows.</p>",
               wording_count(arena, ahead.written - writer->written));
    while (writer->written < ahead.written) {
        const int64_t full = (writer->written / LINES_IN_FOLD + 1) * LINES_IN_FOLD;
        const int64_t last = full < ahead.written ? full : ahead.written;

        markup_add(page, "<details><summary>%s to %s</summary><pre>",
                   wording_count(arena, writer->written + 1), wording_count(arena, last));
        while (writer->written < last && has_next(writer, REPORT_MOST_LISTED))
            write_line(page, take_next(writer));
        markup_add(page, "</pre></details>%s", last < ahead.written ? "\n" : "");
    }
}

/* The remedy is left out where the messages give it. */
static void write_remedy(SectionWriter writer, const ListStyle *style)
{
    const Fault *const fault = fault_lookup(writer.code);

    if (!fault || !has_next(&writer, style->rows_end))
        return;

    /* A message has it as a clause, with no capital and no full stop. */
    const char *const clause =
        arena_format(writer.page->arena, "%.*s", (int)strlen(fault->remedy) - 2, fault->remedy + 1);

    while (has_next(&writer, style->rows_end)) {
        const char *const message = take_next(&writer)->message;

        if (message && strstr(message, clause))
            return;
    }
    markup_add(writer.page, "<p class=\"remedy\"><b>What to do.</b> %s</p>",
               markup_escape(writer.page->arena, fault->remedy));
}

void sections_write(Markup *page, const FindingList *list, ListKind kind)
{
    const ListStyle *const style = &styles[kind];

    for (int32_t i = 0; i < list->counts.count; i++) {
        const CodeCount count = list->counts.items[i];
        SectionWriter writer = {.page = page, .list = list, .code = count.code};

        markup_add(page, "<section id=\"%s-%d\"><h3><b>%d</b> %s <small>%s</small></h3>\n",
                   style->anchor, count.code, count.code, wording_fault(page->arena, count.code),
                   wording_count_of(page->arena, count.count, "finding"));
        if (kind == LIST_OPEN)
            write_remedy(writer, style);
        while (has_next(&writer, style->cards_end))
            write_card(page, take_next(&writer));
        write_rows(&writer, style);
        write_folds(&writer);
        if (writer.written < count.count)
            markup_add(page,
                       "<p class=\"note\">%s more of these are counted but not listed, for lack of "
                       "room.</p>",
                       wording_count(page->arena, count.count - writer.written));
        markup_add(page, "</section>\n");
    }
}

void sections_add(Arena *arena, FindingList *list, ReportFinding finding)
{
    int32_t place = 0;

    while (place < list->counts.count && list->counts.items[place].code < finding.code)
        place++;
    if (place == list->counts.count || list->counts.items[place].code != finding.code) {
        ARRAY_PUSH(arena, list->counts, (CodeCount){0});
        for (int32_t i = list->counts.count - 1; i > place; i--)
            list->counts.items[i] = list->counts.items[i - 1];
        list->counts.items[place] = (CodeCount){.code = finding.code};
    }
    list->counts.items[place].count++;
    list->counts.items[place].new_count += finding.is_new;
    list->counts.items[place].changed_count += finding.is_changed;
    if (list->findings.count < REPORT_MOST_LISTED)
        ARRAY_PUSH(arena, list->findings, finding);
}

CodeCount sections_count(const FindingList *list, int code)
{
    for (int32_t i = 0; i < list->counts.count; i++)
        if (list->counts.items[i].code == code)
            return list->counts.items[i];
    return (CodeCount){.code = code};
}

CodeCount sections_total(const FindingList *list)
{
    CodeCount total = {0};

    for (int32_t i = 0; i < list->counts.count; i++) {
        total.count += list->counts.items[i].count;
        total.new_count += list->counts.items[i].new_count;
        total.changed_count += list->counts.items[i].changed_count;
    }
    return total;
}
