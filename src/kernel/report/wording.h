/* The phrases of a report. Each function returns markup. */
#ifndef CADVAL_REPORT_WORDING_H
#define CADVAL_REPORT_WORDING_H

#include "kernel/report/finding.h"

/* "1,234", and "1,234 parcels". */
const char *wording_count(Arena *arena, int64_t count);
const char *wording_count_of(Arena *arena, int64_t count, const char *noun);

/* A number, to six figures or to a whole number. */
const char *wording_measure(Arena *arena, double measure);

/* Coordinates to the millimetre, or to eight decimals of a degree. Empty if there is no place. */
const char *wording_place(Arena *arena, ReportPlace place);

/* A message with its full stop. The stylesheet gives it a capital. */
const char *wording_sentence(Arena *arena, const char *message);

/* An id, set so that it cannot reorder the text round it. */
const char *wording_id(Arena *arena, const char *id);

/* "Parcels 1 and 2" */
const char *wording_subject(Arena *arena, const ReportFinding *finding);

/* "Parcel 1 clashes with parcel 2" */
const char *wording_headline(Arena *arena, const ReportFinding *finding);

/* "Shared volume: 3 m3", for the codes whose measure is of a known kind. Otherwise it is null. */
const char *wording_size(Arena *arena, const ReportFinding *finding);

/* "Parcel clashes with another parcel" */
const char *wording_fault(Arena *arena, int code);

#endif
