/* A list of findings on the page, with a section for each code. */
#ifndef CADVAL_REPORT_SECTIONS_H
#define CADVAL_REPORT_SECTIONS_H

#include "kernel/base/markup.h"
#include "kernel/report/finding.h"

typedef enum ListKind {
    LIST_OPEN,
    LIST_WAIVED,
    LIST_RESOLVED
} ListKind;

/*
 * Each finding gets a card, a row of a table, a line of a folded list or only a share of a count,
 * by its place in the list. A section's id is "code-N", "waived-N" or "resolved-N", and a card's
 * "finding-N".
 */
void sections_write(Markup *page, const FindingList *list, ListKind kind);

/* Counts a finding, and lists it if there is room. */
void sections_add(Arena *arena, FindingList *list, ReportFinding finding);

/* The counts of one code, which are zero if the list has none. */
CodeCount sections_count(const FindingList *list, int code);

/* The counts of all codes together. */
CodeCount sections_total(const FindingList *list);

#endif
