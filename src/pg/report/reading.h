/* What both reports do to get from rows to the kernel's structs, and from its page to a value. */
#ifndef CADVAL_PG_REPORT_READING_H
#define CADVAL_PG_REPORT_READING_H

#include "pg/report/row.h"

#include "kernel/report/finding.h"

/* The first point of a location, which may be null. */
ReportPlace report_place_of(const Geometry *location);

/* Reads those columns of cadval.audit_finding that the row has. */
ReportFinding report_read_finding(Arena *arena, NamedRow row);

/*
 * A page says that it is UTF-8, but is saved in the client's encoding. Where that is another, this
 * keeps the page to ASCII, which they all share.
 */
text *report_for_client(const char *markup);

#endif
