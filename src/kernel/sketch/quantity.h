/* Numbers as a surveyor would write them. Each function returns markup in ASCII. */
#ifndef CADVAL_SKETCH_QUANTITY_H
#define CADVAL_SKETCH_QUANTITY_H

#include "kernel/base/arena.h"

typedef enum LengthUnit {
    UNIT_UNKNOWN,
    UNIT_METRE,
    UNIT_FOOT,
    UNIT_US_FOOT,
    UNIT_YARD,
    UNIT_LINK,
    UNIT_KILOMETRE
} LengthUnit;

/* The unit that a reference system's WKT gives. */
LengthUnit quantity_unit_of(const char *wkt);

/* To so many decimals, but to at least so many figures, and with no zeros at the end. */
const char *quantity_number(Arena *arena, double value, int decimals, int figures);

/* To the millimetre, and to two figures at least. Less than a metre is given in millimetres. */
const char *quantity_length(Arena *arena, double value, LengthUnit unit);

/* An area if the power is 2, and a volume if it is 3. */
const char *quantity_size(Arena *arena, double value, int power, LengthUnit unit);

/* What follows a number of that power, with its space. It is empty if the unit is unknown. */
const char *quantity_suffix(Arena *arena, int power, LengthUnit unit);

/* A height, which always has three decimals. */
const char *quantity_height(Arena *arena, double value);

#endif
