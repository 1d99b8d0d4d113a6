/* What both reports do to get from rows to the kernel's structs, and from its page to a value. */
#ifndef CADVAL_PG_REPORT_READING_H
#define CADVAL_PG_REPORT_READING_H

#include "pg/report/row.h"

#include "kernel/report/illustration.h"
#include "pg/audit/sandbox.h"

/* The first point of a location, which may be null. */
ReportPlace report_place_of(const Geometry *location);

/* Reads those columns of cadval.audit_finding that the row has. */
ReportFinding report_read_finding(Arena *arena, NamedRow row);

LengthUnit report_unit_of(int32_t srid);

/*
 * Gives a finding its unit and its pictures, which it draws in the sandbox and keeps in the arena.
 * If they cannot be drawn, the finding says why. It clears the sandbox.
 */
void report_illustrate(Arena *arena, Sandbox *sandbox, ReportFinding *finding, Evidence evidence);

/*
 * A page says that it is UTF-8, but is saved in the client's encoding. Where that is another, this
 * keeps the page to ASCII, which they all share.
 */
text *report_for_client(const char *markup);

#endif
