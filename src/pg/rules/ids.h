/* Ids of any type, as the text by which a parent is matched with its parcel. */
#ifndef CADVAL_PG_RULES_IDS_H
#define CADVAL_PG_RULES_IDS_H

#include "pg/glue.h"

/* How to write the values of one argument of a call. */
typedef struct IdWriter {
    Oid element_type; /* valid if the argument is an array of ids */
    int16 element_length;
    bool element_by_value;
    char element_alignment;
    bool is_row, has_cast;
    FmgrInfo function; /* the cast to text, or else the type's output function */
} IdWriter;

/* With `takes_arrays`, an array is a list of ids rather than one id. */
void id_writer_init(IdWriter *writer, FunctionCallInfo fcinfo, int index, bool takes_arrays);

/* The value as a cast to text gives it. */
char *id_text(IdWriter *writer, Datum value);

/* The ids in the value, as C strings. A null, or a row with a null in it, names no parcel. */
List *ids_text(IdWriter *writer, Datum value);

/* A list of C strings as a text[]. */
Datum array_of_strings(const List *strings);

#endif
