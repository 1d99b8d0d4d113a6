/* A finding as a page shows it. Every text is plain, and null if there is none. */
#ifndef CADVAL_REPORT_FINDING_H
#define CADVAL_REPORT_FINDING_H

#include "kernel/geometry/geometry.h"
#include "kernel/sketch/quantity.h"

/* One point on a fault. */
typedef struct ReportPlace {
    bool exists, has_z, is_degrees;
    Vec3 point;
} ReportPlace;

/* Both texts are markup, and either may be null. */
typedef struct Illustration {
    const char *figure, *key;
    bool is_wide; /* it is rows of figures, and not the inside of one */
} Illustration;

typedef struct ReportFinding {
    int64_t number;
    int code;
    const char *id, *other_id, *name, *message;
    bool is_plan; /* the id is that of a plan */
    bool has_measure;
    double measure;
    ReportPlace place;
    int32_t part, face; /* or NONE */
    bool is_new, is_changed;
    const char *waiver_reason, *waived_by, *waived_until;
    LengthUnit unit;           /* known only for a card */
    int64_t known_since;       /* the run in which it was new, or 0 if that is this one */
    Illustration illustration; /* for the findings that get a card */
} ReportFinding;

/* How many findings have a code, whether they are listed or not. */
typedef struct CodeCount {
    int code;
    int64_t count, new_count, changed_count;
} CodeCount;

/*
 * The findings come in the order in which they get room on the page. The codes should take turns,
 * so that a flood of one fault does not crowd out a rare one.
 */
typedef struct FindingList {
    ARRAY_OF(ReportFinding) findings;
    ARRAY_OF(CodeCount) counts; /* by rising code */
} FindingList;

/* So many findings of a list get a card with a picture, and so many are named at all. */
#define REPORT_MOST_CARDS 300
#define REPORT_MOST_LISTED 200000

#endif
