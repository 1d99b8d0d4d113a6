/* The pictures of a finding, from what was kept of it. */
#ifndef CADVAL_REPORT_ILLUSTRATION_H
#define CADVAL_REPORT_ILLUSTRATION_H

#include "kernel/report/finding.h"

/* The geometries are as in cadval.audit_finding, and any may be null. */
typedef struct Evidence {
    const Geometry *location, *geometry, *other;
    const char *sketch; /* where there is one, it is drawn in their place */
    double tolerance;
} Evidence;

/* Raises a failure if the geometries have mixed SRIDs, or if the sketch cannot be read. */
Illustration illustration_draw(Arena *arena, const ReportFinding *finding,
                               const Evidence *evidence);

/* What stands in for a picture that could not be drawn. */
Illustration illustration_refused(Arena *arena, const char *reason);

#endif
