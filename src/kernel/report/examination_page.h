/* The report that goes back to the surveyor of a lodged plan. */
#ifndef CADVAL_REPORT_EXAMINATION_PAGE_H
#define CADVAL_REPORT_EXAMINATION_PAGE_H

#include "kernel/report/finding.h"
#include "kernel/sketch/sketch.h"

/* A rule has failed if a finding has one of its codes. All texts here are plain. */
typedef struct ExaminedRule {
    const char *text;
    IndexArray codes;
    const char *unchecked; /* why it was not checked, or not in full; otherwise null */
} ExaminedRule;

typedef struct ExaminedSize {
    const char *id;
    int power;                /* 1 for a misclosure, 2 for an area and 3 for a volume */
    const char *declared;     /* a decimal number as the plan gives it, or null */
    double computed, allowed; /* NaN where there is none */
} ExaminedSize;

typedef struct ExaminationReport {
    const char *title;
    const char **facts; /* terms and their values by turns */
    int32_t fact_count;
    ARRAY_OF(ExaminedRule) rules;
    ARRAY_OF(ExaminedSize) sizes;
    FindingList findings;

    LengthUnit unit;
    SketchViews plans; /* the first is shown large */
    int32_t floors_left_out;
    bool lacks_neighbours; /* there were too many to draw */
} ExaminationReport;

const char *examination_page_write(Arena *arena, const ExaminationReport *report);

#endif
